//! What the search keeps of one run.

use super::{Cause, Step, Unsearchable};
use crate::{
    Catalog, Cursor, Event, Obstacle, Op, State, Status, ThreadId, Trace, ids::scramble,
    race::Admits,
};

/// Entries refer to events by number, and 0 is none.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub step: Step,
    pub thread: ThreadId,
    pub op: Op,
    pub admits: Admits,
    /// What the request waited for: its thread's last step, and the signal that woke it or the
    /// first event of the interchangeable thread before it.
    pub after: [u32; 2],
    /// The last event on its object, or for a join the joined thread's last step.
    pub previous: u32,
    /// The last event on its object that was not a read.
    pub last_change: u32,
}

#[derive(Clone, Copy, Debug, Default)]
struct ThreadMarks {
    last_step: u32,
    first_event: u32,
    signal: u32,
}

#[derive(Clone, Debug)]
pub struct RunLog {
    symmetry: bool,
    /// The events, and after `close` the requests that were left.
    pub(super) entries: Vec<Entry>,
    events: usize,
    threads: Vec<ThreadMarks>,
    /// For each object, `previous` and `last_change` for its next event.
    objects: Vec<(u32, u32)>,
    cut_short: bool,
}

impl RunLog {
    pub fn new(symmetry: bool) -> Self {
        Self {
            symmetry,
            entries: Vec::new(),
            events: 0,
            threads: Vec::new(),
            objects: Vec::new(),
            cut_short: false,
        }
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.threads.clear();
        self.objects.clear();
        (self.events, self.cut_short) = (0, false);
    }

    pub fn len(&self) -> usize {
        self.events
    }

    pub fn is_empty(&self) -> bool {
        self.events == 0
    }

    pub(super) fn width(&self) -> usize {
        self.threads.len()
    }

    pub(super) fn was_cut_short(&self) -> bool {
        self.cut_short
    }

    pub fn steps(&self) -> Vec<Step> {
        self.entries[..self.events].iter().map(|entry| entry.step).collect()
    }

    /// Notes an event that is about to complete in `state`.
    pub fn note(
        &mut self,
        catalog: &Catalog,
        state: &State,
        event: Event,
    ) -> Result<(), Unsearchable> {
        let mut entry = self.entry(catalog, state, event);
        if let Some(twin) = self.twin_before(catalog, event.thread) {
            let first = self.entries.get((entry.after[1] as usize).wrapping_sub(1));
            if first.is_none_or(|first| {
                first.op.kind() != event.op.kind() || first.op.object() != event.op.object()
            }) {
                let name = |thread: ThreadId| catalog.names()[thread].to_owned();
                return Err(Unsearchable::NotInterchangeable(name(twin), name(event.thread)));
            }
        }
        self.events += 1;
        let number = self.events as u32;
        if let Some(object) = event.op.object() {
            if event.op.can_race() {
                entry.admits = Admits::of(&state[object], object);
            }
            self.objects[object.index()] =
                (number, if event.op.only_reads() { entry.last_change } else { number });
        }
        self.entries.push(entry);
        let own = &mut self.threads[event.thread.index()];
        *own = ThreadMarks {
            last_step: number,
            first_event: if own.first_event == 0 { number } else { own.first_event },
            signal: 0,
        };
        if let Some(child) = event.op.spawned() {
            self.threads[child.index()].last_step = number;
        }
        Ok(())
    }

    /// Notes the requests that the run ends with.
    pub fn close(&mut self, catalog: &Catalog, state: &State) {
        self.threads.resize(catalog.threads().len(), ThreadMarks::default());
        for thread in state.threads() {
            let request = match state.status(thread) {
                Status::Ready(request) => {
                    self.cut_short = true;
                    request
                }
                Status::Blocked(request, obstacle)
                    if !matches!(obstacle, Obstacle::NoSignal(_)) =>
                {
                    request
                }
                _ => continue,
            };
            let entry = self.entry(catalog, state, request.by(thread));
            if self.twin_before(catalog, thread).is_none() || entry.after[1] != 0 {
                self.entries.push(entry);
            }
        }
    }

    /// Takes in a whole run that was made elsewhere. Returns its failure, if any.
    pub fn copy(&mut self, trace: &Trace) -> Result<Option<Cause>, Unsearchable> {
        let mut cursor = Cursor::at(trace, 0);
        for &event in trace.events() {
            self.note(trace.catalog(), cursor.state(), event)?;
            cursor.step(trace);
        }
        self.close(trace.catalog(), cursor.state());
        Ok(Cause::of_trace(trace))
    }

    /// Among interchangeable threads, each takes its first step after the one before it.
    fn twin_before(&self, catalog: &Catalog, thread: ThreadId) -> Option<ThreadId> {
        catalog[thread]
            .origin
            .twin
            .filter(|_| self.symmetry && self.threads[thread.index()].first_event == 0)
    }

    fn entry(&mut self, catalog: &Catalog, state: &State, event: Event) -> Entry {
        self.threads.resize(catalog.threads().len(), ThreadMarks::default());
        self.objects.resize(catalog.objects().len(), (0, 0));
        let (previous, last_change) = match (event.op, event.op.object()) {
            (Op::Join(joined), _) => (self.threads[joined.index()].last_step, 0),
            (_, None) => (0, 0),
            (_, Some(object)) => self.objects[object.index()],
        };
        // A thread that is woken now, and was not at the monitor's last event, was woken by that.
        let monitor = event.op.object().and_then(|object| state[object].as_monitor());
        for woken in monitor.map_or(&[][..], |monitor| monitor.woken()) {
            let signal = &mut self.threads[woken.index()].signal;
            *signal = if *signal == 0 { previous } else { *signal };
        }
        let own = self.threads[event.thread.index()];
        let gate = self
            .twin_before(catalog, event.thread)
            .map_or(own.signal, |twin| self.threads[twin.index()].first_event);
        Entry {
            step: Step::of(catalog, event),
            thread: event.thread,
            op: event.op,
            admits: Admits::default(),
            after: [own.last_step, gate],
            previous,
            last_change,
        }
    }

    /// A number that runs share if, and almost only if, they are the same SYN-sequence.
    pub fn digest(&self) -> u64 {
        let mut identities = vec![0];
        let mut sum = 0_u64;
        for entry in &self.entries[..self.events] {
            let identity = scramble(identities[entry.after[0] as usize] ^ entry.step.thread.bits());
            identities.push(identity);
            sum = sum.wrapping_add(scramble(
                identity ^ identities[entry.last_change as usize].rotate_left(1),
            ));
        }
        sum
    }
}
