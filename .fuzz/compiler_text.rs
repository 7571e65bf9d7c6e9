//! What a compiler prints, and the words of a `java` command.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the readers of these modules are used")]

#[path = "../app/src/build/diagnostic.rs"]
mod diagnostic;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = synscope_model::text::of_file(bytes);
    diagnostic::Diagnostic::all_in(&text);
    diagnostic::Diagnostic::all_of_rustc(&text);
    let words: Vec<_> = text.lines().map(str::to_owned).collect();
    if let Ok(command) = synscope_java::JavaCommand::parse(&words) {
        assert!(command.length <= words.len());
    }
});
