//! What `synscope explore` prints.

use std::{collections::BTreeSet, path::PathBuf, time::Duration};

use serde_json::{Value, json};
use synscope_model::{
    Hazard, HazardKind, Trace,
    search::{FailureKind, OutputDifference, Stop, Strategy, Verdict, WorkLeft},
    words::{phrase, report},
};

use crate::{
    cli::{output::merged, summary, why},
    explore::{Failure, Hosting, Summary, why::Explanation},
};

/// The text shows this many outputs, and this many lines of each. The JSON has them all.
const MOST_OUTPUTS: usize = 100;
const MOST_LINES: usize = 40;

pub(super) struct Report<'a> {
    pub found: &'a Summary,
    /// For each failure, where its trace was written.
    pub paths: Vec<Option<PathBuf>>,
    /// For each failure, why it happened.
    pub whys: Vec<Option<Explanation>>,
    /// For each failure, the last lines that the program printed, if nothing else says what is wrong.
    pub last_lines: Vec<Vec<String>>,
    /// For each output, where its trace was written. `None` if the outputs were not asked for.
    pub output_paths: Option<Vec<Option<PathBuf>>>,
    pub seconds: f64,
}

/// The hazards that the report has told, each by its kind and its source lines.
#[derive(Default)]
struct Told(BTreeSet<(HazardKind, BTreeSet<String>)>);

impl Told {
    /// The run's data races, or its other hazards, without those that have been told.
    fn tell(&mut self, trace: &Trace, data_races: bool) -> String {
        summary::warnings(trace, |hazard: &Hazard| {
            let places =
                hazard.events.iter().map(|&id| trace.catalog()[trace[id].place].to_string());
            (hazard.kind == HazardKind::DataRace) == data_races
                && self.0.insert((hazard.kind, places.collect()))
        })
    }

    fn has_data_race(&self) -> bool {
        self.0.iter().any(|told| told.0 == HazardKind::DataRace)
    }
}

impl Report<'_> {
    pub fn text(&self) -> String {
        let found = self.found;
        let has_failed = found.conclusion.verdict == Verdict::Failed;
        let hint =
            if has_failed && found.stop == Stop::Failure { " With --all it goes on." } else { "" };
        let mut text = format!("{}{hint}\n\n", found.conclusion);
        if let Some(why) = &found.fallback {
            text += &format!("Each run had a process of its own, because on coroutines {why}.\n\n");
        }
        if let Some(shard) = found.part.asked_for.filter(|_| found.part.is_widened) {
            text += &format!(
                "This was to be {shard}. But it learnt something about the program that the other parts may not know, so it searched all parts.\n\n"
            );
        }
        let mut told = Told::default();
        for (index, failure) in found.failures.iter().enumerate() {
            text += &self.failure(index, failure, &mut told);
        }
        if let more @ 1.. = found.totals.findings.len() - found.failures.len() {
            text += &format!("{} got no trace.\n\n", phrase::count(more, "further cause"));
        }
        if let Some(paths) = &self.output_paths {
            text += &self.outputs(paths);
        }
        // Once a data race has stopped the search, it does not matter what else could be hidden.
        let is_settled = told.has_data_race() && found.stop == Stop::Failure;
        for remark in
            found.remarks().filter(|&remark| !(is_settled && found.totals.unseen.contains(remark)))
        {
            text += &format!("{remark}\n");
        }
        let sampled = match found.totals.sampled_runs {
            0 => String::new(),
            runs => format!(" and {}", phrase::count(runs as usize, "random run")),
        };
        let seed = seed_of(found).map_or(String::new(), |seed| format!(", with seed {seed}"));
        let runs = phrase::count(found.totals.runs as usize, "run");
        let left = self.work_left().map_or(String::new(), |left| format!(" Left to do: {left}."));
        format!("{text}{runs}{sampled} in {:.2} s{seed}.{left}", self.seconds)
    }

    fn work_left(&self) -> Option<WorkLeft> {
        let was_cut_off = matches!(self.found.stop, Stop::Runs | Stop::Time | Stop::Cancelled);
        self.found.totals.work_left(Duration::from_secs_f64(self.seconds)).filter(|_| was_cut_off)
    }

    /// The racing lines, the harm, the race that decides it, and the trace to open. A data race
    /// that was told with its harm gets no paragraph of its own.
    fn failure(&self, index: usize, failure: &Failure, told: &mut Told) -> String {
        let Failure { cause, count, trace, printed } = failure;
        let races = told.tell(trace, true);
        let harm = match &trace.header.expected_output {
            _ if cause.kind == FailureKind::DataRace && races.is_empty() => return String::new(),
            Some(expected)
                if let Some(difference) = OutputDifference::between(expected, printed) =>
            {
                format!("{difference}\n")
            }
            // The harm has a paragraph of its own.
            _ if cause.kind == FailureKind::DataRace && trace.outcome().is_failure() => {
                String::new()
            }
            _ => summary::harm(trace),
        };
        let (harm, warnings) = (report::with_short_paths(trace, harm), told.tell(trace, false));
        let sequences = phrase::count(*count as usize, "sequence");
        let mut text = format!("{sequences}: {cause}\n{races}{harm}");
        if !self.last_lines[index].is_empty() {
            text += "Its output ended with:\n";
        }
        for line in &self.last_lines[index] {
            text += &format!("  | {}\n", line.replace('\t', "    "));
        }
        text.extend(report::time_out(trace).map(|sentence| sentence + "\n"));
        text += &warnings;
        let path = self.paths[index].as_deref().map(phrase::shell_path);
        match (&self.whys[index], &path) {
            (Some(why), Some(path)) if why.races.is_empty() && why.bound.is_some() => {
                text += &format!("Why: {} Try more with: synscope why {path}\n", why.sentence());
            }
            (Some(why), _) => text += &format!("Why: {}\n", why.sentence()),
            (None, _) => {}
        }
        text + &path
            .map_or(String::new(), |path| format!("Step through it with: synscope {path}\n"))
            + "\n"
    }

    fn outputs(&self, paths: &[Option<PathBuf>]) -> String {
        let mut text = self.found.outputs_headline() + "\n\n";
        for (number, (output, path)) in (1..=MOST_OUTPUTS).zip(self.found.outputs.iter().zip(paths))
        {
            let sequences = phrase::count(output.sequences as usize, "sequence");
            let path = path
                .as_deref()
                .map_or(String::new(), |path| format!(" synscope {}", phrase::shell_path(path)));
            text += &format!("Output {number}, in {sequences}:{path}\n");
            for line in output.text.lines().take(MOST_LINES) {
                text += &format!("  | {}\n", line.replace('\t', "    "));
            }
            text += &match output.text.lines().count() {
                0 => "  (nothing)\n\n".to_owned(),
                1..=MOST_LINES => "\n".to_owned(),
                lines => format!("  (and {})\n\n", phrase::count(lines - MOST_LINES, "more line")),
            };
        }
        if let more @ 1.. = self.found.outputs.len().saturating_sub(MOST_OUTPUTS) {
            text += &format!("With --json, {} more are listed.\n", phrase::number(more));
        }
        self.found.output_caveats().iter().fold(text, |text, caveat| format!("{text}{caveat}\n"))
    }

    pub fn json(&self) -> Value {
        let found = self.found;
        let name = |path: &Option<PathBuf>| path.as_ref().map(|path| path.display().to_string());
        let failures = found.failures.iter().enumerate().map(|(index, failure)| {
            let object = json!({
                "outcome": failure.cause.kind.name(),
                "cause": failure.cause.to_string(),
                "sequences": failure.count,
                "events": failure.trace.len(),
                "trace": name(&self.paths[index]),
                "why": self.whys[index].as_ref().map(Explanation::sentence),
                "output": found.settings.prints_are_events.then_some(&failure.printed),
            });
            merged(object, self.whys[index].as_ref().map_or(Value::Null, why::json))
        });
        let object = json!({
            "verdict": found.conclusion.verdict.name(),
            "blind_spots": found.conclusion.blind_spots.iter().map(ToString::to_string).collect::<Value>(),
            "assumes": found.conclusion.assumes.iter().map(ToString::to_string).collect::<Value>(),
            "sequences": found.totals.sequences(),
            "runs": found.totals.runs,
            "sampled_runs": found.totals.sampled_runs,
            "unconfirmed": found.unconfirmed.iter().map(ToString::to_string).collect::<Value>(),
            "rechecks": found.totals.rechecks,
            "exhausted": found.conclusion.is_exhausted,
            "deadlocks": found.totals.failures(FailureKind::Deadlock),
            "panics": found.totals.failures(FailureKind::Panic),
            "crashes": found.totals.failures(FailureKind::Crash),
            "limits": found.totals.failures(FailureKind::Limit),
            "livelocks": found.totals.failures(FailureKind::Livelock),
            "data_races": found.totals.failures(FailureKind::DataRace),
            "wrong_outputs": found.totals.failures(FailureKind::WrongOutput),
            "failures": failures.collect::<Value>(),
            "host": match found.hosting {
                Hosting::Processes => "processes",
                Hosting::Coroutines if found.is_java => "jvm",
                Hosting::Coroutines if found.is_c => "forks",
                Hosting::Coroutines => "coroutines",
            },
            "remarks": found.totals.remarks,
            "seed": seed_of(found),
            "seconds": self.seconds,
            "runs_left": self.work_left().map(|left| left.runs.round()),
            "shard": found.part.asked_for.map(|shard| json!({
                "number": shard.number(),
                "count": shard.count(),
                "deal": found.part.deal.map(|deal| deal.to_string()),
                "widened": found.part.is_widened,
                "clear": found.conclusion.is_clear(),
            })),
            "summary": found.conclusion.paragraph(),
        });
        let Some(paths) = &self.output_paths else { return object };
        let outputs = found.outputs.iter().zip(paths).map(|(output, path)| {
            json!({ "text": output.text, "sequences": output.sequences, "trace": name(path) })
        });
        let is_truncated = found.totals.outputs.is_truncated;
        merged(
            object,
            json!({ "outputs": outputs.collect::<Value>(), "outputs_truncated": is_truncated }),
        )
    }
}

fn seed_of(found: &Summary) -> Option<u64> {
    match found.settings.strategy {
        Strategy::Exhaustive => None,
        Strategy::Random { seed } | Strategy::Pct { seed, .. } => Some(seed),
    }
}
