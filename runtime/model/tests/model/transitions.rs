//! An object's rule as a table.

use synscope_model::*;

use crate::story::Story;

/// For each operation, its transitions from the first three states.
fn table(story: &Story, thread: ThreadId, ops: &[Op]) -> Vec<[Option<u8>; 3]> {
    let subject = (thread, ops[0].object().unwrap());
    let table = story.state().tabulate(story.trace.catalog(), subject, ops, |_, _| true);
    table.iter().map(|transitions| *transitions.first_chunk().unwrap()).collect()
}

#[test]
fn a_mutex_has_transitions_only_for_a_thread_that_need_not_wait() {
    let (mut story, [a, b]) = Story::with(["a", "b"]);
    let m = story.object("m", ObjectKind::Mutex);
    let ops = [Op::Lock(m), Op::Free(m)];
    assert_eq!(table(&story, a, &ops), [[Some(1), None, None], [None, Some(0), None]]);
    story.does(a, Op::Lock(m));
    assert_eq!(table(&story, a, &ops), [[None, Some(0), None], [Some(1), None, None]]);
    assert_eq!(table(&story, b, &ops), [[None; 3]; 2]);
    story.does(a, Op::Free(m)).does(a, Op::Destroy(m));
    assert_eq!(table(&story, a, &ops), [[None; 3]; 2]);
}

#[test]
fn a_semaphore_s_table_ends_at_zero_and_at_the_last_state() {
    let (mut story, [a]) = Story::with(["a"]);
    let s = story.object("s", ObjectKind::Semaphore { permits: 1 });
    assert_eq!(
        table(&story, a, &[Op::P(s), Op::V(s)]),
        [[Some(1), None, Some(0)], [Some(2), Some(0), Some(3)]]
    );
    let posts = story.state().tabulate(story.trace.catalog(), (a, s), &[Op::V(s)], |_, _| true);
    assert_eq!(posts[0].iter().flatten().count(), MOST_TABULATED_STATES - 1);
}

#[test]
fn a_notification_that_wakes_a_thread_has_no_transition() {
    let (mut story, [a, b]) = Story::with(["a", "b"]);
    let (m, c) = (story.object("m", ObjectKind::Mutex), story.object("c", ObjectKind::Condvar));
    let ops = [Op::Notify(c), Op::NotifyAll(c)];
    assert_eq!(table(&story, a, &ops), [[Some(0), None, None]; 2]);
    story.does(b, Op::Lock(m)).does(b, Op::Cond(Phase::Wait, c, m, Patience::Endless));
    assert_eq!(table(&story, a, &ops), [[None; 3]; 2]);
}
