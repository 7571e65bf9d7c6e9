//! What a thread waits for, in words.

use super::{
    Dialect,
    op::{action, operand},
    text::threads,
};
use crate::{Awaited, Catalog, Method, Obstacle, Op, OpKind, State, Status, ThreadId, Wait};

/// What follows "but" or "as": `philosopher-1 holds chopstick-1`.
pub fn obstacle(catalog: &Catalog, state: &State, op: Op, obstacle: Obstacle) -> String {
    let (names, on) = (catalog.names(), operand(catalog, op));
    match obstacle {
        Obstacle::NoPermit if let Some(thread) = awaited_end(catalog, op) => {
            format!("{thread} has not ended")
        }
        Obstacle::NoPermit => match op.object().map_or(&[][..], |object| state.holders(object)) {
            [] => format!("{on} is 0"),
            &[holder] => format!("{} holds {on}", &names[holder]),
            holders => format!("the permits of {on} are with {}", threads(catalog, holders)),
        },
        Obstacle::AlreadyOne => format!("{on} is binary and already 1"),
        Obstacle::HeldBy(owner)
            if matches!(
                op,
                Op::Lock(_) | Op::Acquire(_) | Op::ReadLock(_) | Op::Cond(..) | Op::Invoke(..)
            ) =>
        {
            format!("{} holds {on}", &names[owner])
        }
        Obstacle::HeldBy(inside) => format!("{} is inside {on}", &names[inside]),
        Obstacle::NoSignal(condition) => format!("it has had no signal on {}", &names[condition]),
        Obstacle::StillAlive(_) => format!("{on} has not ended"),
        Obstacle::WriterAhead(writer) => {
            format!("{} waits to write {on}, and goes first", &names[writer])
        }
        Obstacle::Readers => format!("{on} is being read"),
        Obstacle::NotNotified(condvar) => {
            let woken = Dialect::of_condvar(catalog, condvar).wake_one.past;
            format!("it has not been {woken} on {}", names.spoken(condvar))
        }
        Obstacle::Awaits(awaited) => super::method::lack(catalog, on, awaited),
        Obstacle::Latecomers => format!("not all have arrived at {on}"),
        Obstacle::NoToken => "it has not been unparked".to_owned(),
        Obstacle::Full => format!("{on} is full"),
        Obstacle::Empty => format!("{on} has no message"),
        Obstacle::NotAccepting => format!("{on} is not ready for it"),
        Obstacle::NoReply(server) => format!("{} has not replied", &names[server]),
        Obstacle::NoChange => "nothing that it reads has changed".to_owned(),
    }
}

/// The call that a blocked thread is in, as its source has it: one on a condition is in `wait`.
pub fn blocked_call(wait: &Wait) -> OpKind {
    match wait.obstacle {
        Obstacle::NoSignal(_) | Obstacle::NotNotified(_) => OpKind::Wait,
        Obstacle::Latecomers => OpKind::Arrive,
        Obstacle::NoReply(_) => OpKind::Call,
        Obstacle::Empty => OpKind::Receive,
        Obstacle::NoPermit => OpKind::P,
        Obstacle::AlreadyOne => OpKind::V,
        _ if wait.request.op.kind() == OpKind::Acquire => OpKind::Lock,
        Obstacle::HeldBy(_)
        | Obstacle::WriterAhead(_)
        | Obstacle::StillAlive(_)
        | Obstacle::Readers
        | Obstacle::NoToken
        | Obstacle::Full
        | Obstacle::NotAccepting
        | Obstacle::Awaits(_)
        | Obstacle::NoChange => wait.request.op.kind(),
    }
}

/// Whether a blocked thread is in a `join`, of which the first half may be a wait on a semaphore.
pub fn is_in_join(catalog: &Catalog, wait: &Wait) -> bool {
    let op = wait.request.op;
    matches!(op, Op::Join(_)) || awaited_end(catalog, op).is_some()
}

fn awaited_end(catalog: &Catalog, op: Op) -> Option<&str> {
    catalog.thread_ending_at(op.object()?)
}

/// What the program calls that call.
pub fn blocked_call_name(catalog: &Catalog, wait: &Wait) -> &'static str {
    if is_in_join(catalog, wait) {
        return super::dialect::kind_name(catalog, OpKind::Join);
    }
    let method = match (wait.request.op.method(), wait.obstacle) {
        (_, Obstacle::Awaits(Awaited::Signal)) => Method::Wait,
        (_, Obstacle::Awaits(Awaited::Taker)) => Method::Put,
        (_, Obstacle::Awaits(Awaited::Item | Awaited::Task)) => Method::Take,
        (Some(Method::Proceed | Method::Relock), _) => {
            let is_lock = wait.request.op.object().is_some_and(|on| catalog[on].kind.is_lock());
            if is_lock { Method::Lock } else { Method::Acquire }
        }
        (Some(method), _) => method,
        (None, _) => return super::dialect::kind_name(catalog, blocked_call(wait)),
    };
    super::method::name(method)
}

/// The name of what a blocked thread's call is on.
pub fn blocked_on(catalog: &Catalog, wait: &Wait) -> String {
    match wait.obstacle {
        Obstacle::NotNotified(condvar) => catalog.names().spoken(condvar).to_owned(),
        Obstacle::NoChange => {
            let watched: Vec<_> =
                wait.watched.iter().map(|&object| &catalog.names()[object]).collect();
            if watched.is_empty() { "plain memory".to_owned() } else { watched.join(" and ") }
        }
        Obstacle::NoPermit
        | Obstacle::AlreadyOne
        | Obstacle::HeldBy(_)
        | Obstacle::NoSignal(_)
        | Obstacle::StillAlive(_)
        | Obstacle::Readers
        | Obstacle::WriterAhead(_)
        | Obstacle::Latecomers
        | Obstacle::NoToken
        | Obstacle::Full
        | Obstacle::Empty
        | Obstacle::NotAccepting
        | Obstacle::Awaits(_)
        | Obstacle::NoReply(_) => operand(catalog, wait.request.op).to_owned(),
    }
}

/// What follows a blocked thread's name: `waits to do P on chopstick-1, held by philosopher-1`.
pub fn waits(catalog: &Catalog, wait: &Wait) -> String {
    let op = wait.request.op;
    // A thread in a semaphore's queue asks to depart, but its source says P or V.
    let called = match (op, wait.obstacle) {
        (Op::Depart(semaphore), Obstacle::NoPermit) => Op::P(semaphore),
        (Op::Depart(semaphore), Obstacle::AlreadyOne) => Op::V(semaphore),
        _ => op,
    };
    let (on, action) = (operand(catalog, op), action(catalog, called));
    match wait.obstacle {
        Obstacle::NoPermit if let Some(thread) = awaited_end(catalog, op) => {
            format!("waits to join {thread}")
        }
        Obstacle::WriterAhead(writer) => {
            format!("waits to {action}, behind the waiting writer {}", &catalog.names()[writer])
        }
        Obstacle::NoSignal(condition) => {
            format!("waits for a signal on {} in {on}", &catalog.names()[condition])
        }
        Obstacle::NotNotified(condvar) => {
            let woken = Dialect::of_condvar(catalog, condvar).wake_one.past;
            format!("waits to be {woken} on {}", blocked_on(catalog, wait))
        }
        Obstacle::NoChange if wait.watched.is_empty() => {
            "loops without synchronizing, and may be spinning on a plain variable".to_owned()
        }
        Obstacle::NoChange => {
            format!("spins on {}, and waits for a write", blocked_on(catalog, wait))
        }
        Obstacle::Latecomers => format!("waits at {on} for the others"),
        Obstacle::Awaits(awaited) => super::method::waits(catalog, on, &action, awaited),
        Obstacle::NoToken => "is parked".to_owned(),
        Obstacle::Full => format!("waits to {action}, which is full"),
        Obstacle::Empty => format!("waits for a message on {on}"),
        Obstacle::NoReply(server) => format!("waits for a reply from {}", &catalog.names()[server]),
        Obstacle::StillAlive(_) | Obstacle::NotAccepting => format!("waits to {action}"),
        Obstacle::AlreadyOne => format!("waits to {action}, which is already 1"),
        Obstacle::NoPermit if wait.holders.is_empty() => format!("waits to {action}, which is 0"),
        Obstacle::NoPermit | Obstacle::HeldBy(_) | Obstacle::Readers => {
            format!("waits to {action}, held by {}", threads(catalog, &wait.holders))
        }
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
