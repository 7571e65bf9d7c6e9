//! How a request responds to the pointer, in whichever panel it is drawn.

use egui::{Response, RichText, Role, Ui, WidgetInfo};
use synscope_model::{Asked, Event, EventId, Way, words::race};

use crate::{
    session::{BreakpointCommand, Move, RunsCommand},
    window::{
        theme,
        view::{Device, Intent, Panel, PanelContext, ViewIntent, WindowIntent, trigger_at},
    },
};

/// Makes a widget stand for a request: a click selects it, a drag moves it, and it has the
/// request's name, tooltip and menu.
pub fn attach_request(
    context: &mut PanelContext<'_>,
    response: &Response,
    asked: Asked,
    name_prefix: &str,
) {
    let Some(request) = context.trace.asked(asked) else { return };
    response.widget_info(|| {
        WidgetInfo::labeled(
            Role::Button,
            true,
            format!("{name_prefix}{}", context.title(asked, request)),
        )
    });
    if response.double_clicked() {
        context.send(Move::Seek(asked.event().map_or(context.trace.len(), EventId::number)));
        context.send(ViewIntent::Select(Some(asked)));
    } else if response.clicked() {
        context.send(ViewIntent::Select(
            Some(asked).filter(|_| context.view_state.selection != Some(asked)),
        ));
    } else if response.drag_started_by(egui::PointerButton::Primary) {
        context.send(ViewIntent::PickUp(asked, Device::Pointer));
    }
    if context.view_state.drag.is_none() && response.hovered() {
        if response.sense.senses_drag() && context.is_movable(asked) {
            response.ctx.set_cursor_icon(egui::CursorIcon::Grab);
        }
        response.clone().on_hover_ui_at_pointer(|ui| tooltip(context, ui, asked, request));
    }
    response.context_menu(|ui| menu(context, ui, asked));
}

fn tooltip(context: &PanelContext<'_>, ui: &mut Ui, asked: Asked, request: Event) {
    ui.set_max_width(360.0);
    ui.label(RichText::new(context.title(asked, request)).font(theme::semibold(13.0)));
    ui.label(context.explanation(asked));
    ui.weak(context.catalog()[request.place].short());
    if let Some((races, event)) =
        context.races.as_ref().zip(asked.event()).filter(|&(races, event)| races.is_racing(event))
    {
        const MOST: usize = 8;
        let rivals: Vec<_> = races
            .changes_of(event)
            .take(MOST)
            .map(|rival| race::rival(context.trace, rival))
            .collect();
        let more = if races.changes_of(event).nth(MOST).is_some() { ", and more" } else { "" };
        ui.colored_label(context.palette.race, format!("Race set: {}{more}", rivals.join(", ")));
    }
    if context.is_movable(asked) {
        ui.colored_label(
            context.palette.accent,
            match request.op.object().is_some_and(|on| context.catalog()[on].kind.is_network()) {
                true => "This message could have arrived earlier. Drag it onto a receive.",
                false => "It could have come earlier. Drag it ahead to see what would happen.",
            },
        );
    }
}

fn menu(context: &mut PanelContext<'_>, ui: &mut Ui, asked: Asked) {
    ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
    if fork_buttons(context, ui, asked) {
        ui.separator();
    }
    let position = asked.event().map_or(context.trace.len(), EventId::index);
    for (label, intent) in [
        ("Run to just before this", Intent::from(Move::RunTo(position))),
        ("Go to just after this", Move::Seek(position + 1).into()),
        (
            "Toggle breakpoint here",
            BreakpointCommand::Toggle(trigger_at(context.trace, asked)).into(),
        ),
    ] {
        if ui.button(label).clicked() {
            context.send(intent);
        }
    }
    for (label, panel) in [("Inspect", Panel::Inspector), ("Show source", Panel::Source)] {
        if ui.button(label).clicked() {
            context.send(ViewIntent::Select(Some(asked)));
            context.send(WindowIntent::Show(panel));
        }
    }
}

/// A button for each variant that involves the request. Returns whether there are any.
pub fn fork_buttons(context: &mut PanelContext<'_>, ui: &mut Ui, asked: Asked) -> bool {
    const MOST: usize = 8;
    let Some(races) = &context.races else { return false };
    let name = |thread| &context.names()[thread];
    let ahead =
        races.changes_for(asked).take(MOST).map(|change| match (change.loser, change.way) {
            (loser, None) => (
                format!("Move ahead of {} (event {loser})", name(context.trace[loser].thread)),
                change,
            ),
            (loser, Some(Way::With(_))) => (format!("Let event {loser} take this message"), change),
            (loser, Some(_)) => (format!("Be the one that event {loser} wakes"), change),
        });
    let own = asked
        .event()
        .into_iter()
        .flat_map(|event| races.changes_of(event).chain(races.spurious_wake_up(event)));
    let instead = own.take(MOST).map(|change| {
        let label = match change.way {
            Some(Way::Lost) => "Lose this message".to_owned(),
            Some(Way::Duplicated) => "Duplicate this message".to_owned(),
            Some(Way::Plain) => "Deliver this message once".to_owned(),
            Some(Way::GaveUp) => "Time out instead".to_owned(),
            Some(Way::With(sender)) => format!("Take {}'s message instead", name(sender)),
            // These ways follow from the order of events, so a change never chooses them.
            None
            | Some(
                Way::Destroyed
                | Way::Interrupted
                | Way::NotInitialised
                | Way::Closed
                | Way::Leader
                | Way::Queued
                | Way::Unchanged,
            ) => format!("Let {} go first", name(change.favours(context.trace))),
            Some(Way::Drew(number)) => format!("Draw {number} instead"),
            Some(Way::Spurious) if context.trace[change.loser].order.is_weak => {
                "Let it fail for no reason".to_owned()
            }
            Some(Way::Spurious) => "Let it wake for no reason".to_owned(),
            Some(Way::Woke(_)) => format!("Wake {} instead", name(change.favours(context.trace))),
        };
        (label, change)
    });
    let choices: Vec<_> = ahead.chain(instead).collect();
    for (label, change) in &choices {
        if ui.button(label).clicked() {
            context.send(RunsCommand::Fork(vec![*change]));
        }
    }
    !choices.is_empty()
}
