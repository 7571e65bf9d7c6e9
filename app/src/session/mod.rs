//! Debugging one tree of runs. It has no GUI: the window sends commands and reads the state.
//!
//! The position shown comes from the trace, so going anywhere is instant. The program is then
//! brought to the same position: forwards by permits, backwards by starting it again.

mod analysis;
mod command;
mod motion;
mod output;
mod program;
mod tree;

use std::{
    collections::HashMap,
    path::PathBuf,
    sync::Arc,
    time::{Duration, Instant},
};

pub use analysis::Analysis;
pub use command::{BreakpointCommand, Command, Move, ProgramCommand, RunsCommand};
use motion::Motion;
pub use output::Output;
use program::Program;
pub use program::{Activity, Detached};
use synscope_model::{Cursor, Fault, Header, Races, Target, Trace, Trigger, words};
pub use tree::{Breakpoint, Run, RunId, Tree};

use crate::{
    environment::Environment,
    process::live::PlanCache,
    store::{approvals, recovery::Keeper},
    task::Waker,
};

/// Changes whenever anything derived from the current trace has to be derived again.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Revision(u64);

/// Changes whenever there is something new to save.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Edition(u64);

pub struct Session {
    environment: Environment,
    waker: Waker,
    tree: Tree,
    cursor: Cursor,
    revision: Revision,
    analysis: Analysis,
    outputs: HashMap<RunId, Output>,
    plan: PlanCache,
    program: Program,
    is_trusted: bool,
    motion: Motion,
    stopped_by: Option<Trigger>,
    edition: Edition,
    saved: Edition,
    kept: Edition,
    keeper: Keeper,
    problem: Option<String>,
}

impl Session {
    /// Opens a tree, and starts its program if that needs no consent.
    pub fn new(
        environment: Environment,
        waker: Waker,
        tree: Tree,
        restored_from: Option<PathBuf>,
    ) -> Self {
        let run = tree.current();
        let edition = Edition(restored_from.is_some().into());
        let mut session = Self {
            cursor: Cursor::at(&run.trace, run.position),
            revision: Revision::default(),
            analysis: Analysis::default(),
            outputs: HashMap::new(),
            plan: PlanCache::default(),
            program: Program::Detached(Detached::Stopped),
            is_trusted: tree.target().is_some_and(|target| approvals::allows(&environment, target)),
            motion: Motion::Rest,
            stopped_by: None,
            edition,
            saved: Edition::default(),
            kept: edition,
            keeper: Keeper::new(&environment, restored_from, waker.clone()),
            problem: None,
            environment,
            waker,
            tree,
        };
        session.launch();
        session
    }

    /// A tree whose only run has not begun.
    pub fn blank_tree(target: Target) -> Tree {
        Tree::new("New run", Trace::new(Header::new(Some(target), None)))
    }

    pub fn environment(&self) -> &Environment {
        &self.environment
    }

    pub fn waker(&self) -> Waker {
        self.waker.clone()
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub fn trace(&self) -> &Trace {
        &self.tree.current().trace
    }

    pub fn cursor(&self) -> &Cursor {
        &self.cursor
    }

    pub fn position(&self) -> usize {
        self.cursor.position()
    }

    pub fn revision(&self) -> Revision {
        self.revision
    }

    pub fn analysis(&self) -> &Analysis {
        &self.analysis
    }

    /// The race sets, once they have been worked out.
    pub fn races(&self) -> Option<Races<'_>> {
        self.analysis.races.races(self.trace())
    }

    pub fn output(&self) -> Option<&Output> {
        self.outputs.get(&self.tree.current().id)
    }

    /// Whether the user has agreed to the trace's program, and so to reading its sources.
    pub fn is_trusted(&self) -> bool {
        self.is_trusted
    }

    /// The breakpoint that ended the last move.
    pub fn stopped_by(&self) -> Option<&Trigger> {
        self.stopped_by.as_ref()
    }

    /// Something that went wrong and changed nothing. It is reported once.
    pub fn take_problem(&mut self) -> Option<String> {
        let not_kept = || {
            Some(format!(
                "Unsaved runs could not be copied for safety: {}",
                self.keeper.take_error()?
            ))
        };
        self.problem.take().or_else(not_kept)
    }

    pub fn edition(&self) -> Edition {
        self.edition
    }

    pub fn has_unsaved_forks(&self) -> bool {
        self.edition != self.saved && self.tree.runs().len() > 1
    }

    /// Notes that the tree as it was at `edition` is now in a file of the user's.
    pub fn mark_saved(&mut self, edition: Edition) {
        self.saved = edition;
        self.keep_copy();
    }

    pub fn apply(&mut self, command: impl Into<Command>) {
        match command.into() {
            Command::Move(command) => self.start_move(command),
            Command::Program(command) => self.control_program(command),
            Command::Runs(command) => self.edit_runs(command),
            Command::Breakpoints(command) => self.edit_breakpoints(command),
        }
    }

    /// Does a frame's share of the work. Returns how soon it must be called again, if it must be
    /// even though the waker stays silent.
    pub fn pump(&mut self) -> Option<Duration> {
        const SHARE_OF_A_FRAME: Duration = Duration::from_millis(3);
        let deadline = Instant::now() + SHARE_OF_A_FRAME;
        let more_reports = self.take_reports(deadline);
        // While the program adds events, the last of them lack their threads' next requests.
        let is_growing = self.is_growing() && !matches!(self.activity(), Activity::InOwnCode(_));
        let trace = &self.tree.current().trace;
        let more_analysis =
            !is_growing && self.analysis.work(trace, &self.tree.breakpoints, deadline);
        let next_move = self.advance();
        let next_launch = self.bring_program_along();
        if self.kept != self.edition && !is_growing {
            self.keep_copy();
        }
        [(more_reports || more_analysis).then_some(Duration::ZERO), next_move, next_launch]
            .into_iter()
            .flatten()
            .min()
    }

    fn keep_copy(&mut self) {
        self.kept = self.edition;
        self.keeper.keep(self.has_unsaved_forks().then(|| self.tree.snapshot()));
    }

    fn show(&mut self, position: usize) {
        let run = self.tree.current_mut();
        run.position = position.min(run.trace.len());
        self.cursor = Cursor::at(&run.trace, run.position);
    }

    /// The current trace has grown.
    fn trace_changed(&mut self) {
        self.revision.0 += 1;
        self.plan = PlanCache::default();
        self.show(self.tree.current().position);
    }

    /// The current trace is another one, whose ids have other meanings.
    fn trace_replaced(&mut self) {
        self.analysis = Analysis::default();
        self.trace_changed();
    }

    fn edit_runs(&mut self, command: RunsCommand) {
        let shown = self.tree.current().id;
        self.edition.0 += u64::from(!matches!(command, RunsCommand::Switch(_)));
        match command {
            RunsCommand::Fork(changes) => {
                let all_race = self
                    .races()
                    .is_some_and(|races| changes.iter().all(|&change| races.allows(change)));
                if all_race && !changes.is_empty() {
                    self.fork(
                        words::race::label(self.trace(), &changes),
                        self.trace().variant(&changes),
                    );
                }
                return;
            }
            RunsCommand::Adopt(label, trace) => {
                let is_it = |run: &&Run| run.label == label && run.trace.events() == trace.events();
                match self.tree.runs().iter().find(is_it) {
                    Some(known) => self.tree.switch_to(known.id),
                    None => return self.fork(label, Ok(Arc::unwrap_or_clone(trace))),
                }
            }
            RunsCommand::Switch(id) => self.tree.switch_to(id),
            RunsCommand::Rename(id, label) => self.tree.rename(id, label),
            RunsCommand::Delete(id) => self.tree.delete(id),
            RunsCommand::Undo => self.tree.undo(),
            RunsCommand::Redo => self.tree.redo(),
        }
        if self.tree.current().id != shown {
            self.run_switched();
        }
    }

    fn fork(&mut self, label: String, variant: Result<Trace, Fault>) {
        match variant {
            Ok(variant) => {
                self.tree.fork(label, variant);
                self.edition.0 += 1;
                self.run_switched();
            }
            Err(fault) => self.problem = Some(format!("That order is not possible: {fault}.")),
        }
    }

    fn run_switched(&mut self) {
        (self.motion, self.stopped_by) = (Motion::Rest, None);
        self.trace_replaced();
        self.launch();
    }

    fn edit_breakpoints(&mut self, command: BreakpointCommand) {
        let breakpoints = &mut self.tree.breakpoints;
        let index_of =
            |trigger: &Trigger| breakpoints.iter().position(|known| known.trigger == *trigger);
        match command {
            BreakpointCommand::Toggle(trigger) => match index_of(&trigger) {
                Some(index) => drop(breakpoints.remove(index)),
                None => breakpoints.push(Breakpoint { trigger, enabled: true, from_hit: 1 }),
            },
            BreakpointCommand::Set(breakpoint) => match index_of(&breakpoint.trigger) {
                Some(index) => breakpoints[index] = breakpoint,
                None => breakpoints.push(breakpoint),
            },
            BreakpointCommand::Clear => breakpoints.clear(),
        }
        self.edition.0 += 1;
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.kept != self.edition {
            self.keep_copy();
        }
    }
}
