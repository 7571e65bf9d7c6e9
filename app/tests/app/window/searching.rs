//! Searching from the window, and from a test into the window.

use egui::{Key, Modifiers};
use synscope::{Lock, thread};

use super::driver::{Window, sample};
use crate::bench::Bench;

#[test]
fn one_button_finds_the_deadlock_and_it_opens_as_a_run() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "dining-completed.syn");
    window
        .click("Search tab")
        .click("Explore from the start")
        .sees("Every sequence was run: 1 of 31 sequences failed.");
    window.sees("31 sequences, 1 failed").click("Open the deadlock in P at dining.rs").settle();
    window
        .sees("Run “Found: deadlock in P at dining.rs")
        .sees("Deadlock: a cycle of 5 threads")
        .sees("Live · deadlocked");
    window.sees("Space-time diagram").click("Search tab");
    assert_eq!(window.click("Open the deadlock").session().tree().runs().len(), 2);
}

#[test]
fn a_search_from_here_keeps_the_events_so_far() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "dining-completed.syn");
    // Philosopher 0 has both chopsticks, which settles two of the five races.
    window
        .step(7)
        .press_with(Modifiers::SHIFT, Key::F7)
        .sees("There is no failure: every sequence was run, 8 in all.")
        .sees("After event 7");
}

#[test]
fn a_long_search_has_live_counts_and_can_be_cancelled() {
    let bench = Bench::new();
    let mut window =
        Window::debugging(&bench, sample("buffer-monitor", &["producers=7", "consumers=7"]));
    window.press(Key::F7).until("some have been counted", |window| {
        window.named("sequences, 0 failed").iter().any(|count| !count.starts_with('0'))
    });
    window
        .sees("Left: ")
        .sees("Sequences over time")
        .click("Cancel the search")
        .sees("but another may. The search was cancelled.");
}

fn two_locks(second_thread_starts_with: usize) {
    let locks = &[Lock::new("a"), Lock::new("b")];
    thread::scope(|s| {
        for first in [0, second_thread_starts_with] {
            s.spawn_named("locker", move || drop((locks[first].guard(), locks[1 - first].guard())));
        }
    });
}

/// The window starts this very test again, and that one never gets past its second `check`.
#[test]
fn a_failing_check_names_a_trace_in_which_the_window_replays_that_test() {
    synscope::check(|| two_locks(0));
    let panic = std::panic::catch_unwind(|| synscope::check(|| two_locks(1))).unwrap_err();
    let message = panic.downcast_ref::<String>().unwrap();
    assert!(message.contains("locker waits to lock b, held by locker#2"), "{message}");
    // In a shell of Windows, a backslash is an ordinary character.
    let line = message.lines().last().unwrap();
    let line = if cfg!(windows) { line.replace('\\', r"\\") } else { line.to_owned() };
    let command = shlex::split(&line).unwrap();
    assert_eq!(command[0], "synscope");

    let bench = Bench::new();
    let mut window = Window::on(&bench, command[1].as_ref());
    window
        .sees("replays_that_test --exact")
        .click("Run this command")
        .settle()
        .sees("Live · paused");
    window.step(4).sees("Live · deadlocked").click("Source tab").sees("with locker and locker#2");
}

#[test]
fn a_reduced_search_passes_the_buffer_in_four_runs() {
    let bench = Bench::new();
    let mut window = Window::debugging(&bench, sample("buffer", &[]));
    window.click("Search tab").click("How to search").click("Fewer semaphore orders");
    window.click("Explore from the start").sees("can tell from the others was run, 4 in all.");
}
