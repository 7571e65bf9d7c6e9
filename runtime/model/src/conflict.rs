//! Conflict: which pairs of events make a different run when they swap places.
//!
//! Partial-order reduction calls such events *dependent*. Two runs are the same SYN-sequence if
//! they put every conflicting pair in the same order, so a search needs only one of the two runs.
//!
//! Each event is in at most one *conflict group*, as a read or as a write. Two events conflict if
//! they are in the same group and are not both reads. Most objects have one group, in which most
//! operations count as writes. Each kind's `Rules::conflict` decides.
//!
//! ```text
//! A: write x    B: read x    C: read x    D: P on s
//! ```
//!
//! A conflicts with B and with C. B and C are both reads, and D is in another group, so no other
//! pair conflicts. The 24 orders of these four events are 4 sequences: each read comes either
//! before the write or after it.
//!
//! A buffered channel has two groups, one for each end, so a send and a receive need not conflict.
//! The receive of a message still comes after its send. That send is the receive's *enabler*.

use crate::{Catalog, Event, ObjectId, Op, rules::Conflict};

/// Events that conflict with each other, unless both are reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConflictGroup(u32);

impl ConflictGroup {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    fn of(object: ObjectId, is_second: bool) -> Self {
        Self(object.index() as u32 * 2 + u32::from(is_second))
    }
}

/// An event's conflict group, and whether the event reads or writes there.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access {
    pub group: ConflictGroup,
    /// Two reads do not conflict.
    pub is_read: bool,
}

impl Access {
    /// The same access, in its object's second group.
    pub(crate) fn in_second_group(self) -> Self {
        Self { group: ConflictGroup(self.group.0 | 1), ..self }
    }

    /// Whether the order of the two is part of the SYN-sequence.
    pub fn conflicts_with(self, other: Self) -> bool {
        self.group == other.group && !(self.is_read && other.is_read)
    }
}

impl Catalog {
    /// One more than the highest index of a conflict group.
    pub fn conflict_groups(&self) -> usize {
        self.objects.len() * 2
    }

    /// `None` for an event that is in no conflict group.
    #[inline(always)]
    pub fn access(&self, event: Event) -> Option<Access> {
        let object = event.op.object()?;
        let (is_second, is_read) = match self[object].kind.conflict(event) {
            Conflict::None => return None,
            Conflict::Read => (false, true),
            Conflict::Write => (false, false),
            Conflict::SecondRead => (true, true),
            Conflict::SecondWrite => (true, false),
        };
        Some(Access { group: ConflictGroup::of(object, is_second), is_read })
    }

    /// Whether the order of the two events is part of the SYN-sequence. The end of the process
    /// conflicts with everything.
    pub fn conflict(&self, a: Event, b: Event) -> bool {
        a.op == Op::Quit
            || b.op == Op::Quit
            || self.access(a).zip(self.access(b)).is_some_and(|(a, b)| a.conflicts_with(b))
    }
}
