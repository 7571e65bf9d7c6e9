//! One run's books: what it has declared, the model's state, and the journal that records both.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use rustc_hash::{FxHashMap, FxHashSet};
use synscope_model::{
    Catalog, ConditionId, End, Event, Misuse, ObjectId, ObjectKind, ObjectState, Op, OpRecord,
    Origin, Outcome, PlaceId, Record, Refusal, Request, State, Status, ThreadId, Way,
    words::phrase,
};

use crate::{
    ask::{Answer, Ask, Effect},
    caller::Caller,
    handle::{self, Home},
    os::Journal,
    spin::{Look, Rereads, Spin, Verdict},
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

/// The effect of a request, which lives on the stack of the thread that waits for it.
struct Pending(*mut (dyn FnMut() -> Effect + 'static));

// SAFETY: an effect only touches atomics and moves pointers, and its thread is parked meanwhile.
unsafe impl Send for Pending {}

#[derive(Default)]
struct ThreadBook {
    effect: Option<Pending>,
    operand: u64,
    answer: Answer,
    /// Its timed operation has waited for as long as it would.
    time_is_up: bool,
    spin: Spin,
    /// Its sleeps and yields since its last event.
    rests: u32,
    /// Its `yield` events in a row, with nothing but other threads' yields between them.
    lone_yields: u32,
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
    pub remarks: Vec<String>,
    threads: Vec<ThreadBook>,
    values: Vec<Option<String>>,
    places: FxHashMap<usize, PlaceId>,
    /// The earliest failure by the order of events, which unlike the clock's a replay repeats.
    failure: Option<(usize, Outcome)>,
    /// The number of events at which a cycle of owners was first seen.
    cycle_at: Option<usize>,
    /// The number of the last event that was no yield.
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
        *self.places.entry(caller.address()).or_insert_with(|| {
            let id = self.catalog.add_place(caller.place());
            if let Some(journal) = &mut self.journal {
                journal.append(&Record::place(&self.catalog, id));
            }
            id
        })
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

    /// Decides whether a request is part of a spin. With no operation, the thread is about to end.
    #[inline]
    pub fn screen(
        &mut self,
        thread: ThreadId,
        op: Option<Op>,
        ask: &Ask<'_>,
        foresee: impl FnOnce(&Self, PlaceId) -> Option<Rereads>,
    ) -> Verdict {
        if !self.threads[thread.index()].spin.is_possible() {
            return Verdict::Ask;
        }
        let look = op.map(|op| Look { op, place: self.place(ask.caller), operand: ask.operand });
        let round = look.and_then(|look| self.threads[thread.index()].spin.round_before(look));
        if let Some((round, rereads)) =
            round.and_then(|round| Some((round, foresee(self, look?.place)?)))
        {
            self.threads[thread.index()].spin.go_quiet(round, rereads, ask.caller);
        }
        let book = &mut self.threads[thread.index()];
        book.rests = 0;
        book.spin.judge(look, self.state.change_for(thread).is_some())
    }

    pub fn may_spin_soon(&self, thread: ThreadId) -> bool {
        self.threads[thread.index()].spin.is_near()
    }

    /// Notes a sleep that takes no time. Returns whether the thread seems to do nothing else.
    pub fn rest(&mut self, thread: ThreadId) -> bool {
        const MOST_RESTS: u32 = 1000;
        let rests = &mut self.threads[thread.index()].rests;
        *rests = (*rests + 1) % MOST_RESTS;
        *rests == 0
    }

    /// What a thread that polls plain memory asks for: the others' turn, or in the end a write.
    pub fn giving_way(&self, thread: ThreadId) -> Op {
        const MOST_LONE_YIELDS: u32 = 2;
        let book = &self.threads[thread.index()];
        if book.lone_yields < MOST_LONE_YIELDS || book.last_step < self.last_progress {
            Op::Yield
        } else {
            Op::Spin(0)
        }
    }

    /// Notes a request, or says why it can never be granted.
    ///
    /// # Safety
    ///
    /// The caller must keep the effect's borrows until the request has completed, or until the
    /// ledger is frozen.
    pub unsafe fn ask(
        &mut self,
        thread: ThreadId,
        op: Op,
        ask: &mut Ask<'_>,
    ) -> Result<(), String> {
        if let Err(Refusal::Illegal(misuse)) = self.state.check(&self.catalog, thread, op) {
            return Err(self.misuse(thread, op, misuse));
        }
        let place = self.place(ask.caller);
        self.state.ask(thread, Request { op, place });
        let book = &mut self.threads[thread.index()];
        book.effect =
            ask.effect.as_deref_mut().map(|effect| {
                // SAFETY: only the lifetime changes, for which the caller vouches.
                Pending(unsafe {
                    std::mem::transmute::<
                        *mut (dyn FnMut() -> Effect + '_),
                        *mut dyn FnMut() -> Effect,
                    >(effect)
                })
            });
        (book.value, book.operand, book.answer) =
            (ask.value.take(), ask.operand, Answer::default());
        (book.time_is_up, book.rests) = (false, 0);
        Ok(())
    }

    /// How the thread's last operation ended.
    pub fn answer(&self, thread: ThreadId) -> Answer {
        self.threads[thread.index()].answer
    }

    pub fn end_patience(&mut self, thread: ThreadId) {
        self.threads[thread.index()].time_is_up = true;
    }

    /// The thread's event, if it is ready and not still waiting for its time to be up.
    #[inline]
    pub fn due(&self, thread: ThreadId) -> Option<Event> {
        self.state.ready(thread).filter(|&event| {
            !self.state.is_reluctant(event) || self.threads[thread.index()].time_is_up
        })
    }

    #[cold]
    fn misuse(&self, thread: ThreadId, op: Op, misuse: Misuse) -> String {
        let who = &self.catalog.names()[thread];
        format!("{who} cannot {}: {misuse}", phrase::action(&self.catalog, op))
    }

    /// Completes a ready request. Returns the object's text if the event changed it.
    pub fn complete(&mut self, mut event: Event) -> Option<&str> {
        let book = &mut self.threads[event.thread.index()];
        if let Some(Pending(effect)) = book.effect.take() {
            // SAFETY: the request has not completed, so whoever called `ask` still keeps it alive.
            let Effect { bits, is_change, text } = unsafe { (*effect)() };
            (book.answer.bits, book.value) = (bits, text);
            if !is_change && matches!(event.op, Op::Update(_)) {
                event.way = Way::Unchanged;
            }
        }
        self.state.complete(event);
        // Where any thread may unlock, one from outside can break a cycle of owners.
        if self.cycle_at.is_some()
            && matches!(event.op, Op::Free(_))
            && self.state.certain_cycle().is_none()
        {
            self.cycle_at = None;
            self.failure.take_if(|failure| failure.1 == Outcome::Deadlock);
        }
        match (event.op, event.op.object().map(|object| &self.state[object])) {
            (Op::Peek(_), Some(semaphore @ ObjectState::Semaphore(_))) => {
                book.answer.bits = semaphore.level()
            }
            (Op::Accept(..), Some(ObjectState::Rendezvous(server))) => {
                book.answer.bits = server.last_port().0.into()
            }
            _ => {}
        }
        if event.way != Way::Plain {
            book.answer.way = event.way;
        }
        match event.is_idle() {
            true => book.spin.note(
                Look { op: event.op, place: event.place, operand: book.operand },
                book.answer,
            ),
            false => book.spin.reset(),
        }
        book.lone_yields =
            if book.last_step >= self.last_progress { book.lone_yields + 1 } else { 0 };
        if event.op != Op::Yield {
            (book.lone_yields, self.last_progress) = (0, self.events + 1);
        }
        book.request_in_journal = false;
        // The text that a wait brings is its mutex's, which the next event gives up.
        let value =
            book.value.take_if(|_| !matches!(event.op, Op::Cond(synscope_model::Phase::Wait, ..)));
        self.events += 1;
        for thread in event.set_running() {
            self.threads[thread.index()].last_step = self.events;
        }
        let changed = event.op.object().zip(value).and_then(|(object, value)| {
            let is_message = matches!(self.catalog[object].kind, ObjectKind::Channel { .. });
            let known = &mut self.values[object.index()];
            (is_message || known.as_ref() != Some(&value)).then(|| known.insert(value).as_str())
        });
        match (&mut self.journal, changed) {
            (Some(journal), None) => journal.append_plain(&self.catalog, event),
            (Some(journal), _) => {
                journal.append(&Record::Event(OpRecord::new(&self.catalog, event, changed)))
            }
            (None, _) => {}
        }
        changed
    }

    pub fn end(&mut self, thread: ThreadId, how: End) {
        if matches!(how, End::Panicked { .. }) && self.fail(self.last_step(thread), Outcome::Panic)
        {
            self.culprit = Some(how.clone());
        }
        if matches!(how, End::Crashed { .. }) && self.failure.is_none() {
            self.culprit = Some(how.clone());
        }
        self.state.end(thread, how.life());
        self.record(|_| Record::End { thread, how });
    }

    pub fn last_step(&self, thread: ThreadId) -> usize {
        self.threads[thread.index()].last_step
    }

    /// Looks for a cycle of owners through a thread that has just blocked. Returns whether it is
    /// the run's first.
    pub fn note_cycle(&mut self, thread: ThreadId) -> bool {
        if self.cycle_at.is_some() || !matches!(self.state.status(thread), Status::Blocked(..)) {
            return false;
        }
        let Some(cycle) = self.state.owner_cycle(thread) else { return false };
        let closed_at = cycle.iter().map(|&member| self.last_step(member)).max().unwrap_or(0);
        self.fail(closed_at, Outcome::Deadlock);
        self.cycle_at = Some(self.events);
        true
    }

    pub fn has_cycle(&self) -> bool {
        self.cycle_at.is_some()
    }

    /// Whether the threads outside a cycle of owners have had their time to finish. They may loop
    /// for ever, and the run has failed whatever they do.
    pub fn has_outlived_cycle(&self) -> bool {
        const GRACE_EVENTS: usize = 10_000;
        self.cycle_at.is_some_and(|at| self.events >= at + GRACE_EVENTS)
    }

    /// Returns whether it is the earliest so far.
    fn fail(&mut self, at: usize, outcome: Outcome) -> bool {
        let is_first = self.failure.as_ref().is_none_or(|earlier| at < earlier.0);
        if is_first {
            self.failure = Some((at, outcome));
        }
        is_first
    }

    /// The run's first failure, or `otherwise`.
    pub fn failure_or(&self, otherwise: Outcome) -> Outcome {
        self.failure.as_ref().map_or(otherwise, |failure| failure.1.clone())
    }

    /// The outcome of a run in which no thread can go on.
    pub fn verdict(&self) -> Outcome {
        self.failure_or(match self.state.is_stuck() {
            true if self.state.is_livelocked() => Outcome::Livelock,
            true => Outcome::Deadlock,
            false => Outcome::Completed,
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

    pub fn remark(&mut self, remark: &str) {
        if self.remarks.len() < synscope_model::MOST_REMARKS
            && !self.remarks.iter().any(|known| known == remark)
        {
            self.remarks.push(remark.to_owned());
            self.record(|_| Record::Remark(remark.to_owned()));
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
