//! Threads and objects at one position of a run, for the terminal.

use synscope_model::{
    Cursor, EventId, Faults, ObjectId, ObjectState, Route, Senders, ThreadId, Trace, words::phrase,
};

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
