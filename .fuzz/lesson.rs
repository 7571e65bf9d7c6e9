#![no_main]

#[allow(dead_code, reason = "each target uses its own part")]
#[path = "../runtime/model/tests/model/exercise.rs"]
mod exercise;

#[allow(dead_code, reason = "a lesson is only read here")]
#[path = "../app/src/lesson/format.rs"]
mod format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| drop(format::Lesson::read(&exercise::lines(bytes))));
