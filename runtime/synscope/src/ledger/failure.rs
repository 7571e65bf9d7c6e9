//! Which failure of a run is its first.

use synscope_model::{End, Outcome, Record, ThreadId};

use super::Ledger;

impl Ledger {
    pub fn end(&mut self, thread: ThreadId, how: End) {
        if matches!(how, End::Panicked { .. }) && self.fail(self.last_step(thread), Outcome::Panic)
        {
            self.culprit = Some(how.clone());
        }
        if matches!(how, End::Crashed { .. }) && self.failure.is_none() {
            self.culprit = Some(how.clone());
        }
        self.state.end(thread, how.life());
        self.record(|_| Record::End { thread, how });
    }

    pub fn last_step(&self, thread: ThreadId) -> usize {
        self.threads[thread.index()].last_step
    }

    /// Looks for a cycle of owners through a thread that has just blocked. Returns whether it is
    /// the run's first.
    pub fn note_cycle(&mut self, thread: ThreadId) -> bool {
        if self.cycle_at.is_some() {
            return false;
        }
        let Some(cycle) = self.state.owner_cycle(thread) else { return false };
        let closed_at = cycle.iter().map(|&member| self.last_step(member)).max().unwrap_or(0);
        self.fail(closed_at, Outcome::Deadlock);
        self.cycle_at = Some(self.events);
        true
    }

    pub fn has_cycle(&self) -> bool {
        self.cycle_at.is_some()
    }

    /// Whether the threads outside a cycle of owners have had their time to finish. They may loop
    /// for ever, and the run has failed whatever they do.
    pub fn has_outlived_cycle(&self) -> bool {
        const GRACE_EVENTS: usize = 10_000;
        self.cycle_at.is_some_and(|at| self.events >= at + GRACE_EVENTS)
    }

    /// Returns whether it is the earliest so far.
    fn fail(&mut self, at: usize, outcome: Outcome) -> bool {
        let is_first = self.failure.as_ref().is_none_or(|earlier| at < earlier.0);
        if is_first {
            self.failure = Some((at, outcome));
        }
        is_first
    }

    /// The run's first failure, or `otherwise`.
    pub fn failure_or(&self, otherwise: Outcome) -> Outcome {
        self.failure.as_ref().map_or(otherwise, |failure| failure.1.clone())
    }

    /// The outcome of a run in which no thread can go on.
    pub fn verdict(&self) -> Outcome {
        self.failure_or(match self.state.is_stuck() {
            true if self.state.is_livelocked() => Outcome::Livelock,
            true => Outcome::Deadlock,
            false => Outcome::Completed,
        })
    }
}
