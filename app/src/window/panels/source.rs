//! The program's source, with every thread's current line.

use std::{collections::HashMap, sync::Arc};

use egui::{Align2, FontId, Rect, Role, Sense, Ui, WidgetInfo, pos2, vec2};
use egui_extras::syntax_highlighting::{CodeTheme, TokenType, highlight};
use egui_material_icons::icons::ICON_CODE;
use synscope_model::{Asked, Life, Place, ThreadId, Trigger};

use crate::{
    palette::{Palette, tint},
    session::BreakpointCommand,
    store::sources,
    window::{
        desk::Desk,
        widgets::{self, Follow, RowScroll},
    },
};

const ROW: f32 = 20.0;

#[derive(Default)]
pub struct Source {
    files: HashMap<Arc<str>, Result<Vec<String>, String>>,
    read_for: Option<synscope_model::Target>,
    shown: Option<Arc<str>>,
    selection: Option<Asked>,
    scroll: RowScroll,
    sideways: f32,
    follow: Follow,
}

impl Source {
    pub fn show(&mut self, ui: &mut Ui, desk: &mut Desk<'_>) {
        let (catalog, palette) = (desk.catalog(), desk.palette);
        ui.painter().rect_filled(ui.max_rect(), 0.0, palette.canvas);
        let Some(target) = desk.session.tree().target().filter(|_| desk.session.is_trusted())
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
        let selected =
            std::mem::replace(&mut self.selection, desk.shared.selection) != desk.shared.selection;
        let moved = self.follow.check(desk);
        let focus = match moved {
            Some(widgets::Focus::Request(_)) => selected_place(desk),
            _ if selected => selected_place(desk),
            Some(widgets::Focus::Position) => current_place(desk),
            None => None,
        };
        if let Some(place) = focus.or(current_place(desk).filter(|_| self.shown.is_none())) {
            self.shown = Some(place.file.clone());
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
        let lines =
            match self.files.entry(file.clone()).or_insert_with(|| {
                sources::read(target, &file).map_err(|error| format!("{error:#}"))
            }) {
                Ok(lines) => &*lines,
                Err(cause) => return widgets::empty(ui, ICON_CODE, &widgets::one_line(cause)),
            };

        let mut threads_at = HashMap::<u32, Vec<ThreadId>>::new();
        for &thread in desk.names().threads() {
            if let Some(place) = place_of(desk, thread).filter(|place| place.file == file) {
                threads_at.entry(place.line).or_default().push(thread);
            }
        }
        if ui.rect_contains_pointer(ui.max_rect()) {
            self.sideways = (self.sideways - ui.input(|input| input.smooth_scroll_delta().x))
                .clamp(0.0, 1500.0);
        }
        let listing = Listing {
            file: &file,
            threads_at,
            sideways: self.sideways,
            theme: code_theme(ui, palette),
        };
        let wanted = focus.map(|place| (place.line as usize).saturating_sub(1));
        self.scroll.list(ui, lines.len(), ROW, wanted, |ui, index, rect| {
            listing.line(ui, desk, index as u32 + 1, &lines[index], rect)
        });
    }
}

fn code_theme(ui: &Ui, palette: &Palette) -> CodeTheme {
    let mut theme = CodeTheme::from_style(ui.style());
    for (token, color) in [
        (TokenType::Comment, palette.faint),
        (TokenType::Function, palette.accent),
        (TokenType::Keyword, palette.future),
        (TokenType::Literal, palette.text),
        (TokenType::StringLiteral, palette.success),
        (TokenType::Punctuation, palette.muted),
    ] {
        theme.format_mut(token).color = color;
    }
    theme
}

/// Where a thread waits, or where it panicked.
fn place_of<'a>(desk: &Desk<'a>, thread: ThreadId) -> Option<&'a Place> {
    match desk.state().life(thread) {
        Life::Panicked => desk.trace.panic_place(thread),
        _ => Some(&desk.catalog()[desk.state().request(thread)?.place]),
    }
}

fn selected_place<'a>(desk: &Desk<'a>) -> Option<&'a Place> {
    Some(&desk.catalog()[desk.trace.asked(desk.shared.selection?)?.place])
}

/// Where a panic has just been; or the next permit goes; or a thread is stuck; or the last one ran.
fn current_place<'a>(desk: &Desk<'a>) -> Option<&'a Place> {
    let is_over = desk.position() == desk.trace.len();
    let just_panicked = |&thread: &ThreadId| {
        is_over
            || desk.trace.last_step_of(thread, usize::MAX).map(|last| last.number())
                == Some(desk.position())
    };
    if let Some(place) = desk
        .trace
        .first_panic()
        .filter(just_panicked)
        .and_then(|thread| desk.trace.panic_place(thread))
    {
        return Some(place);
    }
    let next = desk.session.next_thread().and_then(|thread| desk.state().request(thread));
    let stuck = || {
        desk.state().waits().map(|wait| wait.request).find(|request| request.op.object().is_some())
    };
    let last = || desk.trace.events()[..desk.position()].last().map(|event| event.request());
    Some(&desk.catalog()[next.or_else(stuck).or_else(last)?.place])
}

struct Listing<'a> {
    file: &'a str,
    threads_at: HashMap<u32, Vec<ThreadId>>,
    sideways: f32,
    theme: CodeTheme,
}

impl Listing<'_> {
    fn line(&self, ui: &Ui, desk: &mut Desk<'_>, number: u32, text: &str, rect: Rect) {
        const MOST_CHIPS: usize = 6;
        let (palette, y) = (desk.palette, rect.center().y);
        let is_here = |place: &Place| place.line == number && *place.file == *self.file;
        let threads = self.threads_at.get(&number).map_or(&[][..], Vec::as_slice);
        if let Some(&first) = threads
            .iter()
            .find(|&&thread| Some(thread) == desk.session.next_thread())
            .or(threads.first())
        {
            let panicked =
                threads.iter().any(|&thread| desk.state().life(thread) == Life::Panicked);
            let fill =
                if panicked { tint(palette.danger, 0.28) } else { tint(desk.color(first), 0.14) };
            ui.painter().rect_filled(rect, 0.0, fill);
        }
        if selected_place(desk).is_some_and(is_here) {
            ui.painter().rect_stroke(
                rect.shrink2(vec2(1.0, 0.0)),
                3.0,
                (1.0, palette.accent),
                egui::StrokeKind::Inside,
            );
        }

        let gutter = rect.with_max_x(rect.left() + 54.0);
        let trigger = Trigger::Line { file: self.file.to_owned(), line: number };
        let response = ui.interact(gutter, ui.scope_id().with(number), Sense::CLICK);
        response.widget_info(|| {
            WidgetInfo::labeled(Role::Button, true, format!("Breakpoint at line {number}"))
        });
        let breakpoints = &desk.session.tree().breakpoints;
        let breakpoint = breakpoints.iter().find(|known| known.trigger == trigger);
        widgets::paint_breakpoint(
            ui,
            pos2(gutter.left() + 11.0, y),
            breakpoint,
            response.hovered(),
        );
        if response.clicked() {
            desk.send(BreakpointCommand::Toggle(trigger));
        }
        ui.painter().text(
            pos2(gutter.right() - 8.0, y),
            Align2::RIGHT_CENTER,
            number,
            FontId::monospace(11.0),
            palette.faint,
        );

        let code = rect.with_min_x(gutter.right());
        let language = self.file.rsplit('.').next().unwrap_or_default();
        let galley =
            ui.painter().layout_job(highlight(ui.ctx(), ui.style(), &self.theme, text, language));
        let mut x = (code.left() - self.sideways + galley.size().x + 12.0)
            .min(code.right() - 16.0 - 32.0 * threads.len().min(MOST_CHIPS + 1) as f32);
        ui.painter_at(code).galley(
            pos2(code.left() - self.sideways, y - galley.size().y / 2.0),
            galley,
            palette.text,
        );
        for &thread in threads.iter().take(MOST_CHIPS) {
            x = widgets::chip_at(ui, desk, pos2(x, y), thread).right() + 3.0;
        }
        if threads.len() > MOST_CHIPS {
            ui.painter().text(
                pos2(x, y),
                Align2::LEFT_CENTER,
                format!("+{}", threads.len() - MOST_CHIPS),
                FontId::proportional(11.0),
                palette.muted,
            );
        }
        widgets::describe(ui, code, ("code", number), || match threads {
            [] => format!("Line {number}: {}", text.trim()),
            _ => format!(
                "Line {number}, with {}: {}",
                synscope_model::words::phrase::threads(desk.catalog(), threads),
                text.trim()
            ),
        });
    }
}
