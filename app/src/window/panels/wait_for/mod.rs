//! Who waits for whom, and at which line.

mod graph;

use egui::{Rect, Sense, Ui, vec2};
use graph::{MOST_NODES, Node, awaited};
use synscope_model::{Wait, words::phrase};

use crate::{
    palette::tint,
    window::{
        theme,
        view::{PanelContext, ViewIntent},
        widgets::{self, RowScroll},
    },
};

const ROW: f32 = 36.0;

#[derive(Default)]
pub struct WaitFor {
    scroll: RowScroll,
}

impl WaitFor {
    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext<'_>) {
        let (state, palette) = (context.state(), context.palette);
        let mut waits: Vec<_> =
            context.names().threads().iter().filter_map(|&thread| state.wait(thread)).collect();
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
                let v = phrase::Dialect::of(context.catalog()).v;
                (format!("A cycle of {length}, unless another thread does {v}"), palette.race)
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
            .flat_map(|wait| [Node::Thread(wait.thread)].into_iter().chain(awaited(context, wait)))
        {
            if !nodes.contains(&node) {
                nodes.push(node);
            }
        }
        let room = ui.available_rect_before_wrap();
        if nodes.len() <= MOST_NODES && room.height() > 110.0 {
            let height = match nodes.len() {
                ..=2 => (room.height() - 3.0 * ROW).clamp(80.0, 130.0),
                _ => (room.height() - ROW).min(250.0),
            };
            let (_, area) =
                ui.allocate_space(vec2(room.width(), height - ui.spacing().item_spacing.y));
            graph::show(
                ui,
                context,
                area,
                &nodes,
                &drawn,
                if cycle.is_empty() { palette.faint } else { color },
            );
        }
        self.scroll.list(ui, waits.len(), ROW, None, |ui, index, rect| {
            row(ui, context, &waits[index], rect)
        });
    }
}

fn row(ui: &Ui, context: &mut PanelContext<'_>, wait: &Wait, rect: Rect) {
    let (palette, catalog) = (context.palette, context.catalog());
    let (waits, place) = (phrase::waits(catalog, wait), catalog[wait.request.place].short());
    let sentence = format!("{} {waits}, at {place}", &context.names()[wait.thread]);
    let response = ui.interact(rect, ui.scope_id().with(wait.thread), Sense::click());
    response.widget_info(|| egui::WidgetInfo::labeled(egui::Role::ListItem, true, &sentence));
    widgets::paint_row(ui, rect, false, response.hovered());
    ui.painter().hline(rect.x_range(), rect.top(), (1.0, tint(palette.border, 0.6)));
    let chip = widgets::chip_at(ui, context, rect.left_center() + vec2(9.0, 0.0), wait.thread);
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
        && let Some(asked) = context.session.cursor().next_of(context.trace, wait.thread)
    {
        context.send(ViewIntent::Reveal(asked));
    }
}
