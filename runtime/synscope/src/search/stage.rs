//! A coroutine's side of a search: asking for a permit is a switch back to the host.

use std::{
    cell::{Cell, RefCell},
    io::Write,
    ptr,
};

use corosensei::Yielder;
use synscope_model::{
    End, Op, ThreadId,
    search::Script,
    words::{phrase, report},
};

use crate::{
    ask::Ask,
    context::{Attempt, Life},
    ledger::Ledger,
    panics, policy,
};

/// What the threads of a run that is over unwind with.
struct Teardown;

pub(crate) struct Stage {
    pub(super) ledger: RefCell<Ledger>,
    pub(super) current: Cell<ThreadId>,
    pub(super) yielder: Cell<*const Yielder<(), ()>>,
    /// Each thread's body until its coroutine is made.
    pub(super) unstarted: RefCell<Vec<Option<Life>>>,
    /// Whether each thread's coroutine has returned.
    pub(super) has_returned: RefCell<Vec<bool>>,
    /// Operations since the ledger was frozen.
    pub(super) inert_operations: Cell<u32>,
    /// The script of the run, for a look ahead.
    pub(super) script: RefCell<Script>,
    /// How many suspended coroutines are in the middle of unwinding.
    pub(super) others_unwinding: Cell<u32>,
    /// Whether the current one has begun to.
    pub(super) has_panicked: Cell<bool>,
    /// Its threads stand for another process's. They return when the run is over, and need no unwinding.
    pub is_foreign: Cell<bool>,
    pub job: usize,
    pub keeps_values: bool,
}

impl Stage {
    pub(super) fn new(ledger: Ledger, job: usize) -> Self {
        Self {
            job,
            keeps_values: ledger.is_recording(),
            ledger: RefCell::new(ledger),
            current: Cell::new(ThreadId::MAIN),
            yielder: Cell::new(ptr::null()),
            unstarted: RefCell::default(),
            has_returned: RefCell::default(),
            inert_operations: Cell::new(0),
            script: RefCell::new(Script::exactly(Vec::new(), 0)),
            others_unwinding: Cell::new(0),
            has_panicked: Cell::new(false),
            is_foreign: Cell::new(false),
        }
    }

    pub fn with_ledger<T>(&self, act: impl FnOnce(&mut Ledger, ThreadId) -> T) -> T {
        act(&mut self.ledger.borrow_mut(), self.current.get())
    }

    pub fn host(&self, thread: ThreadId, life: Life) {
        let mut unstarted = self.unstarted.borrow_mut();
        unstarted.resize_with(thread.index(), || None);
        unstarted.push(Some(life));
        self.has_returned.borrow_mut().resize(thread.index() + 1, false);
    }

    #[inline]
    pub fn attempt(
        &self,
        ask: &mut Ask<'_>,
        op: impl FnOnce(&mut Ledger) -> Option<Op>,
    ) -> Result<Attempt, String> {
        let op = op(&mut self.ledger.borrow_mut());
        self.request(ask, op)
    }

    fn request(&self, ask: &mut Ask<'_>, op: Option<Op>) -> Result<Attempt, String> {
        let (mut ledger, thread) = (self.ledger.borrow_mut(), self.current.get());
        if !ledger.is_frozen {
            let foresee = |ledger: &Ledger, place| {
                policy::rereads(&self.script.borrow(), ledger, thread, place)
            };
            match Attempt::after(ledger.screen(thread, op, ask, foresee), op) {
                Ok(attempt) => return Ok(attempt),
                // SAFETY: the host resumes this coroutine only once either has come about.
                Err(op) => unsafe { ledger.ask(thread, op, ask) }?,
            }
            drop(ledger);
            self.suspend();
            ledger = self.ledger.borrow_mut();
        }
        let (answer, is_frozen) = (ledger.answer(thread), ledger.is_frozen);
        drop(ledger);
        Ok(Attempt::Answered(op.filter(|_| is_frozen).map_or(answer, |op| {
            self.tear_down(op);
            ask.without_a_permit(op)
        })))
    }

    /// Lets the other coroutines run.
    pub fn suspend(&self) {
        // A thread can ask for a permit while it unwinds, and another may panic meanwhile.
        let (yielder, own_panics) = (
            self.yielder.get(),
            self.is_unwinding().then(|| panics::replace_recent(Default::default())),
        );
        self.others_unwinding.update(|count| count + u32::from(own_panics.is_some()));
        self.has_panicked.set(false);
        // SAFETY: only a coroutine of this stage gets here. It stored its own yielder when it started
        // and does so again below, and that lives on its stack until it returns.
        unsafe { (*yielder).suspend(()) };
        self.yielder.set(yielder);
        self.has_panicked.set(own_panics.is_some());
        if let Some(recent) = own_panics {
            self.others_unwinding.update(|count| count - 1);
            panics::replace_recent(recent);
        }
    }

    pub fn note_panic(&self) {
        self.has_panicked.set(true);
    }

    #[inline]
    pub fn is_unwinding(&self) -> bool {
        std::thread::panicking() && (self.others_unwinding.get() == 0 || self.has_panicked.get())
    }

    /// A drop has panicked while its thread unwound, so the process aborts. Says what began it.
    pub fn last_words(&self, own_panic: Option<End>) {
        let Ok(ledger) = self.ledger.try_borrow() else { return };
        let (catalog, state) = (&ledger.catalog, &ledger.state);
        let original = match ledger.culprit.clone().or(own_panic.filter(|_| !ledger.is_frozen)) {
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
        let _ = writeln!(std::io::stderr(), "synscope: {}", phrase::printable(&text));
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
