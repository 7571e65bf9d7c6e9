//! One object of any kind. This file hands each question on to the kind's [`Rules`].

use super::{
    Conflict, Digest, OpenList, Synchronization,
    kinds::{
        Completion, Rules, barrier::BarrierState, channel::ChannelState, condvar::CondvarState,
        fifo_semaphore::FifoSemaphoreState, lock::LockState, monitor::MonitorState,
        network::NetworkState, permits::Permits, rendezvous::RendezvousState,
        semaphore::SemaphoreState, synchronizer::SynchronizerState, variable::VariableState,
    },
    refusal::{Misuse, Refusal, illegal},
};
use crate::{Event, EventId, ObjectKind, Op, ThreadId, Way};

/// The state of one object.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum ObjectState {
    Semaphore(SemaphoreState),
    FifoSemaphore(FifoSemaphoreState),
    Lock(LockState),
    Monitor(MonitorState),
    Variable(VariableState),
    Condvar(CondvarState),
    Barrier(BarrierState),
    Channel(ChannelState),
    Network(NetworkState),
    Rendezvous(RendezvousState),
    Synchronizer(SynchronizerState),
}

/// Evaluates `$body` with `$state` bound to the state of whichever kind `$object` has.
macro_rules! with_state {
    ($object:expr, $state:ident => $body:expr) => {
        match $object {
            ObjectState::Semaphore($state) => $body,
            ObjectState::FifoSemaphore($state) => $body,
            ObjectState::Lock($state) => $body,
            ObjectState::Monitor($state) => $body,
            ObjectState::Variable($state) => $body,
            ObjectState::Condvar($state) => $body,
            ObjectState::Barrier($state) => $body,
            ObjectState::Channel($state) => $body,
            ObjectState::Network($state) => $body,
            ObjectState::Rendezvous($state) => $body,
            ObjectState::Synchronizer($state) => $body,
        }
    };
}

/// Calls `$function::<R>($kind, $event)`, where `R` is the state that `ObjectState::new` makes.
macro_rules! with_rules {
    ($function:ident($kind:expr, $event:expr)) => {{
        use ObjectKind::*;
        match $kind {
            Semaphore { .. } | BinarySemaphore { .. } | Token => {
                $function::<SemaphoreState>($kind, $event)
            }
            Lock
            | RecursiveLock
            | Mutex
            | RecursiveMutex
            | LooseMutex
            | IntrinsicLock { .. }
            | RwLock
            | Once => $function::<LockState>($kind, $event),
            WriterPreferringRwLock => $function::<LockState>($kind, $event),
            FifoSemaphore { .. } | FifoBinarySemaphore { .. } => {
                $function::<FifoSemaphoreState>($kind, $event)
            }
            Monitor { .. } => $function::<MonitorState>($kind, $event),
            Variable | UnguardedVariable | Atomic | Output => {
                $function::<VariableState>($kind, $event)
            }
            Condvar | FifoCondvar => $function::<CondvarState>($kind, $event),
            Synchronizer { .. } => $function::<SynchronizerState>($kind, $event),
            Barrier { .. } => $function::<BarrierState>($kind, $event),
            Channel { capacity: Some(0), .. } => $function::<RendezvousState>($kind, $event),
            Network { .. } => $function::<NetworkState>($kind, $event),
            Channel { .. } => $function::<ChannelState>($kind, $event),
        }
    }};
}

impl ObjectState {
    pub fn new(kind: ObjectKind) -> Self {
        use ObjectKind::*;
        match kind {
            Semaphore { permits } => Self::Semaphore(SemaphoreState::counting(permits)),
            BinarySemaphore { permits } => Self::Semaphore(SemaphoreState::binary(permits)),
            FifoSemaphore { permits } => {
                Self::FifoSemaphore(FifoSemaphoreState::new(permits, false))
            }
            FifoBinarySemaphore { permits } => {
                Self::FifoSemaphore(FifoSemaphoreState::new(permits, true))
            }
            Token => Self::Semaphore(SemaphoreState::token()),
            Lock
            | RecursiveLock
            | Mutex
            | RecursiveMutex
            | IntrinsicLock { .. }
            | LooseMutex
            | RwLock
            | WriterPreferringRwLock
            | Once => Self::Lock(LockState::new(kind)),
            Monitor { discipline } => Self::Monitor(MonitorState::new(discipline)),
            Variable | UnguardedVariable | Atomic | Output => {
                Self::Variable(VariableState::default())
            }
            Condvar => Self::Condvar(CondvarState::default()),
            FifoCondvar => Self::Condvar(CondvarState::fifo()),
            Synchronizer { style } => Self::Synchronizer(SynchronizerState::new(style)),
            Barrier { parties } => Self::Barrier(BarrierState::new(parties)),
            Channel { ends, capacity: Some(0) } => Self::Rendezvous(RendezvousState::new(ends)),
            Network { ends, faults } => Self::Network(NetworkState::new(ends, faults)),
            Channel { ends, capacity } => Self::Channel(ChannelState::new(ends, capacity)),
        }
    }

    /// May the operation complete now, as far as this object goes?
    #[inline(always)]
    pub fn check(&self, thread: ThreadId, op: Op) -> Result<(), Refusal> {
        if let Op::Try(..) = op {
            return self.check_try(thread, op);
        }
        with_state!(self, state => check(state, thread, op))
    }

    /// Tries are rare, so their rule is kept out of the code that every other operation runs.
    #[inline(never)]
    fn check_try(&self, thread: ThreadId, op: Op) -> Result<(), Refusal> {
        if !with_state!(self, state => state.can_be_tried()) {
            return illegal(Misuse::WrongKind);
        }
        match self.check(thread, op.blocking()) {
            Ok(()) | Err(Refusal::Blocked(_)) => Ok(()),
            Err(Refusal::Illegal(misuse)) => illegal(misuse),
        }
    }

    /// How an operation that passed `check` would end. Where there is a choice, this is the first.
    #[inline(always)]
    pub(super) fn way(&self, thread: ThreadId, op: Op) -> Way {
        if matches!(op, Op::Try(..)) && self.would_wait(thread, op.blocking()) {
            return Way::GaveUp;
        }
        with_state!(self, state => way(state, thread, op))
    }

    /// Whether the operation is blocked, or could only join a queue. A try gives up there.
    #[inline(never)]
    pub(super) fn would_wait(&self, thread: ThreadId, op: Op) -> bool {
        self.check(thread, op).is_err()
            || with_state!(self, state => way(state, thread, op)) == Way::Queued
    }

    /// Completes an event that the rules allow, and adds the threads that it wakes to `woken`.
    /// Returns what the event's thread must ask for next.
    pub(crate) fn complete(
        &mut self,
        id: EventId,
        event: Event,
        woken: &mut Vec<ThreadId>,
    ) -> Option<Op> {
        if matches!(event.op, Op::Try(..)) && event.way == Way::GaveUp {
            return None;
        }
        with_state!(self, state => complete(state, Completion { id, event, woken }))
    }

    #[inline]
    pub(super) fn enabler(&self, event: Event) -> Option<EventId> {
        with_state!(self, state => enabler(state, event))
    }

    #[inline]
    pub(crate) fn open_list(&self) -> OpenList {
        with_state!(self, state => state.open_list())
    }

    /// The threads that own the object, are inside it, or have taken its permits.
    pub fn holders(&self) -> &[ThreadId] {
        with_state!(self, state => state.holders())
    }

    /// The threads in the queue of a condition variable or a semaphore, or at a barrier.
    pub fn waiters(&self) -> &[ThreadId] {
        with_state!(self, state => state.waiters())
    }

    /// The waiters among which a signal chooses.
    pub(super) fn wakeable(&self) -> &[ThreadId] {
        let waiters = self.waiters();
        let is_fifo = matches!(self, Self::Condvar(condvar) if condvar.is_fifo());
        if is_fifo { &waiters[..waiters.len().min(1)] } else { waiters }
    }

    /// The number that a timeline plots: permits, depth, version, waiting threads or messages.
    pub fn level(&self) -> u64 {
        with_state!(self, state => state.level())
    }

    pub(super) fn size(&self) -> usize {
        with_state!(self, state => state.size())
    }

    pub(crate) fn digest(&self, digest: &mut Digest<'_>) {
        with_state!(self, state => state.digest(digest))
    }

    /// For a semaphore: who has taken its permits.
    #[inline]
    pub(super) fn permits(&self) -> Option<&Permits> {
        match self {
            Self::Semaphore(semaphore) => Some(&semaphore.permits),
            Self::FifoSemaphore(semaphore) => Some(&semaphore.permits),
            Self::Synchronizer(synchronizer) => synchronizer.permits(),
            Self::Lock(_)
            | Self::Monitor(_)
            | Self::Variable(_)
            | Self::Condvar(_)
            | Self::Barrier(_)
            | Self::Channel(_)
            | Self::Network(_)
            | Self::Rendezvous(_) => None,
        }
    }

    #[inline]
    pub fn as_network(&self) -> Option<&NetworkState> {
        if let Self::Network(network) = self { Some(network) } else { None }
    }

    pub fn as_monitor(&self) -> Option<&MonitorState> {
        if let Self::Monitor(monitor) = self { Some(monitor) } else { None }
    }
}

impl ObjectKind {
    #[inline(always)]
    pub(crate) fn conflict(self, event: Event) -> Conflict {
        if event.op.is_outside_act() {
            return Conflict::Write;
        }
        with_rules!(conflict(self, event))
    }

    pub(crate) fn can_enable(self, event: Event) -> bool {
        with_rules!(can_enable(self, event))
    }

    #[inline]
    pub(crate) fn synchronization(self, event: Event) -> Synchronization {
        // A thread that gave up has learnt nothing that it may rely on.
        if event.way == Way::GaveUp || event.way.is_prevented() {
            return Synchronization::NONE;
        }
        with_rules!(synchronization(self, event))
    }
}

#[inline(always)]
fn check<R: Rules>(state: &R, thread: ThreadId, op: Op) -> Result<(), Refusal> {
    match R::operation(op) {
        Some(own) => state.check(thread, own),
        None => illegal(Misuse::WrongKind),
    }
}

// `check` has refused every operation that its object does not have. The functions below are not
// asked about such an operation, and would treat it as one that does nothing.

#[inline(always)]
fn way<R: Rules>(state: &R, thread: ThreadId, op: Op) -> Way {
    match R::operation(op) {
        Some(own) => state.way(thread, own),
        None => Way::Plain,
    }
}

#[inline(always)]
fn complete<R: Rules>(state: &mut R, done: Completion<'_>) -> Option<Op> {
    state.complete(R::operation(done.event.op)?, done)
}

#[inline(always)]
fn enabler<R: Rules>(state: &R, event: Event) -> Option<EventId> {
    state.enabler(R::operation(event.op)?, event.way)
}

#[inline(always)]
fn conflict<R: Rules>(kind: ObjectKind, event: Event) -> Conflict {
    R::operation(event.op).map_or(Conflict::None, |op| R::conflict(kind, op, event.way))
}

fn can_enable<R: Rules>(kind: ObjectKind, event: Event) -> bool {
    R::operation(event.op).is_some_and(|op| R::can_enable(kind, op, event.way))
}

#[inline(always)]
fn synchronization<R: Rules>(kind: ObjectKind, event: Event) -> Synchronization {
    R::operation(event.op)
        .map_or(Synchronization::NONE, |op| R::synchronization(kind, op, event.way))
}
