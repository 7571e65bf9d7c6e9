//! Turning a source that the user has named into a program, with the user's own compiler.
//!
//! A target keeps the source's name as it was typed, and [`program`] is asked at every launch. It
//! compiles only if the cache has no program for the present text. Building is running: call it
//! only for a target that the user has agreed to, and never on the window's thread.
//!
//! To add a language, give it a variant of [`Language`], and a module like `c` that fills a `Slot`
//! of the cache.

mod c;
mod cache;
mod compiler;
mod diagnostic;
mod encoding;
mod error;
mod java;
mod language;
pub mod rust;
mod snapshot;
mod source;
pub mod stand_in;
mod tool;

use std::path::PathBuf;

pub use cache::keep;
pub use diagnostic::{Diagnostic, Severity};
pub use error::BuildError;
pub use language::{Language, is_java_command};
pub use snapshot::{text_of, texts_of};
pub use source::Source;

use crate::{
    environment::{Environment, SourceSnapshot},
    task::Control,
};

/// The program that is built from the source as it is now.
pub fn program(
    environment: &Environment,
    source: Source<'_>,
    control: &Control,
) -> Result<PathBuf, BuildError> {
    let cache = cache::Cache::of(environment)?;
    match source.language {
        Language::C | Language::Cxx => c::program(&cache, source, control),
        Language::Rust => rust::program(environment, source, control),
        Language::Java => java::program(&cache, source, control),
    }
}

/// As [`program`], together with the texts that the program was built from.
pub fn snapshot(
    environment: &Environment,
    source: Source<'_>,
    control: &Control,
) -> Result<SourceSnapshot, BuildError> {
    snapshot::take(source, || program(environment, source, control))
}

/// The program of a source that is part of Synscope, such as a sample's.
pub fn program_of_text(
    environment: &Environment,
    language: Language,
    (name, text): (&str, &str),
    control: &Control,
) -> Result<PathBuf, BuildError> {
    let folder = cache::Cache::of(environment)?.folder_with(&[(name, text.as_bytes())], control)?;
    program(
        environment,
        Source { language, name, folder: &folder, cargo: None, java_words: None },
        control,
    )
}

/// Whether the user has a compiler for the language. It starts no process.
pub fn has_compiler(language: Language) -> bool {
    match language {
        Language::C | Language::Cxx => compiler::Compiler::find(language).is_ok(),
        Language::Rust => rust::has_compiler(),
        Language::Java => java::Jdk::find().is_ok(),
    }
}
