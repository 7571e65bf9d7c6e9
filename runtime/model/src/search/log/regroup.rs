//! Giving the Ps and the Vs of a [reduced](Reduction) semaphore a conflict group each.

use super::Entry;
use crate::{
    Catalog, Event, ThreadId,
    search::reduction::{Mover, Reduction, Regrouped, SemaphoreName},
};

impl Reduction {
    /// Parts the Ps of each reduced semaphore from its Vs. `entries` holds a run's `events` events,
    /// and then the requests that were left.
    pub(super) fn regroup(
        &self,
        catalog: &Catalog,
        entries: &mut [Entry],
        events: usize,
    ) -> Regrouped {
        let mut regrouped = Regrouped::Nothing;
        // For each semaphore, the numbers of its Ps and of its Vs so far.
        let mut histories = vec![(Vec::new(), Vec::new()); catalog.objects().len()];
        for index in 0..entries.len() {
            let event = entries[index].event;
            entries[index].mover = self.mover(catalog, event);
            let Some(object) = event.op.object() else { continue };
            let Some(permits) = self.permits(catalog, object) else { continue };
            let name = SemaphoreName::of(catalog, object);
            if entries[index].mover == Mover::Neither && !is_alone(entries, index, events) {
                return Regrouped::Watched(name);
            }
            regrouped = Regrouped::Semaphores { last: name };
            let (entry, (taken, given)) = (&mut entries[index], &mut histories[object.index()]);
            let group = if entry.mover == Mover::Earlier {
                entry.access = entry.access.map(crate::Access::in_second_group);
                given
            } else {
                let supplier = taken.len().checked_sub(permits as usize);
                entry.enabler = supplier.and_then(|nth| given.get(nth).copied()).unwrap_or(0);
                taken
            };
            entry.previous = group.last().copied().unwrap_or(0);
            entry.last_change = entry.previous;
            if index < events {
                group.push(index as u32 + 1);
            }
        }
        regrouped
    }
}

/// Whether the entry's thread has joined every other thread that ever uses the entry's object. A
/// `sem_destroy` at the end of `main` is like that, and can tell nothing.
fn is_alone(entries: &[Entry], index: usize, events: usize) -> bool {
    let own = entries[index].event;
    let earlier = entries[..index.min(events)].iter().map(|entry| entry.event);
    let joined: Vec<ThreadId> =
        earlier.filter(|event| event.thread == own.thread).filter_map(Event::joined).collect();
    let mut users = entries.iter().filter(|entry| entry.event.op.object() == own.op.object());
    users.all(|user| user.event.thread == own.thread || joined.contains(&user.event.thread))
}
