//! One run's books: what it has declared, the model's state, and the journal that records both.

mod failure;
mod requests;

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use rustc_hash::{FxHashMap, FxHashSet};
use synscope_model::{
    Catalog, ConditionId, End, ObjectId, ObjectKind, OpRecord, Origin, Outcome, Place, PlaceId,
    Record, Remark, State, ThreadId,
};

use crate::{
    ask::Answer,
    caller::Caller,
    handle::{self, Home},
    os::Journal,
    spin::Spin,
};

/// Tells apart the runs of one process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RunId(u64);

impl RunId {
    fn next() -> Self {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        Self(RUNS.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Default)]
struct ThreadBook {
    effect: Option<requests::Pending>,
    operand: u64,
    answer: Answer,
    /// Its timed operation has waited for as long as it would.
    time_is_up: bool,
    spin: Spin,
    /// Its sleeps and yields since its last event.
    rests: u32,
    /// Its `yield` events in a row, with nothing but sleeps and yields between them.
    lone_yields: u32,
    last_yield: usize,
    due: u64,
    token: Option<ObjectId>,
    threads_made: u32,
    objects_made: u32,
    /// The number of the event that last set it running.
    last_step: usize,
    /// The text that its request brings for the object.
    value: Option<String>,
    request_in_journal: bool,
    /// Within `thread::interchangeable`: the last thread that it has spawned there, if any.
    twins: Option<Option<ThreadId>>,
}

pub(crate) struct Ledger {
    pub run: RunId,
    pub catalog: Catalog,
    pub state: State,
    pub events: usize,
    /// The ids of objects and conditions that were made outside this run.
    pub guests: FxHashMap<Home, usize>,
    /// Objects that are declared at their first use have had one before this run, below this serial.
    pub first_serial: u64,
    /// How many of those each source line has made.
    pub made_on_line: FxHashMap<u32, u32>,
    /// Each once that a thread has seen done. With no thread, it was done before the run used it.
    pub known_done: FxHashSet<(Option<ThreadId>, ObjectId)>,
    /// Whether a guest holds data, which an earlier run may have changed.
    pub has_foreign_data: bool,
    /// The run is over, and its threads are being unwound.
    pub is_frozen: bool,
    /// The end of the thread whose panic or crash is the run's first failure.
    pub culprit: Option<End>,
    /// How the run ends, once the other process that it stands for has.
    pub last_word: Option<Outcome>,
    pub remarks: Vec<Remark>,
    threads: Vec<ThreadBook>,
    values: Vec<Option<String>>,
    places: FxHashMap<usize, PlaceId>,
    /// The earliest failure by the order of events, which unlike the clock's a replay repeats.
    failure: Option<(usize, Outcome)>,
    /// The number of events at which a cycle of owners was first seen.
    cycle_at: Option<usize>,
    /// The number of the last event that was no yield or sleep.
    last_progress: usize,
    journal: Option<Journal>,
}

impl Ledger {
    /// A ledger in which only the main thread exists.
    pub fn new(journal: Option<Journal>, caller: Caller) -> Self {
        let mut ledger = Self {
            run: RunId::next(),
            first_serial: handle::next_serial(),
            made_on_line: FxHashMap::default(),
            known_done: FxHashSet::default(),
            has_foreign_data: false,
            is_frozen: false,
            culprit: None,
            last_word: None,
            remarks: Vec::new(),
            catalog: Catalog::default(),
            state: State::default(),
            events: 0,
            guests: FxHashMap::default(),
            threads: Vec::new(),
            values: Vec::new(),
            places: FxHashMap::default(),
            failure: None,
            cycle_at: None,
            last_progress: 0,
            journal,
        };
        ledger.declare_thread(None, Some("main".into()), caller);
        ledger
    }

    /// Makes this the ledger of a new run with no journal, and keeps the memory.
    pub fn start_over(&mut self, caller: Caller) {
        let main = self.catalog[ThreadId::MAIN].origin.name.clone();
        self.catalog.start_over();
        self.state.start_over();
        self.guests.clear();
        self.made_on_line.clear();
        self.remarks.clear();
        (self.last_word, self.last_progress) = (None, 0);
        self.known_done.clear();
        self.first_serial = handle::next_serial();
        self.threads.clear();
        self.values.clear();
        (self.run, self.events, self.has_foreign_data, self.is_frozen) =
            (RunId::next(), 0, false, false);
        (self.failure, self.culprit, self.cycle_at, self.journal) = (None, None, None, None);
        self.declare_thread(None, main, caller);
    }

    /// Opens or closes a group of interchangeable threads. Returns the group that was open.
    pub fn swap_twins(
        &mut self,
        parent: ThreadId,
        twins: Option<Option<ThreadId>>,
    ) -> Option<Option<ThreadId>> {
        std::mem::replace(&mut self.threads[parent.index()].twins, twins)
    }

    pub fn place(&mut self, caller: Caller) -> PlaceId {
        *self
            .places
            .entry(caller.address())
            .or_insert_with(|| add_place(&mut self.catalog, &mut self.journal, caller.place()))
    }

    /// As `place`, for one that a trace gives.
    pub fn recorded_place(&mut self, place: Place) -> PlaceId {
        match self.catalog.places().iter().position(|known| *known == place) {
            Some(index) => PlaceId::at(index),
            None => add_place(&mut self.catalog, &mut self.journal, place),
        }
    }

    pub fn declare_thread(
        &mut self,
        parent: Option<ThreadId>,
        name: Option<Arc<str>>,
        caller: Caller,
    ) -> ThreadId {
        let birth =
            parent.map_or(0, |parent| take_next(&mut self.threads[parent.index()].threads_made));
        let next = ThreadId::at(self.threads.len());
        let twin =
            parent.and_then(|parent| self.threads[parent.index()].twins.as_mut()?.replace(next));
        let origin = Origin { name, parent, birth, place: self.place(caller), twin };
        let id = self.catalog.add_thread(origin);
        self.threads.push(ThreadBook::default());
        self.state.grow(&self.catalog);
        self.record(|catalog| Record::thread(catalog, id));
        id
    }

    /// The birth number of the next object or condition that a thread makes.
    pub fn next_birth(&mut self, maker: ThreadId) -> u32 {
        take_next(&mut self.threads[maker.index()].objects_made)
    }

    pub fn declare_object(
        &mut self,
        origin: Origin,
        kind: ObjectKind,
        value: Option<String>,
    ) -> ObjectId {
        let id = self.catalog.add_object(origin, kind);
        self.state.grow(&self.catalog);
        self.record(|catalog| Record::object(catalog, id, value.as_deref()));
        self.values.push(value);
        id
    }

    pub fn declare_condition(&mut self, origin: Origin, monitor: ObjectId) -> ConditionId {
        let id = self.catalog.add_condition(origin, monitor);
        self.record(|catalog| Record::condition(catalog, id));
        id
    }

    /// What a thread parks on. It is declared when it is first needed.
    pub fn token_of(&mut self, thread: ThreadId) -> ObjectId {
        self.threads[thread.index()].token.unwrap_or_else(|| {
            let own = &self.catalog[thread].origin;
            let name = own.name.as_ref().map(|name| format!("token of {name}").into());
            let origin = Origin {
                name,
                parent: Some(thread),
                birth: u32::MAX,
                place: own.place,
                twin: None,
            };
            let token = self.declare_object(origin, ObjectKind::Token, None);
            *self.threads[thread.index()].token.insert(token)
        })
    }

    /// Writes down the requests that are waiting, where the journal lacks them.
    pub fn publish_requests(&mut self) {
        let Some(journal) = &mut self.journal else { return };
        for (thread, book) in self.state.threads().zip(&mut self.threads) {
            if let Some(request) = self.state.request(thread)
                && !std::mem::replace(&mut book.request_in_journal, true)
            {
                journal.append(&Record::Request(OpRecord::new(
                    &self.catalog,
                    request.by(thread),
                    None,
                )));
            }
        }
    }

    pub fn remark(&mut self, remark: Remark) {
        if self.remarks.len() < synscope_model::MOST_REMARKS && !self.remarks.contains(&remark) {
            self.record(|_| Record::Remark(remark.clone()));
            self.remarks.push(remark);
        }
    }

    /// Whether the trace would soon hold more than any reader takes.
    pub fn is_nearly_full(&self) -> bool {
        use synscope_model::{MOST_DECLARATIONS, MOST_EVENTS, MOST_THREADS};
        let threads = self.threads.len();
        // One call can complete a request and all its further parts for every thread.
        self.events + 4 * threads >= MOST_EVENTS
            || threads + 1000 >= MOST_THREADS
            || self.values.len() + threads >= MOST_DECLARATIONS
    }

    pub fn is_recording(&self) -> bool {
        self.journal.is_some()
    }

    pub fn journal_failed(&self) -> bool {
        self.journal.as_ref().is_some_and(Journal::has_failed)
    }

    /// Ends the journal with the outcome. It allocates nothing, so a signal handler may call it.
    pub fn close(&mut self, outcome: &Outcome) -> io::Result<()> {
        self.publish_requests();
        if *outcome != Outcome::Incomplete {
            self.record(|_| Record::Outcome(outcome.clone()));
        }
        self.journal.as_mut().map_or(Ok(()), Journal::close)
    }

    fn record(&mut self, record: impl FnOnce(&Catalog) -> Record<'static>) {
        if let Some(journal) = &mut self.journal {
            journal.append(&record(&self.catalog));
        }
    }
}

fn take_next(counter: &mut u32) -> u32 {
    std::mem::replace(counter, counter.wrapping_add(1))
}

fn add_place(catalog: &mut Catalog, journal: &mut Option<Journal>, place: Place) -> PlaceId {
    let id = catalog.add_place(place);
    if let Some(journal) = journal {
        journal.append(&Record::place(catalog, id));
    }
    id
}
