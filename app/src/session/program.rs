//! Keeping the real program at the position that is shown.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use synscope_model::{Death, Divergence, Key, Outcome, ThreadId, link::Order};

use super::{Motion, Output, ProgramCommand, Session};
use crate::{
    process::live::{Live, Report},
    store::approvals,
};

/// Why the trace is only being viewed.
#[derive(Clone, Debug, PartialEq)]
pub enum Detached {
    /// The trace names no program.
    NoProgram,
    NeedsConsent,
    Failed(String),
    Stopped,
    Killed(Death),
    Diverged(Box<Divergence>),
}

/// What the program is doing, as the user needs to know it.
#[derive(Clone, Debug, PartialEq)]
pub enum Activity<'a> {
    Viewing(&'a Detached),
    Starting,
    /// It has completed this many events, and the position shown is further on.
    CatchingUp(usize),
    Running,
    /// A step is taking long, because this thread is outside the library.
    InOwnCode(ThreadId),
    Paused,
    Ended,
}

pub(super) enum Program {
    Detached(Detached),
    /// It was ahead of the position. It starts again once the user has stopped going back.
    DueAt(Instant),
    Live(Child),
}

pub(super) struct Child {
    live: Live,
    pid: Option<u32>,
    pub position: usize,
    /// How far it may have got, or will get with no further order.
    pub reach: usize,
    orders: u64,
    pub phase: Phase,
    owns_trace: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Phase {
    Running { busy: Option<Key> },
    Paused { hit: Option<usize>, next: Option<Key> },
    Ended,
}

impl Child {
    pub fn order(&mut self, order: Order, reach: usize) {
        self.live.order(order);
        self.orders += 1;
        self.reach = reach;
        if !matches!(self.phase, Phase::Running { .. }) {
            self.phase = Phase::Running { busy: None };
        }
    }

    pub fn run_until(&mut self, until: usize) {
        self.order(Order::Run { until, watches: Vec::new(), resumes: true }, self.reach.max(until));
    }

    pub fn is_paused_at(&self, position: usize) -> bool {
        matches!(self.phase, Phase::Paused { .. }) && self.position == position
    }
}

impl Session {
    pub fn activity(&self) -> Activity<'_> {
        let child = match &self.program {
            Program::Detached(why) => return Activity::Viewing(why),
            Program::DueAt(_) => return Activity::CatchingUp(0),
            Program::Live(child) => child,
        };
        let busy = match child.phase {
            Phase::Running { busy } => busy.and_then(|key| self.trace().catalog().thread_with(key)),
            _ => None,
        };
        match (child.phase, busy) {
            (_, Some(thread)) => Activity::InOwnCode(thread),
            _ if child.position < self.position() => Activity::CatchingUp(child.position),
            (Phase::Running { .. }, _) if child.reach == 0 => Activity::Starting,
            (Phase::Ended, _) if self.motion == Motion::Rest => Activity::Ended,
            (Phase::Paused { .. }, _) if self.motion == Motion::Rest => Activity::Paused,
            _ => Activity::Running,
        }
    }

    /// The process id, for as long as there is a process.
    pub fn pid(&self) -> Option<u32> {
        self.child()?.pid
    }

    /// The thread that Step would give the next permit to.
    pub fn next_thread(&self) -> Option<ThreadId> {
        if let Some(event) = self.trace().events().get(self.position()) {
            return Some(event.thread);
        }
        match self.child()?.phase {
            Phase::Paused { next, .. } => self.trace().catalog().thread_with(next?),
            _ => None,
        }
    }

    pub(super) fn child(&self) -> Option<&Child> {
        match &self.program {
            Program::Live(child) => Some(child),
            _ => None,
        }
    }

    pub(super) fn child_mut(&mut self) -> Option<&mut Child> {
        match &mut self.program {
            Program::Live(child) => Some(child),
            _ => None,
        }
    }

    pub(super) fn is_growing(&self) -> bool {
        self.child()
            .is_some_and(|child| child.owns_trace && matches!(child.phase, Phase::Running { .. }))
    }

    /// Whether there can be events after the last that is known.
    pub fn can_grow(&self) -> bool {
        let may_run = match &self.program {
            Program::Detached(_) => false,
            Program::DueAt(_) => true,
            Program::Live(child) => child.phase != Phase::Ended,
        };
        may_run && !self.trace().outcome().is_final()
    }

    pub(super) fn control_program(&mut self, command: ProgramCommand) {
        (self.motion, self.stopped_by) = (Motion::Rest, None);
        match command {
            ProgramCommand::Stop => {
                if !matches!(self.program, Program::Detached(_)) {
                    self.program = Program::Detached(Detached::Stopped);
                }
                return;
            }
            ProgramCommand::Start => {}
            ProgramCommand::Restart => {
                self.outputs.remove(&self.tree.current().id);
                self.show(0);
            }
            ProgramCommand::Approve => self.approve(),
            ProgramCommand::Replace(mut target) => {
                crate::target::inherit(&mut target, self.tree.target());
                self.tree.set_target(&target);
                self.edition.0 += 1;
                self.outputs.clear();
                self.approve();
            }
        }
        self.launch();
    }

    fn approve(&mut self) {
        if let Some(target) = self.tree.target() {
            approvals::remember(&self.environment, target);
            self.is_trusted = true;
        }
    }

    pub(super) fn launch(&mut self) {
        self.program = match self.tree.target() {
            None => Program::Detached(Detached::NoProgram),
            Some(_) if !self.is_trusted => Program::Detached(Detached::NeedsConsent),
            Some(target) => {
                let run = self.tree.current();
                self.outputs.entry(run.id).or_default().relaunch();
                let (environment, waker) = (self.environment.clone(), self.waker.clone());
                Program::Live(Child {
                    live: Live::launch(
                        environment,
                        target.clone(),
                        run.trace.clone(),
                        self.plan.clone(),
                        waker,
                    ),
                    pid: None,
                    position: 0,
                    reach: 0,
                    orders: 0,
                    phase: Phase::Running { busy: None },
                    owns_trace: false,
                })
            }
        };
    }

    /// The position has been set. A program that may be past it has to start again.
    pub(super) fn rewind_program(&mut self) {
        /// Longer than a key's repeat, so that holding one down starts no process for each step.
        const LULL: Duration = Duration::from_millis(120);
        let is_ahead =
            self.child().is_some_and(|child| child.reach.max(child.position) > self.position());
        if is_ahead || matches!(self.program, Program::DueAt(_)) {
            self.program = Program::DueAt(Instant::now() + LULL);
        }
    }

    pub(super) fn bring_program_along(&mut self) -> Option<Duration> {
        if let Program::DueAt(due) = self.program {
            match due.checked_duration_since(Instant::now()) {
                Some(wait) => return Some(wait),
                None => self.launch(),
            }
        }
        let goal = self.goal()?;
        let child =
            self.child_mut().filter(|child| child.phase != Phase::Ended && child.reach < goal)?;
        child.run_until(goal);
        None
    }

    /// Returns whether reports are left.
    pub(super) fn take_reports(&mut self, deadline: Instant) -> bool {
        while let Some(report) = self.child().and_then(|child| child.live.reports.try_recv().ok()) {
            self.hear(report);
            if Instant::now() >= deadline {
                return true;
            }
        }
        false
    }

    fn hear(&mut self, report: Report) {
        let Program::Live(child) = &mut self.program else { return };
        let run = self.tree.current_mut();
        let output: &mut Output = self.outputs.entry(run.id).or_default();
        match report {
            Report::Connected { pid } => child.pid = Some(pid),
            Report::Progress(events) => {
                child.position = events;
                if let Phase::Running { busy } = &mut child.phase {
                    *busy = None;
                }
            }
            Report::Busy(thread) => {
                if let Phase::Running { busy } = &mut child.phase {
                    *busy = Some(thread);
                }
            }
            Report::Paused { orders, hit, next } if orders == child.orders => {
                (child.phase, child.reach) = (Phase::Paused { hit, next }, child.position);
                output.complete_through(child.position);
            }
            Report::Paused { .. } => {}
            Report::Output { events, text } => output.add(events, &text),
            Report::OutputCut => output.cut(),
            Report::TookOver(mut trace) => {
                child.owns_trace = true;
                self.edition.0 +=
                    u64::from(trace.len() > run.trace.len() || trace.outcome().is_final());
                trace.header = run.trace.header.clone();
                run.trace = trace.into();
                self.trace_replaced();
            }
            Report::Grew(records) => {
                let trace = Arc::make_mut(&mut run.trace);
                let appended = records.into_iter().try_for_each(|record| trace.append(record));
                self.edition.0 += 1;
                self.trace_changed();
                if let Err(fault) = appended {
                    self.detach(Detached::Failed(format!(
                        "the program's trace is not valid: {fault}"
                    )));
                }
            }
            Report::Ended(outcome) => self.run_ended(outcome),
            Report::Exited { death, outcome } => {
                child.pid = None;
                let before = run.trace.outcome().clone();
                let outcome = outcome.unwrap_or_else(|| {
                    Arc::make_mut(&mut run.trace).conclude(death);
                    run.trace.outcome().clone()
                });
                if outcome == Outcome::Incomplete {
                    return self.detach(Detached::Killed(death));
                }
                output.complete_through(child.position);
                if *run.trace.outcome() != before {
                    self.edition.0 += 1;
                    self.trace_changed();
                }
                self.run_ended(outcome);
            }
            Report::Failed(error) => self.detach(Detached::Failed(error.to_string())),
        }
    }

    fn run_ended(&mut self, outcome: Outcome) {
        let recorded = self.trace().outcome().name();
        let Some(child) = self.child_mut() else { return };
        (child.phase, child.reach) = (Phase::Ended, child.position);
        match outcome {
            Outcome::Diverged(divergence) => {
                self.show(divergence.event.saturating_sub(1));
                self.detach(Detached::Diverged(divergence));
            }
            // A crash after the run has completed is known only when the process has gone.
            Outcome::Completed if recorded == "crash" && child.pid.is_some() => {}
            _ if outcome.name() != recorded => {
                let this_time = outcome.name();
                self.problem = Some(format!(
                    "Every event was repeated, but this time the outcome is “{this_time}”, not “{recorded}”."
                ));
            }
            _ => {}
        }
    }

    fn detach(&mut self, why: Detached) {
        self.program = Program::Detached(why);
        self.motion = Motion::Rest;
    }
}
