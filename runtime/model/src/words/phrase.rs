//! The pieces that sentences are made of.

use std::fmt::Write;

use crate::{Catalog, Event, Obstacle, Op, OpKind, State, Status, ThreadId, Wait};

/// A few words for an arrow or a table cell, without the thread or the object.
pub fn label(catalog: &Catalog, op: Op) -> String {
    let kind = op.kind().name();
    match (op, op.text(), op.condition()) {
        (Op::Vp(..), ..) => "V of vp".to_owned(),
        (Op::Reenter(_), ..) => "re-enter".to_owned(),
        (_, Some(text), _) => format!("{kind} {}", &catalog[text]),
        (_, _, Some(condition)) => format!("{kind} {}", &catalog.names()[condition]),
        _ => kind.to_owned(),
    }
}

/// The name of the object that an operation is on, or of the thread that it spawns or joins.
pub fn operand(catalog: &Catalog, op: Op) -> &str {
    let names = catalog.names();
    let thread = || op.other_thread().map(|thread| &names[thread]);
    op.object().map(|object| &names[object]).or_else(thread).unwrap_or_default()
}

/// What follows "asks to" or "cannot": `enter buffer to deposit`.
pub fn action(catalog: &Catalog, op: Op) -> String {
    let (names, on) = (catalog.names(), operand(catalog, op));
    match op {
        Op::P(_) => format!("do P on {on}"),
        Op::V(_) => format!("do V on {on}"),
        Op::Vp(_, next) => format!("do V on {on} and P on {}", &names[next]),
        Op::Enter(_, method) => format!("enter {on} ({})", &catalog[method]),
        Op::Reenter(_) => format!("re-enter {on}"),
        Op::Resume(_) => format!("resume in {on}"),
        Op::Wait(_, condition) => format!("wait on {} in {on}", &names[condition]),
        Op::Signal(_, condition) => format!("signal {} in {on}", &names[condition]),
        Op::SignalAll(_, condition) => format!("signal all on {} in {on}", &names[condition]),
        Op::SignalAndExit(_, condition) => format!("signal {} and exit {on}", &names[condition]),
        Op::Comm(_, label) => format!("report “{}” in {on}", &catalog[label]),
        _ => format!("{} {on}", op.kind().name()),
    }
}

/// `consumer-1 asks to enter buffer (withdraw)`.
pub fn asks(catalog: &Catalog, event: Event) -> String {
    format!("{} asks to {}", &catalog.names()[event.thread], action(catalog, event.op))
}

/// What follows "but" or "as": `philosopher-1 holds chopstick-1`.
pub fn obstacle(catalog: &Catalog, state: &State, op: Op, obstacle: Obstacle) -> String {
    let (names, on) = (catalog.names(), operand(catalog, op));
    match obstacle {
        Obstacle::NoPermit => match op.object().map_or(&[][..], |object| state[object].holders()) {
            [] => format!("{on} is 0"),
            &[holder] => format!("{} holds {on}", &names[holder]),
            holders => format!("the permits of {on} are with {}", threads(catalog, holders)),
        },
        Obstacle::AlreadyOne => format!("{on} is binary and already 1"),
        Obstacle::HeldBy(owner) if matches!(op, Op::Lock(_)) => {
            format!("{} holds {on}", &names[owner])
        }
        Obstacle::HeldBy(inside) => format!("{} is inside {on}", &names[inside]),
        Obstacle::NoSignal(condition) => format!("it has had no signal on {}", &names[condition]),
        Obstacle::StillAlive(_) => format!("{on} has not ended"),
    }
}

/// The call that a blocked thread is in, as its source has it: one on a condition is in `wait`.
pub fn blocked_call(wait: &Wait) -> OpKind {
    match wait.obstacle {
        Obstacle::NoSignal(_) => OpKind::Wait,
        _ => wait.request.op.kind(),
    }
}

/// What follows a blocked thread's name: `waits to do P on chopstick-1, held by philosopher-1`.
pub fn waits(catalog: &Catalog, wait: &Wait) -> String {
    let op = wait.request.op;
    let (on, action) = (operand(catalog, op), action(catalog, op));
    match wait.obstacle {
        Obstacle::NoSignal(condition) => {
            format!("waits for a signal on {} in {on}", &catalog.names()[condition])
        }
        Obstacle::StillAlive(_) => format!("waits to {action}"),
        Obstacle::AlreadyOne => format!("waits to {action}, which is already 1"),
        _ if wait.holders.is_empty() => format!("waits to {action}, which is 0"),
        _ => format!("waits to {action}, held by {}", threads(catalog, &wait.holders)),
    }
}

/// What follows any thread's name: `is ready to lock savings`.
pub fn status(catalog: &Catalog, state: &State, thread: ThreadId) -> String {
    match (state.status(thread), state.wait(thread)) {
        (_, Some(wait)) => waits(catalog, &wait),
        (Status::Ready(request), _) => format!("is ready to {}", action(catalog, request.op)),
        (Status::Unborn, _) => "has not been spawned yet".to_owned(),
        (Status::Returned, _) => "has ended".to_owned(),
        (Status::Panicked, _) => "has panicked".to_owned(),
        (Status::Running | Status::Blocked(..), _) => "is running its own code".to_owned(),
    }
}

/// `a, b and c`, or the first few and a count of the rest.
pub fn threads(catalog: &Catalog, threads: &[ThreadId]) -> String {
    const MOST: usize = 6;
    let shown = if threads.len() > MOST { MOST - 1 } else { threads.len() };
    let mut parts: Vec<_> =
        threads[..shown].iter().map(|&t| catalog.names()[t].to_owned()).collect();
    if shown < threads.len() {
        parts.push(format!("{} others", threads.len() - shown));
    }
    match parts.pop() {
        Some(last) if !parts.is_empty() => format!("{} and {last}", parts.join(", ")),
        only => only.unwrap_or_default(),
    }
}

/// `1 event`, `1,200 events`.
pub fn count(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

/// `1,200`.
pub fn number(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", self::number(number / 1000), number % 1000),
    }
}

/// Spells out the characters that would steer a terminal or turn text around. Line ends stay.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        let reorders = matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if reorders || c.is_control() && c != '\n' {
            let _ = write!(safe, "{}", c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}
