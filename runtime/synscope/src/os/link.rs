//! The program's end of its connection to the debugger.

use std::{
    fs::File,
    io::{self, BufRead, BufReader, Read, Write},
    mem::ManuallyDrop,
    os::{
        fd::{AsRawFd, FromRawFd, OwnedFd, RawFd},
        unix::{fs::MetadataExt, net::UnixStream},
    },
    sync::Arc,
};

use synscope_model::{
    link::{self, Notice, Order, Start},
    write_line,
};

use crate::controller::Controller;

pub(crate) struct Link {
    socket: UnixStream,
    orders: Option<BufReader<UnixStream>>,
    /// The far end of the program's own standard output and error. Reading it between two steps
    /// is what ties each line to its step.
    output: Option<Arc<File>>,
    unsent_output: Vec<u8>,
}

/// Takes over a descriptor that the debugger passed down, and keeps it from our own children.
///
/// # Safety
///
/// Nothing else in the process may own the descriptor.
pub(crate) unsafe fn inherited(fd: RawFd) -> io::Result<File> {
    // SAFETY: `fcntl` fails cleanly on a descriptor that is not open, and the caller vouches for
    // one that is.
    unsafe {
        match libc::fcntl(fd, libc::F_SETFD, libc::FD_CLOEXEC) {
            -1 => Err(io::Error::last_os_error()),
            _ => Ok(File::from_raw_fd(fd)),
        }
    }
}

impl Link {
    /// Greets the debugger, if this process was started by one that still listens.
    pub fn connect() -> Option<(Self, Start)> {
        let address = std::env::var(link::VARIABLE).ok()?;
        let (fd, inode) = address.split_once(':')?;
        let (fd, inode): (RawFd, u64) =
            (fd.parse().ok().filter(|&fd| fd >= 0)?, inode.parse().ok()?);
        // SAFETY: the descriptor is only looked at, and not closed.
        let candidate = ManuallyDrop::new(unsafe { File::from_raw_fd(fd) });
        if candidate.metadata().ok()?.ino() != inode {
            return None;
        }
        // SAFETY: the inode shows that this is the debugger's socket, which nobody else here knows.
        let socket = UnixStream::from(OwnedFd::from(unsafe { inherited(fd) }.ok()?));
        let mut orders = BufReader::new(socket.try_clone().ok()?);
        let mut link = Self { socket, orders: None, output: None, unsent_output: Vec::new() };
        link.send(&Notice::Hello { version: link::VERSION, pid: std::process::id() });
        let Order::Start(start) = next_order(&mut orders)? else { return None };
        link.orders = Some(orders);
        Some((link, start))
    }

    /// Waits for the debugger, where no listener has been started.
    pub fn next_order(&mut self) -> Option<Order> {
        next_order(self.orders.as_mut()?)
    }

    /// Makes this a run that the user steps through, and may want to attach gdb to.
    pub fn make_interactive(&mut self, output: File) {
        self.output = Some(Arc::new(output));
        #[cfg(target_os = "linux")]
        // SAFETY: the call takes two integers. Without Yama it fails, and is not needed.
        unsafe {
            libc::prctl(libc::PR_SET_PTRACER, libc::PR_SET_PTRACER_ANY);
        }
    }

    pub fn is_interactive(&self) -> bool {
        self.output.is_some()
    }

    /// What an interactive run needs beside its own threads, to be started once it has a controller.
    pub fn listener(&mut self) -> Option<impl FnOnce(Arc<Controller>) -> io::Result<()> + use<>> {
        let (mut orders, output) = (self.orders.take()?, self.output.clone()?);
        Some(move |controller: Arc<Controller>| {
            let named = |name: &str| std::thread::Builder::new().name(name.to_owned());
            let forwarder = controller.clone();
            // A thread that fills the pipe in the middle of a step must not block on it.
            named("synscope-output").spawn(move || {
                while forwarder.forward_output() {
                    wait_until_readable(&output);
                }
            })?;
            named("synscope-link").spawn(move || {
                while let Some(order) = next_order(&mut orders) {
                    controller.obey(order);
                }
            })?;
            Ok(())
        })
    }

    /// If the debugger has gone, its guardian is about to end this process; errors can be ignored.
    pub fn send(&mut self, notice: &Notice) {
        let mut line = Vec::new();
        let _ = write_line(&mut line, notice).and_then(|()| self.socket.write_all(&line));
    }

    /// Sends what is in the pipe. Returns false if no more can ever come.
    pub fn forward_output(&mut self, events: usize) -> bool {
        /// As much as a pipe holds, so that a flood cannot keep the controller here.
        const MOST_BYTES: u64 = 1 << 16;
        let Some(output) = &self.output else { return false };
        let read = output.as_ref().take(MOST_BYTES).read_to_end(&mut self.unsent_output);
        let text = link::take_text(&mut self.unsent_output);
        if !text.is_empty() {
            self.send(&Notice::Output { events, text });
        }
        !matches!(read, Ok(0))
    }
}

fn next_order(orders: &mut impl BufRead) -> Option<Order> {
    let mut line = String::new();
    orders.read_line(&mut line).ok()?;
    serde_json::from_str(&line).ok()
}

fn wait_until_readable(file: &File) {
    let mut watched = libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: the pointer is to one valid `pollfd`.
    unsafe { libc::poll(&mut watched, 1, -1) };
}
