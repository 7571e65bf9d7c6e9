//! Catching a thread's panic together with its message and place.

use std::{
    any::Any,
    cell::RefCell,
    panic::{self, AssertUnwindSafe},
    sync::Once,
};

use synscope_model::{End, Place};

use crate::text::clipped;

thread_local! {
    static LAST_PLACE: RefCell<Option<Place>> = const { RefCell::new(None) };
}

/// Only a panic hook learns where a panic happened. This one goes on to the hook before it.
pub(crate) fn note_places() {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(|| {
        let previous = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            let place = info.location().map(|at| Place { file: at.file().into(), line: at.line() });
            let _ = LAST_PLACE.try_with(|last| last.replace(place));
            // A search meets the same panic thousands of times, and reports it itself.
            if !crate::context::is_searching() {
                previous(info);
            }
        }));
    });
}

pub(crate) fn take_place() -> Option<Place> {
    LAST_PLACE.take()
}

pub(crate) fn restore_place(place: Option<Place>) {
    LAST_PLACE.set(place);
}

/// Runs a thread's body, and says how it ended.
pub(crate) fn catch<T>(body: impl FnOnce() -> T) -> (std::thread::Result<T>, End) {
    let result = panic::catch_unwind(AssertUnwindSafe(body));
    let end = match &result {
        Ok(_) => End::Returned,
        Err(payload) => End::Panicked { message: message(&**payload), at: take_place() },
    };
    (result, end)
}

fn message(payload: &(dyn Any + Send)) -> String {
    let text = payload.downcast_ref::<&str>().copied();
    let text = text.or_else(|| payload.downcast_ref::<String>().map(String::as_str));
    clipped(text.unwrap_or("a value that is not text")).to_owned()
}
