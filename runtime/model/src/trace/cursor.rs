//! The state at any position of a trace.

use super::{Asked, Trace};
use crate::{Life, ObjectId, State, ThreadId};

/// A position and its state, as a replay finds it at a pause: every thread has run on to its next
/// request or to its end.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cursor {
    position: usize,
    state: State,
}

impl Cursor {
    /// Seeks to `position`, or to the end if the trace is shorter.
    pub fn at(trace: &Trace, position: usize) -> Self {
        let position = position.min(trace.len());
        let nearest = trace.checkpoints.partition_point(|checkpoint| checkpoint.0 <= position) - 1;
        let (start, mut state) = trace.checkpoints[nearest].clone();
        state.grow(&trace.catalog);
        for &event in &trace.events[start..position] {
            state.complete(event);
        }
        let mut cursor = Self { position, state };
        for thread in trace.catalog.threads() {
            cursor.run_on(trace, thread);
        }
        cursor
    }

    /// Completes the next event. At the end of the trace it does nothing and returns false.
    pub fn step(&mut self, trace: &Trace) -> bool {
        let Some(&event) = trace.events.get(self.position) else { return false };
        self.state.complete(event);
        self.position += 1;
        for thread in event.set_running() {
            self.run_on(trace, thread);
        }
        true
    }

    fn run_on(&mut self, trace: &Trace, thread: ThreadId) {
        if self.state.life(thread) != Life::Alive {
            return;
        }
        match self.next_of(trace, thread).and_then(|asked| trace.asked(asked)) {
            Some(next) => self.state.ask(thread, next.request()),
            None => {
                if let Some(end) = &trace.thread(thread).end {
                    self.state.end(thread, end.life());
                }
            }
        }
    }

    pub fn position(&self) -> usize {
        self.position
    }

    pub fn state(&self) -> &State {
        &self.state
    }

    /// The thread's first request that has not completed here.
    pub fn next_of(&self, trace: &Trace, thread: ThreadId) -> Option<Asked> {
        match trace.thread(thread).events.get(self.state.completed(thread) as usize) {
            Some(&event) => Some(Asked::Completed(event)),
            None => trace.pending(thread).map(|_| Asked::Pending(thread)),
        }
    }

    /// The requests that compete for an object, in the order in which this run admits them.
    pub fn queue(&self, trace: &Trace, object: ObjectId) -> Vec<(Asked, ThreadId)> {
        let contenders = self.state.contenders(object);
        let mut queue: Vec<_> =
            contenders.filter_map(|thread| Some((self.next_of(trace, thread)?, thread))).collect();
        queue.sort_unstable();
        queue
    }
}
