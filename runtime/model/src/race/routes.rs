//! Message races in a network: which other messages a receive could have taken.
//!
//! A receive could take the first message of any other route that no earlier receive has taken,
//! unless the receive happens before that message's send. The send may come later in the trace.
//! This file finds those first messages. The search and the race sets each ask their own clocks.

use std::collections::BTreeMap;

use crate::{Catalog, Event, EventId, EventList, ObjectId, ObjectKind, OpKind, ThreadId};

/// What has been sent and taken on each route of each network channel of a run.
///
/// This lives in the debugged program too, where a `HashMap` would be taken for the program's own.
#[derive(Clone, Debug, Default)]
pub(crate) struct RouteIndex(BTreeMap<ObjectId, Vec<RouteLog>>);

#[derive(Clone, Debug)]
struct RouteLog {
    id: ThreadId,
    /// The send of each message that was not lost. A duplicated message is here twice.
    sends: Vec<EventId>,
    /// The receive that took each of those, as far as they were taken.
    receives: Vec<EventId>,
}

impl RouteIndex {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Takes in the run's next event, of whatever kind.
    #[inline(always)]
    pub fn note(&mut self, catalog: &Catalog, id: EventId, event: Event) {
        if let Some(channel) = event.op.object()
            && let ObjectKind::Network { ends, .. } = catalog[channel].kind
        {
            self.note_in_network(id, event, channel, ends);
        }
    }

    #[cold]
    fn note_in_network(&mut self, id: EventId, event: Event, channel: ObjectId, ends: crate::Ends) {
        if let Some(sender) = event.partner() {
            self.route(channel, ends.route_of(sender)).receives.push(id);
        } else if event.op.kind() == OpKind::Send {
            let copies = std::iter::repeat_n(id, event.way.copies());
            self.route(channel, ends.route_of(event.thread)).sends.extend(copies);
        }
    }

    fn route(&mut self, channel: ObjectId, id: ThreadId) -> &mut RouteLog {
        let routes = self.0.entry(channel).or_default();
        let slot = routes.binary_search_by_key(&id, |route| route.id).unwrap_or_else(|slot| {
            routes.insert(slot, RouteLog { id, sends: Vec::new(), receives: Vec::new() });
            slot
        });
        &mut routes[slot]
    }

    /// For each route from which this receive took nothing: the send of that route's next message.
    /// Any event other than a receive in a network has none.
    pub fn passed_over(&self, id: EventId, event: Event) -> impl Iterator<Item = EventId> + '_ {
        let channel = event.op.object().filter(|_| event.op.kind() == OpKind::Receive);
        let routes = channel.and_then(|channel| self.0.get(&channel));
        routes.into_iter().flatten().filter_map(move |route| {
            let next = route.receives.count_before(id.index());
            route.sends.get(next).copied().filter(|_| route.receives.get(next) != Some(&id))
        })
    }
}
