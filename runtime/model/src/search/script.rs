//! What a host is told to do in one run.

use serde::{Deserialize, Serialize};

use crate::{Catalog, Cursor, Event, Key, Op, OpKind, Place, State, Trace, notation::Sequence};

/// One permit, in terms that hold in any run of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Step {
    pub thread: Key,
    /// A digest of the operation and its object's name, to notice a program that departs.
    pub check: u32,
    /// Which of the request's choices it is.
    #[serde(default)]
    pub pick: u32,
}

impl Step {
    /// The step of an event that is ready in `state`.
    #[inline(always)]
    pub fn of(catalog: &Catalog, state: &State, event: Event) -> Self {
        Self {
            thread: catalog[event.thread].key,
            check: Self::check_of(catalog, event.op),
            pick: state.pick_of(event),
        }
    }

    #[inline(always)]
    pub fn check_of(catalog: &Catalog, op: Op) -> u32 {
        let detail = match op.object() {
            Some(object) => catalog[object].name_digest,
            None => op.number().unwrap_or(0),
        };
        detail << 8 | op.kind() as u32
    }

    /// The kind of the step's operation.
    pub fn kind(self) -> Option<OpKind> {
        OpKind::ALL.iter().copied().find(|&kind| kind as u32 == self.check & 0xff)
    }

    /// The operation, if it is one that ends a thread's re-reading.
    pub fn end_of_spin(self) -> Option<Op> {
        let candidates = [Op::Spin(self.check >> 8), Op::LeaveLoop(self.check >> 8)];
        candidates.into_iter().find(|op| op.kind() as u32 == self.check & 0xff)
    }
}

impl Trace {
    /// The steps up to a position.
    pub fn steps(&self, position: usize) -> Vec<Step> {
        let mut cursor = Cursor::at(self, 0);
        let step = |&event| {
            let step = Step::of(self.catalog(), cursor.state(), event);
            cursor.step(self);
            step
        };
        self.events().iter().take(position).map(step).collect()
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
    /// Loops that are known to end by themselves, and so are never taken for spins.
    pub bounded_loops: Vec<Place>,
    /// Whether a random choice may end a wait with no notification.
    pub spurious_wake_ups: bool,
    /// Whether to go on freely from a step that cannot be taken.
    pub tolerates_departures: bool,
    /// Whether a thread may be waiting for the user, for however long.
    pub is_attended: bool,
    /// After this long, the run ends as it does at `max_steps`.
    #[serde(default)]
    pub millis: Option<u64>,
    #[serde(default, skip_serializing_if = "crate::JoinedPanics::is_default")]
    pub joined_panics: crate::JoinedPanics,
    /// Whether an unlock is marked as unchanged if its critical section only read. The search needs
    /// that for polling loops, and no trace that is kept has it.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub marks_read_only: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub alone: Option<Alone>,
    /// A thread that gets no permit after the steps, for as long as another thread can go on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub postponed: Option<Key>,
    /// Whether the thread of the last step starts a fresh turn, as the winner of a fork does.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_a_fork: bool,
    /// Whether each write to standard output is an event.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub prints_are_events: bool,
    /// The reduction of the search that the run belongs to.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reduction: Option<super::Reduction>,
}

/// A thread that gets every permit after a script's steps, until it has to wait for another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alone {
    pub thread: Key,
    /// If it spins, it makes this many re-reads. The run ends there, unless the loop does.
    pub rereads: u32,
}

impl Script {
    pub fn exactly(steps: Vec<Step>, max_steps: usize) -> Self {
        Self {
            steps,
            freedom: Freedom::Fair,
            max_steps,
            guide: None,
            bounded_loops: Vec::new(),
            spurious_wake_ups: false,
            tolerates_departures: false,
            is_attended: false,
            joined_panics: crate::JoinedPanics::Fail,
            marks_read_only: false,
            alone: None,
            postponed: None,
            is_a_fork: false,
            prints_are_events: false,
            millis: None,
            reduction: None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Freedom {
    /// A thread keeps its turn for a few events, and then the oldest request goes.
    Fair,
    Random {
        seed: u64,
        #[serde(default)]
        draw: Draw,
    },
    /// `length` is the expected number of steps, over which the priorities' changes are spread.
    Pct { seed: u64, depth: u32, length: usize },
}

/// How a random run picks among the threads that are ready.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Draw {
    #[default]
    Uniform,
    /// Partial-order sampling: each request has a random priority.
    PartialOrder,
    /// As `PartialOrder`, but threads that run the same code in step share their priorities.
    ByLine,
}
