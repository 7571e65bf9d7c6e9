//! A search across several processes. The model chooses the runs, and this module shares them out.
//!
//! The sequences of a program form a tree. Each *job* is a thread here that has child processes
//! make the runs. The dispatcher gives each job some subtrees and a *slice* of time or runs. After
//! the slice, the job reports its counts and gives back spare subtrees for jobs that have none.

mod confirm;
mod dispatch;
mod outputs;
mod part;
mod plan;
mod setback;
mod summary;
pub mod why;
mod worker;

pub use outputs::PossibleOutput;
pub use part::Part;
pub use plan::{Hosting, Plan};
use setback::Setback;
pub use summary::{Failure, Summary};
use synscope_model::{
    JoinedPanics, Target,
    search::{
        Budget, Conclusion, Evidence, Stage, Stop, Totals, Unsearchable, Visibility, conduct,
    },
};

use crate::{
    environment::Environment,
    process::{Streams, batch::Runner},
    task::Control,
};

/// Searches, and tells `on_progress` of the totals as they grow. Cancelling keeps what was found.
pub fn explore(
    environment: &Environment,
    target: &Target,
    plan: &Plan,
    control: &Control,
    mut on_progress: impl FnMut(&Totals),
) -> anyhow::Result<Summary> {
    let mut plan = plan.clone();
    plan.settings = plan.settings.fitted_to_strategy();
    let (mut fallback, is_c) = (None, crate::target::is_bridged(target));
    // A mutation can leave a Rust program's plain data unguarded, as any C program's may be.
    plan.settings.tolerates_departures = is_c || environment.mutation.is_some();
    // A Rust program may print before or after `synscope::run`, which only a whole process shows.
    if plan.settings.prints_are_events && matches!(target, Target::Command(_)) && !is_c {
        plan.hosting = Hosting::Processes;
    }
    // A Rust program can read its input only once.
    if !is_c && crate::target::stored_input(target).is_some() {
        plan.hosting = Hosting::Processes;
    }
    if crate::target::should_panic(environment, target, control)? {
        plan.settings.joined_panics = JoinedPanics::allowed_if(true);
    }
    if let Some(has_assertions) = crate::target::has_assertions(environment, target, control)? {
        plan.settings.denies_data_races = !plan.allows_races;
        // Without an assertion, a race seldom does harm that a search can see. To tell a mutant
        // from its program, the race is enough.
        plan.settings.millis_for_harm = match plan.settings.study {
            Some(_) => 0,
            None if has_assertions => 8000,
            None => 1000,
        };
    }
    let has_stand_in = crate::target::rust_program(environment, target, control)?
        .is_some_and(|program| program.remarks.is_some());
    // The search adds the racing sites that it finds.
    let mut learnt = target.clone();
    // One budget holds for the whole search, even if the search has to start again.
    let budget = Budget::new(plan.settings.strategy, plan.max_runs, plan.max_time);
    let mut part = Part::new(plan.settings.shard);
    loop {
        plan.settings.shard = part.shard();
        let target = &learnt;
        // A witness is a run that is repeated in a fresh process, to show that no static or
        // thread-local carries state between runs. The samples have no such state, and each run of
        // a C program has a fresh process anyway.
        plan.settings.gives_witnesses =
            plan.hosting == Hosting::Coroutines && matches!(target, Target::Command(_)) && !is_c;
        tracing::info!(program = ?crate::target::describe(target), jobs = plan.jobs, hosting = ?plan.hosting, "a search begins");
        let mut follow = |totals: &Totals| {
            part.note(totals.deal);
            on_progress(totals)
        };
        let searched = search(environment, target, &plan, budget, control, &mut follow).and_then(
            |(mut totals, stop)| {
                totals.findings.sort_by(|a, b| a.cause.cmp(&b.cause));
                let confirmed =
                    control.with_deadline(budget.deadline, confirm::GRACE, |control| {
                        let runner =
                            Runner { environment, target, streams: || Streams::Nowhere, control };
                        let failures = confirm::confirm(&runner, &plan.settings, &totals.findings)?;
                        let outputs =
                            outputs::with_traces(&runner, &plan.settings, &totals.outputs);
                        outputs.map(|outputs| (failures, outputs))
                    })?;
                Ok((totals, stop, confirmed))
            },
        );
        if let Err(setback) = &searched {
            tracing::info!(%setback, "the search cannot go on as it is");
        }
        match searched {
            Ok(_) if part.shard() != plan.settings.shard => {}
            Ok((totals, stop, ((failures, unconfirmed), outputs))) => {
                tracing::info!(
                    runs = totals.runs,
                    failed = totals.failed(),
                    ?stop,
                    "the search ended"
                );
                anyhow::ensure!(
                    totals.runs > 0 || totals.deal.is_some(),
                    "the search was stopped before it had finished one run. Allow more time, or let \
                     the program's loops make only a few rounds. For Rust threads that loop for \
                     ever, use `synscope liveness`"
                );
                let visibility = match has_stand_in {
                    true => Visibility::Everything,
                    false => crate::target::visibility(target, totals.usage.entry.as_ref()),
                };
                return Ok(Summary {
                    target: target.clone(),
                    conclusion: Conclusion::of(&Evidence {
                        settings: &plan.settings,
                        totals: &totals,
                        stop,
                        visibility,
                        unconfirmed: &unconfirmed,
                    }),
                    totals,
                    failures,
                    outputs,
                    unconfirmed,
                    stop,
                    settings: plan.settings,
                    hosting: plan.hosting,
                    is_c,
                    is_java: crate::target::is_java(target),
                    fallback,
                    part,
                });
            }
            Err(Setback::Unsearchable(Unsearchable::RacingSites(sites))) => {
                let is_new = match &mut learnt {
                    Target::Command(command) => command.learn(sites),
                    Target::Sample { .. } => false,
                };
                anyhow::ensure!(
                    is_new,
                    "the program keeps reporting a data race that the search knows of"
                );
                part.note_change();
            }
            Err(Setback::Unsearchable(
                why @ (Unsearchable::DoesNotRepeat(_) | Unsearchable::NeedsProcesses(_)),
            )) if plan.hosting == Hosting::Coroutines => {
                (plan.hosting, fallback) = (Hosting::Processes, Some(why.to_string()));
            }
            Err(Setback::Unsearchable(why @ Unsearchable::DoesNotRepeat(_))) => anyhow::bail!(
                "{why}. That is with a fresh process for each run, so look for the clock, random numbers, \
                 a hash map's order, or files that an earlier run has left"
            ),
            Err(Setback::Unsearchable(lesson)) => {
                plan.settings.learn(lesson)?;
                part.note_change();
            }
            Err(other) => return Err(other.into()),
        }
    }
}

/// Makes every stage of one search.
fn search(
    environment: &Environment,
    target: &Target,
    plan: &Plan,
    budget: Budget,
    control: &Control,
    on_progress: &mut impl FnMut(&Totals),
) -> Result<(Totals, Stop), Setback> {
    conduct(&plan.settings, budget, |settings, budget, earlier| {
        let mut report = |totals: &Totals| match settings.stage {
            Stage::Finishing { .. } => {}
            Stage::Main if earlier.runs == 0 => on_progress(totals),
            Stage::Main | Stage::Sampling => {
                let mut both = earlier.clone();
                both.add_random_runs(totals.clone());
                on_progress(&both);
            }
        };
        let stage = Plan { settings: settings.clone(), ..*plan };
        dispatch::search(environment, target, &stage, budget, control, &mut report)
    })
}
