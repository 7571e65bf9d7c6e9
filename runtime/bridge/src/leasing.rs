//! When a thread gets a [lease](crate::lease), and how its calls become events afterwards.
//!
//! A run earns one *credit* for each routine call, and a lease is for at most as many calls as there
//! are credits. A lease that is hardly used costs a quarter of them, and any other kind of request
//! costs them all. So a thread that polls under a mutex cannot fill the trace while another thread
//! works with sleeps or waits.

use std::sync::atomic::Ordering::Relaxed;

use synscope::foreign::{self, LeaseTerms, Over, Pace};

use crate::{
    answer::Answer,
    front_end::{Connection, FrontEnd},
    lease::{Lease, MOST_LEASE_USES, MOST_LEASED_CALLS},
    object_requests::{is_unremarkable, routine_op},
    request::{Action, ObjectRef, Request},
    stand_in::{StandIn, or_fail},
};

/// A short run has no lease, and so its threads take turns as finely as they can.
const LEAST_CREDIT: usize = 256;
/// A lease for fewer calls costs more than it saves.
const FEWEST_USES: usize = 8;

impl<F: FrontEnd> StandIn<F> {
    /// If the request is one that a lease could hold: its object and its action.
    pub(crate) fn note_routine(
        &self,
        request: &Request<F::Connection>,
    ) -> Option<(ObjectRef, Action)> {
        match *request {
            _ if matches!(self.run.pace, Pace::Searched { .. }) => return None,
            Request::Object(object, action) if action.is_routine() => {
                return Some((object, action));
            }
            Request::Flush => {}
            _ => self.run.lease_credit.store(0, Relaxed),
        }
        None
    }

    /// Answers a routine call with `Done`, and with a lease if one is likely to pay.
    pub(crate) fn answer_routine(&mut self, object: ObjectRef, action: Action) -> Result<(), Over> {
        let is_known = self.learn(object, action);
        let credit = if is_known { self.run.lease_credit.fetch_add(1, Relaxed) } else { 0 };
        let most_uses = credit.min(MOST_LEASE_USES);
        let begin =
            || foreign::begin_lease(&self.routine.ops, FEWEST_USES..most_uses, is_unremarkable);
        let Some(terms) = (credit >= LEAST_CREDIT).then(begin).flatten() else {
            self.send(Answer::Done);
            return Ok(());
        };
        let clocks: Vec<_> = self.routine.acts.iter().map(|act| act.0.times.latest()).collect();
        let lease = Lease {
            signatures: &self.routine.signatures,
            clocks: &clocks,
            terms: &terms,
            most_uses,
        };
        or_fail(self.connection.lend(&lease, self.clock));
        let uses = self.settle(&terms);
        foreign::end_lease();
        let uses = uses?;
        tracing::trace!(uses, "a lease ended");
        self.run.lease_credit.update(Relaxed, Relaxed, |credit| {
            let credit = credit.min(2 * MOST_LEASE_USES);
            if uses < FEWEST_USES { credit - credit / 4 } else { credit + uses }
        });
        Ok(())
    }

    /// Adds the latest call to the thread's routine. Returns false if the front end has no leases.
    fn learn(&mut self, object: ObjectRef, action: Action) -> bool {
        let Some(signature) = self.connection.signature() else { return false };
        if !self.routine.signatures.contains(&signature) {
            let object = self.find(object);
            let Some(op) = routine_op(&object, action) else { return false };
            if self.routine.signatures.len() == MOST_LEASED_CALLS {
                self.routine = Default::default();
            }
            self.routine.signatures.push(signature);
            self.routine.ops.push((op, self.place));
            self.routine.acts.push((object, action));
        }
        true
    }

    /// Performs the calls that the thread has made, as if it had asked for each. Returns their number.
    fn settle(&mut self, terms: &LeaseTerms) -> Result<usize, Over> {
        let (mut states, mut uses) = ([0; MOST_LEASED_CALLS], 0);
        let routine = std::mem::take(&mut self.routine);
        while let Some(used) = self.connection.next_lease_use() {
            // A call that had to wait would wait for ever, so the thread's word is not taken for it.
            let allowed = terms.calls.get(used.call).and_then(|call| {
                let is_next = |order: &Vec<u8>| order.get(uses) == Some(&call.operation);
                let state = &mut states[usize::from(call.object)];
                *state = call.transitions[usize::from(*state)]?;
                terms.order.as_ref().is_none_or(is_next).then_some(())
            });
            or_fail(allowed.ok_or_else(|| "the program has overwritten Synscope's memory".into()));
            let (object, action) = &routine.acts[used.call];
            (self.place, self.clock) = (routine.ops[used.call].1, used.clock);
            self.read_diary()?;
            self.act_on_found(object, *action)?;
            uses += 1;
        }
        self.routine = routine;
        Ok(uses)
    }
}
