//! Readers and writers under a server, which selects among four rendezvous ports.

use synscope::{channel::Server, thread};

pub fn run(readers: usize, writers: usize) {
    let mut controller = Server::new("controller");
    let [start_read, start_write, end_read, end_write] =
        &["startRead", "startWrite", "endRead", "endWrite"].map(|name| controller.port(name));
    let server = move || {
        let (mut reading, mut writing) = (0, 0);
        for _ in 0..2 * (readers + writers) {
            (reading, writing) = controller
                .select()
                .receive(writing == 0, start_read, |()| (reading + 1, writing))
                .receive(reading + writing == 0, start_write, |()| (reading, writing + 1))
                .receive(true, end_read, |()| (reading - 1, writing))
                .receive(true, end_write, |()| (reading, writing - 1))
                .wait();
            assert!(writing == 0 || (reading, writing) == (0, 1), "a writer is not alone");
            println!("{reading} reading, {writing} writing");
        }
    };
    thread::scope(|s| {
        s.spawn_named("server", server);
        thread::interchangeable(|| {
            for i in 1..=readers {
                s.spawn_named(format!("reader-{i}"), || {
                    start_read.send(());
                    end_read.send(());
                });
            }
        });
        thread::interchangeable(|| {
            for i in 1..=writers {
                s.spawn_named(format!("writer-{i}"), || {
                    start_write.send(());
                    end_write.send(());
                });
            }
        });
    });
}
