//! Readers and writers on semaphores, readers first. A waker passes the mutex on like a baton.

use synscope::{Semaphore, thread};

use super::plain::Plain;

pub fn run(reader_count: usize, writer_count: usize) {
    let mutex = Semaphore::binary("mutex", 1);
    let readers = Semaphore::binary("readers", 0);
    let writers = Semaphore::binary("writers", 0);
    let [reading, writing, waiting_readers, waiting_writers]: [Plain; 4] = Default::default();

    let reader = |i: usize| {
        mutex.p();
        if writing.get() > 0 {
            waiting_readers.increment();
            mutex.vp(&readers);
        }
        assert_eq!(writing.get(), 0, "a reader starts beside a writer");
        reading.increment();
        println!("reader-{i} reads");
        pass_baton(&[(&waiting_readers, &readers)], &mutex);

        mutex.p();
        reading.decrement();
        match reading.get() {
            0 => pass_baton(&[(&waiting_writers, &writers)], &mutex),
            _ => mutex.v(),
        }
    };
    let writer = |i: usize| {
        mutex.p();
        if reading.get() + writing.get() > 0 {
            waiting_writers.increment();
            mutex.vp(&writers);
        }
        assert_eq!(reading.get() + writing.get(), 0, "a writer starts beside someone else");
        writing.increment();
        println!("writer-{i} writes");
        mutex.v();

        mutex.p();
        writing.decrement();
        pass_baton(&[(&waiting_readers, &readers), (&waiting_writers, &writers)], &mutex);
    };

    thread::scope(|s| {
        thread::interchangeable(|| {
            for i in 1..=reader_count {
                s.spawn_named(format!("reader-{i}"), move || reader(i));
            }
        });
        thread::interchangeable(|| {
            for i in 1..=writer_count {
                s.spawn_named(format!("writer-{i}"), move || writer(i));
            }
        });
    });
}

/// Wakes a thread from the first queue that has one, or else frees the mutex.
#[track_caller]
fn pass_baton(queues: &[(&Plain, &Semaphore)], mutex: &Semaphore) {
    match queues.iter().find(|(waiting, _)| waiting.get() > 0) {
        Some((waiting, queue)) => {
            waiting.decrement();
            queue.v();
        }
        None => mutex.v(),
    }
}
