//! One thread's side of the controller.

use std::{
    cell::RefCell,
    rc::Rc,
    sync::{Arc, MutexGuard},
    time::{Duration, Instant},
};

use synscope_model::{End, Follower, Op, Patience, ThreadId};

use super::{Controller, Core, Progress, gate::Gate};
use crate::{
    ask::Ask,
    context::{self, Attempt, Context},
    ledger::Ledger,
    os::SignalStack,
};

pub(crate) struct Seat {
    pub controller: Arc<Controller>,
    pub thread: ThreadId,
    gate: Arc<Gate>,
    delays: Option<RefCell<fastrand::Rng>>,
}

/// Ends its thread's part in a run when it is dropped.
struct Tenancy {
    seat: Rc<Seat>,
    end: Option<End>,
    signal_stack: Option<SignalStack>,
}

thread_local! {
    /// Thread-locals are dropped in the reverse of the order in which they were first used. So the
    /// program's own, which may hold a sender, are dropped while the thread is still in its run.
    static TENANCY: RefCell<Option<Tenancy>> = const { RefCell::new(None) };
}

impl Drop for Tenancy {
    fn drop(&mut self) {
        // `exit` drops the calling thread's thread-locals too, but that thread does not end.
        let Some(end) = self.end.take() else { return std::mem::forget(self.signal_stack.take()) };
        context::wind_up();
        context::replace(None);
        self.seat.end(end);
    }
}

impl Seat {
    /// Makes this the calling thread's place for the rest of its life.
    pub fn occupy(self, signal_stack: Option<SignalStack>) {
        let seat = Rc::new(self);
        context::replace(Some(Context::Seated(seat.clone())));
        let tenancy = Tenancy { seat, end: None, signal_stack };
        // A thread that is ending already stays in the run, as one that runs on.
        let _ = TENANCY.try_with(|own| own.replace(Some(tenancy)));
    }

    /// Notes how the body of the calling thread has ended.
    pub fn will_end(how: End) {
        let _ = TENANCY.try_with(|own| {
            own.borrow_mut().iter_mut().for_each(|own| own.end = Some(how.clone()))
        });
    }

    pub fn new(controller: Arc<Controller>, thread: ThreadId) -> Self {
        let (gate, key) = {
            let floor = &mut controller.lock().floor;
            (floor.gate(thread), floor.ledger.catalog[thread].key)
        };
        let delays =
            controller.delay_seed.map(|seed| fastrand::Rng::with_seed(seed ^ key.bits()).into());
        Self { controller, thread, gate, delays }
    }

    pub fn with_ledger<T>(&self, act: impl FnOnce(&mut Ledger, ThreadId) -> T) -> T {
        act(&mut self.controller.lock().floor.ledger, self.thread)
    }

    #[inline]
    pub fn attempt(
        &self,
        ask: &mut Ask<'_>,
        op: impl FnOnce(&mut Ledger) -> Option<Op>,
    ) -> Result<Attempt, String> {
        let mut core = self.controller.lock();
        let op = op(&mut core.floor.ledger);
        self.request(core, ask, op)
    }

    fn request<'a>(
        &'a self,
        mut core: MutexGuard<'a, Core>,
        ask: &mut Ask<'_>,
        op: Option<Op>,
    ) -> Result<Attempt, String> {
        let Core { floor, scheduler, .. } = &mut *core;
        let verdict = floor.ledger.screen(self.thread, op, ask, |ledger, place| {
            scheduler.rereads(ledger, self.thread, place)
        });
        let op = match Attempt::after(verdict, op) {
            Ok(attempt) => {
                // A spinner must not keep the others from the controller.
                drop(core);
                if self.controller.keeps_time && op.is_some() {
                    std::thread::yield_now();
                }
                return Ok(attempt);
            }
            Err(op) => op,
        };
        if let Some(delay) = self.delay_before(op) {
            drop(core);
            std::thread::sleep(delay);
            core = self.controller.lock();
        }
        // SAFETY: this thread stays in this function until its request has completed.
        unsafe { core.floor.ledger.ask(self.thread, op, ask) }?;
        core.floor.asking = Some(self.thread);
        self.controller
            .schedule(&mut core, |scheduler, floor| scheduler.stopped(floor, self.thread));
        if core.floor.asking.take().is_some() {
            drop(core);
            match (self.controller.keeps_time, op) {
                (true, _) if op.patience() != Patience::Endless || op.follows_all() => {
                    self.wait(Instant::now().checked_add(ask.wait))
                }
                (false, Op::Quit) => self.wait_to_quit(),
                _ => self.gate.pass(),
            }
            core = self.controller.lock();
        }
        Ok(Attempt::Answered(core.floor.ledger.answer(self.thread)))
    }

    fn wait(&self, deadline: Option<Instant>) {
        if !self.gate.pass_by(deadline) {
            self.controller.schedule(&mut self.controller.lock(), |scheduler, floor| {
                floor.ledger.end_patience(self.thread);
                scheduler.timed_out(floor, self.thread)
            });
            self.gate.pass();
        }
    }

    /// A process ends even while a thread is blocked in its own code. One that calls `exit` too is
    /// blocked there for good.
    fn wait_to_quit(&self) {
        const PATIENCE: Duration = Duration::from_secs(1);
        let mut seen = usize::MAX;
        while !self.gate.pass_by(Instant::now().checked_add(PATIENCE)) {
            self.controller.schedule(&mut self.controller.lock(), |scheduler, floor| {
                match std::mem::replace(&mut seen, floor.ledger.events) == floor.ledger.events {
                    true => scheduler.timed_out(floor, self.thread),
                    false => Progress::GoesOn,
                }
            });
        }
    }

    /// See [`Scheduler::lets_poll`](super::Scheduler::lets_poll).
    pub fn may_poll(&self) -> bool {
        let mut may = true;
        self.controller.schedule(&mut self.controller.lock(), |scheduler, floor| {
            let progress;
            (may, progress) = scheduler.lets_poll(floor, self.thread);
            progress
        });
        may
    }

    /// Looks ahead in the trace that is being replayed, if there is one.
    pub fn with_plan<T>(&self, read: impl FnOnce(&Follower, &Ledger) -> T) -> Option<T> {
        // A recording has none, and its threads should not queue for the lock to learn that.
        if self.controller.keeps_time {
            return None;
        }
        let core = self.controller.lock();
        Some(read(core.scheduler.follower()?, &core.floor.ledger))
    }

    pub(super) fn end(&self, how: End) {
        self.controller.schedule(&mut self.controller.lock(), |scheduler, floor| {
            floor.ledger.end(self.thread, how);
            scheduler.stopped(floor, self.thread)
        });
    }

    /// Only an operation that can race is worth delaying. The range is several times what it takes
    /// to start a thread, so that threads overtake each other.
    fn delay_before(&self, op: Op) -> Option<Duration> {
        const LONGEST_MICROS: u64 = 1000;
        let mut random = self
            .delays
            .as_ref()
            .filter(|_| op.can_race() && op.kind() != synscope_model::OpKind::Unlock)?
            .borrow_mut();
        (random.u8(..4) > 0).then(|| Duration::from_micros(random.u64(..LONGEST_MICROS)))
    }
}
