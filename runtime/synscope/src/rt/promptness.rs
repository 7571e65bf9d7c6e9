//! The free choices of a [reduced](synscope_model::search::Reduction) search.
//!
//! Such a search needs only the runs in which no thread lingers before a V or after a P. Any other
//! run would do no harm, but it would be made for nothing.

use std::cmp::Reverse;

use synscope_model::{
    Event, ThreadId,
    search::{Mover, Reduction},
};

use super::Execution;

#[derive(Default)]
pub(super) struct Promptness {
    /// The threads whose latest event is a P, the earliest first.
    holders: Vec<ThreadId>,
}

impl Promptness {
    pub fn note(&mut self, reduction: &Reduction, execution: &Execution, event: Event) {
        self.holders.retain(|&holder| holder != event.thread);
        if reduction.mover(&execution.catalog, event) == Mover::Later {
            self.holders.push(event.thread);
        }
    }

    /// The event that has to come next if no thread is to linger.
    pub fn due(&self, reduction: &Reduction, execution: &Execution) -> Option<Event> {
        let state = &execution.state;
        let is_v = |&event: &Event| reduction.mover(&execution.catalog, event) == Mover::Earlier;
        let oldest_v = (state.threads().filter_map(|thread| state.ready(thread)).filter(is_v))
            .min_by_key(|event| (execution.last_step(event.thread), Reverse(event.thread)));
        let mut after_ps = self.holders.iter().filter_map(|&holder| state.ready(holder));
        oldest_v.or_else(|| after_ps.find(|&event| !state.is_reluctant(event)))
    }
}
