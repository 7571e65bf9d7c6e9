//! Writes to standard output as events, for a search that asks what a program can print.
//!
//! `println!` asks for no permit, so a write can only be noticed after it has happened. Standard
//! output therefore leads into a file. Before a thread's next request, we take what the thread has
//! written, and ask for a `write` on the object `stdout`. The text is passed on when that event
//! completes. No other thread can tell this from a write that had waited for its permit.
//!
//! ```text
//! the program                   the events
//! lock m                        lock m
//! println!("a")                 (held back)
//! unlock m                      write "a\n" to stdout, and then unlock m
//! ```
//!
//! All that a thread prints between two requests is one event. Whoever can see single writes, as
//! the C front end does, reports each with [`Writes::One`].

use std::{
    io::{self, Write},
    sync::{
        Mutex, MutexGuard, PoisonError,
        atomic::{AtomicBool, Ordering},
        mpsc::{self, Receiver, Sender},
    },
    time::Duration,
};

use synscope_model::{Life, ObjectId, ObjectKind, Op, Origin, Remark, ThreadId, search::Outputs};
use synscope_sys::program::DivertedOutput;

use super::{Ask, Caller, Execution, Home, text::debug_text};

static IS_HELD_BACK: AtomicBool = AtomicBool::new(false);
static CAPTURE: Mutex<Option<Capture>> = Mutex::new(None);

/// Where the text goes once its event has completed.
pub(crate) enum Destination {
    /// To the process's real standard output.
    Outside,
    /// To the searcher, which groups its runs by their output.
    Search,
}

/// How many calls of the program have written the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Writes {
    One,
    Unknown,
}

struct Capture {
    diverted: DivertedOutput,
    /// What the run has printed so far, if that goes to a searcher.
    printed: Option<Vec<u8>>,
    flusher: Flusher,
}

/// Empties `std`'s buffer, which keeps an unfinished line.
enum Flusher {
    /// The program is in another process.
    Unneeded,
    /// Coroutines share one system thread, which may always lock standard output again.
    Direct,
    /// A parked thread may hold the lock of standard output, so another thread does the waiting.
    Helper { ask: Sender<()>, done: Receiver<()>, is_stuck: bool },
}

impl Flusher {
    fn helper() -> io::Result<Self> {
        let ((ask, asked), (finish, done)) = (mpsc::channel(), mpsc::channel());
        synscope_sys::program::start_own_thread(std::thread::Builder::new(), move || {
            for () in asked {
                flush_std();
                if finish.send(()).is_err() {
                    return;
                }
            }
        })?;
        Ok(Self::Helper { ask, done, is_stuck: false })
    }

    /// Returns false if a thread keeps standard output locked.
    fn flush(&mut self) -> bool {
        const PATIENCE: Duration = Duration::from_secs(1);
        match self {
            Self::Unneeded => true,
            Self::Direct => {
                flush_std();
                true
            }
            Self::Helper { ask, done, is_stuck } => {
                *is_stuck = *is_stuck && done.try_recv().is_err()
                    || ask.send(()).is_err()
                    || done.recv_timeout(PATIENCE).is_err();
                !*is_stuck
            }
        }
    }
}

fn flush_std() {
    if let Err(error) = io::stdout().flush() {
        tracing::debug!(%error, "standard output cannot be flushed");
    }
}

fn capture() -> MutexGuard<'static, Option<Capture>> {
    CAPTURE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Makes every write to standard output from now on part of an event.
pub(crate) fn hold_back(destination: Destination, caller: Caller) -> io::Result<()> {
    flush_std();
    let flusher = match (caller, &destination) {
        (Caller::Foreign(_), _) => Flusher::Unneeded,
        (Caller::Rust(_) | Caller::Entry(_), Destination::Search) => Flusher::Direct,
        (Caller::Rust(_) | Caller::Entry(_), Destination::Outside) => Flusher::helper()?,
    };
    let printed = matches!(destination, Destination::Search).then(Vec::new);
    *capture() = Some(Capture { diverted: DivertedOutput::new()?, printed, flusher });
    IS_HELD_BACK.store(true, Ordering::Relaxed);
    Ok(())
}

/// The run is over, so what the process prints from now on goes straight out.
pub(crate) fn release() {
    if IS_HELD_BACK.swap(false, Ordering::Relaxed) {
        capture().take();
    }
}

#[inline]
pub(crate) fn is_held_back() -> bool {
    IS_HELD_BACK.load(Ordering::Relaxed)
}

/// Forgets what the last run of a search printed while it was torn down.
pub(crate) fn begin_run() {
    if is_held_back()
        && let Some(capture) = &mut *capture()
    {
        capture.flusher.flush();
        capture.printed.iter_mut().for_each(Vec::clear);
        if let Err(error) = capture.diverted.clear() {
            tracing::warn!(%error, "the last run's output cannot be cleared");
        }
    }
}

/// What this run of a search has printed.
pub(crate) fn printed() -> String {
    if !is_held_back() {
        return String::new();
    }
    let printed =
        capture().as_mut().and_then(|capture| capture.printed.as_mut().map(std::mem::take));
    synscope_model::text::of_output(&printed.unwrap_or_default())
}

/// What the calling thread has printed since its last request.
pub(crate) struct HeldBack {
    bytes: Vec<u8>,
    caller: Caller,
    writes: Writes,
    is_flushed: bool,
}

impl HeldBack {
    pub fn take(caller: Caller, writes: Writes) -> Option<Self> {
        let mut capture = capture();
        let Capture { diverted, flusher, .. } = capture.as_mut()?;
        let is_flushed = flusher.flush();
        let bytes = diverted.take();
        let bytes =
            bytes.inspect_err(|error| tracing::warn!(%error, "the output cannot be read")).ok()?;
        (!bytes.is_empty()).then_some(Self { bytes, caller, writes, is_flushed })
    }

    pub fn ask(&self) -> Ask<'static> {
        let value = Some(debug_text(&String::from_utf8_lossy(&self.bytes)));
        Ask {
            keeps_place: self.writes == Writes::Unknown,
            ..Ask::at(self.caller).with_value(value)
        }
    }

    /// The operation to ask for, unless the run is over. It notes what cannot be reordered.
    pub fn op(&self, execution: &mut Execution) -> Option<Op> {
        if execution.is_frozen {
            return None;
        }
        let is_one_line =
            self.bytes.iter().position(|&byte| byte == b'\n') == Some(self.bytes.len() - 1);
        let is_whole = self.writes == Writes::One || is_one_line && self.caller.is_rust();
        let state = &execution.state;
        if state.threads().filter(|&thread| state.life(thread) == Life::Alive).count() > 1 {
            let unseen =
                [(!is_whole).then_some(SEVERAL_WRITES), (!self.is_flushed).then_some(LOCKED)];
            for text in unseen.into_iter().flatten() {
                execution.remark(Remark::blind_spot(text));
            }
        }
        Some(Op::Write(stdout(execution)))
    }

    /// Prints the text, whose event has completed.
    pub fn pass_on(self) {
        match &mut *capture() {
            Some(Capture { printed: Some(printed), .. }) => {
                let room = Outputs::LONGEST.saturating_sub(printed.len());
                printed.extend(self.bytes.iter().take(room));
            }
            Some(Capture { diverted, .. }) => {
                if let Err(error) = diverted.pass_on(&self.bytes) {
                    tracing::debug!(%error, "standard output cannot be written");
                }
            }
            None => {}
        }
    }
}

const SEVERAL_WRITES: &str = "A thread printed text that may have taken several writes, with no \
    operation of Synscope's between them. That text was kept together, so outputs in which another \
    thread prints in between are missing. Put such an operation between the writes, or print one \
    line at a time.";
const LOCKED: &str = "A thread keeps standard output locked while other threads run, so the order \
    of unfinished lines was not varied. Drop the `StdoutLock` before the next operation.";

/// The run's object for standard output, which is declared at its first use.
fn stdout(execution: &mut Execution) -> ObjectId {
    /// No other object has this serial or this birth.
    const LAST: u32 = u32::MAX >> 1;
    let home = Home::Constant(u64::MAX);
    if let Some(&index) = execution.outside.ids.get(&home) {
        return ObjectId::at(index);
    }
    let place = execution.catalog[ThreadId::MAIN].origin.place;
    let origin =
        Origin { name: Some("stdout".into()), parent: None, birth: LAST, place, twin: None };
    let id = execution.declare_object(origin, ObjectKind::Output, None);
    execution.outside.ids.insert(home, id.index());
    id
}
