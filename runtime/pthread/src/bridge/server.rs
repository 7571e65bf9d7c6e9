//! The program, stopped before its `main`, from which each run's process is forked.

use std::{
    ffi::CStr,
    fs::File,
    io::{self, Write},
    os::{
        fd::{AsRawFd, FromRawFd},
        unix::process::CommandExt,
    },
    path::Path,
    process::{Child, Command},
    sync::{Mutex, PoisonError, atomic::Ordering::SeqCst},
    time::Duration,
};

use synscope::foreign::{self, Pace};
use synscope_model::Death;

use super::memory::{self, Header, Slot};

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));

pub struct Server {
    pub header: &'static Header,
    pub slots: &'static [Slot],
    process: Mutex<Child>,
    /// The loader, and later gdb, open it through `/proc`.
    _library: File,
}

fn memory_file(name: &CStr, flags: libc::c_uint) -> io::Result<File> {
    // SAFETY: the name is a C string, and a new descriptor has no other owner.
    unsafe {
        match libc::memfd_create(name.as_ptr(), flags) {
            -1 => Err(io::Error::last_os_error()),
            fd => Ok(File::from_raw_fd(fd)),
        }
    }
}

/// In a search only one thread runs at a time. Waking each on another core made it four times slower.
fn keep_to_one_core(job: usize) {
    // SAFETY: all zeros is an empty set, and each call is given that set with its size.
    unsafe {
        let mut set: libc::cpu_set_t = std::mem::zeroed();
        libc::sched_getaffinity(0, size_of_val(&set), &mut set);
        let cores: Vec<_> =
            (0..libc::CPU_SETSIZE as usize).filter(|&core| libc::CPU_ISSET(core, &set)).collect();
        if let Some(&core) = cores.get(job % cores.len().max(1)) {
            libc::CPU_ZERO(&mut set);
            libc::CPU_SET(core, &mut set);
            libc::sched_setaffinity(0, size_of_val(&set), &set);
        }
    }
}

impl Server {
    pub fn start(
        program: &Path,
        words: &[String],
        epoch: u64,
        pace: Pace,
        always_unwinds: bool,
    ) -> io::Result<Self> {
        let (mut library, shared) = (
            memory_file(c"synscope-preload.so", libc::MFD_CLOEXEC)?,
            memory_file(c"synscope-slots", 0)?,
        );
        library.write_all(LIBRARY)?;
        let (header, slots) = memory::share(&shared)?;
        header.epoch.store(epoch, SeqCst);
        header.keeps_time.store((pace == Pace::Real).into(), SeqCst);
        header.is_searched.store(matches!(pace, Pace::Searched { .. }).into(), SeqCst);
        header.always_unwinds.store(always_unwinds.into(), SeqCst);

        if let Pace::Searched { job } = pace {
            keep_to_one_core(job);
        }
        let mut command = Command::new(program);
        command.arg0(words.first().map_or("", String::as_str)).args(words.iter().skip(1));
        command
            .env("LD_PRELOAD", format!("/proc/{}/fd/{}", std::process::id(), library.as_raw_fd()));
        command
            .env("SYNSCOPE_SLOTS", shared.as_raw_fd().to_string())
            .env_remove(synscope_model::link::VARIABLE);
        // Otherwise every run would look up the same functions again.
        command.env("LD_BIND_NOW", "1");
        Ok(Self { header, slots, process: Mutex::new(command.spawn()?), _library: library })
    }

    /// Ends the last run's process, if it is still there, and starts the next.
    pub fn fork(&self) {
        let pid = self.header.pid.swap(0, SeqCst);
        if pid > 0 && self.death().is_none() {
            // SAFETY: the call takes two integers. The server reaps that child only at its next turn.
            unsafe { libc::kill(pid, libc::SIGKILL) };
        }
        self.await_idle();
        for slot in self.slots.iter().take(self.header.slots_used.swap(1, SeqCst) as usize) {
            slot.turn.reset();
            slot.is_used.store(0, SeqCst);
        }
        self.slots[0].clock.store(0, SeqCst);
        self.header.stray_call.clear();
        self.header.is_dead.store(0, SeqCst);
        // SAFETY: the call takes three integers, and fails harmlessly on a pipe or a terminal.
        unsafe { libc::lseek(libc::STDIN_FILENO, 0, libc::SEEK_SET) };
        self.header.turn.give_to_program();
    }

    /// Waits until no run's process is there.
    pub fn await_idle(&self) {
        while !self.header.turn.wait(Duration::from_millis(50), || false) {
            self.check_alive();
        }
    }

    pub fn check_alive(&self) {
        if let Ok(Some(status)) =
            self.process.lock().unwrap_or_else(PoisonError::into_inner).try_wait()
        {
            foreign::fail(format!(
                "the program ended ({status}) without reaching its `main`. A library that it needs may be missing, or it may be set-user-ID, so that nothing can be preloaded"
            ));
        }
    }

    /// How the run's process ended, if it has.
    pub fn death(&self) -> Option<Death> {
        (self.header.is_dead.load(SeqCst) != 0).then(|| match self.header.status.load(SeqCst) {
            status @ 0.. => Death::Exit(status),
            signal => Death::Signal(signal.saturating_neg()),
        })
    }

    /// Whether a thread is using a processor, or wants one. Otherwise it is in the kernel, waiting
    /// for input perhaps, or gdb has stopped it.
    pub fn is_running(&self, slot: &Slot) -> bool {
        let stat = std::fs::read_to_string(format!(
            "/proc/{}/task/{}/stat",
            self.header.pid.load(SeqCst),
            slot.tid.load(SeqCst)
        ));
        stat.is_ok_and(|stat| stat.rsplit_once(") ").is_some_and(|(_, rest)| rest.starts_with('R')))
    }

    /// Has a thread write down where it is, and in what state.
    pub fn sample(&self, slot: &Slot) {
        let (pid, tid) = (self.header.pid.load(SeqCst), slot.tid.load(SeqCst));
        // SAFETY: the call takes three integers, and reaches only a thread of that process.
        unsafe { libc::syscall(libc::SYS_tgkill, pid, tid, libc::SIGRTMAX() - 3) };
    }
}
