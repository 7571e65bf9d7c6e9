use super::{Misuse, Obstacle, Verdict, blocked, illegal};
use crate::{Op, ThreadId};

/// A counting or binary semaphore. Any pending P may win a permit, so it keeps no queue.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SemaphoreState {
    value: u64,
    binary: bool,
    /// Who took the missing permits. `None` once a thread has given a permit that it never took:
    /// the semaphore is then a means of signalling, and nobody can be said to hold it.
    holders: Option<Vec<ThreadId>>,
}

impl SemaphoreState {
    pub(super) fn counting(permits: u32) -> Self {
        Self { value: permits.into(), binary: false, holders: Some(Vec::new()) }
    }

    pub(super) fn binary(permits: u32) -> Self {
        Self { binary: true, ..Self::counting(permits.min(1)) }
    }

    pub fn value(&self) -> u64 {
        self.value
    }

    pub(super) fn holders(&self) -> &[ThreadId] {
        self.holders.as_deref().unwrap_or_default()
    }

    pub(super) fn check(&self, op: Op) -> Verdict {
        match op {
            Op::P(_) if self.value == 0 => blocked(Obstacle::NoPermit),
            Op::V(_) | Op::Vp(..) if self.binary && self.value == 1 => {
                blocked(Obstacle::AlreadyOne)
            }
            Op::P(_) | Op::V(_) | Op::Vp(..) => Ok(()),
            _ => illegal(Misuse::WrongKind),
        }
    }

    pub(super) fn complete(&mut self, thread: ThreadId, op: Op) {
        /// Past this many, the permits are being counted off rather than held.
        const MOST_HOLDERS: usize = 4096;

        let takes = matches!(op, Op::P(_));
        self.value = if takes { self.value - 1 } else { self.value + 1 };
        let Some(holders) = &mut self.holders else { return };
        if takes && holders.len() < MOST_HOLDERS {
            holders.push(thread);
        } else if !takes && let Some(own) = holders.iter().rposition(|&holder| holder == thread) {
            holders.remove(own);
        } else {
            self.holders = None;
        }
    }
}
