//! What goes with a request, and what comes back.

use std::time::Duration;

use synscope_model::{MemoryOrder, Op, Ordering, Way};

use super::Caller;

/// What an access did to the program's own data.
pub(crate) struct Effect {
    /// The value that was read, or its version. Two reads with the same bits saw the same thing.
    pub bits: u64,
    pub is_change: bool,
    pub text: Option<String>,
    /// For a compare-and-swap that stored nothing: its ordering on failure.
    pub failed: Option<Ordering>,
}

/// Everything that a thread hands over with a request, apart from the operation itself.
pub(crate) struct Ask<'a> {
    pub caller: Caller,
    /// The object's text after the event, or the message that it sends.
    pub value: Option<String>,
    /// How long a timed operation waits, where time is real.
    pub wait: Duration,
    /// Where time is not real, sleeps and time-outs end in the order of this number.
    pub due: u64,
    /// Runs as the event completes, with no other event in between. Whichever thread grants the
    /// permit runs it, while the asking thread is parked. So it must not panic, use a thread-local,
    /// or run any of the user's code, not even a `clone` or a `drop`.
    pub effect: Option<&'a mut (dyn FnMut(Way) -> Effect + 'a)>,
    /// Tells apart two updates on one source line.
    pub operand: u64,
    pub order: MemoryOrder,
    /// For an unlock: the critical section did not change the lock's data.
    pub is_read_only: bool,
    /// For a write: its value is known only once the thread has gone on.
    pub has_late_value: bool,
    /// Its own line is not known, so it is shown at the line of the thread's last request.
    pub keeps_place: bool,
}

impl Ask<'_> {
    #[inline(always)]
    pub fn at(caller: Caller) -> Self {
        Self {
            caller,
            value: None,
            wait: Duration::ZERO,
            due: 0,
            effect: None,
            operand: 0,
            order: MemoryOrder::default(),
            is_read_only: false,
            has_late_value: false,
            keeps_place: false,
        }
    }

    #[inline(always)]
    pub fn with_value(self, value: Option<String>) -> Self {
        Self { value, ..self }
    }

    pub fn waiting(self, wait: Duration) -> Self {
        Self { wait, due: wait.as_nanos().try_into().unwrap_or(u64::MAX), ..self }
    }

    /// Answers a thread whose run is over. Only the effect takes place, and there is no event.
    pub fn without_a_permit(&mut self, op: Op) -> Answer {
        let way = match op {
            Op::Try(..) | Op::TryJoin(_) => Way::GaveUp,
            Op::Send(..) | Op::Call(..) | Op::Receive(_) | Op::Select(..) | Op::Peek(_) => {
                Way::Closed
            }
            _ => Way::Plain,
        };
        // A program in another language does not go on, so nothing needs its effect.
        let effect = self.effect.take().filter(|_| self.caller.is_rust());
        Answer { way, bits: effect.map_or(0, |effect| effect(way).bits) }
    }
}

/// How an operation ended. If the operation took several events, as a wait does, `way` is that of
/// the last event that did not end plainly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Answer {
    pub way: Way,
    /// What the effect read, a semaphore's value, the port of a message, or how many threads a
    /// futex woke.
    pub bits: u64,
}
