//! What each panel shows.

use egui::{Key, Modifiers};
use synscope_app::window::Opening;

use super::driver::{Window, sample};
use crate::bench::Bench;

#[test]
fn the_monitor_card_shows_each_queue_as_su_moves_threads_through_it() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "buffer-su.syn");
    window
        .step(6)
        .sees("buffer, notEmpty: consumer-1")
        .sees("buffer, inside: nobody")
        .sees("buffer holds []");
    window
        .step(3)
        .sees("buffer, notEmpty: nobody")
        .sees("buffer, inside: consumer-1")
        .sees("buffer, re-entry queue: producer-1");
    window.sees("buffer, entry queue: producer-2 and consumer-2").sees("buffer holds [1]");
    window.sees("consumer-1 runs at once, and producer-1 waits in the re-entry queue.");
}

#[test]
fn the_events_table_searches_and_filters() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "buffer-sc.syn");
    window.click("Events tab").sees("26 shown").click("Racing").sees("4 shown");
    window
        .click("Search the events")
        .type_text("CONSUMER-1 withdraw")
        .sees("1 shown")
        .sees("Row: Event 5: consumer-1");
    window
        .press_with(Modifiers::COMMAND, Key::A)
        .press(Key::Backspace)
        .click("Racing")
        .click("Operation")
        .click("signal")
        .sees("4 shown");
    window.click("Thread").click("producer-2").sees("1 shown").sees("Row: Event 17:");
}

#[test]
fn output_is_tied_to_its_step_and_rewinds() {
    let bench = Bench::new();
    let mut window = Window::debugging(&bench, bench.testbed_target("touch effect"));
    window
        .click("Output tab")
        .press(Key::F5)
        .settle()
        .sees("Output at event 1: wrote first")
        .sees("Output at event 2: wrote second");
    window.press(Key::ArrowLeft).press(Key::ArrowLeft);
    assert_eq!(window.named("Output at event"), ["Output at event 1: wrote first"]);
    window.settle().press(Key::End).settle();
    assert_eq!(window.named("Output at event").len(), 2, "a relaunch repeats no line");
}

#[test]
fn source_marks_every_threads_line_in_a_sample_and_in_a_users_program() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "lock-order.syn");
    window
        .click("Source tab")
        .step(3)
        .sees("with spender: first.lock();")
        .sees("with saver: second.lock();");
    Window::debugging(&bench, bench.testbed_target("touch effect"))
        .click("Source tab")
        .sees("with main: gate.p();");
}

#[test]
fn the_inspector_has_the_clock_the_race_set_the_place_and_the_value() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "lost-update.syn");
    window
        .click("Inspector tab")
        .click("Event 5:")
        .sees("[main:2, t1:2, t2:1]")
        .sees("thread-2 (event 6)");
    window.sees("counter.rs:").sees("thread-1 wrote 1 to x, making version 1.");
}

#[test]
fn why_blocked_follows_owners_and_missing_signals_to_the_root() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "lock-order.syn");
    window
        .press(Key::F5)
        .settle()
        .click("Why is main blocked?")
        .sees("The chain leads back to saver, so none of them can ever go on.");

    let mut window = Window::on_recording(&bench, "buffer-sc.syn");
    window
        .step(7)
        .click("Threads tab")
        .click("Why is consumer-1 blocked?")
        .sees("The next signal on notEmpty comes from producer-1, at event 9.");
    window.sees("producer-1 is not blocked");

    let mut window = Window::debugging(&bench, sample("lost-signal", &[]));
    window.step(2).click("Threads tab").click("Grant opener").settle().press(Key::F5).settle();
    window.click("Why is waiter blocked?").sees("It came before anyone waited, and was lost.");
}

#[test]
fn threads_show_what_they_hold_and_how_often_they_were_overtaken() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "dining-completed.syn");
    window
        .step(7)
        .sees("Thread philosopher-0: wants to do V on chopstick-0; holds chopstick-0, chopstick-1");
    window.sees("Thread philosopher-1: blocked: P chopstick-1; overtaken 1×; waits for p0");
}

#[test]
fn lanes_are_hidden_pinned_and_reordered() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "buffer-sc.syn");
    window
        .click("Lane of main")
        .click("Hide")
        .click("Lane of buffer")
        .click("Pin at the left")
        .drag("Lane of consumer-2", "Lane of producer-1");
    let order = ["buffer", "consumer-2", "producer-1", "producer-2", "consumer-1"]
        .map(|name| format!("Lane of {name}"));
    assert_eq!(window.named("Lane of"), order);
    window.click("View").click("Reset the lanes (menu)");
    assert_eq!(window.named("Lane of")[0], "Lane of main");
}

#[test]
fn two_hundred_threads_and_a_long_run_stay_navigable() {
    let bench = Bench::new();
    bench.run("synscope record -o run.syn --sample dining -p n=200 -p fix=odd -p meals=10");
    let mut window = Window::on(&bench, &bench.path("run.syn"));
    window
        .press_with(Modifiers::COMMAND, Key::G)
        .type_text("5000")
        .press(Key::Enter)
        .settle()
        .node("Event 5000:");
    let trace = window.session().trace();
    let own_lane = format!("Lane of {}", &trace.names()[trace.events()[4999].thread]);
    assert!(window.named("Lane of").contains(&own_lane));
    window.click("Overview of the run").sees("Event 4200:");
    window.press(Key::F);
    assert!(!window.has("Breakpoint before event"), "from far away, events are drawn as density");
    window.press_with(Modifiers::SHIFT, Key::F).sees("Breakpoint before event 5000");
}

#[test]
fn the_gallery_records_a_sample_with_the_parameters_that_were_set() {
    let bench = Bench::new();
    let mut window = Window::new(&bench, Opening::Gallery);
    window.node("n of dining").scroll_to_me();
    window.harness.run_steps(4);
    window
        .click("n of dining")
        .press_with(Modifiers::COMMAND, Key::A)
        .type_text("2")
        .press(Key::Enter)
        .click("Find a failure: dining");
    window.settle().sees("Event 0 of 4");
    assert_eq!(window.session().trace().outcome(), &synscope_model::Outcome::Deadlock);
}

#[test]
fn the_gallery_is_narrowed_by_topic_and_by_words() {
    let bench = Bench::new();
    let mut window = Window::new(&bench, Opening::Gallery);
    window.sees("Debug your own program").sees("Debug: barber");
    window.click("Topic: Monitors").sees("Debug: lost-signal").sees("SC versus SU");
    assert!(!window.has("Debug: barber") && !window.has("Dining philosophers: deadlock"));

    window.click("Filter the samples").type_text("LOCK opposite").sees("Nothing in this topic");
    window.click("Topic: All topics").sees("Debug: lock-order");
    assert!(!window.has("Debug: dining"));
    window.click("Show everything").sees("Debug your own program").sees("Debug: dining");

    // The first card of a narrowed gallery opens what it shows, and not the first of all.
    window.click("Topic: Data races").click("Filter the samples").type_text("panic");
    window.click("A lost update").settle();
    assert_eq!(window.session().trace().outcome(), &synscope_model::Outcome::Panic);
}

#[test]
fn theme_zoom_and_layout_are_remembered() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "lock-order.syn");
    window
        .click("View")
        .click("Light theme (menu)")
        .drag("Output tab", "Space-time diagram")
        .click("Events tab");
    let moved_to = window.node("Output tab").rect().center();
    assert!(moved_to.y < window.node("Events tab").rect().top() - 100.0);
    window.press_with(Modifiers::COMMAND, Key::Minus);
    drop(window);
    let mut window = Window::on_recording(&bench, "lock-order.syn");
    assert_eq!(
        (window.harness.ctx.theme(), window.harness.ctx.zoom_factor()),
        (egui::Theme::Light, 0.9)
    );
    assert!(
        window.sees("4 shown").node("Output tab").rect().top()
            < window.node("Events tab").rect().top() - 100.0
    );
}
