//! Runs unmodified C and C++ pthread programs under Synscope's controller.
//!
//! A small library is preloaded into the program, and turns each call into a request. The *bridge*
//! is a process of Synscope's own that links the `synscope` crate as any Rust program does: each of
//! the program's threads has a stand-in there, which performs its requests. So recording, replay and
//! search work as for Rust, and for each run of a search the preloaded library forks the program.
//!
//! This is for Linux with glibc.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod bridge;
mod inspect;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod wire;

use std::{path::Path, process::ExitCode};

pub use inspect::{Binary, CProgram, Refusal};

/// What a clean search of a C program does not show.
pub const CAVEAT: &str = "Threads were switched only at their pthread and semaphore calls. Plain memory accesses are not switch points, so a data race between two calls is not looked for.";

/// Becomes the bridge for a program. `words` are its name as it was typed, and its arguments.
/// Its clock starts at the second `epoch`.
pub fn run(program: &Path, words: &[String], epoch: u64) -> Result<ExitCode, Refusal> {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    return Ok(bridge::run(program, words, epoch));
    #[cfg(not(all(target_os = "linux", target_env = "gnu")))]
    {
        let _ = (program, words, epoch);
        Err(Refusal::NotLinux)
    }
}
