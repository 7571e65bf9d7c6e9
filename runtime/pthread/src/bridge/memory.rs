//! The memory that the bridge shares with the preloaded library. `preload.h` has the same layout.
//!
//! A program can scribble over it, so every field is an atomic and nothing read is trusted.

use std::{
    fs::File,
    io,
    sync::atomic::{AtomicI32, AtomicI64, AtomicU8, AtomicU32, AtomicU64, Ordering::*},
    time::Duration,
};

use crate::wire::{FRAMES, SLOT_BYTES, SLOTS, TEXT_BYTES};

const BRIDGE: u32 = 1;
const SLEEPING: u32 = 2;
const DEAD: u32 = 4;

/// Whose move it is.
#[repr(transparent)]
pub struct Turn(AtomicU32);

#[repr(C)]
pub struct Header {
    pub turn: Turn,
    pub is_dead: AtomicU32,
    pub slots_used: AtomicU32,
    pub pid: AtomicI32,
    /// An exit status, or a signal's number with a minus.
    pub status: AtomicI32,
    pub keeps_time: AtomicU32,
    pub is_searched: AtomicU32,
    pub always_unwinds: AtomicU32,
    pub base: AtomicU64,
    pub epoch: AtomicU64,

    pub stray_call: Text,
}

#[repr(C)]
pub struct Slot {
    pub turn: Turn,
    pub is_used: AtomicU32,
    pub call: AtomicU32,
    pub kind: AtomicU32,
    pub object: [AtomicU64; 2],
    pub args: [AtomicU64; 4],
    pub result: AtomicI64,
    pub clock: AtomicU64,
    pub tid: AtomicU64,
    pub sample: [AtomicU64; 2],
    reserved: AtomicU64,
    pub frames: [AtomicU64; FRAMES],
    pub text: Text,
}

const _: () = assert!(size_of::<Slot>() == SLOT_BYTES && size_of::<Header>() <= SLOT_BYTES);

#[repr(transparent)]
pub struct Text([AtomicU8; TEXT_BYTES]);

impl Text {
    pub fn read(&self) -> String {
        let bytes: Vec<_> =
            self.0.iter().map(|byte| byte.load(Relaxed)).take_while(|&byte| byte != 0).collect();
        String::from_utf8_lossy(&bytes).into_owned()
    }

    pub fn clear(&self) {
        self.0[0].store(0, Relaxed);
    }
}

/// Sizes the file, and maps it for the rest of the process's life.
pub fn share(file: &File) -> io::Result<(&'static Header, &'static [Slot])> {
    file.set_len(((SLOTS + 1) * SLOT_BYTES) as u64)?;
    let start = Box::leak(Box::new(memmap2::MmapRaw::map_raw(file)?)).as_ptr();
    // SAFETY: the mapping is aligned, large enough and never unmapped, and any bits are valid atomics.
    Ok(unsafe { (&*start.cast(), std::slice::from_raw_parts(start.add(SLOT_BYTES).cast(), SLOTS)) })
}

impl Turn {
    pub fn reset(&self) {
        self.0.store(0, SeqCst);
    }

    pub fn give_to_program(&self) {
        if self.0.swap(0, SeqCst) & SLEEPING != 0 {
            self.futex(libc::FUTEX_WAKE, 1, None);
        }
    }

    /// Returns whether it is the bridge's move. It gives up after about `patience`, or once
    /// `is_over`, which the other side makes true before it marks the turn as dead.
    pub fn wait(&self, patience: Duration, is_over: impl Fn() -> bool) -> bool {
        let is_settled = |seen| seen & (BRIDGE | DEAD) != 0 || is_over();
        if !synscope::foreign::wait_briefly(|| is_settled(self.0.load(SeqCst))) {
            let seen = self.0.load(SeqCst);
            if !is_settled(seen)
                && self.0.compare_exchange(seen, seen | SLEEPING, SeqCst, SeqCst).is_ok()
            {
                self.futex(libc::FUTEX_WAIT, seen | SLEEPING, Some(patience));
            }
        }
        self.0.load(SeqCst) & BRIDGE != 0
    }

    fn futex(&self, command: libc::c_int, value: u32, patience: Option<Duration>) {
        let time = patience.map(|time| libc::timespec {
            tv_sec: time.as_secs() as _,
            tv_nsec: time.subsec_nanos() as _,
        });
        // SAFETY: the pointers are to a live word, and to a live `timespec` or null.
        unsafe {
            libc::syscall(
                libc::SYS_futex,
                self.0.as_ptr(),
                command,
                value,
                time.as_ref().map_or(std::ptr::null(), std::ptr::from_ref),
            )
        };
    }
}
