//! Complete SR-sequences: the textbook's view of a run as nothing but sends and receives.
//!
//! An SR-event has a type, a channel, and a sender, a receiver or both. Its *order numbers* say
//! which SR-event it is of each of those threads, and of its channel. They count from 1.
//!
//! A rendezvous is three events here (select, send and accept), and one SR-event. We place that at
//! the send, which is where both threads are committed to it.

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    Catalog, Cursor, Event, EventId, ObjectId, ObjectState, OpKind, Port, State, Status, ThreadId,
    Trace, Way, spelled::spelled_enum,
};

spelled_enum! {
    /// What an SR-event is.
    SrType {
        /// A send and a receive meet on a channel that has no room.
        Synchronization = "SRsynchronization",
        Arrival = "asynchronousSendArrival",
        Receive = "asynchronousReceive",
        StartEntry = "startEntry",
        EndEntry = "endEntry",
        /// A receive or a select gives up.
        ElseDelay = "elseDelay",
        /// The receiver has gone.
        SendException = "sendException",
        /// Every sender has gone.
        ReceiveException = "receiveException",
        /// The run ends while a sender waits.
        UnacceptedSend = "unacceptedSend",
        /// The run ends while a receiver waits.
        UnacceptedReceive = "unacceptedReceive",
        /// An arrival whose message is still there when the run ends.
        UnacceptedArrival = "unacceptedAsynchSend",
        /// The textbook has no word for this type or the next.
        Lost = "lostSend",
        Duplicated = "duplicatedSend",
    }
}

impl SrType {
    pub fn has_sender(self) -> bool {
        !matches!(self, Self::ElseDelay | Self::ReceiveException | Self::UnacceptedReceive)
    }

    pub fn has_receiver(self) -> bool {
        !self.has_sender() || self == Self::Receive || self.is_a_meeting()
    }

    /// Whether it is an event of both its threads. A receive of a buffered message only names its sender.
    fn is_a_meeting(self) -> bool {
        matches!(self, Self::Synchronization | Self::StartEntry | Self::EndEntry)
    }

    /// Whether it is a request that never completes, and so comes after all other events.
    pub fn is_left_waiting(self) -> bool {
        matches!(self, Self::UnacceptedSend | Self::UnacceptedReceive)
    }
}

/// A channel, as the textbook counts them: each port and entry of a server is one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SrChannel {
    pub object: ObjectId,
    /// `None` for any other channel, and for a select as a whole.
    port: Option<Port>,
}

impl SrChannel {
    fn new(catalog: &Catalog, object: ObjectId, port: Option<Port>) -> Self {
        Self { object, port: port.filter(|&port| catalog.port_name(object, port).is_some()) }
    }

    pub fn name(self, catalog: &Catalog) -> &str {
        let port = self.port.and_then(|port| catalog.port_name(self.object, port));
        port.unwrap_or(&catalog.names()[self.object])
    }
}

/// A thread, and which of its SR-events this is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SrParty {
    pub thread: ThreadId,
    pub number: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SrEvent {
    pub kind: SrType,
    pub channel: SrChannel,
    /// Which of its channel's SR-events this is.
    pub number: u32,
    pub sender: Option<SrParty>,
    pub receiver: Option<SrParty>,
}

impl SrEvent {
    /// The threads whose own event this is.
    pub fn actors(self) -> impl Iterator<Item = SrParty> {
        self.sender.filter(|_| self.kind != SrType::Receive).into_iter().chain(self.receiver)
    }
}

/// Turns the events of a run into SR-events, one after the other.
///
/// This lives in the debugged program too, where a `HashMap` would be taken for the program's own.
#[derive(Clone, Debug, Default)]
pub(crate) struct SrCounter {
    events: usize,
    threads: BTreeMap<ThreadId, u32>,
    channels: BTreeMap<SrChannel, u32>,
    /// The sender of each buffered message, by its send.
    messages: BTreeMap<EventId, SrParty>,
    /// The start of each thread's latest call of an entry.
    calls: BTreeMap<ThreadId, SrEvent>,
}

impl SrCounter {
    /// The id of the run's next event.
    pub fn next_id(&self) -> EventId {
        EventId::at(self.events)
    }

    fn next_of(&self, thread: ThreadId) -> Option<SrParty> {
        Some(SrParty { thread, number: self.threads.get(&thread).map_or(1, |count| count + 1) })
    }

    fn event(
        &self,
        kind: SrType,
        channel: SrChannel,
        sender: Option<SrParty>,
        receiver: Option<SrParty>,
    ) -> SrEvent {
        let number = self.channels.get(&channel).map_or(1, |count| count + 1);
        SrEvent { kind, channel, number, sender, receiver }
    }

    /// The SR-event that an event which is ready in `state` would be, if any.
    pub fn peek(&self, catalog: &Catalog, state: &State, event: Event) -> Option<SrEvent> {
        let object = event.op.object().filter(|&object| catalog[object].kind.is_channel())?;
        let (channel, own) =
            (SrChannel::new(catalog, object, event.op.port()), self.next_of(event.thread));
        let met = if let ObjectState::Rendezvous(rendezvous) = &state[object] {
            rendezvous.receiver()
        } else {
            None
        };
        let met = met.and_then(|receiver| self.next_of(receiver));
        let (kind, sender, receiver) = match (event.op.kind(), event.way) {
            (OpKind::Send | OpKind::Call, Way::Closed) => (SrType::SendException, own, None),
            (OpKind::Send, Way::Plain) if met.is_some() => (SrType::Synchronization, own, met),
            (OpKind::Send, Way::Plain) => (SrType::Arrival, own, None),
            (OpKind::Send, Way::Lost) => (SrType::Lost, own, None),
            (OpKind::Send, Way::Duplicated) => (SrType::Duplicated, own, None),
            (OpKind::Call, _) => (SrType::StartEntry, own, met),
            (OpKind::Reply, _) => {
                let start = self.calls.get(&event.op.other_thread()?)?;
                return Some(self.event(
                    SrType::EndEntry,
                    start.channel,
                    self.next_of(start.sender?.thread),
                    own,
                ));
            }
            (OpKind::Receive, Way::With(_)) => {
                (SrType::Receive, self.messages.get(&state.enabler(event)?).copied(), own)
            }
            (OpKind::Receive | OpKind::Accept, Way::GaveUp) => (SrType::ElseDelay, None, own),
            (OpKind::Receive | OpKind::Accept, Way::Closed) => {
                (SrType::ReceiveException, None, own)
            }
            _ => return None,
        };
        Some(self.event(kind, channel, sender, receiver))
    }

    /// Takes in the run's next event, which is about to complete in `state`.
    pub fn note(&mut self, catalog: &Catalog, state: &State, event: Event) -> Option<SrEvent> {
        let (id, found) = (self.next_id(), self.peek(catalog, state, event));
        self.events += 1;
        let found = found?;
        self.threads.extend(found.actors().map(|party| (party.thread, party.number)));
        self.channels.insert(found.channel, found.number);
        match (found.kind, found.sender) {
            (SrType::Arrival | SrType::Duplicated, Some(sender)) => {
                _ = self.messages.insert(id, sender)
            }
            (SrType::StartEntry, Some(caller)) => _ = self.calls.insert(caller.thread, found),
            _ => {}
        }
        Some(found)
    }

    /// The sends and receives that are blocked in `state`.
    pub fn left_waiting<'a>(
        &'a self,
        catalog: &'a Catalog,
        state: &'a State,
    ) -> impl Iterator<Item = SrEvent> + 'a {
        state.threads().filter_map(|thread| {
            let Status::Blocked(request, _) = state.status(thread) else { return None };
            let (op, own) = (request.op, self.next_of(thread));
            let object = op.object().filter(|&object| catalog[object].kind.is_channel())?;
            if matches!(op.kind(), OpKind::Send | OpKind::Call) {
                return Some(self.event(
                    SrType::UnacceptedSend,
                    SrChannel::new(catalog, object, op.port()),
                    own,
                    None,
                ));
            }
            // A server that waits at a single port does a plain receive there.
            let port = if let ObjectState::Rendezvous(server) = &state[object] {
                let mut open = server.open_ports().iter();
                open.next().filter(|_| open.next().is_none())
            } else {
                None
            };
            (op.kind() != OpKind::Return).then(|| {
                self.event(
                    SrType::UnacceptedReceive,
                    SrChannel::new(catalog, object, port),
                    None,
                    own,
                )
            })
        })
    }
}

impl State {
    /// Whether no further event can come.
    pub(crate) fn is_over(&self) -> bool {
        let can_go_on = |thread| matches!(self.status(thread), Status::Ready(_) | Status::Running);
        self.has_quit() || !self.threads().any(can_go_on)
    }
}

impl Trace {
    /// The SR-events up to a position, each with the event that it is. If the run is over there,
    /// the requests that were left waiting follow, with no event.
    pub fn sr_sequence(&self, position: usize) -> Vec<(Option<EventId>, SrEvent)> {
        let (mut counter, mut cursor) = (SrCounter::default(), Cursor::at(self, 0));
        let mut found = Vec::new();
        for id in self.ids().take(position) {
            found.extend(
                counter.note(self.catalog(), cursor.state(), self[id]).map(|own| (Some(id), own)),
            );
            cursor.step(self);
        }
        if cursor.state().is_over() {
            let taken: BTreeSet<_> = self
                .ids()
                .filter(|&id| self[id].partner().is_some())
                .filter_map(|id| self.enabler(id))
                .collect();
            for (id, event) in &mut found {
                if event.kind == SrType::Arrival && id.is_some_and(|id| !taken.contains(&id)) {
                    event.kind = SrType::UnacceptedArrival;
                }
            }
            found.extend(
                counter.left_waiting(self.catalog(), cursor.state()).map(|own| (None, own)),
            );
        }
        found
    }
}
