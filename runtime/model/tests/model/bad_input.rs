//! Damaged and strange input gives an error or a result, and never a panic.

use proptest::{prelude::*, test_runner::RngSeed};
use synscope_model::*;

use crate::exercise;

const TRACES: [&str; 3] = [
    include_str!("fixtures/version-1.syn"),
    include_str!("fixtures/version-1-std.syn"),
    include_str!("fixtures/version-1-c.syn"),
];
const VERSION_2: &str = include_str!("fixtures/version-2.syn");
const WITH_A_CYCLE: &str = include_str!("fixtures/version-2-cycle.syn");
/// What the front ends for sources add, each with its version.
const OF_SOURCES: [(&str, u32); 3] = [
    (include_str!("fixtures/version-1-racing.syn"), 1),
    (include_str!("fixtures/version-1-cargo.syn"), 1),
    (include_str!("fixtures/version-2-java.syn"), 2),
];
const MESSAGES: &str = concat!(
    include_str!("fixtures/version-1.link"),
    include_str!("fixtures/version-1-additions.link")
);
const SR_SEQUENCE: &str = include_str!("fixtures/version-2-network.sequence");
const SEQUENCE: &str = include_str!("fixtures/version-1.sequence");

/// Each edit swaps two lines, repeats or drops one, or puts another byte or number into one.
fn damaged(text: &str, edits: &[(u8, usize, usize)]) -> Vec<u8> {
    let mut lines: Vec<Vec<u8>> = text.lines().map(Vec::from).collect();
    for &(how, a, b) in edits {
        let (line, other) = (a % lines.len(), b % lines.len());
        let digits: Vec<_> =
            (0..lines[line].len()).filter(|&at| lines[line][at].is_ascii_digit()).collect();
        match (how % 6, digits.get(b % digits.len().max(1))) {
            (0, _) => lines.swap(line, other),
            (1, _) => lines.insert(line, lines[other].clone()),
            (2, _) => lines[line].clear(),
            (3, Some(&at)) => lines[line][at] = b'0' + how % 10,
            (4, Some(&at)) => drop(lines[line].splice(
                at..=at,
                [&b"4294967295"[..], b"18446744073709551615", b"-1"][a % 3].to_vec(),
            )),
            _ => lines[line].iter_mut().skip(b % 80).take(1).for_each(|byte| *byte = how),
        }
    }
    lines.join(&b'\n')
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(9), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn damaged_files_and_messages(edits in prop::collection::vec(any::<(u8, usize, usize)>(), 1..4)) {
        let [run, network] = &*exercise::RUNS;
        let later = [VERSION_2, WITH_A_CYCLE, OF_SOURCES[2].0];
        TRACES.iter().chain(&later).for_each(|trace| exercise::trace(&damaged(trace, &edits)));
        exercise::sequence(&damaged(SEQUENCE, &edits), run);
        exercise::sequence(&damaged(SR_SEQUENCE, &edits), network);
        MESSAGES.lines().for_each(|message| exercise::message(&damaged(message, &edits), run));
    }

    #[test]
    fn any_trace_that_the_rules_let_through(bytes in prop::collection::vec(any::<u8>(), 0..400)) {
        exercise::analyse(&exercise::built(&bytes));
    }
}

#[test]
fn the_fixtures_of_version_1_open_whole_and_are_written_as_they_were() {
    for text in &TRACES[1..] {
        let (trace, mut written) = (Trace::read(text.as_bytes()).unwrap(), Vec::new());
        trace.write(&mut written).unwrap();
        let sorted =
            |text: &str| text.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
        assert_eq!(sorted(&String::from_utf8(written).unwrap()), sorted(text));
    }
    let ops = |text: &str| {
        Trace::read(text.as_bytes())
            .unwrap()
            .events()
            .iter()
            .map(|event| event.op.kind())
            .collect::<Vec<_>>()
    };
    let known: Vec<_> = TRACES.into_iter().chain([VERSION_2, WITH_A_CYCLE]).flat_map(ops).collect();
    for op in OpKind::ALL {
        assert!(known.contains(op), "no fixture has {op:?}");
    }
    for line in MESSAGES.lines() {
        assert!(
            serde_json::from_str::<link::Notice>(line).is_ok()
                || serde_json::from_str::<link::Order>(line).is_ok(),
            "{line}"
        );
    }
    let ids = notation::ThreadIds::new();
    let sequence = notation::parse(
        &exercise::lines(SEQUENCE.as_bytes()),
        notation::Vocabulary { run: None, ids: &ids },
    )
    .unwrap();
    assert_eq!(
        notation::import(&sequence, "file", &ids).unwrap().unwrap().len(),
        2 + SEQUENCE.lines().count()
    );
}

#[test]
fn the_traces_of_sources_are_written_as_they_were_whatever_the_case_of_their_keywords() {
    const KEYWORDS: [&str; 6] =
        ["allow", "starvation", "write", "fifo-condvar", "count-down", "completed"];
    for (text, version) in OF_SOURCES.into_iter().chain([(VERSION_2, 2), (WITH_A_CYCLE, 2)]) {
        let shouted = KEYWORDS.iter().fold(text.to_owned(), |text, word| {
            text.replace(&format!(":\"{word}\""), &format!(":\"{}\"", word.to_uppercase()))
        });
        for form in [text, &shouted] {
            let (trace, mut written) = (Trace::read(form.as_bytes()).unwrap(), Vec::new());
            trace.write(&mut written).unwrap();
            assert_eq!((trace.version().number(), str::from_utf8(&written)), (version, Ok(text)));
        }
    }
}

#[test]
fn a_file_past_a_limit_is_refused_at_its_line() {
    let start = "{\"synscope\":1}\n{\"place\":{\"id\":0,\"file\":\"f\",\"line\":1}}\n{\"thread\":{\"id\":0,\"birth\":0,\"place\":0}}\n";
    let thread =
        |id| format!("{{\"thread\":{{\"id\":{id},\"parent\":0,\"birth\":{id},\"place\":0}}}}\n");
    let refusal =
        |rest: String| Trace::read(format!("{start}{rest}\n").as_bytes()).unwrap_err().to_string();
    assert_eq!(
        refusal((1..=MOST_THREADS).map(thread).collect()),
        "line 200003: a trace may hold at most 200,000 threads"
    );
    assert_eq!(refusal("x".repeat(9 << 20)), "line 4 is longer than 8 MiB");
    let nested = refusal(format!("{{\"thread\":{{\"more\":{}", "[".repeat(100_000)));
    assert!(nested.starts_with("line 4, column") && nested.contains("recursion limit"), "{nested}");
}
