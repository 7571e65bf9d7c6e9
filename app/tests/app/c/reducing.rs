//! A reduced search of C, where only semaphores may guard plain memory.

use serde_json::{Value, json};

use crate::{bench::Bench, c::building::in_repository};

fn explore(bench: &Bench, options: &str, file: &str, arguments: &str) -> Value {
    let source = in_repository(file);
    bench.run(&format!("synscope explore --json {options} -- {source} {arguments}")).json()
}

fn causes(report: &Value) -> Vec<&Value> {
    report["failures"].as_array().unwrap().iter().map(|failure| &failure["cause"]).collect()
}

#[test]
fn it_finds_every_failure_that_needs_a_thread_to_linger() {
    let bench = Bench::new();
    for (case, verdict) in [
        ("timely-write", "passed"),
        ("too-many-permits", "failed"),
        ("late-write", "failed"),
        ("try", "failed"),
        ("early-destroy", "failed"),
    ] {
        let [full, reduced] = ["--all", "--all --reduce"]
            .map(|options| explore(&bench, options, "app/tests/programs/c/permits.c", case));
        assert_eq!(reduced["verdict"], verdict, "{case}: {reduced:#}");
        assert_eq!(causes(&reduced), causes(&full), "{case}");
    }
}

#[test]
fn the_buffer_passes_in_four_runs_with_the_same_outputs() {
    let bench = Bench::new();
    let [full, reduced] = ["--outputs", "--outputs --reduce"]
        .map(|options| explore(&bench, options, "samples/c/buffer.c", ""));
    let texts = |report: &Value| {
        let outputs = report["outputs"].as_array().unwrap();
        let mut texts: Vec<_> = outputs.iter().map(|output| output["text"].to_string()).collect();
        texts.sort();
        texts
    };
    assert_eq!(texts(&reduced), texts(&full));
    assert_eq!(
        json!([&reduced["verdict"], &reduced["runs"], &full["runs"]]),
        json!(["passed", 4, 132])
    );
}
