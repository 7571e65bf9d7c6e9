//! The dining philosophers. If all pick up their left chopstick at once, none can eat.

use synscope::{Semaphore, thread};

use super::plain::Plain;

#[derive(Clone, Copy, PartialEq)]
pub enum Fix {
    None,
    /// Philosopher 0 picks up her right chopstick first.
    Odd,
    /// At most n − 1 philosophers sit at the table.
    Seats,
}

pub fn run(n: usize, fix: Fix, meals: usize) {
    let chopsticks: Vec<_> =
        (0..n).map(|i| Semaphore::binary(format!("chopstick-{i}"), 1)).collect();
    let seats = (fix == Fix::Seats).then(|| Semaphore::counting("seats", n as u32 - 1));
    let last_user = Plain::row(n);

    let philosopher = |i: usize| {
        let (left, right) = (i, (i + 1) % n);
        let (first, second) = if fix == Fix::Odd && i == 0 { (right, left) } else { (left, right) };
        for _ in 0..meals {
            if let Some(seats) = &seats {
                seats.p();
            }
            chopsticks[first].p();
            last_user[first].set(i);
            chopsticks[second].p();
            last_user[second].set(i);
            assert_eq!(last_user[first].get(), i, "a neighbour took a chopstick in use");
            chopsticks[first].v();
            chopsticks[second].v();
            if let Some(seats) = &seats {
                seats.v();
            }
        }
    };

    println!("{n} philosophers sit down.");
    thread::scope(|s| {
        for i in 0..n {
            s.spawn_named(format!("philosopher-{i}"), move || philosopher(i));
        }
    });
    let last_users: Vec<_> = last_user.iter().map(Plain::get).collect();
    println!("All have eaten. The last to use each chopstick: {last_users:?}");
}
