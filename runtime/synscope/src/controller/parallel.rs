//! Threads run side by side, and each request is granted as soon as the rules allow.

use synscope_model::{Op, Outcome, PlaceId, ThreadId};

use super::{Floor, Progress, Scheduler};
use crate::{ledger::Ledger, spin::Rereads};

pub(crate) struct Parallel {
    /// Threads in their own code. When none is left, nothing can change any more.
    running: usize,
    /// The blocked threads, oldest first: those that name no object, and then a queue for each.
    queues: Vec<Vec<ThreadId>>,
    /// Queues whose threads may have become ready.
    stirred: Vec<usize>,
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
            stirred: Vec::new(),
            spinners: 0,
            is_open: false,
        }
    }

    pub fn open() -> Self {
        Self { is_open: true, ..Self::new() }
    }

    /// Grants or queues a thread's request, and the second half that may follow it. Returns
    /// whether that closed the run's first cycle of owners.
    fn serve(&mut self, floor: &mut Floor, thread: ThreadId) -> bool {
        while let Some(request) = floor.ledger.state.request(thread) {
            let queue = queue_of(request.op);
            if queue >= self.queues.len() {
                self.queues.resize(queue + 1, Vec::new());
            }
            let Some(event) = floor.ledger.due(thread) else {
                self.queues[queue].push(thread);
                self.spinners += usize::from(matches!(request.op, Op::Spin(_)));
                return floor.ledger.note_cycle(thread);
            };
            let drawn = matches!(event.op, Op::Draw(_))
                .then(|| fastrand::u32(..floor.ledger.state.choices(event)));
            floor.ledger.complete(
                drawn.and_then(|number| floor.ledger.state.picking(event, number)).unwrap_or(event),
            );
            for &woken in floor.ledger.state.just_woken() {
                // It lines up behind those who have called so far.
                let Some(own) =
                    floor.ledger.state.request(woken).map(|request| queue_of(request.op))
                else {
                    continue;
                };
                if let Some(position) = self
                    .queues
                    .get(own)
                    .and_then(|own| own.iter().position(|&queued| queued == woken))
                {
                    self.queues[own][position..].rotate_left(1);
                    self.stirred.push(own);
                }
            }
            if let Some(child) = event.op.spawned() {
                self.release(floor, child);
            } else if !self.queues[queue].is_empty() {
                self.stirred.push(queue);
            }
            if self.spinners > 0 {
                self.stirred.push(NO_OBJECT);
            }
        }
        self.release(floor, thread);
        false
    }

    /// Serves every queued thread that has become ready, and says how the run stands then.
    fn settle(&mut self, floor: &mut Floor, mut cycle_closed: bool) -> Progress {
        while let Some(queue) = self.stirred.pop().filter(|_| !floor.ledger.state.has_quit()) {
            if let Some(position) =
                self.queues[queue].iter().position(|&queued| floor.ledger.due(queued).is_some())
            {
                let next = self.queues[queue].remove(position);
                let spins = floor
                    .ledger
                    .state
                    .request(next)
                    .is_some_and(|request| matches!(request.op, Op::Spin(_)));
                self.spinners -= usize::from(spins);
                cycle_closed |= self.serve(floor, next);
            }
        }
        let state = &floor.ledger.state;
        let none_can_go_on =
            self.running == 0 && state.threads().all(|thread| state.ready(thread).is_none());
        if none_can_go_on && self.is_open && !floor.ledger.has_cycle() {
            if state.is_stuck() { Progress::Stalled } else { Progress::GoesOn }
        } else if none_can_go_on || floor.ledger.has_outlived_cycle() {
            Progress::Over(floor.ledger.verdict())
        } else if cycle_closed {
            Progress::CycleClosed
        } else {
            Progress::GoesOn
        }
    }

    fn release(&mut self, floor: &mut Floor, thread: ThreadId) {
        self.running += 1;
        floor.release(thread);
    }
}

impl Scheduler for Parallel {
    fn stopped(&mut self, floor: &mut Floor, thread: ThreadId) -> Progress {
        if floor.ledger.is_recording() && floor.ledger.is_nearly_full() {
            return Progress::Over(floor.ledger.failure_or(Outcome::Limit));
        }
        self.running -= 1;
        let mut cycle_closed = false;
        match floor.ledger.state.request(thread) {
            Some(_) => cycle_closed = self.serve(floor, thread),
            None => self.stirred.push(NO_OBJECT),
        }
        self.settle(floor, cycle_closed)
    }

    fn timed_out(&mut self, floor: &mut Floor, thread: ThreadId) -> Progress {
        self.stirred.extend(floor.ledger.state.request(thread).map(|request| queue_of(request.op)));
        self.settle(floor, false)
    }

    fn adopted(&mut self) {
        self.running += 1;
    }

    fn keeps_time(&self) -> bool {
        true
    }

    fn rereads(&self, _: &Ledger, _: ThreadId, _: PlaceId) -> Option<Rereads> {
        Some(Rereads::UntilChange)
    }
}
