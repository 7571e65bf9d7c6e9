//! The calling thread's place in a run. Every primitive reaches the controller through here.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
    sync::Arc,
};

use synscope_model::{Op, ThreadId};

use crate::{
    controller::{Controller, Seat},
    ledger::{Caller, Ledger},
};

thread_local! {
    static SEAT: RefCell<Option<Rc<Seat>>> = const { RefCell::new(None) };
    /// Has no destructor, so it can still be read in a signal handler or during `exit`.
    static THREAD: Cell<Option<ThreadId>> = const { Cell::new(None) };
}

/// Makes the calling thread one of a run's, for the length of `body`.
pub(crate) fn seated<T>(seat: &Rc<Seat>, body: impl FnOnce() -> T) -> T {
    THREAD.set(Some(seat.thread));
    SEAT.set(Some(seat.clone()));
    let result = body();
    SEAT.set(None);
    THREAD.set(None);
    result
}

pub(crate) fn current_thread() -> Option<ThreadId> {
    THREAD.get()
}

fn try_seat() -> Option<Rc<Seat>> {
    SEAT.try_with(|seat| seat.borrow().clone()).ok().flatten()
}

#[track_caller]
fn seat() -> Rc<Seat> {
    match try_seat() {
        Some(seat) => seat,
        None => panic!(
            "a Synscope operation was called outside `synscope::run`, or on a thread that \
             `synscope::thread` did not start"
        ),
    }
}

#[track_caller]
pub(crate) fn controller() -> Arc<Controller> {
    seat().controller.clone()
}

/// Reads or declares something without asking for a permit.
#[track_caller]
pub(crate) fn with_ledger<T>(act: impl FnOnce(&mut Ledger, ThreadId) -> T) -> T {
    seat().with_ledger(act)
}

pub(crate) fn try_with_ledger<T>(act: impl FnOnce(&mut Ledger, ThreadId) -> T) -> Option<T> {
    try_seat().map(|seat| seat.with_ledger(act))
}

/// Whether anyone may read the text of a value. Outside a run, that is not known yet.
pub(crate) fn keeps_values() -> bool {
    try_seat().is_none_or(|seat| seat.controller.keeps_values)
}

/// Asks for a permit, and returns once the operation has completed.
#[track_caller]
pub(crate) fn perform(caller: Caller, value: Option<String>, op: impl FnOnce(&mut Ledger) -> Op) {
    perform_with(caller, value, op, || ());
}

/// As `perform`, for an operation that never blocks. No other event comes between its completion
/// and `effect`, which must not run any of the user's code.
#[track_caller]
pub(crate) fn perform_with<T>(
    caller: Caller,
    value: Option<String>,
    op: impl FnOnce(&mut Ledger) -> Op,
    effect: impl FnOnce() -> T,
) -> T {
    match seat().perform(caller, value, op, effect) {
        Ok(result) => result,
        Err(misuse) => panic!("{misuse}"),
    }
}
