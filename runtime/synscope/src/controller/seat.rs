//! One thread's side of the controller.

use std::{
    cell::RefCell,
    sync::{Arc, MutexGuard},
    time::{Duration, Instant},
};

use synscope_model::{End, Op, Patience, ThreadId};

use super::{Controller, Core, gate::Gate};
use crate::{ask::Ask, context::Attempt, ledger::Ledger};

pub(crate) struct Seat {
    pub controller: Arc<Controller>,
    pub thread: ThreadId,
    gate: Arc<Gate>,
    delays: Option<RefCell<fastrand::Rng>>,
}

impl Seat {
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
            let can_give_up = self.controller.keeps_time
                && (op.patience() != Patience::Endless || op.follows_all());
            self.wait(Instant::now().checked_add(ask.wait).filter(|_| can_give_up));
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
