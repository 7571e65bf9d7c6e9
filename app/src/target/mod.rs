//! The programs that Synscope starts: making a target, and what is known of it without a build.

mod built;
mod words;

use std::{
    path::{Path, PathBuf},
    time::{SystemTime, UNIX_EPOCH},
};

use anyhow::Context;
use synscope_model::{CommandLine, Input, Place, Target, phrase, search::Visibility};
use synscope_pthread::{Binary, CProgram, Sight};
use synscope_sys::paths;

pub use self::{
    built::{
        c_program, executable, has_assertions, java_program, may_read_input, rust_program,
        should_panic,
    },
    words::{describe, in_full, shell_text},
};
use crate::build::{self, Language, Source};
pub use crate::sample_target::{endless, is_built_in, of_source_sample, sample, source_sample};

/// A program and its arguments, to be run in the current directory.
pub fn command(words: &[String]) -> anyhow::Result<Target> {
    let dir = std::env::current_dir().context("cannot find the current directory")?;
    command_in(words, dir.to_str().context("the current directory's name is not Unicode")?)
}

pub fn command_in(words: &[String], dir: &str) -> anyhow::Result<Target> {
    let (program, args) = words.split_first().context("no program is named")?;
    let plain = |path: &str| paths::plain(path.into()).to_string_lossy().into_owned();
    let mut command = CommandLine::new(plain(program), args.to_vec(), plain(dir));
    if language(&command).is_some() || sight_of(&command).is_some() {
        command.clock =
            SystemTime::now().duration_since(UNIX_EPOCH).ok().map(|time| time.as_secs());
    }
    Ok(Target::Command(command))
}

/// The language of the source that a command names. `None` if it names a built program.
pub fn language(command: &CommandLine) -> Option<Language> {
    source_sample(command)
        .and_then(|sample| Language::of_extension(sample.source.file_name))
        .or_else(|| java_words(command).map(|_| Language::Java))
        .or_else(|| Language::of(Path::new(&command.dir).join(&command.program)))
}

/// The words after `java`, if the command starts the JVM.
fn java_words(command: &CommandLine) -> Option<&[String]> {
    build::is_java_command(&command.program, &command.args, command.dir.as_ref())
        .then_some(&command.args)
}

/// The command of a target that is a source of the user's own, and not a sample or a built program.
pub fn own_source(target: &Target) -> Option<&CommandLine> {
    let Target::Command(command) = target else { return None };
    (source_sample(command).is_none() && language(command).is_some()).then_some(command)
}

/// As [`own_source`], for a trace's target. Until the user has agreed to that target, no file that
/// it names is looked at.
pub fn names_own_source(target: &Target, is_agreed: bool) -> bool {
    match target {
        Target::Command(command) if !is_agreed => {
            Language::of_extension(&command.program).is_some()
        }
        _ => own_source(target).is_some(),
    }
}

/// A source that was chosen as a file or a project's folder, to be run in its own folder.
pub fn of_source(path: &Path) -> anyhow::Result<Target> {
    let path = std::path::absolute(path)?;
    path.metadata().with_context(|| format!("cannot open {}", path.display()))?;
    if let Some(folder) = path.to_str().filter(|_| path.is_dir()) {
        return command_in(&[".".to_owned()], folder);
    }
    let parts =
        path.parent().and_then(Path::to_str).zip(path.file_name().and_then(|it| it.to_str()));
    let (folder, name) =
        parts.with_context(|| format!("{} is not a name in Unicode", path.display()))?;
    command_in(&[name.to_owned()], folder)
}

pub fn source_path(command: &CommandLine) -> PathBuf {
    real_folder(command).join(&command.program).components().collect()
}

/// What is built for a command, whose real folder is `folder`.
pub fn source<'a>(command: &'a CommandLine, language: Language, folder: &'a Path) -> Source<'a> {
    Source {
        language,
        name: &command.program,
        folder,
        cargo: command.cargo.as_deref(),
        java_words: java_words(command),
    }
}

/// The name of the test that a command runs, or a part of that name.
pub fn test_filter(command: &CommandLine) -> Option<&str> {
    command.cargo.as_ref()?.test.as_deref()
}

/// How much is seen of the target, if it runs through the bridge, as C and Java do. This builds nothing.
pub fn sight(target: &Target) -> Option<Sight> {
    let Target::Command(command) = target else { return None };
    sight_of(command)
}

/// Whether the target runs through the bridge, as C and Java do.
pub fn is_bridged(target: &Target) -> bool {
    sight(target).is_some()
}

pub fn is_java(target: &Target) -> bool {
    matches!(target, Target::Command(command) if language(command) == Some(Language::Java))
}

fn sight_of(command: &CommandLine) -> Option<Sight> {
    match language(command) {
        Some(Language::C | Language::Cxx | Language::Java) => Some(Sight::Memory),
        Some(Language::Rust) => None,
        None => Some(inspect(&locate(command))?.sight),
    }
}

/// The file of a built program, or just the program's name if no such file is found.
fn locate(command: &CommandLine) -> PathBuf {
    synscope_sys::launch::find_program(&command.program, &real_folder(command))
        .unwrap_or_else(|| command.program.clone().into())
}

fn inspect(path: &Path) -> Option<CProgram> {
    match Binary::of(Some(path).filter(|path| path.is_absolute())?) {
        Ok(Binary::C(program)) => Some(program),
        Ok(_) => None,
        Err(refusal) => {
            // The user is told of the refusal when the command is started.
            tracing::debug!(?path, %refusal, "cannot run this as a C program");
            None
        }
    }
}

/// How much a search sees of the program. `entry` is where the program's main thread starts.
pub fn visibility(target: &Target, entry: Option<&Place>) -> Visibility {
    match sight(target) {
        None => return Visibility::OwnTypes,
        Some(Sight::Memory) => return Visibility::Everything,
        Some(Sight::Calls) => {}
    }
    let source =
        entry.filter(|place| place.line != 0).map(|place| phrase::shell_path(&*place.file));
    Visibility::CallsOnly { source }
}

/// Copies the recorded input, clock and racing sites from a trace's program to a program that the
/// user has named, so that the named program can repeat the trace. The input may be a stranger's:
/// ask `approvals::allows_input_of` before running the result.
pub fn inherit(named: &mut Target, recorded: Option<&Target>) {
    if let (Target::Command(named), Some(Target::Command(recorded))) = (named, recorded) {
        (named.input, named.clock) = (recorded.input.clone(), recorded.clock.or(named.clock));
        named.racing_sites.clone_from(&recorded.racing_sites);
    }
}

/// What the target reads on its standard input, if a trace has stored that.
pub fn stored_input(target: &Target) -> Option<&Input> {
    match target {
        Target::Command(command) => command.input.as_ref(),
        Target::Sample { .. } => None,
    }
}

/// The folder in which a command would run now. A trace may name a folder such as `.`, whose
/// meaning depends on where Synscope was started.
pub fn real_folder(command: &CommandLine) -> PathBuf {
    let folder = Path::new(".").join(&command.dir);
    match std::path::absolute(&folder) {
        Ok(folder) if paths::may_be_remote(&folder) => folder,
        Ok(folder) => paths::real(&folder).unwrap_or(folder),
        Err(_) => folder,
    }
}
