//! Building one C or C++ source file.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use synscope_pthread::instrument::{self, Family};

use super::{
    cache::{Cache, trouble_in},
    compiler::{self, Compiler, words_of},
    diagnostic::Diagnostic,
    error::BuildError,
    language::Language,
    source::Source,
    tool,
};
use crate::task::Control;

struct Build<'a> {
    source: Source<'a>,
    compiler: Compiler,
    support: PathBuf,
    compile_flags: Vec<String>,
    link_flags: Vec<String>,
    control: &'a Control,
}

pub fn program(
    cache: &Cache,
    source: Source<'_>,
    control: &Control,
) -> Result<PathBuf, BuildError> {
    source.ensure_readable()?;
    let flags = if source.language == Language::C { "CFLAGS" } else { "CXXFLAGS" };
    let build = Build {
        source,
        compiler: Compiler::find(source.language)?,
        support: compiler::support_folder(cache, control)?,
        compile_flags: [words_of("CPPFLAGS")?, words_of(flags)?].concat(),
        link_flags: [words_of("LDFLAGS")?, words_of("LDLIBS")?].concat(),
        control,
    };
    // To learn the compiler's family takes a process, so the recipe has our flags for both.
    let our_flags = [Family::Gcc(u32::MAX), Family::Clang(u32::MAX)]
        .map(|family| (family.compile_flags(&build.support), family.flags_for_old_c()));
    let slot = cache.slot((
        (source, build.compiler.identity()),
        (&build.compile_flags, &build.link_flags),
        (our_flags, instrument::link_flags(&build.support)),
    ));
    let folder = slot.product(source.name, control, |draft| build.fill(draft))?;
    Ok(build.program_in(&folder))
}

impl Build<'_> {
    fn program_in(&self, folder: &Path) -> PathBuf {
        folder.join(Path::new(self.source.name).file_stem().unwrap_or_default())
    }

    /// Builds the program in `draft`, and returns the files that the compiler has read.
    fn fill(&self, draft: &Path) -> Result<Vec<PathBuf>, BuildError> {
        let family = self.compiler.family(self.control)?;
        // A new standard takes names that old programs use for their own things, such as `bool` in
        // C and `byte` in C++. So a source that fails gets a second try, by an older standard.
        let (standard, older) = match self.source.language == Language::C {
            true => (None, "-std=gnu11"),
            false => (Some("-std=gnu++2a"), "-std=gnu++14"),
        };
        let scratch = tempfile::tempdir_in(draft).map_err(trouble_in(draft))?;
        let rule = scratch.path().join("inputs.d");
        let first = self.compile(family, standard, draft, &rule)?;
        if !first.has_succeeded && !self.compile(family, Some(older), draft, &rule)?.has_succeeded {
            let diagnostics = Diagnostic::all_in(&first.text);
            return Err(self.source.rejected(first.text, diagnostics));
        }
        tracing::info!(source = self.source.name, said = first.text, "built a program");
        let rule = fs::read_to_string(&rule).map_err(trouble_in(draft))?;
        let names = prerequisites(&rule).into_iter().chain([self.source.name.to_owned()]);
        // The user's flags may name further sources, objects and libraries.
        let named = self.compile_flags.iter().chain(&self.link_flags).cloned();
        let paths = names.chain(named).map(|name| self.source.folder.join(name));
        Ok(paths.filter(|path| path.is_file()).collect())
    }

    fn compile(
        &self,
        family: Family,
        standard: Option<&str>,
        draft: &Path,
        rule: &Path,
    ) -> Result<tool::Finished, BuildError> {
        let mut command = self.command(family, standard, draft, rule);
        let finished = tool::run(self.command(family, standard, draft, rule), self.control)?;
        // Only an atomic struct needs this library, and not every system has it.
        if finished.has_succeeded || !finished.text.contains("reference to `__atomic_") {
            return Ok(finished);
        }
        command.arg("-latomic");
        tool::run(command, self.control)
    }

    fn command(
        &self,
        family: Family,
        standard: Option<&str>,
        draft: &Path,
        rule: &Path,
    ) -> Command {
        let Source { language, name, folder, .. } = self.source;
        let mut command = self.compiler.command();
        // A compiler that is killed leaves its temporary files, so they go where we remove them.
        command.current_dir(folder).env("TMPDIR", rule.parent().unwrap_or(draft));
        command.arg("-O0").args(standard);
        if language == Language::C {
            command.args(family.flags_for_old_c());
        }
        command.args(self.compile_flags.iter().filter(|flag| !instrument::is_left_out(flag)));
        command.args(family.compile_flags(&self.support));
        command.args(["-MD", "-MT", "program", "-MF"]).arg(rule);
        command.arg(Path::new(if name.starts_with(['-', '@']) { "." } else { "" }).join(name));
        command.arg("-o").arg(self.program_in(draft));
        command.args(self.link_flags.iter().filter(|flag| !instrument::is_left_out(flag)));
        command.args(instrument::link_flags(&self.support));
        command
    }
}

/// The files in a rule for make, such as `program: bank.c my\ header.h`.
fn prerequisites(rule: &str) -> Vec<String> {
    let rule = rule.replace("\\\n", " ").replace("\\#", "#").replace("$$", "$");
    // No file's name holds a zero byte, so that can stand for a space within a name.
    let names = rule.lines().next().unwrap_or_default().replace("\\ ", "\0");
    names.split(' ').skip(1).filter(|it| !it.is_empty()).map(|it| it.replace('\0', " ")).collect()
}
