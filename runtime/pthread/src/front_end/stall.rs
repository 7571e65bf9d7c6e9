//! Tells a thread that spins on plain memory, or is blocked, from a thread that is working.
//!
//! In a replay or a search, only one thread runs at a time. A loop such as `while (!ready) {}` makes
//! no call, so the thread that would set `ready` would never run.
//!
//! To notice this, we *sample* a thread that has been silent for a while: a signal makes it hash its
//! registers, its stack and the program's data. A working thread gives a new hash each time. The
//! loop above has very few states, so the same hash soon comes again.

use std::sync::atomic::Ordering::SeqCst;

use synscope_bridge::{Stall, StallWatch};
use synscope_sys::program::Activity;

use super::{fork_server::ForkServer, shared_memory::Slot};

/// Watches one thread from one request to the next.
#[derive(Default)]
pub struct StallDetector {
    watch: StallWatch,
    /// The hashes of the samples since the last stall.
    states: Vec<u64>,
    /// The hashes that were taken at earlier stalls.
    stalled_states: Vec<u64>,
    was_blocked: bool,
    /// Signals would queue up for a thread that has no processor, and all find it in one state.
    awaits_sample: bool,
}

impl StallDetector {
    /// A thread that is found in one state this many times is spinning.
    const REPEATS: usize = 3;
    const MOST_STATES: usize = 256;

    /// Collects the last sample, and asks for the next.
    pub fn look(&mut self, server: &ForkServer, slot: &Slot) -> Option<Stall> {
        // 0 means that no new sample has arrived.
        let state = slot.sampled_state.swap(0, SeqCst);
        if state != 0 {
            self.awaits_sample = false;
            self.states.drain(..self.states.len().saturating_sub(Self::MOST_STATES));
            self.states.push(state);
        }
        if self.states.iter().filter(|&&earlier| earlier == state).count() >= Self::REPEATS {
            let is_known = self.stalled_states.contains(&state);
            self.stalled_states
                .drain(..self.stalled_states.len().saturating_sub(Self::MOST_STATES));
            self.stalled_states.append(&mut self.states);
            return Some(if is_known { Stall::Repeating } else { Stall::Advancing });
        }
        let activity = server.activity(slot);
        let is_blocked = matches!(activity, Activity::WaitsForData | Activity::WaitsForThread);
        // A signal ends some system calls early, so a blocked thread is never sampled.
        if activity == Activity::Running && !self.was_blocked && !self.awaits_sample {
            self.awaits_sample = server.request_sample(slot);
        }
        self.was_blocked = is_blocked;
        self.watch.look(activity)
    }
}
