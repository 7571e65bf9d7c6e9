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
    rewind::Rewinder,
    shared_memory::{self, Header, SharedMemory, Slot},
};

const PRELOADED_LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/preload.so"));

pub struct ForkServer {
    pub header: &'static Header,
    pub slots: &'static [Slot],
    pub posted: &'static [Slot],
    pub lease: &'static SharedLease,
    process: Mutex<Child>,
    /// Only a search has one, and only of a program that suits it.
    rewinder: Option<Mutex<Rewinder>>,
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

/// What the program's file has shown.
#[derive(Clone, Copy)]
pub struct Traits {
    pub always_unwinds: bool,
    pub cancellable: Cancellable,
    pub may_be_rewound: bool,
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
        Traits { always_unwinds, cancellable, may_be_rewound }: Traits,
        diaries: Option<&File>,
    ) -> io::Result<Self> {
        let mut library = File::from(memfd_create(c"synscope-preload.so", MemfdFlags::CLOEXEC)?);
        library.write_all(PRELOADED_LIBRARY)?;
        // The program inherits this descriptor.
        let shared = File::from(memfd_create(c"synscope-slots", MemfdFlags::empty())?);
        let SharedMemory { header, slots, posted, lease, .. } = shared_memory::map(&shared)?;
        header.epoch.store(epoch, SeqCst);
        header.is_real_time.store((pace == Pace::Real).into(), SeqCst);
        let is_searched = matches!(pace, Pace::Searched { .. });
        header.is_searched.store(is_searched.into(), SeqCst);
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
        let rewinder = (is_searched && may_be_rewound).then(Mutex::default);
        Ok(Self {
            header,
            slots,
            posted,
            lease,
            process: Mutex::new(process),
            rewinder,
            _library: library,
        })
    }

    /// Starts the next run. The process of the last run is rewound for it, or else killed.
    pub fn start_run(&self) -> Result<(), ServerEnded> {
        let header = self.header;
        let rewinder = self.rewinder.as_ref();
        let mut rewinder = rewinder.map(|it| it.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some(rewinder) = rewinder.as_mut().filter(|_| header.pid.load(SeqCst) != 0) {
            rewinder.note_run(header.spawns.load(SeqCst));
            if self.death().is_none() && rewinder.rewind(header, self.slots, self.process_id()) {
                self.forget_run();
                self.slots[0].turn.give_to_program();
                return Ok(());
            }
        }
        self.kill_run();
        self.await_idle()?;
        self.forget_run();
        let used = self.slots.iter().take(header.slots_used.swap(1, SeqCst) as usize);
        used.for_each(|slot| slot.turn.reset());
        header.is_dead.store(0, SeqCst);
        header.is_unspoilt.store(0, SeqCst);
        header.pool_size.store(rewinder.map_or(0, |mut rewinder| rewinder.plan_fork()), SeqCst);
        header.turn.give_to_program();
        Ok(())
    }

    fn forget_run(&self) {
        for slot in self.slots.iter().take(self.header.slots_used.load(SeqCst) as usize) {
            slot.is_used.store(0, SeqCst);
        }
        self.slots[0].clock.store(0, SeqCst);
        self.header.posted.store(0, SeqCst);
        self.header.spawns.store(0, SeqCst);
        self.header.uncovered_call.clear();
        rewind_input();
    }

    /// The server reaps a run's process and its twin only at the next fork. Until then, no other
    /// process can get the same id.
    fn kill_run(&self) {
        let (pid, twin) = (self.header.pid.swap(0, SeqCst), self.header.twin.swap(0, SeqCst));
        let living = [self.death().is_none().then_some(pid), Some(twin)].into_iter().flatten();
        for pid in living.filter_map(|pid| Pid::from_raw(pid.max(0))) {
            if let Err(error) = kill_process(pid, Signal::KILL) {
                tracing::warn!(%error, ?pid, "cannot kill a process of the last run");
            }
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

    /// As `check_alive`, in the middle of a run. Whoever kills the program by its name kills the server
    /// too, which takes the run's process with it. That is the end of the run, and no error.
    pub fn check_run(&self) -> Result<(), ServerEnded> {
        let header = self.header;
        match self.check_alive() {
            Err(_) if header.pid.load(SeqCst) != 0 && header.is_searched.load(SeqCst) == 0 => {
                if self.death().is_none() {
                    header.status.store(-libc::SIGKILL, SeqCst);
                    header.is_dead.store(1, SeqCst);
                }
                Ok(())
            }
            result => result,
        }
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
    pub fn request_sample(&self, slot: &Slot) -> bool {
        // This is `SIGNAL_TO_SAMPLE` in `preload/process.c`.
        self.signal(slot, libc::SIGRTMAX() - 3)
    }

    /// If the thread has been cancelled, has it hand that over to glibc. See `preload/cancel.c`.
    pub fn press_cancellation(&self, slot: &Slot) {
        if slot.cancellation.compare_exchange(1, 2, SeqCst, SeqCst).is_ok() {
            // This is `SIGNAL_TO_CANCEL` in `preload/preload.h`.
            self.signal(slot, libc::SIGRTMAX() - 4);
        }
    }

    /// Returns whether the signal was sent. A thread that is only starting has no id yet.
    pub fn signal(&self, slot: &Slot, signal: i32) -> bool {
        let (pid, tid) = (self.header.pid.load(SeqCst), slot.tid.load(SeqCst));
        // The handler may still run when the run is over. Until there is an id, there is no handler.
        if pid != 0 {
            self.header.is_unspoilt.store(0, SeqCst);
        }
        // SAFETY: `tgkill`, which rustix lacks, takes three integers and touches none of our memory.
        // The kernel checks that thread `tid` belongs to process `pid`.
        if unsafe { libc::syscall(libc::SYS_tgkill, pid, tid, signal) } != 0 {
            let error = io::Error::last_os_error();
            tracing::debug!(%error, pid, tid, "cannot signal a thread");
            return false;
        }
        true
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
