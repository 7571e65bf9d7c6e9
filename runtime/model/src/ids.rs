//! Indices into one trace's tables, and keys that hold across runs.

use serde::{Deserialize, Serialize};

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(u32);

        impl $name {
            /// The id of the entry at `index` of its table.
            pub const fn at(index: usize) -> Self {
                Self(index as u32)
            }

            /// Where the entry stands in its table.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type!(
    /// A thread of one trace.
    ThreadId
);
index_type!(
    /// A semaphore, lock, monitor, variable or channel of one trace.
    ObjectId
);
index_type!(
    /// A monitor's condition, or a server's port.
    ConditionId
);
index_type!(
    /// A source file and line.
    PlaceId
);
index_type!(
    /// A method name or a `comm` label.
    TextId
);
index_type!(
    /// A completed operation. It displays counting from 1.
    EventId
);

impl ThreadId {
    /// The thread that started the run.
    pub const MAIN: Self = Self(0);
}

impl EventId {
    /// The number that people see, which is also the position just after the event.
    pub const fn number(self) -> usize {
        self.index() + 1
    }

    /// The event that people call `number`, if that is not 0.
    pub fn numbered(number: usize) -> Option<Self> {
        u32::try_from(number.checked_sub(1)?).ok().map(Self)
    }
}

impl std::fmt::Display for EventId {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.number().fmt(f)
    }
}

/// Identifies a thread or an object in every run of a program: a digest of who made it, and as
/// which of its creations. Files store keys, so the digest must not change.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Key(u64);

impl Key {
    pub(crate) const MAIN: Self = Self(1);
    pub(crate) const OUTSIDE: Self = Self(2);

    /// It has 53 bits, which every JSON reader keeps exact.
    pub(crate) fn child(self, birth: u32) -> Self {
        Self(scramble(self.0.wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(birth.into())) >> 11)
    }

    /// The digest, for seeding.
    pub fn bits(self) -> u64 {
        self.0
    }
}

/// SplitMix64's finalizer.
pub fn scramble(mut bits: u64) -> u64 {
    bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
