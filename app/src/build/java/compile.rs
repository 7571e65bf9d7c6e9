//! Compiling the user's Java sources.

use std::{
    collections::HashSet,
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use crate::{
    build::{
        diagnostic::Diagnostic, encoding::Encoding, error::BuildError, snapshot::text_of,
        source::Source, tool,
    },
    task::Control,
};

/// Compiles `files`, and adds to them the files beside them that they turn out to need.
pub fn compile(
    javac: impl Fn() -> Command,
    files: &mut Vec<PathBuf>,
    source: Source<'_>,
    control: &Control,
) -> Result<(), BuildError> {
    loop {
        let mut command = javac();
        command.current_dir(source.folder).args(["-encoding", encoding_of(files)]);
        command.args(files.iter().map(|file| as_argument(file, source.folder)));
        let tool::Finished { has_succeeded, text } = tool::run(command, control)?;
        if has_succeeded {
            return Ok(());
        }
        if !add_siblings(files) {
            let diagnostics = Diagnostic::all_in(&text);
            return Err(source.rejected(text, diagnostics));
        }
    }
}

/// The compiler reads all its files in one encoding. Up to Java 17, its own choice on Windows is
/// Windows-1252, so many older sources are in that.
fn encoding_of(files: &[PathBuf]) -> &'static str {
    let found: Vec<_> = files.iter().map(|file| Encoding::of(file)).collect();
    let is_old = found.contains(&Encoding::Windows1252) && !found.contains(&Encoding::Utf8);
    if is_old { "windows-1252" } else { "UTF-8" }
}

/// The compiler finds a class only in a file of the class's name, in the folder of its package. This
/// adds the other files of the first file's folder that declare a class which the files lack.
fn add_siblings(files: &mut Vec<PathBuf>) -> bool {
    let folder = files.first().and_then(|file| fs::read_dir(file.parent()?).ok());
    let mut others: Vec<_> = folder.into_iter().flatten().flatten().map(|it| it.path()).collect();
    others.retain(|it| it.extension().is_some_and(|it| it == "java") && !files.contains(it));
    others.sort();
    let mut others: Vec<_> = others.into_iter().map(|file| (Names::in_file(&file), file)).collect();
    let (mut known, before) = (Names::default(), files.len());
    files.iter().for_each(|file| known.add(Names::in_file(file)));
    while let Some(index) = others.iter().position(|(names, _)| known.needs(names)) {
        let (names, file) = others.remove(index);
        known.add(names);
        files.push(file);
    }
    files.len() > before
}

#[derive(Default)]
struct Names {
    used: HashSet<String>,
    declared: HashSet<String>,
}

impl Names {
    fn in_file(file: &Path) -> Self {
        let text = text_of(file).unwrap_or_default();
        let is_comment = |line: &&str| line.trim_start().starts_with(['*', '/']);
        let words: Vec<_> = (text.lines().filter(|line| !is_comment(line)))
            .flat_map(|line| line.split(|it: char| !it.is_alphanumeric() && it != '_'))
            .filter(|word| !word.is_empty())
            .collect();
        let declares =
            |pair: &&[&str]| matches!(pair[0], "class" | "interface" | "enum" | "record");
        Self {
            declared: words.windows(2).filter(declares).map(|pair| pair[1].to_owned()).collect(),
            used: words.into_iter().map(str::to_owned).collect(),
        }
    }

    fn add(&mut self, other: Self) {
        self.used.extend(other.used);
        self.declared.extend(other.declared);
    }

    fn needs(&self, other: &Self) -> bool {
        let is_missing = |name: &String| self.used.contains(name) && !self.declared.contains(name);
        other.declared.iter().any(is_missing)
    }
}

/// A short name for the compiler's messages, unless the compiler would take it for a flag.
fn as_argument<'a>(file: &'a Path, folder: &Path) -> &'a Path {
    let short = file.strip_prefix(folder).ok();
    short.filter(|short| !short.to_string_lossy().starts_with(['-', '@'])).unwrap_or(file)
}

/// The folder in which the file's package begins: `src` for `src/bank/Main.java` in the package `bank`.
pub fn source_root(file: &Path) -> PathBuf {
    let folder = file.parent().unwrap_or(file);
    let text = text_of(file).unwrap_or_default();
    let package =
        text.lines().find_map(|line| line.trim().strip_prefix("package ")?.split(';').next());
    let parts: PathBuf = package.into_iter().flat_map(|name| name.trim().split('.')).collect();
    let depth = if folder.ends_with(&parts) { parts.iter().count() } else { 0 };
    folder.ancestors().nth(depth).unwrap_or(folder).to_owned()
}
