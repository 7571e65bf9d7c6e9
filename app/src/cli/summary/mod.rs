//! A run's outcome, for the terminal.

mod json;
mod state;

use synscope_model::{
    Hazard, Hazards, Outcome, Trace,
    words::{hazard, phrase, report},
};

pub use self::{
    json::{hazards, json},
    state::state,
};

/// The run's outcome, and its remarks.
pub fn ending(trace: &Trace) -> String {
    trace.remarks().iter().fold(outcome(trace), |text, remark| format!("{text}{}\n", remark.text))
}

/// How the run ended, who was blocked then, and what else is wrong with it.
pub fn outcome(trace: &Trace) -> String {
    harm(trace) + &warnings(trace, |_| true)
}

/// How the run ended, and who was blocked then.
pub fn harm(trace: &Trace) -> String {
    let (catalog, state) = (trace.catalog(), trace.last_state());
    let mut text = report::outcome(trace) + "\n";
    if let Some(cycle) = trace.cycle() {
        let lines = synscope_model::words::cycle::passed_over(trace, cycle);
        return lines.iter().fold(text, |text, line| format!("{text}  {line}\n"));
    }
    if !matches!(trace.outcome(), Outcome::Deadlock | Outcome::Livelock)
        && trace.outcome().is_failure()
        && state.is_deadlocked()
    {
        text += &format!("Then came this. {}\n", report::deadlock(catalog, state));
    }
    if trace.outcome().is_failure() {
        for line in report::blocked_threads(catalog, state) {
            text += &format!("  {line}\n");
        }
    }
    text
}

/// Those of the run's data races and warnings that are wanted.
pub fn warnings(trace: &Trace, mut is_wanted: impl FnMut(&Hazard) -> bool) -> String {
    const MOST_HAZARDS: usize = 10;
    let (hazards, mut text) = (Hazards::of(trace), String::new());
    let mut hazards = hazards.worth_telling(trace).filter(|found| is_wanted(found));
    for found in hazards.by_ref().take(MOST_HAZARDS) {
        text += &format!("{}\n", hazard::report(trace, found));
    }
    if let more @ 1.. = hazards.count() {
        text += &format!("With --json, {} are listed.\n", phrase::count(more, "further warning"));
    }
    text
}
