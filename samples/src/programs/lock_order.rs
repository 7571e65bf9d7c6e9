//! Two transfers that lock the same two accounts in opposite orders.

use synscope::{Lock, thread};

#[derive(Clone, Copy, PartialEq)]
pub enum Fix {
    None,
    /// Both threads lock the accounts in the same order.
    Ordered,
}

pub fn run(fix: Fix) {
    let checking = Lock::new("checking");
    let savings = Lock::new("savings");

    let transfer = |first: &Lock, second: &Lock, what: &str| {
        first.lock();
        second.lock();
        println!("{what} is done");
        second.unlock();
        first.unlock();
    };

    thread::scope(|s| {
        s.spawn_named("saver", || transfer(&checking, &savings, "saving"));
        s.spawn_named("spender", || match fix {
            Fix::None => transfer(&savings, &checking, "spending"),
            Fix::Ordered => transfer(&checking, &savings, "spending"),
        });
    });
}
