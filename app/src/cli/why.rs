//! `synscope why`.

use std::path::Path;

use serde_json::{Value, json};
use synscope_model::{
    ExitStatus, Trace,
    words::{phrase, report},
};

use super::{
    args::ReplayTargetArgs,
    context::{Context, interruptible},
    files::load,
    output::merged,
    summary,
};
use crate::{
    explore::why::{
        Bound, DecidingRace, Effort, Explanation, explain, has_failed, no_longer_fails,
    },
    process::{Streams, batch::Runner},
};

impl Context<'_> {
    pub fn why(&self, file: &Path, target: &ReplayTargetArgs) -> anyhow::Result<ExitStatus> {
        let failed = load(file)?;
        if !has_failed(&failed) {
            let text = "This run did not end in a failure, so no race decides one.";
            return self.nothing_to_explain(&failed, text).map(|()| ExitStatus::Fine);
        }
        let (target, control) = (self.target_of(&failed, target)?, interruptible()?);
        let runner = Runner { streams: || Streams::Nowhere, ..self.runner(&target, &control) };
        if let Some(replayed) = no_longer_fails(&runner, &failed)? {
            anyhow::ensure!(!control.is_cancelled(), "stopped before the trace had been replayed");
            let text = "The program does not repeat the trace's failure, so no race was tried.";
            return self.nothing_to_explain(&replayed, text).map(|()| ExitStatus::Diverged);
        }
        let found = explain(&runner, &failed, Effort::THOROUGH)?;
        let fields = json!({ "outcome": failed.outcome().name(), "summary": found.sentence() });
        self.style.print(|| text(file, &failed, &found), || merged(json(&found), fields))?;
        Ok(ExitStatus::Fine)
    }

    fn nothing_to_explain(&self, trace: &Trace, text: &str) -> anyhow::Result<()> {
        let fields = json!({ "outcome": trace.outcome().name(), "summary": text });
        self.style.print(
            || format!("{text}\n{}", summary::outcome(trace)),
            || merged(json(&Explanation::default()), fields),
        )
    }
}

fn text(file: &Path, failed: &Trace, found: &Explanation) -> String {
    const MOST_TOLD: usize = 5;
    let harm = match failed.header.expected_output {
        Some(_) => "The run did not print the expected output.".to_owned(),
        None => report::with_short_paths(failed, report::outcome(failed)),
    };
    let mut text = format!("{}\n\n{}\n", harm, found.sentence());
    let Some((nearest, others)) = found.races.split_first() else { return text };
    let place = |trace: &Trace, event: synscope_model::EventId| {
        let event = trace[event];
        format!(
            "  {} is at {}\n",
            &trace.names()[event.thread],
            trace.catalog()[event.place].short()
        )
    };
    let places = [place(failed, nearest.event), place(&nearest.other, nearest.instead)];
    text += &if places[0] == places[1] { places[0].clone() } else { places.concat() };
    if !others.is_empty() {
        text += "\nEach of these races decides it too:\n";
    }
    for race in others.iter().take(MOST_TOLD) {
        text += &format!("  {}\n", race.sentence);
    }
    if let more @ 1.. = others.len().saturating_sub(MOST_TOLD) {
        text += &format!("  With --json, {} more are listed.\n", phrase::number(more));
    }
    text = found.caveats().fold(text + "\n", |text, caveat| format!("{text}{caveat}\n"));
    format!("{text}See both runs with: synscope {}", phrase::shell_path(file))
}

/// The fields that `why` and `explore` share.
pub(super) fn json(found: &Explanation) -> Value {
    let race = |race: &DecidingRace| {
        json!({
            "event": race.event.number(),
            "thread": race.thread,
            "outcome": race.other.outcome().name(),
            "sentence": race.sentence,
        })
    };
    let bound = found.bound.map(|bound| match bound {
        Bound::Size => "size",
        Bound::Races => "races",
        Bound::Runs => "runs",
        Bound::Time => "time",
        Bound::Cancelled => "cancelled",
    });
    json!({
        "races": found.races.iter().map(race).collect::<Value>(),
        "tried": found.runs,
        "bounded_by": bound,
    })
}
