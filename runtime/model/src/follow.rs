//! Replay: checking a live run against a recorded trace, one step at a time.
//!
//! The trace is the *plan*. At each step the [`Follower`] finds the live thread that stands for
//! the plan's next thread, and checks that this thread asks for the same operation. If it does
//! not, the run has *diverged*.
//!
//! Ids cannot be compared directly, because they are given out in the order of creation, and that
//! order can differ between runs. So an id of the plan is paired with a live id when both are
//! first used, and must keep that partner.
//!
//! ```text
//! plan:  thread 1 locks object 0    thread 1 locks object 1
//! live:  thread 1 locks object 1    thread 1 locks object 1
//! ```
//!
//! The first step pairs the plan's object 0 with live object 1. The second step diverges, because
//! live object 1 already has a partner.

use std::{collections::HashMap, hash::Hash};

use crate::{
    Catalog, ConditionId, Divergence, Event, EventId, ObjectId, ObjectKind, Op, Origin, Place,
    State, Status, ThreadId, Trace, Way, phrase,
};

/// A one-to-one match between the trace's ids and the live run's, made at first use. That holds
/// even for an object in a lazy static, which a different thread may create in each run.
#[derive(Debug)]
struct Pairing<Id> {
    live_of: Vec<Option<Id>>,
    planned_of: HashMap<Id, usize>,
}

impl<Id> Default for Pairing<Id> {
    fn default() -> Self {
        Self { live_of: Vec::new(), planned_of: HashMap::new() }
    }
}

impl<Id: Copy + Eq + Hash> Pairing<Id> {
    fn live(&self, planned: usize) -> Option<Id> {
        self.live_of.get(planned).copied().flatten()
    }

    fn pair(&mut self, planned: usize, live: Id, alike: impl FnOnce() -> bool) -> bool {
        if let Some(paired) = self.live(planned) {
            return paired == live;
        }
        if self.planned_of.contains_key(&live) || !alike() {
            return false;
        }
        self.live_of.resize(self.live_of.len().max(planned + 1), None);
        self.live_of[planned] = Some(live);
        self.planned_of.insert(live, planned);
        true
    }
}

fn same_name(planned: &Origin, live: &Origin) -> bool {
    planned.name.is_none() || live.name.is_none() || planned.name == live.name
}

/// Whether both are absent, or both are there and agree.
fn both<A>(planned: Option<A>, live: Option<A>, agree: impl FnOnce(A, A) -> bool) -> bool {
    match (planned, live) {
        (Some(planned), Some(live)) => agree(planned, live),
        (planned, live) => planned.is_none() && live.is_none(),
    }
}

/// Says which live thread must go next. A source line that has moved is no mismatch.
#[derive(Debug)]
pub struct Follower {
    plan: Trace,
    threads: Pairing<ThreadId>,
    objects: Pairing<ObjectId>,
    conditions: Pairing<ConditionId>,
}

impl Follower {
    pub fn new(plan: Trace) -> Self {
        let mut threads = Pairing::default();
        threads.pair(ThreadId::MAIN.index(), ThreadId::MAIN, || true);
        Self { plan, threads, objects: Pairing::default(), conditions: Pairing::default() }
    }

    pub fn plan(&self) -> &Trace {
        &self.plan
    }

    /// The live thread that stands for one of the trace's, once it has been spawned.
    pub fn live_thread(&self, planned: ThreadId) -> Option<ThreadId> {
        self.threads.live(planned.index())
    }

    /// The live object that stands for one of the trace's, once it has been used.
    pub fn live_object(&self, planned: ObjectId) -> Option<ObjectId> {
        self.objects.live(planned.index())
    }

    /// The live event that repeats the trace's event `id`.
    pub fn repeat(
        &mut self,
        id: EventId,
        catalog: &Catalog,
        state: &State,
    ) -> Result<Event, Box<Divergence>> {
        let planned = self.plan[id];
        let thread = self.live_thread(planned.thread);
        match thread.and_then(|thread| state.ready(thread)) {
            Some(live)
                if self.matches(planned, live, catalog)
                    && let Some(live) = self.in_way_of(planned, live, state) =>
            {
                Ok(live)
            }
            _ => {
                let (actual, actual_at) = match thread {
                    Some(thread) => doing(catalog, state, thread),
                    None => ("that thread was never spawned".to_owned(), None),
                };
                Err(divergence(&self.plan, id.index(), actual, actual_at))
            }
        }
    }

    /// The divergence of a thread that can still go on where the trace says that nothing can.
    pub fn overrun(&self, catalog: &Catalog, state: &State, thread: ThreadId) -> Box<Divergence> {
        let (actual, actual_at) = doing(catalog, state, thread);
        divergence(&self.plan, self.plan.len(), actual, actual_at)
    }

    /// At the trace's end: the divergence of a thread whose request is not the one that the trace
    /// left it with.
    pub fn stray(&mut self, catalog: &Catalog, state: &State) -> Option<Box<Divergence>> {
        for planned in self.plan.catalog().threads() {
            let Some(thread) = self.live_thread(planned) else { continue };
            let Some(request) = state.request(thread) else { continue };
            let expected = self.plan.pending(planned).map(|pending| pending.by(planned));
            let as_recorded = match expected {
                Some(expected) => self.matches(expected, request.by(thread), catalog),
                None => self.plan.thread(planned).end.is_none(),
            };
            if !as_recorded {
                let mut found = self.overrun(catalog, state, thread);
                let who = &self.plan.names()[planned];
                found.expected = match expected {
                    Some(expected) => phrase::asks(self.plan.catalog(), expected),
                    None => format!("{who} ends"),
                };
                found.expected_at = expected.map(|event| self.plan.catalog()[event.place].clone());
                return Some(found);
            }
        }
        None
    }

    /// Whether the trace shows where a thread gets to after the step that ends at `position`. If
    /// not, its own code may end the process or never return, and has to wait for the trace's end.
    pub fn knows_next_stop(&self, planned: ThreadId, position: usize) -> bool {
        let log = self.plan.thread(planned);
        log.events.last().is_some_and(|last| last.index() >= position)
            || self.plan.pending(planned).is_some()
            || log.end.as_ref().is_some_and(|end| end.death().is_none())
    }

    /// The live event with the choice that the trace made, if it ends as the trace's did.
    fn in_way_of(&self, planned: Event, live: Event, state: &State) -> Option<Event> {
        let way = match planned.way {
            Way::Woke(waiter) => Way::Woke(self.live_thread(waiter)?),
            Way::With(partner) => Way::With(self.live_thread(partner)?),
            // The program's data decides whether an update changes the value, not the scheduler.
            Way::Unchanged => Way::Plain,
            way @ (Way::Plain
            | Way::GaveUp
            | Way::NotInitialised
            | Way::Closed
            | Way::Leader
            | Way::Spurious
            | Way::Queued
            | Way::Destroyed
            | Way::Interrupted
            | Way::Lost
            | Way::Duplicated
            | Way::Drew(_)) => way,
        };
        Some(Event { way, ..live }).filter(|&event| event == live || state.allows_way(event))
    }

    fn planned_thread(&self, live: ThreadId) -> Option<ThreadId> {
        self.plan.catalog().threads().nth(*self.threads.planned_of.get(&live)?)
    }

    /// Whether, in the trace, the next thing that a live thread does is to end.
    pub fn foresees_end(&self, thread: ThreadId, state: &State) -> bool {
        self.planned_thread(thread).map(|planned| self.plan.thread(planned)).is_some_and(|log| {
            log.end.is_some() && log.events.len() == state.completed(thread) as usize
        })
    }

    /// The operation that the trace has next for a live thread.
    pub fn foresee(&self, thread: ThreadId, state: &State) -> Option<Op> {
        let planned = self.planned_thread(thread)?;
        let done = state.completed(thread) as usize;
        match self.plan.thread(planned).events.get(done) {
            Some(&event) => Some(self.plan[event].op),
            None => self
                .plan
                .pending(planned)
                .filter(|_| done == self.plan.thread(planned).events.len())
                .map(|request| request.op),
        }
    }

    /// Where the trace first saw the object of this kind that a live thread is about to use.
    pub fn foresee_origin(
        &self,
        thread: ThreadId,
        state: &State,
        kind: ObjectKind,
    ) -> Option<&Place> {
        let (next, plan) = (self.foresee(thread, state)?, self.plan.catalog());
        let mut objects = [next.object(), next.second_object()].into_iter().flatten();
        let object = objects.find(|&object| plan[object].kind == kind)?;
        Some(&plan[plan[object].origin.place])
    }

    fn matches(&mut self, planned: Event, live: Event, catalog: &Catalog) -> bool {
        let (plan, planned, live) = (self.plan.catalog(), planned.op, live.op);
        let mut same_object = |a: ObjectId, b: ObjectId| {
            self.objects.pair(a.index(), b, || same_name(&plan[a].origin, &catalog[b].origin))
        };
        // The number of an `awaitTermination` only guides a search, and older traces lack it.
        let number =
            |op: Op| op.number().filter(|_| op.method() != Some(crate::Method::AwaitTermination));
        let details =
            |op: Op| (op.kind(), op.method(), op.patience(), op.port(), op.ports(), number(op));
        details(planned) == details(live)
            && both(planned.text(), live.text(), |a, b| plan[a] == catalog[b])
            && both(planned.object(), live.object(), &mut same_object)
            && both(planned.second_object(), live.second_object(), &mut same_object)
            && both(planned.condition(), live.condition(), |a, b| {
                self.conditions
                    .pair(a.index(), b, || same_name(&plan[a].origin, &catalog[b].origin))
            })
            && both(planned.other_thread(), live.other_thread(), |a, b| {
                self.threads.pair(a.index(), b, || same_name(&plan[a].origin, &catalog[b].origin))
            })
    }
}

fn doing(catalog: &Catalog, state: &State, thread: ThreadId) -> (String, Option<Place>) {
    let who = &catalog.names()[thread];
    let text = match state.status(thread) {
        Status::Ready(request) => phrase::asks(catalog, request.by(thread)),
        Status::Blocked(request, obstacle) => format!(
            "{}, but {}",
            phrase::asks(catalog, request.by(thread)),
            phrase::obstacle(catalog, state, request.op, obstacle)
        ),
        Status::Unborn | Status::Running => format!("{who} has not asked for anything"),
        Status::Returned => format!("{who} has ended"),
        Status::Panicked => format!("{who} has panicked"),
    };
    (text, state.request(thread).map(|request| catalog[request.place].clone()))
}

/// The divergence of a run that did `actual` where `plan` goes on from `position`.
pub fn divergence(
    plan: &Trace,
    position: usize,
    actual: String,
    actual_at: Option<Place>,
) -> Box<Divergence> {
    let planned = plan.events().get(position);
    let expected = match planned {
        Some(&event) => phrase::asks(plan.catalog(), event),
        None => format!("the end of the run ({})", plan.outcome().name()),
    };
    let expected_at = planned.map(|event| plan.catalog()[event.place].clone());
    Box::new(Divergence { event: position + 1, expected, expected_at, actual, actual_at })
}
