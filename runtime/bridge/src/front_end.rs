//! What a language must provide to the bridge.

use synscope::foreign::{Pace, Stall};
use synscope_model::{Death, Place, snapshot};

use crate::{
    answer::Answer,
    diary::{Diary, Memory, Touch},
    lease::{Lease, LeaseUse, Signature},
    request::{Note, ObjectKey, Request, Time},
};

/// A failure that is not the program's fault. The bridge shows it to the user, and exits.
pub type FrontEndError = Box<dyn std::error::Error + Send + Sync>;

/// One program in some language. It serves all the runs that the bridge's process makes.
///
/// Places are compared by their addresses, so a front end must make one `Place` for each source
/// line, and use it every time.
pub trait FrontEnd: Sync + 'static {
    /// How the bridge talks to one thread of the program.
    type Connection: Connection;

    /// The line at which the main thread begins.
    fn entry(&self) -> &'static Place;

    /// Starts the program from its beginning, and returns the connection to its main thread.
    ///
    /// A search calls this once for each run, and may leave a run at any point. So this must first
    /// stop whatever is left of the run before.
    fn start_run(&'static self, pace: Pace) -> Result<Self::Connection, FrontEndError>;

    /// What the user should know about every run of this program.
    fn notes(&self) -> &[Note];

    /// Whether the program may make a [`Request::Interrupt`]. Its runs then have more events.
    fn may_interrupt(&self) -> bool {
        false
    }

    /// Whether a thread can be joined more than once. Its handle must then never be used again.
    fn may_join_again(&self) -> bool {
        false
    }

    /// `None` if the program's plain accesses and atomics cannot be seen.
    fn memory(&self) -> Option<&dyn Memory> {
        None
    }

    /// The program's globals, or `None` if they cannot be read.
    ///
    /// This and [`frames`](Self::frames) are called between two steps, on any thread of the bridge.
    /// They must not change what the program does.
    fn globals(&self) -> Option<Vec<snapshot::Variable>> {
        None
    }

    /// The calls of the user's functions that a thread is in, the innermost first. The thread is
    /// given by its [`Connection::number`]. It waits for an answer, unless it is stalled.
    fn frames(&self, _thread: usize) -> Vec<snapshot::Frame> {
        Vec::new()
    }

    /// Describes an object that is used without a [`Request::Create`]. The bridge asks once in
    /// each run.
    fn identify(&self, key: ObjectKey) -> ObjectIdentity;

    /// The data in a monitor or under a lock, on one line. The bridge asks when the object is first
    /// used, and whenever a thread gives the object up.
    fn contents(&self, _key: ObjectKey) -> Option<String> {
        None
    }

    /// Writes the remark on an irregularity, since what it means depends on the language.
    fn explain(&self, irregularity: Irregularity, place: &Place) -> String;
}

/// The bridge's end of the channel to one foreign thread.
///
/// In a search, all stand-ins are coroutines on one system thread, and only one foreign thread runs
/// at a time. So these methods may block, but must not wait for another stand-in.
pub trait Connection: Sized + Send + 'static {
    /// Tells the thread from the others that are alive, for [`FrontEnd::frames`].
    fn number(&self) -> usize {
        0
    }

    /// Waits until there is news of the thread.
    fn receive(&mut self) -> Result<Incoming<Self>, FrontEndError>;

    /// Lets the thread continue, with its clock set to `clock`.
    fn answer(&mut self, answer: Answer, clock: Time) -> Result<(), FrontEndError>;

    /// Fills in what the thread did before its latest request. The bridge asks once for each
    /// request, and only if the front end sees [memory](FrontEnd::memory).
    fn take_diary(&mut self, _diary: &mut Diary) {}

    /// Has the thread make the access that it has asked for, and wait again for its answer. If the
    /// bridge does not call this, the thread makes the access after the answer.
    ///
    /// With `is_in_vain`, a weak compare-and-swap must fail. `None` means that the process has ended.
    fn touch(&mut self, _is_in_vain: bool) -> Result<Option<Touch>, FrontEndError> {
        Ok(None)
    }

    /// How the thread's latest call can be recognised under a [`Lease`]. With `None` it gets no
    /// lease, and the next two methods are not called.
    fn signature(&self) -> Option<Signature> {
        None
    }

    /// Answers `Done`, and gives the thread a lease. Returns once the thread can use it no more: it
    /// has made a request, its process has ended, or [`Lease::LONGEST`] has passed.
    fn lend(&mut self, _lease: &Lease<'_>, clock: Time) -> Result<(), FrontEndError> {
        self.answer(Answer::Done, clock)
    }

    /// The next of the calls that the thread has made under that lease. Until this returns `None`,
    /// [`take_diary`](Self::take_diary) gives only what the thread did before that call.
    fn next_lease_use(&mut self) -> Option<LeaseUse> {
        None
    }

    /// The thread has ended, so what belongs to the connection may be used again.
    fn close(&mut self);

    /// Waits until the program, which is about to end, has written all its output and has ended.
    fn await_program_end(&mut self) -> Result<(), FrontEndError>;

    /// How the program has failed after its last thread ended, as in an exit handler. The bridge
    /// asks after [`await_program_end`](Self::await_program_end).
    fn late_failure(&mut self) -> Option<Failure> {
        None
    }
}

/// A way in which the program has ended badly.
#[derive(Debug)]
pub struct Failure {
    /// How the process ended.
    pub death: Death,
    /// The line that failed, or else the last line that is known.
    pub place: &'static Place,
    /// For example, the assertion that failed.
    pub message: Option<String>,
}

/// News of a foreign thread. `C` is the front end's [`Connection`].
#[derive(Debug)]
pub enum Incoming<C> {
    /// The thread has stopped to make a request.
    Request {
        /// What it asks for.
        request: Request<C>,
        /// The line of the user's code that asks.
        place: &'static Place,
        /// The thread's clock.
        clock: Time,
    },
    /// The thread makes no request and no progress at this line, so the other threads should run.
    /// The thread has not stopped, and gets no answer.
    Stalled(Stall, &'static Place),
    /// The process has ended without a request. The place is that of the thread's last request.
    ProcessDied(Death, &'static Place),
    /// The process has ended at this call, which the front end could neither follow nor send as a
    /// [`Request::Uncovered`].
    ProcessGaveUp(String),
}

/// What a front end knows about an object that the program never created by a request.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct ObjectIdentity {
    /// Without a name, the object is numbered.
    pub name: Option<String>,
    /// For a global object: a number below 2³¹ that it has in every run, and no other object has.
    pub static_number: Option<u32>,
}

/// Something doubtful that the bridge allows, but remarks on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Irregularity {
    /// A thread destroys an object while other threads wait on it.
    DestroyedWithWaiters,
    /// A thread releases a mutex that it does not hold, and the mutex does not check its owner.
    UnlockedByNonOwner,
}
