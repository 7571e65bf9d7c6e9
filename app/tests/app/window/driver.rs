//! Using the window as a person does, and waiting for what they would wait for.

use std::path::Path;

use egui::{Event, Key, Modifiers, PointerButton, Pos2};
use egui_kittest::{
    Harness, Node,
    kittest::{NodeT, Queryable},
};
use synscope_app::{
    session::{Activity, Session},
    window::{App, Opening},
};

use crate::bench::{Bench, wait_until};

pub struct Window {
    pub harness: Harness<'static, Option<App>>,
}

fn name(node: &Node<'_>) -> String {
    node.accesskit_node().label().or(node.value()).unwrap_or_default()
}

impl Window {
    pub fn new(bench: &Bench, opening: Opening) -> Self {
        let mut start = Some((bench.environment(), opening));
        // The app's fonts take effect in the frame after it is made.
        let frame =
            move |ui: &mut egui::Ui, app: &mut Option<App>| match (start.take(), app.as_mut()) {
                (Some((environment, opening)), _) => {
                    *app = Some(App::new(ui.ctx(), environment, opening))
                }
                (None, Some(app)) => app.show(ui),
                (None, None) => {}
            };
        let mut harness = Harness::builder()
            .with_size([1500.0, 1250.0])
            .with_max_steps(1000)
            .build_ui_state(frame, None);
        harness.run_steps(2);
        Self { harness }
    }

    /// Opens a file, and waits until its program is paused or is known not to start.
    pub fn on(bench: &Bench, path: &Path) -> Self {
        let mut window = Self::new(bench, Opening::File(path.to_owned()));
        window.settle();
        window
    }

    pub fn on_recording(bench: &Bench, name: &str) -> Self {
        Self::on(bench, &bench.recording(name))
    }

    pub fn debugging(bench: &Bench, target: synscope_model::Target) -> Self {
        let mut window = Self::new(bench, Opening::Debug(target));
        window.settle();
        window
    }

    pub fn session(&self) -> &Session {
        self.harness.state().as_ref().and_then(App::session).expect("a trace is open")
    }

    pub fn sessions(&self) -> impl Iterator<Item = &Session> {
        self.harness.state().iter().flat_map(App::sessions)
    }

    pub fn position(&self) -> usize {
        self.session().position()
    }

    #[track_caller]
    pub fn until(&mut self, what: &str, holds: impl Fn(&Self) -> bool) {
        wait_until(what, || {
            self.harness.step();
            holds(self)
        });
    }

    /// Waits until no move is under way, the program is where the window is, and the races are known.
    #[track_caller]
    pub fn settle(&mut self) -> &mut Self {
        self.harness.step();
        self.until("the session has settled", |window| {
            let is_open = |app: &App| app.session().is_some() && !app.is_busy();
            window.harness.state().as_ref().is_some_and(is_open)
                && window.sessions().all(|session| {
                    let at_rest = matches!(
                        session.activity(),
                        Activity::Paused | Activity::Ended | Activity::Viewing(_)
                    );
                    at_rest && !session.is_moving() && session.races().is_some()
                })
        });
        self.harness.run_steps(2);
        self
    }

    /// The names of all widgets that contain a text.
    pub fn named(&self, text: &str) -> Vec<String> {
        self.harness.query_all_by_label_contains(text).map(|node| name(&node)).collect()
    }

    pub fn has(&self, text: &str) -> bool {
        !self.named(text).is_empty()
    }

    #[track_caller]
    pub fn sees(&mut self, text: &str) -> &mut Self {
        self.until(&format!("the window shows “{text}”"), |window| window.has(text));
        self
    }

    /// The widget with this name, or else the last whose name starts so.
    #[track_caller]
    pub fn node(&mut self, start: &'static str) -> Node<'_> {
        let fits = move |node: &Node<'_>| name(node).starts_with(start);
        self.until(&format!("there is a “{start}”"), |window| {
            window.harness.query_all_by_label_contains(start).any(|node| fits(&node))
        });
        let mut found: Vec<_> =
            self.harness.query_all_by_label_contains(start).filter(fits).collect();
        found.sort_by_key(|node| name(node) == start);
        found.pop().unwrap()
    }

    #[track_caller]
    pub fn click(&mut self, start: &'static str) -> &mut Self {
        self.node(start).click();
        self.harness.run_steps(3);
        self
    }

    #[track_caller]
    pub fn right_click(&mut self, start: &'static str) -> &mut Self {
        self.node(start).click_secondary();
        self.harness.run_steps(3);
        self
    }

    pub fn press(&mut self, key: Key) -> &mut Self {
        self.press_with(Modifiers::NONE, key)
    }

    pub fn press_with(&mut self, modifiers: Modifiers, key: Key) -> &mut Self {
        self.harness.key_press_modifiers(modifiers, key);
        self.harness.run_steps(2);
        self
    }

    #[track_caller]
    pub fn step(&mut self, times: usize) -> &mut Self {
        for _ in 0..times {
            self.press(Key::F10).settle();
        }
        self
    }

    /// Types into whatever has the keyboard.
    pub fn type_text(&mut self, text: &str) -> &mut Self {
        self.harness.event(Event::Text(text.to_owned()));
        self.harness.run_steps(2);
        self
    }

    pub fn button(&mut self, pos: Pos2, pressed: bool) {
        self.harness.event(Event::PointerMoved(pos));
        self.harness.event(Event::PointerButton {
            pos,
            button: PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        });
        self.harness.run_steps(2);
    }

    /// Presses at one point and moves to another, without letting go.
    pub fn carry_between(&mut self, from: Pos2, to: Pos2) {
        self.harness.hover_at(from);
        self.harness.step();
        self.button(from, true);
        for part in 1..=4 {
            self.harness.hover_at(from.lerp(to, part as f32 / 4.0));
            self.harness.run_steps(2);
        }
    }

    /// Picks up one widget and holds it over another. Returns where the pointer is.
    #[track_caller]
    pub fn carry(&mut self, from: &'static str, to: &'static str) -> Pos2 {
        // A tooltip would repeat the name of what it is about.
        self.harness.remove_cursor();
        self.harness.run_steps(2);
        let (from, to) = (self.node(from).rect().center(), self.node(to).rect().center());
        self.carry_between(from, to);
        to
    }

    #[track_caller]
    pub fn drag(&mut self, from: &'static str, to: &'static str) -> &mut Self {
        let spot = self.carry(from, to);
        self.button(spot, false);
        self.settle()
    }

    /// An object's simple sequence in the run that is shown.
    pub fn sequence(&self, object: &str) -> Vec<&str> {
        let trace = self.session().trace();
        let entries =
            trace.simple_sequence(trace.names().object_named(object).unwrap(), trace.len());
        entries.into_iter().map(|entry| &trace.names()[entry.thread()]).collect()
    }
}

pub fn sample(name: &str, params: &[&str]) -> synscope_model::Target {
    synscope_app::target::sample(
        name,
        &params.iter().map(|&param| param.to_owned()).collect::<Vec<_>>(),
    )
    .unwrap()
}

/// A label made at run time. The tests are short-lived.
pub fn label(text: String) -> &'static str {
    text.leak()
}
