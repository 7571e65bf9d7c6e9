//! Programs that were written for `std`, and of which only the `use` line has changed.

use std::time::Duration;

use synscope::{sync, thread};

use sync::atomic::{AtomicBool, Ordering::SeqCst};

pub fn main(name: &str) {
    match name {
        "statics" => statics(),
        "detached" => detached(),
        "time-out" => time_out(),
        "spin" => spin(),
        "dice" => println!("{} {}", synscope::random::below(1_000_000), synscope::random::seed()),
        "waiters" => waiters(),
        "panic-in-drop" => panic_in_drop(),
        "main-spins" => {
            static READY: AtomicBool = AtomicBool::new(false);
            thread::spawn(|| READY.store(true, SeqCst));
            while !READY.load(SeqCst) {}
        }
        "two-exits" => drop(thread::spawn(|| std::process::exit(3))),
        "stuck" => drop(thread::spawn(thread::park).join()),
        "main-panics" => {
            thread::spawn(thread::park);
            panic!("main gives up");
        }
        _ => panic!("no such program: {name}"),
    }
}

fn statics() {
    static LEFT: sync::Mutex<u32> = sync::Mutex::new(0);
    static RIGHT: sync::Mutex<u32> = sync::Mutex::new(0);
    let other = thread::spawn(|| {
        let mut right = RIGHT.lock().unwrap();
        *right += *LEFT.lock().unwrap() + 1;
    });
    {
        let mut left = LEFT.lock().unwrap();
        *left += *RIGHT.lock().unwrap() + 1;
    }
    other.join().unwrap();
    assert_eq!(*LEFT.lock().unwrap() + *RIGHT.lock().unwrap(), 3);
}

/// Main returns while one thread waits for ever and another may not have finished.
fn detached() {
    let (sender, receiver) = sync::mpsc::channel();
    thread::spawn(thread::park);
    thread::spawn(move || (0..2).try_for_each(|item| sender.send(item)));
    println!("got {}", receiver.recv().unwrap());
}

fn time_out() {
    let (sender, receiver) = sync::mpsc::channel();
    let slow = thread::Builder::new().name("slow".to_owned()).spawn(move || {
        thread::sleep(Duration::from_millis(20));
        sender.send(7)
    });
    println!("{:?}", receiver.recv_timeout(Duration::from_secs(3600)));
    let _ = slow.unwrap().join();
}

fn spin() {
    static READY: AtomicBool = AtomicBool::new(false);
    static LOOKS: std::sync::atomic::AtomicU32 = std::sync::atomic::AtomicU32::new(0);
    let spinner = thread::spawn(|| {
        while !READY.load(SeqCst) {
            LOOKS.fetch_add(1, SeqCst);
        }
        println!("looked {} times", LOOKS.load(SeqCst));
    });
    // A recording waits until the spin is well under way. A replay's sleeps take no time.
    for _ in 0..900 {
        thread::sleep(Duration::from_millis(if LOOKS.load(SeqCst) < 1000 { 50 } else { 0 }));
    }
    READY.store(true, SeqCst);
    spinner.join().unwrap();
}

/// Two threads wait, and one is notified.
fn waiters() {
    let (waiting, changed) = (sync::Mutex::named("waiting", 0), sync::Condvar::named("changed"));
    let (sender, receiver) = sync::mpsc::channel();
    thread::scope(|s| {
        for name in ["elder", "younger"] {
            let (waiting, changed, sender) = (&waiting, &changed, &sender);
            s.spawn_named(name, move || {
                let guard = waiting.lock().unwrap();
                sender.send(()).unwrap();
                *changed.wait(guard).unwrap() += 1;
                println!("{name}");
                changed.notify_one();
            });
            receiver.recv().unwrap();
        }
        drop(waiting.lock());
        changed.notify_one();
    });
}

fn panic_in_drop() {
    struct Grudge;
    impl Drop for Grudge {
        fn drop(&mut self) {
            panic!("the drop fails too");
        }
    }
    let lock = sync::Mutex::new(());
    thread::scope(|s| {
        s.spawn(|| {
            let _grudge = Grudge;
            drop(lock.lock());
            panic!("the first failure");
        });
    });
}
