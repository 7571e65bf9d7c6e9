//! The calling thread's place in a run. Every primitive reaches the controller through here.

use std::{
    cell::{Cell, RefCell},
    io,
    mem::ManuallyDrop,
    rc::Rc,
    time::Duration,
};

use synscope_model::{End, Op, ThreadId};

use crate::{
    ask::{Answer, Ask},
    caller::Caller,
    controller::Seat,
    ledger::Ledger,
    search::Stage,
    spin::Verdict,
};

/// A thread's body, which catches its own panic.
pub(crate) type Life = Box<dyn FnOnce() -> End + Send>;

#[derive(Clone)]
pub(crate) enum Context {
    /// A real thread.
    Seated(Rc<Seat>),
    /// One of a search's coroutines.
    Staged(Rc<Stage>),
}

// Neither has a destructor, so they can still be read during `exit`.
thread_local! {
    static CONTEXT: RefCell<ManuallyDrop<Option<Context>>> = const { RefCell::new(ManuallyDrop::new(None)) };
    /// This one can also be read in a signal handler.
    static THREAD: Cell<Option<ThreadId>> = const { Cell::new(None) };
}

/// Returns the context that the calling thread had.
pub(crate) fn replace(context: Option<Context>) -> Option<Context> {
    THREAD.set(match &context {
        Some(Context::Seated(seat)) => Some(seat.thread),
        _ => None,
    });
    ManuallyDrop::into_inner(CONTEXT.replace(ManuallyDrop::new(context)))
}

/// Makes the calling thread, or its coroutines, those of a run for the length of `body`.
pub(crate) fn within<T>(context: Context, body: impl FnOnce() -> T) -> T {
    let outer = replace(Some(context));
    let result = body();
    replace(outer);
    result
}

/// The calling thread, if it is a real one of a run.
pub(crate) fn current_thread() -> Option<ThreadId> {
    THREAD.get()
}

/// Whether it is within `run` or a search. A run that began by itself does not count.
pub(crate) fn is_in_a_run() -> bool {
    match current() {
        Some(Context::Seated(seat)) => seat.controller.began_by_itself.is_none(),
        other => other.is_some(),
    }
}

#[inline]
pub(crate) fn current() -> Option<Context> {
    CONTEXT.with_borrow(|context| Option::clone(context))
}

/// Begins a run with the calling thread as its main one, unless it has a run.
#[inline]
#[track_caller]
pub(crate) fn enter() {
    if CONTEXT.with_borrow(|context| context.is_none()) {
        crate::run::begin_implicitly(Caller::here());
    }
}

#[inline]
#[track_caller]
fn context() -> Context {
    match current() {
        Some(context) => context,
        None => panic!(
            "a Synscope operation was called outside `synscope::run`, or on a thread that \
             `synscope::thread` did not start. A program that is recorded must start all its \
             threads that way"
        ),
    }
}

impl Context {
    #[inline]
    fn with_ledger<T>(&self, act: impl FnOnce(&mut Ledger, ThreadId) -> T) -> T {
        match self {
            Self::Seated(seat) => seat.with_ledger(act),
            Self::Staged(stage) => stage.with_ledger(act),
        }
    }

    /// Whether threads run in parallel, by the clock.
    pub fn keeps_time(&self) -> bool {
        matches!(self, Self::Seated(seat) if seat.controller.keeps_time)
    }

    #[inline]
    fn attempt(
        &self,
        ask: &mut Ask<'_>,
        op: impl FnOnce(&mut Ledger) -> Option<Op>,
    ) -> Result<Attempt, String> {
        match self {
            Self::Seated(seat) => seat.attempt(ask, op),
            Self::Staged(stage) => stage.attempt(ask, op),
        }
    }
}

/// What became of a request.
pub(crate) enum Attempt {
    Answered(Answer),
    /// The thread's spin has to be brought to an end before this operation.
    Deferred {
        op: Option<Op>,
        first: Op,
        caller: Caller,
    },
}

impl Attempt {
    /// What is left to do after the ledger's screening. `Err` holds the operation to ask for.
    #[inline]
    pub fn after(verdict: Verdict, op: Option<Op>) -> Result<Self, Op> {
        match (verdict, op) {
            (Verdict::Ask, Some(op)) => Err(op),
            (Verdict::Ask, None) => Ok(Self::Answered(Answer::default())),
            (Verdict::Again(answer), _) => Ok(Self::Answered(answer)),
            (Verdict::First(first, caller), op) => Ok(Self::Deferred { op, first, caller }),
        }
    }
}

/// Gives a declared thread something to run on. That is a system thread, except in a search.
#[track_caller]
pub(crate) fn host(
    thread: ThreadId,
    builder: impl FnOnce() -> std::thread::Builder,
    life: Life,
) -> io::Result<Option<std::thread::JoinHandle<()>>> {
    match context() {
        Context::Seated(seat) => seat.controller.clone().host(thread, builder(), life).map(Some),
        Context::Staged(stage) => {
            stage.host(thread, life);
            Ok(None)
        }
    }
}

/// Lets other threads run, without asking for a permit.
pub(crate) fn give_way() {
    match current() {
        Some(Context::Staged(stage)) => stage.suspend(),
        _ => std::thread::yield_now(),
    }
}

/// Takes a lock of `std` that the model has just given to the calling thread. It can still be
/// held: by a thread that a search is unwinding, or by one of another run.
#[inline]
pub(crate) fn claim<G>(mut try_lock: impl FnMut() -> std::sync::TryLockResult<G>) -> G {
    loop {
        match try_lock() {
            Ok(guard) => return guard,
            Err(std::sync::TryLockError::Poisoned(poisoned)) => return poisoned.into_inner(),
            Err(std::sync::TryLockError::WouldBlock) => give_way(),
        }
    }
}

/// Sleeps where time is real. In a replay or a search it takes none.
#[track_caller]
pub(crate) fn rest(caller: Caller, duration: Duration) {
    let context = context();
    if context.keeps_time() {
        if duration.is_zero() { std::thread::yield_now() } else { std::thread::sleep(duration) }
    } else if context.with_ledger(Ledger::rest) {
        poll(caller);
    }
}

/// The calling thread seems to wait for memory that no event tells of. Lets the others write it.
pub(crate) fn poll(caller: Caller) {
    match context() {
        Context::Seated(seat) if seat.may_poll() => std::thread::sleep(Duration::from_millis(1)),
        context => {
            let op = context.with_ledger(|ledger, thread| ledger.giving_way(thread));
            perform(Ask::at(caller), |_| op);
        }
    }
}

/// Whether the calling thread is unwinding. `std` cannot tell one coroutine's panic from another's.
pub(crate) fn is_panicking() -> bool {
    std::thread::panicking()
        && match current() {
            Some(Context::Staged(stage)) => stage.is_unwinding(),
            _ => true,
        }
}

/// Whether a guard that is dropped now poisons its lock. Unwinding after a run's end does not.
pub(crate) fn poisons() -> bool {
    is_panicking() && try_with_ledger(|ledger, _| ledger.is_frozen) != Some(true)
}

/// Reads or declares something without asking for a permit.
#[inline]
#[track_caller]
pub(crate) fn with_ledger<T>(act: impl FnOnce(&mut Ledger, ThreadId) -> T) -> T {
    context().with_ledger(act)
}

pub(crate) fn try_with_ledger<T>(act: impl FnOnce(&mut Ledger, ThreadId) -> T) -> Option<T> {
    current().map(|context| context.with_ledger(act))
}

/// The calling thread.
#[track_caller]
pub(crate) fn me() -> ThreadId {
    THREAD.get().unwrap_or_else(|| with_ledger(|_, thread| thread))
}

/// Whether anyone may read the text of a value. Outside a run, that is not known yet.
pub(crate) fn keeps_values() -> bool {
    CONTEXT.with_borrow(|context| match &**context {
        Some(Context::Seated(seat)) => seat.controller.keeps_values,
        Some(Context::Staged(stage)) => stage.keeps_values,
        None => true,
    })
}

/// Asks for a permit, and returns once the operation has completed.
#[inline]
#[track_caller]
pub(crate) fn perform(ask: Ask<'_>, op: impl FnOnce(&mut Ledger) -> Op) -> Answer {
    match try_perform(ask, |ledger| Some(op(ledger))) {
        Ok(answer) => answer,
        Err(misuse) => panic!("{misuse}"),
    }
}

/// As `perform`, but a misuse is an error. With no operation it only ends the thread's spin.
#[inline]
#[track_caller]
pub(crate) fn try_perform(
    mut ask: Ask<'_>,
    op: impl FnOnce(&mut Ledger) -> Option<Op>,
) -> Result<Answer, String> {
    let context = context();
    let mut attempt = context.attempt(&mut ask, op)?;
    loop {
        match attempt {
            Attempt::Answered(answer) => return Ok(answer),
            Attempt::Deferred { op, first, caller } => {
                attempt = context.after_spin(first, caller, &mut ask, op)?
            }
        }
    }
}

impl Context {
    #[cold]
    fn after_spin(
        &self,
        first: Op,
        caller: Caller,
        ask: &mut Ask<'_>,
        op: Option<Op>,
    ) -> Result<Attempt, String> {
        self.attempt(&mut Ask::at(caller), |_| Some(first))?;
        self.attempt(ask, |_| op)
    }
}

/// The calling thread's body is over. If it left a loop that was taken for a spin, that is an event.
pub(crate) fn wind_up() {
    let _ = try_perform(Ask::at(Caller::here()), |_| None);
}
