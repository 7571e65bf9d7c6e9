//! One system thread's side of the controller.

use std::{
    cell::{Cell, RefCell},
    io,
    mem::ManuallyDrop,
    rc::Rc,
    sync::{Arc, MutexGuard},
    time::{Duration, Instant},
};

use synscope_model::{End, Life, Op, Outcome, Patience, Remark, ThreadId};

use synscope_sys::program::SystemThread;

use super::{
    controller::{Controller, Core},
    last_drops::Detour,
    parker::Parker,
    scheduler::Progress,
};
use crate::host::hash_maps::MapCount;
use crate::rt::{Ask, Attempt, Body, Caller, Execution, Requester, stall::Stall, text::kept_name};

pub(crate) struct ControlledThread {
    pub controller: Arc<Controller>,
    pub thread: ThreadId,
    parker: Arc<Parker>,
    delays: Option<RefCell<fastrand::Rng>>,
    /// In a run of a search, until the thread has been seen to make a hash map.
    maps: RefCell<Option<MapCount>>,
}

/// Ends its thread's part in a run when it is dropped.
struct Membership {
    own: Rc<ControlledThread>,
    end: Option<End>,
}

thread_local! {
    /// It has no destructor, so that it can still be read during `exit`.
    static CURRENT: RefCell<ManuallyDrop<Option<Rc<ControlledThread>>>> = const { RefCell::new(ManuallyDrop::new(None)) };
    /// The same thread's id, in a form that a signal handler can read.
    static CURRENT_ID: Cell<Option<ThreadId>> = const { Cell::new(None) };
    static HAS_BEEN_IN_A_RUN: Cell<bool> = const { Cell::new(false) };
    /// Thread-locals are dropped in the reverse of the order in which they were first used. So the
    /// program's own, which may hold a sender, are dropped while the thread is still in its run.
    static MEMBERSHIP: RefCell<Option<Membership>> = const { RefCell::new(None) };
}

/// The calling thread, if it belongs to a run.
#[inline]
pub(crate) fn current() -> Option<Rc<ControlledThread>> {
    CURRENT.with_borrow(|current| Option::clone(current))
}

#[inline]
pub(crate) fn current_id() -> Option<ThreadId> {
    CURRENT_ID.get()
}

pub(crate) fn has_been_in_a_run() -> bool {
    HAS_BEEN_IN_A_RUN.get()
}

/// Returns what the calling thread was before.
fn replace_current(own: Option<Rc<ControlledThread>>) -> Option<Rc<ControlledThread>> {
    HAS_BEEN_IN_A_RUN.set(true);
    CURRENT_ID.set(own.as_ref().map(|own| own.thread));
    ManuallyDrop::into_inner(CURRENT.replace(ManuallyDrop::new(own)))
}

impl Drop for Membership {
    fn drop(&mut self) {
        // `exit` drops the calling thread's thread-locals too, but that thread does not end.
        let Some(end) = self.end.take() else { return };
        self.own.end_spin();
        replace_current(None);
        self.own.end(end);
    }
}

impl Controller {
    /// Runs the main thread's body on the calling thread, and waits for all the other threads.
    pub fn run_main(self: &Arc<Self>, body: impl FnOnce() -> End) -> Outcome {
        let own = Rc::new(ControlledThread::new(self.clone(), ThreadId::MAIN));
        let outer = replace_current(Some(own.clone()));
        let end = body();
        replace_current(outer);
        own.end(end);
        self.all_ended.park();
        self.lock().outcome.clone().unwrap_or_default()
    }

    /// Starts the system thread for `thread`, which parks until its spawn is granted.
    pub fn host(
        self: Arc<Self>,
        thread: ThreadId,
        builder: std::thread::Builder,
        body: Body,
    ) -> io::Result<std::thread::JoinHandle<()>> {
        let parker = self.lock().run.parker(thread);
        synscope_sys::program::start_own_thread(builder, move || {
            let own = ControlledThread::new(self, thread);
            parker.park();
            own.enter_for_life();
            ControlledThread::will_end(body());
        })
    }

    /// Makes the calling thread, which Synscope did not start, one of the run's.
    pub fn adopt(self: &Arc<Self>, caller: Caller) {
        if let Some(thread) = self.admit(caller) {
            ControlledThread::new(self.clone(), thread).enter_for_life();
            ControlledThread::will_end(End::Returned);
        }
    }

    /// Declares the calling thread as a running thread of the run, unless the run is over.
    pub(super) fn admit(&self, caller: Caller) -> Option<ThreadId> {
        let mut core = Some(self.lock()).filter(|core| core.outcome.is_none())?;
        let name = std::thread::current().name().and_then(kept_name);
        let thread = core.run.execution.declare_thread(Some(ThreadId::MAIN), name, caller);
        core.run.execution.state.end(thread, Life::Alive);
        core.scheduler.adopted();
        Some(thread)
    }
}

impl ControlledThread {
    /// The calling thread is this one from now on, and leaves the run when it ends.
    pub fn enter_for_life(self) {
        let own = Rc::new(self);
        replace_current(Some(own.clone()));
        if MEMBERSHIP.try_with(|slot| slot.replace(Some(Membership { own, end: None }))).is_err() {
            tracing::debug!("a thread joined a run while it was ending, and will never leave it");
        }
    }

    /// The calling thread is this one from now on, and is still in the run when the process exits.
    pub fn enter_until_exit(self) {
        replace_current(Some(Rc::new(self)));
    }

    /// Notes how the body of the calling thread has ended.
    pub fn will_end(how: End) {
        let noted = MEMBERSHIP.try_with(|slot| {
            slot.borrow_mut().iter_mut().for_each(|membership| membership.end = Some(how.clone()))
        });
        if noted.is_err() {
            tracing::debug!("a thread's end came too late to be noted");
        }
    }

    pub fn new(controller: Arc<Controller>, thread: ThreadId) -> Self {
        let (parker, key, is_scripted) = {
            let run = &mut controller.lock().run;
            (run.parker(thread), run.execution.catalog[thread].key, run.execution.is_scripted)
        };
        if !controller.keeps_time {
            parker.owner.get_or_init(SystemThread::current);
        }
        let delays =
            controller.delay_seed.map(|seed| fastrand::Rng::with_seed(seed ^ key.bits()).into());
        Self { controller, thread, parker, delays, maps: is_scripted.then(MapCount::now).into() }
    }

    pub fn with_execution<T>(&self, act: impl FnOnce(&mut Execution, ThreadId) -> T) -> T {
        act(&mut self.lock().run.execution, self.thread)
    }

    fn request<'a>(
        &'a self,
        mut core: MutexGuard<'a, Core>,
        ask: &mut Ask<'_>,
        op: Option<Op>,
    ) -> Result<Attempt, String> {
        match op.and_then(|_| self.detour(&mut core, op)) {
            Some(Detour::First(first, caller)) => {
                return Ok(Attempt::Deferred { op, first, caller });
            }
            Some(Detour::Skip) => return Ok(Attempt::Answered(Default::default())),
            None => {}
        }
        let Core { run, scheduler, .. } = &mut *core;
        if op != Some(Op::Yield) && scheduler.owes_yield(&run.execution, self.thread) {
            return Ok(Attempt::Deferred { op, first: Op::Yield, caller: ask.caller });
        }
        if !self.controller.keeps_time
            && op.is_some_and(|op| run.execution.continues_time_out(self.thread, op, ask))
        {
            drop(core);
            return Ok(Attempt::rest_of_time_out(ask));
        }
        let screening = run.execution.screen(self.thread, op, ask, |execution, place| {
            scheduler.rereads(execution, self.thread, place)
        });
        let op = match Attempt::after(screening, op) {
            Ok(attempt) => {
                // A spinner must not keep the others from the controller.
                drop(core);
                if self.controller.keeps_time && op.is_some() {
                    std::thread::yield_now();
                }
                return Ok(attempt);
            }
            Err(op) => op,
        };
        if let Some(delay) = self.delay_before(op) {
            drop(core);
            std::thread::sleep(delay);
            core = self.controller.lock();
        }
        // SAFETY: `ask` needs the effect to live until the request has completed. The effect is
        // borrowed for this whole function, which returns only after that.
        unsafe { core.run.execution.ask(self.thread, op, ask) }?;
        core.run.asking = Some(self.thread);
        self.controller.schedule(&mut core, |scheduler, run| scheduler.stopped(run, self.thread));
        if core.run.asking.take().is_some() {
            drop(core);
            match (self.controller.keeps_time, op) {
                (true, _) if op.patience() != Patience::Endless || op.follows_all() => {
                    self.wait(Instant::now().checked_add(ask.wait))
                }
                (false, Op::Quit) => self.wait_to_quit(),
                _ => self.parker.park(),
            }
            core = self.controller.lock();
        }
        Ok(Attempt::Answered(core.run.execution.answer(self.thread)))
    }

    fn wait(&self, deadline: Option<Instant>) {
        if !self.parker.park_until(deadline) {
            self.controller.schedule(&mut self.controller.lock(), |scheduler, run| {
                run.execution.end_patience(self.thread);
                scheduler.timed_out(run, self.thread)
            });
            self.parker.park();
        }
    }

    /// A `quit` waits for the running thread to stop. But that thread may be blocked in its own code,
    /// for instance in a second call of `exit`, and a process ends all the same.
    fn wait_to_quit(&self) {
        const PATIENCE: Duration = Duration::from_secs(1);
        let mut seen = usize::MAX;
        while !self.parker.park_until(Instant::now().checked_add(PATIENCE)) {
            self.controller.schedule(&mut self.controller.lock(), |scheduler, run| {
                match std::mem::replace(&mut seen, run.execution.events) == run.execution.events {
                    true => scheduler.timed_out(run, self.thread),
                    false => Progress::GoesOn,
                }
            });
        }
    }

    /// The operation that the thread is to ask for, now that it is stalled.
    pub fn stall(&self, stall: Stall) -> Option<Op> {
        let mut op = None;
        self.controller.schedule(&mut self.lock(), |scheduler, run| {
            let progress;
            (op, progress) = scheduler.stalled(run, self.thread, stall);
            progress
        });
        if op.is_none() {
            // It now runs beside the others, and should leave the processor to them.
            std::thread::sleep(Duration::from_millis(1));
        }
        op
    }

    /// Takes the controller's lock, once any request that the watchdog made for this thread is granted.
    #[inline]
    pub(super) fn lock(&self) -> MutexGuard<'_, Core> {
        let mut core = self.controller.lock();
        while core.run.away.contains(&self.thread) {
            core.run.back.push(self.thread);
            drop(core);
            self.parker.park();
            core = self.controller.lock();
        }
        core
    }

    /// Looks ahead in the trace that is being replayed, if there is one.
    #[cfg(feature = "foreign")]
    pub fn with_plan<T>(
        &self,
        read: impl FnOnce(&synscope_model::Follower, &Execution) -> T,
    ) -> Option<T> {
        // A recording has none, and its threads should not queue for the lock to learn that.
        if self.controller.keeps_time {
            return None;
        }
        let core = self.controller.lock();
        Some(read(core.scheduler.follower()?, &core.run.execution))
    }

    /// See [`last_drops`](super::last_drops).
    #[inline]
    fn detour(&self, core: &mut Core, op: Option<Op>) -> Option<Detour> {
        if self.controller.keeps_time {
            return None;
        }
        core.last_drops.detour(core.scheduler.follower()?, &core.run.execution, self.thread, op)
    }

    pub(super) fn end(&self, how: End) {
        let next_detour = || self.detour(&mut self.lock(), None);
        while let Some(Detour::First(op, caller)) = next_detour() {
            if let Err(misuse) = self.perform(Ask::at(caller), |_| Some(op)) {
                tracing::warn!(misuse, "the trace's drop could not be repeated");
                break;
            }
        }
        self.controller.schedule(&mut self.lock(), |scheduler, run| {
            run.execution.end(self.thread, how);
            scheduler.stopped(run, self.thread)
        });
    }

    /// Only an operation that can race is worth delaying. The range is several times what it takes
    /// to start a thread, so that threads overtake each other.
    fn delay_before(&self, op: Op) -> Option<Duration> {
        const LONGEST_MICROS: u64 = 1000;
        let mut random = self
            .delays
            .as_ref()
            .filter(|_| op.can_race() && op.kind() != synscope_model::OpKind::Unlock)?
            .borrow_mut();
        (random.u8(..4) > 0).then(|| Duration::from_micros(random.u64(..LONGEST_MICROS)))
    }
}

impl Requester for ControlledThread {
    #[inline]
    fn attempt(
        &self,
        ask: &mut Ask<'_>,
        op: impl FnOnce(&mut Execution) -> Option<Op>,
    ) -> Result<Attempt, String> {
        let mut core = self.lock();
        let op = op(&mut core.run.execution);
        core.run.execution.keep_only(self.thread, op);
        if self.maps.borrow_mut().take_if(|maps| maps.has_grown()).is_some() {
            core.run.execution.remark(Remark::of_hash_maps());
        }
        self.request(core, ask, op)
    }
}
