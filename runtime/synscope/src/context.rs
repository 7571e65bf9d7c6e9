//! The calling thread's place in a run. Every primitive reaches the controller through here.

use std::{
    cell::{Cell, RefCell},
    io,
    rc::Rc,
};

use synscope_model::{End, Op, ThreadId};

use crate::{
    controller::Seat,
    ledger::{Caller, Ledger},
    search::Stage,
};

/// A thread's body, which catches its own panic.
pub(crate) type Life = Box<dyn FnOnce() -> End + Send>;

#[derive(Clone)]
enum Context {
    /// A real thread.
    Seated(Rc<Seat>),
    /// One of a search's coroutines.
    Staged(Rc<Stage>),
}

thread_local! {
    static CONTEXT: RefCell<Option<Context>> = const { RefCell::new(None) };
    /// Has no destructor, so it can still be read in a signal handler or during `exit`.
    static THREAD: Cell<Option<ThreadId>> = const { Cell::new(None) };
}

fn within<T>(context: Context, body: impl FnOnce() -> T) -> T {
    CONTEXT.set(Some(context));
    let result = body();
    CONTEXT.set(None);
    result
}

/// Makes the calling thread one of a run's, for the length of `body`.
pub(crate) fn seated<T>(seat: &Rc<Seat>, body: impl FnOnce() -> T) -> T {
    THREAD.set(Some(seat.thread));
    let result = within(Context::Seated(seat.clone()), body);
    THREAD.set(None);
    result
}

/// Makes the calling thread's coroutines those of a run, for the length of `body`.
pub(crate) fn staged<T>(stage: &Rc<Stage>, body: impl FnOnce() -> T) -> T {
    within(Context::Staged(stage.clone()), body)
}

/// The calling thread, if it is a real one of a run.
pub(crate) fn current_thread() -> Option<ThreadId> {
    THREAD.get()
}

pub(crate) fn is_in_a_run() -> bool {
    try_context().is_some()
}

pub(crate) fn is_searching() -> bool {
    matches!(try_context(), Some(Context::Staged(_)))
}

#[inline]
fn try_context() -> Option<Context> {
    CONTEXT.try_with(|context| context.borrow().clone()).ok().flatten()
}

#[inline]
#[track_caller]
fn context() -> Context {
    match try_context() {
        Some(context) => context,
        None => panic!(
            "a Synscope operation was called outside `synscope::run`, or on a thread that \
             `synscope::thread` did not start"
        ),
    }
}

impl Context {
    fn with_ledger<T>(&self, act: impl FnOnce(&mut Ledger, ThreadId) -> T) -> T {
        match self {
            Self::Seated(seat) => seat.with_ledger(act),
            Self::Staged(stage) => stage.with_ledger(act),
        }
    }
}

/// Gives a declared thread something to run on. That is a system thread, except in a search.
#[track_caller]
pub(crate) fn host(
    thread: ThreadId,
    name: Option<&str>,
    life: Life,
) -> io::Result<Option<std::thread::JoinHandle<()>>> {
    match context() {
        Context::Seated(seat) => seat.controller.clone().host(thread, name, life).map(Some),
        Context::Staged(stage) => {
            stage.host(thread, life);
            Ok(None)
        }
    }
}

/// Lets other threads run, without asking for a permit.
pub(crate) fn give_way() {
    match try_context() {
        Some(Context::Staged(stage)) => stage.suspend(),
        _ => std::thread::yield_now(),
    }
}

/// Reads or declares something without asking for a permit.
#[track_caller]
pub(crate) fn with_ledger<T>(act: impl FnOnce(&mut Ledger, ThreadId) -> T) -> T {
    context().with_ledger(act)
}

pub(crate) fn try_with_ledger<T>(act: impl FnOnce(&mut Ledger, ThreadId) -> T) -> Option<T> {
    try_context().map(|context| context.with_ledger(act))
}

/// Whether anyone may read the text of a value. Outside a run, that is not known yet.
pub(crate) fn keeps_values() -> bool {
    try_context().is_none_or(|context| match context {
        Context::Seated(seat) => seat.controller.keeps_values,
        Context::Staged(stage) => stage.keeps_values,
    })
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
    let result = match context() {
        Context::Seated(seat) => seat.perform(caller, value, op, effect),
        Context::Staged(stage) => stage.perform(caller, value, op).map(|()| effect()),
    };
    match result {
        Ok(result) => result,
        Err(misuse) => panic!("{misuse}"),
    }
}
