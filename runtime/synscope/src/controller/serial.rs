//! Threads run one at a time: first in the order of a trace, and then, if asked, on from its end.

use std::collections::VecDeque;

use synscope_model::{
    Death, Event, EventId, Follower, Header, MOST_EVENTS, Op, Outcome, PlaceId, ThreadId, Trace,
    divergence,
    link::{Notice, Order},
    search::Script,
};

use super::{Floor, Leash, Progress, Scheduler};
use crate::{
    ledger::Ledger,
    policy::{self, Policy},
    spin::Rereads,
};

/// What to do at the end of a trace that stops before its run does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tail {
    Stop,
    RunOn,
}

pub(crate) struct Serial {
    follower: Follower,
    tail: Tail,
    leash: Option<Leash>,
    running: Vec<ThreadId>,
    /// Threads that the current step has set running and that have not had their turn.
    to_run: VecDeque<ThreadId>,
    /// Threads whose code after their last event must wait for the trace's end. It may end the
    /// process, and in the recording other threads went on meanwhile.
    held_back: Vec<ThreadId>,
    /// Threads that poll plain memory. In the recording they did so beside the others, and so they
    /// do here until the trace needs them.
    polling: Vec<ThreadId>,
    /// The position at which one was last needed, and how often it has polled on since.
    awaited: (usize, u32),
    /// The event whose step is under way, and the text that it gave its object.
    step: Option<(Event, Option<String>)>,
    /// What to do past the trace.
    script: Script,
    policy: Policy,
}

enum Next {
    Grant(Event),
    /// Threads were set running without a permit.
    Released,
    Pause,
    Over(Outcome),
}

impl Serial {
    pub fn new(plan: Trace, tail: Tail, leash: Option<Leash>) -> Self {
        /// Where nobody is watching, a program that never ends must not fill the disk.
        const MOST_UNWATCHED_EVENTS: usize = 5_000_000;
        let most = if leash.is_some() {
            MOST_EVENTS
        } else {
            MOST_EVENTS.min(plan.len() + MOST_UNWATCHED_EVENTS)
        };
        Self::following(plan, tail, leash, Script::exactly(Vec::new(), most))
    }

    /// One run of a search.
    pub fn scripted(script: Script) -> Self {
        Self::following(Trace::new(Header::new(None, None)), Tail::RunOn, None, script)
    }

    fn following(plan: Trace, tail: Tail, leash: Option<Leash>, script: Script) -> Self {
        Self {
            follower: Follower::new(plan),
            tail,
            leash,
            running: vec![ThreadId::MAIN],
            to_run: VecDeque::new(),
            held_back: Vec::new(),
            polling: Vec::new(),
            awaited: (usize::MAX, 0),
            step: None,
            policy: Policy::new(&script),
            script,
        }
    }

    fn advance(&mut self, floor: &mut Floor) -> Progress {
        while self.running.is_empty() {
            if let Some(thread) = self.to_run.pop_front() {
                self.start(floor, thread);
                continue;
            }
            if let Some(link) = &mut floor.link {
                link.forward_output(floor.ledger.events);
            }
            match self.next(floor) {
                Next::Grant(event) => self.grant(&mut floor.ledger, event),
                Next::Released => {}
                Next::Pause => break,
                Next::Over(outcome) => return Progress::Over(outcome),
            }
        }
        Progress::GoesOn
    }

    fn start(&mut self, floor: &mut Floor, thread: ThreadId) {
        self.running.push(thread);
        floor.release(thread);
    }

    fn next(&mut self, floor: &mut Floor) -> Next {
        let (position, plan) = (floor.ledger.events, self.follower.plan());
        if !self.polling.is_empty() {
            let is_needed = |thread: &mut ThreadId| {
                plan.events().get(position).is_none_or(|next| {
                    [Some(next.thread), next.joined()]
                        .into_iter()
                        .flatten()
                        .any(|planned| self.follower.live_thread(planned) == Some(*thread))
                })
            };
            self.running.extend(self.polling.extract_if(.., is_needed));
            if !self.running.is_empty() {
                self.awaited = (position, 0);
                return Next::Released;
            }
        }
        if position < plan.len() {
            if self.leash.as_mut().is_some_and(|leash| leash.holds_in_plan(floor)) {
                return Next::Pause;
            }
            let ledger = &floor.ledger;
            return match self.follower.repeat(EventId::at(position), &ledger.catalog, &ledger.state)
            {
                Ok(event) => Next::Grant(event),
                Err(divergence) => Next::Over(Outcome::Diverged(divergence)),
            };
        }
        match (plan.outcome().is_final(), self.tail) {
            (true, _) => self.end_as_planned(floor),
            (false, Tail::Stop) => Next::Over(plan_cut_short(plan, &floor.ledger)),
            (false, Tail::RunOn) => self.run_on(floor),
        }
    }

    fn end_as_planned(&mut self, floor: &mut Floor) -> Next {
        let culprit =
            self.follower.plan().culprit().and_then(|culprit| self.follower.live_thread(culprit.0));
        if let Some(position) = self.held_back.iter().position(|&held| Some(held) == culprit) {
            self.to_run.push_back(self.held_back.remove(position));
            return Next::Released;
        }
        let ledger = &floor.ledger;
        if !self.held_back.is_empty() && !ledger.has_cycle() {
            // Any of them may be the one that ends the process, and the others may never stop.
            for thread in std::mem::take(&mut self.held_back) {
                self.start(floor, thread);
            }
            return Next::Released;
        }
        // A trace that was cut to its failure ends while other threads could go on.
        let planned = self.follower.plan().last_state();
        if planned.threads().any(|thread| planned.ready(thread).is_some()) {
            return match ledger.failure_or(Outcome::Incomplete) {
                Outcome::Incomplete => self.run_on(floor),
                failure => Next::Over(failure),
            };
        }
        let can_go_on = ledger.state.threads().find(|&thread| ledger.state.ready(thread).is_some());
        let divergence = match can_go_on.filter(|_| !ledger.has_cycle()) {
            Some(thread) => Some(self.follower.overrun(&ledger.catalog, &ledger.state, thread)),
            None => self.follower.stray(&ledger.catalog, &ledger.state),
        };
        Next::Over(divergence.map_or_else(|| ledger.verdict(), Outcome::Diverged))
    }

    fn run_on(&mut self, floor: &mut Floor) -> Next {
        if !self.held_back.is_empty() {
            self.to_run.extend(self.held_back.drain(..));
            return Next::Released;
        }
        let event = match self.policy.choose(&self.script, &floor.ledger) {
            Ok(event) => event,
            Err(outcome) => return Next::Over(outcome),
        };
        match &mut self.leash {
            Some(leash) => {
                leash.permits(floor, self.step.take(), event).map_or(Next::Pause, Next::Grant)
            }
            None => Next::Grant(event),
        }
    }

    fn grant(&mut self, ledger: &mut Ledger, event: Event) {
        let planned = self.follower.plan().events().get(ledger.events).copied();
        let value = ledger.complete(event);
        if planned.is_none() {
            self.step = Some((event, value.map(str::to_owned)));
            self.policy.granted(event.thread);
        } else {
            self.policy.begin_with(event.thread);
        }
        let mut planned_threads = planned.into_iter().flat_map(Event::set_running);
        for thread in event.set_running() {
            let known = event.op == Op::Quit
                || planned_threads
                    .next()
                    .is_none_or(|t| self.follower.knows_next_stop(t, ledger.events));
            if ledger.state.request(thread).is_some() {
                ledger.note_cycle(thread);
            } else if known {
                self.to_run.push_back(thread);
            } else {
                self.held_back.push(thread);
            }
        }
    }
}

fn plan_cut_short(plan: &Trace, ledger: &Ledger) -> Outcome {
    let unfinished = ledger.state.threads().any(|thread| {
        use synscope_model::Status::{Ready, Running};
        matches!(ledger.state.status(thread), Running | Ready(_))
    });
    match plan.outcome() {
        _ if !unfinished => ledger.verdict(),
        Outcome::Limit => Outcome::Limit,
        _ => Outcome::Incomplete,
    }
}

impl Scheduler for Serial {
    fn stopped(&mut self, floor: &mut Floor, thread: ThreadId) -> Progress {
        self.running.retain(|&running| running != thread);
        self.polling.retain(|&polling| polling != thread);
        floor.ledger.note_cycle(thread);
        self.advance(floor)
    }

    fn ordered(&mut self, floor: &mut Floor, order: Order) -> Progress {
        if order == Order::Where {
            floor.ledger.publish_requests();
            if let (Some(&thread), Some(link)) = (self.running.first(), &mut floor.link) {
                link.send(&Notice::Busy {
                    events: floor.ledger.events,
                    thread: floor.ledger.catalog[thread].key,
                });
            }
            return Progress::GoesOn;
        }
        if let Some(leash) = &mut self.leash {
            leash.take(order, &floor.ledger);
        }
        self.advance(floor)
    }

    fn lets_poll(&mut self, floor: &mut Floor, thread: ThreadId) -> (bool, Progress) {
        const MOST_POLLS_WHILE_AWAITED: u32 = 5;
        let (position, ledger) = (floor.ledger.events, &floor.ledger);
        let yields_next = self
            .follower
            .foresee(thread, &ledger.state)
            .is_some_and(|next| matches!(next, Op::Yield | Op::Spin(0)));
        if self.polling.contains(&thread) {
            return (true, Progress::GoesOn);
        } else if yields_next
            || position >= self.follower.plan().len() && self.awaited.0 != position
        {
            return (false, Progress::GoesOn);
        } else if self.awaited.0 == position {
            self.awaited.1 += 1;
            return (self.awaited.1 < MOST_POLLS_WHILE_AWAITED, Progress::GoesOn);
        }
        self.running.retain(|&running| running != thread);
        self.polling.push(thread);
        (true, self.advance(floor))
    }

    fn follower(&self) -> Option<&Follower> {
        Some(&self.follower)
    }

    fn timed_out(&mut self, floor: &mut Floor, _quitter: ThreadId) -> Progress {
        let ledger = &floor.ledger;
        let has_a_future = |&thread: &ThreadId| {
            self.follower.foresee(thread, &ledger.state).is_some()
                || policy::next_step(&self.script, ledger, thread).is_some()
        };
        if self.running.is_empty() || self.leash.is_some() || self.running.iter().any(has_a_future)
        {
            return Progress::GoesOn;
        }
        self.running.clear();
        self.advance(floor)
    }

    fn is_attended(&self) -> bool {
        self.leash.is_some() || self.script.is_attended
    }

    fn keeps_time(&self) -> bool {
        false
    }

    fn rereads(&self, ledger: &Ledger, thread: ThreadId, place: PlaceId) -> Option<Rereads> {
        match self.follower.foresee(thread, &ledger.state) {
            Some(next) => Rereads::before(next),
            None => policy::rereads(&self.script, ledger, thread, place),
        }
    }

    fn outcome_of_exit(&self, ledger: &Ledger, death: Death, otherwise: Outcome) -> Outcome {
        let plan = self.follower.plan();
        match ledger.events < plan.len() {
            true => Outcome::Diverged(divergence(
                plan,
                ledger.events,
                format!("the program {death}"),
                None,
            )),
            false => ledger.failure_or(otherwise),
        }
    }
}
