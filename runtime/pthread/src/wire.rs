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
            /// All variants. The number of a variant is its index in this list.
            #[allow(dead_code, reason = "the build script reads every list")]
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
        SemWait,
        SemTryWait,
        SemTimedWait,
        SemPost,
        SemGetValue,
        Arrive,
        BeginOnce,
        FinishOnce,
        AbandonOnce,
        Cancel,
        TestCancel,
        Access,
        Atomic,
        Fence,
        Flush,
        FutexWait,
        TimedFutexWait,
        FutexWake,
        Print,
    }
}

numbered! {
    /// The type of the object that a call is on.
    ObjectType {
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
        WriterPreferringRwLock,
    }
}

numbered! {
    /// What a footprint in a diary tells of a stretch of memory.
    Trace {
        Read,
        Write,
        Free,
        Allocate,
        Forget,
    }
}

numbered! {
    /// Whose code an instruction is.
    Code {
        Library,
        User,
        Watched,
    }
}

numbered! {
    /// How a thread's registers and stack compare with those of a round ago.
    State {
        Differs,
        Exact,
    }
}

/// Results that are no `errno`. With the first two, the thread must make its access and wait again.
pub const RESULT_TOUCH: i64 = -2;
pub const RESULT_TOUCH_IN_VAIN: i64 = -3;
pub const RESULT_NO_EVENT: i64 = -4;

pub const DIARY_BYTES: usize = 16_384;
pub const MOST_CALLS: usize = 224;
pub const MOST_FOOTPRINTS: usize = 455;

/// How many of a thread's calls a snapshot can have.
pub const MOST_UNWOUND: usize = 128;

/// How many threads can be alive at once.
pub const SLOTS: usize = 16_384;
pub const SLOT_BYTES: usize = 512;
/// How many return addresses a slot holds.
pub const FRAMES: usize = 20;
pub const TEXT_BYTES: usize = 240;

/// How many requests of a run can be posted. They follow the slots. See `post_request` in
/// `preload/request.c`.
pub const MOST_POSTED: usize = 64;

/// The sizes of a lease, which comes last in the shared memory. See `preload/lease.c`.
pub const LEASE_CALLS: usize = 128;
pub const LEASE_USES: usize = 4096;
pub const LEASE_STATES: usize = 32;
pub const SIGNATURE_WORDS: usize = 3 + FRAMES;
pub const LINE_BYTES: usize = 93;
pub const LEASE_BYTES: usize = 32 + LEASE_CALLS * (1 + 320) + LEASE_USES * 16;
pub const NO_TRANSITION: u8 = u8::MAX;
pub const ANY_OPERATION: u16 = u16::MAX;
/// Set in the header's `lessee` while that thread is in the middle of a call.
pub const LESSEE_BUSY: u32 = 1 << 30;

/// How many threads a process that is rewound can have in a run. See `preload/rewind.c`.
pub const MOST_POOLED: usize = 64;
