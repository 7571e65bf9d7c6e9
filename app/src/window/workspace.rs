//! One open tree of runs, with all that the window keeps about it.

use std::path::PathBuf;

use egui::{Context, Frame, Ui};
use synscope_model::{Asked, EventId};

use super::{
    banner,
    desk::{Desk, Intent, LookIntent, Memo, Shared, ViewIntent},
    dock::Dock,
    drag::{self, Drag, Ending},
    panels::{Panel, Panels},
    status, theme, widgets,
};
use crate::{
    diagram::LaneOptions,
    session::{Command, Revision, Session},
};

pub struct Workspace {
    pub session: Session,
    pub title: String,
    /// The file that it came from or was last saved to.
    pub path: Option<PathBuf>,
    pub shared: Shared,
    pub panels: Panels,
    /// On the left of two sides: the position at which they part.
    pub parting: Memo<(), Option<usize>>,
    /// Why the last drop was refused. It stands in the status line until the next command.
    refusal: Option<String>,
    seen: Revision,
}

impl Workspace {
    pub fn new(session: Session, title: String, path: Option<PathBuf>) -> Self {
        let seen = session.revision();
        Self {
            session,
            title,
            path,
            shared: Shared::default(),
            panels: Panels::default(),
            parting: Memo::default(),
            refusal: None,
            seen,
        }
    }

    /// Lets the session work, and takes the keys of a drag. It comes before all else in a frame.
    pub fn begin_frame(&mut self, ctx: &Context, intents: &mut Vec<Intent>) {
        if let Some(wait) = self.session.pump() {
            ctx.request_repaint_after(wait);
        }
        self.forget_stale_requests();
        let ending = drag::take_keys(ctx, &self.session, &mut self.shared);
        self.end_drag(ending, intents);
    }

    pub fn with_desk(
        &mut self,
        ctx: &Context,
        intents: &mut Vec<Intent>,
        draw: impl FnOnce(&mut Desk<'_>, &mut Panels),
    ) {
        let (session, palette) = (&self.session, theme::palette(ctx));
        let mut desk = Desk {
            session,
            trace: session.trace(),
            races: session.races(),
            palette,
            shared: &mut self.shared,
            intents,
        };
        draw(&mut desk, &mut self.panels);
    }

    pub fn show(&mut self, ui: &mut Ui, dock: &mut Dock, intents: &mut Vec<Intent>) {
        self.framed(ui, intents, |ui, desk, panels| dock.show(ui, desk, panels));
    }

    /// Only the diagram, and one panel beside it.
    pub fn present(&mut self, ui: &mut Ui, beside: Panel, intents: &mut Vec<Intent>) {
        self.framed(ui, intents, |ui, desk, panels| {
            let (left, right) = ui.max_rect().split_left_right_at_x(ui.max_rect().right() - 286.0);
            for (panel, area) in [(Panel::Diagram, left), (beside, right)] {
                panels.show(panel, &mut widgets::region(ui, panel, area), desk);
            }
        });
    }

    fn framed(
        &mut self,
        ui: &mut Ui,
        intents: &mut Vec<Intent>,
        contents: impl FnOnce(&mut Ui, &mut Desk<'_>, &mut Panels),
    ) {
        let (ctx, refusal) = (ui.ctx().clone(), self.refusal.clone());
        self.with_desk(&ctx, intents, |desk, panels| {
            banner::show(ui, desk);
            status::show(ui, desk, refusal.as_deref());
            egui::CentralPanel::default()
                .frame(Frame::new().fill(desk.palette.chrome))
                .show(ui, |ui| contents(ui, desk, panels));
            status::drag_hint(&ctx, desk);
        });
        let ending = drag::follow_pointer(&ctx, &self.session, &mut self.shared);
        self.end_drag(ending, intents);
    }

    pub fn command(&mut self, command: Command) {
        let (run, runs) = (self.session.tree().current().id, self.session.tree().runs().len());
        self.refusal = None;
        self.session.apply(command);
        if self.session.tree().current().id != run {
            let forked = self.session.tree().runs().len() > runs;
            self.shared.drag = None;
            self.shared.selection =
                EventId::numbered(self.session.position()).filter(|_| forked).map(Asked::Completed);
            self.shared.reveals += 1;
        }
        self.forget_stale_requests();
    }

    /// Returns what the rest of the window has to do about it.
    pub fn view(&mut self, intent: ViewIntent) -> Option<LookIntent> {
        self.refusal = None;
        match intent {
            ViewIntent::Select(selection) => self.shared.selection = selection,
            ViewIntent::Reveal(asked) => {
                self.shared.selection = Some(asked);
                self.shared.reveals += 1;
            }
            ViewIntent::PickUp(asked, hand) => {
                self.shared.drag = self
                    .session
                    .trace()
                    .asked(asked)
                    .map(|_| Drag::start(&self.session, asked, hand));
                self.shared.reveals += u64::from(hand == drag::Hand::Keyboard);
            }
            ViewIntent::ZoomTime(factor) => self.panels.zoom_time(factor),
            ViewIntent::ShowAllLanes => self.shared.lanes = LaneOptions::default(),
            ViewIntent::Explore(from) => {
                self.panels.search.start(&self.session, from);
                return Some(LookIntent::Show(Panel::Search));
            }
            ViewIntent::CancelSearch => self.panels.search.cancel(),
            ViewIntent::CompareWith(other) => {
                self.panels.compare.choose(other);
                return Some(LookIntent::Show(Panel::Compare));
            }
        }
        self.forget_stale_requests();
        None
    }

    fn end_drag(&mut self, ending: Option<Ending>, intents: &mut Vec<Intent>) {
        let Some(ending) = ending else { return };
        self.shared.drag = None;
        match ending {
            Ending::Dropped(intent) => intents.push(intent),
            Ending::Refused(why) => self.refusal = Some(why),
            Ending::Cancelled => {}
        }
    }

    /// A request that was pending may have completed since, or belong to a trace that has gone.
    fn forget_stale_requests(&mut self) {
        let (trace, revision) = (self.session.trace(), self.session.revision());
        let changed = std::mem::replace(&mut self.seen, revision) != revision;
        self.shared.selection.take_if(|&mut asked| trace.asked(asked).is_none());
        if changed {
            self.shared.drag = None;
        }
    }
}
