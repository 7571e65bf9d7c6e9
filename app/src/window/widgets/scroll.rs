//! Scrolling through millions of rows. egui's own offsets are `f32`, which loses pixels there.

use std::ops::Range;

use egui::{Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};

use crate::{
    palette::tint,
    runs::RunId,
    window::{theme, view::PanelContext},
};

#[derive(Clone, Debug, Default)]
pub struct RowScroll {
    /// The row at the top.
    pub top: f64,
    /// The room in the last call of `hold`.
    room: f32,
}

impl RowScroll {
    pub fn clamp(&mut self, rows: f64, in_view: f64) {
        self.top = self.top.min(rows - in_view).max(0.0);
    }

    /// Scrolls as little as it takes to show some rows, and the first of them in any case.
    pub fn reveal(&mut self, rows: Range<f64>, in_view: f64) {
        self.top = self.top.max(rows.end - in_view).min(rows.start);
    }

    /// Keeps `row` where it was from the far end, if less room would hide it. A strip that appears
    /// above the panels must not push the position out of sight.
    pub fn hold(&mut self, row: usize, room: f32, row_size: f64) {
        let before = f64::from(std::mem::replace(&mut self.room, room)) / row_size;
        let (now, offset) = (f64::from(room) / row_size, row as f64 - self.top);
        if now < before && (now - 1.0..=before).contains(&offset) {
            self.top += (before - now).min(offset);
        }
    }

    /// Fills the rest of a panel with rows, and calls `row` for those in view. `wanted` is a row to
    /// scroll to.
    pub fn list(
        &mut self,
        ui: &mut Ui,
        count: usize,
        height: f32,
        wanted: Option<usize>,
        mut row: impl FnMut(&mut Ui, usize, Rect),
    ) {
        let area = ui.available_rect_before_wrap();
        let in_view = f64::from(area.height() / height);
        let context = (in_view / 2.0 - 0.5).clamp(0.0, 2.0);
        if let Some(wanted) = wanted {
            self.reveal(wanted as f64 - context..wanted as f64 + 1.0 + context, in_view);
        }
        if ui.rect_contains_pointer(area) {
            self.top -= f64::from(ui.input(|input| input.smooth_scroll_delta().y) / height);
        }
        self.clamp(count as f64, in_view);
        let mut ui = ui.new_child(egui::UiBuilder::new().max_rect(area));
        ui.shrink_clip_rect(area);
        for index in self.top as usize..((self.top + in_view).ceil() as usize).min(count) {
            let top = area.top() + ((index as f64 - self.top) * f64::from(height)) as f32;
            row(
                &mut ui,
                index,
                Rect::from_min_size(pos2(area.left(), top.round()), vec2(area.width(), height)),
            );
        }
        if count as f64 > in_view {
            self.bar(&ui, area.with_min_x(area.right() - 9.0), count as f64, in_view);
        }
    }

    /// A scroll bar on a track.
    pub fn bar(&mut self, ui: &Ui, track: Rect, rows: f64, in_view: f64) {
        let response =
            ui.interact(track, ui.scope_id().with("scroll bar"), Sense::CLICK | Sense::DRAG);
        response.widget_info(|| WidgetInfo::labeled(Role::ScrollBar, true, "Scroll"));
        let length = (track.height() * (in_view / rows) as f32).max(24.0).min(track.height());
        let (travel, range) =
            ((track.height() - length).max(1.0), (rows - in_view).max(f64::EPSILON));
        if let Some(pointer) = response.interact_pointer_pos() {
            self.top = f64::from((pointer.y - track.top() - length / 2.0) / travel).clamp(0.0, 1.0)
                * range;
        }
        let top = track.top() + travel * (self.top / range).min(1.0) as f32;
        let thumb = Rect::from_x_y_ranges(track.x_range().shrink(2.0), top..=top + length);
        ui.painter().rect_filled(
            thumb,
            3.0,
            tint(theme::palette(ui.ctx()).muted, if response.hovered() { 0.6 } else { 0.35 }),
        );
    }
}

/// Notices when a panel should scroll: to the position when that moves, and to the selection when
/// it is revealed.
#[derive(Clone, Debug, Default)]
pub struct Follow {
    seen: Option<((RunId, usize, bool), u64)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Focus {
    Position,
    Request(synscope_model::Asked),
}

impl Follow {
    pub fn check(&mut self, context: &PanelContext<'_>) -> Option<Focus> {
        let place =
            (context.session.tree().current().id, context.position(), context.session.is_moving());
        let before = self.seen.replace((place, context.view_state.reveals));
        let revealed = context
            .view_state
            .drag
            .as_ref()
            .and_then(|drag| drag.over)
            .or(context.view_state.selection);
        match (before, revealed) {
            (Some((_, reveals)), Some(asked)) if reveals != context.view_state.reveals => {
                Some(Focus::Request(asked))
            }
            (Some((old, _)), _) if old == place => None,
            _ => Some(Focus::Position),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::RowScroll;

    #[test]
    fn less_room_hides_no_row_that_is_held_and_moves_no_other() {
        for (row, top) in [(19, 15.0), (12, 10.0), (50, 10.0)] {
            let mut scroll = RowScroll { top: 10.0, room: 200.0 };
            scroll.hold(row, 100.0, 20.0);
            assert_eq!(scroll.top, top, "{row}");
        }
    }
}
