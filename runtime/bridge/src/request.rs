//! What a foreign thread can ask for, in terms that belong to no language.

use std::borrow::Cow;

use synscope::foreign::Stall;
use synscope_model::{Death, Method, ObjectKind, Ordering, shadow::Access};

use crate::diary::{Atomic, Value};

/// A reading of a thread's logical clock, in nanoseconds since the run began.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub u64);

/// The front end's own number for a thread. It may be used again after that thread has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ThreadHandle(pub u64);

/// The front end's own numbers for an object. They may differ from run to run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectKey {
    /// Where the object is, such as its address or its index in a table.
    pub location: u64,
    /// Tells the object from earlier objects at the same location.
    pub generation: u64,
}

/// An object, as a request refers to it.
#[derive(Clone, Copy, Debug)]
pub struct ObjectRef {
    /// Which object it is.
    pub key: ObjectKey,
    /// Which rules it follows. A count in here, such as a semaphore's permits, matters only in the
    /// first request for the object.
    pub kind: ObjectKind,
}

/// When an operation that cannot complete gives up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timeout {
    /// It waits for as long as it takes.
    Never,
    /// It does not wait: it is a *try*.
    Immediate,
    /// It waits until the thread's clock shows this time.
    At(Time),
}

/// A sentence for the user, which is kept in the trace.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Note {
    /// Something that is worth knowing, but that hides no order from a search.
    Remark(String),
    /// Something that Synscope cannot see. A search of this program is then not exhaustive.
    BlindSpot(String),
}

/// A request to sleep on a variable.
#[derive(Clone, Copy, Debug)]
pub struct FutexWait {
    /// Where the variable starts.
    pub address: u64,
    /// Its length in bytes.
    pub size: u64,
    /// Its value when the thread asks.
    pub value: Value,
    /// The thread sleeps only if the variable has this value at the moment of the event.
    pub expected: Value,
    /// When the thread gives up, if ever.
    pub deadline: Option<Time>,
}

/// What a thread asks for. `C` is the front end's [`Connection`](crate::Connection).
#[derive(Debug)]
pub enum Request<C> {
    /// The main thread's first request in each run.
    Start {
        /// The main thread.
        thread: ThreadHandle,
        /// The program's process, which the debugger shows to the user.
        process_id: u32,
    },
    /// Starts a thread. The new thread must wait for a first [`Done`](crate::Answer::Done) on its
    /// own connection before it runs any of the user's code.
    Spawn {
        /// The new thread.
        thread: ThreadHandle,
        /// If this is empty, the thread is numbered.
        name: Cow<'static, str>,
        /// Whether it starts as a thread that cannot be joined.
        is_detached: bool,
        /// Where the new thread's requests arrive.
        connection: C,
    },
    /// Waits for the end of a thread.
    Join(ThreadHandle, Timeout),
    /// Says that a thread will never be joined.
    Detach(ThreadHandle),
    /// Asks a thread to stop waiting. Its next [`Interruptible`](Self::Interruptible) request, or
    /// the one that it is waiting in, is answered with [`Interrupted`](crate::Answer::Interrupted).
    Interrupt(ThreadHandle),
    /// A join, a sleep, a wait on an object, or a `CheckInterruption`, which an interruption ends.
    Interruptible(Box<Self>),
    /// Does nothing. Within an `Interruptible`, it asks whether the thread has been interrupted.
    CheckInterruption,
    /// Asks whether a thread has been interrupted and not yet been told. It clears no flag.
    IsInterrupted(ThreadHandle),
    /// The thread has ended. This gets no answer.
    End,
    /// Ends the process. A status other than 0 is a failure. A search gives no answer, because
    /// nobody reads the output that the program would still write.
    Exit {
        /// The exit status.
        status: i32,
    },
    /// The thread has failed in a way that ends the process. This gets no answer.
    Crash {
        /// How the process ends.
        death: Death,
        /// For example, the assertion that failed.
        message: Option<String>,
    },
    /// Names a call that the front end cannot follow. The run ends as incomplete, with no answer.
    Uncovered(String),
    /// The thread has slept until this time. If time is real, the front end does the sleeping.
    Sleep(Time),
    /// The thread seems to wait for memory that Synscope cannot see. The other threads go first.
    Poll(Stall),
    /// Adds a note to the trace.
    Note(Note),
    /// Makes a new object, even if the key is known. Without this request, an object is made when
    /// it is first used.
    Create {
        /// The new object.
        object: ObjectRef,
        /// Without a name, the object is numbered.
        name: Option<String>,
    },
    /// Does something to an object.
    Object(ObjectRef, Action),
    /// Does something to a monitor, which has a signalling discipline and conditions of its own.
    Monitor(ObjectRef, MonitorAction),
    /// Offers a plain access that is on the line of a racing site.
    Access {
        /// One access, and not a loop's.
        access: Access,
        /// The present value, if the access is of one number or pointer.
        value: Option<Value>,
    },
    /// An atomic access.
    Atomic(Atomic),
    /// A fence between atomic accesses.
    Fence(Ordering),
    /// Sleeps on a variable, unless the variable's value has already changed.
    FutexWait(FutexWait),
    /// Wakes threads that sleep on a variable.
    FutexWake {
        /// Where the variable starts.
        address: u64,
        /// `None` wakes all.
        most: Option<std::num::NonZeroU32>,
    },
    /// Asks for nothing. The thread's diary is full.
    Flush,
    /// The thread has made one write to standard output. Report it only if [`prints_are_events`](crate::prints_are_events).
    Print,
}

/// What a thread can do to an object.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    /// Ends the object's life. A later use of the object is a failure of the program.
    Destroy,
    /// Takes a mutex, or takes a read-write lock for writing.
    Lock(Timeout),
    /// Takes a read-write lock for reading.
    ReadLock(Timeout),
    /// Releases a lock, in whichever way it was taken.
    Unlock,
    /// Waits on a condition variable.
    Wait {
        /// Released during the wait, and taken again before the answer.
        mutex: ObjectRef,
        /// When the wait ends without a signal, if ever.
        deadline: Option<Time>,
    },
    /// Wakes one thread that waits on a condition variable.
    Signal,
    /// Wakes all threads that wait on a condition variable.
    Broadcast,
    /// Takes a permit from a semaphore (P).
    Acquire(Timeout),
    /// Gives a permit to a semaphore (V).
    Release,
    /// Does V on this semaphore and P on another, both first come, first served. The thread has its
    /// place in the other's queue before the V lets any thread go on. This is the textbook's VP.
    ReleaseThenAcquire(ObjectRef),
    /// Asks how many permits a semaphore has.
    CountPermits,
    /// Asks how many threads hold a mutex.
    CountHolders,
    /// Turns a write lock into a read lock.
    Downgrade,
    /// Waits for a token, and takes it.
    Park(Timeout),
    /// Makes a token available.
    Unpark,
    /// Calls a method of a synchronizer, with the number that the method takes.
    Invoke(Method, u32, Timeout),
    /// Waits at a barrier until all its parties have arrived.
    Arrive,
    /// Asks whether this thread must run a one-time initialisation. If another thread is running
    /// it, this waits.
    BeginOnce,
    /// The initialisation has completed.
    FinishOnce,
    /// The initialisation has failed, so the next thread will try it again.
    AbandonOnce,
}

/// What a thread can do to a monitor. All but `Enter` are refused unless the thread is inside.
#[derive(Clone, Debug)]
pub enum MonitorAction {
    /// Waits until the monitor is free, and enters it to run the method of this name.
    Enter(String),
    /// Leaves the monitor.
    Exit,
    /// Adds a label to the run's communication sequence.
    Comm(String),
    /// Does something to one of the monitor's conditions.
    Condition(ObjectKey, ConditionAction),
}

/// What a thread can do to a monitor's condition. The monitor's discipline says who runs next.
#[derive(Clone, Copy, Debug)]
pub enum ConditionAction {
    /// Gives up the monitor, until the thread has been signalled and is inside again.
    Wait,
    /// Wakes the thread that has waited longest.
    Signal,
    /// Wakes every waiter.
    SignalAll,
    /// Signals and leaves, as one event.
    SignalAndExit,
    /// Asks how many threads wait. It is no event.
    CountWaiters,
}

impl Action {
    /// Whether a [lease](crate::Lease) can hold the action: it is one operation, which cannot give up.
    pub(crate) fn is_routine(self) -> bool {
        use Action::*;
        const NEVER: Timeout = Timeout::Never;
        matches!(
            self,
            Lock(NEVER) | ReadLock(NEVER) | Unlock | Acquire(NEVER) | Release | Signal | Broadcast
        )
    }
}
