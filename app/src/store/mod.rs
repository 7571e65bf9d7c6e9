//! The files that Synscope reads and writes for its user.

pub mod approvals;
pub mod atomic;
pub mod recovery;
pub mod runs_file;
pub mod sources;

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
};

use anyhow::Context;
use synscope_model::Trace;

use crate::{session::Tree, task::Control};

/// Opens a trace, or a file of runs.
pub fn open(path: &Path, control: &Control) -> anyhow::Result<Tree> {
    let read = || -> anyhow::Result<Tree> {
        let file = File::open(path)?;
        let total = file.metadata()?.len();
        runs_file::read(Watched { file, done: 0, total, control })
    };
    read().with_context(|| format!("cannot open {}", path.display()))
}

pub fn save_trace(path: &Path, trace: &Trace) -> anyhow::Result<()> {
    atomic::write(path, |out| trace.write(out))
}

struct Watched<'a> {
    file: File,
    done: u64,
    total: u64,
    control: &'a Control,
}

impl Read for Watched<'_> {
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
