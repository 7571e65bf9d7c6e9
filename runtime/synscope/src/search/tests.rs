//! The search against a naive enumeration, and the coroutine host's promises.

use std::{
    cell::Cell,
    collections::{BTreeMap, BTreeSet},
    sync::atomic::{AtomicUsize, Ordering::Relaxed},
};

use proptest::{prelude::*, test_runner::RngSeed};
use synscope_model::{
    Event, Outcome, Way,
    search::{
        Assignment, Cause, Host, Node, RunLog, Script, Searcher, Settings, Step, Unsearchable,
    },
};

use super::{
    Search, futex_programs, network_programs, random_programs::Program, synchronizer_programs,
};
use crate::{
    Discipline, Lock, Monitor, Semaphore, Shared,
    host::Coroutines,
    rt::{Caller, Execution},
    thread,
};

/// A SYN-sequence spelled out: for each thread, its operations, the turn of each in its conflict group, and
/// how it ended. If the model took two events for independent that are not, the last would differ.
type Sequence = BTreeMap<u64, Vec<(u32, usize, Way)>>;

/// Takes exactly these steps. Returns their sequence, and the steps that could come next.
fn try_out(host: &mut Coroutines<'_>, steps: &[Step]) -> (Sequence, Vec<Step>) {
    let (mut sequence, mut changes, mut next) = (Sequence::new(), BTreeMap::new(), Vec::new());
    let choose = |execution: &Execution| {
        let (catalog, state) = (&execution.catalog, &execution.state);
        let choices =
            |event| (0..state.choices(event)).filter_map(move |pick| state.picking(event, pick));
        let ready: Vec<_> =
            state.threads().filter_map(|thread| state.ready(thread)).flat_map(choices).collect();
        let step_of = |event: &Event| Step::of(catalog, state, *event);
        let Some(step) = steps.get(execution.events) else {
            next = ready.iter().map(step_of).collect();
            return Ok(Err(Outcome::Incomplete));
        };
        let event = *ready.iter().find(|event| step_of(event) == *step).unwrap();
        let access = catalog.access(event);
        let turn = changes.entry(access.map(|access| access.group.index())).or_insert(0);
        let way = event
            .partner()
            .map_or(event.way, |partner| Way::Drew(catalog[partner].key.bits() as u32));
        sequence.entry(step.thread.bits()).or_default().push((step.check, *turn, way));
        *turn += usize::from(access.is_some_and(|access| !access.is_read));
        Ok(Ok(event))
    };
    host.play(choose).unwrap();
    (sequence, next)
}

/// Tries every ready thread at every step, and skips only a prefix that it has seen before.
fn enumerate(host: &mut Coroutines<'_>, prefix: Vec<Step>) -> BTreeSet<Sequence> {
    let (mut seen, mut whole, mut open) = (BTreeSet::new(), BTreeSet::new(), vec![prefix]);
    while let Some(steps) = open.pop() {
        let (sequence, next) = try_out(host, &steps);
        if next.is_empty() {
            whole.insert(sequence);
        } else if seen.insert(sequence) {
            open.extend(next.into_iter().map(|step| [&steps[..], &[step]].concat()));
        }
    }
    whole
}

struct Watched<'a>(Coroutines<'a>, Vec<(Vec<Step>, u64)>);

impl Host for Watched<'_> {
    type Error = Unsearchable;

    fn run(&mut self, script: &Script, log: &mut RunLog) -> Result<Option<Cause>, Unsearchable> {
        let cause = self.0.run(script, log)?;
        // A probe is no part of the count.
        self.1.extend(script.alone.is_none().then(|| (log.steps(), log.digest())));
        Ok(cause)
    }
}

/// The runs of a search that is shared between two searchers, in small slices.
fn searched(host: &mut Watched<'_>, settings: &Settings) -> Vec<(Vec<Step>, u64)> {
    let mut searchers = [(); 2].map(|()| (Searcher::new(settings.clone()), false));
    let (mut nodes, mut runs) = (Node::roots(settings), Vec::new());
    while !nodes.is_empty() || searchers.iter().any(|searcher| searcher.1) {
        for (searcher, has_more) in &mut searchers {
            let assignment = Assignment {
                nodes: std::mem::take(&mut nodes),
                runs: 0..5,
                millis: None,
                wanted: 2,
            };
            let harvest = searcher.work(assignment, host).unwrap();
            runs.extend(host.1.drain(..).take(harvest.runs as usize));
            (nodes, *has_more) = (harvest.spare, harvest.has_more);
        }
    }
    runs
}

/// The random programs have no loops, so nothing in them is to be taken for a spin.
pub(super) fn every_line(file: &str) -> Vec<synscope_model::Place> {
    let file: std::sync::Arc<str> = file!().replace("tests.rs", file).into();
    (1..500).map(|line| synscope_model::Place { file: file.clone(), line }).collect()
}

/// `PROPTEST_CASES` asks for more.
pub(super) fn cases() -> u32 {
    std::env::var("PROPTEST_CASES").map_or(250, |cases| cases.parse().unwrap())
}

proptest! {
    #![proptest_config(ProptestConfig { cases: cases(), rng_seed: RngSeed::Fixed(3), max_shrink_iters: 0, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_search_makes_every_sequence_exactly_once(seed: u64, fixed in prop_oneof![3 => Just(0), 1 => 0..8_usize]) {
        let program = Program::new(seed, 3);
        matches_enumeration(&|| program.run(), "random_programs.rs", fixed)?;
    }

    #[test]
    fn the_search_makes_every_sequence_of_futex_operations_exactly_once(seed: u64, fixed in prop_oneof![3 => Just(0), 1 => 0..8_usize]) {
        matches_enumeration(&|| futex_programs::run(seed), "futex_programs.rs", fixed)?;
    }

    #[test]
    fn the_search_makes_every_sequence_in_a_network_exactly_once(seed: u64, fixed in prop_oneof![3 => Just(0), 1 => 0..8_usize]) {
        matches_enumeration(&|| network_programs::run(seed), "network_programs.rs", fixed)?;
    }

    #[test]
    fn the_search_makes_every_sequence_on_a_synchronizer_exactly_once(seed: u64, fixed in prop_oneof![3 => Just(0), 1 => 0..8_usize]) {
        matches_enumeration(&|| synchronizer_programs::run(seed), "synchronizer_programs.rs", fixed)?;
    }
}

/// The first `fixed` steps are the same in every run. `file` holds the program's source.
fn matches_enumeration(program: &dyn Fn(), file: &str, fixed: usize) -> Result<(), TestCaseError> {
    let mut settings = Settings {
        stops_at_failure: false,
        max_time_outs: u32::MAX,
        spurious_wake_ups: true,
        bounded_loops: every_line(file),
        ..Settings::default()
    };
    let mut host = Watched(Coroutines::new(program, &settings, None, Caller::here()), Vec::new());
    let mut log = RunLog::new(false);
    host.0.run(&settings.script(Vec::new()), &mut log).unwrap();
    settings.prefix = log.steps().into_iter().take(fixed).collect();

    // The naive enumeration of a larger one takes minutes.
    prop_assume!(
        Search::new().spurious_wake_ups().max_runs(2000).count(program).unwrap().runs < 2000
    );
    let runs = searched(&mut host, &settings);

    let sequences: BTreeSet<_> = runs.iter().map(|run| try_out(&mut host.0, &run.0).0).collect();
    prop_assert_eq!(sequences.len(), runs.len(), "a sequence was run twice");
    prop_assert_eq!(runs.iter().map(|run| run.1).collect::<BTreeSet<_>>().len(), runs.len());
    prop_assert!(sequences == enumerate(&mut host.0, settings.prefix));
    Ok(())
}

struct OnDrop<F: FnMut()>(F);

impl<F: FnMut()> Drop for OnDrop<F> {
    fn drop(&mut self) {
        self.0();
    }
}

#[test]
fn destructors_run_after_a_deadlock_even_if_they_synchronize() {
    let (made, dropped) = (AtomicUsize::new(0), AtomicUsize::new(0));
    let counts = Search::new().count(|| {
        let monitors = ["a", "b"].map(|name| Monitor::new(name, Discipline::SignalAndContinue, 0));
        let (made, dropped, monitors) = (&made, &dropped, &monitors);
        thread::scope(|s| {
            for own in 0..2 {
                s.spawn(move || {
                    made.fetch_add(1, Relaxed);
                    let _last = OnDrop(|| {
                        *monitors[1 - own].enter("drop") += 1;
                        dropped.fetch_add(1, Relaxed);
                    });
                    let _outer = monitors[own].enter("outer");
                    drop(monitors[1 - own].enter("inner"));
                });
            }
        });
    });
    assert_eq!(counts.map(|counts| (counts.deadlocks, counts.exhausted)).unwrap(), (1, true));
    assert_eq!(made.into_inner(), dropped.into_inner());
}

#[test]
fn two_threads_can_unwind_at_once_and_each_panic_keeps_its_place() {
    let counts = Search::new().count(|| {
        let lock = Lock::recursive("lock");
        thread::scope(|s| {
            for _ in 0..2 {
                s.spawn(|| {
                    let _last = OnDrop(|| drop(lock.guard()));
                    panic!("both fail");
                });
            }
        });
    });
    assert_eq!(counts.map(|counts| (counts.sequences, counts.panics)).unwrap(), (2, 2));
}

#[test]
fn a_run_that_never_ends_meets_the_limit_and_is_not_called_exhausted() {
    let counts = Search::new().max_steps(100).count(|| {
        let x = Shared::new("x", 0);
        loop {
            x.write(x.read() + 1);
        }
    });
    assert_eq!(
        counts.map(|counts| (counts.runs, counts.sequences, counts.exhausted)).unwrap(),
        (1, 0, false)
    );
}

#[test]
fn state_that_outlives_a_run_is_an_error_and_no_count() {
    let (calls, outside) = (Cell::new(0), Shared::new("outside", 0));
    let counting = Search::new().count(|| {
        calls.set(calls.get() + 1);
        (0..calls.get()).for_each(|_| Semaphore::counting("s", 0).v());
    });
    assert!(counting.unwrap_err().to_string().contains("does not repeat itself"));
    assert!(
        Search::new()
            .count(|| outside.write(1))
            .unwrap_err()
            .to_string()
            .contains("made outside the run")
    );
}

#[test]
fn a_stack_holds_256_kib_and_can_be_raised() {
    fn use_stack<const BYTES: usize>() {
        std::hint::black_box(&mut [0_u8; BYTES]);
    }
    assert!(Search::new().stack_size(0).count(use_stack::<{ 100 << 10 }>).unwrap().exhausted);
    assert!(Search::new().stack_size(16 << 20).count(use_stack::<{ 4 << 20 }>).unwrap().exhausted);
}

#[test]
fn threads_that_begin_differently_are_not_taken_as_interchangeable() {
    let counts = Search::new().symmetry().count(|| {
        let s = Semaphore::counting("s", 1);
        thread::scope(|scope| {
            thread::interchangeable(|| drop((scope.spawn(|| s.p()), scope.spawn(|| s.v()))))
        });
    });
    assert!(counts.unwrap_err().to_string().contains("begin with different operations"));
}

#[test]
fn pct_finds_a_thread_that_gets_far_ahead_where_uniform_choices_do_not() {
    let program = || {
        let (ahead, busy) = (Shared::new("ahead", false), Semaphore::counting("busy", 0));
        thread::scope(|s| {
            s.spawn(|| assert!(!ahead.read()));
            s.spawn(|| {
                (0..40).for_each(|_| busy.v());
                ahead.write(true);
            });
        });
    };
    let found = |search: Search| {
        search.max_runs(200).count(program).map(|counts| (counts.panics, counts.exhausted)).unwrap()
    };
    assert_eq!(
        (found(Search::new().pct(1, 2)), found(Search::new().random(1))),
        ((1, false), (0, false))
    );
}
