//! Leads real runs through the graph, and adds the states and edges that they find.

use std::{collections::BTreeSet, time::Instant};

use rustc_hash::FxHashMap;

use super::{
    graph::{Edge, EdgeId, Graph, Situation, Slot, StateId, Threads},
    moment::{Moment, Program},
    picture::{Picture, PictureState},
    report::{Limits, Unmappable},
    tracker::{Departure, Surprise, Tracker},
};
use crate::{
    Event, Key, Op, Remark, Status, ThreadId, phrase,
    search::{Cause, Step},
};

/// Why a run could not go where it was led.
#[derive(Debug)]
pub(super) enum Halt {
    Surprise(Surprise),
    Limit(Limit),
    Unmappable(Unmappable),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Limit {
    States,
    /// The runs have spent too many steps on getting back to untried edges.
    Steps,
    Time,
}

/// What the program does that a pass has to assume something about.
#[derive(Default)]
pub(super) struct Habits {
    pub has_weak_orderings: bool,
    pub may_wake_spuriously: bool,
    pub waits_in_queues: bool,
    pub has_progress: bool,
}

pub(super) struct Walker {
    pub graph: Graph,
    ids: FxHashMap<u128, StateId>,
    /// By state. Most steps take a known edge, and this checks them faster than `ids` could.
    digests: Vec<u128>,
    /// By slot.
    pub threads: Vec<(Key, String)>,
    /// The states in which a run has failed, by the cause.
    pub failures: Vec<(Cause, Vec<StateId>)>,
    pub habits: Habits,
    pub remarks: BTreeSet<Remark>,
    /// Words for the first states and their edges, in case the graph stays small.
    pub descriptions: Vec<PictureState>,
    pub labels: Vec<String>,
    pub most_states: usize,
    /// It holds only for new edges, so that what was found can still be checked afterwards.
    deadline: Option<Instant>,
}

impl Walker {
    pub fn new(limits: Limits, deadline: Option<Instant>) -> Self {
        Self {
            graph: Graph::default(),
            ids: FxHashMap::default(),
            digests: Vec::new(),
            threads: Vec::new(),
            failures: Vec::new(),
            habits: Habits::default(),
            remarks: BTreeSet::new(),
            descriptions: Vec::new(),
            labels: Vec::new(),
            most_states: limits.states.clamp(1, Limits::MOST_STATES),
            deadline,
        }
    }

    /// Makes one run. In each state `route` names the edge to take, or ends the run.
    pub fn walk(
        &mut self,
        program: &mut dyn Program,
        tracker: &mut Tracker,
        mut route: impl FnMut(&Graph, StateId) -> Option<EdgeId>,
    ) -> Result<(), Halt> {
        let (mut last, mut halt) = (None, None);
        let mut step = |moment: &Moment<'_>| {
            let here = self.arrive(last, moment)?;
            let Some(edge) = route(&self.graph, here) else { return Ok(None) };
            let event = self.event_of(edge, moment)?;
            last = Some((here, edge, event.thread));
            Ok(Some(event))
        };
        tracker.begin_run();
        let remarks = program.run(tracker, &mut |moment| {
            step(moment).unwrap_or_else(|reason| {
                halt = Some(reason);
                None
            })
        });
        let remarks =
            remarks.map_err(|why| Halt::Unmappable(Unmappable::CannotRerun(why.to_string())))?;
        self.remarks.extend(remarks);
        halt.map_or(Ok(()), Err)
    }

    pub fn steps(&self, edges: &[EdgeId]) -> Vec<Step> {
        let step = |edge: &Edge| edge.step(self.threads[edge.thread.index()].0);
        edges.iter().map(|&edge| step(&self.graph[edge])).collect()
    }

    /// Finds the state that a run has come to by an edge, or adds it.
    fn arrive(
        &mut self,
        last: Option<(StateId, EdgeId, ThreadId)>,
        moment: &Moment<'_>,
    ) -> Result<StateId, Halt> {
        if let Some(surprise) = &moment.tracker.surprise {
            return Err(Halt::Surprise(surprise.clone()));
        }
        let digest = moment.tracker.digest(moment.catalog, moment.state);
        let expected = match last {
            Some((_, edge, _)) => self.graph[edge].target,
            None => (self.graph.len() > 0).then_some(Graph::START),
        };
        if let Some(expected) = expected {
            return if self.digests[expected.index()] == digest {
                Ok(expected)
            } else {
                Err(two_results())
            };
        }
        let here = match self.ids.get(&digest) {
            Some(&known) => known,
            None => {
                let new = self.add_state(last.map(|last| (last.0, last.1)), moment)?;
                self.ids.insert(digest, new);
                self.digests.push(digest);
                new
            }
        };
        if let Some((from, edge, thread)) = last {
            let (fold, begins_round) = moment.tracker.last_step(thread);
            let edge = Edge { target: Some(here), fold, begins_round, ..self.graph[edge] };
            self.graph.settle_edge(from, edge);
        }
        Ok(here)
    }

    fn add_state(
        &mut self,
        via: Option<(StateId, EdgeId)>,
        moment: &Moment<'_>,
    ) -> Result<StateId, Halt> {
        let is_late = || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        if self.graph.len() >= self.most_states {
            return Err(Halt::Limit(Limit::States));
        } else if via.is_some() && self.graph.len().is_multiple_of(64) && is_late() {
            return Err(Halt::Limit(Limit::Time));
        }
        let slots = self.slots(moment)?;
        let (situation, events) = self.survey(moment, &slots)?;
        if self.graph.len() < Picture::MOST_STATES {
            self.descriptions.push(moment.describe(&slots));
            self.labels.extend(events.iter().map(|&event| label(moment, event)));
        }
        let edges = events.iter().map(|&event| {
            let Step { check, pick, .. } = Step::of(moment.catalog, moment.state, event);
            let thread = slots[event.thread.index()];
            Edge { target: None, thread, check, pick, fold: None, begins_round: false }
        });
        let id = self.graph.add_state(situation, via, edges);
        if let Some(cause) = moment.failure() {
            match self.failures.iter_mut().find(|failure| failure.0 == cause) {
                Some(failure) => failure.1.push(id),
                None => self.failures.push((cause, vec![id])),
            }
        }
        Ok(id)
    }

    /// The slot of each of this run's threads.
    fn slots(&mut self, moment: &Moment<'_>) -> Result<Vec<Slot>, Halt> {
        let (catalog, known) = (moment.catalog, self.threads.len());
        let mut slot_of = |thread: ThreadId| {
            let key = catalog[thread].key;
            Slot::at(self.threads.iter().position(|own| own.0 == key).unwrap_or_else(|| {
                self.threads.push((key, String::new()));
                self.threads.len() - 1
            }))
        };
        let slots: Vec<_> = catalog.threads().map(&mut slot_of).collect();
        if self.threads.len() > Threads::MOST {
            return Err(Halt::Unmappable(Unmappable::TooManyThreads(Threads::MOST)));
        }
        // A new thread can change the names of the others, which must all differ.
        let has_grown = self.threads.len() > known;
        for thread in catalog.threads().filter(|_| has_grown) {
            self.threads[slots[thread.index()].index()].1 = catalog.names()[thread].to_string();
        }
        Ok(slots)
    }

    /// What the threads are about to do, and every event that can come next.
    fn survey(
        &mut self,
        moment: &Moment<'_>,
        slots: &[Slot],
    ) -> Result<(Situation, Vec<Event>), Halt> {
        /// More edges than this for each state would not fit in the memory that the limit promises.
        const EDGES_PER_STATE: usize = 10;
        let (state, mut situation, mut events) = (moment.state, Situation::default(), Vec::new());
        for thread in state.threads().filter(|_| moment.outcome.is_none()) {
            let own = Threads::only(slots[thread.index()]);
            let request = match state.status(thread) {
                Status::Ready(request) => request,
                Status::Blocked(request, _) if !moment.is_bystander(thread) => request,
                Status::Blocked(..)
                | Status::Unborn
                | Status::Running
                | Status::Returned
                | Status::Panicked => continue,
            };
            let is_overtakable = moment.can_be_overtaken(request.op);
            situation.overtakable |= if is_overtakable { own } else { Threads::NONE };
            situation.progressing |= if request.op == Op::Progress { own } else { Threads::NONE };
            self.habits.has_progress |= request.op == Op::Progress;
            let Some(event) = state.ready(thread) else {
                situation.blocked |= own;
                self.habits.waits_in_queues |= request.op.lines_up() && !is_overtakable;
                continue;
            };
            situation.ready |= own;
            self.habits.has_weak_orderings |= event.is_weakly_ordered();
            self.habits.may_wake_spuriously |= event.can_be_spurious();
            let choices = if event.can_be_spurious() { 1 } else { state.choices(event) };
            if self.graph.edge_count() + choices as usize > EDGES_PER_STATE * self.most_states {
                return Err(Halt::Limit(Limit::States));
            }
            events.extend((0..choices).filter_map(|pick| state.picking(event, pick)));
        }
        Ok((situation, events))
    }

    fn event_of(&self, edge: EdgeId, moment: &Moment<'_>) -> Result<Event, Halt> {
        let (edge, state) = (&self.graph[edge], moment.state);
        let thread = moment.catalog.thread_with(self.threads[edge.thread.index()].0);
        thread
            .and_then(|thread| state.picking(state.ready(thread)?, edge.pick))
            .ok_or_else(two_results)
    }
}

fn label(moment: &Moment<'_>, event: Event) -> String {
    let (catalog, op) = (moment.catalog, event.op);
    let label = format!("{} {}", phrase::label(catalog, op), phrase::operand(catalog, op));
    let label = label.trim_end().to_owned();
    match phrase::way(moment.catalog, event) {
        Some(way) => format!("{label} ({way})"),
        None => label,
    }
}

fn two_results() -> Halt {
    let description = "the same step from the same state led to two different states".to_owned();
    Halt::Surprise(Surprise::Departure(Departure {
        thread: None,
        suspects: Vec::new(),
        description,
    }))
}
