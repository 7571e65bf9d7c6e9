//! In a program that may interrupt, each thread has two objects that the source never names: its
//! flag, and a semaphore that it signals as it ends. They are drawn on that thread's own lane.

use synscope_model::{Catalog, Event, ObjectId, Op};

/// The name of the thread that such an object belongs to.
pub fn owner(catalog: &Catalog, object: ObjectId) -> Option<&str> {
    // The flag is declared just before the semaphore.
    let next = ObjectId::at(object.index() + 1);
    let of_flag = || catalog.thread_ending_at(next);
    (catalog.thread_ending_at(object))
        .or_else(|| (next.index() < catalog.objects().len()).then(of_flag)?)
}

/// What an event on such an object means in the program.
pub fn label(catalog: &Catalog, event: Event) -> Option<String> {
    let owner = owner(catalog, event.op.object()?)?;
    let is_own = *owner == catalog.names()[event.thread];
    Some(match event.op {
        Op::P(_) => format!("await the end of {owner}"),
        Op::V(_) if is_own => "end".to_owned(),
        Op::V(_) => format!("saw the end of {owner}"),
        Op::Interrupt(..) => return None,
        _ if is_own => "own interrupt flag".to_owned(),
        _ => format!("interrupt flag of {owner}"),
    })
}
