//! The program or the debugger is killed at random moments, the disk is full, and others are there too.

#![cfg(target_os = "linux")]

use std::{fs, io::Read, os::unix::process::CommandExt, process::Stdio, time::Duration};

use egui::Key;
use synscope_app::session::Activity;
use synscope_model::{Outcome, Trace};

use crate::{
    bench::{Bench, Ran, is_alive, repeats, wait_until},
    java,
    system::kill,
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

/// The moment is what the test varies. No outcome depends on it.
fn some_moment(random: &mut fastrand::Rng) {
    std::thread::sleep(Duration::from_micros(random.u64(..30_000)));
}

/// The bridges, and the programs, which are given the argument `for-ever`. A process that still has
/// the debugger's command line is neither: it may become the guardian.
fn programs_in(bench: &Bench) -> Vec<u32> {
    let is_a_program = |line: &str| {
        let words: Vec<_> = line.split('\0').collect();
        let is_endless = words.contains(&"for-ever") && !words.contains(&"--");
        is_endless || words.iter().any(|word| word.starts_with("run-") || word.ends_with(".Server"))
    };
    let programs = processes_in(bench).into_iter().filter(|(_, line)| is_a_program(line));
    programs.map(|(pid, _)| pid).collect()
}

/// If a test fails, its endless recording must not fill the disk.
struct Debugger(std::process::Child);

impl Drop for Debugger {
    fn drop(&mut self) {
        let _ = (self.0.kill(), self.0.wait());
    }
}

/// How far a command has come when the random wait before a kill begins.
#[derive(Clone, Copy, Debug)]
enum Stage {
    Started,
    HasAProgram,
    /// Of a search this cannot be seen, so a search gets no further than `HasAProgram`.
    HasEvents,
}

/// Records and searches a target that never ends, and kills the debugger or a program each time.
/// The first rounds may strike while a source is being built.
fn kill_at_random_moments(bench: &Bench, target: &str, search_seconds: f32, rounds: usize) {
    let (mut random, file) = (fastrand::Rng::with_seed(4), bench.path("run.syn"));
    let search = format!("explore --all --max-seconds {search_seconds} --max-steps 200");
    let commands = ["record -o run.syn", &search];
    let stages = [Stage::Started, Stage::HasAProgram, Stage::HasEvents];
    let has_events = || {
        let mut start = Vec::new();
        fs::File::open(&file).and_then(|file| file.take(1 << 13).read_to_end(&mut start)).is_ok()
            && String::from_utf8_lossy(&start).contains("{\"event\"")
    };
    let (mut programs_killed, mut events_kept) = (0, 0);
    for round in 0..rounds {
        let (is_a_search, spares_debugger, stage) =
            (round % 2 == 1, round / 2 % 2 == 1, stages[round / 4 % stages.len()]);
        let _ = fs::remove_file(&file);
        let mut command = bench.command(&format!("synscope {} {target}", commands[round % 2]));
        let spawned = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let Debugger(debugger) = &mut Debugger(spawned.unwrap());
        wait_until("the command has come far enough", || {
            debugger.try_wait().unwrap().is_some()
                || match stage {
                    Stage::Started => true,
                    Stage::HasEvents if !is_a_search => has_events(),
                    Stage::HasAProgram | Stage::HasEvents => !programs_in(bench).is_empty(),
                }
        });
        some_moment(&mut random);
        match random.choice(programs_in(bench)).filter(|_| spares_debugger) {
            Some(program) => {
                kill(program);
                programs_killed += 1;
            }
            None => debugger.kill().unwrap(),
        }
        wait_until("the debugger has ended", || debugger.try_wait().unwrap().is_some());
        assert_ne!(debugger.wait().unwrap().code(), Some(101), "round {round} panicked");
        wait_until("no process is left", || processes_in(bench).is_empty());
        if file.exists() {
            let trace = Trace::read(fs::File::open(&file).unwrap())
                .unwrap_or_else(|error| panic!("round {round}, {stage:?}: {error}"));
            assert_eq!(trace.outcome(), &Outcome::Incomplete, "round {round}, {stage:?}");
            events_kept += trace.len();
        }
    }
    assert!(programs_killed > 0 && events_kept > 0, "{programs_killed}, {events_kept}");
}

fn with_endless(bench: Bench, name: &str, text: &str) -> Bench {
    fs::write(bench.path(name), text).unwrap();
    bench
}

const ENDLESS_C: &str = include_str!("../programs/endless/endless.c");

#[test]
fn killing_a_program_that_links_the_library_or_its_debugger_leaves_nothing_and_a_whole_trace() {
    let target = "--sample dining -p fix=odd -p meals=10000000";
    kill_at_random_moments(&Bench::new(), target, 0.1, repeats(24, 144));
}

#[test]
fn killing_an_unchanged_rust_program_or_its_debugger_does_too() {
    let text = include_str!("../programs/endless/endless.rs");
    let bench = with_endless(Bench::for_rust(), "endless.rs", text);
    // Other tests share the stand-in for `std`, and must not lose a build of it.
    fs::write(bench.path("empty.rs"), "fn main() {}").unwrap();
    assert_eq!(bench.run("synscope record -o empty.syn empty.rs").status, 0);
    kill_at_random_moments(&bench, "-- endless.rs for-ever", 0.1, repeats(12, 48));
}

#[test]
fn killing_a_c_binary_or_its_debugger_does_too() {
    let bench = Bench::new();
    bench.compile("app/tests/programs/endless/endless.c", "-g");
    kill_at_random_moments(&bench, "-- ./endless for-ever", 0.1, repeats(24, 144));
}

#[test]
fn killing_a_c_program_that_was_built_from_source_or_its_debugger_does_too() {
    let bench = with_endless(Bench::new(), "endless.c", ENDLESS_C);
    kill_at_random_moments(&bench, "-- endless.c for-ever", 0.1, repeats(12, 48));
}

#[test]
fn killing_a_java_program_or_its_debugger_does_too() {
    let text = include_str!("../programs/endless/Endless.java");
    let Some(bench) = java::with(&[("Endless.java", text)]) else { return };
    kill_at_random_moments(&bench, "-- Endless.java for-ever", 0.5, repeats(12, 48));
}

#[test]
fn a_compiler_that_is_killed_is_named_and_gets_no_second_try() {
    let bench = with_endless(Bench::new(), "endless.c", ENDLESS_C);
    let script = "case \"$*\" in *endless.c*) echo try >>tries; kill -9 $$;; esac; exec cc \"$@\"";
    fs::write(bench.path("dying"), script).unwrap();
    let mut command = bench.command("synscope explore endless.c");
    Ran::of(command.env("SYNSCOPE_CC", "sh dying").output().unwrap()).refused_with("SIGKILL");
    assert_eq!(fs::read_to_string(bench.path("tries")).unwrap(), "try\n");
}

#[test]
fn whoever_is_killed_a_c_recording_has_every_call_that_has_returned() {
    let (bench, mut random) = (Bench::new(), fastrand::Rng::with_seed(6));
    bench.compile("app/tests/programs/c/loops.c", "-g");
    let calls = || {
        let counts = fs::read(bench.path("counts")).unwrap();
        counts.as_chunks().0.iter().map(|&count| u64::from_ne_bytes(count)).sum::<u64>() as usize
    };
    for round in 0..20 {
        let _ = fs::remove_file(bench.path("run.syn"));
        fs::write(bench.path("counts"), [0; 16]).unwrap();
        let mut command = bench.command("synscope record -o run.syn -- ./loops for-ever");
        let spawned = command.stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let Debugger(debugger) = &mut Debugger(spawned.unwrap());
        wait_until("leases have begun", || calls() > 2000);
        some_moment(&mut random);
        kill(random.choice(programs_in(&bench)).filter(|_| round % 4 > 0).unwrap_or(debugger.id()));
        wait_until("the debugger has ended", || debugger.try_wait().unwrap().is_some());
        wait_until("no process is left", || processes_in(&bench).is_empty());
        // There are also one or two spawns, and each thread may be within a call that is an event.
        let (events, calls) = (bench.read("run.syn").len(), calls());
        assert!((calls + 1..=calls + 4).contains(&events), "{events} events, {calls} calls");
    }
}

#[test]
fn the_window_outlives_its_program_whenever_that_is_killed() {
    let (bench, mut random) = (Bench::new(), fastrand::Rng::with_seed(5));
    let mut window = Window::debugging(&bench, sample("dining", &["fix=odd", "meals=10000000"]));
    for round in 0..repeats(6, 30) {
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
