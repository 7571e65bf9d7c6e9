//! The bridge's front end for C and C++, on Linux with glibc.

mod connection;
mod decode;
mod decode_memory;
mod diary;
mod dirty_pages;
mod dwarf;
mod errno;
mod fork_server;
mod heap;
mod lease;
mod loaded;
mod memory;
mod process_memory;
mod program;
mod rewind;
mod shared_memory;
mod snapshot;
mod stacks;
mod stall;
mod storage;
mod symbols;
mod tail_calls;
mod unwind;
mod variables;

pub use program::Program;
