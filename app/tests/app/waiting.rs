//! Loops that wait, and threads that block where Synscope does not look: no hang, and no false alarm.

use crate::bench::Bench;

/// The program, its verdict, and a phrase of the report.
const RUST: &[(&str, &str, &str)] = &[
    ("poll", "passed", "only waits"),
    ("poll-too-early", "failed", "panic at waiting.rs"),
    ("poll-and-count", "undecided", "may change something each time"),
    ("take-turns", "failed", "panic at waiting.rs"),
    ("back-off", "passed", "only waits"),
    ("tick-beside-a-deadlock", "failed", "deadlock in lock"),
    ("long-job", "passed", "There is no failure"),
    ("give-up", "failed", "panic at waiting.rs"),
    ("many-sleeps", "passed", "There is no failure"),
    ("deadline", "passed", "There is no failure"),
    ("std-lock", "undecided", "second blocks on a lock"),
    ("pipe", "undecided", "first blocks in a system call"),
    ("fail-in-a-late-round", "failed", "panic at waiting.rs"),
];

#[track_caller]
fn assert_verdict(bench: &Bench, command: &str, verdict: &str, phrase: &str) {
    let ran = bench.run(&format!("synscope explore --json --jobs 1 -- {command}"));
    let report = ran.json();
    assert!(
        report["verdict"] == verdict
            && ran.status == i32::from(verdict == "failed")
            && ran.out.contains(phrase),
        "{command}: {}",
        ran.out
    );
}

#[cfg(target_os = "linux")]
#[test]
fn each_way_of_waiting_gets_its_verdict_on_coroutines() {
    let bench = Bench::new();
    for (name, verdict, phrase) in RUST {
        assert_verdict(&bench, &format!("testbed waiting-in-a-run {name}"), verdict, phrase);
    }
}

#[test]
fn a_program_with_no_run_around_it_gets_the_same_verdicts() {
    let bench = Bench::new();
    for (name, verdict, phrase) in
        [RUST[0], RUST[5], RUST[7], ("detached-deadlock", "failed", "deadlock in lock")]
    {
        assert_verdict(&bench, &format!("testbed waiting {name}"), verdict, phrase);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_recording_replays_although_its_threads_wait_unseen() {
    let bench = Bench::new();
    for name in ["deadline", "pipe"] {
        let recorded =
            bench.run(&format!("synscope record --json -o run.syn -- testbed waiting {name}"));
        let replayed = bench.run("synscope replay --json run.syn");
        assert_eq!(
            (replayed.status, &replayed.json()["events"]),
            (0, &recorded.json()["events"]),
            "{}",
            replayed.out
        );
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_thread_that_nothing_can_wake_is_named_with_its_line() {
    let bench = Bench::new();
    let explored = bench.run("synscope explore -- testbed waiting std-deadlock");
    let said = explored.out + &explored.err;
    assert!(
        explored.status == 2
            && said.contains("second blocks on a lock")
            && said.contains("waiting.rs:"),
        "{said}"
    );
    let checked = bench.run("testbed waiting check-std-lock");
    assert!(
        checked.status == 101 && checked.err.contains("second blocks on a lock"),
        "{}",
        checked.err
    );
}

#[test]
fn the_time_limit_of_a_check_holds_for_a_thread_that_only_computes() {
    let checked = Bench::new().run("testbed waiting check-in-a-hurry");
    assert!(
        checked.status == 101 && checked.err.contains("second is still in its own code"),
        "{}",
        checked.err
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_stall_is_one_blind_spot() {
    let report = Bench::new().run("synscope explore --json -- testbed waiting pipe").json();
    assert_eq!(report["blind_spots"].as_array().unwrap().len(), 1, "{report:#}");
}

#[test]
#[cfg_attr(not(all(target_os = "linux", target_env = "gnu")), ignore = "C needs Linux")]
fn a_correct_c_program_is_not_blamed_for_how_it_waits() {
    let bench = Bench::new();
    bench.compile("app/tests/programs/c/waiting.c", "-g");
    let ways = [
        ("sleeper", "main loops on something"),
        ("yielding-turns", "other loops on something"),
        ("spinning-turns", "other loops on something"),
        ("back-off", "goes round until another thread ends it"),
        ("pipe", "other blocks in a system call"),
        ("file-lock", "main blocks on a lock"),
    ];
    // The sleeper must outlast a bound of the search, which takes most of a minute.
    for (way, phrase) in &ways[crate::bench::repeats(1, 0)..] {
        assert_verdict(&bench, &format!("./waiting {way}"), "undecided", phrase);
    }
}
