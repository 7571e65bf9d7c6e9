//! What is built.

use std::{fs::File, io, path::Path};

use synscope_model::CargoChoice;

use super::{
    diagnostic::{Diagnostic, Severity},
    encoding::Encoding,
    error::BuildError,
    language::Language,
};

/// A source file or a project, as a command names it.
#[derive(Clone, Copy, Debug, Hash)]
pub struct Source<'a> {
    pub language: Language,
    /// As the user typed it. The compiler's messages use this name.
    pub name: &'a str,
    /// The absolute path of the folder in which the name was typed.
    pub folder: &'a Path,
    pub cargo: Option<&'a CargoChoice>,
    /// If the name is that of `java`, the words after it. They say what is built.
    pub java_words: Option<&'a [String]>,
}

impl Source<'_> {
    /// The compiler's refusal. If a file's encoding is to blame, that comes first, since a compiler
    /// only complains of single characters.
    pub(super) fn rejected(
        &self,
        mut text: String,
        mut diagnostics: Vec<Diagnostic>,
    ) -> BuildError {
        let first_error = diagnostics.iter().find(|it| it.severity == Severity::Error);
        let culprit =
            [self.name].into_iter().chain(first_error.map(|it| &*it.file)).find_map(|file| {
                Some((
                    file.to_owned(),
                    Encoding::of(&self.folder.join(file)).obstacle(self.language)?,
                ))
            });
        if let Some((file, cause)) = culprit {
            text = format!("{file}: {cause}.\n{text}");
            let (severity, message) = (Severity::Error, cause.to_owned());
            diagnostics = vec![Diagnostic { file, line: 1, column: None, severity, message }];
        }
        BuildError::Rejected { name: self.name.to_owned(), text, diagnostics }
    }

    pub(super) fn ensure_readable(&self) -> Result<(), BuildError> {
        let path = self.folder.join(self.name);
        let open = || match path.metadata()?.is_file() {
            true => File::open(&path).map(drop),
            false => Err(io::Error::other("it is not a file")),
        };
        open().map_err(|cause| BuildError::NoSource { name: self.name.to_owned(), cause })
    }
}
