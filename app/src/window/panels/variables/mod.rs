//! The globals, and each thread's call stack with its variables.

mod menu;
mod rows;

use std::collections::HashSet;

use egui::{FontId, Popup, PopupCloseBehavior, Rect, RichText, Role, Sense, Ui, WidgetInfo, pos2};
use egui_material_icons::icons::{
    ICON_CHEVRON_RIGHT, ICON_CIRCLE, ICON_CLOSE, ICON_DATA_OBJECT, ICON_EDIT, ICON_EXPAND_MORE,
    ICON_MORE_HORIZ,
};
use rows::{Content, Fold, Row};
use synscope_model::snapshot::{Path, Variable};

use crate::{
    palette::tint,
    session::{Activity, ValuesCommand},
    window::{
        theme,
        view::PanelContext,
        widgets::{self, RowScroll, values},
    },
};

const ROW: f32 = 21.0;
const INDENT: f32 = 11.0;
const ENDED: &str = "The program has ended. Step back to see its variables.";

#[derive(Default)]
pub struct Variables {
    scroll: RowScroll,
    flipped: HashSet<Fold>,
    operand: String,
}

impl Variables {
    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext<'_>) {
        let values = context.session.values();
        if !values.is_wanted() {
            context.send(ValuesCommand::Want);
        }
        watchpoints(ui, context);
        let (position, activity) = (context.position(), context.session.activity());
        let is_coming = !matches!(activity, Activity::Viewing(_) | Activity::Ended);
        // The last values stay, dimmed, until the next have come, so that a step does not flicker.
        let Some(snapshot) = values.latest().filter(|it| it.events == position || is_coming) else {
            let why = match activity {
                _ if values.is_unsupported => {
                    "Build the program with the current synscope crate to see its call stacks."
                }
                Activity::Viewing(_) => {
                    "Call stacks and variables appear here while the program runs."
                }
                Activity::Ended => ENDED,
                _ => "Call stacks and variables appear here when the program pauses.",
            };
            return widgets::empty(ui, ICON_DATA_OBJECT, why);
        };
        if snapshot.events != position {
            ui.multiply_opacity(0.45);
        } else if let Some(earlier) = values.earlier().filter(|it| it.events + 1 != position) {
            let text = format!("Changes are counted from event {}.", earlier.events);
            widgets::strip(ui, |ui| widgets::caption(ui, &text));
        }
        let rows = rows::of(context.trace, snapshot, &self.flipped);
        if rows.is_empty() && activity == Activity::Ended {
            return widgets::empty(ui, ICON_DATA_OBJECT, ENDED);
        }
        let Self { scroll, flipped, operand } = self;
        scroll.list(ui, rows.len(), ROW, None, |ui, index, rect| {
            if let Some(fold) = row(ui, context, &rows[index], (index, rect), operand)
                && !flipped.remove(&fold)
            {
                flipped.insert(fold);
            }
        });
    }
}

fn watchpoints(ui: &mut Ui, context: &mut PanelContext<'_>) {
    for watchpoint in &context.session.values().watchpoints {
        let text = format!("Stop when {}", values::describe_watchpoint(context.trace, watchpoint));
        widgets::strip(ui, |ui| {
            if widgets::icon_button(ui, ICON_CLOSE, &format!("Remove: {text}")) {
                context.send(ValuesCommand::ToggleWatchpoint(watchpoint.clone()));
            }
            ui.label(widgets::icon(ICON_CIRCLE).size(11.0).color(context.palette.danger));
            ui.add(egui::Label::new(RichText::new(&text).size(12.0)).truncate());
        });
    }
}

/// Returns the fold that the user has clicked.
fn row(
    ui: &mut Ui,
    context: &mut PanelContext<'_>,
    row: &Row<'_>,
    (index, rect): (usize, Rect),
    operand: &mut String,
) -> Option<Fold> {
    let (palette, name) = (context.palette, accessible_name(context, &row.content));
    let response = ui.interact(rect, ui.scope_id().with(index), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::TreeItem, true, &name));
    widgets::paint_row(ui, rect, false, response.hovered() || response.has_focus());
    let (x, y) = (rect.left() + 13.0 + INDENT * row.depth as f32, rect.center().y);
    if let Some((_, is_open)) = row.fold {
        let icon = if is_open { ICON_EXPAND_MORE } else { ICON_CHEVRON_RIGHT };
        widgets::paint_icon(ui.painter(), pos2(x, y), icon, 15.0, palette.muted);
    }
    let (x, right) = (x + 10.0, rect.right() - 10.0);
    let write = |ui: &Ui, x, text: &str, font, color| {
        widgets::fitted(ui, pos2(x, y), right, text, font, color)
    };
    match &row.content {
        Content::Globals => {
            write(ui, x, &name, theme::semibold(12.0), palette.text);
        }
        Content::Thread(thread, top) => {
            let x = widgets::chip_at(ui, context, pos2(x, y), *thread).right() + 6.0;
            let x = write(ui, x, &context.names()[*thread], theme::semibold(12.0), palette.text);
            if top.is_none() {
                write(ui, x + 8.0, "not in your code", theme::regular(11.0), palette.muted);
            }
        }
        Content::Frame(frame) => {
            let x = write(ui, x, &frame.function, theme::regular(12.0), palette.text);
            write(ui, x + 8.0, &frame.place.short(), theme::regular(11.0), palette.muted);
        }
        Content::Variable(path, variable) => {
            paint_variable(ui, context, path, variable, rect.with_min_x(x));
            let more = widgets::icon(ICON_MORE_HORIZ).size(14.0).color(palette.muted);
            let button = egui::Button::new(more).frame_when_inactive(false);
            let place = rect.with_min_x(right - 22.0).with_max_x(right).shrink(1.0);
            let button = widgets::small_button(ui, place, index, button)
                .accessible_name(format!("Pin or stop on {}", values::title(context.trace, path)));
            for popup in [Popup::menu(&button), Popup::context_menu(&response)] {
                (popup.close_behavior(PopupCloseBehavior::CloseOnClickOutside))
                    .show(|ui| menu::show(ui, context, path, operand));
            }
        }
    }
    let is_clicked = response.on_hover_text(widgets::one_line(&name)).clicked();
    row.fold.as_ref().filter(|_| is_clicked).map(|(fold, _)| fold.clone())
}

fn paint_variable(
    ui: &Ui,
    context: &PanelContext<'_>,
    path: &Path,
    variable: &Variable,
    rect: Rect,
) {
    let (palette, font) = (context.palette, FontId::monospace(11.0));
    let change = values::change(context.session.values(), path, variable);
    let right = rect.right() - if change.is_some() { 50.0 } else { 32.0 };
    let write = |x, text: &str, color| {
        widgets::fitted(ui, pos2(x, rect.center().y), right, text, font.clone(), color)
    };
    if change.is_some() {
        let band = rect.with_min_x(rect.left() - 3.0).with_max_x(rect.right() - 32.0).shrink(1.0);
        ui.painter().rect_filled(band, 3.0, tint(palette.race, 0.16));
        let mark = band.right_center() - egui::vec2(9.0, 0.0);
        widgets::paint_icon(ui.painter(), mark, ICON_EDIT, 12.0, palette.race);
    }
    let x = write(rect.left(), &format!("{} = ", variable.name), palette.muted);
    let x = write(x, &variable.text, palette.text);
    if let Some(change) = change.filter(|_| x + 30.0 < right) {
        write(x + 8.0, &change, palette.muted);
    }
}

fn accessible_name(context: &PanelContext<'_>, content: &Content<'_>) -> String {
    let values = context.session.values();
    match content {
        Content::Globals if values.shows_objects() => "Values of objects".to_owned(),
        Content::Globals => "Globals".to_owned(),
        Content::Thread(thread, _) => format!("Stack of {}", &context.names()[*thread]),
        Content::Frame(frame) => format!("Call of {} at {}", frame.function, frame.place.short()),
        Content::Variable(path, variable) => values::sentence(context, path, variable),
    }
}
