//! Threads that belong to a run. They work as those of [`std::thread`] do.
//!
//! A thread is identified by its parent and its order of birth. Its name is for people, and may
//! repeat or be missing.

mod scope;

use std::{
    panic::Location,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
};

pub use scope::{Scope, ScopedJoinHandle, scope};
use synscope_model::{End, Op, ThreadId};

use crate::{
    context,
    handle::kept_name,
    ledger::{Caller, RunId},
    panics,
};

/// Starts a thread. The run lasts until it has ended, whether or not it is joined.
#[track_caller]
pub fn spawn<F, T>(body: F) -> JoinHandle<T>
where
    F: FnOnce() -> T + Send + 'static,
    T: Send + 'static,
{
    spawn_named("", body)
}

/// Starts a thread under a name that the debugger shows.
#[track_caller]
pub fn spawn_named<F, T>(name: impl AsRef<str>, body: F) -> JoinHandle<T>
where
    F: FnOnce() -> T + Send + 'static,
    T: Send + 'static,
{
    // SAFETY: the body and its result borrow nothing.
    unsafe { start(name.as_ref(), body, |_| ()) }
}

/// Declares that the threads which the calling thread spawns within `spawn_them` are
/// interchangeable: swapping the roles of any two cannot turn a good run into a failing one.
///
/// It changes nothing unless a search is asked to use symmetry, which then runs one sequence for all
/// that differ only in those roles. The threads must begin with the same operation.
#[track_caller]
pub fn interchangeable<T>(spawn_them: impl FnOnce() -> T) -> T {
    struct Group(Option<Option<ThreadId>>);

    impl Drop for Group {
        fn drop(&mut self) {
            context::with_ledger(|ledger, parent| ledger.swap_twins(parent, self.0));
        }
    }

    let _outer =
        Group(context::with_ledger(|ledger, parent| ledger.swap_twins(parent, Some(None))));
    spawn_them()
}

/// The right to wait for a thread and take its result.
#[derive(Debug)]
pub struct JoinHandle<T> {
    child: Arc<Child>,
    result: Arc<Mutex<Option<std::thread::Result<T>>>>,
}

impl<T> JoinHandle<T> {
    /// Waits for the thread to end. If it panicked, the error is what it panicked with; the run's
    /// outcome is a panic all the same.
    #[track_caller]
    pub fn join(self) -> std::thread::Result<T> {
        self.child.join(Location::caller());
        self.child.has_unseen_panic.store(false, Ordering::Relaxed);
        let result = self.result.lock().unwrap_or_else(PoisonError::into_inner).take();
        result.expect("a thread stores its result before it ends")
    }
}

/// What a handle and a scope both know of a thread.
#[derive(Debug)]
struct Child {
    run: RunId,
    id: ThreadId,
    parent: ThreadId,
    has_unseen_panic: AtomicBool,
    joined: Mutex<Joined>,
}

#[derive(Debug, Default)]
struct Joined {
    by: Vec<ThreadId>,
    os_thread: Option<std::thread::JoinHandle<()>>,
}

impl Child {
    #[track_caller]
    fn join(&self, caller: Caller) {
        let (run, joiner) = context::with_ledger(|ledger, thread| (ledger.run, thread));
        assert!(run == self.run, "the thread to join belongs to another `synscope::run`");
        context::perform(caller, None, |_| Op::Join(self.id));
        let mut joined = self.joined();
        joined.by.push(joiner);
        // This waits for its thread-local destructors, as a join in `std` does.
        if let Some(os_thread) = joined.os_thread.take() {
            let _ = os_thread.join();
        }
    }

    fn joined(&self) -> std::sync::MutexGuard<'_, Joined> {
        self.joined.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Starts a thread, and shows it to `register` before it can run.
///
/// # Safety
///
/// The thread must be joined before anything that `body` or its result borrows goes away.
#[track_caller]
unsafe fn start<'a, F, T>(name: &str, body: F, register: impl FnOnce(&Arc<Child>)) -> JoinHandle<T>
where
    F: FnOnce() -> T + Send + 'a,
    T: Send + 'a,
{
    let (caller, name) = (Location::caller(), kept_name(name));
    let child = Arc::new(context::with_ledger(|ledger, parent| Child {
        run: ledger.run,
        id: ledger.declare_thread(Some(parent), name.clone(), caller),
        parent,
        has_unseen_panic: AtomicBool::new(false),
        joined: Mutex::default(),
    }));
    let handle = JoinHandle { child: child.clone(), result: Arc::default() };
    let (id, slot) = (child.id, handle.result.clone());
    let life: Box<dyn FnOnce() -> End + Send + 'a> = Box::new(move || {
        let (result, end) = panics::catch(body);
        child.has_unseen_panic.store(result.is_err(), Ordering::Relaxed);
        *slot.lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
        // Without a handle this drops the result, which is the user's code and may panic.
        match panics::catch(|| drop(slot)) {
            (Err(_), end_of_drop) if end == End::Returned => end_of_drop,
            _ => end,
        }
    });
    // SAFETY: only the lifetime changes. The closure has returned before its thread counts as
    // ended, and the caller joins the thread while the borrows hold.
    let life: context::Life = unsafe { std::mem::transmute(life) };
    let os_thread = match context::host(id, name.as_deref(), life) {
        Ok(os_thread) => os_thread,
        Err(error) => panic!("the system could not start another thread: {error}"),
    };
    handle.child.joined().os_thread = os_thread;
    register(&handle.child);
    context::perform(caller, None, |_| Op::Spawn(id));
    handle
}
