//! Choosing the runs that try every edge.
//!
//! A program cannot be put back into an earlier state, so a new run has to repeat a whole way from
//! the start. But a program that loops comes back by itself. So a run goes on for as long as an
//! untried edge is near, and few runs are needed.
//!
//! A run finds such an edge without a search. Each state has a guess at its distance from one. The
//! run goes to the neighbour with the lowest guess, and raises the guess of the state that it leaves,
//! so that later runs avoid a dead end. This is Korf's *learning real-time A\**. Now and then
//! all guesses are corrected in one pass, which is far cheaper than a visit to each state.

use super::{
    graph::{EdgeId, Graph, StateId},
    moment::Program,
    tracker::Tracker,
    walker::{Halt, Limit, Walker},
};

/// Starting and unwinding a run costs about as much as this many steps.
pub(super) const COST_OF_A_RUN: usize = 100;

/// In the unbounded bakery, many edges lead from a far state back to the start. Each of them costs a
/// long way out, so the limit on states alone would not end the work in time.
const STEPS_PER_STATE: u64 = 100;

/// Tries edges until none is left. `on_progress` is told the number of states after each run.
pub(super) fn explore(
    walker: &mut Walker,
    program: &mut dyn Program,
    tracker: &mut Tracker,
    on_progress: &mut dyn FnMut(usize),
) -> Result<(), Halt> {
    walker.walk(program, tracker, |_, _| None)?;
    // The states, roughly nearest first. Those before `next` have no untried edge.
    let (mut order, mut next) = (Vec::new(), 0);
    let (mut repeated_steps, mut distances) = (0, Distances::default());
    let mut steps_left = walker.most_states.max(10_000) as u64 * STEPS_PER_STATE;
    loop {
        // A state is often found by a long way. Looking for shorter ways costs a step for each edge.
        if repeated_steps > walker.graph.edge_count() {
            (order, next, repeated_steps) = (walker.graph.shorten_ways(), 0, 0);
        }
        order.extend((order.len()..walker.graph.len()).map(StateId::at));
        let is_open = |&state: &StateId| walker.graph.untried_edge(state).is_some();
        let Some(skipped) = order[next..].iter().position(is_open) else { return Ok(()) };
        next += skipped;
        if steps_left == 0 {
            return Err(Halt::Limit(Limit::Steps));
        }
        let way = walker.graph.way_to(order[next]);
        repeated_steps += way.len() + COST_OF_A_RUN;
        let mut route = Route::after(way, &mut distances);
        walker.walk(program, tracker, |graph, here| {
            steps_left = steps_left.saturating_sub(1);
            route.next(graph, here)
        })?;
        on_progress(walker.graph.len());
    }
}

struct Route<'a> {
    /// Known edges to take first, in reverse.
    way: Vec<EdgeId>,
    distances: &'a mut Distances,
    /// In an endless graph, one run must not use up the whole limit far from the start.
    tries_left: usize,
    /// What a new run would cost. This run gives up when it has spent as much on finding nothing.
    patience: usize,
    steps_in_vain: usize,
}

impl<'a> Route<'a> {
    fn after(mut way: Vec<EdgeId>, distances: &'a mut Distances) -> Self {
        way.reverse();
        let (tries_left, patience) = (256 + 4 * way.len(), COST_OF_A_RUN + way.len());
        Self { way, distances, tries_left, patience, steps_in_vain: 0 }
    }

    fn next(&mut self, graph: &Graph, here: StateId) -> Option<EdgeId> {
        if let Some(edge) = self.way.pop() {
            return Some(edge);
        }
        if let Some(edge) = graph.untried_edge(here) {
            (self.tries_left, self.steps_in_vain) = (self.tries_left.checked_sub(1)?, 0);
            self.distances.note_try(graph, here, edge);
            return Some(edge);
        }
        let best = self.distances.learn(graph, here);
        self.steps_in_vain += 1;
        let steps_in_vain = self.steps_in_vain;
        best.filter(|best| steps_in_vain.max(best.0 as usize) <= self.patience).map(|best| best.1)
    }
}

/// By state: the guess at its distance from an untried edge.
#[derive(Default)]
struct Distances {
    guesses: Vec<u16>,
    /// How many guesses runs have corrected since all were corrected.
    corrections: usize,
}

impl Distances {
    /// A run takes an untried edge. If that was the state's last, the state's guess is now too low.
    fn note_try(&mut self, graph: &Graph, state: StateId, edge: EdgeId) {
        self.guesses.resize(graph.len(), 0);
        self.guesses[state.index()] = u16::from(graph.is_last_edge(state, edge));
    }

    /// Corrects the guess of a state that has no untried edge. Returns it, and the edge to take.
    fn learn(&mut self, graph: &Graph, state: StateId) -> Option<(u16, EdgeId)> {
        /// A step of a real run takes about as long as looking at this many edges in their order.
        const EDGES_PER_STEP: usize = 40;
        self.guesses.resize(graph.len(), 0);
        self.corrections += 1;
        if self.corrections * EDGES_PER_STEP > graph.edge_count() {
            self.corrections = 0;
            for state in (0..graph.len()).rev().map(StateId::at) {
                if graph.untried_edge(state).is_none() {
                    self.correct(graph, state);
                }
            }
        }
        // Even after a pass, which may have changed this state's successors since it came by here.
        self.correct(graph, state)
    }

    fn correct(&mut self, graph: &Graph, state: StateId) -> Option<(u16, EdgeId)> {
        let onward = graph.known_edges(state).filter(|edge| edge.2 != state);
        let by =
            |(edge, _, to): (_, _, StateId)| (self.guesses[to.index()].saturating_add(1), edge);
        let best = onward.map(by).min();
        self.guesses[state.index()] = best.map_or(u16::MAX, |best| best.0);
        best
    }
}
