//! Running the program again and again in this process, with a coroutine for each thread.

use std::rc::Rc;

use corosensei::{Coroutine, CoroutineResult, stack::DefaultStack};
use synscope_model::{
    End, Outcome, ThreadId,
    search::{Cause, Host, RunLog, Script, Settings, Unsearchable},
};

use super::Stage;
use crate::{
    caller::Caller,
    context::{self, Context, Life},
    ledger::Ledger,
    os::Journal,
    panics,
    policy::Policy,
};

pub(crate) struct Coroutines<'a> {
    program: &'a dyn Fn(),
    caller: Caller,
    stage: Rc<Stage>,
    stack_bytes: usize,
    spare_stacks: Vec<DefaultStack>,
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
        let stage = Rc::new(Stage::new(Ledger::new(journal, caller), settings.job));
        let stack_bytes = settings.stack_bytes.max(Settings::SMALLEST_STACK);
        Self { program, caller, stage, stack_bytes, spare_stacks: Vec::new(), running: Vec::new() }
    }

    /// Makes one run, in which `next` picks each event or ends it.
    pub fn play(
        &mut self,
        mut next: impl FnMut(&Ledger) -> Result<Result<synscope_model::Event, Outcome>, Unsearchable>,
    ) -> Result<Outcome, Unsearchable> {
        let stage = self.stage.clone();
        let program = self.program;
        let main: Box<dyn FnOnce() -> End + '_> = Box::new(move || panics::catch(program).1);
        // SAFETY: it stays on this thread. By the end of this call its coroutine has returned, or has
        // been forgotten and will never run again.
        stage.host(ThreadId::MAIN, unsafe {
            std::mem::transmute::<Box<dyn FnOnce() -> End + '_>, Life>(main)
        });
        let outcome = context::within(Context::Staged(stage.clone()), || {
            let mut run = || {
                self.resume(ThreadId::MAIN)?;
                loop {
                    let choice = next(&stage.ledger.borrow())?;
                    let event = match choice {
                        Ok(event) => event,
                        Err(outcome) => return Ok(outcome),
                    };
                    let mut ledger = stage.ledger.borrow_mut();
                    ledger.complete(event);
                    let has_second_half = ledger.state.request(event.thread).is_some();
                    drop(ledger);
                    for thread in event.set_running() {
                        if !has_second_half && stage.ledger.borrow().last_word.is_none() {
                            self.resume(thread)?;
                        }
                        stage.ledger.borrow_mut().note_cycle(thread);
                    }
                }
            };
            let outcome = run();
            if let Ok(outcome) = &outcome {
                // A journal that failed shows when it is read back.
                let _ = stage.ledger.borrow_mut().close(outcome);
            }
            self.tear_down().and(outcome)
        });
        let mut ledger = stage.ledger.borrow_mut();
        let has_foreign_data = ledger.has_foreign_data;
        ledger.start_over(self.caller);
        match has_foreign_data {
            true => Err(Unsearchable::NeedsProcesses("a static, or an object that was made outside the run, keeps its data from one run to the next".to_owned())),
            false => outcome,
        }
    }

    /// Runs a thread to its next request, or to its end.
    fn resume(&mut self, thread: ThreadId) -> Result<(), Unsearchable> {
        let index = thread.index();
        if self.running.len() <= index {
            self.running.resize_with(index + 1, || None);
        }
        let coroutine = match &mut self.running[index] {
            Some(coroutine) => coroutine,
            vacant => {
                let stack =
                    self.spare_stacks.pop().map_or_else(|| DefaultStack::new(self.stack_bytes), Ok);
                let stack = stack.map_err(|error| {
                    Unsearchable::NeedsProcesses(format!(
                        "no stack could be had for another thread: {error}"
                    ))
                })?;
                let Some(life) = self.stage.unstarted.borrow_mut()[index].take() else {
                    return Ok(());
                };
                let stage = self.stage.clone();
                vacant.insert(Coroutine::with_stack(stack, move |yielder, ()| {
                    stage.yielder.set(yielder);
                    stage.has_panicked.set(false);
                    life()
                }))
            }
        };
        self.stage.current.set(thread);
        if let CoroutineResult::Return(end) = coroutine.resume(()) {
            self.spare_stacks.extend(self.running[index].take().map(Coroutine::into_stack));
            self.stage.has_returned.borrow_mut()[index] = true;
            let mut ledger = self.stage.ledger.borrow_mut();
            if !ledger.is_frozen && ledger.last_word.is_none() {
                ledger.end(thread, end);
            }
        }
        Ok(())
    }

    /// Freezes the ledger and unwinds the threads that are left, so that their destructors run.
    /// The youngest go first, as they may borrow from their elders.
    fn tear_down(&mut self) -> Result<(), Unsearchable> {
        let stage = self.stage.clone();
        stage.ledger.borrow_mut().is_frozen = true;
        let left = || stage.has_returned.borrow().iter().filter(|&&returned| !returned).count();
        let mut idle_rounds = 0;
        while left() > 0 && idle_rounds < 2 {
            let (before, count) = (left(), stage.has_returned.borrow().len());
            for index in (0..count).rev().filter(|&index| !stage.has_returned.borrow()[index]) {
                // A thread that cannot be started stays, and is dealt with below.
                let _ = self.resume(ThreadId::at(index));
            }
            idle_rounds = if left() < before { 0 } else { idle_rounds + 1 };
        }
        let stuck = left();
        // Dropping these would run code whose borrows may be gone.
        self.running.drain(..).flatten().for_each(std::mem::forget);
        stage.unstarted.borrow_mut().drain(..).flatten().for_each(std::mem::forget);
        stage.has_returned.borrow_mut().clear();
        stage.inert_operations.set(0);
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
        let mut ahead = self.stage.script.borrow_mut();
        ahead.steps.clone_from(&script.steps);
        ahead.bounded_loops.clone_from(&script.bounded_loops);
        drop(ahead);
        let outcome = self.play(|ledger| {
            let choice = policy.choose(script, ledger);
            match &choice {
                Ok(event) => {
                    policy.granted(event.thread);
                    log.note(&ledger.catalog, &ledger.state, *event)?;
                }
                Err(outcome) => {
                    log.close(&ledger.catalog, &ledger.state);
                    log.remarks.clone_from(&ledger.remarks);
                    cause =
                        Cause::of(&ledger.catalog, &ledger.state, outcome, ledger.culprit.as_ref());
                }
            }
            Ok(choice)
        })?;
        match outcome {
            Outcome::Diverged(divergence) => Err(Unsearchable::departed(&divergence)),
            _ => Ok(cause),
        }
    }
}
