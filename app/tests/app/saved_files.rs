//! Files of each version open, and so do files that an editor or a shell has saved in its own way.

use std::fs;

use synscope_app::{
    lesson::Lesson,
    runs::Tree,
    store::{self, approvals, runs_file},
    target,
};
use synscope_model::Lines;

use crate::{bench::Bench, java, window::driver::Window};

fn marked(text: &str) -> Vec<u8> {
    format!("\u{feff}{text}").into()
}

/// As PowerShell's `>` writes it.
fn utf16(text: &str) -> Vec<u8> {
    let text = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

/// Only for letters that have the same numbers in Unicode, such as `é`.
fn windows_1252(text: &str) -> Vec<u8> {
    text.chars().map(|c| c as u8).collect()
}

fn with_cr(text: &str) -> Vec<u8> {
    text.replace('\n', "\r").into()
}

#[test]
fn a_file_of_runs_has_version_2_if_a_run_or_a_breakpoint_needs_that() {
    let written = |tree: &Tree| {
        let mut bytes = Vec::new();
        runs_file::write(tree, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    };
    let text = include_str!("fixtures/version-2.synruns");
    let mut new = runs_file::read(text.as_bytes()).unwrap();
    assert_eq!(written(&new), text);

    let mut old = runs_file::read(&include_bytes!("fixtures/version-1.synruns")[..]).unwrap();
    assert!(written(&old).starts_with(r#"{"synscope-runs":1,"#));
    old.breakpoints.append(&mut new.breakpoints);
    for tree in [old, new] {
        assert!(written(&tree).starts_with(r#"{"synscope-runs":2,"#));
    }
}

#[test]
fn a_lesson_and_a_sequence_with_messages_open() {
    let lines = Lines::new(&include_bytes!("fixtures/version-2.lesson")[..]);
    assert!(Lesson::parse(&store::rest_of(lines).unwrap()).unwrap().parts[0].timestamps.is_some());

    let bench = Bench::new();
    let text =
        include_str!("../../../runtime/model/tests/model/fixtures/version-2-network.sequence");
    fs::write(bench.path("order"), utf16(text)).unwrap();
    let target = "--sample alternating-bit -p duplicates=1 -p items=1 -p losses=1";
    assert_eq!(
        bench.run(&format!("synscope check --json order {target}")).json()["feasible"],
        true
    );
}

#[test]
fn a_trace_that_a_json_tool_has_rewritten_is_refused_with_the_cause() {
    let bench = Bench::new();
    for (text, cause) in [
        ("[{\"synscope\":1},\n{\"outcome\":\"completed\"}]", "reformatted"),
        ("[\n  {\n    \"synscope\": 1\n  }\n]", "reformatted"),
        ("{\n  \"synscope\": 1\n}", "reformatted"),
        ("{\"synscope-runs\":1.0}", "floating point"),
    ] {
        fs::write(bench.path("run.syn"), text).unwrap();
        bench.run("synscope show run.syn").refused_with(cause);
    }
}

#[test]
#[cfg_attr(windows, ignore = "the fixtures have Unix paths")]
fn approvals_and_preferences_hold_after_an_editor_has_saved_them() {
    for save in [marked, utf16] {
        let bench = Bench::new();
        fs::create_dir_all(bench.path("home")).unwrap();
        for (name, text) in [
            ("approved.jsonl", include_str!("fixtures/version-1.approved.jsonl")),
            ("sources.jsonl", include_str!("fixtures/version-1.sources.jsonl")),
            ("preferences.json", include_str!("fixtures/version-1.preferences.json")),
        ] {
            fs::write(bench.path("home").join(name), save(text)).unwrap();
        }
        let [old, new] = ["3", "4"].map(|count| {
            target::command_in(&["./bank".to_owned(), count.to_owned()], "/home/student").unwrap()
        });
        let environment = &bench.environment();
        approvals::remember(environment, &new);
        assert!(approvals::allows(environment, &old) && approvals::allows(environment, &new));
        assert!(approvals::sources(environment, &old).contains("/home/student/bank.c"));
        Window::on_recording(&bench, "dining-deadlock.syn").sees("4/s");
    }
}

#[test]
#[cfg_attr(not(all(target_os = "linux", target_env = "gnu")), ignore = "C needs Linux")]
fn a_c_source_and_its_expected_output_may_each_be_saved_in_any_way() {
    const SOURCE: &str = "#include <pthread.h>\n#include <stdio.h>\n#include <stdlib.h>\n\
        int main(void) {\n  pthread_mutex_t *gate = malloc(sizeof *gate);\n\
        pthread_mutex_init(gate, 0);\n  pthread_mutex_lock(gate);\n  puts(\"café\\nend\");\n}\n";
    let bench = Bench::new();
    let verdict = |expected: Vec<u8>| {
        fs::write(bench.path("expected"), expected).unwrap();
        let line = "synscope explore --json --jobs 1 --expect-output expected menu.c";
        bench.run(line).json()["verdict"].clone()
    };
    for save in [marked, with_cr, windows_1252] {
        fs::write(bench.path("menu.c"), save(SOURCE)).unwrap();
        let recorded = bench.run("synscope record --json -o run.syn menu.c").json();
        assert_eq!(recorded["sequences"]["*gate"][0], "main", "{recorded}");
        assert_eq!(verdict(save("café\nend\n")), "passed");
    }
    assert_eq!(verdict(utf16("café\nend\n")), "passed");
    assert_eq!(verdict(windows_1252("cafè\nend\n")), "failed");

    fs::write(bench.path("menu.c"), utf16(SOURCE)).unwrap();
    bench.run("synscope explore menu.c").refused_with("menu.c: this file is in UTF-16");
}

#[test]
fn java_sources_may_be_in_windows_1252_and_an_encoding_that_javac_refuses_is_named() {
    const MAIN: &str = "// Café\npublic class Main {\n\
        public static void main(String[] words) { System.out.println(Drink.NAME); }\n}\n";
    let Some(bench) = java::with(&[]) else { return };
    fs::write(bench.path("Main.java"), windows_1252(MAIN)).unwrap();
    let other = "class Drink { static String NAME = \"thé\"; }";
    fs::write(bench.path("Others.java"), windows_1252(other)).unwrap();
    let ran = bench.run("synscope record -o run.syn Main.java");
    assert!(ran.out.starts_with("thé\n"), "{}{}", ran.out, ran.err);

    fs::write(bench.path("Main.java"), marked(MAIN)).unwrap();
    bench.run("synscope explore Main.java").refused_with("begins with a byte-order mark");
}
