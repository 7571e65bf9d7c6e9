//! Telling a spin loop from its thread's own history.
//!
//! A thread that has made the same few looks three times over, with the same answers, gets those
//! answers again with no event. That ends with a `spin` event, which waits for a change, or with a
//! `leave-loop` if the loop stops by itself. Either says how many re-reads there were, so a replay
//! gives just as many.

use std::time::{Duration, Instant};

use synscope_model::{Op, PlaceId};

use crate::{ask::Answer, caller::Caller};

/// Loops of up to this many rounds are never taken for spins.
const ROUNDS: usize = 3;
const LONGEST_ROUND: usize = 16;
/// A step holds the count in 24 bits.
const MOST_REREADS: u32 = (1 << 24) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Look {
    pub op: Op,
    pub place: PlaceId,
    pub operand: u64,
}

/// How long a thread goes on re-reading with no events.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Rereads {
    /// As often as this operation says, which it then asks for.
    Until(Op),
    /// Until something changes, as only real time can tell.
    UntilChange,
}

impl Rereads {
    /// Enough for a loop that gives up by itself to show that it does.
    pub const IN_A_SEARCH: Self = Self::Until(Op::Spin(10_000));

    /// What to do where a thread's next operation is known.
    pub fn before(next: Op) -> Option<Self> {
        matches!(next, Op::Spin(_) | Op::LeaveLoop(_)).then_some(Self::Until(next))
    }
}

#[derive(Debug)]
struct Quiet {
    round: usize,
    count: u32,
    rereads: Rereads,
    caller: Caller,
    since: Instant,
}

/// What becomes of a request.
pub(crate) enum Verdict {
    Ask,
    /// It gets this answer, and is no event.
    Again(Answer),
    /// This has to be asked for first.
    First(Op, Caller),
}

#[derive(Debug, Default)]
pub(crate) struct Spin {
    /// The thread's latest events, back to the last that did more than look.
    trail: Vec<(Look, Answer)>,
    quiet: Option<Quiet>,
}

impl Spin {
    #[inline]
    pub fn is_possible(&self) -> bool {
        self.trail.len() >= ROUNDS
    }

    /// Whether the thread may soon get its last answer again.
    pub fn is_near(&self) -> bool {
        self.trail.len() >= ROUNDS - 1
    }

    pub fn note(&mut self, look: Look, answer: Answer) {
        self.trail.drain(..self.trail.len().saturating_sub(ROUNDS * LONGEST_ROUND - 1));
        self.trail.push((look, answer));
    }

    #[inline]
    pub fn reset(&mut self) {
        self.trail.clear();
    }

    /// Whether a request would begin a further round of a spin that has not gone quiet yet.
    pub fn round_before(&self, look: Look) -> Option<usize> {
        let lengths = (1..=self.trail.len() / ROUNDS).filter(|_| self.quiet.is_none());
        lengths.into_iter().find(|&length| {
            let rounds = &self.trail[self.trail.len() - ROUNDS * length..];
            rounds[0].0 == look
                && rounds.iter().any(|earlier| earlier.0.op != Op::Sleep)
                && rounds[length..] == rounds[..rounds.len() - length]
        })
    }

    pub fn go_quiet(&mut self, round: usize, rereads: Rereads, caller: Caller) {
        self.quiet = Some(Quiet { round, count: 0, rereads, caller, since: Instant::now() });
    }

    /// With no look, the thread is about to end or to rest.
    pub fn judge(&mut self, look: Option<Look>, has_changed: bool) -> Verdict {
        let Some(quiet) = &mut self.quiet else { return Verdict::Ask };
        let (expected, answer) =
            self.trail[self.trail.len() - quiet.round + quiet.count as usize % quiet.round];
        let end = match quiet.rereads {
            _ if look != Some(expected) => Op::LeaveLoop(quiet.count),
            Rereads::Until(end) if end.number() == Some(quiet.count) => end,
            Rereads::UntilChange if has_changed || quiet.does_nothing_else() => {
                Op::Spin(quiet.count)
            }
            _ if quiet.count == MOST_REREADS => Op::LeaveLoop(quiet.count),
            _ => {
                quiet.count += 1;
                return Verdict::Again(answer);
            }
        };
        let caller = quiet.caller;
        self.quiet = None;
        Verdict::First(end, caller)
    }
}

impl Quiet {
    /// A worker that checks a flag between jobs must not be put to sleep. One that has looked
    /// every 20 µs for two seconds has had no time for jobs.
    fn does_nothing_else(&self) -> bool {
        const LONG: Duration = Duration::from_secs(2);
        const TIGHT: Duration = Duration::from_micros(20);
        let elapsed = (self.count.is_multiple_of(1024) || self.count == MOST_REREADS)
            .then(|| self.since.elapsed());
        elapsed.is_some_and(|elapsed| {
            (elapsed > LONG || self.count == MOST_REREADS) && elapsed < TIGHT * self.count
        })
    }
}
