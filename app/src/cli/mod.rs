//! The `synscope` command.

mod args;
mod check;
mod explore;
mod inspect;
mod run;
mod setup;
mod summary;

use std::{
    io::{self, Write},
    path::Path,
    process::ExitCode,
    sync::Arc,
};

use args::{Cli, Command};
use clap::Parser;
use serde_json::{Value, json};
use synscope_model::{Outcome, Target, Trace, words::phrase};
use synscope_samples::Sample;

use crate::{
    environment::Environment,
    store, target,
    task::Control,
    window::{self, Opening},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Status {
    Fine = 0,
    ProgramFailed = 1,
    BadInput = 2,
    Diverged = 3,
}

impl Status {
    fn of(outcome: &Outcome) -> Self {
        match outcome {
            Outcome::Completed => Self::Fine,
            Outcome::Diverged(_) => Self::Diverged,
            Outcome::Uncovered(_) => Self::BadInput,
            _ => Self::ProgramFailed,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Style {
    Text,
    Json,
}

/// Where a command's result goes, in the style that was asked for.
impl Style {
    fn print<T: serde::Serialize>(
        self,
        text: impl FnOnce() -> String,
        json: impl FnOnce() -> T,
    ) -> anyhow::Result<()> {
        let mut out = io::BufWriter::new(io::stdout().lock());
        let written = match self {
            Self::Text => writeln!(out, "{}", phrase::printable(text().trim_end())),
            Self::Json => synscope_model::write_line(&mut out, &json()),
        };
        match written.and_then(|()| out.flush()) {
            // The reader has seen all that it wants, as `head` has.
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
            written => Ok(written?),
        }
    }
}

pub fn main() -> ExitCode {
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return explain_usage(&error),
    };
    if let Some(Command::RunSample { name, params }) = &cli.command {
        return run_sample(name, params).unwrap_or_else(|error| complain(Style::Text, &error));
    }
    if let Some(Command::RunC { epoch, program, words }) = &cli.command {
        return synscope_pthread::run(program, words, *epoch)
            .unwrap_or_else(|error| complain(Style::Text, &error.into()));
    }
    let style = if cli.json { Style::Json } else { Style::Text };
    match dispatch(cli, style) {
        Ok(status) => ExitCode::from(status as u8),
        Err(error) => complain(style, &error),
    }
}

/// Prints help, or a usage error with what clap cannot know.
fn explain_usage(error: &clap::Error) -> ExitCode {
    let _ = error.print();
    let words: Vec<_> = std::env::args_os().take_while(|word| word != "--").collect();
    let text = error.to_string();
    if text.contains("unexpected argument '") && !text.contains("unexpected argument '-") {
        let _ = writeln!(
            io::stderr(),
            "A program of your own goes after `--`, as in `-- ./my-program`."
        );
    }
    if error.use_stderr() && words.iter().any(|word| word == "--json") {
        let _ = Style::Json.print(String::new, || json!({ "error": text.trim_end() }));
    }
    ExitCode::from(if error.use_stderr() { Status::BadInput } else { Status::Fine } as u8)
}

/// An output that is the input would replace the only copy of a run.
fn ensure_apart(input: &Path, output: &Path) -> anyhow::Result<()> {
    let is_same = input
        .canonicalize()
        .is_ok_and(|input| output.canonicalize().is_ok_and(|output| input == output));
    anyhow::ensure!(!is_same, "{} is the input; name another file after -o", output.display());
    Ok(())
}

fn complain(style: Style, error: &anyhow::Error) -> ExitCode {
    let message = format!("{error:#}");
    let _ = writeln!(io::stderr(), "synscope: {}", phrase::printable(&message));
    if style == Style::Json {
        let _ = style.print(String::new, || json!({ "error": message }));
    }
    ExitCode::from(Status::BadInput as u8)
}

fn dispatch(cli: Cli, style: Style) -> anyhow::Result<Status> {
    let environment = Environment::of_this_process()?;
    let Some(command) = cli.command else {
        if let Some(path) = cli.file.as_ref().filter(|path| !path.exists()) {
            anyhow::bail!(
                "`{}` is neither a file nor a command; `synscope --help` lists the commands",
                path.display()
            );
        }
        window::open(environment, cli.file.map_or(Opening::Gallery, Opening::File))?;
        return Ok(Status::Fine);
    };
    if let Some(stray) = cli.file {
        anyhow::bail!("`{}` stands before the command; put it after", stray.display());
    }
    if let Command::Replay { file, output: Some(output), .. }
    | Command::Fork { file, output, .. }
    | Command::Export(args::ExportArgs { file, output, .. }) = &command
    {
        ensure_apart(file, output)?;
    }
    let runner = run::Context { environment: &environment, style };
    match command {
        Command::Record(args) => return runner.record(&args),
        Command::Check(args) => return runner.check(&args),
        Command::Explore(args) => return runner.explore(&args),
        Command::Replay { file, output, target } => {
            return runner.replay(&file, output.as_deref(), &target);
        }
        Command::Fork { file, event, thread, output, target } => {
            return runner.fork(&file, event, &thread, &output, &target);
        }
        Command::Debug { target } => {
            // The window has its own use for Ctrl-C, and the first run may take the user's time.
            let target = runner
                .with_input(target.required()?, &Control::until(crossbeam_channel::never()))?;
            window::open(environment, Opening::Debug(target))?
        }
        Command::Completions { shell } => setup::completions(style, shell)?,
        Command::Desktop { remove } => setup::desktop(&environment, style, remove)?,
        Command::Samples => inspect::samples(style)?,
        Command::Show { file, at, sequence } => inspect::show(style, &*load(&file)?, at, sequence)?,
        Command::Races { file, table } => inspect::races(style, &*load(&file)?, table)?,
        Command::Export(args) => inspect::export(style, &*load(&args.file)?, &args)?,
        Command::RunSample { .. } | Command::RunC { .. } => {}
    }
    Ok(Status::Fine)
}

fn run_sample(name: &str, params: &[String]) -> anyhow::Result<ExitCode> {
    let Target::Sample { name, params } = target::sample(name, params)? else {
        anyhow::bail!("`{name}` is not a sample");
    };
    Ok(synscope::run(Sample::named(&name)?.program(&params)?))
}

/// A trace, or from a file of runs the one that was last shown.
fn load(path: &Path) -> anyhow::Result<Arc<Trace>> {
    Ok(store::open(path, &Control::until(crossbeam_channel::never()))?.current().trace.clone())
}

fn merged(mut object: Value, more: Value) -> Value {
    if let (Some(object), Value::Object(more)) = (object.as_object_mut(), more) {
        object.extend(more);
    }
    object
}
