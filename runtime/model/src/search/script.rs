//! What a host is told to do in one run.

use serde::{Deserialize, Serialize};

use crate::{Catalog, Event, Key, Trace, notation::Sequence};

/// One permit, in terms that hold in any run of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub thread: Key,
    /// A digest of the operation and its object's name, to notice a program that departs.
    pub check: u32,
}

impl Step {
    #[inline]
    pub fn of(catalog: &Catalog, event: Event) -> Self {
        let name = event.op.object().map_or(0, |object| catalog[object].name_digest);
        Self { thread: catalog[event.thread].key, check: name ^ event.op.kind() as u32 }
    }
}

impl Trace {
    /// The steps up to a position.
    pub fn steps(&self, position: usize) -> Vec<Step> {
        self.events().iter().take(position).map(|&event| Step::of(self.catalog(), event)).collect()
    }
}

/// Steps to take, and how to choose after them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Script {
    pub steps: Vec<Step>,
    pub freedom: Freedom,
    pub max_steps: usize,
    /// A sequence to keep to after the steps. The run ends where it cannot.
    pub guide: Option<Sequence>,
}

impl Script {
    pub fn exactly(steps: Vec<Step>, max_steps: usize) -> Self {
        Self { steps, freedom: Freedom::Fair, max_steps, guide: None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Freedom {
    /// A thread keeps its turn for a few events, and then the oldest request goes.
    Fair,
    Random {
        seed: u64,
    },
    /// `length` is the expected number of steps, over which the priorities' changes are spread.
    Pct {
        seed: u64,
        depth: u32,
        length: usize,
    },
}
