//! The sum of all that a search has found so far.

use std::collections::HashSet;

use super::{FailureKind, Finding, Harvest};

#[derive(Clone, Debug, Default)]
pub struct Totals {
    pub runs: u64,
    pub rechecks: u64,
    pub cut_short: u64,
    /// Each counts distinct sequences.
    pub findings: Vec<Finding>,
    distinct: u64,
    /// Only a random search can meet a sequence twice, and only it remembers them.
    seen: HashSet<u64>,
}

impl Totals {
    pub fn absorb(&mut self, harvest: Harvest) {
        self.runs += harvest.runs;
        self.rechecks += harvest.rechecks;
        self.cut_short += harvest.cut_short;
        let is_sampled = !harvest.digests.is_empty();
        let mut indices = Vec::new();
        for Finding { cause, count, steps } in harvest.findings {
            let index = Finding::keep_shortest(&mut self.findings, cause, steps.len(), || steps);
            self.findings[index].count += if is_sampled { 0 } else { count };
            indices.push(index);
        }
        self.distinct += if is_sampled { 0 } else { harvest.runs };
        for (_, finding) in harvest.digests.into_iter().filter(|digest| self.seen.insert(digest.0))
        {
            self.distinct += 1;
            if let Some(&index) = finding.and_then(|finding| indices.get(finding)) {
                self.findings[index].count += 1;
            }
        }
    }

    /// Distinct sequences that were run to their end.
    pub fn sequences(&self) -> u64 {
        self.distinct.saturating_sub(self.failures(FailureKind::Limit))
    }

    pub fn failures(&self, kind: FailureKind) -> u64 {
        self.findings
            .iter()
            .filter(|finding| finding.cause.kind == kind)
            .map(|finding| finding.count)
            .sum()
    }
}
