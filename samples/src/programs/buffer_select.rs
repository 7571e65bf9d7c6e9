//! A bounded buffer as a server, which selects between two entries by their guards.

use std::collections::VecDeque;

use synscope::{
    channel::{Call, Server},
    thread,
};

enum Request {
    Deposit(Call<usize, ()>),
    Withdraw(Call<(), usize>),
}

pub fn run(producers: usize, consumers: usize, slots: usize) {
    let mut buffer = Server::new("buffer");
    let (deposit, withdraw) = (&buffer.entry("deposit"), &buffer.entry("withdraw"));
    let server = move || {
        let mut items = VecDeque::new();
        for _ in 0..producers + consumers {
            let request = buffer
                .select()
                .accept(items.len() < slots, deposit, Request::Deposit)
                .accept(!items.is_empty(), withdraw, Request::Withdraw)
                .wait();
            match request {
                Request::Deposit(call) => {
                    assert!(items.len() < slots, "deposited into a full buffer");
                    items.push_back(call.argument);
                    call.reply(());
                }
                Request::Withdraw(call) => {
                    let item = items.pop_front().expect("withdrew from an empty buffer");
                    println!("{item} was withdrawn");
                    call.reply(item);
                }
            }
        }
    };
    thread::scope(|s| {
        s.spawn_named("server", server);
        thread::interchangeable(|| {
            for i in 1..=producers {
                s.spawn_named(format!("producer-{i}"), move || deposit.call(i));
            }
        });
        thread::interchangeable(|| {
            for i in 1..=consumers {
                s.spawn_named(format!("consumer-{i}"), || withdraw.call(()));
            }
        });
    });
}
