//! The calling thread's place in a run. Every primitive reaches its host through here.

use std::{fmt::Debug, io, rc::Rc, time::Duration};

use synscope_model::{End, Op, ThreadId, Way, mutation::Mutation};

use super::{
    coroutines::{self, CoroutineState},
    threads::{self, ControlledThread},
};
use crate::rt::{
    Answer, Ask, Attempt, Body, Caller, Execution, Launch, Requester,
    execution::mutant::MUTATION,
    panics,
    stall::Stall,
    stand_in_orders,
    text::{compares_values, debug_text},
};

#[derive(Clone)]
pub(crate) enum Context {
    /// A system thread.
    Thread(Rc<ControlledThread>),
    /// One of a search's coroutines.
    Coroutine(Rc<CoroutineState>),
}

/// Whether the calling thread is within `run` or a search. An implicit run does not count.
pub(crate) fn is_in_a_run() -> bool {
    match current() {
        Some(Context::Thread(own)) => own.controller.implicit_start.is_none(),
        other => other.is_some(),
    }
}

/// A thread of an implicit run may start a search, and is then that search's coroutines.
#[inline(always)]
pub(crate) fn current() -> Option<Context> {
    coroutines::current()
        .map(Context::Coroutine)
        .or_else(|| threads::current().map(Context::Thread))
}

#[inline(always)]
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
    fn with_execution<T>(&self, act: impl FnOnce(&mut Execution, ThreadId) -> T) -> T {
        match self {
            Self::Thread(own) => own.with_execution(act),
            Self::Coroutine(coroutines) => coroutines.with_execution(act),
        }
    }

    /// Whether threads run in parallel, by the clock.
    pub fn keeps_time(&self) -> bool {
        matches!(self, Self::Thread(own) if own.controller.keeps_time)
    }
}

impl Requester for Context {
    #[inline]
    fn attempt(
        &self,
        ask: &mut Ask<'_>,
        op: impl FnOnce(&mut Execution) -> Option<Op>,
    ) -> Result<Attempt, String> {
        match self {
            Self::Thread(own) => own.attempt(ask, op),
            Self::Coroutine(coroutines) => coroutines.attempt(ask, op),
        }
    }
}

/// Gives a declared thread something to run on. That is a system thread, except in a search.
#[track_caller]
pub(crate) fn host(
    thread: ThreadId,
    launch: Launch,
    life: Body,
) -> io::Result<Option<std::thread::JoinHandle<()>>> {
    match context() {
        Context::Thread(own) => {
            own.controller.clone().host(thread, launch.builder(), life).map(Some)
        }
        Context::Coroutine(coroutines) => {
            coroutines.host(thread, launch, life);
            Ok(None)
        }
    }
}

/// Lets other threads run, without asking for a permit.
pub(crate) fn give_way() {
    match current() {
        Some(Context::Coroutine(coroutines)) => coroutines.suspend(),
        _ => std::thread::yield_now(),
    }
}

/// Takes the `std` lock that holds the data of a lock which the model has just given to the calling
/// thread. The `std` lock can still be held, by a thread that a search is unwinding or by a thread
/// of another run.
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

/// Advances the calling thread's time, in a run that has a clock of its own.
#[inline]
fn pass_time(duration: Duration) {
    if stand_in_orders::get().is_some() {
        try_with_execution(|execution, me| {
            execution.unchanged.iter_mut().for_each(|unchanged| unchanged.clock.pass(me, duration))
        });
    }
}

/// Measures how long a call has waited, by the run's own clock if it has one.
pub(crate) fn stopwatch() -> impl Fn() -> Duration {
    let own_time = || {
        try_with_execution(|execution, me| Some(execution.unchanged.as_mut()?.clock.peek(me)))
            .flatten()
    };
    let (began, began_really) = (own_time(), std::time::Instant::now());
    move || own_time().zip(began).map_or_else(|| began_really.elapsed(), |(now, began)| now - began)
}

/// Sleeps where time is real. In a replay or a search it takes none.
#[track_caller]
pub(crate) fn sleep(caller: Caller, duration: Duration) {
    let context = context();
    pass_time(duration);
    if context.keeps_time() {
        if duration.is_zero() { std::thread::yield_now() } else { std::thread::sleep(duration) }
    } else if context.with_execution(Execution::note_sleep) {
        /// A loop that goes on for this long by itself may be waiting for the real clock.
        const MOST_HURRIED_STALLS: u32 = 50;
        if context.with_execution(|execution, me| execution.stalls_in_vain(me))
            > MOST_HURRIED_STALLS
        {
            std::thread::sleep(Duration::from_millis(3));
        }
        stall(caller, Stall::Sleeping);
    }
}

/// The calling thread is stalled. Lets the others go first, or ends the run if there is no hope.
pub(crate) fn stall(caller: Caller, stall: Stall) {
    let context = context();
    context.with_execution(|execution, me| execution.move_to(me, caller));
    let op = match &context {
        Context::Thread(own) => own.stall(stall),
        Context::Coroutine(coroutines) => coroutines.stall(stall),
    };
    if let Some(op) = op {
        perform(Ask::at(caller), |_| op);
    }
}

/// Whether the calling thread is unwinding. `std` cannot tell one coroutine's panic from another's.
pub(crate) fn is_panicking() -> bool {
    std::thread::panicking()
        && match current() {
            Some(Context::Coroutine(coroutines)) => coroutines.is_unwinding(),
            _ => true,
        }
}

/// Whether a guard that is dropped now poisons its lock. Unwinding after a run's end does not.
pub(crate) fn poisons() -> bool {
    is_panicking() && try_with_execution(|execution, _| execution.is_frozen) != Some(true)
}

/// Reads or declares something without asking for a permit.
#[inline]
#[track_caller]
pub(crate) fn with_execution<T>(act: impl FnOnce(&mut Execution, ThreadId) -> T) -> T {
    context().with_execution(act)
}

pub(crate) fn try_with_execution<T>(act: impl FnOnce(&mut Execution, ThreadId) -> T) -> Option<T> {
    current().map(|context| context.with_execution(act))
}

/// The calling thread.
#[track_caller]
pub(crate) fn me() -> ThreadId {
    match context() {
        Context::Thread(own) => own.thread,
        Context::Coroutine(coroutines) => coroutines.current_thread(),
    }
}

/// Whether anyone may read the text of a value. Outside a run, that is not known yet.
pub(crate) fn keeps_values() -> bool {
    match current() {
        Some(Context::Thread(own)) => own.controller.keeps_values,
        Some(Context::Coroutine(coroutines)) => coroutines.keeps_values || compares_values(),
        None => true,
    }
}

/// A value's text, if anyone may read it.
pub(crate) fn text_of(value: &impl Debug) -> Option<String> {
    keeps_values().then(|| debug_text(value))
}

/// Asks for a permit, and returns once the operation has completed.
#[inline]
#[track_caller]
pub(crate) fn perform(ask: Ask<'_>, op: impl FnOnce(&mut Execution) -> Op) -> Answer {
    let wait = ask.wait;
    match try_perform(ask, |execution| Some(op(execution))) {
        Ok(answer) if answer.way == Way::GaveUp => {
            pass_time(wait);
            answer
        }
        Ok(answer) => answer,
        Err(misuse) => panic!("{misuse}"),
    }
}

/// As `perform`, but a misuse is an error. With no operation it only ends the thread's spin.
#[inline]
#[track_caller]
pub(crate) fn try_perform(
    ask: Ask<'_>,
    op: impl FnOnce(&mut Execution) -> Option<Op>,
) -> Result<Answer, String> {
    match MUTATION.get() {
        None => context().perform(ask, op),
        Some(mutation) => {
            perform_as_mutant(mutation, ask, with_execution(|execution, _| op(execution)))
        }
    }
}

#[cold]
#[track_caller]
fn perform_as_mutant(mutation: &Mutation, ask: Ask<'_>, op: Option<Op>) -> Result<Answer, String> {
    let (context, caller) = (context(), ask.caller);
    let ops = op.map(|op| {
        context.with_execution(|execution, me| execution.mutate(mutation, me, op, caller))
    });
    match ops.as_deref() {
        None => context.perform(ask, |_| None),
        Some([]) => {
            // A loop may have no other call. Like a loop of sleeps, it must let the others run.
            if context.with_execution(Execution::note_sleep) {
                stall(caller, Stall::Sleeping);
            }
            Ok(Answer::default())
        }
        Some([first @ .., last]) => {
            for &op in first {
                context.perform(Ask::at(caller), |_| Some(op))?;
            }
            context.perform(ask, |_| Some(*last))
        }
    }
}

/// See [`Requester::end_spin`].
pub(crate) fn end_spin() {
    context().end_spin();
}

/// Runs the calling thread's body, and says how it ended.
pub(crate) fn catch_body<T>(body: impl FnOnce() -> T) -> (std::thread::Result<T>, End) {
    panics::catch(body, end_spin)
}
