//! What the search keeps of one run.

mod regroup;

use super::{Cause, Mover, Reduction, Step, Unsearchable, reduction::Regrouped};
use crate::{
    Access, Catalog, Cursor, Event, EventId, Op, Place, State, Status, ThreadId, Trace,
    hazard::DataRaceDetector, race::RouteIndex, rules::OpenList, scramble,
};

/// One event, or one request that never completed. Fields refer to events by their numbers, and
/// 0 means no event.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entry {
    pub step: Step,
    pub event: Event,
    pub access: Option<Access>,
    pub open_list: OpenList,
    /// How many ways the request could have completed in.
    pub choices: u32,
    /// What the request waited for: its thread's last step, and the event that woke it or the
    /// first event of the interchangeable thread before it.
    pub after: [u32; 2],
    /// The send or receive that supplied its message or its room. Any rival for its turn would
    /// have needed the same event.
    pub enabler: u32,
    /// The last event in its conflict group, or for a join the joined thread's last step.
    pub previous: u32,
    /// The last event in its conflict group that was not a read.
    pub last_change: u32,
    pub mover: Mover,
}

impl Entry {
    pub fn is_read(&self) -> bool {
        self.access.is_some_and(|access| access.is_read)
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct ThreadMarks {
    last_step: u32,
    first_event: u32,
}

#[derive(Clone, Debug, Default)]
pub struct RunLog {
    symmetry: bool,
    reduction: Option<Reduction>,
    pub(super) regrouped: Regrouped,
    /// The events, and after `close` the requests that were left.
    pub(super) entries: Vec<Entry>,
    events: usize,
    threads: Vec<ThreadMarks>,
    /// For each group, `previous` and `last_change` for its next event.
    groups: Vec<(u32, u32)>,
    pub(super) routes: RouteIndex,
    cut_short: bool,
    /// Whether any entry is a `spin`.
    pub(super) has_spin: bool,
    pub(super) has_yield: bool,
    /// The catalog's places. A host that makes many runs only ever adds to them.
    places: Vec<Place>,
    data_races: DataRaceDetector,
    /// The last event, if it is an update. Whether it failed is known only once it has completed.
    open_update: Option<(EventId, Event)>,
    pub remarks: Vec<crate::Remark>,
    /// What the run printed, if its writes to standard output are events.
    pub output: String,
    /// The numbers of those events.
    pub(super) prints: Vec<u32>,
    /// If the run was stopped while threads were busy: their names and lines.
    pub(super) going_round: String,
    /// Where the main thread starts.
    pub(super) entry: Option<Place>,
    /// The run's first data race.
    pub(super) data_race: Option<Cause>,
    /// How many events it takes to show that race.
    pub(super) events_to_race: usize,
    /// The last loop that was taken for a spin and then ended by itself, with its event's number.
    pub(super) bounded_loop: Option<(usize, Place)>,
}

impl RunLog {
    pub fn new(symmetry: bool) -> Self {
        Self { symmetry, ..Self::default() }
    }

    /// A log for the runs from which a search finds its classes.
    pub(super) fn for_search(symmetry: bool, reduction: Option<Reduction>) -> Self {
        Self { reduction, ..Self::new(symmetry) }
    }

    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.threads.clear();
        self.groups.clear();
        self.routes.clear();
        self.prints.clear();
        (self.has_spin, self.has_yield) = (false, false);
        self.data_races.clear();
        self.open_update = None;
        (self.events, self.cut_short, self.data_race, self.bounded_loop) = (0, false, None, None);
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

    pub(super) fn place(&self, entry: &Entry) -> &Place {
        &self.places[entry.event.place.index()]
    }

    pub(super) fn starts_with(&self, steps: &[Step]) -> bool {
        steps.len() <= self.events
            && self.entries.iter().zip(steps).all(|(entry, step)| entry.step == *step)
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
            let first = self
                .entries
                .get((entry.after[1] as usize).wrapping_sub(1))
                .map(|first| first.event.op);
            if first.is_none_or(|first| {
                first.kind() != event.op.kind() || first.object() != event.op.object()
            }) {
                let name = |thread: ThreadId| catalog.names()[thread].to_owned();
                return Err(Unsearchable::NotInterchangeable(name(twin), name(event.thread)));
            }
        }
        self.settle_update(catalog, state);
        let id = EventId::at(self.events);
        if let Op::Update(_) = event.op {
            self.open_update = Some((id, event));
        } else {
            self.look_for_race(catalog, id, event);
        }
        self.routes.note(catalog, id, event);
        self.events += 1;
        let number = self.events as u32;
        if let Op::Write(object) = event.op
            && catalog[object].kind == crate::ObjectKind::Output
        {
            self.prints.push(number);
        }
        if let Op::LeaveLoop(_) = event.op {
            self.bounded_loop = Some((self.events, catalog[event.place].clone()));
        }
        entry.choices = state.choices(event);
        entry.enabler = state.enabler(event).map_or(0, |enabler| enabler.number() as u32);
        if let Some((object, access)) = event.op.object().zip(entry.access) {
            if event.op.can_race() {
                entry.open_list = state.open_list(object);
            }
            self.groups[access.group.index()] =
                (number, if access.is_read { entry.last_change } else { number });
        }
        self.entries.push(entry);
        let own = &mut self.threads[event.thread.index()];
        *own = ThreadMarks {
            last_step: number,
            first_event: if own.first_event == 0 { number } else { own.first_event },
        };
        if let Some(child) = event.op.spawned() {
            self.threads[child.index()].last_step = number;
        }
        Ok(())
    }

    #[inline(always)]
    fn look_for_race(&mut self, catalog: &Catalog, id: EventId, event: Event) {
        if let Some(earlier) = self.data_races.note(catalog, id, event)
            && self.data_race.is_none()
        {
            let earlier = self.entries[earlier.index()].event;
            self.data_race = Some(Cause::of_data_race(catalog, earlier, event));
            self.events_to_race = id.number();
        }
    }

    #[inline(always)]
    fn settle_update(&mut self, catalog: &Catalog, state: &State) {
        if let Some((id, event)) = self.open_update.take() {
            let event = Event { order: state.last_order(), ..event };
            self.entries[id.index()].event = event;
            self.look_for_race(catalog, id, event);
        }
    }

    /// Notes the requests that the run ends with.
    pub fn close(&mut self, catalog: &Catalog, state: &State) {
        self.settle_update(catalog, state);
        self.threads.resize(catalog.threads().len(), ThreadMarks::default());
        if self.entry.is_none() {
            self.entry =
                catalog.threads().next().map(|main| catalog[catalog[main].origin.place].clone());
        }
        self.places.extend_from_slice(&catalog.places()[self.places.len()..]);
        for thread in state.threads() {
            let request = match state.status(thread) {
                Status::Ready(request) => {
                    self.cut_short = true;
                    request
                }
                Status::Blocked(request, obstacle) if !obstacle.is_a_wait() => request,
                // A thread was in its own code when another ended the process.
                Status::Running if state.has_quit() => {
                    self.cut_short |= self.entries[..self.events]
                        .last()
                        .is_some_and(|quit| quit.event.thread != thread);
                    continue;
                }
                Status::Unborn
                | Status::Running
                | Status::Blocked(..)
                | Status::Returned
                | Status::Panicked => continue,
            };
            let entry = self.entry(catalog, state, request.by(thread));
            if self.twin_before(catalog, thread).is_none() || entry.after[1] != 0 {
                self.entries.push(entry);
            }
        }
        if let Some(reduction) = &self.reduction {
            self.regrouped = reduction.regroup(catalog, &mut self.entries, self.events);
        }
        let is_running = |thread| state.status(thread) == Status::Running;
        self.going_round.clear();
        if !state.has_quit() && (self.cut_short || state.threads().any(is_running)) {
            let latest = self.entries[..self.events].iter().rev().map(|entry| entry.event);
            self.going_round = super::long_run::going_round(catalog, state, latest);
        }
    }

    /// Takes in a whole run that was made elsewhere. Returns its failure, if any.
    pub fn copy(&mut self, trace: &Trace) -> Result<Option<Cause>, Unsearchable> {
        self.places.clear();
        let mut cursor = Cursor::at(trace, 0);
        for &event in trace.events() {
            self.note(trace.catalog(), cursor.state(), event)?;
            cursor.step(trace);
        }
        self.close(trace.catalog(), cursor.state());
        self.remarks = trace.remarks().to_vec();
        Ok(Cause::of_trace(trace))
    }

    /// Among interchangeable threads, each takes its first step after the one before it.
    fn twin_before(&self, catalog: &Catalog, thread: ThreadId) -> Option<ThreadId> {
        catalog[thread]
            .origin
            .twin
            .filter(|_| self.symmetry && self.threads[thread.index()].first_event == 0)
    }

    #[inline(always)]
    fn entry(&mut self, catalog: &Catalog, state: &State, event: Event) -> Entry {
        if (self.threads.len(), self.groups.len())
            != (catalog.threads().len(), catalog.conflict_groups())
        {
            self.threads.resize(catalog.threads().len(), ThreadMarks::default());
            self.groups.resize(catalog.conflict_groups(), (0, 0));
        }
        self.has_spin |= matches!(event.op, Op::Spin(_));
        self.has_yield |= matches!(event.op, Op::Yield);
        let access = catalog.access(event);
        let (previous, last_change) = match (event.joined(), access) {
            (Some(joined), _) => (self.threads[joined.index()].last_step, 0),
            (_, Some(access)) => self.groups[access.group.index()],
            (None, None) => (0, 0),
        };
        let gate = match self.twin_before(catalog, event.thread) {
            Some(twin) => self.threads[twin.index()].first_event,
            None => state.waker(event.thread, event.op).map_or(0, |waker| waker.number() as u32),
        };
        Entry {
            step: Step::of(catalog, state, event),
            event,
            access,
            open_list: OpenList::default(),
            choices: 1,
            after: [self.threads[event.thread.index()].last_step, gate],
            enabler: 0,
            previous,
            last_change,
            mover: Mover::Neither,
        }
    }

    /// A number that runs share if, and almost only if, they are the same SYN-sequence.
    pub fn digest(&self) -> u64 {
        let mut identities = vec![0];
        let mut sum = 0_u64;
        for entry in &self.entries[..self.events] {
            let own = entry.step.thread.bits() ^ u64::from(entry.step.pick) << 32;
            let identity = scramble(identities[entry.after[0] as usize] ^ own);
            identities.push(identity);
            sum = sum.wrapping_add(scramble(
                identity ^ identities[entry.last_change as usize].rotate_left(1),
            ));
        }
        sum
    }
}
