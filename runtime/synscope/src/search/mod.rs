//! Running a program through its SYN-sequences in this process: for a test, or for the debugger.

#[cfg(test)]
mod futex_programs;
#[cfg(test)]
mod network_programs;
#[cfg(test)]
mod random_programs;
#[cfg(test)]
mod reduction_tests;
mod report;
#[cfg(test)]
mod semaphore_programs;
#[cfg(test)]
mod synchronizer_programs;
#[cfg(test)]
mod tests;

use std::time::Duration;

use synscope_model::search::{
    Assignment, Budget, Conclusion, Evidence, FailureKind, Node, Reduction, Searcher, Settings,
    Stop, Strategy, Totals, Unsearchable, Verdict, Visibility, conduct,
};
use synscope_model::words::phrase;

use crate::{
    host::{self, Coroutines, context, coroutines::Patience},
    rt::Caller,
};

/// Runs a program through every SYN-sequence, and panics at the first deadlock or panic.
///
/// It is meant for a `#[test]`. The panic's message names a trace of the failure, and the command
/// that opens it; the window then replays that very test.
///
/// ```
/// use synscope::{Lock, Shared, thread};
///
/// synscope::check(|| {
///     let (lock, x) = (Lock::new("lock"), Shared::new("x", 0));
///     thread::scope(|s| {
///         for _ in 0..2 {
///             s.spawn(|| {
///                 let _guard = lock.guard();
///                 x.write(x.read() + 1);
///             });
///         }
///     });
///     assert_eq!(x.read(), 2);
/// });
/// ```
///
/// The program's threads are coroutines of the calling thread. So it must make its state anew in
/// each run, and must not rely on thread-locals. [`Search`] has the options.
#[track_caller]
pub fn check(program: impl Fn()) {
    Search::new().check(program);
}

/// The options of [`check`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Search {
    settings: Settings,
    max_runs: Option<u64>,
    max_time: Option<Duration>,
    requires_pass: bool,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            settings: Settings::with_max_steps(None),
            max_runs: None,
            max_time: None,
            requires_pass: false,
        }
    }
}

/// What a [`Search`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Counts {
    /// Distinct sequences that were run to their end.
    pub sequences: u64,
    /// Runs that were started.
    pub runs: u64,
    /// Whether there is no other sequence.
    pub exhausted: bool,
    /// Sequences that end in a deadlock.
    pub deadlocks: u64,
    /// Sequences in which a thread panics.
    pub panics: u64,
    /// Sequences in which a thread spins for ever.
    pub livelocks: u64,
    /// Sequences with a data race on a [`Shared`](crate::Shared) variable.
    pub data_races: u64,
}

/// Why a program cannot be searched in this process.
#[derive(Clone, Debug, thiserror::Error)]
#[error(
    "{0}. Make all state inside the closure; or use `synscope explore`, which can give each run a process of its own"
)]
pub struct SearchError(Unsearchable);

impl Search {
    /// Every sequence, with no limit on runs.
    pub fn new() -> Self {
        Self::default()
    }

    /// Stops after this many runs. A random search makes 10,000 unless it is told otherwise.
    pub fn max_runs(self, runs: u64) -> Self {
        Self { max_runs: Some(runs), ..self }
    }

    /// Stops after this long, at the program's next operation on one of Synscope's types. A thread
    /// that makes none for another second cannot be stopped, so it is named and the process exits.
    pub fn max_time(self, time: Duration) -> Self {
        Self { max_time: Some(time), ..self }
    }

    /// Makes [`check`](Self::check) panic if the search is undecided, where it would only warn.
    pub fn require_pass(self) -> Self {
        Self { requires_pass: true, ..self }
    }

    /// A run with more events than this counts as a failure. Without it, a run with more than
    /// 50,000 events makes the search undecided.
    pub fn max_steps(mut self, steps: usize) -> Self {
        self.settings.max_steps = steps.min(synscope_model::MOST_EVENTS);
        self.settings.finishes_long_runs = false;
        self
    }

    /// The usual size of a thread's stack. The default is 2 MiB, as in `std`, and the least is
    /// 256 KiB. Main gets at least 8 MiB, and a thread that asks for more gets that.
    pub fn stack_size(mut self, bytes: usize) -> Self {
        self.settings.stack_bytes = bytes;
        self
    }

    /// Skips sequences that differ only in the roles of
    /// [interchangeable](crate::thread::interchangeable) threads. A random search ignores it.
    pub fn symmetry(mut self) -> Self {
        self.settings.symmetry = true;
        self
    }

    /// Skips the orders on a counting [`Semaphore`](crate::Semaphore) that no thread can tell apart,
    /// such as that of two Vs. It finds the same failures in fewer runs. A random search ignores it.
    pub fn reduce(mut self) -> Self {
        self.settings.reduction = Some(Reduction::default());
        self
    }

    /// How often one thread of a run is made to time out, or to wake for no reason, where it need
    /// not. The default is 2. A search that leaves out runs for this does not call itself exhausted.
    pub fn max_time_outs(mut self, count: u32) -> Self {
        self.settings.max_time_outs = count;
        self
    }

    /// Also tries the runs in which a [`Condvar`](crate::sync::Condvar) wakes a thread for no reason.
    pub fn spurious_wake_ups(mut self) -> Self {
        self.settings.spurious_wake_ups = true;
        self
    }

    /// A panic is no failure if its thread is joined, and the joiner does not pass the panic on.
    pub fn allow_joined_panics(mut self) -> Self {
        self.settings.joined_panics = synscope_model::JoinedPanics::Allow;
        self
    }

    /// Makes [`check`](Self::check) fail at a data race on a [`Shared`](crate::Shared) variable.
    pub fn deny_data_races(mut self) -> Self {
        self.settings.denies_data_races = true;
        self
    }

    /// Picks any ready thread at each step, for programs that are too large to exhaust.
    pub fn random(mut self, seed: u64) -> Self {
        self.settings.strategy = Strategy::Random { seed };
        self
    }

    /// Runs threads by random priorities that change `depth - 1` times, which is good at failures
    /// that need one thread to get far ahead.
    pub fn pct(mut self, seed: u64, depth: u32) -> Self {
        self.settings.strategy = Strategy::Pct { seed, depth: depth.min(Settings::DEEPEST_PCT) };
        self
    }

    /// As [`check`], with these options.
    #[track_caller]
    pub fn check(&self, program: impl Fn()) {
        let call = report::Call::next();
        if host::is_debugged() {
            return call.replay_if_asked(program);
        }
        let budget = self.budget();
        let (totals, conclusion) = match self.search(&program, budget, true, Caller::here()) {
            Ok(result) => result,
            Err(error) => panic!("{error}"),
        };
        if let Some(finding) = totals
            .findings
            .iter()
            .find(|finding| self.settings.counts_as_failure(finding.cause.kind))
        {
            panic!(
                "{}",
                report::failure(
                    &program,
                    &self.settings,
                    finding,
                    totals.runs + totals.sampled_runs,
                    budget.deadline,
                    &call,
                    Caller::here()
                )
            );
        }
        assert!(totals.runs > 0, "the search was stopped before it had finished one run");
        let words = phrase::printable(&conclusion.to_string());
        assert!(conclusion.verdict == Verdict::Passed || !self.requires_pass, "{words}");
        if conclusion.lists().next().is_some() {
            eprintln!("synscope: {words}");
        }
    }

    /// Searches on past any failure, and counts.
    #[track_caller]
    pub fn count(&self, program: impl Fn()) -> Result<Counts, SearchError> {
        let (totals, conclusion) = self.search(&program, self.budget(), false, Caller::here())?;
        let (deadlocks, panics) =
            (totals.failures(FailureKind::Deadlock), totals.failures(FailureKind::Panic));
        Ok(Counts {
            sequences: totals.sequences(),
            runs: totals.runs,
            exhausted: conclusion.is_exhausted,
            deadlocks,
            panics,
            livelocks: totals.failures(FailureKind::Livelock),
            data_races: totals.failures(FailureKind::DataRace),
        })
    }

    /// The time counts from now.
    fn budget(&self) -> Budget {
        Budget::new(self.settings.strategy, self.max_runs, self.max_time)
    }

    #[track_caller]
    fn search(
        &self,
        program: &dyn Fn(),
        budget: Budget,
        stops_at_failure: bool,
        caller: Caller,
    ) -> Result<(Totals, Conclusion), SearchError> {
        assert!(!context::is_in_a_run(), "a search cannot be started within a run");
        host::install_panic_hook();
        let mut settings =
            Settings { stops_at_failure, ..self.settings.clone() }.fitted_to_strategy();
        let mut host = Coroutines::new(program, &settings, None, caller);
        let _watch = host.watch(Patience::Full(budget.deadline), report::give_up);
        let (totals, stop) = loop {
            match conduct(&settings, budget, |stage, budget, _| {
                search_stage(&mut host, stage, budget)
            }) {
                Ok(result) => break result,
                Err(setback) => settings.learn(setback).map_err(SearchError)?,
            }
        };
        let conclusion = Conclusion::of(&Evidence {
            settings: &settings,
            totals: &totals,
            stop,
            visibility: Visibility::OwnTypes,
            unconfirmed: &[],
        });
        Ok((totals, conclusion))
    }
}

fn search_stage(
    host: &mut Coroutines<'_>,
    settings: &Settings,
    budget: Budget,
) -> Result<(Totals, Stop), Unsearchable> {
    let assignment =
        Assignment { nodes: Node::roots(settings), runs: 0..budget.runs, millis: None, wanted: 0 };
    let harvest = Searcher::new(settings.clone()).until(budget.deadline).work(assignment, host)?;
    let stop = if settings.strategy == Strategy::Exhaustive && !harvest.has_more {
        Stop::NothingLeft
    } else if settings.is_satisfied(&harvest.findings) {
        Stop::Failure
    } else if budget.is_out_of_time() {
        Stop::Time
    } else {
        Stop::Runs
    };
    let mut totals = Totals::default();
    totals.absorb(harvest);
    Ok((totals, stop))
}
