//! Telling the user where things stand: the sentence at the bottom, and the program's state.

use egui::{Align, Button, Color32, Context, Frame, Id, Layout, Margin, RichText, Stroke, Ui};
use egui_material_icons::{MaterialIcon, icons::*};
use synscope_model::{
    EventId, Outcome,
    words::{phrase, report, step},
};

use crate::{
    palette::tint,
    session::{Activity, Session},
    window::{
        actions::gdb_command,
        panels::describe_trigger,
        theme::{self, outcome_style},
        view::{Device, Intent, PanelContext, WindowIntent, drag::DropEffect},
        widgets,
    },
};

fn activity_word(session: &Session) -> String {
    match session.activity() {
        Activity::Viewing(_) => "Viewing only".to_owned(),
        Activity::Starting => "Live · starting".to_owned(),
        Activity::CatchingUp(done) if session.position() > 1000 => {
            format!("Catching up {}%", done * 100 / session.position())
        }
        Activity::CatchingUp(_) => "Catching up".to_owned(),
        Activity::Running | Activity::InOwnCode(_) => "Live · running".to_owned(),
        Activity::Paused => "Live · paused".to_owned(),
        Activity::Ended => match session.trace().outcome() {
            Outcome::Deadlock => "Live · deadlocked".to_owned(),
            Outcome::Livelock => "Live · livelocked".to_owned(),
            outcome => format!("Ended · {}", outcome.name()),
        },
    }
}

/// For the window's title.
pub fn summary(title: &str, session: &Session) -> String {
    let unsaved = if session.has_unsaved_forks() { " (unsaved forks)" } else { "" };
    let (position, length) = (session.position(), session.trace().len());
    format!("{title}{unsaved} – event {position} of {length} – {}", activity_word(session))
}

/// Whether a real program is there, and what it is doing. A click shows its process.
pub fn activity_pill(ui: &mut Ui, session: &Session, intents: &mut Vec<Intent>) {
    let palette = theme::palette(ui.ctx());
    let (icon, color) = match session.activity() {
        Activity::Viewing(_) => (ICON_VISIBILITY, palette.muted),
        Activity::Ended => outcome_style(session.trace().outcome(), palette),
        Activity::Paused => (ICON_PAUSE_CIRCLE, palette.success),
        _ => (ICON_PLAY_CIRCLE, palette.accent),
    };
    let word = activity_word(session);
    let text = RichText::new(&word).font(theme::semibold(12.0)).color(color);
    let pill = Button::new((widgets::icon(icon).color(color), text))
        .fill(tint(color, 0.14))
        .stroke(Stroke::NONE);
    let response =
        ui.add(pill.corner_radius(13).min_size([146.0, 0.0].into())).accessible_name(word);
    egui::Popup::menu(&response).width(320.0).show(|ui| {
        ui.set_max_width(320.0);
        let program = session
            .tree()
            .target()
            .map_or("The trace names no program.".to_owned(), crate::target::describe);
        ui.add(egui::Label::new(RichText::new(phrase::printable(&program)).monospace()).wrap());
        let Some(pid) = session.pid() else {
            ui.weak("No process is running.");
            return;
        };
        ui.add(
            egui::Label::new(format!("Process {pid}. It waits for as long as you like.")).wrap(),
        );
        if ui
            .button((widgets::icon(ICON_CONTENT_COPY), RichText::new(gdb_command(pid)).monospace()))
            .accessible_name(gdb_command(pid))
            .clicked()
        {
            intents.push(WindowIntent::Copy(gdb_command(pid)).into());
        }
    });
}

pub fn show(ui: &mut Ui, context: &mut PanelContext<'_>, refusal: Option<&str>) {
    const HEIGHT: f32 = 42.0;
    let (icon, color, text) = message(context, refusal);
    let text = report::with_short_paths(context.trace, text);
    let frame = Frame::new().fill(context.palette.chrome).inner_margin(Margin::symmetric(12, 0));
    egui::Panel::bottom("status").frame(frame).exact_size(HEIGHT).show(ui, |ui| {
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.label(widgets::icon(icon).size(18.0).color(color)).accessible_name("Status");
            widgets::paragraph(ui, &text, 14.0, 2);
        });
    });
}

fn message(context: &PanelContext<'_>, refusal: Option<&str>) -> (MaterialIcon, Color32, String) {
    let (session, trace, palette) = (context.session, context.trace, context.palette);
    if let Some(drag) = &context.view_state.drag {
        return match drag.effect {
            DropEffect::Refused(_) => (ICON_BLOCK, palette.danger, drag.sentence(trace)),
            _ => (ICON_MOVE_UP, palette.race, drag.sentence(trace)),
        };
    }
    if let Some(refusal) = refusal {
        return (ICON_BLOCK, palette.danger, format!("Nothing was changed. {refusal}"));
    }
    if let Activity::InOwnCode(thread) = session.activity() {
        let text = format!(
            "{} is running its own code, {}. Stop ends the program.",
            &context.names()[thread],
            context.last_seen(thread)
        );
        return (ICON_HOURGLASS_TOP, palette.race, text);
    }
    let told = match EventId::numbered(context.position()) {
        Some(event) => step::sentence(trace, event),
        None if matches!(session.activity(), Activity::Viewing(_)) => {
            "This is the start of the trace. Press F10 to step through it.".to_owned()
        }
        None if trace.is_empty() => {
            "Nothing has happened yet. Grant a thread its request, or press F10.".to_owned()
        }
        None => "The program is paused before its first permit. Press F10 to grant one.".to_owned(),
    };
    if let Some(watchpoint) = &session.values().stopped_by {
        let what = widgets::values::describe_watchpoint(trace, watchpoint);
        return (ICON_CIRCLE, palette.danger, format!("Stopped at a breakpoint: {what}. {told}"));
    }
    if let Some(trigger) = session.stopped_by() {
        let next = session.next_thread().and_then(|thread| context.state().ready(thread));
        let told = match next.filter(|_| !trigger.looks_back()) {
            Some(next) => format!(
                "Next: {}, at {}.",
                phrase::asks(context.catalog(), next),
                context.catalog()[next.place].short()
            ),
            None => told,
        };
        return (
            ICON_CIRCLE,
            palette.danger,
            format!("Stopped at a breakpoint: {}. {told}", describe_trigger(trace, trigger)),
        );
    }
    let is_over = context.position() == trace.len()
        && (*trace.outcome() != Outcome::Incomplete || !session.can_grow());
    // A run on a cycle has no end, and the strip above the panels tells of the cycle.
    if !is_over || trace.cycle().is_some() && !trace.outcome().is_final() {
        return (ICON_CHEVRON_RIGHT, palette.accent, told);
    }
    let (icon, color) = outcome_style(trace.outcome(), palette);
    let ending = report::outcome(trace);
    let ending = if matches!(trace.outcome(), Outcome::Diverged(_)) {
        ending.lines().next().unwrap_or_default()
    } else {
        &ending
    };
    (
        icon,
        color,
        if trace.is_empty() {
            ending.to_owned()
        } else if told.contains(ending) {
            told
        } else if *trace.outcome() == Outcome::Panic {
            // The last step is then mostly main passing the panic on.
            format!("The run failed: {ending}")
        } else {
            format!("{told} {ending}")
        },
    )
}

/// The dragged chip and what dropping it would do. They are drawn beside the pointer, because
/// the user is looking there.
pub fn drag_hint(ctx: &Context, context: &PanelContext<'_>) {
    let drag = context.view_state.drag.as_ref().filter(|drag| drag.device == Device::Pointer);
    let Some((drag, pointer)) = drag.zip(ctx.pointer_latest_pos()) else { return };
    let thread = context.trace.asked_after(drag.request).0;
    let (color, text) = match &drag.effect {
        DropEffect::Fork(change, _) if let Some(send) = change.message() => {
            let sender = &context.names()[context.trace[send].thread];
            (context.palette.race, format!("event {} takes {sender}'s message", change.loser))
        }
        DropEffect::Fork(..) if let Some(way) = drag.tray => (
            context.palette.race,
            format!("its message is {}", synscope_model::words::race::fate(way)),
        ),
        DropEffect::Fork(change, _) if change.way.is_some() => {
            (context.palette.race, "is woken instead".to_owned())
        }
        DropEffect::Fork(change, _) if change.winner != drag.request => (
            context.palette.race,
            format!("goes after {}", &context.names()[change.favours(context.trace)]),
        ),
        DropEffect::Fork(change, _) => (
            context.palette.race,
            format!("goes before {}", &context.names()[context.trace[change.loser].thread]),
        ),
        DropEffect::Grant => (context.palette.race, "goes next".to_owned()),
        DropEffect::Refused(why) => (context.palette.danger, why.clone()),
        DropEffect::Nothing => (context.palette.text, context.names()[thread].to_owned()),
    };
    let area =
        egui::Area::new(Id::unique("drag hint")).order(egui::Order::Tooltip).interactable(false);
    area.fixed_pos(pointer + egui::vec2(16.0, 18.0)).show(ctx, |ui| {
        Frame::popup(ui.style()).show(ui, |ui| {
            ui.horizontal(|ui| {
                widgets::chip(ui, context, thread);
                ui.label(ui.painter().layout(text, theme::regular(13.0), color, 280.0))
                    .accessible_name("Drag hint");
            });
        });
    });
}
