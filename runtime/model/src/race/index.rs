//! One pass with vector clocks that makes every race set a cheap look-up.
//!
//! Clocks are kept only for the threads and objects at the pass's position. What remains of them
//! per event is its *horizon*: the last operation on its object that happens before its request.

use std::collections::HashMap;

use super::{Admits, Change};
use crate::{
    Asked, Clocks, Event, EventId, EventList, ObjectId, ObjectKind, ObjectState, Op, ThreadId,
    Trace,
};

/// One thread's completed requests for one object, of those that can race.
#[derive(Clone, Debug)]
struct Lane {
    thread: ThreadId,
    all: Vec<EventId>,
    /// Kept for variables only.
    writes: Vec<EventId>,
}

#[derive(Clone, Debug)]
struct ObjectIndex {
    state: ObjectState,
    seen: usize,
    /// Kept for variables only. On other objects every event is ordered after all earlier ones.
    writes: Vec<EventId>,
    lanes: Vec<Lane>,
}

/// Grows with its trace, in slices as small as the caller likes.
#[derive(Clone, Debug, Default)]
pub struct RaceIndex {
    clocks: Clocks,
    /// For each thread after a wait: the number of the signal that woke it, or `MAX` until then.
    signals: Vec<u32>,
    objects: Vec<ObjectIndex>,
    horizons: Vec<u32>,
    admits: Vec<Admits>,
    /// Reads do not order each other, so a write's request may know some beyond its horizon.
    known_reads: HashMap<EventId, Box<[(ThreadId, u32)]>>,
}

impl RaceIndex {
    /// The index of a whole trace.
    pub fn of(trace: &Trace) -> Self {
        let mut index = Self::default();
        index.extend(trace, usize::MAX);
        index
    }

    /// Takes in at most `most` further events. Returns whether any are left to take in.
    pub fn extend(&mut self, trace: &Trace, most: usize) -> bool {
        let catalog = trace.catalog();
        self.signals.resize(catalog.threads().len(), 0);
        for object in catalog.objects().skip(self.objects.len()) {
            self.objects.push(ObjectIndex {
                state: ObjectState::new(catalog[object].kind),
                seen: 0,
                writes: Vec::new(),
                lanes: Vec::new(),
            });
        }
        for index in (self.horizons.len()..trace.len()).take(most) {
            if self.is_too_wide() {
                return false;
            }
            self.add(trace, EventId::at(index));
        }
        self.horizons.len() < trace.len()
    }

    /// Whether the trace has too many threads for its races to be worked out.
    pub fn is_too_wide(&self) -> bool {
        self.clocks.is_too_wide()
    }

    /// The race sets, once the index has caught up with the trace.
    pub fn races<'a>(&'a self, trace: &'a Trace) -> Option<Races<'a>> {
        let catalog = trace.catalog();
        let caught_up = self.horizons.len() == trace.len()
            && self.signals.len() == catalog.threads().len()
            && self.objects.len() == catalog.objects().len();
        let pending =
            catalog.threads().filter_map(|thread| Some(trace.pending(thread)?.by(thread)));
        caught_up.then(|| Races {
            index: self,
            trace,
            pending: pending.filter(|event| event.op.can_race()).collect(),
        })
    }

    fn add(&mut self, trace: &Trace, id: EventId) {
        let Event { thread, op, .. } = trace[id];
        let (horizon, admits) = match op.object().filter(|_| op.can_race()) {
            Some(object) => self.note_request(trace, id, object),
            None => (0, Admits::default()),
        };
        self.horizons.push(horizon);
        self.admits.push(admits);
        self.clocks.tick(trace, id);

        let Some(own) = op.object().map(|object| &mut self.objects[object.index()]) else { return };
        let woken_before = own.state.as_monitor().map_or(0, |monitor| monitor.woken().len());
        own.state.complete(thread, op);
        own.seen += 1;
        if let Op::Wait(..) = op {
            self.signals[thread.index()] = u32::MAX;
        } else if let Some(monitor) = own.state.as_monitor() {
            for woken in monitor.woken().iter().skip(woken_before) {
                self.signals[woken.index()] = id.number() as u32;
            }
        }
    }

    fn note_request(&mut self, trace: &Trace, id: EventId, object: ObjectId) -> (u32, Admits) {
        let Event { thread, op, .. } = trace[id];
        let clock = self.clocks.of(thread);
        let own = &mut self.objects[object.index()];
        let chain = match trace.catalog()[object].kind {
            ObjectKind::Variable => &own.writes[..],
            _ => &trace.object(object).events[..own.seen],
        };
        let mut horizon = last_known(chain, |event| clock.knows(trace, event));
        if let Op::Reenter(_) = op {
            horizon = horizon.max(self.signals[thread.index()]);
        }

        let slot =
            own.lanes.binary_search_by_key(&thread, |lane| lane.thread).unwrap_or_else(|slot| {
                own.lanes.insert(slot, Lane { thread, all: Vec::new(), writes: Vec::new() });
                slot
            });
        if let Op::Write(_) = op {
            let known: Box<[_]> = (own.lanes.iter())
                .filter(|lane| lane.thread != thread)
                .filter(|lane| {
                    lane.all
                        .first_from(horizon as usize)
                        .is_some_and(|read| clock.knows(trace, read))
                })
                .map(|lane| (lane.thread, clock.latest(lane.thread)))
                .collect();
            if !known.is_empty() {
                self.known_reads.insert(id, known);
            }
            own.writes.push(id);
            own.lanes[slot].writes.push(id);
        }
        own.lanes[slot].all.push(id);
        (horizon, Admits::of(&own.state, object))
    }
}

/// The number of the last known event of a chain, or 0. It is nearly always close to the end.
fn last_known(chain: &[EventId], is_known: impl Fn(EventId) -> bool) -> u32 {
    let mut reach = 1;
    while reach < chain.len() && !is_known(chain[chain.len() - reach]) {
        reach *= 2;
    }
    let tail = &chain[chain.len().saturating_sub(reach)..];
    let known = &tail[..tail.partition_point(|&event| is_known(event))];
    known.last().map_or(0, |event| event.number() as u32)
}

/// The race sets of one trace.
#[derive(Clone, Debug)]
pub struct Races<'a> {
    index: &'a RaceIndex,
    trace: &'a Trace,
    pending: Vec<Event>,
}

impl<'a> Races<'a> {
    pub fn trace(&self) -> &'a Trace {
        self.trace
    }

    /// The race set of an event: at most one request of each other thread.
    pub fn rivals(&self, event: EventId) -> impl Iterator<Item = Asked> + '_ {
        let op = self.trace[event].op;
        let object = op.object().filter(|_| op.can_race());
        let lanes = object.map_or(&[][..], |object| &self.index.objects[object.index()].lanes);
        let completed = lanes.iter().filter_map(move |lane| {
            let conflicting = if op.only_reads() { &lane.writes } else { &lane.all };
            conflicting.first_from(event.number()).map(Asked::Completed)
        });
        let pending = self.pending.iter().map(|pending| Asked::Pending(pending.thread));
        completed.chain(pending).filter(move |&winner| self.allows(Change { loser: event, winner }))
    }

    pub fn is_racing(&self, event: EventId) -> bool {
        self.rivals(event).next().is_some()
    }

    /// The events whose race set holds a request, latest first: those that it can go ahead of.
    pub fn targets(&self, winner: Asked) -> impl Iterator<Item = EventId> + '_ {
        let request = self.trace.asked(winner).filter(|request| request.op.can_race());
        let events = match request.and_then(|request| request.op.object()) {
            Some(object) => &self.trace.object(object).events[..],
            None => &[],
        };
        let end = winner.event().map_or(events.len(), |own| events.count_before(own.index()));
        (events[..end].iter().rev().copied())
            .take_while(move |&loser| {
                self.trace[loser].op.only_reads()
                    || !self.precedes_request(Change { loser, winner })
            })
            .filter(move |&loser| self.allows(Change { loser, winner }))
    }

    /// Whether the winner is in the loser's race set.
    pub fn allows(&self, change: Change) -> bool {
        let Some(request) = self.trace.asked(change.winner) else { return false };
        let Some(loser) = self.trace.events().get(change.loser.index()) else { return false };
        request.thread != loser.thread
            && change.winner.event().is_none_or(|completed| completed > change.loser)
            && self.index.admits[change.loser.index()].lets_in(loser.op, request.op)
            && !self.precedes_request(change)
    }

    /// Every change of a single event, in the order of the trace.
    pub fn changes(&self) -> impl Iterator<Item = Change> + '_ {
        self.trace
            .ids()
            .flat_map(|loser| self.rivals(loser).map(move |winner| Change { loser, winner }))
    }

    /// Whether the loser happens before the request of the winner, which is on the same object.
    fn precedes_request(&self, Change { loser, winner }: Change) -> bool {
        let number = loser.number() as u32;
        match winner {
            Asked::Completed(event) => {
                let knows = |&(thread, upto): &(ThreadId, u32)| {
                    thread == self.trace[loser].thread && upto >= number
                };
                let horizon = self.index.horizons[event.index()];
                horizon >= number
                    || self
                        .index
                        .known_reads
                        .get(&event)
                        .is_some_and(|known| known.iter().any(knows))
            }
            Asked::Pending(thread) => {
                let reenters =
                    matches!(self.trace.pending(thread), Some(r) if matches!(r.op, Op::Reenter(_)));
                self.index.clocks.of(thread).knows(self.trace, loser)
                    || reenters && self.index.signals[thread.index()] >= number
            }
        }
    }
}
