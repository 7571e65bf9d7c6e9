//! What a step on a variable or an atomic did.

use super::{Step, Words};
use crate::{
    Futex, ObjectId, ObjectKind, Way,
    rules::kinds::variable::{VariableOp, VariableState},
};

impl Words for VariableState {
    fn describe(&self, op: VariableOp, object: ObjectId, step: &Step<'_>) -> String {
        let Step { who, on, .. } = step;
        let version = step.level_after(object);
        let known = step.trace.known_value_at(object, step.id.number());
        let value = known.unwrap_or("as it was");
        match op {
            VariableOp::Read if known.is_none() => format!("{who} read {on} (version {version})."),
            VariableOp::Write if known.is_none() => {
                format!("{who} wrote to {on}, making version {version}.")
            }
            VariableOp::Update if known.is_none() && step.event.way == Way::Plain => {
                format!("{who} updated {on}, in one step.")
            }
            VariableOp::Read => format!("{who} read {value} from {on} (version {version})."),
            VariableOp::Write if step.trace.catalog()[object].kind == ObjectKind::Output => {
                format!("{who} printed {value}.")
            }
            VariableOp::Write => format!("{who} wrote {value} to {on}, making version {version}."),
            VariableOp::Update if step.event.way == Way::Spurious => {
                format!("{who} failed spuriously to update {on}, which stays {value}.")
            }
            VariableOp::Update if step.event.way == Way::Unchanged => {
                format!("{who} tried to update {on}, which stays {value}.")
            }
            VariableOp::Update => format!("{who} updated {on} to {value}, in one step."),
            VariableOp::Futex(_, futex) => {
                describe_futex(futex, object, known.unwrap_or("its value"), step)
            }
        }
    }
}

fn describe_futex(futex: Futex, object: ObjectId, value: &str, step: &Step<'_>) -> String {
    let Step { who, on, .. } = step;
    let (way, sleepers) = (step.event.way, step.before[object].waiters());
    match futex {
        Futex::Wait(_) if way == Way::Unchanged => {
            format!("{who} need not wait on {on}, which has already changed to {value}.")
        }
        Futex::Wait(_) => format!("{who} found that {on} is still {value}, and went to sleep."),
        Futex::Return(_) if way == Way::GaveUp => format!("{who} timed out on {on}."),
        Futex::Return(_) => format!("{who} was notified on {on}, and goes on."),
        Futex::Wake if let Way::Woke(woken) = way => {
            let choice =
                if sleepers.len() > 1 { ", though any waiter could have been" } else { "" };
            format!("{who} notified {on}. {} is woken{choice}.", step.name(woken))
        }
        Futex::WakeAll if !sleepers.is_empty() => {
            format!("{who} notified all on {on}, which wakes {}.", step.list(sleepers))
        }
        Futex::Wake | Futex::WakeAll => format!("{who} notified {on}. Nobody was waiting."),
    }
}
