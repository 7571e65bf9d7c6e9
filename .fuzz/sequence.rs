#![no_main]

#[allow(dead_code, reason = "each target uses its own part")]
#[path = "../runtime/model/tests/model/exercise.rs"]
mod exercise;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::RUNS.iter().for_each(|run| exercise::sequence(bytes, run));
});
