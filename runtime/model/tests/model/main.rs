//! The rules and the trace format, with no threads and no processes.

mod bad_input;
mod exercise;
mod futex;
mod monitors;
mod network;
mod objects;
mod story;
mod trace_file;
mod transitions;
