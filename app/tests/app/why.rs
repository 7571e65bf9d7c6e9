//! `synscope why`, and the sentence that `explore` adds to its report.

use serde_json::Value;

use crate::bench::{Bench, printing};

/// Searches for a failure, and returns the path of its trace.
fn failure_of(bench: &Bench, target: &str) -> String {
    let report = bench.run(&format!("synscope explore --json --jobs 1 {target}")).json();
    report["failures"][0]["trace"].as_str().unwrap_or_else(|| panic!("{report:#}")).to_owned()
}

fn why(bench: &Bench, trace: &str) -> Value {
    let ran = bench.run(&format!("synscope why --json '{trace}'"));
    assert_eq!(ran.status, 0, "{}", ran.err);
    ran.json()
}

#[test]
fn the_races_that_decide_are_exactly_those_whose_fork_completes() {
    for sample in ["dining -p n=3", "buffer-monitor -p guard=if", "counter -p threads=3"] {
        let bench = Bench::new();
        let trace = failure_of(&bench, &format!("--sample {sample}"));
        let found = why(&bench, &trace);
        let pair = |race: &Value| {
            (race["event"].as_u64().unwrap(), race["thread"].as_str().unwrap().to_owned())
        };
        let mut deciding: Vec<_> = found["races"].as_array().unwrap().iter().map(pair).collect();
        let failed = bench.read(&trace);
        let index = synscope_model::RaceIndex::of(&failed);
        let all = index.races(&failed).unwrap().changes().collect::<Vec<_>>().into_iter();
        let mut completing: Vec<_> = all
            .map(|change| {
                (change.loser.number() as u64, failed.names()[change.favours(&failed)].to_owned())
            })
            .filter(|(event, thread)| {
                let fork = format!(
                    "synscope fork '{trace}' --event {event} --thread {thread} -o fork.syn"
                );
                bench.run(&fork).status == 0
            })
            .collect();
        deciding.sort();
        completing.sort();
        assert_eq!(deciding, completing, "{sample}");
    }
}

#[test]
fn each_kind_of_race_has_its_sentence() {
    let bench = Bench::new();
    for (sample, phrase) in [
        (
            "buffer-monitor -p guard=if",
            "before the signalled consumer-2 got back in. In the other order the run completes.",
        ),
        ("counter", "thread-2 read 0 from x at event 4, before thread-1 wrote it."),
        ("lock-order", "spender locked savings at event 4, before saver did."),
        ("dining", "took a permit of chopstick-4 at event 10, before philosopher-3 did."),
    ] {
        let report =
            bench.run(&format!("synscope explore --json --jobs 1 --sample {sample}")).json();
        let failure = &report["failures"][0];
        assert!(failure["why"].as_str().unwrap().contains(phrase), "{failure:#}");
        assert_eq!(failure["races"][0]["outcome"], "completed");
    }
}

#[test]
fn a_rival_that_is_some_steps_away_is_found() {
    let bench = Bench::new();
    let found = why(&bench, &failure_of(&bench, &format!("-- '{}' early-read", printing())));
    let sentence = found["summary"].as_str().unwrap();
    assert!(
        sentence.starts_with("a read false from ready") && sentence.contains("before b wrote it"),
        "{found:#}"
    );
}

#[test]
fn a_failure_in_every_order_has_no_deciding_race() {
    let bench = Bench::new();
    let found = why(&bench, &failure_of(&bench, &format!("-- '{}' always", printing())));
    assert!(
        found["summary"].as_str().unwrap().contains("stays when any one race goes"),
        "{found:#}"
    );
    assert!(found["races"] == serde_json::json!([]) && found["bounded_by"].is_null());
}

#[test]
fn only_a_failure_that_the_agreed_program_repeats_is_explained() {
    let bench = Bench::new();
    bench.recording("dining-completed.syn");
    assert!(
        bench.run("synscope why dining-completed.syn").out.contains("did not end in a failure")
    );
    let trace = failure_of(&bench, "--sample lock-order");
    assert_eq!(
        bench.run(&format!("synscope why '{trace}' --sample lock-order -p fix=ordered")).status,
        3
    );

    let trace = bench.path(&failure_of(&bench, &format!("-- '{}' always", printing())));
    Bench::new()
        .run(&format!("synscope why '{}'", trace.display()))
        .refused_with("Nothing was started");
}

#[test]
#[cfg_attr(not(all(target_os = "linux", target_env = "gnu")), ignore = "C needs Linux")]
fn the_report_of_a_lost_update_says_each_thing_once() {
    let out = Bench::new().run("synscope explore --sample c-lost-update").out;
    let at = |phrase: &str| {
        assert_eq!(out.matches(phrase).count(), 1, "{phrase}: {out}");
        out.find(phrase)
    };
    let order = [
        "Data race on balance",
        "failed in main, at lost_update.c:",
        "Why: deposit#2 read 0",
        "Step through it",
    ];
    assert!(order.map(at).is_sorted(), "{out}");
}
