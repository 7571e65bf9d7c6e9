//! Teaching from the window: a lesson's captions, two disciplines side by side, and the projector.

mod pair;
mod setup;

use egui::{Align, Frame, Label, Layout, Margin, RichText, Ui};
use egui_material_icons::icons::{
    ICON_CHEVRON_LEFT, ICON_CHEVRON_RIGHT, ICON_CO_PRESENT, ICON_EMOJI_EVENTS, ICON_FLAG,
    ICON_SCHOOL,
};
pub use pair::{lead_of, relay, show_pair};
pub use setup::show_setup;
use synscope_model::search::Cause;

use super::{
    desk::{FileIntent, Intent, LookIntent},
    theme, widgets,
};
use crate::{
    lesson::{Lesson, Part},
    palette::tint,
    session::Session,
};

/// A lesson, and where in it the class is.
#[derive(Clone, Debug)]
pub struct Course {
    pub lesson: Lesson,
    pub index: usize,
    /// The part as the user has changed it. Its captions would no longer be true.
    pub changed: Option<Part>,
    pub captions: Vec<(usize, String)>,
}

impl Course {
    pub fn start(lesson: Lesson) -> Self {
        Self { lesson, index: 0, changed: None, captions: Vec::new() }
    }

    pub fn part(&self) -> &Part {
        self.changed.as_ref().unwrap_or(&self.lesson.parts[self.index])
    }

    /// The part this many further on, if there is one.
    pub fn turned(&self, parts: isize) -> Option<Self> {
        let index = self
            .index
            .checked_add_signed(parts)
            .filter(|&index| index < self.lesson.parts.len())?;
        Some(Self { index, ..Self::start(self.lesson.clone()) })
    }

    pub fn with(&self, part: Part) -> Self {
        let own = &self.lesson.parts[self.index];
        let is_as_written = (&part.params, &part.compare, &part.callers)
            == (&own.params, &own.compare, &own.callers);
        let changed =
            (!is_as_written).then(|| Part { captions: Vec::new(), expect: Vec::new(), ..part });
        Self { changed, captions: Vec::new(), ..self.clone() }
    }

    fn is_solved(&self, session: &Session) -> bool {
        let trace = session.trace();
        let reached = Cause::of_trace(trace)
            .filter(|_| session.position() == trace.len())
            .map(|cause| cause.kind);
        reached.is_some() && reached == self.part().goal
    }

    fn caption(&self, session: &Session) -> &str {
        let is_the_lessons_run =
            session.tree().current().parent.is_none() || self.part().goal.is_some();
        match self.captions.iter().rfind(|caption| caption.0 <= session.position()) {
            _ if self.changed.is_some() => {
                "This is your own variation, so the lesson's captions do not apply."
            }
            _ if !is_the_lessons_run => {
                "This is a fork. The lesson's captions are for the first run in the Runs panel."
            }
            caption => caption.map_or(&self.lesson.summary, |caption| &caption.1),
        }
    }

    /// The strip with the lesson's name, its parts, and the caption for the position shown.
    pub fn show(
        &self,
        ui: &mut Ui,
        session: &Session,
        is_presenting: bool,
        intents: &mut Vec<Intent>,
    ) {
        let (palette, part) = (theme::palette(ui.ctx()), self.part());
        let (icon, color, text) = match part.goal {
            Some(goal) if self.is_solved(session) => (
                ICON_EMOJI_EVENTS,
                palette.success,
                format!("Solved: this run ends in a {}.", goal.name()),
            ),
            Some(_) => (ICON_FLAG, palette.race, self.caption(session).to_owned()),
            None => (ICON_SCHOOL, palette.accent, self.caption(session).to_owned()),
        };
        let frame = Frame::new()
            .fill(palette.panel.blend(tint(color, 0.13)))
            .inner_margin(Margin::symmetric(12, 5));
        egui::Panel::top("lesson").frame(frame).exact_size(76.0).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    self.buttons(ui, is_presenting, intents);
                    ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                        ui.label(widgets::icon(icon).color(color)).accessible_name("Lesson");
                        let title = if part.title.is_empty() {
                            self.lesson.title.clone()
                        } else {
                            format!("{}  ·  {}", self.lesson.title, part.title)
                        };
                        ui.add(
                            Label::new(
                                RichText::new(widgets::one_line(&title))
                                    .font(theme::semibold(13.0))
                                    .color(color),
                            )
                            .truncate(),
                        );
                    });
                });
            });
            widgets::paragraph(ui, &text, 15.0, 2);
        });
    }

    fn buttons(&self, ui: &mut Ui, is_presenting: bool, intents: &mut Vec<Intent>) {
        if widgets::icon_button(
            ui,
            ICON_CO_PRESENT,
            if is_presenting { "Leave the presentation (Esc)" } else { "Present (F11)" },
        ) {
            intents.push(LookIntent::Present(!is_presenting).into());
        }
        if self.lesson.parts.len() == 1 {
            return;
        }
        for (parts, icon, name) in
            [(1, ICON_CHEVRON_RIGHT, "Next part"), (-1, ICON_CHEVRON_LEFT, "Previous part")]
        {
            let turned = self.turned(parts);
            if ui.add_enabled_ui(turned.is_some(), |ui| widgets::icon_button(ui, icon, name)).inner
            {
                intents.extend(turned.map(|course| FileIntent::Teach(Box::new(course)).into()));
            }
            if parts == 1 {
                ui.weak(format!("Part {} of {}", self.index + 1, self.lesson.parts.len()));
            }
        }
    }
}
