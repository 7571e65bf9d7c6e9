//! One execution of the program: what it has declared, the model's state, and the record of both.
//!
//! Every host keeps one [`Execution`] for a run. A thread's request goes through three calls:
//! [`screen`](Execution::screen) for spinning, [`ask`](Execution::ask) to note it, and
//! [`complete`](Execution::complete) once the host has given it a permit.

mod clock;
mod deadline;
mod failure;
pub(crate) mod mutant;
mod outside;
mod recorder;
mod recycling;
mod requests;
mod stalls;
mod thread;
mod tracking;
pub(crate) mod unchanged;

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use failure::Failures;
use outside::OutsideObjects;
pub(crate) use outside::{Home, next_serial};
use recorder::Recorder;
pub(crate) use recycling::Lease;
use recycling::Recycler;
pub(crate) use stalls::{Outlook, Response};
use synscope_model::{
    Catalog, ConditionId, ObjectId, ObjectKind, OpRecord, Origin, Outcome, PlaceId, Record, Remark,
    State, SyncOrder, ThreadId, liveness::Tracker, search::Reduction,
};
use thread::ThreadState;
use unchanged::Unchanged;

use super::{Caller, Journal, stand_in_orders};

/// Tells apart the runs of one process.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RunId(u64);

impl RunId {
    fn next() -> Self {
        static RUNS: AtomicU64 = AtomicU64::new(0);
        Self(RUNS.fetch_add(1, Ordering::Relaxed))
    }
}

pub(crate) struct Execution {
    pub run: RunId,
    pub catalog: Catalog,
    pub state: State,
    /// How many events have completed.
    pub events: usize,
    pub outside: OutsideObjects,
    pub failures: Failures,
    /// The run is over, and its threads are being unwound. Their operations are no longer events.
    pub is_frozen: bool,
    /// Whether it is a Rust program's run on real threads, and part of a search.
    pub is_scripted: bool,
    /// Kept only for a program that reports its accesses of memory.
    pub sync_order: Option<Box<SyncOrder>>,
    /// That of the search which the run belongs to.
    pub reduction: Option<Reduction>,
    /// Kept only for a program that is built with the stand-in for `std`.
    pub unchanged: Option<Box<Unchanged>>,
    /// Kept only while a reachability graph is built.
    pub tracker: Option<Box<Tracker>>,
    dropped_locks: Vec<mutant::DroppedLock>,
    recycler: Option<Recycler>,
    threads: Vec<ThreadState>,
    recorder: Recorder,
    /// Grows whenever something happens that may end a stalled thread's wait.
    progress: u64,
    has_stalled: bool,
}

impl Execution {
    /// An execution in which only the main thread exists.
    pub fn new(journal: Option<Journal>, caller: Caller) -> Self {
        let mut execution = Self {
            run: RunId::next(),
            catalog: Catalog::default(),
            state: State::default(),
            events: 0,
            outside: OutsideObjects::new(),
            failures: Failures::default(),
            is_frozen: false,
            is_scripted: false,
            sync_order: None,
            reduction: None,
            unchanged: None,
            tracker: None,
            dropped_locks: Vec::new(),
            recycler: None,
            threads: Vec::new(),
            recorder: Recorder::new(journal),
            progress: 0,
            has_stalled: false,
        };
        execution.declare_thread(None, Some("main".into()), caller);
        execution.obey_stand_in_orders();
        execution
    }

    /// Makes this the execution of a new run with no journal. It keeps its memory, since a search
    /// starts over some 100,000 times a second.
    pub fn start_over(&mut self, caller: Caller) {
        let main = self.catalog[ThreadId::MAIN].origin.name.clone();
        self.catalog.start_over();
        self.state.start_over();
        self.outside.start_over();
        self.recorder.start_over();
        self.threads.clear();
        self.dropped_locks.clear();
        self.failures = Failures::new(self.failures.joined_panics);
        (self.run, self.events, self.has_stalled) = (RunId::next(), 0, false);
        (self.is_frozen, self.sync_order) = (false, None);
        self.declare_thread(None, main, caller);
        self.obey_stand_in_orders();
    }

    fn obey_stand_in_orders(&mut self) {
        if let Some(orders) = stand_in_orders::get() {
            self.unchanged = Some(Box::default());
            orders.remarks.iter().for_each(|remark| self.remark(remark.clone()));
        }
    }

    /// Whether the program itself has named the thread, and not just its source.
    pub fn has_own_name(&self, thread: ThreadId) -> bool {
        !self.threads[thread.index()].is_named_after_source
    }

    pub fn mark_named_after_source(&mut self, thread: ThreadId) {
        self.threads[thread.index()].is_named_after_source = true;
    }

    /// Opens or closes a group of interchangeable threads. Returns the group that was open.
    pub fn swap_twins(
        &mut self,
        parent: ThreadId,
        twins: Option<Option<ThreadId>>,
    ) -> Option<Option<ThreadId>> {
        std::mem::replace(&mut self.threads[parent.index()].twins, twins)
    }

    #[inline(always)]
    pub fn place(&mut self, caller: Caller) -> PlaceId {
        self.recorder.place(&mut self.catalog, caller)
    }

    /// As `place`, for a place that a trace gives.
    #[cfg(feature = "foreign")]
    pub fn recorded_place(&mut self, place: synscope_model::Place) -> PlaceId {
        match self.catalog.places().iter().position(|known| *known == place) {
            Some(index) => PlaceId::at(index),
            None => self.recorder.add_place(&mut self.catalog, place),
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
        self.threads.push(ThreadState::default());
        self.state.grow(&self.catalog);
        self.record(|catalog| Record::thread(catalog, id));
        self.recycle_for_thread(id)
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
        let kind =
            mutant::MUTATION.get().map_or(kind, |it| it.kind_of(&self.catalog, &origin, kind));
        let id = self.catalog.add_object(origin, kind);
        self.state.grow(&self.catalog);
        self.record(|catalog| Record::object(catalog, id, value.as_deref()));
        if let Some(free) = self.recycle_for_object() {
            return free;
        }
        if let Some(tracker) = &mut self.tracker {
            tracker.declare(&self.catalog, id, value.as_deref());
        }
        self.recorder.add_object(value);
        id
    }

    /// Its maker is unknown, so its source line stands in: that too is the same in every run.
    pub fn declare_without_maker(
        &mut self,
        name: Option<Arc<str>>,
        caller: Caller,
        kind: ObjectKind,
        value: Option<String>,
    ) -> ObjectId {
        let place = self.place(caller);
        let line = self.catalog[place].line;
        let birth = (line << 16)
            .wrapping_add(take_next(self.outside.made_on_line.entry(line).or_default()));
        self.declare_object(Origin { name, parent: None, birth, place, twin: None }, kind, value)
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
        self.recorder.release();
        for (thread, own) in self.state.threads().zip(&mut self.threads) {
            if let Some(request) = self.state.request(thread)
                && self.recorder.is_recording()
                && !std::mem::replace(&mut own.request.is_in_journal, true)
            {
                let request = request.by(thread);
                self.recorder
                    .append(|| Record::Request(OpRecord::new(&self.catalog, request, None)));
            }
        }
    }

    pub fn remark(&mut self, remark: Remark) {
        self.recorder.remark(remark);
    }

    pub fn remarks(&self) -> &Vec<Remark> {
        &self.recorder.remarks
    }

    /// Whether the trace would soon hold more than any reader takes, after this many further events.
    pub fn is_full_within(&self, events: usize) -> bool {
        use synscope_model::{MOST_DECLARATIONS, MOST_EVENTS, MOST_THREADS};
        let threads = self.threads.len();
        // One call can complete a request and all its further parts for every thread.
        self.events + events + 4 * threads >= MOST_EVENTS
            || threads + 1000 >= MOST_THREADS
            || self.catalog.objects().len() + threads >= MOST_DECLARATIONS
    }

    pub fn is_recording(&self) -> bool {
        self.recorder.is_recording()
    }

    /// The journal, with every event so far in it, and what its lines refer to.
    #[cfg(feature = "foreign")]
    pub fn journal(&mut self) -> Option<(&mut Journal, &Catalog)> {
        Some((self.recorder.journal()?, &self.catalog))
    }

    pub fn journal_failed(&self) -> bool {
        self.recorder.has_failed()
    }

    /// Ends the journal with the outcome.
    pub fn close(&mut self, outcome: &Outcome) -> io::Result<()> {
        self.publish_requests();
        if *outcome != Outcome::Incomplete {
            self.record(|_| Record::Outcome(outcome.clone()));
        }
        self.recorder.close()
    }

    fn record(&mut self, record: impl FnOnce(&Catalog) -> Record<'static>) {
        self.recorder.append(|| record(&self.catalog));
    }
}

fn take_next(counter: &mut u32) -> u32 {
    std::mem::replace(counter, counter.wrapping_add(1))
}
