use super::{Misuse, Obstacle, Verdict, blocked, illegal};
use crate::{Op, ThreadId};

/// A plain or recursive lock.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LockState {
    pub(super) owner: Option<ThreadId>,
    depth: u64,
    recursive: bool,
}

impl LockState {
    pub(super) fn plain() -> Self {
        Self { owner: None, depth: 0, recursive: false }
    }

    pub(super) fn recursive() -> Self {
        Self { recursive: true, ..Self::plain() }
    }

    /// How many unlocks it takes to free the lock.
    pub fn depth(&self) -> u64 {
        self.depth
    }

    pub(super) fn check(&self, thread: ThreadId, op: Op) -> Verdict {
        match (op, self.owner) {
            (Op::Lock(_), None) => Ok(()),
            (Op::Lock(_), Some(owner)) if owner == thread && self.recursive => Ok(()),
            (Op::Lock(_), Some(owner)) => blocked(Obstacle::HeldBy(owner)),
            (Op::Unlock(_), Some(owner)) if owner == thread => Ok(()),
            (Op::Unlock(_), _) => illegal(Misuse::NotOwner),
            _ => illegal(Misuse::WrongKind),
        }
    }

    pub(super) fn complete(&mut self, thread: ThreadId, op: Op) {
        self.depth = if matches!(op, Op::Lock(_)) { self.depth + 1 } else { self.depth - 1 };
        self.owner = (self.depth > 0).then_some(thread);
    }
}
