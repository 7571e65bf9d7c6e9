//! An object's rule as a table, for a thread that has the object to itself.
//!
//! A program that is given such a table can tell which of its operations may complete, and needs no
//! rule of its own. For a free mutex and the operations lock and unlock, the table is:
//!
//! | State | lock | unlock |
//! |---|---|---|
//! | 0, free | 1 | |
//! | 1, held by the thread | | 0 |

use super::State;
use crate::{
    Catalog, EventId, ObjectId, ObjectState, Op, PlaceId, Request, ThreadId, Way, rules::Digest,
};

/// For one operation: the state that it leads to from each state, if it is allowed there. The
/// object's present state has the number 0.
pub type Transitions = [Option<u8>; MOST_TABULATED_STATES];

/// A semaphore has endlessly many states, so a table holds those nearest to the present one.
pub const MOST_TABULATED_STATES: usize = 32;

impl State {
    /// The transitions of each of `ops`, which are all on `object` and name nothing else.
    ///
    /// An operation has a transition only where it concerns no other thread: it completes at once,
    /// in one plain event, and wakes nobody. `admits` can leave out more.
    pub fn tabulate(
        &self,
        catalog: &Catalog,
        (thread, object): (ThreadId, ObjectId),
        ops: &[Op],
        admits: impl Fn(&ObjectState, Op) -> bool,
    ) -> Vec<Transitions> {
        let digest_of = |state: &ObjectState| {
            let mut digest = Digest::new(catalog, &[]);
            state.digest(&mut digest);
            digest.finish()
        };
        let after = |state: &ObjectState, op| {
            let is_plain = self.imposed_way(thread, op, object).is_none()
                && state.check(thread, op).is_ok()
                && state.way(thread, op) == Way::Plain
                && admits(state, op);
            let (mut next, mut woken) = (is_plain.then(|| state.clone())?, Vec::new());
            let event = Request::new(op, PlaceId::at(0)).by(thread);
            let owed = next.complete(EventId::at(self.events), event, &mut woken);
            (owed.is_none() && woken.is_empty()).then_some(next)
        };
        let mut table = vec![[None; MOST_TABULATED_STATES]; ops.len()];
        let mut states = vec![(digest_of(&self[object]), self[object].clone())];
        let mut from = 0;
        while from < states.len() {
            for (&op, transitions) in ops.iter().zip(&mut table) {
                let Some(next) = after(&states[from].1, op) else { continue };
                let digest = digest_of(&next);
                let to = states.iter().position(|known| known.0 == digest).unwrap_or(states.len());
                if to < MOST_TABULATED_STATES {
                    states.extend((to == states.len()).then_some((digest, next)));
                    transitions[from] = Some(to as u8);
                }
            }
            from += 1;
        }
        table
    }
}
