//! Each way of changing the position. The program must arrive wherever the window does.

use egui::{Key, Modifiers};

use super::driver::{Window, sample};
use crate::bench::Bench;

#[test]
fn the_keys_move_forwards_backwards_and_to_either_end() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "buffer-sc.syn");
    for (modifiers, key, position) in [
        (Modifiers::NONE, Key::ArrowRight, 1),
        (Modifiers::NONE, Key::End, 26),
        (Modifiers::SHIFT, Key::F10, 25),
        (Modifiers::NONE, Key::ArrowLeft, 24),
        (Modifiers::SHIFT, Key::F5, 0),
        (Modifiers::NONE, Key::F5, 26),
        (Modifiers::NONE, Key::Home, 0),
    ] {
        assert_eq!(window.press_with(modifiers, key).settle().position(), position, "{key:?}");
    }
    assert_eq!(
        window
            .press_with(Modifiers::COMMAND, Key::G)
            .type_text("17")
            .press(Key::Enter)
            .settle()
            .position(),
        17
    );
}

#[test]
fn presses_that_come_faster_than_the_program_all_count() {
    let bench = Bench::new();
    let mut window = Window::debugging(&bench, sample("dining", &[]));
    let press = egui::Event::Key {
        key: Key::F10,
        physical_key: None,
        pressed: true,
        repeat: true,
        modifiers: Modifiers::NONE,
    };
    window.harness.input_mut().events.extend(vec![press; 7]);
    assert_eq!(window.settle().position(), 7);
}

#[test]
fn run_to_an_event_stops_before_its_permit_in_either_direction() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "buffer-sc.syn");
    assert_eq!(window.click("Event 15:").press(Key::F4).settle().position(), 14);
    assert_eq!(
        window.right_click("Event 7:").click("Run to just before this").settle().position(),
        6
    );
}

#[test]
fn the_scrubber_and_the_timelines_seek() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "buffer-sc.syn");
    let bar = window.node("Position").rect();
    window.carry_between(bar.left_center() + egui::vec2(9.0, 0.0), bar.center());
    assert_eq!(window.position(), 13, "the position follows before the button is let go");
    window.button(bar.center(), false);
    window.settle();
    let between = window.node("Timeline: Event 7:").rect().center() + egui::vec2(6.0, -30.0);
    window.button(between, true);
    window.button(between, false);
    assert_eq!(window.settle().position(), 7);
}

#[test]
fn stepping_by_thread_and_by_object_works_in_a_trace_and_past_its_end() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "dining-completed.syn");
    assert_eq!(window.click("Event 14:").press(Key::T).settle().position(), 14);
    assert_eq!(window.press(Key::O).settle().position(), 16);
    assert_eq!(window.press(Key::Escape).press(Key::T).settle().position(), 17);

    let mut window = Window::debugging(&bench, sample("dining", &[]));
    window.step(5).click("Lane of chopstick-3").click("Step to its next event").settle();
    assert_eq!(window.sequence("chopstick-3").len(), 1);
    window.sees("did P on chopstick-3");
}

#[test]
fn play_steps_by_itself_at_the_chosen_speed_until_a_breakpoint() {
    let bench = Bench::new();
    let mut window = Window::on_recording(&bench, "buffer-sc.syn");
    let slider = window.node("Speed of playing").rect();
    window.button(slider.right_center() - egui::vec2(1.0, 0.0), true);
    window.button(slider.right_center() - egui::vec2(1.0, 0.0), false);
    window.sees("60/s").click("Breakpoint before event 12").click("Play");
    assert_eq!(window.settle().position(), 11);
}
