//! Makes many runs of a search in one process, by putting its memory back after each.
//!
//! Most of a short run's time goes on the fork, on starting threads, on the page faults that follow
//! both, and on the exit. A *rewound* process has none of these. It keeps its threads, and gets back
//! the [pages that the run has written](super::dirty_pages). `preload/rewind.c` is the other side.
//!
//! That is the same as a new fork only if the run has changed nothing but memory. So a process is
//! rewound only if all of this holds, and otherwise the next run is a fork:
//!
//! - It has made no system call that leaves something behind. `preload/watch.c` sees to that.
//! - Each of its threads sleeps at a request, or has ended.
//! - The bridge has sent it no signal, whose handler might still be running.

use std::sync::atomic::Ordering::SeqCst;

use super::{
    dirty_pages::DirtyPages,
    shared_memory::{Header, Slot},
};
use crate::{libraries::Imports, wire::MOST_POOLED};

/// Whether a program could not tell a thread of the pool from a new thread.
pub fn suits(imports: &Imports) -> bool {
    !imports.has_any(&[
        // A thread of the pool never really ends.
        "pthread_cancel",
        "pthread_key_create",
        "tss_create",
        // It does not inherit what its parent has changed.
        "pthread_sigmask",
        "sigprocmask",
        "sigblock",
        "sighold",
        "sigset",
        "pthread_setattr_default_np",
        "pthread_setaffinity_np",
        "pthread_setname_np",
        "pthread_setsched",
        "sched_set",
        // What such a library imports is not known.
        "dlopen",
    ])
}

#[derive(Default)]
pub struct Rewinder {
    /// The pages of the present process, once it has been rewound.
    pages: Option<DirtyPages>,
    /// How many runs the present process has begun, if it was made to be rewound.
    runs: Option<u32>,
    /// The most threads that any run has had. It is 0 until a run has shown that.
    most_threads: u32,
    /// How many processes in a row were made to be rewound, in vain.
    failures: u32,
    /// How many plain forks come before the next try.
    forks_left: u32,
}

impl Rewinder {
    /// Puts the memory of the last run's process back, if that is all that the run has changed.
    pub fn rewind(&mut self, header: &Header, slots: &[Slot], server_id: u32) -> bool {
        let is_at_rest = |slot: &Slot| slot.turn.has_sleeping_program();
        let used = slots.iter().take(header.slots_used.load(SeqCst) as usize);
        let Some(runs) = self
            .runs
            .as_mut()
            .filter(|_| used.clone().all(is_at_rest) && header.is_unspoilt.load(SeqCst) != 0)
        else {
            return false;
        };
        let (process, twin) = (header.pid.load(SeqCst), header.twin.load(SeqCst));
        let pages = self.pages.take().map_or_else(|| DirtyPages::of(process, twin, server_id), Ok);
        let restored = pages.and_then(|mut pages| pages.restore().map(|()| pages));
        self.pages = restored.inspect_err(|error| tracing::debug!(%error, "cannot rewind")).ok();
        *runs = runs.saturating_add(self.pages.is_some().into());
        self.pages.is_some()
    }

    /// A run is over, and has started this many threads.
    pub fn note_run(&mut self, spawns: u32) {
        self.most_threads = self.most_threads.max(spawns.saturating_add(1));
    }

    /// The next run is a fork. Returns the size of its pool, or 0 if it is not to be rewound.
    pub fn plan_fork(&mut self) -> u32 {
        /// Making a pool and a twin takes about as long as this many forks.
        const RUNS_THAT_PAY: u32 = 4;
        const MOST_DOUBLINGS: u32 = 10;
        self.pages = None;
        if let Some(runs) = self.runs.take() {
            tracing::debug!(runs, "a process has made its last run");
            self.failures = if runs < RUNS_THAT_PAY { self.failures.saturating_add(1) } else { 0 };
            self.forks_left = (1 << self.failures.min(MOST_DOUBLINGS)) - 1;
        }
        if self.forks_left > 0 || !(1..=MOST_POOLED as u32).contains(&self.most_threads) {
            self.forks_left = self.forks_left.saturating_sub(1);
            return 0;
        }
        self.runs = Some(1);
        self.most_threads
    }
}
