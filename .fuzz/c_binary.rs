//! A C or C++ program's file, with its debug information.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the readers of these modules are used")]

#[path = "c_front_end.rs"]
mod front_end;
#[path = "../runtime/pthread/src/libraries.rs"]
mod libraries;
mod scratch;
#[path = "../runtime/pthread/src/wire.rs"]
mod wire;

use front_end::symbols::Symbols;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = scratch::file("program", bytes);
    let _ = synscope_pthread::Binary::of(&file);
    let symbols = Symbols::of(&file);
    let _ = (symbols.main(), symbols.end_of_main());
    for &(_, kind, address) in symbols.variables().user_globals().iter().take(20) {
        for inside in [address, address.wrapping_add(kind.size / 2)] {
            symbols.global(inside).map(|whole| whole.innermost());
        }
    }
    for (code, _) in symbols.user_code().iter().step_by(7).take(20) {
        let _ = (symbols.inlined_calls(code.start), symbols.function(code.start));
        let _ = symbols.variables().function_at(code.start);
        symbols.tail_call(code.end, wire::Call::Lock);
    }
});
