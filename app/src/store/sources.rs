//! Finding the source files that a trace names. `approvals` says which of them may be read.

use std::{collections::BTreeSet, path::PathBuf};

use anyhow::{Context, ensure};
use synscope_model::{CommandLine, Place, Target, Trace, text, words::phrase};
use synscope_samples::Sample;

use crate::{environment::Environment, runs::Tree, target};

const LARGEST_FILE: u64 = 2 << 20;
const LONGEST_LINE: usize = 500;

/// Every file that a tree's runs name.
pub fn named_in(tree: &Tree) -> BTreeSet<&str> {
    let places = tree.runs().iter().flat_map(|run| run.trace.catalog().places());
    places.map(|place| &*place.file).collect()
}

/// Which of the files that the program names here is the `file` of a trace. The trace may come from
/// another folder or another system, so this is the one whose path ends most like it.
pub fn counterpart<'a>(
    trace: &Trace,
    file: &str,
    here: impl Iterator<Item = &'a str>,
) -> Option<&'a str> {
    // A file that the trace names too is a different one of its files.
    let is_in_trace = |name: &str| trace.catalog().places().iter().any(|it| *it.file == *name);
    let likeness = |name| (Place::common_parts(file, name), name);
    let alike = here.map(likeness).filter(|&(parts, name)| parts > 0 && !is_in_trace(name));
    alike.max().map(|(_, name)| name)
}

/// Whether the file is worth offering. A sample has one, beside Synscope's own that starts it.
pub fn may_have(target: &Target, file: &str) -> bool {
    !target::is_built_in(target) || built_in(target, file).is_some()
}

/// The file's text, if the target is a sample and this is its source.
fn built_in(target: &Target, file: &str) -> Option<&'static str> {
    let source = match target {
        Target::Sample { name, .. } => &Sample::named(name).ok()?.source,
        Target::Command(command) => &target::source_sample(command)?.source,
    };
    Place::path_ends_with(file, source.file_name).then_some(source.text)
}

/// A file's lines, ready to be drawn.
pub fn read(environment: &Environment, target: &Target, file: &str) -> anyhow::Result<Vec<String>> {
    let text = match target {
        _ if let Some(text) =
            environment.snapshot.as_ref().and_then(|pinned| pinned.text(file)) =>
        {
            text.to_owned()
        }
        Target::Command(command) if !target::is_built_in(target) => {
            let path = find(command, file)
                .with_context(|| format!("{file} was not found in or above {}.", command.dir))?;
            ensure!(path.metadata()?.len() <= LARGEST_FILE, "{file} is too large to show.");
            text::of_file(&std::fs::read(&path).with_context(|| format!("Cannot read {file}"))?)
        }
        // A sample needs no consent, so its trace must not be able to name a file on disk.
        Target::Sample { .. } | Target::Command(_) => built_in(target, file)
            .with_context(|| format!("{file} is not part of this sample."))?
            .to_owned(),
    };
    let line = |line: &str| {
        phrase::printable(&line[..line.floor_char_boundary(LONGEST_LINE)].replace('\t', "    "))
    };
    Ok(text.lines().map(line).collect())
}

/// The compiler names files from the workspace's root, which lies above the working directory or
/// above the program.
fn find(command: &CommandLine, file: &str) -> Option<PathBuf> {
    // The approval is for the real folder. Another name for it could have other folders above it.
    let dir = target::real_folder(command);
    let program = dir.join(&command.program);
    program
        .ancestors()
        .skip(1)
        .chain(dir.ancestors())
        .map(|root| root.join(file))
        .find(|path| path.is_file())
}
