//! The user's own source in the window: its versions, and what is said about them.
//!
//! Each version has a workspace of its own. The app holds the workspace that is shown, and the
//! others wait here with their programs stopped.

mod bar;
mod errors;
mod page;
mod progress;

use std::{sync::Arc, time::Duration};

pub use bar::show as show_bar;
pub use page::show as show_page;
use synscope_model::{
    Asked, CommandLine, EventId, HazardKind, Hazards, Outcome, Trace, search::Verdict,
};

use super::workspace::Workspace;
use crate::{
    environment::{Environment, SourceSnapshot},
    project::{BUDGET_FOR_SITES, Edit, FIRST_BUDGET, FailingOrder, News, Project, Report},
    runs::Tree,
    session::{Activity, ProgramCommand, RunsCommand, Session, ValuesCommand},
    target,
    task::Waker,
    window::{
        dialogs::file_title,
        view::{FirstRun, Panel, SourceIntent, SourceState, ViewIntent},
    },
};

/// Older versions are closed. Their unsaved forks can be restored from the start page.
const MOST_VERSIONS: usize = 20;

pub struct OpenSource {
    project: Project,
    waker: Waker,
    first_run: FirstRun,
    /// Oldest first.
    versions: Vec<Version>,
    /// The index of the version whose workspace the app holds.
    shown: usize,
}

struct Version {
    number: usize,
    snapshot: Arc<SourceSnapshot>,
    report: Report,
    /// `None` while the version is shown.
    workspace: Option<Workspace>,
}

impl OpenSource {
    pub fn new(
        environment: Environment,
        waker: Waker,
        command: CommandLine,
        first_run: FirstRun,
    ) -> Self {
        let project = Project::new(environment, waker.clone(), command);
        Self { project, waker, first_run, versions: Vec::new(), shown: 0 }
    }

    pub fn command(&self) -> &CommandLine {
        self.project.command()
    }

    pub fn is_busy(&self) -> bool {
        self.project.progress().is_some()
    }

    pub fn name(&self) -> String {
        file_title(&target::source_path(self.command()))
    }

    /// For the window's title: `bank.c, version 2: passed`.
    pub fn title(&self) -> String {
        let shown = self.versions.get(self.shown).map(|version| {
            format!(", version {}: {}", version.number, version.report.verdict().name())
        });
        let state = progress::word(&self.project).map(|word| format!(" – {word}"));
        self.name() + &shown.unwrap_or_default() + &state.unwrap_or_default()
    }

    pub fn state(&self) -> SourceState {
        SourceState {
            is_busy: self.is_busy(),
            can_search_on: self.longer_budget().is_some(),
            shown: self.shown,
            versions: self.versions.len(),
        }
    }

    fn is_latest_shown(&self) -> bool {
        self.shown + 1 >= self.versions.len()
    }

    /// Whether the verdict shown is that of the source as it is now.
    fn is_up_to_date(&self) -> bool {
        self.is_latest_shown() && !self.is_busy() && self.project.trouble().is_none()
    }

    fn longer_budget(&self) -> Option<Duration> {
        self.versions.last().filter(|_| self.is_up_to_date())?.report.longer_budget()
    }

    /// Takes the news of a build or a search. `sides` are the app's workspaces.
    pub fn poll(&mut self, sides: &mut Vec<Workspace>) {
        match self.project.poll() {
            None => {}
            Some(News::Built(snapshot)) if self.is_latest(&snapshot) => {}
            Some(News::Built(snapshot)) => {
                let is_steered = self.first_run == FirstRun::Blank && self.versions.is_empty();
                let failing = self.failing_order(&snapshot, sides);
                let budget = if is_steered { BUDGET_FOR_SITES } else { FIRST_BUDGET };
                self.project.search(snapshot, failing, budget);
            }
            Some(News::Searched(report)) => self.take_report(*report, sides),
        }
    }

    pub fn handle(&mut self, intent: SourceIntent, sides: &mut Vec<Workspace>) {
        match intent {
            SourceIntent::Stop => self.project.stop(),
            SourceIntent::Build => self.project.build(),
            SourceIntent::SetCommand(command) => self.project.set_command(command),
            SourceIntent::SearchOn => {
                if let Some((budget, latest)) = self.longer_budget().zip(self.versions.last()) {
                    self.project.search(latest.snapshot.clone(), None, budget);
                }
            }
            SourceIntent::ShowVersion(index) => self.show_version(index, sides),
        }
    }

    /// Whether the latest version is this program, with the present arguments and input.
    fn is_latest(&self, snapshot: &SourceSnapshot) -> bool {
        self.versions.last().is_some_and(|latest| {
            latest.snapshot.program == snapshot.program && latest.report.command == *self.command()
        })
    }

    fn latest_session<'a>(&'a self, sides: &'a [Workspace]) -> Option<&'a Session> {
        Some(&self.versions.last()?.workspace.as_ref().or(sides.first())?.session)
    }

    /// The failure that the user was last looking at, or else the one that the search found.
    fn failing_order(&self, new: &SourceSnapshot, sides: &[Workspace]) -> Option<FailingOrder> {
        let latest = self.versions.last().filter(|it| it.report.command == *self.command())?;
        let seen = &self.latest_session(sides)?.tree().current().trace;
        let trace = match latest.report.verdict() {
            _ if seen.outcome().is_failure() => seen,
            Verdict::Failed => &latest.report.run,
            Verdict::Passed | Verdict::Undecided => return None,
        };
        Some(FailingOrder { trace: trace.clone(), edit: Edit::between(&latest.snapshot, new) })
    }

    fn take_report(&mut self, mut report: Report, sides: &mut Vec<Workspace>) {
        let Some(snapshot) = report.environment.snapshot.clone() else { return };
        if self.is_latest(&snapshot) {
            // This was a longer search of the same version.
            let index = self.versions.len() - 1;
            report.retry = self.versions[index].report.retry.take();
            if report.verdict() == Verdict::Failed {
                self.show_version(index, sides);
                let adopt = RunsCommand::Adopt(label(&report), report.run.clone());
                sides.iter_mut().for_each(|side| side.command(adopt.clone().into()));
            }
            self.versions[index].report = report;
            return;
        }
        let workspace = Some(self.workspace_for(&report, &snapshot, sides));
        let number = self.versions.last().map_or(1, |latest| latest.number + 1);
        self.versions.push(Version { number, snapshot, report, workspace });
        self.show_version(self.versions.len() - 1, sides);
        if self.versions.len() > MOST_VERSIONS {
            self.versions.remove(0);
            self.shown -= 1;
        }
    }

    fn workspace_for(
        &self,
        report: &Report,
        new: &SourceSnapshot,
        sides: &[Workspace],
    ) -> Workspace {
        let is_steered = self.first_run == FirstRun::Blank && self.versions.is_empty();
        let race = first_race(&report.run).filter(|_| !is_steered);
        // A run that was stopped early has no end worth seeing, and it is slow to step back there.
        let is_cut = matches!(report.run.outcome(), Outcome::Limit | Outcome::Incomplete);
        let position = race.map_or(if is_cut { 0 } else { usize::MAX }, EventId::number);
        let mut tree = match is_steered {
            true => Tree::blank(report.target()),
            false => Tree::new(&label(report), Trace::clone(&report.run)).at(position),
        };
        if let Some((latest, session)) = self.versions.last().zip(self.latest_session(sides)) {
            let edit = Edit::between(&latest.snapshot, new);
            tree.breakpoints = edit.breakpoints(&session.tree().breakpoints);
        }
        let mut session = Session::new(report.environment.clone(), self.waker.clone(), tree, None);
        // The user named this program, so it is trusted even if the approval could not be stored.
        if !session.is_trusted() {
            session.apply(ProgramCommand::Approve);
        }
        if let Some(values) = self.latest_session(sides).map(Session::values) {
            let pins = values.pins.iter().cloned().map(ValuesCommand::TogglePin);
            let watchpoints =
                values.watchpoints.iter().cloned().map(ValuesCommand::ToggleWatchpoint);
            pins.chain(watchpoints).for_each(|command| session.apply(command));
        }
        let mut workspace = Workspace::new(session, self.name(), None);
        // The tab that was last in front, such as Compare, has nothing to show of a new program.
        workspace.bring_forward(Panel::Diagram);
        if !is_steered && report.run.has_crashed_silently() {
            workspace.bring_forward(Panel::Output);
        }
        if let Some(race) = race {
            workspace.view(ViewIntent::Reveal(Asked::Completed(race)));
        }
        workspace
    }

    fn show_version(&mut self, index: usize, sides: &mut Vec<Workspace>) {
        let Some(mut next) = self.versions.get_mut(index).and_then(|it| it.workspace.take()) else {
            return;
        };
        if let Some(mut left) = sides.pop() {
            left.view(ViewIntent::CancelSearch);
            left.command(ProgramCommand::Stop.into());
            self.versions[self.shown].workspace = Some(left);
        }
        if matches!(next.session.activity(), Activity::Viewing(_)) {
            next.command(ProgramCommand::Start.into());
        }
        sides.push(next);
        self.shown = index;
    }
}

fn label(report: &Report) -> String {
    match (report.failure(), report.verdict()) {
        (Some(failure), _) => format!("Found: {}", failure.cause),
        (None, Verdict::Failed) => bar::RETRIED_RUN.to_owned(),
        (None, Verdict::Passed | Verdict::Undecided) => "An ordinary run".to_owned(),
    }
}

/// Where a run that ends well goes wrong: the second access of its first data race.
fn first_race(trace: &Trace) -> Option<EventId> {
    let hazards = Some(trace).filter(|trace| !trace.outcome().is_failure()).map(Hazards::of)?;
    let race = hazards.found().iter().find(|hazard| hazard.kind == HazardKind::DataRace)?;
    race.events.last().copied()
}
