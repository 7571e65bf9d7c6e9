//! The product from outside: the binary, real child processes, and the window.

mod bench;
mod checking;
mod command_line;
mod endings;
mod exploring;
mod exports;
mod lessons;
mod oracle;
mod ordinary;
mod random_programs;
mod samples;
mod window;
