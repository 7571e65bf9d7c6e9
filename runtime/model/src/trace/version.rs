//! Which version of the file format a record needs.
//!
//! A file carries the lowest version that can read it. So a trace with nothing new in it still
//! opens in an older Synscope, and a program that was built with an older library can replay it.
//! A new field needs no new version, because a reader ignores the fields that it does not know.

use super::{End, OpRecord, Outcome, Record, way::WayRecord};
use crate::{ObjectKind, OpKind};

/// A version of the format of traces, and of files of runs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum FormatVersion {
    #[default]
    V1 = 1,
    V2 = 2,
}

impl FormatVersion {
    pub const NEWEST: Self = Self::V2;
    /// The offset of the version's one digit in a trace that Synscope wrote. A journal starts as
    /// version 1, and the digit is raised in place before a record that needs more is appended.
    pub const DIGIT_OFFSET: u64 = r#"{"synscope":"#.len() as u64;

    pub fn number(self) -> u32 {
        self as u32
    }

    pub fn digit(self) -> u8 {
        b'0' + self as u8
    }

    /// Whether this Synscope reads files with that version number.
    pub fn is_known(number: u64) -> bool {
        (1..=Self::NEWEST.number().into()).contains(&number)
    }
}

use FormatVersion::*;

impl Record<'_> {
    /// The lowest version whose readers can read this record.
    pub fn version(&self) -> FormatVersion {
        match self {
            Self::Place(_) | Self::Thread(_) | Self::Condition(_) | Self::Remark(_) => V1,
            Self::Object(object) => of_kind(object.entry.kind),
            Self::Event(line) | Self::Request(line) => of_op(line.op).max(of_way(line)),
            Self::End { how, .. } => match how {
                End::Returned | End::Panicked { .. } | End::Died(_) | End::Crashed { .. } => V1,
            },
            Self::Outcome(outcome) => match outcome {
                Outcome::Completed
                | Outcome::Deadlock
                | Outcome::Livelock
                | Outcome::Panic
                | Outcome::Crash(_)
                | Outcome::Limit
                | Outcome::Diverged(_)
                | Outcome::Uncovered(_)
                | Outcome::Incomplete => V1,
            },
        }
    }
}

impl OpKind {
    /// The lowest version whose readers know this operation.
    pub fn version(self) -> FormatVersion {
        of_op(self)
    }
}

fn of_kind(kind: ObjectKind) -> FormatVersion {
    use ObjectKind::*;
    match kind {
        Semaphore { .. } | BinarySemaphore { .. } | Monitor { .. } | Barrier { .. } => V1,
        Lock | RecursiveLock | Mutex | RecursiveMutex | LooseMutex | RwLock | Once => V1,
        IntrinsicLock { .. } => V2,
        Variable | UnguardedVariable | Atomic | Condvar | Token | Channel { .. } => V1,
        FifoSemaphore { .. } | FifoBinarySemaphore { .. } | WriterPreferringRwLock | Output => V2,
        FifoCondvar | Synchronizer { .. } | Network { .. } => V2,
    }
}

fn of_op(op: OpKind) -> FormatVersion {
    use OpKind::*;
    match op {
        Spawn | Join | Spin | LeaveLoop | Draw | Quit | Yield | Sleep => V1,
        P | V | Lock | Unlock | ReadLock | Peek | Read | Write | Update => V1,
        Enter | Reenter | Resume | Wait | Signal | SignalAll | SignalAndExit | Exit | Comm => V1,
        Release | Wake | Arrive | Depart | Park | Unpark => V1,
        Send | Receive | AddSender | DropSender | DropReceiver => V1,
        Select | Accept | Call | Reply | Return => V1,
        Progress => V2,
        FutexWait | FutexReturn | FutexWake | FutexWakeAll => V2,
        Acquire | Downgrade | BeginPark | Fence | Destroy | Interrupt | Invoke => V2,
    }
}

fn of_way(line: &OpRecord<'_>) -> FormatVersion {
    use WayRecord::*;
    match line.way {
        _ if line.atomic => V2,
        Spurious if line.op == OpKind::Update => V2,
        Queued | Destroyed | Interrupted | Lost | Duplicated => V2,
        Plain | GaveUp | Closed | Unchanged | Spurious | With(_) | Drew(_) => V1,
    }
}
