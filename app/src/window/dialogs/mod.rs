//! Questions that the window asks, one at a time.

mod guide;
mod path;

use egui::{Align, Context, DragValue, Id, Key, Layout, TextEdit, Ui};
use egui_material_icons::icons::ICON_CHECK;
pub use path::typed_path;
use path::{PathField, Purpose};
use synscope_model::Target;

use super::{
    desk::{FileIntent, Intent},
    theme, widgets,
    workspace::Workspace,
};
use crate::{
    export::{Format, MOST_SVG_EVENTS},
    session::{Move, ProgramCommand, RunId, RunsCommand},
    target,
    task::Waker,
};

/// How many runs "Find a failure" makes before it gives up.
pub const TRIES: u64 = 500;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Question {
    /// The program that is to perform the sequence in this file.
    ProgramFor(std::path::PathBuf),
    Open,
    Debug,
    ReplaceProgram,
    SaveRuns,
    SaveTrace,
    Export,
    GoTo,
    Rename(RunId),
    Guide,
}

pub enum Verdict {
    Open,
    Cancelled,
    Answered(Intent),
}

pub struct Dialog {
    question: Question,
    path: PathField,
    /// A command, a run's name or an event's number.
    text: String,
    folder: String,
    format: Format,
    /// The numbers of the first and last events to export.
    range: (usize, usize),
    is_new: bool,
}

impl Dialog {
    pub fn new(question: Question, workspace: Option<&Workspace>) -> Self {
        let tree = workspace.map(|workspace| workspace.session.tree());
        let command = match tree.and_then(|tree| tree.target()) {
            Some(Target::Command(command)) => Some(command),
            _ => None,
        };
        let here = || std::env::current_dir().unwrap_or_default().display().to_string();
        let text = match question {
            Question::Rename(id) => tree.and_then(|tree| tree.run(id)).map(|run| run.label.clone()),
            // The command of a trace that is not trusted yet may hide anything in a one-line field.
            Question::Debug | Question::ReplaceProgram
                if workspace.is_some_and(|own| own.session.is_trusted()) =>
            {
                command.map(target::shell_text)
            }
            _ => None,
        };
        let folder =
            command.filter(|_| text.is_some()).map_or_else(here, |command| command.dir.clone());
        let path = match question {
            Question::SaveRuns => PathField::suggest(workspace, "synruns"),
            Question::SaveTrace => PathField::suggest(workspace, "syn"),
            Question::Export => PathField::suggest(workspace, "svg"),
            _ => PathField::default(),
        };
        let length = workspace.map_or(0, |workspace| workspace.session.trace().len());
        let in_view = workspace
            .filter(|_| length > MOST_SVG_EVENTS)
            .map(|workspace| workspace.panels.diagram.rows_in_view());
        let range = in_view.map_or((1, length), |rows| {
            (rows.start + 1, rows.end.min(length).min(rows.start + MOST_SVG_EVENTS))
        });
        Self {
            question,
            path,
            text: text.unwrap_or_default(),
            folder,
            format: Format::Svg,
            range,
            is_new: true,
        }
    }

    pub fn show(&mut self, ctx: &Context, workspace: Option<&Workspace>, waker: &Waker) -> Verdict {
        let modal =
            egui::Modal::new(Id::unique("dialog")).frame(egui::Frame::window(&ctx.global_style()));
        let shown = modal.show(ctx, |ui| {
            ui.set_width(if self.question == Question::Guide { 640.0 } else { 520.0 });
            ui.spacing_mut().item_spacing.y = 9.0;
            let answers = self.body(ui, workspace, waker);
            buttons(ui, answers)
        });
        self.is_new = false;
        if shown.should_close() { Verdict::Cancelled } else { shown.inner }
    }

    /// Shows the question. Returns its answers, the main one first, each with what it would do now.
    fn body(
        &mut self,
        ui: &mut Ui,
        workspace: Option<&Workspace>,
        waker: &Waker,
    ) -> Vec<(&'static str, Option<Intent>)> {
        let length = workspace.map_or(0, |workspace| workspace.session.trace().len());
        let file = |verb, path: Option<_>, intent: fn(_) -> FileIntent| {
            vec![(verb, path.map(|path| intent(path).into()))]
        };
        match self.question.clone() {
            Question::ProgramFor(path) => {
                let explanation = format!(
                    "{} is no trace. As a sequence, it can drive a program: name a sample, as in “dining n=5”, or a command.",
                    super::jobs::file_title(&path)
                );
                title(ui, "Which program is it for?", &widgets::one_line(&explanation));
                vec![(
                    "Check and open",
                    self.command(ui).map(|target| FileIntent::Drive(path, target).into()),
                )]
            }
            Question::Open => {
                title(
                    ui,
                    "Open a trace",
                    "A trace, a file of runs, a lesson or a sequence. You can also drop it on the window.",
                );
                file(
                    "Open",
                    self.path.show(ui, Purpose::Read, self.is_new, waker),
                    FileIntent::Open,
                )
            }
            Question::SaveRuns => {
                title(
                    ui,
                    "Save all runs",
                    "One file holds the original, every fork and the breakpoints.",
                );
                file(
                    "Save",
                    self.path.show(ui, Purpose::Write, self.is_new, waker),
                    FileIntent::SaveRuns,
                )
            }
            Question::SaveTrace => {
                title(
                    ui,
                    "Save this run as a trace",
                    "It can be replayed, or sent to someone else.",
                );
                file(
                    "Save",
                    self.path.show(ui, Purpose::Write, self.is_new, waker),
                    FileIntent::SaveTrace,
                )
            }
            Question::Export => vec![("Export", self.export(ui, length, waker))],
            Question::Debug => {
                title(
                    ui,
                    "Debug a program",
                    "It must link the synscope crate and call synscope::run.",
                );
                let target = self.command(ui);
                vec![
                    ("Debug", target.clone().map(|target| FileIntent::Debug(target).into())),
                    ("Record", target.clone().map(|target| FileIntent::Record(target, 1).into())),
                    (
                        "Find a failure",
                        target.map(|target| FileIntent::Record(target, TRIES).into()),
                    ),
                ]
            }
            Question::ReplaceProgram => {
                title(
                    ui,
                    "Choose the program",
                    "The program that this trace was recorded from, as it is on this machine.",
                );
                vec![(
                    "Run it",
                    self.command(ui).map(|target| ProgramCommand::Replace(target).into()),
                )]
            }
            Question::GoTo => {
                title(ui, "Go to an event", &format!("A number from 0, the start, to {length}."));
                field(ui, "Event", &mut self.text, "", self.is_new);
                let number = self
                    .text
                    .replace([',', ' '], "")
                    .parse()
                    .ok()
                    .filter(|&number| number <= length);
                vec![("Go", number.map(|number| Move::Seek(number).into()))]
            }
            Question::Rename(id) => {
                title(ui, "Rename the run", "The name is saved with the runs.");
                field(ui, "Name", &mut self.text, "", self.is_new);
                let name = Some(self.text.trim()).filter(|name| !name.is_empty());
                vec![("Rename", name.map(|name| RunsCommand::Rename(id, name.to_owned()).into()))]
            }
            Question::Guide => {
                guide::show(ui);
                Vec::new()
            }
        }
    }

    fn command(&mut self, ui: &mut Ui) -> Option<Target> {
        field(
            ui,
            "Command",
            &mut self.text,
            "./target/debug/my-program its arguments",
            self.is_new,
        );
        field(ui, "Folder", &mut self.folder, "", false);
        let Some(words) = shlex::split(&self.text) else {
            ui.colored_label(
                theme::palette(ui.ctx()).race,
                "A quotation mark in the command is not closed.",
            );
            return None;
        };
        if let Some((name, params)) =
            words.split_first().filter(|words| synscope_samples::Sample::named(words.0).is_ok())
        {
            let sample = target::sample(name, params);
            return sample
                .inspect_err(|error| drop(ui.weak(widgets::one_line(&error.to_string()))))
                .ok();
        }
        target::command_in(&words, std::path::absolute(typed_path(&self.folder)?).ok()?.to_str()?)
            .ok()
    }

    fn export(&mut self, ui: &mut Ui, length: usize, waker: &Waker) -> Option<Intent> {
        title(ui, "Export this run", "A picture for slides, or the events for another viewer.");
        ui.horizontal(|ui| {
            for (format, label, ending) in [
                (Format::Svg, "SVG diagram", "svg"),
                (Format::Perfetto, "Perfetto JSON", "json"),
                (Format::Shiviz, "ShiViz log", "log"),
                (Format::Textbook, "Textbook", "txt"),
            ] {
                if ui.radio_value(&mut self.format, format, label).changed() {
                    self.path.set_extension(ending);
                }
            }
        });
        let (first, last) = &mut self.range;
        if self.format == Format::Svg && length > 0 {
            ui.horizontal(|ui| {
                ui.label("Events");
                ui.add(DragValue::new(first).range(1..=length)).accessible_name("First event");
                ui.label("to");
                ui.add(
                    DragValue::new(last).range(*first..=length.min(*first + MOST_SVG_EVENTS - 1)),
                )
                .accessible_name("Last event");
            });
        }
        let range = *first - 1..*last;
        Some(
            FileIntent::Export(
                self.format,
                range,
                self.path.show(ui, Purpose::Write, self.is_new, waker)?,
            )
            .into(),
        )
    }
}

fn title(ui: &mut Ui, title: &str, explanation: &str) {
    ui.heading(title);
    ui.weak(explanation);
}

/// A labelled line of text. With `focus`, it takes the keyboard and all of it is selected.
fn field(ui: &mut Ui, name: &str, text: &mut String, hint: &str, focus: bool) {
    ui.horizontal(|ui| {
        ui.add_sized([64.0, 28.0], egui::Label::new(egui::RichText::new(name).weak()))
            .accessible_name(format!("{name}:"));
        let length = text.chars().count();
        let mut shown = TextEdit::singleline(text)
            .hint_text(hint)
            .margin(egui::Margin::symmetric(8, 6))
            .desired_width(f32::INFINITY)
            .show(ui);
        let response = shown.response.response.clone().accessible_name(name);
        if focus {
            use egui::text::{CCursor, CCursorRange};
            response.request_focus();
            shown
                .state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(0), CCursor::new(length))));
            shown.state.store(ui.ctx(), response.id);
        }
    });
}

pub fn buttons(ui: &mut Ui, answers: Vec<(&'static str, Option<Intent>)>) -> Verdict {
    let palette = theme::palette(ui.ctx());
    let mut verdict = Verdict::Open;
    let enter = ui.input(|input| input.key_pressed(Key::Enter));
    let leave = if answers.is_empty() { "Close" } else { "Cancel" };
    ui.add_space(4.0);
    ui.allocate_ui_with_layout(
        [ui.available_width(), 28.0].into(),
        Layout::right_to_left(Align::Center),
        |ui| {
            for (index, (label, intent)) in answers.into_iter().enumerate() {
                let button = if index == 0 {
                    widgets::primary_button(palette, ICON_CHECK, label)
                } else {
                    egui::Button::new(label)
                };
                let clicked =
                    ui.add_enabled(intent.is_some(), button).accessible_name(label).clicked();
                if let Some(intent) = intent.filter(|_| clicked || enter && index == 0) {
                    verdict = Verdict::Answered(intent);
                }
            }
            if ui.button(leave).clicked() {
                verdict = Verdict::Cancelled;
            }
        },
    );
    verdict
}
