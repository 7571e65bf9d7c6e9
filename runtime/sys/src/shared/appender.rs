//! Appending to a file through shared memory.

use std::{
    fs::File,
    io::{self, Write},
};

use memmap2::{MmapMut, MmapOptions};

use super::offsets::write_all_at;

const LARGEST_WINDOW: usize = 1 << 18;
static ZEROS: [u8; LARGEST_WINDOW] = [0; LARGEST_WINDOW];

/// Appends to a file by storing into a mapped *window* at its end.
///
/// The bytes are the kernel's as soon as they are stored, so they survive however the process ends.
/// The file runs ahead of them as zero bytes, until [`cut_to`](Self::cut_to) removes those.
#[derive(Debug)]
pub struct MappedAppender {
    file: File,
    window: Option<MmapMut>,
    window_start: u64,
    used: usize,
}

impl MappedAppender {
    /// The file must be open for reading and writing.
    pub fn new(file: File) -> io::Result<Self> {
        Ok(Self { window_start: file.metadata()?.len(), file, window: None, used: 0 })
    }

    /// The offset at which the next byte goes.
    #[inline]
    pub fn position(&self) -> u64 {
        self.window_start + self.used as u64
    }

    /// The file that is appended to.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// The part of the file that runs ahead of the appended bytes. If that is shorter than `wanted`,
    /// the file grows first, though by no more than its own length.
    pub fn ahead(&mut self, wanted: usize) -> io::Result<&mut [u8]> {
        if self.window.as_ref().map_or(0, |window| window.len() - self.used) < wanted {
            self.move_window()?;
        }
        Ok(self.window.as_mut().map_or(&mut [], |window| &mut window[self.used..]))
    }

    /// Replaces bytes that the file already has.
    pub fn overwrite(&mut self, offset: u64, bytes: &[u8]) -> io::Result<()> {
        write_all_at(&self.file, bytes, offset)
    }

    /// Ends the file at `length`. The window goes first, since Windows cannot cut a mapped file.
    pub fn cut_to(&mut self, length: u64) -> io::Result<()> {
        (self.window, self.window_start, self.used) = (None, length, 0);
        self.file.set_len(length)
    }

    #[cold]
    fn move_window(&mut self) -> io::Result<()> {
        (self.window, self.window_start, self.used) = (None, self.position(), 0);
        let size = self.window_start.clamp(4096, LARGEST_WINDOW as u64) as usize;
        // Writing the zeros claims the disk space now. In a hole, a full disk would be a SIGBUS.
        write_all_at(&self.file, &ZEROS[..size], self.window_start)?;
        let mut options = MmapOptions::new();
        options.offset(self.window_start).len(size);
        // SAFETY: a mapping must not be changed or cut by others while it exists. The range has just
        // been written, so it lies within the file, and another process writes there only
        // while we have promised not to.
        let window = unsafe { options.map_mut(&self.file)? };
        // One call is cheaper than a fault for each page. `MAP_POPULATE` is dearer than either: it
        // maps the pages for reading only, so each still faults at its first store.
        #[cfg(target_os = "linux")]
        if let Err(error) = window.advise(memmap2::Advice::PopulateWrite) {
            tracing::trace!(%error, "the journal's pages are mapped one by one");
        }
        self.window = Some(window);
        Ok(())
    }
}

impl Write for MappedAppender {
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
        let range = self.used..self.used + bytes.len();
        if let Some(room) = self.window.as_mut().and_then(|window| window.get_mut(range)) {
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
