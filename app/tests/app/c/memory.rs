//! Data races, atomics and freed memory, in C that Synscope has built.

use serde_json::Value;

use crate::{
    bench::{Bench, repeats},
    c::building::{compilers, in_repository},
};

const SOURCE: &str = "app/tests/programs/c/memory.c";

#[derive(Clone, Copy, Debug)]
enum Answer {
    Passed,
    Undecided,
    /// The run fails with this in its cause, and there is no data race.
    Fails(&'static str),
    /// There is a data race on this variable, and it does no harm.
    Race(&'static str),
    /// There is a data race on this variable, and a run fails with this in its cause.
    Harm(&'static str, &'static str),
}

use Answer::*;

const CASES: &[(&str, Answer)] = &[
    ("lost-update", Harm("balance", "assertion")),
    ("harmless-race", Race("balance")),
    ("locked", Passed),
    ("half-locked", Race("balance")),
    ("hidden", Race("data")),
    ("long-loop", Harm("total", "assertion")),
    ("halves", Passed),
    ("alternate", Passed),
    ("whole-array", Race("numbers")),
    ("columns", Race("numbers[999]")),
    ("stack", Harm("", "assertion")),
    ("heap", Harm("", "assertion")),
    ("use-after-free", Harm("", "of what was freed")),
    ("double-free", Fails("a second free")),
    ("string", Harm("text", "assertion")),
    ("own-blocks", Passed),
    ("reused-stack", Passed),
    ("peterson", Race("")),
    ("flags", Harm("wants", "livelock")),
    ("publish", Passed),
    ("fence", Passed),
    ("relaxed", Race("data")),
    ("bounded-loop", Fails("assertion")),
    ("counting-loop", Undecided),
    ("never-set", Fails("livelock")),
    ("swap", Passed),
    ("two-steps", Fails("assertion")),
    ("spin-lock", Passed),
    ("mixed", Race("plain_lock")),
    ("back-off", Passed),
];

fn explore(bench: &Bench, compiler: &str, flags: &str, case: &str) -> Value {
    let source = in_repository(SOURCE);
    bench
        .run(&format!("env CC={compiler} synscope explore --json {flags} -- {source} {case}"))
        .json()
}

/// Checks that a failure's trace replays, and returns the variables that race in it.
fn replay(bench: &Bench, compiler: &str, failure: &Value) -> Vec<String> {
    let ran = bench.run(&format!("env CC={compiler} synscope replay --json {}", failure["trace"]));
    let report = ran.json();
    assert_eq!(report["events"], failure["events"], "{report}");
    assert_ne!(report["outcome"], "diverged", "{report}");
    let races =
        report["warnings"].as_array().unwrap().iter().filter(|it| it["kind"] == "data-race");
    races.map(|race| race["events"][0]["object"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn each_case_gets_its_answer_and_each_failure_replays() {
    let bench = Bench::new();
    for ((compiler, _), step) in compilers().zip([1, repeats(5, 1)]) {
        for &(case, answer) in CASES.iter().step_by(step) {
            let found = explore(&bench, compiler, "", case);
            let (verdict, variable, harm) = match answer {
                Passed => ("passed", None, None),
                Undecided => ("undecided", None, None),
                Fails(cause) => ("failed", None, Some(cause)),
                Race(variable) => ("failed", Some(variable), None),
                Harm(variable, cause) => ("failed", Some(variable), Some(cause)),
            };
            let context = format!("{case} under {compiler}: {found}");
            assert_eq!(found["verdict"], verdict, "{context}");
            let failures = found["failures"].as_array().unwrap();
            let (races, harms): (Vec<_>, Vec<_>) =
                failures.iter().partition(|failure| failure["outcome"] == "data-race");
            assert_eq!(
                (races.is_empty(), harms.is_empty()),
                (variable.is_none(), harm.is_none()),
                "{context}"
            );
            if let Some((failure, cause)) = harms.first().zip(harm) {
                assert!(failure["cause"].as_str().unwrap().contains(cause), "{context}");
                assert!(failure["events"].as_u64().unwrap() < 100, "{context}");
                replay(&bench, compiler, failure);
            }
            if let Some((failure, variable)) = races.first().zip(variable) {
                let racing = replay(&bench, compiler, failure);
                assert!(
                    racing.iter().any(|name| name.starts_with(variable)),
                    "{racing:?} in {context}"
                );
            }
        }
    }
}

#[test]
fn an_allowed_race_is_a_warning_and_its_accesses_are_still_reordered() {
    let bench = Bench::new();
    let found = explore(&bench, "cc", "--allow-races", "harmless-race");
    assert_eq!(found["verdict"], "passed", "{found}");
    assert_eq!([&found["sequences"], &found["data_races"]], [4, 4], "{found}");
    assert!(found["assumes"].to_string().contains("Racing accesses"), "{found}");
    assert_eq!(explore(&bench, "cc", "--allow-races", "lost-update")["crashes"], 1);
    assert_eq!(explore(&bench, "cc", "--allow-races", "peterson")["verdict"], "passed");
}

#[test]
fn a_program_with_no_race_has_no_event_on_a_variable() {
    let bench = Bench::new();
    for (file, verdict, sequences) in [("philosophers", "failed", 31), ("buffer", "passed", 132)] {
        let source = in_repository(&format!("samples/c/{file}.c"));
        let found = bench.run(&format!("synscope explore --json --all {source}")).json();
        assert_eq!((&found["verdict"], &found["sequences"]), (&verdict.into(), &sequences.into()));
        bench.run(&format!("synscope record -o run.syn {source}"));
        let trace = std::fs::read_to_string(bench.path("run.syn")).unwrap();
        assert!(trace.contains(r#""op":"spawn""#) && !trace.contains(r#""kind":"variable""#));
    }
}

#[test]
fn the_trace_of_a_lost_update_has_the_values_and_replays_under_another_compiler() {
    let bench = Bench::new();
    let failure = &explore(&bench, "cc", "", "lost-update")["failures"][0];
    let trace = std::fs::read_to_string(bench.path(failure["trace"].as_str().unwrap())).unwrap();
    let writes: Vec<_> = trace.lines().filter(|line| line.contains(r#""op":"write""#)).collect();
    assert_eq!(writes.len(), 2, "{trace}");
    assert!(writes[0].contains(r#""value":"1""#) && !trace.contains(r#""value":"2""#), "{trace}");
    for (compiler, _) in compilers() {
        assert_eq!(replay(&bench, compiler, failure)[0], "balance");
    }
}

#[test]
fn a_library_that_synscope_has_not_built_is_a_blind_spot() {
    let bench = Bench::new();
    std::fs::write(bench.path("add.c"), "void add(int *to) { ++*to; }").unwrap();
    std::fs::write(bench.path("main.c"), "void add(int *); int n; int main(void) { add(&n); }")
        .unwrap();
    for (compiler, verdict) in [("cc", "undecided"), ("synscope cc", "passed")] {
        assert_eq!(bench.run(&format!("{compiler} -shared -fPIC add.c -o libadd.so")).status, 0);
        assert_eq!(bench.run("synscope cc main.c -L. -ladd -Wl,-rpath,. -o program").status, 0);
        let found = bench.run("synscope explore --json ./program").json();
        assert_eq!(found["verdict"], verdict, "{found}");
        assert_eq!(found["blind_spots"].to_string().contains("libadd.so"), verdict == "undecided");
    }
}
