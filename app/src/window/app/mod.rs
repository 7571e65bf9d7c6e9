//! The whole window: the gallery or a workspace, and whatever is laid over them.

mod documents;

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use egui::{Context, Ui, ViewportCommand};

use super::{
    Opening,
    actions::{self, Situation},
    classroom::{self, Course},
    desk::{FileIntent, Intent, LookIntent},
    dialogs::{Dialog, Verdict},
    dock::Dock,
    jobs::Job,
    panels::Panel,
    preferences::{Preferences, ZOOMS},
    start::StartPage,
    theme, toolbar,
    widgets::{Notice, Tone},
    workspace::Workspace,
};
use crate::{
    environment::Environment,
    session::{Command, Move, RunsCommand, Session},
    task::Waker,
};

/// A presentation is scaled to this height, whatever the projector's.
const PRESENTATION_HEIGHT: f32 = 480.0;

pub struct App {
    environment: Environment,
    waker: Waker,
    preferences: Preferences,
    stored_preferences: Preferences,
    start: StartPage,
    /// None in the gallery, two when disciplines stand side by side, and otherwise one.
    sides: Vec<Workspace>,
    course: Option<Course>,
    is_presenting: bool,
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
        let waking = ctx.clone();
        let mut app = Self {
            start: StartPage::new(&environment),
            environment,
            waker: Arc::new(move || waking.request_repaint()),
            stored_preferences: preferences.clone(),
            preferences,
            sides: Vec::new(),
            course: None,
            is_presenting: false,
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
        Some(&self.workspace()?.session)
    }

    pub fn sessions(&self) -> impl Iterator<Item = &Session> {
        self.sides.iter().map(|side| &side.session)
    }

    /// Whether something is being opened, recorded or saved.
    pub fn is_busy(&self) -> bool {
        !self.jobs.is_empty()
    }

    fn workspace(&self) -> Option<&Workspace> {
        self.sides.get(classroom::lead_of(&self.sides))
    }

    fn workspace_mut(&mut self) -> Option<&mut Workspace> {
        let lead = classroom::lead_of(&self.sides);
        self.sides.get_mut(lead)
    }

    /// Draws one frame, and carries out what the user asked for in it.
    pub fn show(&mut self, ui: &mut Ui) {
        let ctx = ui.ctx().clone();
        let mut intents = Vec::new();
        self.finish_jobs();
        self.scale(&ctx);
        for workspace in &mut self.sides {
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
            if let Some(intent) = action.intent(self.situation()) {
                self.handle(&ctx, intent);
            }
        }
        let dropped =
            ctx.input(|input| input.raw.dropped_files.first().map(|file| file.path().to_owned()));
        intents.extend(dropped.map(|path| FileIntent::Open(path).into()));

        let mut speed = self.preferences.speed;
        if !self.is_presenting {
            toolbar::show(ui, self.situation(), &mut speed, &mut intents);
        }
        if std::mem::replace(&mut self.preferences.speed, speed) != speed
            && self.session().is_some_and(Session::is_playing)
        {
            intents.push(Move::Play(speed).into());
        }
        self.show_screen(ui, &mut intents);
        self.show_overlays(&ctx, &mut intents);
        for intent in intents {
            self.handle(&ctx, intent);
        }
        self.update_title(&ctx);
        self.store_preferences_soon(&ctx);
    }

    fn scale(&mut self, ctx: &Context) {
        if self.is_presenting && self.sides.is_empty() {
            self.handle_look(ctx, LookIntent::Present(false));
        }
        let fitting = ctx.content_rect().height() * ctx.zoom_factor() / PRESENTATION_HEIGHT;
        let zoom = if self.is_presenting { fitting.clamp(1.0, 6.0) } else { self.preferences.zoom };
        if (zoom - ctx.zoom_factor()).abs() > 0.02 {
            ctx.set_zoom_factor(zoom);
        }
    }

    fn show_screen(&mut self, ui: &mut Ui, intents: &mut Vec<Intent>) {
        if let Some((course, session)) = self.course.as_ref().zip(self.session()) {
            course.show(ui, session, self.is_presenting, intents);
            if self.sides.len() == 2 {
                classroom::show_setup(ui, course, session, intents);
            }
        }
        let is_challenge = self.course.as_ref().is_some_and(|course| course.part().goal.is_some());
        match &mut self.sides[..] {
            [] => self.start.show(ui, &self.preferences.recent, intents),
            [only] if self.is_presenting => only.present(
                ui,
                if is_challenge { Panel::Threads } else { Panel::Objects },
                intents,
            ),
            [only] => only.show(ui, &mut self.preferences.dock, intents),
            both => classroom::show_pair(ui, both, self.is_presenting, intents),
        }
    }

    fn situation(&self) -> Situation<'_> {
        Situation {
            workspace: self.workspace(),
            preferences: &self.preferences,
            course: self.course.as_ref(),
            is_presenting: self.is_presenting,
            is_side_by_side: self.sides.len() == 2,
        }
    }

    fn show_overlays(&mut self, ctx: &Context, intents: &mut Vec<Intent>) {
        let workspace = self.sides.get(classroom::lead_of(&self.sides));
        match self.dialog.as_mut().map(|dialog| dialog.show(ctx, workspace, &self.waker)) {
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
        match (intent, &mut self.sides[..]) {
            (Intent::Session(command), both @ [_, _]) => classroom::relay(both, command),
            (Intent::View(intent), [left, right]) => {
                drop((left.view(intent.clone()), right.view(intent)))
            }
            (Intent::Session(command), [workspace]) => {
                if let Command::Runs(RunsCommand::Delete(_)) = command {
                    let undo = actions::UNDO.shortcut_text(ctx);
                    self.notice = Some(Notice::new(
                        Tone::Success,
                        format!("The run was deleted. {undo} brings it back."),
                    ));
                }
                workspace.command(command);
            }
            (Intent::View(intent), [workspace]) => {
                if let Some(further) = workspace.view(intent) {
                    self.handle_look(ctx, further);
                }
            }
            (Intent::Session(_) | Intent::View(_), _) => {}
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
            }
            LookIntent::Present(is_presenting) => {
                self.is_presenting = is_presenting;
                ctx.send_viewport_cmd(ViewportCommand::Fullscreen(is_presenting));
            }
            LookIntent::Show(panel) => self.preferences.dock.bring_forward(panel),
            LookIntent::ResetLayout => self.preferences.dock = Dock::default(),
            LookIntent::Copy(text) => {
                self.notice = Some(Notice::new(Tone::Success, format!("Copied: {text}")));
                ctx.copy_text(text);
            }
        }
    }

    fn update_title(&mut self, ctx: &Context) {
        let title = match self.workspace() {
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
