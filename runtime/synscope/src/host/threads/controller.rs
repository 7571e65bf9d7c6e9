//! The controller: one lock around an execution and its scheduler.

use std::{
    fs::File,
    io,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, atomic::AtomicBool},
    time::Duration,
};

use synscope_model::{Op, Outcome, ThreadId, link::Order};
use synscope_sys::program::start_own_thread;

use super::{
    inspection::Inspection,
    last_drops::LastDrops,
    parker::{Parker, wait_briefly},
    scheduler::{Progress, Run, Scheduler},
};
use crate::{
    host::strays,
    rt::{Caller, Execution, Link},
};

/// Everything behind the controller's lock.
pub(super) struct Core {
    pub run: Run,
    pub scheduler: Box<dyn Scheduler>,
    /// Set when the run is over.
    pub outcome: Option<Outcome>,
    /// A check of whether the run is stuck for good has been scheduled.
    is_stalled: bool,
    /// How often the scheduler has been run.
    pub turns: u64,
    pub last_drops: LastDrops,
    /// How many threads wait for the end of a lease, or have yet to wake from that wait.
    pub held_up: usize,
}

pub(crate) struct Controller {
    pub(super) core: Mutex<Core>,
    pub keeps_values: bool,
    pub keeps_time: bool,
    /// For an implicit run, the operation that began it. Such a run lasts until the process exits.
    pub implicit_start: Option<Caller>,
    pub(super) delay_seed: Option<u64>,
    /// The main thread waits here until every thread has ended.
    pub(super) all_ended: Parker,
    /// The watchdog waits here while the debugger has the run paused.
    pub(super) resumed: Parker,
    /// The other threads wait here while one thread has the lease.
    pub(super) lease_end: Condvar,
    /// Set once some thread is in `exit`.
    pub(super) is_exiting: AtomicBool,
}

impl Controller {
    pub fn new(
        execution: Execution,
        scheduler: Box<dyn Scheduler>,
        link: Option<Link>,
        delay_seed: Option<u64>,
        implicit_start: Option<Caller>,
    ) -> Arc<Self> {
        let (keeps_values, keeps_time) = (execution.is_recording(), scheduler.keeps_time());
        let core = Core {
            run: Run {
                execution,
                link,
                parkers: Vec::new(),
                asking: None,
                away: Vec::new(),
                back: Vec::new(),
                inspection: Inspection::default(),
                lessee: None,
            },
            scheduler,
            outcome: None,
            is_stalled: false,
            turns: 0,
            last_drops: LastDrops::default(),
            held_up: 0,
        };
        Arc::new(Self {
            core: Mutex::new(core),
            keeps_values,
            keeps_time,
            implicit_start,
            delay_seed,
            all_ended: Parker::default(),
            resumed: Parker::default(),
            lease_end: Condvar::new(),
            is_exiting: AtomicBool::new(false),
        })
    }

    /// Starts the two threads that an interactive run needs: one takes the debugger's orders, and one
    /// passes on the program's output.
    pub fn listen(
        self: &Arc<Self>,
        orders: impl Iterator<Item = Order> + Send + 'static,
        output: Arc<File>,
    ) -> io::Result<()> {
        let named = |name: &str| std::thread::Builder::new().name(name.to_owned());
        let (forwarder, listener) = (self.clone(), self.clone());
        // A thread that fills the pipe in the middle of a step must not block on it.
        start_own_thread(named("synscope-output"), move || {
            while forwarder.forward_output() {
                synscope_sys::program::wait_until_readable(&output);
            }
        })?;
        start_own_thread(named("synscope-link"), move || {
            orders.for_each(|order| listener.obey(order))
        })?;
        Ok(())
    }

    /// Takes an order from the debugger.
    fn obey(self: &Arc<Self>, order: Order) {
        if let Order::Inspect(order) = order {
            let mut core = self.lock();
            core.run.inspection.order = Some(order);
            if core.outcome.is_some() || core.scheduler.running().is_none() {
                core.run.inspect(Inspection::at_rest);
            }
            return;
        }
        self.schedule(&mut self.lock(), |scheduler, run| scheduler.ordered(run, order));
        self.resumed.unpark();
    }

    #[cfg(feature = "foreign")]
    pub fn set_inspector(&self, inspector: Arc<dyn super::inspection::Inspector>) {
        self.lock().run.inspection.inspector = Some(inspector);
    }

    #[cfg(feature = "foreign")]
    pub fn send_snapshot(&self) {
        self.lock().run.inspect(Inspection::at_rest);
    }

    /// Tells the debugger something, if there is one.
    #[cfg(feature = "foreign")]
    pub fn notify(&self, notice: &synscope_model::link::Notice) {
        self.lock().run.link.iter_mut().for_each(|link| link.send(notice));
    }

    /// Passes on what the program has written. Returns false once that is the debugger's job again.
    fn forward_output(&self) -> bool {
        let mut core = self.lock();
        let Core { run: Run { link: Some(link), execution, .. }, outcome: None, .. } = &mut *core
        else {
            return false;
        };
        link.forward_output(execution.events)
    }

    #[inline]
    pub(super) fn lock(&self) -> MutexGuard<'_, Core> {
        let core = self.core.try_lock().unwrap_or_else(|_| self.lock_when_free());
        if core.run.lessee.is_some() { self.unless_leased(core) } else { core }
    }

    /// Spins first, since the lock is held for less time than it takes to sleep and be woken.
    #[cold]
    fn lock_when_free(&self) -> MutexGuard<'_, Core> {
        let mut core = None;
        wait_briefly(|| {
            core = self.core.try_lock().ok();
            core.is_some()
        });
        core.unwrap_or_else(|| self.core.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Lets the scheduler act, and ends the run if it says so.
    pub(super) fn schedule(
        self: &Arc<Self>,
        core: &mut Core,
        act: impl FnOnce(&mut dyn Scheduler, &mut Run) -> Progress,
    ) {
        if core.outcome.is_some() || core.run.execution.state.has_quit() {
            return;
        }
        core.turns += 1;
        let progress = match act(&mut *core.scheduler, &mut core.run) {
            Progress::Over(outcome)
                if may_be_unparked(&core.run.execution, &outcome) && self.keeps_time =>
            {
                Progress::Stalled
            }
            progress => progress,
        };
        match progress {
            _ if core.run.execution.journal_failed() => self.finish(core, Outcome::Incomplete),
            Progress::GoesOn => {}
            Progress::CycleClosed => self.soon(|execution| execution.failures.has_cycle()),
            Progress::Stalled if !std::mem::replace(&mut core.is_stalled, true) => {
                self.soon(is_stuck_alone)
            }
            Progress::Stalled => {}
            Progress::Over(outcome) => self.finish(core, outcome),
        }
    }

    /// Ends the run in a moment, if it is still lost then. The moment lets the threads outside a
    /// cycle of owners block or end, for a fuller report.
    fn soon(self: &Arc<Self>, is_lost: fn(&Execution) -> bool) {
        const GRACE: Duration = Duration::from_millis(500);
        let controller = self.clone();
        let timer = start_own_thread(std::thread::Builder::new(), move || {
            std::thread::sleep(GRACE);
            let mut core = controller.lock();
            core.is_stalled = false;
            let execution = &core.run.execution;
            if core.outcome.is_none() && !execution.state.has_quit() && is_lost(execution) {
                let outcome = execution.final_outcome();
                controller.finish(&mut core, outcome);
            }
        });
        if let Err(error) = timer {
            // A cycle still ends the run, once the other threads have stopped or had their time.
            tracing::warn!(%error, "no thread could be started to end a lost run");
        }
    }
}

/// Whether the run is stuck, and no thread outside the run could help it. The calling thread is the
/// timer's, so it is counted too.
fn is_stuck_alone(execution: &Execution) -> bool {
    let is_alive = |&thread: &ThreadId| execution.state.life(thread) == synscope_model::Life::Alive;
    let all = synscope_sys::program::thread_count().unwrap_or(usize::MAX);
    execution.state.is_stuck()
        && is_alive(&ThreadId::MAIN)
        && all == execution.state.threads().filter(is_alive).count() + 1
}

/// Whether a plain run is stuck with a parked thread, which a thread from `std` may still unpark.
fn may_be_unparked(execution: &Execution, outcome: &Outcome) -> bool {
    let state = &execution.state;
    let is_parked =
        |thread| state.request(thread).is_some_and(|request| matches!(request.op, Op::Park(_)));
    !execution.is_recording()
        && execution.could_be_helped(outcome)
        && strays::are_in_process()
        && state.threads().any(is_parked)
}
