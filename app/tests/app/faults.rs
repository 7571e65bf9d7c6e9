//! The program or the debugger is killed at random moments, the disk is full, and others are there too.

#![cfg(target_os = "linux")]

use std::{fs, os::unix::process::CommandExt, process::Stdio, time::Duration};

use egui::Key;
use synscope_app::session::Activity;
use synscope_model::{Outcome, Trace};

use crate::{
    bench::{Bench, Ran, is_alive, wait_until},
    window::driver::{Window, sample},
};

/// The live processes that work in a bench's folder, with their command lines.
fn processes_in(bench: &Bench) -> Vec<(u32, String)> {
    let folder = bench.path("").canonicalize().unwrap();
    let describe = |entry: fs::DirEntry| {
        let pid = entry.file_name().to_str()?.parse().ok()?;
        let is_ours = fs::read_link(entry.path().join("cwd")).ok()? == folder && is_alive(pid);
        is_ours.then(|| (pid, fs::read_to_string(entry.path().join("cmdline")).unwrap_or_default()))
    };
    fs::read_dir("/proc").unwrap().flatten().filter_map(describe).collect()
}

/// Not the guardian, which until its `exec` has the debugger's command line.
fn is_a_program(line: &str) -> bool {
    line.starts_with("./habits") || matches!(line.split('\0').nth(1), Some("run-sample" | "run-c"))
}

fn kill(pid: u32) {
    // SAFETY: the call takes two integers.
    unsafe { libc::kill(pid as i32, libc::SIGKILL) };
}

/// The moment is what the test varies. No outcome depends on it.
fn some_moment(random: &mut fastrand::Rng) {
    std::thread::sleep(Duration::from_micros(random.u64(..30_000)));
}

#[test]
fn whoever_is_killed_and_whenever_no_process_is_left_and_every_trace_opens() {
    let (bench, mut random) = (Bench::new(), fastrand::Rng::with_seed(4));
    bench.compile("app/tests/programs/c/habits.c", "-g");
    let commands = [
        "record -o run.syn --sample dining -p fix=odd -p meals=10000000",
        "record -o run.syn -- ./habits endless",
        "explore --all --max-seconds 0.1 --sample dining-states -p n=5",
        "explore --all --max-seconds 0.1 --max-steps 200 -- ./habits endless",
    ];
    for round in 0..300 {
        let _ = fs::remove_file(bench.path("run.syn"));
        let mut command = bench.command(&format!("synscope {}", commands[round % commands.len()]));
        let mut debugger = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
        some_moment(&mut random);
        let programs: Vec<_> =
            processes_in(&bench).into_iter().filter(|(_, line)| is_a_program(line)).collect();
        kill(
            random
                .choice(&programs)
                .filter(|_| (round / commands.len()).is_multiple_of(2))
                .map_or(debugger.id(), |program| program.0),
        );
        wait_until("the debugger has ended", || debugger.try_wait().unwrap().is_some());
        assert_ne!(debugger.wait().unwrap().code(), Some(101), "round {round} panicked");
        wait_until("no process is left", || processes_in(&bench).is_empty());
        if bench.path("run.syn").exists() {
            let trace = Trace::read(fs::File::open(bench.path("run.syn")).unwrap());
            assert!(
                matches!(
                    trace.as_ref().map(Trace::outcome),
                    Ok(Outcome::Incomplete | Outcome::Deadlock)
                ),
                "round {round}: {:?}",
                trace.map(|trace| trace.outcome().clone())
            );
        }
    }
}

#[test]
fn the_window_outlives_its_program_whenever_that_is_killed() {
    let (bench, mut random) = (Bench::new(), fastrand::Rng::with_seed(5));
    let mut window = Window::debugging(&bench, sample("dining", &["fix=odd", "meals=10000000"]));
    for round in 0..30 {
        let pid = window.session().pid().unwrap();
        window.press(if round % 2 == 0 { Key::F10 } else { Key::P });
        some_moment(&mut random);
        kill(pid);
        window.until("it is only viewing", |window| {
            matches!(window.session().activity(), Activity::Viewing(_))
        });
        window.settle().click("Start it again").settle();
        assert!(window.session().activity() == Activity::Paused && !is_alive(pid));
    }
    assert!(window.session().trace().len() > 1);
}

#[test]
fn two_windows_do_not_disturb_each_other_and_nothing_listens() {
    let bench = Bench::new();
    let [mut first, mut second] =
        [(); 2].map(|()| Window::on_recording(&bench, "dining-completed.syn"));
    first.step(9).drag("Event 10:", "Event 7:");
    second.step(3);
    let pid = second.session().pid().unwrap();
    // A socket that could be connected to has a path or an abstract name in this table.
    let sockets: Vec<_> = fs::read_dir(format!("/proc/{pid}/fd"))
        .unwrap()
        .filter_map(|fd| {
            Some(
                fs::read_link(fd.ok()?.path())
                    .ok()?
                    .to_str()?
                    .strip_prefix("socket:[")?
                    .trim_end_matches(']')
                    .to_owned(),
            )
        })
        .collect();
    let table = fs::read_to_string("/proc/net/unix").unwrap();
    assert!(
        !sockets.is_empty()
            && sockets
                .iter()
                .all(|inode| table.lines().any(|row| row.ends_with(&format!(" {inode}"))))
    );
    drop(first);
    assert_eq!(
        (second.step(2).position(), second.session().pid(), second.session().tree().runs().len()),
        (5, Some(pid), 1)
    );
}

#[test]
fn a_full_disk_loses_nothing_that_was_there() {
    let bench = Bench::new();
    bench.run("synscope record -o long.syn --sample dining -p fix=odd -p meals=500");
    for line in [
        "record -o kept.syn --sample dining -p fix=odd -p meals=500",
        "replay long.syn -o kept.syn",
        "export long.syn --format perfetto -o kept.syn",
    ] {
        fs::write(bench.path("kept.syn"), "as it was").unwrap();
        let mut command = bench.command(&format!("synscope {line}"));
        // SAFETY: both calls are safe between fork and exec. Past the limit a write fails, as on a full disk.
        unsafe {
            command.pre_exec(|| {
                libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
                libc::setrlimit(
                    libc::RLIMIT_FSIZE,
                    &libc::rlimit { rlim_cur: 1 << 16, rlim_max: 1 << 16 },
                );
                Ok(())
            })
        };
        Ran::of(command.output().unwrap()).refused_with("File too large");
        assert_eq!(fs::read_to_string(bench.path("kept.syn")).unwrap(), "as it was", "{line}");
    }
}
