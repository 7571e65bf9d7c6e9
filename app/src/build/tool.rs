//! Running a build tool, so that it can be cancelled.

use std::{
    io::{self, Read},
    process::{Command, ExitStatus, Stdio},
};

use crossbeam_channel::{bounded, select};
use synscope_sys::launch::Group;

use super::error::BuildError;
use crate::task::Control;

pub struct Finished {
    pub has_succeeded: bool,
    /// Its output and its errors, in the order in which it wrote them.
    pub text: String,
}

pub fn run(command: Command, control: &Control) -> Result<Finished, BuildError> {
    let compiler = command.get_program().to_string_lossy().into_owned();
    let (status, mut text) = match run_in_group(command, control) {
        Ok(ended) => ended.ok_or(BuildError::Cancelled)?,
        Err(cause) => return Err(BuildError::Unusable { compiler, cause: cause.to_string() }),
    };
    // A refusal leads to a second try with other flags, whose result the cache would keep. A
    // compiler that was killed, as for lack of memory, has refused nothing.
    if status.code().is_none() {
        return Err(BuildError::Killed { tool: compiler, status, text });
    }
    if text.is_empty() && !status.success() {
        text = format!("It printed nothing, and ended with {status}.");
    }
    Ok(Finished { has_succeeded: status.success(), text })
}

fn run_in_group(
    mut command: Command,
    control: &Control,
) -> io::Result<Option<(ExitStatus, String)>> {
    let ((mut reader, writer), group) = (io::pipe()?, Group::new()?);
    command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer);
    let mut process = group.spawn(command, &[])?;
    let (reading, has_read) = bounded::<()>(0);
    let output = std::thread::spawn(move || {
        let (_reading, mut bytes) = (reading, Vec::new());
        reader.read_to_end(&mut bytes).map(|_| bytes)
    });
    select! {
        recv(has_read) -> _ => {}
        recv(control.cancelled) -> _ => {
            group.kill();
            return process.wait().map(|_| None);
        }
    }
    let status = process.wait()?;
    let bytes = output.join().map_err(|_| io::Error::other("its output was lost"))??;
    Ok(Some((status, String::from_utf8_lossy(&bytes).into_owned())))
}
