//! Starting a program with a link to us, and hearing from it.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, PipeWriter, Read, Write},
    net::Shutdown,
    os::{
        fd::{AsRawFd, OwnedFd, RawFd},
        unix::{
            fs::MetadataExt,
            net::UnixStream,
            process::{CommandExt, ExitStatusExt},
        },
    },
    path::Path,
    process::{Command, Stdio},
    sync::Arc,
};

use crossbeam_channel::{Receiver, Sender, bounded};
use synscope_model::{
    CommandLine, Death, Target,
    link::{self, Notice, Order},
    write_line,
};
use synscope_pthread::{Binary, CProgram};
use synscope_samples::Sample;

use super::{RunError, group::Group, input, terminal};
use crate::{environment::Environment, target};

/// Where the program's standard streams lead.
pub enum Streams {
    Ours,
    /// As `Ours`, but its output goes to our standard error, to keep the JSON apart.
    OutputToError,
    Nowhere,
    /// It reads ours, and its output goes nowhere.
    InputOnly,
    /// It reads nothing, and writes both of its streams here.
    Captured(PipeWriter),
}

pub(super) enum Signal {
    Notice(Notice),
    Garbled(String),
    /// Comes last, after every notice.
    Exited(Death),
}

/// Dropping it kills the program and its descendants.
pub(super) struct Child {
    pub signals: Receiver<Signal>,
    socket: UnixStream,
    group: Arc<Group>,
}

impl Child {
    /// Starts the target, which inherits the link and the descriptors in `passed`.
    pub fn start(
        environment: &Environment,
        target: &Target,
        streams: Streams,
        passed: &[RawFd],
    ) -> Result<Self, RunError> {
        let (mut command, c_program) = command_for(environment, target)?;
        let has_our_input =
            matches!(streams, Streams::Ours | Streams::OutputToError | Streams::InputOnly);
        connect_streams(&mut command, streams)?;
        match (target, c_program) {
            (Target::Command(CommandLine { input: Some(input), .. }), Some(_)) => {
                let mut file = tempfile::tempfile()?;
                file.write_all(input.bytes())?;
                command.stdin(file);
            }
            (_, Some(program)) => {
                _ = command.stdin(if program.may_read_input && has_our_input {
                    Stdio::piped()
                } else {
                    Stdio::null()
                })
            }
            _ => {}
        }
        let (socket, far_end) = UnixStream::pair()?;
        let far_end = File::from(OwnedFd::from(far_end));
        let group = Arc::new(Group::new()?);
        command.process_group(group.id());
        command
            .env(link::VARIABLE, format!("{}:{}", far_end.as_raw_fd(), far_end.metadata()?.ino()));
        command.env_remove("SYNSCOPE_MODE");
        let inherited = [passed, &[far_end.as_raw_fd()]].concat();
        // SAFETY: between fork and exec, the closure calls only `fcntl`, which is safe there.
        unsafe {
            command.pre_exec(move || {
                inherited.iter().try_for_each(|&fd| match libc::fcntl(fd, libc::F_SETFD, 0) {
                    -1 => Err(io::Error::last_os_error()),
                    _ => Ok(()),
                })
            });
        }
        let mut process = command
            .spawn()
            .map_err(|cause| RunError::CannotStart { command: target::describe(target), cause })?;
        match process.stdin.take() {
            Some(stdin) if c_program.is_some() => input::feed(stdin),
            Some(stdin) => terminal::forward_to(stdin),
            None => {}
        }

        let (sender, signals) = bounded(64);
        let (reading, closing, survivors) =
            (socket.try_clone()?, socket.try_clone()?, group.clone());
        let notices = sender.clone();
        let reader = std::thread::spawn(move || read_notices(reading, &notices));
        std::thread::spawn(move || {
            let status = process.wait().ok();
            survivors.kill();
            let _ = closing.shutdown(Shutdown::Read);
            let _ = reader.join();
            let signal = || {
                Death::Signal(status.and_then(|status| status.signal()).unwrap_or(libc::SIGKILL))
            };
            let _ = sender.send(Signal::Exited(
                status.and_then(|status| status.code()).map_or_else(signal, Death::Exit),
            ));
        });
        Ok(Self { signals, socket, group })
    }

    /// If the program has gone, `Exited` is on its way; so a failure needs no report.
    pub fn send(&self, order: &Order) {
        let mut line = Vec::new();
        let _ = write_line(&mut line, order).and_then(|()| (&self.socket).write_all(&line));
    }

    /// Says no more, so that a further program which a script starts on this link runs on its own.
    pub fn hang_up(&self) {
        let _ = self.socket.shutdown(Shutdown::Write);
    }

    pub fn kill(&self) {
        self.group.kill();
    }
}

impl Drop for Child {
    fn drop(&mut self) {
        self.kill();
    }
}

fn command_for(
    environment: &Environment,
    target: &Target,
) -> Result<(Command, Option<CProgram>), RunError> {
    match target {
        Target::Sample { name, params } => {
            drop(Sample::named(name)?.program(params)?);
            let mut command = Command::new(&environment.executable);
            command
                .args(["run-sample", name])
                .args(params.iter().map(|(key, value)| format!("{key}={value}")));
            Ok((command, None))
        }
        Target::Command(line) => {
            let dir = Path::new(&line.dir);
            if !dir.is_dir() {
                return Err(RunError::NoFolder {
                    command: target::shell_text(line),
                    dir: line.dir.clone(),
                });
            }
            let program = target::locate(line);
            let binary =
                if program.is_absolute() { Binary::of(&program) } else { Ok(Binary::Other) };
            let refused = |cause| RunError::Refused { command: target::shell_text(line), cause };
            let Binary::C(c_program) = binary.map_err(refused)? else {
                let mut command = Command::new(program);
                command.arg0(&line.program).args(&line.args).current_dir(dir);
                return Ok((command, None));
            };
            let mut command = Command::new(&environment.executable);
            command.arg("run-c").arg(line.clock.unwrap_or(0).to_string()).arg(program);
            command.arg("--").arg(&line.program).args(&line.args).current_dir(dir);
            Ok((command, Some(c_program)))
        }
    }
}

fn connect_streams(command: &mut Command, streams: Streams) -> io::Result<()> {
    let our_input = if terminal::is_standard_input() { Stdio::piped() } else { Stdio::inherit() };
    match streams {
        Streams::Ours => command.stdin(our_input),
        Streams::OutputToError => command.stdin(our_input).stdout(io::stderr()),
        Streams::InputOnly => command.stdin(our_input).stdout(Stdio::null()).stderr(Stdio::null()),
        Streams::Nowhere => {
            command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null())
        }
        Streams::Captured(pipe) => {
            command.stdin(Stdio::null()).stdout(pipe.try_clone()?).stderr(pipe)
        }
    };
    Ok(())
}

fn read_notices(socket: UnixStream, signals: &Sender<Signal>) {
    const LONGEST_NOTICE: u64 = 256 << 20;
    let mut input = BufReader::new(socket);
    loop {
        let mut line = Vec::new();
        let _ = (&mut input).take(LONGEST_NOTICE).read_until(b'\n', &mut line);
        let signal = match serde_json::from_slice(&line) {
            Ok(notice) => Signal::Notice(notice),
            // The program ended, perhaps in the middle of a line.
            Err(_) if !line.ends_with(b"\n") && (line.len() as u64) < LONGEST_NOTICE => return,
            Err(error) => Signal::Garbled(error.to_string()),
        };
        if signals.send(signal).is_err() {
            return;
        }
    }
}
