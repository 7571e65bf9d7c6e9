//! A bounded buffer on semaphores. A deposit and a withdrawal can go on at once.

use synscope::{Semaphore, thread};

use super::plain::Plain;

const VACANT: usize = 0;

pub fn run(producers: usize, consumers: usize, slots: usize) {
    let empty = Semaphore::counting("empty", slots as u32);
    let full = Semaphore::counting("full", 0);
    let deposit = Semaphore::binary("deposit", 1);
    let withdraw = Semaphore::binary("withdraw", 1);
    let (ring, deposited, withdrawn) = (Plain::row(slots), Plain::default(), Plain::default());

    let producer = |item: usize| {
        empty.p();
        deposit.p();
        let slot = &ring[deposited.increment() % slots];
        assert_eq!(slot.get(), VACANT, "deposited into a full buffer");
        slot.set(item);
        deposit.v();
        full.v();
    };
    let consumer = |i: usize| {
        full.p();
        withdraw.p();
        let slot = &ring[withdrawn.increment() % slots];
        assert_ne!(slot.get(), VACANT, "withdrew from an empty buffer");
        println!("consumer-{i} withdrew {}", slot.get());
        slot.set(VACANT);
        withdraw.v();
        empty.v();
    };

    thread::scope(|s| {
        thread::interchangeable(|| {
            for i in 1..=producers {
                s.spawn_named(format!("producer-{i}"), move || producer(i));
            }
        });
        thread::interchangeable(|| {
            for i in 1..=consumers {
                s.spawn_named(format!("consumer-{i}"), move || consumer(i));
            }
        });
    });
}
