//! The diaries that a program built by Synscope keeps. `preload/memory.h` has the same layout.
//!
//! As in [`shared_memory`](super::shared_memory), a faulty program can overwrite any of this.

use std::{
    fs::File,
    io,
    ops::Range,
    os::unix::fs::FileExt,
    sync::atomic::{AtomicU16, AtomicU32, AtomicU64, Ordering::Relaxed},
};

use rustix::fs::{MemfdFlags, memfd_create};
use synscope_bridge::Value;

use crate::wire::{DIARY_BYTES, MOST_CALLS, MOST_FOOTPRINTS, SLOTS};

#[repr(C)]
pub struct Footprint {
    pub start: AtomicU64,
    pub end: AtomicU64,
    /// A return address in the program's file.
    pub site: AtomicU32,
    /// The size of one element, or 0 if the stretch is one access.
    pub stride: AtomicU16,
    /// A [`Trace`](crate::wire::Trace).
    pub kind: AtomicU16,
}

/// A call of an instrumented function that has not returned. Addresses of code are the file's.
#[repr(C)]
pub struct CallFrame {
    /// The function's frame pointer.
    pub pointer: AtomicU64,
    /// An address within the function.
    pub function: AtomicU32,
    /// Where it returns to, or 0 if that is outside the program's file.
    pub call_site: AtomicU32,
    site: AtomicU32,
    serial: AtomicU32,
}

/// The 16 bytes of a variable, of which only the first few may be in use.
#[repr(transparent)]
pub struct Bytes([AtomicU64; 2]);

impl Bytes {
    pub fn read(&self, size: u64) -> Value {
        let [low, high] = self.0.each_ref().map(|word| u128::from(word.load(Relaxed)));
        let unused_bits = 128 - 8 * size.clamp(1, 16) as u32;
        Value((high << 64 | low) & u128::MAX >> unused_bits)
    }
}

#[repr(C)]
pub struct Diary {
    /// The outermost call is the last.
    pub calls: [CallFrame; MOST_CALLS],
    pub depth: AtomicU32,
    count: AtomicU32,
    floor: AtomicU32,
    /// A [`State`](crate::wire::State).
    pub recurrence: AtomicU32,
    pub has_failed: AtomicU32,
    pub has_written: AtomicU32,
    pub before: Bytes,
    pub after: Bytes,
    pub written: Bytes,
    footprints: [Footprint; MOST_FOOTPRINTS],
    padding: [AtomicU64; PADDING / 8],
}

const PADDING: usize = DIARY_BYTES - 72 - 24 * (MOST_CALLS + MOST_FOOTPRINTS);
const _: () = assert!(size_of::<Diary>() == DIARY_BYTES);

impl Diary {
    /// Those of the footprints with these indices that the diary has.
    pub fn footprints(&self, indices: Range<usize>) -> &[Footprint] {
        let count = MOST_FOOTPRINTS.min(self.count.load(Relaxed) as usize);
        self.footprints.get(indices.start..indices.end.min(count)).unwrap_or_default()
    }

    /// The thread must be waiting for an answer.
    pub fn clear(&self) {
        self.floor.store(0, Relaxed);
        self.count.store(0, Relaxed);
    }
}

/// Makes the file that the program inherits: a diary for each slot, and then the map of its code.
pub fn create(code_map: &[u8]) -> io::Result<(File, &'static [Diary])> {
    let file = File::from(memfd_create(c"synscope-diaries", MemfdFlags::empty())?);
    let bytes = SLOTS * DIARY_BYTES;
    file.set_len(bytes as u64)?;
    file.write_all_at(code_map, bytes as u64)?;
    let start =
        Box::leak(Box::new(memmap2::MmapOptions::new().len(bytes).map_raw(&file)?)).as_ptr();
    // SAFETY: the mapping starts on a page boundary, holds `SLOTS` diaries, and is leaked. A `Diary`
    // consists only of atomic integers, so every bit pattern is valid, and another process may write
    // them while we hold shared references.
    Ok((file, unsafe { std::slice::from_raw_parts(start.cast(), SLOTS) }))
}
