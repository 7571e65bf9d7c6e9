//! `synscope explore`.

use std::{fs, process::Stdio};

use serde_json::{Value, json};

use crate::bench::{Bench, Ran, repeats, wait_until};
use crate::system;

fn explore(bench: &Bench, options: &str) -> Value {
    bench.run(&format!("synscope explore --json {options}")).json()
}

/// The counts that Carver and Tai publish, with the deadlocks among them.
const COUNTS: &[(&str, u64, u64)] = &[
    ("dining", 31, 1),
    ("dining -p n=10", 1023, 1),
    ("dining -p fix=odd", 30, 0),
    ("dining-states", 720, 0),
    ("dining-states -p n=5", 22_300, 0),
    ("buffer -p producers=1 -p consumers=1", 1, 0),
    ("buffer", 132, 0),
    ("buffer -p producers=3 -p consumers=3", 9252, 0),
    ("readers-writers", 608, 0),
    ("readers-writers -p writers=3", 12_816, 0),
    ("readers-writers -p readers=3", 21_744, 0),
    ("buffer-monitor -p producers=3 -p consumers=3 -p discipline=su", 720, 0),
    ("buffer-monitor -p producers=3 -p consumers=3 -p signal=all", 12_096, 0),
    ("buffer-monitor -p producers=3 -p consumers=3", 5076, 0),
    ("readers-writers-monitor -p readers=3 -p discipline=su", 13_320, 0),
    ("readers-writers-monitor -p readers=3", 61_716, 0),
    ("dining-monitor", 30, 0),
    ("dining-monitor -p n=4", 624, 0),
    ("dining-monitor -p n=5", 19_330, 0),
    ("distributed-mutex", 4032, 0),
];

#[track_caller]
fn assert_counts(report: &Value, sample: &str, sequences: u64, deadlocks: u64) {
    let found =
        ["sequences", "runs", "deadlocks", "panics", "exhausted"].map(|field| &report[field]);
    assert_eq!(json!(found), json!([sequences, sequences, deadlocks, 0, true]), "{sample}");
}

#[test]
fn every_published_count_is_met_with_one_run_a_sequence_at_any_number_of_jobs() {
    let bench = Bench::new();
    for &(sample, sequences, deadlocks) in COUNTS {
        for jobs in if sequences < repeats(1000, 10_000) { &[1, 2, 5][..] } else { &[3] } {
            assert_counts(
                &explore(&bench, &format!("--all --jobs {jobs} --sample {sample}")),
                sample,
                sequences,
                deadlocks,
            );
        }
    }
}

#[test]
fn a_process_for_each_run_gives_the_same_counts() {
    let bench = Bench::new();
    for &(sample, sequences, deadlocks) in COUNTS.iter().filter(|count| count.1 < 200) {
        assert_counts(
            &explore(&bench, &format!("--all --processes --sample {sample}")),
            sample,
            sequences,
            deadlocks,
        );
    }
    for sample in [
        "counter -p threads=3",
        "buffer-monitor -p guard=if",
        "nested-monitor",
        "barber -p customers=2",
        "barrier -p workers=2",
    ] {
        let [one, other] = ["", "--processes"]
            .map(|host| explore(&bench, &format!("--all {host} --sample {sample}")));
        assert_eq!(
            (&one["summary"], &one["failures"][0]["cause"]),
            (&other["summary"], &other["failures"][0]["cause"])
        );
    }
}

#[test]
fn symmetry_takes_720_sequences_down_to_20_on_either_host() {
    let (bench, sample) =
        (Bench::new(), "buffer-monitor -p producers=3 -p consumers=3 -p discipline=su");
    for host in ["", "--processes"] {
        assert_counts(
            &explore(&bench, &format!("--all --symmetry {host} --sample {sample}")),
            sample,
            20,
            0,
        );
    }
    assert_eq!(
        explore(&bench, "--all --symmetry --sample counter -p threads=3")["failures"][0]["outcome"],
        "panic"
    );
}

#[test]
fn an_if_guard_fails_under_sc_and_never_under_su() {
    let bench = Bench::new();
    let under = |discipline: &str| {
        bench.run(&format!("synscope explore --all --sample buffer-monitor -p producers=3 -p consumers=3 -p slots=1 -p guard=if -p discipline={discipline}"))
    };
    let (sc, su) = (under("sc"), under("su"));
    assert!(
        sc.status == 1
            && sc.out.contains("withdrew from an empty buffer")
            && sc.out.contains("deposited into a full buffer"),
        "{}",
        sc.out
    );
    assert_eq!(
        fs::read_dir(bench.path("synscope-failures")).unwrap().count(),
        2,
        "one trace for each cause"
    );
    assert!(
        su.status == 0 && su.out.contains("There is no failure: every sequence was run"),
        "{}",
        su.out
    );
}

#[test]
fn a_failure_is_cut_to_what_it_needs_has_few_switches_and_replays() {
    let bench = Bench::new();
    let report = explore(
        &bench,
        "--all --out found --sample buffer-monitor -p producers=3 -p consumers=3 -p slots=3 -p guard=if",
    );
    let path = report["failures"][0]["trace"].as_str().unwrap();
    let trace = bench.read(path);
    let switches =
        trace.events().windows(2).filter(|pair| pair[0].thread != pair[1].thread).count();
    let entries =
        bench.run(&format!("synscope show --json '{path}'")).json()["sequences"]["buffer"]
            .as_array()
            .unwrap()
            .len();
    assert!(
        switches == entries && trace.events().iter().all(|event| event.op.kind().name() != "join"),
        "{switches} switches"
    );
    let past = synscope_model::Past::of(&trace, trace.ids().next_back().unwrap());
    assert!(trace.ids().all(|event| past.contains(&trace, event)), "the panic needs every event");
    let replayed = bench.run(&format!("synscope replay --json '{path}'"));
    assert_eq!((replayed.status, &replayed.json()["outcome"]), (1, &json!("panic")));
}

#[test]
fn none_found_is_never_reported_as_there_is_none() {
    let bench = Bench::new();
    let large = "--sample buffer-monitor -p producers=6 -p consumers=6";
    // The limit includes starting the program, which is slow under Wine.
    let seconds = if cfg!(windows) { 5.0 } else { 0.2 };
    for (options, runs, why) in [
        (format!("--max-runs 777 {large}"), Some(777), "limit on runs"),
        (format!("--max-seconds {seconds} {large}"), None, "limit on time"),
        (
            "--strategy random --max-runs 300 --sample dining -p n=2 -p fix=odd".to_owned(),
            Some(300),
            "cannot cover them all",
        ),
        (format!("--strategy pct --max-runs 300 {large}"), Some(300), "cannot cover them all"),
    ] {
        let report = explore(&bench, &options);
        assert!(
            report["exhausted"] == false && runs.is_none_or(|runs| report["runs"] == runs),
            "{report}"
        );
        assert!(report["summary"].as_str().is_some_and(|summary| summary.contains("but another may") && summary.contains(why)), "{report}");
    }
    let first = explore(&bench, "--sample counter -p threads=4 -p times=3");
    assert!(
        first["exhausted"] == false
            && first["panics"].as_u64() > Some(0)
            && first["runs"].as_u64() < Some(10_000),
        "{first}"
    );
    assert_eq!(explore(&bench, "--all --max-runs 31 --sample dining")["exhausted"], true);
}

#[test]
fn a_random_search_counts_distinct_sequences_and_follows_its_seed() {
    let bench = Bench::new();
    let report =
        explore(&bench, "--all --strategy random --seed 1 --max-runs 3000 --sample dining -p n=3");
    assert_eq!(
        json!([report["sequences"], report["runs"], report["deadlocks"]]),
        json!([7, 3000, 1])
    );
    let with_jobs = |jobs: usize| {
        explore(
            &bench,
            &format!(
                "--strategy random --seed 9 --max-runs 500 --jobs {jobs} --sample readers-writers"
            ),
        )["sequences"]
            .clone()
    };
    assert_eq!(with_jobs(1), with_jobs(3));
}

#[test]
fn a_program_with_statics_or_thread_locals_gets_a_process_for_each_run() {
    let bench = Bench::new();
    for (program, sequences, panics) in
        [("static-counter", 6, 0), ("thread-local", 2, 0), ("static-variable", 4, 2)]
    {
        let report = explore(&bench, &format!("--all -- testbed {program}"));
        let found =
            json!([report["host"], report["sequences"], report["panics"], report["exhausted"]]);
        assert_eq!(found, json!(["processes", sequences, panics, true]), "{program}");
    }
    assert_eq!(explore(&bench, "--all -- testbed two-slots su")["host"], "coroutines");
    bench
        .run("synscope explore -- testbed changing counter-file")
        .refused_with("does not repeat itself");
    bench.run("synscope explore -- synscope --version").refused_with("never connected");
}

#[test]
fn a_crash_and_a_run_that_never_ends_are_failures_with_traces() {
    let bench = Bench::new();
    for (options, outcome) in
        [("-- testbed abort-if-second", "crash"), ("--max-steps 500 -- testbed forever", "limit")]
    {
        let ran = bench.run(&format!("synscope explore --json {options}"));
        let failure = &ran.json()["failures"][0];
        assert_eq!((ran.status, &failure["outcome"]), (1, &json!(outcome)), "{}", ran.out);
        assert_eq!(
            bench.run(&format!("synscope replay --json {}", failure["trace"])).json()["outcome"],
            outcome
        );
    }
}

#[test]
fn ctrl_c_keeps_what_was_found() {
    let bench = Bench::new();
    let mut command =
        bench.command("synscope explore --json --all --jobs 1 -- testbed large progress");
    let debugger =
        system::spawn_interruptible(command.stdout(Stdio::piped()).stderr(Stdio::piped()));
    // No slice of work is as long as this, so at least one has been reported.
    wait_until("the search is well under way", || bench.path("progress").exists());
    system::interrupt(debugger.id());
    let ran = Ran::of(debugger.wait_with_output().unwrap());
    let report = ran.json();
    assert!(
        ran.status == 1
            && report["exhausted"] == false
            && report["summary"].as_str().unwrap().contains("cancelled"),
        "{report}"
    );
    assert!(bench.path(report["failures"][0]["trace"].as_str().unwrap()).exists());
}
