//! Tables of small Java programs whose verdicts are known.
//!
//! Each program has a `switch` whose cases are named `VERDICT:WHAT`, so it is compiled only once.

use crate::{
    bench::{Bench, some_of},
    java::{explore, fails_by, passes, with},
};

const JOBS: (&str, &str) = ("Jobs.java", include_str!("../java/Jobs.java"));
const LIBRARY: (&str, &str) = ("Library.java", include_str!("../java/Library.java"));
const THREADS: (&str, &str) = ("Threads.java", include_str!("../java/Threads.java"));
const CLASSICS: (&str, &str) = ("Classics.java", include_str!("../java/Classics.java"));

fn check_each_case(program @ (file, text): (&str, &str)) {
    let Some(bench) = with(&[JOBS, program]) else { return };
    let cases: Vec<_> = text.split("case \"").skip(1).flat_map(|it| it.split('"').next()).collect();
    assert!(!cases.is_empty());
    for case in some_of(cases) {
        eprintln!("{case}");
        let found = explore(&bench, &format!("-- {file} {case}"));
        match case.split_once(':').unwrap() {
            ("pass", _) => passes(&found),
            ("race", _) => {
                assert!(found["verdict"] == "failed" && found["data_races"] != 0, "{found}")
            }
            ("undecided", named) => {
                assert_eq!(found["verdict"], "undecided", "{found}");
                assert!(found["blind_spots"].to_string().contains(named), "{found}");
            }
            (cause, _) => fails_by(&bench, &found, cause),
        }
    }
}

#[test]
fn the_jdks_own_accesses_are_checked() {
    check_each_case(LIBRARY);
}

#[test]
fn threads_see_each_others_states() {
    check_each_case(THREADS);
}

#[test]
fn classic_faults_are_found_and_their_repairs_pass() {
    check_each_case(CLASSICS);
}

#[test]
fn a_pass_says_what_it_assumes() {
    let Some(bench) = with(&[JOBS, LIBRARY]) else { return };
    let assumes = |words: &str| explore(&bench, words)["assumes"].to_string();
    assert_eq!(assumes("-- Library.java pass:halves"), "[]");
    assert_ne!(assumes("-- Library.java pass:release"), "[]");
    // Overlapping calls of `ArrayList.add` can lose an element, and no search makes them overlap.
    let allowed = explore(&bench, "--allow-races -- Library.java race:reference");
    assert_eq!(allowed["verdict"], "undecided", "{allowed}");
}

#[test]
fn identity_hash_codes_are_the_same_in_every_run_of_a_search() {
    let Some(bench) = with(&[JOBS, LIBRARY]) else { return };
    let lines = |bench: &Bench, command: &str| {
        let out = bench.run(&format!("synscope {command} -- Library.java pass:hashes")).out;
        let hashes = out.lines().flat_map(|line| Some(line.split_once("hashes [")?.1.to_owned()));
        hashes.collect::<std::collections::BTreeSet<_>>()
    };
    let recorded = lines(&bench, "record -o run.syn");
    assert_eq!(recorded.len(), 2, "each thread makes objects of its own");
    assert_eq!(lines(&bench, "explore --jobs 1 --outputs"), recorded);
}

#[test]
fn an_uncaught_exception_is_reported_with_its_callers() {
    let text = "public class Fall {
        static void inner() { throw new IllegalStateException(\"boom\"); }
        static void outer() { inner(); }
        public static void main(String[] a) { outer(); }
    }";
    let Some(bench) = with(&[("Fall.java", text)]) else { return };
    let report = bench.run("synscope explore --jobs 1 Fall.java").out;
    assert!(report.contains("boom (called from Fall.java:3, Fall.java:4)"), "{report}");
}

#[test]
fn inspect_reads_local_variables() {
    let text = "public class Shop {
        int coins = 4;
        void count(String name, long total, double share, boolean isOpen, char mark) {
            int[] rest = {-1, 2};
            for (int round = 0; round < 1; round++) synchronized (this) { coins++; }
        }
        public static void main(String[] a) { new Shop().count(\"till\", 1L << 40, 0.5, true, 'x'); }
    }";
    let Some(bench) = with(&[("Shop.java", text)]) else { return };
    assert_eq!(bench.run("synscope record -o run.syn Shop.java").status, 0);
    let seen = bench.run("synscope inspect --json run.syn --at 1").json();
    let expected = serde_json::json!({
        "this": "{coins = 5}", "name": "\"till\"", "total": "1099511627776", "share": "0.5",
        "isOpen": "true", "mark": "'x'", "rest": "[-1, 2]", "round": "0",
    });
    assert_eq!(seen["threads"][0]["frames"][0]["variables"], expected, "{seen}");
}
