//! The program under test, which is always a child process.

pub mod batch;
mod child;
mod group;
pub mod input;
pub mod live;
mod tail;
mod terminal;

use std::{
    fs::File,
    io::{self, BufRead, BufWriter, Seek, Write},
};

pub use child::Streams;
use synscope_model::{Death, Header, Outcome, Trace, divergence};

/// Why a program gave no run.
#[derive(Debug, thiserror::Error)]
pub enum RunError {
    #[error("cannot start `{command}`: {cause}")]
    CannotStart { command: String, cause: io::Error },
    #[error("cannot start `{command}`: its folder {dir} does not exist here")]
    NoFolder { command: String, dir: String },
    #[error("cannot run `{command}`: {cause}")]
    Refused { command: String, cause: synscope_pthread::Refusal },
    #[error(transparent)]
    Sample(#[from] synscope_samples::SampleError),
    #[error(
        "`{command}` {death} and never connected to Synscope. A Rust program must use the `synscope` \
         crate's threads or call `synscope::run`. A C program must use pthreads, and be named \
         directly, not through a script"
    )]
    NeverConnected { command: String, death: Death },
    #[error(
        "the program speaks version {0} of the link, and this Synscope version {known}; build both \
         from one release", known = synscope_model::link::VERSION
    )]
    Version(u32),
    #[error("the program sent what Synscope cannot read: {0}")]
    Garbled(String),
    #[error("{0}")]
    Failed(String),
    #[error("cannot work with the program: {0}")]
    Io(#[from] io::Error),
}

/// Makes `file` a journal that holds just its header. If it was a trace, it is one at every moment.
fn start_journal(mut file: &File, header: &Header) -> io::Result<()> {
    file.rewind()?;
    let old_length = io::BufReader::new(file).skip_until(b'\n')?;
    file.set_len(old_length as u64)?;
    let mut line = serde_json::to_vec(header)?;
    line.resize(line.len().max(old_length.saturating_sub(1)), b' ');
    line.push(b'\n');
    file.rewind()?;
    file.write_all(&line)
}

/// A file with no name, which leaves nothing behind and which no other user can open.
fn plan_file(plan: &Trace) -> io::Result<File> {
    let mut out = BufWriter::with_capacity(1 << 16, tempfile::tempfile()?);
    plan.write(&mut out)?;
    out.into_inner().map_err(io::IntoInnerError::into_error)
}

/// The divergence of a program that died, of its own doing, with some of its plan still to go.
fn died_early(plan: &Trace, events: usize, death: Death) -> Option<Outcome> {
    (events < plan.len() && Outcome::of_death(death) != Outcome::Incomplete)
        .then(|| Outcome::Diverged(divergence(plan, events, format!("the program {death}"), None)))
}
