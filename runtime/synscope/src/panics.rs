//! Catching a thread's panic together with its message and place.

use std::{
    any::Any,
    cell::Cell,
    mem::ManuallyDrop,
    panic::{self, AssertUnwindSafe, PanicHookInfo},
    sync::Once,
};

use synscope_model::{Death, End, Place};

use crate::{
    context::{self, Context},
    text::clipped,
};

/// A thread's last two panics, the latest first, as their messages and places.
pub(crate) type Recent = [Option<(String, Option<Place>)>; 2];

thread_local! {
    /// It has no destructor, so that it can still be read during `exit`.
    static RECENT: Cell<ManuallyDrop<Recent>> = const { Cell::new(ManuallyDrop::new([None, None])) };
}

/// Returns what the calling thread had.
pub(crate) fn replace_recent(recent: Recent) -> Recent {
    ManuallyDrop::into_inner(RECENT.replace(ManuallyDrop::new(recent)))
}

/// Only a panic hook learns where a panic happened. This one goes on to the hook before it.
pub(crate) fn note_places() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if note(info) {
                previous(info);
            }
        }));
    });
}

/// Returns whether the panic is to be printed.
fn note(info: &PanicHookInfo<'_>) -> bool {
    /// What `std` says just before it aborts, when a drop panics while its thread unwinds.
    const ABORTING: &str = "panic in a destructor during cleanup";
    let text = message(info.payload());
    let [latest, before] = replace_recent(Recent::default());
    let context = context::current();
    if text.starts_with(ABORTING) {
        let original = ending(before.or(latest), Death::Signal(6));
        match context {
            Some(Context::Staged(stage)) => stage.last_words(original),
            _ => crate::os::tell(Death::Signal(6), original),
        }
        return true;
    }
    let place = info.location().map(|at| Place { file: at.file().into(), line: at.line() });
    replace_recent([Some((text, place)), latest]);
    // A search meets the same panic thousands of times, and reports it itself.
    let Some(Context::Staged(stage)) = context else { return true };
    stage.note_panic();
    false
}

/// The end of the calling thread, if its latest panic is what ends the process.
pub(crate) fn fatal(death: Death) -> Option<End> {
    let [latest, _] = replace_recent(Recent::default());
    ending(latest, death)
}

fn ending(panic: Option<(String, Option<Place>)>, death: Death) -> Option<End> {
    panic.map(|(message, at)| End::Panicked { message, at, death: Some(death) })
}

/// Runs a thread's body, and says how it ended.
pub(crate) fn catch<T>(body: impl FnOnce() -> T) -> (std::thread::Result<T>, End) {
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    let end = match &result {
        Ok(_) => End::Returned,
        Err(payload) => {
            let [latest, _] = replace_recent(Recent::default());
            End::Panicked {
                message: message(&**payload),
                at: latest.and_then(|latest| latest.1),
                death: None,
            }
        }
    };
    // A search that ends the run here unwinds the thread once more.
    let _ = panic::catch_unwind(context::wind_up);
    (result, end)
}

fn message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<&str>().copied();
    let text = text.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
    clipped(text.unwrap_or("a value that is not text")).to_owned()
}
