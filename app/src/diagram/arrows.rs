//! One row: the arrow from a thread to what it asks for, with its label.

use egui::{Align2, Color32, Pos2, Rangef, Rect, pos2, vec2};
use synscope_model::{
    Asked, Event, EventList, Futex, ObjectKind, Obstacle, Op, Phase, Way, words::phrase,
};

use super::{Font, Lane, Mark, Pattern, Sheet, elide};
use crate::palette::tint;

impl Sheet<'_> {
    /// Where a request's arrow starts and ends. A hidden lane leaves a stub, or nothing.
    pub fn arrow_span(&self, request: Event) -> Option<(f32, f32)> {
        const STUB: f32 = 26.0;
        let (from, to) = Lane::ends_of(self.trace, request);
        match (self.x_of(from), to.and_then(|lane| self.x_of(lane))) {
            (Some(from), Some(to)) if from != to => Some((from, to)),
            (Some(from), _) => Some((from, from + STUB)),
            (None, to) => to.map(|to| (to - STUB, to)),
        }
    }

    /// An arrow with its head, at any height.
    pub fn arrow(
        &self,
        (from, to): (f32, f32),
        y: f32,
        color: Color32,
        pattern: Pattern,
        marks: &mut Vec<Mark>,
    ) {
        let (direction, size) =
            ((to - from).signum(), (self.row_height as f32 * 0.3).clamp(2.5, 4.0));
        let tip = pos2(to - direction * 5.0, y);
        let base = tip.x - direction * size * 2.0;
        marks.push(Mark::Line {
            from: pos2(from, y),
            to: pos2(base, y),
            width: 1.5,
            color,
            pattern,
        });
        marks.push(Mark::Triangle {
            corners: [tip, pos2(base, y - size), pos2(base, y + size)],
            color,
        });
        marks.push(Mark::fill(
            Rect::from_center_size(pos2(from, y), vec2(size, size) * 2.0),
            size,
            color,
        ));
    }
}

pub(super) fn draw(sheet: &Sheet<'_>, row: usize, marks: &mut Vec<Mark>) {
    let (trace, palette, catalog) = (sheet.trace, sheet.palette, sheet.trace.catalog());
    let Some((asked, request)) =
        sheet.rows.at(row).and_then(|asked| Some((asked, trace.asked(asked)?)))
    else {
        return;
    };
    if super::laps::progress(sheet, row, marks) {
        return;
    }
    let Some((from, to)) = sheet.arrow_span(request) else { return };
    let (y, color) = (sheet.arrow_y(row), palette.thread(catalog, request.thread));
    match (asked, request.op) {
        // A join that never completes only follows from the rest, and needs no arrow of its own.
        (Asked::Pending(_), Op::Join(_)) => marks.push(Mark::fill(
            Rect::from_center_size(pos2(from, y), vec2(8.0, 8.0)),
            4.0,
            color,
        )),
        (Asked::Pending(_), _) if is_ready(sheet, asked) => {
            sheet.arrow((from, to), y, tint(color, 0.6), Pattern::Dotted, marks)
        }
        (Asked::Pending(_), _) => sheet.arrow((from, to), y, color, Pattern::Dashed, marks),
        (Asked::Completed(_), Op::Spawn(_) | Op::Join(_)) => {
            sheet.arrow((from, to), y, tint(color, 0.75), Pattern::Solid, marks)
        }
        (Asked::Completed(_), _) if matches!(request.way, Way::GaveUp | Way::NotInitialised) => {
            sheet.arrow((from, to), y, tint(color, 0.7), Pattern::Dotted, marks)
        }
        (Asked::Completed(_), _) if request.way == Way::Lost => {
            let (start, end) = (pos2(from, y), pos2(to, y));
            marks.push(Mark::Line {
                from: start,
                to: end,
                width: 1.5,
                color,
                pattern: Pattern::Dashed,
            });
            marks.push(Mark::fill(Rect::from_center_size(start, vec2(8.0, 8.0)), 4.0, color));
            marks.extend(Mark::cross(end, palette.danger));
        }
        (Asked::Completed(_), _) if request.way == Way::Duplicated => {
            // Two heads, one behind the other.
            for behind in [10.0, 0.0] {
                sheet.arrow(
                    (from, to - (to - from).signum() * behind),
                    y,
                    color,
                    Pattern::Solid,
                    marks,
                )
            }
        }
        (Asked::Completed(_), _) => sheet.arrow((from, to), y, color, Pattern::Solid, marks),
    }
    if !sheet.is_labelled() {
        return;
    }

    let room = Rangef::new(sheet.lane_span().min + 4.0, sheet.area.right() - 4.0);
    let text = label(sheet, asked, request);
    let text = elide(&text, room.span(), |text| (sheet.measure)(text, Font::Label));
    let width = (sheet.measure)(&text, Font::Label);
    let beside_thread = if to >= from { from + 9.0 } else { from - 9.0 - width };
    let is_on_an_object = matches!(Lane::ends_of(trace, request).1, Some(Lane::Object(_)));
    // A label that is longer than its arrow must not cover the lane that the arrow points at.
    let beside_thread = match request.op {
        _ if to <= from || beside_thread + width < to - 4.0 => beside_thread,
        Op::Spawn(_) => to + 9.0,
        _ if is_on_an_object => to - 9.0 - width,
        _ => beside_thread,
    };
    let left = beside_thread.min(room.max - width).max(room.min);
    let text_color = match request.way {
        Way::Lost => palette.danger,
        Way::Duplicated => palette.race,
        _ if is_on_an_object => palette.text,
        _ => palette.muted,
    };
    if let Some(event) = asked.event() {
        // The head of a message's line needs room beside the event, and so does the mark of a panic.
        let is_last = trace.thread(request.thread).events.last() == Some(&event);
        let gap = if request.partner().is_some() || is_last { 20.0 } else { 8.0 };
        super::timestamps::draw(sheet, event, (from - gap).min(to - 8.0).min(left - 4.0), marks);
    }
    backed_text(sheet, pos2(left, y - 9.0), text, Font::Label, text_color, marks);

    let start = if to >= from { to.max(left + width) } else { from.max(left + width) } + 10.0;
    if let Some(note) = note(sheet, asked, request).filter(|_| room.max - start > 7.0) {
        let note = elide(&note, room.max - start, |text| (sheet.measure)(text, Font::Value));
        backed_text(sheet, pos2(start, y - 1.0), note, Font::Value, palette.muted, marks);
    }
}

/// Whether it is a request that could have the next permit, where the run has not got further yet.
fn is_ready(sheet: &Sheet<'_>, asked: Asked) -> bool {
    matches!(asked, Asked::Pending(thread) if sheet.trace.last_state().ready(thread).is_some())
}

/// Text on a background, so that the lanes' lines do not cross it.
fn backed_text(
    sheet: &Sheet<'_>,
    at: Pos2,
    text: String,
    font: Font,
    color: Color32,
    marks: &mut Vec<Mark>,
) {
    let backing =
        Rect::from_min_size(at - vec2(2.0, 6.5), vec2((sheet.measure)(&text, font) + 4.0, 13.0));
    marks.push(Mark::fill(backing, 3.0, tint(sheet.palette.canvas, 0.88)));
    marks.push(Mark::Text { at, anchor: Align2::LEFT_CENTER, text, font, color });
}

fn label(sheet: &Sheet<'_>, asked: Asked, request: Event) -> String {
    let catalog = sheet.trace.catalog();
    let asleep = sheet.trace.last_state().wait(request.thread).filter(|_| asked.event().is_none());
    let op = match (asleep.map(|wait| wait.obstacle), request.op) {
        // The user's code calls `wait` here. The thread asks for the mutex only after it is notified.
        (Some(Obstacle::NotNotified(_)), Op::Cond(_, condvar, mutex, patience)) => {
            Op::Cond(Phase::Wait, condvar, mutex, patience)
        }
        (Some(Obstacle::NotNotified(_)), Op::Futex(variable, Futex::Return(patience))) => {
            Op::Futex(variable, Futex::Wait(patience))
        }
        (_, op) => op,
    };
    let mut text = phrase::label(catalog, op);
    let (own_lane, target) = Lane::ends_of(sheet.trace, request);
    let is_in_view = |lane| sheet.columns_in_view().any(|column| column.lane == lane);
    let names_itself = phrase::detail(catalog, op).is_some()
        || matches!(op, Op::Accept(..) | Op::Return(_) | Op::Cond(..));
    if target.is_some_and(|target| !names_itself || !is_in_view(target)) {
        text = format!("{text} {}", phrase::operand(catalog, request.op));
    }
    if let Some(told) =
        super::interruption::label(catalog, request).or_else(|| with_value(sheet, asked, request))
    {
        text = told;
    } else if op != request.op {
        text = format!("still in {text}");
    }
    if !is_in_view(own_lane) {
        text = format!("{}: {text}", own_lane.name(catalog));
    }
    match asked {
        Asked::Pending(_) if is_ready(sheet, asked) => format!("{text}  ·  ready"),
        Asked::Pending(_) => format!("{text}  ·  {}", catalog[request.place].short()),
        // The line of the message shows its sender, and a longer label would cover that line.
        Asked::Completed(_) if takes_from_network(sheet, request) => text,
        Asked::Completed(_) => {
            phrase::way(catalog, request).map_or(text.clone(), |way| format!("{text}: {way}"))
        }
    }
}

fn takes_from_network(sheet: &Sheet<'_>, request: Event) -> bool {
    let is_network =
        |object: synscope_model::ObjectId| sheet.trace.catalog()[object].kind.is_network();
    request.partner().is_some() && request.op.object().is_some_and(is_network)
}

/// `read 0 from balance`, for a value that is short enough for a label.
fn with_value(sheet: &Sheet<'_>, asked: Asked, request: Event) -> Option<String> {
    const LONGEST: usize = 10;
    let value = note(sheet, asked, request).filter(|value| value.chars().count() <= LONGEST)?;
    let on = phrase::operand(sheet.trace.catalog(), request.op);
    match request.op {
        Op::Read(_) => Some(format!("read {value} from {on}")),
        Op::Write(_) => Some(format!("write {value} to {on}")),
        _ => None,
    }
}

/// The object's value or level after the event.
fn note(sheet: &Sheet<'_>, asked: Asked, request: Event) -> Option<String> {
    let (trace, event, object) = (sheet.trace, asked.event()?, request.op.object()?);
    if super::interruption::owner(trace.catalog(), object).is_some() {
        return None;
    }
    let log = trace.object(object);
    if takes_from_network(sheet, request) {
        let message = trace.value_set_by(trace.enabler(event)?)?;
        let copy = if trace.takes_second_copy(event) { "again: " } else { "" };
        return Some(format!("{copy}{message}"));
    }
    match trace.catalog()[object].kind {
        ObjectKind::Semaphore { .. }
        | ObjectKind::BinarySemaphore { .. }
        | ObjectKind::FifoSemaphore { .. }
        | ObjectKind::FifoBinarySemaphore { .. }
        | ObjectKind::RecursiveLock => {
            Some(log.levels[log.events.count_before(event.index())].to_string())
        }
        ObjectKind::Synchronizer {
            style:
                synscope_model::Synchronizer::Semaphore { .. }
                | synscope_model::Synchronizer::Latch { .. }
                | synscope_model::Synchronizer::Queue { .. },
        } => Some(log.levels[log.events.count_before(event.index())].to_string()),
        ObjectKind::Variable
        | ObjectKind::UnguardedVariable
        | ObjectKind::Atomic
        | ObjectKind::Output => trace.known_value_at(object, event.number()).map(str::to_owned),
        ObjectKind::Lock
        | ObjectKind::Mutex
        | ObjectKind::RecursiveMutex
        | ObjectKind::IntrinsicLock { .. }
        | ObjectKind::LooseMutex
        | ObjectKind::RwLock
        | ObjectKind::WriterPreferringRwLock
        | ObjectKind::Once
        | ObjectKind::Condvar
        | ObjectKind::Barrier { .. }
        | ObjectKind::FifoCondvar
        | ObjectKind::Synchronizer { .. }
        | ObjectKind::Token
        | ObjectKind::Channel { .. }
        | ObjectKind::Network { .. }
        | ObjectKind::Monitor { .. } => trace.value_set_by(event).map(str::to_owned),
    }
}
