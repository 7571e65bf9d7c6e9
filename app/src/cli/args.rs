//! The command line's grammar.

use std::{ffi::OsString, path::PathBuf, time::Duration};

use clap::{Args, Parser, Subcommand, ValueEnum};
use synscope_model::{MOST_EVENTS, search::Settings};

use super::{liveness::LivenessArgs, seconds, target_args::TargetArgs};

const EXAMPLES: &str = "\
Examples:
  synscope bank.c                            build it, search it, and show a failure in the window
  synscope                                   the window, with a gallery of samples
  synscope record -o run.syn --until-failure 1000 --sample dining
  synscope run.syn                           step through that run in the window
  synscope record -o run.syn -- ./my-program its arguments
  synscope explore --sample dining           find the deadlock, or show that there is none
  synscope explore bank.c                    the same for C, C++, Rust or Java, which Synscope builds
  synscope explore . --tests                 the same for each test of a Cargo project
  synscope races run.syn
  synscope fork run.syn --event 7 --thread philosopher-1 -o variant.syn

Exit status: 0 fine, 1 the program failed, 2 bad usage or input, 3 a replay diverged.";

fn examples(lines: &[&str]) -> String {
    lines.iter().fold("Examples:".to_owned(), |text, line| format!("{text}\n  synscope {line}"))
}

/// Records the order in which a program's threads synchronize, replays it one permit at a time,
/// and lets you change the order.
#[derive(Debug, Parser)]
#[command(name = "synscope", version, after_help = EXAMPLES)]
pub struct Cli {
    /// A source, a trace, a file of runs, a sequence or a lesson, to open in the window
    pub file: Option<PathBuf>,
    /// Print one JSON object, and send the program's own output to standard error
    #[arg(long, global = true)]
    pub json: bool,
    /// Show an error in a box, as there is no console to print it to
    #[arg(long = synscope_sys::desktop::FROM_DESKTOP, hide = true)]
    pub is_from_desktop: bool,
    #[command(subcommand)]
    pub command: Option<Command>,
}

#[derive(Debug, Subcommand)]
pub enum Command {
    /// Open the window on a new run, in which you choose each step
    #[command(after_help = examples(&["debug --sample dining -p n=3", "debug -- ./my-program its arguments"]))]
    Debug {
        #[command(flatten)]
        target: TargetArgs,
    },
    /// List the built-in samples by topic, with their parameters
    #[command(after_help = examples(&["samples", "samples --topic monitors"]))]
    Samples {
        /// List only the samples of this topic
        #[arg(long, value_parser = super::samples::topic_parser())]
        topic: Option<synscope_samples::Topic>,
    },
    /// Run a program and write its trace
    #[command(after_help = examples(&["record -o run.syn -- ./my-program", "record -o run.syn --until-failure 1000 --sample dining"]))]
    Record(RecordArgs),
    /// Run a program in the order of a trace, checking every step
    #[command(after_help = examples(&["replay run.syn", "replay run.syn -- ./my-fixed-program"]))]
    Replay {
        file: PathBuf,
        /// Write the trace of the replay
        #[arg(short, long, value_name = "FILE")]
        output: Option<PathBuf>,
        /// In a program built from source, report a data race and do not count it as a failure
        #[arg(long)]
        allow_races: bool,
        #[command(flatten)]
        target: ReplayTargetArgs,
    },
    /// Print a trace's outcome and sequences, or its state at an event
    #[command(after_help = examples(&["show run.syn", "show run.syn --at 7", "show run.syn --sequence complete"]))]
    Show {
        file: PathBuf,
        /// Show the state after this event; 0 is the start
        #[arg(long, value_name = "EVENT")]
        at: Option<usize>,
        /// Print only this sequence
        #[arg(long)]
        sequence: Option<SequenceKind>,
    },
    /// Run a program to an event of its trace, and print its call stacks and variables there
    #[command(after_help = examples(&["inspect run.syn --at 7", "inspect run.syn --at 7 -- ./my-program"]))]
    Inspect {
        file: PathBuf,
        /// Stop after this event; 0 is the start, and the default is the end
        #[arg(long, value_name = "EVENT")]
        at: Option<usize>,
        #[command(flatten)]
        target: ReplayTargetArgs,
    },
    /// List a trace's racing events and count its variants
    #[command(after_help = examples(&["races run.syn --table 10"]))]
    Races {
        file: PathBuf,
        /// Also list the first rows of the race table
        #[arg(long, value_name = "ROWS")]
        table: Option<usize>,
    },
    /// Give an event to another thread of its race set, and run the program on from there
    #[command(after_help = examples(&["fork run.syn --event 7 --thread philosopher-1 -o variant.syn"]))]
    Fork {
        file: PathBuf,
        /// The number of the racing event
        #[arg(long, value_name = "N")]
        event: usize,
        /// The thread that goes first instead
        #[arg(long, value_name = "NAME")]
        thread: String,
        /// Where to write the variant's trace
        #[arg(short, long, value_name = "FILE")]
        output: PathBuf,
        #[command(flatten)]
        target: ReplayTargetArgs,
    },
    /// Find the races that decide a trace's failure, by running the program in the other order
    #[command(after_help = examples(&["why synscope-failures/deadlock-1.syn", "why run.syn -- ./my-program"]))]
    Why {
        file: PathBuf,
        #[command(flatten)]
        target: ReplayTargetArgs,
    },
    /// Run a program through every order of its events, and look for failures
    #[command(after_help = examples(&["explore --all --sample dining", "explore bank.c", "explore main.rs", "explore . --tests", "explore --outputs exam.c", "explore --strategy pct --max-seconds 60 -- ./my-large-program"]))]
    Explore(ExploreArgs),
    /// Decide whether a thread of a program that never ends can deadlock, livelock or starve
    #[command(after_help = examples(&["liveness --sample test-and-set", "liveness peterson.rs"]))]
    Liveness(LivenessArgs),
    /// Decide whether a program can perform a sequence
    #[command(after_help = examples(&["check order.txt --sample buffer-monitor", "check run.syn --expect infeasible -- ./my-fixed-program"]))]
    Check(CheckArgs),
    /// Score a folder of sequences by the faults that they would catch, and offer those that it lacks
    #[command(after_help = examples(&["mutate samples/sequences --sample buffer-monitor", "mutate tests buffer.c", "mutate tests --min-score 100 -- ./my-program its arguments"]))]
    Mutate(MutateArgs),
    /// Write a trace as a picture, or for another viewer
    #[command(after_help = examples(&["export run.syn --format svg --from 5 --to 20 -o slide.svg"]))]
    Export(ExportArgs),
    /// Stand in for the C compiler, as in `make CC="synscope cc"`, so that Synscope sees the program's memory
    #[command(disable_help_flag = true, after_help = examples(&["cc -O1 bank.c account.c -o bank"]))]
    Cc(CompilerArgs),
    /// Stand in for the C++ compiler, as in `make CXX="synscope c++"`
    #[command(name = "c++", disable_help_flag = true, after_help = examples(&["c++ -std=c++20 bank.cpp account.cpp -o bank"]))]
    Cxx(CompilerArgs),
    /// Print a script that completes Synscope's commands in a shell
    #[command(after_help = examples(&["completions bash > ~/.local/share/bash-completion/completions/synscope"]))]
    Completions { shell: clap_complete::Shell },
    /// Add Synscope to your desktop's menu
    #[command(after_help = examples(&["desktop"]))]
    Desktop {
        /// Take it out again
        #[arg(long)]
        remove: bool,
    },
    /// Run a sample in this process. Synscope starts itself with this.
    #[command(hide = true)]
    RunSample { name: String, params: Vec<String> },
    /// Stand in for a C program. Synscope starts itself with this.
    #[command(hide = true)]
    RunC(BridgeArgs),
    /// Stand in for a Java program. Synscope starts itself with this.
    #[command(hide = true)]
    RunJava(BridgeArgs),
}

#[derive(Debug, Args)]
pub struct BridgeArgs {
    pub epoch: u64,
    pub program: PathBuf,
    /// A JSON list of the accesses that are events
    #[arg(long, default_value = "[]")]
    pub racing_sites: String,
    #[arg(last = true)]
    pub words: Vec<String>,
}

#[derive(Debug, Args)]
pub struct CompilerArgs {
    /// What you would give the compiler
    #[arg(trailing_var_arg = true, allow_hyphen_values = true, value_name = "ARG")]
    pub words: Vec<OsString>,
}

#[derive(Debug, Args)]
pub struct RecordArgs {
    /// Where to write the trace
    #[arg(short, long, value_name = "FILE")]
    pub output: PathBuf,
    /// Delay threads at random, so that rare orders come up
    #[arg(long)]
    pub delays: bool,
    /// The seed of the delays; implies --delays
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Run again until a run fails, at most this many times; implies --delays
    #[arg(long, value_name = "TRIES", value_parser = clap::value_parser!(u64).range(1..))]
    pub until_failure: Option<u64>,
    /// In a program built from source, report a data race and do not count it as a failure
    #[arg(long)]
    pub allow_races: bool,
    /// A panic is no failure if a `join` handles it
    #[arg(long)]
    pub allow_joined_panics: bool,
    #[command(flatten)]
    pub target: TargetArgs,
}

#[derive(Debug, Args)]
pub struct ExploreArgs {
    /// Go on after the first failure
    #[arg(long)]
    pub all: bool,
    /// List everything that the program can print, with a trace for each; implies --all
    #[arg(long)]
    pub outputs: bool,
    /// Count a run as a failure if it prints anything other than the text of this file
    #[arg(long, value_name = "FILE")]
    pub expect_output: Option<PathBuf>,
    /// Among a Rust source's tests, also search those with `#[ignore]`
    #[arg(long)]
    pub include_ignored: bool,
    /// Take a test's name as the whole name
    #[arg(long)]
    pub exact: bool,
    /// Exit with status 4 if the verdict is undecided
    #[arg(long)]
    pub require_pass: bool,
    /// How many processes search at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub jobs: Option<u16>,
    /// Stop after this many runs [default for a random search: 10000]
    #[arg(long, value_name = "N")]
    pub max_runs: Option<u64>,
    /// Stop after this long
    #[arg(long, value_name = "S", value_parser = seconds::parse)]
    pub max_seconds: Option<Duration>,
    /// A run with more events than this counts as a failure [default: a long run is no failure]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=MOST_EVENTS as u64))]
    pub max_steps: Option<u64>,
    /// The folder for one trace of each kind of failure
    #[arg(long, value_name = "DIR", default_value = "synscope-failures")]
    pub out: PathBuf,
    #[arg(long, value_enum, default_value = "exhaustive")]
    pub strategy: StrategyName,
    /// The seed of a random or PCT search
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// For PCT: priorities change one time fewer than this
    #[arg(long, value_name = "N", default_value_t = Settings::DEFAULT_PCT_DEPTH, value_parser = clap::value_parser!(u32).range(1..=i64::from(Settings::DEEPEST_PCT)))]
    pub depth: u32,
    /// Skip sequences that differ only in the roles of threads that are declared interchangeable
    #[arg(long)]
    pub symmetry: bool,
    /// Skip orders on semaphores that no thread can tell apart, such as that of two Vs
    #[arg(long)]
    pub reduce: bool,
    /// Make only part I of N disjoint parts of the search, counting from 1
    #[arg(long, value_name = "I/N")]
    pub shard: Option<synscope_model::search::Shard>,
    /// How often one thread of a run is made to time out, or to wake for no reason
    #[arg(long, value_name = "N", default_value_t = Settings::DEFAULT_MAX_TIME_OUTS)]
    pub max_time_outs: u32,
    /// Also let a wait on a condition variable end for no reason
    #[arg(long)]
    pub spurious: bool,
    /// Count a data race as a failure, and not just report it
    #[arg(long)]
    pub deny_races: bool,
    /// In a program built from source, report a data race and do not count it as a failure
    #[arg(long, conflicts_with = "deny_races")]
    pub allow_races: bool,
    /// A panic is no failure if a `join` handles it
    #[arg(long)]
    pub allow_joined_panics: bool,
    /// Give each run a process of its own, as a program with statics or thread-locals needs
    #[arg(long)]
    pub processes: bool,
    /// The usual size of a coroutine's stack
    #[arg(long, value_name = "KIB", default_value_t = 2048, value_parser = clap::value_parser!(u32).range(256..=1 << 20))]
    pub stack_kib: u32,
    #[command(flatten)]
    pub target: TargetArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum StrategyName {
    /// Every sequence, exactly once
    Exhaustive,
    /// Any ready thread at each step
    Random,
    /// Random priorities that change a few times
    Pct,
}

#[derive(Debug, Args)]
pub struct CheckArgs {
    /// A file with a simple, complete or communication sequence, or a trace
    pub sequence: PathBuf,
    #[arg(long, value_enum, default_value = "feasible")]
    pub expect: Expectation,
    /// Write the whole run, or the one that got furthest
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Give up, as undecided, after this many runs
    #[arg(long, value_name = "N", default_value_t = crate::check::DEFAULT_MAX_RUNS, value_parser = clap::value_parser!(u64).range(1..))]
    pub max_runs: u64,
    #[command(flatten)]
    pub target: ReplayTargetArgs,
}

#[derive(Debug, Args)]
pub struct MutateArgs {
    /// A folder of sequences and traces, feasible and infeasible
    pub folder: PathBuf,
    /// The folder for the sequences that would kill the surviving mutants
    #[arg(long, value_name = "DIR", default_value = "synscope-sequences")]
    pub out: PathBuf,
    /// Exit with status 1 if the score is lower than this
    #[arg(long, value_name = "PERCENT", value_parser = clap::value_parser!(u8).range(0..=100))]
    pub min_score: Option<u8>,
    /// Stop each search after this long
    #[arg(long, value_name = "S", default_value = "10", value_parser = seconds::parse)]
    pub max_seconds: Duration,
    /// Stop each search and each check after this many runs [default for a check: 5000]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub max_runs: Option<u64>,
    /// How many mutants are tried at once [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256))]
    pub jobs: Option<u16>,
    #[command(flatten)]
    pub target: ReplayTargetArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Expectation {
    Feasible,
    Infeasible,
}

#[derive(Debug, Args)]
pub struct ExportArgs {
    pub file: PathBuf,
    #[arg(long)]
    pub format: crate::export::Format,
    /// Where to write it
    #[arg(short, long, value_name = "PATH")]
    pub output: PathBuf,
    /// For an SVG: the first event to draw
    #[arg(long, value_name = "EVENT")]
    pub from: Option<usize>,
    /// For an SVG: the last event to draw
    #[arg(long, value_name = "EVENT")]
    pub to: Option<usize>,
    /// For an SVG: show each event's logical time
    #[arg(long, value_name = "KIND")]
    pub timestamps: Option<crate::timestamp_kind::TimestampKind>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum SequenceKind {
    /// For each object, the threads in the order in which they used it
    Simple,
    /// Every event
    Complete,
    /// The labels that the program emitted with `comm`
    Comm,
    /// The sends and receives in one list, as (sender, receiver, channel, type)
    Sr,
    /// For each channel: (sender, receiver, sender's number, receiver's number, type)
    SrByChannel,
    /// For each thread, what it does: (channel, channel's number, type)
    SrByThread,
    /// For each thread, what happens where it receives: (sender, sender's number, channel, type)
    SrByOwner,
}

/// The target of a command that follows a trace.
#[derive(Debug, Args)]
pub struct ReplayTargetArgs {
    /// Give the program that you name the input that is stored in someone else's trace
    #[arg(long)]
    pub accept_input: bool,
    #[command(flatten)]
    pub named: TargetArgs,
}
