//! One open tree of runs, with all that the window keeps about it.

use std::path::PathBuf;

use egui::{Context, Frame, Ui};
use synscope_model::{Asked, EventId};

use super::drag_input::{self, DragEnd};
use crate::{
    diagram::LaneOptions,
    session::{Command, Revision, RunsCommand, Session},
    window::{
        panels::Panels,
        shell::{banner, dock::Dock, status, why::Why},
        theme,
        view::{
            Device, Intent, Memo, Panel, PanelContext, ViewIntent, ViewState, WindowIntent,
            drag::Drag,
        },
        widgets,
    },
};

pub struct Workspace {
    pub session: Session,
    pub title: String,
    /// The file that the runs came from or were last saved to.
    pub path: Option<PathBuf>,
    pub view_state: ViewState,
    pub panels: Panels,
    /// In a comparison, the position at which the two sides first differ. The left side keeps it.
    pub first_difference: Memo<(), Option<usize>>,
    /// Why the last drop was refused. The status line shows this until the next command.
    refusal: Option<String>,
    seen: Revision,
    why: Why,
    /// The panels to bring forward in the next frame. For example, the Search panel may be in front of
    /// the diagram when it opens a run.
    wanted_in_front: Vec<Panel>,
}

impl Workspace {
    pub fn new(session: Session, title: String, path: Option<PathBuf>) -> Self {
        let seen = session.revision();
        // Whoever debugs a program of their own looks for its variables first.
        let is_own = session
            .tree()
            .target()
            .is_some_and(|it| crate::target::names_own_source(it, session.is_trusted()));
        let wanted_in_front = Vec::from_iter(is_own.then_some(Panel::Variables));
        Self {
            session,
            title,
            path,
            view_state: ViewState::default(),
            panels: Panels::default(),
            first_difference: Memo::default(),
            refusal: None,
            seen,
            why: Why::default(),
            wanted_in_front,
        }
    }

    pub fn bring_forward(&mut self, panel: Panel) {
        self.wanted_in_front.push(panel);
    }

    /// Lets the session work, and takes the keys of a drag. Call this first in a frame.
    pub fn begin_frame(&mut self, ctx: &Context, intents: &mut Vec<Intent>) {
        if let Some(wait) = self.session.poll() {
            ctx.request_repaint_after(wait);
        }
        self.panels.graph.poll(&self.session, intents);
        self.forget_stale_requests();
        let ending = drag_input::take_keys(ctx, &self.session, &mut self.view_state);
        self.end_drag(ending, intents);
    }

    pub fn with_context(
        &mut self,
        ctx: &Context,
        intents: &mut Vec<Intent>,
        draw: impl FnOnce(&mut PanelContext<'_>, &mut Panels),
    ) {
        let (session, palette) = (&self.session, theme::palette(ctx));
        let mut context = PanelContext {
            session,
            trace: session.trace(),
            races: session.races(),
            palette,
            view_state: &mut self.view_state,
            intents,
        };
        draw(&mut context, &mut self.panels);
    }

    pub fn show(&mut self, ui: &mut Ui, dock: &mut Dock, intents: &mut Vec<Intent>) {
        self.why.show(ui, &self.session, &mut self.view_state, intents);
        self.wanted_in_front.drain(..).for_each(|panel| dock.bring_forward(panel));
        self.framed(ui, intents, |ui, context, panels| dock.show(ui, context, panels));
    }

    /// Only the diagram, and one panel beside it.
    pub fn present(&mut self, ui: &mut Ui, beside: Panel, intents: &mut Vec<Intent>) {
        self.framed(ui, intents, |ui, context, panels| {
            let (left, right) = ui.max_rect().split_left_right_at_x(ui.max_rect().right() - 286.0);
            for (panel, area) in [(Panel::Diagram, left), (beside, right)] {
                panels.show(panel, &mut widgets::region(ui, panel, area), context);
            }
        });
    }

    fn framed(
        &mut self,
        ui: &mut Ui,
        intents: &mut Vec<Intent>,
        contents: impl FnOnce(&mut Ui, &mut PanelContext<'_>, &mut Panels),
    ) {
        let (ctx, refusal) = (ui.ctx().clone(), self.refusal.clone());
        self.with_context(&ctx, intents, |context, panels| {
            banner::show(ui, context);
            status::show(ui, context, refusal.as_deref());
            egui::CentralPanel::default()
                .frame(Frame::new().fill(context.palette.chrome))
                .show(ui, |ui| contents(ui, context, panels));
            status::drag_hint(&ctx, context);
        });
        let ending = drag_input::follow_pointer(&ctx, &self.session, &mut self.view_state);
        self.end_drag(ending, intents);
    }

    pub fn command(&mut self, command: Command) {
        let (run, runs) = (self.session.tree().current().id, self.session.tree().runs().len());
        self.refusal = None;
        if matches!(command, Command::Runs(RunsCommand::Adopt(..))) {
            self.bring_forward(Panel::Diagram);
        }
        self.session.apply(command);
        if self.session.tree().current().id != run {
            let forked = self.session.tree().runs().len() > runs;
            self.view_state.drag = None;
            self.view_state.selection =
                EventId::numbered(self.session.position()).filter(|_| forked).map(Asked::Completed);
            self.view_state.reveals += 1;
        }
        self.forget_stale_requests();
    }

    /// Carries out an intent. Returns a further intent, if a panel should come to the front.
    pub fn view(&mut self, intent: ViewIntent) -> Option<WindowIntent> {
        self.refusal = None;
        match intent {
            ViewIntent::Select(selection) => self.view_state.selection = selection,
            ViewIntent::Reveal(asked) => {
                self.view_state.selection = Some(asked);
                self.view_state.reveals += 1;
            }
            ViewIntent::PickUp(asked, device) => {
                self.view_state.drag = self
                    .session
                    .trace()
                    .asked(asked)
                    .map(|_| Drag::start(&self.session, asked, device));
                self.view_state.reveals += u64::from(device == Device::Keyboard);
            }
            ViewIntent::ZoomTime(factor) => self.panels.zoom_time(factor),
            ViewIntent::ShowAllLanes => self.view_state.lanes = LaneOptions::default(),
            ViewIntent::ToggleTimestamps(kind) => {
                let shown = &mut self.view_state.timestamps;
                *shown = Some(kind).filter(|_| *shown != Some(kind));
            }
            ViewIntent::Explore(from) => {
                self.panels.search.start(&self.session, from);
                return Some(WindowIntent::Show(Panel::Search));
            }
            ViewIntent::BuildGraph => {
                self.panels.graph.build(&self.session);
                return Some(WindowIntent::Show(Panel::Graph));
            }
            ViewIntent::ShowGraph => {
                self.wanted_in_front.clear();
                return Some(WindowIntent::Show(Panel::Graph));
            }
            ViewIntent::CancelSearch => {
                self.panels.search.cancel();
                self.panels.graph.cancel();
            }
            ViewIntent::CompareWith(other) => {
                self.panels.compare.choose(other);
                self.wanted_in_front.clear();
                return Some(WindowIntent::Show(Panel::Compare));
            }
        }
        self.forget_stale_requests();
        None
    }

    fn end_drag(&mut self, ending: Option<DragEnd>, intents: &mut Vec<Intent>) {
        let Some(ending) = ending else { return };
        self.view_state.drag = None;
        match ending {
            DragEnd::Dropped(intent) => intents.push(intent),
            DragEnd::Refused(why) => self.refusal = Some(why),
            DragEnd::Cancelled => {}
        }
    }

    /// A request that was pending may have completed since, or belong to a trace that has gone.
    fn forget_stale_requests(&mut self) {
        let (trace, revision) = (self.session.trace(), self.session.revision());
        let changed = std::mem::replace(&mut self.seen, revision) != revision;
        self.view_state.selection.take_if(|&mut asked| trace.asked(asked).is_none());
        if changed {
            self.view_state.drag = None;
        }
    }
}
