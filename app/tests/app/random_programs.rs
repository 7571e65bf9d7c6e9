//! Properties that hold for every program, tried on seeded random ones as real child processes.

use std::collections::BTreeSet;

use proptest::{prelude::*, test_runner::RngSeed};
use synscope_app::export::textbook;
use synscope_model::*;

use crate::{
    bench::{Bench, repeats},
    oracle::Oracle,
};

fn config(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(2),
        max_shrink_iters: 0,
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

fn recorded(bench: &Bench, seed: u32) -> (Target, Trace) {
    let target = bench.testbed_target(&format!("random {seed} 4"));
    let trace = bench.record(&target, seed.into());
    (target, trace)
}

fn essence(trace: &Trace) -> (Outcome, Vec<String>, Vec<Option<&str>>) {
    (
        trace.outcome().clone(),
        textbook::complete(trace, trace.len()),
        trace.ids().map(|id| trace.value_set_by(id)).collect(),
    )
}

fn rows(races: &Races<'_>) -> Vec<Vec<Change>> {
    let mut table = RaceTable::default();
    std::iter::from_fn(|| table.next_row(races))
        .map(|mut row| {
            row.sort();
            row
        })
        .collect()
}

proptest! {
    #![proptest_config(config(repeats(80, 250)))]

    #[test]
    fn a_replay_agrees_with_its_recording(seed: u32) {
        let bench = Bench::new();
        let (target, trace) = recorded(&bench, seed);
        let replayed = bench.with_runner(&target, |runner| runner.replay(&trace)).unwrap();
        prop_assert!(trace.outcome().is_final());
        prop_assert_eq!(essence(&replayed), essence(&trace));
        prop_assert_eq!(replayed.first_difference(&trace), None);
    }

    #[test]
    fn causality_race_sets_and_variants_are_those_of_the_definitions(seed: u32) {
        let (_, trace) = recorded(&Bench::new(), seed);
        let (oracle, index) = (Oracle::new(&trace), RaceIndex::of(&trace));
        let mut clocks = Clocks::default();
        for b in trace.ids() {
            clocks.tick(&trace, b);
            let (past, future, causes) = (Past::of(&trace, b), Future::of(&trace, b), trace.causes(b));
            for a in trace.ids() {
                let before = oracle.before[a.index()][b.index()];
                prop_assert_eq!(past.contains(&trace, a), before);
                prop_assert_eq!(clocks.of(trace[b].thread).knows(&trace, a), before);
                prop_assert_eq!(a == b || causes.iter().any(|cause| oracle.before[a.index()][cause.index()]), before);
                prop_assert_eq!(future.contains(&trace, a), oracle.before[b.index()][a.index()]);
            }
        }
        let (races, changes) = (index.races(&trace).unwrap(), oracle.changes());
        prop_assert_eq!(&races.changes().collect::<BTreeSet<_>>(), &changes);
        let requests = trace.ids().map(Asked::Completed).chain(trace.catalog().threads().map(Asked::Pending));
        let by_target = requests.flat_map(|winner| races.changes_for(winner));
        let can_be_dragged = |change: &Change| !matches!(change.way, Some(Way::Drew(_)));
        prop_assert_eq!(by_target.collect::<BTreeSet<_>>(), changes.into_iter().filter(can_be_dragged).collect());
        let (listed, variants) = (rows(&races), oracle.variants());
        prop_assert_eq!(listed.len(), variants.len());
        prop_assert_eq!(RaceTable::count(&races), VariantCount::Exactly(variants.len() as u64));
        prop_assert_eq!(listed.into_iter().collect::<BTreeSet<_>>(), variants);
    }
}

proptest! {
    #![proptest_config(config(repeats(30, 120)))]

    #[test]
    fn every_variant_is_feasible_on_the_real_program_and_differs_from_its_parent(seed: u32) {
        let bench = Bench::new();
        let (target, trace) = recorded(&bench, seed);
        let index = RaceIndex::of(&trace);
        for row in rows(&index.races(&trace).unwrap()) {
            let plan = trace.variant(&row).unwrap();
            let run = bench.with_runner(&target, |runner| runner.extend(&plan)).unwrap();
            prop_assert!(run.outcome().is_final(), "{:?} gave {:?}", row, run.outcome());
            prop_assert_eq!(plan.first_difference(&run), None);
            prop_assert!(run.first_difference(&trace).is_some());
        }
    }

    #[test]
    fn the_state_after_a_seek_is_the_state_after_stepping_there(seed: u32) {
        let (_, trace) = recorded(&Bench::new(), seed);
        assert_seeks_agree(&trace);
    }
}

fn assert_seeks_agree(trace: &Trace) {
    let mut stepped = Cursor::at(trace, 0);
    loop {
        assert_eq!(Cursor::at(trace, stepped.position()), stepped);
        if !stepped.step(trace) {
            break;
        }
    }
    assert_eq!(stepped.state(), trace.last_state());
}

#[test]
fn seeks_agree_across_the_checkpoints_of_long_traces() {
    let bench = Bench::new();
    for sample in [
        "buffer-monitor -p items=150 -p discipline=su",
        "buffer-monitor -p items=150",
        "dining -p fix=seats -p meals=100",
    ] {
        bench.run(&format!("synscope record -o run.syn --sample {sample}"));
        let trace = bench.read("run.syn");
        assert!(trace.len() > 2000);
        assert_seeks_agree(&trace);
    }
}
