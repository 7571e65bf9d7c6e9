//! Skipping orders on a counting semaphore that no thread can tell apart.
//!
//! A P or a V returns nothing, so all that a thread learns from one is that it may go on. Lipton
//! showed that two changes to a run therefore leave every thread with the same history:
//!
//! - A V can move *earlier*, up to its thread's previous event. A permit that comes sooner keeps
//!   nobody from doing what they did.
//! - A P can move *later*, up to its thread's next event, or to the end of the run if there is
//!   none. A permit that is taken later keeps nobody from anything either.
//!
//! So every run has a *prompt* twin, in which no thread lingers before a V or after a P. The twin
//! has the same outputs and ends in the same state, and a reduced search looks only for such twins.
//!
//! ```text
//! A: P empty   B: P empty   B: lock m   A: lock m      skipped, as A lingers after its P
//! B: P empty   B: lock m    A: P empty  A: lock m      its twin
//! ```
//!
//! # How
//!
//! The semaphore is treated as a buffered channel of permits. Its Ps are one conflict group and its
//! Vs are another, and each P needs the V that supplied its permit. The frontier then opens no class
//! in which a thread is certain to linger. That loses no prompt run: the run that opens a class is
//! reached by forcing only events that the class needs, and those are prompt if the class is.
//!
//! # Where it does not hold
//!
//! A try, a look at the value, a destroy or an interrupt can tell when a P or a V took place. If
//! one of those may run beside another thread's use of the semaphore, the search starts again with
//! that semaphore *watched*, and tries all its orders. No watcher is missed, because the skipping is
//! sound up to the first one.
//!
//! A prompt run can also hide a data race, because an early V seems to order the two accesses. The
//! frontier still sees that they could swap places. The run's semaphores are then watched too, so
//! that the search comes to a run which shows the race.

use serde::{Deserialize, Serialize};

use super::{log::Entry, run::Run};
use crate::{Catalog, Event, ObjectId, ObjectKind, Op, ThreadId, kind::Role};

/// Which semaphores a search reduces.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reduction {
    watched: Vec<SemaphoreName>,
}

/// A digest of a semaphore's name. Unlike an id, it is the same in every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SemaphoreName(u32);

/// How an event may be moved in a reduced search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mover {
    #[default]
    Neither,
    /// A V on a reduced semaphore.
    Earlier,
    /// A P on a reduced semaphore.
    Later,
    /// An access of plain data. A race for it is a data race, and is never skipped.
    Exposed,
}

/// What the reduction has made of one run.
#[derive(Clone, Copy, Debug, Default)]
pub(super) enum Regrouped {
    #[default]
    Nothing,
    Semaphores {
        last: SemaphoreName,
    },
    /// A thread can tell the orders of this semaphore apart.
    Watched(SemaphoreName),
}

impl Reduction {
    /// Leaves a semaphore to the full search from now on.
    pub fn watch(&mut self, semaphore: SemaphoreName) {
        self.watched.push(semaphore);
    }

    /// The permits that an object starts with, if it is a reduced semaphore. One that starts with a
    /// single permit is nearly always a lock, whose orders all matter.
    fn permits(&self, catalog: &Catalog, object: ObjectId) -> Option<u32> {
        let ObjectKind::Semaphore { permits } = catalog[object].kind else { return None };
        let name = SemaphoreName(catalog[object].name_digest);
        (permits != 1 && !self.watched.contains(&name)).then_some(permits)
    }

    pub fn mover(&self, catalog: &Catalog, event: Event) -> Mover {
        let Some(object) = event.op.object() else { return Mover::Neither };
        let is_reduced = self.permits(catalog, object).is_some();
        if is_reduced && matches!(event.op, Op::P(_)) {
            Mover::Later
        } else if is_reduced && matches!(event.op, Op::V(_) | Op::Vp(..)) {
            Mover::Earlier
        } else if matches!(catalog[object].kind.role(), Role::PlainVariable { .. })
            && !event.order.is_atomic_anyway
        {
            Mover::Exposed
        } else {
            Mover::Neither
        }
    }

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
            let name = SemaphoreName(catalog[object].name_digest);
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

impl Run {
    /// Whether an event and a request that race with each other do so for plain data.
    pub(super) fn is_data_race(&self, loser: u32, request: &Entry) -> bool {
        [self.event(loser).mover, request.mover].contains(&Mover::Exposed)
    }

    /// Whether the loser's thread lingers in every run in which the request takes the loser's turn.
    /// The events up to number `fixed` are given, and cannot move.
    pub(super) fn would_linger(&self, loser: u32, request: &Entry, fixed: u32) -> bool {
        let before = self.event(loser).after[0];
        if before <= fixed || self.is_data_race(loser, request) {
            return false;
        }
        let (loser, previous) = (self.event(loser), self.event(before));
        // After a spawn both threads may have a V to make at once. The child's goes first.
        let is_parent =
            previous.event.op.spawned().is_some() && previous.event.thread == loser.event.thread;
        let delays_a_v =
            loser.mover == Mover::Earlier && !is_parent && self.precedes_request(before, request);
        let overtakes =
            |other: &Entry| other.mover == Mover::Later && other.access == previous.access;
        delays_a_v
            || previous.mover == Mover::Later
                && request.after[0] > before
                && overtakes(self.event(request.after[0]))
    }
}
