//! Every sample records, and replays the same.

use serde_json::Value;
use synscope_samples::{RECORDINGS, SAMPLES};

use crate::bench::{Bench, Ran, repeats};

/// What must repeat: the report, and the program's own lines. A panic's line has a thread's id.
fn essence(ran: &Ran) -> (i32, [Value; 4], Vec<String>) {
    let report = ran.json();
    let lines =
        ran.err.lines().filter(|line| !line.starts_with("thread '")).map(str::to_owned).collect();
    (
        ran.status,
        ["outcome", "events", "sequences", "blocked"].map(|field| report[field].clone()),
        lines,
    )
}

#[track_caller]
fn assert_repeats(bench: &Bench, recorded: &Ran, times: usize) {
    for _ in 0..times {
        assert_eq!(essence(&bench.run("synscope replay --json run.syn")), essence(recorded));
    }
}

#[test]
fn every_sample_replays_again_and_again_with_the_same_sequences_and_output() {
    let bench = Bench::new();
    for (seed, sample) in SAMPLES.iter().enumerate() {
        let recorded = bench.run(&format!(
            "synscope record --json -o run.syn --seed {seed} --sample {}",
            sample.name
        ));
        assert!(recorded.json()["events"].as_u64().unwrap() >= 4, "{}", sample.name);
        assert_repeats(&bench, &recorded, repeats(3, 100));
    }
}

#[test]
fn every_failure_that_a_sample_can_have_is_found_and_replays_again_and_again() {
    let bench = Bench::new();
    for (sample, outcome) in [
        ("dining", "deadlock"),
        ("lock-order", "deadlock"),
        ("nested-monitor", "deadlock"),
        ("lost-signal", "deadlock"),
        ("counter", "panic"),
        ("buffer-monitor -p guard=if", "panic"),
    ] {
        // The output of the tries that did not fail comes first, so the replay is the reference.
        let found = bench.run(&format!(
            "synscope record --json -o run.syn --until-failure 20000 --sample {sample}"
        ));
        assert_eq!(
            (found.status, found.json()["outcome"].as_str()),
            (1, Some(outcome)),
            "{sample}"
        );
        let first = bench.run("synscope replay --json run.syn");
        assert_eq!(essence(&first).1, essence(&found).1);
        assert!(essence(&found).2.ends_with(&essence(&first).2));
        assert_repeats(&bench, &first, repeats(3, 99));
    }
}

#[test]
fn the_other_parameters_complete_and_replay() {
    let bench = Bench::new();
    for sample in [
        "dining -p fix=odd -p meals=20",
        "dining -p fix=seats -p n=2 -p meals=5",
        "dining-states -p n=2",
        "buffer -p producers=4 -p consumers=4 -p slots=1",
        "readers-writers -p readers=4 -p writers=3",
        "barber -p customers=6 -p chairs=1",
        "buffer-monitor -p discipline=su -p guard=if -p items=3",
        "buffer-monitor -p discipline=su -p signal=all -p slots=1 -p items=3",
        "buffer-monitor -p discipline=se -p items=3",
        "buffer-monitor -p discipline=usc -p signal=all -p items=3",
        "readers-writers-monitor -p discipline=su -p rounds=3",
        "dining-monitor -p discipline=sc -p n=5",
        "lost-signal -p fix=flag",
        "lock-order -p fix=ordered",
        "counter -p threads=1 -p times=3",
    ] {
        let recorded =
            bench.run(&format!("synscope record --json -o run.syn --delays --sample {sample}"));
        assert_eq!(recorded.status, 0, "{sample}: {}", recorded.out);
        assert_repeats(&bench, &recorded, 3);
    }
}

#[test]
fn each_sample_is_listed_under_one_topic() {
    let bench = Bench::new();
    let all = bench.run("synscope samples --json").json();
    let mut listed = 0;
    for topic in all["topics"].as_array().unwrap() {
        let name = topic["name"].as_str().unwrap();
        let some = bench.run(&format!("synscope samples --json --topic {name}")).json();
        let samples = some["samples"].as_array().unwrap();
        assert!(!samples.is_empty() && samples.iter().all(|sample| sample["topic"] == name));
        listed += samples.len();
    }
    assert_eq!(listed, all["samples"].as_array().unwrap().len());
    let text = bench.run("synscope samples --topic monitors").out;
    assert!(text.contains("lost-signal") && !text.contains("barber"), "{text}");
    let unknown = bench.run("synscope samples --topic cooking");
    assert!(unknown.status == 2 && unknown.err.contains("semaphores"), "{}", unknown.err);
}

#[test]
fn a_thousand_threads_record_and_replay() {
    let bench = Bench::new();
    let recorded =
        bench.run("synscope record --json -o run.syn --sample dining -p n=1000 -p fix=odd");
    assert_eq!((recorded.status, recorded.json()["events"].as_u64()), (0, Some(6000)));
    assert_repeats(&bench, &recorded, 1);
    assert!(bench.run("synscope races --json run.syn").json()["variants"].as_u64().unwrap() > 0);
}

#[test]
fn the_recordings_that_come_with_synscope_replay_at_the_same_source_lines() {
    let bench = Bench::new();
    for recording in RECORDINGS {
        bench.recording(recording.file_name);
        bench.run(&format!("synscope replay {} -o again.syn", recording.file_name));
        let [stored, again] = [recording.file_name, "again.syn"].map(|name| {
            let trace = bench.read(name);
            let pending = trace
                .catalog()
                .threads()
                .filter_map(|thread| trace.pending(thread))
                .map(|request| request.place);
            let places: Vec<_> = trace
                .events()
                .iter()
                .map(|event| event.place)
                .chain(pending)
                .map(|place| trace.catalog()[place].short())
                .collect();
            (trace.outcome().clone(), places)
        });
        assert_eq!(
            stored, again,
            "{} is out of date; run scripts/refresh-traces",
            recording.file_name
        );
    }
}
