//! The memory that the bridge shares with the preloaded library. `preload.h` has the same layout.
//!
//! It holds a header, one slot for each thread, and a lease. A faulty program can overwrite any of it at any
//! time. So every field is an atomic, and every number is checked before it is used as an index.

use std::{
    fs::File,
    io,
    sync::atomic::{
        AtomicI32, AtomicI64, AtomicU8, AtomicU32, AtomicU64,
        Ordering::{Relaxed, SeqCst},
    },
    time::Duration,
};

use rustix::{io::Errno, thread::futex};

use super::lease::SharedLease;
use crate::wire::{FRAMES, MOST_POSTED, SLOT_BYTES, SLOTS, TEXT_BYTES};

#[repr(C)]
pub struct Header {
    /// It is the bridge's turn while the fork server has no run.
    pub turn: Turn,
    /// Whether the run's process has ended.
    pub is_dead: AtomicU32,
    /// No slot from this index on has been used in the run.
    pub slots_used: AtomicU32,
    /// The run's process.
    pub pid: AtomicI32,
    /// How the run's process ended: its exit status, or the negated number of a signal.
    pub status: AtomicI32,
    /// Whether a sleep really takes time.
    pub is_real_time: AtomicU32,
    pub is_searched: AtomicU32,
    /// Whether each request must carry a backtrace, and not only its caller.
    pub always_unwinds: AtomicU32,
    /// The address at which the program's file is loaded.
    load_address: AtomicU64,
    /// The second at which the program's calendar clock starts.
    pub epoch: AtomicU64,
    /// A [`Cancellable`](super::fork_server::Cancellable).
    pub cancellable: AtomicU32,
    /// Whether each write to standard output is reported.
    pub prints_are_events: AtomicU32,
    /// A call that ended the process where no request could be made, as in a signal handler.
    pub uncovered_call: Text,
    /// How many calls a thread has listed, and the list's address. See the module `unwind`.
    pub unwound_count: AtomicU32,
    pub unwound_calls: AtomicU64,
    /// The slot of the thread that has the lease, plus 1. It is 0 while no thread has.
    pub lessee: AtomicU32,
    /// How many requests the main thread has posted in the run.
    pub posted: AtomicU32,
    /// How many threads the run has started.
    pub spawns: AtomicU32,
    /// If the next process is to be rewound: how many threads it keeps. See the module `rewind`.
    pub pool_size: AtomicU32,
    /// The process that keeps that process's first memory, or 0.
    pub twin: AtomicI32,
    /// 1 for as long as that process has changed nothing but its memory. The kernel allows only 0 and 1.
    pub is_unspoilt: AtomicU8,
}

impl Header {
    /// Turns an address in the running program into the address that its file uses.
    pub fn file_address(&self, address: u64) -> u64 {
        address.wrapping_sub(self.load_address.load(SeqCst))
    }
}

/// One thread's request, and the answer to it.
#[repr(C)]
pub struct Slot {
    pub turn: Turn,
    pub is_used: AtomicU32,
    pub call: AtomicU32,
    pub object_type: AtomicU32,
    /// The object's address and its tag.
    pub object: [AtomicU64; 2],
    pub args: [AtomicU64; 4],
    pub result: AtomicI64,
    pub clock: AtomicU64,
    /// The kernel's id of the thread.
    pub tid: AtomicU64,
    /// Where the thread was at its last sample. See the module `stall`.
    pub sampled_address: AtomicU64,
    /// A hash of the thread's state at its last sample.
    pub sampled_state: AtomicU64,
    /// Whether a cancellation ends this request.
    pub is_cancellable: AtomicU32,
    /// 1 once the thread has been cancelled, and 2 once it has been sent a signal for that.
    pub cancellation: AtomicU32,
    /// Return addresses, from the innermost call outwards, ended by 0.
    pub frames: [AtomicU64; FRAMES],
    pub text: Text,
}

const _: () = assert!(size_of::<Slot>() == SLOT_BYTES && size_of::<Header>() <= SLOT_BYTES);

/// A C string.
#[repr(transparent)]
pub struct Text([AtomicU8; TEXT_BYTES]);

impl Text {
    pub fn read(&self) -> String {
        let bytes: Vec<_> =
            self.0.iter().map(|byte| byte.load(Relaxed)).take_while(|&byte| byte != 0).collect();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    pub fn clear(&self) {
        self.0[0].store(0, Relaxed);
    }
}

#[repr(C)]
pub struct SharedMemory {
    pub header: Header,
    padding: [AtomicU8; SLOT_BYTES - size_of::<Header>()],
    pub slots: [Slot; SLOTS],
    /// Copies of requests that need no answer.
    pub posted: [Slot; MOST_POSTED],
    pub lease: SharedLease,
}

/// Gives the file its size, and maps it until this process ends.
pub fn map(file: &File) -> io::Result<&'static SharedMemory> {
    file.set_len(size_of::<SharedMemory>() as u64)?;
    let start = Box::leak(Box::new(memmap2::MmapRaw::map_raw(file)?)).as_ptr();
    // SAFETY: the mapping starts on a page boundary and has the size of the type. It is leaked, so it
    // lives for `'static`. The type consists only of atomic integers, so every bit pattern is valid,
    // and another process may write them while we hold shared references.
    Ok(unsafe { &*start.cast() })
}

/// A futex that says which side may act next. 0 means that it is the program's turn.
#[repr(transparent)]
pub struct Turn(AtomicU32);

impl Turn {
    /// Set while it is the bridge's turn.
    const BRIDGE: u32 = 1;
    /// Set by a side before it sleeps on the futex. Without this bit, no wake-up call is needed.
    const SLEEPING: u32 = 2;
    /// Set by the fork server when the run's process has ended.
    const DEAD: u32 = 4;
    /// The futex is shared between processes, so it must not have the flag `PRIVATE`.
    const SHARED: futex::Flags = futex::Flags::empty();

    pub fn reset(&self) {
        self.0.store(0, SeqCst);
    }

    pub fn give_to_program(&self) {
        if self.0.swap(0, SeqCst) & Self::SLEEPING != 0
            && let Err(error) = futex::wake(&self.0, Self::SHARED, 1)
        {
            tracing::warn!(%error, "cannot wake the program");
        }
    }

    /// Whether it is the bridge's turn, and the program's side is asleep or about to be.
    pub fn has_sleeping_program(&self) -> bool {
        // The side that gives the turn away has a few instructions left before it sleeps.
        synscope_bridge::wait_briefly(|| self.0.load(SeqCst) != Self::BRIDGE);
        self.0.load(SeqCst) == Self::BRIDGE | Self::SLEEPING
    }

    /// Waits for the bridge's turn, and returns whether it has come.
    ///
    /// The wait also ends after about `timeout`, and when `is_dead` holds. The fork server makes
    /// `is_dead` true before it sets the bit `DEAD`, so the end of the process cannot be missed.
    pub fn wait(&self, timeout: Duration, is_dead: impl Fn() -> bool) -> bool {
        let is_over = |seen| seen & (Self::BRIDGE | Self::DEAD) != 0 || is_dead();
        if !synscope_bridge::wait_briefly(|| is_over(self.0.load(SeqCst))) {
            let seen = self.0.load(SeqCst);
            let sleeping = seen | Self::SLEEPING;
            if !is_over(seen) && self.0.compare_exchange(seen, sleeping, SeqCst, SeqCst).is_ok() {
                self.sleep_while(sleeping, timeout);
            }
        }
        self.0.load(SeqCst) & Self::BRIDGE != 0
    }

    fn sleep_while(&self, value: u32, timeout: Duration) {
        let timeout = futex::Timespec {
            tv_sec: timeout.as_secs().cast_signed(),
            tv_nsec: timeout.subsec_nanos() as _,
        };
        match futex::wait(&self.0, Self::SHARED, value, Some(&timeout)) {
            // These are all normal ends of a wait. The caller looks at the turn again.
            Ok(()) | Err(Errno::AGAIN | Errno::INTR | Errno::TIMEDOUT) => {}
            Err(error) => tracing::warn!(%error, "cannot wait for the program"),
        }
    }
}
