//! `synscope mutate`.

use std::fs;

use serde_json::Value;

use crate::{bench::Bench, java};

fn with_tests(bench: Bench, files: &[(&str, &str)]) -> Bench {
    for (name, text) in files {
        let path = bench.path("tests").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    bench
}

/// A folder whose only test is the program's usual run.
fn with_one_run(bench: Bench) -> Bench {
    with_tests(bench, &[("any.txt", "()")])
}

/// No search is stopped by the clock.
fn mutate(bench: &Bench, words: &str) -> Value {
    let ran = bench.run(&format!("synscope mutate --json --max-seconds 1000 tests {words}"));
    assert_eq!(ran.status, 0, "{}{}", ran.out, ran.err);
    ran.json()
}

fn mutants(report: &Value) -> impl Iterator<Item = &Value> {
    report["mutants"].as_array().unwrap().iter()
}

#[track_caller]
fn assert_statuses(report: &Value, expected: &[(&str, &str)]) {
    let text = |value: &'_ Value| value.as_str().unwrap().to_owned();
    let found: Vec<_> =
        mutants(report).map(|it| (text(&it["change"]), text(&it["status"]))).collect();
    let found: Vec<_> = found.iter().map(|(change, status)| (&**change, &**status)).collect();
    assert_eq!(found, expected, "{report:#}");
}

/// Moves the offered files into the folder. Each must be what its name says, and kill its mutant.
#[track_caller]
fn assert_offers_kill(bench: &Bench, before: &Value, target: &str) -> Value {
    assert_ne!(before["survived"], 0);
    fs::rename(bench.path("synscope-sequences"), bench.path("tests/offered")).unwrap();
    let after = mutate(bench, target);
    for (before, after) in mutants(before).zip(mutants(&after)) {
        // An offer that lists a harmless call kills that call's mutant too.
        let is_harmless = [before, after].iter().all(|it| it["status"] == "equivalent");
        assert!(is_harmless || after["status"] == "killed", "{after}");
        assert_eq!(before["offer"].is_string(), before["status"] == "survived");
    }
    assert_eq!(after["score"], 1.0);
    after
}

#[test]
fn a_monitors_mutants_are_killed_equivalent_or_offered_a_sequence() {
    let bench = with_tests(
        Bench::new(),
        &[
            ("infeasible/empty.txt", "(consumer-1, withdraw)"),
            ("early.txt", "buffer: (consumer-1, producer-1, consumer-1)"),
            ("README.md", "These are the buffer's tests."),
        ],
    );
    let target = "--sample buffer-monitor";
    let report = mutate(&bench, target);
    // Two producers never fill two slots and then wait, so the signal on notFull is never needed.
    assert_statuses(
        &report,
        &[
            ("drop the signal on notEmpty", "killed"),
            ("replace signal on notEmpty with signal-all", "survived"),
            ("drop the signal on notFull", "equivalent"),
            ("replace signal on notFull with signal-all", "equivalent"),
            ("run buffer under SU, not SC", "killed"),
            ("run buffer under USC, not SC", "killed"),
        ],
    );
    assert_eq!(report["score"], 0.75);
    let first = &report["mutants"][0];
    assert_eq!(first["killed_by"], "early.txt");
    let line: usize = first["place"]
        .as_str()
        .unwrap()
        .strip_prefix("buffer_monitor.rs:")
        .unwrap()
        .parse()
        .unwrap();
    let source = synscope_samples::Sample::named("buffer-monitor").unwrap().source.text;
    assert!(source.lines().nth(line - 1).unwrap().contains("signal(&b.not_empty)"));

    let low =
        bench.run(&format!("synscope mutate tests --min-score 76 --max-seconds 1000 {target}"));
    assert!(low.status == 1 && low.out.contains("Score: 75%"), "{}", low.out);
    assert_eq!(
        fs::read_dir(bench.path("synscope-sequences")).unwrap().count(),
        1,
        "an offer is written once"
    );
    assert_offers_kill(&bench, &report, &format!("--min-score 100 {target}"));

    // With one slot a producer does wait.
    let tight = mutate(&bench_with_one_run(), &format!("{target} -p slots=1"));
    assert_eq!(tight["mutants"][2]["change"], "drop the signal on notFull");
    assert_ne!(tight["mutants"][2]["status"], "equivalent");
}

fn bench_with_one_run() -> Bench {
    with_one_run(Bench::new())
}

#[test]
fn an_infeasible_sequence_kills_a_mutant_that_allows_too_much() {
    let three = "(P, producer-1, empty, NA) (P, producer-2, empty, NA) (P, producer-3, empty, NA)";
    let bench = with_tests(Bench::new(), &[("overfull.txt", three)]);
    let report = mutate(&bench, "--max-runs 200 --sample buffer -p producers=3 -p consumers=3");
    let killed: Vec<_> = mutants(&report).filter(|it| it["killed_by"] == "overfull.txt").collect();
    assert_eq!((killed.len(), &killed[0]["change"]), (1, &"start empty at 3, not 2".into()));
    assert_eq!(report["sequences"][0]["feasible"], false);
}

#[test]
fn every_offer_kills_its_mutant() {
    for sample in [
        "buffer",
        "readers-writers -p readers=1",
        "buffer-monitor -p discipline=se -p slots=1",
        "semaphore-monitor -p discipline=su -p pairs=1",
        "worker-pool -p fix=lock",
    ] {
        let (bench, target) = (bench_with_one_run(), format!("--sample {sample}"));
        assert_offers_kill(&bench, &mutate(&bench, &target), &target);
    }
}

#[test]
fn a_search_that_is_cut_short_proves_no_equivalence() {
    let bench = bench_with_one_run();
    let report = mutate(&bench, "--max-runs 5 --sample buffer-monitor");
    assert_eq!(report["equivalent"], 0);
    let unneeded =
        mutants(&report).find(|it| it["change"] == "drop the signal on notFull").unwrap();
    assert_eq!(unneeded["status"], "undecided");
    assert!(unneeded["reason"].as_str().unwrap().contains("limit on runs"), "{unneeded}");
}

#[test]
fn a_lock_of_a_rust_program_may_guard_what_is_not_seen_and_is_never_equivalent() {
    let (bench, target) = (bench_with_one_run(), "--sample lock-order -p fix=ordered");
    let report = mutate(&bench, target);
    assert!(
        mutants(&report).all(|it| it["operator"] == "drop-lock" && it["status"] == "survived"),
        "{report:#}"
    );
    assert_offers_kill(&bench, &report, target);
}

#[test]
fn a_trace_is_a_test_too() {
    let bench = Bench::new();
    fs::create_dir(bench.path("tests")).unwrap();
    fs::rename(bench.recording("dining-completed.syn"), bench.path("tests/meal.syn")).unwrap();
    let report = mutate(&bench, "--sample dining");
    assert!(mutants(&report).all(|it| it["killed_by"] == "meal.syn"), "{report:#}");
    assert!(report["remarks"][0].as_str().unwrap().contains("The program itself can fail"));
}

#[test]
fn an_unchanged_rust_source_is_mutated_but_keeps_the_locks_that_hold_its_data() {
    let bench = with_one_run(Bench::for_rust());
    fs::write(bench.path("latch.rs"), include_str!("../programs/mutable/latch.rs")).unwrap();
    let report = mutate(&bench, "latch.rs");
    assert_statuses(
        &report,
        &[
            ("drop the notify-all on opened", "survived"),
            ("replace notify-all on opened with notify", "survived"),
        ],
    );
    assert_offers_kill(&bench, &report, "latch.rs");
}

#[test]
fn a_java_program_is_mutated() {
    let Some(bench) = java::with(&[("Shop.java", include_str!("../programs/mutable/Shop.java"))])
    else {
        return;
    };
    let bench = with_one_run(bench);
    let report = mutate(&bench, "Shop.java");
    assert_statuses(
        &report,
        &[
            ("drop the lock on shelf", "killed"),
            ("drop the lock on till", "equivalent"),
            ("drop the release on paid", "killed"),
            ("drop the lock on shelf", "survived"),
            ("drop the signal on shelf", "survived"),
            ("replace signal on shelf with signalAll", "equivalent"),
            ("start paid at 1, not 0", "survived"),
        ],
    );
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod in_c {
    use super::*;

    const GATE: &str = include_str!("../programs/mutable/gate.c");

    /// The source with the change made by hand. A lock's line and its unlock's end in one comment.
    fn edited(mutant: &Value) -> String {
        let number: usize =
            mutant["place"].as_str().unwrap().strip_prefix("gate.c:").unwrap().parse().unwrap();
        let mut lines: Vec<_> = GATE.lines().map(str::to_owned).collect();
        let line = lines[number - 1].clone();
        lines[number - 1] = match mutant["operator"].as_str().unwrap() {
            "to-signal" => line.replace("broadcast", "signal"),
            "to-signal-all" => line.replace("signal", "broadcast"),
            "first-value" => line.replace("0, 0", "0, 1"),
            _ => String::new(),
        };
        if let Some(comment) = line.find("/*") {
            lines
                .iter_mut()
                .filter(|other| other.ends_with(&line[comment..]))
                .for_each(String::clear);
        }
        // The wait needs the lock that was dropped.
        if line.ends_with("/* enter */") {
            lines[number] =
                "if (!is_open) { pthread_mutex_lock(&gate); do pthread_cond_wait(&opened, &gate); \
                             while (!is_open); pthread_mutex_unlock(&gate); }"
                    .to_owned();
        }
        lines.join("\n")
    }

    #[test]
    fn a_mutant_does_what_the_edited_source_does() {
        let bench = with_one_run(Bench::new());
        fs::write(bench.path("gate.c"), GATE).unwrap();
        let report = mutate(&bench, "gate.c");
        assert_statuses(
            &report,
            &[
                ("drop the lock on gate", "killed"),
                ("drop the lock on tally", "killed"),
                ("drop the sem_post on done", "killed"),
                ("start done at 1, not 0", "survived"),
                ("drop the lock on gate", "killed"),
                ("drop the broadcast on opened", "survived"),
                ("replace broadcast on opened with signal", "survived"),
                ("drop the signal on unheard", "equivalent"),
                ("replace signal on unheard with broadcast", "equivalent"),
                ("drop the lock on tally", "equivalent"),
            ],
        );
        let after = assert_offers_kill(&bench, &report, "gate.c");

        let answer = |sequence: &str, source: &str| {
            let run = bench.run(&format!("synscope check --json tests/{sequence} {source}")).json();
            let has_race = run["remarks"].to_string().contains("data race");
            (run["feasible"].as_bool().unwrap()).then(|| (run["outcome"].clone(), has_race))
        };
        for mutant in mutants(&after) {
            fs::write(bench.path("edited.c"), edited(mutant)).unwrap();
            match mutant["killed_by"].as_str() {
                Some(test) => {
                    assert_ne!(answer(test, "edited.c"), answer(test, "gate.c"), "{mutant}")
                }
                None => assert_eq!(bench.run("synscope explore --require-pass edited.c").status, 0),
            }
        }
    }

    #[test]
    fn a_lock_that_only_keeps_output_together_is_not_equivalent() {
        let bench = with_one_run(Bench::new());
        let source = r#"#include <pthread.h>
            #include <stdio.h>
            pthread_mutex_t screen = PTHREAD_MUTEX_INITIALIZER;
            void *greet(void *name) {
                pthread_mutex_lock(&screen);
                puts("hello");
                puts(name);
                pthread_mutex_unlock(&screen);
                return NULL;
            }
            int main(void) {
                pthread_t other;
                pthread_create(&other, NULL, greet, "ann");
                greet("bob");
                return pthread_join(other, NULL);
            }"#;
        fs::write(bench.path("greet.c"), source).unwrap();
        assert_statuses(&mutate(&bench, "greet.c"), &[("drop the lock on screen", "survived")]);
    }

    /// Such a program would run with no mutation, and every mutant would seem to be equivalent.
    #[test]
    fn a_program_from_the_first_release_is_not_taken_for_a_mutant() {
        use synscope_app::{
            environment::Environment,
            process::{RunError, batch::Runner},
            target,
        };
        use synscope_model::{
            Place,
            mutation::{Mutation, Operator},
            search::Script,
        };

        let bench = Bench::new();
        let greeting = r#"echo '{"hello":{"version":1,"pid":1}}' >&${SYNSCOPE_LINK%%:*}"#;
        fs::write(bench.path("old"), format!("#!/usr/bin/env bash\n{greeting}\n")).unwrap();
        assert_eq!(bench.run("install old program").status, 0);
        let target =
            target::command_in(&["./program".to_owned()], bench.path("").to_str().unwrap())
                .unwrap();
        let mutation = Mutation {
            operator: Operator::DropV,
            place: Place { file: "main.rs".into(), line: 1 },
        };
        let environment = &Environment { mutation: Some(mutation), ..bench.environment() };
        let run = bench.with_runner(&target, |runner| {
            Runner { environment, ..*runner }.script(Script::exactly(Vec::new(), 9))
        });
        assert!(matches!(run, Err(RunError::CannotMutate)), "{:?}", run.err());
    }

    #[test]
    fn a_binary_whose_memory_is_not_seen_has_no_equivalent_mutant() {
        let bench = with_one_run(Bench::new());
        bench.compile("app/tests/programs/mutable/gate.c", "-g");
        let report = mutate(&bench, "./gate");
        assert!(report["equivalent"] == 0 && report["undecided"] != 0, "{report:#}");

        bench.compile("app/tests/programs/mutable/gate.c", "-s");
        bench.run("synscope mutate tests ./gate").refused_with("no debug information");
    }
}

#[test]
fn a_program_that_fails_its_own_tests_gets_no_score() {
    let bench = with_tests(Bench::new(), &[("feasible/empty.txt", "(consumer-1, withdraw)")]);
    let ran = bench.run("synscope mutate tests --sample buffer-monitor");
    assert!(
        ran.status == 1 && ran.out.contains("feasible/empty.txt is not what its name says"),
        "{}",
        ran.out
    );
    assert!(
        bench.run("synscope mutate --json tests --sample buffer-monitor").json()["score"].is_null()
    );
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let bench = bench_with_one_run();
    fs::create_dir(bench.path("bare")).unwrap();
    for (words, cause) in [
        ("missing --sample buffer", "cannot read the folder missing"),
        ("bare --sample buffer", "holds no sequence"),
        ("tests/any.txt --sample buffer", "is a file"),
        ("tests", "name a program"),
        ("tests --sample counter", "nothing to mutate"),
        ("tests --sample buffer --out tests/any.txt", "must be a folder"),
        ("tests --sample buffer --max-seconds 0", "above 0"),
        ("tests --sample buffer --max-seconds NaN", "a number of seconds"),
        ("tests --sample buffer --min-score 101", "101"),
        ("tests -- ./nothing", "cannot start"),
    ] {
        bench.run(&format!("synscope mutate {words}")).refused_with(cause);
    }
    for (text, cause) in
        [("producer-9", "no thread `producer-9`"), ("a\0b", "not a text file"), ("", "empty")]
    {
        fs::write(bench.path("tests/bad.txt"), text).unwrap();
        let ran = bench.run("synscope mutate tests --sample buffer");
        ran.refused_with(cause);
        ran.refused_with("bad.txt");
    }
}
