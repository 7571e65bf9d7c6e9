//! A *lease* gives one thread the whole run to itself for a moment.
//!
//! It is for the stand-in of a foreign thread, which then lets that thread make many calls without
//! asking, and performs them afterwards. That is sound only if nothing else happens between the two.
//! So while a lease lasts, no queued request is granted, and any other thread that takes the
//! controller's lock waits. The stand-in must therefore end its lease soon, and must not wait for
//! another thread meanwhile.

use std::sync::{MutexGuard, PoisonError};

#[cfg(feature = "foreign")]
use super::{ControlledThread, scheduler::LeaseOrder};
use super::{
    controller::{Controller, Core},
    current_id,
};

impl Controller {
    /// Returns the lock once no other thread has the lease.
    pub(super) fn unless_leased<'a>(&self, mut core: MutexGuard<'a, Core>) -> MutexGuard<'a, Core> {
        if core.run.lessee != current_id() {
            core.held_up += 1;
            let waited = self.lease_end.wait_while(core, |core| core.run.lessee.is_some());
            core = waited.unwrap_or_else(PoisonError::into_inner);
            core.held_up -= 1;
        }
        core
    }

    pub(super) fn revoke_lease(&self, core: &mut Core) {
        if core.run.lessee.take().is_some() && core.held_up > 0 {
            self.lease_end.notify_all();
        }
    }
}

#[cfg(feature = "foreign")]
impl ControlledThread {
    /// Takes the lease for at most `most` events, if the run allows one and `draw_up` makes its terms.
    pub fn begin_lease<T>(
        &self,
        most: usize,
        draw_up: impl FnOnce(
            &mut crate::rt::Execution,
            LeaseOrder,
            Option<&synscope_model::Follower>,
        ) -> Option<T>,
    ) -> Option<T> {
        let Core { run, scheduler, outcome, held_up, .. } = &mut *self.lock();
        let is_ending = outcome.is_some()
            || run.execution.state.has_quit()
            || run.execution.failures.has_cycle();
        // Those who have waited for the last lease go first. A random delay needs a request to delay.
        if is_ending || *held_up > 0 || self.controller.delay_seed.is_some() {
            return None;
        }
        let order = scheduler.lease_order(&run.execution, self.thread, most)?;
        let terms = draw_up(&mut run.execution, order, scheduler.follower())?;
        run.lessee = Some(self.thread);
        Some(terms)
    }

    pub fn end_lease(&self) {
        let mut core = self.lock();
        if let Some((journal, _)) = core.run.execution.journal() {
            journal.take_back();
        }
        self.controller.revoke_lease(&mut core);
        self.controller.schedule(&mut core, |scheduler, run| scheduler.lease_ended(run));
    }
}
