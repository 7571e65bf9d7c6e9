//! The start page: the user's own files, recorded runs, lessons and samples.

mod cards;
mod filter;
mod gallery;
mod invitation;
mod sample_row;
mod samples;

use std::path::PathBuf;

use egui::{Frame, Label, RichText, Ui, vec2};
use egui_material_icons::icons::*;
use filter::Filter;
use gallery::Gallery;

use crate::{
    build::Language,
    environment::Environment,
    store::recovery::{self, UnsavedRuns},
    window::{
        dialogs::file_title,
        theme,
        view::{FileIntent, Intent, Question},
        widgets,
    },
};

pub struct StartPage {
    typed_path: String,
    unsaved_runs: Vec<UnsavedRuns>,
    gallery: Gallery,
    filter: Filter,
}

impl StartPage {
    pub fn new(environment: &Environment) -> Self {
        Self {
            typed_path: String::new(),
            unsaved_runs: recovery::unsaved_runs(environment),
            gallery: Gallery::new(),
            filter: Filter::default(),
        }
    }

    pub fn refresh(&mut self, environment: &Environment) {
        self.unsaved_runs = recovery::unsaved_runs(environment);
    }

    pub fn show(&mut self, ui: &mut Ui, recent: &[PathBuf], intents: &mut Vec<Intent>) {
        const WIDEST: f32 = 1000.0;
        let palette = theme::palette(ui.ctx());
        let side = Frame::new().fill(palette.panel).inner_margin(20);
        egui::Panel::left("own work").frame(side).exact_size(300.0).resizable(false).show(
            ui,
            |ui| {
                egui::ScrollArea::vertical()
                    .auto_shrink(false)
                    .show(ui, |ui| self.own_work(ui, recent, intents));
            },
        );
        egui::CentralPanel::default().frame(Frame::new().fill(palette.canvas)).show(ui, |ui| {
            // Each filter has a position of its own, so a new one shows its first match.
            egui::ScrollArea::vertical().id_salt(&self.filter).auto_shrink(false).show(ui, |ui| {
                let margin = ((ui.available_width() - WIDEST) / 2.0).max(28.0);
                let column = ui.available_rect_before_wrap().shrink2(vec2(margin, 0.0));
                ui.scope_builder(egui::UiBuilder::new().max_rect(column), |ui| {
                    if self.filter.is_empty() {
                        invitation::show(ui, &mut self.typed_path, intents);
                    }
                    self.gallery.show(ui, &mut self.filter, intents);
                    ui.add_space(24.0);
                });
            });
        });
    }

    fn own_work(&mut self, ui: &mut Ui, recent: &[PathBuf], intents: &mut Vec<Intent>) {
        ui.label(RichText::new("Synscope").font(theme::semibold(28.0)));
        ui.weak("Replay a multithreaded program one step at a time, and change the order to see what else could happen.");
        ui.add_space(18.0);
        widgets::caption(ui, "OTHER WAYS TO START");
        for (icon, label, question) in [
            (ICON_FOLDER_OPEN, "Open a trace…", Question::Open),
            (ICON_BUG_REPORT, "Debug a built program…", Question::Debug),
        ] {
            let button = egui::Button::new((widgets::icon(icon), label))
                .min_size(vec2(ui.available_width(), 32.0));
            if ui.add(button).accessible_name(label).clicked() {
                intents.push(FileIntent::Ask(question).into());
            }
        }

        if !self.unsaved_runs.is_empty() {
            ui.add_space(18.0);
            widgets::caption(ui, "UNSAVED RUNS");
        }
        for unsaved in &self.unsaved_runs {
            ui.add(Label::new(widgets::one_line(&unsaved.summary)).truncate());
            ui.horizontal(|ui| {
                if ui.button("Restore").clicked() {
                    intents.push(FileIntent::Restore(unsaved.path.clone()).into());
                }
                if ui.button("Discard").clicked() {
                    intents.push(FileIntent::Discard(unsaved.path.clone()).into());
                }
                ui.weak(age(unsaved));
            });
        }

        ui.add_space(18.0);
        widgets::caption(ui, "SAMPLES AND LESSONS");
        self.filter.show(ui, |filter| self.gallery.count(filter));

        ui.add_space(18.0);
        widgets::caption(ui, "RECENT FILES");
        if recent.is_empty() {
            ui.weak("Sources and traces that you open appear here.");
        }
        for path in recent {
            let title = widgets::one_line(&file_title(path));
            let icon = if Language::of(path).is_some() { ICON_CODE } else { ICON_DESCRIPTION };
            let button = egui::Button::new((widgets::icon(icon), title.as_str()))
                .frame_when_inactive(false)
                .truncate();
            if ui
                .add(button)
                .accessible_name(&title)
                .on_hover_text(path.display().to_string())
                .clicked()
            {
                intents.push(FileIntent::Open(path.clone()).into());
            }
        }
    }
}

fn age(unsaved: &UnsavedRuns) -> String {
    match unsaved.modified.elapsed().unwrap_or_default().as_secs() / 60 {
        0 => "just now".to_owned(),
        minutes @ 1..120 => format!("{minutes} min ago"),
        minutes @ 120..2880 => format!("{} hours ago", minutes / 60),
        minutes => format!("{} days ago", minutes / 1440),
    }
}
