//! Operations in words.

use super::dialect::{Dialect, RETURN_FROM_WAIT, kind_name};
use crate::{Catalog, Event, Futex, ObjectId, Op, OpKind, Patience, Phase, Ports, Way};

/// A few words for an arrow or a table cell, without the thread or the object.
pub fn label(catalog: &Catalog, op: Op) -> String {
    let kind = verb(catalog, op);
    match (op, detail(catalog, op)) {
        (Op::Lock(lock), _) if catalog[lock].kind.is_intrinsic_lock() => "synchronized".to_owned(),
        (Op::Vp(..), _) => "V of vp".to_owned(),
        (Op::PAhead(..), _) => "P of vp".to_owned(),
        (_, Some(detail)) => format!("{kind} {detail}"),
        _ if matches!(op, Op::Try(.., Patience::Try) | Op::Invoke(.., Patience::Try)) => {
            format!("try {kind}")
        }
        _ => kind.to_owned(),
    }
}

/// What an operation names within its object: a method, a label, a condition or ports.
pub fn detail(catalog: &Catalog, op: Op) -> Option<String> {
    let names = catalog.names();
    match op {
        Op::Cond(Phase::Wait | Phase::Wake, condvar, ..)
        | Op::Notify(condvar)
        | Op::NotifyAll(condvar) => {
            names.owner_of_wait_set(condvar).is_none().then(|| names[condvar].to_owned())
        }
        Op::Send(server, port) | Op::Call(server, port) => {
            catalog.port_name(server, port).map(str::to_owned)
        }
        Op::Reply(_, caller) => Some(format!("to {}", &names[caller])),
        Op::Interrupt(_, target) => Some(names[target].to_owned()),
        Op::Select(server, open, _) => ports(catalog, server, open),
        Op::Enter(_, text) | Op::Comm(_, text) => Some(catalog[text].to_owned()),
        Op::Wait(_, on) | Op::Signal(_, on) | Op::SignalAll(_, on) | Op::SignalAndExit(_, on) => {
            Some(names[on].to_owned())
        }
        Op::Cond(Phase::Release | Phase::Relock, ..)
        | Op::Spawn(_)
        | Op::Join(_)
        | Op::TryJoin(_)
        | Op::Quit
        | Op::Yield
        | Op::Sleep
        | Op::Draw(_)
        | Op::Spin(_)
        | Op::LeaveLoop(_)
        | Op::P(_)
        | Op::V(_)
        | Op::Vp(..)
        | Op::PAhead(..)
        | Op::Acquire(_)
        | Op::Downgrade(_)
        | Op::BeginPark(_)
        | Op::Fence
        | Op::Progress
        | Op::Destroy(_)
        | Op::Lock(_)
        | Op::Unlock(_)
        | Op::ReadLock(_)
        | Op::Free(_)
        | Op::Try(..)
        | Op::Peek(_)
        | Op::Reenter(_)
        | Op::Resume(_)
        | Op::Exit(_)
        | Op::Read(_)
        | Op::Write(_)
        | Op::Update(_)
        | Op::Futex(..)
        | Op::Arrive(_)
        | Op::Depart(_)
        | Op::Park(_)
        | Op::Unpark(_)
        | Op::Receive(_)
        | Op::AddSender(_)
        | Op::DropSender(_)
        | Op::DropReceiver(_)
        | Op::Accept(..)
        | Op::Invoke(..)
        | Op::Return(_) => None,
    }
}

/// `deposit or withdraw`, for a server's ports.
pub(crate) fn ports(catalog: &Catalog, server: ObjectId, ports: Ports) -> Option<String> {
    let names: Vec<_> = ports.iter().filter_map(|port| catalog.port_name(server, port)).collect();
    (!names.is_empty()).then(|| names.join(" or "))
}

#[allow(clippy::wildcard_enum_match_arm, reason = "any other operation has its declared name")]
pub(crate) fn verb(catalog: &Catalog, op: Op) -> &'static str {
    match op {
        Op::Reenter(_) => "re-enter",
        Op::Invoke(_, method, ..) => super::method::name(method),
        Op::Cond(Phase::Relock, ..) => RETURN_FROM_WAIT,
        Op::Signal(..) | Op::SignalAll(..) => op.kind().name(),
        Op::Notify(condvar) => Dialect::of_condvar(catalog, condvar).wake_one.name,
        Op::NotifyAll(condvar) => Dialect::of_condvar(catalog, condvar).wake_all.name,
        Op::Futex(_, Futex::Wake) => "notify",
        Op::Futex(_, Futex::WakeAll) => "notify-all",
        Op::Futex(_, Futex::Wait(_)) => "wait on",
        Op::Futex(_, Futex::Return(_)) => "end wait on",
        Op::AddSender(_) => "clone sender of",
        Op::DropSender(_) => "drop sender of",
        Op::DropReceiver(_) => "drop receiver of",
        Op::TryJoin(_) => "poll",
        _ => kind_name(catalog, op.kind()),
    }
}

/// A word or two on how an event ended, where that is not the usual way.
pub fn way(catalog: &Catalog, event: Event) -> Option<String> {
    Some(match (event.op, event.way) {
        (Op::Spin(count) | Op::LeaveLoop(count), _) => {
            super::text::count(count as usize, "re-read")
        }
        (_, Way::Plain) if event.is_weakly_ordered() => format!("{:?}", event.order.ordering),
        (_, Way::Plain) => return None,
        (_, Way::Destroyed) => "destroyed".to_owned(),
        (_, Way::Interrupted) => "interrupted".to_owned(),
        (_, Way::Queued) => "joins the queue".to_owned(),
        (Op::Accept(_, Patience::Try), Way::GaveUp) => "else".to_owned(),
        (_, Way::NotInitialised) | (Op::TryJoin(_), Way::GaveUp) => "not yet".to_owned(),
        (op, Way::GaveUp) if op.can_time_out() => "timed out".to_owned(),
        (_, Way::GaveUp) => "failed".to_owned(),
        (_, Way::Leader) => "the last".to_owned(),
        (_, Way::Closed) => "disconnected".to_owned(),
        (Op::Futex(..), Way::Unchanged) => "already changed".to_owned(),
        (_, Way::Unchanged) => "no change".to_owned(),
        (_, Way::Spurious) => "spurious".to_owned(),
        (_, Way::Woke(woken)) => format!("wakes {}", catalog.names().initials(woken)),
        (_, Way::With(sender)) => format!("from {}", catalog.names().initials(sender)),
        (_, Way::Lost) => "lost".to_owned(),
        (_, Way::Duplicated) => "duplicated".to_owned(),
        (_, Way::Drew(number)) => number.to_string(),
    })
}

/// The name of the object that an operation is on, or of the thread that it spawns or joins.
pub fn operand(catalog: &Catalog, op: Op) -> &str {
    let names = catalog.names();
    let thread = || op.other_thread().map(|thread| &names[thread]);
    op.object().map(|object| names.spoken(object)).or_else(thread).unwrap_or_default()
}

/// What follows "asks to" or "cannot": `enter buffer to deposit`.
pub fn action(catalog: &Catalog, op: Op) -> String {
    let (names, on) = (catalog.names(), operand(catalog, op));
    match op {
        Op::P(end) if catalog.thread_ending_at(end).is_some() => format!("await the {on}"),
        Op::P(_) | Op::V(_) => format!("do {} on {on}", verb(catalog, op)),
        Op::PAhead(_, first) => format!("do V on {} and P on {on}", &names[first]),
        Op::Acquire(_) => format!("lock {on}"),
        Op::BeginPark(_) => "begin to park".to_owned(),
        Op::Destroy(_) => format!("destroy {on}"),
        Op::Interrupt(_, target) => format!("interrupt {} at {on}", &names[target]),
        Op::Progress => "make progress".to_owned(),
        Op::Fence => "pass a fence".to_owned(),
        Op::Depart(semaphore) if catalog[semaphore].kind.is_fifo_semaphore() => {
            format!("leave the queue of {on}")
        }
        Op::Vp(_, next) => format!("do V on {on} and P on {}", &names[next]),
        Op::Enter(_, method) => format!("enter {on} ({})", &catalog[method]),
        Op::Reenter(_) => format!("re-enter {on}"),
        Op::Resume(_) => format!("resume in {on}"),
        Op::Wait(_, condition) => format!("wait on {} in {on}", &names[condition]),
        Op::Signal(_, condition) => format!("signal {} in {on}", &names[condition]),
        Op::SignalAll(_, condition) => format!("signal all on {} in {on}", &names[condition]),
        Op::SignalAndExit(_, condition) => format!("signal {} and exit {on}", &names[condition]),
        Op::Comm(_, label) => format!("do comm “{}” in {on}", &catalog[label]),
        Op::Invoke(object, method, number, Patience::Endless | Patience::Timed) => {
            super::method::action(catalog, object, method, number)
        }
        Op::Try(.., Patience::Try) | Op::Invoke(.., Patience::Try) => {
            format!("try to {}", action(catalog, op.blocking()))
        }
        Op::Try(..) => format!("{}, or time out", action(catalog, op.blocking())),
        Op::TryJoin(_) => format!("see whether {on} has ended"),
        Op::Peek(_) => format!("look at {on}"),
        Op::Cond(Phase::Wait, ..) => format!("wait on {on}"),
        Op::Cond(Phase::Release, ..) => format!("unlock {on} in its wait"),
        Op::Cond(Phase::Relock, ..) => format!("{RETURN_FROM_WAIT} with {on}"),
        Op::Cond(Phase::Wake, ..) => format!("end its timed wait on {on}"),
        Op::NotifyAll(condvar) => {
            format!("{} {on}", Dialect::of_condvar(catalog, condvar).wake_all.infinitive)
        }
        Op::Futex(_, Futex::WakeAll) => format!("notify all on {on}"),
        Op::Futex(_, Futex::Return(_)) => format!("end its wait on {on}"),
        Op::Futex(_, Futex::Wait(_) | Futex::Wake) => format!("{} {on}", verb(catalog, op)),
        Op::Arrive(_) => format!("arrive at {on}"),
        Op::Depart(_) => format!("leave {on}"),
        Op::Park(_) => "park".to_owned(),
        Op::Send(..) | Op::Call(..) | Op::Select(..) if let Some(ports) = detail(catalog, op) => {
            format!(
                "{} {ports} of {on}",
                if op.kind() == OpKind::Send { "send to" } else { verb(catalog, op) }
            )
        }
        Op::Send(..) => format!("send to {on}"),
        Op::Receive(_) | Op::Select(..) => format!("receive from {on}"),
        Op::Accept(..) => format!("take a message from {on}"),
        Op::Reply(_, caller) => format!("reply to {}", &names[caller]),
        Op::Return(_) => format!("return from its call to {on}"),
        Op::Draw(bound) => format!("draw a number below {bound}"),
        Op::Spin(_) => "read again".to_owned(),
        Op::Sleep => "wake from its sleep".to_owned(),
        Op::Quit | Op::Yield | Op::LeaveLoop(_) => verb(catalog, op).to_owned(),
        Op::Spawn(_)
        | Op::Join(_)
        | Op::Lock(_)
        | Op::Unlock(_)
        | Op::ReadLock(_)
        | Op::Free(_)
        | Op::Downgrade(_)
        | Op::Exit(_)
        | Op::Notify(_)
        | Op::Read(_)
        | Op::Write(_)
        | Op::Update(_)
        | Op::Unpark(_)
        | Op::AddSender(_)
        | Op::DropSender(_)
        | Op::DropReceiver(_)
        | Op::Call(..) => format!("{} {on}", verb(catalog, op)),
    }
}

/// `consumer-1 asks to enter buffer (withdraw)`.
pub fn asks(catalog: &Catalog, event: Event) -> String {
    format!("{} asks to {}", &catalog.names()[event.thread], action(catalog, event.op))
}
