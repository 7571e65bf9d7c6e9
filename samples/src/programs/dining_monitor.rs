//! The philosophers as a monitor. One who has been passed over starves, and holds her neighbours back.

use synscope::{Discipline, Monitor, MonitorGuard, thread};

#[derive(Clone, Copy, Debug, PartialEq)]
enum State {
    Thinking,
    Hungry,
    Starving,
    Eating,
}

pub fn run(n: usize, discipline: Discipline) {
    let monitor = Monitor::new("table", discipline, vec![State::Thinking; n]);
    let own: Vec<_> = (0..n).map(|i| monitor.condition(format!("self-{i}"))).collect();
    let neighbours = |i: usize| [(i + n - 1) % n, (i + 1) % n];

    let test = |table: &mut MonitorGuard<'_, Vec<State>>, k: usize| {
        let beside = neighbours(k).map(|neighbour| table[neighbour]);
        let waits = matches!(table[k], State::Hungry | State::Starving);
        if waits && !beside.contains(&State::Eating) && !beside.contains(&State::Starving) {
            table[k] = State::Eating;
            table.signal(&own[k]);
        } else if table[k] == State::Hungry && !beside.contains(&State::Starving) {
            table[k] = State::Starving;
        }
    };
    let philosopher = |i: usize| {
        let mut table = monitor.enter("pickUp");
        table[i] = State::Hungry;
        test(&mut table, i);
        if table[i] != State::Eating {
            table.wait(&own[i]);
        }
        let neighbour_eats = neighbours(i).iter().any(|&k| table[k] == State::Eating);
        assert!(!neighbour_eats, "two neighbours eat at once");
        println!("philosopher-{i} eats");
        table.exit();

        let mut table = monitor.enter("putDown");
        table[i] = State::Thinking;
        for k in neighbours(i) {
            test(&mut table, k);
        }
        table.exit();
    };

    thread::scope(|s| {
        for i in 0..n {
            s.spawn_named(format!("philosopher-{i}"), move || philosopher(i));
        }
    });
}
