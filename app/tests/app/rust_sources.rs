//! Rust files and Cargo projects as targets.

use std::{collections::BTreeMap, fs};

use serde_json::Value;
use synscope_app::{build::BuildError, target, task::Control, window::Opening};

use crate::{
    bench::{Bench, Ran, repeats},
    window::driver::Window,
};

/// Two threads add one each, and one of the additions can be lost.
const LOST_UPDATE: &str = "
pub fn add_twice() -> u32 {
    use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
    let sum = AtomicU32::new(0);
    let add = || sum.store(sum.load(SeqCst) + 1, SeqCst);
    std::thread::scope(|scope| {
        scope.spawn(add);
        scope.spawn(add);
    });
    sum.into_inner()
}
";

fn with(files: &[(&str, &str)]) -> Bench {
    let bench = Bench::for_rust();
    for (name, text) in files {
        fs::create_dir_all(bench.path(name).parent().unwrap()).unwrap();
        fs::write(bench.path(name), text).unwrap();
    }
    bench
}

fn manifest(name: &str, more: &str) -> String {
    format!("[package]\nname = '{name}'\nversion = '0.1.0'\nedition = '2021'\n{more}")
}

fn explore(bench: &Bench, words: &str) -> Value {
    bench.run(&format!("synscope explore --json {words}")).json()
}

fn names_in(bench: &Bench, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(bench.path(folder)).unwrap();
    let mut names: Vec<_> =
        entries.map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

#[track_caller]
fn replays_its_panic(bench: &Bench, found: &Value) {
    assert_eq!(found["verdict"], "failed", "{found}");
    let replayed = bench.run(&format!("synscope replay --json {}", found["failures"][0]["trace"]));
    assert_eq!(replayed.json()["outcome"], "panic", "{}", replayed.err);
}

fn verdicts(found: &Value) -> BTreeMap<&str, &str> {
    let tests = found["tests"].as_array().unwrap_or_else(|| panic!("{found}"));
    tests.iter().map(|it| (it["name"].as_str().unwrap(), it["verdict"].as_str().unwrap())).collect()
}

#[test]
fn a_file_is_searched_in_the_edition_that_suits_it_and_again_after_an_edit() {
    // `gen` is a keyword in 2024, and the empty list has a type only if no crate compares numbers with its own.
    let main =
        "fn main() { let gen = add_twice(); assert_ne!(vec![gen], []); assert_eq!(gen, 2); }";
    let bench = with(&[("my file.rs", &format!("{main}{LOST_UPDATE}"))]);
    let found = explore(&bench, "'my file.rs'");
    replays_its_panic(&bench, &found);
    assert_eq!(found["assumes"], serde_json::json!([]));
    let trace = bench.read(found["failures"][0]["trace"].as_str().unwrap());
    let file = synscope_sys::paths::real(bench.path("my file.rs")).unwrap();
    assert!(trace.catalog().places().iter().any(|place| file == *place.file));

    let main = "fn main() { assert!(add_twice() > 0); }";
    fs::write(bench.path("my file.rs"), format!("{main}{LOST_UPDATE}")).unwrap();
    assert_eq!(explore(&bench, "'my file.rs'")["verdict"], "passed");
}

#[test]
fn a_mistake_is_shown_as_the_compiler_gave_it() {
    let text = "fn main() {\n    let count: u32 = \"three\";\n}\n";
    let bench = with(&[("bad/src/main.rs", text), ("bad/Cargo.toml", &manifest("bad", ""))]);
    for name in ["bad/src/main.rs", "bad"] {
        bench
            .run(&format!("synscope explore {name}"))
            .refused_with("error[E0308]: mismatched types");
        let target = target::command_in(&[name.into()], bench.path("").to_str().unwrap()).unwrap();
        let control = Control::until(crossbeam_channel::never());
        let built = target::rust_program(&bench.environment(), &target, &control);
        let Err(BuildError::Rejected { diagnostics, .. }) = built else { panic!("{built:?}") };
        assert_eq!(
            (fs::read_to_string(bench.path(&diagnostics[0].file)).unwrap(), diagnostics[0].line),
            (text.into(), 2)
        );
    }
    bench.run("synscope explore missing.rs").refused_with("cannot read `missing.rs`");
    bench.run("synscope explore bad -p other").refused_with("no package `other`");
    bench.run("synscope explore bad/src/main.rs --lib").refused_with("is a single file");
    bench.run("synscope explore ./program --lib").refused_with("cargo's flags need");
    let absent = bench.command("synscope explore bad").env("RUSTC", "absent").output().unwrap();
    Ran::of(absent).refused_with("there is no Rust compiler");
}

#[test]
fn each_test_of_a_file_gets_a_verdict() {
    let tests = r#"
        #[test] fn adds() { assert!(add_twice() > 0) }
        #[test] fn adds_exactly() { assert_eq!(add_twice(), 2) }
        #[test] fn returns_an_error() -> Result<(), u32> { Err(add_twice()) }
        #[test] #[ignore] fn slow() { add_twice(); }
        #[test] #[should_panic(expected = "sum")] fn always_panics() { panic!("sum {}", add_twice()) }
        #[test] #[should_panic] fn may_not_panic() { assert_eq!(add_twice(), 1) }
        #[test] #[should_panic(expected = "sum")] fn wrong_message() { panic!("other") }
    "#;
    let bench = with(&[("sums.rs", &format!("{tests}{LOST_UPDATE}"))]);
    let ran = bench.run("synscope explore --json sums.rs --tests");
    let expected = [
        ("adds", "passed"),
        ("adds_exactly", "failed"),
        ("always_panics", "passed"),
        ("may_not_panic", "failed"),
        ("returns_an_error", "failed"),
        ("slow", "ignored"),
        ("wrong_message", "failed"),
    ];
    assert_eq!((verdicts(&ran.json()), ran.status), (expected.into(), 1));
    replays_its_panic(&bench, &ran.json());

    assert_eq!(verdicts(&explore(&bench, "sums.rs adds")).len(), 2);
    assert_eq!(explore(&bench, "sums.rs adds --exact")["verdict"], "passed");
    assert_eq!(bench.run("synscope record -o run.syn sums.rs always_panics").status, 0);
    bench.run("synscope record -o run.syn sums.rs --tests").refused_with("name one of the 7");
    bench.run("synscope explore sums.rs 3").refused_with("goes after `--`");
}

#[test]
fn a_project_s_programs_are_chosen_as_in_cargo_and_its_folder_is_left_alone() {
    let more = "[dependencies]\nsums = { path = '../sums' }\n[features]\nstrict = []\n\
                [profile.dev]\npanic = 'abort'\nlto = true\ndebug-assertions = false";
    let check = "debug_assert!(sums::add_twice() > cfg!(feature = \"strict\").into());";
    // The name of a type tells which `std` the build script has.
    let script = r#"fn main() { println!("cargo::rustc-env=KIND={}", std::any::type_name::<std::sync::Mutex<()>>()) }"#;
    let bench = with(&[
        ("sums/Cargo.toml", &manifest("sums", "")),
        ("sums/src/lib.rs", LOST_UPDATE),
        ("bank/Cargo.toml", &manifest("bank", more)),
        ("bank/build.rs", script),
        ("bank/src/main.rs", &format!("fn main() {{ {check} }} #[test] fn unit() {{ main() }}")),
        ("bank/src/bin/kind.rs", "fn main() { println!(env!(\"KIND\")) }"),
        ("bank/examples/strict.rs", "fn main() { assert_eq!(sums::add_twice(), 2) }"),
        ("bank/tests/outer.rs", "#[test] fn outer() { assert_eq!(sums::add_twice(), 2) }"),
    ]);
    let before = names_in(&bench, "bank");
    bench.run("synscope explore bank").refused_with("`--bin NAME`");
    assert_eq!(explore(&bench, "bank --bin bank")["verdict"], "passed");
    let found = explore(&bench, "bank -p bank --bin bank --features strict");
    replays_its_panic(&bench, &found);
    let trace = bench.read(found["failures"][0]["trace"].as_str().unwrap());
    let file = bench.path("sums/src/lib.rs").canonicalize().unwrap();
    assert!(
        trace
            .catalog()
            .places()
            .iter()
            .any(|it| fs::canonicalize(&*it.file).is_ok_and(|it| it == file))
    );
    replays_its_panic(&bench, &explore(&bench, "bank --example strict"));
    let found = explore(&bench, "bank --tests");
    assert_eq!(verdicts(&found), [("outer", "failed"), ("unit", "passed")].into());
    replays_its_panic(&bench, &found);
    assert!(bench.run("synscope record -o run.syn bank --bin kind").out.starts_with("std::sync"));
    // On Windows, cargo writes the lock file as it always does.
    let mut after = names_in(&bench, "bank");
    after.retain(|name| !cfg!(windows) || name != "Cargo.lock");
    assert_eq!(after, before);

    // A lock file that is out of date stays so, and one that is up to date is used in place.
    fs::write(bench.path("bank/Cargo.lock"), "version = 4\n").unwrap();
    assert_eq!(explore(&bench, "bank --bin bank")["verdict"], "passed");
    let lock = fs::read_to_string(bench.path("bank/Cargo.lock")).unwrap();
    assert_eq!(lock == "version = 4\n", !cfg!(windows), "{lock}");
    assert_eq!(
        bench.run("cargo generate-lockfile --offline --manifest-path bank/Cargo.toml").status,
        0
    );
    replays_its_panic(&bench, &explore(&bench, "bank/Cargo.toml --test outer"));
    assert!(!bench.path("bank/target").exists());
}

#[test]
fn a_trace_cannot_choose_another_program_of_an_approved_source() {
    let bench = with(&[("main.rs", "fn main() {} #[test] fn other() {}")]);
    assert_eq!(bench.run("synscope record -o test.syn main.rs other").status, 0);
    fs::remove_dir_all(bench.path("home")).unwrap();
    assert_eq!(bench.run("synscope record -o main.syn main.rs").status, 0);
    bench.run("synscope replay test.syn").refused_with("main.rs other");
}

#[test]
fn code_that_needs_the_real_arc_gets_it_and_the_pass_says_so() {
    let main = "extern crate alloc;
        fn main() { let _: alloc::sync::Arc<u32> = std::sync::Arc::new(add_twice()); }";
    let found = explore(&with(&[("main.rs", &format!("{main}{LOST_UPDATE}"))]), "main.rs");
    assert_eq!(found["verdict"], "passed", "{found}");
    assert!(found["assumes"].to_string().contains("has the real one"), "{found}");
}

#[test]
fn what_goes_past_the_stand_in_is_a_blind_spot() {
    let unseen = "#![no_std]
        use core::sync::atomic::{AtomicU32, Ordering};
        pub static CALLS: AtomicU32 = AtomicU32::new(0);
        pub fn count() { CALLS.fetch_add(1, Ordering::SeqCst); }";
    // It mixes two kinds of atomics, and then cannot give its `Instant` to a crate with the stand-in.
    let stubborn = "pub fn flag() -> core::sync::atomic::AtomicBool {
        clock::note(std::time::Instant::now());
        std::sync::atomic::AtomicBool::new(true)
    }";
    let more = "[dependencies]\nunseen = { path = 'unseen' }\nstubborn = { path = 'stubborn' }";
    let main = "static mut SUM: u32 = 0;
        fn main() { unseen::count(); stubborn::flag(); unsafe { SUM = add_twice() } }";
    let bench = with(&[
        ("Cargo.toml", &manifest("main", more)),
        ("src/main.rs", &format!("{main}{LOST_UPDATE}")),
        ("unseen/Cargo.toml", &manifest("unseen", "")),
        ("unseen/src/lib.rs", unseen),
        (
            "stubborn/Cargo.toml",
            &manifest("stubborn", "[dependencies]\nclock = { path = '../clock' }"),
        ),
        ("clock/Cargo.toml", &manifest("clock", "")),
        ("clock/src/lib.rs", "pub fn note(_: std::time::Instant) {}"),
        ("stubborn/src/lib.rs", stubborn),
    ]);
    let found = explore(&bench, ".");
    assert_eq!(found["verdict"], "undecided", "{found}");
    for words in
        ["are not seen, in lib.rs:2", "`stubborn`", "`static mut` are not seen, in main.rs:1"]
    {
        assert!(found["blind_spots"].to_string().contains(words), "{words}: {found}");
    }
}

#[test]
fn an_atomic_may_be_zeroed_memory_and_be_read_as_a_number() {
    let main = "use std::sync::atomic::{AtomicU32, Ordering::SeqCst};
        fn main() {
            let sum: AtomicU32 = unsafe { std::mem::zeroed() };
            std::thread::scope(|scope| {
                scope.spawn(|| sum.fetch_add(3, SeqCst));
                sum.fetch_add(4, SeqCst);
            });
            assert_eq!(unsafe { *(&raw const sum).cast::<u32>() }, 7);
        }";
    let found = explore(&with(&[("main.rs", main)]), "main.rs");
    assert_eq!((&found["verdict"], &found["sequences"]), (&"passed".into(), &2.into()), "{found}");
}

#[test]
fn every_run_reads_the_same_input() {
    let main = "fn main() {
        let least: u32 = std::io::read_to_string(std::io::stdin()).unwrap().trim().parse().unwrap();
        assert!(add_twice() >= least);
    }";
    let bench = with(&[("main.rs", &format!("{main}{LOST_UPDATE}"))]);
    let fed =
        |least| bench.run_fed("synscope explore --json main.rs", &format!("{least}\n")).json();
    assert_eq!(fed(1)["verdict"], "passed");
    replays_its_panic(&bench, &fed(2));
}

#[test]
fn the_threadpool_crate_replays_and_its_lost_update_is_found() {
    let main = r#"
        use std::sync::{Arc, Mutex};
        fn main() {
            let (pool, sum) = (threadpool::ThreadPool::new(2), Arc::new(Mutex::new(0)));
            for job in 0..2 {
                let sum = sum.clone();
                pool.execute(move || {
                    let seen = *sum.lock().unwrap();
                    let mut sum = sum.lock().unwrap();
                    *sum = seen + 1;
                    println!("job {job} saw {seen}");
                });
            }
            pool.join();
            assert_eq!(*sum.lock().unwrap(), 2);
        }"#;
    let toml = manifest("jobs", "[dependencies]\nthreadpool = '1.8'");
    let bench = with(&[("Cargo.toml", &toml), ("src/main.rs", main)]);
    let has_crate = ["--offline", "--config net.retry=0"]
        .iter()
        .any(|how| bench.run(&format!("cargo fetch {how}")).status == 0);
    if !has_crate && std::env::var_os("CI").is_none() {
        return eprintln!("skipped what needs the crate `threadpool`");
    }
    let found = explore(&bench, ".");
    replays_its_panic(&bench, &found);
    assert!(found["failures"][0]["cause"].to_string().contains("main.rs:15"), "{found}");

    let target = target::command_in(&[".".into()], bench.path("").to_str().unwrap()).unwrap();
    let recorded = bench.record(&target, 1);
    let target = recorded.header.target.as_ref().unwrap();
    for _ in 0..repeats(5, 100) {
        let replayed = bench.with_runner(target, |runner| runner.replay(&recorded)).unwrap();
        assert_eq!((replayed.len(), replayed.outcome()), (recorded.len(), recorded.outcome()));
    }
}

#[test]
fn the_window_opens_a_project_on_its_failure_and_follows_each_save() {
    let text = |check: &str| format!("fn main() {{ assert!(add_twice() {check}); }}{LOST_UPDATE}");
    let bench =
        with(&[("bank/Cargo.toml", &manifest("bank", "")), ("bank/src/main.rs", &text("== 2"))]);
    // The window's tests have less patience than the first build of the stand-in may need.
    assert_eq!(explore(&bench, "bank")["verdict"], "failed");
    let mut window = Window::new(&bench, Opening::File(bench.path("bank")));
    window.sees("Version 1: Failed").sees("panic at main.rs:1");
    fs::write(bench.path("bank/src/main.rs"), text("== true")).unwrap();
    window.sees("mismatched types");
    fs::write(bench.path("bank/src/main.rs"), text("> 0")).unwrap();
    window.sees("Version 2: Passed");
}
