//! Moving through a run: steps, runs to a breakpoint, and choosing the next thread.

use std::time::{Duration, Instant};

use synscope_model::{
    EventId, EventList, Filter, Key, ThreadId, Trigger, Watch,
    link::{Armed, Order},
};

use super::{Move, Session, analysis::NotYet, program::Phase};

/// A program that never ends must not fill the memory on one press of Continue.
const MOST_NEW_EVENTS: usize = 1_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Motion {
    Rest,
    /// On the way to a position that is known.
    To {
        position: usize,
        then: Arrival,
    },
    /// Looking for where to stop: among the known events, and then past them.
    Seeking(Quest),
    /// Past the known events, where the program itself watches for these triggers.
    Free {
        quest: Quest,
        armed: Vec<Trigger>,
    },
    /// Waiting for the program to reach the end of the known events, to grant a thread there.
    Granting(Key),
    Reversing,
    Pausing,
    /// Between two steps of playing.
    Waiting {
        until: Instant,
        pace: Duration,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Quest {
    from: usize,
    limit: usize,
    /// Run through the next event that this matches.
    through: Option<Trigger>,
    then: Arrival,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Arrival {
    Rest,
    Hit(Trigger),
    PlayOn(Duration),
}

impl Session {
    /// Whether a move is under way that Pause would end.
    pub fn is_moving(&self) -> bool {
        self.motion != Motion::Rest
    }

    /// Whether the move under way is a single step.
    pub fn is_stepping(&self) -> bool {
        matches!(self.motion, Motion::To { position, .. } if position <= self.position() + 1)
    }

    pub fn is_playing(&self) -> bool {
        matches!(
            self.motion,
            Motion::Waiting { .. }
                | Motion::To { then: Arrival::PlayOn(_), .. }
                | Motion::Seeking(Quest { then: Arrival::PlayOn(_), .. })
                | Motion::Free { quest: Quest { then: Arrival::PlayOn(_), .. }, .. }
        )
    }

    pub fn can_go_forward(&self) -> bool {
        self.position() < self.trace().len() || self.can_grow()
    }

    pub(super) fn start_move(&mut self, command: Move) {
        self.stopped_by = None;
        let (position, trace) = (self.position(), self.trace());
        let quest = |limit, through| {
            Motion::Seeking(Quest { from: position, limit, through, then: Arrival::Rest })
        };
        let through = |known: Option<EventId>, filter: Filter| match known {
            Some(event) => quest(event.number(), None),
            None => quest(usize::MAX, Some(Trigger::Filter(filter))),
        };
        let is_far_ahead =
            self.child().is_some_and(|child| child.reach > position + 1) && self.is_moving();
        let motion = match command {
            Move::Seek(target) => return self.seek(target),
            Move::RunTo(target) if target <= position => return self.seek(target),
            Move::StepBack => return self.seek(position.saturating_sub(1)),
            Move::ReverseContinue => {
                self.seek(position);
                Motion::Reversing
            }
            Move::Step => match self.motion {
                // Presses that come faster than the program answers all count.
                Motion::To { position: on_the_way, then: Arrival::Rest } => {
                    Motion::To { position: on_the_way + 1, then: Arrival::Rest }
                }
                _ if is_far_ahead => return self.pause(),
                _ => Motion::To { position: position + 1, then: Arrival::Rest },
            },
            Move::Pause => return self.pause(),
            Move::Continue => quest(usize::MAX, None),
            _ if is_far_ahead => return self.pause(),
            Move::RunTo(target) => quest(target, None),
            Move::Play(events_per_second) => {
                let pace = Duration::from_secs_f32(1.0 / events_per_second.max(0.01));
                let until = match self.motion {
                    Motion::Waiting { until, .. } => until.min(Instant::now() + pace),
                    _ => Instant::now(),
                };
                Motion::Waiting { until, pace }
            }
            Move::StepThread(thread) => {
                let filter =
                    Filter { thread: Some(trace.catalog()[thread].key), ..Filter::default() };
                through(trace.thread(thread).events.first_from(position), filter)
            }
            Move::StepObject(object) => {
                let filter =
                    Filter { object: Some(trace.catalog()[object].key), ..Filter::default() };
                through(trace.object(object).events.first_from(position), filter)
            }
            Move::Grant(thread) => return self.grant(thread),
        };
        self.motion = motion;
    }

    fn seek(&mut self, position: usize) {
        self.motion = Motion::Rest;
        self.show(position);
        self.rewind_program();
    }

    fn pause(&mut self) {
        self.motion = Motion::Rest;
        if let Some(child) =
            self.child_mut().filter(|child| matches!(child.phase, Phase::Running { .. }))
        {
            child.run_until(0);
            self.motion = Motion::Pausing;
        }
    }

    fn grant(&mut self, thread: ThreadId) {
        let (position, trace) = (self.position(), self.trace());
        if self.cursor.state().ready(thread).is_none() {
            return;
        }
        let name = |thread: ThreadId| &trace.names()[thread];
        let number = position + 1;
        match trace.events().get(position) {
            Some(recorded) if recorded.thread == thread => self.start_move(Move::Step),
            None if self.can_grow() => self.motion = Motion::Granting(trace.catalog()[thread].key),
            recorded => {
                let label = match recorded {
                    Some(recorded) => format!(
                        "{} before {} at event {number}",
                        name(thread),
                        name(recorded.thread)
                    ),
                    None => format!("{} at event {number}", name(thread)),
                };
                self.fork(label, trace.branch(position, thread));
            }
        }
    }

    /// How far the program should be told to go. `None` while it is under another order.
    pub(super) fn goal(&self) -> Option<usize> {
        match self.motion {
            Motion::To { position, .. } if self.can_grow() => Some(position),
            Motion::To { position, .. } => Some(position.min(self.trace().len())),
            Motion::Free { .. } | Motion::Pausing => None,
            _ => Some(self.position()),
        }
    }

    /// Takes the current move as far as it can go now. Returns when to go on, if that is a matter
    /// of time alone.
    pub(super) fn advance(&mut self) -> Option<Duration> {
        loop {
            let before = self.motion.clone();
            match before.clone() {
                Motion::Rest => {}
                Motion::To { position, then } => self.approach(position, then),
                Motion::Seeking(quest) => self.look_for_stop(quest),
                Motion::Free { quest, armed } => self.follow_free_run(quest, &armed),
                Motion::Granting(thread) => self.grant_at_frontier(thread),
                Motion::Reversing => self.reverse(),
                Motion::Pausing => self.finish_pausing(),
                Motion::Waiting { until, pace } => {
                    if let Some(wait) = until.checked_duration_since(Instant::now()) {
                        return Some(wait);
                    }
                    let from = self.position();
                    self.motion = Motion::Seeking(Quest {
                        from,
                        limit: from + 1,
                        through: None,
                        then: Arrival::PlayOn(pace),
                    });
                }
            }
            if self.motion == before {
                return None;
            }
        }
    }

    /// Shows as much of the way to `limit` as the program has really gone. Where it lags behind
    /// the position anyway, or there is none, the known events are shown at once.
    fn follow(&mut self, limit: usize) {
        let position = self.position();
        let reached =
            self.child().map(|child| child.position).filter(|&reached| reached >= position);
        let target = reached.unwrap_or(usize::MAX).min(limit).min(self.trace().len());
        if target > position {
            self.show(target);
        }
    }

    fn approach(&mut self, position: usize, then: Arrival) {
        self.follow(position);
        if self.position() < position && self.can_go_forward() || self.is_growing() {
            return;
        }
        self.arrive(then);
    }

    fn arrive(&mut self, arrival: Arrival) {
        self.motion = Motion::Rest;
        match arrival {
            Arrival::Hit(trigger) => self.stopped_by = Some(trigger),
            Arrival::PlayOn(pace) if self.can_go_forward() => {
                self.motion = Motion::Waiting { until: Instant::now() + pace, pace };
            }
            Arrival::PlayOn(_) | Arrival::Rest => {}
        }
    }

    fn look_for_stop(&mut self, quest: Quest) {
        let (trace, breakpoints) = (self.trace(), &self.tree.breakpoints);
        let end = trace.len();
        match self.analysis.next_stop(trace, breakpoints, quest.from, quest.limit) {
            Err(NotYet) => {}
            Ok(Some(hit)) => {
                self.motion = Motion::To { position: hit.position, then: Arrival::Hit(hit.trigger) }
            }
            Ok(None) if quest.limit < end || !self.can_grow() => {
                self.motion = Motion::To { position: quest.limit.min(end), then: quest.then };
            }
            Ok(None) => match self.child_mut() {
                Some(child) if child.is_paused_at(end) => self.set_free(quest),
                Some(child) => {
                    if child.reach < end {
                        child.run_until(end);
                    }
                    self.follow(end);
                }
                None => self.follow(end),
            },
        }
    }

    fn set_free(&mut self, quest: Quest) {
        self.follow(usize::MAX);
        let (trace, state, end) = (self.trace(), self.cursor.state(), self.position());
        let next = self.next_thread().and_then(|thread| state.ready(thread));
        if let Some((through, next)) = quest.through.clone().zip(next)
            && Watch::new(through, trace.catalog(), state).stops_before(
                trace.catalog(),
                state,
                next,
                || false,
            )
        {
            self.motion = Motion::To { position: end + 1, then: quest.then };
            return;
        }
        let mut watches = Vec::new();
        for breakpoint in self.tree.breakpoints.iter().filter(|breakpoint| breakpoint.enabled) {
            let Some(hits) = self.analysis.hits(trace, &breakpoint.trigger) else { return };
            let skip = breakpoint.from_hit.saturating_sub(1 + hits.len());
            watches.push(Armed { trigger: breakpoint.trigger.clone(), skip });
        }
        let armed = watches.iter().map(|watch| watch.trigger.clone()).collect();
        watches.extend(quest.through.clone().map(|trigger| Armed { trigger, skip: 0 }));
        let until = quest.limit.min(end + MOST_NEW_EVENTS);
        if let Some(child) = self.child_mut() {
            child.order(Order::Run { until, watches, resumes: quest.from == end }, until);
        }
        self.motion = Motion::Free { quest, armed };
    }

    fn follow_free_run(&mut self, quest: Quest, armed: &[Trigger]) {
        self.follow(usize::MAX);
        match self.child().map(|child| child.phase) {
            Some(Phase::Running { .. }) => {}
            Some(Phase::Paused { hit: Some(index), .. }) => match armed.get(index) {
                Some(trigger) => self.arrive(Arrival::Hit(trigger.clone())),
                None => {
                    self.motion = Motion::To { position: self.position() + 1, then: quest.then }
                }
            },
            Some(Phase::Paused { .. }) if self.position() < quest.limit => {
                let count = synscope_model::words::phrase::number(MOST_NEW_EVENTS);
                self.problem =
                    Some(format!("Paused after {count} new events. Continue again to go on."));
                self.arrive(Arrival::Rest);
            }
            _ => self.arrive(quest.then),
        }
    }

    fn grant_at_frontier(&mut self, thread: Key) {
        let position = self.position();
        if let Some(child) = self.child_mut().filter(|child| child.is_paused_at(position)) {
            child.order(Order::Grant { thread }, position + 1);
            self.motion = Motion::To { position: position + 1, then: Arrival::Rest };
        } else if !self.can_grow() {
            self.motion = Motion::Rest;
        }
    }

    fn reverse(&mut self) {
        if let Ok(hit) = self.analysis.previous_stop(&self.tree.breakpoints, self.position()) {
            self.seek(hit.as_ref().map_or(0, |hit| hit.position));
            self.stopped_by = hit.map(|hit| hit.trigger);
        }
    }

    fn finish_pausing(&mut self) {
        let Some(child) = self.child() else { return self.arrive(Arrival::Rest) };
        let (reached, phase) = (child.position, child.phase);
        if reached > self.position() {
            self.show(reached);
        }
        if !matches!(phase, Phase::Running { .. }) {
            self.arrive(Arrival::Rest);
        }
    }
}
