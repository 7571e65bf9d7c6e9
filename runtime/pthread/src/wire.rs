//! The numbers that the preloaded library and the bridge agree on. The build script writes the
//! library's header from this file.

macro_rules! numbered {
    ($(#[$doc:meta])* $name:ident { $($variant:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name {
            $($variant,)*
        }

        impl $name {
            /// Each one's number is its index.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];
        }
    };
}

numbered! {
    /// What a thread asks for.
    Call {
        Start,
        Spawn,
        Join,
        TryJoin,
        TimedJoin,
        Detach,
        End,
        Exit,
        Crash,
        Poll,
        Uncovered,
        Remark,
        BlindSpot,
        Sleep,
        Init,
        Destroy,
        Lock,
        TryLock,
        TimedLock,
        ReadLock,
        TryReadLock,
        TimedReadLock,
        Unlock,
        Wait,
        TimedWait,
        Signal,
        Broadcast,
        Down,
        TryDown,
        TimedDown,
        Up,
        Value,
        Arrive,
        BeginOnce,
        FinishOnce,
        AbandonOnce,
    }
}

numbered! {
    /// What a call is on.
    Type {
        Nothing,
        Mutex,
        RecursiveMutex,
        CheckedMutex,
        SpinLock,
        RwLock,
        Condition,
        Semaphore,
        Barrier,
        Once,
    }
}

/// How many threads can be alive at once.
pub const SLOTS: usize = 16_384;
pub const SLOT_BYTES: usize = 512;
pub const FRAMES: usize = 20;
pub const TEXT_BYTES: usize = 240;
