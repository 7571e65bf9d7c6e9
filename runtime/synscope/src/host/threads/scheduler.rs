//! What the controller asks of a scheduler, and what a scheduler works on.

use std::sync::Arc;

use synscope_model::{Death, Op, Outcome, PlaceId, ThreadId, link::Order};

use super::{
    inspection::{Inspection, Subject},
    parker::Parker,
};
use crate::rt::{Execution, Link, spin::Rereads, stall::Stall};

/// Every scheduling choice is made behind this trait.
pub(crate) trait Scheduler: Send {
    /// A running thread has made a request or has ended.
    fn stopped(&mut self, run: &mut Run, thread: ThreadId) -> Progress;

    /// A thread that was not spawned has joined the run.
    fn adopted(&mut self) {}

    /// A thread's timed operation has waited for as long as it would.
    fn timed_out(&mut self, _run: &mut Run, _thread: ThreadId) -> Progress {
        Progress::GoesOn
    }

    /// A running thread is stalled. Returns the operation that it is to ask for, if any.
    fn stalled(
        &mut self,
        _run: &mut Run,
        _thread: ThreadId,
        _stall: Stall,
    ) -> (Option<Op>, Progress) {
        (None, Progress::GoesOn)
    }

    /// The thread that the others are waiting for, where threads run one at a time.
    fn running(&self) -> Option<ThreadId> {
        None
    }

    /// Whether the thread's next event is a `yield` that an earlier run made because of a stall.
    fn owes_yield(&self, _execution: &Execution, _thread: ThreadId) -> bool {
        false
    }

    /// What follows the trace that is being replayed, if there is one.
    fn follower(&self) -> Option<&synscope_model::Follower> {
        None
    }

    /// Whether sleeps and time-outs take real time.
    fn keeps_time(&self) -> bool;

    /// What to do about a thread that begins to spin. With `None`, its reads stay events.
    fn rereads(&self, execution: &Execution, thread: ThreadId, place: PlaceId) -> Option<Rereads>;

    /// In which order a running thread may complete up to `most` operations in a row, with no event
    /// of another thread between them. With `None`, the thread gets no [lease](super::leases).
    #[cfg(feature = "foreign")]
    fn lease_order(
        &self,
        execution: &Execution,
        thread: ThreadId,
        most: usize,
    ) -> Option<LeaseOrder>;

    /// The requests that had to wait for the end of a lease may now be granted.
    #[cfg(feature = "foreign")]
    fn lease_ended(&mut self, _run: &mut Run) -> Progress {
        Progress::GoesOn
    }

    /// The debugger has spoken.
    fn ordered(&mut self, _run: &mut Run, _order: Order) -> Progress {
        Progress::GoesOn
    }

    /// What it means for the run that the program is calling `exit` now.
    fn outcome_of_exit(&self, execution: &Execution, _death: Death, otherwise: Outcome) -> Outcome {
        execution.failures.first_or(otherwise)
    }
}

#[cfg(feature = "foreign")]
pub(crate) enum LeaseOrder {
    /// Any that the rules allow.
    Free,
    /// That of these events of the trace.
    Planned(std::ops::Range<usize>),
}

#[must_use]
pub(crate) enum Progress {
    GoesOn,
    /// Some threads have deadlocked, and others still run in parallel.
    CycleClosed,
    /// No thread of the run can go on, but one from elsewhere may still help.
    Stalled,
    Over(Outcome),
}

/// What a scheduler works on: the execution, and the means to wake its threads.
pub(crate) struct Run {
    pub execution: Execution,
    pub link: Option<Link>,
    pub(super) parkers: Vec<Arc<Parker>>,
    /// The thread that is running the scheduler for its own request, until it gets its permit. If
    /// it gets that at once, it never has to park.
    pub(super) asking: Option<ThreadId>,
    /// Stalled threads for which the watchdog has made a request. They are still in their own code.
    pub(super) away: Vec<ThreadId>,
    /// Those of them that have come back, and are parked until that request has been granted.
    pub(super) back: Vec<ThreadId>,
    pub(super) inspection: Inspection,
    /// The thread that has the [lease](super::leases). No other thread completes an event meanwhile.
    pub(super) lessee: Option<ThreadId>,
}

impl Run {
    pub(super) fn inspect<T>(&mut self, act: impl FnOnce(&mut Inspection, Subject<'_>) -> T) -> T {
        let Self { execution, link, parkers, asking, away, inspection, .. } = self;
        act(inspection, Subject { execution, parkers, away, asking: *asking, link })
    }

    /// Lets a thread run its own code.
    pub(super) fn release(&mut self, thread: ThreadId) {
        let mut is_parked = self.asking.take_if(|asking| *asking == thread).is_none();
        if self.away.contains(&thread) {
            is_parked = self.back.contains(&thread);
            self.away.retain(|&away| away != thread);
            self.back.retain(|&back| back != thread);
        }
        if is_parked {
            self.parkers[thread.index()].unpark();
        }
    }

    pub(super) fn parker(&mut self, thread: ThreadId) -> Arc<Parker> {
        self.parkers.resize_with(self.execution.catalog.threads().len(), Arc::default);
        self.parkers[thread.index()].clone()
    }
}
