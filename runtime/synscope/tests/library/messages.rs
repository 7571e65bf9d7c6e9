//! The textbook's channels, and selective waits.

use std::{
    panic::{AssertUnwindSafe, catch_unwind},
    time::Duration,
};

use synscope::{
    Search,
    channel::{self, Capacity, Mailbox, Server},
    thread,
};

/// Sequences, deadlocks and panics.
fn count(program: impl Fn()) -> (u64, u64, u64) {
    let counts = Search::new().count(program).unwrap();
    assert!(counts.exhausted && counts.runs == counts.sequences);
    (counts.sequences, counts.deadlocks, counts.panics)
}

#[test]
fn a_mailbox_has_one_sequence_for_each_order_of_senders_and_of_receivers() {
    for capacity in [Capacity::Rendezvous, Capacity::Bounded(1), Capacity::Unbounded] {
        let program = || {
            let mailbox = &Mailbox::new("mailbox", capacity);
            thread::scope(|s| {
                for own in 0..3 {
                    s.spawn(move || mailbox.send(own));
                    s.spawn(|| mailbox.receive());
                }
            });
        };
        assert_eq!(count(program), (36, 0, 0), "{capacity:?}");
    }
}

#[test]
fn a_link_keeps_order_and_holds_as_much_as_its_capacity() {
    let send_two_first = |capacity| {
        count(|| {
            let (mut sender, mut receiver) = channel::link("link", capacity);
            (1..=2).for_each(|item| sender.send(item));
            assert_eq!([receiver.receive(), receiver.receive()], [1, 2]);
        })
    };
    let capacities =
        [Capacity::Rendezvous, Capacity::Bounded(1), Capacity::Bounded(2), Capacity::Unbounded];
    assert_eq!(capacities.map(send_two_first), [(1, 1, 0), (1, 1, 0), (1, 0, 0), (1, 0, 0)]);
}

#[test]
fn else_and_delay_race_with_the_sender_but_a_shut_guard_does_not() {
    for (delay, guard, expected) in
        [(None, true, (2, 0, 1)), (Some(Duration::MAX), true, (2, 0, 1)), (None, false, (1, 0, 0))]
    {
        let program = || {
            let mut server = Server::new("server");
            let port = server.port("port");
            let taken = thread::scope(|s| {
                s.spawn(|| port.send(7));
                let select = server.select().receive(guard, &port, |message| message);
                let taken = match delay {
                    Some(delay) => select.or_delay(delay),
                    None => select.or_else(),
                };
                assert_eq!(taken.unwrap_or_else(|| server.receive(&port)), 7);
                taken
            });
            assert!(taken.is_none());
        };
        assert_eq!(count(program), expected);
    }
}

#[test]
fn a_select_with_every_guard_shut_is_an_error_and_a_dropped_call_fails_its_caller() {
    let message = |act: &mut dyn FnMut()| {
        catch_unwind(AssertUnwindSafe(act)).unwrap_err().downcast::<String>().unwrap()
    };
    let program = || {
        let mut server = Server::new("server");
        let entry = server.entry::<(), ()>("entry");
        assert!(
            message(&mut || server.select().accept(false, &entry, drop).wait())
                .contains("every guard is shut")
        );
        thread::scope(|s| {
            s.spawn(|| assert!(message(&mut || entry.call(())).contains("without a reply")));
            drop(server.accept(&entry));
        });
    };
    assert_eq!(count(program), (1, 0, 0));
}

#[test]
fn outside_a_run_a_server_has_all_its_ports_and_any_thread_can_take_part() {
    let mut server = Server::new("server");
    let (_first, second) = (server.port::<u8>("first"), server.port("second"));
    let (sender, receiver) = synscope::sync::mpsc::sync_channel(0);
    thread::scope(|s| {
        s.spawn(|| second.send(7));
        let message = server.receive(&second);
        std::thread::spawn(move || sender.send(message));
    });
    assert_eq!(receiver.iter().collect::<Vec<_>>(), [7]);
}
