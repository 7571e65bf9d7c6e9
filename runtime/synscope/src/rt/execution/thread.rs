//! What an execution keeps for each thread, beyond what the model knows of it.

use std::time::Duration;

use synscope_model::{ObjectId, Op, PlaceId, ThreadId, Way};

use super::stalls::Stalls;
use crate::rt::{Answer, Effect, spin::Spin};

#[derive(Default)]
pub(super) struct ThreadState {
    pub request: PendingRequest,
    pub spin: Spin,
    pub is_named_after_source: bool,
    /// A front end has seen no write in the critical section that the thread leaves next.
    pub has_only_read: bool,
    pub lease: super::recycling::Lease,
    /// In a plain run: the latest operation on an object that it has asked for.
    pub latest_op: Option<Op>,
    pub stalls: Stalls,
    /// The line of its latest request.
    pub last_place: Option<PlaceId>,
    /// The object that the thread parks on.
    pub token: Option<ObjectId>,
    pub threads_made: u32,
    pub objects_made: u32,
    /// The number of the event that last set the thread running.
    pub last_step: usize,
    /// Within `thread::interchangeable`: the last thread that it has spawned there, if any.
    pub twins: Option<Option<ThreadId>>,
}

/// What came with the thread's latest request, and the answer to it.
#[derive(Default)]
pub(super) struct PendingRequest {
    pub effect: Option<BorrowedEffect>,
    pub operand: u64,
    /// The text that the request brings for its object.
    pub value: Option<String>,
    pub due: u64,
    /// It is a timed operation that has waited for as long as it would.
    pub time_is_up: bool,
    /// For a timed operation of a Rust program, the operation and how long it waits.
    pub timed: Option<(Op, Duration)>,
    pub was_blocked: bool,
    pub is_in_journal: bool,
    pub is_read_only: bool,
    pub has_late_value: bool,
    pub answer: Answer,
}

/// The effect of a request, which lives on the stack of the thread that waits for it.
pub(super) struct BorrowedEffect(pub *mut (dyn FnMut(Way) -> Effect + 'static));

// SAFETY: another thread calls the effect only while the effect's own thread is parked, and the
// controller's lock orders the two. The library's effects only use atomics and move `Arc`s, so no
// code of a type that is not `Send` runs. `foreign::perform` requires its effect to be `Send`.
unsafe impl Send for BorrowedEffect {}
