//! The entry point, and how it finds out whether to record, replay or just run.

use std::{
    env,
    fs::File,
    io::{self, Read, Write},
    os::unix::fs::FileExt,
    path::{Path, PathBuf},
    process::ExitCode,
    rc::Rc,
    sync::{
        Arc, Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
};

use synscope_model::{
    CommandLine, Death, End, Header, Op, ReadError, Target, ThreadId, Trace,
    link::{self, Mode, Notice, Start},
    search::Settings,
    words::phrase,
    write_line,
};

use crate::{
    ask::Ask,
    caller::Caller,
    context::{self, Context},
    controller::{Controller, Leash, Parallel, Scheduler, Seat, Serial, Tail, exit_status},
    ledger::Ledger,
    os::{self, Journal, Link},
    panics, search,
};

/// Runs a program whose threads use this crate, and waits for all of them.
///
/// The exit code is 0 if the run completed, 1 if a thread panicked, and 2 if a trace could not be
/// read or written. After a deadlock (1) or a replay that diverged (3) it cannot return, as the
/// threads are still blocked: it prints a report and exits the process.
///
/// Two environment variables work without the debugger, so that a replay can run under gdb:
/// `SYNSCOPE_MODE` is `record` or `replay`, and `SYNSCOPE_TRACE` names the file. When recording,
/// `SYNSCOPE_SEED` adds random delays. Only a process's first call records or replays.
///
/// `synscope explore` calls `program` many times, so it should make its own state.
///
/// # Panics
///
/// If it is called within another run.
#[track_caller]
pub fn run(program: impl Fn()) -> ExitCode {
    run_from(Caller::here(), &program)
}

#[track_caller]
pub(crate) fn run_from(caller: Caller, program: &dyn Fn()) -> ExitCode {
    assert!(!context::is_in_a_run(), "`synscope::run` cannot be called within a run");
    panics::note_places();
    if matches!(context::current(), Some(Context::Seated(_))) && os::is_watching() {
        // The run that is being recorded has begun already.
        program();
        return ExitCode::SUCCESS;
    }
    let mut setup = match Setup::discover() {
        Ok(setup) => setup,
        Err(error) => return refuse(&error).into(),
    };
    if let Some((settings, link)) = setup.take_search() {
        search::serve(program, settings, link, caller);
    }
    match setup.start(caller, false) {
        Ok((controller, _signal_stack)) => {
            exit_status(&controller.run_main(|| panics::catch(program).1)).into()
        }
        Err(error) => refuse(&error).into(),
    }
}

/// Makes the calling thread the main one of a run that lasts until the process exits.
#[cold]
pub(crate) fn begin_implicitly(caller: Caller) {
    // A second run beside a recorded one would do things that no replay repeats.
    if os::is_watching() {
        return;
    }
    // A plain run has all such threads in one, as they may share its objects.
    static PLAIN: Mutex<Option<Arc<Controller>>> = Mutex::new(None);
    let mut plain = PLAIN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(controller) = &*plain {
        return controller.adopt(caller);
    }
    if !std::thread::panicking() {
        panics::note_places();
    }
    let started = Setup::discover().and_then(|mut setup| {
        if let Some((_, link)) = setup.take_search() {
            search::decline(link, "only a main that is within `synscope::run` can be called again");
        }
        if !setup.watched {
            setup.scheduler = Box::new(Parallel::open());
        }
        setup.start(caller, true)
    });
    match started {
        Ok((controller, None)) => {
            Seat::new(plain.insert(controller).clone(), ThreadId::MAIN).occupy(None);
            Seat::will_end(End::Returned);
        }
        Ok((controller, signal_stack)) => {
            std::mem::forget(signal_stack);
            context::replace(Some(Context::Seated(Rc::new(Seat::new(controller, ThreadId::MAIN)))));
        }
        Err(error) => std::process::exit(refuse(&error).into()),
    }
}

/// The process is in `exit`. For a run that began by itself, that is its last step.
pub(crate) fn exiting(death: Death) {
    /// How a Rust program exits when its main panics.
    const PANICKED: Death = Death::Exit(101);
    let Some(Context::Seated(seat)) = context::current().filter(|_| os::is_watching()) else {
        return os::tell(death, None);
    };
    let Some(beginning) = seat.controller.began_by_itself else { return os::tell(death, None) };
    let panic = (death == PANICKED).then(|| panics::fatal(death)).flatten();
    let _ = context::try_perform(Ask::at(beginning), |_| Some(Op::Quit));
    os::tell(death, panic);
}

/// Whether this process was started to be recorded, replayed or explored.
pub(crate) fn is_debugged() -> bool {
    [link::VARIABLE, "SYNSCOPE_MODE"]
        .into_iter()
        .any(|name| env::var_os(name).is_some_and(|value| !value.is_empty()))
}

/// Returns the exit status.
fn refuse(error: &SetupError) -> u8 {
    let _ = writeln!(io::stderr(), "synscope: {}", phrase::printable(&error.to_string()));
    2
}

#[derive(Debug, thiserror::Error)]
enum SetupError {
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
    #[error("cannot work with the debugger: {0}")]
    Link(#[from] io::Error),
}

struct Setup {
    scheduler: Box<dyn Scheduler>,
    journal: Option<Journal>,
    link: Option<Link>,
    seed: Option<u64>,
    search: Option<Settings>,
    /// Whether the run is recorded or replayed, so that the process's death is part of its story.
    watched: bool,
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
        }
    }

    fn take_search(&mut self) -> Option<(Settings, Link)> {
        self.search.take().and_then(|settings| Some((settings, self.link.take()?)))
    }

    fn start(
        mut self,
        caller: Caller,
        is_implicit: bool,
    ) -> Result<(Arc<Controller>, Option<os::SignalStack>), SetupError> {
        let listener = self.link.as_mut().and_then(Link::listener);
        let controller = Controller::new(
            Ledger::new(self.journal, caller),
            self.scheduler,
            self.link,
            self.seed,
            is_implicit.then_some(caller),
        );
        listener.map(|listen| listen(controller.clone())).transpose()?;
        let signal_stack = self.watched.then(|| {
            os::watch_for_death(controller.clone());
            os::SignalStack::install()
        });
        Ok((controller, signal_stack))
    }

    fn discover() -> Result<Self, SetupError> {
        static CLAIMED: AtomicBool = AtomicBool::new(false);
        if CLAIMED.swap(true, Ordering::Relaxed) {
            return Ok(Self::free());
        }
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
        // SAFETY: the debugger passed these descriptors down for this purpose alone.
        let inherited = |fd| unsafe { os::inherited(fd) };
        let serial = |plan, tail, leash| -> Result<Self, SetupError> {
            let plan = Trace::read(FromStart(inherited(plan)?, 0))?;
            Ok(Self { scheduler: Box::new(Serial::new(plan, tail, leash)), ..Self::free() })
        };
        let setup = match start.mode {
            Mode::Search(settings) => Self { search: Some(settings), ..Self::free() },
            Mode::Script(script) => {
                Self { scheduler: Box::new(Serial::scripted(script)), ..Self::free() }
            }
            Mode::Record { seed } => Self { seed, ..Self::free() },
            Mode::Replay { plan } => serial(plan, Tail::Stop, None)?,
            Mode::Extend { plan } => serial(plan, Tail::RunOn, None)?,
            Mode::Debug { plan, output } => {
                link.make_interactive(inherited(output)?);
                serial(plan, Tail::RunOn, Some(Leash::default()))?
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
                let journal = start_journal(&path, own_command().map(Target::Command), seed)
                    .map_err(|source| SetupError::Write { path, source })?;
                Ok(Self { journal: Some(journal), seed, watched: true, ..Self::free() })
            }
            "replay" => {
                let path = path?;
                let plan = File::open(&path).map_err(ReadError::from).and_then(Trace::read);
                let plan = plan.map_err(|source| SetupError::Read { path, source })?;
                Ok(Self {
                    scheduler: Box::new(Serial::new(plan, Tail::Stop, None)),
                    watched: true,
                    ..Self::free()
                })
            }
            other => Err(SetupError::UnknownMode(other.to_owned())),
        }
    }
}

pub(crate) fn start_journal(
    path: &Path,
    target: Option<Target>,
    seed: Option<u64>,
) -> io::Result<Journal> {
    let mut file =
        File::options().read(true).write(true).create(true).truncate(false).open(path)?;
    // The program's own children inherit the variables, and must not cut the file from under it.
    if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
        return Err(io::Error::other("another process is recording to it"));
    }
    file.set_len(0)?;
    let mut header = Vec::new();
    write_line(&mut header, &Header::new(target, seed))?;
    file.write_all(&header)?;
    Journal::new(file)
}

pub(crate) fn own_command() -> Option<CommandLine> {
    let text = |path: PathBuf| path.into_os_string().into_string().ok();
    let args = env::args_os().skip(1).map(|arg| arg.into_string().ok()).collect::<Option<_>>()?;
    Some(CommandLine::new(text(env::current_exe().ok()?)?, args, text(env::current_dir().ok()?)?))
}

/// Reads a file by offset, since other processes share its cursor.
struct FromStart(File, u64);

impl Read for FromStart {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.0.read_at(buffer, self.1)?;
        self.1 += count as u64;
        Ok(count)
    }
}
