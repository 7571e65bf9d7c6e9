//! Driving the window in a benchmark.

use std::path::Path;

use egui::{Key, Modifiers, accesskit};
use synscope_app::{
    environment::Environment,
    runs::Tree,
    session::{Activity, Session},
    store,
    task::Control,
    window::{App, Opening},
};
use synscope_model::ThreadId;

use crate::common::system::thread_cpu_ms;

use crate::common::SYNSCOPE;

pub fn open(path: &Path) -> Tree {
    store::open(path, &Control::until(crossbeam_channel::never())).unwrap()
}

/// The whole window with no display: layout and tessellation, at 1920 by 1080.
pub struct Headless {
    ctx: egui::Context,
    /// The last frame's widgets, while they are asked for.
    widgets: Option<accesskit::TreeUpdate>,
    pub app: App,
    time: f64,
}

impl Headless {
    /// It opens a trace that was recorded with no debugger, and agrees to its command.
    pub fn on(path: &Path, home: &Path) -> Self {
        let (ctx, environment) = (
            egui::Context::default(),
            Environment {
                executable: SYNSCOPE.into(),
                home: Some(home.to_owned()),
                cache: Some(home.join("cache")),
                snapshot: None,
                mutation: None,
            },
        );
        store::approvals::remember(&environment, open(path).target().unwrap());
        let app = App::new(&ctx, environment, Opening::File(path.to_owned()));
        let mut window = Self { ctx, widgets: None, app, time: 0.0 };
        window.settle();
        window
    }

    /// Returns the frame's CPU time in milliseconds.
    pub fn frame(&mut self, events: Vec<egui::Event>) -> f64 {
        self.time += 1.0 / 60.0;
        let screen_rect =
            Some(egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(1920.0, 1080.0)));
        let input =
            egui::RawInput { screen_rect, events, time: Some(self.time), ..Default::default() };
        let before = thread_cpu_ms();
        let mut output = self.ctx.run_ui(input, |ui| self.app.show(ui));
        std::hint::black_box(self.ctx.tessellate(std::mem::take(&mut output.shapes), 1.0));
        self.widgets = output.platform_output.accesskit_update.take();
        output.drop_without_applying_deltas();
        thread_cpu_ms() - before
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) -> f64 {
        self.frame(vec![egui::Event::Key {
            key,
            physical_key: None,
            pressed: true,
            repeat: false,
            modifiers,
        }])
    }

    /// Each tab's name, and the event that clicks it.
    #[allow(dead_code, reason = "two benchmarks compile this module, and one opens no tab")]
    pub fn tabs(&mut self) -> Vec<(String, egui::Event)> {
        self.ctx.enable_accesskit();
        self.frame(Vec::new());
        self.ctx.disable_accesskit();
        let widgets = self.widgets.take().unwrap();
        let tabs = widgets.nodes.iter().filter(|node| node.1.role() == accesskit::Role::Tab);
        tabs.map(|(id, tab)| {
            let click = accesskit::ActionRequest {
                action: accesskit::Action::Click,
                target_tree: widgets.tree_id,
                target_node: *id,
                data: None,
            };
            (tab.label().unwrap().to_owned(), egui::Event::AccessKitActionRequest(click))
        })
        .collect()
    }

    pub fn settle(&mut self) {
        let is_settled = |session: &Session| {
            let at_rest = matches!(
                session.activity(),
                Activity::Paused | Activity::Ended | Activity::Viewing(_)
            );
            at_rest
                && !session.is_moving()
                && session
                    .analysis()
                    .overtakes
                    .count(session.trace(), ThreadId::MAIN, session.trace().len())
                    .is_some()
        };
        while !self.app.session().is_some_and(is_settled) {
            self.frame(Vec::new());
        }
    }
}
