//! The wait-for graph, with its nodes on an ellipse.

use std::f32::consts::TAU;

use egui::{Align2, Color32, Painter, Pos2, Rect, Stroke, Ui, Vec2, vec2};
use synscope_model::{Obstacle, Request, ThreadId, Wait, words::phrase};

use crate::window::{
    theme,
    view::PanelContext,
    widgets::{self, CHIP_HEIGHT},
};

/// More than this many cannot be read in a graph; the list still has them all.
pub const MOST_NODES: usize = 9;
#[derive(Clone, PartialEq)]
pub enum Node {
    Thread(ThreadId),
    /// Something that nobody holds, such as a signal.
    Supply(String),
}

/// The nodes that a blocked thread waits for.
pub fn awaited(context: &PanelContext<'_>, wait: &Wait) -> Vec<Node> {
    let on = phrase::blocked_on(context.catalog(), wait);
    let supply = |what: &str| vec![Node::Supply(format!("{what} {on}"))];
    let dialect = phrase::Dialect::of(context.catalog());
    let ending = wait.request.op.object().and_then(|end| context.catalog().thread_ending_at(end));
    match wait.obstacle {
        _ if let Some(joined) = ending.and_then(|name| context.names().thread_named(name)) => {
            vec![Node::Thread(joined)]
        }
        _ if !wait.holders.is_empty() => {
            wait.holders.iter().take(MOST_NODES).map(|&holder| Node::Thread(holder)).collect()
        }
        Obstacle::NoSignal(condition) => {
            vec![Node::Supply(format!("signal {}", &context.names()[condition]))]
        }
        Obstacle::AlreadyOne => supply(dialect.p),
        Obstacle::NotNotified(condvar) => {
            supply(phrase::Dialect::of_condvar(context.catalog(), condvar).wake_one.name)
        }
        Obstacle::Awaits(awaited) => supply(awaited.supplier_name()),
        Obstacle::Latecomers => supply("arrive at"),
        Obstacle::NoToken => vec![Node::Supply("unpark".to_owned())],
        Obstacle::Full | Obstacle::NotAccepting => supply("receive from"),
        Obstacle::Empty => supply("send to"),
        Obstacle::NoChange => supply("write"),
        Obstacle::NoPermit
        | Obstacle::HeldBy(_)
        | Obstacle::StillAlive(_)
        | Obstacle::Readers
        | Obstacle::WriterAhead(_)
        | Obstacle::NoReply(_) => supply(dialect.v),
    }
}

pub fn show(
    ui: &Ui,
    context: &PanelContext<'_>,
    area: Rect,
    nodes: &[Node],
    waits: &[&Wait],
    color: Color32,
) {
    let (painter, palette) = (ui.painter(), context.palette);
    let sizes: Vec<_> = nodes.iter().map(|node| size_of(ui, context, node)).collect();
    let first_angle = if nodes.len() == 2 { TAU / 2.0 } else { -TAU / 4.0 };
    let direction =
        |index: usize| Vec2::angled(first_angle + TAU * index as f32 / nodes.len() as f32);
    // Each node has an ellipse of its own, which keeps the whole node inside the area.
    let place = |index: usize| {
        let across = (area.width() - sizes[index].x.max(60.0)) / 2.0 - 10.0;
        let radii = vec2(across.clamp(0.0, 150.0), area.height() / 2.0 - 26.0);
        area.center() + direction(index) * radii * if nodes.len() == 1 { 0.0 } else { 1.0 }
    };
    let index_of = |node: &Node| nodes.iter().position(|known| known == node);
    let backed = |at, text: &str, color| label(ui, area, at, text, color);

    let mut labels = Vec::new();
    for wait in waits {
        let Some(from) = index_of(&Node::Thread(wait.thread)) else { continue };
        let what = if wait.request.op.object().is_some() {
            phrase::operand(context.catalog(), wait.request.op)
        } else {
            "join"
        };
        for to in awaited(context, wait).iter().filter_map(index_of) {
            if from == to {
                painter.circle_stroke(place(from) + vec2(0.0, 19.0), 14.0, Stroke::new(1.6, color));
                labels.push((place(from) + vec2(0.0, 42.0), what));
                continue;
            }
            let along = (place(to) - place(from)).normalized();
            // Two threads that wait for each other get an arrow on either side.
            let aside = along.rot90() * if nodes.len() == 2 { 8.0 } else { 0.0 };
            let to_edge =
                |node: usize| ((sizes[node] / 2.0 + Vec2::splat(4.0)) / along.abs()).min_elem();
            let (start, tip) = (
                place(from) + along * to_edge(from) + aside,
                place(to) - along * to_edge(to) + aside,
            );
            arrow(painter, start, tip, along, color);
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
            Node::Supply(text) => {
                let rect = Rect::from_center_size(place(index), sizes[index]);
                painter.rect(
                    rect,
                    4.0,
                    palette.card,
                    (1.0, palette.faint),
                    egui::StrokeKind::Inside,
                );
                let text = supply_text(ui, text);
                painter.galley(rect.center() - text.rect.center().to_vec2(), text, palette.text);
            }
            Node::Thread(thread) => {
                let initials = context.names().initials(*thread);
                let chip = Rect::from_center_size(place(index), sizes[index]);
                widgets::paint_chip(painter, chip, initials, context.color(*thread), palette);
                if let Some(request) = context.state().request(*thread) {
                    let outward = if direction(index).y > 0.1 { 18.0 } else { -18.0 };
                    backed(
                        place(index) + vec2(direction(index).x * 14.0, outward),
                        &place_text(context, waits, request),
                        palette.muted,
                    );
                }
            }
        }
    }
}

fn size_of(ui: &Ui, context: &PanelContext<'_>, node: &Node) -> Vec2 {
    match node {
        Node::Thread(thread) => {
            vec2(widgets::chip_width(ui, context.names().initials(*thread)), CHIP_HEIGHT)
        }
        Node::Supply(text) => supply_text(ui, text).size() + vec2(14.0, 8.0),
    }
}

fn supply_text(ui: &Ui, text: &str) -> std::sync::Arc<egui::Galley> {
    let (text, font) = (widgets::one_line(text), theme::regular(10.5));
    let mut job = egui::text::LayoutJob::simple(text, font, Color32::PLACEHOLDER, 120.0);
    (job.halign, job.wrap.max_rows) = (egui::Align::Center, 2);
    ui.painter().layout_job(job)
}

/// Paints text on a background that hides the arrows, inside `area`. Returns where the text is.
fn label(ui: &Ui, area: Rect, at: Pos2, text: &str, color: Color32) -> Rect {
    let (painter, palette, small) = (ui.painter(), theme::palette(ui.ctx()), theme::regular(10.5));
    let galley =
        painter.layout_no_wrap(widgets::short_name(ui, text, 104.0, &small), small.clone(), color);
    let rect = Align2::CENTER_CENTER.anchor_size(at, galley.size());
    let rect = rect.translate(vec2(
        (area.left() + 3.0 - rect.left()).max(0.0) + (area.right() - 3.0 - rect.right()).min(0.0),
        0.0,
    ));
    painter.rect_filled(rect.expand2(vec2(2.0, 0.0)), 3.0, palette.panel);
    painter.galley(rect.min, galley, color);
    rect
}

/// `along` is the direction from `start` to `tip`, with length 1.
fn arrow(painter: &Painter, start: Pos2, tip: Pos2, along: Vec2, color: Color32) {
    painter.line_segment([start, tip - along * 6.0], Stroke::new(1.6, color));
    painter.add(egui::Shape::convex_polygon(
        vec![tip, tip - along * 9.0 + along.rot90() * 4.5, tip - along * 9.0 - along.rot90() * 4.5],
        color,
        Stroke::NONE,
    ));
}

/// Where a thread waits. The list below the graph names the file, so the graph leaves the file out
/// if its name is long and all the threads wait in the same file.
fn place_text(context: &PanelContext<'_>, waits: &[&Wait], request: Request) -> String {
    let file_of = |wait: &&Wait| &context.catalog()[wait.request.place].file;
    let in_one_file = waits.iter().all(|wait| file_of(wait) == file_of(&waits[0]));
    match &context.catalog()[request.place] {
        place if in_one_file && place.short().len() > 13 => format!("line {}", place.line),
        place => place.short(),
    }
}
