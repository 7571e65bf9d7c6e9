//! Where this copy of Synscope finds itself and keeps its user's data.

use std::path::PathBuf;

use anyhow::Context;

#[derive(Clone, Debug)]
pub struct Environment {
    /// The `synscope` binary, which starts itself to run a sample.
    pub executable: PathBuf,
    /// Holds approved commands, preferences and unsaved runs. Without one, none are kept.
    pub home: Option<PathBuf>,
}

impl Environment {
    pub fn of_this_process() -> anyhow::Result<Self> {
        let chosen = std::env::var_os("SYNSCOPE_HOME").filter(|home| !home.is_empty());
        Ok(Self {
            executable: std::env::current_exe().context("cannot find the synscope binary")?,
            home: chosen
                .map(PathBuf::from)
                .or_else(|| Some(dirs::data_local_dir()?.join("synscope"))),
        })
    }
}
