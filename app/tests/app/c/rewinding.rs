//! A search that makes many runs in one process finds what a search with a fork for each run finds.

use std::{collections::HashSet, fs};

use serde_json::Value;

use crate::bench::{Bench, wait_until};

/// The search's counts, and whether any process has made more than one run.
fn search(bench: &Bench, program: &str, deed: &str) -> ([Value; 5], bool) {
    fs::write(bench.path("runs"), "").unwrap();
    let line = format!("synscope explore --json --all --jobs 1 -- {program} {deed}");
    let report = bench.run_fed(&line, "abc").json();
    let runs = fs::read_to_string(bench.path("runs")).unwrap();
    let is_rewound = runs.lines().collect::<HashSet<_>>().len() < runs.lines().count();
    let fields = ["verdict", "exhausted", "sequences", "deadlocks", "crashes"];
    (fields.map(|field| report[field].clone()), is_rewound)
}

/// Whether the system can tell a process of its own system calls.
fn can_rewind() -> bool {
    const SET_DISPATCH: i32 = 59;
    // SAFETY: the call takes integers, and switches off what is off already.
    let can = cfg!(target_arch = "x86_64") && unsafe { libc::prctl(SET_DISPATCH, 0, 0, 0, 0) } == 0;
    if !can {
        eprintln!("skipped the check that a process is rewound");
    }
    can
}

#[test]
fn nothing_that_a_run_leaves_behind_reaches_the_next() {
    let bench = Bench::new();
    let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/c/leftovers.c");
    for build in ["cc -DFORKED -o forked", "cc -o rewound", "synscope cc -o built"] {
        let built = bench.run(&format!("{build} -g -pthread '{source}' -lm"));
        assert_eq!(built.status, 0, "{}", built.err);
    }
    let deeds = "nothing file mask handler protection block assertion exit deadlock detached stack";
    for deed in deeds.split(' ') {
        let (expected, is_rewound) = search(&bench, "./forked", deed);
        assert!(!is_rewound && expected[1] == true && expected[2] == 24, "{deed}: {expected:?}");
        assert_eq!(expected[3..], ["deadlock", "assertion"].map(|it| 2 * u32::from(it == deed)));
        // On a busy machine the bridge samples slow threads, and such a process is not rewound.
        wait_until("a process is rewound", || {
            let (found, is_rewound) = search(&bench, "./rewound", deed);
            assert_eq!(found, expected, "{deed}");
            is_rewound || !can_rewind()
        });
    }
    wait_until("a process that reports its memory is rewound", || {
        let (found, is_rewound) = search(&bench, "./built", "nothing");
        assert!(found[0] == "passed" && found[2] == 24, "{found:?}");
        is_rewound || !can_rewind()
    });
}
