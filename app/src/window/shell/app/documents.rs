//! Opening, saving and closing what the window shows.

use egui::{Context, ViewportCommand};
use synscope_model::{CommandLine, Target};
use synscope_pthread::Sight;

use super::App;
use crate::{
    build::Language,
    export,
    runs::Tree,
    session::Session,
    store::{self, approvals, atomic, recovery, runs_file},
    target,
    window::{
        dialogs::{Dialog, OpenDocument, file_title},
        shell::{
            classroom,
            jobs::{self, Done, Job, Opened, Source},
            project::OpenSource,
            workspace::Workspace,
        },
        view::{FileIntent, FirstRun, Panel, Question, SourceIntent, ViewIntent},
        widgets::{Notice, Tone},
    },
};

impl App {
    pub(super) fn handle_file(&mut self, ctx: &Context, intent: FileIntent) {
        let waker = self.waker.clone();
        let session =
            self.sides.get(classroom::leading_side(&self.sides)).map(|side| &side.session);
        let trace = session.map(|session| session.tree().current().trace.clone());
        match intent {
            FileIntent::Ask(question) => self.ask(question),
            FileIntent::Open(path) if Language::of(&path).is_some() => {
                match target::of_source(&path) {
                    Ok(target) => self.open_target(target, FirstRun::Found),
                    Err(error) => self.notice = Some(Notice::failure(&error)),
                }
            }
            FileIntent::OpenSource(command, first_run) => self.open_source(command, first_run),
            FileIntent::Open(path) => self.start_job(Job::open(
                self.environment.clone(),
                path.clone(),
                file_title(&path),
                Source::File,
                waker,
            )),
            FileIntent::Restore(path) => self.start_job(Job::open(
                self.environment.clone(),
                path,
                "restored runs".to_owned(),
                Source::Recovery,
                waker,
            )),
            FileIntent::OpenRecording(index) => {
                self.finish(jobs::recording(&synscope_samples::RECORDINGS[index]).map(Done::from))
            }
            FileIntent::Teach(course) => {
                self.start_job(Job::teach(self.environment.clone(), *course, waker))
            }
            FileIntent::Drive(path, target) => {
                approvals::remember(&self.environment, &target);
                self.start_job(Job::drive(self.environment.clone(), path, target, waker));
            }
            FileIntent::Discard(path) => {
                recovery::discard(&path);
                self.start.refresh(&self.environment);
            }
            FileIntent::Debug(target) => self.open_target(target, FirstRun::Blank),
            FileIntent::BuildGraph(target) => {
                // A source is not searched first, since it may never end.
                approvals::remember(&self.environment, &target);
                self.open_blank(target);
                self.handle(ctx, ViewIntent::BuildGraph.into());
            }
            FileIntent::Record(target, tries) => {
                approvals::remember(&self.environment, &target);
                self.start_job(Job::record(self.environment.clone(), target, tries, waker));
            }
            FileIntent::SaveTrace(path) => {
                self.jobs.extend(trace.map(|trace| {
                    Job::write(Done::Saved(path, None), waker, move |path| {
                        store::save_trace(path, &trace)
                    })
                }));
            }
            FileIntent::SaveRuns(path) => self.jobs.extend(session.map(|session| {
                let (done, tree) =
                    (Done::Saved(path, Some(session.edit_count())), session.tree().snapshot());
                Job::write(done, waker, move |path| {
                    atomic::write(path, |out| runs_file::write(&tree, out))
                })
            })),
            FileIntent::Export(format, picture, path) => {
                self.jobs.extend(trace.map(|trace| {
                    Job::write(Done::Exported(path), waker, move |path| {
                        export::write(&trace, format, picture, path)
                    })
                }));
            }
            FileIntent::Close => {
                (self.sides, self.course, self.source) = (Vec::new(), None, None);
                self.start.refresh(&self.environment);
            }
            FileIntent::Quit => ctx.send_viewport_cmd(ViewportCommand::Close),
        }
    }

    /// Opens a program that the user has named. Only a source can open on a run that was found.
    pub(super) fn open_target(&mut self, target: Target, first_run: FirstRun) {
        if let Some(command) = target::own_source(&target) {
            return self.open_source(command.clone(), first_run);
        }
        approvals::remember(&self.environment, &target);
        if target::sight(&target) == Some(Sight::Memory) {
            return self.start_job(Job::debug(
                self.environment.clone(),
                target,
                self.waker.clone(),
            ));
        }
        self.open_blank(target);
    }

    fn open_blank(&mut self, target: Target) {
        let title = target::describe(&target);
        self.adopt(Opened { source: Source::Named, ..Opened::new(Tree::blank(target), title) });
    }

    fn open_source(&mut self, command: CommandLine, first_run: FirstRun) {
        approvals::remember(&self.environment, &Target::Command(command.clone()));
        self.preferences.note_recent(&target::source_path(&command));
        self.jobs.retain(|other| !other.can_cancel);
        self.notice = self.close().map(|text| Notice::new(Tone::Remark, text));
        let (environment, waker) = (self.environment.clone(), self.waker.clone());
        self.source = Some(OpenSource::new(environment, waker, command, first_run));
    }

    pub(super) fn handle_source(&mut self, intent: SourceIntent) {
        if let SourceIntent::SetCommand(command) = &intent {
            approvals::remember(&self.environment, &Target::Command(command.clone()));
        }
        if let Some(source) = &mut self.source {
            source.handle(intent, &mut self.sides);
        }
    }

    /// Closes what is open. Returns a reassurance, if that leaves unsaved runs behind.
    fn close(&mut self) -> Option<String> {
        (self.course, self.source) = (None, None);
        let left_unsaved = self.sides.drain(..).any(|side| side.session.has_unsaved_forks());
        left_unsaved.then(|| {
            "Your unsaved runs are kept. The start page offers to restore them.".to_owned()
        })
    }

    fn ask(&mut self, question: Question) {
        let open = self.workspace().map(|workspace| OpenDocument {
            session: &workspace.session,
            path: workspace.path.as_deref(),
            rows_in_view: workspace.panels.diagram.rows_in_view(),
            timestamps: workspace.view_state.timestamps,
        });
        self.dialog =
            Dialog::new(question, open.as_ref(), self.source.as_ref().map(OpenSource::command));
    }

    /// Trusts the program that the user has just named, even if the approval could not be stored.
    fn approve(&mut self) {
        if let Some(workspace) =
            self.workspace_mut().filter(|workspace| !workspace.session.is_trusted())
        {
            workspace.session.apply(crate::session::ProgramCommand::Approve);
        }
    }

    /// Starts a job that opens something, in place of any other that does.
    fn start_job(&mut self, job: Job) {
        self.jobs.retain(|other| !other.can_cancel);
        self.jobs.push(job);
    }

    pub(super) fn finish_jobs(&mut self) {
        let mut results = Vec::new();
        self.jobs.retain(|job| job.task.poll().map(|result| results.push(result)).is_none());
        results.into_iter().for_each(|result| self.finish(result));
    }

    fn finish(&mut self, result: anyhow::Result<Done>) {
        match result {
            Ok(Done::Opened(opened)) => self.adopt(*opened),
            Ok(Done::NeedsProgram(path)) => self.ask(Question::ProgramFor(path)),
            Ok(Done::Exported(path)) => {
                self.notice =
                    Some(Notice::new(Tone::Success, format!("Exported to {}", path.display())))
            }
            Ok(Done::Saved(path, edit_count)) => {
                self.preferences.note_recent(&path);
                self.notice =
                    Some(Notice::new(Tone::Success, format!("Saved to {}", path.display())));
                if let Some((workspace, edit_count)) = self.workspace_mut().zip(edit_count) {
                    workspace.session.mark_saved(edit_count);
                    workspace.title = file_title(&path);
                    workspace.path = Some(path);
                }
            }
            Err(error) => self.notice = Some(Notice::failure(&error)),
        }
    }

    fn adopt(&mut self, opened: Opened) {
        let (reassurance, is_named) = (self.close(), matches!(opened.source, Source::Named));
        let (path, restored_from) = match opened.source {
            Source::File(path) => (Some(path), None),
            Source::Recovery(slot) => (None, Some(slot)),
            Source::Named | Source::Memory => (None, None),
        };
        if let Some(path) = &path {
            self.preferences.note_recent(path);
        }
        for tree in [opened.tree].into_iter().chain(opened.beside) {
            let session = Session::new(
                self.environment.clone(),
                self.waker.clone(),
                tree,
                restored_from.clone(),
            );
            self.sides.push(Workspace::new(
                session,
                opened.title.clone(),
                path.clone().filter(|_| opened.course.is_none()),
            ));
        }
        let timestamps = opened.course.as_ref().and_then(|course| course.part().timestamps);
        self.sides.iter_mut().for_each(|side| side.view_state.timestamps = timestamps);
        self.course = opened.course;
        self.preferences.dock.bring_forward(Panel::Diagram);
        // The user chooses each step of such a run, with the buttons of that panel.
        if self.session().is_some_and(|session| session.trace().is_empty()) {
            self.preferences.dock.bring_forward(Panel::Threads);
        }
        if is_named {
            self.approve();
        }
        self.notice = opened.remark.or(reassurance).map(|text| Notice::new(Tone::Remark, text));
    }
}
