//! The debugger on a trace of a million events. docs/performance.md has the method and the figures.

mod common;
#[path = "common/headless.rs"]
mod headless;

use std::{
    fs::File,
    io::{BufRead, BufReader},
    path::{Path, PathBuf},
    process::{Command, ExitCode, Stdio},
    sync::Arc,
};

use common::system::peak_megabytes;
use common::{SYNSCOPE, Targets, in_turns, median, seconds};
use egui::{Key, Modifiers};
use headless::{Headless, open};
use synscope_app::{
    environment::Environment,
    runs::Tree,
    session::{Activity, BreakpointCommand, Move, Session},
    store,
};
use synscope_model::{Overtakes, RaceIndex, ThreadId, Trigger};

const FRAME_MS: f64 = 1000.0 / 60.0;

fn environment() -> Environment {
    Environment {
        executable: SYNSCOPE.into(),
        home: None,
        cache: None,
        snapshot: None,
        mutation: None,
    }
}

/// Records with no debugger, so that the time is the program's alone.
fn record(meals: usize, path: &Path) -> f64 {
    let mut command = Command::new(SYNSCOPE);
    command
        .args(["run-sample", "dining", "fix=odd", &format!("meals={meals}")])
        .stdout(Stdio::null());
    command.env("SYNSCOPE_MODE", "record").env("SYNSCOPE_TRACE", path);
    let _ = std::fs::remove_file(path);
    seconds(|| assert!(command.status().unwrap().success()))
}

/// The least that serde_json can do with the file: check each line, and keep nothing.
fn bare_pass(path: &Path) {
    let (mut input, mut line) =
        (BufReader::with_capacity(1 << 16, File::open(path).unwrap()), String::new());
    while input.read_line(&mut line).unwrap() > 0 {
        serde_json::from_str::<serde::de::IgnoredAny>(&line).unwrap();
        line.clear();
    }
}

fn analyse(tree: &Tree) -> (RaceIndex, Overtakes) {
    let (trace, mut overtakes) = (&tree.current().trace, Overtakes::default());
    overtakes.extend(trace, usize::MAX);
    (RaceIndex::of(trace), overtakes)
}

impl Headless {
    /// Returns the milliseconds from the key to the program's next pause.
    fn step(&mut self) -> f64 {
        1e3 * seconds(|| {
            self.press(Modifiers::NONE, Key::F10);
            self.settle();
        })
    }

    /// Clicks the scrubber. Returns the CPU time of the frame that seeks and the one that shows it.
    fn seek(&mut self, fraction: f32) -> f64 {
        let pos = egui::pos2(740.0 + 780.0 * fraction, 19.0);
        let button = |pressed| egui::Event::PointerButton {
            pos,
            button: egui::PointerButton::Primary,
            pressed,
            modifiers: Modifiers::NONE,
        };
        self.frame(vec![egui::Event::PointerMoved(pos)]);
        let before = self.app.session().unwrap().position();
        let cost = self.frame(vec![button(true)])
            + self.frame(vec![button(false), egui::Event::PointerGone]);
        assert_ne!(self.app.session().unwrap().position(), before, "the click missed the scrubber");
        cost
    }
}

fn opening(targets: &mut Targets, tenth: &Path, million: &Path) {
    let [bare, whole, part] = in_turns(
        9,
        [&mut || seconds(|| bare_pass(million)), &mut || seconds(|| open(million)), &mut || {
            seconds(|| open(tenth))
        }],
    );
    let tree = open(million);
    let analysis = median((0..5).map(|_| seconds(|| analyse(&tree))).collect());
    println!(
        "Opening: bare pass {bare:.3} s, a million {whole:.3} s, a tenth {part:.4} s; races and overtakes afterwards {analysis:.3} s"
    );
    targets.at_most("opening / bare pass", whole / bare, 3.0);
    targets.at_most("ten times the events", whole / part, 12.0);
}

fn frames(targets: &mut Targets, thousand: &Path, million: &Path, home: &Path) {
    let mut windows = [thousand, million].map(|path| Headless::on(path, home));
    let steps: Vec<_> = (0..200).map(|_| windows[1].step()).collect();
    for window in &mut windows {
        window.press(Modifiers::COMMAND, Key::F2);
        window.seek(0.5);
    }
    let mut worst = [0.0_f64; 2];
    let mut worst_ratio = 0.0_f64;
    for _ in 0..16 {
        let [small, large] = &mut windows;
        let costs =
            in_turns(61, [&mut || small.frame(Vec::new()), &mut || large.frame(Vec::new())]);
        worst = [worst[0].max(costs[0]), worst[1].max(costs[1])];
        worst_ratio = worst_ratio.max(costs[1] / costs[0]);
        windows.iter_mut().for_each(|window| _ = window.press(Modifiers::NONE, Key::Minus));
    }
    windows[1].press(Modifiers::SHIFT, Key::F);
    let seeks = (1..=100).map(|step| windows[1].seek((step * 37 % 101) as f32 / 101.0)).collect();
    println!(
        "Frames: at the dearest zoom, {:.2} ms for a thousand events and {:.2} ms for a million",
        worst[0], worst[1]
    );
    targets.at_most("frame, a million / a thousand, at the worst zoom", worst_ratio, 2.0);
    targets.at_most("frame, ms", worst[1], 8.0);
    targets.at_most("seek and show it, ms", median(seeks), FRAME_MS.floor());
    targets.at_most("live step, key to paused, ms", median(steps), FRAME_MS.floor());
}

/// Brings each panel to the front in turn, beside a live program in the middle of its run.
fn panels(targets: &mut Targets, window: &mut Headless) {
    window.seek(0.25);
    window.settle();
    let mut worst = [0.0_f64; 2];
    let mut costs = Vec::new();
    for (name, click) in window.tabs() {
        window.frame(vec![click]);
        let frame = median((0..31).map(|_| window.frame(Vec::new())).collect());
        let step = median((0..15).map(|_| window.step()).collect());
        costs.push((name, frame, step));
    }
    for (name, click) in window.tabs() {
        window.frame(vec![click]);
        let seek =
            median((1..=15).map(|step| window.seek((step * 37 % 101) as f32 / 101.0)).collect());
        let (_, frame, step) = costs.iter().find(|cost| cost.0 == name).unwrap();
        println!("{name}: a frame {frame:.2} ms, a live step {step:.2} ms, a seek {seek:.2} ms");
        worst = [worst[0].max(*frame), worst[1].max(step.max(seek))];
    }
    targets.at_most("frame with the dearest panel, ms", worst[0], 8.0);
    targets.at_most("live step or seek with the dearest panel, ms", worst[1], FRAME_MS.floor());
}

/// From Continue to the real program's pause before its last operation but one.
fn continuing(path: &Path, home: &Path) -> f64 {
    let (wake, woken) = crossbeam_channel::bounded(1);
    let (tree, environment) =
        (open(path), Environment { home: Some(home.to_owned()), ..environment() });
    store::approvals::remember(&environment, tree.target().unwrap());
    let mut session =
        Session::new(environment, Arc::new(move || _ = wake.try_send(())), tree, None);
    let settle = |session: &mut Session| loop {
        let wait = session.poll();
        if session.activity() == Activity::Paused && wait.is_none() {
            break;
        }
        let _ = woken.recv_timeout(wait.unwrap_or(std::time::Duration::from_secs(1)));
    };
    settle(&mut session);
    let main = session.trace().catalog()[ThreadId::MAIN].key;
    let after = session.trace().thread(ThreadId::MAIN).events.len() as u32 - 1;
    let elapsed = seconds(|| {
        session.apply(BreakpointCommand::Toggle(Trigger::Event { thread: main, after }));
        session.apply(Move::Continue);
        settle(&mut session);
    });
    assert!(session.stopped_by().is_some() && session.position() + 1 == session.trace().len());
    elapsed
}

fn main() -> ExitCode {
    let folder = tempfile::tempdir().unwrap();
    let [thousand, tenth, million, home]: [PathBuf; 4] =
        ["thousand.syn", "tenth.syn", "million.syn", "home"].map(|name| folder.path().join(name));
    for (meals, path) in [(50, &thousand), (5_000, &tenth), (50_000, &million)] {
        record(meals, path);
    }
    let mut targets = Targets::default();

    // First, while the process's peak is still this alone.
    let mut window = Headless::on(&million, &home);
    window.press(Modifiers::NONE, Key::F);
    panels(&mut targets, &mut window);
    println!("Memory, with {} events", window.app.session().unwrap().trace().len());
    targets.at_most("peak of a window, MB", peak_megabytes(), 200.0);
    drop(window);

    opening(&mut targets, &tenth, &million);
    frames(&mut targets, &thousand, &million, &home);
    let pairs: Vec<_> =
        (0..5).map(|_| (record(50_000, &million), continuing(&million, &home))).collect();
    println!("Recording, and continuing through that recording, in seconds: {pairs:.2?}");
    targets.at_most(
        "continue / record",
        median(pairs.iter().map(|pair| pair.1 / pair.0).collect()),
        10.0,
    );
    targets.exit_code()
}
