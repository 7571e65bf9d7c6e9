//! A run's events in one total order, indexed so that any position is cheap to reach.

mod append;
mod cargo_choice;
mod cursor;
mod cycle;
mod error;
mod header;
mod joined_panics;
mod lines;
mod outcome;
mod racing_site;
mod read;
mod record;
mod spaces;
mod version;
mod way;
mod write;

pub use append::{MOST_DECLARATIONS, MOST_EVENTS, MOST_REMARKS, MOST_THREADS};
pub use cargo_choice::{CargoChoice, CargoTarget};
pub use cursor::Cursor;
pub use cycle::{Cycle, Harm};
pub use error::{Fault, LONGEST_LINE, ReadError};
pub use header::{CommandLine, Header, Input, Target};
pub use joined_panics::{BadEnd, JoinedPanics};
pub use lines::Lines;
pub use outcome::{Death, Divergence, End, Freed, Outcome};
pub use racing_site::{Direction, RacingSite};
pub use record::{OpRecord, Record, Remark};
pub use spaces::with_plain_spaces;
pub use version::FormatVersion;
pub use write::write_line;

use crate::{Catalog, Event, EventId, Names, ObjectId, Request, State, ThreadId};

/// What one thread did.
#[derive(Clone, Debug, Default)]
pub struct ThreadLog {
    /// `None` for the main thread, and for a thread that never started.
    pub spawn: Option<EventId>,
    pub events: Vec<EventId>,
    pub end: Option<End>,
}

/// What happened to one object.
#[derive(Clone, Debug, Default)]
pub struct ObjectLog {
    pub events: Vec<EventId>,
    /// The object's level after each of `events`.
    pub levels: Vec<u32>,
    pub highest_level: u32,
    /// For a condition variable: the mutex that it was first waited on with.
    pub mutex: Option<ObjectId>,
    /// For a variable: the events that conflict as writes do, and leave its version as it was.
    pub(crate) idle_writes: Vec<EventId>,
    initial_value: Option<Box<str>>,
    values: Vec<(EventId, Box<str>)>,
}

/// One request of a trace, whether or not it completed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Asked {
    Completed(EventId),
    /// The request with which this thread's part of the trace ends.
    Pending(ThreadId),
}

impl Asked {
    pub fn event(self) -> Option<EventId> {
        match self {
            Self::Completed(event) => Some(event),
            Self::Pending(_) => None,
        }
    }
}

/// A run, or the part of it that is known so far. Every event in it obeys the rules.
///
/// A *position* is a count of completed events, from 0 to `len()`.
#[derive(Clone, Debug)]
pub struct Trace {
    pub header: Header,
    catalog: Catalog,
    events: Vec<Event>,
    threads: Vec<ThreadLog>,
    objects: Vec<ObjectLog>,
    /// Pairs of an event and its enabler, for the events that have an enabler.
    enablers: Vec<(EventId, EventId)>,
    last_state: State,
    /// Saved states, from which a [`Cursor`] replays. Their threads' requests may be out of date.
    checkpoints: Vec<(usize, State)>,
    /// The length of the trace at which to consider the next checkpoint.
    next_checkpoint: usize,
    remarks: Vec<Remark>,
    outcome: Outcome,
}

impl Trace {
    pub fn new(header: Header) -> Self {
        Self {
            header,
            catalog: Catalog::default(),
            events: Vec::new(),
            threads: Vec::new(),
            objects: Vec::new(),
            enablers: Vec::new(),
            last_state: State::default(),
            checkpoints: vec![(0, State::default())],
            next_checkpoint: 0,
            remarks: Vec::new(),
            outcome: Outcome::Incomplete,
        }
    }

    /// The header's cycle, if the events really go round it twice. A file can claim anything.
    pub fn cycle(&self) -> Option<&Cycle> {
        let cycle = self.header.cycle.as_ref().filter(|cycle| cycle.length > 0)?;
        let laps = self.events.get(cycle.start..)?.get(..cycle.length.checked_mul(2)?)?;
        (laps[..cycle.length] == laps[cycle.length..]).then_some(cycle)
    }

    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    pub fn names(&self) -> &Names {
        self.catalog.names()
    }

    pub fn events(&self) -> &[Event] {
        &self.events
    }

    pub fn ids(&self) -> impl DoubleEndedIterator<Item = EventId> + ExactSizeIterator + use<> {
        (0..self.len()).map(EventId::at)
    }

    pub fn len(&self) -> usize {
        self.events.len()
    }

    pub fn is_empty(&self) -> bool {
        self.events.is_empty()
    }

    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }

    pub fn set_outcome(&mut self, outcome: Outcome) {
        self.outcome = outcome;
    }

    pub fn thread(&self, thread: ThreadId) -> &ThreadLog {
        &self.threads[thread.index()]
    }

    pub fn object(&self, object: ObjectId) -> &ObjectLog {
        &self.objects[object.index()]
    }

    /// The state after the last event, with the requests that never completed.
    pub fn last_state(&self) -> &State {
        &self.last_state
    }

    /// The request that the thread was left with.
    pub fn pending(&self, thread: ThreadId) -> Option<Request> {
        self.last_state.request(thread)
    }

    /// The thread, operation and place of a request, if this trace has it.
    pub fn asked(&self, asked: Asked) -> Option<Event> {
        match asked {
            Asked::Completed(event) => self.events.get(event.index()).copied(),
            Asked::Pending(thread) => {
                self.threads.get(thread.index())?;
                Some(self.pending(thread)?.by(thread))
            }
        }
    }

    /// The thread's first request that has not completed at `position`.
    pub fn next_of(&self, thread: ThreadId, position: usize) -> Option<Asked> {
        match self.thread(thread).events.first_from(position) {
            Some(event) => Some(Asked::Completed(event)),
            None => self.pending(thread).map(|_| Asked::Pending(thread)),
        }
    }

    /// The last event before `position` that set the thread running: its own, or its spawn.
    pub fn last_step_of(&self, thread: ThreadId, position: usize) -> Option<EventId> {
        let log = self.thread(thread);
        log.events.last_before(position).or(log.spawn.filter(|spawn| spawn.index() < position))
    }

    /// The thread of a request, and the event after which it made that request.
    pub fn asked_after(&self, asked: Asked) -> (ThreadId, Option<EventId>) {
        let (thread, position) = match asked {
            Asked::Completed(event) => (self[event].thread, event.index()),
            Asked::Pending(thread) => (thread, self.len()),
        };
        (thread, self.last_step_of(thread, position))
    }

    /// The signal, message or write that let an event complete. See [`State::enabler`].
    #[inline]
    pub fn enabler(&self, event: EventId) -> Option<EventId> {
        let found = self.enablers.binary_search_by_key(&event, |link| link.0).ok()?;
        Some(self.enablers[found].1)
    }

    /// Whether the event takes a duplicated message that an earlier event has taken too.
    pub fn takes_second_copy(&self, receive: EventId) -> bool {
        let is_duplicated = |&sent: &EventId| self[sent].way == crate::Way::Duplicated;
        let sent = self.enabler(receive).filter(is_duplicated);
        sent.zip(self[receive].op.object()).is_some_and(|(sent, channel)| {
            let events = &self.object(channel).events;
            let earlier = events[..events.count_before(receive.index())].iter().rev();
            // The copies are next to each other on their route.
            let mut earlier = earlier.take_while(|&&id| id > sent);
            let previous = earlier.find(|&&id| self[id].way == self[receive].way);
            previous.is_some_and(|&previous| self.enabler(previous) == Some(sent))
        })
    }

    /// The event that woke a request's thread to make it.
    pub fn waker(&self, asked: Asked) -> Option<EventId> {
        match asked {
            Asked::Completed(event) => {
                self[event].op.needs_waking().then(|| self.enabler(event))?
            }
            Asked::Pending(thread) => self.last_state.waker(thread, self.pending(thread)?.op),
        }
    }

    /// The object under which people see this one: a condition variable's mutex, or else itself.
    pub fn home_of(&self, object: ObjectId) -> ObjectId {
        self.mutex_of(object).unwrap_or(object)
    }

    /// A wait set belongs to its object even if no thread ever waits there.
    fn mutex_of(&self, condvar: ObjectId) -> Option<ObjectId> {
        self.object(condvar).mutex.or_else(|| self.names().owner_of_wait_set(condvar))
    }

    /// The condition variables that are waited on with a mutex.
    pub fn condvars_of(&self, mutex: ObjectId) -> impl Iterator<Item = ObjectId> + '_ {
        let is_mutex = self.catalog[mutex].kind.is_mutex();
        let candidates = if is_mutex { self.names().objects() } else { &[] };
        candidates.iter().copied().filter(move |&other| self.mutex_of(other) == Some(mutex))
    }

    /// A monitor's or variable's text at a position.
    pub fn value_at(&self, object: ObjectId, position: usize) -> Option<&str> {
        let log = self.object(object);
        let count = log.values.partition_point(|(event, _)| event.index() < position);
        log.values[..count].last().map(|(_, text)| &**text).or(log.initial_value.as_deref())
    }

    /// What stands for the value of an object that a front end cannot look into.
    pub const OPAQUE_VALUE: &str = "…";

    /// As `value_at`, if the value says something.
    pub fn known_value_at(&self, object: ObjectId, position: usize) -> Option<&str> {
        self.value_at(object, position).filter(|&value| value != Self::OPAQUE_VALUE)
    }

    /// The text that an event gave its object, if that changed, or the message that it sent.
    pub fn value_set_by(&self, event: EventId) -> Option<&str> {
        let values = &self.object(self[event].op.object()?).values;
        let found = values.binary_search_by_key(&event, |value| value.0).ok()?;
        Some(&values[found].1)
    }

    /// The thread that took the process down, and how.
    pub fn culprit(&self) -> Option<(ThreadId, Death)> {
        self.catalog
            .threads()
            .find_map(|thread| Some((thread, self.thread(thread).end.as_ref()?.death()?)))
    }

    /// Whether the run ended by a signal or a failing exit status, with no message of an assertion
    /// or an exception. Only the program's output can then say more.
    pub fn has_crashed_silently(&self) -> bool {
        let end = self.culprit().and_then(|(thread, _)| self.thread(thread).end.as_ref());
        matches!(self.outcome(), Outcome::Crash(_))
            && matches!(
                end,
                None | Some(End::Died(_) | End::Crashed { message: None, freed: None, .. })
            )
    }

    /// Where a thread panicked or crashed, if it did and that is known.
    pub fn panic_place(&self, thread: ThreadId) -> Option<&crate::Place> {
        self.thread(thread).end.as_ref()?.place()
    }

    /// What the run has remarked on: things that it did, or that Synscope could not see.
    pub fn remarks(&self) -> &[Remark] {
        &self.remarks
    }

    /// The threads that ended without returning, and who joined them.
    fn bad_ends(&self) -> Vec<BadEnd> {
        let bad_end = |thread| {
            let how = self.thread(thread).end.clone().filter(|how| *how != End::Returned)?;
            let last_step = self.last_step_of(thread, self.len()).map_or(0, EventId::number);
            let join =
                self.ids().skip(last_step).find(|&id| self[id].op == crate::Op::Join(thread));
            let joined = join.map(|id| (id.number(), self[id].thread));
            Some(BadEnd { thread, how, last_step, joined })
        };
        self.catalog.threads().filter_map(bad_end).collect()
    }

    /// The thread that panics first in a replay. A panic that the run allows does not count.
    pub fn first_panic(&self) -> Option<ThreadId> {
        if self.header.joined_panics == JoinedPanics::Allow {
            return BadEnd::to_blame(&self.bad_ends()).map(|end| end.thread);
        }
        let panicked = |&t: &ThreadId| matches!(self.thread(t).end, Some(End::Panicked { .. }));
        self.catalog.threads().filter(panicked).min_by_key(|&t| self.last_step_of(t, self.len()))
    }

    /// Settles the outcome once the process has ended.
    pub fn conclude(&mut self, death: Death) {
        let said = Some(self.outcome.clone()).filter(|outcome| *outcome != Outcome::Incomplete);
        let panicked = Outcome::of_death(death).is_final() && self.first_panic().is_some();
        self.outcome = Outcome::settled(said.or(panicked.then_some(Outcome::Panic)), death);
    }
}

impl std::ops::Index<EventId> for Trace {
    type Output = Event;

    fn index(&self, event: EventId) -> &Event {
        &self.events[event.index()]
    }
}

/// Look-ups by position in an ascending list of events.
pub trait EventList {
    /// How many have completed at `position`.
    fn count_before(&self, position: usize) -> usize;
    fn first_from(&self, position: usize) -> Option<EventId>;
    fn last_before(&self, position: usize) -> Option<EventId>;
}

impl EventList for [EventId] {
    fn count_before(&self, position: usize) -> usize {
        self.partition_point(|event| event.index() < position)
    }

    fn first_from(&self, position: usize) -> Option<EventId> {
        self.get(self.count_before(position)).copied()
    }

    fn last_before(&self, position: usize) -> Option<EventId> {
        self[..self.count_before(position)].last().copied()
    }
}
