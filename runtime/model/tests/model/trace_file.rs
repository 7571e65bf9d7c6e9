use proptest::{prelude::*, test_runner::RngSeed};
use synscope_model::*;

const VERSION_1: &str = include_str!("fixtures/version-1.syn");

fn read(bytes: impl AsRef<[u8]>) -> Result<Trace, ReadError> {
    Trace::read(bytes.as_ref())
}

fn written(trace: &Trace) -> Vec<u8> {
    let mut bytes = Vec::new();
    trace.write(&mut bytes).unwrap();
    bytes
}

fn error(text: impl AsRef<[u8]>) -> String {
    read(text).unwrap_err().to_string()
}

#[test]
fn version_2_opens_and_is_written_as_it_was() {
    let text = include_str!("fixtures/version-2.syn");
    let trace = read(text).unwrap();
    assert_eq!((trace.len(), trace.version()), (24, FormatVersion::V2));
    assert_eq!(str::from_utf8(&written(&trace)).unwrap(), text);
}

#[test]
fn an_old_trace_in_which_two_tries_meet_still_opens() {
    let text = r#"{"synscope":1}
{"place":{"id":0,"file":"f","line":1}}
{"thread":{"id":0,"birth":0,"place":0}}
{"thread":{"id":1,"parent":0,"birth":0,"place":0}}
{"object":{"id":0,"birth":0,"place":0,"kind":"channel","ends":"mpsc","capacity":0}}
{"event":{"thread":0,"op":"spawn","child":1,"place":0}}
{"event":{"thread":0,"op":"select","object":0,"ports":1,"patience":"try","place":0}}
{"event":{"thread":1,"op":"send","object":0,"patience":"try","place":0}}
{"event":{"thread":0,"op":"accept","object":0,"patience":"try","way":{"with":1},"place":0}}
"#;
    assert_eq!(read(text).unwrap().len(), 4);
}

#[test]
fn a_file_of_version_1_opens_whole_and_is_written_back_whole() {
    let trace = read(VERSION_1).unwrap();
    assert_eq!((trace.len(), trace.outcome()), (27, &Outcome::Completed));
    assert_eq!(trace.value_at(ObjectId::at(0), 9), Some("[1]"));
    let sorted =
        |text: &str| text.lines().map(str::to_owned).collect::<std::collections::BTreeSet<_>>();
    assert_eq!(sorted(str::from_utf8(&written(&trace)).unwrap()), sorted(VERSION_1));
}

#[test]
fn keys_stay_as_files_have_stored_them() {
    let trace = read(VERSION_1).unwrap();
    assert_eq!(trace.catalog()[ThreadId::at(2)].key.bits(), 5_103_132_997_656_651);
}

#[test]
fn a_file_cut_anywhere_opens_as_incomplete_with_every_whole_event() {
    for cut in VERSION_1.find('\n').unwrap() + 1..VERSION_1.len() - 1 {
        let whole = |line: &&str| line.starts_with("{\"event\"") && line.ends_with("}}");
        let events = VERSION_1[..cut].lines().filter(whole).count();
        for padding in ["", "\0\0\0\0"] {
            let trace = read(format!("{}{padding}", &VERSION_1[..cut])).unwrap();
            assert_eq!(
                (trace.len(), trace.outcome()),
                (events, &Outcome::Incomplete),
                "cut at {cut}"
            );
        }
    }
}

#[test]
fn a_file_reads_the_same_however_an_editor_saved_it() {
    let text = VERSION_1.replace("producer-1", "producteur-é");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect()
    };
    let forms: [Vec<u8>; 6] = [
        format!("\u{feff}{text}").into(),
        text.replace('\n', " \r\n\r\n").into(),
        text.trim_end().into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        text.chars().map(|c| c as u8).collect(),
    ];
    for form in forms {
        assert_eq!(written(&read(form).unwrap()), written(&read(&text).unwrap()));
    }
}

#[test]
fn a_bad_file_gets_the_line_and_the_cause() {
    assert_eq!(error(""), "the file is empty");
    assert!(error("hello\n").contains("not a Synscope trace"));
    assert!(error("{\"synscope\":3}\n").contains("format version 3"));
    assert!(error("{\"synscope\":\"1\"}\n").contains("invalid type: string"));
    assert!(error(vec![b'x'; 9 << 20]).contains("line 1 is longer"));
    let line_of = |text: &str| VERSION_1.lines().position(|line| line.contains(text)).unwrap() + 1;
    let changed = |from: &str, to: &str| error(VERSION_1.replacen(from, to, 1));
    assert!(
        changed("\"wait\"", "\"nap\"")
            .starts_with(&format!("line {}, column", line_of("\"wait\"")))
    );
    assert_eq!(
        changed("\"op\":\"wait\",\"object\":0", "\"op\":\"wait\",\"object\":7"),
        format!("line {}: object 7 is used before it is declared", line_of("\"wait\""))
    );
    assert!(
        changed("\"op\":\"wait\"", "\"op\":\"signal\"")
            .ends_with("producer-1 cannot enter buffer (deposit), as consumer-1 is inside buffer")
    );
    assert!(changed("\"completed\"", "\"deadlock\"").contains("do not end in one"));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn a_damaged_file_is_refused_or_can_be_used_in_full(swap: (u8, u8), drop: u8, digits: [(u16, u8); 2]) {
        let mut lines: Vec<_> = VERSION_1.lines().collect();
        let count = lines.len();
        match drop % 3 {
            0 => lines.swap(usize::from(swap.0) % count, usize::from(swap.1) % count),
            1 => lines.truncate(1 + usize::from(swap.0) % count),
            _ => {}
        }
        let mut bytes = lines.join("\n").into_bytes();
        let places: Vec<_> = (0..bytes.len()).filter(|&index| bytes[index].is_ascii_digit()).collect();
        for (place, digit) in digits.into_iter().take(1 + usize::from(drop % 2)) {
            bytes[places[usize::from(place) % places.len()]] = b'0' + digit % 6;
        }
        if let Ok(trace) = read(bytes) {
            let index = RaceIndex::of(&trace);
            for change in index.races(&trace).unwrap().changes() {
                prop_assert!(trace.variant(&[change]).is_ok());
            }
            prop_assert!(trace.ids().all(|id| !words::step::sentence(&trace, id).is_empty()));
            let reread = read(written(&trace)).unwrap();
            prop_assert_eq!(reread.events(), trace.events());
        }
    }
}

#[test]
fn a_word_that_a_file_uses_for_two_ways_of_ending_is_read_by_its_operation() {
    let text = r#"{"synscope":1}
{"place":{"id":0,"file":"f","line":1}}
{"thread":{"id":0,"birth":0,"place":0}}
{"object":{"id":0,"birth":0,"place":0,"kind":"barrier","parties":1}}
{"object":{"id":1,"birth":1,"place":0,"kind":"once"}}
{"object":{"id":2,"birth":2,"place":0,"kind":"channel","ends":"mpsc"}}
{"event":{"thread":0,"op":"arrive","object":0,"way":"closed","place":0}}
{"event":{"thread":0,"op":"read","object":1,"way":"gave-up","place":0}}
{"event":{"thread":0,"op":"receive","object":2,"patience":"try","way":"gave-up","place":0}}
{"event":{"thread":0,"op":"drop-sender","object":2,"place":0}}
{"event":{"thread":0,"op":"receive","object":2,"way":"closed","place":0}}
"#;
    let trace = read(text).unwrap();
    let ways: Vec<_> = trace.events().iter().map(|event| event.way).collect();
    assert_eq!(ways, [Way::Leader, Way::NotInitialised, Way::GaveUp, Way::Plain, Way::Closed]);
    let written = String::from_utf8(written(&trace)).unwrap();
    assert!(written.lines().skip(1).eq(text.lines().skip(1)), "{written}");
}
