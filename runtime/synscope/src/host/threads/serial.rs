//! Threads run one at a time: first in the order of a trace, and then, if asked, on from its end.

use std::{collections::VecDeque, time::Instant};

use synscope_model::{
    Death, Event, EventId, Follower, Header, MOST_EVENTS, Op, OpKind, Outcome, PlaceId, ThreadId,
    Trace, divergence,
    link::{Notice, Order},
    search::Script,
};

#[cfg(feature = "foreign")]
use super::scheduler::LeaseOrder;
use super::{
    Stepping,
    scheduler::{Progress, Run, Scheduler},
};
use crate::rt::{
    Execution, Outlook, Response,
    policy::{self, Policy},
    spin::Rereads,
    stall::Stall,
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
    stepping: Option<Stepping>,
    running: Vec<ThreadId>,
    /// Threads that the current step has set running and that have not had their turn.
    to_run: VecDeque<ThreadId>,
    /// Threads whose code after their last event must wait for the trace's end. It may end the
    /// process, and in the recording other threads went on meanwhile.
    held_back: Vec<ThreadId>,
    /// Stalled threads. In the recording they waited beside the others, and so they do here until
    /// the trace needs them.
    polling: Vec<ThreadId>,
    awaited: Option<Awaited>,
    /// Whether the trace or the script has any `yield`.
    has_yields: bool,
    /// The event whose step is under way, and the text that it gave its object.
    step: Option<(Event, Option<String>)>,
    /// What to do past the trace.
    script: Script,
    policy: Policy,
}

/// The trace needs a polling thread's next event.
struct Awaited {
    position: usize,
    since: Instant,
    stalls: u32,
}

impl Awaited {
    /// Notes another stall. Returns whether the thread is still worth waiting for.
    fn is_patient(&mut self, stall: Stall) -> bool {
        const MOST_STALLS: u32 = 5;
        self.stalls += 1;
        stall
            .patience()
            .map_or(self.stalls < MOST_STALLS, |patience| self.since.elapsed() < patience)
    }
}

enum Next {
    Grant(Event),
    /// Threads were set running without a permit.
    Released,
    Pause,
    Over(Outcome),
}

impl Serial {
    pub fn new(plan: Trace, tail: Tail, stepping: Option<Stepping>) -> Self {
        /// Where nobody is watching, a program that never ends must not fill the disk.
        const MOST_UNWATCHED_EVENTS: usize = 5_000_000;
        let most = if stepping.is_some() {
            MOST_EVENTS
        } else {
            MOST_EVENTS.min(plan.len() + MOST_UNWATCHED_EVENTS)
        };
        Self::following(plan, tail, stepping, Script::exactly(Vec::new(), most))
    }

    /// One run of a search.
    pub fn scripted(script: Script) -> Self {
        Self::following(Trace::new(Header::new(None, None)), Tail::RunOn, None, script)
    }

    fn following(plan: Trace, tail: Tail, stepping: Option<Stepping>, script: Script) -> Self {
        let has_yields = plan.events().iter().any(|event| event.op == Op::Yield)
            || script.steps.iter().any(|step| step.kind() == Some(OpKind::Yield));
        Self {
            has_yields,
            follower: Follower::new(plan),
            tail,
            stepping,
            running: vec![ThreadId::MAIN],
            to_run: VecDeque::new(),
            held_back: Vec::new(),
            polling: Vec::new(),
            awaited: None,
            step: None,
            policy: Policy::new(&script),
            script,
        }
    }

    /// The thread's next operation, if the trace or the script has it.
    fn foresee(&self, execution: &Execution, thread: ThreadId) -> Option<OpKind> {
        let planned = self.follower.foresee(thread, &execution.state).map(Op::kind);
        planned.or_else(|| policy::foresee(&self.script, execution, thread))
    }

    fn advance(&mut self, run: &mut Run) -> Progress {
        while self.running.is_empty() {
            if let Some(thread) = self.to_run.pop_front() {
                self.start(run, thread);
                continue;
            }
            if let Some(link) = &mut run.link {
                link.forward_output(run.execution.events);
            }
            match self.next(run) {
                Next::Grant(event) => self.grant(&mut run.execution, event),
                Next::Released => {}
                Next::Pause => break,
                Next::Over(outcome) => return Progress::Over(outcome),
            }
        }
        Progress::GoesOn
    }

    fn start(&mut self, run: &mut Run, thread: ThreadId) {
        self.running.push(thread);
        run.release(thread);
    }

    fn next(&mut self, run: &mut Run) -> Next {
        let (position, plan) = (run.execution.events, self.follower.plan());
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
                self.awaited = Some(Awaited { position, since: Instant::now(), stalls: 0 });
                return Next::Released;
            }
        }
        if position < plan.len() {
            if self.stepping.as_mut().is_some_and(|stepping| stepping.holds_in_plan(run)) {
                return Next::Pause;
            }
            let execution = &run.execution;
            return match self.follower.repeat(
                EventId::at(position),
                &execution.catalog,
                &execution.state,
            ) {
                Ok(event) => Next::Grant(event),
                Err(divergence) => Next::Over(Outcome::Diverged(divergence)),
            };
        }
        match (plan.outcome().is_final(), self.tail) {
            (true, _) => self.end_as_planned(run),
            (false, Tail::Stop) => Next::Over(plan_cut_short(plan, &run.execution)),
            (false, Tail::RunOn) => self.run_on(run),
        }
    }

    fn end_as_planned(&mut self, run: &mut Run) -> Next {
        let culprit =
            self.follower.plan().culprit().and_then(|culprit| self.follower.live_thread(culprit.0));
        if let Some(position) = self.held_back.iter().position(|&held| Some(held) == culprit) {
            self.to_run.push_back(self.held_back.remove(position));
            return Next::Released;
        }
        let execution = &run.execution;
        if !self.held_back.is_empty() && !execution.failures.has_cycle() {
            // Any of them may be the one that ends the process, and the others may never stop.
            for thread in std::mem::take(&mut self.held_back) {
                self.start(run, thread);
            }
            return Next::Released;
        }
        // A trace that was cut to its failure ends while other threads could go on.
        let planned = self.follower.plan().last_state();
        if planned.threads().any(|thread| planned.ready(thread).is_some()) {
            return match execution.failures.first_or(Outcome::Incomplete) {
                Outcome::Incomplete => self.run_on(run),
                failure => Next::Over(failure),
            };
        }
        let can_go_on =
            execution.state.threads().find(|&thread| execution.state.ready(thread).is_some());
        let divergence = match can_go_on.filter(|_| !execution.failures.has_cycle()) {
            Some(thread) => {
                Some(self.follower.overrun(&execution.catalog, &execution.state, thread))
            }
            None => self.follower.stray(&execution.catalog, &execution.state),
        };
        Next::Over(divergence.map_or_else(|| execution.final_outcome(), Outcome::Diverged))
    }

    fn run_on(&mut self, run: &mut Run) -> Next {
        if !self.held_back.is_empty() {
            self.to_run.extend(self.held_back.drain(..));
            return Next::Released;
        }
        let event = match self.policy.choose(&self.script, &run.execution) {
            Ok(event) => event,
            Err(outcome) => return Next::Over(outcome),
        };
        match &mut self.stepping {
            Some(stepping) => {
                stepping.permits(run, self.step.take(), event).map_or(Next::Pause, Next::Grant)
            }
            None => Next::Grant(event),
        }
    }

    fn grant(&mut self, execution: &mut Execution, event: Event) {
        let planned = self.follower.plan().events().get(execution.events).copied();
        let value = execution.complete(event);
        if planned.is_none() {
            self.step = Some((event, value.map(str::to_owned)));
            self.policy.granted(event.thread);
        } else {
            self.policy.begin_with(event.thread);
            let (plan, position) = (self.follower.plan(), execution.events);
            let value = || Some(plan.value_at(planned?.op.object()?, position)?.to_owned());
            execution.expect_value(event.thread, value);
        }
        let mut planned_threads = planned.into_iter().flat_map(Event::set_running);
        for thread in event.set_running() {
            let known = event.op == Op::Quit
                || planned_threads
                    .next()
                    .is_none_or(|t| self.follower.knows_next_stop(t, execution.events));
            if execution.state.request(thread).is_some() {
                execution.note_cycle(thread);
            } else if known {
                self.to_run.push_back(thread);
            } else {
                self.held_back.push(thread);
            }
        }
    }
}

fn plan_cut_short(plan: &Trace, execution: &Execution) -> Outcome {
    let unfinished = execution.state.threads().any(|thread| {
        use synscope_model::Status::{Ready, Running};
        matches!(execution.state.status(thread), Running | Ready(_))
    });
    match plan.outcome() {
        _ if !unfinished => execution.final_outcome(),
        Outcome::Limit => Outcome::Limit,
        _ => Outcome::Incomplete,
    }
}

impl Scheduler for Serial {
    fn stopped(&mut self, run: &mut Run, thread: ThreadId) -> Progress {
        self.running.retain(|&running| running != thread);
        self.polling.retain(|&polling| polling != thread);
        run.execution.note_cycle(thread);
        self.advance(run)
    }

    fn ordered(&mut self, run: &mut Run, order: Order) -> Progress {
        if order == Order::Where {
            run.execution.publish_requests();
            if let (Some(&thread), Some(link)) = (self.running.first(), &mut run.link) {
                link.send(&Notice::Busy {
                    events: run.execution.events,
                    thread: run.execution.catalog[thread].key,
                });
            }
            return Progress::GoesOn;
        }
        if let Some(stepping) = &mut self.stepping {
            stepping.take(order, &run.execution);
        }
        self.advance(run)
    }

    fn stalled(&mut self, run: &mut Run, thread: ThreadId, stall: Stall) -> (Option<Op>, Progress) {
        let position = run.execution.events;
        let foreseen = self.foresee(&run.execution, thread);
        if self.polling.contains(&thread) {
            return (None, Progress::GoesOn);
        }
        if !matches!(foreseen, Some(OpKind::Yield | OpKind::Spin)) {
            let awaited = self.awaited.as_mut().filter(|awaited| awaited.position == position);
            match awaited.map(|awaited| awaited.is_patient(stall)) {
                Some(true) => return (None, Progress::GoesOn),
                None if position < self.follower.plan().len() => {
                    self.running.retain(|&running| running != thread);
                    self.polling.push(thread);
                    return (None, self.advance(run));
                }
                Some(false) | None => {}
            }
        }
        let is_attended = self.stepping.is_some() || self.script.is_attended;
        match run.execution.respond_to(thread, stall, Outlook { foreseen, is_attended }) {
            Response::KeepWaiting => (None, Progress::GoesOn),
            Response::Ask(op) => (Some(op), Progress::GoesOn),
            Response::GiveUp(outcome) => (None, Progress::Over(outcome)),
        }
    }

    fn running(&self) -> Option<ThreadId> {
        self.running.first().copied()
    }

    fn owes_yield(&self, execution: &Execution, thread: ThreadId) -> bool {
        self.has_yields && self.foresee(execution, thread) == Some(OpKind::Yield)
    }

    fn follower(&self) -> Option<&Follower> {
        Some(&self.follower)
    }

    fn timed_out(&mut self, run: &mut Run, _quitter: ThreadId) -> Progress {
        let execution = &run.execution;
        let has_a_future = |&thread: &ThreadId| {
            self.follower.foresee(thread, &execution.state).is_some()
                || policy::next_step(&self.script, execution, thread).is_some()
        };
        if self.running.is_empty()
            || self.stepping.is_some()
            || self.running.iter().any(has_a_future)
        {
            return Progress::GoesOn;
        }
        self.running.clear();
        self.advance(run)
    }

    /// The debugger ties output and snapshots to each step, so a run that it steps through has none.
    #[cfg(feature = "foreign")]
    fn lease_order(
        &self,
        execution: &Execution,
        thread: ThreadId,
        most: usize,
    ) -> Option<LeaseOrder> {
        let (start, plan) = (execution.events, self.follower.plan());
        let is_own = |&position: &usize| {
            let planned = plan.events()[position].thread;
            self.follower.live_thread(planned) == Some(thread)
                && self.follower.knows_next_stop(planned, position + 1)
        };
        (self.stepping.is_none() && self.running == [thread] && self.to_run.is_empty()).then(|| {
            let count = (start..plan.len()).take(most).take_while(is_own).count();
            LeaseOrder::Planned(start..start + count)
        })
    }

    fn keeps_time(&self) -> bool {
        false
    }

    fn rereads(&self, execution: &Execution, thread: ThreadId, place: PlaceId) -> Option<Rereads> {
        match self.follower.foresee(thread, &execution.state) {
            Some(next) => Rereads::before(next),
            None => policy::rereads(&self.script, execution, thread, place),
        }
    }

    fn outcome_of_exit(&self, execution: &Execution, death: Death, otherwise: Outcome) -> Outcome {
        let plan = self.follower.plan();
        match execution.events < plan.len() {
            true => Outcome::Diverged(divergence(
                plan,
                execution.events,
                format!("the program {death}"),
                None,
            )),
            false => execution.failures.first_or(otherwise),
        }
    }
}
