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
//! The log treats the semaphore as a buffered channel of permits (`log/regroup.rs`). Its Ps are one
//! conflict group and its Vs are another, and each P needs the V that supplied its permit. The
//! frontier then opens no class in which a thread is certain to linger (`lingering.rs`). That loses
//! no prompt run: the run that opens a class is reached by forcing only events that the class
//! needs, and those are prompt if the class is.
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

use crate::{Catalog, Event, ObjectId, ObjectKind, Op, kind::Role};

/// Which semaphores a search reduces.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Reduction {
    watched: Vec<SemaphoreName>,
}

/// A digest of a semaphore's name. Unlike an id, it is the same in every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SemaphoreName(u32);

impl SemaphoreName {
    pub(super) fn of(catalog: &Catalog, semaphore: ObjectId) -> Self {
        Self(catalog[semaphore].name_digest)
    }
}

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
    pub(super) fn permits(&self, catalog: &Catalog, object: ObjectId) -> Option<u32> {
        let ObjectKind::Semaphore { permits } = catalog[object].kind else { return None };
        (permits != 1 && !self.watched.contains(&SemaphoreName::of(catalog, object)))
            .then_some(permits)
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
}
