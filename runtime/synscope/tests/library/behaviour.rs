use std::{panic::catch_unwind, time::Duration};

use sync::{
    Arc, Barrier, Condvar, LazyLock, Mutex, Once, OnceLock, RwLock, TryLockError,
    atomic::{AtomicBool, AtomicI8, AtomicPtr, AtomicUsize, Ordering::*},
    mpsc::{self, RecvError, RecvTimeoutError, SendError, TryRecvError, TrySendError},
};

const SHORT: Duration = Duration::from_millis(2);
const FOR_EVER: Duration = Duration::MAX;

#[test]
fn a_mutex_excludes_and_works_as_a_static() {
    static TOTAL: Mutex<u32> = Mutex::new(0);
    within(|| {
        let adders: Vec<_> = (0..4).map(|_| thread::spawn(|| (0..100).for_each(|_| *TOTAL.lock().unwrap() += 1))).collect();
        adders.into_iter().for_each(|adder| adder.join().unwrap());
        let total = TOTAL.lock().unwrap();
        assert!(matches!(TOTAL.try_lock(), Err(TryLockError::WouldBlock)));
        assert_eq!(format!("{total} {total:?}"), "400 400");
    });
}

#[test]
fn a_mutex_can_be_unsized_and_taken_apart() {
    within(|| {
        let slice: Arc<Mutex<[u8]>> = Arc::new(Mutex::new([1, 2]));
        slice.try_lock().unwrap()[1] = 7;
        assert_eq!(*slice.lock().unwrap(), [1, 7]);
        let mut own = Mutex::<Vec<u8>>::default();
        own.get_mut().unwrap().push(3);
        assert_eq!(format!("{own:?}"), "Mutex { data: [3], poisoned: false, .. }");
        assert_eq!(own.into_inner().unwrap(), [3]);
    });
}

#[test]
fn a_panic_poisons_a_mutex_and_a_writer_but_no_reader() {
    within(|| {
        let (mutex, written, read) = (Mutex::new(1), RwLock::new(2), RwLock::from(3));
        let _ = catch_unwind(|| {
            let _guards = (mutex.lock(), written.write(), read.read());
            panic!("as planned");
        });
        assert_eq!((mutex.is_poisoned(), written.is_poisoned(), read.is_poisoned()), (true, true, false));
        assert_eq!(*mutex.lock().unwrap_err().into_inner(), 1);
        assert!(matches!(written.try_read(), Err(TryLockError::Poisoned(_))));
        mutex.clear_poison();
        assert!(mutex.lock().is_ok() && written.into_inner().is_err());
    });
}

#[test]
fn readers_share_and_a_writer_does_not() {
    within(|| {
        let lock = RwLock::new(0);
        let reading = lock.read().unwrap();
        thread::scope(|s| {
            s.spawn(|| assert!(lock.try_read().is_ok() && lock.try_write().is_err())).join().unwrap();
            s.spawn(|| *lock.write().unwrap() = 5);
            assert_eq!(*reading, 0);
            drop(reading);
        });
        let writing = lock.try_write().unwrap();
        assert!(*writing == 5 && lock.try_read().is_err());
    });
}

#[test]
fn a_condvar_wakes_one_or_all() {
    within(|| {
        let (tickets, changed) = (Mutex::new(0), Condvar::new());
        thread::scope(|s| {
            for _ in 0..3 {
                s.spawn(|| *changed.wait_while(tickets.lock().unwrap(), |left| *left == 0).unwrap() -= 1);
            }
            *tickets.lock().unwrap() += 1;
            changed.notify_one();
            *tickets.lock().unwrap() += 2;
            changed.notify_all();
        });
        assert_eq!(tickets.into_inner().unwrap(), 0);
    });
}

#[test]
fn a_timed_wait_times_out_only_if_nobody_comes() {
    within(|| {
        let (ready, changed, began) = (Mutex::new(false), Condvar::default(), std::time::Instant::now());
        let (guard, result) = changed.wait_timeout_while(ready.lock().unwrap(), SHORT, |ready| !*ready).unwrap();
        assert!(result.timed_out() && began.elapsed() >= SHORT);
        thread::scope(|s| {
            s.spawn(|| {
                *ready.lock().unwrap() = true;
                changed.notify_one();
            });
            assert!(!changed.wait_timeout_while(guard, FOR_EVER, |ready| !*ready).unwrap().1.timed_out());
        });
    });
}

#[test]
fn a_barrier_has_one_leader_in_each_round() {
    within(|| {
        let (barrier, arrived, leaders) = (Barrier::new(3), AtomicUsize::new(0), AtomicUsize::new(0));
        let member = || {
            for round in 1..=2 {
                arrived.fetch_add(1, SeqCst);
                leaders.fetch_add(barrier.wait().is_leader().into(), SeqCst);
                assert!(arrived.load(SeqCst) >= 3 * round);
            }
        };
        thread::scope(|s| (0..3).for_each(|_| drop(s.spawn(member))));
        assert_eq!(leaders.into_inner(), 2);
        assert!(Barrier::new(0).wait().is_leader());
    });
}

#[test]
fn a_once_runs_once_and_is_poisoned_by_a_panic() {
    within(|| {
        let (once, runs) = (Once::new(), AtomicUsize::new(0));
        assert!(catch_unwind(|| once.call_once(|| panic!("as planned"))).is_err());
        assert!(!once.is_completed() && catch_unwind(|| once.call_once(|| ())).is_err());
        let force = || once.call_once_force(|state| _ = runs.fetch_add(state.is_poisoned().into(), SeqCst));
        thread::scope(|s| (0..3).for_each(|_| drop(s.spawn(force))));
        assert!(once.is_completed() && runs.into_inner() == 1);
    });
}

#[test]
fn cells_are_set_once() {
    static LAZY: LazyLock<String> = LazyLock::new(|| "made".to_owned());
    within(|| {
        let mut cell = OnceLock::new();
        assert_eq!(cell.get(), None);
        thread::scope(|s| {
            s.spawn(|| assert_eq!(*cell.wait(), 1));
            assert_eq!((cell.set(1), cell.set(2), *cell.get_or_init(|| 3)), (Ok(()), Err(2), 1));
        });
        assert!(cell.clone() == OnceLock::from(1));
        assert_eq!((cell.take(), cell.get(), LAZY.len()), (Some(1), None, 4));
    });
}

#[test]
fn a_channel_keeps_order_and_tells_of_disconnection() {
    within(|| {
        let (sender, receiver) = mpsc::channel();
        assert_eq!((receiver.try_recv(), receiver.recv_timeout(SHORT)), (Err(TryRecvError::Empty), Err(RecvTimeoutError::Timeout)));
        for first in [0, 2] {
            let own = sender.clone();
            thread::spawn(move || (first..first + 2).try_for_each(|item| own.send(item))).join().unwrap().unwrap();
        }
        assert_eq!(receiver.try_iter().take(3).collect::<Vec<_>>(), [0, 1, 2]);
        drop(sender);
        assert_eq!((receiver.recv_timeout(FOR_EVER), receiver.recv()), (Ok(3), Err(RecvError)));
        assert_eq!((receiver.try_recv(), receiver.recv_timeout(FOR_EVER)), (Err(TryRecvError::Disconnected), Err(RecvTimeoutError::Disconnected)));
    });
}

#[test]
fn a_dropped_receiver_drops_its_messages_and_fails_the_senders() {
    within(|| {
        let ((outer, unread), (inner, answers)) = (mpsc::sync_channel(1), mpsc::channel::<u8>());
        outer.send(Some(inner)).unwrap();
        assert!(matches!(outer.try_send(None), Err(TrySendError::Full(None))));
        thread::scope(|s| {
            s.spawn(|| assert!(matches!(outer.send(None), Err(SendError(None)))));
            drop(unread);
        });
        assert!(matches!(outer.try_send(None), Err(TrySendError::Disconnected(None))));
        assert_eq!(answers.recv(), Err(RecvError));
    });
}

#[test]
fn bounded_channels_pass_everything_and_a_rendezvous_needs_both_sides() {
    within(|| {
        for bound in [0, 1, 3] {
            let (sender, receiver) = mpsc::sync_channel(bound);
            assert_eq!(sender.try_send(0).is_ok(), bound > 0);
            let producer = thread::spawn(move || (1..=20).try_for_each(|item| sender.send(item)));
            while receiver.try_recv().is_err() {}
            assert_eq!(receiver.into_iter().last(), Some(20));
            producer.join().unwrap().unwrap();
        }
    });
}

#[test]
fn atomics_return_the_old_value() {
    within(|| {
        let (number, flag, mut target) = (AtomicI8::new(127), AtomicBool::default(), 5);
        assert_eq!([number.fetch_add(1, Relaxed), number.fetch_max(-3, AcqRel), number.swap(6, SeqCst)], [127, -128, -3]);
        assert_eq!((number.compare_exchange(5, 0, SeqCst, SeqCst), number.compare_exchange(6, 4, SeqCst, SeqCst)), (Err(6), Ok(6)));
        assert_eq!(number.fetch_update(SeqCst, SeqCst, |old| Some(old * 2)), Ok(4));
        assert_eq!([flag.fetch_or(true, SeqCst), flag.fetch_not(SeqCst), flag.load(Acquire)], [false, true, false]);
        let pointer = AtomicPtr::default();
        pointer.store(&raw mut target, Release);
        assert_eq!((pointer.load(Acquire), format!("{number:?}")), (&raw mut target, "8".to_owned()));
    });
}

#[test]
fn spin_loops_end_and_a_long_bounded_loop_is_not_cut_short() {
    within(|| {
        let (locked, count, stop) = (AtomicBool::new(false), AtomicUsize::new(0), AtomicBool::new(false));
        let add = || {
            for _ in 0..50 {
                while locked.swap(true, Acquire) {
                    std::hint::spin_loop();
                }
                count.store(count.load(Relaxed) + 1, Relaxed);
                locked.store(false, Release);
            }
        };
        thread::scope(|s| (0..2).for_each(|_| drop(s.spawn(add))));
        assert_eq!((0..30_000).filter(|_| !stop.load(SeqCst)).count() + count.into_inner(), 30_100);
    });
}

#[test]
fn threads_have_names_identities_results_and_tokens() {
    within(|| {
        let (main, go) = (thread::current(), Arc::new(AtomicBool::new(false)));
        let seen = go.clone();
        let child = thread::Builder::new().name("child".to_owned()).stack_size(1 << 20).spawn(move || {
            while !seen.load(SeqCst) {
                thread::park();
            }
            thread::current()
        });
        let child = child.unwrap();
        assert!(!child.is_finished() && child.thread().id() != main.id());
        go.store(true, SeqCst);
        child.thread().unpark();
        while !child.is_finished() {
            thread::yield_now();
        }
        let id = child.thread().id();
        assert!(child.join().is_ok_and(|child| child.name() == Some("child") && child.id() == id));
        main.unpark();
        thread::park_timeout(FOR_EVER);
        thread::park_timeout(SHORT);
        thread::sleep(SHORT);
        let named = thread::scope(|s| thread::Builder::new().spawn_scoped(s, thread::panicking).unwrap().join());
        assert!(!named.unwrap());
        let failed: thread::Result<()> = thread::spawn(|| std::panic::panic_any(7_u8)).join();
        assert_eq!(failed.unwrap_err().downcast_ref(), Some(&7_u8));
    });
}

#[test]
fn a_sender_in_a_thread_local_is_dropped_with_its_thread() {
    thread_local!(static KEPT: std::cell::Cell<Option<mpsc::Sender<()>>> = const { std::cell::Cell::new(None) });
    within(|| {
        let (sender, receiver) = mpsc::channel();
        thread::spawn(move || KEPT.set(Some(sender)));
        assert_eq!(receiver.recv(), Err(RecvError));
    });
}
