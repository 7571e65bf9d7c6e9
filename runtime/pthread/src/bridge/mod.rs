//! The process that stands in for a C program.

mod calls;
mod memory;
mod objects;
mod server;
mod stand_in;
mod symbols;
mod variables;

use std::{
    collections::HashMap,
    path::Path,
    process::ExitCode,
    sync::{
        Arc, Mutex, MutexGuard, OnceLock, PoisonError,
        atomic::{AtomicBool, AtomicUsize},
    },
};

use objects::Objects;
use server::Server;
use stand_in::StandIn;
use symbols::Symbols;
use synscope::foreign::{self, Pace};
use synscope_model::ThreadId;

/// What the stand-ins of one run share.
struct Run {
    server: &'static Server,
    symbols: &'static Symbols,
    pace: Pace,
    objects: Mutex<Objects>,
    /// By `pthread_t`, until they are joined.
    threads: Mutex<HashMap<u64, Thread>>,
    threads_alive: AtomicUsize,
    is_exiting: AtomicBool,
}

#[derive(Clone)]
struct Thread {
    id: ThreadId,
    is_detached: bool,
    /// Its clock when it ended.
    last_clock: Arc<std::sync::atomic::AtomicU64>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn run(program: &Path, words: &[String], epoch: u64) -> ExitCode {
    static SERVER: OnceLock<Server> = OnceLock::new();
    let symbols: &'static Symbols = Box::leak(Box::new(Symbols::of(program)));
    foreign::run(symbols.main(), &|pace| {
        // Only now is the link closed to children, so the program does not inherit it.
        let server = SERVER.get_or_init(|| {
            Server::start(program, words, epoch, pace, symbols.is_cxx).unwrap_or_else(|error| {
                foreign::fail(format!("cannot start {}: {error}", program.display()))
            })
        });
        server.fork();
        if !symbols.has_lines() {
            foreign::remark(
                "The program has no debug information. Compile it with -g to see names and source lines.",
            );
        }
        if symbols.waits_on_atomics {
            foreign::blind_spot(
                "C++20's semaphores, latches, barriers and atomic waits are not covered: they count as plain memory.",
            );
        }
        let run = Run {
            server,
            symbols,
            pace,
            objects: Mutex::default(),
            threads: Mutex::default(),
            threads_alive: AtomicUsize::new(1),
            is_exiting: AtomicBool::new(false),
        };
        StandIn::new(Arc::new(run), &server.slots[0], symbols.main(), Arc::default()).serve();
    })
}
