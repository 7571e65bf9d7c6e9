//! Where a thread parks until it may run.

use std::sync::{
    Condvar, Mutex, PoisonError,
    atomic::{AtomicU8, Ordering},
};
use std::time::Instant;

const SHUT: u8 = 0;
const OPEN: u8 = 1;
const SLEEPING: u8 = 2;

/// Lets one thread through per opening. `std::thread::park` would steal the user's own wake-ups.
#[derive(Default)]
pub(crate) struct Gate {
    state: AtomicU8,
    sleep: Mutex<()>,
    wake: Condvar,
}

impl Gate {
    pub fn open(&self) {
        if self.state.swap(OPEN, Ordering::Release) == SLEEPING {
            drop(self.sleep.lock());
            self.wake.notify_one();
        }
    }

    pub fn try_pass(&self) -> bool {
        self.state.compare_exchange(OPEN, SHUT, Ordering::Acquire, Ordering::Relaxed).is_ok()
    }

    pub fn pass(&self) {
        self.pass_by(None);
    }

    /// Returns false if the gate is still shut at the deadline.
    pub fn pass_by(&self, deadline: Option<Instant>) -> bool {
        // The turn often comes back within microseconds, far sooner than a sleeper could wake.
        const YIELDS: usize = 30;
        for _ in 0..YIELDS {
            if self.try_pass() {
                return true;
            }
            if deadline.is_some_and(|deadline| Instant::now() >= deadline) {
                return false;
            }
            std::thread::yield_now();
        }
        let mut sleep = self.sleep.lock().unwrap_or_else(PoisonError::into_inner);
        let _ = self.state.compare_exchange(SHUT, SLEEPING, Ordering::Relaxed, Ordering::Relaxed);
        while !self.try_pass() {
            sleep = match deadline.map(|deadline| deadline.checked_duration_since(Instant::now())) {
                None => self.wake.wait(sleep).unwrap_or_else(PoisonError::into_inner),
                Some(Some(left)) => {
                    self.wake.wait_timeout(sleep, left).unwrap_or_else(PoisonError::into_inner).0
                }
                Some(None) => return false,
            };
        }
        true
    }
}
