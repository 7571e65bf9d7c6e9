//! The stages of a search, in the same order for the command, the window and `synscope::check`.
//!
//! Most searches have only the main stage. The others follow where that stage cannot get through:
//!
//! 1. A run that reached the default limit on steps is let finish, to tell a long program from an
//!    endless one. That takes seconds, so a few short random runs come first.
//! 2. Such a program has too many sequences, or no last one, and an exhaustive search would only
//!    reorder the end of one long run. So short random runs look for a failure instead. They also
//!    follow a search that left out rounds of a polling loop, or values of a random number.
//! 3. If the long run did end, a few whole random runs look for a failure at the program's end.
//! 4. If only a data race has been found, all this is done again with races allowed. That looks
//!    for the race's *harm*: a failed assertion, a crash or a deadlock.

use std::time::{Duration, Instant};

use super::{FailureKind, LongRun, Settings, Stage, Stop, Strategy, Totals};

/// The log of a run takes about 100 bytes for each event.
const LONGEST_RUN: usize = 2_000_000;
const TIME_TO_FINISH: Duration = Duration::from_secs(8);
const FIRST_SHORT_RUNS: (u64, Duration) = (100, Duration::from_secs(2));
const SHORT_RUNS: (u64, Duration) = (2000, Duration::from_secs(10));
const WHOLE_RUNS: (u64, Duration) = (8, Duration::from_secs(3));

/// When a search must stop, even if it has runs left to make.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub runs: u64,
    pub deadline: Option<Instant>,
}

impl Budget {
    /// The time counts from now.
    pub fn new(strategy: Strategy, runs: Option<u64>, time: Option<Duration>) -> Self {
        let has_no_end = strategy != Strategy::Exhaustive && time.is_none();
        Self {
            runs: runs.unwrap_or(if has_no_end {
                Settings::DEFAULT_SAMPLED_RUNS
            } else {
                u64::MAX
            }),
            deadline: time.and_then(|time| Instant::now().checked_add(time)),
        }
    }

    pub fn is_out_of_time(self) -> bool {
        self.time_left().is_zero()
    }

    fn time_left(self) -> Duration {
        self.deadline
            .map_or(Duration::MAX, |deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// What is left after the runs in `totals`, but no more than these runs and this time.
    fn rest(self, totals: &Totals, (runs, time): (u64, Duration)) -> Self {
        Self {
            runs: runs.min(self.runs.saturating_sub(totals.runs + totals.sampled_runs)),
            deadline: Some(Instant::now() + time.min(self.time_left())),
        }
    }
}

/// Makes a whole search. `search` makes one stage, and is also shown the totals of the earlier ones.
pub fn conduct<E>(
    settings: &Settings,
    budget: Budget,
    mut search: impl FnMut(&Settings, Budget, &Totals) -> Result<(Totals, Stop), E>,
) -> Result<(Totals, Stop), E> {
    let (mut totals, stop) = seek_failure(settings, budget, &mut search)?;
    let lenient = Settings { denies_data_races: false, ..settings.clone() };
    if settings.millis_for_harm == 0
        || stop != Stop::Failure
        || lenient.is_satisfied(&totals.findings)
    {
        return Ok((totals, stop));
    }
    let rest = budget.rest(&totals, (u64::MAX, Duration::from_millis(settings.millis_for_harm)));
    let (later, later_stop) = seek_failure(&lenient, rest, &mut search)?;
    totals.add_search_for_harm(later);
    Ok((
        totals,
        if matches!(later_stop, Stop::NothingLeft | Stop::Cancelled) { later_stop } else { stop },
    ))
}

fn seek_failure<E>(
    settings: &Settings,
    budget: Budget,
    search: &mut impl FnMut(&Settings, Budget, &Totals) -> Result<(Totals, Stop), E>,
) -> Result<(Totals, Stop), E> {
    let (mut totals, mut stop) = search(settings, budget, &Totals::default())?;
    let is_exhaustive = settings.strategy == Strategy::Exhaustive;
    let is_long = totals.long_run.is_some() || totals.failures(FailureKind::Limit) > 0;
    let needs_random_runs = is_exhaustive && (is_long || totals.gaps.calls_for_random_runs());
    if is_long && is_exhaustive && stop != Stop::Cancelled {
        stop = Stop::Endless;
    }
    let random = Settings {
        strategy: Strategy::Random { seed: 0 },
        finishes_long_runs: false,
        gives_witnesses: false,
        ..settings.clone()
    }
    .fitted_to_strategy();
    // A random search is not satisfied by a run that reached the limit, so it asks for real failures.
    let has_failure = |totals: &Totals| random.is_satisfied(&totals.findings);
    let goes_on = |totals: &Totals, stop| {
        stop != Stop::Cancelled && !budget.is_out_of_time() && !has_failure(totals)
    };
    let unless_cancelled = |stop, later| if later == Stop::Cancelled { later } else { stop };

    let sampling = Settings { stage: Stage::Sampling, ..random.clone() };
    if is_exhaustive
        && goes_on(&totals, stop)
        && let Some(LongRun::Unfinished { steps: Some(_), .. }) = totals.long_run
    {
        // Another seed keeps the later short runs from repeating these.
        let first = Settings { strategy: Strategy::Random { seed: 1 }, ..sampling.clone() };
        let (later, later_stop) = search(&first, budget.rest(&totals, FIRST_SHORT_RUNS), &totals)?;
        totals.add_random_runs(later);
        stop = unless_cancelled(stop, later_stop);
    }
    if goes_on(&totals, stop)
        && let Some(LongRun::Unfinished { steps, .. }) = &mut totals.long_run
        && let Some(prefix) = steps.take()
    {
        let millis = TIME_TO_FINISH.min(budget.time_left() / 2).as_millis() as u64;
        let finishing = Settings {
            strategy: Strategy::Exhaustive,
            stage: Stage::Finishing { millis },
            max_steps: prefix.len() + LONGEST_RUN,
            prefix,
            finishes_long_runs: true,
            ..random.clone()
        };
        let (later, later_stop) = search(&finishing, Budget { runs: 1, ..budget }, &totals)?;
        totals.add_finishing_run(later);
        stop = unless_cancelled(stop, later_stop);
    }
    let short = Some((sampling, SHORT_RUNS));
    let whole = match totals.long_run {
        Some(LongRun::Ended { events }) => Some((
            Settings {
                max_steps: events.saturating_mul(2).min(2 * LONGEST_RUN),
                stage: Stage::Main,
                ..random.clone()
            },
            WHOLE_RUNS,
        )),
        Some(LongRun::Unfinished { .. }) | None => None,
    };
    for (settings, most) in [short, whole].into_iter().flatten() {
        if needs_random_runs && goes_on(&totals, stop) {
            let (later, later_stop) = search(&settings, budget.rest(&totals, most), &totals)?;
            totals.add_random_runs(later);
            stop = unless_cancelled(stop, later_stop);
        }
    }
    if stop == Stop::Endless && has_failure(&totals) {
        stop = Stop::Failure;
    }
    Ok((totals, stop))
}
