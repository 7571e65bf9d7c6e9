//! The search beside loom and shuttle. docs/performance.md has the method and the figures.

mod common;
#[path = "common/processes.rs"]
mod processes;

use std::{
    collections::VecDeque,
    process::{Command, ExitCode},
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::Relaxed},
    },
};

use common::{SYNSCOPE, Targets, in_turns, median, seconds};
use synscope::{Discipline, Lock, Monitor, Search};

const SLOTS: usize = 2;
/// How many random runs shuttle makes at a time.
const RUNS: usize = 20_000;
/// Loom allows five threads, so in all three tools main is the last philosopher or consumer.
const PHILOSOPHERS: usize = 5;

fn chopsticks_of(i: usize) -> (usize, usize) {
    if i == 0 { (1, 0) } else { (i, (i + 1) % PHILOSOPHERS) }
}

/// The two programs, on a peer's threads, mutexes and condition variables.
macro_rules! programs_for {
    ($peer:ident) => {
        use $peer::{
            sync::{Condvar, Mutex},
            thread,
        };

        use super::*;

        fn on_threads(count: usize, body: impl Fn(usize) + Clone + Send + 'static) {
            let spawn = |i| {
                let body = body.clone();
                thread::spawn(move || body(i))
            };
            let threads: Vec<_> = (0..count - 1).map(spawn).collect();
            body(count - 1);
            threads.into_iter().for_each(|thread| thread.join().unwrap());
        }

        pub fn dining() {
            let chopsticks: Arc<Vec<_>> =
                Arc::new((0..PHILOSOPHERS).map(|_| Mutex::new(())).collect());
            on_threads(PHILOSOPHERS, move |i| {
                let (first, second) = chopsticks_of(i);
                drop((chopsticks[first].lock().unwrap(), chopsticks[second].lock().unwrap()));
            });
        }

        pub fn buffer(pairs: usize) {
            let shared = Arc::new((Mutex::new(VecDeque::new()), Condvar::new(), Condvar::new()));
            on_threads(2 * pairs, move |i| {
                let (mut items, not_full, not_empty) =
                    (shared.0.lock().unwrap(), &shared.1, &shared.2);
                if i < pairs {
                    while items.len() == SLOTS {
                        items = not_full.wait(items).unwrap();
                    }
                    items.push_back(i);
                    not_empty.notify_all();
                } else {
                    while items.is_empty() {
                        items = not_empty.wait(items).unwrap();
                    }
                    items.pop_front().unwrap();
                    not_full.notify_all();
                }
            });
        }
    };
}

mod on_loom {
    programs_for!(loom);
}

mod on_shuttle {
    programs_for!(shuttle);
}

mod ours {
    use super::*;

    fn on_threads(count: usize, body: impl Fn(usize) + Sync) {
        let body = &body;
        synscope::thread::scope(|s| {
            (0..count - 1).for_each(|i| drop(s.spawn(move || body(i))));
            body(count - 1);
        });
    }

    pub fn dining() {
        let chopsticks: Vec<_> = (0..PHILOSOPHERS).map(|_| Lock::new("chopstick")).collect();
        on_threads(PHILOSOPHERS, |i| {
            let (first, second) = chopsticks_of(i);
            drop((chopsticks[first].guard(), chopsticks[second].guard()));
        });
    }

    pub fn buffer(pairs: usize) {
        let monitor = Monitor::new("buffer", Discipline::SignalAndContinue, VecDeque::new());
        let (not_full, not_empty) = (monitor.condition("notFull"), monitor.condition("notEmpty"));
        on_threads(2 * pairs, |i| {
            let mut items = monitor.enter("call");
            if i < pairs {
                while items.len() == SLOTS {
                    items.wait(&not_full);
                }
                items.push_back(i);
                items.signal_all(&not_empty);
            } else {
                while items.is_empty() {
                    items.wait(&not_empty);
                }
                items.pop_front().unwrap();
                items.signal_all(&not_full);
            }
        });
    }
}

fn exhaust(program: impl Fn()) -> u64 {
    let counts = Search::new().count(program).unwrap();
    assert!(counts.exhausted && counts.runs == counts.sequences);
    counts.sequences
}

fn beside_loom(targets: &mut Targets, name: &str, own: fn(), peer: fn()) {
    let runs = Arc::new(AtomicU64::new(0));
    let counting = runs.clone();
    let theirs = seconds(|| {
        loom::model(move || {
            counting.fetch_add(1, Relaxed);
            peer();
        })
    });
    let ours = median((0..51).map(|_| seconds(|| exhaust(own))).collect());
    println!(
        "{name}: {} sequences in {:.3} ms; loom makes {} runs in {theirs:.2} s",
        exhaust(own),
        ours * 1e3,
        runs.load(Relaxed)
    );
    targets.at_least("loom's time / ours", theirs / ours, 1000.0);
}

fn beside_shuttle(targets: &mut Targets, name: &str, own: fn(), peer: fn()) {
    let sequences = exhaust(own) as f64;
    let [ours, theirs] = in_turns(
        9,
        [&mut || seconds(|| exhaust(own)), &mut || seconds(|| shuttle::check_random(peer, RUNS))],
    );
    let (ours, theirs) = (sequences / ours, RUNS as f64 / theirs);
    println!(
        "{name}: {sequences} sequences at {ours:.0} a second; shuttle makes {theirs:.0} random runs a second"
    );
    targets.at_least("our sequences / shuttle's runs, a second", ours / theirs, 1.0);
}

/// Runs `synscope explore --all` on the monitor buffer. Returns its sequences and its wall time.
fn explore(options: &str) -> (u64, f64) {
    let mut command = Command::new(SYNSCOPE);
    command
        .args("explore --all --json --sample buffer-monitor".split(' '))
        .args(options.split(' '));
    let mut output = Vec::new();
    let elapsed = seconds(|| output = command.output().unwrap().stdout);
    (
        serde_json::from_slice::<serde_json::Value>(&output).unwrap()["sequences"]
            .as_u64()
            .unwrap(),
        elapsed,
    )
}

fn command_beside_shuttle(targets: &mut Targets) {
    let command = || explore("-p producers=3 -p consumers=3 -p signal=all --jobs 1");
    let shuttle = || seconds(|| shuttle::check_random(|| on_shuttle::buffer(3), RUNS));
    let [ours, theirs] = in_turns(11, [&mut || command().1, &mut || shuttle()]);
    let (ours, theirs) = (command().0 as f64 / ours, RUNS as f64 / theirs);
    println!(
        "The command with one job: {ours:.0} sequences a second; shuttle makes {theirs:.0} runs"
    );
    targets.at_least("the command's sequences / shuttle's runs, a second", ours / theirs, 2.0);
}

fn memory(targets: &mut Targets) {
    let mut command = Command::new(SYNSCOPE);
    command.args("explore --all --sample buffer-monitor -p producers=4 -p consumers=4".split(' '));
    let (mut debugger, mut peaks) = (command.spawn().unwrap(), Vec::new());
    while debugger.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(200));
        peaks.push(processes::peak_megabytes(debugger.id()));
    }
    let (early, last) = (peaks[peaks.len() / 5], peaks.iter().copied().fold(0.0, f64::max));
    targets.at_most("peak of all its processes, MB", last, 64.0);
    targets.at_most("that / the peak after a fifth of the time", last / early, 1.05);
}

fn main() -> ExitCode {
    let mut targets = Targets::default();
    beside_loom(&mut targets, "Five philosophers", ours::dining, on_loom::dining);
    beside_loom(&mut targets, "Buffer 2+2", || ours::buffer(2), || on_loom::buffer(2));
    let random = median(
        (0..3).map(|_| seconds(|| shuttle::check_random(on_shuttle::dining, 10_000))).collect(),
    );
    println!(
        "Five philosophers: shuttle makes {:.0} random runs a second, and cannot tell when it has seen them all",
        10_000.0 / random
    );
    beside_shuttle(&mut targets, "Buffer 3+3", || ours::buffer(3), || on_shuttle::buffer(3));
    command_beside_shuttle(&mut targets);

    for (name, sample) in [
        ("3+3, signal=all", "-p producers=3 -p consumers=3 -p signal=all"),
        ("4+4, 400,000 runs", "-p producers=4 -p consumers=4 --max-runs 400000"),
    ] {
        let with_jobs = |jobs: usize| explore(&format!("{sample} --jobs {jobs}"));
        let rounds = if sample.contains("max-runs") { 3 } else { 11 };
        let [one, two] = in_turns(rounds, [&mut || with_jobs(1).1, &mut || with_jobs(2).1]);
        println!("The command on the sample, {name}: {one:.3} s with one job, {two:.3} s with two");
        targets.at_least("one job's time / two jobs'", one / two, 1.7);
    }
    memory(&mut targets);
    targets.exit_code()
}
