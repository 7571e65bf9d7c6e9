//! A last word when the process exits or crashes: which thread did it, and who was waiting.

use std::{
    ffi::{c_int, c_void},
    mem::MaybeUninit,
    ptr,
    sync::{
        Arc, OnceLock,
        atomic::{AtomicBool, Ordering},
    },
};

use synscope_model::{Death, End};

use crate::controller::Controller;

const FATAL: [c_int; 6] =
    [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGABRT, libc::SIGTRAP];

struct Watched {
    controller: Arc<Controller>,
    pid: u32,
    previous_handlers: [libc::sigaction; FATAL.len()],
}

static WATCHED: OnceLock<Watched> = OnceLock::new();
static ARMED: AtomicBool = AtomicBool::new(false);

/// Has the controller told before the process ends. Only one run of a process is watched.
pub(crate) fn watch_for_death(controller: Arc<Controller>) {
    let previous_handlers = FATAL.map(|signal| {
        // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only reads.
        unsafe {
            let mut previous = std::mem::zeroed();
            libc::sigaction(signal, ptr::null(), &mut previous);
            previous
        }
    });
    if WATCHED.set(Watched { controller, pid: std::process::id(), previous_handlers }).is_err() {
        return;
    }
    ARMED.store(true, Ordering::SeqCst);
    for signal in FATAL {
        // SAFETY: the handler has the signature that SA_SIGINFO asks for.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = on_signal as *const () as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            libc::sigaction(signal, &action, ptr::null_mut());
        }
    }
    watch_for_exit();
}

/// The run has ended in good order, and what follows is not its business.
pub(crate) fn disarm() {
    ARMED.store(false, Ordering::SeqCst);
}

/// Ends the process from within `exit`, which must not be called twice.
pub(crate) fn exit_at_once(status: u8) -> ! {
    // SAFETY: `_exit` has no preconditions.
    unsafe { libc::_exit(status.into()) }
}

/// Whether some run of this process is being recorded or replayed.
pub(crate) fn is_watching() -> bool {
    ARMED.load(Ordering::SeqCst)
}

/// Closes the run's books. `panic` is the calling thread's end, if a panic of its own is the cause.
pub(crate) fn tell(death: Death, panic: Option<End>) {
    // A forked child shares the journal's memory, and must leave it alone.
    if let Some(watched) = WATCHED.get().filter(|watched| watched.pid == std::process::id())
        && ARMED.swap(false, Ordering::SeqCst)
    {
        watched.controller.process_is_dying(death, panic);
    }
}

extern "C" fn on_signal(signal: c_int, info: *mut libc::siginfo_t, context: *mut c_void) {
    tell(Death::Signal(signal), None);
    let slot = FATAL.iter().position(|&fatal| fatal == signal);
    let previous = WATCHED.get().zip(slot).map(|(watched, slot)| watched.previous_handlers[slot]);
    // SAFETY: a handler that was installed with SA_SIGINFO takes these arguments, and the other
    // two calls are async-signal-safe.
    unsafe {
        // Rust's own handler is the one that names a stack overflow.
        if let Some(previous) = previous
            && previous.sa_flags & libc::SA_SIGINFO != 0
            && ![libc::SIG_DFL, libc::SIG_IGN].contains(&previous.sa_sigaction)
        {
            let handler: extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void) =
                std::mem::transmute(previous.sa_sigaction);
            handler(signal, info, context);
        }
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn watch_for_exit() {
    unsafe extern "C" {
        fn on_exit(handler: extern "C" fn(c_int, *mut c_void), argument: *mut c_void) -> c_int;
    }
    extern "C" fn exiting(status: c_int, _: *mut c_void) {
        crate::run::exiting(Death::Exit(status & 0xff));
    }
    // SAFETY: the declaration is glibc's, and the handler ignores its argument.
    unsafe { on_exit(exiting, ptr::null_mut()) };
}

/// Only glibc tells a handler the status. Elsewhere the debugger learns it from `wait`.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn watch_for_exit() {}

/// Room for the signal handler on a thread whose own stack has overflowed. The one that `std`
/// provides is too small to write records on.
pub(crate) struct SignalStack {
    _memory: Box<[MaybeUninit<u8>]>,
    previous: libc::stack_t,
}

impl SignalStack {
    pub fn install() -> Self {
        let mut memory = Box::new_uninit_slice(1 << 17);
        let stack =
            libc::stack_t { ss_sp: memory.as_mut_ptr().cast(), ss_flags: 0, ss_size: memory.len() };
        let mut previous =
            libc::stack_t { ss_sp: ptr::null_mut(), ss_flags: libc::SS_DISABLE, ss_size: 0 };
        // SAFETY: the memory lives until `drop` has put the previous stack back.
        unsafe { libc::sigaltstack(&stack, &mut previous) };
        Self { _memory: memory, previous }
    }
}

impl Drop for SignalStack {
    fn drop(&mut self) {
        // SAFETY: this is the thread that `install` ran on, as the raw pointer makes us `!Send`.
        unsafe { libc::sigaltstack(&self.previous, ptr::null_mut()) };
    }
}
