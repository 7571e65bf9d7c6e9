//! Readers and writers as a monitor, readers first. A stream of readers can starve a writer.

use synscope::{Discipline, Monitor, thread};

#[derive(Debug, Default)]
struct Active {
    readers: usize,
    writing: bool,
    /// Under SC: readers that were signalled and have not re-entered yet.
    woken: usize,
}

pub fn run(readers: usize, writers: usize, rounds: usize, discipline: Discipline) {
    let monitor = Monitor::new("database", discipline, Active::default());
    let may_read = monitor.condition("readerQ");
    let may_write = monitor.condition("writerQ");
    let sc = discipline == Discipline::SignalAndContinue;

    let read = |i: usize| {
        let mut active = monitor.enter("startRead");
        if active.writing {
            active.wait(&may_read);
            active.woken -= usize::from(sc);
        }
        assert!(!active.writing, "a reader starts beside a writer");
        active.readers += 1;
        println!("reader-{i} reads");
        if !sc {
            active.signal(&may_read);
        }
        active.exit();

        let mut active = monitor.enter("endRead");
        active.readers -= 1;
        if active.readers == 0 && active.woken == 0 {
            active.signal(&may_write);
        }
        active.exit();
    };
    let write = |i: usize| {
        let mut active = monitor.enter("startWrite");
        while active.readers > 0 || active.writing || !may_read.is_empty() || active.woken > 0 {
            active.wait(&may_write);
        }
        active.writing = true;
        println!("writer-{i} writes");
        active.exit();

        let mut active = monitor.enter("endWrite");
        assert_eq!(active.readers, 0, "a reader started beside a writer");
        active.writing = false;
        if may_read.is_empty() {
            active.signal(&may_write);
        } else if sc {
            active.woken = may_read.len();
            active.signal_all(&may_read);
        } else {
            active.signal(&may_read);
        }
        active.exit();
    };

    thread::scope(|s| {
        thread::interchangeable(|| {
            for i in 1..=readers {
                s.spawn_named(format!("reader-{i}"), move || (0..rounds).for_each(|_| read(i)));
            }
        });
        thread::interchangeable(|| {
            for i in 1..=writers {
                s.spawn_named(format!("writer-{i}"), move || (0..rounds).for_each(|_| write(i)));
            }
        });
    });
}
