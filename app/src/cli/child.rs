//! The hidden commands with which Synscope starts itself, as a sample or as a bridge.

use std::process::ExitCode;

use synscope_java::JavaProgram;
use synscope_model::Target;
use synscope_samples::Sample;

use super::args::{BridgeArgs, Command};
use crate::target;

/// `None` for a command that is not one of these.
pub fn run(command: &Command) -> Option<anyhow::Result<ExitCode>> {
    match command {
        Command::RunSample { name, params } => Some(sample(name, params)),
        Command::RunC(args) => Some(c(args)),
        Command::RunJava(args) => Some(java(args)),
        _ => None,
    }
}

fn sample(name: &str, params: &[String]) -> anyhow::Result<ExitCode> {
    let Target::Sample { name, params } = target::sample(name, params)? else {
        anyhow::bail!("`{name}` is not a sample");
    };
    Ok(synscope::run(Sample::named(&name)?.program(&params)?))
}

fn c(BridgeArgs { epoch, program, racing_sites, words }: &BridgeArgs) -> anyhow::Result<ExitCode> {
    Ok(synscope_pthread::run(program, words, *epoch, serde_json::from_str(racing_sites)?)?)
}

fn java(
    BridgeArgs { epoch, program, racing_sites, words }: &BridgeArgs,
) -> anyhow::Result<ExitCode> {
    let args = words.iter().skip(1).cloned().collect();
    Ok(JavaProgram::at(program)?.run(args, *epoch, serde_json::from_str(racing_sites)?))
}
