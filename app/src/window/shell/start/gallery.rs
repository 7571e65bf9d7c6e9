//! The recorded runs, lessons and samples that a filter lets through.

use egui::{Align, Layout, RichText, Ui};
use egui_material_icons::icons::*;
use synscope_model::{Outcome, Target, Trace, words::phrase};
use synscope_samples::{RECORDINGS, Topic};

use super::{
    cards::{self, Card},
    filter::{Filter, Listed},
    samples::{self, AnySample, SampleRows},
};
use crate::{
    lesson::{Course, Lesson},
    sample_target,
    window::{
        theme::{self, outcome_style},
        view::{FileIntent, Intent},
        widgets,
    },
};

struct RecordedRun {
    /// Its place in `RECORDINGS`.
    index: usize,
    outcome: Outcome,
}

/// A recorded run or a lesson has the topics of the samples that it runs.
pub struct Gallery {
    runs: Vec<Listed<RecordedRun>>,
    lessons: Vec<Listed<Lesson>>,
    samples: Vec<Listed<AnySample>>,
    rows: SampleRows,
}

impl Gallery {
    pub fn new() -> Self {
        let runs = RECORDINGS.iter().enumerate().filter_map(|(index, recording)| {
            let trace = Trace::read(recording.trace.as_bytes())
                .inspect_err(|error| tracing::error!("a built-in trace: {error}"))
                .ok()?;
            let Some(Target::Sample { name, .. }) = &trace.header.target else { return None };
            Some(Listed::new(
                RecordedRun { index, outcome: trace.outcome().clone() },
                Vec::from_iter(sample_target::topic(name)),
                [recording.title, recording.summary, name, trace.outcome().name()],
            ))
        });
        let lessons = Lesson::built_in().filter_map(|lesson| {
            let lesson =
                lesson.inspect_err(|error| tracing::error!("a built-in lesson: {error:#}")).ok()?;
            let samples = || lesson.parts.iter().map(|part| part.sample.as_str());
            Some(Listed::new(
                lesson.clone(),
                samples().filter_map(sample_target::topic).collect(),
                samples().chain([lesson.title.as_str(), &lesson.summary, "lesson"]),
            ))
        });
        Self {
            runs: runs.collect(),
            lessons: lessons.collect(),
            samples: samples::runnable(),
            rows: SampleRows::default(),
        }
    }

    pub fn count(&self, filter: &Filter) -> usize {
        admitted(&self.runs, filter).len()
            + admitted(&self.lessons, filter).len()
            + admitted(&self.samples, filter).len()
    }

    pub fn show(&mut self, ui: &mut Ui, filter: &mut Filter, intents: &mut Vec<Intent>) {
        if !filter.is_empty() {
            self.title(ui, filter);
        }
        intents.extend(self.recorded_runs(ui, filter));
        intents.extend(self.lessons(ui, filter));
        self.samples(ui, filter, intents);
    }

    /// Says what the gallery is narrowed to, and offers the way back.
    fn title(&self, ui: &mut Ui, filter: &mut Filter) {
        let typed = widgets::one_line(filter.text.trim());
        let explanation = match (self.count(filter), filter.topic) {
            (0, Some(_)) => {
                format!("Nothing in this topic matches “{typed}”. Try fewer words, or all topics.")
            }
            (0, None) => {
                format!("Nothing matches “{typed}”. Try fewer words, or the start of a word.")
            }
            (_, Some(topic)) if typed.is_empty() => topic.summary().to_owned(),
            (1, _) => format!("1 match for “{typed}”."),
            (count, _) => format!("{count} matches for “{typed}”."),
        };
        ui.add_space(22.0);
        ui.horizontal(|ui| {
            let title = filter.topic.map_or("All topics", Topic::title);
            ui.label(RichText::new(title).font(theme::semibold(22.0)));
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if ui.button("Show everything").clicked() {
                    *filter = Filter::default();
                }
            });
        });
        ui.label(RichText::new(explanation).size(13.5).weak());
    }

    fn recorded_runs(&self, ui: &mut Ui, filter: &Filter) -> Option<Intent> {
        let (palette, runs) = (theme::palette(ui.ctx()), admitted(&self.runs, filter));
        let invitation = (runs.first()?.index == 0).then_some("A first look →");
        heading(
            ui,
            if filter.is_empty() { "Or step through a recorded run" } else { "Recorded runs" },
            "Each one starts the real program, paused before its first step.",
        );
        let cards = runs.iter().map(|run| {
            let (recording, (icon, color)) =
                (&RECORDINGS[run.index], outcome_style(&run.outcome, palette));
            Card {
                title: recording.title,
                summary: recording.summary,
                icon,
                color,
                foot: run.outcome.name().to_owned(),
            }
        });
        let chosen = cards::grid(ui, cards.collect(), invitation)?;
        Some(FileIntent::OpenRecording(runs[chosen].index).into())
    }

    fn lessons(&self, ui: &mut Ui, filter: &Filter) -> Option<Intent> {
        let (palette, lessons) = (theme::palette(ui.ctx()), admitted(&self.lessons, filter));
        if lessons.is_empty() {
            return None;
        }
        heading(ui, "Lessons", "Real runs with captions. F11 presents them, and a clicker steps.");
        let cards = lessons.iter().map(|lesson| {
            let (icon, color, noun) = match &lesson.parts[0] {
                first if first.goal.is_some() => (ICON_FLAG, palette.race, "challenge"),
                first if first.compare.is_some() => {
                    (ICON_COMPARE_ARROWS, palette.accent, "comparison")
                }
                _ => (ICON_SCHOOL, palette.accent, "part"),
            };
            Card {
                title: &lesson.title,
                summary: &lesson.summary,
                icon,
                color,
                foot: phrase::count(lesson.parts.len(), noun),
            }
        });
        let chosen = cards::grid(ui, cards.collect(), None)?;
        Some(FileIntent::Teach(Box::new(Course::start(lessons[chosen].clone()))).into())
    }

    fn samples(&mut self, ui: &mut Ui, filter: &Filter, intents: &mut Vec<Intent>) {
        if admitted(&self.samples, filter).is_empty() {
            return;
        }
        heading(
            ui,
            "Run a sample your way",
            "Debug lets you choose every step. Record takes the order that the machine gives.",
        );
        for topic in Topic::ALL.into_iter().filter(|&it| filter.topic.is_none_or(|only| only == it))
        {
            let of_topic = Filter { topic: Some(topic), ..filter.clone() };
            let samples = admitted(&self.samples, &of_topic);
            if filter.topic.is_none() && !samples.is_empty() {
                ui.add_space(10.0);
                widgets::caption(ui, &topic.title().to_uppercase());
            }
            intents.extend(samples.into_iter().filter_map(|&sample| self.rows.show(ui, sample)));
        }
        ui.add_space(10.0);
        ui.weak(if synscope_pthread::IS_SUPPORTED {
            "Synscope builds the samples in C and Java with your compiler, and lists them if you have one.".to_owned()
        } else {
            format!("{}. The samples in Java are listed if you have a JDK.", synscope_pthread::Refusal::NotLinux)
        });
    }
}

fn admitted<'a, T>(all: &'a [Listed<T>], filter: &Filter) -> Vec<&'a T> {
    all.iter().filter(|listed| filter.admits(listed)).map(|listed| &listed.item).collect()
}

fn heading(ui: &mut Ui, title: &str, explanation: &str) {
    ui.add_space(22.0);
    ui.heading(title);
    ui.add_space(-3.0);
    ui.weak(explanation);
    ui.add_space(4.0);
}
