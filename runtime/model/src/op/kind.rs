//! The names of the operations.

use crate::spelled::spelled_enum;

spelled_enum! {
    /// An operation without its operands.
    OpKind {
        Spawn = "spawn",
        Join = "join",
        P = "P",
        V = "V",
        Lock = "lock",
        Unlock = "unlock",
        Enter = "enter",
        Reenter = "reenter",
        Resume = "resume",
        Wait = "wait",
        Signal = "signal",
        SignalAll = "signal-all",
        SignalAndExit = "signal-and-exit",
        Exit = "exit",
        Comm = "comm",
        Read = "read",
        Write = "write",
        Update = "update",
        ReadLock = "read-lock",
        Peek = "peek",
        Release = "release",
        Wake = "wake",
        Arrive = "arrive",
        Depart = "depart",
        Park = "park",
        Unpark = "unpark",
        Send = "send",
        Receive = "receive",
        AddSender = "add-sender",
        DropSender = "drop-sender",
        DropReceiver = "drop-receiver",
        Select = "select",
        Accept = "accept",
        Call = "call",
        Reply = "reply",
        Return = "return",
        Spin = "spin",
        LeaveLoop = "leave-loop",
        Draw = "draw",
        Quit = "quit",
        Yield = "yield",
        Sleep = "sleep",
        Acquire = "acquire",
        Downgrade = "downgrade",
        BeginPark = "begin-park",
        Fence = "fence",
        FutexWait = "futex-wait",
        FutexReturn = "futex-return",
        FutexWake = "futex-wake",
        FutexWakeAll = "futex-wake-all",
        Destroy = "destroy",
        Interrupt = "interrupt",
        Invoke = "invoke",
        Progress = "progress",
    }
}

/// An operation under any of its spellings, in any letter case.
pub fn keyword(word: &str) -> Option<OpKind> {
    let squeeze = |word: &str| word.replace(['-', '_'], "").to_ascii_lowercase();
    match &*squeeze(word) {
        "entry" => Some(OpKind::Enter),
        "reentry" => Some(OpKind::Reenter),
        word => OpKind::ALL.iter().copied().find(|op| squeeze(op.name()) == word),
    }
}
