//! What is wrong with a run although it may not have failed: data races and lock-order cycles.

use egui::{RichText, Ui};
use egui_material_icons::icons::{ICON_BOLT, ICON_VERIFIED_USER, ICON_WARNING};
use synscope_model::{
    Asked, Change, Hazard, HazardKind,
    words::{hazard, race},
};

use crate::{
    session::{Revision, RunsCommand},
    window::{
        desk::{Desk, Memo, ViewIntent},
        theme, widgets,
    },
};

const MOST_SHOWN: usize = 50;

#[derive(Default)]
pub struct Warnings {
    told: Memo<(Revision, usize), Vec<Told>>,
}

/// One warning in words, which take a seek each to work out.
struct Told {
    hazard: Hazard,
    parts: Vec<String>,
    /// The change that reverses two accesses, or why there is none.
    reversal: Option<Result<Change, String>>,
}

impl Told {
    fn of(desk: &Desk<'_>, found: &Hazard) -> Self {
        let reversal = match (&found.events[..], &desk.races) {
            (&[first, second], Some(races)) if found.kind != HazardKind::LockOrder => {
                let change = Change::new(first, Asked::Completed(second));
                Some(if races.allows(change) {
                    Ok(change)
                } else {
                    Err(race::why_not(desk.trace, change))
                })
            }
            _ => None,
        };
        let parts =
            found.events.iter().take(12).map(|&event| hazard::part(desk.trace, event)).collect();
        Self { hazard: found.clone(), parts, reversal }
    }
}

impl Warnings {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk<'_>) {
        let count = desk.hazards().count();
        if count == 0 && desk.trace.remarks().is_empty() {
            return widgets::empty(
                ui,
                ICON_VERIFIED_USER,
                "This run has no data race, and takes no locks in a cycle. Either would be listed here.",
            );
        }
        let all = || desk.hazards().take(MOST_SHOWN).map(|found| Told::of(desk, found)).collect();
        let told = self.told.get((desk.session.revision(), count), all);
        widgets::padded(ui, |ui| {
            for remark in desk.trace.remarks() {
                ui.label(widgets::one_line(&remark.text));
            }
            for (index, told) in told.iter().enumerate() {
                ui.push_id(index, |ui| entry(ui, desk, told));
            }
            if count > MOST_SHOWN {
                ui.weak(format!("… and {} more", count - MOST_SHOWN));
            }
        });
    }
}

fn entry(ui: &mut Ui, desk: &mut Desk<'_>, told: &Told) {
    let (icon, color) = match told.hazard.kind {
        HazardKind::DataRace => (ICON_BOLT, desk.palette.danger),
        HazardKind::NoCommonLock | HazardKind::LockOrder => (ICON_WARNING, desk.palette.race),
    };
    ui.horizontal_top(|ui| {
        ui.label(widgets::icon(icon).color(color)).accessible_name("Warning");
        let heading = widgets::one_line(&hazard::heading(desk.trace, &told.hazard));
        ui.add(egui::Label::new(RichText::new(heading).font(theme::semibold(12.5))).wrap());
    });
    for (&event, part) in told.hazard.events.iter().zip(&told.parts) {
        if ui.link(RichText::new(widgets::one_line(part)).size(12.0)).clicked() {
            desk.send(ViewIntent::Reveal(Asked::Completed(event)));
        }
    }
    match &told.reversal {
        Some(Ok(change)) if ui.button("Run them in the other order").clicked() => {
            desk.send(RunsCommand::Fork(vec![*change]))
        }
        Some(Err(why)) => {
            drop(ui.weak(widgets::one_line(&format!("One drag cannot reverse them: {why}"))))
        }
        _ => {}
    }
    ui.add_space(6.0);
}
