//! Our standard input, kept so that every run of a C program can be given the same.

use std::{
    io::{Read, Write},
    process::ChildStdin,
    sync::{Condvar, Mutex, MutexGuard, Once, PoisonError},
    time::Duration,
};

use synscope_model::Input;

use super::RunError;

/// As a list of numbers it still fits on a trace's first line.
const MOST_BYTES: usize = 1 << 20;

struct Heard {
    bytes: Vec<u8>,
    has_ended: bool,
}

static HEARD: Mutex<Heard> = Mutex::new(Heard { bytes: Vec::new(), has_ended: false });
static GREW: Condvar = Condvar::new();

/// Starts to read, if that has not begun.
fn heard() -> MutexGuard<'static, Heard> {
    static LISTEN: Once = Once::new();
    let lock = || HEARD.lock().unwrap_or_else(PoisonError::into_inner);
    LISTEN.call_once(|| {
        std::thread::spawn(move || {
            let mut buffer = [0; 1 << 14];
            while !lock().has_ended {
                let count = if super::terminal::is_out_of_reach() {
                    0
                } else {
                    std::io::stdin().read(&mut buffer).unwrap_or(0)
                };
                let mut heard = lock();
                heard.bytes.extend(&buffer[..count]);
                heard.has_ended = count == 0 || heard.bytes.len() > MOST_BYTES;
                GREW.notify_all();
            }
        });
    });
    lock()
}

/// Passes on all of it to a program, as it comes.
pub(super) fn feed(mut program: ChildStdin) {
    std::thread::spawn(move || {
        let mut fed = 0;
        loop {
            let heard =
                GREW.wait_while(heard(), |heard| heard.bytes.len() == fed && !heard.has_ended);
            let fresh = heard.unwrap_or_else(PoisonError::into_inner).bytes[fed..].to_vec();
            fed += fresh.len();
            if fresh.is_empty() || program.write_all(&fresh).is_err() {
                return;
            }
        }
    });
}

/// Whether it has ended, as a file or a finished command's output does within moments.
pub fn is_whole() -> bool {
    const MOMENT: Duration = Duration::from_millis(200);
    GREW.wait_timeout_while(heard(), MOMENT, |heard| !heard.has_ended)
        .is_ok_and(|(heard, _)| heard.has_ended)
}

/// All that has come so far, unless that is nothing.
pub fn so_far() -> Result<Option<Input>, RunError> {
    match heard().bytes.clone() {
        bytes if bytes.len() > MOST_BYTES => Err(RunError::Failed(
            "a trace can hold at most 1 MiB of standard input; let the program read a file instead"
                .to_owned(),
        )),
        bytes => Ok((!bytes.is_empty()).then(|| Input::of(bytes))),
    }
}
