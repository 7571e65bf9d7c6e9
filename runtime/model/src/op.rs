//! What a thread can ask for.

use serde::{Deserialize, Serialize};

use crate::{ConditionId, ObjectId, OpKind, TextId, ThreadId};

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
    /// Wakes from a sleep. Only C has it: what plain memory sees after a sleep depends on it.
    Sleep,
    /// Takes a random number below this bound.
    Draw(u32),
    /// After this many re-reads that were no events: waits until something that it read changes.
    Spin(u32),
    /// After this many re-reads that were no events, the loop ended by itself.
    LeaveLoop(u32),

    P(ObjectId),
    V(ObjectId),
    /// V on the first semaphore, with the P on the second already requested.
    Vp(ObjectId, ObjectId),
    Lock(ObjectId),
    /// Gives up a textbook lock, at which no other thread can get a turn.
    Unlock(ObjectId),
    ReadLock(ObjectId),
    /// Gives up any other lock. That races with the threads that only try to take it.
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

    Arrive(ObjectId),
    /// Leaves a barrier, once the last thread has arrived.
    Depart(ObjectId),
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

/// One of a channel's ports, which are its conditions in the catalog. A plain channel has port 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Port(pub u8);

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
            Self::P(_) => OpKind::P,
            Self::V(_) | Self::Vp(..) => OpKind::V,
            Self::Lock(_) => OpKind::Lock,
            Self::Unlock(_) | Self::Free(_) => OpKind::Unlock,
            Self::ReadLock(_) => OpKind::ReadLock,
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
            Self::Arrive(_) => OpKind::Arrive,
            Self::Depart(_) => OpKind::Depart,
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
        }
    }

    /// The object operated on.
    #[inline]
    pub fn object(self) -> Option<ObjectId> {
        use Op::*;
        match self {
            Spawn(_) | Join(_) | TryJoin(_) | Quit | Yield | Sleep | Draw(_) | Spin(_)
            | LeaveLoop(_) => None,
            Cond(Phase::Wait | Phase::Wake, condvar, ..) => Some(condvar),
            Cond(Phase::Release | Phase::Relock, _, mutex, _) => Some(mutex),
            P(on) | V(on) | Vp(on, _) | Try(on, ..) | Peek(on) => Some(on),
            Lock(on) | Unlock(on) | ReadLock(on) | Free(on) => Some(on),
            Enter(on, _) | Reenter(on) | Resume(on) | Exit(on) | Comm(on, _) => Some(on),
            Wait(on, _) | Signal(on, _) | SignalAll(on, _) | SignalAndExit(on, _) => Some(on),
            Notify(on) | NotifyAll(on) | Read(on) | Write(on) | Update(on) => Some(on),
            Arrive(on) | Depart(on) | Park(on) | Unpark(on) => Some(on),
            Send(on, _) | Receive(on) | AddSender(on) | DropSender(on) | DropReceiver(on) => {
                Some(on)
            }
            Select(on, ..) | Accept(on, _) | Call(on, _) | Reply(on, _) | Return(on) => Some(on),
        }
    }

    /// The operation that a try stands for. Any other stands for itself.
    #[inline]
    pub fn blocking(self) -> Self {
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

    pub fn patience(self) -> Patience {
        match self {
            Self::Try(.., patience)
            | Self::Cond(.., patience)
            | Self::Select(.., patience)
            | Self::Accept(_, patience) => patience,
            Self::TryJoin(_) => Patience::Timed,
            _ => Patience::Endless,
        }
    }

    /// The thread that is spawned, joined or replied to.
    pub fn other_thread(self) -> Option<ThreadId> {
        match self {
            Self::Spawn(thread) | Self::Join(thread) | Self::TryJoin(thread) => Some(thread),
            Self::Reply(_, caller) => Some(caller),
            _ => None,
        }
    }

    /// The thread that is spawned.
    pub fn spawned(self) -> Option<ThreadId> {
        match self {
            Self::Spawn(thread) => Some(thread),
            _ => None,
        }
    }

    /// The monitor's condition that is waited on or signalled.
    pub fn condition(self) -> Option<ConditionId> {
        match self {
            Self::Wait(_, condition) => Some(condition),
            _ => self.signalled(),
        }
    }

    /// The monitor's condition that any kind of signal is sent on.
    pub fn signalled(self) -> Option<ConditionId> {
        match self {
            Self::Signal(_, condition)
            | Self::SignalAll(_, condition)
            | Self::SignalAndExit(_, condition) => Some(condition),
            _ => None,
        }
    }

    /// The method of an entry, or the label of a `comm`.
    pub fn text(self) -> Option<TextId> {
        match self {
            Self::Enter(_, text) | Self::Comm(_, text) => Some(text),
            _ => None,
        }
    }

    /// The object that it names beside its own: the semaphore of a vp's P, or in a wait the other
    /// of the condition variable and the mutex.
    pub fn second_object(self) -> Option<ObjectId> {
        match self {
            Self::Vp(_, next) => Some(next),
            Self::Cond(Phase::Wait | Phase::Wake, _, mutex, _) => Some(mutex),
            Self::Cond(Phase::Release | Phase::Relock, condvar, ..) => Some(condvar),
            _ => None,
        }
    }

    /// The port that is sent to or called.
    pub fn port(self) -> Option<Port> {
        match self {
            Self::Send(_, port) | Self::Call(_, port) => Some(port),
            _ => None,
        }
    }

    /// The ports at which a select stands ready.
    pub fn ports(self) -> Option<Ports> {
        match self {
            Self::Select(_, ports, _) => Some(ports),
            _ => None,
        }
    }

    /// A draw's bound, or a loop's count of re-reads.
    pub fn number(self) -> Option<u32> {
        match self {
            Self::Draw(number) | Self::Spin(number) | Self::LeaveLoop(number) => Some(number),
            _ => None,
        }
    }

    /// Whether it can trade places with another thread's. All others are forced by what came before.
    #[inline]
    pub fn can_race(self) -> bool {
        use Op::*;
        !matches!(
            self,
            Spawn(_)
                | Join(_)
                | TryJoin(_)
                | Yield
                | Sleep
                | Draw(_)
                | Spin(_)
                | LeaveLoop(_)
                | Unlock(_)
                | Resume(_)
                | Wait(..)
                | Signal(..)
                | SignalAll(..)
                | SignalAndExit(..)
                | Exit(_)
                | Comm(..)
                | Depart(_)
                | AddSender(_)
                | Reply(..)
                | Return(_)
        )
    }

    /// Whether it is the end of a wait, which another thread's event has to wake it for.
    #[inline]
    pub fn needs_waking(self) -> bool {
        matches!(
            self,
            Self::Reenter(_) | Self::Cond(Phase::Relock, ..) | Self::Depart(_) | Self::Return(_)
        )
    }

    /// Whether every earlier event happens before it.
    pub fn follows_all(self) -> bool {
        matches!(self, Self::Quit | Self::Yield)
    }

    /// Whether threads line up for it, as they do not to give something back.
    pub fn lines_up(self) -> bool {
        use OpKind::*;
        matches!(
            self.kind(),
            P | V
                | Lock
                | ReadLock
                | Enter
                | Reenter
                | Read
                | Write
                | Update
                | Arrive
                | Park
                | Send
                | Receive
                | Call
        )
    }

    /// Whether the object's simple sequence lists this operation. A channel's lists the senders.
    pub fn in_simple_sequence(self) -> bool {
        match self {
            Self::Unlock(_) | Self::Free(_) | Self::Notify(_) | Self::NotifyAll(_) => true,
            Self::Cond(Phase::Wait, ..) | Self::Unpark(_) => true,
            _ => self.lines_up() && self.kind() != OpKind::Receive,
        }
    }
}
