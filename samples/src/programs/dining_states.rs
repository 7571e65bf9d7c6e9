//! Dijkstra's philosophers: under one mutex, each takes both chopsticks or neither.

use synscope::{Semaphore, thread};

use super::plain::Plain;

const THINKING: usize = 0;
const HUNGRY: usize = 1;
const EATING: usize = 2;

pub fn run(n: usize) {
    let mutex = Semaphore::binary("mutex", 1);
    let own: Vec<_> = (0..n).map(|i| Semaphore::binary(format!("self-{i}"), 0)).collect();
    let state = Plain::row(n);
    let neighbours = |i: usize| [(i + n - 1) % n, (i + 1) % n];
    let neighbour_eats = |i| neighbours(i).iter().any(|&k| state[k].get() == EATING);

    let test = |k: usize| {
        if state[k].get() == HUNGRY && !neighbour_eats(k) {
            state[k].set(EATING);
            println!("philosopher-{k} may eat");
            own[k].v();
        }
    };
    let philosopher = |i: usize| {
        mutex.p();
        state[i].set(HUNGRY);
        test(i);
        mutex.v();
        own[i].p();
        assert!(!neighbour_eats(i), "two neighbours eat at once");
        mutex.p();
        state[i].set(THINKING);
        neighbours(i).into_iter().for_each(test);
        mutex.v();
    };

    thread::scope(|s| {
        for i in 0..n {
            s.spawn_named(format!("philosopher-{i}"), move || philosopher(i));
        }
    });
}
