//! One object's card.

use egui::{Align2, FontId, Rect, Sense, Stroke, StrokeKind, Ui, pos2, vec2};
use egui_material_icons::icons::{ICON_ARROW_FORWARD, ICON_LOCK, ICON_LOCK_OPEN_RIGHT};
use synscope_model::{Asked, MonitorState, ObjectId, ObjectState, ThreadId, words::phrase};

use super::glide::Glides;
use crate::{
    palette::tint,
    window::{
        desk::Desk,
        theme,
        widgets::{self, CHIP_HEIGHT},
    },
};

const PADDING: f32 = 9.0;
const TITLE: f32 = 25.0;
const SLOT: f32 = 25.0;
const CAPTION: f32 = 15.0;
const VALUE: f32 = 19.0;
const CONDITION: f32 = SLOT + 4.0;

pub fn height(desk: &Desk<'_>, object: ObjectId) -> f32 {
    let Some(monitor) = desk.state()[object].as_monitor() else { return TITLE + SLOT + 6.0 };
    let value = if desk.trace.value_at(object, 0).is_some() { VALUE } else { 0.0 };
    TITLE
        + value
        + room_height(monitor)
        + CAPTION
        + CONDITION * desk.catalog()[object].conditions.len() as f32
        + PADDING
        + 4.0
}

fn room_height(monitor: &MonitorState) -> f32 {
    (CAPTION + SLOT + 2.0) * if monitor.discipline().has_reentry_queue() { 2.0 } else { 1.3 }
}

/// A chip, and the request that it stands for when it is dragged or dropped on.
type Entry = (Option<Asked>, ThreadId);

pub struct Card<'a, 'b> {
    pub ui: &'a Ui,
    pub desk: &'a mut Desk<'b>,
    pub glides: &'a mut Glides,
    pub object: ObjectId,
    pub rect: Rect,
}

impl Card<'_, '_> {
    pub fn show(mut self, was_just_used: bool) {
        let (palette, painter, rect) = (self.desk.palette, self.ui.painter(), self.rect);
        let outline = if was_just_used { tint(palette.accent, 0.8) } else { palette.border };
        painter.rect(rect, 8.0, palette.card, Stroke::new(1.0, outline), StrokeKind::Inside);
        let title = pos2(rect.left() + PADDING, rect.top() + 13.5);
        let kind = match &self.desk.state()[self.object] {
            variable @ ObjectState::Variable(_) => {
                format!("variable, version {}", variable.level())
            }
            _ => self.desk.catalog()[self.object].kind.to_string(),
        };
        let kind = painter.text(
            pos2(rect.right() - PADDING, title.y),
            Align2::RIGHT_CENTER,
            kind,
            theme::regular(11.0),
            palette.muted,
        );
        let name = widgets::short_name(
            self.ui,
            self.name(),
            kind.left() - 6.0 - title.x,
            &theme::semibold(12.5),
        );
        painter.text(title, Align2::LEFT_CENTER, name, theme::semibold(12.5), palette.text);

        let body =
            Rect::from_min_max(rect.min + vec2(PADDING, TITLE), rect.max - vec2(PADDING, 6.0));
        match &self.desk.state()[self.object] {
            ObjectState::Monitor(monitor) => self.monitor(monitor, body),
            other => self.plain(other, body.with_max_y(body.top() + SLOT)),
        }
    }

    fn name(&self) -> &str {
        &self.desk.names()[self.object]
    }

    fn callers(&self) -> Vec<Entry> {
        let queue = self.desk.session.cursor().queue(self.desk.trace, self.object);
        queue.into_iter().map(|(asked, thread)| (Some(asked), thread)).collect()
    }

    /// Each holder stands for the event by which it came in, so that a caller can go ahead of it.
    fn holders(&self) -> Vec<Entry> {
        use synscope_model::{EventList, Op};
        const MOST_LOOKED_BACK: usize = 200;
        let (trace, events) = (self.desk.trace, &self.desk.trace.object(self.object).events);
        let past =
            events[..events.count_before(self.desk.position())].iter().rev().take(MOST_LOOKED_BACK);
        let entry = |thread| {
            let takes = |op: Op| op.can_race() || matches!(op, Op::Resume(_));
            past.clone()
                .find(|&&event| trace[event].thread == thread && takes(trace[event].op))
                .map(|&event| Asked::Completed(event))
        };
        self.desk.state()[self.object]
            .holders()
            .iter()
            .take(50)
            .map(|&thread| (entry(thread), thread))
            .collect()
    }

    /// A semaphore, lock or variable: its callers, and then itself.
    fn plain(&mut self, state: &ObjectState, row: Rect) {
        let (palette, painter, level) = (self.desk.palette, self.ui.painter(), state.level());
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
        let value = self.desk.trace.value_at(self.object, self.desk.position()).unwrap_or_default();
        let (text, spoken) = match state {
            ObjectState::Variable(_) => (value.to_owned(), format!("is {value}, version {level}")),
            ObjectState::Lock(_) if level == 0 => ("free".to_owned(), "is free".to_owned()),
            ObjectState::Lock(_) => (
                if level > 1 { format!("×{level}") } else { String::new() },
                format!("has depth {level}"),
            ),
            _ => (level.to_string(), format!("has value {level}")),
        };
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
        if let ObjectState::Semaphore(_) = state {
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
        self.chips(own.with_min_x(end), "holders", &holders);
    }

    fn monitor(&mut self, monitor: &MonitorState, mut body: Rect) {
        let (palette, painter, names) = (self.desk.palette, self.ui.painter(), self.desk.names());
        if let Some(value) = self.desk.trace.value_at(self.object, self.desk.position()) {
            let line = body.with_max_y(body.top() + VALUE - 3.0);
            widgets::fitted(
                self.ui,
                line.left_center(),
                line.right(),
                value,
                FontId::monospace(11.5),
                palette.text,
            );
            widgets::describe(self.ui, line, ("value", self.object), || {
                format!("{} holds {value}", self.name())
            })
            .on_hover_text(widgets::one_line(value));
            body.min.y += VALUE;
        }
        let front = body.with_max_y(body.top() + room_height(monitor));
        let room = front.with_min_x(front.right() - 92.0).with_min_y(front.top() + 3.0);
        let returning: Vec<_> = monitor.reentry().map(|thread| (None, thread)).collect();
        let queues = [("entry queue", self.callers()), ("re-entry queue", returning)];
        let shown = &queues[..1 + usize::from(monitor.discipline().has_reentry_queue())];
        for (index, (title, entries)) in shown.iter().enumerate() {
            let top = front.center().y
                + (index as f32 - shown.len() as f32 / 2.0) * (CAPTION + SLOT + 2.0)
                + CAPTION;
            let slot =
                Rect::from_min_max(pos2(front.left(), top), pos2(room.left() - 18.0, top + SLOT));
            self.caption(slot, title);
            widgets::paint_icon(
                painter,
                slot.right_center() + vec2(9.0, 0.0),
                ICON_ARROW_FORWARD,
                14.0,
                palette.faint,
            );
            self.queue(slot, title, entries);
        }

        let color = monitor.inside().map(|thread| self.desk.color(thread));
        painter.rect(
            room,
            6.0,
            tint(color.unwrap_or(palette.card), 0.12),
            Stroke::new(1.6, color.unwrap_or(palette.faint)),
            StrokeKind::Inside,
        );
        let method = monitor
            .inside()
            .and_then(|thread| monitor.method_of(thread))
            .map(|method| &self.desk.catalog()[method]);
        let text = widgets::short_name(
            self.ui,
            method.unwrap_or("nobody inside"),
            room.width() - 8.0,
            &theme::regular(11.0),
        );
        painter.text(
            room.center() + vec2(0.0, if method.is_some() { 13.0 } else { 0.0 }),
            Align2::CENTER_CENTER,
            text,
            theme::regular(11.0),
            palette.muted,
        );
        let width = monitor
            .inside()
            .map_or(0.0, |thread| widgets::chip_width(self.ui, names.initials(thread)));
        self.chips(
            Rect::from_center_size(room.center() - vec2(0.0, 7.0), vec2(width + 6.0, SLOT)),
            "inside",
            &self.holders(),
        );

        let conditions = &self.desk.catalog()[self.object].conditions;
        let mut slot = Rect::from_min_size(
            pos2(body.left(), front.bottom() + CAPTION + 6.0),
            vec2(body.width(), SLOT),
        );
        if !conditions.is_empty() {
            self.caption(slot, "conditions");
        }
        for &condition in conditions {
            if self.ui.is_rect_visible(slot) {
                let name = widgets::short_name(
                    self.ui,
                    &names[condition],
                    room.width() - 4.0,
                    &theme::regular(12.0),
                );
                painter.text(
                    pos2(room.left() - 8.0, slot.center().y),
                    Align2::LEFT_CENTER,
                    name,
                    theme::regular(12.0),
                    palette.text,
                );
                let waiters: Vec<_> =
                    monitor.waiting_on(condition).map(|thread| (None, thread)).collect();
                self.queue(slot.with_max_x(room.left() - 18.0), &names[condition], &waiters);
            }
            slot = slot.translate(vec2(0.0, CONDITION));
        }
    }

    fn caption(&self, slot: Rect, text: &str) {
        self.ui.painter().text(
            slot.left_top() + vec2(1.0, -1.0),
            Align2::LEFT_BOTTOM,
            text,
            theme::regular(11.0),
            self.desk.palette.muted,
        );
    }

    fn queue(&mut self, slot: Rect, title: &str, entries: &[Entry]) {
        let palette = self.desk.palette;
        self.ui.painter().rect_filled(slot, 6.0, tint(palette.text, 0.055));
        if entries.is_empty() {
            let text = if title == "callers" { "no callers" } else { "empty" };
            self.ui.painter().text(
                slot.center(),
                Align2::CENTER_CENTER,
                text,
                theme::regular(11.0),
                palette.faint,
            );
        }
        self.chips(slot, title, entries);
    }

    /// Lays chips out from the right, where the head of a queue is.
    fn chips(&mut self, slot: Rect, title: &str, entries: &[Entry]) {
        const COUNT_WIDTH: f32 = 26.0;
        let names = self.desk.names();
        widgets::describe(self.ui, slot, (title, self.object), || {
            let threads: Vec<_> = entries.iter().map(|entry| entry.1).collect();
            let list = if threads.is_empty() {
                "nobody".to_owned()
            } else {
                phrase::threads(self.desk.catalog(), &threads)
            };
            format!("{}{}, {title}: {list}", self.desk.shared.name_prefix, self.name())
        });
        let mut right = slot.right() - 3.0;
        for (index, &entry) in entries.iter().enumerate() {
            let width = widgets::chip_width(self.ui, names.initials(entry.1));
            let reserved = if index + 1 < entries.len() { COUNT_WIDTH } else { 0.0 };
            if index > 0 && right - width - reserved < slot.left() {
                let more = format!("+{}", entries.len() - index);
                self.ui.painter().text(
                    pos2(right, slot.center().y),
                    Align2::RIGHT_CENTER,
                    more,
                    theme::regular(11.0),
                    self.desk.palette.muted,
                );
                break;
            }
            self.chip(
                Rect::from_min_size(
                    pos2(right - width, slot.center().y - CHIP_HEIGHT / 2.0),
                    vec2(width, CHIP_HEIGHT),
                ),
                entry,
            );
            right -= width + 3.0;
        }
    }

    fn chip(&mut self, place: Rect, (asked, thread): Entry) {
        let (desk, ui) = (&mut *self.desk, self.ui);
        let id = self.glides.next_id(desk.catalog()[self.object].key, desk.catalog()[thread].key);
        let shown = Rect::from_min_size(
            self.rect.min + self.glides.towards(ui.ctx(), id, place.min - self.rect.min),
            place.size(),
        );
        // Chips pass over the slots that are painted after theirs.
        let painter = match shown == place {
            true => ui.painter().clone(),
            false => ui.painter().clone().with_layer_id(egui::LayerId::new(
                egui::Order::Middle,
                ui.scope_id().with("gliding"),
            )),
        };
        widgets::paint_chip(
            &painter,
            shown,
            desk.names().initials(thread),
            desk.color(thread),
            desk.palette,
        );
        let Some(asked) = asked.or_else(|| desk.session.cursor().next_of(desk.trace, thread))
        else {
            return;
        };
        let ring = match &desk.shared.drag {
            Some(drag) if drag.is_target(asked) => Some(desk.palette.race),
            Some(drag) => (drag.request == asked).then_some(desk.palette.accent),
            None => (desk.shared.selection == Some(asked)).then_some(desk.palette.accent),
        };
        if let Some(ring) = ring {
            painter.rect_stroke(
                shown.expand(1.0),
                CHIP_HEIGHT,
                Stroke::new(2.0, ring),
                StrokeKind::Outside,
            );
        }
        let reach = place.expand2(vec2(1.5, 6.0)).intersect(ui.clip_rect());
        if desk.shared.drag.is_some()
            && ui.ctx().pointer_latest_pos().is_some_and(|pointer| reach.contains(pointer))
        {
            desk.shared.drop_spot = Some(asked);
        }
        desk.attach(
            &ui.interact(place, ui.scope_id().with(id), Sense::CLICK | Sense::DRAG),
            asked,
            "Chip: ",
        );
    }
}
