//! The scanner that finds names in C and C++ source.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the readers of these modules are used")]

#[path = "c_front_end.rs"]
mod front_end;
#[path = "../runtime/pthread/src/libraries.rs"]
mod libraries;
mod scratch;
#[path = "../runtime/pthread/src/wire.rs"]
mod wire;

use front_end::variables::{Allocation, Variables, statement};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = synscope_model::text::of_file(bytes);
    for line in (0..=source.lines().count() as u32 + 1).take(40) {
        Allocation::of(&Variables::default(), 0, &source, line, line % 3 * 9);
        let tokens = statement::tokens_at(&source, line, 0);
        drop((statement::path_ending(&tokens), statement::type_beginning(&tokens)));
        statement::initialises(&tokens, "i");
    }
});
