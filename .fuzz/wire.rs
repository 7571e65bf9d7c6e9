//! The lines that a host sends: a thread's statements and requests, and descriptions of variables.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the readers of these modules are used")]

#[path = "../runtime/wire/src/decode.rs"]
mod decode;
#[path = "../runtime/wire/src/line.rs"]
mod line;
#[path = "../runtime/wire/src/monitors.rs"]
mod monitors;
#[path = "../runtime/wire/src/names.rs"]
mod names;
#[path = "../runtime/wire/src/snapshot.rs"]
mod snapshot;
#[path = "../runtime/wire/src/synchronizers.rs"]
mod synchronizers;

use std::sync::LazyLock;

use synscope_bridge::{Footprint, Request, Value};
use synscope_model::Place;

static ENTRY: LazyLock<Place> = LazyLock::new(|| Place { file: "Main.java".into(), line: 1 });

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let lines: Vec<_> = String::from_utf8_lossy(bytes).lines().map(str::to_owned).collect();
    let names = names::SharedNames::default();
    let mut decoder = decode::Decoder::new(&names, &ENTRY);
    let describe = |address| {
        let names = names.lock();
        (names.label(address), (names.variable(address).show)(Value(address.into())))
    };
    for line in &lines {
        match decoder.read(&mut line::Fields::of(line), |_, _| Ok(())) {
            Ok(Some(Request::Access { access, .. })) => drop(describe(access.start)),
            Ok(Some(Request::Atomic(atomic))) => drop(describe(atomic.address)),
            Ok(Some(Request::Object(object, _))) => drop(names.lock().identity(object.key)),
            _ => {}
        }
    }
    for footprint in &decoder.diary.footprints {
        if let Footprint::Access(access) = footprint {
            describe(access.start + access.length);
        }
    }
    drop((snapshot::variables(&lines), snapshot::frames(&lines)));
});
