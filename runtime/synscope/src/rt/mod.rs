//! One execution of a program: its requests, its bookkeeping, and the choice of the next thread.
//!
//! Nothing here knows what a thread runs on. That is the business of a [host](crate::host).

mod caller;
pub(crate) mod execution;
mod journal;
mod link;
pub(crate) mod output;
pub(crate) mod panics;
pub(crate) mod policy;
mod promptness;
mod request;
mod requester;
mod sampling;
pub(crate) mod source_names;
pub(crate) mod spin;
pub(crate) mod stall;
pub(crate) mod stand_in_orders;
pub(crate) mod text;

pub(crate) use caller::Caller;
pub(crate) use execution::{Execution, Home, Lease, Outlook, Response, RunId, next_serial};
pub(crate) use journal::Journal;
pub(crate) use link::Link;
pub(crate) use request::{Answer, Ask, Effect};
pub(crate) use requester::{Attempt, Body, Launch, Requester};
