//! A check of liveness. The program builds its own reachability graph, on coroutines. Each finding
//! is then run again in a fresh process, on real threads, to get a trace that is known to replay.

use std::sync::Arc;

use anyhow::{bail, ensure};
use synscope_model::{
    Cycle, Harm, Outcome, Target, Trace,
    liveness::{Finding, Limits, Report, Shown},
    search::{Script, Settings, Step},
};

use crate::{
    environment::Environment,
    laps,
    process::{
        Streams,
        batch::{Mapping, Runner},
    },
    target,
    task::Control,
};

/// How often a finding's trace goes round its cycle.
pub const LAPS: usize = 3;

pub struct Liveness {
    pub report: Report,
    /// One for each of the report's findings.
    pub traces: Vec<Arc<Trace>>,
}

/// `on_progress` is told the number of states so far. Cancelling gives an undecided report.
pub fn check(
    environment: &Environment,
    target: &Target,
    limits: Limits,
    control: &Control,
    mut on_progress: impl FnMut(usize),
) -> anyhow::Result<Liveness> {
    if let Some(why) = why_not(target) {
        bail!(why);
    }
    let runner = Runner { environment, target, streams: || Streams::Nowhere, control };
    let child = runner.start_search(Settings { stops_at_failure: false, ..Settings::default() })?;
    let mut states = 0;
    let mapping = runner.map(&child, limits, |so_far| {
        states = so_far;
        on_progress(so_far);
    })?;
    let report = match mapping {
        Mapping::Done(report) => *report?,
        Mapping::Died(_) if control.is_cancelled() => return Ok(cancelled(states)),
        Mapping::Died(death) => bail!(
            "the program {death} while its graph was being built. It must not end the process \
             itself, and it needs a `synscope` crate that has `forever`"
        ),
    };
    let traces = report.findings.iter().map(|finding| confirm(&runner, finding).map(Arc::new));
    match traces.collect() {
        Err(_) if control.is_cancelled() => Ok(cancelled(report.states)),
        traces => Ok(Liveness { traces: traces?, report }),
    }
}

/// Why a program can have no reachability graph, if that is known without running it.
pub fn why_not(target: &Target) -> Option<&'static str> {
    target::is_bridged(target).then_some(
        "only a Rust program has a reachability graph, as its threads must loop in \
         `synscope::forever`. For C, C++ and Java, `synscope explore` finds deadlocks and livelocks",
    )
}

/// Makes a run that takes these steps and then stops.
pub fn run_steps(runner: &Runner<'_>, steps: Vec<Step>) -> anyhow::Result<Trace> {
    let length = steps.len();
    let trace = runner.script(Script::exactly(steps, length))?;
    if let Outcome::Diverged(divergence) = trace.outcome() {
        bail!(
            "on real threads the program left its reachability graph at event {}: {}. Look for a \
             static or a thread-local that it writes",
            divergence.event,
            divergence.actual
        );
    }
    ensure!(
        trace.len() == length,
        "on real threads the program ended after {} of {length} events",
        trace.len()
    );
    Ok(trace)
}

fn confirm(runner: &Runner<'_>, finding: &Finding) -> anyhow::Result<Trace> {
    let Finding { shows, prefix, cycle } = finding;
    let mut trace = run_steps(runner, [&prefix[..], &cycle.repeat(LAPS)].concat())?;
    let is_confirmed = match shows {
        Shown::Failure(_) => trace.outcome().is_failure(),
        Shown::Harm(Harm::Deadlock, _) if cycle.is_empty() => *trace.outcome() == Outcome::Deadlock,
        Shown::Harm(harm, threads) => {
            let (start, length) = (prefix.len(), cycle.len());
            trace.header.cycle =
                Some(Cycle { start, length, harm: *harm, threads: threads.clone() });
            // With no step left, a thread that busy-waits has asked for a `spin`. On the cycle it
            // asks for its next read.
            trace = laps::extended(&trace, trace.len()).unwrap_or(trace);
            trace.cycle().is_some()
        }
    };
    ensure!(is_confirmed, "a {} did not happen again on real threads", shows.name());
    Ok(trace)
}

fn cancelled(states: usize) -> Liveness {
    let spot = "The check was stopped, and its graph is lost. With `--max-seconds` it stops by \
                itself, and reports what it has found by then.";
    let report = Report { states, blind_spots: vec![spot.to_owned()], ..Report::default() };
    Liveness { report, traces: Vec::new() }
}
