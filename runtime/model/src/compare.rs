//! Where two runs of one program part, as SYN-sequences.

use std::collections::HashMap;

use crate::{EventId, EventList, Key, ObjectKind, OpKind, ThreadId, Trace};

impl Trace {
    /// This trace's first event that the other lacks, or has at another turn of its object. The
    /// order of independent events makes no difference.
    pub fn first_difference(&self, other: &Self) -> Option<EventId> {
        let theirs: HashMap<_, _> =
            other.catalog().threads().map(|t| (other.catalog()[t].key, t)).collect();
        let twin = |thread: ThreadId| {
            Some(other.thread(*theirs.get(&self.catalog()[thread].key)?).events.iter())
        };
        let mut twins: Vec<_> = self.catalog().threads().map(twin).collect();
        self.ids().find(|&id| {
            let twin = twins[self[id].thread.index()].as_mut().and_then(Iterator::next);
            twin.is_none_or(|&twin| other.turn(twin) != self.turn(id))
        })
    }

    fn turn(&self, id: EventId) -> (OpKind, Option<(Key, usize)>) {
        let on_object = self[id].op.object().map(|object| {
            let (info, log) = (&self.catalog()[object], self.object(object));
            let index = log.events.count_before(id.index());
            (
                info.key,
                if info.kind == ObjectKind::Variable { log.levels[index] as usize } else { index },
            )
        });
        (self[id].op.kind(), on_object)
    }
}
