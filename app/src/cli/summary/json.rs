//! A run's outcome and state, as JSON.

use serde_json::{Map, Value, json};
use synscope_model::{
    Cursor, End, EventId, Hazard, Hazards, ObjectId, Obstacle, Outcome, Status, Trace, Wait,
    words::{hazard, phrase, report},
};

use crate::target;

/// The data races and the warnings.
pub fn hazards(trace: &Trace) -> Value {
    let (catalog, names) = (trace.catalog(), trace.names());
    let part = |&id: &EventId| {
        json!({
            "event": id.number(),
            "thread": &names[trace[id].thread],
            "op": trace[id].op.kind().name(),
            "object": phrase::operand(catalog, trace[id].op),
            "place": catalog[trace[id].place].to_string(),
            "locks": hazard::locks_held(trace, id),
        })
    };
    let describe = |found: &Hazard| json!({ "kind": found.kind.name(), "summary": hazard::heading(trace, found), "events": found.events.iter().map(part).collect::<Value>() });
    Hazards::of(trace).worth_telling(trace).map(describe).collect()
}

/// The fields that record, replay, show and fork share.
pub fn json(trace: &Trace, cursor: &Cursor) -> Value {
    let names = trace.names();
    let sequence = |&object: &ObjectId| {
        let entries = trace.simple_sequence(object, cursor.position());
        (names[object].to_owned(), entries.iter().map(|entry| &names[entry.thread()]).collect())
    };
    let waits = names.threads().iter().filter_map(|&thread| cursor.state().wait(thread));
    let cycle = cursor.state().wait_cycle().unwrap_or_default();
    let panics = names.threads().iter().filter_map(|&thread| match &trace.thread(thread).end {
        Some(End::Panicked { message, at, .. }) => Some(json!({ "thread": &names[thread], "message": message, "place": at.as_ref().map(ToString::to_string) })),
        _ => None,
    });
    let mut object = json!({
        "outcome": trace.outcome().name(),
        "summary": report::outcome(trace),
        "events": trace.len(),
        "program": trace.header.target.as_ref().map(target::describe),
        "seed": trace.header.seed,
        "note": trace.header.note,
        "threads": names.threads().iter().filter(|&&thread| trace.last_state().status(thread) != Status::Unborn).map(|&thread| &names[thread]).collect::<Vec<_>>(),
        "blocked": waits.map(|wait| blocked(trace, &wait)).collect::<Vec<_>>(),
        "cycle": cycle.iter().map(|&thread| &names[thread]).collect::<Vec<_>>(),
        "panics": panics.collect::<Vec<_>>(),
    });
    object["sequences"] =
        Value::Object(names.objects().iter().map(sequence).collect::<Map<_, _>>());
    let is_channel = |&&object: &&ObjectId| trace.catalog()[object].kind.is_channel();
    let pairs = |&channel: &ObjectId| {
        let pairs = trace
            .messages(channel, cursor.position())
            .map(|(sender, receiver)| json!([&names[sender], &names[receiver]]));
        (names[channel].to_owned(), pairs.collect())
    };
    object["messages"] =
        Value::Object(names.objects().iter().filter(is_channel).map(pairs).collect());
    object["remarks"] = trace.remarks().iter().map(|remark| &*remark.text).collect();
    if let Some((thread, death)) =
        trace.culprit().filter(|_| matches!(trace.outcome(), Outcome::Crash(_)))
    {
        let place = trace.panic_place(thread).map(ToString::to_string);
        object["crash"] = json!({ "thread": &names[thread], "death": death, "place": place });
    }
    object["warnings"] = hazards(trace);
    if let Outcome::Diverged(divergence) = trace.outcome() {
        object["divergence"] = json!(divergence);
    }
    object
}

fn blocked(trace: &Trace, wait: &Wait) -> Value {
    let (catalog, names) = (trace.catalog(), trace.names());
    let condition = match wait.obstacle {
        Obstacle::NoSignal(condition) => Some(&names[condition]),
        Obstacle::NotNotified(condvar) => Some(&names[condvar]),
        _ => None,
    };
    json!({
        "thread": &names[wait.thread],
        "op": phrase::blocked_call(wait).name(),
        "object": phrase::blocked_on(catalog, wait),
        "condition": condition,
        "place": catalog[wait.request.place].to_string(),
        "holders": wait.holders.iter().map(|&holder| &names[holder]).collect::<Vec<_>>(),
    })
}
