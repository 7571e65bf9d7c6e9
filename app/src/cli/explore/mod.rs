//! `synscope explore`.

mod report;
mod suite;

use std::{
    fs::File,
    io::{IsTerminal, Read},
    ops::RangeInclusive,
    path::Path,
    time::{Duration, Instant},
};

use anyhow::Context as _;
use indicatif::{ProgressBar, ProgressStyle};
use report::Report;
use synscope_model::{
    ExitStatus, Target, Trace,
    search::{FailureKind, Outputs, Reduction, Settings, Strategy, Totals, Verdict},
};

use super::{
    args::{ExploreArgs, StrategyName},
    context::{Context, interruptible},
    files::{ensure_folder, save_numbered},
};
use crate::{
    explore::{
        Failure, Hosting, Plan, Summary, explore,
        why::{self, Effort, Explanation},
    },
    process::{Streams, batch::Runner},
    store::approvals,
    task::Control,
};

/// How long to look for the races that decide the failures: at least, and at most.
const WHY_TIME: RangeInclusive<Duration> = Duration::from_secs(1)..=Duration::from_secs(3);
/// How long that may go on after a cancel, or after the end of the time budget.
const WHY_GRACE: Duration = Duration::from_millis(300);

impl ExploreArgs {
    fn plan(&self) -> anyhow::Result<Plan> {
        let seed = self.seed.unwrap_or_else(|| fastrand::u32(..).into());
        let strategy = match self.strategy {
            StrategyName::Exhaustive => Strategy::Exhaustive,
            StrategyName::Random => Strategy::Random { seed },
            StrategyName::Pct => Strategy::Pct { seed, depth: self.depth },
        };
        anyhow::ensure!(
            self.shard.is_none() || strategy == Strategy::Exhaustive,
            "--shard splits an exhaustive search. To spread a random one, give each machine its own --seed"
        );
        let settings = Settings {
            strategy,
            stops_at_failure: !self.all && !self.outputs,
            prints_are_events: self.outputs || self.expect_output.is_some(),
            expected_output: self.expect_output.as_deref().map(read_expected_output).transpose()?,
            symmetry: self.symmetry,
            reduction: self.reduce.then(Reduction::default),
            shard: self.shard,
            max_time_outs: self.max_time_outs,
            spurious_wake_ups: self.spurious,
            joined_panics: synscope_model::JoinedPanics::allowed_if(self.allow_joined_panics),
            denies_data_races: self.deny_races,
            stack_bytes: self.stack_kib as usize * 1024,
            ..Settings::with_max_steps(self.max_steps.map(|steps| steps as usize))
        };
        Ok(Plan {
            settings,
            allows_races: self.allow_races,
            hosting: if self.processes { Hosting::Processes } else { Hosting::Coroutines },
            jobs: self.jobs.map_or_else(Plan::all_cores, usize::from),
            max_runs: self.max_runs,
            max_time: self.max_seconds,
        })
    }
}

impl Context<'_> {
    pub fn explore(&self, args: &ExploreArgs) -> anyhow::Result<ExitStatus> {
        let (target, plan, control) = (args.target.required()?, args.plan()?, interruptible()?);
        ensure_folder(&args.out)?;
        if let Some(suite) = self.suite_of(&target, args, &control)? {
            return self.explore_suite(&suite, args, plan, &control);
        }
        let print = |report: &Report<'_>| self.style.print(|| report.text(), || report.json());
        self.search(target, args, plan, &control, print)
    }

    /// Searches one program, writes its traces, and gives its report to `show`.
    fn search(
        &self,
        target: Target,
        args: &ExploreArgs,
        mut plan: Plan,
        control: &Control,
        show: impl FnOnce(&Report<'_>) -> anyhow::Result<()>,
    ) -> anyhow::Result<ExitStatus> {
        // Building a source does not count against the time.
        crate::target::c_program(self.environment, &target, control)?;
        // The first run of a program that reads input counts against the time too, unless a person types.
        let began = Instant::now();
        let time = plan.max_time.filter(|_| !std::io::stdin().is_terminal());
        let deadline = time.and_then(|time| began.checked_add(time));
        let target = control
            .with_deadline(deadline, Duration::ZERO, |control| self.with_input(target, control))?;
        plan.max_time = time.map(|time| time.saturating_sub(began.elapsed())).or(plan.max_time);
        approvals::remember(self.environment, &target);
        let (began, bar) = (Instant::now(), progress_bar(&plan)?);
        let found = explore(self.environment, &target, &plan, control, |totals| {
            show_progress(&bar, totals)
        });
        bar.finish_and_clear();
        let (found, seconds) = (found?, began.elapsed().as_secs_f64());

        let mut unwritten = Ok(());
        let mut write = |stem, trace: &Trace| {
            save_numbered(&args.out, stem, trace).map_err(|error| unwritten = Err(error)).ok()
        };
        let paths: Vec<_> = (found.failures.iter())
            .map(|failure| write(failure.cause.kind.name(), &failure.trace))
            .collect();
        let output_paths = args.outputs.then(|| {
            found.outputs.iter().map(|output| write("output", output.trace.as_ref()?)).collect()
        });
        let deadline = plan.max_time.and_then(|time| began.checked_add(time));
        let (last_lines, whys) = control.with_deadline(deadline, WHY_GRACE, |control| {
            let lines = found.failures.iter().map(|failure| self.last_lines(failure, control));
            (lines.collect(), self.explain_briefly(&found, began.elapsed(), control))
        });
        let report = Report { found: &found, paths, whys, last_lines, output_paths, seconds };
        show(&report)?;
        unwritten?;
        Ok(match found.conclusion.verdict {
            Verdict::Undecided if found.totals.gaps.uncovered => ExitStatus::Error,
            verdict => verdict.status(args.require_pass),
        })
    }

    /// The end of what a failed run prints, if its trace has no message that says what went wrong.
    fn last_lines(&self, failure: &Failure, control: &Control) -> Vec<String> {
        const MOST_LINES: usize = 3;
        let is_wanted = failure.cause.kind == FailureKind::Crash
            && failure.trace.has_crashed_silently()
            && !control.is_cancelled();
        let Some(target) = failure.trace.header.target.as_ref().filter(|_| is_wanted) else {
            return Vec::new();
        };
        let printed = (self.runner(target, control).end_of_output(&failure.trace))
            .inspect_err(|error| tracing::warn!(%error, "cannot replay a failure for its output"))
            .unwrap_or_default();
        let lines: Vec<_> = printed.lines().filter(|line| !line.trim().is_empty()).collect();
        lines[lines.len().saturating_sub(MOST_LINES)..].iter().map(|&line| line.into()).collect()
    }

    /// Looks for one deciding race of each failure, in a fraction of the time that the search took.
    fn explain_briefly(
        &self,
        found: &Summary,
        searched: Duration,
        control: &Control,
    ) -> Vec<Option<Explanation>> {
        // Each of these runs of a Java program starts a JVM.
        let wish = if found.is_java { *WHY_TIME.end() } else { searched / 3 };
        let end = Instant::now() + wish.clamp(*WHY_TIME.start(), *WHY_TIME.end());
        let explain = |(index, failure): (usize, &Failure)| {
            let time = end.saturating_duration_since(Instant::now());
            let has_time = (index == 0 || !time.is_zero()) && !control.is_cancelled();
            if !has_time
                || failure.cause.kind == FailureKind::DataRace
                || !why::has_failed(&failure.trace)
            {
                return None;
            }
            // The trace's own target has the racing sites that the search has found.
            let target = failure.trace.header.target.as_ref()?;
            let runner = Runner { streams: || Streams::Nowhere, ..self.runner(target, control) };
            why::explain(&runner, &failure.trace, Effort::brief(time))
                .inspect_err(|error| tracing::warn!(%error, "cannot explain a failure"))
                .ok()
        };
        found.failures.iter().enumerate().map(explain).collect()
    }
}

fn progress_bar(plan: &Plan) -> anyhow::Result<ProgressBar> {
    let (bar, template) = match plan.max_runs {
        Some(runs) => (ProgressBar::new(runs), "{elapsed} {bar:24} {human_pos} runs, {wide_msg}"),
        None => (ProgressBar::no_length(), "{spinner} {elapsed} {human_pos} runs, {wide_msg}"),
    };
    bar.set_style(ProgressStyle::with_template(template)?);
    bar.set_message("Ctrl-C stops and keeps what was found");
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(150));
    }
    Ok(bar)
}

fn show_progress(bar: &ProgressBar, totals: &Totals) {
    bar.set_position(totals.runs + totals.sampled_runs);
    let left = totals.work_left(bar.elapsed());
    let left = left.map_or(String::new(), |left| format!(". Left: {left}"));
    bar.set_message(format!("{} failed{left}. Ctrl-C stops", totals.failed()));
}

fn read_expected_output(path: &Path) -> anyhow::Result<String> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(Outputs::LONGEST as u64).read_to_end(&mut bytes))
        .with_context(|| format!("cannot read the expected output {}", path.display()))?;
    anyhow::ensure!(
        bytes.len() < Outputs::LONGEST,
        "the expected output {} is too long: it must be under {} MiB",
        path.display(),
        Outputs::LONGEST >> 20
    );
    Ok(synscope_model::text::of_file(&bytes))
}
