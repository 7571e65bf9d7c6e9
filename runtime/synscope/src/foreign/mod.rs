//! For threads that stand in for those of a program in another language.
//!
//! This is how Synscope's own bridge to C programs reaches the controller. It is no part of the
//! library's interface, and changes with the debugger.

mod lease;
mod memory;
mod monitor;
mod output;

pub use lease::*;
pub use memory::*;
pub use monitor::*;
pub use output::*;
use std::{io, process::ExitCode, time::Duration};

use synscope_model::{
    End, ObjectId, ObjectKind, ObjectState, Op, Origin, Outcome, Place, Remark, ThreadId, Way,
    link::Notice,
};

use crate::{
    host::context::{self, Context},
    rt::{Ask, Caller, Effect, Launch, spin::Rereads, text::kept_name},
};

pub use crate::{
    host::threads::{Inspector, wait_briefly},
    rt::stall::{Stall, StallWatch},
};

/// The run has ended. The thread has only to return.
#[derive(Clone, Copy, Debug)]
pub struct Over;

/// When a sleep or a timed operation ends.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    pub wait: Duration,
    /// In nanoseconds since the run began.
    pub due: u64,
}

/// How time passes in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    /// Threads run in parallel, and sleep by the clock.
    Real,
    Replayed,
    /// It is one of many runs, and nobody reads its output.
    Searched {
        /// Differs among the jobs that search at once.
        job: usize,
    },
}

/// As [`run`](crate::run), for a main thread that begins at `place`.
pub fn run(place: &'static Place, main: &dyn Fn(Pace)) -> ExitCode {
    crate::run::run_from(Caller::Foreign(place), &|| {
        main(match context::current() {
            Some(Context::Coroutine(coroutines)) => {
                coroutines.is_foreign.set(true);
                Pace::Searched { job: coroutines.job }
            }
            Some(context) if context.keeps_time() => Pace::Real,
            _ => Pace::Replayed,
        })
    })
}

/// Tells the debugger which process to show.
pub fn announce(pid: u32) {
    if let Some(Context::Thread(own)) = context::current() {
        own.controller.notify(&Notice::Process { pid });
    }
}

/// Says who reads the program's stacks and variables when the debugger asks for them.
pub fn set_inspector(inspector: std::sync::Arc<dyn Inspector>) {
    if let Some(Context::Thread(own)) = context::current() {
        own.controller.set_inspector(inspector);
    }
}

/// The program is about to exit, so this is the debugger's last chance to see its variables.
pub fn send_last_snapshot() {
    if let Some(Context::Thread(own)) = context::current() {
        own.controller.send_snapshot();
    }
}

/// Ends this process, for a reason that is not the program's.
pub fn fail(message: String) -> ! {
    if let Some(Context::Thread(own)) = context::current() {
        own.controller.notify(&Notice::Failed { message });
    }
    // A search that loses its process makes a run on real threads, which gets the message through.
    synscope_sys::program::exit_at_once(synscope_model::ExitStatus::Error.code())
}

/// Adds a remark to the trace, unless it has that one.
pub fn remark(text: &str) {
    context::with_execution(|execution, _| execution.remark(Remark::harmless(text)));
}

/// As `remark`, of something that keeps a search from being exhaustive.
pub fn blind_spot(text: &str) {
    context::with_execution(|execution, _| execution.remark(Remark::blind_spot(text)));
}

/// Declares an object. One that the calling thread has not made itself comes with its birth number.
pub fn declare(
    name: &str,
    kind: ObjectKind,
    birth: Option<u32>,
    place: &'static Place,
) -> ObjectId {
    // It is named for the line that asks first, and in a replay another thread may be the first.
    let planned = match context::current() {
        Some(Context::Thread(own)) if name.is_empty() && birth.is_some() => own
            .with_plan(|follower, execution| {
                follower.foresee_origin(own.thread, &execution.state, kind).cloned()
            })
            .flatten(),
        _ => None,
    };
    context::with_execution(|execution, maker| {
        let (parent, birth) =
            birth.map_or_else(|| (Some(maker), execution.next_birth(maker)), |birth| (None, birth));
        let origin = Origin {
            name: kept_name(name),
            parent,
            birth,
            place: match planned {
                Some(planned) => execution.recorded_place(planned),
                None => execution.place(Caller::Foreign(place)),
            },
            twin: None,
        };
        execution.declare_object(origin, kind, None)
    })
}

/// Reads an object's state. Only what the calling thread holds itself is the same in a replay.
pub fn inspect<T>(object: ObjectId, read: impl FnOnce(&ObjectState, ThreadId) -> T) -> T {
    context::with_execution(|execution, thread| read(&execution.state[object], thread))
}

/// In a mutant: the calling thread's request for a lock that it believes it holds, and does not.
pub fn dropped_lock(lock: ObjectId) -> Option<Op> {
    crate::rt::execution::mutant::MUTATION.get()?;
    context::with_execution(|execution, thread| execution.dropped_lock(thread, lock))
}

/// Performs an operation, and runs `effect` as its first event completes. Returns how it ended,
/// and for a look at a semaphore its value. Whichever thread grants the permit runs the effect.
pub fn perform(
    place: &'static Place,
    op: Op,
    timing: Timing,
    effect: impl FnMut(Way) + Send,
) -> Result<(Way, u64), Over> {
    perform_showing(place, op, timing, None, effect)
}

/// As [`perform`]. `text` shows the data in the lock or the monitor that the operation gives up.
pub fn perform_showing(
    place: &'static Place,
    op: Op,
    timing: Timing,
    text: Option<String>,
    effect: impl FnMut(Way) + Send,
) -> Result<(Way, u64), Over> {
    make_up_sleeps(place)?;
    request(place, op, timing, text, effect)
}

/// The calling thread has slept. A loop that looks at plain memory between its sleeps goes round
/// as often as timing has it, so in a replay a sleep that the trace lacks is no event.
pub fn sleep(
    place: &'static Place,
    timing: Timing,
    effect: impl FnMut(Way) + Send,
) -> Result<(), Over> {
    match next_sleep() {
        NextSleep::RuledOut => stall(place, Stall::Advancing),
        NextSleep::Planned | NextSleep::Open => {
            request(place, Op::Sleep, timing, None, effect).map(drop)
        }
    }
}

/// A thread that leaves such a loop sooner than it did in the trace has the remaining sleeps now.
fn make_up_sleeps(place: &'static Place) -> Result<(), Over> {
    while next_sleep() == NextSleep::Planned {
        request(place, Op::Sleep, Timing::default(), None, |_| ())?;
    }
    Ok(())
}

/// What the trace that is being replayed says of a sleep as the calling thread's next event.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum NextSleep {
    Planned,
    RuledOut,
    Open,
}

fn next_sleep() -> NextSleep {
    let Some(Context::Thread(own)) = context::current() else { return NextSleep::Open };
    own.with_plan(|follower, execution| match follower.foresee(own.thread, &execution.state) {
        Some(Op::Sleep) => NextSleep::Planned,
        _ if execution.events >= follower.plan().len() => NextSleep::Open,
        // The sleeps within a spin are counted among its re-reads.
        Some(next) if Rereads::before(next).is_some() => NextSleep::Open,
        None if !follower.foresees_end(own.thread, &execution.state) => NextSleep::Open,
        _ => NextSleep::RuledOut,
    })
    .unwrap_or(NextSleep::Open)
}

/// Whether the trace that is being replayed has the calling thread do something else next than an
/// operation like `op`. A trace from an earlier release lacks the events that were added since.
pub fn trace_lacks(place: &'static Place, op: Op) -> Result<bool, Over> {
    make_up_sleeps(place)?;
    let Some(Context::Thread(own)) = context::current() else { return Ok(false) };
    let lacks = own.with_plan(|follower, execution| {
        match follower.foresee(own.thread, &execution.state) {
            // These come before the request, and hide what follows them.
            Some(Op::Yield | Op::Spin(_) | Op::LeaveLoop(_)) => false,
            Some(next) => (next.kind(), next.patience()) != (op.kind(), op.patience()),
            None => follower.foresees_end(own.thread, &execution.state),
        }
    });
    Ok(lacks.unwrap_or(false))
}

/// The calling thread.
pub fn me() -> ThreadId {
    context::me()
}

fn request(
    place: &'static Place,
    op: Op,
    timing: Timing,
    mut text: Option<String>,
    mut effect: impl FnMut(Way) + Send,
) -> Result<(Way, u64), Over> {
    let mut effect = |way| {
        effect(way);
        Effect { bits: 0, is_change: true, text: text.take(), failed: None }
    };
    let ask = Ask {
        effect: Some(&mut effect),
        wait: timing.wait,
        due: timing.due,
        ..Ask::at(Caller::Foreign(place))
    };
    let answer = context::try_perform(ask, |_| Some(op)).unwrap_or_else(|misuse| fail(misuse));
    go_on().map(|()| (answer.way, answer.bits))
}

/// The calling thread is stalled at this line. Lets the others go first.
pub fn stall(place: &'static Place, stall: Stall) -> Result<(), Over> {
    context::stall(Caller::Foreign(place), stall);
    go_on()
}

/// Starts a thread, and shows its id to `declared` before it can run.
pub fn spawn(
    name: &str,
    place: &'static Place,
    declared: impl FnOnce(ThreadId),
    body: impl FnOnce() + Send + 'static,
) -> io::Result<Result<(), Over>> {
    let id = context::with_execution(|execution, parent| {
        execution.declare_thread(Some(parent), kept_name(name), Caller::Foreign(place))
    });
    context::host(
        id,
        Launch::at(Caller::Foreign(place)),
        Box::new(|| context::catch_body(body).1),
    )?;
    declared(id);
    Ok(perform(place, Op::Spawn(id), Timing::default(), |_| ()).map(drop))
}

/// The calling thread is about to end, or to end the process. Closes a spin that it has left.
pub fn wind_up(place: &'static Place) -> Result<(), Over> {
    make_up_sleeps(place)?;
    context::end_spin();
    go_on()
}

/// The calling thread has ended its process. That is the run's outcome, unless it had failed before.
pub fn end_process(end: End, outcome: Outcome) -> Over {
    match context::current() {
        Some(Context::Thread(own)) => {
            own.controller.foreign_process_ends(own.thread, end, outcome);
            // The debugger keeps a failed run for gdb to look at, and ends this process later.
            loop {
                std::thread::park();
            }
        }
        _ => context::with_execution(|execution, thread| {
            if !execution.is_frozen {
                execution.end(thread, end);
                execution.failures.process_outcome = Some(execution.failures.first_or(outcome));
            }
        }),
    }
    Over
}

/// Whether the run goes on.
pub fn go_on() -> Result<(), Over> {
    match context::current() {
        Some(Context::Coroutine(coroutines))
            if coroutines.with_execution(|execution, _| execution.is_frozen) =>
        {
            Err(Over)
        }
        _ => Ok(()),
    }
}
