//! A reduced search, and the parts of a split one, against the full search.

use std::{collections::BTreeSet, sync::Mutex};

use proptest::{prelude::*, test_runner::RngSeed};
use synscope_model::search::{
    Assignment, Cause, FailureKind, Host, Node, Reduction, RunLog, Script, Searcher, Settings,
    Totals, Unsearchable,
};

use super::{
    random_programs,
    semaphore_programs::{Program, Story},
    tests::{cases, every_line},
};
use crate::{host::Coroutines, rt::Caller};

/// How the runs have ended: what each thread saw and printed, and whether the run failed.
type Endings = BTreeSet<(Story, bool)>;

struct Listener<'a> {
    host: Coroutines<'a>,
    story: &'a Mutex<Story>,
    endings: Endings,
}

impl Host for Listener<'_> {
    type Error = Unsearchable;

    fn run(&mut self, script: &Script, log: &mut RunLog) -> Result<Option<Cause>, Unsearchable> {
        let cause = self.host.run(script, log)?;
        if script.alone.is_none() {
            self.endings.insert((self.story.lock().unwrap().clone(), cause.is_some()));
        }
        Ok(cause)
    }
}

/// `None` if the search has more than `MOST_RUNS` runs.
fn search(host: &mut impl Host<Error = Unsearchable>, settings: &Settings) -> Option<Totals> {
    const MOST_RUNS: u64 = 3000;
    let mut settings = settings.clone();
    'again: loop {
        let (mut searcher, mut totals) = (Searcher::new(settings.clone()), Totals::default());
        let mut nodes = Node::roots(&settings);
        while totals.runs < MOST_RUNS {
            let nodes = std::mem::take(&mut nodes);
            match searcher.work(Assignment { nodes, runs: 0..50, millis: None, wanted: 0 }, host) {
                Ok(harvest) => {
                    let has_more = harvest.has_more;
                    totals.absorb(harvest);
                    if !has_more {
                        return Some(totals);
                    }
                }
                Err(setback) => {
                    settings.learn(setback).unwrap();
                    continue 'again;
                }
            }
        }
        return None;
    }
}

fn settings_for(file: &str) -> Settings {
    Settings { stops_at_failure: false, bounded_loops: every_line(file), ..Settings::default() }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: cases(), rng_seed: RngSeed::Fixed(5), max_shrink_iters: 0, failure_persistence: None, max_global_rejects: u32::MAX, ..ProptestConfig::default() })]

    #[test]
    fn a_reduced_search_finds_the_same_failures_and_outputs(seed: u64, fixed in prop_oneof![3 => Just(0), 1 => 0..8_usize]) {
        let (program, story) = (Program::new(seed), Mutex::default());
        let (run, mut settings) = (|| program.run(&story), settings_for("semaphore_programs.rs"));
        let host = Coroutines::new(&run, &settings, None, Caller::here());
        let (mut host, mut log) = (Listener { host, story: &story, endings: Endings::new() }, RunLog::new(false));
        host.host.run(&settings.script(Vec::new()), &mut log).unwrap();
        settings.prefix = log.steps().into_iter().take(fixed).collect();

        let Some(full) = search(&mut host, &settings) else { return Err(TestCaseError::reject("too large")) };
        let expected = std::mem::take(&mut host.endings);
        settings.reduction = Some(Reduction::default());
        let reduced = search(&mut host, &settings).unwrap();

        prop_assert_eq!(host.endings, expected);
        prop_assert!(reduced.runs <= full.runs);
        let has_race = |totals: &Totals| totals.failures(FailureKind::DataRace) > 0;
        prop_assert_eq!(has_race(&reduced), has_race(&full));
    }

    #[test]
    fn the_parts_of_a_search_add_up_to_the_whole(seed: u64, count in 1..4_u32) {
        let program = random_programs::Program::new(seed, 3);
        let (run, mut settings) = (|| program.run(), settings_for("random_programs.rs"));
        let mut host = Coroutines::new(&run, &settings, None, Caller::here());
        let counts = |totals: &Totals| [totals.sequences(), totals.failed(), totals.failures(FailureKind::DataRace)];
        let Some(whole) = search(&mut host, &settings) else { return Err(TestCaseError::reject("too large")) };

        let (mut sums, mut deals) = ([0; 3], Vec::new());
        for number in 1..=count {
            settings.shard = Some(format!("{number}/{count}").parse().unwrap());
            let part = search(&mut host, &settings).unwrap();
            sums.iter_mut().zip(counts(&part)).for_each(|(sum, count)| *sum += count);
            deals.push(part.deal.unwrap());
        }
        deals.dedup();
        prop_assert_eq!((sums, deals.len()), (counts(&whole), 1));
    }
}
