//! The `synscope` command.

mod args;
mod check;
mod child;
mod consent;
mod context;
mod explore;
mod files;
mod inspect;
mod liveness;
mod mutate;
mod output;
mod run;
mod samples;
mod seconds;
mod setup;
mod summary;
mod target_args;
mod viewing;
mod why;

use std::{io::IsTerminal, process::ExitCode};

use args::{Cli, Command};
use clap::Parser;
use context::Context;
use files::{ensure_apart, load};
use output::{Style, print_json_error, tell};
use synscope_model::{ExitStatus, Target, words::phrase};
use synscope_sys::desktop;

use crate::{
    build::{Language, rust, stand_in},
    environment::Environment,
    logging,
    process::input,
    target,
    task::Control,
    window::{self, Opening},
};

pub fn main() -> ExitCode {
    if let Some(result) = rust::stand_in_for_rustc() {
        return result.unwrap_or_else(|error| complain(Style::Text, &error.into()));
    }
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => return explain_usage(&error),
    };
    let style = if cli.json { Style::Json } else { Style::Text };
    if let Err(error) = logging::start() {
        return complain(style, &error);
    }
    if let Some(result) = cli.command.as_ref().and_then(child::run) {
        return result.unwrap_or_else(|error| complain(Style::Text, &error));
    }
    if let Some(command @ (Command::Cc(args) | Command::Cxx(args))) = &cli.command {
        let language = if matches!(command, Command::Cc(_)) { Language::C } else { Language::Cxx };
        return Environment::of_this_process()
            .and_then(|environment| Ok(stand_in::run(&environment, language, &args.words)?))
            .unwrap_or_else(|error| complain(style, &error));
    }
    let is_from_desktop = cli.is_from_desktop;
    if cli.command.is_none() && !is_from_desktop && leave_own_console() {
        return ExitCode::SUCCESS;
    }
    match dispatch(cli, style) {
        Ok(status) => status.into(),
        Err(error) if is_from_desktop => {
            desktop::show_error(&phrase::printable(&format!("Synscope: {error:#}")));
            ExitStatus::Error.into()
        }
        Err(error) => complain(style, &error),
    }
}

/// After a double click, starts the window anew where no console shows. Returns whether it has.
fn leave_own_console() -> bool {
    let start = |own: std::path::PathBuf| desktop::start_unseen(&own, std::env::args_os().skip(1));
    desktop::has_own_console()
        && (std::env::current_exe().and_then(start))
            .inspect_err(|error| tracing::warn!(%error, "cannot start again without a console"))
            .is_ok()
}

/// Prints help or a usage error. To an error it adds a hint about `--`, and the JSON form.
fn explain_usage(error: &clap::Error) -> ExitCode {
    if let Err(cause) = error.print() {
        tracing::warn!(%cause, "cannot print the usage");
    }
    let words: Vec<_> = std::env::args_os().take_while(|word| word != "--").collect();
    let text = error.to_string();
    if words.get(1).is_some_and(|word| *word == *format!("--{}", desktop::FROM_DESKTOP)) {
        desktop::show_error(&text);
    }
    if text.contains("unexpected argument '") && !text.contains("unexpected argument '-") {
        tell("A program with arguments goes after `--`, as in `-- ./my-program its arguments`.");
    }
    if error.use_stderr() && words.iter().any(|word| word == "--json") {
        print_json_error(text.trim_end());
    }
    ExitCode::from(if error.use_stderr() { ExitStatus::Error } else { ExitStatus::Fine })
}

fn complain(style: Style, error: &anyhow::Error) -> ExitCode {
    let message = format!("{error:#}");
    tell(format_args!("synscope: {}", phrase::printable(&message)));
    if style == Style::Json {
        print_json_error(&message);
    }
    ExitStatus::Error.into()
}

fn dispatch(cli: Cli, style: Style) -> anyhow::Result<ExitStatus> {
    let environment = Environment::of_this_process()?;
    let Some(command) = cli.command else {
        if let Some(path) = cli.file.as_ref().filter(|path| !path.exists()) {
            anyhow::bail!(
                "`{}` is neither a file nor a command; `synscope --help` lists the commands",
                path.display()
            );
        }
        let source = cli.file.as_ref().filter(|path| Language::of(path).is_some());
        match source.map(|path| path.to_string_lossy().into_owned()) {
            Some(source) => {
                let target = with_piped_input(&environment, style, target::command(&[source])?)?;
                window::open(environment, Opening::Source(target))?
            }
            None => window::open(environment, cli.file.map_or(Opening::Gallery, Opening::File))?,
        }
        return Ok(ExitStatus::Fine);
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
    let runner = Context { environment: &environment, style };
    match command {
        Command::Record(args) => return runner.record(&args),
        Command::Check(args) => return runner.check(&args),
        Command::Mutate(args) => return runner.mutate(&args),
        Command::Explore(args) => return runner.explore(&args),
        Command::Liveness(args) => return runner.liveness(&args),
        Command::Replay { file, output, allow_races, target } => {
            return runner.replay(&file, output.as_deref(), allow_races, &target);
        }
        Command::Fork { file, event, thread, output, target } => {
            return runner.fork(&file, event, &thread, &output, &target);
        }
        Command::Inspect { file, at, target } => return runner.inspect(&file, at, &target),
        Command::Why { file, target } => return runner.why(&file, &target),
        Command::Debug { target } => debug(environment, style, target.required()?)?,
        Command::Completions { shell } => setup::completions(style, shell)?,
        Command::Desktop { remove } => setup::desktop(&environment, style, remove)?,
        Command::Samples { topic } => samples::list(style, topic)?,
        Command::Show { file, at, sequence } => viewing::show(style, &*load(&file)?, at, sequence)?,
        Command::Races { file, table } => viewing::races(style, &*load(&file)?, table)?,
        Command::Export(args) => viewing::export(style, &*load(&args.file)?, &args)?,
        Command::RunSample { .. }
        | Command::RunC(_)
        | Command::RunJava(_)
        | Command::Cc(_)
        | Command::Cxx(_) => {}
    }
    Ok(ExitStatus::Fine)
}

/// Stores a source's input if that comes from a file or a pipe. Typed input is set in the window.
fn with_piped_input(
    environment: &Environment,
    style: Style,
    mut target: Target,
) -> anyhow::Result<Target> {
    match &mut target {
        _ if std::io::stdin().is_terminal() => {}
        // This needs no build, so a source that does not compile yet still opens.
        Target::Command(command) if input::is_whole() => command.input = input::so_far()?,
        _ => {
            let control = Control::until(crossbeam_channel::never());
            match (Context { environment, style }).with_input(target.clone(), &control) {
                Ok(with_input) => target = with_input,
                Err(error) => tracing::warn!("the input was not stored: {error:#}"),
            }
        }
    }
    Ok(target)
}

fn debug(environment: Environment, style: Style, target: Target) -> anyhow::Result<()> {
    // The first run may wait for the user to type. It gets no Ctrl-C handler, because a handler
    // cannot be removed, and Ctrl-C must still close the window afterwards.
    let target = Context { environment: &environment, style }
        .with_input(target, &Control::until(crossbeam_channel::never()))?;
    window::open(environment, Opening::Debug(target))
}
