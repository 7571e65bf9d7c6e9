//! Running a program to its end, with no pauses.

use std::{
    fs::File,
    io::{Read, Seek},
};

use crossbeam_channel::select;
use synscope_model::{
    Death, Header, Outcome, Target, Trace,
    link::{self, Mode, Notice, Order, Start},
    liveness::{Limits, Report, Unmappable},
    search::{Assignment, Harvest, Outputs, Script, Settings, Unsearchable},
};
use synscope_sys::launch::Inheritable;

use super::{
    child::{Child, Signal},
    error::RunError,
    journal,
    plan::{died_early, plan_file},
    streams::Streams,
};
use crate::{environment::Environment, target, task::Control};

/// A program, and what it is run with.
pub struct Runner<'a> {
    pub environment: &'a Environment,
    pub target: &'a Target,
    pub streams: fn() -> Streams,
    /// Cancelling kills the program. The run then returns the trace so far.
    pub control: &'a Control,
}

/// A program that makes the runs of a search in its own process. Dropping it kills the program.
pub struct SearchProcess(Child);

pub enum Answer {
    Searched(Result<Box<Harvest>, Unsearchable>),
    Died(Death),
}

pub enum Mapping {
    Done(Result<Box<Report>, Unmappable>),
    Died(Death),
}

/// What is left on disk after a run.
enum Keep {
    Nothing,
    /// The program's standard output, in this file.
    Output(File),
    /// Its standard output and its standard error, in this file.
    BothStreams(File),
    /// Its header names the seed.
    Journal {
        seed: Option<u64>,
    },
}

impl Runner<'_> {
    /// Repeats a trace, and stops where it does.
    pub fn replay(&self, plan: &Trace) -> Result<Trace, RunError> {
        self.follow(plan, |plan| Mode::Replay { plan })
    }

    /// Repeats a trace, and returns the last few hundred bytes that the program writes to either stream.
    pub fn end_of_output(&self, plan: &Trace) -> Result<String, RunError> {
        const MOST_BYTES: u64 = 600;
        let (file, mut output, mut bytes) = (plan_file(plan)?, tempfile::tempfile()?, Vec::new());
        let mode = Mode::Replay { plan: Inheritable::file(&file).number() };
        let keep = Keep::BothStreams(output.try_clone()?);
        self.run(&tempfile::tempfile()?, keep, mode, Some((plan, &file)))?;
        output
            .seek(std::io::SeekFrom::Start(output.metadata()?.len().saturating_sub(MOST_BYTES)))?;
        output.take(MOST_BYTES).read_to_end(&mut bytes)?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    /// Forces the program through a trace, and lets it run on.
    pub fn extend(&self, plan: &Trace) -> Result<Trace, RunError> {
        self.follow(plan, |plan| Mode::Extend { plan })
    }

    /// Makes one run of a search.
    pub fn script(&self, script: Script) -> Result<Trace, RunError> {
        self.run(&tempfile::tempfile()?, Keep::Nothing, Mode::Script(script), None)
    }

    /// As `script`. If the script makes writes to standard output events, it also returns the output.
    pub fn script_with_output(&self, script: Script) -> Result<(Trace, String), RunError> {
        if !script.prints_are_events {
            return Ok((self.script(script)?, String::new()));
        }
        let (mut file, mut bytes) = (tempfile::tempfile()?, Vec::new());
        let keep = Keep::Output(file.try_clone()?);
        let trace = self.run(&tempfile::tempfile()?, keep, Mode::Script(script), None)?;
        file.rewind()?;
        file.take(Outputs::LONGEST as u64).read_to_end(&mut bytes)?;
        Ok((trace, synscope_model::text::of_output(&bytes)))
    }

    /// Starts the program as one that makes many runs of a search.
    pub fn start_search(&self, settings: Settings) -> Result<SearchProcess, RunError> {
        let file = tempfile::tempfile()?;
        let journal = Inheritable::file(&file);
        let child = Child::start(
            self.environment,
            self.target,
            (self.streams)(),
            &[journal],
            self.control,
        )?;
        self.greet(&child, self.start(journal, Mode::Search(settings)))?;
        Ok(SearchProcess(child))
    }

    pub fn ask(
        &self,
        SearchProcess(child): &SearchProcess,
        assignment: Assignment,
    ) -> Result<Answer, RunError> {
        child.send(&Order::Search(assignment));
        loop {
            match self.hear(child)? {
                Ok(Notice::Searched(harvest)) => return Ok(Answer::Searched(harvest)),
                Ok(_) => {}
                Err(death) => return Ok(Answer::Died(death)),
            }
        }
    }

    /// Has the program build its reachability graph. `on_progress` is told the number of states.
    pub fn map(
        &self,
        SearchProcess(child): &SearchProcess,
        limits: Limits,
        mut on_progress: impl FnMut(usize),
    ) -> Result<Mapping, RunError> {
        child.send(&Order::Map(limits));
        loop {
            match self.hear(child)? {
                Ok(Notice::Mapping { states }) => on_progress(states),
                Ok(Notice::Mapped(report)) => return Ok(Mapping::Done(report)),
                // The program cannot run on coroutines at all, or one of its threads has stalled there.
                Ok(Notice::Searched(Err(why))) => {
                    return Ok(Mapping::Done(Err(Unmappable::CannotRerun(why.to_string()))));
                }
                Ok(_) => {}
                Err(death) => return Ok(Mapping::Died(death)),
            }
        }
    }

    fn follow(&self, plan: &Trace, mode: fn(i32) -> Mode) -> Result<Trace, RunError> {
        let file = plan_file(plan)?;
        self.run(
            &tempfile::tempfile()?,
            Keep::Nothing,
            mode(Inheritable::file(&file).number()),
            Some((plan, &file)),
        )
    }

    /// Makes a run, and leaves `journal` as a clean file of its trace.
    pub(super) fn run_and_keep(
        &self,
        journal: &File,
        seed: Option<u64>,
        mode: Mode,
    ) -> Result<Trace, RunError> {
        self.run(journal, Keep::Journal { seed }, mode, None)
    }

    fn run(
        &self,
        mut journal: &File,
        keep: Keep,
        mode: Mode,
        plan: Option<(&Trace, &File)>,
    ) -> Result<Trace, RunError> {
        let (seed, streams) = match &keep {
            Keep::Journal { seed } => (*seed, (self.streams)()),
            Keep::Output(file) => (None, Streams::OutputTo(file.try_clone()?)),
            Keep::BothStreams(file) => (None, Streams::BothTo(file.try_clone()?)),
            Keep::Nothing => (None, (self.streams)()),
        };
        let new = Header::new(Some(self.target.clone()), seed);
        let header = match (&mode, plan) {
            (_, Some((plan, _))) => plan.header.followed_by(self.target.clone()),
            (&Mode::Record { joined_panics, .. }, _) => Header { joined_panics, ..new },
            (&Mode::Script(Script { joined_panics, prints_are_events, .. }), _) => {
                Header { joined_panics, prints_are_events, ..new }
            }
            _ => new,
        };
        journal::start(journal, &header)?;
        let passed: Vec<_> =
            [journal].into_iter().chain(plan.map(|plan| plan.1)).map(Inheritable::file).collect();
        let child = Child::start(self.environment, self.target, streams, &passed, self.control)?;
        let (death, reported) =
            self.attend(&child, self.start(Inheritable::file(journal), mode))?;

        journal.rewind()?;
        let mut trace =
            Trace::read(journal).map_err(|error| RunError::Garbled(error.to_string()))?;
        let sources = trace.catalog().places().iter().map(|place| &*place.file);
        crate::store::approvals::remember_sources(self.environment, self.target, sources);
        let as_written = trace.outcome().clone();
        match (reported, plan.and_then(|plan| died_early(plan.0, trace.len(), death))) {
            (Some(said), _) => trace.set_outcome(Outcome::settled(Some(said), death)),
            (None, Some(diverged)) => trace.set_outcome(diverged),
            (None, None) => trace.conclude(death),
        }
        tracing::debug!(events = trace.len(), outcome = trace.outcome().name(), "a run ended");
        if let Keep::Journal { .. } = keep {
            journal::seal(journal, &trace, &as_written)?;
        }
        Ok(trace)
    }

    fn start(&self, journal: Inheritable<'_>, mode: Mode) -> Start {
        Start {
            journal: journal.number(),
            mode,
            mutation: self.environment.mutation.clone().map(Box::new),
        }
    }

    /// Waits for the program to connect, and tells it what to do.
    fn greet(&self, child: &Child, start: Start) -> Result<(), RunError> {
        match self.hear(child)? {
            Ok(Notice::Hello { mutates: false, .. }) if start.mutation.is_some() => {
                return Err(RunError::CannotMutate);
            }
            Ok(Notice::Hello { version: link::VERSION, .. }) => child.send(&Order::Start(start)),
            Ok(Notice::Hello { version, .. }) => return Err(RunError::Version(version)),
            Ok(_) => return Err(RunError::Garbled("its first message is no greeting".to_owned())),
            Err(death) => {
                return Err(RunError::NeverConnected {
                    command: target::describe(self.target),
                    death,
                });
            }
        }
        Ok(())
    }

    /// Starts the run, and waits for the process to end. Returns how the process ended, and the
    /// outcome that the program reported, if it had the time to report one.
    fn attend(&self, child: &Child, start: Start) -> Result<(Death, Option<Outcome>), RunError> {
        self.greet(child, start)?;
        child.hang_up();
        let mut reported = None;
        loop {
            match self.hear(child)? {
                Ok(Notice::Finished { outcome }) => reported = Some(outcome),
                Ok(_) => {}
                Err(death) => return Ok((death, reported)),
            }
        }
    }

    /// Waits for the program's next notice. The inner `Err` means that the process ended first.
    fn hear(&self, child: &Child) -> Result<Result<Notice, Death>, RunError> {
        let signal = select! {
            recv(child.signals) -> signal => signal,
            recv(self.control.cancelled) -> _ => {
                child.kill();
                child.signals.recv()
            }
        };
        match signal.unwrap_or_else(|_| Signal::killed()) {
            Signal::Notice(Notice::Failed { message }) => Err(RunError::Failed(message)),
            Signal::Notice(notice) => Ok(Ok(notice)),
            Signal::Garbled(cause) => Err(RunError::Garbled(cause)),
            Signal::Exited(death) => Ok(Err(death)),
        }
    }
}
