use synscope::{sync::Mutex, thread}; // was `use std::{sync::Mutex, thread};`

fn transfer(from: &Mutex<i32>, to: &Mutex<i32>, amount: i32) {
    let mut from = from.lock().unwrap();
    let mut to = to.lock().unwrap();
    *from -= amount;
    *to += amount;
}

fn main() {
    let checking = Mutex::new(100);
    let savings = Mutex::new(100);
    thread::scope(|s| {
        s.spawn(|| transfer(&checking, &savings, 30));
        s.spawn(|| transfer(&savings, &checking, 10));
    });
    println!("{checking:?} {savings:?}");
}
