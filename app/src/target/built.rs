//! What is known of a target only when its source has been built.

use std::path::PathBuf;

use synscope_java::JavaProgram;
use synscope_model::{CommandLine, Target};
use synscope_pthread::{CProgram, Sight};
use synscope_samples::SourceSample;

use super::{
    inspect, language, locate, own_source, real_folder, source, source_sample, test_filter,
};
use crate::{
    build::{self, BuildError, Language, rust},
    environment::Environment,
    task::Control,
};

/// The file that a command runs. A source is built first, so the user must have agreed to the
/// command, and this must not be the window's thread.
pub fn executable(
    environment: &Environment,
    command: &CommandLine,
    control: &Control,
) -> Result<PathBuf, BuildError> {
    let Some(language) = language(command) else { return Ok(locate(command)) };
    if let Some(SourceSample { source, .. }) = source_sample(command) {
        let file = (source.file_name, source.text);
        return build::program_of_text(environment, language, file, control);
    }
    let folder = real_folder(command);
    let source = source(command, language, &folder);
    match environment.snapshot.as_deref() {
        Some(pinned) if pinned.name == source.name && pinned.folder == source.folder => {
            Ok(pinned.program.clone())
        }
        _ => build::program(environment, source, control),
    }
}

/// What is known of the target, if it is a C program that can be run. Like [`executable`], this
/// builds a source.
pub fn c_program(
    environment: &Environment,
    target: &Target,
    control: &Control,
) -> Result<Option<CProgram>, BuildError> {
    let Target::Command(command) = target else { return Ok(None) };
    let program = executable(environment, command, control)?;
    let is_other = matches!(language(command), Some(Language::Rust | Language::Java));
    Ok(if is_other { None } else { inspect(&program) })
}

/// What is known of the target, if it is a Java program. Like [`executable`], this builds the source.
pub fn java_program(
    environment: &Environment,
    target: &Target,
    control: &Control,
) -> Result<Option<JavaProgram>, BuildError> {
    let Target::Command(command) = target else { return Ok(None) };
    if language(command) != Some(Language::Java) {
        return Ok(None);
    }
    let survey = executable(environment, command, control)?;
    JavaProgram::at(&survey).map(Some).map_err(|cause| BuildError::Cache { folder: survey, cause })
}

/// Whether the target has assertions, or `None` if its memory is not seen. This builds a source.
pub fn has_assertions(
    environment: &Environment,
    target: &Target,
    control: &Control,
) -> Result<Option<bool>, BuildError> {
    if let Some(program) = java_program(environment, target, control)? {
        return Ok(Some(program.has_assertions));
    }
    let program = c_program(environment, target, control)?;
    Ok(program.filter(|it| it.sight == Sight::Memory).map(|it| it.has_assertions))
}

/// What is known of the target, if it is a Rust source. Like [`executable`], this builds the source.
pub fn rust_program(
    environment: &Environment,
    target: &Target,
    control: &Control,
) -> Result<Option<rust::Program>, BuildError> {
    let Some(command) = own_source(target).filter(|it| language(it) == Some(Language::Rust)) else {
        return Ok(None);
    };
    rust::Program::at(executable(environment, command, control)?).map(Some)
}

/// Whether the target is a test with `#[should_panic]`. This builds a source.
pub fn should_panic(
    environment: &Environment,
    target: &Target,
    control: &Control,
) -> Result<bool, BuildError> {
    let Some(filter) = own_source(target).and_then(test_filter) else { return Ok(false) };
    let program = rust_program(environment, target, control)?;
    Ok(rust::the_test(program.as_slice(), filter)?.1.should_panic)
}

/// Whether the target is known to read its standard input. This builds a source.
pub fn may_read_input(
    environment: &Environment,
    target: &Target,
    control: &Control,
) -> Result<bool, BuildError> {
    if let Some(program) = java_program(environment, target, control)? {
        return Ok(program.may_read_input);
    }
    Ok(match rust_program(environment, target, control)? {
        Some(program) => program.may_read_input,
        None => c_program(environment, target, control)?.is_some_and(|it| it.may_read_input),
    })
}
