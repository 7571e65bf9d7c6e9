//! The user's JDK.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use synscope_sys::{launch::find_program, paths};

use crate::{
    build::{
        cache::{self, Cache},
        error::BuildError,
        language::Language,
        tool,
    },
    task::Control,
};

const JAVA: &str = if cfg!(windows) { "java.exe" } else { "java" };
const JAVAC: &str = if cfg!(windows) { "javac.exe" } else { "javac" };
const ADVICE: &str = if cfg!(windows) {
    "Install a JDK, 17 or newer, for example with `winget install EclipseAdoptium.Temurin.21.JDK`"
} else if cfg!(target_os = "macos") {
    "Install a JDK, 17 or newer, for example with `brew install --cask temurin`"
} else {
    "Install a JDK, 17 or newer: `sudo apt install default-jdk-headless` on Debian and Ubuntu, or \
     `sudo dnf install java-latest-openjdk-devel` on Fedora"
};

/// macOS has a `/usr/bin/javac` even with no JDK. It only starts the one that `java_home` names.
fn behind_stub(javac: PathBuf) -> Option<PathBuf> {
    if !cfg!(target_os = "macos") || javac != Path::new("/usr/bin/javac") {
        return Some(javac);
    }
    let answer = Command::new("/usr/libexec/java_home").output().ok()?;
    let home = String::from_utf8(answer.stdout).ok().filter(|_| answer.status.success())?;
    Some(Path::new(home.trim_end()).join("bin").join(JAVAC))
}

/// The folder that holds a JDK's programs.
pub struct Jdk(PathBuf);

impl Jdk {
    pub fn find() -> Result<Self, BuildError> {
        let here = std::env::current_dir().unwrap_or_default();
        let at_home =
            std::env::var_os("JAVA_HOME").map(|home| here.join(home).join("bin").join(JAVAC));
        let javac = at_home.filter(|it| it.is_file()).or_else(|| find_program("javac", &here));
        let javac = javac.and_then(behind_stub);
        // The `java` on PATH may be older than the `javac`, so take the one beside the compiler.
        let folder = javac.and_then(|javac| Some(paths::real(javac).ok()?.parent()?.to_owned()));
        folder.map(Self).ok_or_else(|| BuildError::NoCompiler {
            language: Language::Java,
            missing: "javac is neither in JAVA_HOME nor on PATH".to_owned(),
            advice: ADVICE,
        })
    }

    /// The JDK of the `java` that a command names. A `java` on `PATH` may be of a JRE, which has no compiler.
    pub fn of_command(java: &str, folder: &Path) -> Result<Self, BuildError> {
        let javac = find_program(java, folder)
            .and_then(|it| Some(paths::real(it).ok()?.with_file_name(JAVAC)))
            .and_then(behind_stub);
        match javac.as_deref().filter(|it| it.is_file()).and_then(Path::parent) {
            Some(folder) => Ok(Self(folder.to_owned())),
            None if java.contains(std::path::is_separator) => Err(BuildError::Unusable {
                compiler: java.to_owned(),
                cause: "it is not the `java` of a JDK, which has a `javac` beside it".to_owned(),
            }),
            None => Self::find(),
        }
    }

    pub fn java(&self) -> PathBuf {
        self.0.join(JAVA)
    }

    pub fn javac(&self, classes: &Path) -> Command {
        let mut command = Command::new(self.0.join(JAVAC));
        command.args(["-J-XX:TieredStopAtLevel=1", "-J-XX:-UsePerfData", "-g", "-proc:none"]);
        // We read its messages as English, in UTF-8, with `\n` between the lines.
        command.args(["-J-Duser.language=en", "-J-Dline.separator=\n"]);
        command.args(["file", "stdout", "stderr"].map(|it| format!("-J-D{it}.encoding=UTF-8")));
        command.arg("-d").arg(classes);
        command
    }

    /// The folder with the classes of Synscope's own runtime.
    pub fn runtime(&self, cache: &Cache, control: &Control) -> Result<PathBuf, BuildError> {
        let files = synscope_java::RUNTIME;
        let slot = cache.slot((files, &self.0, cache::stamp(&self.0.join(JAVAC))));
        slot.product("Synscope's Java runtime", control, |draft| {
            let mut command = self.javac(draft);
            command.current_dir(cache.folder_with(files, control)?).args([
                "-encoding",
                "UTF-8",
                "-cp",
                ".",
                "-XDstringConcat=inline",
            ]);
            command.args(files.iter().map(|(name, _)| name));
            let finished = tool::run(command, control)?;
            finished.has_succeeded.then(Vec::new).ok_or_else(|| BuildError::Unusable {
                compiler: self.0.join(JAVAC).display().to_string(),
                cause: format!(
                    "it cannot compile Synscope's runtime, which needs Java 17 or newer ({})",
                    finished.text.lines().next().unwrap_or_default()
                ),
            })
        })
    }
}
