//! One object of any kind.

use super::{
    ChannelState, LockState, MonitorState, Refusal, RendezvousState, barrier::BarrierState,
    condvar::CondvarState, semaphore::SemaphoreState, variable::VariableState,
};
use crate::{Event, EventId, ObjectKind, Op, Phase, ThreadId, Way};

/// The state of one object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ObjectState {
    Semaphore(SemaphoreState),
    Lock(LockState),
    Monitor(MonitorState),
    Variable(VariableState),
    Condvar(CondvarState),
    Barrier(BarrierState),
    Channel(ChannelState),
    Rendezvous(RendezvousState),
}

impl ObjectState {
    pub fn new(kind: ObjectKind) -> Self {
        use ObjectKind::*;
        match kind {
            Semaphore { permits } => Self::Semaphore(SemaphoreState::counting(permits)),
            BinarySemaphore { permits } => Self::Semaphore(SemaphoreState::binary(permits)),
            Token => Self::Semaphore(SemaphoreState::token()),
            Lock | RecursiveLock | Mutex | RecursiveMutex | LooseMutex | RwLock | Once => {
                Self::Lock(LockState::new(kind))
            }
            Monitor { discipline } => Self::Monitor(MonitorState::new(discipline)),
            Variable | UnguardedVariable | Atomic => Self::Variable(VariableState::default()),
            Condvar => Self::Condvar(CondvarState::default()),
            Barrier { parties } => Self::Barrier(BarrierState::new(parties)),
            Channel { ends, capacity: Some(0) } => Self::Rendezvous(RendezvousState::new(ends)),
            Channel { ends, capacity } => Self::Channel(ChannelState::new(ends, capacity)),
        }
    }

    /// May the operation complete now, as far as this object goes?
    #[inline]
    pub fn check(&self, thread: ThreadId, op: Op) -> Result<(), Refusal> {
        if let Op::Try(..) = op {
            return self.check_try(thread, op);
        }
        match self {
            Self::Semaphore(semaphore) => semaphore.check(op),
            Self::Lock(lock) => lock.check(thread, op),
            Self::Monitor(monitor) => monitor.check(thread, op),
            Self::Variable(_) => VariableState::check(op),
            Self::Condvar(_) => CondvarState::check(op),
            Self::Barrier(barrier) => barrier.check(thread, op),
            Self::Channel(channel) => channel.check(op),
            Self::Rendezvous(rendezvous) => rendezvous.check(thread, op),
        }
    }

    fn check_try(&self, thread: ThreadId, op: Op) -> Result<(), Refusal> {
        let can_be_tried = match self {
            Self::Lock(lock) => !lock.is_textbook(),
            Self::Channel(channel) => channel.senders().count().is_some(),
            _ => true,
        };
        match self.check(thread, op.blocking()) {
            _ if !can_be_tried => super::illegal(super::Misuse::WrongKind),
            Err(Refusal::Blocked(_)) => Ok(()),
            verdict => verdict,
        }
    }

    /// How an operation that passed `check` would end. Where there is a choice, this is the first.
    #[inline]
    pub(super) fn way(&self, thread: ThreadId, op: Op) -> Way {
        if matches!(op, Op::Try(..)) && self.check(thread, op.blocking()).is_err() {
            return Way::GaveUp;
        }
        match self {
            Self::Semaphore(_) | Self::Monitor(_) | Self::Variable(_) => Way::Plain,
            Self::Lock(lock) => lock.way(op),
            Self::Condvar(condvar) => condvar.way(thread, op),
            Self::Barrier(barrier) => barrier.way(op),
            Self::Channel(channel) => channel.way(op),
            Self::Rendezvous(rendezvous) => rendezvous.way(op),
        }
    }

    /// Completes an event that the rules allow, and lists the threads whose requests it enables.
    /// Returns what the thread must ask for next.
    pub(crate) fn complete(
        &mut self,
        id: EventId,
        event: Event,
        woken: &mut Vec<ThreadId>,
    ) -> Option<Op> {
        let Event { thread, way, .. } = event;
        let op = match event.op {
            Op::Try(..) if way == Way::GaveUp => return None,
            op => op.blocking(),
        };
        match self {
            Self::Semaphore(semaphore) => semaphore.complete(thread, op),
            Self::Lock(lock) => lock.complete(thread, op),
            Self::Monitor(monitor) => return monitor.complete(thread, op, woken),
            Self::Variable(variable) => variable.complete(op),
            Self::Condvar(condvar) => condvar.complete(event, woken),
            Self::Barrier(barrier) => return barrier.complete(event, woken),
            Self::Channel(channel) => channel.complete(id, Event { op, ..event }),
            Self::Rendezvous(rendezvous) => {
                return rendezvous.complete(id, Event { op, ..event }, woken);
            }
        }
        match op {
            Op::Vp(_, next) => Some(Op::P(next)),
            Op::Cond(phase, condvar, mutex, patience) => {
                Some(Op::Cond(phase.next(patience)?, condvar, mutex, patience))
            }
            _ => None,
        }
    }

    /// The threads that own it, are inside it, or have taken its permits.
    pub fn holders(&self) -> &[ThreadId] {
        match self {
            Self::Semaphore(semaphore) => semaphore.holders(),
            Self::Lock(lock) => lock.holders(),
            Self::Monitor(monitor) => monitor.inside.as_slice(),
            _ => &[],
        }
    }

    /// The threads in a condition variable's queue, or at a barrier.
    pub fn waiters(&self) -> &[ThreadId] {
        match self {
            Self::Condvar(condvar) => &condvar.waiters,
            Self::Barrier(barrier) => &barrier.arrived,
            _ => &[],
        }
    }

    /// The number that a timeline plots: permits, depth, version, waiting threads or messages.
    pub fn level(&self) -> u64 {
        match self {
            Self::Semaphore(semaphore) => semaphore.value(),
            Self::Lock(lock) => lock.depth(),
            Self::Monitor(monitor) => monitor.suspended() as u64,
            Self::Variable(variable) => variable.version(),
            Self::Condvar(_) | Self::Barrier(_) => self.waiters().len() as u64,
            Self::Channel(channel) => channel.messages().len() as u64,
            Self::Rendezvous(rendezvous) => rendezvous.unanswered().count() as u64,
        }
    }

    pub fn as_monitor(&self) -> Option<&MonitorState> {
        match self {
            Self::Monitor(monitor) => Some(monitor),
            _ => None,
        }
    }
}

impl Phase {
    fn next(self, patience: crate::Patience) -> Option<Self> {
        match self {
            Self::Wait => Some(Self::Release),
            Self::Release if patience != crate::Patience::Endless => Some(Self::Wake),
            Self::Release | Self::Wake => Some(Self::Relock),
            Self::Relock => None,
        }
    }
}
