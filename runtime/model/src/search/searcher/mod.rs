//! Making runs one after another, and gathering what they show.

mod side_runs;

use std::{
    collections::BTreeSet,
    time::{Duration, Instant},
};

use super::{
    Assignment, Cause, Draw, FailureKind, Finding, Freedom, Harvest, Host, LongRun, Node, Outputs,
    RunLog, Script, Settings, Stage, Step, Strategy, Unsearchable, Witness,
    behaviour::Observer,
    dealer::Dealer,
    estimate::Estimator,
    frontier::Frontier,
    hash_order::HashOrder,
    outputs::Counting,
    probe::{Probed, Prober, Subject},
    reduction::Regrouped,
    run::Head,
    sampler::Sampler,
};

/// One worker's share of a search.
pub struct Searcher {
    settings: Settings,
    frontier: Frontier,
    log: RunLog,
    prober: Prober,
    runs: u64,
    /// Without the opening runs that belong to other parts of the search.
    counted_runs: u64,
    longest_run: usize,
    first_run: Option<Witness>,
    sampler: Sampler,
    sampled_runs: u64,
    /// The causes that have been handed back in a harvest.
    reported: BTreeSet<Cause>,
    deadline: Option<Instant>,
    hash_order: HashOrder,
    observer: Observer,
    /// Only the searcher that makes the first run has these: one until the classes are dealt, and
    /// the other from then on.
    dealer: Option<Dealer>,
    estimator: Option<Estimator>,
}

impl Searcher {
    pub fn new(settings: Settings) -> Self {
        Self {
            frontier: Frontier::new(&settings),
            log: RunLog::for_search(settings.symmetry, settings.reduction.clone()),
            settings,
            prober: Prober::default(),
            runs: 0,
            counted_runs: 0,
            longest_run: 0,
            first_run: None,
            sampler: Sampler::new(),
            sampled_runs: 0,
            reported: BTreeSet::new(),
            deadline: None,
            hash_order: HashOrder::default(),
            observer: Observer::default(),
            dealer: None,
            estimator: None,
        }
    }

    /// Stops at this time, even in the middle of a run. It is for a host that nobody can kill.
    pub fn until(self, deadline: Option<Instant>) -> Self {
        Self { deadline, ..self }
    }

    pub fn work<H: Host>(
        &mut self,
        assignment: Assignment,
        host: &mut H,
    ) -> Result<Harvest, H::Error> {
        let mut harvest = Harvest::default();
        self.work_into(assignment, host, &mut harvest).map(|()| harvest)
    }

    /// As `work`. After an error, `harvest` holds what was found until then.
    pub fn work_into<H: Host>(
        &mut self,
        assignment: Assignment,
        host: &mut H,
        harvest: &mut Harvest,
    ) -> Result<(), H::Error> {
        let end_of_slice =
            assignment.millis.map(|millis| Instant::now() + Duration::from_millis(millis));
        let (is_exhaustive, mut causes) = (self.settings.strategy == Strategy::Exhaustive, 0);
        let has_root = assignment.nodes.iter().any(|node| node.heads.is_empty());
        if let Some(shard) = self.settings.shard.filter(|_| has_root) {
            self.dealer = Some(Dealer::new(shard));
        }
        self.frontier.add(assignment.nodes);
        for number in assignment.runs {
            if !self.run_next(number, host, harvest)? || is_exhaustive && harvest.long_run.is_some()
            {
                break;
            }
            if let Some(dealer) = &mut self.dealer {
                harvest.deal = dealer.advance(&self.log, &mut self.frontier);
            }
            if harvest.deal.is_some() || has_root && self.dealer.is_none() && harvest.runs == 1 {
                let roots = self.frontier.classes().cloned().collect();
                self.estimator = Some(Estimator::new(&self.settings, roots, self.counted_runs));
            }
            // The deal is handed back at once, so that it is known even if the next run is a setback.
            if self.dealer.take_if(|_| harvest.deal.is_some()).is_some() {
                break;
            }
            self.sampler.note_size(self.log.width(), self.frontier.pending());
            let now = self.make_side_runs(number, host, harvest)?;
            // A new cause ends a timed slice. It would be lost if a later run of the slice hung.
            let mut has_news = false;
            for finding in
                &harvest.findings[std::mem::replace(&mut causes, harvest.findings.len())..]
            {
                has_news |= self.reported.insert(finding.cause.clone());
            }
            if self.is_done(harvest, now) || end_of_slice.is_some_and(|end| has_news || now >= end)
            {
                break;
            }
        }
        harvest.estimate = self.estimator.as_ref().and_then(Estimator::estimate);
        harvest.spare = self.frontier.spare(assignment.wanted);
        harvest.has_more |= self.frontier.has_more();
        // Repeat the first run. If it now goes differently, the program keeps state between runs.
        if let Some(first) = self.first_run.as_ref().filter(|_| {
            !harvest.has_more
                && harvest.runs > 0
                && !self.settings.tolerates_departures
                && !self.is_late(Instant::now())
        }) {
            first.repeat_on(host, &self.settings)?;
            harvest.rechecks += 1;
        }
        Ok(())
    }

    fn is_late(&self, now: Instant) -> bool {
        self.deadline.is_some_and(|deadline| now >= deadline)
    }

    fn is_done(&self, harvest: &Harvest, now: Instant) -> bool {
        self.settings.is_satisfied(&harvest.findings) || self.is_late(now)
    }

    /// How long the next run may take.
    fn millis(&self) -> Option<u64> {
        match self.settings.stage {
            Stage::Finishing { millis } => Some(millis),
            Stage::Main | Stage::Sampling => self.deadline.map(|deadline| {
                deadline.saturating_duration_since(Instant::now()).as_millis() as u64 + 1
            }),
        }
    }

    fn main_script(&self, steps: Vec<Step>, freedom: Freedom) -> Script {
        Script {
            freedom,
            reduction: self.settings.reduction.clone(),
            marks_read_only: !self.settings.polling_loops.is_empty(),
            millis: self.millis(),
            ..self.settings.script(steps)
        }
    }

    /// Puts a run that has ended into the group of its output. Returns the run's failure, which may
    /// now be that output.
    fn note_output(
        &self,
        log: &RunLog,
        cause: Option<Cause>,
        counting: Counting,
        harvest: &mut Harvest,
    ) -> Option<Cause> {
        let is_cut_off =
            |cause: &Cause| matches!(cause.kind, FailureKind::Limit | FailureKind::Uncovered);
        if !self.settings.prints_are_events || cause.as_ref().is_some_and(is_cut_off) {
            return cause;
        }
        if log.output.len() >= Outputs::LONGEST {
            let text = "A run printed more than a mebibyte, and the rest was not looked at. Let the program print less.";
            harvest.gaps.unseen = true;
            harvest.unseen.insert(text.to_owned());
        }
        harvest.outputs.note(log, counting);
        cause.or_else(|| self.settings.judge_output(&log.output))
    }

    /// Notes the run in the log, which has reached the limit on steps and is no failure.
    fn note_unfinished(&mut self, harvest: &mut Harvest) {
        let events = self.log.len();
        // A run that was stopped before the limit is known to be endless.
        let may_end = self.settings.stage == Stage::Main && events >= self.settings.max_steps;
        harvest.unfinished += 1;
        harvest.long_run.get_or_insert_with(|| LongRun::Unfinished {
            events,
            going_round: std::mem::take(&mut self.log.going_round),
            steps: may_end.then(|| self.log.steps()),
        });
        if let Some(race) = self.log.data_race.take() {
            let events = self.log.events_to_race;
            let steps = || self.log.steps()[..events].to_vec();
            Finding::keep_shortest(&mut harvest.findings, race, events, steps);
        }
    }

    /// Finds the classes that the run in the log opens.
    fn branch(&mut self, heads: Vec<Head>, harvest: &mut Harvest) -> Result<(), Unsearchable> {
        self.frontier.branch_from(&self.log, heads, &mut harvest.gaps);
        let hides_a_race = self.frontier.has_met_data_race() && self.log.data_race.is_none();
        match self.log.regrouped {
            Regrouped::Semaphores { last } if hides_a_race => {
                Err(Unsearchable::WatchedSemaphore(last))
            }
            Regrouped::Nothing | Regrouped::Semaphores { .. } | Regrouped::Watched(_) => Ok(()),
        }
    }

    /// Returns false if no run was left to make, or no time.
    fn run_next<H: Host>(
        &mut self,
        number: u64,
        host: &mut H,
        harvest: &mut Harvest,
    ) -> Result<bool, H::Error> {
        let own_seed = |seed: u64| crate::ids::scramble(crate::ids::scramble(seed) ^ number);
        let (node, freedom) = match self.settings.strategy {
            Strategy::Exhaustive => (self.frontier.next(), Freedom::Fair),
            Strategy::Random { seed } => (
                Some(Node::root(&self.settings)),
                Freedom::Random { seed: own_seed(seed), draw: Draw::Uniform },
            ),
            Strategy::Pct { seed, depth } => (
                Some(Node::root(&self.settings)),
                Freedom::Pct { seed: own_seed(seed), depth, length: self.longest_run },
            ),
        };
        let Some(Node { steps, heads }) = node else { return Ok(false) };
        self.log.clear();
        let script = match self.settings.stage {
            Stage::Main | Stage::Finishing { .. } => self.main_script(steps, freedom),
            Stage::Sampling => Script {
                marks_read_only: !self.settings.polling_loops.is_empty(),
                millis: self.millis(),
                ..self.sampler.script(&self.settings, number)
            },
        };
        let cause = host.run(&script, &mut self.log)?;
        self.settings.check_racing_sites(&self.log.remarks)?;
        if let Regrouped::Watched(semaphore) = self.log.regrouped {
            return Err(Unsearchable::WatchedSemaphore(semaphore).into());
        }
        let was_stopped = cause.as_ref().is_some_and(|cause| cause.kind == FailureKind::Limit);
        if was_stopped && self.is_late(Instant::now()) {
            harvest.has_more = true;
            return Ok(false);
        }
        if !was_stopped {
            self.sampler.usual_length.get_or_insert(self.log.len());
        }
        harvest.rechecks +=
            self.hash_order.learn((&mut self.log, &cause), host, &self.settings, self.deadline)?;
        harvest.has_more |= self.hash_order == HashOrder::Untested;
        let can_repeat = self.hash_order != HashOrder::Matters;
        self.settings.tolerates_departures |= !can_repeat;
        // A host also lets a run depart once one of its threads has stalled.
        let has_departed = (self.settings.tolerates_departures || self.log.has_yield)
            && !self.log.starts_with(&script.steps);
        harvest.gaps.departures |= has_departed;
        harvest.gaps.uncovered |=
            cause.as_ref().is_some_and(|cause| cause.kind == FailureKind::Uncovered);
        harvest.usage.note(&self.log);
        for remark in self.log.remarks.drain(..) {
            if remark.hides_orders {
                harvest.gaps.unseen = true;
                harvest.unseen.insert(remark.text.clone());
            }
            let kept = if remark.is_assumption {
                &mut harvest.usage.assumed
            } else {
                &mut harvest.remarks
            };
            kept.insert(remark.text);
        }
        if let Some((_, place)) =
            self.log.bounded_loop.take().filter(|left| left.0 > self.settings.prefix.len())
            && self.settings.strategy == Strategy::Exhaustive
            && !self.settings.bounded_loops.contains(&place)
        {
            return Err(Unsearchable::BoundedLoop(place).into());
        }
        self.prober.millis = self.millis();
        let (log, settings) = (&self.log, &self.settings);
        if !matches!(settings.stage, Stage::Finishing { .. })
            && let Probed::Failure = self.prober.probe(Subject {
                log,
                cause: cause.as_ref(),
                settings,
                host,
                harvest,
            })?
        {
            (harvest.runs, harvest.has_more) = (harvest.runs + 1, true);
            return Ok(false);
        }
        self.runs += 1;
        self.longest_run = self.longest_run.max(self.log.len());

        let witness = || Witness { steps: self.log.steps(), cause: cause.clone() };
        const ALWAYS_WITNESSED: u64 = 32;
        if self.settings.gives_witnesses
            && can_repeat
            && (self.runs <= ALWAYS_WITNESSED || self.runs.is_power_of_two())
        {
            harvest.witnesses.push(witness());
        }
        // A witness is repeated with the settings' own limits, which only the main stage keeps to.
        if self.settings.stage == Stage::Main {
            self.first_run.get_or_insert_with(witness);
        }
        let is_unfinished = was_stopped && self.settings.finishes_long_runs;
        let is_in_the_tree = self.settings.is_exhaustive() && self.settings.stage == Stage::Main;
        if is_in_the_tree && can_repeat && !has_departed && !is_unfinished {
            self.branch(heads, harvest)?;
        }
        // A run that never ends stops every part, so each of them tells of it.
        if !was_stopped && self.dealer.as_ref().is_some_and(|dealer| !dealer.owns_next_run()) {
            harvest.rechecks += 1;
            return Ok(true);
        }
        (self.counted_runs, harvest.runs) = (self.counted_runs + 1, harvest.runs + 1);
        if is_unfinished {
            self.note_unfinished(harvest);
            return Ok(true);
        }
        harvest.gaps.cut_short |= self.log.was_cut_short();
        let counting = if self.settings.is_exhaustive() { Counting::Once } else { Counting::IfNew };
        let cause = self.note_output(&self.log, cause, counting, harvest);
        if let Some(study) = &self.settings.study {
            self.observer.note(study, &self.log, cause.as_ref(), &mut harvest.behaviours);
        }
        self.exit_early(host, harvest)?;
        let finding = [cause, self.log.data_race.take()]
            .map(|cause| Some(Finding::note(&mut harvest.findings, cause?, &self.log)));
        match self.settings.strategy {
            _ if matches!(self.settings.stage, Stage::Finishing { .. }) => {
                harvest.long_run = Some(LongRun::Ended { events: self.log.len() })
            }
            Strategy::Exhaustive => {}
            Strategy::Random { .. } | Strategy::Pct { .. } => {
                harvest.digests.push((self.log.digest(), finding))
            }
        }
        Ok(true)
    }
}
