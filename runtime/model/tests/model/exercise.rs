//! All that Synscope does with input from anyone. None of it may panic.
//!
//! The seeded tests and the fuzz targets share this.

use std::sync::LazyLock;

use synscope_model::{link, notation, search, words, *};

/// Runs to hold sequences and messages to: one with a monitor, and one with messages.
pub static RUNS: LazyLock<[Trace; 2]> = LazyLock::new(|| {
    [include_str!("fixtures/version-1.syn"), include_str!("fixtures/version-2-network.syn")]
        .map(|text| Trace::read(text.as_bytes()).unwrap())
});

/// Reads a trace, and works out all that the window would.
pub fn trace(bytes: &[u8]) {
    match Trace::read(bytes) {
        Ok(trace) => analyse(&trace),
        Err(error) => assert!(!error.to_string().is_empty()),
    }
}

/// A trace of whichever records, as these bytes spell them, the rules let through. It reaches far
/// stranger states than damaged text does.
pub fn built(bytes: &[u8]) -> Trace {
    const KINDS: [&str; 31] = [
        r#""semaphore","permits":1"#,
        r#""binary-semaphore","permits":0"#,
        r#""recursive-lock""#,
        r#""monitor","discipline":"SC""#,
        r#""monitor","discipline":"SU""#,
        r#""channel","ends":"server","capacity":0"#,
        r#""variable""#,
        r#""atomic""#,
        r#""loose-mutex""#,
        r#""recursive-mutex""#,
        r#""rw-lock""#,
        r#""condvar""#,
        r#""once""#,
        r#""barrier","parties":2"#,
        r#""token""#,
        r#""channel","ends":"mpsc","capacity":1"#,
        r#""channel","ends":"mpsc","capacity":0"#,
        r#""fifo-semaphore","permits":0"#,
        r#""fifo-binary-semaphore","permits":1"#,
        r#""writer-preferring-rw-lock""#,
        r#""fifo-condvar""#,
        r#""synchronizer","style":{"lock":{"queueing":"fair"}}"#,
        r#""synchronizer","style":{"semaphore":{"permits":-1,"queueing":"unfair"}}"#,
        r#""synchronizer","style":{"latch":{"count":2}}"#,
        r#""synchronizer","style":{"barrier":{"parties":2}}"#,
        r#""synchronizer","style":"hand-over""#,
        r#""synchronizer","style":{"queue":{"capacity":1}}"#,
        r#""synchronizer","style":"future""#,
        r#""synchronizer","style":{"executor":{"core":1,"most":2,"capacity":1}}"#,
        r#""network","ends":"port","losses":1,"duplicates":2"#,
        r#""network","ends":"link","losses":2"#,
    ];
    const METHODS: &str = "lock read-lock acquire await arrive wake put take get complete next-task \
        await-termination break reset proceed relock unlock downgrade wait signal signal-all release \
        drain count-down finish remove start cancel execute shutdown shutdown-now count status";
    let mut trace = Trace::new(Header::new(None, None));
    let put = |trace: &mut Trace, line: String| {
        trace.append(serde_json::from_str(&line).unwrap()).is_ok()
    };
    put(&mut trace, r#"{"place":{"id":0,"file":"f","line":1}}"#.to_owned());
    put(&mut trace, r#"{"thread":{"id":0,"birth":0,"place":0}}"#.to_owned());
    for id in 1..4 {
        put(&mut trace, format!(r#"{{"thread":{{"id":{id},"parent":0,"birth":{id},"place":0}}}}"#));
        put(
            &mut trace,
            format!(r#"{{"event":{{"thread":0,"op":"spawn","child":{id},"place":0}}}}"#),
        );
    }
    for (id, kind) in KINDS.iter().enumerate() {
        put(
            &mut trace,
            format!(r#"{{"object":{{"id":{id},"birth":{id},"place":0,"kind":{kind}}}}}"#),
        );
    }
    for (id, monitor) in [3, 4, 5, 5].iter().enumerate() {
        put(
            &mut trace,
            format!(r#"{{"condition":{{"id":{id},"birth":{id},"place":0,"monitor":{monitor}}}}}"#),
        );
    }
    for &[who, what, on, how] in bytes.as_chunks().0 {
        let (thread, small) = (ThreadId::at(usize::from(who % 4)), how % 4);
        let way = [
            Way::GaveUp,
            Way::Closed,
            Way::Unchanged,
            Way::Spurious,
            Way::Drew(1),
            Way::Lost,
            Way::Duplicated,
            Way::With(ThreadId::at(small.into())),
        ];
        let patience = ["endless", "endless", "try", "timed"][usize::from(how / 4 % 4)];
        // Most operations do not fit a given object, so the next that does is taken.
        for kind in OpKind::ALL.iter().cycle().skip(what.into()).take(if who < 16 {
            1
        } else {
            OpKind::ALL.len()
        }) {
            let names_none = matches!(
                kind,
                OpKind::Quit
                    | OpKind::Yield
                    | OpKind::Sleep
                    | OpKind::Fence
                    | OpKind::Progress
                    | OpKind::Draw
                    | OpKind::Spin
                    | OpKind::LeaveLoop
                    | OpKind::Join
            );
            let line = format!(
                r#"{{"request":{{"thread":{},"op":"{}","object":{},"then":{},"child":{small},"condition":{small},"port":{},"ports":{small},"number":{small},"patience":"{patience}","text":"m","method":"{}","place":0}}}}"#,
                who % 4,
                kind.name(),
                usize::from(on) % KINDS.len(),
                [8, 9, 0, 1, 17, 18][usize::from(how) % 6],
                small % 2,
                METHODS.split(' ').cycle().nth(usize::from(what) + usize::from(who)).unwrap(),
            );
            if trace.pending(thread).is_some() || (who < 16 || !names_none) && put(&mut trace, line)
            {
                break;
            }
        }
        if let Some(event) = trace.last_state().ready(thread) {
            for event in way
                .get(usize::from(how / 16))
                .map(|&way| Event { way, ..event })
                .into_iter()
                .chain([event])
            {
                let line = serde_json::to_string(&Record::Event(OpRecord::new(
                    trace.catalog(),
                    event,
                    Some("v"),
                )))
                .unwrap();
                if put(&mut trace, line) {
                    break;
                }
            }
        }
        if who == 255 {
            let _ = trace
                .append(Record::End { thread: ThreadId::at(small.into()), how: End::Returned });
        }
    }
    trace
}

pub fn analyse(trace: &Trace) {
    const MOST: usize = 60;
    let mut written = Vec::new();
    trace.write(&mut written).unwrap();
    assert_eq!(Trace::read(&written[..]).unwrap().events(), trace.events());

    let (index, end) = (RaceIndex::of(trace), Cursor::at(trace, trace.len()));
    let races = index.races(trace).unwrap();
    let mut timestamps = Timestamps::default();
    timestamps.extend(trace, MOST);
    trace.sr_sequence(trace.len());
    for id in trace.ids().take(MOST) {
        // The two ways to a vector clock agree.
        let past = Past::of(trace, id);
        for thread in trace.catalog().threads().take(MOST) {
            assert_eq!(timestamps.entry(id, thread), Some(past.clock(trace, thread) as u32));
        }
        let _ = (
            words::step::sentence(trace, id),
            trace.causes(id),
            words::phrase::way(trace.catalog(), trace[id]),
        );
        for change in races
            .changes_for(Asked::Completed(id))
            .chain(races.changes_of(id))
            .chain(races.spurious_wake_up(id))
            .take(4)
        {
            let _ = (
                words::race::label(trace, &[change]),
                trace.variant(&[change]).map(|variant| variant.first_difference(trace)),
            );
        }
        words::race::why_not(trace, Change::new(EventId::at(id.index() / 2), Asked::Completed(id)));
    }
    let mut table = RaceTable::default();
    std::iter::from_fn(|| table.next_row(&races)).take(8).for_each(drop);
    let mut overtakes = Overtakes::default();
    overtakes.extend(trace, usize::MAX);
    for thread in trace.catalog().threads().take(MOST) {
        let _ = (
            words::blocked::explain(trace, &end, thread),
            overtakes.count(trace, thread, trace.len() / 2),
            trace.branch(trace.len() / 2, thread),
        );
    }
    for object in trace.catalog().objects().take(MOST) {
        let _ = (trace.simple_sequence(object, trace.len()), end.queue(trace, object));
    }
    Hazards::of(trace)
        .worth_telling(trace)
        .for_each(|hazard| drop(words::hazard::report(trace, hazard)));
    let _ = (
        words::report::outcome(trace),
        words::report::blocked_threads(trace.catalog(), end.state()),
        trace.minimised(),
        trace.steps(trace.len()),
    );
    if let Some(cycle) = trace.cycle() {
        use words::cycle::{passed_over, summary, winners};
        let _ = (summary(trace, cycle), passed_over(trace, cycle), winners(trace, cycle));
    }
    let _ = (search::Cause::of_trace(trace), search::RunLog::new(true).copy(trace));
}

pub fn lines(bytes: &[u8]) -> Vec<(usize, String)> {
    let mut lines = Lines::new(bytes);
    std::iter::from_fn(|| lines.advance().ok()?.then(|| (lines.number(), lines.text().to_owned())))
        .collect()
}

/// Reads a typed sequence, with and without a program's names, and draws it or holds it to a run.
pub fn sequence(bytes: &[u8], run: &Trace) {
    let lines = lines(bytes);
    let ids = notation::thread_ids(&lines).unwrap_or_default();
    if let Ok(sequence) = notation::parse(&lines, notation::Vocabulary { run: None, ids: &ids })
        && let Some(Ok(trace)) = notation::import(&sequence, "file", &ids)
    {
        analyse(&trace);
    }
    if let Ok(sequence) =
        notation::parse(&lines, notation::Vocabulary { run: Some(run), ids: &ids })
    {
        let _ = synscope_model::search::decide::<notation::Mistake>(
            &sequence,
            run.clone(),
            (3, 100),
            |_| Ok(run.clone()),
        );
    }
}

/// Reads a message of the link from either side, and acts on it.
pub fn message(bytes: &[u8], run: &Trace) {
    if let Ok(link::Notice::Searched(Ok(harvest))) = serde_json::from_slice(bytes) {
        let mut totals = search::Totals::default();
        totals.absorb((*harvest).clone());
        totals.absorb(*harvest);
        let _ = (totals.sequences(), totals.failed());
    }
    if let Ok(link::Notice::Mapped(Ok(report))) = serde_json::from_slice(bytes) {
        let _ = (report.headline(), report.advice(), report.lists().count());
    }
    if let Ok(link::Notice::Snapshot(now)) = serde_json::from_slice(bytes) {
        for (scope, frame) in now.stacks.iter().flat_map(snapshot::Stack::scopes) {
            for variable in &frame.variables {
                let path = snapshot::Path::of(scope.clone()).and(&variable.name);
                let condition = snapshot::Condition::AtLeast(path.text());
                snapshot::Watchpoint { path, condition }.fires(&Default::default(), &now);
            }
        }
    }
    if let Ok(link::Order::Run { watches, .. }) = serde_json::from_slice(bytes) {
        let mut cursor = Cursor::at(run, 0);
        let mut watches: Vec<_> = watches
            .into_iter()
            .map(|armed| Watch::new(armed.trigger, run.catalog(), cursor.state()))
            .collect();
        for &event in run.events() {
            watches.iter().for_each(|watch| {
                _ = watch.stops_before(run.catalog(), cursor.state(), event, || true)
            });
            cursor.step(run);
            watches.iter_mut().for_each(|watch| {
                _ = watch.stops_after(run.catalog(), cursor.state(), event, Some("v"))
            });
        }
    }
    link::take_text(&mut bytes.to_vec());
}
