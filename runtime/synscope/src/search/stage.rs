//! A coroutine's side of a search: asking for a permit is a switch back to the host.

use std::{
    cell::{Cell, RefCell},
    ptr,
};

use corosensei::Yielder;
use synscope_model::{Op, ThreadId};

use crate::{
    context::Life,
    ledger::{Caller, Ledger},
    panics,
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
    pub keeps_values: bool,
}

impl Stage {
    pub(super) fn new(ledger: Ledger) -> Self {
        Self {
            keeps_values: ledger.is_recording(),
            ledger: RefCell::new(ledger),
            current: Cell::new(ThreadId::MAIN),
            yielder: Cell::new(ptr::null()),
            unstarted: RefCell::default(),
            has_returned: RefCell::default(),
            inert_operations: Cell::new(0),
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

    pub fn perform(
        &self,
        caller: Caller,
        value: Option<String>,
        op: impl FnOnce(&mut Ledger) -> Op,
    ) -> Result<(), String> {
        let mut ledger = self.ledger.borrow_mut();
        let (op, was_frozen) = (op(&mut ledger), ledger.is_frozen);
        if !was_frozen {
            ledger.ask(self.current.get(), op, caller, value)?;
        }
        drop(ledger);
        if !was_frozen {
            self.suspend();
        }
        if self.ledger.borrow().is_frozen {
            self.tear_down(op);
        }
        Ok(())
    }

    /// Lets the other coroutines run.
    pub fn suspend(&self) {
        // A thread can ask for a permit while it unwinds, and another may panic meanwhile.
        let (yielder, place) =
            (self.yielder.get(), std::thread::panicking().then(panics::take_place));
        // SAFETY: only a coroutine of this stage gets here. It stored its own yielder when it started
        // and does so again below, and that lives on its stack until it returns.
        unsafe { (*yielder).suspend(()) };
        self.yielder.set(yielder);
        if let Some(place) = place {
            panics::restore_place(place);
        }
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
            Op::Join(joined) => {
                while !self.has_returned.borrow()[joined.index()] {
                    self.suspend();
                }
            }
            _ if std::thread::panicking() => {}
            _ => std::panic::resume_unwind(Box::new(Teardown)),
        }
    }
}
