//! A target, as it is shown to the user.

use synscope_model::{CommandLine, Input, Place, Target, phrase};
use synscope_sys::paths;

use super::{real_folder, source_sample, test_filter};

/// The command as it would be typed in a shell.
pub fn shell_text(command: &CommandLine) -> String {
    let program = [&command.program].into_iter().chain(&command.args).cloned();
    let mut flags = command.cargo.as_ref().map(|choice| choice.flags()).unwrap_or_default();
    flags.extend(
        test_filter(command).map(|name| if name.is_empty() { "--tests" } else { name }.to_owned()),
    );
    let words: Vec<_> = match flags.is_empty() || command.args.is_empty() {
        true => program.chain(flags).collect(),
        false => flags.into_iter().chain(["--".to_owned()]).chain(program).collect(),
    };
    words.iter().map(phrase::shell_word).collect::<Vec<_>>().join(" ")
}

/// The command, its folder and its input: all that the user agrees to by running the command.
pub fn in_full(command: &CommandLine) -> String {
    let input = match &command.input {
        None => String::new(),
        Some(Input::Text(text)) => format!("\nwith the input {text:?}"),
        Some(Input::Bytes(bytes)) => format!("\nwith the input \"{}\"", bytes.escape_ascii()),
    };
    let folder = real_folder(command);
    let folder = match Place::is_absolute(&command.dir)
        && !paths::may_be_remote(&folder)
        && !folder.is_dir()
    {
        true => format!("{}, which is not on this computer", phrase::shell_path(&command.dir)),
        false => phrase::shell_path(folder),
    };
    format!("{}\nin {folder}{input}", shell_text(command))
}

/// `dining n=3`, or the command.
pub fn describe(target: &Target) -> String {
    match target {
        Target::Sample { name, params } => {
            params.iter().fold(name.clone(), |text, (key, value)| format!("{text} {key}={value}"))
        }
        Target::Command(command) => source_sample(command)
            .map_or_else(|| shell_text(command), |sample| sample.name.to_owned()),
    }
}
