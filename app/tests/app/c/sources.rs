//! The whole loop on a user's own C file: open it, see it fail, edit it, and see it pass.

use std::fs;

use egui::{Key, Modifiers};
use synscope_app::{
    target,
    window::{App, Opening},
};
use synscope_model::{Outcome, Target, Trigger};

use crate::bench::Bench;
use crate::window::driver::Window;

const BANK: &str = r#"#include <assert.h>
#include <pthread.h>

int balance;
pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void *deposit(void *unused) {
    int seen = balance;
    balance = seen + 1;
    return unused;
}

int main(void) {
    pthread_t a, b;
    pthread_create(&a, NULL, deposit, NULL);
    pthread_create(&b, NULL, deposit, NULL);
    pthread_join(a, NULL);
    pthread_join(b, NULL);
    assert(balance == 2);
}
"#;

fn with_lock(text: &str) -> String {
    text.replace("    int seen", "    pthread_mutex_lock(&lock);\n    int seen")
        .replace("    return unused", "    pthread_mutex_unlock(&lock);\n    return unused")
}

/// Saves as many editors do: a new file is renamed over the old one.
fn save(bench: &Bench, name: &str, text: &str) {
    fs::write(bench.path("saving"), text).unwrap();
    fs::rename(bench.path("saving"), bench.path(name)).unwrap();
}

fn open(bench: &Bench, text: &str) -> Window {
    save(bench, "bank.c", text);
    Window::new(bench, Opening::File(bench.path("bank.c")))
}

fn bank(bench: &Bench) -> Target {
    save(bench, "bank.c", BANK);
    target::of_source(&bench.path("bank.c")).unwrap()
}

fn breakpoint_lines(window: &Window) -> Vec<u32> {
    let line = |trigger: &Trigger| match trigger {
        Trigger::Line { line, .. } => *line,
        other => panic!("{other:?}"),
    };
    window.session().tree().breakpoints.iter().map(|it| line(&it.trigger)).collect()
}

#[test]
fn a_source_opens_on_its_failure_and_passes_once_it_is_fixed() {
    let bench = Bench::new();
    save(&bench, "bank.c", BANK);
    let mut window = Window::new(&bench, Opening::Gallery);
    window.click("Path of a file").type_text(bench.path("bank.c").to_str().unwrap());
    window.press(Key::Enter).sees("Version 1: Failed").sees("crash in the assertion at bank.c:19");
    window.settle().sees("Ended · crash").click("Breakpoint at line 17");
    window.sees("read 0 from balance at event").click("Compare with the other order").settle();
    assert_eq!(*window.session().trace().outcome(), Outcome::Completed);

    // The racing lines move, and the bug stays.
    save(&bench, "bank.c", &format!("// Two\n// lines\n{BANK}"));
    window.sees("Version 2: Failed");
    window.sees("The failing order still fails, with a crash in the assertion at bank.c:21.");
    assert_eq!(breakpoint_lines(&window), [19]);

    save(&bench, "bank.c", &format!("// Two\n// lines\n{}", with_lock(BANK)));
    window.sees("Version 3: Passed").sees("every sequence was run, 2 in all");
    window.sees("The failing order can no longer happen").settle().sees("Ended · completed");
    assert_eq!(breakpoint_lines(&window), [21]);

    // The first version still has its own source, and its own program.
    window.click("Versions").click("Show version 1").sees("An earlier version").settle();
    window.sees("Line 17: pthread_join(a, NULL);").sees("Ended · completed");
    assert_eq!(window.session().tree().runs().len(), 2);
    window.click("Back to the latest").sees("Version 3: Passed");

    window.press_with(Modifiers::COMMAND, Key::W).click("bank.c").sees("Version 1: Passed");
}

#[test]
fn errors_stand_at_their_lines_and_leave_the_work_as_it_was() {
    let bench = Bench::new();
    let broken = BANK.replace("seen + 1", "sene + 1");
    let mut window = open(&bench, &broken);
    window.sees("bank.c does not compile").sees("Source line 9: balance = sene + 1;");
    window.sees("bank.c:9: ");

    save(&bench, "bank.c", BANK);
    let end = window.sees("Version 1: Failed").settle().position();
    save(&bench, "bank.c", &broken);
    window.sees("bank.c does not compile").sees("Below is version 1, as it was.");
    // Stepping back starts the program again, which must not need the broken text.
    window.press(Key::ArrowLeft).settle().sees("Live · paused");
    assert_eq!(window.position(), end - 1);

    save(&bench, "bank.c", BANK);
    window.until("the errors have gone", |window| !window.has("does not compile"));
    assert!(window.settle().has("Version 1: Failed"));
    assert_eq!(window.position(), end - 1);
}

#[test]
fn saving_a_header_tries_the_failing_order_again() {
    let bench = Bench::new();
    save(&bench, "total.h", "#define TOTAL 3\n");
    let text = format!("#include \"total.h\"\n{}", with_lock(BANK).replace("== 2", "== TOTAL"));
    let mut window = open(&bench, &text);
    window.sees("Version 1: Failed");
    fs::write(bench.path("total.h"), "#define TOTAL 2\n").unwrap();
    window.sees("Version 2: Passed").sees("The failing order now completes.");
    window.click("Show that run").settle();
    assert_eq!(window.session().tree().current().label, "The failing order, tried again");
    assert_eq!(*window.session().trace().outcome(), Outcome::Completed);
}

#[test]
fn arguments_and_input_reach_every_run() {
    let bench = Bench::new();
    let text = with_lock(BANK).replace("main(void) {", "main(int count, char **words) {").replace(
        "assert(balance == 2);",
        r#"int n = 0; scanf("%d", &n); assert(count == 2 && words[1][1] == ' ' && n == balance);"#,
    );
    let mut window = open(&bench, &format!("#include <stdio.h>\n{text}"));
    window.sees("Version 1: Failed").sees("may read standard input, and was given none");
    window.click("Arguments and input…").type_text("'a b'").click("Input").type_text("2");
    window.press(Key::Enter).click("Search again").sees("Version 2: Passed");
    assert!(!window.settle().has("was given none") && window.has("Ended · completed"));
}

#[test]
fn a_search_that_is_stopped_is_undecided_and_can_go_on() {
    let bench = Bench::new();
    let many = "for (int i = 0; i < 40; i++) { pthread_mutex_lock(&lock); balance = 2; pthread_mutex_unlock(&lock); }";
    let mut window =
        open(&bench, &BANK.replace("int seen = balance;\n    balance = seen + 1;", many));
    let has_runs = |window: &Window| window.named("so far").iter().any(|it| !it.starts_with('0'));
    window.until("some runs are made", has_runs);
    window.click("Stop searching").sees("Version 1: Undecided").sees("cancelled");
    window.click("Search on").until("the search goes on", has_runs);
    window.click("Stop searching").settle().sees("Version 1: Undecided");
    assert_eq!(*window.session().trace().outcome(), Outcome::Completed);
}

#[test]
fn a_missing_source_leaves_the_start_page() {
    let bench = Bench::new();
    let mut window = Window::new(&bench, Opening::File(bench.path("none.c")));
    window.sees("Cannot open").sees("Open a source file…");
    assert!(!window.harness.state().as_ref().is_some_and(App::is_busy));
}

#[test]
fn debugging_a_racy_source_makes_its_accesses_events() {
    let bench = Bench::new();
    for target in [bank(&bench), target::sample("c-lost-update", &[]).unwrap()] {
        let mut window = Window::debugging(&bench, target);
        assert_eq!(window.position(), 0);
        window.press(Key::F5).settle();
        assert!(window.session().trace().names().object_named("balance").is_some());
    }
}

#[test]
fn a_failure_from_the_search_panel_replays_with_its_own_racing_sites() {
    let bench = Bench::new();
    let target = bank(&bench);
    let blank = synscope_model::Trace::new(synscope_model::Header::new(Some(target), None));
    synscope_app::store::save_trace(&bench.path("blank.syn"), &blank).unwrap();
    let mut window = Window::on(&bench, &bench.path("blank.syn"));
    window.click("Run this command").settle().press(Key::F7).click("Open the crash").settle();
    window.sees("Ended · crash");
}

/// The bank, which checks its balance without `assert`.
fn checking_by_hand() -> String {
    let check = "if (balance != 2) { puts(\"A deposit is lost\"); return 1; }";
    BANK.replace("assert.h", "stdio.h").replace("assert(balance == 2);", check)
}

#[test]
fn the_line_of_a_crash_is_marked_and_named_without_its_folders() {
    let bench = Bench::new();
    let mut window = open(&bench, BANK);
    window.sees("at bank.c:19, and a data race of").settle();
    window.sees("Line 19, with main: assert").sees("An assertion failed in main, at bank.c:19");
    window.press(Key::Home).settle().sees("Line 19: assert");
}

#[test]
fn a_failing_exit_status_is_shown_with_what_the_program_printed() {
    let bench = Bench::new();
    open(&bench, &checking_by_hand()).sees("Version 1: Failed").sees(": A deposit is lost");
    let told = bench.run("synscope explore bank.c").out;
    assert!(told.contains("Its output ended with:\n  | A deposit is lost\n"), "{told}");
}

#[test]
fn a_new_version_opens_on_the_diagram_whichever_tab_was_in_front() {
    let bench = Bench::new();
    let mut window = open(&bench, BANK);
    window.click("Compare with the other order").settle();
    assert!(!window.has("Space-time diagram"));
    save(&bench, "bank.c", &with_lock(BANK));
    window.sees("Version 2: Passed").sees("Space-time diagram");
}

#[test]
fn a_breakpoint_on_a_line_without_an_event_says_that_it_is_never_hit() {
    let bench = Bench::new();
    let mut window = open(&bench, BANK);
    window.sees("Version 1: Failed").settle().click("Breakpoint at line 9").settle();
    window.click("Breakpoint at line 14").sees("Never hit");
    window.click("Breakpoint at line 14").settle();
    assert!(!window.has("Never hit"));
}

#[test]
fn a_run_to_steer_shows_its_threads_after_a_source_has_shown_its_variables() {
    let bench = Bench::new();
    let mut window = open(&bench, BANK);
    window.sees("Version 1: Failed").settle().press_with(Modifiers::COMMAND, Key::N);
    window.type_text("lock-order").press(Key::Enter).sees("Grant main");
}
