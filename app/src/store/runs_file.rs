//! A tree of runs as one file: a header, and then each run's line followed by its whole trace.

use std::io::{self, Read, Write};

use anyhow::{Context, ensure};
use serde::{Deserialize, Serialize, de::IgnoredAny};
use synscope_model::{FormatVersion, Lines, OpKind, ReadError, Trace, Trigger, write_line};

use crate::runs::{Breakpoint, Run, RunId, Tree};

#[derive(Serialize, Deserialize)]
struct Header {
    #[serde(rename = "synscope-runs")]
    version: u32,
    runs: usize,
    current: RunId,
    #[serde(default)]
    breakpoints: Vec<Breakpoint>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Divider {
    Run {
        id: RunId,
        parent: Option<RunId>,
        label: String,
        position: usize,
    },
    /// The last line. Without it the file was cut.
    Done(bool),
}

/// The lowest version that can read the tree. A breakpoint may name an operation that no run has.
fn version(tree: &Tree) -> FormatVersion {
    let of_breakpoints = tree.breakpoints.iter().filter_map(|it| match &it.trigger {
        Trigger::Filter(filter) => filter.op.map(OpKind::version),
        _ => None,
    });
    let of_runs = tree.runs().iter().map(|run| run.trace.version());
    of_runs.chain(of_breakpoints).max().unwrap_or_default()
}

pub fn write(tree: &Tree, out: &mut impl Write) -> io::Result<()> {
    let (runs, current) = (tree.runs().len(), tree.current().id);
    let version = version(tree).number();
    write_line(out, &Header { version, runs, current, breakpoints: tree.breakpoints.clone() })?;
    for run in tree.runs() {
        write_line(
            out,
            &Divider::Run {
                id: run.id,
                parent: run.parent,
                label: run.label.clone(),
                position: run.position,
            },
        )?;
        run.trace.write(out)?;
    }
    write_line(out, &Divider::Done(true))
}

/// Reads a file of runs, or a single trace as a tree of one.
pub fn read(input: impl Read) -> anyhow::Result<Tree> {
    let mut lines = Lines::new(input);
    ensure!(lines.advance()?, ReadError::Empty);
    read_from(lines)
}

/// As `read`, from the header on the current line.
pub fn read_from(mut lines: Lines<impl Read>) -> anyhow::Result<Tree> {
    #[derive(Deserialize)]
    struct Version<T> {
        #[serde(rename = "synscope-runs")]
        found: T,
    }

    if lines.parse::<Version<IgnoredAny>>().is_err() {
        return Ok(Tree::new("Recorded run", Trace::read_section(&mut lines, |_| false)?));
    }
    let Version { found } = lines.parse()?;
    let line = lines.number();
    let known = FormatVersion::NEWEST.number();
    ensure!(FormatVersion::is_known(found), ReadError::UnknownVersion { line, found, known });
    let header: Header = lines.parse()?;
    let cut = |read: usize| {
        format!(
            "the file is cut short, in run {} of {}",
            read.clamp(1, header.runs.max(1)),
            header.runs
        )
    };

    let mut runs: Vec<Run> = Vec::new();
    lines.advance()?;
    loop {
        ensure!(!lines.text().is_empty(), cut(runs.len()));
        let Divider::Run { id, parent, label, position } = lines.parse()? else { break };
        let is_known = |id| runs.iter().any(|run| run.id == id);
        let fits = !is_known(id) && parent.map_or(runs.is_empty(), is_known);
        ensure!(
            fits,
            "line {}: a run needs an id of its own, and a parent that comes before it",
            lines.number()
        );
        ensure!(lines.advance()?, cut(runs.len() + 1));
        let trace = Trace::read_section(&mut lines, is_divider)?;
        runs.push(Run::new(id, parent, label, trace, position));
    }
    ensure!(
        runs.len() == header.runs,
        "the file should hold {} runs, and holds {}",
        header.runs,
        runs.len()
    );
    Tree::of(runs, header.current, header.breakpoints).context("the file holds no runs")
}

fn is_divider(line: &str) -> bool {
    let key = line.strip_prefix('{').unwrap_or_default().trim_start();
    let starts =
        |word: &str| key.get(..word.len()).is_some_and(|key| key.eq_ignore_ascii_case(word));
    starts("\"run\"") || starts("\"done\"")
}
