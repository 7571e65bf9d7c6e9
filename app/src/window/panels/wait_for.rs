//! Who waits for whom, and at which line.

use std::f32::consts::TAU;

use egui::{Align2, Color32, Pos2, Rect, Sense, Stroke, Ui, Vec2, vec2};
use synscope_model::{Obstacle, ThreadId, Wait, words::phrase};

use crate::{
    palette::tint,
    window::{
        desk::{Desk, ViewIntent},
        theme,
        widgets::{self, CHIP_HEIGHT, RowScroll},
    },
};

/// More than this many cannot be read in a graph; the list still has them all.
const MOST_NODES: usize = 9;
const ROW: f32 = 36.0;

#[derive(Default)]
pub struct WaitFor {
    scroll: RowScroll,
}

#[derive(Clone, PartialEq)]
enum Node {
    Thread(ThreadId),
    /// Something that nobody holds, such as a signal.
    Supply(String),
}

impl WaitFor {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk<'_>) {
        let (state, palette) = (desk.state(), desk.palette);
        let mut waits: Vec<_> =
            desk.names().threads().iter().filter_map(|&thread| state.wait(thread)).collect();
        if waits.is_empty() {
            return widgets::empty(
                ui,
                egui_material_icons::icons::ICON_HUB,
                "No thread is blocked here. When one is, this shows whom it waits for, and any cycle.",
            );
        }
        let cycle = state.wait_cycle().unwrap_or_default();
        waits.sort_by_key(|wait| wait.request.op.object().is_none());
        let (headline, color) = match (state.is_deadlocked(), cycle.len()) {
            (true, 0) => ("Deadlock: no thread can go on".to_owned(), palette.danger),
            (true, 1) => ("Deadlock: a thread waits for itself".to_owned(), palette.danger),
            (true, length) => (
                format!("Deadlock: a cycle of {}", phrase::count(length, "thread")),
                palette.danger,
            ),
            (false, 0) => {
                (format!("{} blocked", phrase::count(waits.len(), "thread")), palette.muted)
            }
            (false, length) => {
                (format!("A cycle of {length}, unless another thread does a V"), palette.race)
            }
        };
        widgets::strip(ui, |ui| {
            drop(
                ui.add(
                    egui::Label::new(
                        egui::RichText::new(headline).font(theme::semibold(12.5)).color(color),
                    )
                    .truncate(),
                ),
            )
        });

        let drawn: Vec<_> = match cycle.len() {
            0 => waits.iter().collect(),
            _ => cycle
                .iter()
                .filter_map(|&thread| waits.iter().find(|wait| wait.thread == thread))
                .take(MOST_NODES + 1)
                .collect(),
        };
        let mut nodes: Vec<_> =
            cycle.iter().take(MOST_NODES + 1).map(|&thread| Node::Thread(thread)).collect();
        for node in drawn
            .iter()
            .take(MOST_NODES + 1)
            .flat_map(|wait| [Node::Thread(wait.thread)].into_iter().chain(awaited(desk, wait)))
        {
            if !nodes.contains(&node) {
                nodes.push(node);
            }
        }
        let room = ui.available_rect_before_wrap();
        if nodes.len() <= MOST_NODES && room.height() > 110.0 {
            let height = (room.height() - ROW).min(if nodes.len() <= 2 { 130.0 } else { 250.0 });
            let (_, area) =
                ui.allocate_space(vec2(room.width(), height - ui.spacing().item_spacing.y));
            graph(
                ui,
                desk,
                area,
                &nodes,
                &drawn,
                if cycle.is_empty() { palette.faint } else { color },
            );
        }
        self.scroll
            .list(ui, waits.len(), ROW, None, |ui, index, rect| row(ui, desk, &waits[index], rect));
    }
}

fn awaited(desk: &Desk<'_>, wait: &Wait) -> Vec<Node> {
    let on = phrase::blocked_on(desk.catalog(), wait);
    let supply = |what: &str| vec![Node::Supply(format!("{what} {on}"))];
    match wait.obstacle {
        _ if !wait.holders.is_empty() => {
            wait.holders.iter().take(MOST_NODES).map(|&holder| Node::Thread(holder)).collect()
        }
        Obstacle::NoSignal(condition) => {
            vec![Node::Supply(format!("signal {}", &desk.names()[condition]))]
        }
        Obstacle::AlreadyOne => supply("P"),
        Obstacle::NotNotified(_) => supply("notify"),
        Obstacle::Latecomers => supply("arrive at"),
        Obstacle::NoToken => vec![Node::Supply("unpark".to_owned())],
        Obstacle::Full | Obstacle::NotAccepting => supply("receive from"),
        Obstacle::Empty => supply("send to"),
        Obstacle::NoChange => supply("write"),
        _ => supply("V"),
    }
}

fn graph(ui: &Ui, desk: &Desk<'_>, area: Rect, nodes: &[Node], waits: &[&Wait], color: Color32) {
    let (painter, palette, small) = (ui.painter(), desk.palette, theme::regular(10.5));
    let radii = vec2((area.width() / 2.0 - 44.0).min(150.0), area.height() / 2.0 - 26.0);
    let first_angle = if nodes.len() == 2 { TAU / 2.0 } else { -TAU / 4.0 };
    let direction =
        |index: usize| Vec2::angled(first_angle + TAU * index as f32 / nodes.len() as f32);
    let place = |index: usize| {
        area.center() + direction(index) * radii * if nodes.len() == 1 { 0.0 } else { 1.0 }
    };
    let index_of = |node: &Node| nodes.iter().position(|known| known == node);
    let backed = |at: Pos2, text: &str, color| {
        let galley = painter.layout_no_wrap(
            widgets::short_name(ui, text, 104.0, &small),
            small.clone(),
            color,
        );
        let rect = Align2::CENTER_CENTER.anchor_size(at, galley.size());
        let rect = rect.translate(vec2(
            (area.left() + 3.0 - rect.left()).max(0.0)
                + (area.right() - 3.0 - rect.right()).min(0.0),
            0.0,
        ));
        painter.rect_filled(rect.expand2(vec2(2.0, 0.0)), 3.0, palette.panel);
        painter.galley(rect.min, galley, color);
        rect
    };

    // The list below names the file. Here it is left out if it is long and the same for all.
    let file_of = |wait: &&Wait| &desk.catalog()[wait.request.place].file;
    let in_one_file = waits.iter().all(|wait| file_of(wait) == file_of(&waits[0]));
    let place_of = |request: synscope_model::Request| match &desk.catalog()[request.place] {
        place if in_one_file && place.short().len() > 13 => format!("line {}", place.line),
        place => place.short(),
    };

    let mut labels = Vec::new();
    for wait in waits {
        let Some(from) = index_of(&Node::Thread(wait.thread)) else { continue };
        let what = if wait.request.op.object().is_some() {
            phrase::operand(desk.catalog(), wait.request.op)
        } else {
            "join"
        };
        for to in awaited(desk, wait).iter().filter_map(index_of) {
            if from == to {
                painter.circle_stroke(place(from) + vec2(0.0, 19.0), 14.0, Stroke::new(1.6, color));
                labels.push((place(from) + vec2(0.0, 42.0), what));
                continue;
            }
            let along = (place(to) - place(from)).normalized();
            // Two threads that wait for each other get an arrow on either side.
            let aside = along.rot90() * if nodes.len() == 2 { 8.0 } else { 0.0 };
            let (start, tip) =
                (place(from) + along * 19.0 + aside, place(to) - along * 19.0 + aside);
            painter.line_segment([start, tip - along * 6.0], Stroke::new(1.6, color));
            painter.add(egui::Shape::convex_polygon(
                vec![
                    tip,
                    tip - along * 9.0 + along.rot90() * 4.5,
                    tip - along * 9.0 - along.rot90() * 4.5,
                ],
                color,
                Stroke::NONE,
            ));
            if let Node::Thread(_) = nodes[to] {
                let is_level = along.y.abs() < 0.3;
                labels.push((
                    start.lerp(tip, 0.5) + if is_level { along.rot90() * 10.0 } else { Vec2::ZERO },
                    what,
                ));
            }
        }
    }
    for (at, text) in labels {
        backed(at, text, palette.text);
    }
    for (index, node) in nodes.iter().enumerate() {
        match node {
            Node::Supply(text) => drop(painter.rect_stroke(
                backed(place(index), text, palette.text).expand(3.0),
                4.0,
                (1.0, palette.faint),
                egui::StrokeKind::Outside,
            )),
            Node::Thread(thread) => {
                let initials = desk.names().initials(*thread);
                let chip = Rect::from_center_size(
                    place(index),
                    vec2(widgets::chip_width(ui, initials), CHIP_HEIGHT),
                );
                widgets::paint_chip(painter, chip, initials, desk.color(*thread), palette);
                if let Some(request) = desk.state().request(*thread) {
                    let outward = if direction(index).y > 0.1 { 18.0 } else { -18.0 };
                    backed(
                        place(index) + vec2(direction(index).x * 14.0, outward),
                        &place_of(request),
                        palette.muted,
                    );
                }
            }
        }
    }
}

fn row(ui: &Ui, desk: &mut Desk<'_>, wait: &Wait, rect: Rect) {
    let (palette, catalog) = (desk.palette, desk.catalog());
    let (waits, place) = (phrase::waits(catalog, wait), catalog[wait.request.place].short());
    let sentence = format!("{} {waits}, at {place}", &desk.names()[wait.thread]);
    let response = ui.interact(rect, ui.scope_id().with(wait.thread), Sense::click());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ListItem, true, &sentence));
    widgets::paint_row(ui, rect, false, response.hovered());
    ui.painter().hline(rect.x_range(), rect.top(), (1.0, tint(palette.border, 0.6)));
    let chip = widgets::chip_at(ui, desk, rect.left_center() + vec2(9.0, 0.0), wait.thread);
    let (first, rest) = waits
        .split_once(", ")
        .map_or((&*waits, place.clone()), |(first, rest)| (first, format!("{rest} · {place}")));
    widgets::fitted(
        ui,
        chip.right_center() + vec2(7.0, -7.0),
        rect.right() - 10.0,
        first,
        theme::regular(12.0),
        palette.text,
    );
    widgets::fitted(
        ui,
        chip.right_center() + vec2(7.0, 8.0),
        rect.right() - 10.0,
        &rest,
        theme::regular(11.0),
        palette.muted,
    );
    if response.on_hover_text(widgets::one_line(&sentence)).clicked()
        && let Some(asked) = desk.session.cursor().next_of(desk.trace, wait.thread)
    {
        desk.send(ViewIntent::Reveal(asked));
    }
}
