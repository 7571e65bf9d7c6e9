//! One lane for each object on a shared axis: its events, over its value or its queues' lengths.

use std::ops::Range;

use egui::{Align2, Color32, Painter, Pos2, Rect, Sense, Stroke, Ui, pos2, vec2};
use egui_plot::{GridMark, Plot, PlotBounds, PlotPoint, PlotTransform};
use synscope_model::{Asked, Cursor, EventId, EventList, Gauge, ObjectId, ObjectKind, Trace};

use crate::{
    diagram::{Lane, Rows, in_each_part},
    palette::tint,
    session::Move,
    window::{
        desk::Desk,
        theme,
        widgets::{self, Focus, Follow, RowScroll},
    },
};

const NAMES_WIDTH: f32 = 104.0;
const AXIS_HEIGHT: f32 = 20.0;
const WIDEST_EVENT: f64 = 30.0;
/// With less room than this for each, events are drawn as density.
const NARROWEST_EVENT: f64 = 7.0;

pub struct Timelines {
    /// Its rows are the positions along the axis.
    axis: RowScroll,
    event_width: f64,
    pending_zoom: f64,
    lanes: RowScroll,
    follow: Follow,
}

impl Default for Timelines {
    fn default() -> Self {
        Self {
            axis: RowScroll::default(),
            event_width: 22.0,
            pending_zoom: 1.0,
            lanes: RowScroll::default(),
            follow: Follow::default(),
        }
    }
}

/// One frame's view. An event stands at its number; lane `i` lies between `-i` and `-i - 1`.
struct View {
    lanes: Vec<(usize, ObjectId)>,
    rows: Rows,
    visible: Range<usize>,
    event_width: f64,
    start: f64,
    width: f32,
}

impl Timelines {
    pub fn zoom(&mut self, factor: f64) {
        self.pending_zoom = factor;
    }

    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk<'_>) {
        let (panel, palette) = (ui.max_rect(), desk.palette);
        let is_object = |lane| if let Lane::Object(object) = lane { Some(object) } else { None };
        let objects: Vec<_> = desk
            .shared
            .lanes
            .arrange(desk.trace)
            .into_iter()
            .filter_map(is_object)
            .flat_map(|object| [object].into_iter().chain(desk.trace.condvars_of(object)))
            .collect();
        if objects.is_empty() {
            return widgets::empty(
                ui,
                egui_material_icons::icons::ICON_TIMELINE,
                "Each semaphore, lock, monitor and variable gets a lane here.",
            );
        }
        let area = Rect::from_min_max(
            panel.min + vec2(NAMES_WIDTH, 3.0),
            panel.max - vec2(12.0, AXIS_HEIGHT),
        );
        if area.width() < 20.0 || area.height() < 10.0 {
            return;
        }
        let lanes_in_view =
            f64::from(area.height() / (area.height() / objects.len() as f32).clamp(23.0, 90.0));
        let rows = Rows::of(desk.trace);
        let event_width = self.move_view(ui, desk, &rows, area, &objects, lanes_in_view);
        let (start, span) = (self.axis.top, f64::from(area.width()) / event_width);
        let lanes = objects
            .iter()
            .copied()
            .enumerate()
            .skip(self.lanes.top as usize)
            .take(lanes_in_view.ceil() as usize + 1)
            .collect();
        let visible =
            (start - 1.0).max(0.0) as usize..((start + span).ceil() as usize).min(rows.count());
        let view = View { lanes, rows, visible, event_width, start, width: area.width() };

        let bounds = PlotBounds::from_min_max(
            [start, -self.lanes.top - lanes_in_view],
            [start + span, -self.lanes.top],
        );
        let plot = Plot::new("timelines")
            .show_axes([true, false])
            .show_grid([true, false])
            .show_background(false)
            .show_x(false)
            .show_y(false);
        let plot = plot
            .allow_zoom(false)
            .allow_scroll(false)
            .allow_drag(false)
            .allow_boxed_zoom(false)
            .allow_double_click_reset(false);
        let plot = plot
            .allow_axis_zoom_drag(false)
            .show_crosshair(false)
            .min_size(vec2(1.0, 1.0))
            .grid_color(palette.border)
            .sense(Sense::CLICK | Sense::DRAG);
        let last_event = desk.trace.len() as f64;
        let stride = widgets::round_stride(90.0 / event_width) as f64;
        let plot = plot.x_axis_formatter(|mark, _| format!("{}", mark.value as i64)).x_grid_spacer(
            move |grid| {
                let marks = (grid.bounds.0 / stride).ceil() as i64
                    ..=(grid.bounds.1.min(last_event) / stride) as i64;
                marks
                    .map(|mark| GridMark { value: mark as f64 * stride, step_size: stride })
                    .collect()
            },
        );
        let mut plot_ui =
            ui.new_child(egui::UiBuilder::new().max_rect(area.with_max_y(panel.bottom())));
        plot_ui.style_mut().text_styles.insert(egui::TextStyle::Body, theme::regular(11.0));
        let shown = plot.show(&mut plot_ui, |plot| plot.set_plot_bounds(bounds));
        let (transform, response) =
            (shown.transform, shown.response.accessible_name("Timelines plot"));
        if let Some(pointer) =
            response.interact_pointer_pos().filter(|_| response.clicked() || response.dragged())
        {
            desk.send(Move::Seek(transform.value_from_position(pointer).x.max(0.0) as usize));
        }
        ui.painter_at(*transform.frame()).add(view.curves(desk, &transform));
        view.names(ui, desk, &transform, panel);
        view.events(ui, desk, &transform);
        if objects.len() as f64 > lanes_in_view + 0.01 {
            self.lanes.bar(
                ui,
                area.with_min_x(panel.right() - 9.0).with_max_x(panel.right()),
                objects.len() as f64,
                lanes_in_view,
            );
        }
    }

    /// Returns the width of an event.
    fn move_view(
        &mut self,
        ui: &Ui,
        desk: &Desk<'_>,
        rows: &Rows,
        area: Rect,
        objects: &[ObjectId],
        lanes_in_view: f64,
    ) -> f64 {
        let (width, count) = (f64::from(area.width()), rows.count() as f64 + 1.0);
        let pointer =
            ui.ctx().pointer_latest_pos().filter(|_| ui.rect_contains_pointer(ui.max_rect()));
        let (mut wheel, pinch) = pointer.map_or((egui::Vec2::ZERO, 1.0), |_| {
            ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()))
        });
        if objects.len() as f64 <= lanes_in_view + 0.01 {
            wheel = vec2(wheel.x + wheel.y, 0.0);
        }
        let fitting = width / count.max(12.0);
        let before = self.event_width.max(fitting);
        let factor = std::mem::replace(&mut self.pending_zoom, 1.0) * f64::from(pinch);
        if factor != 1.0 {
            self.event_width = (before * factor).max(fitting).min(WIDEST_EVENT);
        }
        let after = self.event_width.max(fitting);
        let now = ((desk.position() as f64 - self.axis.top) * before).clamp(0.0, width);
        let anchor = pointer
            .filter(|_| pinch != 1.0)
            .map_or(now, |pointer| f64::from(pointer.x - area.left()));
        self.axis.top += anchor / before - anchor / after - f64::from(wheel.x) / after;
        self.lanes.top -= f64::from(wheel.y) / 24.0;

        let span = width / after;
        let row = self.follow.check(desk).map(|focus| match focus {
            Focus::Position => desk.position(),
            Focus::Request(asked) => rows.row_of(asked).unwrap_or(0) + 1,
        });
        if let Some(row) = row {
            // While the pointer seeks, the axis moves only at its very ends.
            let margin = if ui.input(|input| input.pointer.primary_down()) && pointer.is_some() {
                0.0
            } else {
                span * 0.15
            };
            self.axis.reveal(row as f64 - margin..row as f64 + margin + 1.0, span);
            let object =
                row.checked_sub(1).and_then(|row| desk.trace.asked(rows.at(row)?)?.op.object());
            if let Some(lane) =
                objects.iter().position(|&other| Some(other) == object).filter(|_| margin > 0.0)
            {
                self.lanes.reveal(lane as f64..lane as f64 + 1.0, lanes_in_view);
            }
        }
        self.axis.clamp(count, span);
        self.lanes.clamp(objects.len() as f64, lanes_in_view);
        after
    }
}

/// A curve of one lane: where it changes, and to what.
struct Series {
    steps: Vec<(f64, u64)>,
    is_entry_queue: bool,
}

impl View {
    fn is_detailed(&self) -> bool {
        self.event_width >= NARROWEST_EVENT
    }

    /// The object's events in each stretch of about this many pixels.
    fn parts<'a>(
        &self,
        trace: &'a Trace,
        object: ObjectId,
        pixels: f64,
    ) -> impl Iterator<Item = (f64, f64, Range<usize>)> + 'a {
        let step = (pixels / self.event_width).max(1.0).floor();
        let start = ((self.start - 1.0) / step).floor() * step;
        let count = (f64::from(self.width) / (step * self.event_width)) as usize + 3;
        in_each_part(&trace.object(object).events, start, step, count)
            .map(move |(part, indices)| (start + step * part as f64 + 0.5, step, indices))
    }

    fn series(&self, trace: &Trace, object: ObjectId) -> Vec<Series> {
        let (log, kind) = (trace.object(object), trace.catalog()[object].kind);
        if kind.has_versions() {
            return Vec::new();
        }
        let first = self.visible.start.min(trace.len());
        let initial = synscope_model::ObjectState::new(kind).level();
        let mut steps = vec![(
            first as f64,
            log.levels[..log.events.count_before(first)]
                .last()
                .map_or(initial, |&level| level.into()),
        )];
        let changes = self
            .parts(trace, object, 12.0)
            .map(|(from, width, indices)| (from + width / 2.0, log.levels[indices.end - 1].into()));
        steps.extend(changes.filter(|change| change.0 > first as f64));
        let mut all = vec![Series { steps, is_entry_queue: false }];
        if matches!(kind, ObjectKind::Monitor { .. }) && self.is_detailed() {
            let (mut cursor, mut steps) = (Cursor::at(trace, first), Vec::new());
            loop {
                steps.push((
                    cursor.position() as f64,
                    Gauge::Callers.read(trace.catalog(), cursor.state(), object),
                ));
                if cursor.position() >= self.visible.end || !cursor.step(trace) {
                    break;
                }
            }
            all.push(Series { steps, is_entry_queue: true });
        }
        all
    }

    /// Each step of each curve, as a filled bar with a line on top and up its side.
    fn curves(&self, desk: &Desk<'_>, transform: &PlotTransform) -> egui::Mesh {
        let mut mesh = egui::Mesh::default();
        for &(lane, object) in &self.lanes {
            let all = self.series(desk.trace, object);
            let highest =
                all.iter().flat_map(|series| &series.steps).map(|step| step.1).max().unwrap_or(0);
            let highest = highest.max(desk.trace.object(object).highest_level.into()).max(1) as f64;
            let y = |level: u64| {
                transform
                    .position_from_point_y(-(lane as f64) - 0.88 + 0.72 * level as f64 / highest)
                    .round()
            };
            let x = |position: f64| transform.position_from_point_x(position).round();
            for mut series in all {
                let color =
                    if series.is_entry_queue { desk.palette.accent } else { desk.palette.faint };
                series.steps.dedup_by_key(|step| step.1);
                let last = series.steps.last().map(|step| (self.visible.end as f64 + 1.0, step.1));
                for (&(from, level), (to, next)) in
                    series.steps.iter().zip(series.steps.iter().skip(1).copied().chain(last))
                {
                    let (left, right, top) = (x(from), x(to), y(level));
                    mesh.add_colored_rect(
                        Rect::from_x_y_ranges(left..=right, top..=y(0)),
                        tint(color, 0.16),
                    );
                    mesh.add_colored_rect(
                        Rect::from_x_y_ranges(left..=right, top..=top + 1.0),
                        color,
                    );
                    mesh.add_colored_rect(
                        Rect::from_two_pos(pos2(right, top), pos2(right + 1.0, y(next))),
                        color,
                    );
                }
            }
        }
        mesh
    }

    fn names(&self, ui: &Ui, desk: &Desk<'_>, transform: &PlotTransform, panel: Rect) {
        let (frame, palette, font) = (transform.frame(), desk.palette, theme::regular(12.0));
        let painter = ui.painter_at(Rect::from_x_y_ranges(panel.x_range(), frame.y_range()));
        for &(lane, object) in &self.lanes {
            let (top, bottom) = (
                transform.position_from_point_y(-(lane as f64)),
                transform.position_from_point_y(-(lane as f64) - 1.0),
            );
            painter.hline(panel.x_range(), bottom, Stroke::new(1.0, tint(palette.border, 0.6)));
            let curves: &[(&str, Color32)] = match desk.catalog()[object].kind {
                ObjectKind::Monitor { .. } => {
                    &[("entry queue", palette.accent), ("other queues", palette.faint)]
                }
                kind if kind.has_versions() => &[],
                kind if kind.is_lock() => &[("depth", palette.faint)],
                ObjectKind::Condvar | ObjectKind::Barrier { .. } => &[("waiting", palette.faint)],
                ObjectKind::Channel { capacity: Some(0), .. } => &[("open calls", palette.faint)],
                ObjectKind::Channel { .. } => &[("messages", palette.faint)],
                _ => &[("value", palette.faint)],
            };
            let shown = if bottom - top > 18.0 + 13.0 * curves.len() as f32 { curves } else { &[] };
            let first = pos2(panel.left() + 8.0, (top + bottom) / 2.0 - 6.5 * shown.len() as f32);
            painter.text(
                first,
                Align2::LEFT_CENTER,
                widgets::short_name(ui, &desk.names()[object], NAMES_WIDTH - 12.0, &font),
                font.clone(),
                palette.text,
            );
            for (line, &(name, color)) in (1..).zip(shown) {
                painter.text(
                    first + vec2(0.0, 13.0 * line as f32),
                    Align2::LEFT_CENTER,
                    name,
                    theme::regular(10.5),
                    color,
                );
            }
            let cell = Rect::from_x_y_ranges(panel.left()..=frame.left(), top..=bottom);
            let about = || format!("{}: {}", &desk.names()[object], desk.catalog()[object].kind);
            widgets::describe(ui, cell, ("lane", object), || format!("Timeline of {}", about()))
                .on_hover_ui(|ui| {
                    ui.label(widgets::one_line(&about()));
                    curves.iter().for_each(|&(name, color)| {
                        drop(ui.colored_label(color, format!("This curve: {name}")))
                    });
                });
        }
    }

    fn events(&self, ui: &Ui, desk: &mut Desk<'_>, transform: &PlotTransform) {
        let (frame, trace) = (*transform.frame(), desk.trace);
        let painter = ui.painter_at(frame);
        let at = |x: f64, lane: usize| {
            transform.position_from_point(&PlotPoint::new(x, -(lane as f64) - 0.5))
        };
        let now = transform
            .position_from_point_x(desk.position() as f64 + 0.5)
            .clamp(frame.left() - 5.0, frame.right() + 5.0);
        painter.vline(now, frame.y_range(), Stroke::new(1.5, desk.palette.accent));
        if !self.is_detailed() {
            let mut mesh = egui::Mesh::default();
            for &(lane, object) in &self.lanes {
                for (from, width, indices) in self.parts(trace, object, 4.0) {
                    let event = trace.object(object).events[indices.start];
                    let color = tint(
                        desk.color(trace[event].thread),
                        if event.index() < desk.position() { 1.0 } else { 0.45 },
                    );
                    mesh.add_colored_rect(
                        Rect::from_min_max(
                            at(from, lane) - vec2(0.0, 4.0),
                            at(from + width, lane) + vec2(0.0, 4.0),
                        ),
                        color,
                    );
                }
            }
            painter.add(mesh);
            return;
        }
        for (row, asked) in self.visible.clone().filter_map(|row| Some((row, self.rows.at(row)?))) {
            let object = trace.asked(asked).and_then(|request| request.op.object());
            let Some(&(lane, _)) = self.lanes.iter().find(|lane| Some(lane.1) == object) else {
                continue;
            };
            let centre = at(row as f64 + 1.0, lane);
            self.marker(&painter, desk, asked, centre);
            let rect =
                Rect::from_center_size(centre, vec2((self.event_width as f32).min(24.0), 22.0))
                    .intersect(frame);
            if !rect.is_positive() {
                continue;
            }
            if desk.shared.drag.is_some()
                && ui
                    .ctx()
                    .pointer_latest_pos()
                    .is_some_and(|pointer| rect.expand2(vec2(0.0, 4.0)).contains(pointer))
            {
                desk.shared.drop_spot = Some(asked);
            }
            // A drag that starts on what cannot move is left to the plot, and seeks.
            let sense =
                if desk.is_movable(asked) { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
            desk.attach(&ui.interact(rect, ui.scope_id().with(asked), sense), asked, "Timeline: ");
        }
    }

    fn marker(&self, painter: &Painter, desk: &Desk<'_>, asked: Asked, centre: Pos2) {
        let (palette, drag) = (desk.palette, desk.shared.drag.as_ref());
        let Some(request) = desk.trace.asked(asked) else { return };
        let has_happened =
            desk.position() >= asked.event().map_or(desk.trace.len(), EventId::number);
        let strength = match drag {
            Some(drag) if drag.drops(desk.trace, asked) && !drag.is_target(asked) => 0.15,
            None if !has_happened => 0.58,
            _ => 1.0,
        };
        let color = palette.panel.blend(tint(desk.color(request.thread), strength));
        let radius = (self.event_width as f32 * 0.45).min(9.5)
            * if request.op.in_simple_sequence() { 1.0 } else { 0.45 };
        let (fill, ink) =
            if asked.event().is_some() { (color, palette.on_fill) } else { (palette.panel, color) };
        painter.circle(centre, radius - 0.6, fill, Stroke::new(1.2, color));
        let initials = desk.names().initials(request.thread);
        if radius >= 8.0 {
            let number = initials.trim_start_matches(|c: char| !c.is_ascii_digit());
            let text = if number.len() > 1 {
                number.to_owned()
            } else {
                initials.chars().take(2).collect()
            };
            let font = theme::semibold(if text.len() > 2 { 8.0 } else { 9.5 });
            painter.text(centre, Align2::CENTER_CENTER, widgets::one_line(&text), font, ink);
        }
        if asked.event().is_some_and(|event| desk.is_racing(event)) {
            widgets::paint_race_mark(
                painter,
                centre + vec2(radius, -radius) * 0.95,
                (radius * 0.45).max(2.5),
                palette.race,
            );
        }
        let ring = match drag {
            Some(drag) if drag.is_target(asked) => Some(palette.race),
            Some(drag) => (drag.request == asked).then_some(palette.accent),
            None => (desk.shared.selection == Some(asked)).then_some(palette.accent),
        };
        if let Some(ring) = ring {
            painter.circle_stroke(centre, radius + 2.0, Stroke::new(1.8, ring));
        }
    }
}
