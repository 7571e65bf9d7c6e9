//! `--reduce` and `--shard`, for a search that is too large as it is.

use serde_json::{Value, json};

use crate::bench::Bench;

const BUFFER: &str = "--sample buffer -p producers=3 -p consumers=3";

fn explore(bench: &Bench, options: &str) -> Value {
    bench.run(&format!("synscope explore --json --all {options}")).json()
}

fn parts(bench: &Bench, count: usize, options: &str) -> Vec<Value> {
    let part =
        |number| explore(bench, &format!("--shard {number}/{count} --jobs {number} {options}"));
    (1..=count).map(part).collect()
}

fn sum(reports: &[Value], field: &str) -> u64 {
    reports.iter().map(|report| report[field].as_u64().unwrap()).sum()
}

#[test]
fn reduce_meets_the_published_counts_of_the_buffer_on_either_host() {
    let bench = Bench::new();
    for (options, runs) in [
        ("--sample buffer".to_owned(), 4),
        (BUFFER.to_owned(), 36),
        (format!("--processes {BUFFER}"), 36),
        (format!("--symmetry {BUFFER}"), 1),
    ] {
        let report = explore(&bench, &format!("--reduce {options}"));
        assert_eq!(
            json!([&report["verdict"], &report["runs"]]),
            json!(["passed", runs]),
            "{options}"
        );
        assert!(report["assumes"].to_string().contains("without `--reduce`"), "{report:#}");
    }
}

#[test]
fn the_parts_add_up_to_the_whole_and_none_is_a_pass_by_itself() {
    let bench = Bench::new();
    let reports = parts(&bench, 3, BUFFER);
    assert_eq!([sum(&reports, "sequences"), sum(&reports, "runs")], [9252, 9252]);
    for report in &reports {
        let (shard, sequences) = (&report["shard"], report["sequences"].as_u64().unwrap());
        let found = json!([report["verdict"], report["exhausted"], shard["clear"], shard["deal"]]);
        assert_eq!(found, json!(["undecided", false, true, reports[0]["shard"]["deal"]]));
        assert!((9252 / 6..9252 / 2).contains(&sequences), "a part has {sequences} sequences");
    }
    assert_eq!(explore(&bench, &format!("--shard 1/1 {BUFFER}"))["verdict"], "passed");
    let cut_off = explore(&bench, &format!("--shard 1/2 --max-runs 10 {BUFFER}"));
    assert_eq!(cut_off["shard"]["clear"], false);
}

#[test]
fn one_part_has_the_deadlock_and_a_part_may_be_empty() {
    let bench = Bench::new();
    for options in ["--sample dining", "--processes --sample dining"] {
        let reports = parts(&bench, 3, options);
        assert_eq!([sum(&reports, "sequences"), sum(&reports, "deadlocks")], [31, 1]);
        assert_eq!(reports.iter().filter(|report| report["verdict"] == "failed").count(), 1);
    }
    let reports = parts(&bench, 2, "--sample buffer -p producers=1 -p consumers=1");
    assert_eq!(json!([reports[1]["sequences"], reports[1]["shard"]["clear"]]), json!([0, true]));
}

#[test]
fn a_part_that_does_not_exist_is_refused() {
    let bench = Bench::new();
    let run = |options| bench.run(&format!("synscope explore {options} --sample dining"));
    run("--shard 0/2").refused_with("with I from 1 to N");
    run("--shard 1/2 --strategy random").refused_with("its own --seed");
}
