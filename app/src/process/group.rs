//! A process group that cannot outlive the debugger.

use std::{
    io,
    os::unix::process::CommandExt,
    process::{Child, Command, Stdio},
};

/// Its leader is a guardian: a shell that waits on a pipe from us and kills the group when that
/// closes. So the program and its descendants end even if the debugger gets SIGKILL.
pub(super) struct Group {
    guardian: Child,
}

impl Group {
    pub fn new() -> io::Result<Self> {
        let guardian = Command::new("/bin/sh")
            .args([
                "-c",
                "trap '' HUP INT QUIT TERM TTIN TTOU; read line; kill -9 0",
                "synscope-guardian",
            ])
            .env_clear()
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .process_group(0)
            .spawn()?;
        Ok(Self { guardian })
    }

    pub fn id(&self) -> i32 {
        self.guardian.id() as i32
    }

    pub fn kill(&self) {
        // SAFETY: the call takes two integers. The guardian is not reaped before `drop`, so the id
        // cannot have passed to another group.
        unsafe { libc::killpg(self.id(), libc::SIGKILL) };
    }
}

impl Drop for Group {
    fn drop(&mut self) {
        self.kill();
        let _ = self.guardian.wait();
    }
}
