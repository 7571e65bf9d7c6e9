//! The kinds of object.

use serde::{Deserialize, Serialize};

use crate::Discipline;

/// Which rules an object follows, and how it starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum ObjectKind {
    Semaphore {
        permits: u32,
    },
    BinarySemaphore {
        permits: u32,
    },
    Lock,
    RecursiveLock,
    Monitor {
        discipline: Discipline,
    },
    Variable,
    /// A variable that the program has exempted from the lockset check.
    UnguardedVariable,
    Atomic,
    Mutex,
    RecursiveMutex,
    /// C's default mutex, which in practice any thread can unlock.
    LooseMutex,
    RwLock,
    Condvar,
    Once,
    Barrier {
        parties: u32,
    },
    /// What `park` waits for. Each thread has its own.
    Token,
    /// With no capacity it is unbounded, and with 0 a rendezvous.
    Channel {
        ends: Ends,
        #[serde(default, skip_serializing_if = "Option::is_none")]
        capacity: Option<u32>,
    },
}

/// Who may use a channel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Ends {
    /// Many senders and many receivers.
    Mailbox,
    /// Many senders and one receiver.
    Port,
    /// One of each.
    Link,
    /// A port that counts its senders, and tells each side when the other has gone.
    Mpsc,
    /// One receiver with several ports and entries.
    Server,
}

impl ObjectKind {
    /// The one word for an object of this kind.
    pub fn noun(self) -> &'static str {
        match self {
            Self::Semaphore { .. } | Self::BinarySemaphore { .. } => "semaphore",
            Self::Lock | Self::RecursiveLock => "lock",
            Self::Monitor { .. } => "monitor",
            Self::Variable | Self::UnguardedVariable => "variable",
            Self::Atomic => "atomic",
            Self::Mutex | Self::RecursiveMutex | Self::LooseMutex => "mutex",
            Self::RwLock => "rwlock",
            Self::Condvar => "condvar",
            Self::Once => "once",
            Self::Barrier { .. } => "barrier",
            Self::Token => "token",
            Self::Channel { ends: Ends::Mailbox, .. } => "mailbox",
            Self::Channel { ends: Ends::Port, .. } => "port",
            Self::Channel { ends: Ends::Link, .. } => "link",
            Self::Channel { ends: Ends::Mpsc, .. } => "channel",
            Self::Channel { ends: Ends::Server, .. } => "server",
        }
    }

    /// Whether it is data that threads must guard by other means.
    pub fn is_plain_variable(self) -> bool {
        matches!(self, Self::Variable | Self::UnguardedVariable)
    }

    /// Whether its level is a version, which each write raises.
    pub fn has_versions(self) -> bool {
        self.is_plain_variable() || self == Self::Atomic
    }

    /// Whether a condition variable can be waited on with it.
    pub fn is_mutex(self) -> bool {
        matches!(self, Self::Mutex | Self::RecursiveMutex | Self::LooseMutex)
    }

    /// Whether one thread at a time can own it.
    pub fn is_lock(self) -> bool {
        use ObjectKind::*;
        matches!(self, Lock | RecursiveLock | Monitor { .. } | RwLock | Once) || self.is_mutex()
    }
}

impl std::fmt::Display for ObjectKind {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let noun = self.noun();
        match self {
            Self::Semaphore { .. } => f.write_str("counting semaphore"),
            Self::BinarySemaphore { .. } => f.write_str("binary semaphore"),
            Self::RecursiveLock | Self::RecursiveMutex => write!(f, "recursive {noun}"),
            Self::Monitor { discipline } => write!(f, "{discipline} monitor"),
            Self::Variable | Self::UnguardedVariable => f.write_str("shared variable"),
            Self::RwLock => f.write_str("read-write lock"),
            Self::Condvar => f.write_str("condition variable"),
            Self::Barrier { parties } => write!(f, "barrier for {parties}"),
            Self::Token => f.write_str("park token"),
            Self::Channel { ends: Ends::Server, .. } => f.write_str(noun),
            Self::Channel { capacity: None, .. } => write!(f, "unbounded {noun}"),
            Self::Channel { capacity: Some(0), .. } => write!(f, "rendezvous {noun}"),
            Self::Channel { capacity: Some(capacity), .. } => write!(f, "{noun} for {capacity}"),
            Self::Lock | Self::Atomic | Self::Mutex | Self::LooseMutex | Self::Once => {
                f.write_str(noun)
            }
        }
    }
}
