//! What a searcher is given to do, and what it gives back.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::{
    Cause, Finding, Gaps, Host, LongRun, Node, Outputs, RunLog, Settings, Step, Unsearchable, Usage,
};

/// A slice of work for one searcher.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Assignment {
    /// Subtrees to add to those that it has.
    pub nodes: Vec<Node>,
    /// The numbers of the runs that it may make. In a random search, they choose the seeds.
    pub runs: std::ops::Range<u64>,
    /// It stops after the run that takes it past this time.
    pub millis: Option<u64>,
    /// How many subtrees to give back, if it can spare them.
    pub wanted: usize,
}

/// What a slice of work found.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Harvest {
    pub runs: u64,
    /// Those of `runs` that were stopped at the limit on steps, where that is no failure.
    #[serde(default)]
    pub unfinished: u64,
    /// The first of the unfinished runs. In the finishing stage, how the run went.
    #[serde(default)]
    pub long_run: Option<LongRun>,
    /// The random runs that helped an exhaustive search. They are not among `runs`.
    #[serde(default)]
    pub sampled_runs: u64,
    /// Runs that were made again, only to see whether the program repeats itself.
    pub rechecks: u64,
    pub gaps: Gaps,
    pub remarks: BTreeSet<String>,
    /// Those of the remarks that tell of orders which no search makes.
    #[serde(default)]
    pub unseen: BTreeSet<String>,
    #[serde(default)]
    pub usage: Usage,
    pub findings: Vec<Finding>,
    #[serde(default)]
    pub outputs: Outputs,
    #[serde(default)]
    pub behaviours: super::Behaviours,
    /// In a random search, each run's sequence as a digest, and the indices of its findings.
    pub digests: Vec<(u64, [Option<usize>; 2])>,
    pub witnesses: Vec<Witness>,
    pub spare: Vec<Node>,
    pub has_more: bool,
    /// For a part of a search, once its opening runs have been made.
    #[serde(default)]
    pub deal: Option<super::Deal>,
    #[serde(default)]
    pub estimate: Option<super::Estimate>,
}

/// A whole run, and how it ended.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Witness {
    pub steps: Vec<Step>,
    pub cause: Option<Cause>,
}

impl Witness {
    /// Makes the run again on a host, which must agree. Returns the log of the new run.
    pub fn repeat_on<H: Host>(
        &self,
        host: &mut H,
        settings: &Settings,
    ) -> Result<RunLog, H::Error> {
        let mut log = RunLog::new(settings.symmetry);
        let cause = host.run(&settings.script(self.steps.clone()), &mut log)?;
        let tell = |steps: usize, cause: &Option<Cause>| match cause {
            Some(cause) => format!("{cause} after {steps} events"),
            None => format!("completed after {steps} events"),
        };
        if log.len() == self.steps.len() && cause == self.cause {
            return Ok(log);
        }
        let (first, second) = (tell(self.steps.len(), &self.cause), tell(log.len(), &cause));
        Err(Unsearchable::DoesNotRepeat(format!("one order gave “{first}”, and then “{second}”"))
            .into())
    }
}
