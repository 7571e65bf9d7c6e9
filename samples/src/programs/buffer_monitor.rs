//! A bounded buffer as a monitor. With `if` for `while`, it is right under SU and wrong under SC.

use std::collections::VecDeque;

use synscope::{Condition, Discipline, Monitor, MonitorGuard, thread};

#[derive(Clone, Copy, PartialEq)]
pub enum Guard {
    While,
    If,
}

#[derive(Clone, Copy)]
pub enum Signal {
    One,
    All,
}

#[derive(Clone, Copy)]
pub struct Settings {
    pub producers: usize,
    pub consumers: usize,
    pub slots: usize,
    pub items: usize,
    pub discipline: Discipline,
    pub guard: Guard,
    pub signal: Signal,
}

pub fn run(Settings { producers, consumers, slots, items, discipline, guard, signal }: Settings) {
    let monitor = Monitor::new("buffer", discipline, VecDeque::new());
    let not_full = monitor.condition("notFull");
    let not_empty = monitor.condition("notEmpty");

    let deposit = |item: usize| {
        let mut buffer = monitor.enter("deposit");
        while buffer.len() == slots {
            buffer.wait(&not_full);
            if guard == Guard::If {
                break;
            }
        }
        assert!(buffer.len() < slots, "deposited into a full buffer");
        buffer.push_back(item);
        buffer.comm("deposit");
        wake(&mut buffer, &not_empty, signal);
    };
    let withdraw = |i: usize| {
        let mut buffer = monitor.enter("withdraw");
        while buffer.is_empty() {
            buffer.wait(&not_empty);
            if guard == Guard::If {
                break;
            }
        }
        let item = buffer.pop_front().expect("withdrew from an empty buffer");
        println!("consumer-{i} withdrew {item}");
        buffer.comm("withdraw");
        wake(&mut buffer, &not_full, signal);
    };

    thread::scope(|s| {
        thread::interchangeable(|| {
            for i in 1..=producers {
                s.spawn_named(format!("producer-{i}"), move || (0..items).for_each(|_| deposit(i)));
            }
        });
        thread::interchangeable(|| {
            for i in 1..=consumers {
                s.spawn_named(format!("consumer-{i}"), move || {
                    (0..items).for_each(|_| withdraw(i))
                });
            }
        });
    });
}

#[track_caller]
fn wake<T>(buffer: &mut MonitorGuard<'_, T>, condition: &Condition, signal: Signal) {
    match signal {
        Signal::One => buffer.signal(condition),
        Signal::All => buffer.signal_all(condition),
    }
}
