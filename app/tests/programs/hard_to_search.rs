//! Programs that cannot simply be run again and again in one process.

use std::{
    cell::Cell,
    sync::{
        LazyLock,
        atomic::{AtomicUsize, Ordering::Relaxed},
    },
};

use synscope::{Lock, Shared, thread};

fn on_threads(count: usize, body: impl Fn(usize) + Sync) {
    let body = &body;
    thread::scope(|s| (0..count).for_each(|i| drop(s.spawn(move || body(i)))));
}

/// It passes only in a fresh process.
pub fn static_counter() {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let lock = Lock::new("lock");
    on_threads(3, |_| {
        let _guard = lock.guard();
        COUNT.fetch_add(1, Relaxed);
    });
    assert_eq!(COUNT.load(Relaxed), 3);
}

pub fn static_variable() {
    static X: LazyLock<Shared<u32>> = LazyLock::new(|| Shared::new("x", 0));
    on_threads(2, |_| X.write(X.read() + 1));
    assert_eq!(X.read(), 2);
}

/// On coroutines it repeats itself perfectly, and has a second round of locking that is not real.
pub fn thread_local() {
    thread_local!(static IS_BUSY: Cell<bool> = const { Cell::new(false) });
    let lock = Lock::new("lock");
    on_threads(2, |_| {
        if IS_BUSY.replace(true) {
            drop(lock.guard());
        }
        drop(lock.guard());
        IS_BUSY.set(false);
    });
}

/// Each run is longer than the one before, whichever process it is in.
pub fn changing(path: &str) {
    let earlier = std::fs::read(path).unwrap_or_default().len();
    std::fs::write(path, vec![b'.'; earlier + 1]).unwrap();
    let lock = Lock::new("lock");
    (0..=earlier).for_each(|_| drop(lock.guard()));
}

pub fn abort_if_second() {
    let x = Shared::new("x", 0);
    on_threads(2, |i| match i {
        0 if x.read() == 1 => std::process::abort(),
        0 => {}
        _ => x.write(1),
    });
}

/// Nearly all of its very many sequences lose an update. It makes a file in its 70,000th run.
pub fn large(path: &str) {
    static RUNS: AtomicUsize = AtomicUsize::new(0);
    if RUNS.fetch_add(1, Relaxed) == 70_000 {
        std::fs::write(path, "").unwrap();
    }
    let x = Shared::new("x", 0);
    on_threads(4, |_| (0..3).for_each(|_| x.write(x.read() + 1)));
    assert_eq!(x.read(), 12);
}
