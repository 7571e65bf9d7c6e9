//! What a front end needs to let a thread make calls without asking.
//!
//! A request and its answer take some microseconds, and a loop may make a million. So the bridge
//! gives the thread of such a loop a *lease*: a table of the calls that it has been making, with
//! what the model says of each. The thread looks a call up, notes it, and goes on. Any call that
//! the table does not allow is an ordinary request, which ends the lease.
//!
//! The front end still holds no rule. For `lock(m); n++; unlock(m);` it is given:
//!
//! | Call | Object | Transitions |
//! |---|---|---|
//! | lock `m` at line 4 | 0 | from state 0 to state 1 |
//! | unlock `m` at line 4 | 0 | from state 1 to state 0 |

use std::time::Duration;

use synscope::foreign::LeaseTerms;

use crate::request::Time;

/// How many different calls a lease has at most.
pub const MOST_LEASED_CALLS: usize = 128;
/// How many calls a thread makes under one lease at most.
pub const MOST_LEASE_USES: usize = 4096;

/// Numbers by which a front end recognises a call: what it does, to which object, and on which line.
pub type Signature = Vec<u64>;

/// The calls that a thread may make without asking. Each has the answer `Done`.
///
/// Every object starts in state 0. A call is allowed if it has a transition from its object's state,
/// and if it is next in the `order`, where there is one. If the terms have a part of the `journal`,
/// the thread writes each call's line there before the call returns, so that no kill can lose it.
#[derive(Debug)]
pub struct Lease<'a> {
    /// For each call, how to recognise it.
    pub signatures: &'a [Signature],
    /// For each call, the time to which it moves the thread's clock forward.
    pub clocks: &'a [Time],
    /// What the model allows.
    pub terms: &'a LeaseTerms,
    /// How many calls the thread may make.
    pub most_uses: usize,
}

impl Lease<'_> {
    /// The other threads can complete no event during a lease, so it lasts about this long at most.
    pub const LONGEST: Duration = Duration::from_micros(200);
}

/// A call that a thread has made under a lease.
#[derive(Clone, Copy, Debug)]
pub struct LeaseUse {
    /// Its index among the lease's calls.
    pub call: usize,
    /// The thread's clock before the call.
    pub clock: Time,
}
