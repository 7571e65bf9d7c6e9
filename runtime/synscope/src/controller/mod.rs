//! Hands out permits to real threads.
//!
//! There is no controller thread. A thread that asks for a permit or ends takes the lock and runs
//! the scheduler itself, so a permit that it can have at once costs no switch.

mod ending;
mod gate;
mod leash;
mod parallel;
mod seat;
mod serial;

use std::{
    io,
    rc::Rc,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
    time::Duration,
};

pub(crate) use ending::exit_status;
use gate::Gate;
pub use gate::wait_briefly;
pub(crate) use leash::Leash;
pub(crate) use parallel::Parallel;
pub(crate) use seat::Seat;
pub(crate) use serial::{Serial, Tail};
use synscope_model::{Death, End, Follower, Outcome, PlaceId, ThreadId, link::Order};

use crate::{
    caller::Caller,
    context::{self, Context},
    ledger::Ledger,
    os::{self, Link},
    spin::Rereads,
};

/// Every scheduling choice is made behind this trait.
pub(crate) trait Scheduler: Send {
    /// A running thread has made a request or has ended.
    fn stopped(&mut self, floor: &mut Floor, thread: ThreadId) -> Progress;

    /// A thread that was not spawned has joined the run.
    fn adopted(&mut self) {}

    /// A thread's timed operation has waited for as long as it would.
    fn timed_out(&mut self, _floor: &mut Floor, _thread: ThreadId) -> Progress {
        Progress::GoesOn
    }

    /// A thread seems to wait for memory that no event tells of. Returns whether it is to go on
    /// waiting, as the others will run meanwhile. If not, it has to ask to yield.
    fn lets_poll(&mut self, _floor: &mut Floor, _thread: ThreadId) -> (bool, Progress) {
        (true, Progress::GoesOn)
    }

    /// What follows the trace that is being replayed, if there is one.
    fn follower(&self) -> Option<&Follower> {
        None
    }

    /// Whether a thread may be waiting for the user, who types or looks at it in gdb.
    fn is_attended(&self) -> bool {
        true
    }

    /// Whether sleeps and time-outs take real time.
    fn keeps_time(&self) -> bool;

    /// What to do about a thread that begins to spin. With `None`, its reads stay events.
    fn rereads(&self, ledger: &Ledger, thread: ThreadId, place: PlaceId) -> Option<Rereads>;

    /// The debugger has spoken.
    fn ordered(&mut self, _floor: &mut Floor, _order: Order) -> Progress {
        Progress::GoesOn
    }

    /// What it means for the run that the program is calling `exit` now.
    fn outcome_of_exit(&self, ledger: &Ledger, _death: Death, otherwise: Outcome) -> Outcome {
        ledger.failure_or(otherwise)
    }
}

#[must_use]
pub(crate) enum Progress {
    GoesOn,
    /// Some threads have deadlocked, and others still run in parallel.
    CycleClosed,
    /// No thread of the run can go on, but one from elsewhere may still help.
    Stalled,
    Over(Outcome),
}

/// What a scheduler works on.
pub(crate) struct Floor {
    pub ledger: Ledger,
    pub link: Option<Link>,
    gates: Vec<Arc<Gate>>,
    /// The thread that is running the scheduler, for as long as it has no permit. It needs no gate.
    asking: Option<ThreadId>,
}

impl Floor {
    /// Lets a thread run its own code.
    fn release(&mut self, thread: ThreadId) {
        if self.asking.take_if(|asking| *asking == thread).is_none() {
            self.gates[thread.index()].open();
        }
    }

    fn gate(&mut self, thread: ThreadId) -> Arc<Gate> {
        self.gates.resize_with(self.ledger.catalog.threads().len(), Arc::default);
        self.gates[thread.index()].clone()
    }
}

struct Core {
    floor: Floor,
    scheduler: Box<dyn Scheduler>,
    outcome: Option<Outcome>,
    /// A look at whether the run is stuck for good is on its way.
    is_stalled: bool,
}

pub(crate) struct Controller {
    core: Mutex<Core>,
    pub keeps_values: bool,
    pub keeps_time: bool,
    /// The operation outside `run` with which it began. It then lasts until the process exits.
    pub began_by_itself: Option<Caller>,
    delay_seed: Option<u64>,
    /// Opens when every thread has ended.
    all_ended: Gate,
}

impl Controller {
    pub fn new(
        ledger: Ledger,
        scheduler: Box<dyn Scheduler>,
        link: Option<Link>,
        delay_seed: Option<u64>,
        began_by_itself: Option<Caller>,
    ) -> Arc<Self> {
        let (keeps_values, keeps_time) = (ledger.is_recording(), scheduler.keeps_time());
        let core = Core {
            floor: Floor { ledger, link, gates: Vec::new(), asking: None },
            scheduler,
            outcome: None,
            is_stalled: false,
        };
        Arc::new(Self {
            core: Mutex::new(core),
            keeps_values,
            keeps_time,
            began_by_itself,
            delay_seed,
            all_ended: Gate::default(),
        })
    }

    /// Runs the main thread's body on the calling thread, and waits for all the others.
    pub fn run_main(self: &Arc<Self>, life: impl FnOnce() -> End) -> Outcome {
        let seat = Rc::new(Seat::new(self.clone(), ThreadId::MAIN));
        seat.end(context::within(Context::Seated(seat.clone()), life));
        self.all_ended.pass();
        self.lock().outcome.clone().unwrap_or_default()
    }

    /// Starts the system thread for `thread`, which parks until its spawn is granted.
    pub fn host(
        self: Arc<Self>,
        thread: ThreadId,
        builder: std::thread::Builder,
        life: context::Life,
    ) -> io::Result<std::thread::JoinHandle<()>> {
        let gate = self.lock().floor.gate(thread);
        builder.spawn(move || {
            let signal_stack = self.keeps_values.then(os::SignalStack::install);
            let seat = Seat::new(self, thread);
            gate.pass();
            seat.occupy(signal_stack);
            Seat::will_end(life());
        })
    }

    /// Makes the calling thread, which something else has started, one of the run's.
    pub fn adopt(self: &Arc<Self>, caller: Caller) {
        let mut core = self.lock();
        let name = std::thread::current().name().and_then(crate::handle::kept_name);
        let thread = core.floor.ledger.declare_thread(Some(ThreadId::MAIN), name, caller);
        core.floor.ledger.state.end(thread, synscope_model::Life::Alive);
        core.scheduler.adopted();
        drop(core);
        Seat::new(self.clone(), thread).occupy(None);
        Seat::will_end(End::Returned);
    }

    /// Takes an order from the debugger.
    pub fn obey(self: &Arc<Self>, order: Order) {
        self.schedule(&mut self.lock(), |scheduler, floor| scheduler.ordered(floor, order));
    }

    pub fn is_attended(&self) -> bool {
        self.lock().scheduler.is_attended()
    }

    /// Tells the debugger something, if there is one.
    pub fn notify(&self, notice: &synscope_model::link::Notice) {
        self.lock().floor.link.iter_mut().for_each(|link| link.send(notice));
    }

    /// Passes on what the program has written. Returns false once that is the debugger's job again.
    pub fn forward_output(&self) -> bool {
        let mut core = self.lock();
        let Core { floor: Floor { link: Some(link), ledger, .. }, outcome: None, .. } = &mut *core
        else {
            return false;
        };
        link.forward_output(ledger.events)
    }

    #[inline]
    fn lock(&self) -> MutexGuard<'_, Core> {
        self.core.try_lock().unwrap_or_else(|_| self.lock_when_free())
    }

    /// It is held for less time than it takes to sleep and be woken.
    #[cold]
    fn lock_when_free(&self) -> MutexGuard<'_, Core> {
        let mut core = None;
        wait_briefly(|| {
            core = self.core.try_lock().ok();
            core.is_some()
        });
        core.unwrap_or_else(|| self.core.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn schedule(
        self: &Arc<Self>,
        core: &mut Core,
        act: impl FnOnce(&mut dyn Scheduler, &mut Floor) -> Progress,
    ) {
        if core.outcome.is_some() || core.floor.ledger.state.has_quit() {
            return;
        }
        match act(&mut *core.scheduler, &mut core.floor) {
            _ if core.floor.ledger.journal_failed() => self.finish(core, Outcome::Incomplete),
            Progress::GoesOn => {}
            Progress::CycleClosed => self.soon(Ledger::has_cycle),
            Progress::Stalled if !std::mem::replace(&mut core.is_stalled, true) => {
                self.soon(is_stuck_alone)
            }
            Progress::Stalled => {}
            Progress::Over(outcome) => self.finish(core, outcome),
        }
    }

    /// Ends the run in a moment, if it is still lost then. The moment lets the threads outside a
    /// cycle of owners block or end, for a fuller report.
    fn soon(self: &Arc<Self>, is_lost: fn(&Ledger) -> bool) {
        const GRACE: Duration = Duration::from_millis(500);
        let controller = self.clone();
        // If no thread can be had, a cycle still ends the run when the others stop or outlive it.
        let _ = std::thread::Builder::new().spawn(move || {
            std::thread::sleep(GRACE);
            let mut core = controller.lock();
            core.is_stalled = false;
            controller.schedule(&mut core, |_, floor| {
                if is_lost(&floor.ledger) {
                    Progress::Over(floor.ledger.verdict())
                } else {
                    Progress::GoesOn
                }
            });
        });
    }
}

/// Whether the run is stuck, and the process has no other thread but the one that asks.
fn is_stuck_alone(ledger: &Ledger) -> bool {
    let is_alive = |&thread: &ThreadId| ledger.state.life(thread) == synscope_model::Life::Alive;
    let all = std::fs::read_dir("/proc/self/task").map_or(usize::MAX, Iterator::count);
    ledger.state.is_stuck()
        && is_alive(&ThreadId::MAIN)
        && all == ledger.state.threads().filter(is_alive).count() + 1
}
