//! The words beside the graph: the verdict, the findings, and what the runs cover.

use std::sync::Arc;

use egui::{Label, RichText, Ui};
use egui_material_icons::icons::ICON_PLAY_ARROW;
use synscope_model::{
    Trace,
    liveness::{Finding, Limits, Picture, Report, Shown},
    search::Verdict,
    words::phrase,
};

use super::paths::Passed;
use crate::{
    reachability::{Reachability, Walk},
    session::{Move, RunsCommand},
    window::{
        theme,
        view::{PanelContext, ViewIntent},
        widgets,
    },
};

pub const MOST_SECONDS: u64 = 60;

pub fn limits() -> String {
    let states = phrase::count(Limits::default().states, "state");
    format!(
        "The window stops after {MOST_SECONDS} seconds, or at {states}. The command `synscope \
         liveness` can go further."
    )
}

pub fn show(ui: &mut Ui, context: &mut PanelContext<'_>, built: &Reachability) {
    let (report, headline) = (&built.report, built.report.headline());
    let (icon, word, color) = theme::verdict_style(report.verdict(), context.palette);
    ui.horizontal(|ui| {
        ui.label(widgets::icon(icon).color(color)).accessible_name("Verdict");
        ui.label(RichText::new(word).font(theme::semibold(14.0)).color(color));
    });
    let sentence = headline.strip_prefix(&format!("{word}: ")).map(str::to_owned);
    // A thread's name keeps its case.
    let starts_with_a_name = report.verdict() == Verdict::Failed
        && report.findings.iter().all(|finding| finding.shows.cause().is_none());
    let sentence = sentence.unwrap_or(headline);
    let sentence = if starts_with_a_name { sentence } else { widgets::capitalised(&sentence) };
    ui.label(widgets::one_line(&sentence));
    for (finding, trace) in report.findings.iter().zip(&built.traces) {
        open_button(ui, context, finding, trace);
    }
    if let Some(advice) = report.advice() {
        ui.label(advice);
    }
}

fn open_button(ui: &mut Ui, context: &mut PanelContext<'_>, finding: &Finding, trace: &Arc<Trace>) {
    let what = widgets::one_line(&match &finding.shows {
        Shown::Failure(cause) => cause.to_string(),
        Shown::Harm(harm, _) => {
            let threads: Vec<_> = finding.shows.threads(trace).collect();
            format!("{} of {}", harm.name(), phrase::threads(trace.catalog(), &threads))
        }
    });
    let row = |ui: &mut Ui| {
        let button = ui.add(widgets::primary_button(context.palette, ICON_PLAY_ARROW, "Show"));
        ui.add(Label::new(RichText::new(widgets::capitalised(&what)).size(12.0)).wrap());
        button.accessible_name(format!("Show the {what}")).clicked()
    };
    if ui.horizontal(row).inner {
        context.send(RunsCommand::Adopt(format!("Found: {what}"), trace.clone()));
        if let Some(cycle) = trace.cycle() {
            context.send(Move::Seek(cycle.first_lap().end));
            context.send(ViewIntent::Select(None));
        }
    }
}

pub fn why_undrawn(ui: &mut Ui, report: &Report) {
    let most = phrase::count(Picture::MOST_STATES, "state");
    ui.weak(match report.is_whole {
        true => format!(
            "The graph is too large to draw. The verdict holds all the same. To see a graph, make the \
             program smaller, so that it has at most {most}."
        ),
        false => format!("The graph is not whole, so it is not drawn. {}", limits()),
    });
}

pub fn caveats(ui: &mut Ui, report: &Report) {
    for (heading, sentences) in report.lists() {
        ui.add_space(4.0);
        widgets::caption(ui, heading);
        for sentence in sentences {
            ui.label(RichText::new(format!("• {}", widgets::one_line(sentence))).size(12.0));
        }
    }
}

pub fn coverage(ui: &mut Ui, context: &PanelContext<'_>, passed: &Passed) {
    let (covered, runs) = (&passed.by_all_runs, context.session.tree().runs().len());
    let (states, edges) = covered.counts();
    ui.add_space(4.0);
    ui.label(format!(
        "{} {states} of {} and {} of {}.",
        if runs == 1 { "This run covers".to_owned() } else { format!("Your {runs} runs cover") },
        phrase::count(covered.states.len(), "state"),
        phrase::number(edges),
        phrase::count(covered.edges.len(), "edge"),
    ));
    let followed = passed.walk.states.len();
    if passed.walk.has_strayed {
        let text = format!(
            "Event {followed} of this run is no edge of the graph, so the run is followed no further."
        );
        ui.colored_label(context.palette.race, text);
    } else if followed <= context.trace.len() {
        let most = phrase::count(Walk::MOST_EVENTS, "event");
        ui.weak(format!("Only the first {most} of a run are followed."));
    }
}
