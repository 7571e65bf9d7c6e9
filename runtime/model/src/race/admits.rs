//! What an object would have let in instead of an event. Dragging and searching both ask this.

use crate::{ObjectId, ObjectState, Op, TextId, ThreadId};

/// Whether the state just before an event admitted the two things that outsiders compete for.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Admits {
    take: bool,
    give: bool,
}

impl Admits {
    pub fn of(state: &ObjectState, object: ObjectId) -> Self {
        let admits = |op| state.check(ThreadId::at(u32::MAX as usize), op).is_ok();
        let (take, give) = match state {
            ObjectState::Semaphore(_) => (Op::P(object), Some(Op::V(object))),
            ObjectState::Lock(_) => (Op::Lock(object), None),
            ObjectState::Monitor(_) => (Op::Enter(object, TextId::at(0)), None),
            ObjectState::Variable(_) => (Op::Read(object), Some(Op::Write(object))),
        };
        Self { take: admits(take), give: give.is_some_and(admits) }
    }

    /// Whether another thread's request could have had the event's turn, had it been made by then.
    pub fn lets_in(self, event: Op, request: Op) -> bool {
        let gives = matches!(request, Op::V(_) | Op::Vp(..) | Op::Write(_));
        (if gives { self.give } else { self.take })
            && request.can_race()
            && request.conflicts_with(event)
    }
}
