//! The sum of all that a search has found so far.

use std::collections::{BTreeSet, HashSet};

use super::{FailureKind, Finding, Gaps, Harvest, LongRun, Outputs, Usage};

#[derive(Clone, Debug, Default)]
pub struct Totals {
    pub runs: u64,
    /// The random runs that helped an exhaustive search. They are not among `runs`.
    pub sampled_runs: u64,
    pub long_run: Option<LongRun>,
    pub rechecks: u64,
    pub gaps: Gaps,
    pub remarks: BTreeSet<String>,
    /// Those of the remarks that tell of orders which no search makes.
    pub unseen: BTreeSet<String>,
    pub usage: Usage,
    /// Each counts distinct sequences.
    pub findings: Vec<Finding>,
    pub outputs: Outputs,
    pub behaviours: super::Behaviours,
    /// Set once a part of a search knows which classes are its own.
    pub deal: Option<super::Deal>,
    /// Of `runs` at the end of an exhaustive search. Only a long search has one.
    pub estimate: Option<super::Estimate>,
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
        add(&mut self.sampled_runs, harvest.sampled_runs);
        self.long_run = self.long_run.take().or(harvest.long_run);
        add(&mut self.rechecks, harvest.rechecks);
        self.deal = self.deal.or(harvest.deal);
        self.estimate = harvest.estimate.or(self.estimate);
        self.gaps.add(harvest.gaps);
        self.usage.add(harvest.usage);
        self.remarks.extend(harvest.remarks);
        self.unseen.extend(harvest.unseen);
        self.outputs.add(harvest.outputs, &self.seen);
        self.behaviours.add(harvest.behaviours);
        let is_sampled = !harvest.digests.is_empty();
        let mut indices = Vec::new();
        for Finding { cause, count, steps } in harvest.findings {
            let index = Finding::keep_shortest(&mut self.findings, cause, steps.len(), || steps);
            add(&mut self.findings[index].count, if is_sampled { 0 } else { count });
            indices.push(index);
        }
        add(
            &mut self.distinct,
            if is_sampled { 0 } else { harvest.runs.saturating_sub(harvest.unfinished) },
        );
        for (_, finding) in harvest.digests.into_iter().filter(|digest| self.seen.insert(digest.0))
        {
            self.distinct += 1;
            for &index in finding.into_iter().filter_map(|finding| indices.get(finding?)) {
                self.findings[index].count += 1;
            }
        }
    }

    /// Takes in the random runs that followed an exhaustive search.
    pub fn add_random_runs(&mut self, later: Self) {
        self.sampled_runs += later.runs;
        self.add_what_was_found(later);
    }

    /// Takes in the second try at the run that reached the limit on steps.
    pub(super) fn add_finishing_run(&mut self, mut later: Self) {
        self.rechecks += later.runs;
        self.distinct += later.distinct;
        self.long_run = later.long_run.take().or(self.long_run.take());
        self.add_what_was_found(later);
    }

    /// Takes in a search that began again from the start, and so has repeated this one's runs.
    pub(super) fn add_search_for_harm(&mut self, later: Self) {
        let earlier = if later.runs >= self.runs { std::mem::replace(self, later) } else { later };
        self.rechecks += earlier.runs + earlier.rechecks;
        self.add_what_was_found(earlier);
    }

    /// Two stages may have met the same sequences, so of two counts only the larger stands.
    fn add_what_was_found(&mut self, later: Self) {
        self.gaps.uncovered |= later.gaps.uncovered;
        self.remarks.extend(later.remarks);
        self.unseen.extend(later.unseen);
        self.usage.add(later.usage);
        self.outputs.add_stage(later.outputs);
        self.behaviours.add(later.behaviours);
        for Finding { cause, count, steps } in
            later.findings.into_iter().filter(|found| found.cause.kind != FailureKind::Limit)
        {
            let index = Finding::keep_shortest(&mut self.findings, cause, steps.len(), || steps);
            self.findings[index].count = count.max(self.findings[index].count);
        }
    }

    /// What the search would still have to do, if its runs so far have taken `time`.
    pub fn work_left(&self, time: std::time::Duration) -> Option<super::WorkLeft> {
        self.estimate.filter(|_| self.long_run.is_none())?.left_after(self.runs, time)
    }

    /// Distinct sequences that were run to their end.
    pub fn sequences(&self) -> u64 {
        self.distinct.saturating_sub(self.failures(FailureKind::Limit))
    }

    /// How many sequences ended badly. A data race is no ending.
    pub fn failed(&self) -> u64 {
        self.findings.iter().map(Finding::sequences).sum::<u64>()
            - self.failures(FailureKind::DataRace)
            - self.failures(FailureKind::Uncovered)
    }

    pub fn failures(&self, kind: FailureKind) -> u64 {
        self.findings
            .iter()
            .filter(|finding| finding.cause.kind == kind)
            .map(Finding::sequences)
            .sum()
    }
}
