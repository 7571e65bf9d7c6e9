//! Sequences in the notation of Carver and Tai's book.

use std::borrow::Cow;

use synscope_model::{Cursor, EventId, Op, SimpleEntry, Trace, words::phrase};

/// A name as it is, or in JSON's quotes if it holds any of the notation's own characters.
pub(super) fn word(name: &str) -> Cow<'_, str> {
    let is_plain = |c: char| c.is_alphanumeric() || "-_#@.".contains(c);
    match !name.is_empty()
        && name.chars().all(is_plain)
        && !name.eq_ignore_ascii_case("NA")
        && !name.ends_with('.')
        && !name.starts_with('#')
        && name != "-1"
    {
        true => name.into(),
        false => serde_json::Value::from(name).to_string().into(),
    }
}

/// One line for each object: `mutex: (a, a, b, b)`.
pub fn simple(trace: &Trace, position: usize) -> Vec<String> {
    let names = trace.names();
    let entry = |entry: SimpleEntry| {
        let who = word(&names[entry.thread()]);
        match entry {
            SimpleEntry::Turn(_) => who.into_owned(),
            SimpleEntry::Read { version, .. } => format!("Read({who},{version})"),
            SimpleEntry::Write { old_version, readers, .. } => {
                format!("Write({who},{old_version},{readers})")
            }
        }
    };
    let line = |&object| {
        let entries: Vec<_> =
            trace.simple_sequence(object, position).into_iter().map(entry).collect();
        format!("{}: ({})", word(&names[object]), entries.join(", "))
    };
    names.objects().iter().map(line).collect()
}

/// One line for each event: `(wait, consumer-1, buffer:withdraw, notEmpty),  // 6`.
pub fn complete(trace: &Trace, position: usize) -> Vec<String> {
    let mut cursor = Cursor::at(trace, 0);
    let line = |id| {
        let line = event_line(trace, id, &cursor);
        cursor.step(trace);
        line
    };
    trace.ids().take(position).map(line).collect()
}

/// One line for each `comm` event: `(comm, producer-1, deposit, NA),  // 9`.
pub fn communication(trace: &Trace, position: usize) -> Vec<String> {
    // A `comm` line names its label and no method, so any cursor will do.
    let cursor = Cursor::at(trace, 0);
    trace.communication_sequence(position).map(|id| event_line(trace, id, &cursor)).collect()
}

fn event_line(trace: &Trace, id: EventId, before: &Cursor) -> String {
    let (event, catalog, names) = (trace[id], trace.catalog(), trace.names());
    let operand = match phrase::operand(catalog, event.op) {
        "" => "NA".into(),
        name => word(name),
    };
    let monitor = event.op.object().and_then(|object| before.state()[object].as_monitor());
    let method = event.op.text().or_else(|| monitor?.method_of(event.thread));
    let subject = match (event.op, method) {
        (Op::Comm(_, label), _) => word(&catalog[label]),
        (_, Some(method)) => format!("{operand}:{}", word(&catalog[method])).into(),
        (_, None) => operand,
    };
    let kind = match event.op {
        Op::SignalAll(..) => "signalAll",
        Op::SignalAndExit(..) => "signalAndExit",
        op => op.kind().name(),
    };
    let condition = event.op.condition().map_or("NA".into(), |condition| word(&names[condition]));
    format!("({kind}, {}, {subject}, {condition}),  // {id}", word(&names[event.thread]))
}
