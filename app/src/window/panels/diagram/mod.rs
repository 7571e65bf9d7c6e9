//! The space-time diagram: scrolling, zooming and pointing. `crate::diagram` lays it out.

mod gutter;
mod names;
mod overlay;
mod overview;

use std::{
    ops::Range,
    time::{Duration, Instant},
};

use egui::{Rangef, Rect, Role, Sense, Ui, WidgetInfo, pos2};
use synscope_model::{Asked, EventId, EventList, Timestamps};

use crate::{
    diagram::{Column, FULL_ROW, Font, HEADER_HEIGHT, Lane, Rows, SMALLEST_ROW, Sheet, Stamps},
    session::Revision,
    window::{
        view::{Device, Memo, PanelContext, ViewIntent},
        widgets::{self, Focus, Follow, RowScroll},
    },
};

const OVERVIEW_WIDTH: f32 = 22.0;
const LANE_WIDTHS: Rangef = Rangef { min: 38.0, max: 170.0 };
/// With more lanes than this, only those in use are shown, unless the user says otherwise.
const MANY_LANES: usize = 24;

pub struct Diagram {
    scroll: RowScroll,
    lane_scroll: f32,
    row_height: f64,
    pending_zoom: f64,
    only_active: Option<bool>,
    follow: Follow,
    rows_in_view: Range<usize>,
    timestamps: Memo<Revision, Timestamps>,
}

impl Default for Diagram {
    fn default() -> Self {
        Self {
            scroll: RowScroll::default(),
            lane_scroll: 0.0,
            row_height: FULL_ROW,
            pending_zoom: 1.0,
            only_active: None,
            follow: Follow::default(),
            rows_in_view: 0..0,
            timestamps: Memo::default(),
        }
    }
}

impl Diagram {
    pub fn zoom(&mut self, factor: f64) {
        self.pending_zoom = factor;
    }

    pub fn rows_in_view(&self) -> Range<usize> {
        self.rows_in_view.clone()
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext<'_>) {
        let (panel, trace, palette) = (ui.max_rect(), context.trace, context.palette);
        ui.painter().rect_filled(panel, 0.0, palette.canvas);
        let mut rows = Rows::of(trace);
        if rows.count() == 0 {
            return widgets::empty(
                ui,
                egui_material_icons::icons::ICON_SWAP_HORIZ,
                "Each operation of the program appears here, as an arrow from its thread to its object.",
            );
        }
        let body = Rect::from_min_max(
            pos2(panel.left(), panel.top() + HEADER_HEIGHT),
            pos2(panel.right() - OVERVIEW_WIDTH, panel.bottom()),
        );
        let area = body.with_min_x(body.left() + gutter::width(trace.len()));
        if area.width() < 20.0 || area.height() < 10.0 {
            return;
        }
        let background =
            ui.interact(body, ui.scope_id().with("background"), Sense::CLICK | Sense::DRAG);
        background.widget_info(|| WidgetInfo::labeled(Role::Canvas, true, "Space-time diagram"));
        let focus = self.follow.check(context);
        self.move_view(ui, context, &rows, body, &background, focus);
        if self.row_height >= SMALLEST_ROW {
            // If every line is folded, twice as many rows are in view.
            let (top, lines) =
                (self.scroll.top as usize, f64::from(body.height()) / self.row_height);
            rows.fold_waits(trace, top..top + 2 * lines as usize + 4);
        }

        let painter = ui.painter_at(body);
        let measure = |text: &str, font: Font| {
            painter
                .layout_no_wrap(text.to_owned(), widgets::font_id(font), egui::Color32::PLACEHOLDER)
                .size()
                .x
        };
        let mut memo = std::mem::take(&mut self.timestamps);
        let stamps = context.view_state.timestamps.map(|kind| {
            let values = memo.get(context.session.revision(), Timestamps::default);
            catch_up(ui, values, trace);
            Stamps::new(kind, values, trace)
        });
        let mut sheet = Sheet {
            trace,
            rows: &rows,
            palette,
            columns: &[],
            area,
            top: self.scroll.top,
            row_height: self.row_height,
            measure: &measure,
            stamps: stamps.as_ref(),
        };
        self.rows_in_view = sheet.visible_rows();
        let (columns, most_scroll) = self.columns(context, &sheet, focus);
        sheet.columns = &columns;

        overlay::beneath(&painter, context, &sheet, body);
        widgets::paint_marks(&ui.painter_at(area), sheet.body());
        gutter::show(ui, context, &sheet, body.with_max_x(area.left()));
        overlay::above(&painter, context, &sheet, body);
        point(ui, context, &sheet, body, &background);
        names::show(ui, context, &sheet, panel.with_max_y(body.top()), &mut self.only_active);
        self.lane_bar(ui, context, area, most_scroll);
        widgets::values::pins(ui, context, area);
        let in_view = f64::from(area.height()) / self.row_height;
        overview::show(
            ui,
            context,
            body.with_min_x(body.right()).with_max_x(panel.right()),
            rows.count(),
            in_view,
            &mut self.scroll,
        );
        self.timestamps = memo;
    }

    fn move_view(
        &mut self,
        ui: &Ui,
        context: &PanelContext<'_>,
        rows: &Rows,
        body: Rect,
        background: &egui::Response,
        focus: Option<Focus>,
    ) {
        let (height, count) = (f64::from(body.height()), rows.count() as f64);
        let pointer = ui.ctx().pointer_latest_pos().filter(|_| ui.rect_contains_pointer(body));
        let (wheel, pinch) = pointer.map_or((egui::Vec2::ZERO, 1.0), |_| {
            ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()))
        });
        let factor = std::mem::replace(&mut self.pending_zoom, 1.0) * f64::from(pinch);
        let now =
            ((context.position() as f64 - self.scroll.top) * self.row_height).clamp(0.0, height);
        let anchor = pointer
            .filter(|_| pinch != 1.0)
            .map_or(now, |pointer| f64::from(pointer.y - body.top()));
        let zoomed = (self.row_height * factor).max(height / (count + 1.0)).min(FULL_ROW);
        self.scroll.top += anchor / self.row_height - anchor / zoomed;
        self.row_height = zoomed;

        self.scroll.hold(context.position(), body.height(), self.row_height);
        let pan = wheel + background.drag_delta();
        self.scroll.top -= f64::from(pan.y + edge_scroll(ui, context, body)) / self.row_height;
        self.lane_scroll -= pan.x;
        let in_view = height / self.row_height;
        let margin = (in_view * 0.2).min(3.0 * FULL_ROW / self.row_height);
        let around = |row: usize| row as f64 - margin..row as f64 + margin;
        match focus {
            Some(Focus::Position) if context.position() == context.trace.len() => {
                self.scroll.reveal(around(context.position()).start..count + 0.5, in_view)
            }
            Some(Focus::Position) => self.scroll.reveal(around(context.position()), in_view),
            Some(Focus::Request(asked)) => {
                self.scroll.reveal(around(rows.row_of(asked).unwrap_or(0) + 1), in_view)
            }
            None => {}
        }
        self.scroll.clamp(count + 0.5, in_view);
    }

    fn columns(
        &mut self,
        context: &PanelContext<'_>,
        sheet: &Sheet<'_>,
        focus: Option<Focus>,
    ) -> (Vec<Column>, f32) {
        let options = &context.view_state.lanes;
        let mut lanes = options.arrange(context.trace);
        if self.only_active.unwrap_or(lanes.len() > MANY_LANES) {
            options.keep_active(context.trace, sheet.rows, sheet.visible_rows(), &mut lanes);
        }
        // When zoomed out a lane needs little width, so all lanes can be in view at once.
        let widths =
            if sheet.is_detailed() { LANE_WIDTHS } else { Rangef::new(1.0, LANE_WIDTHS.max) };
        let span = sheet.lane_span();
        let place = |scroll| options.place(context.catalog(), &lanes, span, widths, scroll);
        let (mut columns, most_scroll) = place(self.lane_scroll.max(0.0));
        let focused = match focus {
            Some(Focus::Request(asked)) => Some(asked),
            Some(Focus::Position) => EventId::numbered(context.position()).map(Asked::Completed),
            None => None,
        };
        let wanted = focused
            .and_then(|asked| context.trace.asked(asked))
            .map(|request| Lane::Thread(request.thread));
        if let Some(index) =
            columns.iter().position(|column| Some(column.lane) == wanted && !column.in_view)
        {
            self.lane_scroll =
                (index as f32 * columns[index].width - sheet.area.width() / 2.0).max(0.0);
            columns = place(self.lane_scroll).0;
        }
        self.lane_scroll = self.lane_scroll.clamp(0.0, most_scroll);
        (columns, most_scroll)
    }

    fn lane_bar(&mut self, ui: &Ui, context: &PanelContext<'_>, area: Rect, most_scroll: f32) {
        if most_scroll <= 0.0 {
            return;
        }
        let track = area.with_min_y(area.bottom() - 9.0);
        let response =
            ui.interact(track, ui.scope_id().with("lane bar"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::ScrollBar, true, "Scroll the lanes"));
        let length = (track.width() * area.width() / (area.width() + most_scroll)).max(24.0);
        let travel = (track.width() - length).max(1.0);
        if let Some(pointer) = response.interact_pointer_pos() {
            self.lane_scroll =
                ((pointer.x - track.left() - length / 2.0) / travel).clamp(0.0, 1.0) * most_scroll;
        }
        let left = track.left() + travel * self.lane_scroll / most_scroll;
        ui.painter().rect_filled(
            Rect::from_x_y_ranges(left..=left + length, track.y_range().shrink(2.0)),
            3.0,
            context.palette.faint,
        );
    }
}

/// Works out further timestamps for a few milliseconds, and asks for a frame if some are left.
fn catch_up(ui: &Ui, timestamps: &mut Timestamps, trace: &synscope_model::Trace) {
    let deadline = Instant::now() + Duration::from_millis(3);
    while timestamps.extend(trace, 1024) {
        if Instant::now() >= deadline {
            return ui.ctx().request_repaint();
        }
    }
}

/// A request that is dragged near the top or the bottom scrolls the view.
fn edge_scroll(ui: &Ui, context: &PanelContext<'_>, body: Rect) -> f32 {
    const EDGE: f32 = 6.0;
    let is_dragging =
        context.view_state.drag.as_ref().is_some_and(|drag| drag.device == Device::Pointer);
    let near = body.with_min_y(body.top() - HEADER_HEIGHT);
    let Some(pointer) =
        ui.ctx().pointer_latest_pos().filter(|&pointer| is_dragging && near.contains(pointer))
    else {
        return 0.0;
    };
    let depth = (body.top() + EDGE - pointer.y).max(0.0)
        - 4.0 * (pointer.y - body.bottom() + EDGE).max(0.0);
    if depth != 0.0 {
        ui.ctx().request_repaint();
    }
    depth * 14.0 * ui.input(|input| input.stable_dt.min(0.05))
}

/// Gives each arrow a widget, and finds the row under the pointer.
fn point(
    ui: &Ui,
    context: &mut PanelContext<'_>,
    sheet: &Sheet<'_>,
    body: Rect,
    background: &egui::Response,
) {
    let rows = if sheet.is_detailed() { sheet.visible_rows() } else { 0..0 };
    let rows = rows.filter(|&row| !sheet.rows.is_folded(row));
    for (row, asked) in rows.filter_map(|row| Some((row, sheet.rows.at(row)?))) {
        let Some((from, to)) =
            context.trace.asked(asked).and_then(|request| sheet.arrow_span(request))
        else {
            continue;
        };
        let across = from.min(to) - 8.0..=from.max(to).max(from + 90.0) + 8.0;
        let rect = Rect::from_x_y_ranges(across, sheet.y(row as f64)..=sheet.y(row as f64 + 1.0))
            .intersect(sheet.area);
        if rect.is_positive() {
            widgets::attach_request(
                context,
                &ui.interact(rect, ui.scope_id().with(asked), Sense::CLICK | Sense::DRAG),
                asked,
                "",
            );
            if let Some((stamps, event)) = sheet.stamps.zip(asked.event()) {
                // The name is for screen readers, so its place only has to be on the event's row.
                let place = rect.with_min_x(sheet.area.left()).with_max_x(sheet.area.left() + 1.0);
                widgets::describe(ui, place, ("timestamp", event), || {
                    format!(
                        "Timestamp of event {event}: {}",
                        stamps.text(event).unwrap_or_default()
                    )
                });
            }
        }
    }
    let Some(pointer) = ui.ctx().pointer_latest_pos().filter(|&pointer| body.contains(pointer))
    else {
        return;
    };
    let row = sheet.row_at(pointer.y);
    let under = sheet.rows.at(row as usize);
    if let Some(drag) = &context.view_state.drag {
        // Where rows are thin, the pointer snaps to a nearby row on which a drop is allowed.
        let reach = (5.0 / sheet.row_height - 0.5).max(0.0);
        let near = drag
            .targets
            .first_from((row - reach) as usize)
            .filter(|target| target.index() as f64 <= row + reach);
        context.view_state.drop_spot = near.map(Asked::Completed).or(under);
    } else if background.double_clicked() {
        context.send(crate::session::Move::Seek(row as usize + 1));
    } else if background.clicked() {
        context.send(ViewIntent::Select(under.filter(|_| under != context.view_state.selection)));
    }
}
