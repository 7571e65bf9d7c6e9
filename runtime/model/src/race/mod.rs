//! Race sets, and the variants of a trace that they lead to.
//!
//! Request *s* is in the race set of event *r* when the two conflict, the object's state just
//! before *r* would have let *s* complete, *r* does not happen before the request, and *s*
//! completed after *r* or never.

mod admits;
mod index;
mod table;
mod variant;

pub(crate) use admits::Admits;
pub use index::{RaceIndex, Races};
pub use table::{RaceTable, VariantCount};

use crate::{Asked, EventId};

/// One event given to a member of its race set.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Change {
    pub loser: EventId,
    pub winner: Asked,
}
