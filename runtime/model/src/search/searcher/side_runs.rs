//! The runs that a searcher makes beside those that it counts.

use std::time::Instant;

use super::Searcher;
use crate::search::{
    FailureKind, Finding, Freedom, Harvest, Host, Node, RunLog, Script, early_exits,
    estimate::Estimator, outputs::Counting, reduction::Regrouped,
};

impl Searcher {
    /// Gives random runs and the estimate their shares of the time. Returns the time afterwards.
    pub(super) fn make_side_runs<H: Host>(
        &mut self,
        after_run: u64,
        host: &mut H,
        harvest: &mut Harvest,
    ) -> Result<Instant, H::Error> {
        let mut now = Instant::now();
        // What a part learns before the deal must not depend on the clock.
        while self.settings.samples_early
            && self.dealer.is_none()
            && self.frontier.has_more()
            && !self.is_done(harvest, now)
        {
            let before = now;
            if self.sampler.is_due(now) {
                self.sample(after_run, host, harvest)?;
                now = Instant::now();
                self.sampler.spent += now - before;
            } else if let Some(mut estimator) =
                self.estimator.take_if(|it| self.sampler.is_estimate_due(it.spent, now))
            {
                let can_go_on = self.size_up(&mut estimator, host)?;
                now = Instant::now();
                estimator.spent += now - before;
                self.estimator = can_go_on.then_some(estimator);
            } else {
                break;
            }
        }
        Ok(now)
    }

    /// Makes one run for the estimate. Returns false if the search cannot be sized.
    fn size_up<H: Host>(
        &mut self,
        estimator: &mut Estimator,
        host: &mut H,
    ) -> Result<bool, H::Error> {
        let Some(Node { steps, heads }) = estimator.next() else { return Ok(false) };
        let script = self.main_script(steps, Freedom::Fair);
        self.log.clear();
        let cause = host.run(&script, &mut self.log)?;
        if cause.is_some_and(|cause| cause.kind == FailureKind::Limit) {
            return Ok(false);
        }
        if self.log.starts_with(&script.steps)
            && !matches!(self.log.regrouped, Regrouped::Watched(_))
        {
            estimator.note(&self.log, heads);
        }
        Ok(true)
    }

    /// Makes one random run beside the exhaustive search. Only its failures are kept.
    fn sample<H: Host>(
        &mut self,
        after_run: u64,
        host: &mut H,
        harvest: &mut Harvest,
    ) -> Result<(), H::Error> {
        // No other job has a run with the number `after_run`, so the jobs get different seeds.
        let number = crate::scramble(after_run).wrapping_add(self.sampled_runs);
        let script =
            Script { millis: self.millis(), ..self.sampler.script(&self.settings, number) };
        // With symmetry a log expects interchangeable threads to start in order, and here they do not.
        let mut log = RunLog::new(false);
        let ending = host.run(&script, &mut log)?;
        self.settings.check_racing_sites(&log.remarks)?;
        let ending = self.note_output(&log, ending, Counting::Not, harvest);
        let ending = ending.filter(|cause| cause.kind != FailureKind::Limit);
        (self.sampled_runs, harvest.sampled_runs) =
            (self.sampled_runs + 1, harvest.sampled_runs + 1);
        for cause in [ending, log.data_race.take()].into_iter().flatten() {
            harvest.gaps.uncovered |= cause.kind == FailureKind::Uncovered;
            Finding::keep_shortest(&mut harvest.findings, cause, log.len(), || log.steps());
        }
        Ok(())
    }

    /// Makes the runs in which the process exits before one of the last run's writes.
    pub(super) fn exit_early<H: Host>(
        &self,
        host: &mut H,
        harvest: &mut Harvest,
    ) -> Result<(), H::Error> {
        const MOST: usize = 50;
        for (index, steps) in early_exits::steps(&self.log).enumerate() {
            if index == MOST {
                let text = "The process can exit before many of another thread's writes, and only the first of those exits were tried. Join every thread before the program ends.";
                harvest.gaps.unseen = true;
                harvest.unseen.insert(text.to_owned());
                break;
            }
            let mut log = RunLog::new(false);
            let cause = host.run(&self.settings.script(steps), &mut log)?;
            harvest.rechecks += 1;
            if let Some(cause) = self.note_output(&log, cause, Counting::Not, harvest) {
                Finding::keep_shortest(&mut harvest.findings, cause, log.len(), || log.steps());
            }
        }
        Ok(())
    }
}
