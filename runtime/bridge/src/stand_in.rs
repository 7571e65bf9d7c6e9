//! The state of one stand-in, and the state that all stand-ins of a run share.

use std::{
    collections::HashSet,
    sync::{
        Arc, Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, AtomicU64, AtomicUsize},
    },
    time::Duration,
};

use synscope::foreign::{self, Over, Pace, Timing};
use synscope_model::{ObjectId, Op, Place};

use crate::{
    answer::Answer,
    diary::{Diary, Show},
    front_end::{Connection, FrontEnd, FrontEndError},
    inspection::Inspection,
    interruption::Interruption,
    lease::Signature,
    objects::{Object, ObjectTable},
    races::Races,
    request::{Action, Time, Timeout},
    threads::ThreadTable,
    variables::Variables,
};

/// The answer to a request, unless the thread or the whole run is over.
pub(crate) type Reply = Result<Answer, Over>;

/// One run of the program.
pub(crate) struct Run<F: FrontEnd> {
    pub front_end: &'static F,
    pub pace: Pace,
    pub threads_alive: AtomicUsize,
    /// See [`leasing`](crate::leasing).
    pub lease_credit: AtomicUsize,
    /// Set when a thread has been allowed to exit the process.
    pub is_exiting: AtomicBool,
    /// Only a run that the user may step through has one.
    pub inspection: Option<Arc<Inspection<F>>>,
    objects: Mutex<ObjectTable>,
    threads: Mutex<ThreadTable>,
    races: Mutex<Races>,
    variables: Mutex<Variables>,
}

impl<F: FrontEnd> Run<F> {
    /// A run that has only its main thread.
    pub fn new(front_end: &'static F, pace: Pace) -> Self {
        Self {
            front_end,
            pace,
            threads_alive: AtomicUsize::new(1),
            lease_credit: AtomicUsize::new(0),
            is_exiting: AtomicBool::new(false),
            inspection: (pace == Pace::Replayed).then(|| Arc::new(Inspection::new(front_end))),
            objects: Mutex::default(),
            threads: Mutex::default(),
            races: Mutex::default(),
            variables: Mutex::default(),
        }
    }

    pub fn objects(&self) -> MutexGuard<'_, ObjectTable> {
        self.objects.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// An event's effect takes this lock, so whoever holds it must not wait for the controller.
    pub fn races(&self) -> MutexGuard<'_, Races> {
        self.races.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn variables(&self) -> MutexGuard<'_, Variables> {
        self.variables.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn threads(&self) -> MutexGuard<'_, ThreadTable> {
        self.threads.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// The proxy of one foreign thread.
pub(crate) struct StandIn<F: FrontEnd> {
    pub run: Arc<Run<F>>,
    pub connection: F::Connection,
    /// The line of the thread's latest request.
    pub place: &'static Place,
    /// The clock that came with the latest request. It goes back with the answer.
    pub clock: Time,
    /// Shared with this thread's entry in the table of threads.
    pub final_clock: Arc<AtomicU64>,
    /// The one-time initialisations that this thread has already seen completed.
    pub completed_onces: HashSet<ObjectId>,
    /// `None` in a program that never interrupts.
    pub interruption: Option<Interruption>,
    /// Whether an interruption ends the latest request.
    pub is_interruptible: bool,
    /// Whether the latest request, polls apart, was a sleep that an interruption could end.
    pub has_just_slept: bool,
    /// Kept from one request to the next only for its memory.
    pub diary: Diary,
    /// If the latest event was a plain write: how to show its value, once that is known.
    pub unsettled_write: Option<Show>,
    /// The locks that the thread has asked for since it last wrote to memory.
    pub unwritten_locks: Vec<ObjectId>,
    /// The data under the lock that the latest request gives up.
    pub contents: Option<String>,
    pub routine: Routine,
}

/// The calls that a thread has made lately, and that a [lease](crate::lease) could hold. Each list has
/// an entry for each call.
#[derive(Default)]
pub(crate) struct Routine {
    pub signatures: Vec<Signature>,
    pub ops: Vec<(Op, &'static Place)>,
    pub acts: Vec<(Object, Action)>,
}

impl<F: FrontEnd> StandIn<F> {
    pub fn new(
        run: Arc<Run<F>>,
        connection: F::Connection,
        place: &'static Place,
        clock: Time,
    ) -> Self {
        let (final_clock, completed_onces) = Default::default();
        Self {
            run,
            connection,
            place,
            clock,
            final_clock,
            completed_onces,
            interruption: None,
            is_interruptible: false,
            has_just_slept: false,
            diary: Diary::default(),
            unsettled_write: None,
            unwritten_locks: Vec::new(),
            contents: None,
            routine: Routine::default(),
        }
    }

    /// Declares what it takes to interrupt a new thread, if the program may do that.
    pub fn declare_interruption(&self, name: &str) -> Option<Interruption> {
        self.run.front_end.may_interrupt().then(|| Interruption::declare(name, self.place))
    }

    /// Lets the foreign thread continue.
    pub fn send(&mut self, answer: Answer) {
        or_fail(self.connection.answer(answer, self.clock));
    }

    /// A clock never runs backwards, so an earlier time changes nothing.
    pub fn advance_clock(&mut self, to: Time) {
        self.clock = self.clock.max(to);
    }

    pub fn timing(&self, timeout: Timeout) -> Timing {
        match timeout {
            Timeout::Never | Timeout::Immediate => Timing::default(),
            Timeout::At(Time(due)) => {
                Timing { wait: Duration::from_nanos(due.saturating_sub(self.clock.0)), due }
            }
        }
    }

    /// The answer for an operation that gave up. `if_tried` is the answer if it was a try.
    pub fn give_up(&mut self, timeout: Timeout, if_tried: Answer) -> Answer {
        match timeout {
            Timeout::Never | Timeout::Immediate => if_tried,
            Timeout::At(deadline) => {
                self.advance_clock(deadline);
                Answer::TimedOut
            }
        }
    }
}

/// No run can continue without its front end. So its error goes to the debugger, and the bridge exits.
pub(crate) fn or_fail<T>(result: Result<T, FrontEndError>) -> T {
    result.unwrap_or_else(|error| foreign::fail(error.to_string()))
}
