//! A front end for any language whose runtime can write lines of text to a socket.
//!
//! The language's side is a process, called the *host*, that makes one run of the program after
//! another. It has one connection for control, and one for each thread. `docs/protocol.md` describes
//! the lines. This crate turns them into the requests of `synscope-bridge`, and holds no rules.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod connection;
mod decode;
mod front_end;
mod host;
mod line;
mod monitors;
mod names;
mod program;
mod snapshot;
mod socket;
mod synchronizers;

use std::process::ExitCode;

pub use line::unescape;
pub use program::{Launcher, Program};

/// Makes this process the bridge for a program.
pub fn run(program: Program) -> ExitCode {
    let front_end = front_end::Remote::new(program);
    synscope_bridge::run(Box::leak(Box::new(front_end)))
}
