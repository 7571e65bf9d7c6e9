//! One open tree of runs, with all that the window keeps about it.

use std::path::PathBuf;

use egui::{Context, Frame, Ui};
use synscope_model::{Asked, EventId};

use super::{
    banner,
    desk::{Desk, Intent, LookIntent, Shared, ViewIntent},
    dock::Dock,
    drag::{self, Drag, Ending},
    panels::{Panel, Panels},
    status, theme,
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

    pub fn show(&mut self, ui: &mut Ui, dock: &mut Dock, intents: &mut Vec<Intent>) {
        let (session, palette) = (&self.session, theme::palette(ui.ctx()));
        let mut desk = Desk {
            session,
            trace: session.trace(),
            races: session.races(),
            palette,
            shared: &mut self.shared,
            intents,
        };
        banner::show(ui, &mut desk);
        status::show(ui, &mut desk, self.refusal.as_deref());
        egui::CentralPanel::default()
            .frame(Frame::new().fill(palette.chrome))
            .show(ui, |ui| dock.show(ui, &mut desk, &mut self.panels));
        status::drag_hint(ui.ctx(), &desk);
        let ending = drag::follow_pointer(ui.ctx(), &self.session, &mut self.shared);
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
