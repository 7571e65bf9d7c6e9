//! Vector clocks, for one pass over a trace from its start.

use crate::{Event, EventId, Op, ThreadId, Trace};

/// For each thread, the number of its latest event that is known.
#[derive(Clone, Debug, Default)]
pub struct Clock(Vec<u32>);

static BLANK: Clock = Clock(Vec::new());

impl Clock {
    pub fn latest(&self, thread: ThreadId) -> u32 {
        self.0.get(thread.index()).copied().unwrap_or(0)
    }

    pub fn knows(&self, trace: &Trace, event: EventId) -> bool {
        self.latest(trace[event].thread) as usize >= event.number()
    }

    fn widen(&mut self, width: usize, entries: &mut usize) {
        if width > self.0.len() {
            *entries += width - self.0.len();
            self.0.resize(width, 0);
        }
    }

    fn learn(&mut self, other: &Self, entries: &mut usize) {
        self.widen(other.0.len(), entries);
        for (own, &theirs) in self.0.iter_mut().zip(&other.0) {
            *own = theirs.max(*own);
        }
    }
}

/// The clocks of every thread and object at the pass's position.
#[derive(Clone, Debug, Default)]
pub struct Clocks {
    threads: Vec<Clock>,
    /// After the object's writes, and after its reads. Only a variable has reads.
    objects: Vec<[Clock; 2]>,
    entries: usize,
}

impl Clocks {
    /// What a thread knows after its last event so far, and so when it makes its next request.
    pub fn of(&self, thread: ThreadId) -> &Clock {
        self.threads.get(thread.index()).unwrap_or(&BLANK)
    }

    /// Whether the clocks fill a gibibyte, as those of some 20,000 threads do.
    pub fn is_too_wide(&self) -> bool {
        self.entries > 1 << 28
    }

    /// Takes in the next event.
    pub fn tick(&mut self, trace: &Trace, id: EventId) {
        let Event { thread, op, .. } = trace[id];
        self.threads.resize_with(trace.catalog().threads().len(), Clock::default);
        self.objects.resize_with(trace.catalog().objects().len(), Default::default);
        let entries = &mut self.entries;
        let mut clock = std::mem::take(&mut self.threads[thread.index()]);
        clock.widen(thread.index() + 1, entries);
        clock.0[thread.index()] = id.number() as u32;
        match (op, op.object()) {
            (Op::Spawn(child), _) => self.threads[child.index()].learn(&clock, entries),
            (Op::Join(joined), _) => clock.learn(&self.threads[joined.index()], entries),
            (_, None) => {}
            (_, Some(object)) => {
                let [after_writes, after_reads] = &mut self.objects[object.index()];
                clock.learn(after_writes, entries);
                if op.only_reads() {
                    after_reads.learn(&clock, entries);
                } else {
                    clock.learn(after_reads, entries);
                    after_writes.learn(&clock, entries);
                }
            }
        }
        self.threads[thread.index()] = clock;
    }
}
