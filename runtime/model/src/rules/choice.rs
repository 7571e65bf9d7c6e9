//! Requests that can complete in several ways, and events that a run puts off while it can.

use super::{ObjectState, State};
use crate::{Attempt, Event, Key, Life, ObjectId, Op, Way, op::Choice};

/// The pick of a receive in a network that times out.
pub(crate) const TIME_OUT_PICK: u32 = u32::MAX;

/// The pick of a receive in a network that takes this sender's message.
///
/// A place among the messages on their way would not do. Which other messages have been sent by
/// then depends on the order of independent events, and a pick must mean the same in all of those
/// orders. So the pick is made from the sender's key, and is larger than any place.
pub(crate) fn sender_pick(sender: Key) -> u32 {
    1 << 30 | (sender.bits() % (1 << 30)) as u32
}

impl State {
    /// How many ways there are to choose among, for an event that is ready. `picking` makes each of
    /// them from a number below this one.
    #[inline(always)]
    pub fn choices(&self, event: Event) -> u32 {
        match event.choice() {
            Some(Choice::Waiter(condvar)) => self[condvar].wakeable().len().max(1) as u32,
            Some(Choice::SpuriousWakeUp) => 2,
            // A thread takes a moment to end after its last event.
            Some(Choice::SeenAsEnded(thread)) if self.life(thread) != Life::Alive => 2,
            Some(Choice::Number(bound)) => bound,
            Some(Choice::Fate(channel) | Choice::Sender(channel)) => {
                self.ways_in_network(channel, event).len().max(1) as u32
            }
            Some(Choice::SeenAsEnded(_)) | None => 1,
        }
    }

    /// Which of its choices an event is. The number means the same in every run that gets here.
    #[inline(always)]
    pub fn pick_of(&self, event: Event) -> u32 {
        match event.choice() {
            Some(Choice::Waiter(condvar)) => {
                let mut waiters = self[condvar].waiters().iter();
                waiters.position(|&waiter| event.way == Way::Woke(waiter)).unwrap_or(0) as u32
            }
            Some(Choice::SpuriousWakeUp) => u32::from(event.way == Way::Spurious),
            Some(Choice::SeenAsEnded(_)) => u32::from(event.way == Way::GaveUp),
            Some(Choice::Number(_)) => {
                if let Way::Drew(number) = event.way {
                    number
                } else {
                    0
                }
            }
            Some(Choice::Fate(channel)) => {
                let ways = self.ways_in_network(channel, event);
                ways.iter().position(|&way| way == event.way).unwrap_or(0) as u32
            }
            Some(Choice::Sender(channel)) if self[channel].as_network().is_some() => {
                self.pick_of_receive(event.way)
            }
            Some(Choice::Sender(_)) | None => 0,
        }
    }

    /// A ready event, with the choice of that number.
    #[inline(always)]
    pub fn picking(&self, event: Event, pick: u32) -> Option<Event> {
        let way = match event.choice() {
            Some(Choice::Number(bound)) if pick < bound => Way::Drew(pick),
            _ if pick == 0 => event.way,
            Some(Choice::Waiter(condvar)) => {
                Way::Woke(*self[condvar].wakeable().get(pick as usize)?)
            }
            Some(Choice::SpuriousWakeUp) if pick == 1 => Way::Spurious,
            Some(Choice::SeenAsEnded(_)) if pick == 1 => Way::GaveUp,
            Some(Choice::Fate(channel)) => {
                *self.ways_in_network(channel, event).get(pick as usize)?
            }
            Some(Choice::Sender(channel)) => {
                let ways = self.ways_in_network(channel, event);
                let named = || ways.iter().find(|&&way| self.pick_of_receive(way) == pick);
                *ways.get(pick as usize).or_else(named)?
            }
            Some(Choice::Number(_) | Choice::SpuriousWakeUp | Choice::SeenAsEnded(_)) | None => {
                return None;
            }
        };
        Some(Event { way, ..event })
    }

    /// Empty for a channel that is not in a network.
    #[inline]
    fn ways_in_network(&self, channel: ObjectId, event: Event) -> Vec<Way> {
        self[channel]
            .as_network()
            .map_or(Vec::new(), |network| network.ways(event.thread, event.op))
    }

    fn pick_of_receive(&self, way: Way) -> u32 {
        // A damaged file may name a thread that does not exist.
        if let Way::With(sender) = way
            && sender.index() < self.threads().len()
        {
            sender_pick(self.key(sender))
        } else if way == Way::GaveUp {
            TIME_OUT_PICK
        } else {
            0
        }
    }

    /// Whether a request that can complete can do so in the event's way.
    pub(crate) fn allows_way(&self, event: Event) -> bool {
        let first = self.resolve(event.thread, event.request());
        event.way == Way::Unchanged && (event.depends_on_value() || matches!(event.op, Op::Free(_)))
            || self.picking(first, self.pick_of(event)).is_some_and(|own| own.way == event.way)
            || self.is_meeting_of_tries(event)
    }

    /// No new run lets a `try_send` meet a `try_recv`, but traces of version 1 show that.
    fn is_meeting_of_tries(&self, event: Event) -> bool {
        let (Op::Try(channel, Attempt::Send, _), Way::Plain) = (event.op, event.way) else {
            return false;
        };
        matches!(&self[channel], ObjectState::Rendezvous(rendezvous) if rendezvous.meets_a_try())
    }

    /// Whether a run that is free to choose takes any other ready event first. That holds for a
    /// time-out that another thread might still prevent, a sleep, a yield and the end of the process.
    #[inline]
    pub fn is_reluctant(&self, event: Event) -> bool {
        let times_out = event.way == Way::GaveUp && event.op.can_time_out();
        if times_out && let Op::Try(object, ..) = event.op {
            return self[object].would_wait(event.thread, event.op.blocking());
        }
        times_out || event.op.goes_last()
    }
}
