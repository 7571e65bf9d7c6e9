//! The pieces that sentences are made of. They need no trace, so a trace's own errors use them too.

mod dialect;
mod method;
mod op;
mod shell;
mod text;
mod wait;

pub use dialect::{Dialect, kind_name};
pub use op::{action, asks, detail, label, operand, way};
pub(crate) use op::{ports, verb};
pub use shell::{shell_path, shell_word, windows_word};
pub use text::{count, headed_list, list, number, printable, steers_display, threads};
pub use wait::{blocked_call, blocked_call_name, blocked_on, is_in_join, obstacle, status, waits};
