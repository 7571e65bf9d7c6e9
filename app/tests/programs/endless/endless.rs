//! Two threads count for ever.

use std::{sync::Mutex, thread};

fn main() {
    let count = Mutex::new(0_u64);
    let counter = || loop {
        *count.lock().unwrap() += 1;
    };
    thread::scope(|scope| {
        scope.spawn(counter);
        counter();
    });
}
