//! All that depends on the operating system, which is a Unix.

mod death;
mod journal;
mod link;

pub(crate) use death::{SignalStack, disarm, exit_at_once, is_watching, tell, watch_for_death};
pub(crate) use journal::Journal;
pub(crate) use link::{Link, inherited};
