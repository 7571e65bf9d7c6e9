//! What the build of a single file and the build of a project share.

use std::{
    ffi::OsString,
    path::{Path, PathBuf},
};

use synscope_model::CargoChoice;

use super::{
    harness,
    library::{Coverage, Library},
    program::Program,
    toolchain::Toolchain,
};
use crate::{
    build::{cache::Cache, diagnostic::Diagnostic, error::BuildError, source::Source},
    task::Control,
};

pub struct Job<'a> {
    pub cache: &'a Cache,
    pub source: Source<'a>,
    /// It names no test, since one program holds all the tests of a crate.
    pub choice: &'a CargoChoice,
    pub toolchain: Toolchain,
    pub control: &'a Control,
}

pub struct Built {
    pub programs: Vec<Program>,
    /// The user's files that were read.
    pub inputs: Vec<PathBuf>,
}

impl Job<'_> {
    pub fn is_for_tests(&self) -> bool {
        self.choice.test.is_some()
    }

    pub fn harness(&self) -> Result<Option<OsString>, BuildError> {
        let flag = || harness::flag(self.cache, &self.toolchain, self.control);
        self.is_for_tests().then(flag).transpose()
    }

    /// The stand-in, or `None` if this compiler cannot compile one that covers so much.
    pub fn library(&self, coverage: Coverage) -> Result<Option<Library>, BuildError> {
        match Library::get(self.cache, &self.toolchain, coverage, self.control) {
            Err(BuildError::NoStandIn(text)) if coverage != Coverage::ThreadsAndLocks => {
                tracing::warn!(?coverage, text, "the stand-in for std does not compile");
                Ok(None)
            }
            other => other.map(Some),
        }
    }

    /// The compiler's refusal. Its messages name files from `folder`.
    pub fn rejected(&self, text: String, folder: &Path) -> BuildError {
        let mut diagnostics = Diagnostic::all_of_rustc(&text);
        for diagnostic in diagnostics.iter_mut().filter(|_| folder != self.source.folder) {
            diagnostic.file = folder.join(&diagnostic.file).to_string_lossy().into_owned();
        }
        self.source.rejected(text, diagnostics)
    }

    pub fn needs_real_std(&self, text: String) -> BuildError {
        BuildError::NeedsRealStd { name: self.source.name.to_owned(), text }
    }
}
