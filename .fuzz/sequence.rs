#![no_main]

#[allow(dead_code, reason = "each target uses its own part")]
#[path = "../runtime/model/tests/model/exercise.rs"]
mod exercise;

static RUN: std::sync::LazyLock<synscope_model::Trace> = std::sync::LazyLock::new(|| {
    synscope_model::Trace::read(
        &include_bytes!("../runtime/model/tests/model/fixtures/version-1.syn")[..],
    )
    .unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| exercise::sequence(bytes, &RUN));
