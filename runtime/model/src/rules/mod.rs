//! The one set of rules: may an operation complete now, and what does completing it change?

mod lock;
mod monitor;
mod semaphore;
mod state;
mod variable;

pub use lock::LockState;
pub use monitor::{Discipline, MonitorState};
pub use semaphore::SemaphoreState;
pub use state::{Life, State, Status};
pub use variable::VariableState;

use crate::{ConditionId, ObjectKind, Op, ThreadId};

/// What a legal operation is waiting for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// P, while the value is 0.
    NoPermit,
    /// V on a binary semaphore, while the value is 1.
    AlreadyOne,
    /// This thread owns the lock, or is inside the monitor.
    HeldBy(ThreadId),
    /// The thread is still in this condition's queue.
    NoSignal(ConditionId),
    /// The thread to be joined has not ended.
    StillAlive(ThreadId),
}

/// Why an operation can never complete.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Misuse {
    #[error("the thread does not own the lock")]
    NotOwner,
    #[error("the thread is not inside the monitor")]
    NotInside,
    #[error("the thread is in none of the monitor's queues")]
    NotQueued,
    #[error("the condition belongs to another monitor")]
    ForeignCondition,
    #[error("this kind of object has no such operation")]
    WrongKind,
    #[error("the thread has not started, or has ended")]
    NotAlive,
    #[error("the thread to spawn has started already, or is another thread's child")]
    BadSpawn,
    #[error("the thread to join was never spawned")]
    BadJoin,
    #[error("the thread must first finish its wait, signal or vp")]
    Unfinished,
}

/// Why an operation cannot complete now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    Blocked(Obstacle),
    Illegal(Misuse),
}

pub(crate) type Verdict = Result<(), Refusal>;

fn blocked(obstacle: Obstacle) -> Verdict {
    Err(Refusal::Blocked(obstacle))
}

fn illegal(misuse: Misuse) -> Verdict {
    Err(Refusal::Illegal(misuse))
}

/// The state of one object of any kind.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ObjectState {
    Semaphore(SemaphoreState),
    Lock(LockState),
    Monitor(MonitorState),
    Variable(VariableState),
}

impl ObjectState {
    pub fn new(kind: ObjectKind) -> Self {
        match kind {
            ObjectKind::Semaphore { permits } => Self::Semaphore(SemaphoreState::counting(permits)),
            ObjectKind::BinarySemaphore { permits } => {
                Self::Semaphore(SemaphoreState::binary(permits))
            }
            ObjectKind::Lock => Self::Lock(LockState::plain()),
            ObjectKind::RecursiveLock => Self::Lock(LockState::recursive()),
            ObjectKind::Monitor { discipline } => Self::Monitor(MonitorState::new(discipline)),
            ObjectKind::Variable => Self::Variable(VariableState::default()),
        }
    }

    #[inline]
    pub fn check(&self, thread: ThreadId, op: Op) -> Result<(), Refusal> {
        match self {
            Self::Semaphore(semaphore) => semaphore.check(op),
            Self::Lock(lock) => lock.check(thread, op),
            Self::Monitor(monitor) => monitor.check(thread, op),
            Self::Variable(_) => VariableState::check(op),
        }
    }

    /// Completes an operation that passed `check`. Returns what the thread must ask for next.
    pub(crate) fn complete(&mut self, thread: ThreadId, op: Op) -> Option<Op> {
        match self {
            Self::Semaphore(semaphore) => semaphore.complete(thread, op),
            Self::Lock(lock) => lock.complete(thread, op),
            Self::Monitor(monitor) => return monitor.complete(thread, op),
            Self::Variable(variable) => variable.complete(op),
        }
        op.then_p().map(Op::P)
    }

    /// The threads that own it, are inside it, or have taken its permits.
    pub fn holders(&self) -> &[ThreadId] {
        match self {
            Self::Semaphore(semaphore) => semaphore.holders(),
            Self::Lock(lock) => lock.owner.as_slice(),
            Self::Monitor(monitor) => monitor.inside.as_slice(),
            Self::Variable(_) => &[],
        }
    }

    /// The number that a timeline plots: permits, depth, suspended threads or version.
    pub fn level(&self) -> u64 {
        match self {
            Self::Semaphore(semaphore) => semaphore.value(),
            Self::Lock(lock) => lock.depth(),
            Self::Monitor(monitor) => monitor.suspended() as u64,
            Self::Variable(variable) => variable.version(),
        }
    }

    pub fn as_monitor(&self) -> Option<&MonitorState> {
        match self {
            Self::Monitor(monitor) => Some(monitor),
            _ => None,
        }
    }
}
