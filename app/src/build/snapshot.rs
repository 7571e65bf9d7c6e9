//! One version of a source: its texts, and the program that was built from them.

use std::{
    collections::BTreeMap,
    fs::File,
    io::Read,
    path::{Path, PathBuf},
};

use super::{cache, error::BuildError, source::Source};
use crate::environment::SourceSnapshot;

/// Asks `build` for the source's program, and keeps the texts that it was built from.
pub(super) fn take(
    source: Source<'_>,
    build: impl Fn() -> Result<PathBuf, BuildError>,
) -> Result<SourceSnapshot, BuildError> {
    const MOST_TRIES: usize = 3;
    let mut program = build()?;
    for _ in 0..MOST_TRIES {
        let texts = texts_of(cache::users_inputs(&program));
        // The cache answers with another program if a file was saved before its text was read.
        let latest = build()?;
        if latest == program {
            let (name, folder) = (source.name.to_owned(), source.folder.to_owned());
            return Ok(SourceSnapshot { name, folder, program, texts });
        }
        program = latest;
    }
    Err(BuildError::KeptChanging(source.name.to_owned()))
}

/// The text of each file. It is `None` for a file that is missing, or is too large to be a source.
pub fn texts_of(files: impl IntoIterator<Item = PathBuf>) -> BTreeMap<PathBuf, Option<String>> {
    files.into_iter().map(|file| (file.clone(), text_of(&file))).collect()
}

pub fn text_of(file: &Path) -> Option<String> {
    const LARGEST: u64 = 2 << 20;
    file.metadata().ok().filter(|found| found.is_file() && found.len() <= LARGEST)?;
    let mut bytes = Vec::new();
    File::open(file).ok()?.take(LARGEST).read_to_end(&mut bytes).ok()?;
    Some(synscope_model::text::of_file(&bytes))
}
