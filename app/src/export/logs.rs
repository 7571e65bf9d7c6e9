//! A run as the files that the textbook's Java library writes.

use std::{io::Write, path::Path};

use anyhow::Context;
use synscope_model::{Cursor, ObjectKind, Op, ThreadId, Trace};

use super::textbook::{self, word};
use crate::store::atomic;

/// A path with an extension gets the complete sequence. Any other is a folder for all the files.
pub fn write(trace: &Trace, path: &Path) -> anyhow::Result<()> {
    let put = |path: &Path, lines: &[String]| {
        atomic::write(path, |out| lines.iter().try_for_each(|line| writeln!(out, "{line}")))
    };
    if !path.is_dir() && (path.extension().is_some() || path.exists()) {
        return put(path, &textbook::complete(trace, trace.len()));
    }
    std::fs::create_dir_all(path)
        .with_context(|| format!("cannot make the folder {}", path.display()))?;
    files(trace)
        .iter()
        .filter(|file| !file.1.is_empty())
        .try_for_each(|(name, lines)| put(&path.join(name), lines))
}

fn files(trace: &Trace) -> [(&'static str, Vec<String>); 4] {
    let (catalog, names) = (trace.catalog(), trace.names());
    let spawned: Vec<_> = trace.events().iter().filter_map(|event| event.op.spawned()).collect();
    let mut ids = vec!["main".to_owned(); catalog.threads().len()];
    let mut thread_ids = vec!["(*The threads' names and ids.*)".to_owned()];
    for (id, &thread) in (1..).zip(&spawned) {
        ids[thread.index()] = format!("{id}");
        thread_ids.push(format!("{} {id}", word(&names[thread])));
    }
    // A thread whose name is a number would be taken for the one with that id.
    let id = |thread: ThreadId| match names.thread_named(&ids[thread.index()]) {
        Some(_) => word(&names[thread]).into_owned(),
        None => ids[thread.index()].clone(),
    };

    let (mut simple, mut complete, mut labels) = (Vec::new(), Vec::new(), Vec::new());
    let mut cursor = Cursor::at(trace, 0);
    for event in trace.events() {
        simple.extend(event.op.in_simple_sequence().then(|| id(event.thread)));
        if let Some((object, monitor)) = event
            .op
            .object()
            .and_then(|object| Some((object, cursor.state()[object].as_monitor()?)))
        {
            let kind = match event.op {
                Op::Enter(..) => Some("entry"),
                Op::Reenter(_) => Some("reentry"),
                Op::Wait(..) => Some("wait"),
                Op::Exit(_) => Some("exit"),
                op if op.leaves_monitor(monitor.discipline()) => Some("signalandexit"),
                op => op.signalled().map(|_| "signal"),
            };
            let text = event
                .op
                .text()
                .or(monitor.method_of(event.thread))
                .map_or("NA".into(), |text| word(&catalog[text]));
            let condition =
                event.op.condition().map_or("NA".into(), |condition| word(&names[condition]));
            complete.extend(kind.map(|kind| {
                format!("({kind},{},{}:{text},{condition})", id(event.thread), word(&names[object]))
            }));
            labels.extend(
                matches!(event.op, Op::Comm(..)).then(|| format!("({},{text})", id(event.thread))),
            );
        }
        cursor.step(trace);
    }
    let only_monitors =
        catalog.objects().all(|object| matches!(catalog[object].kind, ObjectKind::Monitor { .. }));
    let replay = if only_monitors { "monitor-replay.txt" } else { "semaphores-replay.txt" };
    [
        ("ThreadID.txt", thread_ids),
        (replay, simple),
        ("monitor-test.txt", complete),
        ("monitor-spectest.txt", labels),
    ]
}
