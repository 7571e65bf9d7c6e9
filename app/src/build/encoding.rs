//! How a source file was saved, as far as that matters to its compiler.

use std::{fs, path::Path};

use super::language::Language;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// Fits every compiler. A file that cannot be read counts as this too.
    Ascii,
    Utf8,
    /// UTF-8 with a byte-order mark.
    MarkedUtf8,
    Utf16,
    /// What any other file is taken for.
    Windows1252,
}

impl Encoding {
    pub fn of(file: &Path) -> Self {
        let bytes = file.is_file().then(|| fs::read(file).ok()).flatten();
        match bytes.as_deref().unwrap_or_default() {
            [0xef, 0xbb, 0xbf, ..] => Self::MarkedUtf8,
            [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => Self::Utf16,
            bytes if bytes.is_ascii() => Self::Ascii,
            bytes if str::from_utf8(bytes).is_ok() => Self::Utf8,
            _ => Self::Windows1252,
        }
    }

    /// The cause, if the language's compiler refuses such a file without naming that cause.
    pub fn obstacle(self, language: Language) -> Option<&'static str> {
        match (self, language) {
            (Self::Utf16, _) => Some("this file is in UTF-16; save it as UTF-8"),
            (Self::MarkedUtf8, Language::Java) => {
                Some("this file begins with a byte-order mark; save it as UTF-8 without one")
            }
            _ => None,
        }
    }
}
