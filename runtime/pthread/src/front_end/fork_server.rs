//! Starts the program once, and has it fork a fresh process for each run.
//!
//! Loading a program takes much longer than a short run does. So the preloaded library stops the
//! program before `main`, and that stopped process becomes a *fork server*, as in a fuzzer. The other
//! side of this is `serve_forks` in `preload/process.c`.

use std::{
    fs::File,
    io::{self, Write},
    os::{fd::AsRawFd, unix::process::CommandExt},
    path::Path,
    process::{Child, Command, ExitStatus},
    sync::{Mutex, PoisonError, atomic::Ordering::SeqCst},
    time::Duration,
};

use rustix::{
    fs::{MemfdFlags, SeekFrom, memfd_create},
    io::Errno,
    process::{Pid, Signal, kill_process},
    thread::{CpuSet, sched_getaffinity, sched_setaffinity},
};
use synscope_bridge::Pace;
use synscope_model::Death;
use synscope_sys::program::{Activity, SystemThread};

use super::{
    lease::SharedLease,
    shared_memory::{self, Header, Slot},
};

const PRELOADED_LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));

pub struct ForkServer {
    pub header: &'static Header,
    pub slots: &'static [Slot],
    pub lease: &'static SharedLease,
    process: Mutex<Child>,
    /// This must stay open, because the loader and gdb read the library through `/proc`.
    _library: File,
}

/// Which threads the program can cancel. `preload.h` has the same numbers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cancellable {
    None,
    /// The program never calls `pthread_self`, so no thread can name the main thread.
    Children,
    All,
}

/// The fork server never ends by itself, so the program cannot have reached the preloaded library.
#[derive(Debug, thiserror::Error)]
#[error(
    "the program ended ({0}) without reaching its `main`. A library that it needs may be missing, or it may be set-user-ID, so that nothing can be preloaded"
)]
pub struct ServerEnded(ExitStatus);

impl ForkServer {
    pub fn start(
        program: &Path,
        argv: &[String],
        epoch: u64,
        pace: Pace,
        always_unwinds: bool,
        cancellable: Cancellable,
        diaries: Option<&File>,
    ) -> io::Result<Self> {
        let mut library = File::from(memfd_create(c"synscope-preload.so", MemfdFlags::CLOEXEC)?);
        library.write_all(PRELOADED_LIBRARY)?;
        // The program inherits this descriptor.
        let shared = File::from(memfd_create(c"synscope-slots", MemfdFlags::empty())?);
        let (header, slots, lease) = shared_memory::map(&shared)?;
        header.epoch.store(epoch, SeqCst);
        header.is_real_time.store((pace == Pace::Real).into(), SeqCst);
        header.is_searched.store(matches!(pace, Pace::Searched { .. }).into(), SeqCst);
        header.cancellable.store(cancellable as u32, SeqCst);
        header.prints_are_events.store(synscope_bridge::prints_are_events().into(), SeqCst);
        header.always_unwinds.store(always_unwinds.into(), SeqCst);

        if let Pace::Searched { job } = pace
            && let Err(error) = pin_to_one_core(job)
        {
            tracing::warn!(%error, "cannot keep the search on one core, so it may be slow");
        }
        // The program inherits a duplicate.
        let journal = synscope_bridge::journal_file().map(rustix::io::dup).transpose()?;
        let process = Command::new(program)
            .arg0(argv.first().map_or("", String::as_str))
            .args(argv.iter().skip(1))
            .env("LD_PRELOAD", format!("/proc/{}/fd/{}", std::process::id(), library.as_raw_fd()))
            .env("SYNSCOPE_SLOTS", shared.as_raw_fd().to_string())
            .envs(diaries.map(|file| ("SYNSCOPE_DIARIES", file.as_raw_fd().to_string())))
            .envs(journal.iter().map(|file| ("SYNSCOPE_JOURNAL", file.as_raw_fd().to_string())))
            .env_remove(synscope_model::link::VARIABLE)
            // With lazy binding, every run would look up the same library functions again. The
            // preloaded library removes this value, and leaves a value that the user has set.
            .env("LD_BIND_NOW", std::env::var_os("LD_BIND_NOW").unwrap_or("synscope".into()))
            .spawn()?;
        tracing::debug!(pid = process.id(), ?program, "started the fork server");
        Ok(Self { header, slots, lease, process: Mutex::new(process), _library: library })
    }

    /// Starts the next run. If the process of the last run is still there, it is killed first.
    pub fn fork(&self) -> Result<(), ServerEnded> {
        self.kill_run();
        self.await_idle()?;
        for slot in self.slots.iter().take(self.header.slots_used.swap(1, SeqCst) as usize) {
            slot.turn.reset();
            slot.is_used.store(0, SeqCst);
        }
        self.slots[0].clock.store(0, SeqCst);
        self.header.uncovered_call.clear();
        self.header.is_dead.store(0, SeqCst);
        rewind_input();
        self.header.turn.give_to_program();
        Ok(())
    }

    /// The server reaps a run's process only at the next fork. Until then, no other process can
    /// get the same id.
    fn kill_run(&self) {
        let pid = self.header.pid.swap(0, SeqCst);
        if let Some(pid) = Pid::from_raw(pid.max(0))
            && self.death().is_none()
            && let Err(error) = kill_process(pid, Signal::KILL)
        {
            tracing::warn!(%error, ?pid, "cannot kill the process of the last run");
        }
    }

    /// Waits until the server has no run in progress.
    pub fn await_idle(&self) -> Result<(), ServerEnded> {
        while !self.header.turn.wait(Duration::from_millis(50), || false) {
            self.check_alive()?;
        }
        Ok(())
    }

    pub fn process_id(&self) -> u32 {
        self.process.lock().unwrap_or_else(PoisonError::into_inner).id()
    }

    pub fn check_alive(&self) -> Result<(), ServerEnded> {
        match self.process.lock().unwrap_or_else(PoisonError::into_inner).try_wait() {
            Ok(Some(status)) => return Err(ServerEnded(status)),
            Ok(None) => {}
            Err(error) => tracing::warn!(%error, "cannot tell whether the fork server is alive"),
        }
        Ok(())
    }

    /// How the run's process ended, if it has.
    pub fn death(&self) -> Option<Death> {
        (self.header.is_dead.load(SeqCst) != 0).then(|| match self.header.status.load(SeqCst) {
            status @ 0.. => Death::Exit(status),
            signal => Death::Signal(signal.saturating_neg()),
        })
    }

    pub fn activity(&self, slot: &Slot) -> Activity {
        let (pid, tid) = (self.header.pid.load(SeqCst), slot.tid.load(SeqCst));
        SystemThread::new(pid as u32, tid as u32).activity()
    }

    /// Signals a thread, whose handler then writes a sample into the thread's slot.
    pub fn request_sample(&self, slot: &Slot) {
        // This is `SIGNAL_TO_SAMPLE` in `preload/process.c`.
        self.signal(slot, libc::SIGRTMAX() - 3);
    }

    /// If the thread has been cancelled, has it hand that over to glibc. See `preload/cancel.c`.
    pub fn press_cancellation(&self, slot: &Slot) {
        if slot.cancellation.compare_exchange(1, 2, SeqCst, SeqCst).is_ok() {
            // This is `SIGNAL_TO_CANCEL` in `preload/preload.h`.
            self.signal(slot, libc::SIGRTMAX() - 4);
        }
    }

    pub fn signal(&self, slot: &Slot, signal: i32) {
        let (pid, tid) = (self.header.pid.load(SeqCst), slot.tid.load(SeqCst));
        // SAFETY: `tgkill`, which rustix lacks, takes three integers and touches none of our memory.
        // The kernel checks that thread `tid` belongs to process `pid`.
        if unsafe { libc::syscall(libc::SYS_tgkill, pid, tid, signal) } != 0 {
            let error = io::Error::last_os_error();
            tracing::debug!(%error, pid, tid, "cannot signal a thread");
        }
    }
}

/// In a search only one thread runs at a time. Waking each thread on another core made a search
/// four times slower. The program inherits this setting.
fn pin_to_one_core(job: usize) -> io::Result<()> {
    let allowed = sched_getaffinity(None)?;
    let cores: Vec<_> = (0..CpuSet::MAX_CPU).filter(|&core| allowed.is_set(core)).collect();
    if let Some(&core) = cores.get(job % cores.len().max(1)) {
        let mut only = CpuSet::new();
        only.set(core);
        sched_setaffinity(None, &only)?;
    }
    Ok(())
}

/// All runs share our standard input and its position, and each must read it from the start.
fn rewind_input() {
    match rustix::fs::seek(rustix::stdio::stdin(), SeekFrom::Start(0)) {
        // A pipe or a terminal has no position.
        Ok(_) | Err(Errno::SPIPE) => {}
        Err(error) => tracing::warn!(%error, "cannot rewind the program's input"),
    }
}
