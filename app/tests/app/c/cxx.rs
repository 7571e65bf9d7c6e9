//! The C++ library's ways to wait, in a program that Synscope has built.

use serde_json::Value;

use crate::{
    bench::{Bench, repeats},
    c::building::{compilers, in_repository},
    c::programs::lacks,
};

/// Each way in `waits.cpp`, with words from the report on its bug.
const WAYS: [(&str, &str); 15] = [
    ("atomic_wait", "waits to be notified on ready"),
    ("flag_wait", "waits to be notified on gate"),
    ("wide_wait", "waits to be notified on level"),
    ("raw_futex", "waits to be notified on word"),
    ("promise", "waits to be notified"),
    ("at_thread_exit", "data race"),
    ("timed_future", "is_in_time"),
    ("async", "data race"),
    ("latch", "waits to be notified"),
    ("barrier", "waits to be notified"),
    ("semaphore", "data race"),
    ("stop_token", "waits to be notified"),
    ("call_once", "data race"),
    ("shared_mutex", "data race"),
    ("local_static", "waits to lock made"),
];

#[test]
fn each_way_to_wait_passes_replays_and_shows_its_bug() {
    if lacks("c++ -x c++") {
        return;
    }
    for (_, cxx) in compilers().take(repeats(1, 2)) {
        let (bench, source) = (Bench::new(), in_repository("app/tests/programs/c/waits.cpp"));
        let built = bench.run(&format!("env CXX={cxx} synscope c++ -std=c++20 {source} -o waits"));
        assert_eq!((built.status, &*built.err), (0, ""));
        let json = |command: String| bench.run(&format!("synscope {command}")).json();
        for (way, words) in WAYS {
            assert_eq!(bench.run(&format!("./waits {way}")).status, 0, "{way} by itself");
            let correct = json(format!("explore --json -- ./waits {way}"));
            assert_eq!(correct["verdict"], "passed", "{way} with {cxx}: {correct}");
            // What follows does not depend on the compiler, and takes most of the time.
            if cxx != "c++" {
                continue;
            }

            let essence =
                |run: Value| ["outcome", "events", "sequences"].map(|field| run[field].clone());
            let recorded = essence(json(format!("record --json -o run.syn -- ./waits {way}")));
            assert_eq!(recorded[0], "completed", "{way}");
            assert_eq!(essence(json("replay --json run.syn".into())), recorded, "{way}");

            let buggy = json(format!("explore --json -- ./waits {way} bug"));
            assert_eq!(buggy["verdict"], "failed", "{way}: {buggy}");
            let replayed = bench.run(&format!("synscope replay {}", buggy["failures"][0]["trace"]));
            let report = format!("{}{}", replayed.out, replayed.err);
            assert!(report.contains(words), "{way}: {report}");
        }
    }
}
