//! Lessons: small files that name a sample, an order and captions. They run the real program.

use std::collections::BTreeMap;

use anyhow::{Context, bail, ensure};
use serde::Deserialize;
use synscope_model::{
    Lines, Target, Trace,
    notation::{self, Verdict},
    search::FailureKind,
};

use crate::{
    check::{DEFAULT_MAX_RUNS, Wanted, check},
    environment::Environment,
    process::{Streams, batch::Runner},
    store, target,
    task::Control,
};

const VERSION: u32 = 1;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lesson {
    /// The version of the format.
    lesson: u32,
    pub title: String,
    #[serde(default)]
    pub summary: String,
    #[serde(rename = "part")]
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    #[serde(default)]
    pub title: String,
    pub sample: String,
    #[serde(default)]
    pub params: BTreeMap<String, toml::Value>,
    /// A sequence in any form. The program runs on from its end.
    pub order: Option<String>,
    /// Two disciplines to show side by side, with `callers` as the order of entries.
    pub compare: Option<[String; 2]>,
    #[serde(default)]
    pub callers: Vec<String>,
    /// The outcome of each side, which is checked whenever the lesson is opened.
    #[serde(default)]
    pub expect: Vec<String>,
    /// Makes it a challenge: the user has to bring this about.
    pub goal: Option<FailureKind>,
    /// An order that reaches the goal.
    pub solution: Option<String>,
    #[serde(default, rename = "caption")]
    pub captions: Vec<Caption>,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Caption {
    /// `start`, `end`, or a thread and an operation: the next such event after the last caption.
    pub when: String,
    /// In a comparison, the discipline on whose side that event is. The default is the left.
    pub on: Option<String>,
    pub text: String,
}

/// A part's runs, one for each side. A part with no order has none: the user makes it.
pub struct Staged {
    pub targets: Vec<Target>,
    pub traces: Vec<Trace>,
}

impl Lesson {
    /// The lessons that come with Synscope.
    pub fn built_in() -> impl Iterator<Item = anyhow::Result<Self>> {
        synscope_samples::LESSONS
            .iter()
            .map(|text| Self::parse(&store::rest_of(Lines::new(text.as_bytes()))?))
    }

    pub fn is_one(lines: &[(usize, String)]) -> bool {
        lines
            .iter()
            .any(|line| line.1.replace(' ', "").to_ascii_lowercase().starts_with("[[part]]"))
    }

    pub fn parse(lines: &[(usize, String)]) -> anyhow::Result<Self> {
        let has_title_line = lines.first().is_some_and(|line| !line.1.contains(['=', '[', '#']));
        let (mut text, mut last, mut in_long_text) = (String::new(), 1, false);
        for (number, line) in &lines[usize::from(has_title_line)..] {
            // Blank lines go back in, so that an error names the right line.
            text += &"\n".repeat(number - std::mem::replace(&mut last, *number));
            let key_end =
                if line.starts_with('[') { line.len() } else { line.find('=').unwrap_or(0) };
            let key_end =
                if line.to_ascii_lowercase().starts_with("goal") { line.len() } else { key_end };
            let (key, rest) = line.split_at(if in_long_text { 0 } else { key_end });
            text.extend([&*key.to_ascii_lowercase(), rest]);
            in_long_text ^= line.matches("\"\"\"").count() % 2 == 1;
        }
        let version = toml::from_str::<toml::Table>(&text)
            .ok()
            .and_then(|table| table.get("lesson")?.as_integer());
        ensure!(
            version.is_none_or(|version| version == i64::from(VERSION)),
            "the lesson has another format than version {VERSION}; a newer Synscope may open it"
        );
        let lesson: Self = toml::from_str(&text).map_err(|error| {
            let line = error.span().map_or(1, |span| {
                text[..text.floor_char_boundary(span.start)].matches('\n').count() + 1
            });
            anyhow::anyhow!("line {line}: {}", error.message())
        })?;
        ensure!(!lesson.parts.is_empty(), "the lesson has no part");
        for (number, part) in (1..).zip(&lesson.parts) {
            part.targets().with_context(|| format!("in part {number}"))?;
        }
        Ok(lesson)
    }
}

impl Part {
    fn targets(&self) -> anyhow::Result<Vec<Target>> {
        let pair = |(key, value): (&String, &toml::Value)| {
            format!(
                "{}={}",
                key.to_ascii_lowercase(),
                value.as_str().map_or_else(|| value.to_string(), str::to_owned)
            )
        };
        let with = |more: Option<String>| {
            target::sample(
                &self.sample,
                &self.params.iter().map(pair).chain(more).collect::<Vec<_>>(),
            )
        };
        match &self.compare {
            None if !self.callers.is_empty() => {
                bail!("`callers` is for a part that has `compare`; use `order`")
            }
            None => Ok(vec![with(None)?]),
            Some(_) if self.order.is_some() || self.goal.is_some() => {
                bail!("a part with `compare` takes `callers`, and no `order` or `goal`")
            }
            Some(disciplines) => disciplines
                .iter()
                .map(|discipline| with(Some(format!("discipline={discipline}"))))
                .collect(),
        }
    }

    /// Runs the program in the part's order, on each side.
    pub fn stage(&self, environment: &Environment, control: &Control) -> anyhow::Result<Staged> {
        let (targets, mut traces) = (self.targets()?, Vec::new());
        for target in &targets {
            let wanted = match &self.order {
                Some(order) => Wanted::typed(order),
                None if self.compare.is_some() => Wanted::Callers(self.callers.clone()),
                None => break,
            };
            let checked = check(
                &Runner { environment, target, streams: || Streams::Nowhere, control },
                wanted,
                DEFAULT_MAX_RUNS,
            )
            .context("in its order")?;
            ensure!(
                checked.decision.verdict == Verdict::Feasible,
                "its order does not fit the program. {}",
                checked.sentence()
            );
            traces.push(checked.decision.trace);
        }
        for (trace, expected) in traces.iter().zip(&self.expect) {
            let outcome = trace.outcome().name();
            ensure!(
                outcome.eq_ignore_ascii_case(expected),
                "it expects the outcome “{expected}”, but the run's is “{outcome}”"
            );
        }
        Ok(Staged { targets, traces })
    }

    /// Each caption with the position from which it stands.
    pub fn place_captions(&self, traces: &[Trace]) -> anyhow::Result<Vec<(usize, String)>> {
        let mut position = 0;
        let mut place = |caption: &Caption| {
            let is_right = self
                .compare
                .as_ref()
                .zip(caption.on.as_ref())
                .is_some_and(|(sides, on)| sides[1].eq_ignore_ascii_case(on));
            let (when, trace) = (caption.when.trim(), traces.get(usize::from(is_right)));
            if when.eq_ignore_ascii_case("end") {
                position = traces
                    .iter()
                    .map(Trace::len)
                    .max()
                    .context("only a part with an order has an end")?;
            } else if !when.eq_ignore_ascii_case("start") {
                let (who, op) = when
                    .rsplit_once(' ')
                    .and_then(|(who, op)| Some((who.trim(), notation::keyword(op)?)))
                    .context("`when` is `start`, `end`, or a thread and an operation")?;
                let trace =
                    trace.context("only a part with an order has events to tie a caption to")?;
                let is_it = |event: &synscope_model::Event| {
                    &trace.names()[event.thread] == who && event.op.kind() == op
                };
                position += 1 + trace
                    .events()
                    .iter()
                    .skip(position)
                    .position(is_it)
                    .context("no such event comes after the caption before")?;
            }
            anyhow::Ok((position, caption.text.split_whitespace().collect::<Vec<_>>().join(" ")))
        };
        self.captions
            .iter()
            .map(|caption| {
                place(caption).with_context(|| format!("in the caption for “{}”", caption.when))
            })
            .collect()
    }
}
