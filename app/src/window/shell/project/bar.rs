//! The bar above a source's workspace: the verdict, and what has happened since the last save.

use egui::{Align, Color32, Frame, Label, Layout, Margin, RichText, Ui};
use egui_material_icons::{MaterialIcon, icons::*};
use synscope_model::{
    search::{FailureKind, Verdict},
    words::phrase,
};

use super::{OpenSource, Version, errors, progress};
use crate::{
    palette::tint,
    project::{Fate, Report},
    session::RunsCommand,
    window::{
        theme,
        view::{FileIntent, Intent, Question, SourceIntent, ViewIntent},
        widgets,
    },
};

pub const RETRIED_RUN: &str = "The failing order, tried again";

pub fn show(ui: &mut Ui, source: &OpenSource, intents: &mut Vec<Intent>) {
    const MOST_HEIGHT_OF_ERRORS: f32 = 130.0;
    let Some(version) = source.versions.get(source.shown) else { return };
    let (palette, name) = (theme::palette(ui.ctx()), source.name());
    if let Some(progress) = source.project.progress() {
        strip(ui, "progress", palette.accent, |ui| progress::show(ui, &name, &progress, intents));
    } else if let Some(trouble) = source.project.trouble() {
        let advice = format!("Below is version {}, as it was.", version.number);
        strip(ui, "trouble", palette.danger, |ui| {
            errors::headline(ui, &name, trouble, &advice, intents);
            errors::details(ui, trouble, 1, MOST_HEIGHT_OF_ERRORS);
        });
    }
    let color = match source.is_up_to_date() {
        true => theme::verdict_style(version.report.verdict(), palette).2,
        false => palette.faint,
    };
    strip(ui, "verdict", color, |ui| {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                buttons(ui, source, version, intents);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    verdict(ui, source, version)
                });
            });
        });
        notes(ui, &version.report, intents);
    });
}

fn strip(ui: &mut Ui, id: &'static str, color: Color32, contents: impl FnOnce(&mut Ui)) {
    let fill = theme::palette(ui.ctx()).panel.blend(tint(color, 0.12));
    let frame = Frame::new().fill(fill).inner_margin(Margin::symmetric(12, 5));
    egui::Panel::top(id).frame(frame).resizable(false).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        contents(ui);
    });
}

fn verdict(ui: &mut Ui, source: &OpenSource, version: &Version) {
    let (report, palette) = (&version.report, theme::palette(ui.ctx()));
    let (icon, word, color) = theme::verdict_style(report.verdict(), palette);
    if !source.is_latest_shown() {
        ui.label(widgets::icon(ICON_HISTORY).color(palette.race)).accessible_name("History");
        ui.label(
            RichText::new("An earlier version").font(theme::semibold(13.5)).color(palette.race),
        );
    }
    if source.is_latest_shown() && !source.is_up_to_date() {
        ui.weak("Last verdict:");
    }
    ui.label(widgets::icon(icon).color(color)).accessible_name("Verdict");
    let label = ui.label(RichText::new(word).font(theme::semibold(14.0)).color(color));
    widgets::describe(ui, label.rect, "verdict", || format!("Version {}: {word}", version.number));
    let headline = &report.summary.conclusion.headline;
    let text = match (report.failure(), report.verdict()) {
        (Some(failure), _) => {
            // Where no single race decides a failure, a data race is the best clue to its cause.
            let race = (report.summary.failures.iter().map(|other| &other.cause))
                .find(|&cause| cause.kind == FailureKind::DataRace && *cause != failure.cause);
            let race = race.map(|cause| format!(", and a {cause}")).unwrap_or_default();
            format!("The search found a {}{race}.", failure.cause)
        }
        (None, Verdict::Failed) => "The program can fail.".to_owned(),
        // The word stands just before the sentence already.
        (None, _) => widgets::capitalised(headline.strip_prefix("Undecided: ").unwrap_or(headline)),
    };
    widgets::paragraph(ui, &text, 13.5, 2);
}

/// From right to left.
fn buttons(ui: &mut Ui, source: &OpenSource, version: &Version, intents: &mut Vec<Intent>) {
    let palette = theme::palette(ui.ctx());
    if source.versions.len() > 1 {
        versions(ui, source, version, intents);
    }
    if ui.button("Arguments and input…").clicked() {
        intents.push(FileIntent::Ask(Question::Arguments).into());
    }
    egui::Popup::menu(&ui.button("Details")).width(480.0).show(|ui| {
        ui.set_width(480.0);
        egui::ScrollArea::vertical()
            .max_height(400.0)
            .show(ui, |ui| ui.vertical(|ui| details(ui, &version.report, intents)));
    });
    if let Some(budget) = source.longer_budget() {
        let button = ui.add(widgets::primary_button(palette, ICON_TRAVEL_EXPLORE, "Search on"));
        let hint = format!("Searches again, for at most {}.", progress::span(budget));
        if button.accessible_name("Search on").on_hover_text(hint).clicked() {
            intents.push(SourceIntent::SearchOn.into());
        }
    }
    if version.report.needs_graph() {
        let label = "Check liveness";
        let button = ui.add(widgets::primary_button(palette, ICON_ACCOUNT_TREE, label));
        let hint = "Builds the reachability graph, which decides deadlock, livelock and starvation \
                    for threads that loop in `synscope::forever`.";
        if button.accessible_name(label).on_hover_text(hint).clicked() {
            intents.push(ViewIntent::BuildGraph.into());
        }
    }
    if !source.is_latest_shown() {
        let label = "Back to the latest";
        if ui
            .add(widgets::primary_button(palette, ICON_UPDATE, label))
            .accessible_name(label)
            .clicked()
        {
            intents.push(SourceIntent::ShowVersion(source.versions.len() - 1).into());
        }
    }
}

fn versions(ui: &mut Ui, source: &OpenSource, shown: &Version, intents: &mut Vec<Intent>) {
    let palette = theme::palette(ui.ctx());
    let button = ui.button((widgets::icon(ICON_HISTORY), format!("Version {}", shown.number)));
    egui::Popup::menu(&button.accessible_name("Versions")).show(|ui| {
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for (index, Version { number, report, .. }) in source.versions.iter().enumerate().rev() {
            let (icon, _, color) = theme::verdict_style(report.verdict(), palette);
            let found = report.failure().map(|failure| failure.cause.to_string());
            let found = found.unwrap_or_else(|| report.verdict().name().to_owned());
            let text = widgets::one_line(&format!("Version {number}: {found}"));
            let item = egui::Button::selectable(
                index == source.shown,
                (widgets::icon(icon).color(color), text),
            );
            if ui.add(item).accessible_name(format!("Show version {number}")).clicked() {
                intents.push(SourceIntent::ShowVersion(index).into());
            }
        }
    });
}

/// What the user must not miss, in a line each. The details hold the rest.
fn notes(ui: &mut Ui, report: &Report, intents: &mut Vec<Intent>) {
    const MOST_BLIND_SPOTS: usize = 2;
    let palette = theme::palette(ui.ctx());
    ui.spacing_mut().interact_size.y = 20.0;
    if let Some(retry) = &report.retry {
        let (color, has_run) = match retry.fate {
            Fate::StillFails => (palette.danger, true),
            Fate::NowCompletes => (palette.success, true),
            Fate::Impossible => (palette.success, false),
            Fate::Unknown => (palette.race, false),
        };
        let is_another = report.verdict() == Verdict::Failed && retry.fate != Fate::StillFails;
        let text =
            format!("{}{}", retry.sentence, if is_another { " Another order fails." } else { "" });
        ui.horizontal(|ui| {
            note(ui, ICON_REPLAY, color, &text);
            if has_run && ui.link("Show that run").clicked() {
                intents
                    .push(RunsCommand::Adopt(RETRIED_RUN.to_owned(), retry.trace.clone()).into());
            }
        });
    }
    let spots = &report.summary.conclusion.blind_spots;
    if report.verdict() == Verdict::Undecided {
        for spot in spots.iter().take(MOST_BLIND_SPOTS) {
            ui.horizontal(|ui| note(ui, ICON_VISIBILITY_OFF, palette.race, &spot.to_string()));
        }
        if let more @ 1.. = spots.len().saturating_sub(MOST_BLIND_SPOTS) {
            let text = format!("The details name {}.", phrase::count(more, "more blind spot"));
            ui.horizontal(|ui| note(ui, ICON_VISIBILITY_OFF, palette.race, &text));
        }
    }
    if let Some(text) = synscope_model::words::report::time_out(&report.run) {
        ui.horizontal(|ui| note(ui, ICON_TIMER, palette.race, &text));
    }
    if report.lacks_input {
        let text = "The program may read standard input, and was given none. Type some under “Arguments and input…”.";
        ui.horizontal(|ui| note(ui, ICON_KEYBOARD, palette.race, text));
    }
}

fn note(ui: &mut Ui, icon: MaterialIcon, color: Color32, text: &str) {
    ui.label(widgets::icon(icon).color(color)).accessible_name("Note");
    widgets::paragraph(ui, text, 13.0, 2);
}

fn details(ui: &mut Ui, report: &Report, intents: &mut Vec<Intent>) {
    let summary = &report.summary;
    let line = |ui: &mut Ui, text: &str| drop(ui.add(Label::new(widgets::one_line(text)).wrap()));
    line(ui, &summary.conclusion.headline);
    for (heading, sentences) in summary.conclusion.lists() {
        widgets::caption(ui, heading);
        sentences.iter().for_each(|sentence| line(ui, &format!("• {sentence}")));
    }
    for failure in &summary.failures {
        let cause = widgets::one_line(&failure.cause.to_string());
        if ui.link(format!("Show the {cause}")).clicked() {
            intents
                .push(RunsCommand::Adopt(format!("Found: {cause}"), failure.trace.clone()).into());
        }
    }
    summary.remarks().for_each(|remark| line(ui, remark));
    ui.separator();
    ui.weak("Whenever you save the source, Synscope builds it and searches it again.");
}
