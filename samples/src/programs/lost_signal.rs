//! A condition has no memory: a signal that comes before the wait is lost.

use synscope::{Discipline, Monitor, thread};

#[derive(Clone, Copy, PartialEq)]
pub enum Fix {
    None,
    /// The waiter looks at a flag before it waits.
    Flag,
}

pub fn run(fix: Fix) {
    let door = Monitor::new("door", Discipline::SignalAndContinue, false);
    let opened = door.condition("opened");

    thread::scope(|s| {
        s.spawn_named("waiter", || {
            let mut is_open = door.enter("await");
            if fix == Fix::None || !*is_open {
                is_open.wait(&opened);
            }
            assert!(*is_open, "went through a shut door");
            println!("waiter goes through");
            is_open.exit();
        });
        s.spawn_named("opener", || {
            let mut is_open = door.enter("open");
            *is_open = true;
            println!("opener opens the door");
            is_open.signal(&opened);
            is_open.exit();
        });
    });
}
