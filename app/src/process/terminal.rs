//! Typed input for a program that, in a group of its own, may not read the terminal itself.

use std::{
    io::{IsTerminal, Write},
    os::fd::AsRawFd,
    process::ChildStdin,
};

pub(super) fn is_standard_input() -> bool {
    std::io::stdin().is_terminal()
}

/// Whether our input is a terminal and we are a background job, which would be stopped for reading it.
pub(super) fn is_out_of_reach() -> bool {
    // SAFETY: neither call takes a pointer.
    is_standard_input() && unsafe { libc::tcgetpgrp(libc::STDIN_FILENO) != libc::getpgrp() }
}

/// Copies what is typed to the program, until either side ends.
pub(super) fn forward_to(mut program: ChildStdin) {
    std::thread::spawn(move || {
        let mut buffer = [0u8; 4096];
        let watch = |fd, events| libc::pollfd { fd, events, revents: 0 };
        // With no events asked for, the pipe reports only that its reader has gone.
        let mut watched = [watch(libc::STDIN_FILENO, libc::POLLIN), watch(program.as_raw_fd(), 0)];
        loop {
            // SAFETY: the pointers and lengths are those of the two arrays.
            let count = unsafe {
                let ready = libc::poll(watched.as_mut_ptr(), 2, -1);

                if ready < 0 || watched[1].revents != 0 || is_out_of_reach() {
                    return;
                }
                libc::read(libc::STDIN_FILENO, buffer.as_mut_ptr().cast(), buffer.len())
            };
            if count <= 0 || program.write_all(&buffer[..count as usize]).is_err() {
                return;
            }
        }
    });
}
