//! Running a program through its SYN-sequences: all of them, or a random sample.
//!
//! This module decides which run to make next. A [`Host`] makes it.

mod behaviour;
mod blind_spot;
mod dealer;
mod early_exits;
mod estimate;
mod failure;
mod feasibility;
mod finding;
mod frontier;
mod gaps;
mod hash_order;
mod lingering;
mod log;
mod long_run;
mod output_difference;
mod outputs;
mod probe;
mod reduction;
mod rounds;
mod run;
mod sampler;
mod script;
mod searcher;
mod seen;
mod settings;
mod shard;
mod stages;
mod totals;
mod usage;
mod verdict;
mod work;

pub use behaviour::{Behaviours, Study};
pub use blind_spot::{Assumption, BlindSpot};
pub use estimate::{Estimate, WorkLeft};
pub use failure::{Cause, FailureKind};
pub use feasibility::{Decision, Feasibility, decide};
pub use finding::Finding;
pub use frontier::Node;
pub use gaps::Gaps;
pub use log::RunLog;
pub use long_run::LongRun;
pub use output_difference::OutputDifference;
pub use outputs::{OutputGroup, Outputs};
pub use reduction::{Mover, Reduction, SemaphoreName};
pub use script::{Alone, Draw, Freedom, Script, Step};
pub use searcher::Searcher;
use serde::{Deserialize, Serialize};
pub use settings::{PollingLoop, Settings, Stage, Strategy};
pub use shard::{BadShard, Deal, Shard};
pub use stages::{Budget, conduct};
pub use totals::Totals;
pub use usage::{Sharing, Usage};
pub use verdict::{Conclusion, Evidence, Stop, Verdict, Visibility};
pub use work::{Assignment, Harvest, Witness};

use crate::{Place, RacingSite};

/// Something that can run the program from its start.
pub trait Host {
    type Error: From<Unsearchable>;

    /// Makes one run, and writes it into `log`, which is empty. Returns its failure, if any.
    fn run(&mut self, script: &Script, log: &mut RunLog) -> Result<Option<Cause>, Self::Error>;
}

/// Why a search would give a wrong answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Unsearchable {
    #[error("the program does not repeat itself: {0}")]
    DoesNotRepeat(String),
    #[error("{0}")]
    NeedsProcesses(String),
    #[error("{0} and {1} are declared interchangeable, but begin with different operations")]
    NotInterchangeable(String, String),
    /// The search has to start again, with this loop among its bounded ones.
    #[error("the loop at {0} was taken for a spin, and then ended by itself")]
    BoundedLoop(Place),
    /// The search has to start again, with this loop among its polling ones.
    #[error("a loop goes round until another thread ends it")]
    PollingLoop(PollingLoop),
    /// The search has to start again, with these accesses as events.
    #[error("accesses that are not events are in a data race")]
    RacingSites(Vec<RacingSite>),
    /// The search has to start again, with no reduction of this semaphore's orders.
    #[error("a thread can tell when a P or a V on a semaphore takes place")]
    WatchedSemaphore(SemaphoreName),
}

impl Unsearchable {
    /// A run did not go as the earlier one did whose steps it was given.
    pub fn departed(divergence: &crate::Divergence) -> Self {
        let at =
            divergence.actual_at.as_ref().map_or(String::new(), |place| format!(", at {place}"));
        Self::DoesNotRepeat(format!(
            "after the same {} events as before, {}{at}",
            divergence.event - 1,
            divergence.actual
        ))
    }
}
