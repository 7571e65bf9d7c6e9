//! Which mutants a program has. Only a call that some run makes can be mutated.

use std::{
    collections::{BTreeSet, HashSet},
    sync::Arc,
};

use synscope_model::{
    Catalog, Method, ObjectKind, Op, OpKind, Synchronizer, Trace,
    mutation::{Mutation, Operator},
    phrase,
    search::{Cause, Script, Settings, Study, Verdict},
};

use super::subject::Subject;
use crate::target;

pub struct Mutant {
    pub mutation: Mutation,
    /// The objects that the changed line uses or makes.
    pub(super) objects: BTreeSet<String>,
    /// Whether the simple sequences of those objects list the changed call.
    pub(super) is_in_simple_sequences: bool,
    /// A run of the program that reaches the line.
    pub(super) example: Arc<Trace>,
    /// What the change is called, around the names of the objects or conditions.
    words: (String, BTreeSet<String>, String),
}

/// What a search has shown of the program itself.
pub struct Survey {
    /// In the order of their lines.
    pub mutants: Vec<Mutant>,
    /// The failures that the program has with no mutation.
    pub failures: Vec<Cause>,
    /// Whether every sequence was run, so that no line can have been missed.
    pub is_exhausted: bool,
    /// Whether some call has no known line.
    pub lacks_lines: bool,
    /// The objects whose values the program looks at. No event shows what it saw.
    pub(super) watched: BTreeSet<String>,
    /// The variables whose accesses are events in a check. A search can add others.
    pub(super) variables: BTreeSet<String>,
}

impl Survey {
    /// `known_runs` add to those of the search, which may run out of time.
    pub fn of<'a>(
        subject: &Subject<'_>,
        known_runs: impl Iterator<Item = &'a Trace>,
    ) -> anyhow::Result<Self> {
        let found = subject.search(Subject::settings(Study::Calls))?;
        let plain = (subject.runner(subject.target))
            .script(Script::exactly(Vec::new(), Settings::DEFAULT_MAX_STEPS))?;
        let causes = found.totals.findings.iter().map(|finding| finding.cause.clone());
        let mut survey = Self {
            mutants: Vec::new(),
            failures: causes.filter(|cause| found.settings.counts_as_failure(cause.kind)).collect(),
            is_exhausted: found.conclusion.is_exhausted
                || found.conclusion.verdict == Verdict::Passed,
            lacks_lines: false,
            watched: BTreeSet::new(),
            variables: (plain.catalog().objects())
                .filter(|&object| plain.catalog()[object].kind.has_versions())
                .map(|object| plain.names()[object].to_owned())
                .collect(),
        };
        let is_foreign = target::is_bridged(subject.target);
        for trace in subject.examples(&found).chain([Ok(plain)]).chain(known_runs.cloned().map(Ok))
        {
            survey.look_at(&Arc::new(trace?), is_foreign);
        }
        survey.mutants.sort_by_cached_key(|mutant| {
            let place = &mutant.mutation.place;
            (place.file.clone(), place.line, mutant.change())
        });
        Ok(survey)
    }

    fn look_at(&mut self, trace: &Arc<Trace>, is_foreign: bool) {
        let (catalog, names) = (trace.catalog(), trace.names());
        let pending =
            catalog.threads().filter_map(|thread| Some(trace.pending(thread)?.by(thread)));
        let mut seen = HashSet::new();
        for event in trace.events().iter().copied().chain(pending) {
            let op = event.op;
            let Some(object) = op.object().filter(|_| seen.insert((op, event.place))) else {
                continue;
            };
            let kind = catalog[object].kind;
            if matches!(op, Op::Peek(_))
                || op.method().is_some_and(|it| it.is_query() || it == Method::Drain)
            {
                self.watched.insert(names[object].to_owned());
            }
            for mutation in Mutation::of_object(catalog, object) {
                let words = declaration_words(mutation.operator);
                self.add(trace, mutation, (&names[object], &names[object]), words, false);
            }
            // The V of such a VP is an event of its own, which follows.
            if matches!(op, Op::PAhead(..)) {
                continue;
            }
            // A Rust lock holds its data, so a program that dropped the lock would not compile.
            let can_drop_lock = kind.is_textbook_lock() || is_foreign && kind != ObjectKind::Once;
            for operator in Operator::OF_CALLS {
                if operator.changes(op) && (operator != Operator::DropLock || can_drop_lock) {
                    let mutation = Mutation { operator, place: catalog[event.place].clone() };
                    let spoken = op.condition().map_or(names.spoken(object), |it| &names[it]);
                    let words = call_words(trace, operator, op);
                    self.add(
                        trace,
                        mutation,
                        (&names[object], spoken),
                        words,
                        op.in_simple_sequence(),
                    );
                }
            }
        }
    }

    fn add(
        &mut self,
        trace: &Arc<Trace>,
        mutation: Mutation,
        (object, spoken): (&str, &str),
        (before, after): (String, String),
        is_in_simple_sequences: bool,
    ) {
        let has_no_line = matches!(mutation.operator, Operator::Redeclare { birth: Some(_), .. });
        if mutation.place.line == 0 && !has_no_line {
            self.lacks_lines = true;
            return;
        }
        let known = self.mutants.iter().position(|known| {
            known.mutation.operator == mutation.operator
                && (has_no_line || known.mutation.place == mutation.place)
        });
        let index = known.unwrap_or_else(|| {
            self.mutants.push(Mutant {
                mutation,
                objects: BTreeSet::new(),
                is_in_simple_sequences,
                example: trace.clone(),
                words: (before, BTreeSet::new(), after),
            });
            self.mutants.len() - 1
        });
        self.mutants[index].objects.insert(object.to_owned());
        self.mutants[index].words.1.insert(spoken.to_owned());
    }
}

impl Mutant {
    /// For example: `drop the V on full`.
    pub fn change(&self) -> String {
        let (before, names, after) = &self.words;
        let names = match Vec::from_iter(names)[..] {
            [first, second] => format!("{first} and {second}"),
            [first, _, _, ..] => format!("{first} and {} others", names.len() - 1),
            _ => names.first().cloned().unwrap_or_default(),
        };
        format!("{before} {names}{after}")
    }

    /// The kind of change, as JSON and the names of files spell it.
    pub fn operator_name(&self) -> &'static str {
        match self.mutation.operator {
            Operator::DropSignal => "drop-signal",
            Operator::DropV => "drop-v",
            Operator::DropLock => "drop-lock",
            Operator::ToSignalAll => "to-signal-all",
            Operator::ToSignal => "to-signal",
            Operator::Redeclare { to: ObjectKind::Monitor { .. }, .. } => "discipline",
            Operator::Redeclare { .. } => "first-value",
        }
    }
}

fn call_words(trace: &Trace, operator: Operator, op: Op) -> (String, String) {
    let call = call_name(trace.catalog(), op);
    match operator.rewrite(op, trace.last_state()) {
        Some(other) if matches!(operator, Operator::ToSignal | Operator::ToSignalAll) => {
            (format!("replace {call} on"), format!(" with {}", call_name(trace.catalog(), other)))
        }
        _ => (format!("drop the {call} on"), String::new()),
    }
}

/// What the program's own language calls the operation.
fn call_name(catalog: &Catalog, op: Op) -> String {
    match op {
        Op::Notify(condvar) => {
            phrase::Dialect::of_condvar(catalog, condvar).wake_one.name.to_owned()
        }
        Op::NotifyAll(condvar) => {
            phrase::Dialect::of_condvar(catalog, condvar).wake_all.name.to_owned()
        }
        Op::Invoke(..) => phrase::label(catalog, op),
        Op::V(_) | Op::Vp(..) => phrase::kind_name(catalog, OpKind::V).to_owned(),
        _ => op.kind().name().to_owned(),
    }
}

fn declaration_words(operator: Operator) -> (String, String) {
    let setting = |kind| match kind {
        ObjectKind::Monitor { discipline } => discipline.to_string(),
        ObjectKind::Semaphore { permits }
        | ObjectKind::BinarySemaphore { permits }
        | ObjectKind::FifoSemaphore { permits }
        | ObjectKind::FifoBinarySemaphore { permits } => permits.to_string(),
        ObjectKind::Synchronizer { style: Synchronizer::Semaphore { permits, .. } } => {
            permits.to_string()
        }
        other => other.to_string(),
    };
    let Operator::Redeclare { from, to, .. } = operator else { return Default::default() };
    let (verb, link) =
        if matches!(to, ObjectKind::Monitor { .. }) { ("run", "under") } else { ("start", "at") };
    (verb.to_owned(), format!(" {link} {}, not {}", setting(to), setting(from)))
}
