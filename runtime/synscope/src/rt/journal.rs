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
    /// Whether another process may have written lines beyond `length`. See `lend`.
    is_lent: bool,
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
            is_lent: false,
        })
    }

    /// After a failure it appends nothing more, and `close` reports the cause.
    pub fn append(&mut self, record: &Record<'_>) {
        self.take_back();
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
        let line = self.encode(catalog, event);
        self.append_line(|journal| journal.write_all(&line));
        self.lines.insert(event, line);
    }

    /// Lets another process write lines of events into the returned part of the file. Once it has
    /// stopped, the same events must be appended here, which writes the same bytes again.
    #[cfg(feature = "foreign")]
    pub fn lend(&mut self) -> Option<std::ops::Range<u64>> {
        const LEAST_BYTES: usize = 1 << 13;
        if self.closed || self.has_failed() {
            return None;
        }
        let room = self.file.ahead(LEAST_BYTES).map(|room| room.len() as u64);
        let room = room.map_err(|error| self.error = Some(error)).ok()?;
        self.is_lent = true;
        Some(self.length..self.length + room)
    }

    /// Erases the lines that another process has written and that have not been appended here.
    pub fn take_back(&mut self) {
        if std::mem::take(&mut self.is_lent)
            && let Ok(room) = self.file.ahead(0)
        {
            let written = room.iter().position(|&byte| byte == 0).unwrap_or(room.len());
            // From the end, so that the file is a trace at every moment.
            for byte in room[..written].iter_mut().rev() {
                *byte = 0;
                fence(Ordering::Release);
            }
        }
    }

    /// The line that `append_plain` would write, without its end.
    #[cfg(feature = "foreign")]
    pub fn line_of(&mut self, catalog: &Catalog, event: Event) -> Vec<u8> {
        self.lines.get(&event).cloned().unwrap_or_else(|| self.encode(catalog, event))
    }

    #[cfg(feature = "foreign")]
    pub fn file(&self) -> &File {
        self.file.file()
    }

    fn encode(&mut self, catalog: &Catalog, event: Event) -> Vec<u8> {
        let record = Record::Event(OpRecord::new(catalog, event, None));
        self.raise_version(record.version());
        serde_json::to_vec(&record).unwrap_or_default()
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
