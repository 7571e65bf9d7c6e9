//! Lessons, two disciplines side by side, presenting, and typed sequences.

use std::fs;

use egui::Key;
use synscope_app::window::Opening;

use super::driver::{Window, sample};
use crate::bench::Bench;

fn lesson(bench: &Bench, title: &'static str) -> Window {
    let mut window = Window::new(bench, Opening::Gallery);
    window.click(title).settle();
    window
}

/// One side's queues as the window names them, in initials: entry queue, inside, re-entry queue,
/// notEmpty and notFull.
fn queues(window: &Window, side: &str) -> String {
    let queue = |title| {
        let start = format!("{side}: buffer, {title}: ");
        let text = window.named(&start).pop().unwrap_or_default().replace(&start, "");
        text.replace("consumer-", "c")
            .replace("producer-", "p")
            .replace(" and", "")
            .replace(',', "")
            .replace("nobody", "")
    };
    ["entry queue", "inside", "re-entry queue", "notEmpty", "notFull"].map(queue).join("|")
}

#[test]
fn sc_beside_su_has_the_right_queues_on_both_sides_at_every_step() {
    let bench = Bench::new();
    let mut window = lesson(&bench, "SC versus SU");
    let pids: Vec<_> = window.sessions().map(|session| session.pid().unwrap()).collect();
    assert!(pids.len() == 2 && pids[0] != pids[1], "each side is a live program");
    // From event 4, the last spawn, to event 30.
    let expected = [
        ("c1 p1 c2 p2||||", "c1 p1 c2 p2||||"),
        ("p1 c2 p2|c1|||", "p1 c2 p2|c1|||"),
        ("p1 c2 p2|||c1|", "p1 c2 p2|||c1|"),
        ("c2 p2|p1||c1|", "c2 p2|p1||c1|"),
        ("c2 p2|p1||c1|", "c2 p2|p1||c1|"),
        ("c2 c1 p2|p1|||", "c2 p2|c1|p1||"),
        ("c2 c1 p2||||", "c2 p2|c1|p1||"),
        ("c1 p2|c2|||", "c2 p2|c1|p1||"),
        ("c1 p2|c2|||", "c2 p2|c1|p1||"),
        ("c1 p2|c2|||", "c2 p2|p1|||"),
        ("c1 p2||||", "c2 p2|p1|||"),
        ("p2|c1|||", "c2 p2||||"),
        ("p2||||", "p2|c2|||"),
        ("|p2|||", "p2|||c2|"),
        ("|p2|||", "|p2||c2|"),
        ("|p2|||", "|p2||c2|"),
        ("||||", "|c2|p2||"),
        ("||||", "|c2|p2||"),
        ("||||", "|c2|p2||"),
        ("||||", "|c2|p2||"),
        ("||||", "|p2|||"),
        ("||||", "|p2|||"),
        ("||||", "||||"),
        ("||||", "||||"),
        ("||||", "||||"),
        ("||||", "||||"),
        ("||||", "||||"),
    ];
    let mut seen = Vec::new();
    loop {
        seen.push((queues(&window, "Left"), queues(&window, "Right")));
        assert_eq!(window.has("Here they part, at event 9."), window.position() == 9);
        if !window.session().can_go_forward() {
            break;
        }
        window.press(Key::PageDown).settle();
    }
    assert_eq!(seen.iter().map(|(left, right)| (&**left, &**right)).collect::<Vec<_>>(), expected);
    window
        .sees("withdrew from an empty buffer")
        .sees("The run completed.")
        .sees("Switch the guard to while");
    window.press(Key::PageUp).settle();
    assert_eq!((queues(&window, "Left"), queues(&window, "Right")), seen[seen.len() - 2]);
}

#[test]
fn changing_the_guard_the_callers_or_a_discipline_reruns_both_sides() {
    let bench = Bench::new();
    let outcomes = |window: &mut Window| {
        window
            .settle()
            .sessions()
            .map(|session| session.trace().outcome().name())
            .collect::<Vec<_>>()
    };
    let mut window = lesson(&bench, "SC versus SU");
    assert_eq!(outcomes(&mut window), ["panic", "completed"]);
    assert_eq!(outcomes(window.click("Guard: while")), ["completed", "completed"]);
    window.sees("your own variation");
    assert_eq!(
        outcomes(window.click("Guard: if").settle().sees("Its guard is an if").click("Right: SC")),
        ["panic", "panic"]
    );
    window.sees("the same throughout");
    assert_eq!(
        outcomes(window.drag("Caller 4: producer-2", "Caller 1: consumer-1")),
        ["completed", "completed"]
    );
    assert_eq!(queues(&window, "Right"), "p2 c1 p1 c2||||");
}

#[test]
fn a_presentation_is_scaled_up_and_a_clicker_takes_it_through_the_parts() {
    let bench = Bench::new();
    let mut window = lesson(&bench, "A lost signal");
    window.press(Key::F11).settle();
    assert!(window.harness.ctx.zoom_factor() > 1.5 && !window.has("Restart"));
    window
        .press(Key::PageDown)
        .settle()
        .press(Key::PageDown)
        .settle()
        .sees("so its signal is lost");
    window
        .press(Key::End)
        .settle()
        .sees("Deadlock")
        .press(Key::PageDown)
        .settle()
        .sees("Part 2 of 2")
        .sees("looks at the door");
    window.press(Key::Escape).settle().sees("Restart");
    assert_eq!(window.harness.ctx.zoom_factor(), 1.0);
}

#[test]
fn a_challenge_is_recognised_as_solved_at_the_wheel_and_by_dragging() {
    let bench = Bench::new();
    let mut window = lesson(&bench, "Challenges: make it fail");
    window.step(2).click("Grant spender").settle();
    assert!(!window.has("Solved"));
    window.click("Grant saver").settle().sees("Solved: this run ends in a deadlock.");
    window.click("Next part").settle().click("Next part").settle().sees("Two drags are enough");
    window
        .drag("Event 8: philosopher-1, P chopstick-1", "Event 5: philosopher-0, P chopstick-1")
        .press(Key::F5)
        .settle();
    assert!(!window.has("Solved"));
    let arrow = |who: usize| {
        super::driver::label(
            window
                .named(&format!("philosopher-{who}, P chopstick-2"))
                .into_iter()
                .find(|name| name.starts_with("Event"))
                .unwrap(),
        )
    };
    let (from, to) = (arrow(2), arrow(1));
    window.drag(from, to).sees("Solved");
}

#[test]
fn an_instructors_own_lesson_opens_and_an_untrue_one_says_why() {
    let bench = Bench::new();
    let text = "lesson = 1\ntitle = 'Mine'\n[[part]]\nsample = 'lock-order'\norder = '1 2'\nexpect = ['deadlock']\n[[part.caption]]\nwhen = 'spender lock'\ntext = 'Now each has one.'\n";
    fs::write(bench.path("mine.lesson"), text).unwrap();
    Window::on(&bench, &bench.path("mine.lesson"))
        .step(2)
        .sees("Now each has one.")
        .sees("Live · deadlocked");
    fs::write(bench.path("mine.lesson"), text.replace("1 2", "1 1")).unwrap();
    Window::new(&bench, Opening::File(bench.path("mine.lesson")))
        .sees("it expects the outcome “deadlock”, but the run's is “completed”");
}

#[test]
fn a_typed_sequence_is_checked_in_the_panel_and_opens_as_a_run() {
    let bench = Bench::new();
    let mut window = Window::debugging(&bench, sample("buffer-monitor", &["guard=if"]));
    window
        .click("Check tab")
        .click("Sequence")
        .type_text("consumer-1, producer-1, consumer-2, consumer-1")
        .click("Check the sequence");
    window.sees("Feasible").click("Open the run").settle().sees("Run “Typed sequence”: panic");
    window.click("Sequence").type_text(", producer-1").click("Check the sequence").sees("Infeasible at event 5 of the sequence (line 1): it calls for a turn of producer-1, but producer-1 has ended.");
}

#[test]
fn a_log_opens_with_its_queues_and_bare_ids_ask_for_a_program() {
    let bench = Bench::new();
    bench.recording("buffer-su.syn");
    bench.run("synscope export buffer-su.syn --format textbook -o book");
    let mut window = Window::on(&bench, &bench.path("book/monitor-test.txt"));
    window
        .sees("only the one shown fits")
        .sees("names no program")
        .step(8)
        .sees("buffer, re-entry queue: producer-1");

    let mut window = Window::new(&bench, Opening::File(bench.path("book/monitor-replay.txt")));
    window
        .sees("Which program is it for?")
        .type_text("buffer-monitor discipline=su")
        .press(Key::Enter)
        .settle()
        .sees("Feasible");
    assert_eq!(window.sequence("buffer"), ["consumer-1", "producer-1", "producer-2", "consumer-2"]);
}
