//! The operations of a [`Synchronizer`](crate::Synchronizer), and what they answer.

use serde::{Deserialize, Serialize};

/// What a thread asks of a synchronizer. `number` below is the operand of [`Op::Invoke`](super::Op).
///
/// The methods that can block come first, because an open list has a bit for each of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    Lock,
    ReadLock,
    /// Takes `number` permits at once.
    Acquire,
    /// Waits until a latch is 0.
    Await,
    /// Waits at a barrier. If `number` is 1, the last thread runs an action, and then `Finish`es.
    Arrive,
    /// The second half of a timed sleep: the thread finds that it was woken, or times out.
    Wake,
    /// For a hand-over, `number` stands for the item. For a queue, 1 means that items are compared.
    Put,
    Take,
    /// Waits for a future's result.
    Get,
    /// Gives a future its result.
    Complete,
    /// A worker takes a task from its executor, or learns that it is to end.
    NextTask,
    /// Waits until an executor's workers have ended. See [`Op::guards_against_hang`](super::Op).
    AwaitTermination,
    /// Breaks a barrier, so that every wait at the barrier fails until a `Reset`.
    Break,
    Reset,
    /// A thread at the head of the queue gets its lock, or its `number` permits. For a lock,
    /// `number` is 0 for a reader and 1 for a writer.
    Proceed,
    /// As `Proceed`, after a wait on a condition. An interruption cannot end this.
    Relock,

    Unlock,
    Downgrade,
    /// Waits on the lock's condition `number`.
    Wait,
    Signal,
    SignalAll,
    /// Gives `number` permits.
    Release,
    /// Takes all permits, or at most `number` items.
    Drain,
    CountDown,
    /// Ends a barrier's action, or the interruption of a cancelled task.
    Finish,
    /// Takes any one item from a queue, if the queue has had exactly `number` changes.
    Remove,
    /// Claims a future's task, or tells an executor that a new worker runs.
    Start,
    /// If `number` is 1 and the task runs, the thread interrupts the task, and then `Finish`es.
    Cancel,
    /// Gives an executor a task. `number` is as for `Put`.
    Execute,
    Shutdown,
    ShutdownNow,

    /// Asks for the number of readers, permits, count-downs, waiting parties or items.
    Count,
    /// Asks how many threads are in the queue, or how many workers an executor has.
    CountThreads,
    /// Asks how many threads wait on the lock's condition `number`.
    CountWaiters,
    /// Asks whether a lock has a writer, a barrier is broken, or how far a future or an executor is.
    Status,
    /// Asks how many changes a queue has had, which tells the program what items are there.
    Browse,
}

impl Method {
    /// Whether it only asks a question.
    #[inline]
    pub fn is_query(self) -> bool {
        use Method::*;
        matches!(self, Count | CountThreads | CountWaiters | Status | Browse)
    }

    /// Whether it leaves the object as it was.
    pub fn only_reads(self) -> bool {
        self.is_query() || matches!(self, Self::Await | Self::Get | Self::AwaitTermination)
    }

    /// Whether it is a wait that an interruption ends.
    pub(crate) fn is_interruptible(self) -> bool {
        self.may_give_up() || matches!(self, Self::Arrive | Self::Wait)
    }

    /// Whether a try or a timed request gives up where the method would block.
    pub(crate) fn may_give_up(self) -> bool {
        use Method::*;
        matches!(self, Lock | ReadLock | Acquire | Await | Put | Take | Get)
            || matches!(self, AwaitTermination | Proceed)
    }

    /// The method's bit in an open list, or 0 if the method never blocks.
    pub(crate) fn bit(self) -> u16 {
        if self as u8 <= Self::Relock as u8 { 1 << self as u8 } else { 0 }
    }
}

/// What a synchronizer tells the thread whose method has completed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Response {
    /// A count, a status or an item. For a change of a queue, the number of earlier changes.
    Number(i64),
    /// The thread has more to do: run the barrier's action, interrupt the task, or start the
    /// worker with this number.
    Duty(i64),
    /// The barrier is broken, the future is past this step, or the executor wants no more.
    Closed,
    /// An interruption has ended the thread's sleep.
    Interrupted,
}

impl Response {
    pub(crate) const DONE: Self = Self::Number(0);

    pub fn to_bits(self) -> u64 {
        let (number, tag) = match self {
            Self::Number(number) => (number, 0),
            Self::Duty(number) => (number, 1),
            Self::Closed => (0, 2),
            Self::Interrupted => (0, 3),
        };
        (number << 2 | tag).cast_unsigned()
    }

    pub fn from_bits(bits: u64) -> Self {
        let number = bits.cast_signed() >> 2;
        match bits & 3 {
            0 => Self::Number(number),
            1 => Self::Duty(number),
            2 => Self::Closed,
            _ => Self::Interrupted,
        }
    }
}
