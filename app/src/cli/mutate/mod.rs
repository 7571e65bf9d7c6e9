//! `synscope mutate`.

mod report;

use std::{
    io::Write,
    path::{Path, PathBuf},
    time::Duration,
};

use anyhow::{Context as _, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use report::{Report, Row};
use synscope_model::{ExitStatus, phrase};

use super::{
    args::MutateArgs,
    context::{Context, interruptible},
    files::{ensure_folder, save},
};
use crate::{
    explore::Plan,
    mutate::{
        self, Answer, Contents, Fate, Limits, Mutant, Offer, Subject, Survey, Survival, Test,
        folder,
    },
    store::{self, approvals, atomic},
};

impl Context<'_> {
    pub fn mutate(&self, args: &MutateArgs) -> anyhow::Result<ExitStatus> {
        let time = args.max_seconds;
        ensure!(!time.is_zero(), "--max-seconds must be a number of seconds above 0");
        ensure_folder(&args.out)?;
        let files = folder::sequences_in(&args.folder)?;
        let (named, control) = (args.target.named.required()?, interruptible()?);
        let target = self.with_input(named.clone(), &control)?;
        approvals::remember(self.environment, &target);
        let subject = Subject {
            environment: self.environment.clone(),
            target: &target,
            limits: Limits { runs: args.max_runs, time },
            control: &control,
        };

        let mut tests = Vec::new();
        for file in &files {
            let wanted = store::open_sequence(&file.path, &control)?;
            let own = match wanted.trace_with_input() {
                Some(trace) => self.with_stored_input(named.clone(), trace, &args.target)?,
                None => target.clone(),
            };
            let test = Test::run(&subject, file.name.clone(), wanted, own);
            tests.push(test.with_context(|| format!("cannot check {}", file.path.display()))?);
        }
        let promises: Vec<_> = files.iter().map(folder::SequenceFile::promise).collect();
        let mut report = Report {
            folder: &args.folder,
            tests: &tests,
            promises: &promises,
            survey: None,
            rows: Vec::new(),
        };
        if report.broken_promises().next().is_some() {
            self.style.print(|| report.text(), || report.json())?;
            return Ok(ExitStatus::Failed);
        }
        ensure!(
            tests.iter().any(|test| test.answer != Answer::Undecided),
            "no sequence could be decided for the program itself; `synscope check` says why"
        );

        let survey = Survey::of(&subject, tests.iter().map(|test| &test.checked.decision.trace))?;
        ensure!(!control.is_cancelled(), "the command was cancelled");
        ensure!(
            !survey.mutants.is_empty() || !survey.lacks_lines,
            "the program has no debug information, so no line can be mutated. Name its source, or build it with -g"
        );
        ensure!(
            !survey.mutants.is_empty(),
            "the program has nothing to mutate: no run had a semaphore, a monitor, a signal, or a lock that can be dropped"
        );
        let bar =
            ProgressBar::new(survey.mutants.len() as u64).with_style(ProgressStyle::with_template(
                "{elapsed} {bar:24} {pos} of {len} mutants, Ctrl-C stops and keeps what was found",
            )?);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(150));
        }
        let jobs = args.jobs.map_or_else(Plan::all_cores, usize::from);
        let fates = mutate::judge_all(&subject, &survey, &tests, jobs, || bar.inc(1));
        bar.finish_and_clear();
        let fates = fates?;

        let mut unwritten = Ok(());
        let mut written: Vec<(&Offer, PathBuf)> = Vec::new();
        for (mutant, fate) in survey.mutants.iter().zip(&fates) {
            let mut path = None;
            if let Fate::Survived(Survival::Killable(offer)) = fate {
                let twin = written
                    .iter()
                    .find(|(other, _)| lines(other).is_some() && lines(other) == lines(offer));
                path = twin.map(|twin| twin.1.clone()).or_else(|| {
                    write_offer(&args.out, mutant, offer)
                        .map_err(|error| unwritten = Err(error))
                        .ok()
                });
                written.extend(path.clone().map(|path| (offer, path)));
            }
            report.rows.push(Row { mutant, fate, offer: path });
        }
        report.survey = Some(&survey);
        self.style.print(|| report.text(), || report.json())?;
        unwritten?;
        let is_too_low =
            args.min_score.zip(report.score()).is_some_and(|(least, score)| score.is_below(least));
        Ok(if is_too_low || control.is_cancelled() { ExitStatus::Failed } else { ExitStatus::Fine })
    }
}

fn lines(offer: &Offer) -> Option<&[String]> {
    match &offer.contents {
        Contents::Events(lines) | Contents::Objects(lines) => Some(lines),
        Contents::Trace(_) => None,
    }
}

/// Writes a file such as `drop-v-24-feasible.txt`. No other file is ever replaced, and a file
/// that has this text already is not written twice.
fn write_offer(folder: &Path, mutant: &Mutant, offer: &Offer) -> anyhow::Result<PathBuf> {
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make the folder {}", folder.display()))?;
    let place = &mutant.mutation.place;
    let text = lines(offer).map(|lines| {
        let purpose =
            format!("This sequence kills a mutant of {}: {}.", place.short(), mutant.change());
        let purpose = phrase::printable(&purpose)
            .replace(|it: char| it.is_control() || matches!(it, '\u{2028}' | '\u{2029}'), " ");
        format!("// {purpose}\n// {}\n{}\n", offer.difference, lines.join("\n"))
    });
    let promise = if offer.is_feasible { "feasible" } else { "infeasible" };
    let extension = if text.is_some() { "txt" } else { "syn" };
    let mut paths = (1_u64..).map(|number| {
        let suffix = if number == 1 { String::new() } else { format!("-{number}") };
        folder.join(format!(
            "{}-line-{}-{promise}{suffix}.{extension}",
            mutant.operator_name(),
            place.line
        ))
    });
    let has_the_text = |path: &Path| {
        text.is_some() && path.is_file() && std::fs::read_to_string(path).ok() == text
    };
    let path =
        paths.find(|path| !path.exists() || has_the_text(path)).context("no name is free")?;
    match &offer.contents {
        Contents::Trace(trace) => save(&path, trace)?,
        _ => atomic::write(&path, |out| out.write_all(text.unwrap_or_default().as_bytes()))?,
    }
    Ok(path)
}
