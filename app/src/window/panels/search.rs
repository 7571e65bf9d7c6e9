//! Searching the program's sequences, from its start or from the position shown.

use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, bounded, unbounded};
use egui::{RichText, Ui, vec2};
use egui_material_icons::icons::{ICON_CLOSE, ICON_TRAVEL_EXPLORE};
use egui_plot::{GridInput, GridMark, Line, Plot};
use synscope_model::{
    search::{Reduction, Settings, Strategy, Totals, WorkLeft},
    words::phrase,
};

use crate::{
    explore::{Hosting, Plan, Summary, explore},
    session::{RunsCommand, Session},
    task::{Control, Task},
    window::{
        theme::{self, outcome_style},
        view::{PanelContext, SearchFrom, ViewIntent},
        widgets,
    },
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Method {
    #[default]
    Exhaustive,
    Symmetric,
    Reduced,
    Random,
    Pct,
}

#[derive(Clone, Copy, Default)]
struct Sample {
    seconds: f64,
    sequences: u64,
    failed: u64,
    left: Option<WorkLeft>,
}

impl Sample {
    fn of(totals: &Totals, began: Instant) -> Self {
        let time = began.elapsed();
        Self {
            seconds: time.as_secs_f64(),
            sequences: totals.sequences(),
            failed: totals.failed(),
            left: totals.work_left(time),
        }
    }
}

struct Running {
    task: Task<Summary>,
    samples: Receiver<Sample>,
    /// Dropping it stops the search, which still reports what it has found.
    go_on: Option<Sender<()>>,
}

#[derive(Default)]
pub struct Search {
    method: Method,
    stops_at_failure: bool,
    spurious_wake_ups: bool,
    lists_outputs: bool,
    running: Option<Running>,
    /// Where the last search started, in words.
    scope: String,
    samples: Vec<Sample>,
    result: Option<anyhow::Result<Summary>>,
}

impl Search {
    pub fn is_running(&self) -> bool {
        self.running.is_some()
    }

    pub fn cancel(&mut self) {
        if let Some(running) = &mut self.running {
            running.go_on = None;
        }
    }

    pub fn start(&mut self, session: &Session, from: SearchFrom) {
        let Some(target) = session.tree().current_target().filter(|_| session.is_trusted()) else {
            return;
        };
        let position = if from == SearchFrom::Here { session.position() } else { 0 };
        let seed = fastrand::u32(..).into();
        let strategy = match self.method {
            Method::Exhaustive | Method::Symmetric | Method::Reduced => Strategy::Exhaustive,
            Method::Random => Strategy::Random { seed },
            Method::Pct => Strategy::Pct { seed, depth: Settings::DEFAULT_PCT_DEPTH },
        };
        let settings = Settings {
            strategy,
            prefix: session.trace().steps(position),
            stops_at_failure: self.stops_at_failure,
            spurious_wake_ups: self.spurious_wake_ups,
            joined_panics: session.trace().header.joined_panics,
            // A search from here must have the same events as the run so far.
            prints_are_events: match position {
                0 => self.lists_outputs,
                _ => session.trace().header.prints_are_events,
            },
            // After some events, threads that run the same code may no longer be interchangeable.
            symmetry: self.method == Method::Symmetric && position == 0,
            // It may need more accesses of memory as events, which the run so far lacks.
            reduction: (self.method == Method::Reduced && position == 0).then(Reduction::default),
            max_steps: position + Settings::DEFAULT_MAX_STEPS,
            ..Settings::with_max_steps(None)
        };
        let plan = Plan {
            allows_races: false,
            settings,
            hosting: Hosting::Coroutines,
            jobs: Plan::all_cores(),
            max_runs: None,
            max_time: None,
        };
        let ((go_on, stopped), (sampling, samples)) = (bounded(0), unbounded());
        let (environment, began) = (session.environment().clone(), Instant::now());
        let task = Task::spawn(session.waker(), move |_| {
            explore(&environment, &target, &plan, &Control::until(stopped), |totals| {
                if sampling.send(Sample::of(totals, began)).is_err() {
                    tracing::debug!("the panel no longer follows this search");
                }
            })
        });
        self.scope = match position {
            0 => "From the start".to_owned(),
            _ => format!("After event {position} of “{}”", session.tree().current().label),
        };
        (self.samples, self.result) = (vec![Sample::default()], None);
        self.running = Some(Running { task, samples, go_on: Some(go_on) });
    }

    fn poll(&mut self) {
        const MOST_SAMPLES: usize = 600;
        let Some(running) = &self.running else { return };
        self.result = running.task.poll();
        for sample in running.samples.try_iter() {
            // A search that switches from coroutines to threads starts counting at zero again.
            self.samples.retain(|earlier| earlier.sequences <= sample.sequences);
            if self.samples.len() >= MOST_SAMPLES {
                self.samples = self.samples.iter().step_by(2).copied().collect();
            }
            self.samples.push(sample);
        }
        self.running.take_if(|_| self.result.is_some());
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext<'_>) {
        self.poll();
        if !context.session.is_trusted() {
            return widgets::empty(
                ui,
                ICON_TRAVEL_EXPLORE,
                "A search runs the program many times, so it needs one that you have agreed to run.",
            );
        }
        let margin = egui::Frame::new().inner_margin(egui::Margin::symmetric(10, 8));
        margin.show(ui, |ui| ui.horizontal_wrapped(|ui| self.controls(ui, context)));
        let Some(&last) = self.samples.last() else {
            return widgets::empty(
                ui,
                ICON_TRAVEL_EXPLORE,
                "A search runs the program through every order of its events, once each. Its failures appear here, and open as runs.",
            );
        };
        let area = ui.available_rect_before_wrap();
        let (findings, plot) = if area.height() > 260.0 {
            area.split_top_bottom_at_y(area.bottom() - (area.height() * 0.36).min(190.0))
        } else {
            area.split_left_right_at_fraction(0.62)
        };
        widgets::padded(
            &mut ui.new_child(egui::UiBuilder::new().id_salt("findings").max_rect(findings)),
            |ui| self.findings(ui, context, last),
        );
        self.plot(
            &mut ui.new_child(
                egui::UiBuilder::new().id_salt("plot").max_rect(plot.shrink2(vec2(12.0, 4.0))),
            ),
            context,
        );
    }

    fn controls(&mut self, ui: &mut Ui, context: &mut PanelContext<'_>) {
        if self.is_running() {
            ui.ctx().request_repaint_after(Duration::from_millis(100));
            if ui
                .button((widgets::icon(ICON_CLOSE), "Cancel"))
                .accessible_name("Cancel the search")
                .clicked()
            {
                self.cancel();
            }
            ui.weak("Searching. What has been found is kept if you cancel.");
            return;
        }
        if ui
            .add(widgets::primary_button(
                context.palette,
                ICON_TRAVEL_EXPLORE,
                "Explore from the start",
            ))
            .accessible_name("Explore from the start")
            .clicked()
        {
            context.send(ViewIntent::Explore(SearchFrom::Start));
        }
        if ui.add_enabled(context.position() > 0, egui::Button::new("From here")).clicked() {
            context.send(ViewIntent::Explore(SearchFrom::Here));
        }
        let ways = [
            (Method::Exhaustive, "Every sequence"),
            (Method::Symmetric, "Up to symmetry"),
            (Method::Reduced, "Fewer semaphore orders"),
            (Method::Random, "At random"),
            (Method::Pct, "By PCT"),
        ];
        let mut index = ways.iter().position(|way| way.0 == self.method).unwrap_or(0);
        egui::ComboBox::from_id_salt("way")
            .show_index(ui, &mut index, ways.len(), |index| ways[index].1)
            .accessible_name("How to search");
        self.method = ways[index].0;
        ui.checkbox(&mut self.stops_at_failure, "Stop at the first failure");
        ui.checkbox(&mut self.lists_outputs, "What can it print?");
        if context.catalog().objects().any(|object| {
            matches!(
                context.catalog()[object].kind,
                synscope_model::ObjectKind::Condvar | synscope_model::ObjectKind::FifoCondvar
            )
        }) {
            ui.checkbox(&mut self.spurious_wake_ups, "Spurious wake-ups");
        }
    }

    fn findings(&self, ui: &mut Ui, context: &mut PanelContext<'_>, last: Sample) {
        let counts = format!(
            "{}, {} failed",
            phrase::count(last.sequences as usize, "sequence"),
            phrase::number(last.failed as usize)
        );
        ui.add_space(-6.0);
        ui.horizontal(|ui| {
            if let Some(Ok(summary)) = &self.result {
                let (_, word, color) =
                    theme::verdict_style(summary.conclusion.verdict, context.palette);
                ui.label(RichText::new(word).font(theme::semibold(14.0)).color(color));
            }
            ui.label(RichText::new(counts).font(theme::semibold(14.0)));
            ui.add(
                egui::Label::new(RichText::new(widgets::one_line(&self.scope)).weak()).truncate(),
            );
        });
        let summary = match &self.result {
            None => return drop(last.left.map(|left| ui.label(format!("Left: {left}.")))),
            Some(Err(error)) => {
                return drop(ui.colored_label(
                    context.palette.danger,
                    widgets::one_line(&format!("The search could not be made: {error:#}.")),
                ));
            }
            Some(Ok(summary)) => summary,
        };
        ui.label(&summary.conclusion.headline);
        for (heading, sentences) in summary.conclusion.lists() {
            ui.label(RichText::new(heading).font(theme::semibold(12.5)));
            for sentence in sentences {
                ui.label(format!("• {}", widgets::one_line(&sentence)));
            }
        }
        for failure in &summary.failures {
            ui.horizontal(|ui| {
                let ((icon, color), cause) = (
                    match failure.trace.outcome() {
                        // A data race in a run that ends well.
                        synscope_model::Outcome::Completed => {
                            (egui_material_icons::icons::ICON_BOLT, context.palette.danger)
                        }
                        outcome => outcome_style(outcome, context.palette),
                    },
                    widgets::one_line(&failure.cause.to_string()),
                );
                if ui.button("Open").accessible_name(format!("Open the {cause}")).clicked() {
                    context
                        .send(RunsCommand::Adopt(format!("Found: {cause}"), failure.trace.clone()));
                }
                ui.label(widgets::icon(icon).color(color)).accessible_name("Failure");
                ui.add(
                    egui::Label::new(format!(
                        "{} × {cause}",
                        phrase::number(failure.count as usize)
                    ))
                    .wrap(),
                );
            });
        }
        super::possible_outputs::show(ui, context, summary);
        for remark in summary.remarks() {
            ui.weak(widgets::one_line(remark));
        }
        if let Some(why) = &summary.fallback {
            ui.weak(widgets::one_line(&format!(
                "Each run had a process of its own, because on coroutines {why}."
            )));
        }
    }

    fn plot(&self, ui: &mut Ui, context: &PanelContext<'_>) {
        ui.style_mut().text_styles.insert(egui::TextStyle::Body, theme::regular(10.5));
        let line = |name: &str, count: fn(&Sample) -> u64, color| {
            let points: Vec<_> =
                self.samples.iter().map(|sample| [sample.seconds, count(sample) as f64]).collect();
            Line::new(name, points).color(color).width(1.6)
        };
        let lines = [
            line("sequences", |sample| sample.sequences, context.palette.accent),
            line("failed", |sample| sample.failed, context.palette.danger),
        ];
        let legend =
            egui_plot::Legend::default().position(egui_plot::Corner::LeftTop).background_alpha(0.0);
        let plot = Plot::new("progress")
            .legend(legend)
            .show_background(false)
            .grid_color(context.palette.border)
            .min_size(vec2(1.0, 1.0));
        let plot = plot
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_drag(false)
            .allow_boxed_zoom(false)
            .allow_axis_zoom_drag(false);
        let plot = plot
            .x_axis_formatter(|mark, _| format!("{} s", mark.value as f32))
            .y_axis_formatter(|mark, _| phrase::number(mark.value as usize))
            .x_grid_spacer(|input| axis_marks(input, 0.001))
            .y_grid_spacer(|input| axis_marks(input, 1.0))
            .y_axis_min_width(28.0);
        plot.show(ui, |plot| lines.into_iter().for_each(|line| plot.line(line)))
            .response
            .accessible_name("Sequences over time");
    }
}

/// Two or three round numbers for an axis, from 0 up, each a multiple of `unit`.
fn axis_marks(input: GridInput, unit: f64) -> Vec<GridMark> {
    let (least, most) = input.bounds;
    let stride = widgets::round_stride(most / unit / 4.0) as f64 * unit;
    // The plot fades the labels of small steps, so each mark claims a step of the whole axis.
    let mark = |index| GridMark { value: f64::from(index) * stride, step_size: most - least };
    (0..=4).map(mark).filter(|mark| mark.value <= most).collect()
}
