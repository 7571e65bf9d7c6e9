//! What a program was seen to use. A verdict lists only the limits that apply to this program.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::RunLog;
use crate::Place;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Usage {
    /// The most that any run has shown.
    pub sharing: Sharing,
    /// Whether a thread made a call that is allowed to return for no reason.
    pub may_wake_spuriously: bool,
    /// Whether an atomic was used with a weaker ordering than `SeqCst`.
    pub has_weak_orderings: bool,
    /// Whether a time-out that only guards against a hang was never made to come early.
    pub has_hang_guards: bool,
    /// The texts of the remarks that are assumptions.
    pub assumed: BTreeSet<String>,
    /// Where the main thread starts.
    pub entry: Option<Place>,
}

/// How much the threads of a run have to do with each other, from least to most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sharing {
    /// The run started no thread, and used no object.
    #[default]
    NothingSeen,
    OneThread,
    /// There were several threads, and no object was used by two of them.
    Apart,
    Shared,
}

impl Usage {
    pub fn note(&mut self, log: &RunLog) {
        if self.sharing != Sharing::Shared {
            self.sharing = self.sharing.max(Sharing::of(log));
        }
        for entry in &log.entries {
            self.may_wake_spuriously |= entry.event.can_be_spurious();
            self.has_weak_orderings |= entry.event.is_weakly_ordered();
            self.has_hang_guards |= entry.event.op.guards_against_hang();
        }
        if self.entry.is_none() {
            self.entry.clone_from(&log.entry);
        }
    }

    pub(super) fn add(&mut self, other: Self) {
        let Self {
            sharing,
            may_wake_spuriously,
            has_weak_orderings,
            has_hang_guards,
            assumed,
            entry,
        } = other;
        self.assumed.extend(assumed);
        self.sharing = self.sharing.max(sharing);
        self.may_wake_spuriously |= may_wake_spuriously;
        self.has_weak_orderings |= has_weak_orderings;
        self.has_hang_guards |= has_hang_guards;
        self.entry = self.entry.take().or(entry);
    }
}

impl Sharing {
    fn of(log: &RunLog) -> Self {
        let mut first_users = Vec::new();
        for event in log.entries.iter().map(|entry| entry.event) {
            let Some(object) = event.op.object() else { continue };
            first_users.resize(first_users.len().max(object.index() + 1), None);
            if *first_users[object.index()].get_or_insert(event.thread) != event.thread {
                return Self::Shared;
            }
        }
        match (log.width() > 1, first_users.is_empty()) {
            (true, _) => Self::Apart,
            (false, false) => Self::OneThread,
            (false, true) => Self::NothingSeen,
        }
    }
}
