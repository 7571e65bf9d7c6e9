//! All about the selected request, or else the last event.

use egui::{RichText, Ui};
use synscope_model::{
    Asked, Event, EventId, Past,
    words::{blocked, race},
};

use crate::{
    session::Revision,
    window::{
        theme,
        view::{Memo, Panel, PanelContext, ViewIntent, WindowIntent},
        widgets,
    },
};

#[derive(Default)]
pub struct Inspector {
    past: Memo<(Revision, EventId), Past>,
    why: Memo<(Revision, usize, Asked), Vec<String>>,
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext<'_>) {
        let Some((asked, request)) =
            context.subject().and_then(|asked| Some((asked, context.trace.asked(asked)?)))
        else {
            return widgets::empty(
                ui,
                egui_material_icons::icons::ICON_MANAGE_SEARCH,
                "Step, or select an event, to see its place, value, race set and vector clock.",
            );
        };
        widgets::padded(ui, |ui| {
            ui.label(
                RichText::new(widgets::one_line(&context.title(asked, request)))
                    .font(theme::semibold(13.0)),
            )
            .accessible_name("Inspected event");
            let is_waiting = context.session.cursor().next_of(context.trace, request.thread)
                == Some(asked)
                && context.state().wait(request.thread).is_some();
            if is_waiting {
                section(ui, "Why is this thread blocked?");
                let key = (context.session.revision(), context.position(), asked);
                let lines = self.why.get(key, || {
                    blocked::explain(context.trace, context.session.cursor(), request.thread)
                });
                const ENDS: usize = 12;
                if let [_, _, _, .., root] = &lines[..] {
                    ui.colored_label(
                        context.palette.race,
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
                ui.label(widgets::one_line(&context.explanation(asked)));
            }
            section(ui, "Source");
            let place = &context.catalog()[request.place];
            let link = ui.link(widgets::one_line(&place.short()));
            if link.on_hover_text(widgets::one_line(&place.to_string())).clicked() {
                context.send(ViewIntent::Reveal(asked));
                context.send(WindowIntent::Show(Panel::Source));
            }
            let after = asked.event().map_or(context.trace.len(), EventId::number);
            if let Some(value) =
                request.op.object().and_then(|object| context.trace.value_at(object, after))
            {
                section(ui, "Value");
                ui.monospace(widgets::one_line(value));
            }
            races(ui, context, asked, request);
            // A vector clock is computed from the start of the trace, which is too slow while it grows.
            if let Some(event) = asked.event().filter(|_| {
                context.view_state.selection.is_some()
                    || !context.session.is_moving()
                    || context.trace.len() < 100_000
            }) {
                self.clock(ui, context, event);
            }
        });
    }

    fn clock(&mut self, ui: &mut Ui, context: &PanelContext<'_>, event: EventId) {
        const MOST: usize = 60;
        section(ui, "Vector clock");
        let past =
            self.past.get((context.session.revision(), event), || Past::of(context.trace, event));
        let counts = context
            .names()
            .threads()
            .iter()
            .map(|&thread| (thread, past.clock(context.trace, thread)));
        let is_wide = context.names().threads().len() > MOST;
        let mut parts: Vec<_> = counts
            .filter(|count| !is_wide || count.1 > 0)
            .take(MOST + 1)
            .map(|(thread, count)| format!("{}:{count}", context.names().initials(thread)))
            .collect();
        if parts.len() > MOST {
            parts[MOST] = "…".to_owned();
        }
        ui.monospace(widgets::one_line(&format!("[{}]", parts.join(", "))));
        if context.view_state.selection.is_some() {
            ui.horizontal_wrapped(|ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                ui.weak("The diagram shades its");
                ui.colored_label(context.palette.past, "past");
                ui.weak("and");
                ui.colored_label(context.palette.future, "future");
            });
        }
    }
}

fn section(ui: &mut Ui, title: &str) {
    ui.add_space(2.0);
    widgets::caption(ui, title);
    ui.add_space(-4.0);
}

fn races(ui: &mut Ui, context: &mut PanelContext<'_>, asked: Asked, request: Event) {
    const MOST: usize = 20;
    section(ui, "Race set");
    match (&context.races, asked.event()) {
        _ if !request.op.can_race() && !matches!(request.op, synscope_model::Op::Draw(_)) => {
            ui.weak(race::never_races(request.op))
        }
        (None, _) => ui.weak("Not worked out yet."),
        (_, None) => ui.weak("Only a completed event has one."),
        (Some(races), Some(event)) => match races
            .changes_of(event)
            .take(MOST)
            .map(|rival| race::rival(context.trace, rival))
            .collect::<Vec<_>>()
        {
            none if none.is_empty() => ui.weak("Empty: no other thread could have had this event."),
            rivals => ui.colored_label(context.palette.race, widgets::one_line(&rivals.join(", "))),
        },
    };
    widgets::fork_buttons(context, ui, asked);
}
