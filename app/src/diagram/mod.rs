//! The space-time diagram as a list of marks. Laying it out is pure, and serves both the window
//! and the SVG export. Its work is bounded by the pixels in view, whatever the trace's length.

mod arrows;
mod density;
mod header;
mod interruption;
mod lanes;
mod laps;
mod lifelines;
mod mark;
mod messages;
mod timestamps;

use std::ops::Range;

pub use density::in_each_part;
use egui::{Rangef, Rect};
pub use header::{HEADER_HEIGHT, name_plates};
pub use lanes::{Column, Lane, LaneKey, LaneOptions};
pub use mark::{Font, Mark, Measure, Pattern, elide};
use synscope_model::{Asked, EventId, Op, Phase, Trace};
pub use timestamps::Stamps;

use crate::palette::Palette;

/// The height of a row at which everything is drawn.
pub const FULL_ROW: f64 = 23.0;
/// Below this, rows have no room for labels.
pub const LABELLED_ROW: f64 = 21.0;
/// Below this, rows are no longer drawn one by one.
pub const SMALLEST_ROW: f64 = 8.0;

/// The rows of a trace: its events, and below them the requests that never completed.
pub struct Rows {
    events: usize,
    pending: Vec<Asked>,
    /// The rows that share a line with the row before them, in ascending order.
    folded: Vec<usize>,
}

/// How much of their common line a folded row takes.
const FOLDED_SHARE: f64 = 0.2;

impl Rows {
    pub fn of(trace: &Trace) -> Self {
        let mut waiting: Vec<_> = trace
            .names()
            .threads()
            .iter()
            .copied()
            .filter(|&t| trace.pending(t).is_some())
            .collect();
        waiting.sort_by_key(|&thread| {
            trace.pending(thread).is_some_and(|request| request.op.object().is_none())
        });
        let pending = waiting.into_iter().map(Asked::Pending).collect();
        Self { events: trace.len(), pending, folded: Vec::new() }
    }

    /// Makes one line of each call of `wait` among these rows. The call is two events, of which the
    /// second unlocks the mutex. They stay apart only if another thread's event comes between them.
    pub fn fold_waits(&mut self, trace: &Trace, rows: Range<usize>) {
        let events = trace.events();
        let ends_a_call = |&row: &usize| {
            matches!(events[row].op, Op::Cond(Phase::Release, ..))
                && events[row - 1].thread == events[row].thread
        };
        self.folded = (rows.start.max(1)..rows.end.min(self.events)).filter(ends_a_call).collect();
    }

    pub fn is_folded(&self, row: usize) -> bool {
        self.folded.binary_search(&row).is_ok()
    }

    /// How many lines lie above a place that is given in rows.
    fn line_of(&self, row: f64) -> f64 {
        let passed = self.folded.partition_point(|&folded| (folded + 1) as f64 <= row);
        let within = self.folded.get(passed).map_or(0.0, |&folded| row + 1.0 - folded as f64);
        let saved =
            FOLDED_SHARE * within.clamp(0.0, 1.0) + (1.0 - FOLDED_SHARE) * (within - 1.0).max(0.0);
        row - passed as f64 - saved
    }

    /// The inverse of `line_of`, except that a shared line belongs wholly to its first row.
    fn row_on(&self, line: f64) -> f64 {
        let is_above = |&&folded: &&usize| self.line_of((folded + 1) as f64) <= line;
        line + self.folded.iter().take_while(is_above).count() as f64
    }

    pub fn count(&self) -> usize {
        self.events + self.pending.len()
    }

    pub fn at(&self, row: usize) -> Option<Asked> {
        match row.checked_sub(self.events) {
            None => Some(Asked::Completed(EventId::at(row))),
            Some(index) => self.pending.get(index).copied(),
        }
    }

    pub fn row_of(&self, asked: Asked) -> Option<usize> {
        match asked {
            Asked::Completed(event) => Some(event.index()),
            Asked::Pending(_) => Some(self.events + self.pending.iter().position(|&p| p == asked)?),
        }
    }
}

/// One view of a trace.
pub struct Sheet<'a> {
    pub trace: &'a Trace,
    pub rows: &'a Rows,
    pub palette: &'a Palette,
    /// The lanes that have a place, in view or not.
    pub columns: &'a [Column],
    /// Where the lanes and arrows go.
    pub area: Rect,
    /// The row at the top of the area.
    pub top: f64,
    pub row_height: f64,
    pub measure: Measure<'a>,
    pub stamps: Option<&'a Stamps<'a>>,
}

impl Sheet<'_> {
    /// Where a row begins.
    pub fn y(&self, row: f64) -> f32 {
        let offset = (self.rows.line_of(row) - self.rows.line_of(self.top)) * self.row_height;
        self.area.top() + offset.clamp(-1e4, f64::from(self.area.height()) + 1e4) as f32
    }

    /// The height of a row's arrow, which leaves room above it for the label.
    pub fn arrow_y(&self, row: usize) -> f32 {
        let first = row - usize::from(self.rows.is_folded(row));
        self.y(first as f64) + self.row_height as f32 * if self.is_labelled() { 0.72 } else { 0.5 }
    }

    pub fn row_at(&self, y: f32) -> f64 {
        let lines = f64::from(y - self.area.top()) / self.row_height;
        self.rows.row_on(self.rows.line_of(self.top) + lines)
    }

    pub fn visible_rows(&self) -> Range<usize> {
        let end = (self.row_at(self.area.bottom()).ceil().max(0.0) as usize).min(self.rows.count());
        (self.top.max(0.0) as usize).min(end)..end
    }

    pub fn is_labelled(&self) -> bool {
        self.row_height >= LABELLED_ROW
    }

    pub fn is_detailed(&self) -> bool {
        self.row_height >= SMALLEST_ROW
    }

    /// The part of the area over which the lanes are spread. Timestamps need room at the left.
    pub fn lane_span(&self) -> Rangef {
        let stamps = self.stamps.filter(|_| self.is_labelled());
        let margin = stamps.map_or(0.0, |stamps| stamps.margin(self.trace, self.measure));
        Rangef::new(self.area.left() + margin.min(self.area.width() / 2.0), self.area.right())
    }

    pub fn x_of(&self, lane: Lane) -> Option<f32> {
        self.columns.iter().find(|column| column.lane == lane).map(|column| column.x)
    }

    fn columns_in_view(&self) -> impl Iterator<Item = &Column> {
        self.columns.iter().filter(|column| column.in_view)
    }

    /// Everything below the names, from back to front.
    pub fn body(&self) -> Vec<Mark> {
        let mut marks = Vec::new();
        laps::shade(self, &mut marks);
        if self.is_detailed() {
            lifelines::draw(self, &mut marks);
            self.visible_rows().for_each(|row| _ = messages::draw(self, row, &mut marks));
            let lines = self.visible_rows().filter(|&row| !self.rows.is_folded(row));
            lines.for_each(|row| arrows::draw(self, row, &mut marks));
        } else {
            density::draw(self, &mut marks);
        }
        laps::name(self, &mut marks);
        marks
    }
}
