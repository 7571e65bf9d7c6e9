//! Running a program to its end, with no pauses.

use std::{
    fs::File,
    io::{BufWriter, Seek, Write},
    os::{fd::AsRawFd, unix::fs::FileExt},
};

use crossbeam_channel::{never, select};
use synscope_model::{
    Death, Header, Outcome, Target, Trace,
    link::{self, Mode, Notice, Order, Start},
};

use super::{
    RunError, Streams,
    child::{Child, Signal},
    died_early, plan_file, start_journal,
};
use crate::{environment::Environment, target, task::Control};

/// A program, and what it is run with.
pub struct Runner<'a> {
    pub environment: &'a Environment,
    pub target: &'a Target,
    pub streams: fn() -> Streams,
    /// Cancelling kills the program, and gives its trace so far.
    pub control: &'a Control,
}

/// How to record.
#[derive(Clone, Copy, Debug)]
pub struct Attempts {
    /// The seed of the first try's random delays. Each further try takes the next number.
    pub seed: Option<u64>,
    pub tries: u64,
}

impl Runner<'_> {
    /// Records into `journal` until a run fails or the tries are used up. Returns the last run,
    /// and how many there were.
    pub fn record(
        &self,
        journal: &File,
        attempts: Attempts,
        mut on_try: impl FnMut(),
    ) -> Result<(Trace, u64), RunError> {
        let mut done = 0;
        loop {
            self.control.report(done, attempts.tries);
            let seed = attempts.seed.map(|seed| seed.wrapping_add(done));
            let trace = self.run(journal, seed, Mode::Record { seed }, None)?;
            done += 1;
            on_try();
            if *trace.outcome() != Outcome::Completed
                || done >= attempts.tries
                || self.control.is_cancelled()
            {
                return Ok((trace, done));
            }
        }
    }

    /// Repeats a trace, and stops where it does.
    pub fn replay(&self, plan: &Trace) -> Result<Trace, RunError> {
        self.follow(plan, |plan| Mode::Replay { plan })
    }

    /// Forces the program through a trace, and lets it run on.
    pub fn extend(&self, plan: &Trace) -> Result<Trace, RunError> {
        self.follow(plan, |plan| Mode::Extend { plan })
    }

    fn follow(&self, plan: &Trace, mode: fn(i32) -> Mode) -> Result<Trace, RunError> {
        let file = plan_file(plan)?;
        self.run(&tempfile::tempfile()?, None, mode(file.as_raw_fd()), Some((plan, &file)))
    }

    fn run(
        &self,
        mut journal: &File,
        seed: Option<u64>,
        mode: Mode,
        plan: Option<(&Trace, &File)>,
    ) -> Result<Trace, RunError> {
        start_journal(journal, &Header::new(Some(self.target.clone()), seed))?;
        let passed: Vec<_> =
            [journal].into_iter().chain(plan.map(|plan| plan.1)).map(File::as_raw_fd).collect();
        let child = Child::start(self.environment, self.target, (self.streams)(), &passed)?;
        let (death, reported) =
            self.attend(&child, Start { journal: journal.as_raw_fd(), mode })?;

        journal.rewind()?;
        let mut trace =
            Trace::read(journal).map_err(|error| RunError::Garbled(error.to_string()))?;
        let as_written = trace.outcome().clone();
        match (reported, plan.and_then(|plan| died_early(plan.0, trace.len(), death))) {
            (Some(said), _) => trace.set_outcome(Outcome::settled(Some(said), death)),
            (None, Some(diverged)) => trace.set_outcome(diverged),
            (None, None) => trace.conclude(death),
        }
        if plan.is_none() {
            seal(journal, &trace, &as_written)?;
        }
        Ok(trace)
    }

    fn attend(&self, child: &Child, start: Start) -> Result<(Death, Option<Outcome>), RunError> {
        let (mut start, mut reported) = (Some(start), None);
        let mut cancelled = self.control.cancelled.clone();
        loop {
            let signal = select! {
                recv(child.signals) -> signal => signal.unwrap_or(Signal::Exited(Death::Signal(libc::SIGKILL))),
                recv(cancelled) -> _ => {
                    child.kill();
                    cancelled = never();
                    continue;
                }
            };
            match signal {
                Signal::Notice(Notice::Hello { version: link::VERSION, .. }) => {
                    if let Some(start) = start.take() {
                        child.send(&Order::Start(start));
                        child.hang_up();
                    }
                }
                Signal::Notice(Notice::Hello { version, .. }) => {
                    return Err(RunError::Version(version));
                }
                Signal::Notice(Notice::Finished { outcome }) => reported = Some(outcome),
                Signal::Notice(Notice::Failed { message }) => {
                    return Err(RunError::Failed(message));
                }
                Signal::Notice(_) => {}
                Signal::Garbled(cause) => return Err(RunError::Garbled(cause)),
                Signal::Exited(death) if start.is_some() => {
                    return Err(RunError::NeverConnected {
                        command: target::describe(self.target),
                        death,
                    });
                }
                Signal::Exited(death) => return Ok((death, reported)),
            }
        }
    }
}

/// Leaves the journal as a clean trace file with the settled outcome.
fn seal(mut journal: &File, trace: &Trace, as_written: &Outcome) -> std::io::Result<()> {
    const LONGEST_TAIL: u64 = 2 << 20;
    let length = journal.metadata()?.len();
    let start = length.saturating_sub(LONGEST_TAIL);
    let mut tail = vec![0; (length - start) as usize];
    journal.read_exact_at(&mut tail, start)?;
    let changed = trace.outcome() != as_written;
    let replaces_a_line = changed && *as_written != Outcome::Incomplete;
    let line_ends = tail.iter().enumerate().rev().filter(|byte| *byte.1 == b'\n');
    if let Some(end) = line_ends.map(|byte| byte.0).nth(usize::from(replaces_a_line)) {
        journal.set_len(start + end as u64 + 1)?;
    }
    if changed {
        journal.seek(std::io::SeekFrom::End(0))?;
        let mut out = BufWriter::new(journal);
        synscope_model::write_line(
            &mut out,
            &synscope_model::Record::Outcome(trace.outcome().clone()),
        )?;
        out.flush()?;
    }
    Ok(())
}
