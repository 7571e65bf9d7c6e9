//! The sum of all that a search has found so far.

use std::collections::{BTreeSet, HashSet};

use serde::{Deserialize, Serialize};

use super::{FailureKind, Finding, Harvest};

/// What a search has left out, although it had the time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Gaps {
    /// A run ended while a thread could have gone on.
    pub cut_short: bool,
    /// A thread could have timed out more often than the settings allow.
    pub time_outs: bool,
    /// A random number had too many values to try them all.
    pub draws: bool,
    /// A thread waited in a loop on memory that the model cannot see.
    pub polling: bool,
    /// The same steps did not lead to the same requests.
    pub departures: bool,
    /// A run made a call that Synscope cannot follow.
    pub uncovered: bool,
    /// The program also synchronizes in a way that Synscope cannot see.
    pub unseen: bool,
}

impl Gaps {
    /// The first of them, in a sentence with no full stop.
    pub fn reason(self) -> Option<&'static str> {
        [
            (self.polling, "A thread spins on a plain variable, or waits in some other way that the search cannot see; it let the others go first, and tried no other order there"),
            (self.departures, "The program's calls depend on plain memory that its threads race for, so some orders could not be made"),
            (self.uncovered, "Some runs stopped at a call that Synscope does not cover"),
            (self.unseen, "The program also synchronizes in a way that Synscope cannot see"),
            (self.cut_short, "Some runs ended while a thread could have gone on, and what lay beyond is unknown"),
            (self.time_outs, "Runs in which one thread stops waiting unbidden (a time-out, a poll or a spurious wake-up) more often than the limit on time-outs were left out"),
            (self.draws, "Random numbers with more than 16 values were not varied"),
        ]
        .into_iter()
        .find_map(|(is_there, reason)| is_there.then_some(reason))
    }
}

#[derive(Clone, Debug, Default)]
pub struct Totals {
    pub runs: u64,
    pub rechecks: u64,
    pub gaps: Gaps,
    pub remarks: BTreeSet<String>,
    /// Each counts distinct sequences.
    pub findings: Vec<Finding>,
    distinct: u64,
    /// Only a random search can meet a sequence twice, and only it remembers them.
    seen: HashSet<u64>,
}

impl Totals {
    pub fn absorb(&mut self, harvest: Harvest) {
        // The counts come from a program, which may have gone wrong.
        let add =
            |total: &mut u64, more: u64| *total = total.saturating_add(more).min(u64::MAX >> 16);
        add(&mut self.runs, harvest.runs);
        add(&mut self.rechecks, harvest.rechecks);
        self.gaps.cut_short |= harvest.gaps.cut_short;
        self.gaps.time_outs |= harvest.gaps.time_outs;
        self.gaps.draws |= harvest.gaps.draws;
        self.gaps.unseen |= harvest.gaps.unseen;
        self.gaps.departures |= harvest.gaps.departures;
        self.gaps.uncovered |= harvest.gaps.uncovered;
        self.remarks.extend(harvest.remarks);
        self.gaps.polling |= harvest.gaps.polling;
        let is_sampled = !harvest.digests.is_empty();
        let mut indices = Vec::new();
        for Finding { cause, count, steps } in harvest.findings {
            let index = Finding::keep_shortest(&mut self.findings, cause, steps.len(), || steps);
            add(&mut self.findings[index].count, if is_sampled { 0 } else { count });
            indices.push(index);
        }
        add(&mut self.distinct, if is_sampled { 0 } else { harvest.runs });
        for (_, finding) in harvest.digests.into_iter().filter(|digest| self.seen.insert(digest.0))
        {
            self.distinct += 1;
            for &index in finding.into_iter().filter_map(|finding| indices.get(finding?)) {
                self.findings[index].count += 1;
            }
        }
    }

    /// Takes in what a random search with shorter runs has found after this one. The two may have
    /// met the same sequences, so of those only the larger count stands.
    pub fn add_later_search(&mut self, later: Self) {
        let (sequences, limits) =
            (self.sequences().max(later.sequences()), self.failures(FailureKind::Limit));
        (self.runs, self.distinct) = (self.runs + later.runs, sequences + limits);
        self.remarks.extend(later.remarks);
        for Finding { cause, count, steps } in
            later.findings.into_iter().filter(|found| found.cause.kind != FailureKind::Limit)
        {
            let index = Finding::keep_shortest(&mut self.findings, cause, steps.len(), || steps);
            self.findings[index].count = count.max(self.findings[index].count);
        }
    }

    /// Distinct sequences that were run to their end.
    pub fn sequences(&self) -> u64 {
        self.distinct.saturating_sub(self.failures(FailureKind::Limit))
    }

    /// How many sequences ended badly. A data race is no ending.
    pub fn failed(&self) -> u64 {
        self.findings.iter().map(|finding| finding.count).sum::<u64>()
            - self.failures(FailureKind::DataRace)
            - self.failures(FailureKind::Uncovered)
    }

    pub fn failures(&self, kind: FailureKind) -> u64 {
        self.findings
            .iter()
            .filter(|finding| finding.cause.kind == kind)
            .map(|finding| finding.count)
            .sum()
    }
}
