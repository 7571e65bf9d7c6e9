//! Runs the threads of a program in another language under Synscope. It knows no language.
//!
//! The *bridge* is a process that links the `synscope` crate, as any Rust program does. For each
//! thread of the foreign program, the bridge has a proxy thread, called its *stand-in*. The stand-in
//! performs the foreign thread's operations on the model. Recording, replay and search see only the
//! stand-ins, so they work in the same way for every language.
//!
//! A *front end* connects one language to the bridge. It implements [`FrontEnd`] for the program and
//! [`Connection`] for each thread, and then calls [`run`]. It holds no rules: it never decides
//! whether a lock is free.
//!
//! For example, a foreign thread tries a lock that another thread holds:
//!
//! 1. The front end stops the thread. [`Connection::receive`] returns a [`Request::Object`] with
//!    `Action::Lock(Timeout::Immediate)`.
//! 2. The stand-in finds the lock in the table of objects, and asks the scheduler for a permit.
//! 3. The model says that the lock is taken, so the stand-in passes [`Answer::Busy`] to
//!    [`Connection::answer`].
//! 4. The front end turns that answer into its language's result, and lets the thread continue.
//!
//! # Time
//!
//! A program that reads the real clock would not replay. So each thread has a logical clock, which
//! travels with every request and every answer. It works like a Lamport clock: a thread that uses an
//! object after another thread, or that joins it, moves its clock forward to the other's time.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod answer;
mod diary;
mod front_end;
mod inspection;
mod interruption;
mod interrupts;
mod lease;
mod leasing;
mod memory;
mod monitor_requests;
mod object_requests;
mod objects;
mod races;
mod request;
mod serve;
mod stand_in;
mod synchronizers;
mod thread_requests;
mod threads;
mod times;
mod variables;

pub use answer::{Answer, Refusal};
pub use diary::{Atomic, AtomicOp, Diary, Footprint, Memory, Show, Touch, Value, Variable};
pub use front_end::{
    Connection, Failure, FrontEnd, FrontEndError, Incoming, Irregularity, ObjectIdentity,
};
pub use lease::{Lease, LeaseUse, MOST_LEASE_USES, MOST_LEASED_CALLS, Signature};
pub use request::{
    Action, ConditionAction, FutexWait, MonitorAction, Note, ObjectKey, ObjectRef, Request,
    ThreadHandle, Time, Timeout,
};
pub use serve::run;
pub use synscope::foreign::{
    CallTerms, LeaseTerms, Pace, Recurrence, Stall, StallWatch, journal_file, keeps_values,
    prints_are_events, wait_briefly,
};
