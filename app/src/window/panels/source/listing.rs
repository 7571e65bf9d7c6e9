//! Drawing the rows of a source file, with a chip for each thread at its line.

use std::collections::HashMap;

use egui::{Align2, FontId, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};
use synscope_model::{Place, ThreadId, Trigger, phrase};

use super::{
    code::{Line, Part},
    failed_at, place_of, selected_place,
};
use crate::{
    palette::tint,
    session::BreakpointCommand,
    window::{view::PanelContext, widgets},
};

pub const ROW: f32 = 19.0;
const MOST_CHIPS: usize = 5;
const CHIP_GAP: f32 = 2.0;
/// Keeps the text and the chips clear of the scroll bar.
const RIGHT_MARGIN: f32 = 9.0;

/// A row of the listing. A long line takes several.
pub struct Row {
    /// The line's number, from 1.
    pub number: u32,
    part: Part,
    is_first: bool,
    is_last: bool,
    /// Whether it holds no code, but says that the line's breakpoint is never hit.
    is_note: bool,
}

pub struct Listing<'a> {
    file: &'a str,
    lines: &'a [Line],
    threads_at: HashMap<u32, Vec<ThreadId>>,
    font: FontId,
    letter_width: f32,
    gutter_width: f32,
}

impl<'a> Listing<'a> {
    pub fn new(ui: &Ui, context: &PanelContext<'_>, file: &'a str, lines: &'a [Line]) -> Self {
        let mut threads_at = HashMap::<u32, Vec<ThreadId>>::new();
        for &thread in context.names().threads() {
            if let Some(place) = place_of(context, thread).filter(|place| *place.file == *file) {
                threads_at.entry(place.line).or_default().push(thread);
            }
        }
        let font = FontId::monospace(if ui.available_width() < 460.0 { 11.5 } else { 12.5 });
        let letter_width = widgets::text_width(ui, &"0".repeat(20), &font) / 20.0;
        let digits = lines.len().max(10).ilog10() + 1;
        let gutter_width = 24.0 + 6.5 * digits as f32;
        Self { file, lines, threads_at, font, letter_width, gutter_width }
    }

    /// Chips never cover code: they get a row of their own if the line leaves them no room.
    pub fn rows(&self, ui: &Ui, context: &PanelContext<'_>) -> Vec<Row> {
        let width = ui.available_width() - self.gutter_width - RIGHT_MARGIN;
        let (mut rows, idle_lines) = (Vec::new(), self.idle_breakpoints(context));
        for (line, number) in self.lines.iter().zip(1..) {
            let mut parts = line.wrap((width / self.letter_width) as usize);
            let used = parts.last().map_or(0, Part::columns) as f32 * self.letter_width;
            let chips = self.chips_width(ui, context, number);
            if chips > 0.0 && used + chips > width {
                parts.push(Part { letters: 0..0, indent: 0 });
            }
            let count = parts.len();
            rows.extend(parts.into_iter().enumerate().map(|(index, part)| Row {
                number,
                part,
                is_first: index == 0,
                is_last: index + 1 == count,
                is_note: false,
            }));
            if idle_lines.contains(&number) {
                let part = Part { letters: 0..0, indent: 0 };
                rows.push(Row { number, part, is_first: false, is_last: false, is_note: true });
            }
        }
        rows
    }

    /// The lines with a breakpoint that a whole run never hits. Other debuggers can stop at any
    /// line, so people expect that here too.
    fn idle_breakpoints(&self, context: &PanelContext<'_>) -> Vec<u32> {
        let trace = context.trace;
        if !trace.outcome().is_final() && trace.cycle().is_none() {
            return Vec::new();
        }
        let idle_line = |trigger: &Trigger| match trigger {
            Trigger::Line { file, line } if file == self.file => {
                context.session.analysis().hits(trace, trigger)?.is_empty().then_some(*line)
            }
            _ => None,
        };
        context.session.tree().breakpoints.iter().filter_map(|it| idle_line(&it.trigger)).collect()
    }

    fn threads(&self, number: u32) -> &[ThreadId] {
        self.threads_at.get(&number).map_or(&[], Vec::as_slice)
    }

    fn chips_width(&self, ui: &Ui, context: &PanelContext<'_>, number: u32) -> f32 {
        let threads = self.threads(number);
        let width = |&thread| widgets::chip_width(ui, context.names().initials(thread)) + CHIP_GAP;
        let more = if threads.len() > MOST_CHIPS { 28.0 } else { 0.0 };
        threads.iter().take(MOST_CHIPS).map(width).sum::<f32>() + more
    }

    pub fn show(&self, ui: &Ui, context: &mut PanelContext<'_>, row: &Row, rect: Rect) {
        let (line, threads) = (&self.lines[row.number as usize - 1], self.threads(row.number));
        self.background(ui, context, row.number, rect);
        let (gutter, code) = rect.split_left_right_at_x(rect.left() + self.gutter_width);
        if row.is_note {
            const NOTE: &str = "Never hit: this run has no event on this line.";
            let (font, color) = (FontId::proportional(11.5), context.palette.race);
            widgets::fitted(ui, code.left_center(), code.right(), NOTE, font, color);
            widgets::describe(ui, code, ("note", row.number), || NOTE.to_owned());
            return;
        }
        let galley = ui.painter().layout_job(line.job(&row.part, &self.font));
        let start = code.left_center()
            + vec2(row.part.indent as f32 * self.letter_width, -galley.size().y / 2.0);
        ui.painter().galley(start, galley, context.palette.text);
        if row.is_last {
            self.chips(ui, context, row.number, code);
        }
        if row.is_first {
            self.gutter(ui, context, row.number, gutter);
            widgets::describe(ui, code, ("code", row.number), || match threads {
                [] => format!("Line {}: {}", row.number, line.text.trim()),
                _ => format!(
                    "Line {}, with {}: {}",
                    row.number,
                    phrase::threads(context.catalog(), threads),
                    line.text.trim()
                ),
            });
        }
    }

    fn background(&self, ui: &Ui, context: &PanelContext<'_>, number: u32, rect: Rect) {
        let (palette, threads) = (context.palette, self.threads(number));
        let next = threads.iter().find(|&&thread| Some(thread) == context.session.next_thread());
        if threads.iter().any(|&thread| failed_at(context, thread).is_some()) {
            ui.painter().rect_filled(rect, 0.0, tint(palette.danger, 0.28));
        } else if let Some(&thread) = next.or(threads.first()) {
            let strength = if next.is_some() { 0.22 } else { 0.11 };
            ui.painter().rect_filled(rect, 0.0, tint(context.color(thread), strength));
        }
        let is_here = |place: &Place| place.line == number && *place.file == *self.file;
        if selected_place(context).is_some_and(is_here) {
            ui.painter().rect_filled(rect, 0.0, tint(palette.accent, 0.12));
            ui.painter().rect_filled(rect.with_max_x(rect.left() + 3.0), 0.0, palette.accent);
        }
    }

    fn chips(&self, ui: &Ui, context: &PanelContext<'_>, number: u32, code: Rect) {
        let (threads, y) = (self.threads(number), code.center().y);
        let mut x = code.right() - RIGHT_MARGIN - self.chips_width(ui, context, number) + CHIP_GAP;
        for &thread in threads.iter().take(MOST_CHIPS) {
            x = widgets::chip_at(ui, context, pos2(x, y), thread).right() + CHIP_GAP;
        }
        if threads.len() > MOST_CHIPS {
            ui.painter().text(
                pos2(x, y),
                Align2::LEFT_CENTER,
                format!("+{}", threads.len() - MOST_CHIPS),
                FontId::proportional(11.0),
                context.palette.muted,
            );
        }
    }

    /// The line's number, and its breakpoint, which a click toggles.
    fn gutter(&self, ui: &Ui, context: &mut PanelContext<'_>, number: u32, gutter: Rect) {
        let (palette, y) = (context.palette, gutter.center().y);
        let trigger = Trigger::Line { file: self.file.to_owned(), line: number };
        let response = ui.interact(gutter, ui.scope_id().with(number), Sense::CLICK);
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("Breakpoint at line {number}"))
        });
        let breakpoints = &context.session.tree().breakpoints;
        let breakpoint = breakpoints.iter().find(|known| known.trigger == trigger);
        widgets::paint_breakpoint(ui, pos2(gutter.left() + 9.0, y), breakpoint, response.hovered());
        if response.clicked() {
            context.send(BreakpointCommand::Toggle(trigger));
        }
        ui.painter().text(
            pos2(gutter.right() - 8.0, y),
            Align2::RIGHT_CENTER,
            number,
            FontId::monospace(10.5),
            palette.faint,
        );
    }
}
