//! The files that Synscope reads and writes for its user. A file's contents decide what kind
//! it is, not its name.

pub mod approvals;
pub mod atomic;
pub mod lesson_file;
pub mod recovery;
pub mod runs_file;
pub mod sources;

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
    sync::Arc,
};

use anyhow::{Context, bail, ensure};
use lesson_file::Lesson;
use synscope_model::{
    Lines, ReadError, Target, Trace,
    notation::{self, ThreadIds, Vocabulary},
    phrase,
};

use crate::{runs::Tree, task::Control};

/// The size limit for a sequence or a lesson, which is held in memory as text. A trace is read
/// line by line and has its own limits.
const LARGEST_TEXT: usize = 32 << 20;

pub enum Document {
    /// A trace, a file of runs, or a complete sequence of monitor events.
    Runs(Tree),
    Lesson(Lesson),
    /// A sequence with too little detail to be drawn. A program has to perform it first.
    BareSequence,
}

/// A sequence in any of its forms.
pub enum Wanted {
    /// Numbered lines of text. They can be parsed only after a run has shown the program's names.
    Text {
        lines: Vec<(usize, String)>,
        ids: ThreadIds,
    },
    /// The order in which these threads call a monitor.
    Callers(Vec<String>),
    Trace(Box<Trace>),
}

impl Wanted {
    /// The trace, if this is one that has stored its program's input.
    pub fn trace_with_input(&self) -> Option<&Trace> {
        let Self::Trace(trace) = self else { return None };
        matches!(&trace.header.target, Some(Target::Command(command)) if command.input.is_some())
            .then_some(trace)
    }
}

enum Contents {
    Runs(Tree),
    Text(Vec<(usize, String)>),
}

pub fn open_document(path: &Path, control: &Control) -> anyhow::Result<Document> {
    let read = || -> anyhow::Result<Document> {
        let lines = match contents(path, control)? {
            Contents::Runs(tree) => return Ok(Document::Runs(tree)),
            Contents::Text(lines) if Lesson::is_lesson(&lines) => {
                return Ok(Document::Lesson(Lesson::parse(&lines)?));
            }
            Contents::Text(lines) => lines,
        };
        let (ids, name) =
            (thread_ids_beside(path)?, path.file_name().unwrap_or_default().to_string_lossy());
        let sequence = notation::parse(&lines, Vocabulary { run: None, ids: &ids })
            .context("it is no trace, and as a sequence it has a mistake")?;
        let trace = notation::import(&sequence, &name, &ids).transpose()?;
        Ok(trace
            .map_or(Document::BareSequence, |trace| Document::Runs(Tree::new("Logged run", trace))))
    };
    read().with_context(|| format!("cannot open {}", path.display()))
}

/// Opens anything that is a run by itself.
pub fn open(path: &Path, control: &Control) -> anyhow::Result<Tree> {
    let (name, quoted) = (path.display(), phrase::shell_path(path));
    match open_document(path, control)? {
        Document::Runs(tree) => Ok(tree),
        Document::Lesson(_) => {
            bail!("{name} is a lesson; open it in the window, with `synscope {quoted}`")
        }
        Document::BareSequence => bail!(
            "{name} is not a Synscope trace. If it is a sequence, it needs a program to drive: \
             `synscope check {quoted} -o run.syn TARGET`"
        ),
    }
}

pub fn open_sequence(path: &Path, control: &Control) -> anyhow::Result<Wanted> {
    let read = || -> anyhow::Result<Wanted> {
        Ok(match contents(path, control)? {
            Contents::Runs(tree) => {
                Wanted::Trace(Box::new(Arc::unwrap_or_clone(tree.current().trace.clone())))
            }
            Contents::Text(lines) => Wanted::Text { lines, ids: thread_ids_beside(path)? },
        })
    };
    read().with_context(|| format!("cannot open {}", path.display()))
}

/// A sequence that was typed into the window or a lesson. It is read as a file would be.
pub fn typed_sequence(text: &str) -> anyhow::Result<Wanted> {
    Ok(Wanted::Text { lines: rest_of(Lines::new(text.as_bytes()))?, ids: ThreadIds::new() })
}

pub fn save_trace(path: &Path, trace: &Trace) -> anyhow::Result<()> {
    atomic::write(path, |out| trace.write(out))
}

fn contents(path: &Path, control: &Control) -> anyhow::Result<Contents> {
    let file = File::open(path)?;
    let mut lines =
        Lines::new(ProgressReader { total: file.metadata()?.len(), file, done: 0, control });
    let mut text = Vec::new();
    // The first line may be a title that someone has added.
    while text.len() < 2 && lines.advance()? {
        text.push((lines.number(), lines.text().to_owned()));
        if lines.text().strip_prefix('{').is_some_and(|rest| rest.trim_start().starts_with('"')) {
            if text.len() > 1 {
                ensure_not_reformatted(&text)?;
            }
            return runs_file::read_from(lines).map(Contents::Runs);
        }
    }
    ensure!(!text.is_empty(), ReadError::Empty);
    text.extend(rest_of(lines)?);
    ensure!(text.iter().all(|line| !line.1.contains('\0')), "it is not a text file");
    ensure_not_reformatted(&text)?;
    Ok(Contents::Text(text))
}

/// Editors and `jq` spread JSON over many lines, and some tools wrap it in a list.
fn ensure_not_reformatted(text: &[(usize, String)]) -> anyhow::Result<()> {
    let start = text.iter().take(3).flat_map(|line| line.1.chars().take(20));
    let start: String = start.filter(|c| !c.is_whitespace()).collect();
    ensure!(
        !start.trim_start_matches('[').starts_with("{\"synscope"),
        "it is a trace that has been reformatted. A trace has one JSON object on each line, with \
         no list round them"
    );
    Ok(())
}

/// The lines that are not blank, each with its number.
pub fn rest_of(mut lines: Lines<impl Read>) -> anyhow::Result<Vec<(usize, String)>> {
    let (mut text, mut size) = (Vec::new(), 0);
    while lines.advance()? {
        size += lines.text().len() + size_of::<(usize, String)>();
        ensure!(size <= LARGEST_TEXT, "it is no trace, and too large for a sequence or a lesson");
        text.push((lines.number(), lines.text().to_owned()));
    }
    Ok(text)
}

fn thread_ids_beside(path: &Path) -> anyhow::Result<ThreadIds> {
    let beside =
        ["ThreadID.txt", "threadid.txt", "THREADID.TXT"].map(|name| path.with_file_name(name));
    let Some(path) = beside.iter().find(|path| path.is_file()) else { return Ok(ThreadIds::new()) };
    let read = || -> anyhow::Result<_> {
        Ok(notation::thread_ids(&rest_of(Lines::new(File::open(path)?))?)?)
    };
    read().with_context(|| format!("in {}", path.display()))
}

/// A file that reports how much of it has been read, and whose reading can be cancelled.
struct ProgressReader<'a> {
    file: File,
    done: u64,
    total: u64,
    control: &'a Control,
}

impl Read for ProgressReader<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.control.is_cancelled() {
            return Err(io::Error::other("it was cancelled"));
        }
        let count = self.file.read(buffer)?;
        self.done += count as u64;
        self.control.report(self.done, self.total);
        Ok(count)
    }
}
