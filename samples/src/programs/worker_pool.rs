//! A pool of workers as it is written with `std`. The flag that stops it is not under the mutex, so
//! a worker can check it, miss the last notification, and wait for ever.

use std::collections::VecDeque;

use synscope::{
    sync::{
        Condvar, Mutex,
        atomic::{AtomicBool, Ordering::SeqCst},
    },
    thread,
};

#[derive(Clone, Copy, PartialEq)]
pub enum Fix {
    None,
    /// The flag is set while the mutex is held.
    Lock,
}

pub fn run(workers: usize, jobs: usize, fix: Fix) {
    let queue = Mutex::named("queue", VecDeque::new());
    let changed = Condvar::named("changed");
    let stop = AtomicBool::named("stop", false);
    let worker = || {
        let mut done = 0;
        let mut waiting = queue.lock().unwrap();
        loop {
            if waiting.pop_front().is_some() {
                done += 1;
            } else if stop.load(SeqCst) {
                return done;
            } else {
                waiting = changed.wait(waiting).unwrap();
            }
        }
    };
    thread::scope(|s| {
        let pool: Vec<_> =
            (1..=workers).map(|i| s.spawn_named(format!("worker-{i}"), worker)).collect();
        for job in 1..=jobs {
            queue.lock().unwrap().push_back(job);
            changed.notify_one();
        }
        let guard = (fix == Fix::Lock).then(|| queue.lock().unwrap());
        stop.store(true, SeqCst);
        drop(guard);
        changed.notify_all();
        let done: usize = pool.into_iter().map(|worker| worker.join().unwrap()).sum();
        println!("{done} of {jobs} jobs are done");
        assert_eq!(done, jobs, "a job was lost");
    });
}
