//! The card of an object that fits one row, and of a semaphore with a queue.

use egui::{FontId, Rect, Stroke, StrokeKind, pos2, vec2};
use egui_material_icons::icons::{ICON_ARROW_FORWARD, ICON_LOCK, ICON_LOCK_OPEN_RIGHT};
use synscope_model::ObjectState;

use super::card::{CAPTION, Card, SLOT};
use crate::window::{theme, widgets};

impl Card<'_, '_> {
    /// Draws the usual row, and under it the threads that have their places in the queue.
    pub(super) fn fifo_semaphore(&mut self, state: &ObjectState, body: Rect) {
        let row = body.with_max_y(body.top() + SLOT);
        self.plain(state, row);
        let slot = row.translate(vec2(0.0, SLOT + CAPTION + 2.0));
        let call = if state.level() == 0 { "P" } else { "V" };
        let caption = match state.waiters() {
            [] => "queue".to_owned(),
            _ if matches!(state, ObjectState::Synchronizer(_)) => {
                "queue; the first is on the right".to_owned()
            }
            _ => format!("queue, waiting in {call}; the first is on the right"),
        };
        self.caption(slot, &caption);
        self.queue(slot, "queue", &self.by_arrival(state.waiters()));
    }

    /// Draws the queue of callers on the left, and the object on the right.
    pub(super) fn plain(&mut self, state: &ObjectState, row: Rect) {
        let (palette, painter, level) = (self.context.palette, self.ui.painter(), state.level());
        let (queue, own) = row.split_left_right_at_fraction(0.47);
        self.queue(queue.with_max_x(queue.right() - 18.0), "callers", &self.callers());
        widgets::paint_icon(
            painter,
            pos2(queue.right() - 9.0, row.center().y),
            ICON_ARROW_FORWARD,
            14.0,
            palette.faint,
        );
        painter.rect_stroke(own, 6.0, Stroke::new(1.2, palette.faint), StrokeKind::Inside);
        let start = own.left_center() + vec2(8.0, 0.0);
        let value =
            self.context.trace.value_at(self.object, self.context.position()).unwrap_or_default();
        let value = if value == synscope_model::Trace::OPAQUE_VALUE { "not shown" } else { value };
        let (text, spoken) = summary(state, value);
        widgets::describe(self.ui, own, ("level", self.object), || {
            format!("{} {spoken}", self.name())
        })
        .on_hover_text(widgets::one_line(&spoken));
        let mut end = start.x;
        if let ObjectState::Lock(_) = state {
            widgets::paint_icon(
                painter,
                start + vec2(5.0, 0.0),
                if level == 0 { ICON_LOCK_OPEN_RIGHT } else { ICON_LOCK },
                14.0,
                palette.muted,
            );
            end += 16.0;
        }
        end = widgets::fitted(
            self.ui,
            pos2(end, start.y),
            own.right() - 4.0,
            &text,
            FontId::monospace(12.5),
            palette.text,
        ) + 4.0;
        if let ObjectState::Semaphore(_) | ObjectState::FifoSemaphore(_) = state {
            for _ in 0..level.min(4) {
                painter.circle_filled(pos2(end + 6.0, start.y), 4.0, palette.success);
                end += 11.0;
            }
        }
        let holders = self.holders();
        if holders.len() == 1 && own.right() - end > 84.0 {
            end = widgets::fitted(
                self.ui,
                pos2(own.right() - 80.0, start.y),
                own.right(),
                "held by",
                theme::regular(11.0),
                palette.muted,
            );
        }
        if matches!(state, ObjectState::Variable(_)) && !state.waiters().is_empty() {
            let (at, font) = (pos2(end + 6.0, start.y), theme::regular(11.0));
            end = widgets::fitted(self.ui, at, own.right(), "waiting:", font, palette.muted);
        }
        let has_own_row = super::layout::has_queue(self.context, self.object);
        match if has_own_row { &[] } else { state.waiters() } {
            [] => self.chips(own.with_min_x(end), "holders", &holders),
            waiters => self.chips(
                own.with_min_x(end),
                "waiting",
                &waiters.iter().map(|&thread| (None, thread)).collect::<Vec<_>>(),
            ),
        }
    }
}

/// The object's state in short for the card, and as a phrase for a screen reader.
fn summary(state: &ObjectState, value: &str) -> (String, String) {
    let level = state.level();
    match state {
        ObjectState::Variable(_) => (value.to_owned(), format!("is {value}, version {level}")),
        ObjectState::Synchronizer(own) => (own.summary(), format!("is at {}", own.summary())),
        ObjectState::Lock(once) if once.is_done() && level == 0 => {
            ("done".to_owned(), "is done".to_owned())
        }
        ObjectState::Condvar(_) | ObjectState::Barrier(_) => {
            (format!("{level} waiting"), format!("has {level} waiting"))
        }
        ObjectState::Lock(lock) if level > 0 && lock.owner().is_none() => {
            ("read".to_owned(), format!("has {level} readers"))
        }
        ObjectState::Lock(_) if level == 0 => ("free".to_owned(), "is free".to_owned()),
        ObjectState::Lock(_) => (
            if level > 1 { format!("×{level}") } else { String::new() },
            if level > 1 { format!("is held {level} times") } else { "is held".to_owned() },
        ),
        ObjectState::Semaphore(_)
        | ObjectState::FifoSemaphore(_)
        | ObjectState::Monitor(_)
        | ObjectState::Channel(_)
        | ObjectState::Network(_)
        | ObjectState::Rendezvous(_) => (level.to_string(), format!("has value {level}")),
    }
}
