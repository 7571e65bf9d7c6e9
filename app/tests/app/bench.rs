//! A folder to work in, and ways to run Synscope there.

use std::{
    io::Write,
    path::{Path, PathBuf},
    process::{Command, Output, Stdio},
    time::{Duration, Instant},
};

use serde_json::Value;
use synscope_app::{
    environment::Environment,
    process::{Streams, batch::Runner, recording::Attempts},
    target,
    task::Control,
};
use synscope_model::{Target, Trace};

pub use crate::system::is_alive;

pub const SYNSCOPE: &str = env!("CARGO_BIN_EXE_synscope");

/// Only a broken product ever waits this long. Under Wine everything is slower.
const PATIENCE: Duration = Duration::from_secs(if cfg!(windows) { 180 } else { 60 });

/// A path from the build. If that was on Linux, then under Wine the path lacks its drive.
pub fn with_drive(path: &str) -> PathBuf {
    std::path::absolute(path).unwrap()
}

pub fn testbed() -> String {
    example("testbed")
}

pub fn printing() -> String {
    example("printing")
}

fn example(name: &str) -> String {
    let path = with_drive(SYNSCOPE).with_file_name("examples").join(name);
    let path = path.with_extension(std::env::consts::EXE_EXTENSION);
    assert!(path.exists(), "build the tests' programs first: cargo build --example {name}");
    path.to_str().unwrap().to_owned()
}

/// How often to repeat a trial. CI can take more time than someone who waits for the tests.
pub fn repeats<T>(usually: T, in_ci: T) -> T {
    if std::env::var_os("CI").is_some() { in_ci } else { usually }
}

/// Every third of a table's cases, and all of them in CI. It is for cases that each start JVMs.
pub fn some_of<T>(cases: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    cases.into_iter().step_by(repeats(3, 1))
}

/// Polls until a condition holds.
#[track_caller]
pub fn wait_until(what: &str, mut holds: impl FnMut() -> bool) {
    let began = Instant::now();
    while !holds() {
        assert!(began.elapsed() < PATIENCE, "gave up waiting until {what}");
        // The pause must not grow: a move advances at each poll, and some take thousands of polls.
        std::thread::sleep(Duration::from_millis(1));
    }
}

pub struct Bench {
    folder: tempfile::TempDir,
    /// With `None`, the cache is in the folder.
    cache: Option<PathBuf>,
}

pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(output: Output) -> Self {
        let text = |bytes: Vec<u8>| synscope_model::text::of_output(&bytes);
        Self {
            status: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }

    #[track_caller]
    pub fn refused_with(&self, cause: &str) {
        assert!(
            self.status == 2 && self.err.contains(cause),
            "status {}: {}",
            self.status,
            self.err
        );
    }
}

impl Bench {
    pub fn new() -> Self {
        Self { folder: tempfile::tempdir().unwrap(), cache: None }
    }

    /// The stand-in for `std` is slow to compile, so all such benches share one cache.
    pub fn for_rust() -> Self {
        Self {
            cache: Some(with_drive(env!("CARGO_TARGET_TMPDIR")).join("rust-cache")),
            ..Self::new()
        }
    }

    /// The same holds for the Java runtime.
    pub fn for_java() -> Self {
        Self {
            cache: Some(with_drive(env!("CARGO_TARGET_TMPDIR")).join("java-cache")),
            ..Self::new()
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn environment(&self) -> Environment {
        let home = Some(self.path("home"));
        let cache = self.cache.clone().or(Some(self.path("home/cache")));
        Environment {
            executable: with_drive(SYNSCOPE),
            home,
            cache,
            snapshot: None,
            mutation: None,
        }
    }

    /// A command in which `synscope` and `testbed` stand for the two programs.
    pub fn command(&self, line: &str) -> Command {
        let resolve = |word: String| match &*word {
            "synscope" => with_drive(SYNSCOPE).display().to_string(),
            "testbed" => testbed(),
            _ => word,
        };
        let words: Vec<_> = shlex::split(line).unwrap().into_iter().map(resolve).collect();
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).current_dir(self.folder.path()).stdin(Stdio::null());
        command.env("SYNSCOPE_HOME", self.path("home")).env_remove("RUST_BACKTRACE");
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("SYNSCOPE_LOG");
        command.env_remove("SYNSCOPE_CACHE");
        command.envs(self.cache.iter().map(|cache| ("SYNSCOPE_CACHE", cache)));
        command
    }

    pub fn run(&self, line: &str) -> Ran {
        Ran::of(self.command(line).output().unwrap())
    }

    /// Runs a command whose standard input is a pipe that holds a short text.
    pub fn run_fed(&self, line: &str, text: &str) -> Ran {
        let (input, mut typing) = std::io::pipe().unwrap();
        typing.write_all(text.as_bytes()).unwrap();
        drop(typing);
        Ran::of(self.command(line).stdin(input).output().unwrap())
    }

    /// Compiles a C or C++ file of the repository into the folder, under its own name.
    pub fn compile(&self, file: &str, flags: &str) {
        let source =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(file).canonicalize().unwrap();
        let compiler = if file.ends_with(".cpp") { "c++ -std=c++17" } else { "cc" };
        let name = source.file_stem().unwrap().display();
        let built =
            self.run(&format!("{compiler} {flags} -pthread '{}' -o {name}", source.display()));
        assert_eq!((built.status, &*built.err), (0, ""));
    }

    /// Puts one of the recordings that come with Synscope into the folder.
    pub fn recording(&self, name: &str) -> PathBuf {
        let recording = synscope_samples::RECORDINGS
            .iter()
            .find(|recording| recording.file_name == name)
            .unwrap();
        std::fs::write(self.path(name), recording.trace).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> Trace {
        Trace::read(std::fs::File::open(self.path(name)).unwrap()).unwrap()
    }

    pub fn testbed_target(&self, args: &str) -> Target {
        let words: Vec<_> =
            [testbed()].into_iter().chain(args.split(' ').map(str::to_owned)).collect();
        target::command_in(&words, self.folder.path().to_str().unwrap()).unwrap()
    }

    pub fn with_runner<T>(&self, target: &Target, act: impl FnOnce(&Runner<'_>) -> T) -> T {
        let control = Control::until(crossbeam_channel::never());
        act(&Runner {
            environment: &self.environment(),
            target,
            streams: || Streams::Nowhere,
            control: &control,
        })
    }

    pub fn record(&self, target: &Target, seed: u64) -> Trace {
        let attempts = Attempts { seed: Some(seed), tries: 1 };
        self.with_runner(target, |runner| {
            runner.record(&tempfile::tempfile().unwrap(), attempts, drop)
        })
        .unwrap()
        .0
    }
}
