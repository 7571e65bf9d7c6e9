//! A message's way from its sender's line to its receiver's.

use egui::{Vec2, pos2};
use synscope_model::{Asked, ObjectKind, Op, Way};

use super::{Lane, Mark, Pattern, Sheet};
use crate::palette::tint;

/// Draws the message that a row takes in: what was sent, or the reply to a call.
pub(super) fn draw(sheet: &Sheet<'_>, row: usize, marks: &mut Vec<Mark>) -> Option<()> {
    let (trace, taken) = (sheet.trace, sheet.rows.at(row).and_then(Asked::event)?);
    let is_on_channel =
        matches!(trace.catalog()[trace[taken].op.object()?].kind, ObjectKind::Channel { .. });
    let takes =
        matches!((trace[taken].op, trace[taken].way), (_, Way::With(_)) | (Op::Return(_), _));
    let sent = trace.enabler(taken).filter(|_| is_on_channel && takes)?;
    let end = |event: synscope_model::EventId| {
        Some(pos2(sheet.x_of(Lane::Thread(trace[event].thread))?, sheet.arrow_y(event.index())))
    };
    let (from, to) = (end(sent)?, end(taken)?);
    let (along, color) = (
        (to - from).normalized(),
        tint(sheet.palette.thread(trace.catalog(), trace[sent].thread), 0.8),
    );
    let tip = to - along * 5.0;
    let (base, across): (_, Vec2) = (tip - along * 9.0, along.rot90() * 3.5);
    marks.push(Mark::Line { from, to: base, width: 1.2, color, pattern: Pattern::Solid });
    marks.push(Mark::Triangle { corners: [tip, base + across, base - across], color });
    Some(())
}
