//! Java programs that use `java.util.concurrent`.

use serde_json::Value;

use crate::{
    bench::Bench,
    java::{explore, fails_by, passes, with},
};

fn with_cases() -> Option<Bench> {
    with(&[("ConcurrentCases.java", include_str!("../java/ConcurrentCases.java"))])
}

fn search(bench: &Bench, case: &str) -> Value {
    eprintln!("{case}");
    explore(bench, &format!("-- ConcurrentCases.java {case}"))
}

#[test]
fn its_classes_behave_as_the_jdks_do() {
    let file = ("ConcurrentConformance.java", include_str!("../java/ConcurrentConformance.java"));
    let Some(bench) = with(&[file]) else { return };
    let plain = bench.run("java ConcurrentConformance.java");
    assert_eq!(plain.status, 0, "{}", plain.err);
    for line in ["synscope record -o run.syn ConcurrentConformance.java", "synscope replay run.syn"]
    {
        let ours = bench.run(line);
        assert!(ours.status == 0 && ours.out.starts_with(&plain.out), "{}{}", ours.out, ours.err);
    }
}

#[test]
fn correct_programs_pass() {
    let Some(bench) = with_cases() else { return };
    let cases = "fair fair-write oldest downgrade several line latch barrier array priority \
                 hand-over pool polled";
    cases.split(' ').for_each(|case| passes(&search(&bench, case)));
}

#[test]
fn threads_that_await_one_latch_have_no_order_among_them() {
    let Some(bench) = with_cases() else { return };
    assert_eq!(search(&bench, "gate")["sequences"], 1);
}

#[test]
fn faults_are_found_and_replay() {
    let Some(bench) = with_cases() else { return };
    for (case, cause) in [
        ("unfair", "crash"),
        ("early-latch", "crash"),
        ("after-put", "data race"),
        ("racy-pool", "crash"),
        ("blocked-line", "deadlock in acquire"),
        ("upgrade", "deadlock in lock"),
    ] {
        fails_by(&bench, &search(&bench, case), cause);
    }
}

#[test]
fn a_deadlock_names_the_object_in_the_programs_words() {
    let Some(bench) = with_cases() else { return };
    for (case, words) in [
        ("late-latch", "waits for done to count down to 0"),
        ("short-barrier", "waits at meeting for the others"),
        ("starved", "which is empty"),
        ("untaken", "until a thread takes"),
        ("open-pool", "waits for a task from pool, which has not been shut down"),
        ("nested-task", "which no thread has started"),
    ] {
        let told = bench.run(&format!("synscope explore --jobs 1 -- ConcurrentCases.java {case}"));
        assert!(told.out.contains(words), "{}", told.out);
    }
}

#[test]
fn an_interruption_may_come_at_any_moment() {
    let file = ("InterruptedCases.java", include_str!("../java/InterruptedCases.java"));
    let Some(bench) = with(&[file]) else { return };
    for case in ["waits", "lock", "cancel", "stop"] {
        eprintln!("{case}");
        passes(&explore(&bench, &format!("-- InterruptedCases.java {case}")));
    }
}

fn with_timed_cases() -> Option<Bench> {
    with(&[("TimedCases.java", include_str!("../java/TimedCases.java"))])
}

#[test]
fn awaiting_termination_times_out_only_if_the_tasks_are_blocked_or_slow() {
    let Some(bench) = with_timed_cases() else { return };
    let search = |case: &str| explore(&bench, &format!("-- TimedCases.java {case}"));
    let quick = search("quick-tasks");
    passes(&quick);
    assert!(quick["assumes"].to_string().contains("awaitTermination"), "{quick}");
    passes(&search("blocked-tasks"));
    fails_by(&bench, &search("slow-tasks"), "crash");
    let random = "--strategy random --max-runs 20 -- TimedCases.java quick-tasks";
    assert_eq!(explore(&bench, random)["verdict"], "undecided");
}

#[test]
fn a_failure_after_a_time_out_says_so() {
    let Some(bench) = with_timed_cases() else { return };
    let told = bench.run("synscope explore --jobs 1 -- TimedCases.java timed-latch").out;
    assert!(told.contains("timed out at TimedCases.java:"), "{told}");
}

#[test]
fn a_join_that_can_be_interrupted_is_still_called_a_join() {
    let Some(bench) = with_timed_cases() else { return };
    let told = bench.run("synscope explore --jobs 1 -- TimedCases.java join").out;
    assert!(told.contains("deadlock in await at TimedCases.java:28\n"), "{told}");
    assert!(told.contains("main waits to join stuck, at TimedCases.java:31"), "{told}");

    // The objects behind that join get no lanes.
    let export = "synscope export synscope-failures/deadlock-1.syn --format svg -o run.svg";
    assert_eq!(bench.run(export).status, 0);
    let svg = std::fs::read_to_string(bench.path("run.svg")).unwrap();
    assert!(svg.contains(">await the end of stuck") && !svg.contains(">interruption of"), "{svg}");
}
