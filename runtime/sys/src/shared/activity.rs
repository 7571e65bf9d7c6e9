//! What a thread is doing, as far as the system tells.

/// What a thread is doing at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// It runs, or waits for a thread that runs. This is also the answer where the system does not tell.
    Running,
    /// It waits for something that no thread of the process supplies: time, a child process, the
    /// user, or a debugger that has stopped it.
    Delayed,
    /// It waits for a pipe, a socket, or a lock with a time-out.
    WaitsForData,
    /// It waits on a lock or the like with no time-out, and only another thread can end that.
    WaitsForThread,
}

impl Activity {
    /// A thread counts as waiting only while no other thread of its process can run, since a thread
    /// that can run may be about to wake it. So the answer does not depend on the machine's load.
    ///
    /// `others` gives the states of the other threads, except the one that asks.
    pub(crate) fn of(state: impl Fn() -> State, others: impl FnOnce() -> Vec<State>) -> Self {
        let own = state();
        if own.activity() == Self::Running || own.activity() == Self::Delayed {
            return own.activity();
        }
        let others = others();
        if others.contains(&State::Running) || state() != own {
            Self::Running
        } else if others.contains(&State::Sleeping) {
            Self::WaitsForData
        } else {
            own.activity()
        }
    }
}

/// What one thread is doing, whatever the others do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum State {
    Running,
    Sleeping,
    OnOutside,
    OnData,
    #[cfg_attr(all(unix, not(target_os = "linux")), expect(dead_code, reason = "only Linux tells"))]
    OnFutex,
}

impl State {
    fn activity(self) -> Activity {
        match self {
            Self::Running => Activity::Running,
            Self::Sleeping | Self::OnOutside => Activity::Delayed,
            Self::OnData => Activity::WaitsForData,
            Self::OnFutex => Activity::WaitsForThread,
        }
    }
}
