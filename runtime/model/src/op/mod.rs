//! What a thread can ask for.

mod kind;
mod method;
mod operands;
mod properties;

pub use kind::{OpKind, keyword};
pub use method::{Method, Response};
pub(crate) use properties::{Choice, Idleness};
use serde::{Deserialize, Serialize};

use crate::{ConditionId, ObjectId, TextId, ThreadId};

/// One operation with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Spawn(ThreadId),
    Join(ThreadId),
    /// A join that gives up if the thread has not ended.
    TryJoin(ThreadId),
    /// Ends the process, whatever the other threads are doing.
    Quit,
    /// Lets all others go first, for a thread that polls memory which the model cannot see.
    Yield,
    /// Wakes from a sleep. Only C programs have this event: the moment of waking decides what the
    /// thread then reads in plain memory.
    Sleep,
    /// Takes a random number below this bound.
    Draw(u32),
    /// A spinning thread waits until something that it reads changes. The number counts the
    /// repeated reads before this, which are not recorded as events.
    Spin(u32),
    /// A loop that looked like a spin has ended by itself, after this many unrecorded reads.
    LeaveLoop(u32),
    /// Orders the thread's atomic accesses. The request carries the ordering.
    Fence,
    /// A progress statement: the thread has got to what it was waiting for.
    Progress,

    /// Ends an object's life. Any later use of the object is a failure.
    Destroy(ObjectId),
    /// Ends this thread's wait at the object, or its next one.
    Interrupt(ObjectId, ThreadId),

    P(ObjectId),
    V(ObjectId),
    /// V on the first semaphore, with the P on the second already requested.
    Vp(ObjectId, ObjectId),
    /// How a VP on first-come-first-served semaphores begins: the P on the first semaphore is
    /// placed before the V on the second lets any other thread run.
    PAhead(ObjectId, ObjectId),
    Lock(ObjectId),
    /// Gives up a textbook lock. Such a lock cannot be tried, so its unlock races with nothing.
    Unlock(ObjectId),
    ReadLock(ObjectId),
    /// A writer that has queued behind readers takes the lock.
    Acquire(ObjectId),
    /// The writer becomes a reader, and no other writer gets in between.
    Downgrade(ObjectId),
    /// Gives up any other lock. This races with a try, which fails before it and succeeds after.
    Free(ObjectId),
    /// An operation that gives up where it would block.
    Try(ObjectId, Attempt, Patience),
    /// Asks for a semaphore's value, or whether a channel has senders left.
    Peek(ObjectId),

    Enter(ObjectId, TextId),
    /// A woken thread's return through the entry queue of an SC monitor.
    Reenter(ObjectId),
    /// A thread's return to a monitor that is handed to it.
    Resume(ObjectId),
    Wait(ObjectId, ConditionId),
    Signal(ObjectId, ConditionId),
    SignalAll(ObjectId, ConditionId),
    SignalAndExit(ObjectId, ConditionId),
    Exit(ObjectId),
    Comm(ObjectId, TextId),

    /// One part of a wait on a condition variable, given as the variable and its mutex.
    Cond(Phase, ObjectId, ObjectId, Patience),
    Notify(ObjectId),
    NotifyAll(ObjectId),

    Read(ObjectId),
    Write(ObjectId),
    /// Reads and writes an atomic as one event.
    Update(ObjectId),
    /// Sleeps on a variable, or wakes the threads that do.
    Futex(ObjectId, Futex),

    Arrive(ObjectId),
    /// Leaves a barrier once the last thread has arrived, or a semaphore's queue once served.
    Depart(ObjectId),
    /// Decides whether a park returns spuriously. If it does not, `Park` follows.
    BeginPark(ObjectId),
    Park(ObjectId),
    Unpark(ObjectId),

    Send(ObjectId, Port),
    Receive(ObjectId),
    AddSender(ObjectId),
    DropSender(ObjectId),
    DropReceiver(ObjectId),
    /// Stands ready for a rendezvous at any of these ports.
    Select(ObjectId, Ports, Patience),
    /// The second half of a select: takes the message that came, or gives up.
    Accept(ObjectId, Patience),
    /// A send that waits for a reply.
    Call(ObjectId, Port),
    Reply(ObjectId, ThreadId),
    /// The second half of a call.
    Return(ObjectId),

    /// A method of a synchronizer, with the number that it takes.
    Invoke(ObjectId, Method, u32, Patience),
}

/// What an operation acts on, which decides whose rules apply to it.
#[derive(Clone, Copy)]
pub(crate) enum Subject {
    Object(ObjectId),
    Thread(ThreadOp),
}

/// The variants of [`Op`] that are on no object.
#[derive(Clone, Copy)]
pub(crate) enum ThreadOp {
    Spawn(ThreadId),
    Join(ThreadId),
    TryJoin(ThreadId),
    Quit,
    Yield,
    Sleep,
    Draw(u32),
    Spin(u32),
    LeaveLoop(u32),
    Fence,
    Progress,
}

/// How long an operation waits for what it needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Patience {
    #[default]
    Endless,
    /// It does not wait.
    Try,
    /// It waits for some time. The model has no clock, so the time can be up at any step.
    Timed,
}

/// What can be tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Attempt {
    P,
    Lock,
    ReadLock,
    Park,
    Send,
    Receive,
}

/// A condition variable can be notified without its mutex, so the two are separate objects, and a
/// wait is a few events that are each on one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Phase {
    /// Joins the variable's queue.
    Wait,
    /// Gives up the mutex.
    Release,
    /// Only in a timed wait: finds that it was notified, or leaves the queue.
    Wake,
    /// Takes the mutex again.
    Relock,
}

/// The operations on the threads that sleep on a variable. Linux calls such a variable a *futex*.
/// C++'s `atomic::wait`, futures, latches and barriers are made of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Futex {
    /// Goes to sleep if the variable still has the value that the thread expects. The model knows
    /// no values, so the event's way says if it had another: [`Unchanged`](crate::Way::Unchanged).
    Wait(Patience),
    /// The second half of a wait that went to sleep. A timed one can leave without being woken.
    Return(Patience),
    /// Wakes any one sleeper.
    Wake,
    WakeAll,
}

/// One of a channel's ports, which are its conditions in the catalog. A plain channel has port 0.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize,
)]
#[serde(transparent)]
pub struct Port(pub u8);

impl Port {
    /// In a network, a message that is sent to this port is never lost or duplicated.
    pub const RELIABLE: Self = Self(1);
}

/// A set of ports.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Ports(u32);

impl Ports {
    /// How many ports one channel can have.
    pub const MOST: u8 = 32;
    /// The one port of a plain channel.
    pub const ONLY: Self = Self(1);

    pub fn with(self, port: Port) -> Self {
        Self(self.0 | 1_u32.checked_shl(port.0.into()).unwrap_or(0))
    }

    pub fn contains(self, port: Port) -> bool {
        self.0.checked_shr(port.0.into()).is_some_and(|bits| bits & 1 == 1)
    }

    pub fn iter(self) -> impl Iterator<Item = Port> {
        (0..Self::MOST).map(Port).filter(move |&port| self.contains(port))
    }
}

impl Op {
    #[inline(always)]
    pub fn kind(self) -> OpKind {
        match self {
            Self::Spawn(_) => OpKind::Spawn,
            Self::Join(_) | Self::TryJoin(_) => OpKind::Join,
            Self::Quit => OpKind::Quit,
            Self::Yield => OpKind::Yield,
            Self::Sleep => OpKind::Sleep,
            Self::Draw(_) => OpKind::Draw,
            Self::Spin(_) => OpKind::Spin,
            Self::LeaveLoop(_) => OpKind::LeaveLoop,
            Self::Fence => OpKind::Fence,
            Self::Progress => OpKind::Progress,
            Self::Destroy(_) => OpKind::Destroy,
            Self::Interrupt(..) => OpKind::Interrupt,
            Self::P(_) | Self::PAhead(..) => OpKind::P,
            Self::V(_) | Self::Vp(..) => OpKind::V,
            Self::Lock(_) => OpKind::Lock,
            Self::Unlock(_) | Self::Free(_) => OpKind::Unlock,
            Self::ReadLock(_) => OpKind::ReadLock,
            Self::Acquire(_) => OpKind::Acquire,
            Self::Downgrade(_) => OpKind::Downgrade,
            Self::Try(..) => self.blocking().kind(),
            Self::Peek(_) => OpKind::Peek,
            Self::Enter(..) => OpKind::Enter,
            Self::Reenter(_) | Self::Cond(Phase::Relock, ..) => OpKind::Reenter,
            Self::Resume(_) => OpKind::Resume,
            Self::Wait(..) | Self::Cond(Phase::Wait, ..) => OpKind::Wait,
            Self::Signal(..) | Self::Notify(_) => OpKind::Signal,
            Self::SignalAll(..) | Self::NotifyAll(_) => OpKind::SignalAll,
            Self::SignalAndExit(..) => OpKind::SignalAndExit,
            Self::Exit(_) => OpKind::Exit,
            Self::Comm(..) => OpKind::Comm,
            Self::Cond(Phase::Release, ..) => OpKind::Release,
            Self::Cond(Phase::Wake, ..) => OpKind::Wake,
            Self::Read(_) => OpKind::Read,
            Self::Write(_) => OpKind::Write,
            Self::Update(_) => OpKind::Update,
            Self::Futex(_, Futex::Wait(_)) => OpKind::FutexWait,
            Self::Futex(_, Futex::Return(_)) => OpKind::FutexReturn,
            Self::Futex(_, Futex::Wake) => OpKind::FutexWake,
            Self::Futex(_, Futex::WakeAll) => OpKind::FutexWakeAll,
            Self::Arrive(_) => OpKind::Arrive,
            Self::Depart(_) => OpKind::Depart,
            Self::BeginPark(_) => OpKind::BeginPark,
            Self::Park(_) => OpKind::Park,
            Self::Unpark(_) => OpKind::Unpark,
            Self::Send(..) => OpKind::Send,
            Self::Receive(_) => OpKind::Receive,
            Self::AddSender(_) => OpKind::AddSender,
            Self::DropSender(_) => OpKind::DropSender,
            Self::DropReceiver(_) => OpKind::DropReceiver,
            Self::Select(..) => OpKind::Select,
            Self::Accept(..) => OpKind::Accept,
            Self::Call(..) => OpKind::Call,
            Self::Reply(..) => OpKind::Reply,
            Self::Return(_) => OpKind::Return,
            Self::Invoke(..) => OpKind::Invoke,
        }
    }

    /// Whether the operation is on an object, and on which.
    #[inline(always)]
    pub(crate) fn subject(self) -> Subject {
        use Op::*;
        Subject::Object(match self {
            Spawn(child) => return Subject::Thread(ThreadOp::Spawn(child)),
            Join(thread) => return Subject::Thread(ThreadOp::Join(thread)),
            TryJoin(thread) => return Subject::Thread(ThreadOp::TryJoin(thread)),
            Quit => return Subject::Thread(ThreadOp::Quit),
            Yield => return Subject::Thread(ThreadOp::Yield),
            Sleep => return Subject::Thread(ThreadOp::Sleep),
            Draw(bound) => return Subject::Thread(ThreadOp::Draw(bound)),
            Spin(reads) => return Subject::Thread(ThreadOp::Spin(reads)),
            LeaveLoop(reads) => return Subject::Thread(ThreadOp::LeaveLoop(reads)),
            Progress => return Subject::Thread(ThreadOp::Progress),
            Fence => return Subject::Thread(ThreadOp::Fence),
            Destroy(on) | Interrupt(on, _) | Invoke(on, ..) => on,
            PAhead(on, _) | Acquire(on) | Downgrade(on) | BeginPark(on) => on,
            Cond(Phase::Wait | Phase::Wake, condvar, ..) => condvar,
            Cond(Phase::Release | Phase::Relock, _, mutex, _) => mutex,
            P(on) | V(on) | Vp(on, _) | Try(on, ..) | Peek(on) => on,
            Lock(on) | Unlock(on) | ReadLock(on) | Free(on) => on,
            Enter(on, _) | Reenter(on) | Resume(on) | Exit(on) | Comm(on, _) => on,
            Wait(on, _) | Signal(on, _) | SignalAll(on, _) | SignalAndExit(on, _) => on,
            Notify(on) | NotifyAll(on) | Read(on) | Write(on) | Update(on) => on,
            Arrive(on) | Depart(on) | Park(on) | Unpark(on) | Futex(on, _) => on,
            Send(on, _) | Receive(on) | AddSender(on) | DropSender(on) | DropReceiver(on) => on,
            Select(on, ..) | Accept(on, _) | Call(on, _) | Reply(on, _) | Return(on) => on,
        })
    }

    /// The object operated on.
    #[inline(always)]
    pub fn object(self) -> Option<ObjectId> {
        match self.subject() {
            Subject::Object(object) => Some(object),
            Subject::Thread(_) => None,
        }
    }

    /// Whether this is an `awaitTermination` with a time-out of a second or more, which the number
    /// 1000 (milliseconds) stands for. Java has no untimed form of that call, so programs give a
    /// time that they expect never to pass. It runs out only once the other threads are blocked,
    /// or sleep for longer.
    #[inline]
    pub fn guards_against_hang(self) -> bool {
        matches!(self, Self::Invoke(_, Method::AwaitTermination, 1000.., Patience::Timed))
    }

    /// For a try, the blocking operation that it tries. Any other operation is returned as it is.
    #[inline(always)]
    pub fn blocking(self) -> Self {
        if let Self::Invoke(object, method, number, _) = self {
            return Self::Invoke(object, method, number, Patience::Endless);
        }
        let Self::Try(object, attempt, _) = self else { return self };
        match attempt {
            Attempt::P => Self::P(object),
            Attempt::Lock => Self::Lock(object),
            Attempt::ReadLock => Self::ReadLock(object),
            Attempt::Park => Self::Park(object),
            Attempt::Send => Self::Send(object, Port(0)),
            Attempt::Receive => Self::Receive(object),
        }
    }

    /// For one phase of a wait on a condition variable: the phase that must follow.
    #[inline]
    pub(crate) fn next_phase(self) -> Option<Self> {
        let Self::Cond(phase, condvar, mutex, patience) = self else { return None };
        let next = match phase {
            Phase::Wait => Phase::Release,
            Phase::Release if patience != Patience::Endless => Phase::Wake,
            Phase::Release | Phase::Wake => Phase::Relock,
            Phase::Relock => return None,
        };
        Some(Self::Cond(next, condvar, mutex, patience))
    }
}
