//! The strip above the panels that says why the run failed. The answer is worked out in the
//! background, by running the program in other orders.

use std::{collections::HashMap, time::Duration};

use egui::{Align, Frame, Layout, Margin, RichText, Ui};
use egui_material_icons::icons::ICON_COMPARE_ARROWS;
use synscope_model::{Asked, Target};

use crate::{
    explore::why::{self, Bound, DecidingRace, Effort, Explanation},
    palette::tint,
    process::{Streams, batch::Runner},
    runs::RunId,
    session::{Move, RunsCommand, Session},
    task::Task,
    window::{
        theme,
        view::{Intent, ViewIntent, ViewState},
        widgets,
    },
};

/// The first race is shown as soon as it is known. Further races only add marks to the diagram.
const FURTHER_RACES: Effort = Effort { races: 12, runs: 100, time: Duration::from_secs(3) };

/// A failed run: its id, its length, and the program that it is a run of.
#[derive(Clone, PartialEq)]
struct Subject(RunId, usize, Target);

enum Answer {
    Found(Explanation),
    /// Why there is no explanation.
    Lacking(String),
}

#[derive(Default)]
pub struct Why {
    answers: HashMap<RunId, (Subject, Answer)>,
    working: Option<(Subject, Task<Explanation>)>,
}

impl Subject {
    /// The current run, if it has failed and its program may be run.
    fn of(session: &Session) -> Option<Self> {
        let run = session.tree().current();
        let is_wanted = session.is_trusted() && why::has_failed(&run.trace);
        let target = is_wanted.then(|| session.tree().current_target())??;
        Some(Self(run.id, run.trace.len(), target))
    }
}

impl Why {
    pub fn show(
        &mut self,
        ui: &mut Ui,
        session: &Session,
        view_state: &mut ViewState,
        intents: &mut Vec<Intent>,
    ) {
        view_state.deciding.clear();
        let subject = Subject::of(session);
        self.working.take_if(|(working, _)| Some(&*working) != subject.as_ref());
        let Some(subject) = subject else { return };
        self.advance(session, &subject);
        let (text, races) = match self.answers.get(&subject.0) {
            None => ("Running the program in other orders…".to_owned(), &[][..]),
            Some((_, Answer::Lacking(cause))) => (cause.clone(), &[][..]),
            Some((_, Answer::Found(found))) => (found.sentence(), &found.races[..]),
        };
        view_state.deciding.extend(races.iter().map(|race| race.event));
        // Selecting another marked event shows the sentence of that race.
        let selected = view_state.selection.and_then(Asked::event);
        let race = races.iter().find(|race| Some(race.event) == selected).or(races.first());
        let (palette, is_waiting) =
            (theme::palette(ui.ctx()), !self.answers.contains_key(&subject.0));
        let frame = Frame::new()
            .fill(palette.panel.blend(tint(palette.danger, 0.09)))
            .inner_margin(Margin::symmetric(12, 1));
        let mut stops = false;
        let contents = |ui: &mut Ui| {
            match race {
                Some(race) => buttons(ui, session, race, intents),
                None if is_waiting => {
                    stops =
                        ui.button("Stop").accessible_name("Stop looking for the cause").clicked();
                }
                None => {}
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.label(
                    RichText::new("Why it failed")
                        .font(theme::semibold(13.0))
                        .color(palette.danger),
                );
                widgets::paragraph(ui, race.map_or(&text, |race| &race.sentence), 13.0, 2);
            });
        };
        egui::Panel::top("why").frame(frame).exact_size(36.0).resizable(false).show(ui, |ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), contents);
        });
        if stops {
            self.working = None;
            let answer = Answer::Lacking("The search for the cause was stopped.".to_owned());
            self.answers.insert(subject.0, (subject, answer));
        }
    }

    /// Takes in a result, and starts whatever work is missing.
    fn advance(&mut self, session: &Session, subject: &Subject) {
        let id = subject.0;
        self.answers.retain(|&run, (known, _)| run != id || known == subject);
        let is_first = !self.answers.contains_key(&id);
        let Some((_, task)) = &self.working else {
            if is_first {
                self.start(session, subject, Effort { races: 1, ..Effort::THOROUGH });
            }
            return;
        };
        let Some(result) = task.poll() else { return };
        self.working = None;
        let answer = match result {
            Ok(found) if is_first || !found.races.is_empty() => {
                if is_first && found.bound == Some(Bound::Races) {
                    self.start(session, subject, FURTHER_RACES);
                }
                Answer::Found(found)
            }
            Err(error) if is_first => Answer::Lacking(format!("No race was tried: {error:#}.")),
            Ok(_) | Err(_) => return,
        };
        self.answers.insert(id, (subject.clone(), answer));
    }

    fn start(&mut self, session: &Session, subject: &Subject, effort: Effort) {
        let (environment, target) = (session.environment().clone(), subject.2.clone());
        let failed = session.tree().current().trace.clone();
        let task = Task::spawn(session.waker(), move |control| {
            let (environment, target) = (&environment, &target);
            let runner = Runner { environment, target, streams: || Streams::Nowhere, control };
            anyhow::ensure!(
                why::no_longer_fails(&runner, &failed)?.is_none(),
                "the program does not repeat this failure"
            );
            Ok(why::explain(&runner, &failed, effort)?)
        });
        self.working = Some((subject.clone(), task));
    }
}

fn buttons(ui: &mut Ui, session: &Session, race: &DecidingRace, intents: &mut Vec<Intent>) {
    const OPEN: &str = "Compare with the other order";
    let button = widgets::primary_button(theme::palette(ui.ctx()), ICON_COMPARE_ARROWS, OPEN);
    if ui.add(button).accessible_name(OPEN).clicked() {
        let label = format!("The other order at event {}", race.event);
        intents.push(RunsCommand::Adopt(label, race.other.clone()).into());
        intents.push(ViewIntent::CompareWith(session.tree().current().id).into());
    }
    if ui.button("Go to the race").clicked() {
        intents.push(Move::Seek(race.event.number()).into());
        intents.push(ViewIntent::Reveal(Asked::Completed(race.event)).into());
    }
}
