//! A shared counter with no lock. Two threads that read the same value lose an update.

use synscope::{Shared, thread};

pub fn run(threads: usize, times: usize) {
    let x = Shared::new("x", 0);

    thread::scope(|s| {
        thread::interchangeable(|| {
            for i in 1..=threads {
                s.spawn_named(format!("thread-{i}"), || {
                    for _ in 0..times {
                        let seen = x.read();
                        x.write(seen + 1);
                    }
                });
            }
        });
    });

    let (total, expected) = (x.read(), threads * times);
    println!("x = {total}");
    assert!(total == expected, "an update was lost: x is {total}, not {expected}");
}
