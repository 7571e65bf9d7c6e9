//! Unmodified C and C++ programs, through the commands and the window.

use std::{fs::File, io::Write, process::Stdio};

use egui::Key;
use serde_json::{Value, json};
use synscope_app::target;

use crate::{
    bench::{Bench, Ran, repeats},
    window::driver::Window,
};

fn with(file: &str, flags: &str) -> Bench {
    let bench = Bench::new();
    bench.compile(file, flags);
    bench
}

/// Rust needs no C++ compiler and no static C library, so outside CI a machine may lack them.
pub fn lacks(compiler: &str) -> bool {
    let probe = format!(r#"sh -c "echo 'int main() {{}}' | {compiler} - -o probe""#);
    let is_lacking = std::env::var_os("CI").is_none() && Bench::new().run(&probe).status != 0;
    if is_lacking {
        eprintln!("skipped what needs `{compiler}`");
    }
    is_lacking
}

fn cannot_compile(file: &str) -> bool {
    file.ends_with(".cpp") && lacks("c++ -x c++")
}

fn habits() -> Bench {
    with("app/tests/programs/c/habits.c", "-g")
}

fn explore(bench: &Bench, command: &str) -> Value {
    bench.run(&format!("synscope explore --json --all -- {command}")).json()
}

fn replay_failure(bench: &Bench, found: &Value) -> Value {
    bench.run(&format!("synscope replay --json {}", found["failures"][0]["trace"])).json()
}

/// The file and number of the line in a test program that contains `text`.
fn line_with(source: &str, text: &str) -> String {
    format!(":{}", source.lines().position(|line| line.contains(text)).unwrap() + 1)
}

#[track_caller]
fn assert_replays(bench: &Bench, recorded: &Ran, times: usize) {
    let essence = |ran: &Ran| {
        (
            ran.status,
            ran.err.clone(),
            ["outcome", "events", "sequences", "blocked"].map(|field| ran.json()[field].clone()),
        )
    };
    for _ in 0..times {
        assert_eq!(essence(&bench.run("synscope replay --json run.syn")), essence(recorded));
    }
}

#[test]
fn each_sample_has_its_count_and_replays_again_and_again() {
    for (file, sequences, can_deadlock) in [
        ("philosophers.c", Some(31), true),
        ("buffer.c", Some(132), false),
        ("one_condition.c", None, true),
        ("barber.c", None, false),
        ("readers_writers.c", None, false),
        ("bank.cpp", None, true),
    ] {
        if cannot_compile(file) {
            continue;
        }
        let (bench, name) =
            (with(&format!("samples/c/{file}"), "-g"), file.split('.').next().unwrap());
        let found = explore(&bench, &format!("./{name}"));
        assert_eq!(
            (&found["exhausted"], found["deadlocks"] != 0, &found["crashes"]),
            (&json!(true), can_deadlock, &json!(0)),
            "{found}"
        );
        assert!(
            sequences.is_none_or(|count| found["sequences"] == count
                && found["deadlocks"] == u32::from(can_deadlock)),
            "{found}"
        );
        assert_eq!(found["summary"].as_str().unwrap().contains("not switch points"), !can_deadlock);
        assert_replays(
            &bench,
            &bench.run(&format!("synscope record --json -o run.syn --seed 1 -- ./{name}")),
            repeats(3, 100),
        );
    }
}

#[test]
fn names_and_lines_are_the_source_s_however_it_is_compiled() {
    for (file, flags, thread, object, text) in [
        ("philosophers.c", "-g", "philosopher", "forks[1]", "lock(&forks[(seat + 1)"),
        (
            "philosophers.c",
            "-g -O2 -no-pie -gdwarf-4",
            "philosopher",
            "forks[1]",
            "lock(&forks[(seat + 1)",
        ),
        ("one_condition.c", "-g", "consumer", "buffer.changed", "while (buffer.item == 0)"),
        ("bank.cpp", "-g", "transfer", "accounts[1].lock", "> target("),
        ("bank.cpp", "-g -O2", "transfer", "accounts[1].lock", "> target("),
    ] {
        if cannot_compile(file) {
            continue;
        }
        let bench = with(&format!("samples/c/{file}"), flags);
        let report = replay_failure(
            &bench,
            &explore(&bench, &format!("./{}", file.split('.').next().unwrap())),
        );
        let blocked = report["blocked"]
            .as_array()
            .unwrap()
            .iter()
            .find(|blocked| blocked["object"] == object)
            .unwrap_or(&report);
        let source =
            std::fs::read_to_string(format!("{}/../samples/c/{file}", env!("CARGO_MANIFEST_DIR")))
                .unwrap();
        assert!(blocked["thread"].as_str().unwrap().starts_with(thread), "{flags}: {blocked}");
        assert!(
            blocked["place"]
                .as_str()
                .unwrap()
                .ends_with(&format!("{file}{}", line_with(&source, text))),
            "{flags}: {blocked}"
        );
    }
}

#[test]
fn without_debug_information_names_are_numbered_and_there_is_a_hint() {
    let bench = with("samples/c/philosophers.c", "-s");
    let found = explore(&bench, "./philosophers");
    let blocked = &replay_failure(&bench, &found)["blocked"][1];
    assert_eq!(
        json!([found["sequences"], blocked["thread"], blocked["object"]]),
        json!([31, "thread-1", "mutex-2"])
    );
    assert!(found["remarks"][0].as_str().unwrap().contains("-g"));
}

#[test]
fn every_covered_call_returns_what_it_does_without_the_preload() {
    let bench = with("app/tests/programs/c/calls.c", "-g");
    let library = (!cannot_compile("library.cpp")).then(|| {
        bench.compile("app/tests/programs/c/library.cpp", "-g");
        "./library".to_owned()
    });
    let groups =
        ["mutexes", "conditions", "semaphores", "rwlocks", "barriers", "threads", "sleeps"];
    for command in groups.map(|group| format!("./calls {group}")).into_iter().chain(library) {
        let (plain, recorded) = (
            bench.run(&command),
            bench.run(&format!("synscope record --json -o run.syn -- {command}")),
        );
        assert!(plain.out.lines().count() >= 3);
        assert_eq!(
            (recorded.status, &recorded.err),
            (0, &plain.out),
            "{command}: {}",
            recorded.out
        );
        assert_replays(&bench, &recorded, 2);
    }
}

#[test]
fn a_crash_has_its_thread_its_line_and_all_its_events() {
    let bench = habits();
    for (habit, death, text) in [
        ("unjoined", json!({ "signal": 6 }), "assert(add"),
        ("segfault", json!({ "signal": 11 }), "is(\"segfault\")"),
        ("overflow", json!({ "signal": 11 }), "static int recurse"),
        ("exit", json!({ "exit": 3 }), "exit(3)"),
    ] {
        let mut reports =
            vec![replay_failure(&bench, &explore(&bench, &format!("./habits {habit}")))];
        if habit != "unjoined" {
            reports.push(
                bench.run(&format!("synscope record --json -o run.syn -- ./habits {habit}")).json(),
            );
            reports.push(bench.run("synscope replay --json run.syn").json());
        }
        for report in reports {
            let crash = &report["crash"];
            assert_eq!(
                (&report["outcome"], &crash["death"]),
                (&json!("crash"), &death),
                "{report}"
            );
            assert!(
                crash["thread"].as_str().unwrap().starts_with("worker")
                    && report["sequences"]["locks[0]"].as_array().unwrap().len() == 4
            );
            assert!(
                crash["place"]
                    .as_str()
                    .unwrap()
                    .ends_with(&line_with(include_str!("../../programs/c/habits.c"), text)),
                "{report}"
            );
        }
    }
}

#[test]
fn returning_from_main_races_with_the_threads_that_still_run() {
    let bench = habits();
    let found = explore(&bench, "./habits unjoined");
    assert!(found["crashes"] == 2 && found["deadlocks"] == 0, "{found}");
    let trace = &found["failures"][0]["trace"];
    let forked = bench
        .run(&format!("synscope fork --json {trace} --event 3 --thread main -o fork.syn"))
        .json();
    assert_eq!(json!([forked["outcome"], forked["events"]]), json!(["completed", 3]), "{forked}");
    let races = bench.run("synscope races --json fork.syn").json();
    assert_eq!(
        json!([races["races"][0]["op"], races["races"][0]["rivals"]]),
        json!(["quit", ["worker", "worker#2"]])
    );
}

#[test]
fn input_the_clock_and_random_numbers_repeat() {
    let bench = habits();
    assert_replays(
        &bench,
        &bench.run("synscope record --json -o run.syn --delays -- ./habits chance"),
        10,
    );

    std::fs::write(bench.path("input"), "3\n").unwrap();
    let fed = |line: &str| {
        Ran::of(
            bench.command(line).stdin(File::open(bench.path("input")).unwrap()).output().unwrap(),
        )
    };
    let recorded = fed("synscope record --json -o run.syn -- ./habits input");
    assert_eq!(recorded.err, "3 workers\n");
    assert_replays(&bench, &recorded, 2);
    assert_eq!(bench.run("synscope replay --json run.syn -- ./habits input").err, "3 workers\n");

    // Input from a pipe that stays open never ends, so Synscope must not wait for its end.
    let mut command = bench.command("synscope explore --json -- ./habits input");
    let mut search = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut pipe = search.stdin.take().unwrap();
    pipe.write_all(b"3\n").unwrap();
    let found = Ran::of(search.wait_with_output().unwrap()).json();
    assert_eq!(
        json!([found["sequences"], found["exhausted"], found["failures"]]),
        json!([6, true, []])
    );
}

#[test]
fn an_object_on_the_heap_keeps_its_identity_and_has_its_name_from_the_source() {
    let bench = habits();
    assert_eq!(explore(&bench, "./habits heap")["sequences"], 2);
    let recorded = bench.run("synscope record --json -o run.syn -- ./habits heap");
    assert!(recorded.json()["sequences"]["table->lock"].is_array());
    assert_replays(&bench, &recorded, 5);
}

#[test]
fn what_is_out_of_reach_is_named() {
    let bench = habits();
    for (habit, call) in [("kill", "pthread_kill"), ("fork", "fork")] {
        for command in ["record -o run.syn", "replay run.syn", "explore"] {
            let ran = bench.run(&format!("synscope {command} -- ./habits {habit}"));
            assert!(
                ran.status == 2 && ran.out.contains(&format!("called {call} (at habits.c:")),
                "{command}: {}{}",
                ran.out,
                ran.err
            );
        }
    }
    assert!(
        explore(&bench, "./habits shared")["remarks"][0]
            .as_str()
            .unwrap()
            .contains("process-shared")
    );
    if !lacks("cc -static -x c") {
        with("samples/c/philosophers.c", "-static")
            .run("synscope explore -- ./philosophers")
            .refused_with("linked statically");
    }
}

#[test]
fn a_spin_on_a_plain_variable_is_diagnosed_and_hangs_nothing() {
    let bench = habits();
    for (habit, caveat) in [("spin", "loops on something"), ("poll", "not switch points")] {
        let found = explore(&bench, &format!("./habits {habit}"));
        assert!(
            found["failures"] == json!([]) && found["summary"].as_str().unwrap().contains(caveat),
            "{found}"
        );
        assert_replays(
            &bench,
            &bench.run(&format!("synscope record --json -o run.syn -- ./habits {habit}")),
            2,
        );
    }
    for habit in ["spin-for-ever", "poll-for-ever"] {
        let replayed = replay_failure(&bench, &explore(&bench, &format!("./habits {habit}")));
        assert_eq!(
            json!([replayed["outcome"], replayed["blocked"][1]["object"]]),
            json!(["livelock", "plain memory"]),
            "{habit}"
        );
    }
}

#[test]
fn a_replay_allows_more_or_fewer_sleeps_than_its_trace_has() {
    let bench = habits();
    let set_naps = |naps: usize| std::fs::write(bench.path("naps"), naps.to_string()).unwrap();
    for (recorded_naps, replayed_naps) in [(0, 2), (1, 3), (3, 1), (2, 0)] {
        set_naps(recorded_naps);
        let recorded = bench.run("synscope record --json -o run.syn -- ./habits naps");
        // Two spawns, two joins and a quit; each worker sleeps before and after a lock and an unlock.
        assert_eq!(recorded.json()["events"], 5 + 2 * (2 + 2 * recorded_naps));
        set_naps(replayed_naps);
        assert_replays(&bench, &recorded, 2);
    }
}

#[test]
fn a_nameless_object_is_called_the_same_when_another_thread_asks_for_it_first() {
    let bench = habits();
    // While this file exists, main lets a worker use the object first.
    std::fs::write(bench.path("late"), "").unwrap();
    let recorded = bench.run("synscope record --json -o run.syn -- ./habits first-use");
    assert_eq!(recorded.json()["outcome"], "completed");
    std::fs::remove_file(bench.path("late")).unwrap();
    assert_replays(&bench, &recorded, 2);
}

#[test]
fn a_program_that_never_ends_still_gives_up_its_deadlock() {
    let found = habits().run("synscope explore --json --max-steps 2000 -- ./habits endless").json();
    assert!(found["deadlocks"] != 0 && found["exhausted"] == false, "{found}");
}

#[test]
fn calls_that_depend_on_a_data_race_leave_a_gap_and_no_error() {
    let ran = habits().run("synscope explore --json -- ./habits racy");
    assert!(ran.status == 0 && ran.json()["sequences"].as_u64() >= Some(2), "{}", ran.out);
}

#[test]
fn the_window_steps_and_forks_a_c_program_beside_its_source() {
    let bench = with("samples/c/philosophers.c", "-g");
    let command =
        target::command_in(&["./philosophers".to_owned()], bench.path("").to_str().unwrap())
            .unwrap();
    synscope_app::store::approvals::remember(&bench.environment(), &command);
    let mut window = Window::debugging(&bench, command);
    let name =
        std::fs::read_to_string(format!("/proc/{}/comm", window.session().pid().unwrap())).unwrap();
    assert_eq!(name, "philosophers\n");
    window.step(5).click("Source tab").sees("pthread_mutex_lock(&forks[seat]);");
    for grant in [
        "Grant philosopher#2",
        "Grant philosopher#3",
        "Grant philosopher#4",
        "Grant philosopher#5",
        "Grant philosopher",
    ] {
        window.click(grant).settle();
    }
    window
        .sees("Deadlock: 5 threads")
        .drag("Request: philosopher#5,", "Event 10:")
        .press(Key::F5)
        .settle()
        .sees("The run completed")
        .sees("ended the process;");
    assert!(!window.has("running its own code"));
}

#[test]
fn sleepers_wake_in_the_order_of_their_clocks() {
    let bench = habits();
    let first_run = |micros| {
        bench
            .run(&format!("synscope explore --json --max-runs 1 -- ./habits stop-flag {micros}"))
            .json()
    };
    assert_eq!([&first_run(30_000)["crashes"], &first_run(200_000)["crashes"]], [0, 1]);
    let retried = explore(&bench, "./habits retry");
    assert!(retried["exhausted"] == true && retried["failures"] == json!([]), "{retried}");
    assert_eq!(replay_failure(&bench, &explore(&bench, "./habits idle"))["outcome"], "livelock");
    let alarmed = explore(&bench, "./habits alarm");
    assert!(
        alarmed["exhausted"] == false
            && alarmed["remarks"][0].as_str().unwrap().contains("Timer signals")
    );
}
