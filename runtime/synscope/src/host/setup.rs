//! Finding out whether this process is to record, replay, search or just run.

use std::{
    env,
    fs::File,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
};

use synscope_model::{
    CommandLine, ExitStatus, Header, JoinedPanics, ReadError, Target, Trace,
    link::{self, Mode, Notice, Start},
    search::{Reduction, Settings},
    words::phrase,
    write_line,
};
use synscope_sys::program::SharedFileReader;

use super::threads::{self, Controller, Parallel, Scheduler, Serial, Stepping, Tail};
use crate::rt::{
    Caller, Execution, Journal, Link,
    execution::mutant::MUTATION,
    output::{self, Destination},
    text::print_error,
};

/// How long a run lasts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lifetime {
    /// It is a call of `synscope::run`.
    UntilThreadsEnd,
    /// It is an implicit run.
    UntilExit,
}

/// Whether this process was started to be recorded, replayed or explored.
pub(crate) fn is_debugged() -> bool {
    [link::VARIABLE, "SYNSCOPE_MODE"]
        .into_iter()
        .any(|name| env::var_os(name).is_some_and(|value| !value.is_empty()))
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum SetupError {
    #[error("SYNSCOPE_MODE is `{0}`, but must be `record` or `replay`")]
    UnknownMode(String),
    #[error("SYNSCOPE_MODE is set, but SYNSCOPE_TRACE does not name a file")]
    NoTrace,
    #[error("SYNSCOPE_SEED is `{0}`, but must be a whole number")]
    BadSeed(String),
    #[error("cannot read {}: {source}", path.display())]
    Read { path: PathBuf, source: ReadError },
    #[error("cannot record to {}: {source}", path.display())]
    Write { path: PathBuf, source: io::Error },
    #[error("cannot read the debugger's plan: {0}")]
    Plan(#[from] ReadError),
    #[error("cannot hold back standard output: {0}")]
    Output(io::Error),
    #[error("cannot work with the debugger: {0}")]
    Link(#[from] io::Error),
}

impl SetupError {
    /// Prints the error, and returns the status to exit with.
    pub fn report(&self) -> ExitStatus {
        print_error(&phrase::printable(&self.to_string()));
        ExitStatus::Error
    }
}

pub(crate) struct Setup {
    scheduler: Box<dyn Scheduler>,
    journal: Option<Journal>,
    link: Option<Link>,
    seed: Option<u64>,
    search: Option<Settings>,
    /// Whether the run is recorded or replayed, so that the process's death is part of its story.
    watched: bool,
    joined_panics: JoinedPanics,
    is_scripted: bool,
    prints_are_events: bool,
    reduction: Option<Reduction>,
}

impl Setup {
    fn free() -> Self {
        Self {
            scheduler: Box::new(Parallel::new()),
            journal: None,
            link: None,
            seed: None,
            search: None,
            watched: false,
            joined_panics: JoinedPanics::Fail,
            is_scripted: false,
            prints_are_events: false,
            reduction: None,
        }
    }

    pub fn take_search(&mut self) -> Option<(Settings, Link)> {
        self.search.take().and_then(|settings| Some((settings, self.link.take()?)))
    }

    pub fn start(
        mut self,
        caller: Caller,
        lifetime: Lifetime,
    ) -> Result<Arc<Controller>, SetupError> {
        if self.prints_are_events {
            output::hold_back(Destination::Outside, caller).map_err(SetupError::Output)?;
        }
        let inputs = self.link.as_mut().and_then(Link::take_inputs);
        if lifetime == Lifetime::UntilExit && !self.watched {
            self.scheduler = Box::new(Parallel::open());
        }
        let mut execution = Execution::new(self.journal, caller);
        execution.failures.joined_panics = self.joined_panics;
        execution.reduction = self.reduction;
        execution.is_scripted = self.is_scripted && caller.is_rust();
        if !self.watched && caller.is_rust() {
            execution.recycle();
        }
        let controller = Controller::new(
            execution,
            self.scheduler,
            self.link,
            self.seed,
            (lifetime == Lifetime::UntilExit).then_some(caller),
        );
        if let Some((orders, output)) = inputs {
            controller.listen(orders, output)?;
        }
        if self.watched {
            threads::watch_for_death(controller.clone())?;
        } else {
            threads::admit_visitors(&controller);
        }
        // A bridge's threads wait for another process, whose front end reports the stalls.
        if !controller.keeps_time && caller.is_rust() {
            controller.start_watchdog()?;
        }
        Ok(controller)
    }

    pub fn discover() -> Result<Self, SetupError> {
        static CLAIMED: AtomicBool = AtomicBool::new(false);
        if CLAIMED.swap(true, Ordering::Relaxed) {
            return Ok(Self::free());
        }
        super::strays::note_main_thread();
        let Some((mut link, start)) = Link::connect() else { return Self::from_environment() };
        match Self::for_debugger(&mut link, start) {
            Ok(setup) => Ok(Self { link: Some(link), watched: true, ..setup }),
            Err(error) => {
                link.send(&Notice::Failed { message: error.to_string() });
                Err(error)
            }
        }
    }

    fn for_debugger(link: &mut Link, start: Start) -> Result<Self, SetupError> {
        if let Some(mutation) = start.mutation {
            MUTATION.get_or_init(|| *mutation);
        }
        // SAFETY: nothing else in this process owns these descriptors. The debugger opened them for
        // us, names each in one field of `start`, and `discover` gets here once in a process.
        let inherited = |fd| unsafe { synscope_sys::program::inherited_file(fd) };
        let serial = |plan, tail, stepping| -> Result<Self, SetupError> {
            let plan = Trace::read(SharedFileReader::new(inherited(plan)?))?;
            Ok(Self {
                joined_panics: plan.header.joined_panics,
                prints_are_events: plan.header.prints_are_events,
                scheduler: Box::new(Serial::new(plan, tail, stepping)),
                ..Self::free()
            })
        };
        let setup = match start.mode {
            Mode::Search(settings) => Self { search: Some(settings), ..Self::free() },
            Mode::Script(script) => Self {
                joined_panics: script.joined_panics,
                prints_are_events: script.prints_are_events,
                is_scripted: true,
                reduction: script.reduction.clone(),
                scheduler: Box::new(Serial::scripted(script)),
                ..Self::free()
            },
            Mode::Record { seed, joined_panics } => Self { seed, joined_panics, ..Self::free() },
            Mode::Replay { plan } => serial(plan, Tail::Stop, None)?,
            Mode::Extend { plan } => serial(plan, Tail::RunOn, None)?,
            Mode::Debug { plan, output } => {
                link.make_interactive(inherited(output)?);
                serial(plan, Tail::RunOn, Some(Stepping::default()))?
            }
        };
        Ok(Self { journal: Some(Journal::new(inherited(start.journal)?)?), ..setup })
    }

    fn from_environment() -> Result<Self, SetupError> {
        let variable = |name| env::var_os(name).filter(|value| !value.is_empty());
        let Some(mode) = variable("SYNSCOPE_MODE") else { return Ok(Self::free()) };
        let path = variable("SYNSCOPE_TRACE").map(PathBuf::from).ok_or(SetupError::NoTrace);
        match &*mode.to_string_lossy() {
            "record" => {
                let seed =
                    variable("SYNSCOPE_SEED").map(|seed| seed.to_string_lossy().into_owned());
                let seed = seed
                    .map(|seed| seed.parse().map_err(|_| SetupError::BadSeed(seed)))
                    .transpose()?;
                let path = path?;
                let journal =
                    start_journal(&path, &Header::new(own_command().map(Target::Command), seed))
                        .map_err(|source| SetupError::Write { path, source })?;
                Ok(Self { journal: Some(journal), seed, watched: true, ..Self::free() })
            }
            "replay" => {
                let path = path?;
                let plan = File::open(&path).map_err(ReadError::from).and_then(Trace::read);
                let plan = plan.map_err(|source| SetupError::Read { path, source })?;
                Ok(Self {
                    joined_panics: plan.header.joined_panics,
                    prints_are_events: plan.header.prints_are_events,
                    scheduler: Box::new(Serial::new(plan, Tail::Stop, None)),
                    watched: true,
                    ..Self::free()
                })
            }
            other => Err(SetupError::UnknownMode(other.to_owned())),
        }
    }
}

pub(crate) fn start_journal(path: &Path, header: &Header) -> io::Result<Journal> {
    let mut file =
        File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    // The program's own children inherit the variables, and must not cut the file from under it.
    if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
        return Err(io::Error::other("another process is recording to it"));
    }
    file.set_len(0)?;
    let mut line = Vec::new();
    write_line(&mut line, header)?;
    file.write_all(&line)?;
    Journal::new(file)
}

pub(crate) fn own_command() -> Option<CommandLine> {
    let text = |path: PathBuf| path.into_os_string().into_string().ok();
    let args = env::args_os().skip(1).map(|arg| arg.into_string().ok()).collect::<Option<_>>()?;
    Some(CommandLine::new(text(env::current_exe().ok()?)?, args, text(env::current_dir().ok()?)?))
}
