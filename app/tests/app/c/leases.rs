//! Long loops, whose calls are made under leases and not as requests.

use std::fs;

use synscope_model::{Death, Outcome};

use crate::bench::{Bench, Ran, wait_until};

const SOURCE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/c/loops.c");
/// As in the source.
const ROUNDS: usize = 3000;

fn loops() -> Bench {
    let bench = Bench::new();
    bench.compile("app/tests/programs/c/loops.c", "-g");
    bench
}

/// Runs a command until some of its calls are made under a lease. On a busy machine, all the leases
/// of one run may end before their thread gets a processor.
fn with_leases(bench: &Bench, line: &str) -> Ran {
    let mut ran = None;
    wait_until(&format!("`{line}` uses a lease"), || {
        let mut command = bench.command(&format!("synscope {line}"));
        command.env("SYNSCOPE_LOG", "synscope_bridge::leasing=trace");
        let log = &ran.insert(Ran::of(command.output().unwrap())).err;
        log.lines().any(|line| line.contains("a lease ended") && !line.ends_with("uses=0"))
    });
    ran.unwrap()
}

fn digest(ran: &Ran) -> &str {
    ran.err.lines().find(|line| line.starts_with("digest")).unwrap()
}

#[test]
fn every_call_is_an_event_and_the_trace_replays_to_the_same_result() {
    let bench = loops();
    for program in ["./loops".to_owned(), format!("'{SOURCE}'")] {
        for (name, calls) in [("count", 2), ("bank", 3), ("share", 2), ("pass", 2)] {
            let recorded =
                with_leases(&bench, &format!("record --json -o run.syn -- {program} {name}"));
            let (report, trace) = (recorded.json(), bench.read("run.syn"));
            assert!(recorded.status == 0 && report["serial"] == false, "{name}: {report}");
            // Main has two spawns, two joins and its quit.
            assert_eq!(trace.len(), 2 * ROUNDS * calls + 5, "{name}");
            let replayed = bench.run("synscope replay --json run.syn -o again.syn");
            assert_eq!((replayed.status, digest(&replayed)), (0, digest(&recorded)), "{name}");
            assert_eq!(bench.read("again.syn").len(), trace.len());
        }
    }
    // `inspect` steps through the trace, and so makes a request of every call.
    let recorded = with_leases(&bench, "record --json -o run.syn -- ./loops count");
    let stepped = bench.run(&format!("synscope inspect --json run.syn --at {}", 4 * ROUNDS + 4));
    assert_eq!(
        format!("digest {}", stepped.json()["globals"]["digest"].as_str().unwrap()),
        digest(&recorded)
    );
}

#[test]
fn a_deadlock_after_a_long_loop_is_reported_exactly() {
    let bench = loops();
    let recorded = with_leases(&bench, "record --json -o run.syn -- ./loops deadlock").json();
    assert!(
        recorded["outcome"] == "deadlock" && recorded["blocked"].as_array().unwrap().len() == 3
    );
    let replayed = bench.run("synscope replay --json run.syn").json();
    assert_eq!(
        (&replayed["blocked"], &replayed["events"]),
        (&recorded["blocked"], &recorded["events"])
    );
}

#[test]
fn a_program_that_dies_within_a_loop_loses_no_event() {
    let bench = loops();
    for (ending, signal) in [("fault", libc::SIGSEGV), ("kill", libc::SIGKILL)] {
        with_leases(&bench, &format!("record -o run.syn -- ./loops {ending}"));
        let trace = bench.read("run.syn");
        assert_eq!(
            (trace.len(), trace.outcome()),
            (2 * ROUNDS, &Outcome::of_death(Death::Signal(signal)))
        );
    }
}

#[test]
fn a_fault_of_memory_between_two_leased_calls_is_found_there() {
    let bench = Bench::new();
    let report =
        with_leases(&bench, &format!("record --json -o run.syn -- '{SOURCE}' free")).json();
    assert!(report["outcome"] == "crash" && report["events"] == 2 * ROUNDS + 1, "{report}");
    let report =
        with_leases(&bench, &format!("record --json -o run.syn -- '{SOURCE}' race")).json();
    assert!(report["serial"] == true && report["warnings"][0]["kind"] == "data-race", "{report}");
}

#[test]
fn a_lease_does_not_hide_an_unlock_by_a_thread_that_is_not_the_owner() {
    let bench = loops();
    with_leases(&bench, "record -o run.syn -- ./loops unlock");
    let trace = bench.read("run.syn");
    assert!(trace.remarks().iter().any(|remark| remark.text.contains("does not hold")));
    assert_eq!((trace.len(), trace.outcome()), (4 * ROUNDS, &Outcome::Completed));
}

#[test]
fn a_replay_under_a_lease_diverges_at_the_very_event() {
    let bench = loops();
    bench.run("synscope record -o run.syn -- ./loops nothing");
    assert_eq!(with_leases(&bench, "replay run.syn").status, 0);
    fs::write(bench.path("depart"), "").unwrap();
    assert_eq!(with_leases(&bench, "replay run.syn -o again.syn").status, 3);
    let again = bench.read("again.syn");
    assert!(matches!(again.outcome(), Outcome::Diverged(at) if at.event == 2 * ROUNDS + 1));
}
