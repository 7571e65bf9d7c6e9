//! A balance that one thread guards with one lock, and another with another. That is a data race.

use synscope::{Lock, Semaphore, Shared, thread};

#[derive(Clone, Copy, PartialEq)]
pub enum Fix {
    None,
    /// Both threads take the same lock.
    OneLock,
    /// The teller hands the balance over with a semaphore. No lock guards it, yet there is no race.
    HandOver,
}

pub fn run(fix: Fix) {
    let (till, ledger) = (Lock::new("till"), Lock::new("ledger"));
    let (balance, counted) = (Shared::new("balance", 100), Semaphore::counting("counted", 0));
    let add = |guard: &Lock, amount: i32| {
        guard.lock();
        balance.write(balance.read() + amount);
        guard.unlock();
    };
    thread::scope(|s| {
        s.spawn_named("teller", || {
            add(&till, 50);
            counted.v();
        });
        s.spawn_named("auditor", || {
            if fix == Fix::HandOver {
                counted.p();
            }
            add(if fix == Fix::OneLock { &till } else { &ledger }, -20);
        });
    });
    println!("the balance is {}", balance.read());
}
