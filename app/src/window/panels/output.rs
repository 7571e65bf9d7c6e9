//! What the program has written by the position shown.

use egui::{Align2, FontId, Rect, Role, Sense, Ui, WidgetInfo, pos2};
use egui_material_icons::icons::{ICON_CONTENT_COPY, ICON_TERMINAL};
use synscope_model::{Asked, EventId};

use crate::{
    session::{Activity, OutputLine},
    window::{
        view::{PanelContext, ViewIntent},
        widgets::{self, RowScroll},
    },
};

const ROW: f32 = 21.0;
/// The room at the right for the button that copies the output.
const COPY_WIDTH: f32 = 46.0;

#[derive(Default)]
pub struct Output {
    scroll: RowScroll,
    lines_seen: usize,
}

impl Output {
    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext<'_>) {
        let (palette, output, panel) = (context.palette, context.session.output(), ui.max_rect());
        ui.painter().rect_filled(panel, 0.0, palette.canvas);
        let lines = output.map_or(&[][..], |output| output.up_to(context.position()));
        if lines.is_empty() {
            return widgets::empty(
                ui,
                ICON_TERMINAL,
                match context.session.activity() {
                    Activity::Viewing(_) => {
                        "A trace holds no output. It appears here when the program runs."
                    }
                    _ => {
                        "The program has written nothing by this event. Each line appears here with its step."
                    }
                },
            );
        }
        if output.is_some_and(crate::session::Output::is_cut) {
            widgets::strip(ui, |ui| {
                drop(ui.colored_label(
                    palette.race,
                    "The program wrote more than is kept. The rest was dropped.",
                ))
            });
        }
        let wanted = (std::mem::replace(&mut self.lines_seen, lines.len()) != lines.len())
            .then(|| lines.len() - 1);
        self.scroll.list(ui, lines.len(), ROW, wanted, |ui, index, rect| {
            row(ui, context, index, &lines[index], rect)
        });
        let corner = Rect::from_min_size(
            panel.right_top() + egui::vec2(-COPY_WIDTH, 3.0),
            egui::vec2(32.0, 26.0),
        );
        if widgets::icon_button(
            &mut ui.new_child(egui::UiBuilder::new().max_rect(corner)),
            ICON_CONTENT_COPY,
            "Copy the output",
        ) {
            ui.ctx().copy_text(lines.iter().flat_map(|line| [&line.text, "\n"]).collect());
        }
    }
}

fn row(ui: &Ui, context: &mut PanelContext<'_>, index: usize, line: &OutputLine, rect: Rect) {
    let (palette, y) = (context.palette, rect.center().y);
    let left = 14.0 + 6.6 * context.trace.len().to_string().len() as f32;

    let event =
        EventId::numbered(line.position).filter(|event| event.index() < context.trace.len());
    let response = ui.interact(rect, ui.scope_id().with(index), Sense::CLICK);
    response.widget_info(|| {
        WidgetInfo::labeled(
            Role::ListItem,
            true,
            format!("Output at event {}: {}", line.position, line.text),
        )
    });
    widgets::paint_row(
        ui,
        rect,
        event.is_some() && event.map(Asked::Completed) == context.view_state.selection,
        response.hovered(),
    );
    ui.painter().text(
        pos2(rect.left() + left, y),
        Align2::RIGHT_CENTER,
        line.position,
        FontId::monospace(11.0),
        palette.faint,
    );
    // During a spawn both the parent and the child run, so the writer of the line is not known.
    if let Some(step) =
        event.map(|event| context.trace[event]).filter(|step| step.op.spawned().is_none())
    {
        widgets::chip_at(ui, context, pos2(rect.left() + left + 8.0, y), step.thread);
    }
    let end = widgets::fitted(
        ui,
        pos2(rect.left() + left + 58.0, y),
        rect.right() - COPY_WIDTH,
        &line.text,
        FontId::monospace(12.0),
        palette.text,
    );
    let response = if end > rect.right() - COPY_WIDTH - 18.0 {
        response.on_hover_text(widgets::one_line(&line.text))
    } else {
        response
    };
    if let Some(event) = event.filter(|_| response.clicked()) {
        context.send(ViewIntent::Reveal(Asked::Completed(event)));
    }
}
