//! What recording costs, beside the same program on `std`. Each measurement is a fresh process.

#[allow(
    dead_code,
    reason = "each benchmark compiles this module, and this one times in its children"
)]
mod common;

use std::{
    hint::black_box,
    process::Command,
    time::{Duration, Instant},
};

use common::system::processor_time;

/// Two threads that each work, and then add to one counter under a mutex.
macro_rules! program {
    ($home:ident, $threads:expr, $rounds:expr, $work:expr) => {{
        use $home::{sync::Mutex, thread};
        let total = Mutex::new(0_u64);
        thread::scope(|s| {
            for _ in 0..$threads {
                s.spawn(|| {
                    for _ in 0..$rounds {
                        work($work);
                        *total.lock().unwrap() += 1;
                    }
                });
            }
        });
        assert_eq!(total.into_inner().unwrap(), $threads * $rounds);
    }};
}

#[inline(never)]
fn work(steps: u64) {
    black_box((0..steps).fold(1_u64, |state, step| black_box(state.rotate_left(5) ^ step)));
}

fn child(library: &str, [threads, rounds, steps]: [u64; 3]) {
    let (began, used) = (Instant::now(), processor_time());
    match library {
        "std" => program!(std, threads, rounds, steps),
        _ => program!(synscope, threads, rounds, steps),
    }
    println!("{} {}", began.elapsed().as_secs_f64(), processor_time() - used);
}

/// For `std` and then for a recording: the seconds that the fastest of five processes took, and how
/// many cores it kept busy. The two take turns, so that a slow spell hits both.
fn measure(numbers: [u64; 3]) -> [(f64, f64); 2] {
    let folder = tempfile::tempdir().unwrap();
    let run = |library| {
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.args(["child", library]).args(numbers.map(|number| number.to_string()));
        command.env("SYNSCOPE_MODE", "record").env("SYNSCOPE_TRACE", folder.path().join("run.syn"));
        let text = String::from_utf8(command.output().unwrap().stdout).unwrap();
        let (wall, processor) = text.trim().split_once(' ').unwrap();
        let [wall, processor] = [wall, processor].map(|word| word.parse::<f64>().unwrap());
        (wall, processor / wall)
    };
    let pairs: Vec<_> = (0..5).map(|_| ["std", "synscope"].map(run)).collect();
    [0, 1]
        .map(|side| pairs.iter().map(|pair| pair[side]).min_by(|a, b| a.0.total_cmp(&b.0)).unwrap())
}

fn main() -> std::process::ExitCode {
    const ROUNDS: u64 = 50_000;
    const BARE_ROUNDS: u64 = 500_000;
    const PROBE: u64 = 10_000_000;
    let args: Vec<_> = std::env::args().skip(1).collect();
    if let [first, library, numbers @ ..] = &args[..]
        && first == "child"
    {
        child(library, std::array::from_fn(|index| numbers[index].parse().unwrap()));
        return std::process::ExitCode::SUCCESS;
    }
    let mut targets = common::Targets::default();
    for _ in 0..5 {
        // The fastest probe counts, as the fastest process does.
        let probe = |_| {
            let began = Instant::now();
            work(PROBE);
            began.elapsed()
        };
        let probed = (0..20).map(probe).min().unwrap();
        let steps = (PROBE as f64 * Duration::from_micros(10).div_duration_f64(probed)) as u64;
        let [plain, recorded] = measure([2, ROUNDS, steps]);
        println!(
            "two threads, {:.1} µs of work a round: std {:.3} s, recorded {:.3} s on {:.2} cores",
            plain.0 / ROUNDS as f64 * 1e6,
            plain.0,
            recorded.0,
            recorded.1
        );
        targets.at_most("recording / std", recorded.0 / plain.0, 1.1);
        targets.at_least("cores busy while recording / on std", recorded.1 / plain.1, 0.95);
    }
    let [plain, recorded] =
        measure([1, BARE_ROUNDS, 0]).map(|(seconds, _)| seconds / (2 * BARE_ROUNDS) as f64 * 1e9);
    println!("a bare lock or unlock: std {plain:.0} ns, recorded {recorded:.0} ns");
    targets.exit_code()
}
