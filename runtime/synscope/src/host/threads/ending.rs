//! Recording and reporting a run's outcome, whether the run ends by itself or with the process.

use std::{sync::atomic::Ordering::SeqCst, time::Duration};

use synscope_model::{
    Death, End, ExitStatus, Life, Outcome, Status, ThreadId,
    link::Notice,
    words::{phrase, report},
};

use super::{
    controller::{Controller, Core},
    inspection::Inspection,
};
use crate::{
    host::strays,
    rt::{Link, text::print_error},
};

impl Controller {
    pub(super) fn finish(&self, core: &mut Core, outcome: Outcome) {
        self.revoke_lease(core);
        let execution = &core.run.execution;
        if execution.is_scripted && execution.could_be_helped(&outcome) && strays::are_in_process()
        {
            core.refuse(strays::doubt());
        }
        let follower = core
            .scheduler
            .follower()
            .filter(|follower| outcome.is_final() && follower.plan().outcome().is_final());
        let divergence =
            follower.and_then(|follower| core.last_drops.divergence(follower, execution));
        // A program in another language has gone after its `quit`, and has sent its last snapshot.
        if !(execution.state.has_quit() && core.run.inspection.inspector.is_some()) {
            core.run.inspect(Inspection::at_rest);
        }
        let status = core.close(divergence.map_or(outcome, Outcome::Diverged));
        let state = &core.run.execution.state;
        let all_ended = state.threads().all(|thread| state.life(thread) != Life::Alive);
        let stays_for_inspection =
            core.run.link.as_ref().is_some_and(Link::is_interactive) && !state.has_quit();
        if all_ended && status != ExitStatus::Error {
            self.all_ended.unpark();
        } else if !stays_for_inspection {
            // Blocked threads can never return, and main may be one of them.
            synscope_sys::program::stop_watching_for_death();
            if self.is_exiting.load(SeqCst) {
                // A second call of `exit` would wait for the first, which waits for a permit.
                synscope_sys::program::exit_at_once(status.code());
            }
            std::process::exit(status.code().into());
        }
    }

    /// Ends the process, for a reason that is no failure of the program.
    pub fn refuse(&self, message: String) -> ! {
        self.lock().refuse(message)
    }

    /// The other process that the run stands for has ended, or is about to.
    #[cfg(feature = "foreign")]
    pub fn foreign_process_ends(&self, thread: ThreadId, end: End, outcome: Outcome) {
        let mut core = self.lock();
        if let Some(death) = end.death().filter(|_| core.outcome.is_none()) {
            core.run.execution.end(thread, end);
            let outcome = core.scheduler.outcome_of_exit(&core.run.execution, death, outcome);
            self.finish(&mut core, outcome);
        }
    }

    /// The process is about to end in the middle of the run, because of what `thread` has done.
    pub fn process_is_dying(&self, thread: Option<ThreadId>, death: Death, panic: Option<End>) {
        // The dying thread may hold the lock itself; the journal then stays as it is.
        const TRIES: usize = 1000;
        let locked = (0..TRIES).find_map(|_| {
            self.core.try_lock().map_err(|_| std::thread::sleep(Duration::from_millis(1))).ok()
        });
        let Some(mut core) = locked.filter(|core| core.outcome.is_none()) else { return };
        let execution = &mut core.run.execution;
        if let Some(thread) = thread
            && execution.state.threads().any(|known| known == thread)
            && execution.state.status(thread) == Status::Running
        {
            execution.end(thread, panic.unwrap_or(End::Died(death)));
        }
        match death {
            Death::Signal(_) => {
                let outcome = execution.failures.first_or(Outcome::of_death(death));
                if let Err(error) = execution.close(&outcome) {
                    tracing::warn!(%error, "the crash could not be recorded");
                }
            }
            Death::Exit(_) => {
                let outcome = core.scheduler.outcome_of_exit(
                    &core.run.execution,
                    death,
                    Outcome::of_death(death),
                );
                let diverged = matches!(outcome, Outcome::Diverged(_));
                let status = core.close(outcome);
                if diverged {
                    synscope_sys::program::exit_at_once(status.code());
                }
            }
        }
        // The lock is never given back, so no other thread completes an event that is not recorded.
        std::mem::forget(core);
    }
}

impl Core {
    fn refuse(&mut self, message: String) -> ! {
        match &mut self.run.link {
            Some(link) => link.send(&Notice::Failed { message }),
            None => print_error(&phrase::printable(&message)),
        }
        synscope_sys::program::exit_at_once(ExitStatus::Error.code())
    }

    /// Writes and announces the outcome. Returns the exit status.
    fn close(&mut self, outcome: Outcome) -> ExitStatus {
        let execution = &mut self.run.execution;
        if strays::are_in_process() {
            execution.remark(strays::blind_spot());
        }
        let failure = execution
            .close(&outcome)
            .err()
            .map(|error| format!("the trace could not be written: {error}"));
        let status = failure
            .as_ref()
            .map_or(ExitStatus::allowing_incomplete(&outcome), |_| ExitStatus::Error);
        if let Some(link) = &mut self.run.link {
            link.forward_output(execution.events);
            link.send(&match failure {
                Some(message) => Notice::Failed { message },
                None => Notice::Finished { outcome: outcome.clone() },
            });
        } else if let Some(text) = failure.or_else(|| self.report(&outcome)) {
            print_error(&phrase::printable(&text));
        }
        self.outcome = Some(outcome);
        status
    }

    /// What a program that runs on its own has to add. A panic has printed its own message.
    fn report(&self, outcome: &Outcome) -> Option<String> {
        let (catalog, state) = (&self.run.execution.catalog, &self.run.execution.state);
        match outcome {
            Outcome::Diverged(divergence) => Some(divergence.to_string()),
            Outcome::Incomplete => {
                Some("the replay has reached the end of an incomplete trace".into())
            }
            Outcome::Limit => Some("the run has reached the limit on events".into()),
            _ if state.is_deadlocked() => {
                let blocked = report::blocked_threads(catalog, state).join("\n  ");
                Some(format!("{}\n  {blocked}", report::deadlock(catalog, state)))
            }
            _ => None,
        }
    }
}
