//! What a step on a semaphore or a park token did.

use super::{Step, Words};
use crate::{
    ObjectId, Way,
    phrase::Dialect,
    rules::kinds::semaphore::{SemaphoreOp, SemaphoreState},
};

impl Words for SemaphoreState {
    fn describe(&self, op: SemaphoreOp, object: ObjectId, step: &Step<'_>) -> String {
        let Step { who, on, .. } = step;
        if step.event.way == Way::GaveUp {
            return step.gave_up();
        }
        let value = step.level_after(object);
        let Dialect { p, v, .. } = Dialect::of(step.trace.catalog());
        let ending = step.trace.catalog().thread_ending_at(object);
        match op {
            SemaphoreOp::P if let Some(thread) = ending => {
                format!("{who} has waited for the end of {thread}, and can now join it.")
            }
            SemaphoreOp::V { .. } if let Some(thread) = ending => {
                format!("{who} made it known that {thread} ends.{}", step.unblocked(object))
            }
            SemaphoreOp::P => format!("{who} did {p} on {on}, which falls to {value}."),
            SemaphoreOp::V { .. } => {
                format!("{who} did {v} on {on}, which rises to {value}.{}", step.unblocked(object))
            }
            SemaphoreOp::Peek => format!("{who} found {on} at {value}."),
            SemaphoreOp::BeginPark(_) if step.event.way == Way::Spurious => {
                format!("{who} returns from park spuriously, without using a token.")
            }
            SemaphoreOp::BeginPark(_) => format!("{who} parks until it has a token."),
            SemaphoreOp::Park => format!("{who} used its token, and returns from park."),
            SemaphoreOp::Unpark => format!("{who} set {on}.{}", step.unblocked(object)),
        }
    }
}
