//! One program live under two disciplines, stepped together.

use egui::{Frame, Label, Rect, RichText, Ui};
use synscope_model::{
    Cursor, Discipline, EventId, MonitorState, Trace,
    words::{report, step},
};

use crate::{
    palette::tint,
    session::{Activity, Command, Move},
    window::{
        actions::RESTART,
        shell::workspace::Workspace,
        theme::{self, outcome_style},
        view::{Intent, Panel, PanelContext, ViewIntent},
        widgets::{self, region},
    },
};

/// The side with the longer run. Its position is the shared one.
pub fn leading_side(sides: &[Workspace]) -> usize {
    (0..sides.len()).rev().max_by_key(|&side| sides[side].session.trace().len()).unwrap_or(0)
}

/// Gives a command to both sides, so that they stay at the same position. Commands for forks and
/// breakpoints are ignored, because they would move one side only.
pub fn relay(sides: &mut [Workspace], command: Command) {
    let position = sides[leading_side(sides)].session.position();
    let command = match command {
        Command::Move(Move::StepBack) => Move::Seek(position.saturating_sub(1)).into(),
        Command::Runs(_) | Command::Breakpoints(_) => return,
        other => other,
    };
    sides.iter_mut().for_each(|side| side.command(command.clone()));
}

/// The first position at which the two runs differ, in the last event or in a monitor's queues.
fn first_difference(left: &Trace, right: &Trace) -> Option<usize> {
    let who_is_where = |trace: &Trace, cursor: &Cursor| {
        let monitors =
            trace.catalog().objects().filter_map(|object| cursor.state()[object].as_monitor());
        let places = |monitor: &MonitorState| {
            (monitor.inside(), monitor.woken().to_vec(), monitor.reentry().collect::<Vec<_>>())
        };
        (
            monitors.map(places).collect::<Vec<_>>(),
            trace.events()[..cursor.position()].last().map(|event| (event.thread, event.op.kind())),
        )
    };
    let (mut one, mut other) = (Cursor::at(left, 0), Cursor::at(right, 0));
    while one.step(left) | other.step(right) {
        if one.position() != other.position()
            || who_is_where(left, &one) != who_is_where(right, &other)
        {
            return Some(one.position().max(other.position()));
        }
    }
    None
}

pub fn show_pair(
    ui: &mut Ui,
    sides: &mut [Workspace],
    is_presenting: bool,
    intents: &mut Vec<Intent>,
) {
    let (palette, lead) = (theme::palette(ui.ctx()), leading_side(sides));
    let position = sides[lead].session.position();
    let traces = [0, 1].map(|side| sides[side].session.tree().current().trace.clone());
    let differs_at =
        *sides[0].first_difference.get((), || first_difference(&traces[0], &traces[1]));
    let (color, comparison) = match differs_at {
        Some(at) if at == position => (palette.race, format!("Here they part, at event {at}.")),
        Some(at) if at < position => (palette.muted, format!("They parted at event {at}.")),
        Some(_) => (palette.muted, "So far the two are the same.".to_owned()),
        None => (palette.muted, "With these callers, the two are the same throughout.".to_owned()),
    };
    let is_first_difference = differs_at == Some(position);
    if ui.available_width() > if is_presenting { 900.0 } else { 700.0 } {
        source(ui, sides);
    }
    let strip = Frame::new().fill(if is_first_difference {
        palette.panel.blend(tint(palette.race, 0.25))
    } else {
        palette.chrome
    });
    egui::Panel::bottom("parting").frame(strip).exact_size(26.0).show(ui, |ui| {
        ui.centered_and_justified(|ui| {
            ui.label(RichText::new(comparison).font(theme::semibold(13.5)).color(color))
        });
    });
    egui::CentralPanel::default().frame(Frame::new().fill(palette.border)).show(ui, |ui| {
        let (left, right) = ui.max_rect().split_left_right_at_fraction(0.5);
        for (index, (side, area)) in sides
            .iter_mut()
            .zip([left.with_max_x(left.right() - 1.0), right.with_min_x(right.left() + 1.0)])
            .enumerate()
        {
            let (mut ui, mut own) = (region(ui, ("side", index), area), Vec::new());
            side.with_context(&ui.ctx().clone(), &mut own, |context, panels| {
                context.races = None;
                let (card, diagram) =
                    frame_side(&mut ui, context, is_first_difference, is_presenting);
                context.view_state.name_prefix = ["Left: ", "Right: "][index];
                panels.show(Panel::Objects, &mut region(&mut ui, "card", card), context);
                if diagram.width() > 200.0 && diagram.height() > 110.0 {
                    panels.show(Panel::Diagram, &mut region(&mut ui, "diagram", diagram), context);
                }
            });
            for intent in own {
                match intent {
                    Intent::View(select @ ViewIntent::Select(_)) => drop(side.view(select)),
                    Intent::View(_) => {}
                    other => intents.push(other),
                }
            }
        }
    });
}

/// The code that both sides run, with the threads of the side that the user has chosen.
fn source(ui: &mut Ui, sides: &mut [Workspace]) {
    let (palette, id) = (theme::palette(ui.ctx()), egui::Id::unique("side of the source"));
    let panel = egui::Panel::left("source").frame(Frame::new().fill(palette.panel)).resizable(true);
    panel.default_size(ui.available_width() * 0.31).min_size(160.0).show(ui, |ui| {
        let mut chosen = ui.data(|data| data.get_temp(id)).unwrap_or(0_usize);
        widgets::strip(ui, |ui| {
            ui.weak("Threads of");
            for (side, name) in ["the left side", "the right side"].into_iter().enumerate() {
                ui.selectable_value(&mut chosen, side, name);
            }
        });
        ui.data_mut(|data| data.insert_temp(id, chosen));
        let (area, _) = ui.allocate_exact_size(ui.available_size(), egui::Sense::hover());
        sides[chosen].with_context(&ui.ctx().clone(), &mut Vec::new(), |context, panels| {
            panels.show(Panel::Source, &mut region(ui, "source", area), context)
        });
    });
}

/// `SC  ·  signal and continue`.
fn heading_of(discipline: Discipline) -> String {
    let long_name = match discipline {
        Discipline::SignalAndContinue => "signal and continue",
        Discipline::SignalAndUrgentWait => "signal and urgent wait",
        Discipline::SignalAndExit => "signal and exit",
        Discipline::UrgentSignalAndContinue => "urgent signal and continue",
        // `Discipline` is non-exhaustive. A discipline that is not listed keeps its short name.
        _ => return discipline.to_string(),
    };
    format!("{discipline}  ·  {long_name}")
}

/// Draws a side's heading and its sentence. Returns the room that is left for the card and the diagram.
fn frame_side(
    ui: &mut Ui,
    context: &PanelContext<'_>,
    is_first_difference: bool,
    is_presenting: bool,
) -> (Rect, Rect) {
    let (area, palette, trace) = (ui.max_rect(), context.palette, context.trace);
    ui.painter().rect_filled(area, 0.0, palette.panel);
    let (heading, rest) = area.split_top_bottom_at_y(area.top() + 28.0);
    let (middle, foot) = rest.split_top_bottom_at_y(rest.bottom() - 62.0);

    let discipline = trace
        .catalog()
        .objects()
        .find_map(|object| context.state()[object].as_monitor())
        .map(MonitorState::discipline);
    let title = discipline.map_or(String::new(), heading_of);
    let is_over = context.position() == trace.len();
    let mut line = region(ui, "heading", heading.shrink2([10.0, 0.0].into()));
    line.horizontal_centered(|ui| {
        ui.label(RichText::new(title).font(theme::semibold(16.0)));
        if let Activity::Viewing(_) = context.session.activity() {
            let text = format!("viewing only; {} restarts", RESTART.shortcut_text(ui.ctx()));
            ui.add(Label::new(RichText::new(text).color(palette.race)).truncate());
        } else if is_over {
            ui.label(
                RichText::new(trace.outcome().name())
                    .font(theme::semibold(14.0))
                    .color(outcome_style(trace.outcome(), palette).1),
            );
        }
    });

    let last = EventId::numbered(context.position());
    let has_just_failed =
        trace.first_panic().is_some_and(|thread| trace.last_step_of(thread, usize::MAX) == last);
    let text = match last {
        _ if is_over => report::with_short_paths(trace, report::outcome(trace)),
        Some(event) => step::sentence(trace, event),
        None => "Paused before the first permit.".to_owned(),
    };
    let fill =
        match (is_first_difference, has_just_failed || is_over && trace.outcome().is_failure()) {
            (_, true) => tint(palette.danger, 0.2),
            (true, _) => tint(palette.race, 0.14),
            _ => palette.card,
        };
    ui.painter().rect_filled(foot, 0.0, fill);
    widgets::paragraph(
        &mut region(ui, "sentence", foot.shrink2([10.0, 4.0].into())),
        &text,
        14.0,
        3,
    );
    if is_presenting {
        return middle.split_left_right_at_x(middle.right());
    }
    // The height of the tallest card, an SU monitor's, so that the two diagrams start level.
    const CARD_HEIGHT: f32 = 226.0;
    match middle.height() - CARD_HEIGHT {
        spare if spare > 150.0 => middle.split_top_bottom_at_y(middle.top() + CARD_HEIGHT),
        _ if middle.width() < 560.0 => middle.split_left_right_at_x(middle.right()),
        _ => middle.split_left_right_at_x(middle.left() + 284.0),
    }
}
