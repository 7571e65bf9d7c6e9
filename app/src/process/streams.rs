//! A program's standard input, output and error.

use std::{
    fs::File,
    io::{self, IsTerminal, PipeWriter, Write},
    process::{ChildStdin, Command, Stdio},
};

use synscope_sys::launch::terminal;

/// Where the program's standard streams lead.
pub enum Streams {
    /// It shares all three with the debugger.
    Ours,
    /// As `Ours`, but its output goes to our standard error, to keep the JSON apart.
    OutputToError,
    Nowhere,
    /// It reads our input, and its output goes nowhere.
    InputOnly,
    /// It reads nothing, and only its standard output is kept, in this file.
    OutputTo(File),
    /// As `OutputTo`, with its standard error too.
    BothTo(File),
    /// It reads nothing, and writes both of its streams here.
    Captured(PipeWriter),
}

impl Streams {
    /// Whether the program gets the debugger's own standard input.
    pub(super) fn has_our_input(&self) -> bool {
        match self {
            Self::Ours | Self::OutputToError | Self::InputOnly => true,
            Self::Nowhere | Self::OutputTo(_) | Self::BothTo(_) | Self::Captured(_) => false,
        }
    }

    /// If our input is a terminal, the program gets a pipe, for [`forward_typing`] to fill.
    pub(super) fn connect(self, command: &mut Command) -> io::Result<()> {
        let our_input = if io::stdin().is_terminal() { Stdio::piped() } else { Stdio::inherit() };
        match self {
            Self::Ours => command.stdin(our_input),
            Self::OutputToError => command.stdin(our_input).stdout(io::stderr()),
            Self::InputOnly => command.stdin(our_input).stdout(Stdio::null()).stderr(Stdio::null()),
            Self::Nowhere => {
                command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null())
            }
            Self::OutputTo(file) => command.stdin(Stdio::null()).stdout(file).stderr(Stdio::null()),
            Self::BothTo(file) => {
                command.stdin(Stdio::null()).stdout(file.try_clone()?).stderr(file)
            }
            Self::Captured(pipe) => {
                command.stdin(Stdio::null()).stdout(pipe.try_clone()?).stderr(pipe)
            }
        };
        Ok(())
    }
}

/// Copies what is typed to the program, until the input or the program ends. The program is in a
/// process group of its own, and so may not read the terminal itself.
pub(super) fn forward_typing(mut program: ChildStdin) {
    let mut forward = move || -> io::Result<()> {
        let mut buffer = [0; 4096];
        while let count @ 1.. = terminal::read_for(&program, &mut buffer)? {
            program.write_all(&buffer[..count])?;
        }
        Ok(())
    };
    std::thread::spawn(move || {
        if let Err(error) = forward() {
            tracing::debug!(%error, "stopped passing typed input to the program");
        }
    });
}
