//! The program's source, with every thread's current line.

mod code;
mod listing;

use std::{collections::HashMap, sync::Arc};

use egui::Ui;
use egui_material_icons::icons::ICON_CODE;
use listing::{Listing, ROW};
use synscope_model::{Asked, Life, Outcome, Place, ThreadId, phrase};

use crate::{
    session::ProgramCommand,
    store::sources,
    window::{
        view::PanelContext,
        widgets::{self, Follow, RowScroll},
    },
};

#[derive(Default)]
pub struct Source {
    files: HashMap<Arc<str>, Result<Vec<code::Line>, String>>,
    coloured_for: Option<egui::Theme>,
    read_for: Option<synscope_model::Target>,
    shown: Option<Arc<str>>,
    selection: Option<Asked>,
    /// The line to scroll to, as soon as its file can be shown.
    wanted: Option<Place>,
    scroll: RowScroll,
    /// The height of the panel in the last frame.
    height: f32,
    follow: Follow,
}

impl Source {
    /// The name of the file that is shown, without its folders.
    pub fn file_name(&self) -> Option<&str> {
        self.shown.as_deref()?.rsplit(['/', '\\']).next()
    }

    pub fn show(&mut self, ui: &mut Ui, context: &mut PanelContext<'_>) {
        let (catalog, palette) = (context.catalog(), context.palette);
        ui.painter().rect_filled(ui.max_rect(), 0.0, palette.canvas);
        let Some(target) = context.session.tree().target().filter(|_| context.session.is_trusted())
        else {
            return widgets::empty(
                ui,
                ICON_CODE,
                "No source file is read until you have agreed to run the trace's program.",
            );
        };
        if self.read_for.as_ref() != Some(target) {
            (self.read_for, self.files) = (Some(target.clone()), HashMap::new());
        }
        if self.coloured_for.replace(ui.ctx().theme()) != Some(ui.ctx().theme()) {
            self.files.clear();
        }
        // Another panel may just have taken some of the room, and hidden the current line.
        let resized = std::mem::replace(&mut self.height, ui.available_height()) != self.height;
        let selected = std::mem::replace(&mut self.selection, context.view_state.selection)
            != context.view_state.selection;
        let moved = self.follow.check(context);
        let focus = match moved {
            Some(widgets::Focus::Request(_)) => selected_place(context),
            _ if selected => selected_place(context),
            Some(widgets::Focus::Position) => current_place(context),
            None => current_place(context).filter(|_| resized),
        };
        if let Some(place) = focus.or(current_place(context).filter(|_| self.shown.is_none())) {
            (self.shown, self.wanted) = (Some(place.file.clone()), Some(place.clone()));
        }
        let mut names: Vec<_> = catalog
            .places()
            .iter()
            .map(|place| &place.file)
            .filter(|file| sources::may_have(target, file))
            .collect();
        names.sort_unstable();
        names.dedup();
        if names.len() > 1 {
            widgets::strip(ui, |ui| {
                widgets::choice(ui, "File", &mut self.shown, names.into_iter().cloned(), |file| {
                    file.to_string()
                })
            });
        }
        let Some(file) = self.shown.clone() else {
            return widgets::empty(
                ui,
                ICON_CODE,
                "The program's source appears here, with every thread's current line.",
            );
        };
        let Some(here) = context.session.source_for(&file) else {
            return ask_about(ui, context, &file);
        };
        let lines = match self.files.entry(here.into()).or_insert_with(|| {
            let lines = sources::read(context.session.environment(), target, here)
                .map_err(|error| format!("{error:#}"))?;
            Ok(code::colour(ui, palette, &file, &lines))
        }) {
            Ok(lines) => &*lines,
            Err(cause) => return widgets::empty(ui, ICON_CODE, &widgets::one_line(cause)),
        };

        let listing = Listing::new(ui, context, &file, lines);
        let rows = listing.rows(ui, context);
        let wanted = self.wanted.take().filter(|place| place.file == file);
        let wanted = wanted.and_then(|place| rows.iter().position(|row| row.number == place.line));
        if let Some(wanted) = wanted {
            // A line is easier to understand with the rest of its function around it.
            let in_view = f64::from(ui.available_height() / ROW);
            let (row, around) = (wanted as f64, (in_view / 4.0).floor());
            self.scroll.reveal(row - around..row + 1.0 + around, in_view);
        }
        self.scroll.list(ui, rows.len(), ROW, wanted, |ui, index, rect| {
            listing.show(ui, context, &rows[index], rect)
        });
    }
}

/// Stands in for a file that only the trace names. A stranger's trace can name any file.
fn ask_about(ui: &mut Ui, context: &mut PanelContext<'_>, file: &str) {
    widgets::padded(ui, |ui| {
        ui.label("The trace names this file as source, but the program itself has not:");
        ui.add(egui::Label::new(egui::RichText::new(phrase::shell_word(file)).monospace()).wrap());
        if ui.button("Show this file").clicked() {
            context.send(ProgramCommand::ApproveSource(file.to_owned()));
        }
    });
}

/// Where a thread has panicked or crashed, once the position has come that far.
fn failed_at<'a>(context: &PanelContext<'a>, thread: ThreadId) -> Option<&'a Place> {
    let has_crashed = matches!(context.trace.outcome(), Outcome::Crash(_))
        && context.position() == context.trace.len();
    let has_failed = has_crashed || context.state().life(thread) == Life::Panicked;
    context.trace.panic_place(thread).filter(|_| has_failed)
}

/// Where a thread has failed, or else where it waits.
fn place_of<'a>(context: &PanelContext<'a>, thread: ThreadId) -> Option<&'a Place> {
    failed_at(context, thread)
        .or_else(|| Some(&context.catalog()[context.state().request(thread)?.place]))
}

fn selected_place<'a>(context: &PanelContext<'a>) -> Option<&'a Place> {
    Some(&context.catalog()[context.trace.asked(context.view_state.selection?)?.place])
}

/// The line to show. It is the first of these that exists: the panic or crash that has just
/// happened, the request that gets the next permit, a request that is blocked on an object, the last event.
fn current_place<'a>(context: &PanelContext<'a>) -> Option<&'a Place> {
    let is_over = context.position() == context.trace.len();
    let just_panicked = |&thread: &ThreadId| {
        is_over
            || context.trace.last_step_of(thread, usize::MAX).map(|last| last.number())
                == Some(context.position())
    };
    if let Some(place) = context
        .trace
        .first_panic()
        .filter(just_panicked)
        .and_then(|thread| context.trace.panic_place(thread))
    {
        return Some(place);
    }
    if let Some(place) = context.trace.culprit().and_then(|culprit| failed_at(context, culprit.0))
        && is_over
    {
        return Some(place);
    }
    let next = context.session.next_thread().and_then(|thread| context.state().request(thread));
    let stuck = || {
        context
            .state()
            .waits()
            .map(|wait| wait.request)
            .find(|request| request.op.object().is_some())
    };
    let last = || context.trace.events()[..context.position()].last().map(|event| event.request());
    Some(&context.catalog()[next.or_else(stuck).or_else(last)?.place])
}
