//! What a search is asked to do.

use serde::{Deserialize, Serialize};

use super::{
    Cause, FailureKind, Finding, OutputDifference, Reduction, Script, Shard, Step, Unsearchable,
};
use crate::{Place, Remark};

/// How to search.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub strategy: Strategy,
    /// Every run starts with these steps.
    pub prefix: Vec<Step>,
    pub stops_at_failure: bool,
    /// Runs that differ only in the roles of interchangeable threads count as one.
    pub symmetry: bool,
    /// Skips the orders on counting semaphores that no thread can tell apart.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reduction: Option<Reduction>,
    /// Makes only this part of an exhaustive search.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    pub max_steps: usize,
    /// How often one thread of a run is made to time out or to wake for no reason. A loop that
    /// tries again would have sequences without end.
    pub max_time_outs: u32,
    pub spurious_wake_ups: bool,
    /// Whether a data race is a failure, and not just something to report.
    pub denies_data_races: bool,
    #[serde(default, skip_serializing_if = "crate::JoinedPanics::is_default")]
    pub joined_panics: crate::JoinedPanics,
    /// Loops that have been seen to end by themselves, and so are never taken for spins.
    pub bounded_loops: Vec<Place>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub polling_loops: Vec<PollingLoop>,
    pub stack_bytes: usize,
    /// Differs among the jobs that search at once.
    pub job: usize,
    /// Whether a run that cannot follow its steps goes on freely. It then counts as a gap in the
    /// search, and not as an error. This is common in C, where threads share plain memory.
    pub tolerates_departures: bool,
    /// Whether to hand back some runs, for a fresh process to repeat.
    pub gives_witnesses: bool,
    /// Whether a run that reaches `max_steps` is let finish. If not, that run is a failure.
    #[serde(default)]
    pub finishes_long_runs: bool,
    /// Whether an exhaustive search that takes long gives part of its time to random runs.
    #[serde(default)]
    pub samples_early: bool,
    #[serde(default)]
    pub stage: Stage,
    /// How long a search that a data race has stopped goes on, to find what harm the race can do.
    #[serde(default)]
    pub millis_for_harm: u64,
    /// Whether each write to standard output is an event, and the runs are grouped by their output.
    #[serde(default)]
    pub prints_are_events: bool,
    /// A run that completes with any other output fails. This needs `prints_are_events`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expected_output: Option<String>,
    /// What else to find out about the runs, for mutation testing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub study: Option<Box<super::Study>>,
}

impl Settings {
    pub const SMALLEST_STACK: usize = 256 << 10;
    pub const DEFAULT_MAX_STEPS: usize = 50_000;
    /// Minimising cannot be cancelled, so the trace of a failure with more events is left as it is.
    pub const LONGEST_MINIMISED: usize = 2 * Self::DEFAULT_MAX_STEPS;
    pub const DEFAULT_MAX_TIME_OUTS: u32 = 2;
    pub const DEFAULT_PCT_DEPTH: u32 = 3;
    pub const DEEPEST_PCT: u32 = 1000;
    /// A random search has no end of its own.
    pub const DEFAULT_SAMPLED_RUNS: u64 = 10_000;

    pub fn is_exhaustive(&self) -> bool {
        self.strategy == Strategy::Exhaustive
    }

    /// The settings of a user's search, which may or may not name a limit on a run's events.
    pub fn with_max_steps(max_steps: Option<usize>) -> Self {
        Self {
            max_steps: max_steps.unwrap_or(Self::DEFAULT_MAX_STEPS),
            finishes_long_runs: max_steps.is_none(),
            samples_early: true,
            ..Self::default()
        }
    }

    /// Without the options that only an exhaustive search has, if this is not one.
    pub fn fitted_to_strategy(self) -> Self {
        match self.strategy {
            Strategy::Exhaustive => self,
            Strategy::Random { .. } | Strategy::Pct { .. } => {
                Self { symmetry: false, reduction: None, shard: None, ..self }
            }
        }
    }

    /// Takes in what has stopped a search, so that it can start again. Gives back any other setback.
    pub fn learn(&mut self, setback: Unsearchable) -> Result<(), Unsearchable> {
        match setback {
            Unsearchable::PollingLoop(found) => self.polling_loops.push(found),
            Unsearchable::BoundedLoop(place) => self.bounded_loops.push(place),
            Unsearchable::WatchedSemaphore(name) => {
                self.reduction.get_or_insert_default().watch(name)
            }
            Unsearchable::DoesNotRepeat(_)
            | Unsearchable::NeedsProcesses(_)
            | Unsearchable::NotInterchangeable(..)
            | Unsearchable::RacingSites(_) => return Err(setback),
        }
        Ok(())
    }

    /// The script that takes these steps, and goes on fairly.
    pub fn script(&self, steps: Vec<Step>) -> Script {
        Script {
            bounded_loops: self.bounded_loops.clone(),
            spurious_wake_ups: self.spurious_wake_ups,
            joined_panics: self.joined_panics,
            prints_are_events: self.prints_are_events,
            tolerates_departures: self.tolerates_departures,
            ..Script::exactly(steps, self.max_steps)
        }
    }

    /// The failure of a run that has completed with this output, if that is one.
    pub fn judge_output(&self, printed: &str) -> Option<Cause> {
        OutputDifference::between(self.expected_output.as_ref()?, printed)?;
        Some(Cause { kind: FailureKind::WrongOutput, detail: "of a run that completes".to_owned() })
    }

    /// A search must start again if a run has found racing accesses that are not yet events. A
    /// search below a given prefix cannot, because the new events would change the prefix.
    pub(super) fn check_racing_sites(&self, remarks: &[Remark]) -> Result<(), Unsearchable> {
        let can_start_again =
            self.prefix.is_empty() || matches!(self.stage, Stage::Finishing { .. });
        let sites: Vec<_> =
            remarks.iter().flat_map(|remark| &remark.racing_sites).cloned().collect();
        if can_start_again && !sites.is_empty() {
            Err(Unsearchable::RacingSites(sites))
        } else {
            Ok(())
        }
    }

    /// Whether what has been found is a reason to stop.
    pub fn is_satisfied(&self, findings: &[Finding]) -> bool {
        findings.iter().any(|finding| match finding.cause.kind {
            // A run that never ends has endlessly many variants, so the search could not finish.
            FailureKind::Limit => self.strategy == Strategy::Exhaustive,
            FailureKind::Deadlock
            | FailureKind::Livelock
            | FailureKind::Panic
            | FailureKind::Crash
            | FailureKind::WrongOutput
            | FailureKind::Uncovered
            | FailureKind::DataRace => {
                self.stops_at_failure && self.counts_as_failure(finding.cause.kind)
            }
        })
    }

    pub fn counts_as_failure(&self, kind: FailureKind) -> bool {
        match kind {
            FailureKind::DataRace => self.denies_data_races,
            FailureKind::Uncovered => false,
            FailureKind::Deadlock
            | FailureKind::Livelock
            | FailureKind::Panic
            | FailureKind::Crash
            | FailureKind::WrongOutput
            | FailureKind::Limit => true,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            strategy: Strategy::Exhaustive,
            prefix: Vec::new(),
            stops_at_failure: true,
            symmetry: false,
            reduction: None,
            shard: None,
            max_steps: Self::DEFAULT_MAX_STEPS,
            max_time_outs: Self::DEFAULT_MAX_TIME_OUTS,
            spurious_wake_ups: false,
            denies_data_races: false,
            joined_panics: crate::JoinedPanics::Fail,
            bounded_loops: Vec::new(),
            polling_loops: Vec::new(),
            stack_bytes: 2 << 20,
            job: 0,
            tolerates_departures: false,
            gives_witnesses: false,
            finishes_long_runs: false,
            samples_early: false,
            stage: Stage::Main,
            millis_for_harm: 0,
            prints_are_events: false,
            expected_output: None,
            study: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Strategy {
    /// Every sequence, exactly once.
    Exhaustive,
    /// At each step, any ready thread.
    Random { seed: u64 },
    /// Probabilistic concurrency testing: random priorities, which change `depth - 1` times.
    Pct { seed: u64, depth: u32 },
}

/// A loop that goes round until another thread ends it, and that is no spin because it takes a lock
/// or writes.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PollingLoop {
    /// The lines of its operations.
    pub places: Vec<Place>,
    /// Whether a round in vain changes nothing that Synscope can see.
    pub is_inert: bool,
}

/// Which part of a search a searcher makes. `stages.rs` says when each part is needed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Stage {
    /// The search that was asked for.
    #[default]
    Main,
    /// One run, which follows the prefix and then gets this much time to end.
    Finishing { millis: u64 },
    /// Random runs, most of them short.
    Sampling,
}
