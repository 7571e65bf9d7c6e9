//! A wait in an inner monitor keeps the outer one, and so shuts out the thread that would signal.

use synscope::{Discipline, Monitor, thread};

pub fn run() {
    let outer = Monitor::new("outer", Discipline::SignalAndContinue, ());
    let inner = Monitor::new("inner", Discipline::SignalAndContinue, None);
    let filled = inner.condition("filled");

    thread::scope(|s| {
        s.spawn_named("producer", || {
            let service = outer.enter("send");
            let mut slot = inner.enter("put");
            *slot = Some(7);
            slot.signal(&filled);
            slot.exit();
            service.exit();
        });
        s.spawn_named("consumer", || {
            let service = outer.enter("receive");
            let mut slot = inner.enter("take");
            while slot.is_none() {
                slot.wait(&filled);
            }
            println!("consumer received {:?}", slot.take());
            slot.exit();
            service.exit();
        });
    });
}
