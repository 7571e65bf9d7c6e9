//! Threads run side by side, and each request is granted as soon as the rules allow.

use synscope_model::{Op, Outcome, PlaceId, ThreadId};

#[cfg(feature = "foreign")]
use super::scheduler::LeaseOrder;
use super::scheduler::{Progress, Run, Scheduler};
use crate::rt::{Execution, spin::Rereads};

pub(crate) struct Parallel {
    /// Threads in their own code. When none is left, nothing can change any more.
    running: usize,
    /// The blocked threads, oldest first: those that name no object, and then a queue for each.
    queues: Vec<Vec<ThreadId>>,
    /// Queues whose threads may have become ready.
    to_check: Vec<usize>,
    /// How many threads wait for a change, which any event can be.
    spinners: usize,
    /// Whether threads that it did not start can join in.
    is_open: bool,
}

const NO_OBJECT: usize = 0;

fn queue_of(op: Op) -> usize {
    op.object().map_or(NO_OBJECT, |object| object.index() + 1)
}

impl Parallel {
    pub fn new() -> Self {
        Self {
            running: 1,
            queues: vec![Vec::new()],
            to_check: Vec::new(),
            spinners: 0,
            is_open: false,
        }
    }

    pub fn open() -> Self {
        Self { is_open: true, ..Self::new() }
    }

    /// Grants or queues a thread's request, and the second half that may follow it. Returns
    /// whether that closed the run's first cycle of owners.
    fn serve(&mut self, run: &mut Run, thread: ThreadId) -> bool {
        while let Some(request) = run.execution.state.request(thread) {
            let queue = queue_of(request.op);
            if queue >= self.queues.len() {
                self.queues.resize(queue + 1, Vec::new());
            }
            let Some(event) = run.execution.due(thread) else {
                self.queues[queue].push(thread);
                self.spinners += usize::from(matches!(request.op, Op::Spin(_)));
                return run.execution.note_cycle(thread);
            };
            let drawn = matches!(event.op, Op::Draw(_))
                .then(|| fastrand::u32(..run.execution.state.choices(event)));
            run.execution.complete(
                drawn
                    .and_then(|number| run.execution.state.picking(event, number))
                    .unwrap_or(event),
            );
            for &woken in run.execution.state.just_woken() {
                // It lines up behind those who have called so far.
                let Some(own) =
                    run.execution.state.request(woken).map(|request| queue_of(request.op))
                else {
                    continue;
                };
                if let Some(position) = self
                    .queues
                    .get(own)
                    .and_then(|own| own.iter().position(|&queued| queued == woken))
                {
                    self.queues[own][position..].rotate_left(1);
                    self.to_check.push(own);
                }
            }
            if let Some(child) = event.op.spawned() {
                self.release(run, child);
            } else if !self.queues[queue].is_empty() {
                self.to_check.push(queue);
            }
            if self.spinners > 0 {
                self.to_check.push(NO_OBJECT);
            }
        }
        self.release(run, thread);
        false
    }

    /// Serves every queued thread that has become ready, and says how the run stands then.
    fn settle(&mut self, run: &mut Run, mut cycle_closed: bool) -> Progress {
        if run.lessee.is_some() {
            return Progress::GoesOn;
        }
        while let Some(queue) = self.to_check.pop().filter(|_| !run.execution.state.has_quit()) {
            if let Some(position) =
                self.queues[queue].iter().position(|&queued| run.execution.due(queued).is_some())
            {
                let next = self.queues[queue].remove(position);
                let spins = run
                    .execution
                    .state
                    .request(next)
                    .is_some_and(|request| matches!(request.op, Op::Spin(_)));
                self.spinners -= usize::from(spins);
                cycle_closed |= self.serve(run, next);
            }
        }
        let state = &run.execution.state;
        let none_can_go_on =
            self.running == 0 && state.threads().all(|thread| state.ready(thread).is_none());
        if none_can_go_on && self.is_open && !run.execution.failures.has_cycle() {
            if state.is_stuck() { Progress::Stalled } else { Progress::GoesOn }
        } else if none_can_go_on || run.execution.has_outlived_cycle() {
            Progress::Over(run.execution.final_outcome())
        } else if cycle_closed {
            Progress::CycleClosed
        } else {
            Progress::GoesOn
        }
    }

    fn release(&mut self, run: &mut Run, thread: ThreadId) {
        self.running += 1;
        run.release(thread);
    }
}

impl Scheduler for Parallel {
    fn stopped(&mut self, run: &mut Run, thread: ThreadId) -> Progress {
        if run.execution.is_recording() && run.execution.is_full_within(0) {
            return Progress::Over(run.execution.failures.first_or(Outcome::Limit));
        }
        self.running -= 1;
        let mut cycle_closed = false;
        match run.execution.state.request(thread) {
            Some(_) => cycle_closed = self.serve(run, thread),
            None => self.to_check.push(NO_OBJECT),
        }
        self.settle(run, cycle_closed)
    }

    fn timed_out(&mut self, run: &mut Run, thread: ThreadId) -> Progress {
        self.to_check
            .extend(run.execution.state.request(thread).map(|request| queue_of(request.op)));
        self.settle(run, false)
    }

    #[cfg(feature = "foreign")]
    fn lease_order(&self, execution: &Execution, _: ThreadId, most: usize) -> Option<LeaseOrder> {
        (!execution.is_full_within(most)).then_some(LeaseOrder::Free)
    }

    #[cfg(feature = "foreign")]
    fn lease_ended(&mut self, run: &mut Run) -> Progress {
        self.settle(run, false)
    }

    fn adopted(&mut self) {
        self.running += 1;
    }

    fn keeps_time(&self) -> bool {
        true
    }

    fn rereads(&self, _: &Execution, _: ThreadId, _: PlaceId) -> Option<Rereads> {
        Some(Rereads::UntilChange)
    }
}
