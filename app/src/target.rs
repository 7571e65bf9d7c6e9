//! Making and describing the programs that Synscope starts.

use anyhow::{Context, bail};
use synscope_model::{CommandLine, Target};
use synscope_samples::Sample;

/// A sample with `key=value` parameters, which are checked.
pub fn sample(name: &str, params: &[String]) -> anyhow::Result<Target> {
    let pair = |param: &String| match param.split_once('=') {
        Some((key, value)) => Ok((key.trim().to_owned(), value.trim().to_owned())),
        None => bail!("a parameter is written `key=value`, not `{param}`"),
    };
    let params = params.iter().map(pair).collect::<anyhow::Result<_>>()?;
    drop(Sample::named(name)?.program(&params)?);
    Ok(Target::Sample { name: name.to_owned(), params })
}

/// A program and its arguments, to be run in the current directory.
pub fn command(words: &[String]) -> anyhow::Result<Target> {
    let dir = std::env::current_dir().context("cannot find the current directory")?;
    command_in(words, dir.to_str().context("the current directory's name is not Unicode")?)
}

pub fn command_in(words: &[String], dir: &str) -> anyhow::Result<Target> {
    let (program, args) = words.split_first().context("no program is named")?;
    Ok(Target::Command(CommandLine {
        program: program.clone(),
        args: args.to_vec(),
        dir: dir.to_owned(),
    }))
}

/// The command as it would be typed in a shell.
pub fn shell_text(command: &CommandLine) -> String {
    let words = [&command.program].into_iter().chain(&command.args);
    words.map(|word| quoted(word)).collect::<Vec<_>>().join(" ")
}

/// One word for a shell. Line ends are spelled out, so that none can hide what follows it.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(word)
        .map_or_else(|_| format!("{word:?}"), |quoted| quoted.replace('\n', "\\n"))
}

/// `dining n=3`, or the command.
pub fn describe(target: &Target) -> String {
    match target {
        Target::Sample { name, params } => {
            params.iter().fold(name.clone(), |text, (key, value)| format!("{text} {key}={value}"))
        }
        Target::Command(command) => shell_text(command),
    }
}
