//! What a search's coroutines share with their host. Asking for a permit is a switch back to the host.

use std::{
    cell::{Cell, RefCell},
    mem::ManuallyDrop,
    ptr,
    rc::Rc,
    sync::Arc,
};

use corosensei::Yielder;
use synscope_model::{
    End, Op, ThreadId,
    search::Script,
    words::{phrase, report},
};

use super::watchdog::Pulse;
use crate::rt::{
    Ask, Attempt, Body, Execution, Launch, Outlook, Requester, Response, panics, policy,
    stall::Stall, text::print_error,
};

thread_local! {
    /// It has no destructor, so that it can still be read during `exit`.
    static CURRENT: RefCell<ManuallyDrop<Option<Rc<CoroutineState>>>> = const { RefCell::new(ManuallyDrop::new(None)) };
}

/// The search that the calling system thread is making, if any.
#[inline(always)]
pub(crate) fn current() -> Option<Rc<CoroutineState>> {
    CURRENT.with_borrow(|current| Option::clone(current))
}

#[inline]
pub(crate) fn is_current() -> bool {
    CURRENT.with_borrow(|current| current.is_some())
}

/// Makes `state` the current one for the length of `body`.
pub(super) fn within<T>(state: Rc<CoroutineState>, body: impl FnOnce() -> T) -> T {
    let outer = CURRENT.replace(ManuallyDrop::new(Some(state)));
    let result = body();
    drop(ManuallyDrop::into_inner(CURRENT.replace(outer)));
    result
}

/// Says which thread has overflowed its stack, if `address` is just past the running one's.
pub(super) fn explain_overflow(address: usize, out: &mut dyn std::io::Write) -> bool {
    /// No system's guard page is larger.
    const GUARD_BYTES: usize = 64 << 10;
    let Some(search) = current() else { return false };
    let (Ok(launches), thread) = (search.launches.try_borrow(), search.current.get()) else {
        return false;
    };
    let Some((launch, Some(limit))) = launches.get(thread.index()) else { return false };
    if address.abs_diff(*limit) > GUARD_BYTES {
        return false;
    }
    let name = launch.name.as_deref().unwrap_or(if thread == ThreadId::MAIN {
        "main"
    } else {
        "<unnamed>"
    });
    let (file, line) = match launch.caller {
        crate::rt::Caller::Rust(at) => (at.file(), at.line()),
        crate::rt::Caller::Entry(at) | crate::rt::Caller::Foreign(at) => (&*at.file, at.line),
    };
    // A message that is too long is cut short, and is still worth printing.
    drop(writeln!(
        out,
        "synscope: thread '{name}', started at {file}:{line}, has overflowed its stack. \
         `Builder::stack_size` and `Search::stack_size` give a larger one."
    ));
    true
}

/// What the threads of a run that is over unwind with.
struct Teardown;

pub(crate) struct CoroutineState {
    pub(super) execution: RefCell<Execution>,
    pub(super) current: Cell<ThreadId>,
    pub(super) yielder: Cell<*const Yielder<(), ()>>,
    /// Each thread's body until its coroutine is made.
    pub(super) unstarted: RefCell<Vec<Option<Body>>>,
    /// How each thread was started, and the lowest address of its stack once it has one.
    pub(super) launches: RefCell<Vec<(Launch, Option<usize>)>>,
    /// Whether each thread's coroutine has returned.
    pub(super) has_returned: RefCell<Vec<bool>>,
    /// Operations since the execution was frozen.
    pub(super) inert_operations: Cell<u32>,
    /// The script of the run, for a look ahead.
    pub(super) script: RefCell<Script>,
    /// How many suspended coroutines are in the middle of unwinding.
    pub(super) others_unwinding: Cell<u32>,
    /// Whether the running coroutine has begun to unwind.
    pub(super) has_panicked: Cell<bool>,
    /// Its threads stand for another process's. They return when the run is over, and need no unwinding.
    pub is_foreign: Cell<bool>,
    #[cfg_attr(not(feature = "foreign"), expect(dead_code, reason = "only a bridge asks"))]
    pub job: usize,
    pub keeps_values: bool,
    pub(super) pulse: Arc<Pulse>,
    /// The names that `pulse` has been given. Comparing with these needs no lock.
    names: RefCell<Vec<Option<Arc<str>>>>,
}

impl CoroutineState {
    pub(super) fn new(execution: Execution, job: usize) -> Self {
        Self {
            job,
            pulse: Arc::default(),
            names: RefCell::default(),
            keeps_values: execution.is_recording(),
            execution: RefCell::new(execution),
            current: Cell::new(ThreadId::MAIN),
            yielder: Cell::new(ptr::null()),
            unstarted: RefCell::default(),
            launches: RefCell::default(),
            has_returned: RefCell::default(),
            inert_operations: Cell::new(0),
            script: RefCell::new(Script::exactly(Vec::new(), 0)),
            // An earlier search may have left a coroutine in the middle of unwinding.
            others_unwinding: Cell::new(std::thread::panicking().into()),
            has_panicked: Cell::new(false),
            is_foreign: Cell::new(false),
        }
    }

    pub fn with_execution<T>(&self, act: impl FnOnce(&mut Execution, ThreadId) -> T) -> T {
        act(&mut self.execution.borrow_mut(), self.current.get())
    }

    /// The thread whose coroutine is running.
    pub fn current_thread(&self) -> ThreadId {
        self.current.get()
    }

    pub fn host(&self, thread: ThreadId, launch: Launch, life: Body) {
        let mut launches = self.launches.borrow_mut();
        launches.resize_with(thread.index(), || (Launch::at(launch.caller), None));
        launches.push((launch, None));
        let mut unstarted = self.unstarted.borrow_mut();
        unstarted.resize_with(thread.index(), || None);
        unstarted.push(Some(life));
        self.has_returned.borrow_mut().resize(thread.index() + 1, false);
    }

    fn request(&self, ask: &mut Ask<'_>, op: Option<Op>) -> Result<Attempt, String> {
        let (mut execution, thread) = (self.execution.borrow_mut(), self.current.get());
        self.pulse.beat(Some(ask.caller));
        if !execution.is_frozen {
            if op.is_some_and(|op| execution.continues_time_out(thread, op, ask)) {
                return Ok(Attempt::rest_of_time_out(ask));
            }
            let foresee = |execution: &Execution, place| {
                policy::rereads(&self.script.borrow(), execution, thread, place)
            };
            match Attempt::after(execution.screen(thread, op, ask, foresee), op) {
                Ok(attempt) => return Ok(attempt),
                // SAFETY: `ask` needs the effect to live until the request has completed or the
                // execution is frozen. The host resumes this coroutine only after one of those.
                Err(op) => unsafe { execution.ask(thread, op, ask) }?,
            }
            drop(execution);
            self.suspend();
            self.pulse.beat(Some(ask.caller));
            execution = self.execution.borrow_mut();
        }
        let (answer, is_frozen) = (execution.answer(thread), execution.is_frozen);
        drop(execution);
        Ok(Attempt::Answered(op.filter(|_| is_frozen).map_or(answer, |op| {
            self.tear_down(op);
            ask.without_a_permit(op)
        })))
    }

    /// Tells the watchdog of a thread that is about to start.
    pub(super) fn introduce(&self, thread: ThreadId) {
        let (execution, mut names) = (self.execution.borrow(), self.names.borrow_mut());
        let name = &execution.catalog[thread].origin.name;
        if names.get(thread.index()) != Some(name) {
            let count = names.len().max(thread.index() + 1);
            names.resize(count, None);
            names[thread.index()].clone_from(name);
            self.pulse.name(thread, name.clone());
        }
        self.pulse.beat(None);
    }

    /// The operation that the running thread is to ask for, now that it is stalled.
    pub fn stall(&self, stall: Stall) -> Option<Op> {
        let (mut execution, thread) = (self.execution.borrow_mut(), self.current.get());
        if execution.is_frozen {
            return Some(Op::Yield);
        }
        let foreseen = policy::foresee(&self.script.borrow(), &execution, thread);
        match execution.respond_to(thread, stall, Outlook { foreseen, is_attended: false }) {
            Response::KeepWaiting => None,
            Response::Ask(op) => Some(op),
            Response::GiveUp(outcome) => {
                // The host finds the outcome as soon as the request gives it its turn.
                execution.failures.process_outcome = Some(outcome);
                Some(Op::Yield)
            }
        }
    }

    /// Lets the other coroutines run.
    #[inline(always)]
    pub fn suspend(&self) {
        if self.is_unwinding() { self.suspend_while_unwinding() } else { self.switch_to_host() }
    }

    /// A thread can ask for a permit while it unwinds, and another may panic meanwhile.
    #[cold]
    fn suspend_while_unwinding(&self) {
        let own_panics = panics::replace_recent(Default::default());
        self.others_unwinding.update(|count| count + 1);
        self.switch_to_host();
        self.has_panicked.set(true);
        self.others_unwinding.update(|count| count - 1);
        panics::replace_recent(own_panics);
    }

    #[inline(always)]
    fn switch_to_host(&self) {
        let yielder = self.yielder.get();
        self.has_panicked.set(false);
        // SAFETY: `yielder` points to the running coroutine's own yielder, which lives on that
        // coroutine's stack until it returns. Each coroutine stores its pointer when it starts, and
        // again below each time that it is resumed.
        unsafe { (*yielder).suspend(()) };
        self.yielder.set(yielder);
        self.has_panicked.set(false);
    }

    pub fn note_panic(&self) {
        self.has_panicked.set(true);
    }

    #[inline]
    pub fn is_unwinding(&self) -> bool {
        std::thread::panicking() && (self.others_unwinding.get() == 0 || self.has_panicked.get())
    }

    /// A drop has panicked while its thread unwound, so the process aborts. Says what began it.
    pub fn explain_abort(&self, own_panic: Option<End>) {
        let Ok(execution) = self.execution.try_borrow() else { return };
        let (catalog, state) = (&execution.catalog, &execution.state);
        let original =
            match execution.failures.culprit.clone().or(own_panic.filter(|_| !execution.is_frozen))
            {
                Some(End::Panicked { message, at, .. }) => format!(
                    "A thread panicked{}: {message}",
                    at.map_or(String::new(), |at| format!(" at {at}"))
                ),
                _ if state.is_deadlocked() => format!(
                    "{}\n  {}",
                    report::deadlock(catalog, state),
                    report::blocked_threads(catalog, state).join("\n  ")
                ),
                _ => "A run was stopped.".to_owned(),
            };
        let text = format!(
            "{original}\nThen a drop panicked, which aborts the process. `synscope explore` can search on past that."
        );
        print_error(&phrase::printable(&text));
    }

    /// The run is over. Unwinds the thread; or, in a destructor, lets the operation do nothing.
    #[cold]
    fn tear_down(&self, op: Op) {
        const MOST_INERT_OPERATIONS: u32 = 100_000;
        self.inert_operations.set(self.inert_operations.get() + 1);
        // A destructor that waits in a loop would spin, as nothing changes any more.
        while self.inert_operations.get() > MOST_INERT_OPERATIONS {
            self.suspend();
        }
        match op {
            // A scope's borrows must outlast its threads, so a join still waits, and never unwinds.
            Op::Join(joined) if !self.is_foreign.get() => {
                while !self.has_returned.borrow()[joined.index()] {
                    self.suspend();
                }
            }
            _ if self.is_foreign.get() => {}
            // These come from drops, which must not start to unwind halfway.
            Op::DropSender(_) | Op::DropReceiver(_) | Op::Free(_) | Op::Reply(..) => {}
            _ if self.is_unwinding() => {}
            _ => {
                self.note_panic();
                std::panic::resume_unwind(Box::new(Teardown))
            }
        }
    }
}

impl Requester for CoroutineState {
    #[inline]
    fn attempt(
        &self,
        ask: &mut Ask<'_>,
        op: impl FnOnce(&mut Execution) -> Option<Op>,
    ) -> Result<Attempt, String> {
        let op = op(&mut self.execution.borrow_mut());
        self.request(ask, op)
    }
}
