//! For a front end that lets a thread make calls without asking for each.

use std::{fs::File, ops::Range};

use synscope_model::{
    Follower, ObjectId, ObjectState, Op, Place, Request, ThreadId, Transitions, Way,
};

use crate::{
    host::{
        context::{self, Context},
        threads::LeaseOrder,
    },
    rt::{Caller, Execution, execution::mutant::MUTATION, output},
};

/// What a thread may do under its lease. Each list has an entry for each call that it has asked for.
#[derive(Debug)]
pub struct LeaseTerms {
    pub calls: Vec<CallTerms>,
    /// In a replay: the operations that the thread must make, in order.
    pub order: Option<Vec<u8>>,
    /// In a recording: the part of the [journal](journal_file) for the lines of its calls.
    pub journal: Option<Range<u64>>,
}

#[derive(Clone, Debug, Default)]
pub struct CallTerms {
    /// Calls on one object have the same number here, which is less than the number of calls.
    pub object: u8,
    /// The same for calls with one operation, which may be on different lines.
    pub operation: u8,
    pub transitions: Transitions,
    /// In a recording: the call's line in the journal, without its end.
    pub line: Vec<u8>,
}

/// The journal of a recording. No other run has a lessee write to its journal.
pub fn journal_file() -> Option<File> {
    context::current().filter(Context::keeps_time)?;
    let file =
        context::with_execution(|execution, _| Some(execution.journal()?.0.file().try_clone()));
    file?.inspect_err(|error| tracing::warn!(%error, "cannot share the journal")).ok()
}

/// Gives the calling thread the run to itself, for a number of events within `length`. It asks for at
/// most 256 `calls`, each an operation on one object. `admits` can rule out what the rules allow.
///
/// The thread must then perform the calls that were made, and [`end_lease`].
pub fn begin_lease(
    calls: &[(Op, &'static Place)],
    length: Range<usize>,
    admits: impl Fn(&ObjectState, ThreadId, Op) -> bool,
) -> Option<LeaseTerms> {
    // In a mutant, and where output is held back, one call may be several events or none.
    let is_plain = MUTATION.get().is_none() && !output::is_held_back();
    let Some(Context::Thread(own)) = context::current().filter(|_| is_plain) else { return None };
    own.begin_lease(length.end, |execution, order, follower| {
        let order = match order {
            LeaseOrder::Free => None,
            LeaseOrder::Planned(events) => Some(
                Some(as_planned(calls, follower?, events)).filter(|it| it.len() >= length.start)?,
            ),
        };
        let mut terms =
            tabulate(execution, own.thread, calls, |state, op| admits(state, own.thread, op));
        let mut room = None;
        if own.controller.keeps_time && execution.is_recording() {
            for (&(op, place), terms) in calls.iter().zip(&mut terms) {
                let event =
                    Request::new(op, execution.place(Caller::Foreign(place))).by(own.thread);
                let (journal, catalog) = execution.journal()?;
                terms.line = journal.line_of(catalog, event);
            }
            room = Some(execution.journal()?.0.lend()?);
        }
        Some(LeaseTerms { calls: terms, order, journal: room })
    })
}

/// Lets the other threads go on.
pub fn end_lease() {
    if let Some(Context::Thread(own)) = context::current() {
        own.end_lease();
    }
}

/// An object and an operation are each numbered by the first call that has them.
fn tabulate(
    execution: &Execution,
    thread: ThreadId,
    calls: &[(Op, &'static Place)],
    admits: impl Fn(&ObjectState, Op) -> bool,
) -> Vec<CallTerms> {
    let mut terms = vec![CallTerms::default(); calls.len()];
    let mut by_object: Vec<(ObjectId, usize)> = calls
        .iter()
        .enumerate()
        .filter_map(|(index, call)| Some((call.0.object()?, index)))
        .collect();
    by_object.sort_unstable();
    for group in by_object.chunk_by(|a, b| a.0 == b.0) {
        let (object, first) = group[0];
        let ops: Vec<_> = group.iter().map(|&(_, index)| calls[index].0).collect();
        let table = execution.state.tabulate(&execution.catalog, (thread, object), &ops, &admits);
        for ((&(_, index), op), transitions) in group.iter().zip(&ops).zip(table) {
            let same = ops.iter().position(|other| other == op).map_or(index, |at| group[at].1);
            terms[index] = CallTerms {
                object: first as u8,
                operation: same as u8,
                transitions,
                line: Vec::new(),
            };
        }
    }
    terms
}

/// The operations of these events of the trace, for as long as each is one of `calls`.
fn as_planned(
    calls: &[(Op, &'static Place)],
    follower: &Follower,
    events: Range<usize>,
) -> Vec<u8> {
    let operation = |event: &synscope_model::Event| {
        let object =
            follower.live_object(event.op.object()?).filter(|_| event.way == Way::Plain)?;
        let is_it = |op: Op| {
            op.object() == Some(object)
                && op.kind() == event.op.kind()
                && op.patience() == event.op.patience()
        };
        calls.iter().position(|call| is_it(call.0)).map(|index| index as u8)
    };
    follower.plan().events().get(events).unwrap_or_default().iter().map_while(operation).collect()
}
