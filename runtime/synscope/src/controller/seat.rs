//! One thread's side of the controller.

use std::{cell::RefCell, sync::Arc, time::Duration};

use synscope_model::{End, Op, ThreadId};

use super::{Controller, gate::Gate};
use crate::ledger::{Caller, Ledger};

pub(crate) struct Seat {
    pub controller: Arc<Controller>,
    pub thread: ThreadId,
    gate: Arc<Gate>,
    delays: Option<RefCell<fastrand::Rng>>,
}

impl Seat {
    pub(super) fn new(controller: Arc<Controller>, thread: ThreadId) -> Self {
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

    pub fn perform<T>(
        &self,
        caller: Caller,
        value: Option<String>,
        op: impl FnOnce(&mut Ledger) -> Op,
        effect: impl FnOnce() -> T,
    ) -> Result<T, String> {
        let mut core = self.controller.lock();
        let op = op(&mut core.floor.ledger);
        if let Some(delay) = self.delay_before(op) {
            drop(core);
            std::thread::sleep(delay);
            core = self.controller.lock();
        }
        core.floor.ledger.ask(self.thread, op, caller, value)?;
        self.controller
            .schedule(&mut core, |scheduler, floor| scheduler.stopped(floor, self.thread));
        if !self.gate.try_pass() {
            // An operation that never blocks gets here only in a replay, where it then runs alone.
            drop(core);
            self.gate.pass();
        }
        Ok(effect())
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
        let mut random = self.delays.as_ref().filter(|_| op.can_race())?.borrow_mut();
        (random.u8(..4) > 0).then(|| Duration::from_micros(random.u64(..LONGEST_MICROS)))
    }
}
