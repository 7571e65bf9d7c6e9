//! A run that reached the limit on steps, where that is no failure.

use serde::{Deserialize, Serialize};

use super::Step;
use crate::{Catalog, Event, State, Status, phrase};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum LongRun {
    /// It was stopped after `events`. `steps` lead there, if more time could let the run end.
    Unfinished {
        events: usize,
        going_round: String,
        steps: Option<Vec<Step>>,
    },
    Ended {
        events: usize,
    },
}

/// Names the threads that were still busy when a run was stopped, and their lines.
/// `latest` holds the run's events from the last one backwards.
pub(super) fn going_round(
    catalog: &Catalog,
    state: &State,
    latest: impl Iterator<Item = Event> + Clone,
) -> String {
    const MOST_THREADS: usize = 4;
    const MOST_LINES: usize = 4;
    // Only the later half is looked at, because the run's start is not part of any endless loop.
    let recent = latest.clone().take((latest.size_hint().0 / 2).min(1000));
    let describe = |thread| {
        let own = recent.clone().filter(|event| event.thread == thread).map(|event| event.place);
        let mut places: Vec<_> = match state.status(thread) {
            Status::Unborn | Status::Returned | Status::Panicked => return None,
            Status::Blocked(..) => own.collect(),
            Status::Ready(request) => own.chain([request.place]).collect(),
            Status::Running => {
                let last = latest.clone().find(|event| event.thread == thread);
                own.chain([last.map_or(catalog[thread].origin.place, |event| event.place)])
                    .collect()
            }
        };
        places.sort_by_key(|&place| (&catalog[place].file, catalog[place].line));
        places.dedup_by_key(|place| &catalog[*place]);
        // A file is named once: `bank.c:9, 10, 12`.
        let mut file = None;
        let lines: Vec<_> = (places.iter().take(MOST_LINES).map(|&place| &catalog[place]))
            .map(|place| match file.replace(&place.file) == Some(&place.file) {
                true => place.line.to_string(),
                false => place.short(),
            })
            .collect();
        (!lines.is_empty()).then(|| format!("{} at {}", &catalog.names()[thread], lines.join(", ")))
    };
    let mut busy = state.threads().filter_map(describe);
    let mut named: Vec<_> = busy.by_ref().take(MOST_THREADS).collect();
    if let more @ 1.. = busy.count() {
        named.push(phrase::count(more, "further thread"));
    }
    named.join("; ")
}
