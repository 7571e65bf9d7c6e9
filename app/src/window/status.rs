//! Telling the user where things stand: the sentence at the bottom, and the program's state.

use egui::{Align, Button, Color32, Context, Frame, Id, Layout, Margin, RichText, Stroke, Ui};
use egui_material_icons::{MaterialIcon, icons::*};
use synscope_model::{
    EventId, Outcome,
    words::{phrase, report, step},
};

use super::{
    actions::gdb_command,
    desk::{Desk, Intent, LookIntent},
    drag::{Hand, Verdict},
    panels::describe_trigger,
    theme, widgets,
    workspace::Workspace,
};
use crate::{
    palette::{Palette, tint},
    session::{Activity, Session},
};

pub fn outcome_look(outcome: &Outcome, palette: &Palette) -> (MaterialIcon, Color32) {
    match outcome {
        Outcome::Completed => (ICON_CHECK_CIRCLE, palette.success),
        Outcome::Deadlock => (ICON_LOCK, palette.danger),
        Outcome::Livelock => (ICON_SYNC_PROBLEM, palette.danger),
        Outcome::Panic | Outcome::Crash(_) => (ICON_ERROR, palette.danger),
        Outcome::Diverged(_) | Outcome::Limit | Outcome::Uncovered(_) => {
            (ICON_WARNING, palette.race)
        }
        Outcome::Incomplete => (ICON_PENDING, palette.muted),
    }
}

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
pub fn summary(workspace: &Workspace) -> String {
    let session = &workspace.session;
    let unsaved = if session.has_unsaved_forks() { " (unsaved forks)" } else { "" };
    let (position, length) = (session.position(), session.trace().len());
    format!(
        "{}{unsaved} – event {position} of {length} – {}",
        workspace.title,
        activity_word(session)
    )
}

/// Whether a real program is there, and what it is doing. A click shows its process.
pub fn activity_pill(ui: &mut Ui, session: &Session, intents: &mut Vec<Intent>) {
    let palette = theme::palette(ui.ctx());
    let (icon, color) = match session.activity() {
        Activity::Viewing(_) => (ICON_VISIBILITY, palette.muted),
        Activity::Ended => outcome_look(session.trace().outcome(), palette),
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
            intents.push(LookIntent::Copy(gdb_command(pid)).into());
        }
    });
}

pub fn show(ui: &mut Ui, desk: &mut Desk<'_>, refusal: Option<&str>) {
    const HEIGHT: f32 = 42.0;
    let (icon, color, text) = message(desk, refusal);
    let frame = Frame::new().fill(desk.palette.chrome).inner_margin(Margin::symmetric(12, 0));
    egui::Panel::bottom("status").frame(frame).exact_size(HEIGHT).show(ui, |ui| {
        ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
            ui.label(widgets::icon(icon).size(18.0).color(color)).accessible_name("Status");
            widgets::paragraph(ui, &text, 14.0, 2);
        });
    });
}

fn message(desk: &Desk<'_>, refusal: Option<&str>) -> (MaterialIcon, Color32, String) {
    let (session, trace, palette) = (desk.session, desk.trace, desk.palette);
    if let Some(drag) = &desk.shared.drag {
        return match drag.verdict {
            Verdict::Refused(_) => (ICON_BLOCK, palette.danger, drag.sentence(trace)),
            _ => (ICON_MOVE_UP, palette.race, drag.sentence(trace)),
        };
    }
    if let Some(refusal) = refusal {
        return (ICON_BLOCK, palette.danger, format!("Nothing was changed. {refusal}"));
    }
    if let Activity::InOwnCode(thread) = session.activity() {
        let text = format!(
            "{} is running its own code, {}. Stop ends the program.",
            &desk.names()[thread],
            last_seen(desk, thread)
        );
        return (ICON_HOURGLASS_TOP, palette.race, text);
    }
    let told = match EventId::numbered(desk.position()) {
        Some(event) => step::sentence(trace, event),
        None if matches!(session.activity(), Activity::Viewing(_)) => {
            "This is the start of the trace. Press F10 to step through it.".to_owned()
        }
        None if trace.is_empty() => {
            "Nothing has happened yet. Grant a thread its request, or press F10.".to_owned()
        }
        None => "The program is paused before its first permit. Press F10 to grant one.".to_owned(),
    };
    if let Some(trigger) = session.stopped_by() {
        let next = session.next_thread().and_then(|thread| desk.state().ready(thread));
        let told = match next.filter(|_| !trigger.looks_back()) {
            Some(next) => format!(
                "Next: {}, at {}.",
                phrase::asks(desk.catalog(), next),
                desk.catalog()[next.place].short()
            ),
            None => told,
        };
        return (
            ICON_CIRCLE,
            palette.danger,
            format!("Stopped at a breakpoint: {}. {told}", describe_trigger(trace, trigger)),
        );
    }
    let is_over = desk.position() == trace.len()
        && (*trace.outcome() != Outcome::Incomplete || !session.can_grow());
    if !is_over {
        return (ICON_CHEVRON_RIGHT, palette.accent, told);
    }
    let (icon, color) = outcome_look(trace.outcome(), palette);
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

/// `last seen at dining.rs:28`, for a thread that is between two operations.
pub fn last_seen(desk: &Desk<'_>, thread: synscope_model::ThreadId) -> String {
    let last =
        desk.trace.last_step_of(thread, desk.position()).map(|event| desk.trace[event].place);
    format!(
        "last seen at {}",
        desk.catalog()[last.unwrap_or(desk.catalog()[thread].origin.place)].short()
    )
}

/// The dragged chip and the verdict, beside the pointer, where the eyes are.
pub fn drag_hint(ctx: &Context, desk: &Desk<'_>) {
    let drag = desk.shared.drag.as_ref().filter(|drag| drag.hand == Hand::Pointer);
    let Some((drag, pointer)) = drag.zip(ctx.pointer_latest_pos()) else { return };
    let thread = desk.trace.asked_after(drag.request).0;
    let (color, text) = match &drag.verdict {
        Verdict::Fork(change, _) if change.way.is_some() => {
            (desk.palette.race, "is woken instead".to_owned())
        }
        Verdict::Fork(change, _) => (
            desk.palette.race,
            format!("goes before {}", &desk.names()[desk.trace[change.loser].thread]),
        ),
        Verdict::Grant => (desk.palette.race, "goes next".to_owned()),
        Verdict::Refused(why) => (desk.palette.danger, why.clone()),
        Verdict::Nothing => (desk.palette.text, desk.names()[thread].to_owned()),
    };
    let area =
        egui::Area::new(Id::unique("drag hint")).order(egui::Order::Tooltip).interactable(false);
    area.fixed_pos(pointer + egui::vec2(16.0, 18.0)).show(ctx, |ui| {
        Frame::popup(ui.style()).show(ui, |ui| {
            ui.horizontal(|ui| {
                widgets::chip(ui, desk, thread);
                ui.label(ui.painter().layout(text, theme::regular(13.0), color, 280.0))
                    .accessible_name("Drag hint");
            });
        });
    });
}
