//! All about the selected request, or else the last event.

use egui::{RichText, Ui};
use synscope_model::{
    Asked, Event, EventId, Past,
    words::{blocked, race},
};

use crate::{
    session::Revision,
    window::{
        desk::{Desk, LookIntent, Memo, ViewIntent},
        panels::Panel,
        theme, widgets,
    },
};

#[derive(Default)]
pub struct Inspector {
    past: Memo<(Revision, EventId), Past>,
    why: Memo<(Revision, usize, Asked), Vec<String>>,
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk<'_>) {
        let Some((asked, request)) =
            desk.subject().and_then(|asked| Some((asked, desk.trace.asked(asked)?)))
        else {
            return widgets::empty(
                ui,
                egui_material_icons::icons::ICON_MANAGE_SEARCH,
                "Step, or select an event, to see its place, value, race set and vector clock.",
            );
        };
        widgets::padded(ui, |ui| {
            ui.label(
                RichText::new(widgets::one_line(&desk.title(asked, request)))
                    .font(theme::semibold(13.0)),
            )
            .accessible_name("Inspected event");
            let is_waiting = desk.session.cursor().next_of(desk.trace, request.thread)
                == Some(asked)
                && desk.state().wait(request.thread).is_some();
            if is_waiting {
                section(ui, "Why is this thread blocked?");
                let key = (desk.session.revision(), desk.position(), asked);
                let lines = self.why.get(key, || {
                    blocked::explain(desk.trace, desk.session.cursor(), request.thread)
                });
                const ENDS: usize = 12;
                if let [_, _, _, .., root] = &lines[..] {
                    ui.colored_label(
                        desk.palette.race,
                        widgets::one_line(&format!("In the end: {root}")),
                    );
                }
                for (index, line) in lines.iter().enumerate() {
                    if index < ENDS || index + ENDS >= lines.len() {
                        ui.label(widgets::one_line(line));
                    } else if index == ENDS {
                        ui.weak(format!("… and {} more like these …", lines.len() - 2 * ENDS));
                    }
                }
            } else {
                ui.label(widgets::one_line(&desk.story(asked)));
            }
            section(ui, "Source");
            if ui.link(widgets::one_line(&desk.catalog()[request.place].to_string())).clicked() {
                desk.send(ViewIntent::Reveal(asked));
                desk.send(LookIntent::Show(Panel::Source));
            }
            let after = asked.event().map_or(desk.trace.len(), EventId::number);
            if let Some(value) =
                request.op.object().and_then(|object| desk.trace.value_at(object, after))
            {
                section(ui, "Value");
                ui.monospace(widgets::one_line(value));
            }
            races(ui, desk, asked, request);
            // Working out a clock reads the trace back to its start, which a running program outpaces.
            if let Some(event) = asked.event().filter(|_| {
                desk.shared.selection.is_some()
                    || !desk.session.is_moving()
                    || desk.trace.len() < 100_000
            }) {
                self.clock(ui, desk, event);
            }
        });
    }

    fn clock(&mut self, ui: &mut Ui, desk: &Desk<'_>, event: EventId) {
        const MOST: usize = 60;
        section(ui, "Vector clock");
        let past = self.past.get((desk.session.revision(), event), || Past::of(desk.trace, event));
        let counts =
            desk.names().threads().iter().map(|&thread| (thread, past.clock(desk.trace, thread)));
        let is_wide = desk.names().threads().len() > MOST;
        let mut parts: Vec<_> = counts
            .filter(|count| !is_wide || count.1 > 0)
            .take(MOST + 1)
            .map(|(thread, count)| format!("{}:{count}", desk.names().initials(thread)))
            .collect();
        if parts.len() > MOST {
            parts[MOST] = "…".to_owned();
        }
        ui.monospace(widgets::one_line(&format!("[{}]", parts.join(", "))));
        if desk.shared.selection.is_some() {
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                ui.weak("The diagram shades its");
                ui.colored_label(desk.palette.past, "past");
                ui.weak("and");
                ui.colored_label(desk.palette.future, "future");
            });
        }
    }
}

fn section(ui: &mut Ui, title: &str) {
    ui.add_space(2.0);
    widgets::caption(ui, title);
    ui.add_space(-4.0);
}

fn races(ui: &mut Ui, desk: &mut Desk<'_>, asked: Asked, request: Event) {
    const MOST: usize = 20;
    section(ui, "Race set");
    match (&desk.races, asked.event()) {
        _ if !request.op.can_race() && !matches!(request.op, synscope_model::Op::Draw(_)) => {
            ui.weak(race::never_races(request.op))
        }
        (None, _) => ui.weak("Not worked out yet."),
        (_, None) => ui.weak("Only a completed event has one."),
        (Some(races), Some(event)) => match races
            .changes_of(event)
            .take(MOST)
            .map(|rival| race::rival(desk.trace, rival))
            .collect::<Vec<_>>()
        {
            none if none.is_empty() => ui.weak("Empty: no other thread could have had this event."),
            rivals => ui.colored_label(desk.palette.race, widgets::one_line(&rivals.join(", "))),
        },
    };
    desk.fork_buttons(ui, asked);
}
