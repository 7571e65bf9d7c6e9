//! A barrier that can be used again: the last to arrive starts the next round and wakes the rest.

use synscope::{Discipline, Monitor, thread};

#[derive(Debug, Default)]
struct Progress {
    round: usize,
    arrived: usize,
}

pub fn run(workers: usize, rounds: usize) {
    let barrier = Monitor::new("barrier", Discipline::SignalAndContinue, Progress::default());
    let all_here = barrier.condition("allHere");

    let arrive = |i: usize, round: usize| {
        let mut progress = barrier.enter("arrive");
        assert_eq!(progress.round, round, "a worker is in another round than the rest");
        progress.arrived += 1;
        if progress.arrived == workers {
            println!("worker-{i} is the last in round {}", round + 1);
            *progress = Progress { round: round + 1, arrived: 0 };
            progress.signal_all(&all_here);
        }
        while progress.round == round {
            progress.wait(&all_here);
        }
        progress.exit();
    };

    thread::scope(|s| {
        thread::interchangeable(|| {
            for i in 1..=workers {
                s.spawn_named(format!("worker-{i}"), move || {
                    (0..rounds).for_each(|round| arrive(i, round))
                });
            }
        });
    });
}
