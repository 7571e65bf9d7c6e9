//! The two scanners of Rust source: for what goes past the stand-in, and for names.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the readers of these modules are used")]

#[path = "../app/src/build/rust/scan.rs"]
mod scan;
mod scratch;
#[path = "../runtime/synscope/src/rt/source_names.rs"]
mod source_names;

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// In place of the library's own, whose locations only the compiler can make.
#[derive(Clone, Copy)]
enum Caller {
    Rust(Location),
    Foreign,
}

#[derive(Clone, Copy)]
struct Location(u32, u32);

impl Location {
    fn file(self) -> std::path::PathBuf {
        scratch::folder().join("main.rs")
    }

    fn line(self) -> u32 {
        self.0
    }

    fn column(self) -> u32 {
        self.1
    }
}

impl Caller {
    /// A new one each time, so that no answer is remembered.
    fn address(self) -> usize {
        static NEXT: AtomicUsize = AtomicUsize::new(0);
        NEXT.fetch_add(1, Relaxed)
    }
}

mod stand_in_orders {
    pub fn get() -> Option<()> {
        Some(())
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = scratch::file("main.rs", bytes);
    scan::remarks(&[scan::Findings::of("main".to_owned(), true, &[file])]);
    let text = String::from_utf8_lossy(bytes);
    let calls = (1..).zip(text.lines()).flat_map(|(line, text)| {
        let columns = (1..).zip(text.chars()).filter(|&(_, c)| c == 'M' || c == 's');
        columns.map(move |(column, _)| Caller::Rust(Location(line, column)))
    });
    for caller in calls.take(12) {
        drop((source_names::of_object(caller), source_names::of_thread(caller)));
    }
});
