//! The panels, and what each of them remembers.

mod breakpoints;
mod check;
mod compare;
mod diagram;
mod events;
mod inspector;
mod objects;
mod output;
mod races;
mod runs;
mod search;
mod source;
mod threads;
mod timelines;
mod wait_for;
mod warnings;

pub use breakpoints::describe_trigger;
use egui::Ui;
pub use search::From as SearchFrom;
use serde::{Deserialize, Serialize};

use super::desk::Desk;

macro_rules! panels {
    ($($panel:ident, $title:literal, $field:ident: $state:ty;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum Panel {
            $($panel,)*
        }

        impl Panel {
            pub const ALL: &[Self] = &[$(Self::$panel,)*];

            pub fn title(self) -> &'static str {
                match self {
                    $(Self::$panel => $title,)*
                }
            }
        }

        #[derive(Default)]
        pub struct Panels {
            $(pub $field: $state,)*
        }

        impl Panels {
            pub fn show(&mut self, panel: Panel, ui: &mut Ui, desk: &mut Desk<'_>) {
                match panel {
                    $(Panel::$panel => self.$field.show(ui, desk),)*
                }
            }
        }
    };
}

panels! {
    Diagram, "Diagram", diagram: diagram::Diagram;
    Timelines, "Timelines", timelines: timelines::Timelines;
    Objects, "Objects", objects: objects::Objects;
    Threads, "Threads", threads: threads::Threads;
    WaitFor, "Wait-for graph", wait_for: wait_for::WaitFor;
    Inspector, "Inspector", inspector: inspector::Inspector;
    Warnings, "Warnings", warnings: warnings::Warnings;
    Events, "Events", events: events::Events;
    Source, "Source", source: source::Source;
    Output, "Output", output: output::Output;
    Races, "Races", races: races::Races;
    Search, "Search", search: search::Search;
    Check, "Check", check: check::Check;
    Runs, "Runs", runs: runs::Runs;
    Compare, "Compare", compare: compare::Compare;
    Breakpoints, "Breakpoints", breakpoints: breakpoints::Breakpoints;
}

impl Panels {
    pub fn zoom_time(&mut self, factor: f64) {
        self.diagram.zoom(factor);
        self.timelines.zoom(factor);
    }
}
