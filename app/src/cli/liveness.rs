//! `synscope liveness`.

use std::{
    path::PathBuf,
    time::{Duration, Instant},
};

use clap::Args;
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use synscope_model::{
    ExitStatus, Trace,
    liveness::{Finding, Limits, Report},
    words::{cycle, phrase, report},
};

use super::{
    context::{Context, interruptible},
    files::{ensure_folder, save_numbered},
    seconds, summary,
    target_args::TargetArgs,
};
use crate::{
    liveness::{self, Liveness},
    store::approvals,
};

#[derive(Debug, Args)]
pub struct LivenessArgs {
    /// The folder for the traces of what is found
    #[arg(long, value_name = "DIR", default_value = "synscope-failures")]
    out: PathBuf,
    /// Stop at this many states. A million take some hundreds of megabytes
    #[arg(long, value_name = "N", default_value_t = Limits::default().states as u64, value_parser = clap::value_parser!(u64).range(1..=Limits::MOST_STATES as u64))]
    max_states: u64,
    /// Stop building the graph after this long
    #[arg(long, value_name = "S", value_parser = seconds::parse)]
    max_seconds: Option<Duration>,
    /// Exit with status 4 if the verdict is undecided
    #[arg(long)]
    require_pass: bool,
    #[command(flatten)]
    target: TargetArgs,
}

impl LivenessArgs {
    fn limits(&self) -> Limits {
        Limits {
            states: self.max_states as usize,
            millis: self.max_seconds.map(|time| time.as_millis().try_into().unwrap_or(u64::MAX)),
            ..Limits::default()
        }
    }
}

impl Context<'_> {
    pub fn liveness(&self, args: &LivenessArgs) -> anyhow::Result<ExitStatus> {
        let (target, limits, control) = (args.target.endless()?, args.limits(), interruptible()?);
        ensure_folder(&args.out)?;
        approvals::remember(self.environment, &target);
        // Building a source does not count towards the time.
        crate::target::rust_program(self.environment, &target, &control)?;
        let (began, bar) = (Instant::now(), ProgressBar::no_length());
        bar.set_style(ProgressStyle::with_template("{elapsed} {human_pos} states")?);
        let found = liveness::check(self.environment, &target, limits, &control, |states| {
            bar.set_position(states as u64)
        });
        bar.finish_and_clear();
        let (Liveness { report, traces }, seconds) = (found?, began.elapsed().as_secs_f64());

        // The report is still worth printing if a trace cannot be written.
        let mut unwritten = Ok(());
        let failures = report.findings.iter().zip(&traces).map(|(finding, trace)| {
            let saved = save_numbered(&args.out, finding.shows.name(), trace);
            Failure { finding, trace, path: saved.map_err(|error| unwritten = Err(error)).ok() }
        });
        let failures: Vec<_> = failures.collect();
        self.style.print(|| text(&report, &failures), || json(&report, &failures, seconds))?;
        unwritten.map(|()| report.verdict().status(args.require_pass))
    }
}

struct Failure<'a> {
    finding: &'a Finding,
    trace: &'a Trace,
    path: Option<PathBuf>,
}

fn text(report: &Report, failures: &[Failure<'_>]) -> String {
    let mut text = format!("{}\n\n", report.headline());
    for Failure { trace, path, .. } in failures {
        text += &synscope_model::words::report::with_short_paths(trace, summary::harm(trace));
        if let Some(path) = path {
            text += &format!("Step through it with: synscope {}\n", phrase::shell_path(path));
        }
        text.push('\n');
    }
    text.extend(report.advice().map(|advice| format!("{advice}\n\n")));
    text.extend(report.lists().map(|(heading, list)| phrase::headed_list(heading, list) + "\n"));
    text
}

fn json(report: &Report, failures: &[Failure<'_>], seconds: f64) -> Value {
    let failure = |Failure { finding, trace, path }: &Failure<'_>| {
        let threads = finding.shows.threads(trace).map(|thread| &trace.names()[thread]);
        json!({
            "outcome": finding.shows.name(),
            "threads": threads.collect::<Vec<_>>(),
            "cause": report::outcome(trace),
            "passed_over": trace.cycle().map(|own| cycle::passed_over(trace, own)).unwrap_or_default(),
            "prefix": finding.prefix.len(),
            "cycle": finding.cycle.len(),
            "events": trace.len(),
            "trace": path.as_ref().map(|path| path.display().to_string()),
        })
    };
    json!({
        "verdict": report.verdict().name(),
        "states": report.states,
        "edges": report.edges,
        "exhausted": report.is_whole,
        "deadlocked": report.deadlocked,
        "livelocked": report.livelocked,
        "starving": report.starving,
        "failures": failures.iter().map(failure).collect::<Value>(),
        "blind_spots": report.blind_spots,
        "assumes": report.assumptions(),
        "seconds": seconds,
        "summary": report.headline(),
    })
}
