//! The whole window: the gallery or a workspace, and whatever is laid over them.

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use egui::{Context, Ui, ViewportCommand};

use super::{
    Opening,
    actions::{self, Situation},
    desk::{FileIntent, Intent, LookIntent},
    dialogs::{Dialog, Verdict},
    dock::Dock,
    jobs::{self, Done, Job, Opened, Source},
    panels::Panel,
    preferences::{Preferences, ZOOMS},
    start::StartPage,
    theme, toolbar,
    widgets::{Notice, Tone},
    workspace::Workspace,
};
use crate::{
    environment::Environment,
    export,
    session::{Command, Move, RunsCommand, Session},
    store::{self, approvals, atomic, recovery, runs_file},
    target,
    task::Waker,
};

pub struct App {
    environment: Environment,
    waker: Waker,
    preferences: Preferences,
    stored_preferences: Preferences,
    start: StartPage,
    workspace: Option<Workspace>,
    dialog: Option<Dialog>,
    jobs: Vec<Job>,
    notice: Option<Notice>,
    window_title: String,
    last_stored: Instant,
}

impl App {
    pub fn new(ctx: &Context, environment: Environment, opening: Opening) -> Self {
        let preferences = Preferences::load(&environment);
        theme::install(ctx);
        ctx.set_theme(preferences.theme);
        ctx.set_zoom_factor(preferences.zoom);
        let waking = ctx.clone();
        let mut app = Self {
            start: StartPage::new(&environment),
            environment,
            waker: Arc::new(move || waking.request_repaint()),
            stored_preferences: preferences.clone(),
            preferences,
            workspace: None,
            dialog: None,
            jobs: Vec::new(),
            notice: None,
            window_title: String::new(),
            last_stored: Instant::now(),
        };
        match opening {
            Opening::Gallery => {}
            Opening::File(path) => app.handle_file(ctx, FileIntent::Open(path)),
            Opening::Debug(target) => app.handle_file(ctx, FileIntent::Debug(target)),
        }
        app
    }

    pub fn session(&self) -> Option<&Session> {
        Some(&self.workspace.as_ref()?.session)
    }

    /// Draws one frame, and carries out what the user asked for in it.
    pub fn show(&mut self, ui: &mut Ui) {
        let ctx = ui.ctx().clone();
        let mut intents = Vec::new();
        self.finish_jobs();
        if let Some(workspace) = &mut self.workspace {
            workspace.begin_frame(&ctx, &mut intents);
            if let Some(problem) = workspace.session.take_problem() {
                self.notice = Some(Notice::new(Tone::Warning, problem));
            }
        }
        for action in if ctx.memory(|memory| memory.top_modal_layer().is_none()) {
            actions::take_pressed(&ctx)
        } else {
            Vec::new()
        } {
            if let Some(intent) = (action.effect)(self.situation()) {
                self.handle(&ctx, intent);
            }
        }
        let dropped =
            ctx.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
        intents.extend(dropped.map(|path| FileIntent::Open(path).into()));

        let mut speed = self.preferences.speed;
        toolbar::show(ui, self.situation(), &mut speed, &mut intents);
        if std::mem::replace(&mut self.preferences.speed, speed) != speed
            && self.session().is_some_and(Session::is_playing)
        {
            intents.push(Move::Play(speed).into());
        }
        match &mut self.workspace {
            Some(workspace) => workspace.show(ui, &mut self.preferences.dock, &mut intents),
            None => self.start.show(ui, &self.preferences.recent, &mut intents),
        }
        self.show_overlays(&ctx, &mut intents);
        for intent in intents {
            self.handle(&ctx, intent);
        }
        self.update_title(&ctx);
        self.store_preferences_soon(&ctx);
    }

    fn situation(&self) -> Situation<'_> {
        Situation { workspace: self.workspace.as_ref(), preferences: &self.preferences }
    }

    fn show_overlays(&mut self, ctx: &Context, intents: &mut Vec<Intent>) {
        match self
            .dialog
            .as_mut()
            .map(|dialog| dialog.show(ctx, self.workspace.as_ref(), &self.waker))
        {
            None | Some(Verdict::Open) => {}
            Some(Verdict::Cancelled) => self.dialog = None,
            Some(Verdict::Answered(intent)) => {
                self.dialog = None;
                intents.push(intent);
            }
        }
        let mut index = 0..;
        self.jobs.retain(|job| !job.show(ctx, index.next().unwrap_or(0)));
        self.notice.take_if(|notice| !notice.show(ctx));
        super::widgets::drop_hint(ctx);
    }

    fn handle(&mut self, ctx: &Context, intent: Intent) {
        ctx.request_repaint();
        match (intent, &mut self.workspace) {
            (Intent::Session(command), Some(workspace)) => {
                if let Command::Runs(RunsCommand::Delete(_)) = command {
                    let undo = actions::UNDO.shortcut_text(ctx);
                    self.notice = Some(Notice::new(
                        Tone::Success,
                        format!("The run was deleted. {undo} brings it back."),
                    ));
                }
                workspace.command(command);
            }
            (Intent::View(intent), Some(workspace)) => {
                if let Some(further) = workspace.view(intent) {
                    self.handle_look(ctx, further);
                }
            }
            (Intent::Session(_) | Intent::View(_), None) => {}
            (Intent::File(intent), _) => self.handle_file(ctx, intent),
            (Intent::Look(intent), _) => self.handle_look(ctx, intent),
        }
    }

    fn handle_look(&mut self, ctx: &Context, intent: LookIntent) {
        match intent {
            LookIntent::Theme(theme) => {
                self.preferences.theme = theme;
                ctx.set_theme(theme);
            }
            LookIntent::Zoom(zoom) => {
                self.preferences.zoom =
                    ((zoom * 10.0).round() / 10.0).clamp(*ZOOMS.start(), *ZOOMS.end());
                ctx.set_zoom_factor(self.preferences.zoom);
            }
            LookIntent::Show(panel) => self.preferences.dock.bring_forward(panel),
            LookIntent::ResetLayout => self.preferences.dock = Dock::default(),
            LookIntent::Copy(text) => {
                self.notice = Some(Notice::new(Tone::Success, format!("Copied: {text}")));
                ctx.copy_text(text);
            }
        }
    }

    fn handle_file(&mut self, ctx: &Context, intent: FileIntent) {
        let waker = self.waker.clone();
        let session = self.workspace.as_ref().map(|workspace| &workspace.session);
        let trace = session.map(|session| session.tree().current().trace.clone());
        match intent {
            FileIntent::Ask(question) => {
                self.dialog = Some(Dialog::new(question, self.workspace.as_ref()))
            }
            FileIntent::Open(path) => self.start_job(Job::open(
                path.clone(),
                jobs::file_title(&path),
                Source::File,
                waker,
            )),
            FileIntent::Restore(path) => {
                self.start_job(Job::open(path, "restored runs".to_owned(), Source::Recovery, waker))
            }
            FileIntent::OpenRecording(index) => {
                self.finish(jobs::recording(&synscope_samples::RECORDINGS[index]).map(Done::Opened))
            }
            FileIntent::Discard(path) => {
                recovery::discard(&path);
                self.start.refresh(&self.environment);
            }
            FileIntent::Debug(target) => {
                approvals::remember(&self.environment, &target);
                let title = target::describe(&target);
                self.adopt(Opened {
                    tree: Session::blank_tree(target),
                    title,
                    source: Source::Memory,
                    remark: None,
                });
                self.approve();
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
                    (Done::Saved(path, Some(session.edition())), session.tree().snapshot());
                Job::write(done, waker, move |path| {
                    atomic::write(path, |out| runs_file::write(&tree, out))
                })
            })),
            FileIntent::Export(format, range, path) => {
                self.jobs.extend(trace.map(|trace| {
                    Job::write(Done::Exported(path), waker, move |path| {
                        export::write(&trace, format, range, path)
                    })
                }));
            }
            FileIntent::Close => {
                self.workspace = None;
                self.start.refresh(&self.environment);
            }
            FileIntent::Quit => ctx.send_viewport_cmd(ViewportCommand::Close),
        }
    }

    /// The user has just named the program, which holds even where that cannot be written down.
    fn approve(&mut self) {
        if let Some(workspace) =
            self.workspace.as_mut().filter(|workspace| !workspace.session.is_trusted())
        {
            workspace.session.apply(crate::session::ProgramCommand::Approve);
        }
    }

    /// Starts a job that opens something, in place of any other that does.
    fn start_job(&mut self, job: Job) {
        self.jobs.retain(|other| !other.can_cancel);
        self.jobs.push(job);
    }

    fn finish_jobs(&mut self) {
        let mut results = Vec::new();
        self.jobs.retain(|job| job.task.poll().map(|result| results.push(result)).is_none());
        results.into_iter().for_each(|result| self.finish(result));
    }

    fn finish(&mut self, result: anyhow::Result<Done>) {
        match result {
            Ok(Done::Opened(opened)) => self.adopt(opened),
            Ok(Done::Exported(path)) => {
                self.notice =
                    Some(Notice::new(Tone::Success, format!("Exported to {}", path.display())))
            }
            Ok(Done::Saved(path, edition)) => {
                self.preferences.note_recent(&path);
                self.notice =
                    Some(Notice::new(Tone::Success, format!("Saved to {}", path.display())));
                if let Some((workspace, edition)) = self.workspace.as_mut().zip(edition) {
                    workspace.session.mark_saved(edition);
                    workspace.title = jobs::file_title(&path);
                    workspace.path = Some(path);
                }
            }
            Err(error) => self.notice = Some(Notice::failure(&error)),
        }
    }

    fn adopt(&mut self, opened: Opened) {
        let left_unsaved =
            self.workspace.take().is_some_and(|workspace| workspace.session.has_unsaved_forks());
        let (path, restored_from) = match opened.source {
            Source::File(path) => (Some(path), None),
            Source::Recovery(slot) => (None, Some(slot)),
            Source::Memory => (None, None),
        };
        if let Some(path) = &path {
            self.preferences.note_recent(path);
        }
        let session =
            Session::new(self.environment.clone(), self.waker.clone(), opened.tree, restored_from);
        self.workspace = Some(Workspace::new(session, opened.title, path));
        self.preferences.dock.bring_forward(Panel::Diagram);
        let reassurance = left_unsaved
            .then(|| "Your unsaved runs are kept. The gallery offers to restore them.".to_owned());
        self.notice = opened.remark.or(reassurance).map(|text| Notice::new(Tone::Success, text));
    }

    fn update_title(&mut self, ctx: &Context) {
        let title = match &self.workspace {
            None => "Synscope".to_owned(),
            Some(workspace) => format!("{} – Synscope", super::status::summary(workspace)),
        };
        if title != self.window_title {
            ctx.send_viewport_cmd(ViewportCommand::Title(
                synscope_model::words::phrase::printable(&title),
            ));
            self.window_title = title;
        }
    }

    fn store_preferences_soon(&mut self, ctx: &Context) {
        const SPACING: Duration = Duration::from_secs(2);
        if self.preferences == self.stored_preferences {
            return;
        }
        if let Some(wait) = SPACING.checked_sub(self.last_stored.elapsed()) {
            return ctx.request_repaint_after(wait);
        }
        (self.stored_preferences, self.last_stored) = (self.preferences.clone(), Instant::now());
        let (preferences, environment) = (self.preferences.clone(), self.environment.clone());
        // Preferences that cannot be stored are no reason to interrupt anyone.
        std::thread::spawn(move || preferences.save(&environment).ok());
    }
}

impl Drop for App {
    fn drop(&mut self) {
        if self.preferences != self.stored_preferences {
            let _ = self.preferences.save(&self.environment);
        }
        for job in self.jobs.drain(..).filter(|job| !job.can_cancel) {
            job.task.finish();
        }
    }
}
