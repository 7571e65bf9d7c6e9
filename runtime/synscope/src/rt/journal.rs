//! The journal: the trace file that a run appends its records to.
//!
//! It is written through shared memory, so a record costs no system call, and no way of ending the
//! process can lose one.

use std::{
    fs::File,
    io::{self, Write},
    sync::atomic::{Ordering, fence},
};

use rustc_hash::FxHashMap;
use synscope_model::{Catalog, Event, FormatVersion, OpRecord, Record};
use synscope_sys::program::MappedAppender;

pub(crate) struct Journal {
    file: MappedAppender,
    /// Where the last whole line ends.
    length: u64,
    error: Option<io::Error>,
    closed: bool,
    /// What the header says.
    version: FormatVersion,
    /// The encoded lines of events that have been written before.
    lines: FxHashMap<Event, Vec<u8>>,
}

impl Journal {
    /// Appends to a file that is open for reading and writing.
    pub fn new(file: File) -> io::Result<Self> {
        let file = MappedAppender::new(file)?;
        Ok(Self {
            length: file.position(),
            file,
            error: None,
            closed: false,
            version: FormatVersion::default(),
            lines: FxHashMap::default(),
        })
    }

    /// After a failure it appends nothing more, and `close` reports the cause.
    pub fn append(&mut self, record: &Record<'_>) {
        self.raise_version(record.version());
        self.append_line(|journal| Ok(serde_json::to_writer(journal, record)?));
    }

    /// Appends an event that brings no text. Most are made again and again, and encoding one was
    /// half of what it cost to record.
    #[inline]
    pub fn append_plain(&mut self, catalog: &Catalog, event: Event) {
        match self.lines.get(&event) {
            Some(line) if !self.closed && self.error.is_none() => {
                let written = self.file.write_all(line);
                self.end_line(written);
            }
            Some(_) => {}
            None => self.append_new(catalog, event),
        }
    }

    #[cold]
    fn append_new(&mut self, catalog: &Catalog, event: Event) {
        const MOST_KEPT: usize = 1 << 14;
        if self.lines.len() == MOST_KEPT {
            self.lines.clear();
        }
        let record = Record::Event(OpRecord::new(catalog, event, None));
        self.raise_version(record.version());
        let line = serde_json::to_vec(&record).unwrap_or_default();
        self.append_line(|journal| journal.write_all(&line));
        self.lines.insert(event, line);
    }

    /// This comes before the record that needs it, so the header is right however the run ends.
    fn raise_version(&mut self, needed: FormatVersion) {
        if needed > self.version && !self.closed && !self.has_failed() {
            self.version = needed;
            self.error = self.file.overwrite(FormatVersion::DIGIT_OFFSET, &[needed.digit()]).err();
        }
    }

    #[inline]
    fn append_line(&mut self, write: impl FnOnce(&mut MappedAppender) -> io::Result<()>) {
        if self.closed || self.has_failed() {
            return;
        }
        let written = write(&mut self.file);
        self.end_line(written);
    }

    #[inline]
    fn end_line(&mut self, written: io::Result<()>) {
        let written = written.and_then(|()| {
            // Whoever sees the end of a line must see all of it.
            fence(Ordering::Release);
            self.file.write_all(b"\n")
        });
        match written {
            Ok(()) => self.length = self.file.position(),
            Err(error) => self.error = Some(error),
        }
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub fn close(&mut self) -> io::Result<()> {
        self.closed = true;
        let cut = self.file.cut_to(self.length);
        self.error.take().map_or(cut, Err)
    }
}
