//! Which part of the graph is in view.

use egui::{Align, Layout, Pos2, Rect, Response, Ui, UiBuilder, Vec2, emath::TSTransform};
use egui_material_icons::icons::{ICON_FIT_SCREEN, ICON_ZOOM_IN, ICON_ZOOM_OUT};

use crate::window::{theme, widgets};

const LARGEST_SCALE: f32 = 2.0;
const BUTTON_ZOOM: f32 = 1.6;

#[derive(Default)]
pub struct Camera {
    /// The graph's point in the middle of the view, and the scale. With `None`, the whole graph is
    /// in view, whatever the panel's size.
    aim: Option<(Pos2, f32)>,
    /// The state that was last brought into view.
    followed: Option<Pos2>,
}

impl Camera {
    /// Pans and zooms as the user asks. Returns the way from the graph's points to the screen's.
    pub fn steer(&mut self, ui: &Ui, background: &Response, bounds: Rect) -> TSTransform {
        let area = background.rect;
        let pointer = ui.ctx().pointer_latest_pos().filter(|_| ui.rect_contains_pointer(area));
        let (wheel, pinch) = pointer.map_or((Vec2::ZERO, 1.0), |_| {
            ui.input(|input| (input.smooth_scroll_delta(), input.zoom_delta()))
        });
        if let Some(pointer) = pointer.filter(|_| pinch != 1.0) {
            self.zoom(area, bounds, pinch, pointer);
        }
        let pan = wheel + background.drag_delta();
        if pan != Vec2::ZERO {
            let (centre, scale) = self.aim_in(area, bounds);
            self.aim = Some((bounds.clamp(centre - pan / scale), scale));
        }
        self.transform(area, bounds)
    }

    /// Brings a point into view, if it is another one than last time.
    pub fn follow(&mut self, area: Rect, bounds: Rect, point: Pos2) {
        if self.followed.replace(point) != Some(point) {
            self.reveal(area, bounds, point);
        }
    }

    pub fn reveal(&mut self, area: Rect, bounds: Rect, point: Pos2) {
        let on_screen = self.transform(area, bounds) * point;
        if let Some((centre, scale)) = &mut self.aim {
            let inner = Rect::from_center_size(area.center(), area.size() * 0.7);
            *centre += (on_screen - inner.clamp(on_screen)) / *scale;
        }
    }

    pub fn buttons(&mut self, ui: &mut Ui, area: Rect, bounds: Rect) {
        let column =
            UiBuilder::new().max_rect(area.shrink(4.0)).layout(Layout::top_down(Align::Max));
        let mut ui = ui.new_child(column);
        ui.spacing_mut().item_spacing.y = 0.0;
        // The graph may lie beneath the buttons.
        let backing = ui.painter().add(egui::Shape::Noop);
        // The present state keeps its place on the screen, if it is in view.
        let anchor = self.followed.map(|point| self.transform(area, bounds) * point);
        let anchor = anchor.filter(|&anchor| area.contains(anchor)).unwrap_or(area.center());
        if widgets::icon_button(&mut ui, ICON_ZOOM_IN, "Zoom in on the graph") {
            self.zoom(area, bounds, BUTTON_ZOOM, anchor);
        }
        if widgets::icon_button(&mut ui, ICON_ZOOM_OUT, "Zoom out of the graph") {
            self.zoom(area, bounds, 1.0 / BUTTON_ZOOM, anchor);
        }
        if widgets::icon_button(&mut ui, ICON_FIT_SCREEN, "Show the whole graph") {
            self.aim = None;
        }
        let fill = theme::palette(ui.ctx()).panel;
        ui.painter().set(backing, egui::Shape::rect_filled(ui.min_rect(), 6.0, fill));
    }

    /// `anchor` is the point of the screen that stays where it is.
    fn zoom(&mut self, area: Rect, bounds: Rect, factor: f32, anchor: Pos2) {
        let (centre, before) = self.aim_in(area, bounds);
        let after = (before * factor).min(LARGEST_SCALE);
        let centre = centre + (anchor - area.center()) * (1.0 / before - 1.0 / after);
        self.aim = (after > fitting_scale(area, bounds) * 1.01).then_some((centre, after));
    }

    fn aim_in(&self, area: Rect, bounds: Rect) -> (Pos2, f32) {
        self.aim.unwrap_or((bounds.center(), fitting_scale(area, bounds)))
    }

    fn transform(&self, area: Rect, bounds: Rect) -> TSTransform {
        let (centre, scale) = self.aim_in(area, bounds);
        TSTransform::new(area.center().to_vec2() - centre.to_vec2() * scale, scale)
    }
}

fn fitting_scale(area: Rect, bounds: Rect) -> f32 {
    ((area.size() - Vec2::splat(8.0)) / bounds.size()).min_elem().clamp(0.001, 1.25)
}
