//! The race that decides a failure, in words.

use super::phrase;
use crate::{Event, EventId, Futex, ObjectKind, Op, Outcome, Phase, Trace, Way};

/// Tells a race and what hangs on it. `event` happened in the run that `failed`. In the `other`
/// run, `instead` took its turn.
pub fn sentence(failed: &Trace, event: EventId, other: &Trace, instead: EventId) -> String {
    let (own, theirs) = (failed[event], other[instead]);
    let is_a_choice = failed.catalog()[own.thread].key == other.catalog()[theirs.thread].key;
    let (race, otherwise) = if is_a_choice {
        choice(failed, event, other, theirs)
    } else {
        (order(failed, event, other, theirs), "In the other order".to_owned())
    };
    if *other.outcome() == Outcome::Completed && failed.header.expected_output.is_some() {
        format!("{race} {otherwise} the output is the expected one.")
    } else if *other.outcome() == Outcome::Completed {
        format!("{race} {otherwise} the run completes.")
    } else {
        let events = phrase::count(other.len(), "event");
        format!("{race} {otherwise} the run has not failed after {events}.")
    }
}

/// For an event that could have ended in another way: what happened, and what could have.
fn choice(failed: &Trace, event: EventId, other: &Trace, theirs: Event) -> (String, String) {
    let (own, names) = (failed[event], failed.names());
    let (who, on) = (&names[own.thread], phrase::operand(failed.catalog(), own.op));
    match (own.way, theirs.way) {
        (Way::Woke(woken), Way::Woke(waiter)) => {
            let (woken, waiter) = (&names[woken], &other.names()[waiter]);
            let signalled = signalled(failed, own.op);
            (
                format!(
                    "{who} {signalled} {on} at event {event}, which woke {woken} and not {waiter}."
                ),
                format!("If {waiter} is woken,"),
            )
        }
        (Way::Drew(number), Way::Drew(another)) => (
            format!("{who} drew the random number {number} at event {event}."),
            format!("With {another},"),
        ),
        (way, instead) if matches!(own.op, Op::Send(..)) => (
            format!(
                "{who} {} at event {event}, and the message was {}.",
                deed(failed, event),
                super::race::fate(way)
            ),
            format!("If the message is {},", super::race::fate(instead)),
        ),
        (Way::With(sender), Way::With(rival)) => {
            let (sender, rival) = (&names[sender], &other.names()[rival]);
            (
                format!(
                    "{who} took {sender}'s message from {on} at event {event}, ahead of {rival}'s."
                ),
                format!("If {rival}'s message arrives first,"),
            )
        }
        (Way::With(sender), Way::GaveUp) => (
            format!("{who} took {}'s message from {on} at event {event}.", &names[sender]),
            format!("If {who} times out,"),
        ),
        (Way::GaveUp, Way::With(sender)) => (
            format!(
                "{who} timed out on {on} at event {event}, before {}'s message arrived.",
                &other.names()[sender]
            ),
            "If the message arrives in time,".to_owned(),
        ),
        (Way::Spurious, _) if matches!(own.op, Op::Update(_)) => (
            format!("{who} failed spuriously to update {on} at event {event}."),
            "Without that,".to_owned(),
        ),
        (Way::Spurious, _) => (
            format!("{who} began a wait on {on} at event {event}, and woke from it for no reason."),
            "Without that,".to_owned(),
        ),
        _ => (
            format!(
                "{who} {} at event {event}, which could end in several ways.",
                deed(failed, event)
            ),
            "In another of them".to_owned(),
        ),
    }
}

/// The program's word for waking a thread that waits, where `op` wakes one or returns from a wait.
fn signalled(trace: &Trace, op: Op) -> &'static str {
    let (Op::Notify(condvar) | Op::NotifyAll(condvar) | Op::Cond(_, condvar, ..)) = op else {
        return "signalled";
    };
    phrase::Dialect::of_condvar(trace.catalog(), condvar).wake_one.past
}

/// For two threads that raced.
#[allow(clippy::wildcard_enum_match_arm, reason = "any other operation is told by its action")]
fn order(failed: &Trace, event: EventId, other: &Trace, theirs: Event) -> String {
    let (own, rival) = (failed[event], &other.names()[theirs.thread]);
    let is_same_call = own.op.kind() == theirs.op.kind();
    let missed = match theirs.op {
        op if theirs.way == Way::GaveUp && op.can_time_out() => format!("{rival} timed out"),
        Op::Reenter(_) | Op::Cond(Phase::Relock, ..) => {
            format!("the {} {rival} got back in", signalled(other, theirs.op))
        }
        Op::Write(on) if other.catalog()[on].kind == ObjectKind::Output => {
            format!("{rival} printed")
        }
        Op::Read(_) => format!("{rival} read it"),
        Op::Write(_) => format!("{rival} wrote it"),
        Op::Update(_) => format!("{rival} updated it"),
        Op::Enter(..) if !is_same_call => format!("{rival} entered"),
        _ if is_same_call && own.way != Way::GaveUp => format!("{rival} did"),
        op => format!("{rival} could {}", phrase::action(other.catalog(), op.blocking())),
    };
    let who = &failed.names()[own.thread];
    format!("{who} {} at event {event}, before {missed}.", deed(failed, event))
}

/// What an event's thread did, in the past tense: `read 0 from balance`.
#[allow(clippy::wildcard_enum_match_arm, reason = "any other operation is told by its action")]
fn deed(trace: &Trace, id: EventId) -> String {
    let (event, catalog) = (trace[id], trace.catalog());
    let on = phrase::operand(catalog, event.op);
    let value = event.op.object().and_then(|object| trace.known_value_at(object, id.number()));
    let with_value = |verb: &str, link: &str| match value {
        Some(value) => format!("{verb} {value} {link} {on}"),
        None => format!("{verb} {on}"),
    };
    match event.op.blocking() {
        _ if event.way == Way::GaveUp && event.op.can_time_out() => format!("timed out on {on}"),
        Op::Accept(..) if event.way == Way::GaveUp => format!("found no message at {on}"),
        op if event.way == Way::GaveUp => {
            format!("tried and failed to {}", phrase::action(catalog, op))
        }
        _ if event.way == Way::Closed => format!("found {on} disconnected"),
        Op::Write(object) if catalog[object].kind == ObjectKind::Output => {
            format!("printed {}", value.unwrap_or("its text"))
        }
        Op::Read(_) => with_value("read", "from"),
        Op::Write(_) => with_value("wrote", "to"),
        Op::Update(_) if event.way == Way::Unchanged => format!("tried to update {on}"),
        Op::Update(_) => {
            value.map_or(format!("updated {on}"), |new| format!("updated {on} to {new}"))
        }
        Op::Enter(..) => format!("entered {on}"),
        Op::Reenter(_) | Op::Cond(Phase::Relock, ..) => format!("got back into {on}"),
        Op::Lock(_) | Op::P(_) | Op::PAhead(..) if event.way == Way::Queued => {
            format!("joined the queue of {on}")
        }
        Op::Lock(_) | Op::Acquire(_) => format!("locked {on}"),
        Op::ReadLock(_) => format!("locked {on} for reading"),
        Op::Unlock(_) | Op::Free(_) => format!("unlocked {on}"),
        Op::P(_) | Op::PAhead(..) => format!("took a permit of {on}"),
        Op::V(_) | Op::Vp(..) => format!("gave a permit to {on}"),
        Op::Notify(_) | Op::NotifyAll(_) | Op::Futex(_, Futex::Wake | Futex::WakeAll) => {
            format!("{} {on}", signalled(trace, event.op))
        }
        Op::Cond(Phase::Wait, ..) | Op::Futex(_, Futex::Wait(_)) => {
            format!("began to wait on {on}")
        }
        Op::Send(..) => format!("sent {} to {on}", trace.value_set_by(id).unwrap_or("a message")),
        Op::Call(..) => format!("called {on}"),
        Op::Receive(_) | Op::Accept(..) => format!("took a message from {on}"),
        Op::Arrive(_) => format!("arrived at {on}"),
        Op::Destroy(_) => format!("destroyed {on}"),
        Op::Quit => "ended the process".to_owned(),
        op => format!("got to {}", phrase::action(catalog, op)),
    }
}
