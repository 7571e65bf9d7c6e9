//! Every command of the menus, the tool bar and the keyboard, each defined once.

use egui::{Context, Key, KeyboardShortcut, Modifiers, ThemePreference};
use egui_material_icons::{MaterialIcon, icons::*};
use synscope_model::{Asked, Event, EventId};

use crate::{
    diagram::Rows,
    lesson::Course,
    session::{
        Activity, BreakpointCommand, Command, Detached, Move, ProgramCommand, RunsCommand, Session,
    },
    timestamp_kind::TimestampKind,
    window::view::{
        Device, FileIntent, Intent, Question, SearchFrom, SourceIntent, SourceState, ViewIntent,
        WindowIntent, trigger_at,
    },
};

/// What an action may depend on.
#[derive(Clone, Copy)]
pub struct ActionContext<'a> {
    pub session: Option<&'a Session>,
    pub selection: Option<Asked>,
    pub is_searching: bool,
    pub source: Option<SourceState>,
    /// Events per second, when playing.
    pub speed: f32,
    pub zoom: f32,
    pub course: Option<&'a Course>,
    pub is_presenting: bool,
    pub is_side_by_side: bool,
}

impl<'a> ActionContext<'a> {
    fn when(
        self,
        holds: impl FnOnce(&Session) -> bool,
        intent: impl Into<Intent>,
    ) -> Option<Intent> {
        holds(self.session?).then(|| intent.into())
    }

    /// For the buttons of a presenter's remote control: one step, or the neighbouring part of
    /// the lesson if no step is left.
    fn turn(self, parts: isize) -> Option<Intent> {
        let step = if parts > 0 {
            self.when(Session::can_go_forward, Move::Step)
        } else {
            self.when(has_past, Move::StepBack)
        };
        step.or_else(|| Some(FileIntent::Teach(Box::new(self.course?.turned(parts)?)).into()))
    }

    /// The selected request, or else the last event, or else the first.
    fn subject(self) -> Option<Event> {
        let session = self.session?;
        let last = Asked::Completed(EventId::at(session.position().saturating_sub(1)));
        session.trace().asked(self.selection.unwrap_or(last))
    }

    /// The selected request, or else the one that gets the next permit.
    fn selected_or_next(self) -> Option<Asked> {
        let session = self.session?;
        self.selection
            .or_else(|| session.trace().next_of(session.next_thread()?, session.position()))
    }

    fn neighbour(self, step: isize) -> Option<Intent> {
        let (session, rows) = (self.session?, Rows::of(self.session?.trace()));
        let row = match self.selection {
            Some(selected) => rows.row_of(selected)?.checked_add_signed(step)?,
            None => session.position().saturating_add_signed(step.min(0)),
        };
        Some(ViewIntent::Reveal(rows.at(row)?).into())
    }

    fn race(self, forward: bool) -> Option<Intent> {
        let (session, races) = (self.session?, self.session?.races()?);
        let ids = session.trace().ids();
        let selected = self.selection.map(|asked| asked.event().map_or(ids.len(), EventId::index));
        let found = match forward {
            true => (selected.map_or(session.position(), |index| index + 1)..ids.len())
                .map(EventId::at)
                .find(|&id| races.is_racing(id)),
            false => (0..selected.unwrap_or(session.position()))
                .map(EventId::at)
                .rfind(|&id| races.is_racing(id)),
        };
        Some(ViewIntent::Reveal(Asked::Completed(found?)).into())
    }
}

pub struct Action {
    pub label: &'static str,
    pub icon: MaterialIcon,
    /// Menus show the first of these shortcuts.
    pub keys: &'static [KeyboardShortcut],
    /// `None` where the action does not apply.
    effect: fn(ActionContext<'_>) -> Option<Intent>,
}

impl Action {
    /// What the action would do now. When two disciplines are compared, both sides stay at the
    /// same position, so actions that concern a single run do not apply.
    pub fn intent(&self, context: ActionContext<'_>) -> Option<Intent> {
        let concerns_one_run = |intent: &Intent| match intent {
            Intent::Session(
                Command::Move(
                    Move::StepThread(_) | Move::StepObject(_) | Move::Grant(_) | Move::GoRound(_),
                )
                | Command::Runs(_)
                | Command::Breakpoints(_),
            ) => true,
            Intent::File(FileIntent::Ask(Question::ReplaceProgram | Question::Rename(_))) => true,
            Intent::View(intent) => !matches!(
                intent,
                ViewIntent::ZoomTime(_)
                    | ViewIntent::ShowAllLanes
                    | ViewIntent::ToggleTimestamps(_)
                    | ViewIntent::Select(None)
            ),
            _ => false,
        };
        (self.effect)(context)
            .filter(|intent| !(context.is_side_by_side && concerns_one_run(intent)))
    }

    pub fn shortcut_text(&self, ctx: &Context) -> String {
        let text = self.keys.first().map(|keys| ctx.format_shortcut(keys)).unwrap_or_default();
        text.replace("OpenBracket", "[").replace("CloseBracket", "]")
    }
}

const fn key(modifiers: Modifiers, key: Key) -> KeyboardShortcut {
    KeyboardShortcut::new(modifiers, key)
}

const IS_MAC: bool = cfg!(target_os = "macos");

const PLAIN: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
/// Cmd on macOS, and Ctrl elsewhere.
const COMMAND: Modifiers = Modifiers::COMMAND;
const COMMAND_SHIFT: Modifiers = COMMAND.plus(SHIFT);

macro_rules! actions {
    ($($name:ident = $label:expr, $icon:ident, [$($modifiers:ident $key:ident),*], $effect:expr;)*) => {$(
        pub const $name: Action =
            Action { label: $label, icon: $icon, keys: &[$(key($modifiers, Key::$key)),*], effect: $effect };
    )*};
}

fn always(_: &Session) -> bool {
    true
}

fn has_past(session: &Session) -> bool {
    session.position() > 0
}

fn can_run(session: &Session) -> bool {
    !matches!(session.activity(), Activity::Viewing(Detached::NoProgram | Detached::NeedsConsent))
}

actions! {
    OPEN = "Open…", ICON_FOLDER_OPEN, [COMMAND O], |_| Some(FileIntent::Ask(Question::Open).into());
    DEBUG = "Debug a program…", ICON_BUG_REPORT, [COMMAND N], |_| Some(FileIntent::Ask(Question::Debug).into());
    SAVE_RUNS = "Save all runs…", ICON_SAVE, [COMMAND S], |s| s.when(always, FileIntent::Ask(Question::SaveRuns));
    SAVE_TRACE = "Save this run as a trace…", ICON_SAVE_AS, [COMMAND_SHIFT S], |s| s.when(always, FileIntent::Ask(Question::SaveTrace));
    EXPORT = "Export…", ICON_IMAGE, [COMMAND E], |s| s.when(always, FileIntent::Ask(Question::Export));
    CLOSE = "Close and show the start page", ICON_HOME, [COMMAND W], |s| (s.session.is_some() || s.source.is_some()).then(|| FileIntent::Close.into());
    QUIT = "Quit", ICON_LOGOUT, [COMMAND Q], |_| Some(FileIntent::Quit.into());

    STEP = "Step", ICON_STEP, [PLAIN F10, PLAIN ArrowRight], |s| s.when(Session::can_go_forward, Move::Step);
    STEP_BACK = "Step back", ICON_UNDO, [SHIFT F10, PLAIN ArrowLeft], |s| s.when(has_past, Move::StepBack);
    CONTINUE = "Continue", ICON_FAST_FORWARD, [PLAIN F5], |s| s.when(Session::can_go_forward, Move::Continue);
    REVERSE = "Continue backwards", ICON_FAST_REWIND, [SHIFT F5], |s| s.when(has_past, Move::ReverseContinue);
    PLAY = "Play", ICON_PLAY_ARROW, [PLAIN P], |s| match s.session?.is_playing() {
        true => Some(Move::Pause.into()),
        false => s.when(Session::can_go_forward, Move::Play(s.speed)),
    };
    GO_ROUND = "Play the cycle", ICON_REPEAT, [PLAIN L], |s| match s.session?.is_playing() {
        true => Some(Move::Pause.into()),
        false => s.when(|session| session.trace().cycle().is_some(), Move::GoRound(s.speed)),
    };
    PAUSE = "Pause", ICON_PAUSE, [PLAIN F6], |s| s.when(Session::is_moving, Move::Pause);
    STEP_THREAD = "Step to this thread's next event", ICON_STEP_OVER, [PLAIN T], |s| s.when(Session::can_go_forward, Move::StepThread(s.subject()?.thread));
    STEP_OBJECT = "Step to this object's next event", ICON_STEP_INTO, [PLAIN O], |s| s.when(Session::can_go_forward, Move::StepObject(s.subject()?.op.object()?));
    RUN_TO = "Run to the selected event", ICON_MOVE_DOWN, [PLAIN F4], |s| {
        Some(Move::RunTo(s.selection?.event().map_or(s.session?.trace().len(), EventId::index)).into())
    };
    GO_TO = "Go to event…", ICON_TAG, [COMMAND G], |s| s.when(always, FileIntent::Ask(Question::GoTo));
    TO_START = "Go to the start", ICON_FIRST_PAGE, [PLAIN Home], |s| s.when(has_past, Move::Seek(0));
    TO_END = "Go to the end", ICON_LAST_PAGE, [PLAIN End], |s| s.when(|session| session.position() < session.trace().len(), Move::Seek(usize::MAX));
    RESTART = "Restart", ICON_REPLAY, [COMMAND R], |s| s.when(can_run, ProgramCommand::Restart);
    STOP = "Stop", ICON_STOP, [COMMAND F2], |s| s.when(|session| !matches!(session.activity(), Activity::Viewing(_)), ProgramCommand::Stop);
    BREAKPOINT = "Toggle breakpoint", ICON_CIRCLE, [PLAIN F9], |s| {
        Some(BreakpointCommand::Toggle(trigger_at(s.session?.trace(), s.selected_or_next()?)).into())
    };
    CLEAR_BREAKPOINTS = "Remove all breakpoints", ICON_HIDE_SOURCE, [COMMAND_SHIFT F9], |s| s.when(|session| !session.tree().breakpoints.is_empty(), BreakpointCommand::Clear);
    ARGUMENTS = "Arguments and input…", ICON_KEYBOARD, [COMMAND I], |s| s.source.map(|_| FileIntent::Ask(Question::Arguments).into());
    CHOOSE_PROGRAM = "Choose the program…", ICON_TERMINAL, [], |s| s.when(always, FileIntent::Ask(Question::ReplaceProgram));
    COPY_GDB = if IS_MAC { "Copy the lldb command" } else { "Copy the gdb command" }, ICON_CONTENT_COPY, [], |s| Some(WindowIntent::Copy(gdb_command(s.session?.pid()?)).into());

    SEARCH = "Explore from the start", ICON_TRAVEL_EXPLORE, [PLAIN F7], |s| s.when(Session::is_trusted, ViewIntent::Explore(SearchFrom::Start));
    SEARCH_HERE = "Explore from here", ICON_SUBDIRECTORY_ARROW_RIGHT, [SHIFT F7], |s| s.when(Session::is_trusted, ViewIntent::Explore(SearchFrom::Here));
    GRAPH = "Build the reachability graph", ICON_ACCOUNT_TREE, [PLAIN F8], |s| s.when(Session::is_trusted, ViewIntent::BuildGraph);
    CANCEL_SEARCH = "Cancel the search", ICON_CLOSE, [COMMAND F7], |s| match s.is_searching {
        true => Some(ViewIntent::CancelSearch.into()),
        false => s.source?.is_busy.then(|| SourceIntent::Stop.into()),
    };
    SEARCH_ON = "Search on", ICON_MORE_TIME, [], |s| s.source?.can_search_on.then(|| SourceIntent::SearchOn.into());
    EARLIER = "Earlier version of the source", ICON_HISTORY, [COMMAND OpenBracket], |s| Some(SourceIntent::ShowVersion(s.source?.shown.checked_sub(1)?).into());
    LATER = "Later version of the source", ICON_UPDATE, [COMMAND CloseBracket], |s| {
        s.source.filter(|source| source.shown + 1 < source.versions).map(|source| SourceIntent::ShowVersion(source.shown + 1).into())
    };
    NEXT_RACE = "Next race", ICON_KEYBOARD_DOUBLE_ARROW_DOWN, [PLAIN N], |s| s.race(true);
    PREVIOUS_RACE = "Previous race", ICON_KEYBOARD_DOUBLE_ARROW_UP, [SHIFT N], |s| s.race(false);
    SELECT_NEXT = "Select the next event", ICON_KEYBOARD_ARROW_DOWN, [PLAIN ArrowDown], |s| s.neighbour(1);
    SELECT_PREVIOUS = "Select the previous event", ICON_KEYBOARD_ARROW_UP, [PLAIN ArrowUp], |s| s.neighbour(-1);
    DESELECT = "Select nothing", ICON_DESELECT, [PLAIN Escape], |s| match s.is_presenting {
        true => Some(WindowIntent::Present(false).into()),
        false => s.selection.map(|_| ViewIntent::Select(None).into()),
    };
    MOVE_AHEAD = "Move the selected request ahead", ICON_MOVE_UP, [PLAIN M], |s| Some(ViewIntent::PickUp(s.selection?, Device::Keyboard).into());
    GRANT = "Give its thread the next permit", ICON_TOUCH_APP, [PLAIN G], |s| {
        let thread = s.session?.trace().asked(s.selection?)?.thread;
        s.when(|session| session.cursor().state().ready(thread).is_some(), Move::Grant(thread))
    };
    COMPARE = "Compare with the parent run", ICON_COMPARE_ARROWS, [COMMAND D], |s| Some(ViewIntent::CompareWith(s.session?.tree().current().parent?).into());
    RENAME = "Rename this run…", ICON_EDIT, [PLAIN F2], |s| Some(FileIntent::Ask(Question::Rename(s.session?.tree().current().id)).into());
    DELETE = "Delete this run", ICON_DELETE, [PLAIN Delete, COMMAND Backspace], |s| {
        let run = s.session?.tree().current();
        run.parent.map(|_| RunsCommand::Delete(run.id).into())
    };
    UNDO = "Undo", ICON_UNDO, [COMMAND Z], |s| s.when(|session| session.tree().can_undo(), RunsCommand::Undo);
    REDO = "Redo", ICON_REDO, [COMMAND_SHIFT Z, COMMAND Y], |s| s.when(|session| session.tree().can_redo(), RunsCommand::Redo);

    PRESENT = "Present", ICON_CO_PRESENT, [PLAIN F11, COMMAND_SHIFT P], |s| s.when(always, WindowIntent::Present(!s.is_presenting));
    ONWARD = "Step, or go to the next part", ICON_CHEVRON_RIGHT, [PLAIN PageDown], |s| s.turn(1);
    BACKWARD = "Step back, or go to the part before", ICON_CHEVRON_LEFT, [PLAIN PageUp], |s| s.turn(-1);
    LIGHT = "Light theme", ICON_LIGHT_MODE, [], |_| Some(WindowIntent::Theme(ThemePreference::Light).into());
    DARK = "Dark theme", ICON_DARK_MODE, [], |_| Some(WindowIntent::Theme(ThemePreference::Dark).into());
    SYSTEM_THEME = "The system's theme", ICON_CONTRAST, [], |_| Some(WindowIntent::Theme(ThemePreference::System).into());
    LARGER = "Larger", ICON_ZOOM_IN, [COMMAND Plus, COMMAND Equals], |s| Some(WindowIntent::Zoom(s.zoom + 0.1).into());
    SMALLER = "Smaller", ICON_ZOOM_OUT, [COMMAND Minus], |s| Some(WindowIntent::Zoom(s.zoom - 0.1).into());
    ACTUAL_SIZE = "Actual size", ICON_ASPECT_RATIO, [COMMAND Num0], |_| Some(WindowIntent::Zoom(1.0).into());
    FEWER_EVENTS = "Zoom in on time", ICON_UNFOLD_MORE, [PLAIN Plus, PLAIN Equals], |s| s.when(always, ViewIntent::ZoomTime(2.0));
    MORE_EVENTS = "Zoom out on time", ICON_UNFOLD_LESS, [PLAIN Minus], |s| s.when(always, ViewIntent::ZoomTime(0.5));
    WHOLE_RUN = "Show the whole run", ICON_FIT_SCREEN, [PLAIN F], |s| s.when(always, ViewIntent::ZoomTime(0.0));
    FULL_DETAIL = "Show full detail", ICON_CENTER_FOCUS_STRONG, [SHIFT F], |s| s.when(always, ViewIntent::ZoomTime(f64::INFINITY));
    INTEGER_TIME = "Show or hide integer timestamps", ICON_SCHEDULE, [PLAIN I], |s| s.when(always, ViewIntent::ToggleTimestamps(TimestampKind::Integer));
    VECTOR_TIME = "Show or hide vector timestamps", ICON_DATA_ARRAY, [PLAIN V], |s| s.when(always, ViewIntent::ToggleTimestamps(TimestampKind::Vector));
    ALL_LANES = "Reset the lanes", ICON_VIEW_WEEK, [], |s| s.when(always, ViewIntent::ShowAllLanes);
    RESET_LAYOUT = "Reset the panels", ICON_DASHBOARD, [], |_| Some(WindowIntent::ResetLayout.into());

    GUIDE = "How to read the window", ICON_HELP, [PLAIN F1], |_| Some(FileIntent::Ask(Question::Guide).into());
}

pub fn gdb_command(pid: u32) -> String {
    format!("{} -p {pid}", if IS_MAC { "lldb" } else { "gdb" })
}

/// A menu: its title, and its groups of actions.
pub type Menu = (&'static str, &'static [&'static [&'static Action]]);

pub const FILE: Menu = (
    "File",
    &[&[&OPEN, &DEBUG], &[&EARLIER, &LATER], &[&SAVE_RUNS, &SAVE_TRACE, &EXPORT], &[&CLOSE, &QUIT]],
);
pub const RUN: Menu = (
    "Run",
    &[
        &[&STEP, &STEP_BACK, &CONTINUE, &REVERSE, &PLAY, &GO_ROUND, &PAUSE],
        &[&STEP_THREAD, &STEP_OBJECT, &RUN_TO, &GO_TO, &TO_START, &TO_END],
        &[&BREAKPOINT, &CLEAR_BREAKPOINTS],
        &[&RESTART, &STOP, &ARGUMENTS, &CHOOSE_PROGRAM, &COPY_GDB],
    ],
);
pub const EXPLORE: Menu = (
    "Explore",
    &[
        &[&SEARCH, &SEARCH_HERE, &SEARCH_ON, &GRAPH, &CANCEL_SEARCH],
        &[&NEXT_RACE, &PREVIOUS_RACE, &SELECT_NEXT, &SELECT_PREVIOUS, &DESELECT],
        &[&MOVE_AHEAD, &GRANT],
        &[&COMPARE, &RENAME, &DELETE, &UNDO, &REDO],
    ],
);
pub const VIEW: Menu = (
    "View",
    &[
        &[&PRESENT, &ONWARD, &BACKWARD],
        &[&LIGHT, &DARK, &SYSTEM_THEME],
        &[&LARGER, &SMALLER, &ACTUAL_SIZE],
        &[&FEWER_EVENTS, &MORE_EVENTS, &WHOLE_RUN, &FULL_DETAIL],
        &[&INTEGER_TIME, &VECTOR_TIME],
        &[&ALL_LANES, &RESET_LAYOUT],
    ],
);
pub const HELP: Menu = ("Help", &[&[&GUIDE]]);
pub const MENUS: [Menu; 5] = [FILE, RUN, EXPLORE, VIEW, HELP];

/// Takes the presses of this frame that are shortcuts, in the order in which they came.
pub fn take_pressed(ctx: &Context) -> Vec<&'static Action> {
    let (typing, in_menu) = (ctx.text_edit_focused(), egui::Popup::is_any_open(ctx));
    let action_of = |key: Key, held: Modifiers| {
        let is_function_key = key.name().len() > 1 && key.name().starts_with('F');
        let belongs_to_text = !held.command || matches!(key, Key::Z | Key::Y | Key::Backspace);
        if (typing || in_menu) && belongs_to_text && !is_function_key {
            return None;
        }
        // On many keyboards the plus sign takes Shift.
        let held = if key == Key::Plus { Modifiers { shift: false, ..held } } else { held };
        let mut all = MENUS.iter().flat_map(|menu| menu.1).flat_map(|group| group.iter().copied());
        all.find(|action| {
            action
                .keys
                .iter()
                .any(|keys| keys.logical_key == key && held.matches_exact(keys.modifiers))
        })
    };
    let mut pressed = Vec::new();
    ctx.input_mut(|input| {
        input.events.retain(|event| {
            let egui::Event::Key { key, modifiers, pressed: true, .. } = event else { return true };
            action_of(*key, *modifiers).map(|action| pressed.push(action)).is_none()
        });
    });
    if !pressed.is_empty() {
        // An arrow key that was a shortcut must not move the focus as well.
        ctx.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
    }
    pressed
}
