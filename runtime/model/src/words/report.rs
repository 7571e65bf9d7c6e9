//! How a run ended.

use std::collections::BTreeMap;

use super::phrase;
use crate::{Catalog, End, Event, Outcome, Place, State, ThreadId, Trace, Way};

/// One line for each blocked thread, and one for the cycle that they form.
pub fn blocked_threads(catalog: &Catalog, state: &State) -> Vec<String> {
    let names = catalog.names();
    let waits = names.threads().iter().filter_map(|&thread| state.wait(thread));
    let mut lines: Vec<_> = waits
        .map(|wait| {
            let (who, place) = (&names[wait.thread], &catalog[wait.request.place]);
            format!("{who} {}, at {place}", phrase::waits(catalog, &wait))
        })
        .collect();
    if let Some(cycle) = state.wait_cycle() {
        let round: Vec<_> = cycle.iter().chain(cycle.first()).map(|&t| &names[t]).collect();
        lines.push(format!("Wait-for cycle: {}", round.join(" → ")));
    }
    lines
}

/// One sentence on a state that is deadlocked or livelocked.
pub fn deadlock(catalog: &Catalog, state: &State) -> String {
    if state.is_livelocked() {
        let spinners: Vec<_> = state
            .waits()
            .filter(|wait| wait.obstacle == crate::Obstacle::NoChange)
            .map(|wait| wait.thread)
            .collect();
        let spin = if spinners.len() == 1 { "spins" } else { "spin" };
        return format!(
            "Livelock: {} {spin}, and no thread is left to write.",
            phrase::threads(catalog, &spinners)
        );
    }
    match state.wait_cycle().as_deref() {
        Some(&[only]) => {
            format!("Deadlock: {} waits for what it holds itself.", &catalog.names()[only])
        }
        Some(cycle) => format!("Deadlock: {} threads wait for each other in a cycle.", cycle.len()),
        None if let Some(sentence) = holds_while_waiting(catalog, state) => sentence,
        None if state.threads().len() > 0
            && state.life(ThreadId::MAIN) == crate::Life::Returned =>
        {
            "Deadlock: main has ended, and every thread that the run still waits for is blocked."
                .to_owned()
        }
        None => "Deadlock: every thread that has not ended is blocked.".to_owned(),
    }
}

/// The sentence for a thread that waits for a permit while it keeps another thread out.
fn holds_while_waiting(catalog: &Catalog, state: &State) -> Option<String> {
    state.waits().find_map(|kept_out| {
        let needed = &catalog.names()[kept_out.request.op.object()?];
        let holder = kept_out.holders.iter().filter_map(|&holder| state.wait(holder)).find(|wait| {
            wait.obstacle == crate::Obstacle::NoPermit && wait.holders.is_empty()
        })?;
        let [who, other] = [holder.thread, kept_out.thread].map(|thread| &catalog.names()[thread]);
        let semaphore = phrase::blocked_on(catalog, &holder);
        Some(format!(
            "Deadlock: {who} waits for a permit of {semaphore} while it holds {needed}, which {other} needs."
        ))
    })
}

/// One sentence on how a thread ended.
pub fn thread_end(trace: &Trace, thread: ThreadId) -> Option<String> {
    let who = &trace.names()[thread];
    Some(match trace.thread(thread).end.as_ref()? {
        End::Returned => format!("{who} has ended."),
        End::Panicked { message, at, .. } => {
            let at = at.as_ref().map_or(String::new(), |at| format!(" at {at}"));
            format!("{who} panicked{at}: {}.", message.trim_end_matches(['.', '\n']))
        }
        End::Died(crate::Death::Exit(0)) if trace.last_state().has_quit() => {
            "The run completed.".to_owned()
        }
        End::Crashed { at, .. }
            if let Some(late) = trace.last_state().late_use()
                && trace.catalog()[late.event.place] == *at =>
        {
            let (object, before) =
                (&trace.names()[late.object], &trace.catalog()[late.destroyed_at]);
            format!("{who} used {object} at {at}, after {object} was destroyed at {before}.")
        }
        End::Crashed { at, freed: Some(freed), .. } => {
            let (fault, act) = if freed.is_freed_again {
                ("Double free", "freed")
            } else {
                ("Use after free", "used")
            };
            format!(
                "{fault}: {who} {act} {} at {at}. It had been freed at {}.",
                freed.what, freed.at
            )
        }
        // A failed assertion of C aborts. An exit with a message is an exception that nothing caught.
        End::Crashed { death: crate::Death::Exit(_), at, message: Some(message), .. } => {
            format!("An exception was not caught in {who}, at {at}: {message}.")
        }
        End::Crashed { at, message: Some(message), .. } => {
            format!("An assertion failed in {who}, at {at}: {message}.")
        }
        End::Crashed { death, at, .. } => format!("The program {death} in {who}, at {at}."),
        End::Died(death) => {
            let last = trace.thread(thread).events.last().map(|&event| trace[event].place);
            let place = &trace.catalog()[last.unwrap_or(trace.catalog()[thread].origin.place)];
            format!("The program {death} in {who}, last seen at {place}.")
        }
    })
}

/// One sentence on a trace's outcome.
pub fn outcome(trace: &Trace) -> String {
    let of_thread = |thread: Option<ThreadId>| thread_end(trace, thread?);
    let of_culprit = || of_thread(trace.culprit().map(|culprit| culprit.0));
    match trace.outcome() {
        _ if let Some(cycle) = trace.cycle() => super::cycle::summary(trace, cycle),
        Outcome::Completed => of_culprit().unwrap_or_else(|| "The run completed.".to_owned()),
        Outcome::Deadlock | Outcome::Livelock => deadlock(trace.catalog(), trace.last_state()),
        Outcome::Panic => of_thread(trace.first_panic()).unwrap_or_default(),
        Outcome::Crash(death) => of_culprit().unwrap_or_else(|| format!("The program {death}.")),
        Outcome::Limit => "The run was stopped at the limit on events.".to_owned(),
        Outcome::Uncovered(call) => format!(
            "The program called {call}, which Synscope does not cover, so the run stops there."
        ),
        Outcome::Diverged(divergence) => divergence.to_string(),
        Outcome::Incomplete => "The trace is incomplete: it stops before the run's end.".to_owned(),
    }
}

/// For a failed run in which a timed wait ran out: where that was. Few people expect a wait of five
/// seconds to time out, so they would look for the fault elsewhere.
pub fn time_out(trace: &Trace) -> Option<String> {
    let timed_out = |event: &&Event| event.way == Way::GaveUp && event.op.can_time_out();
    let last = trace.events().iter().rfind(timed_out).filter(|_| trace.outcome().is_failure())?;
    let (who, place) = (&trace.names()[last.thread], trace.catalog()[last.place].short());
    let cause = match last.op.guards_against_hang() {
        true => "The tasks were blocked, or slept for longer.",
        false => "A search lets a timed wait run out, however long it is.",
    };
    Some(format!("In this run {who} timed out at {place}. {cause}"))
}

/// The text with each absolute path of the trace cut to the file's name, where that name is unique.
pub fn with_short_paths(trace: &Trace, text: String) -> String {
    let ends = trace.catalog().threads().filter_map(|thread| trace.panic_place(thread));
    let places = trace.catalog().places().iter().chain(ends);
    let files: BTreeMap<_, _> = places.map(|place| (&*place.file, place.file_name())).collect();
    let is_unique = |name: &str| files.values().filter(|&&other| other == name).count() == 1;
    let long = files.iter().filter(|(file, name)| Place::is_absolute(file) && is_unique(name));
    long.fold(text, |text, (file, name)| {
        text.replace(&format!("at {file}:"), &format!("at {name}:"))
    })
}
