//! The scheduling policy: which thread goes next where no trace says.
//!
//! A script's steps come first. After them the choice is fair, uniformly random, or by PCT
//! (probabilistic concurrency testing), as the script asks.

use std::time::{Duration, Instant};

use fastrand::Rng;
use synscope_model::{
    Divergence, Event, Key, Op, OpKind, Outcome, PlaceId, ThreadId,
    notation::{Guide, Options},
    search::{Draw, Freedom, Script, Step},
    words::phrase,
};

use super::{Execution, promptness::Promptness, sampling::Priorities, spin::Rereads};

pub(crate) struct Policy {
    guide: Option<Guide>,
    random: Rng,
    has_departed: bool,
    /// Whether the thread that was to run alone, or all but a postponed thread, have had to wait.
    has_waited: bool,
    /// The thread that had the last permit, and how many more it has had in a row.
    streak: (ThreadId, usize),
    /// For PCT: each thread's priority.
    priorities: Vec<u64>,
    /// For PCT: the steps at which the running thread's priority drops below all the others.
    falls: Vec<usize>,
    /// For partial-order sampling.
    requests: Option<Priorities>,
    promptness: Promptness,
    deadline: Option<Instant>,
}

impl Policy {
    pub fn new(script: &Script) -> Self {
        let (mut random, falls, length) = match script.freedom {
            Freedom::Fair => (Rng::with_seed(0), 0, 0),
            Freedom::Random { seed, .. } => (Rng::with_seed(seed), 0, 0),
            Freedom::Pct { seed, depth, length } => {
                (Rng::with_seed(seed), depth.saturating_sub(1), length)
            }
        };
        let first = script.steps.len();
        let falls = (0..falls).map(|_| random.usize(first..=length.max(first))).collect();
        Self {
            guide: script.guide.as_ref().map(Guide::new),
            random,
            has_departed: false,
            has_waited: false,
            streak: (ThreadId::MAIN, 0),
            priorities: Vec::new(),
            falls,
            requests: None,
            promptness: Promptness::default(),
            deadline: script
                .millis
                .and_then(|millis| Instant::now().checked_add(Duration::from_millis(millis))),
        }
    }

    /// The event to grant, or how the run ends here.
    #[inline]
    pub fn choose(&mut self, script: &Script, execution: &Execution) -> Result<Event, Outcome> {
        let event = self.pick(script, execution)?;
        if let Some((guide, sequence)) = self.guide.as_mut().zip(script.guide.as_ref()) {
            guide.note(sequence, &execution.catalog, &execution.state, event);
        }
        if let Some(reduction) = &script.reduction {
            self.promptness.note(reduction, execution, event);
        }
        Ok(if script.marks_read_only { execution.marking_read_only(event) } else { event })
    }

    #[inline(always)]
    fn pick(&mut self, script: &Script, execution: &Execution) -> Result<Event, Outcome> {
        if let Some(outcome) = &execution.failures.process_outcome {
            return Err(outcome.clone());
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(execution.failures.first_or(Outcome::Limit));
        }
        if let Some(&step) = script.steps.get(execution.events).filter(|_| !self.has_departed) {
            match scripted(step, execution) {
                Some(event) => return Ok(event),
                None if script.tolerates_departures || execution.has_stalled() => {
                    self.has_departed = true
                }
                None => return Err(divergence(step, execution)),
            }
        }
        self.pick_freely(script, execution)
    }

    #[inline(never)]
    fn pick_freely(&mut self, script: &Script, execution: &Execution) -> Result<Event, Outcome> {
        if script.is_a_fork && execution.events == script.steps.len() {
            self.begin_with(self.streak.0);
        }
        let mut ready = (execution.state.threads())
            .filter_map(|thread| execution.state.ready(thread))
            .filter(|&event| !is_premature(execution, event));
        let guided =
            self.guide.as_ref().zip(script.guide.as_ref()).map(|(guide, sequence)| {
                guide.options(sequence, &execution.catalog, &execution.state)
            });
        let choice = match script.freedom {
            _ if let Some(Options::Any(options)) = guided => {
                match (options.first(), ready.next()) {
                    (None, Some(_)) => return Err(Outcome::Incomplete),
                    (first, _) => first.copied(),
                }
            }
            _ if let Some(alone) = script.alone
                && let Some(event) = self.alone(execution, alone.thread)? =>
            {
                Some(event)
            }
            _ if let Some(event) = self.ahead_of_postponed(script, execution) => Some(event),
            Freedom::Fair => {
                self.prompt_choice(script, execution).or_else(|| self.fair_choice(execution))
            }
            Freedom::Random { draw: draw @ (Draw::PartialOrder | Draw::ByLine), .. } => {
                let requests =
                    self.requests.get_or_insert_with(|| Priorities::new(draw, self.random.fork()));
                requests
                    .choose(execution, ready)
                    .map(|event| self.any_way(script, execution, event))
            }
            Freedom::Random { draw: Draw::Uniform, .. } => {
                // A process that quits at any step would seldom get far.
                let mut willing = ready.clone().filter(|event| !event.op.follows_all());
                let chosen = willing.nth(self.random.usize(..willing.clone().count().max(1)));
                chosen.or(ready.next()).map(|event| self.any_way(script, execution, event))
            }
            Freedom::Pct { .. } => {
                self.leader(execution, ready).map(|event| self.any_way(script, execution, event))
            }
        };
        match choice.filter(|_| !execution.has_outlived_cycle()) {
            None => Err(execution.final_outcome()),
            Some(_) if execution.events >= script.max_steps => {
                Err(execution.failures.first_or(Outcome::Limit))
            }
            Some(event) => Ok(event),
        }
    }

    /// The next event of a thread that runs alone, until it first has to wait for another.
    fn alone(&mut self, execution: &Execution, thread: Key) -> Result<Option<Event>, Outcome> {
        let state = &execution.state;
        let Some(thread) = execution.catalog.thread_with(thread).filter(|_| !self.has_waited)
        else {
            return Ok(None);
        };
        if state.request(thread).is_some_and(|request| matches!(request.op, Op::Spin(_))) {
            return Err(Outcome::Limit);
        }
        let event = state
            .ready(thread)
            .filter(|&event| event.op == Op::Sleep || !state.is_reluctant(event));
        self.has_waited = event.is_none();
        Ok(event)
    }

    /// An event of any thread but the postponed one, until they all have to wait.
    fn ahead_of_postponed(&mut self, script: &Script, execution: &Execution) -> Option<Event> {
        /// The other threads may never have to wait.
        const LONGEST_DELAY: usize = 1000;
        let postponed = script.postponed.filter(|_| !self.has_waited)?;
        let state = &execution.state;
        let event = (state.threads().filter(|&thread| execution.catalog[thread].key != postponed))
            .filter_map(|thread| state.ready(thread))
            .find(|&event| event.op == Op::Sleep || !state.is_reluctant(event))
            .filter(|_| execution.events < script.steps.len() + LONGEST_DELAY);
        self.has_waited = event.is_none();
        event
    }

    /// Gives a thread a fresh turn, so that the winner of a fork is the one to go on.
    pub fn begin_with(&mut self, thread: ThreadId) {
        self.streak = (thread, 0);
    }

    /// Notes a permit that was given past any trace.
    pub fn granted(&mut self, thread: ThreadId) {
        self.streak = (thread, if self.streak.0 == thread { self.streak.1 + 1 } else { 0 });
    }

    /// The event that a reduced search wants next, unless its thread does nothing but Ps and Vs.
    fn prompt_choice(&self, script: &Script, execution: &Execution) -> Option<Event> {
        const LONGEST_STREAK: usize = 100;
        let reduction = script.reduction.as_ref().filter(|_| self.streak.1 < LONGEST_STREAK)?;
        self.promptness.due(reduction, execution)
    }

    /// A thread keeps its turn for a few events, because a trace with few switches is easy to read.
    /// Then the oldest request goes, so that no thread starves. It follows that of two
    /// interchangeable threads the elder starts first, which the search's symmetry relies on.
    fn fair_choice(&self, execution: &Execution) -> Option<Event> {
        const LONGEST_STREAK: usize = 8;
        /// A sleep, a time-out or a quit that the others have kept waiting for this many events is due.
        const LONGEST_WAIT: usize = 500;
        let (last, length) = self.streak;
        let is_early = |&event: &Event| {
            execution.state.is_reluctant(event)
                && (execution.events - execution.last_step(event.thread) < LONGEST_WAIT
                    || event.op.guards_against_hang())
        };
        // Two threads that each back off from the other can keep in step with turns of a fixed length.
        let longest_streak = LONGEST_STREAK + execution.events / 128 % 5;
        let again =
            execution.state.ready(last).filter(|event| length < longest_streak && !is_early(event));
        if again.is_some() {
            return again;
        }
        let mut best: Option<((u8, u64, bool, usize), Event)> = None;
        for thread in execution.state.threads() {
            let Some(request) = execution.state.request(thread) else { continue };
            let mut rank =
                (0, 0, !matches!(request.op, Op::Resume(_)), execution.last_step(thread));
            let is_better = |rank| best.is_none_or(|best| rank < best.0);
            // Asking the rules is slow, so a thread is asked about only if its rank could win.
            let Some(event) = is_better(rank).then(|| execution.state.ready(thread)).flatten()
            else {
                continue;
            };
            if is_early(&event) {
                (rank.0, rank.1) = match event.op {
                    // Its last yield changed nothing, so it may be waiting for a sleeper or for the exit.
                    Op::Yield if execution.stalls_in_vain(thread) > 0 => (3, 0),
                    Op::Quit => (2, 0),
                    _ => (1, execution.due_at(thread)),
                };
            }
            if is_better(rank) {
                best = Some((rank, event));
            }
        }
        best.map(|best| best.1)
    }

    /// The event with a random one of its choices.
    fn any_way(&mut self, script: &Script, execution: &Execution, event: Event) -> Event {
        let choices = if event.can_be_spurious() && !script.spurious_wake_ups {
            1
        } else {
            execution.state.choices(event)
        };
        (choices > 1)
            .then(|| execution.state.picking(event, self.random.u32(..choices)))
            .flatten()
            .unwrap_or(event)
    }

    fn leader(
        &mut self,
        execution: &Execution,
        ready: impl Iterator<Item = Event>,
    ) -> Option<Event> {
        let lowest_initial = self.falls.len() as u64;
        self.priorities
            .resize_with(execution.state.threads().len(), || self.random.u64(lowest_initial..));
        let leader = ready.max_by_key(|&event| {
            (!execution.state.is_reluctant(event), self.priorities[event.thread.index()])
        })?;
        if let Some(fall) = self.falls.iter().position(|&step| step == execution.events) {
            self.priorities[leader.thread.index()] = fall as u64;
        }
        Some(leader)
    }
}

/// Whether this is the time-out of a guard against a hang, while another thread can still go on or
/// is due to wake sooner.
fn is_premature(execution: &Execution, event: Event) -> bool {
    let state = &execution.state;
    let comes_first = |other: Event| {
        !state.is_reluctant(other)
            || execution.due_at(other.thread) < execution.due_at(event.thread)
    };
    event.op.guards_against_hang()
        && state.is_reluctant(event)
        && state.threads().filter_map(|thread| state.ready(thread)).any(comes_first)
}

/// The next step that a script has for a thread.
pub(crate) fn next_step(script: &Script, execution: &Execution, thread: ThreadId) -> Option<Step> {
    script
        .steps
        .iter()
        .skip(execution.events)
        .copied()
        .find(|step| step.thread == execution.catalog[thread].key)
}

/// What to do about a thread that begins to spin, where no trace says.
pub(crate) fn rereads(
    script: &Script,
    execution: &Execution,
    thread: ThreadId,
    place: PlaceId,
) -> Option<Rereads> {
    match next_step(script, execution, thread) {
        Some(step) => step.end_of_spin().map(Rereads::Until),
        None if script.bounded_loops.contains(&execution.catalog[place]) => None,
        None => {
            Some(match script.alone.filter(|alone| alone.thread == execution.catalog[thread].key) {
                Some(alone) => Rereads::Until(Op::Spin(alone.rereads)),
                None => Rereads::IN_A_SEARCH,
            })
        }
    }
}

#[inline(always)]
fn scripted(step: Step, execution: &Execution) -> Option<Event> {
    let (catalog, state) = (&execution.catalog, &execution.state);
    let event = state.picking(state.ready(catalog.thread_with(step.thread)?)?, step.pick)?;
    (Step::check_of(catalog, event.op) == step.check).then_some(event)
}

/// The outcome of a run that cannot take this step.
#[cold]
fn divergence(step: Step, execution: &Execution) -> Outcome {
    let (catalog, state) = (&execution.catalog, &execution.state);
    let thread = catalog.thread_with(step.thread);
    let doing =
        |thread| format!("{} {}", &catalog.names()[thread], phrase::status(catalog, state, thread));
    Outcome::Diverged(Box::new(Divergence {
        event: execution.events + 1,
        expected: "what that thread did at this point of an earlier run".to_owned(),
        expected_at: None,
        actual: thread.map_or("that thread does not exist".to_owned(), doing),
        actual_at: thread
            .and_then(|thread| state.request(thread))
            .map(|request| catalog[request.place].clone()),
    }))
}

/// The kind of the next operation that a script has for a thread.
pub(crate) fn foresee(script: &Script, execution: &Execution, thread: ThreadId) -> Option<OpKind> {
    next_step(script, execution, thread)?.kind()
}
