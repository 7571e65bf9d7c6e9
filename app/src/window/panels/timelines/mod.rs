//! One lane for each object on a shared axis: its events, over its value or its queues' lengths.

mod curves;
mod laps;
mod markers;
mod names;
mod viewport;

use egui::{Rect, Sense, Ui, vec2};
use egui_plot::{GridMark, Plot, PlotBounds};
use names::NAMES_WIDTH;
use synscope_model::ObjectId;
use viewport::Viewport;

use crate::{
    diagram::{Lane, Rows},
    session::Move,
    window::{
        theme,
        view::PanelContext,
        widgets::{self, Focus, Follow, RowScroll},
    },
};

const AXIS_HEIGHT: f32 = 20.0;
const WIDEST_EVENT: f64 = 30.0;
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

impl Timelines {
    pub fn zoom(&mut self, factor: f64) {
        self.pending_zoom = factor;
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext<'_>) {
        let panel = ui.max_rect();
        let is_object = |lane| if let Lane::Object(object) = lane { Some(object) } else { None };
        let objects: Vec<_> = context
            .view_state
            .lanes
            .arrange(context.trace)
            .into_iter()
            .filter_map(is_object)
            .flat_map(|object| [object].into_iter().chain(context.trace.condvars_of(object)))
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
        let rows = Rows::of(context.trace);
        let event_width = self.move_view(ui, context, &rows, area, &objects, lanes_in_view);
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
        let view = Viewport { lanes, rows, visible, event_width, start, width: area.width() };

        let bounds = PlotBounds::from_min_max(
            [start, -self.lanes.top - lanes_in_view],
            [start + span, -self.lanes.top],
        );
        let plot = plot(context, event_width);
        let mut plot_ui =
            ui.new_child(egui::UiBuilder::new().max_rect(area.with_max_y(panel.bottom())));
        plot_ui.style_mut().text_styles.insert(egui::TextStyle::Body, theme::regular(11.0));
        let shown = plot.show(&mut plot_ui, |plot| plot.set_plot_bounds(bounds));
        let (transform, response) =
            (shown.transform, shown.response.accessible_name("Timelines plot"));
        if let Some(pointer) =
            response.interact_pointer_pos().filter(|_| response.clicked() || response.dragged())
        {
            context.send(Move::Seek(transform.value_from_position(pointer).x.max(0.0) as usize));
        }
        view.laps(ui, context, &transform);
        ui.painter_at(*transform.frame()).add(view.curves(context, &transform));
        view.names(ui, context, &transform, panel);
        view.events(ui, context, &transform);
        if objects.len() as f64 > lanes_in_view + 0.01 {
            self.lanes.bar(
                ui,
                area.with_min_x(panel.right() - 9.0).with_max_x(panel.right()),
                objects.len() as f64,
                lanes_in_view,
            );
        }
    }

    /// Scrolls and zooms as the user asks, and follows the position. Returns the width of an event.
    fn move_view(
        &mut self,
        ui: &Ui,
        context: &PanelContext<'_>,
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
        let now = ((context.position() as f64 - self.axis.top) * before).clamp(0.0, width);
        let anchor = pointer
            .filter(|_| pinch != 1.0)
            .map_or(now, |pointer| f64::from(pointer.x - area.left()));
        self.axis.top += anchor / before - anchor / after - f64::from(wheel.x) / after;
        self.lanes.top -= f64::from(wheel.y) / 24.0;

        let span = width / after;
        self.axis.hold(context.position(), area.width(), after);
        let row = self.follow.check(context).map(|focus| match focus {
            Focus::Position => context.position(),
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
                row.checked_sub(1).and_then(|row| context.trace.asked(rows.at(row)?)?.op.object());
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

/// A plot that only draws the axis and the grid. The panel does its own scrolling and zooming.
fn plot(context: &PanelContext<'_>, event_width: f64) -> Plot<'static> {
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
        .grid_color(context.palette.border)
        .sense(Sense::CLICK | Sense::DRAG);
    let last_event = context.trace.len() as f64;
    let stride = widgets::round_stride(90.0 / event_width) as f64;
    plot.x_axis_formatter(|mark, _| format!("{}", mark.value as i64)).x_grid_spacer(move |grid| {
        let marks = (grid.bounds.0 / stride).ceil() as i64
            ..=(grid.bounds.1.min(last_event) / stride) as i64;
        marks.map(|mark| GridMark { value: mark as f64 * stride, step_size: stride }).collect()
    })
}
