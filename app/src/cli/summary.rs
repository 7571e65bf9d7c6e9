//! A run's outcome and state, for the terminal and as JSON.

use serde_json::{Map, Value, json};
use synscope_model::{
    Cursor, End, EventId, Faults, Hazard, Hazards, ObjectId, ObjectState, Obstacle, Outcome, Route,
    Senders, Status, ThreadId, Trace, Wait,
    words::{hazard, phrase, report},
};

use crate::target;

/// The run's outcome, and its remarks.
pub fn ending(trace: &Trace) -> String {
    trace.remarks().iter().fold(outcome(trace), |text, remark| format!("{text}{}\n", remark.text))
}

/// How the run ended, who was blocked then, and what else is wrong with it.
pub fn outcome(trace: &Trace) -> String {
    harm(trace) + &warnings(trace, |_| true)
}

/// How the run ended, and who was blocked then.
pub fn harm(trace: &Trace) -> String {
    let (catalog, state) = (trace.catalog(), trace.last_state());
    let mut text = report::outcome(trace) + "\n";
    if let Some(cycle) = trace.cycle() {
        let lines = synscope_model::words::cycle::passed_over(trace, cycle);
        return lines.iter().fold(text, |text, line| format!("{text}  {line}\n"));
    }
    if !matches!(trace.outcome(), Outcome::Deadlock | Outcome::Livelock)
        && trace.outcome().is_failure()
        && state.is_deadlocked()
    {
        text += &format!("Then came this. {}\n", report::deadlock(catalog, state));
    }
    if trace.outcome().is_failure() {
        for line in report::blocked_threads(catalog, state) {
            text += &format!("  {line}\n");
        }
    }
    text
}

/// Those of the run's data races and warnings that are wanted.
pub fn warnings(trace: &Trace, mut is_wanted: impl FnMut(&Hazard) -> bool) -> String {
    const MOST_HAZARDS: usize = 10;
    let (hazards, mut text) = (Hazards::of(trace), String::new());
    let mut hazards = hazards.worth_telling(trace).filter(|found| is_wanted(found));
    for found in hazards.by_ref().take(MOST_HAZARDS) {
        text += &format!("{}\n", hazard::report(trace, found));
    }
    if let more @ 1.. = hazards.count() {
        text += &format!("With --json, {} are listed.\n", phrase::count(more, "further warning"));
    }
    text
}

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

/// Every thread and object at a position.
pub fn state(trace: &Trace, cursor: &Cursor) -> String {
    let (catalog, names) = (trace.catalog(), trace.names());
    let mut text = "Threads\n".to_owned();
    for &thread in names.threads() {
        let place = cursor
            .state()
            .request(thread)
            .map_or(String::new(), |request| format!(", at {}", catalog[request.place]));
        text += &format!(
            "  {} {}{place}\n",
            &names[thread],
            phrase::status(catalog, cursor.state(), thread)
        );
    }
    text += "Objects\n";
    for &object in names.objects() {
        text += &format!(
            "  {} ({}): {}\n",
            &names[object],
            catalog[object].kind,
            object_state(trace, cursor, object).join("; ")
        );
    }
    text
}

fn object_state(trace: &Trace, cursor: &Cursor, object: ObjectId) -> Vec<String> {
    let (names, state) = (trace.names(), &cursor.state()[object]);
    let list = |title: &str, threads: &mut dyn Iterator<Item = ThreadId>| {
        format!("{title} [{}]", threads.map(|thread| &names[thread]).collect::<Vec<_>>().join(", "))
    };
    let mut callers = cursor.queue(trace, object).into_iter().map(|entry| entry.1);
    let mut holders = cursor.state().holders(object).iter().copied();
    let mut parts = match state {
        ObjectState::Semaphore(_) => vec![
            format!("value {}", state.level()),
            list("held by", &mut holders),
            list("callers", &mut callers),
        ],
        ObjectState::Synchronizer(own) => vec![
            own.summary(),
            list("held by", &mut holders),
            list("queue", &mut state.waiters().iter().copied()),
            list("callers", &mut callers),
        ],
        ObjectState::FifoSemaphore(_) => vec![
            format!("value {}", state.level()),
            list("held by", &mut holders),
            list("queue", &mut state.waiters().iter().copied()),
            list("callers", &mut callers),
        ],
        ObjectState::Lock(_) => vec![
            format!("depth {}", state.level()),
            list("owner", &mut holders),
            list("callers", &mut callers),
        ],
        ObjectState::Condvar(_) | ObjectState::Barrier(_) => {
            vec![list("waiting", &mut state.waiters().iter().copied())]
        }
        ObjectState::Channel(channel) => {
            let messages = format!(
                "messages [{}]",
                channel.messages().map(|sent| message(trace, sent)).collect::<Vec<_>>().join(", ")
            );
            return [messages, list("callers", &mut callers)]
                .into_iter()
                .chain(senders(channel.senders()))
                .collect();
        }
        ObjectState::Network(network) => {
            let messages = |title: &str, of: &dyn Fn(&Route) -> Vec<(EventId, ThreadId)>| {
                let all = network.routes().iter().flat_map(of);
                let texts: Vec<_> = all.map(|sent| message(trace, sent)).collect();
                format!("{title} [{}]", texts.join(", "))
            };
            let Faults { losses, duplicates } = network.limits();
            let parts = [
                Some(messages("on the way", &|route| route.messages().collect())),
                (losses > 0).then(|| messages("lost", &|route| route.lost().to_vec())),
                (duplicates > 0)
                    .then(|| messages("duplicated", &|route| route.duplicated().to_vec())),
                Some(list("callers", &mut callers)),
            ];
            return parts.into_iter().flatten().collect();
        }
        ObjectState::Rendezvous(rendezvous) => {
            let open: Vec<_> = rendezvous
                .open_ports()
                .iter()
                .filter_map(|port| trace.catalog().port_name(object, port))
                .collect();
            let parts = [
                list("receiver", &mut rendezvous.receiver().into_iter()),
                format!("open [{}]", open.join(", ")),
                list("callers", &mut callers),
            ];
            return parts.into_iter().chain(senders(rendezvous.senders())).collect();
        }
        ObjectState::Variable(_) => {
            let waiting = list("waiting", &mut state.waiters().iter().copied());
            let waiting = (!state.waiters().is_empty()).then_some(waiting);
            [format!("version {}", state.level())].into_iter().chain(waiting).collect()
        }
        ObjectState::Monitor(monitor) => {
            let mut parts = vec![list("inside", &mut holders), list("entry queue", &mut callers)];
            if monitor.discipline().has_reentry_queue() {
                parts.push(list("re-entry queue", &mut monitor.reentry()));
            }
            let conditions = trace.catalog()[object].conditions.iter();
            parts.extend(
                conditions
                    .map(|&condition| list(&names[condition], &mut monitor.waiting_on(condition))),
            );
            parts
        }
    };
    parts.extend(trace.value_at(object, cursor.position()).map(|value| format!("holds {value}")));
    parts
}

fn message(trace: &Trace, (sent, sender): (EventId, ThreadId)) -> String {
    format!("{} from {}", trace.value_set_by(sent).unwrap_or("one"), &trace.names()[sender])
}

fn senders(senders: Senders) -> Option<String> {
    senders.count().map(|count| phrase::count(count as usize, "sender"))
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
