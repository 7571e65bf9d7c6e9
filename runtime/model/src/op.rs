//! What a thread can ask for.

use serde::{Deserialize, Serialize};

use crate::{ConditionId, ObjectId, PlaceId, TextId, ThreadId};

/// One operation with its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Spawn(ThreadId),
    Join(ThreadId),
    P(ObjectId),
    V(ObjectId),
    /// V on the first semaphore, with the P on the second already requested.
    Vp(ObjectId, ObjectId),
    Lock(ObjectId),
    Unlock(ObjectId),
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
    Read(ObjectId),
    Write(ObjectId),
}

macro_rules! op_kinds {
    ($($kind:ident = $name:literal,)*) => {
        /// An operation without its operands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
        pub enum OpKind {
            $(#[serde(rename = $name)] $kind,)*
        }

        impl OpKind {
            pub const ALL: &[Self] = &[$(Self::$kind,)*];

            /// The spelling in files and reports.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$kind => $name,)*
                }
            }
        }
    };
}

op_kinds! {
    Spawn = "spawn",
    Join = "join",
    P = "P",
    V = "V",
    Lock = "lock",
    Unlock = "unlock",
    Enter = "enter",
    Reenter = "reenter",
    Resume = "resume",
    Wait = "wait",
    Signal = "signal",
    SignalAll = "signal-all",
    SignalAndExit = "signal-and-exit",
    Exit = "exit",
    Comm = "comm",
    Read = "read",
    Write = "write",
}

impl Op {
    pub fn kind(self) -> OpKind {
        match self {
            Self::Spawn(_) => OpKind::Spawn,
            Self::Join(_) => OpKind::Join,
            Self::P(_) => OpKind::P,
            Self::V(_) | Self::Vp(..) => OpKind::V,
            Self::Lock(_) => OpKind::Lock,
            Self::Unlock(_) => OpKind::Unlock,
            Self::Enter(..) => OpKind::Enter,
            Self::Reenter(_) => OpKind::Reenter,
            Self::Resume(_) => OpKind::Resume,
            Self::Wait(..) => OpKind::Wait,
            Self::Signal(..) => OpKind::Signal,
            Self::SignalAll(..) => OpKind::SignalAll,
            Self::SignalAndExit(..) => OpKind::SignalAndExit,
            Self::Exit(_) => OpKind::Exit,
            Self::Comm(..) => OpKind::Comm,
            Self::Read(_) => OpKind::Read,
            Self::Write(_) => OpKind::Write,
        }
    }

    /// The object operated on. Spawn and join have none.
    #[inline]
    pub fn object(self) -> Option<ObjectId> {
        match self {
            Self::Spawn(_) | Self::Join(_) => None,
            Self::P(object)
            | Self::V(object)
            | Self::Vp(object, _)
            | Self::Lock(object)
            | Self::Unlock(object)
            | Self::Enter(object, _)
            | Self::Reenter(object)
            | Self::Resume(object)
            | Self::Wait(object, _)
            | Self::Signal(object, _)
            | Self::SignalAll(object, _)
            | Self::SignalAndExit(object, _)
            | Self::Exit(object)
            | Self::Comm(object, _)
            | Self::Read(object)
            | Self::Write(object) => Some(object),
        }
    }

    /// The thread that is spawned or joined.
    pub fn other_thread(self) -> Option<ThreadId> {
        match self {
            Self::Spawn(thread) | Self::Join(thread) => Some(thread),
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

    /// The condition that is waited on or signalled.
    pub fn condition(self) -> Option<ConditionId> {
        match self {
            Self::Wait(_, condition) => Some(condition),
            _ => self.signalled(),
        }
    }

    /// The condition that any kind of signal is sent on.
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

    /// The semaphore whose P is requested along with this V.
    pub fn then_p(self) -> Option<ObjectId> {
        match self {
            Self::Vp(_, next) => Some(next),
            _ => None,
        }
    }

    /// Whether threads compete for this operation. All others are forced by what came before.
    #[inline]
    pub fn can_race(self) -> bool {
        use OpKind::{Enter, Lock, P, Read, Reenter, V, Write};
        matches!(self.kind(), P | V | Lock | Enter | Reenter | Read | Write)
    }

    /// Whether the object's simple sequence lists this operation.
    pub fn in_simple_sequence(self) -> bool {
        self.can_race() || matches!(self, Self::Unlock(_))
    }

    /// Whether it leaves the object as it was, so that two such operations commute.
    pub fn only_reads(self) -> bool {
        matches!(self, Self::Read(_))
    }

    /// Whether the order of the two operations is part of the SYN-sequence.
    pub fn conflicts_with(self, other: Self) -> bool {
        self.object().is_some()
            && self.object() == other.object()
            && !(self.only_reads() && other.only_reads())
    }
}

/// An operation that a thread asks for, and where in its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Request {
    pub op: Op,
    pub place: PlaceId,
}

/// A request together with its thread. In a trace's list of events it has completed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    pub thread: ThreadId,
    pub op: Op,
    pub place: PlaceId,
}

impl Request {
    pub fn by(self, thread: ThreadId) -> Event {
        Event { thread, op: self.op, place: self.place }
    }
}

impl Event {
    pub fn request(self) -> Request {
        Request { op: self.op, place: self.place }
    }

    /// The threads that this event's step sets running, in the order in which a replay runs them.
    #[inline]
    pub fn set_running(self) -> impl Iterator<Item = ThreadId> {
        self.op.spawned().into_iter().chain([self.thread])
    }
}
