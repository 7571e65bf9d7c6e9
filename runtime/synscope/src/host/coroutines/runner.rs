//! Running the program again and again in this process, with a coroutine for each thread.

use std::rc::Rc;

use corosensei::{
    Coroutine, CoroutineResult,
    stack::{DefaultStack, Stack},
};
use synscope_model::{
    End, Outcome, ThreadId,
    search::{Cause, Host, RunLog, Script, Settings, Unsearchable},
};

use super::{
    blind_spots::BlindSpots,
    shared::{self, CoroutineState},
    stacks::Stacks,
    watchdog::{Patience, Watch},
};
use crate::rt::{
    Body, Caller, Execution, Journal, Launch, Requester, output, panics, policy::Policy,
};

pub(crate) struct Coroutines<'a> {
    program: &'a dyn Fn(),
    caller: Caller,
    pub(super) coroutines: Rc<CoroutineState>,
    stacks: Stacks,
    blind_spots: BlindSpots,
    stops_at_failure: bool,
    /// Those of the last run.
    pub(super) remarks: Vec<synscope_model::Remark>,
    /// By thread. `None` before it starts and after it returns.
    running: Vec<Option<Coroutine<(), (), End, DefaultStack>>>,
}

impl<'a> Coroutines<'a> {
    /// With a journal it is good for one run, which it records.
    pub fn new(
        program: &'a dyn Fn(),
        settings: &Settings,
        journal: Option<Journal>,
        caller: Caller,
    ) -> Self {
        let mut execution = Execution::new(journal, caller);
        execution.failures.joined_panics = settings.joined_panics;
        let coroutines = Rc::new(CoroutineState::new(execution, settings.job));
        synscope_sys::program::name_stack_overflows(shared::explain_overflow);
        Self {
            program,
            caller,
            coroutines,
            stacks: Stacks::new(settings),
            blind_spots: BlindSpots::new(settings),
            stops_at_failure: settings.stops_at_failure,
            remarks: Vec::new(),
            running: Vec::new(),
        }
    }

    /// Has `on_stall` called if a thread stalls for good, for as long as the result is kept.
    pub fn watch(
        &self,
        patience: Patience,
        on_stall: impl FnOnce(String) + Send + 'static,
    ) -> Watch {
        Watch::start(self.coroutines.pulse.clone(), patience, Box::new(on_stall))
    }

    /// Makes one run, in which `next` picks each event or ends it.
    pub fn play(
        &mut self,
        mut next: impl FnMut(&Execution) -> Result<Result<synscope_model::Event, Outcome>, Unsearchable>,
    ) -> Result<Outcome, Unsearchable> {
        let coroutines = self.coroutines.clone();
        let program = self.program;
        let own = coroutines.clone();
        let main: Box<dyn FnOnce() -> End + '_> =
            Box::new(move || panics::catch(program, || own.end_spin()).1);
        // SAFETY: the transmute claims that `main` is `Send` and borrows nothing. A coroutine never
        // leaves this system thread. And when this call ends, `tear_down` has run main's coroutine
        // to its end or has forgotten it, so the borrows are not used again.
        coroutines.host(ThreadId::MAIN, Launch::at(self.caller), unsafe {
            std::mem::transmute::<Box<dyn FnOnce() -> End + '_>, Body>(main)
        });
        let outcome = shared::within(coroutines.clone(), || {
            let is_watched_closely = self.blind_spots.begin();
            let mut run = || {
                self.resume(ThreadId::MAIN)?;
                loop {
                    if is_watched_closely {
                        self.blind_spots.look();
                    }
                    let choice = next(&coroutines.execution.borrow())?;
                    let event = match choice {
                        Ok(event) => event,
                        Err(outcome) => return Ok(outcome),
                    };
                    let mut execution = coroutines.execution.borrow_mut();
                    execution.complete(event);
                    let has_second_half = execution.state.request(event.thread).is_some();
                    drop(execution);
                    for thread in event.set_running() {
                        if !has_second_half
                            && coroutines.execution.borrow().failures.process_outcome.is_none()
                        {
                            self.resume(thread)?;
                        }
                        let mut execution = coroutines.execution.borrow_mut();
                        if has_second_half || execution.was_blocked_at_once(thread) {
                            execution.note_cycle(thread);
                        }
                    }
                }
            };
            let outcome = run().and_then(|outcome| {
                if !coroutines.is_foreign.get() {
                    self.blind_spots.judge(&mut coroutines.execution.borrow_mut(), &outcome)?;
                }
                Ok(outcome)
            });
            if let Ok(outcome) = &outcome {
                // Whoever reads the journal back reports it as cut short.
                if let Err(error) = coroutines.execution.borrow_mut().close(outcome) {
                    tracing::warn!(%error, "the journal could not be written");
                }
            }
            let is_last = self.stops_at_failure && outcome.as_ref().is_ok_and(Outcome::is_failure);
            let torn_down = self.tear_down(!is_last || self.must_unwind());
            // Threads that cannot be unwound matter only to later runs.
            if is_last && !coroutines.is_foreign.get() { outcome } else { torn_down.and(outcome) }
        });
        let mut execution = coroutines.execution.borrow_mut();
        let carries_data = execution.outside.carries_data;
        self.remarks.clone_from(execution.remarks());
        execution.start_over(self.caller);
        match carries_data {
            true => Err(Unsearchable::NeedsProcesses("a static, or an object that was made outside the run, keeps its data from one run to the next".to_owned())),
            false => outcome,
        }
    }

    /// Runs a thread to its next request, or to its end.
    #[inline(always)]
    fn resume(&mut self, thread: ThreadId) -> Result<(), Unsearchable> {
        if self.running.get(thread.index()).is_none_or(Option::is_none) {
            self.start(thread)?;
        }
        let Some(coroutine) = &mut self.running[thread.index()] else { return Ok(()) };
        self.coroutines.current.set(thread);
        self.coroutines.pulse.set_running(Some(thread));
        let result = coroutine.resume(());
        self.coroutines.pulse.set_running(None);
        if let CoroutineResult::Return(end) = result {
            self.finish(thread, end);
        }
        Ok(())
    }

    /// Makes a thread's coroutine, unless it has had one.
    #[inline(never)]
    fn start(&mut self, thread: ThreadId) -> Result<(), Unsearchable> {
        let index = thread.index();
        if self.running.len() <= index {
            self.running.resize_with(index + 1, || None);
        }
        let wanted = self.coroutines.launches.borrow()[index].0.stack_bytes;
        let stack = self.stacks.take(self.stacks.size_for(thread, wanted)).map_err(|error| {
            Unsearchable::NeedsProcesses(format!(
                "no stack could be had for another thread: {error}"
            ))
        })?;
        let Some(life) = self.coroutines.unstarted.borrow_mut()[index].take() else {
            return Ok(());
        };
        self.coroutines.introduce(thread);
        self.coroutines.launches.borrow_mut()[index].1 = Some(stack.limit().get());
        let coroutines = self.coroutines.clone();
        self.running[index] = Some(Coroutine::with_stack(stack, move |yielder, ()| {
            coroutines.yielder.set(yielder);
            coroutines.has_panicked.set(false);
            life()
        }));
        Ok(())
    }

    #[inline(never)]
    fn finish(&mut self, thread: ThreadId, end: End) {
        let index = thread.index();
        if let Some(finished) = self.running[index].take() {
            let wanted = self.coroutines.launches.borrow()[index].0.stack_bytes;
            self.stacks.give_back(self.stacks.size_for(thread, wanted), finished.into_stack());
        }
        self.coroutines.has_returned.borrow_mut()[index] = true;
        let mut execution = self.coroutines.execution.borrow_mut();
        if !execution.is_frozen && execution.failures.process_outcome.is_none() {
            execution.end(thread, end);
        }
    }

    /// Whether leaving the threads as they are would harm what runs after the search: they hold a lock
    /// that outlives the run, are in the middle of a panic, or stand for another process's.
    fn must_unwind(&self) -> bool {
        let execution = self.coroutines.execution.borrow();
        execution.outside.older.iter().any(|&object| !execution.state[object].holders().is_empty())
            || std::thread::panicking()
            || self.coroutines.is_foreign.get()
    }

    /// Freezes the execution and unwinds the threads that are left, so that their destructors run.
    /// The youngest go first, as they may borrow from their elders. Without `unwinds` they are
    /// forgotten instead, and their stacks are never freed.
    fn tear_down(&mut self, unwinds: bool) -> Result<(), Unsearchable> {
        let coroutines = self.coroutines.clone();
        coroutines.execution.borrow_mut().is_frozen = true;
        let left =
            || coroutines.has_returned.borrow().iter().filter(|&&returned| !returned).count();
        let mut idle_rounds = 0;
        while unwinds && left() > 0 && idle_rounds < 2 {
            let (before, count) = (left(), coroutines.has_returned.borrow().len());
            for index in (0..count).rev().filter(|&index| !coroutines.has_returned.borrow()[index])
            {
                // A thread that cannot be started stays, and is counted as stuck below.
                if let Err(error) = self.resume(ThreadId::at(index)) {
                    tracing::debug!(%error, "a thread could not be unwound");
                }
            }
            idle_rounds = if left() < before { 0 } else { idle_rounds + 1 };
        }
        let stuck = left();
        // Dropping these would run code whose borrows may be gone.
        self.running.drain(..).flatten().for_each(std::mem::forget);
        coroutines.unstarted.borrow_mut().drain(..).flatten().for_each(std::mem::forget);
        coroutines.has_returned.borrow_mut().clear();
        coroutines.launches.borrow_mut().clear();
        coroutines.inert_operations.set(0);
        match stuck {
            0 => Ok(()),
            _ => Err(Unsearchable::NeedsProcesses("the threads of a failed run could not be unwound, as they wait for each other even then".to_owned())),
        }
    }
}

impl Host for Coroutines<'_> {
    type Error = Unsearchable;

    fn run(&mut self, script: &Script, log: &mut RunLog) -> Result<Option<Cause>, Unsearchable> {
        let (mut policy, mut cause) = (Policy::new(script), None);
        let mut ahead = self.coroutines.script.borrow_mut();
        ahead.steps.clone_from(&script.steps);
        ahead.bounded_loops.clone_from(&script.bounded_loops);
        ahead.alone = script.alone;
        drop(ahead);
        self.coroutines.execution.borrow_mut().reduction.clone_from(&script.reduction);
        output::begin_run();
        let outcome = self.play(|execution| {
            let choice = policy.choose(script, execution);
            match &choice {
                Ok(event) => {
                    policy.granted(event.thread);
                    log.note(&execution.catalog, &execution.state, *event)?;
                }
                Err(outcome) => {
                    log.close(&execution.catalog, &execution.state);
                    log.output = output::printed();
                    cause = Cause::of(
                        &execution.catalog,
                        &execution.state,
                        outcome,
                        execution.failures.culprit.as_ref(),
                    );
                }
            }
            Ok(choice)
        })?;
        log.remarks.clone_from(&self.remarks);
        match outcome {
            Outcome::Diverged(divergence) => Err(Unsearchable::departed(&divergence)),
            _ => Ok(cause),
        }
    }
}
