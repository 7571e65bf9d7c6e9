//! Why a search that found no failure proves nothing, and what a pass rests on.

use std::fmt;

use super::Cause;
use crate::{Place, RaceIndex};

/// A reason why a failure may have been missed. Its text also says what to do about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum BlindSpot {
    /// A run failed, and the failure could not be made again.
    Unconfirmed(Cause),
    OutOfRuns,
    OutOfTime,
    Cancelled,
    RandomSearch,
    /// Only this part of the search was made.
    OtherParts(super::Shard),
    /// A run was still going after this many events, in these threads and lines.
    Endless {
        events: usize,
        going_round: String,
    },
    /// A run ended, but only after this many events.
    LongRuns {
        events: usize,
    },
    /// Only the calls of a C program are seen. `source` is its source file, quoted for a shell.
    PlainMemory {
        source: Option<String>,
    },
    /// A Rust program started none of our threads, and used none of our objects.
    NothingSeen,
    /// The threads of a Rust program share none of our objects.
    NothingShared,
    /// The text of a remark that hides orders.
    Unseen(String),
    /// A loop at this line changes something in each round, until another thread ends it.
    BusyLoop(Place),
    Polling,
    Departures,
    Uncovered,
    CutShort,
    Draws,
}

impl fmt::Display for BlindSpot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const IMPORT: &str = "Take threads, locks, channels and atomics from `synscope::thread` and `synscope::sync`, and not from `std`.";
        match self {
            Self::Unconfirmed(cause) => write!(f, "One run failed ({cause}), but the failure was not repeated before the search ended, so there is no trace of it. Search again, with more time."),
            Self::OutOfRuns => f.write_str("Some sequences were not run. Raise the limit on runs, or make the program smaller."),
            Self::OutOfTime => f.write_str("Some sequences were not run. Raise the limit on time, or make the program smaller."),
            Self::Cancelled => f.write_str("Some sequences were not run. Let the search run to its end, or make the program smaller."),
            Self::RandomSearch => f.write_str("The runs were chosen at random. Only an exhaustive search can pass a program."),
            Self::OtherParts(part) => write!(f, "This was only {part}. The program passes if no part fails or has another blind spot."),
            Self::Endless { events, going_round } => write!(
                f,
                "A run had not ended after {}. Still going round: {going_round}. To decide, let those loops make only a few rounds, or for Rust use `synscope liveness`. If the program should have ended by then, look at those lines; `--max-steps N` makes such a run a failure.",
                crate::phrase::count(*events, "event")
            ),
            Self::LongRuns { events } => write!(
                f,
                "The program ends, but a run took {}, which is too long to try every order. Let its loops make only a few rounds, or search anyway with `--max-steps {}`.",
                crate::phrase::count(*events, "event"),
                events.saturating_mul(2)
            ),
            Self::PlainMemory { source } => write!(
                f,
                "Threads were switched only at their pthread and semaphore calls. Plain memory accesses and atomics are not switch points, so a race between two calls is not looked for. To decide, let Synscope build the program: `synscope explore {}`.",
                source.as_deref().unwrap_or("FILE.c")
            ),
            Self::NothingSeen => write!(f, "The program used no thread and no object of Synscope's, so there was nothing to reorder. {IMPORT}"),
            Self::NothingShared => write!(f, "The threads share no object that Synscope sees, so only one order was tried. They may share something else, such as a `std` lock or the count of an `Arc`. {IMPORT}"),
            Self::Unseen(text) => f.write_str(text),
            Self::BusyLoop(place) => write!(f, "The loop at {} goes round until another thread ends it, and may change something each time. Only its first few rounds were reordered. Give the loop a fixed number of rounds, or wait with a condition variable.", place.short()),
            Self::Polling => f.write_str("A thread spins on a plain variable, or waits in some other way that the search cannot see. The search let the others go first, and tried no other order there. Wait with a condition variable or a semaphore instead."),
            Self::Departures => f.write_str("The program's calls depend on plain memory that its threads race for, so some orders could not be made. Guard that memory with a lock."),
            Self::Uncovered => f.write_str("Some runs stopped at a call that Synscope does not cover. Search a version of the program without that call."),
            Self::CutShort => f.write_str("Some runs ended while a thread could have gone on, and what lay beyond is unknown. Join every thread before the program ends."),
            Self::Draws => write!(f, "Random numbers with more than {} values were not varied. Draw from a smaller range.", RaceIndex::MOST_CHOICES),
        }
    }
}

/// Something that the search took for granted about this program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Assumption {
    SequentialConsistency,
    /// The program has a data race, and races are allowed.
    RacesOnlyInterleave,
    NoSpuriousWakeUp,
    /// How often one thread of a run was made to time out, at most.
    TimeOutBound(u32),
    /// See [`Op::guards_against_hang`](crate::Op::guards_against_hang).
    TasksEndInTime,
    /// Runs that differ only in the roles of threads were counted as one.
    Symmetry,
    /// Orders on semaphores were skipped, in a program whose memory is not all seen.
    Reduction,
    /// A loop at this line polls, and only its first few rounds in vain were reordered.
    FairPolling(Place),
    /// The text of a remark that is an assumption.
    Stated(String),
    /// Single writes to standard output are not seen, so a line is taken for one write.
    WholeLines,
}

impl fmt::Display for Assumption {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::SequentialConsistency => f.write_str("Atomics have sequential consistency. The program asks for a weaker ordering, and what only that ordering allows was not tried."),
            Self::RacesOnlyInterleave => f.write_str("Racing accesses have sequential consistency: they happen one at a time, in the order of the source. Neither an optimizing compiler nor a processor promises that."),
            Self::NoSpuriousWakeUp => f.write_str("There is no spurious wake-up: no wait ends without a reason. `--spurious` tries those runs too."),
            Self::TimeOutBound(most) => write!(f, "No thread needs more than {} to fail. Polls and spurious wake-ups count too. `--max-time-outs` raises this limit on time-outs.", crate::phrase::count(*most as usize, "time-out")),
            Self::FairPolling(place) => write!(f, "The loop at {} only waits: it does not count its rounds, and the scheduler is fair to the thread that it waits for. `--max-time-outs` sets how many of its rounds in vain are tried.", place.short()),
            Self::WholeLines => f.write_str("A line that a thread prints with no operation of Synscope's in between is one write, as with `println!`."),
            Self::TasksEndInTime => f.write_str("`awaitTermination` with a second or more times out only if the tasks are blocked, or sleep for longer. Their computing takes no time."),
            Self::Reduction => f.write_str("Data that Synscope does not see is free of races. A search without `--reduce` tries more orders of the code between a thread's semaphore operations."),
            Self::Stated(text) => f.write_str(text),
            Self::Symmetry => f.write_str("Threads that are declared interchangeable really are. A search without `--symmetry` does not rely on that."),
        }
    }
}
