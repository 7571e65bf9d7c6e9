//! Happens-before for the code *between* events.

use super::DataRaceDetector;
use crate::{Catalog, Event, EventId, Op, ThreadId};

/// The order that synchronization has put on a run so far.
#[derive(Clone, Debug)]
pub struct SyncOrder(DataRaceDetector);

/// The code that one thread runs from one of its events to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Epoch {
    pub thread: ThreadId,
    /// The number of the event that it follows, or 0 before the thread's first event.
    after: u32,
}

impl Default for SyncOrder {
    fn default() -> Self {
        Self(DataRaceDetector::eager())
    }
}

impl SyncOrder {
    /// Takes in the run's next event.
    pub fn note(&mut self, catalog: &Catalog, id: EventId, event: Event) {
        self.0.note(catalog, id, event);
    }

    /// Takes in an event that ends its thread's epoch, and is taken to order nothing.
    pub fn note_unordered(&mut self, catalog: &Catalog, id: EventId, event: Event) {
        self.0.note(catalog, id, Event { op: Op::Yield, ..event });
    }

    /// The epoch that a thread is in now.
    pub fn epoch(&self, thread: ThreadId) -> Epoch {
        Epoch { thread, after: self.latest_known(thread, thread) }
    }

    /// Whether an earlier epoch happens before what `thread` does now. Another thread's epoch does
    /// if `thread` knows of the event that ended it.
    pub fn precedes(&self, epoch: Epoch, thread: ThreadId) -> bool {
        epoch.thread == thread || self.latest_known(thread, epoch.thread) > epoch.after
    }

    fn latest_known(&self, knower: ThreadId, thread: ThreadId) -> u32 {
        self.0.clock(knower).map_or(0, |clock| clock.latest(thread))
    }
}
