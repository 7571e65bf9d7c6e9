//! Channels, condition variables and data races in the window.

use egui::Key;
use synscope_model::{Op, Outcome, Way};

use super::driver::{Window, label, sample};
use crate::bench::Bench;

impl Window {
    fn finish(&mut self) -> &mut Self {
        self.press(Key::F5).settle()
    }

    /// The number of the first event that passes a test.
    fn first(&self, passes: impl Fn(synscope_model::Event, &str) -> bool) -> usize {
        let trace = self.session().trace();
        trace
            .ids()
            .find(|&id| passes(trace[id], &trace.names()[trace[id].thread]))
            .unwrap()
            .number()
    }

    fn printed(&self) -> Vec<&str> {
        self.session().output().unwrap().up_to(usize::MAX).iter().map(|line| &*line.text).collect()
    }

    fn drag_event(&mut self, from: usize, to: usize) -> &mut Self {
        self.drag(label(format!("Event {from}:")), label(format!("Event {to}:"))).finish()
    }
}

#[test]
fn a_server_shows_its_guards_and_a_drag_changes_which_message_it_takes() {
    let bench = Bench::new();
    let mut window = Window::debugging(&bench, sample("buffer-select", &[]));
    window.step(5).click("Grant server").settle();
    window
        .sees("buffer, guard of deposit: open")
        .sees("buffer, guard of withdraw: shut")
        .sees("buffer, withdraw: consumer-1 and consumer-2");
    window.finish();
    assert_eq!(window.printed()[0], "1 was withdrawn");
    let [first, second] = ["producer-1", "producer-2"]
        .map(|name| window.first(|event, who| who == name && matches!(event.op, Op::Call(..))));
    window.press(Key::Home).settle().drag_event(second, first);
    assert_eq!(window.printed()[0], "2 was withdrawn");
}

#[test]
fn a_port_shows_its_queued_messages() {
    let bench = Bench::new();
    let mut window = Window::debugging(&bench, sample("ricart-agrawala", &[]));
    window.step(3).click("Grant node-0").settle();
    window.sees("inbox-1, messages: node-0").sees("inbox-1 holds next: Request(1, 0)");
}

#[test]
fn a_mutex_is_a_monitor_and_a_waiter_can_be_dragged_onto_the_notification() {
    let bench = Bench::new();
    let mut window = Window::debugging(&bench, bench.testbed_target("in-a-run waiters"));
    window.finish();
    assert_eq!(window.printed(), ["elder", "younger"]);
    let notify = window.first(|event, _| matches!(event.op, Op::Notify(_)));
    let relock = window.first(|event, who| who == "younger" && event.op.needs_waking());
    window.press(Key::Home).settle().step(notify - 1).sees("waiting, changed: elder and younger");
    window.drag_event(relock, notify).sees("younger is woken at event");
    assert_eq!(window.printed(), ["younger", "elder"]);
}

#[test]
fn a_receive_that_is_dragged_ahead_of_its_send_times_out() {
    let bench = Bench::new();
    let mut window = Window::debugging(&bench, bench.testbed_target("in-a-run time-out"));
    window.finish();
    let (send, receive) = (
        window.first(|event, _| matches!(event.op, Op::Send(..))),
        window.first(|event, _| matches!(event.way, Way::With(_))),
    );
    assert_eq!(window.drag_event(receive, send).printed(), ["Err(Timeout)"]);
}

#[test]
fn a_data_race_is_listed_and_runs_in_the_other_order() {
    let bench = Bench::new();
    let mut window = Window::debugging(&bench, sample("two-guards", &[]));
    assert_eq!(window.finish().printed(), ["the balance is 130"]);
    window
        .click("Warnings tab")
        .sees("Data race on balance")
        .sees("holding till")
        .sees("holding ledger");
    window.click("Run them in the other order").settle().finish();
    assert_eq!(
        (window.session().tree().runs().len(), window.session().trace().outcome()),
        (2, &Outcome::Completed)
    );
    assert_ne!(window.printed(), ["the balance is 130"]);
}
