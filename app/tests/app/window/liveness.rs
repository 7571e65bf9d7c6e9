//! Cycles and the reachability graph.

use std::fs;

use egui::Key;
use synscope_app::{
    laps::Laps,
    session::{Activity, Move, Session},
    window::Opening,
};
use synscope_model::{Op, Outcome};

use super::driver::{Window, label, sample};
use crate::bench::{Bench, wait_until};

fn graph_of(bench: &Bench, name: &str, params: &[&str]) -> Window {
    let mut window = Window::debugging(bench, sample(name, params));
    window
        .click("Reachability graph tab")
        .click("Build the graph")
        .sees("The reachability graph has");
    window
}

/// Saves the first finding of `synscope liveness`, and returns the file's name.
fn finding(bench: &Bench, sample: &str) -> String {
    let found = bench.run(&format!("synscope liveness --json --sample {sample}")).json();
    found["failures"][0]["trace"].as_str().unwrap().to_owned()
}

fn laps(window: &Window) -> usize {
    let laps = Laps::unending(window.session().trace()).expect("the run is on its cycle");
    laps.number_at(window.position()).unwrap_or(0)
}

/// The number of the first state whose name has this text.
fn state_with(window: &Window, text: &str) -> usize {
    let number = |name: &String| name.strip_prefix("State ")?.split_once(':')?.0.parse().ok();
    window.named(text).iter().filter_map(number).min().expect("there is such a state")
}

fn click_state(window: &mut Window, state: usize) {
    window.click(label(format!("State {state}:")));
    window.harness.remove_cursor();
    window.until("the program is in that state", |window| {
        window.has("the program is here.") && state_with(window, "the program is here.") == state
    });
    window.settle();
}

#[test]
fn two_clicks_lead_from_the_gallery_to_a_cycle_that_one_process_goes_round() {
    let bench = Bench::new();
    let mut window = Window::new(&bench, Opening::Gallery);
    window.click("Filter the samples").type_text("test-and-set");
    window.click("Can it starve? test-and-set").sees("thread-0 and thread-1 can starve");
    window.sees("on a starvation cycle").click("Show the starvation of thread-0").settle();
    window.sees("Starvation: thread-0 is passed over, while thread-1 makes progress");
    window.sees("thread-0 keeps running, but only at test_and_set.rs").sees("Lap 1");
    window.sees("Space-time diagram").sees("Run “Found: starvation of thread-0”: starvation");

    let pid = window.session().pid().unwrap();
    window.click("Play the cycle").sees("Stop going round").click("Stop going round").settle();
    window.press(Key::F5).until("it has gone round and round", |window| laps(window) > 20);
    window.press(Key::F6).settle().sees("Live · paused");
    window.sees(&format!("Lap {}", laps(&window)));
    assert_eq!(window.session().pid(), Some(pid));
    let trace = window.session().trace();
    let progress = trace.events().iter().filter(|event| event.op == Op::Progress);
    assert!(progress.clone().count() >= 20);
    assert!(progress.into_iter().all(|event| &trace.names()[event.thread] == "thread-1"));

    // The longer run is still the one that the finding opens.
    window.click("Reachability graph tab").click("Show the starvation of thread-0").settle();
    assert_eq!((window.session().tree().runs().len(), laps(&window)), (2, 1));
}

#[test]
fn steps_keep_to_a_saved_cycle_and_a_grant_leaves_it_in_a_fork() {
    let bench = Bench::new();
    let file = finding(&bench, "semaphore-lock");
    let mut window = Window::on(&bench, &bench.path(&file));
    window.sees("Prefix").sees("Each time that it could, another thread is quicker.");
    window.press(Key::End).settle().sees("Lap 3").step(1).sees("Lap 4");
    assert!(!window.has("limit"));
    window.press(Key::End).settle();
    let (session, end) = (window.session(), window.position());
    let (trace, cycle) = (session.trace(), session.trace().cycle().unwrap());
    let next = trace.events()[cycle.start].thread;
    let is_rival = |&thread: &_| thread != next && trace.last_state().ready(thread).is_some();
    let rival = &trace.names()[trace.catalog().threads().find(is_rival).unwrap()];
    window.click(label(format!("Grant {rival}"))).settle();
    assert_eq!((window.session().tree().runs().len(), window.position()), (2, end + 1));
    assert!(!window.has("Starvation:"));
}

#[test]
fn a_livelock_goes_round_up_to_the_bound_and_no_further() {
    let bench = Bench::new();
    let trace = bench.read(&finding(&bench, "critical-section -p solution=take-turns"));
    let bound = Laps::of(&trace).unwrap().bound();
    let tree = synscope_app::runs::Tree::new("Found", trace);
    let mut session = Session::new(bench.environment(), std::sync::Arc::new(|| {}), tree, None);
    session.apply(Move::GoRound(1e6));
    wait_until("the program has paused", || {
        session.poll();
        !session.is_moving()
    });
    let made = Laps::unending(session.trace()).unwrap().number_at(session.position());
    assert_eq!((made, session.activity()), (Some(bound), Activity::Paused));
    assert!(session.take_problem().unwrap().starts_with("Paused after 1,000 laps"));
}

#[test]
fn an_svg_marks_the_prefix_the_laps_and_progress() {
    let bench = Bench::new();
    let file = finding(&bench, "test-and-set");
    assert_eq!(bench.run(&format!("synscope export {file} -o out --format svg")).status, 0);
    let svg = fs::read_to_string(bench.path("out")).unwrap();
    let counts = ["prefix", "lap 1", "lap 3", "lap 4", "progress"]
        .map(|it| svg.matches(&format!(">{it}<")).count());
    assert_eq!(counts, [1, 1, 1, 0, 3]);
}

#[test]
fn a_click_takes_the_program_to_a_state_and_the_runs_come_to_cover_the_graph() {
    let bench = Bench::new();
    let mut window = graph_of(&bench, "dining", &["n=2"]);
    window.sees("This run covers 1 of").sees("State 0: the program is here.");
    let deadlock = state_with(&window, "a thread is deadlocked, ");
    click_state(&mut window, deadlock);
    window.sees("Live · deadlocked").sees("Your 2 runs cover 5 of").sees("States and edges");
    assert_eq!(window.session().tree().current().label, format!("To state {deadlock}"));

    // A state on the run's own path needs no new run.
    click_state(&mut window, 1);
    assert_eq!((window.session().tree().runs().len(), window.position()), (2, 1));

    let end = state_with(&window, "the program has ended, ");
    click_state(&mut window, end);
    assert_eq!(*window.session().trace().outcome(), Outcome::Completed);
    while window.has("in no run yet.") {
        let state = state_with(&window, "in no run yet.");
        click_state(&mut window, state);
    }
    let states = window.named("State ").len();
    window.sees(&format!("runs cover {states} of {states} states"));
}

#[test]
fn a_run_with_spins_is_followed_through_the_graph() {
    let bench = Bench::new();
    let mut window = graph_of(&bench, "critical-section", &["rounds=forever"]);
    window.sees("No thread can deadlock, livelock or starve").sees("The check assumes:");
    window.step(60);
    let trace = window.session().trace();
    assert!(trace.events().iter().any(|event| matches!(event.op, Op::Spin(1..))));
    assert!(!window.has("no edge of the graph"));
    let here = window.named("the program is here.").remove(0);
    for object in trace.catalog().objects() {
        let value = trace.value_at(object, trace.len()).unwrap();
        assert!(here.contains(&format!("{} = {value}", &trace.names()[object])), "{here}");
    }
}

#[test]
fn a_graph_that_is_not_drawn_says_why() {
    let bench = Bench::new();
    graph_of(&bench, "dining", &["n=5"]).sees("too large to draw").sees("Show the deadlock");

    let mut window = Window::debugging(&bench, sample("ticket", &["tickets=unbounded"]));
    window.click("Reachability graph tab").click("Let it loop for ever");
    window.sees("Building the graph").click("Cancel the graph").sees("nothing is decided");

    let mut window = Window::debugging(&bench, sample("c-lost-update", &[]));
    window.press(Key::F8).sees("Only a Rust program has a reachability graph");
}

#[test]
fn a_source_that_never_ends_is_offered_the_check_and_told_of_hidden_state() {
    const SOURCE: &str = r#"
        use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
        fn main() {
            let locked = AtomicBool::new(false);
            std::thread::scope(|s| for _ in 0..2 {
                s.spawn(|| {
                    let mut rounds = 0;
                    synscope::forever(|| {
                        rounds += 1;
                        while locked.swap(true, SeqCst) {}
                        if rounds < 3 || true { synscope::progress(); }
                        locked.store(false, SeqCst);
                    })
                });
            });
        }"#;
    let bench = Bench::for_rust();
    fs::write(bench.path("spin.rs"), SOURCE).unwrap();
    // The window's tests have less patience than the first build of the stand-in may need.
    assert_eq!(bench.run("synscope liveness spin.rs").status, 1);
    let mut window = Window::new(&bench, Opening::File(bench.path("spin.rs")));
    window.click("Check liveness").sees("can starve");
    fs::write(bench.path("spin.rs"), SOURCE.replace(" || true", "")).unwrap();
    window
        .press(Key::F8)
        .sees("There is no graph: a round depends on more than the program's state");
}

#[test]
fn a_breakpoint_holds_on_laps_that_are_added_to_the_run() {
    let bench = Bench::new();
    let mut window = Window::on(&bench, &bench.path(&finding(&bench, "test-and-set")));
    window.press(Key::End).settle();
    let trace = window.session().trace();
    let release = trace.events().iter().rfind(|event| matches!(event.op, Op::Write(_))).unwrap();
    let line = trace.catalog()[release.place].line;
    window.click(label(format!("Breakpoint at line {line}")));
    for lap in 4..=6 {
        window.press(Key::F5).settle().sees("Stopped at a breakpoint");
        assert_eq!(laps(&window), lap);
    }
    window.press_with(egui::Modifiers::SHIFT, Key::F5).settle();
    assert_eq!(laps(&window), 5);
}

#[test]
fn the_graph_zooms_and_pans_and_comes_back_whole() {
    let bench = Bench::new();
    let mut window = graph_of(&bench, "test-and-set", &["rounds=forever"]);
    let spots = |window: &mut Window| {
        window.harness.remove_cursor();
        window.harness.run_steps(2);
        ["State 0:", "State 1:"].map(|state| window.node(state).rect().center())
    };
    let whole = spots(&mut window);
    let zoomed = spots(window.click("Zoom in on the graph"));
    assert!(zoomed[0].distance(zoomed[1]) > 1.2 * whole[0].distance(whole[1]));

    let (free, way) = (zoomed[0] + egui::vec2(150.0, 0.0), egui::vec2(-40.0, 20.0));
    window.carry_between(free, free + way);
    window.button(free + way, false);
    let moved = spots(&mut window)[0] - zoomed[0];
    assert!(moved.x < -20.0 && moved.y > 10.0, "{moved}");
    assert_eq!(spots(window.click("Show the whole graph")), whole);
}
