//! Threads run side by side, and each request is granted as soon as the rules allow.

use synscope_model::{Event, MOST_EVENTS, Op, Outcome, State, ThreadId};

use super::{Floor, Progress, Scheduler};

pub(crate) struct Parallel {
    /// Threads in their own code. When none is left, nothing can change any more.
    running: usize,
    /// The blocked threads, oldest first: joiners, and then one queue for each object.
    queues: Vec<Vec<ThreadId>>,
    /// Queues whose threads may have become ready.
    stirred: Vec<usize>,
}

const JOINERS: usize = 0;

fn queue_of(op: Op) -> usize {
    op.object().map_or(JOINERS, |object| object.index() + 1)
}

impl Parallel {
    pub fn new() -> Self {
        Self { running: 1, queues: vec![Vec::new()], stirred: Vec::new() }
    }

    /// Grants or queues a thread's request, and the second half that may follow it. Returns
    /// whether that closed the run's first cycle of owners.
    fn serve(&mut self, floor: &mut Floor, thread: ThreadId) -> bool {
        while let Some(request) = floor.ledger.state.request(thread) {
            let queue = queue_of(request.op);
            if queue >= self.queues.len() {
                self.queues.resize(queue + 1, Vec::new());
            }
            let Some(event) = floor.ledger.state.ready(thread) else {
                self.queues[queue].push(thread);
                return floor.ledger.note_cycle(thread);
            };
            let woken_before = woken(&floor.ledger.state, event).len();
            floor.ledger.complete(event);
            // Under SC, a woken thread lines up behind those who have called so far.
            if let Some(newly @ [_, ..]) = woken(&floor.ledger.state, event).get(woken_before..) {
                self.queues[queue].retain(|queued| !newly.contains(queued));
                self.queues[queue].extend(newly);
            }
            if let Some(child) = event.op.spawned() {
                self.release(floor, child);
            } else if !self.queues[queue].is_empty() {
                self.stirred.push(queue);
            }
        }
        self.release(floor, thread);
        false
    }

    fn release(&mut self, floor: &Floor, thread: ThreadId) {
        self.running += 1;
        floor.release(thread);
    }
}

fn woken(state: &State, event: Event) -> &[ThreadId] {
    let monitor = event.op.object().and_then(|object| state[object].as_monitor());
    monitor.map_or(&[], |monitor| monitor.woken())
}

impl Scheduler for Parallel {
    fn stopped(&mut self, floor: &mut Floor, thread: ThreadId) -> Progress {
        // One call can complete a request and its second half for every thread.
        if floor.ledger.is_recording() && floor.ledger.events + 2 * floor.gates.len() >= MOST_EVENTS
        {
            return Progress::Over(floor.ledger.failure_or(Outcome::Limit));
        }
        self.running -= 1;
        let mut cycle_closed = false;
        match floor.ledger.state.request(thread) {
            Some(_) => cycle_closed = self.serve(floor, thread),
            None => self.stirred.push(JOINERS),
        }
        while let Some(queue) = self.stirred.pop() {
            let ready = self.queues[queue]
                .iter()
                .position(|&queued| floor.ledger.state.ready(queued).is_some());
            if let Some(position) = ready {
                let next = self.queues[queue].remove(position);
                cycle_closed |= self.serve(floor, next);
            }
        }
        if self.running == 0 || floor.ledger.has_outlived_cycle() {
            Progress::Over(floor.ledger.verdict())
        } else if cycle_closed {
            Progress::CycleClosed
        } else {
            Progress::GoesOn
        }
    }
}
