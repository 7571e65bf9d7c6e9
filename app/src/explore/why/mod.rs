//! Why did a run fail? A race *decides* a failure if the program does not fail when that race goes
//! the other way. Nothing is inferred: each other order is run on the real program.

mod attempt;

use std::{
    sync::Arc,
    time::{Duration, Instant},
};

use attempt::Attempt;
use synscope_model::{
    EventId, Outcome, RaceIndex, Trace,
    search::{Cause, OutputDifference, Settings},
    words::{phrase, why},
};

use crate::process::{RunError, batch::Runner};

/// How much work to spend.
#[derive(Clone, Copy, Debug)]
pub struct Effort {
    /// Stop once this many deciding races are known.
    pub races: usize,
    pub runs: usize,
    /// No further run starts after this long.
    pub time: Duration,
}

impl Effort {
    /// For someone who has asked why.
    pub const THOROUGH: Self = Self { races: 50, runs: 300, time: Duration::from_secs(20) };
    /// These runs are made however short the time is. The likeliest race needs no more.
    const FEWEST_RUNS: usize = 2;
    /// How long after the time a run is killed.
    const GRACE: Duration = Duration::from_secs(3);

    /// For one sentence that nobody should have to wait for.
    pub fn brief(time: Duration) -> Self {
        Self { races: 1, runs: 60, time }
    }
}

/// A race whose other outcome avoids the failure.
#[derive(Clone, Debug)]
pub struct DecidingRace {
    /// The event of the failed run.
    pub event: EventId,
    /// The thread that goes first in the other run, or that is woken there.
    pub thread: String,
    pub sentence: String,
    /// The other run.
    pub other: Arc<Trace>,
    /// The event of the other run that takes the turn of `event`.
    pub instead: EventId,
}

/// Why the work ended before every race was tried.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// The trace has too many events or threads for its races to be worked out.
    Size,
    Races,
    Runs,
    Time,
    Cancelled,
}

#[derive(Clone, Debug, Default)]
pub struct Explanation {
    /// The race that is nearest to the cause comes first.
    pub races: Vec<DecidingRace>,
    /// How many other orders were run.
    pub runs: usize,
    /// How many of those failed too, for another cause.
    pub other_failures: usize,
    /// How many of those the program did not follow to an end.
    pub unfollowed: usize,
    /// How many of those did not fail, though they differ in no race that Synscope can name.
    pub unexplained: usize,
    pub bound: Option<Bound>,
}

impl Explanation {
    /// The answer in a sentence or two.
    pub fn sentence(&self) -> String {
        if let Some(race) = self.races.first() {
            return race.sentence.clone();
        }
        let failures = self.runs - self.unfollowed;
        let orders = phrase::count(failures, "other order");
        let mut text = match (failures, self.bound) {
            _ if self.unexplained > 0 => {
                "No deciding race was found, though the program does not fail in every order."
                    .to_owned()
            }
            (0, None) if self.runs == 0 => {
                "No race decides this failure: Synscope sees no race in this run.".to_owned()
            }
            (0, _) => "No deciding race was found.".to_owned(),
            (_, None) if self.unfollowed == 0 => format!(
                "No single race decides this failure: it stays when any one race goes the other way ({orders} tried)."
            ),
            _ => format!("No deciding race was found: the program also fails in {orders}."),
        };
        if self.other_failures > 0 {
            text +=
                &format!(" In {} it fails in another way.", phrase::number(self.other_failures));
        }
        self.caveats().fold(text, |text, caveat| format!("{text} {caveat}"))
    }

    /// What was left out, in sentences.
    pub fn caveats(&self) -> impl Iterator<Item = String> {
        let runs = phrase::count(self.runs, "run");
        let bound = self.bound.map(|bound| match bound {
            Bound::Size => "The trace has too many events or threads to try its races.".to_owned(),
            Bound::Races => "More races may decide it too.".to_owned(),
            Bound::Runs => format!("Not every race was tried: the limit is {runs}."),
            Bound::Time => format!("Not every race was tried: the time was up after {runs}."),
            Bound::Cancelled => format!("Not every race was tried: it was stopped after {runs}."),
        });
        let unfollowed = (self.unfollowed > 0).then(|| {
            format!("The program could not be run in {}.", phrase::count(self.unfollowed, "order"))
        });
        bound.into_iter().chain(unfollowed)
    }
}

/// Whether the run has a failure that a race could decide.
pub fn has_failed(trace: &Trace) -> bool {
    trace.outcome().is_failure() || trace.header.expected_output.is_some()
}

/// Whether another run has printed something wrong too, if that was the failure.
fn prints_wrongly(failed: &Trace, printed: &str) -> bool {
    let expected = failed.header.expected_output.as_deref();
    expected.is_some_and(|expected| OutputDifference::between(expected, printed).is_some())
}

/// Replays the failed run. Returns the replay if the program no longer fails in the same way, in
/// which case its other orders would explain nothing.
pub fn no_longer_fails(runner: &Runner<'_>, failed: &Trace) -> Result<Option<Trace>, RunError> {
    if failed.header.expected_output.is_some() {
        let script = attempt::script_under_rules_of(failed, failed.steps(failed.len()));
        let (again, printed) = runner.script_with_output(script)?;
        let is_same = again.outcome() == failed.outcome() && prints_wrongly(failed, &printed);
        return Ok((!is_same).then_some(again));
    }
    let replayed = runner.replay(failed)?;
    Ok((replayed.outcome().name() != failed.outcome().name()).then_some(replayed))
}

/// Finds the races that decide the failure of a run. Cancelling keeps what was found.
pub fn explain(
    runner: &Runner<'_>,
    failed: &Trace,
    effort: Effort,
) -> Result<Explanation, RunError> {
    let index = (failed.len() <= Settings::LONGEST_MINIMISED).then(|| RaceIndex::of(failed));
    let Some(races) = index.as_ref().and_then(|index| index.races(failed)) else {
        return Ok(Explanation { bound: Some(Bound::Size), ..Explanation::default() });
    };
    let (suspects, cause) = (races.suspects(), Cause::of_trace(failed));
    let deadline = Instant::now() + effort.time;
    runner.control.with_deadline(Some(deadline + Effort::GRACE), Duration::ZERO, |control| {
        let (timed, mut found) = (Runner { control, ..*runner }, Explanation::default());
        for attempt in Attempt::all(failed, &suspects) {
            if attempt.is_a_last_resort() && !found.races.is_empty() {
                continue;
            }
            found.bound = match found.runs {
                _ if found.races.len() >= effort.races => Some(Bound::Races),
                runs if runs >= effort.runs => Some(Bound::Runs),
                Effort::FEWEST_RUNS.. if Instant::now() >= deadline => Some(Bound::Time),
                _ => None,
            };
            if found.bound.is_some() {
                break;
            }
            let Some(script) = attempt.script(failed) else { continue };
            let (prefix, limit) = (script.steps.len(), script.max_steps);
            let other = timed.script_with_output(script);
            if control.is_cancelled() {
                let by_the_user = runner.control.is_cancelled();
                found.bound = Some(if by_the_user { Bound::Cancelled } else { Bound::Time });
                break;
            }
            let (other, printed) = other?;
            found.runs += 1;
            match other.outcome() {
                Outcome::Completed if prints_wrongly(failed, &printed) => {}
                // A run also stops when a thread that runs alone spins, and that shows nothing.
                Outcome::Limit if other.len() < limit => found.runs -= 1,
                Outcome::Completed | Outcome::Limit if other.len() >= prefix => {
                    match deciding(failed, attempt, prefix, other) {
                        Some(race) => found.races.push(race),
                        None => found.unexplained += 1,
                    }
                }
                outcome if outcome.is_failure() => {
                    found.other_failures += usize::from(Cause::of_trace(&other) != cause);
                }
                _ => found.unfollowed += 1,
            }
        }
        // A run that was stopped might still have failed, so a run that completed shows more.
        found.races.sort_by_key(|race| *race.other.outcome() != Outcome::Completed);
        Ok(found)
    })
}

fn deciding(failed: &Trace, attempt: Attempt, prefix: usize, other: Trace) -> Option<DecidingRace> {
    let (event, instead) = attempt.race(failed, &other, prefix)?;
    let thread = match attempt {
        Attempt::Fork(change) | Attempt::ForkAndRunOn(change) => {
            &failed.names()[change.favours(failed)]
        }
        Attempt::Postpone(_) => &other.names()[other[instead].thread],
    };
    Some(DecidingRace {
        event,
        thread: thread.to_owned(),
        sentence: why::sentence(failed, event, &other, instead),
        instead,
        other: other.into(),
    })
}
