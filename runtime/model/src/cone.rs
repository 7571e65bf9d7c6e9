//! Happens-before, asked of one event at a time.
//!
//! An event happens before the later events of its thread, before later operations that conflict
//! with it, before all that a thread which it spawns does, and before any join of its thread.

use crate::{Asked, EventId, EventList, ObjectKind, Op, ThreadId, Trace};

/// Which objects a scan has passed a member of the cone on.
struct Touched {
    by_any: Vec<bool>,
    by_write: Vec<bool>,
}

impl Touched {
    fn new(trace: &Trace) -> Self {
        let none = vec![false; trace.catalog().objects().len()];
        Self { by_any: none.clone(), by_write: none }
    }

    fn conflicts_with(&self, op: Op) -> bool {
        let marks = if op.only_reads() { &self.by_write } else { &self.by_any };
        op.object().is_some_and(|object| marks[object.index()])
    }

    fn mark(&mut self, op: Op) {
        if let Some(object) = op.object() {
            self.by_any[object.index()] = true;
            self.by_write[object.index()] |= !op.only_reads();
        }
    }
}

/// An event and all that happens after it.
#[derive(Clone, Debug)]
pub struct Future {
    /// For each thread, the index from which its events belong.
    from: Vec<usize>,
}

impl Future {
    pub fn of(trace: &Trace, root: EventId) -> Self {
        let mut from = vec![usize::MAX; trace.catalog().threads().len()];
        let mut touched = Touched::new(trace);
        from[trace[root].thread.index()] = root.index();
        for (index, event) in trace.events().iter().enumerate().skip(root.index()) {
            let reached = |thread: ThreadId| from[thread.index()] <= index;
            if reached(event.thread)
                || touched.conflicts_with(event.op)
                || matches!(event.op, Op::Join(joined) if reached(joined))
            {
                touched.mark(event.op);
                for thread in event.set_running() {
                    from[thread.index()] = from[thread.index()].min(index);
                }
            }
        }
        Self { from }
    }

    pub fn contains(&self, trace: &Trace, event: EventId) -> bool {
        self.from.get(trace[event].thread.index()).is_some_and(|&from| from <= event.index())
    }

    /// Whether the thread comes to this request only by way of the cone.
    pub fn leads_to(&self, trace: &Trace, asked: Asked) -> bool {
        trace.asked_after(asked).1.is_some_and(|previous| self.contains(trace, previous))
    }
}

/// An event and all that happens before it.
#[derive(Clone, Debug)]
pub struct Past {
    /// For each thread, the position before which its events belong.
    until: Vec<usize>,
}

impl Past {
    pub fn of(trace: &Trace, root: EventId) -> Self {
        let mut until = vec![0; trace.catalog().threads().len()];
        let mut touched = Touched::new(trace);
        until[trace[root].thread.index()] = root.number();
        for (index, event) in trace.events()[..root.number()].iter().enumerate().rev() {
            let reached = |thread: ThreadId| until[thread.index()] > index;
            if event.set_running().any(reached) || touched.conflicts_with(event.op) {
                touched.mark(event.op);
                let joined = event.op.other_thread().filter(|_| matches!(event.op, Op::Join(_)));
                for thread in joined.into_iter().chain([event.thread]) {
                    until[thread.index()] = until[thread.index()].max(index + 1);
                }
            }
        }
        Self { until }
    }

    pub fn contains(&self, trace: &Trace, event: EventId) -> bool {
        self.until.get(trace[event].thread.index()).is_some_and(|&until| event.index() < until)
    }

    /// One component of the event's vector clock: how many of that thread's events belong.
    pub fn clock(&self, trace: &Trace, thread: ThreadId) -> usize {
        let until = self.until.get(thread.index()).copied().unwrap_or(0);
        trace.thread(thread).events.count_before(until)
    }
}

impl Trace {
    /// The events that this one follows directly. All of happens-before is chains of these.
    pub fn causes(&self, id: EventId) -> Vec<EventId> {
        let event = self[id];
        let mut causes = Vec::from_iter(self.last_step_of(event.thread, id.index()));
        if let Op::Join(joined) = event.op {
            causes.extend(self.last_step_of(joined, id.index()));
        }
        if let Some(object) = event.op.object() {
            let log = self.object(object);
            let mut earlier = log.events.count_before(id.index());
            if self.catalog()[object].kind == ObjectKind::Variable {
                // Its levels are versions, and the write that made one is the first to have it.
                let version = log.levels[..earlier].last().copied().unwrap_or(0);
                earlier =
                    log.levels.partition_point(|&level| level < version) + usize::from(version > 0);
            }
            let last_write = log.events[..earlier].last().copied();
            causes.extend(last_write);
            if !event.op.only_reads() {
                causes.extend(&log.events[earlier..log.events.count_before(id.index())]);
            }
        }
        causes.sort_unstable();
        causes.dedup();
        causes
    }
}
