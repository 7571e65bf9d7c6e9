//! The classes that a [reduced](super::Reduction) search leaves out.

use super::{Mover, log::Entry, run::Run};

impl Run {
    /// Whether an event and a request that race with each other do so for plain data.
    pub(super) fn is_data_race(&self, loser: u32, request: &Entry) -> bool {
        [self.event(loser).mover, request.mover].contains(&Mover::Exposed)
    }

    /// Whether the loser's thread lingers in every run in which the request takes the loser's turn.
    /// The events up to number `fixed` are given, and cannot move.
    pub(super) fn would_linger(&self, loser: u32, request: &Entry, fixed: u32) -> bool {
        let before = self.event(loser).after[0];
        if before <= fixed || self.is_data_race(loser, request) {
            return false;
        }
        let (loser, previous) = (self.event(loser), self.event(before));
        // After a spawn both threads may have a V to make at once. The child's goes first.
        let is_parent =
            previous.event.op.spawned().is_some() && previous.event.thread == loser.event.thread;
        let delays_a_v =
            loser.mover == Mover::Earlier && !is_parent && self.precedes_request(before, request);
        let overtakes =
            |other: &Entry| other.mover == Mover::Later && other.access == previous.access;
        delays_a_v
            || previous.mover == Mover::Later
                && request.after[0] > before
                && overtakes(self.event(request.after[0]))
    }
}
