//! What every panel works with: the session to read, the one selection, and a place for intents.

use std::path::PathBuf;

use egui::{Color32, Response, RichText, Role, Ui, WidgetInfo};
use synscope_model::{
    Asked, Catalog, Event, EventId, Future, Names, Past, Races, State, Target, ThreadId, Trace,
    Trigger, Way,
    words::{phrase, race, step},
};

use super::{
    dialogs::Question,
    drag::{Drag, Hand},
    panels::Panel,
    theme,
};
use crate::{
    diagram::LaneOptions,
    palette::Palette,
    session::{BreakpointCommand, Command, Move, Revision, RunsCommand, Session},
};

/// Something that the user has asked for. It is carried out after the frame's panels are drawn.
#[derive(Clone, Debug)]
pub enum Intent {
    Session(Command),
    View(ViewIntent),
    File(FileIntent),
    Look(LookIntent),
}

#[derive(Clone, Debug)]
pub enum ViewIntent {
    Select(Option<Asked>),
    /// Selects a request, and scrolls to it.
    Reveal(Asked),
    PickUp(Asked, Hand),
    /// Scales the diagram's rows.
    ZoomTime(f64),
    ShowAllLanes,
    Explore(super::panels::SearchFrom),
    CancelSearch,
    CompareWith(crate::session::RunId),
}

#[derive(Clone, Debug)]
pub enum FileIntent {
    Ask(Question),
    Open(PathBuf),
    OpenRecording(usize),
    Teach(Box<super::classroom::Course>),
    /// Has a program perform the sequence in a file.
    Drive(PathBuf, Target),
    Restore(PathBuf),
    Discard(PathBuf),
    Debug(Target),
    /// Records with random delays until a run fails, at most this many times, and opens the last.
    Record(Target, u64),
    SaveTrace(PathBuf),
    SaveRuns(PathBuf),
    Export(crate::export::Format, std::ops::Range<usize>, PathBuf),
    Close,
    Quit,
}

#[derive(Clone, Debug)]
pub enum LookIntent {
    Theme(egui::ThemePreference),
    Zoom(f32),
    Show(Panel),
    Present(bool),
    ResetLayout,
    Copy(String),
}

macro_rules! intent_from {
    ($($source:ty => $variant:ident,)*) => {$(
        impl From<$source> for Intent {
            fn from(source: $source) -> Self {
                Self::$variant(source.into())
            }
        }
    )*};
}

intent_from! {
    Move => Session,
    crate::session::ProgramCommand => Session,
    RunsCommand => Session,
    BreakpointCommand => Session,
    ViewIntent => View,
    FileIntent => File,
    LookIntent => Look,
}

/// A value that is worked out again only when its key changes.
pub struct Memo<K, V>(Option<(K, V)>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V> Memo<K, V> {
    pub fn get(&mut self, key: K, compute: impl FnOnce() -> V) -> &mut V {
        self.0.take_if(|(known, _)| *known != key);
        &mut self.0.get_or_insert_with(|| (key, compute())).1
    }
}

/// The part of the view that all panels share.
#[derive(Default)]
pub struct Shared {
    pub selection: Option<Asked>,
    /// Counts the times that panels were asked to scroll to the selection.
    pub reveals: u64,
    pub drag: Option<Drag>,
    /// What the pointer is over in this frame, while something is dragged.
    pub drop_spot: Option<Asked>,
    pub lanes: LaneOptions,
    /// Tells the queues of two sides apart, for a screen reader.
    pub name_prefix: &'static str,
    cones: Memo<(Revision, EventId), (Past, Future)>,
}

impl Shared {
    pub fn cones(&mut self, session: &Session, event: EventId) -> &(Past, Future) {
        let trace = session.trace();
        self.cones
            .get((session.revision(), event), || (Past::of(trace, event), Future::of(trace, event)))
    }
}

/// The breakpoint on exactly one request.
pub fn trigger_at(trace: &Trace, asked: Asked) -> Trigger {
    use synscope_model::EventList;
    let thread = trace.asked_after(asked).0;
    let position = asked.event().map_or(trace.len(), EventId::index);
    Trigger::Event {
        thread: trace.catalog()[thread].key,
        after: trace.thread(thread).events.count_before(position) as u32,
    }
}

pub struct Desk<'a> {
    pub session: &'a Session,
    pub trace: &'a Trace,
    pub races: Option<Races<'a>>,
    pub palette: &'static Palette,
    pub shared: &'a mut Shared,
    pub intents: &'a mut Vec<Intent>,
}

impl<'a> Desk<'a> {
    pub fn catalog(&self) -> &'a Catalog {
        self.trace.catalog()
    }

    pub fn names(&self) -> &'a Names {
        self.trace.names()
    }

    pub fn state(&self) -> &'a State {
        self.session.cursor().state()
    }

    pub fn position(&self) -> usize {
        self.session.position()
    }

    pub fn color(&self, thread: ThreadId) -> Color32 {
        self.palette.thread(self.catalog(), thread)
    }

    pub fn send(&mut self, intent: impl Into<Intent>) {
        self.intents.push(intent.into());
    }

    pub fn is_racing(&self, event: EventId) -> bool {
        self.races.as_ref().is_some_and(|races| races.is_racing(event))
    }

    /// Whether the request can be dragged ahead of anything.
    pub fn is_movable(&self, asked: Asked) -> bool {
        self.races.as_ref().is_some_and(|races| races.changes_for(asked).next().is_some())
    }

    /// The selected request, or else the last event that has completed.
    pub fn subject(&self) -> Option<Asked> {
        self.shared.selection.or(EventId::numbered(self.position()).map(Asked::Completed))
    }

    /// `Event 7: philosopher-1, P chopstick-1`. It is the request's accessible name.
    pub fn title(&self, asked: Asked, request: Event) -> String {
        let (catalog, who) = (self.catalog(), &self.names()[request.thread]);
        let within = if request.op.text().is_some() || request.op.condition().is_some() {
            " in"
        } else {
            ""
        };
        let what = format!(
            "{who}, {}{within} {}",
            phrase::label(catalog, request.op),
            phrase::operand(catalog, request.op)
        );
        match asked {
            Asked::Completed(event) => format!("Event {event}: {what}"),
            Asked::Pending(_) => format!("Request: {what}"),
        }
    }

    /// Makes a widget stand for a request: a click selects it, a drag moves it, and it has the
    /// request's name, tooltip and menu.
    pub fn attach(&mut self, response: &Response, asked: Asked, name_prefix: &str) {
        let Some(request) = self.trace.asked(asked) else { return };
        response.widget_info(|| {
            WidgetInfo::labeled(
                Role::Button,
                true,
                format!("{name_prefix}{}", self.title(asked, request)),
            )
        });
        if response.double_clicked() {
            self.send(Move::Seek(asked.event().map_or(self.trace.len(), EventId::number)));
            self.send(ViewIntent::Select(Some(asked)));
        } else if response.clicked() {
            self.send(ViewIntent::Select(
                Some(asked).filter(|_| self.shared.selection != Some(asked)),
            ));
        } else if response.drag_started_by(egui::PointerButton::Primary) {
            self.send(ViewIntent::PickUp(asked, Hand::Pointer));
        }
        if self.shared.drag.is_none() && response.hovered() {
            if response.sense.senses_drag() && self.is_movable(asked) {
                response.ctx.set_cursor_icon(egui::CursorIcon::Grab);
            }
            response.clone().on_hover_ui_at_pointer(|ui| self.tooltip(ui, asked, request));
        }
        response.context_menu(|ui| self.menu(ui, asked));
    }

    fn tooltip(&self, ui: &mut Ui, asked: Asked, request: Event) {
        ui.set_max_width(360.0);
        ui.label(RichText::new(self.title(asked, request)).font(theme::semibold(13.0)));
        ui.label(self.story(asked));
        ui.weak(self.catalog()[request.place].to_string());
        if let Some((races, event)) =
            self.races.as_ref().zip(asked.event()).filter(|&(races, event)| races.is_racing(event))
        {
            const MOST: usize = 8;
            let rivals: Vec<_> = races
                .changes_of(event)
                .take(MOST)
                .map(|rival| race::rival(self.trace, rival))
                .collect();
            let more = if races.changes_of(event).nth(MOST).is_some() { ", and more" } else { "" };
            ui.colored_label(self.palette.race, format!("Race set: {}{more}", rivals.join(", ")));
        }
        if self.is_movable(asked) {
            ui.colored_label(
                self.palette.accent,
                "It could have come earlier. Drag it ahead to see what would happen.",
            );
        }
    }

    /// The data races and the warnings, as far as they have been worked out.
    pub fn hazards(&self) -> impl Iterator<Item = &'a synscope_model::Hazard> + use<'a> {
        self.session.analysis().hazards.worth_telling(self.trace)
    }

    /// What an event did, or what a request that never completed is waiting for.
    pub fn story(&self, asked: Asked) -> String {
        match asked {
            Asked::Completed(event) => step::sentence(self.trace, event),
            Asked::Pending(thread) => {
                let status = phrase::status(self.catalog(), self.trace.last_state(), thread);
                format!("At the end of the trace, {} {status}.", &self.names()[thread])
            }
        }
    }

    fn menu(&mut self, ui: &mut Ui, asked: Asked) {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        if self.fork_buttons(ui, asked) {
            ui.separator();
        }
        let position = asked.event().map_or(self.trace.len(), EventId::index);
        for (label, intent) in [
            ("Run to just before this", Intent::from(Move::RunTo(position))),
            ("Go to just after this", Move::Seek(position + 1).into()),
            (
                "Toggle breakpoint here",
                BreakpointCommand::Toggle(trigger_at(self.trace, asked)).into(),
            ),
        ] {
            if ui.button(label).clicked() {
                self.send(intent);
            }
        }
        for (label, panel) in [("Inspect", Panel::Inspector), ("Show source", Panel::Source)] {
            if ui.button(label).clicked() {
                self.send(ViewIntent::Select(Some(asked)));
                self.send(LookIntent::Show(panel));
            }
        }
    }

    /// A button for each variant that involves the request. Returns whether there are any.
    pub fn fork_buttons(&mut self, ui: &mut Ui, asked: Asked) -> bool {
        const MOST: usize = 8;
        let Some(races) = &self.races else { return false };
        let name = |thread| &self.names()[thread];
        let ahead =
            races.changes_for(asked).take(MOST).map(|change| match (change.loser, change.way) {
                (loser, None) => (
                    format!("Move ahead of {} (event {loser})", name(self.trace[loser].thread)),
                    change,
                ),
                (loser, Some(_)) => (format!("Be the one that event {loser} wakes"), change),
            });
        let own = asked
            .event()
            .into_iter()
            .flat_map(|event| races.changes_of(event).chain(races.spurious_wake_up(event)));
        let instead = own.take(MOST).map(|change| {
            let label = match change.way {
                None => format!("Let {} go first", name(change.favours(self.trace))),
                Some(Way::Drew(number)) => format!("Draw {number} instead"),
                Some(Way::Spurious) => "Let it wake for no reason".to_owned(),
                Some(_) => format!("Wake {} instead", name(change.favours(self.trace))),
            };
            (label, change)
        });
        let choices: Vec<_> = ahead.chain(instead).collect();
        for (label, change) in &choices {
            if ui.button(label).clicked() {
                self.send(RunsCommand::Fork(vec![*change]));
            }
        }
        !choices.is_empty()
    }
}
