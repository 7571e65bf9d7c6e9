//! A trace file that is appended to through shared memory.
//!
//! A record is the kernel's as soon as it is stored, with no system call, so no way of ending the
//! process can lose it. The file runs ahead of the records as zero bytes, which readers skip and
//! `close` cuts off.

use std::{
    fs::File,
    io::{self, Write},
    os::unix::fs::FileExt,
    sync::atomic::{Ordering, fence},
};

use memmap2::{MmapMut, MmapOptions};
use rustc_hash::FxHashMap;
use synscope_model::{Catalog, Event, OpRecord, Record};

static ZEROS: [u8; 1 << 18] = [0; 1 << 18];
const LARGEST_WINDOW: u64 = 1 << 18;

pub(crate) struct Journal {
    file: File,
    window: Option<MmapMut>,
    window_start: u64,
    used: usize,
    /// Where the last whole line ends.
    length: u64,
    error: Option<io::Error>,
    closed: bool,
    lines: FxHashMap<Event, Vec<u8>>,
}

impl Journal {
    /// Appends to a file that is open for reading and writing.
    pub fn new(file: File) -> io::Result<Self> {
        let length = file.metadata()?.len();
        Ok(Self {
            file,
            window: None,
            window_start: length,
            used: 0,
            length,
            error: None,
            closed: false,
            lines: FxHashMap::default(),
        })
    }

    /// After a failure it appends nothing more, and `close` reports the cause.
    pub fn append(&mut self, record: &Record<'_>) {
        self.append_line(|journal| Ok(serde_json::to_writer(journal, record)?));
    }

    /// Appends an event that brings no text. Most are made again and again, and encoding one was
    /// half of what it cost to record.
    #[inline]
    pub fn append_plain(&mut self, catalog: &Catalog, event: Event) {
        const MOST_KEPT: usize = 1 << 14;
        let mut lines = std::mem::take(&mut self.lines);
        if lines.len() == MOST_KEPT {
            lines.clear();
        }
        let encode = || {
            serde_json::to_vec(&Record::Event(OpRecord::new(catalog, event, None)))
                .unwrap_or_default()
        };
        let line = lines.entry(event).or_insert_with(encode);
        self.append_line(|journal| journal.write_all(line));
        self.lines = lines;
    }

    #[inline]
    fn append_line(&mut self, write: impl FnOnce(&mut Self) -> io::Result<()>) {
        if self.closed || self.has_failed() {
            return;
        }
        let written = write(self).and_then(|()| {
            // Whoever sees the end of a line must see all of it.
            fence(Ordering::Release);
            self.write_all(b"\n")
        });
        match written {
            Ok(()) => self.length = self.window_start + self.used as u64,
            Err(error) => self.error = Some(error),
        }
    }

    pub fn has_failed(&self) -> bool {
        self.error.is_some()
    }

    pub fn close(&mut self) -> io::Result<()> {
        self.closed = true;
        self.window = None;
        let cut = self.file.set_len(self.length);
        self.error.take().map_or(cut, Err)
    }

    #[cold]
    fn move_window(&mut self) -> io::Result<()> {
        self.window = None;
        self.window_start += std::mem::take(&mut self.used) as u64;
        let size = self.window_start.clamp(4096, LARGEST_WINDOW) as usize;
        // Writing the zeros claims the disk space now. In a hole, a full disk would be a SIGBUS.
        for offset in (0..size).step_by(ZEROS.len()) {
            let zeros = &ZEROS[..ZEROS.len().min(size - offset)];
            self.file.write_all_at(zeros, self.window_start + offset as u64)?;
        }
        // SAFETY: the range lies within the file, and only this journal writes to it.
        self.window = Some(unsafe {
            MmapOptions::new().offset(self.window_start).len(size).populate().map_mut(&self.file)?
        });
        Ok(())
    }
}

impl Write for Journal {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.window.as_ref().is_none_or(|window| window.len() == self.used) {
            self.move_window()?;
        }
        let mut room = self.window.as_mut().map_or(&mut [][..], |window| &mut window[self.used..]);
        let count = room.write(bytes)?;
        self.used += count;
        Ok(count)
    }

    #[inline]
    fn write_all(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        // The common case, kept small enough to inline for the serializer's constant pieces.
        if let Some(room) = self
            .window
            .as_mut()
            .and_then(|window| window.get_mut(self.used..self.used + bytes.len()))
        {
            room.copy_from_slice(bytes);
            self.used += bytes.len();
            return Ok(());
        }
        while !bytes.is_empty() {
            bytes = &bytes[self.write(bytes)?..];
        }
        Ok(())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
