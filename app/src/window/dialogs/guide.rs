//! The key to the diagram, and the first things to try.

use egui::{Rect, RichText, Ui, pos2, vec2};

use super::fields::title;
use crate::{
    diagram::{Mark, Pattern},
    palette::tint,
    window::{actions, theme, widgets},
};

pub fn show(ui: &mut Ui) {
    let palette = theme::palette(ui.ctx());

    title(
        ui,
        "How to read the window",
        "Each thread and each object has a line, and time runs down. What is dimmed has not happened yet.",
    );
    legend(ui);
    ui.separator();
    egui::Grid::new("keys").num_columns(4).spacing([14.0, 2.0]).show(ui, |ui| {
        use actions::*;
        for pair in [
            [STEP, STEP_BACK],
            [CONTINUE, REVERSE],
            [BREAKPOINT, RUN_TO],
            [NEXT_RACE, MOVE_AHEAD],
            [WHOLE_RUN, UNDO],
        ] {
            for action in pair {
                ui.label(
                    RichText::new(action.shortcut_text(ui.ctx())).monospace().color(palette.accent),
                );
                ui.label(action.label);
            }
            ui.end_row();
        }
    });
    ui.weak("Right-click an event or a lane's name for more. The menus list every shortcut.");
}

/// Each mark of the diagram, with its meaning.
fn legend(ui: &mut Ui) {
    let palette = theme::palette(ui.ctx());
    let color = palette.accent;
    let across = |cell: Rect, pattern| {
        let tip = cell.right_center();
        vec![
            Mark::Line {
                from: cell.left_center(),
                to: tip - vec2(8.0, 0.0),
                width: 1.5,
                color,
                pattern,
            },
            Mark::Triangle { corners: [tip, tip - vec2(8.0, 4.0), tip - vec2(8.0, -4.0)], color },
        ]
    };
    let bar =
        |cell: Rect, fill| Mark::fill(cell.shrink2(vec2(cell.width() / 2.0 - 5.0, 0.0)), 2.0, fill);
    let dotted = |cell: Rect| Mark::Line {
        from: cell.center_top(),
        to: cell.center_bottom(),
        width: 2.0,
        color,
        pattern: Pattern::Dotted,
    };
    let diamond = |cell: Rect| Mark::diamond(cell.center(), palette.race).into();
    let deciding = |cell: Rect| Mark::diamond(cell.center(), palette.danger).into();
    let key: [(&dyn Fn(Rect) -> Vec<Mark>, _); 7] = [
        (&|cell| across(cell, Pattern::Solid), "An operation that completes."),
        (
            &|cell| across(cell, Pattern::Dashed),
            "A request that is still blocked at the end of the run.",
        ),
        (
            &|cell| across(cell, Pattern::Dotted),
            "A request that is ready, where the run has not gone further yet.",
        ),
        (&|cell| vec![bar(cell, tint(color, 0.17)), dotted(cell)], "The thread is blocked."),
        (
            &|cell| vec![bar(cell, color)],
            "The thread of this colour holds the object, or is inside it.",
        ),
        (
            &diamond,
            "A race: another thread could have had this event. Drag that thread's later arrow onto it.",
        ),
        (&deciding, "A race that decides the failure: in the other order, the run does not fail."),
    ];
    for (marks, meaning) in key {
        let (_, row) = ui.allocate_space(vec2(ui.available_width(), 18.0));
        widgets::paint_marks(ui.painter(), marks(row.with_max_x(row.left() + 44.0)));
        widgets::fitted(
            ui,
            pos2(row.left() + 58.0, row.center().y),
            row.right(),
            meaning,
            theme::regular(13.0),
            palette.text,
        );
    }
}
