//! What a check of liveness is asked, and what it answers.

use serde::{Deserialize, Serialize};

use super::picture::Picture;
use crate::{
    Harm, Key, ThreadId, Trace,
    search::{Cause, Conclusion, Step, Verdict},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Limits {
    /// With more states than this, the verdict is undecided unless a failure has been found.
    pub states: usize,
    pub millis: Option<u64>,
    /// How many steps to spend on each test of whether a thread keeps state that is not seen.
    pub test_steps: usize,
}

impl Limits {
    /// No graph has more states than this, because the ids of its edges have 32 bits.
    pub const MOST_STATES: usize = 100_000_000;
}

impl Default for Limits {
    fn default() -> Self {
        Self { states: 2_000_000, millis: None, test_steps: 40_000 }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Report {
    pub states: usize,
    pub edges: usize,
    /// Whether the graph holds every state that the program can reach.
    pub is_whole: bool,
    /// The names of the threads that can come to each harm.
    pub deadlocked: Vec<String>,
    pub livelocked: Vec<String>,
    pub starving: Vec<String>,
    pub findings: Vec<Finding>,
    /// Whether any thread ever reaches a progress statement.
    pub has_progress: bool,
    pub blind_spots: Vec<String>,
    pub assumes: Vec<String>,
    /// Only a small graph that is whole has one.
    pub picture: Option<Picture>,
}

/// A run that goes wrong: the steps of `prefix`, and then those of `cycle` for ever.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Finding {
    pub shows: Shown,
    pub prefix: Vec<Step>,
    /// Empty if no thread can go on after the prefix.
    pub cycle: Vec<Step>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Shown {
    /// A panic, or an exit with an error.
    Failure(Cause),
    Harm(Harm, Vec<Key>),
}

impl Shown {
    pub fn cause(&self) -> Option<&Cause> {
        if let Self::Failure(cause) = self { Some(cause) } else { None }
    }

    /// The threads that come to harm, in a trace of the finding.
    pub fn threads<'a>(&'a self, trace: &'a Trace) -> impl Iterator<Item = ThreadId> + 'a {
        let (keys, culprit) = match self {
            Self::Failure(_) => (&[][..], trace.first_panic()),
            Self::Harm(_, keys) => (&keys[..], None),
        };
        keys.iter().filter_map(|&key| trace.catalog().thread_with(key)).chain(culprit)
    }

    /// The spelling in JSON and in the names of files.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Failure(cause) => cause.kind.name(),
            Self::Harm(harm, _) => harm.name(),
        }
    }
}

impl Report {
    pub fn verdict(&self) -> Verdict {
        match (self.findings.is_empty(), self.blind_spots.is_empty()) {
            (false, _) => Verdict::Failed,
            (true, true) => Verdict::Passed,
            (true, false) => Verdict::Undecided,
        }
    }

    /// What the verdict rests on. A failure has been run, and so rests on nothing.
    pub fn assumptions(&self) -> &[String] {
        if self.verdict() == Verdict::Failed { &[] } else { &self.assumes }
    }

    /// The blind spots and the assumptions, each under its heading. An empty list is left out.
    pub fn lists(&self) -> impl Iterator<Item = (&'static str, &[String])> {
        let blind_spots = (Conclusion::BLIND_SPOTS_HEADING, &self.blind_spots[..]);
        let lists = [blind_spots, ("The check assumes:", self.assumptions())];
        lists.into_iter().filter(|(_, sentences)| !sentences.is_empty())
    }
}

/// Why a program has no reachability graph.
#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Unmappable {
    #[error(
        "a round depends on more than the program's state: {0}.\n\
         A state consists of Synscope's objects, and of what each thread has read from them since its \
         round began. Look for a variable that outlives a round, a `std` lock or atomic, the clock, \
         or a thread or object that a round makes. Keep such a variable in a `Shared`, and make \
         threads and objects before the rounds begin"
    )]
    HiddenState(String),
    #[error(
        "the program starts more than {0} threads, and a reachability graph has no room for more"
    )]
    TooManyThreads(usize),
    #[error(
        "the program has to be run many times in one process, but {0}. Put the whole program within \
         `synscope::run`, and make its objects there"
    )]
    CannotRerun(String),
}
