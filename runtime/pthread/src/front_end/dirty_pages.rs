//! Finds the pages that a process has written since it forked its twin, and puts them back.
//!
//! After a fork both processes share each page until one writes it. So a page that only the process
//! has is *dirty*, and `/proc/PID/pagemap` tells which those are. The twin never runs, and so still has
//! the page as it was.
//!
//! Looking at every page takes longer than a run. But the first write to a page is a page fault, and
//! the kernel counts those. So while the count stays the same, so do the dirty pages.

use std::{collections::BTreeSet, fs::File, io, ops::Range, os::unix::fs::FileExt};

/// Only x86-64 is rewound.
const PAGE: usize = 4096;

pub struct DirtyPages {
    process: i32,
    twin: i32,
    status: File,
    /// How many faults the process had had at the last look.
    faults: Option<u64>,
    addresses: BTreeSet<usize>,
    /// The same pages, with neighbours joined.
    stretches: Vec<Range<usize>>,
    /// What the twin has in them.
    contents: Vec<u8>,
}

/// Two of the numbers in `/proc/PID/stat`.
struct Status {
    parent: u64,
    faults: u64,
}

impl Status {
    fn read(file: &File) -> io::Result<Self> {
        let mut line = [0; 512];
        let length = file.read_at(&mut line, 0)?;
        // The numbers follow the program's name, which is in brackets and may hold anything.
        let numbers = line[..length].rsplit(|&byte| byte == b')').next().unwrap_or_default();
        let field = |index| {
            let text = str::from_utf8(numbers).ok()?.split_ascii_whitespace().nth(index)?;
            text.parse::<u64>().ok()
        };
        let status = || Some(Self { parent: field(1)?, faults: field(7)? + field(9)? });
        status().ok_or_else(|| io::Error::other("the process's status has an unknown form"))
    }
}

impl DirtyPages {
    /// The two ids come from memory that the program can write, so they must be of `parent`'s children.
    pub fn of(process: i32, twin: i32, parent: u32) -> io::Result<Self> {
        let open = |id| {
            let file = File::open(format!("/proc/{id}/stat"))?;
            let is_ours = Status::read(&file)?.parent == u64::from(parent);
            is_ours
                .then_some(file)
                .ok_or_else(|| io::Error::other("the process is not the program"))
        };
        open(twin)?;
        let (addresses, stretches, contents) = Default::default();
        Ok(Self {
            process,
            twin,
            status: open(process)?,
            faults: None,
            addresses,
            stretches,
            contents,
        })
    }

    /// No thread of the process may run meanwhile. After an error, the process must never run again.
    pub fn restore(&mut self) -> io::Result<()> {
        /// The most stretches that one system call takes.
        const MOST_STRETCHES: usize = 1024;
        let faults = Some(Status::read(&self.status)?.faults);
        if std::mem::replace(&mut self.faults, faults) != faults && self.find_more()? {
            self.read_twin()?;
        }
        let mut rest = &self.contents[..];
        for stretches in self.stretches.chunks(MOST_STRETCHES) {
            let bytes;
            (bytes, rest) = rest.split_at(stretches.iter().map(Range::len).sum());
            write_to(self.process, stretches, bytes)?;
        }
        Ok(())
    }

    /// Returns whether any page has newly become dirty.
    fn find_more(&mut self) -> io::Result<bool> {
        const IS_SWAPPED: u64 = 1 << 62;
        const IS_OF_A_FILE: u64 = 1 << 61;
        const IS_EXCLUSIVE: u64 = 1 << 56;
        /// Beyond these, a fork may well be the faster.
        const MOST_WRITABLE_PAGES: usize = 1 << 18;
        const MOST_DIRTY_PAGES: usize = 1 << 12;
        let too_large = || Err(io::Error::other("the program has too much memory"));
        let maps = std::fs::read(format!("/proc/{}/maps", self.process))?;
        let writable: Vec<_> =
            String::from_utf8_lossy(&maps).lines().filter_map(own_writable).collect();
        if writable.iter().map(|range| range.len() / PAGE).sum::<usize>() > MOST_WRITABLE_PAGES {
            return too_large();
        }
        let (known, page_map) =
            (self.addresses.len(), File::open(format!("/proc/{}/pagemap", self.process))?);
        for range in writable {
            let mut entries = vec![0; range.len() / PAGE * size_of::<u64>()];
            page_map.read_exact_at(&mut entries, (range.start / PAGE * size_of::<u64>()) as u64)?;
            for (address, &entry) in range.step_by(PAGE).zip(entries.as_chunks().0) {
                let entry = u64::from_ne_bytes(entry);
                if entry & IS_OF_A_FILE == 0 && entry & (IS_EXCLUSIVE | IS_SWAPPED) != 0 {
                    self.addresses.insert(address);
                }
            }
        }
        if self.addresses.len() > MOST_DIRTY_PAGES {
            too_large()
        } else {
            Ok(self.addresses.len() > known)
        }
    }

    fn read_twin(&mut self) -> io::Result<()> {
        self.stretches.clear();
        self.contents = vec![0; self.addresses.len() * PAGE];
        for (&address, page) in self.addresses.iter().zip(self.contents.chunks_mut(PAGE)) {
            match self.stretches.last_mut() {
                Some(last) if last.end == address => last.end += PAGE,
                _ => self.stretches.push(address..address + PAGE),
            }
            match read_from(self.twin, address, page) {
                // The main thread's stack grows with no system call, and a new page of it is zeros.
                Err(error) if error.raw_os_error() == Some(libc::EFAULT) => {}
                result => result?,
            }
        }
        tracing::trace!(pages = self.addresses.len(), "found more dirty pages");
        Ok(())
    }
}

/// The addresses in a line such as `7f00-7f80 rw-p …`, if they are writable and private.
fn own_writable(line: &str) -> Option<Range<usize>> {
    let (range, rest) = line.split_once(' ')?;
    let (start, end) =
        range.split_once('-').filter(|_| matches!(rest.as_bytes(), [_, b'w', _, b'p', ..]))?;
    Some(usize::from_str_radix(start, 16).ok()?..usize::from_str_radix(end, 16).ok()?)
}

fn vector(start: usize, length: usize) -> libc::iovec {
    libc::iovec { iov_base: start as *mut _, iov_len: length }
}

fn all_of(length: usize, result: isize) -> io::Result<()> {
    match usize::try_from(result) {
        Ok(count) if count == length => Ok(()),
        Ok(_) => Err(io::ErrorKind::UnexpectedEof.into()),
        Err(_) => Err(io::Error::last_os_error()),
    }
}

fn read_from(process: i32, address: usize, into: &mut [u8]) -> io::Result<()> {
    let (own, other) =
        (vector(into.as_mut_ptr() as usize, into.len()), vector(address, into.len()));
    // SAFETY: in this process the call writes only `into`, which we have borrowed.
    all_of(into.len(), unsafe { libc::process_vm_readv(process, &own, 1, &other, 1, 0) })
}

fn write_to(process: i32, stretches: &[Range<usize>], bytes: &[u8]) -> io::Result<()> {
    let own = vector(bytes.as_ptr() as usize, bytes.len());
    let others: Vec<_> =
        stretches.iter().map(|stretch| vector(stretch.start, stretch.len())).collect();
    // SAFETY: in this process the call only reads `bytes` and `others`. `process` is not this
    // process, as it is a child of our child.
    let result =
        unsafe { libc::process_vm_writev(process, &own, 1, others.as_ptr(), others.len() as _, 0) };
    all_of(bytes.len(), result)
}
