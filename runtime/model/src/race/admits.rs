//! What an object would have let in instead of an event. Dragging and searching both ask this.

use crate::{
    Event, ObjectId, ObjectState, Op, Patience, Phase, Port, Ports, TextId, ThreadId, Way,
};

/// What the state just before an event admitted, of the things that outsiders compete for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Admits {
    /// P, lock, enter, park, receive or select.
    take: bool,
    /// V, a read lock or an accept.
    other: bool,
    scope: Scope,
}

#[derive(Clone, Copy, Debug, Default)]
enum Scope {
    #[default]
    None,
    /// The owner of a recursive lock can take it again.
    Owner(ThreadId),
    /// Where a send can complete.
    Open(Ports),
}

impl Admits {
    pub fn of(state: &ObjectState, object: ObjectId) -> Self {
        let admits = |op| state.check(ThreadId::at(u32::MAX as usize), op).is_ok();
        let or_only = |open: Ports| {
            Scope::Open(if admits(Op::Send(object, Port(0))) { open.with(Port(0)) } else { open })
        };
        let (take, other, scope) = match state {
            ObjectState::Semaphore(semaphore) => {
                (semaphore.value() > 0, admits(Op::V(object)), Scope::None)
            }
            ObjectState::Lock(lock) => {
                let again =
                    lock.owner().filter(|&owner| state.check(owner, Op::Lock(object)).is_ok());
                (
                    admits(Op::Lock(object)),
                    admits(Op::ReadLock(object)),
                    again.map_or(Scope::None, Scope::Owner),
                )
            }
            ObjectState::Monitor(_) => {
                (admits(Op::Enter(object, TextId::at(0))), false, Scope::None)
            }
            ObjectState::Channel(channel) => {
                (channel.messages().len() > 0, false, or_only(Ports::default()))
            }
            ObjectState::Rendezvous(rendezvous) => (
                admits(Op::Select(object, Ports::ONLY, Patience::Endless)),
                admits(Op::Accept(object, Patience::Endless)),
                or_only(rendezvous.open_ports()),
            ),
            ObjectState::Variable(_) | ObjectState::Condvar(_) | ObjectState::Barrier(_) => {
                (false, false, Scope::None)
            }
        };
        Self { take, other, scope }
    }

    /// Whether another thread's request that conflicts with the event could have had its turn, had
    /// the request been made by then.
    #[inline]
    pub fn lets_in(self, request: Event) -> bool {
        match request.op {
            Op::Receive(_) if request.way == Way::Closed => false,
            Op::Lock(_) | Op::Cond(Phase::Relock, ..) => {
                self.take || matches!(self.scope, Scope::Owner(owner) if owner == request.thread)
            }
            Op::P(_)
            | Op::Enter(..)
            | Op::Reenter(_)
            | Op::Park(_)
            | Op::Receive(_)
            | Op::Select(..) => self.take,
            Op::V(_) | Op::Vp(..) | Op::ReadLock(_) | Op::Accept(_, Patience::Endless) => {
                self.other
            }
            Op::Send(_, port) | Op::Call(_, port) => {
                matches!(self.scope, Scope::Open(open) if open.contains(port))
            }
            // The rest never block. An owner's request shows that it was the owner by then.
            op => op.can_race(),
        }
    }
}
