//! Telling failures apart by their cause.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use crate::{Catalog, End, Event, Hazard, HazardKind, Hazards, Outcome, State, Trace, phrase};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FailureKind {
    Deadlock,
    Livelock,
    Panic,
    Crash,
    /// The run completed, and did not print what was expected.
    WrongOutput,
    /// The run had not ended at the limit on steps.
    Limit,
    /// No failure of the program's: it made a call that Synscope cannot follow.
    Uncovered,
    /// A run can have a data race as well as another failure.
    DataRace,
}

impl FailureKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Deadlock => "deadlock",
            Self::Livelock => "livelock",
            Self::DataRace => "data-race",
            Self::Panic => "panic",
            Self::Crash => "crash",
            Self::WrongOutput => "wrong-output",
            Self::Limit => "limit",
            Self::Uncovered => "incomplete",
        }
    }
}

/// Groups the failures that one fix would probably cure: those at the same source lines, in
/// whichever threads.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Cause {
    pub kind: FailureKind,
    pub detail: String,
}

impl Cause {
    /// `culprit` is the end of the thread that panicked first, or else of the one that crashed.
    pub fn of(
        catalog: &Catalog,
        state: &State,
        outcome: &Outcome,
        culprit: Option<&End>,
    ) -> Option<Self> {
        let (kind, detail) = match (outcome, culprit) {
            (Outcome::Deadlock, _) => (FailureKind::Deadlock, blocked_lines(catalog, state)),
            (Outcome::Livelock, _) => (FailureKind::Livelock, blocked_lines(catalog, state)),
            (Outcome::Panic, Some(End::Panicked { at: Some(at), .. })) => {
                (FailureKind::Panic, format!("at {}", at.short()))
            }
            (Outcome::Panic, Some(End::Panicked { message, .. })) => {
                (FailureKind::Panic, format!("with “{message}”"))
            }
            (Outcome::Panic, _) => (FailureKind::Panic, String::new()),
            (Outcome::Crash(_), Some(End::Crashed { at, .. }))
                if let Some(late) = state.late_use()
                    && catalog[late.event.place] == *at =>
            {
                let (at, before) = (at.short(), catalog[late.destroyed_at].short());
                (FailureKind::Crash, format!("in a use at {at} of what was destroyed at {before}"))
            }
            (Outcome::Crash(_), Some(End::Crashed { at, freed: Some(freed), .. })) => {
                let (at, before) = (at.short(), freed.at.short());
                let act = if freed.is_freed_again { "a second free" } else { "a use" };
                (FailureKind::Crash, format!("in {act} at {at} of what was freed at {before}"))
            }
            (Outcome::Crash(death), Some(End::Crashed { at, message, .. })) => match message {
                Some(_) if matches!(death, crate::Death::Exit(_)) => {
                    (FailureKind::Crash, format!("by an exception at {}", at.short()))
                }
                Some(_) => (FailureKind::Crash, format!("in the assertion at {}", at.short())),
                None => {
                    (FailureKind::Crash, format!("in which the program {death} at {}", at.short()))
                }
            },
            (Outcome::Uncovered(call), _) => {
                (FailureKind::Uncovered, format!("at a call of {call}"))
            }
            (Outcome::Crash(death), _) => {
                (FailureKind::Crash, format!("in which the program {death}"))
            }
            (Outcome::Limit, _) => {
                (FailureKind::Limit, "on steps, in a run that may never end".to_owned())
            }
            (Outcome::Completed | Outcome::Incomplete | Outcome::Diverged(_), _) => return None,
        };
        Some(Self { kind, detail })
    }

    pub fn of_trace(trace: &Trace) -> Option<Self> {
        let thread = trace.first_panic().or(trace.culprit().map(|culprit| culprit.0));
        let log = thread.map(|thread| trace.thread(thread));
        let end = log.and_then(|log| log.end.as_ref());
        let mut cause = Self::of(trace.catalog(), trace.last_state(), trace.outcome(), end)?;
        // With no place of its own, a crash is told from others by its thread's last event.
        if let (Some(End::Died(_)), Some(&last), FailureKind::Crash) =
            (end, log.and_then(|log| log.events.last()), cause.kind)
        {
            cause.detail += &format!(" after {}", trace.catalog()[trace[last].place].short());
        }
        Some(cause)
    }

    pub fn of_data_race(catalog: &Catalog, a: Event, b: Event) -> Self {
        let places: BTreeSet<_> = [a, b]
            .map(|access| {
                format!("{} at {}", access.op.kind().name(), catalog[access.place].short())
            })
            .into();
        Self {
            kind: FailureKind::DataRace,
            detail: format!("of {}", Vec::from_iter(places).join(" and ")),
        }
    }

    /// Whether a whole run shows this cause.
    pub fn is_in(&self, trace: &Trace) -> bool {
        let is_it = |hazard: &Hazard| match hazard.events[..] {
            [a, b] if hazard.kind == HazardKind::DataRace => {
                Self::of_data_race(trace.catalog(), trace[a], trace[b]) == *self
            }
            _ => false,
        };
        if self.kind == FailureKind::DataRace {
            Hazards::of(trace).found().iter().any(is_it)
        } else if self.kind == FailureKind::WrongOutput {
            trace.header.expected_output.is_some()
        } else {
            Self::of_trace(trace).as_ref() == Some(self)
        }
    }
}

/// The calls that a deadlock is stuck in. Threads that only wait behind a cycle are left out.
fn blocked_lines(catalog: &Catalog, state: &State) -> String {
    let threads = state.certain_cycle().unwrap_or_else(|| state.threads().collect());
    let waits: Vec<_> = threads.into_iter().filter_map(|thread| state.wait(thread)).collect();
    let only_joins = waits.iter().all(|wait| phrase::is_in_join(catalog, wait));
    let telling = waits.iter().filter(|wait| only_joins || !phrase::is_in_join(catalog, wait));
    let calls: BTreeSet<_> = telling
        .map(|wait| {
            format!(
                "{} at {}",
                phrase::blocked_call_name(catalog, wait),
                catalog[wait.request.place].short()
            )
        })
        .collect();
    format!("in {}", Vec::from_iter(calls).join(" and "))
}

impl std::fmt::Display for Cause {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} {}", self.kind.name().replace('-', " "), self.detail)
    }
}
