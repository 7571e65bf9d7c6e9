//! A program that is being stepped, attended by a thread of its own.
//!
//! The session and that thread talk over two channels, so no frame ever waits for the program.

use std::{
    fs::File,
    io::{PipeReader, Read},
    os::fd::AsRawFd,
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

use crossbeam_channel::{Receiver, Sender, after, bounded, never, select, unbounded};
use synscope_model::{
    Death, Header, Key, Outcome, Record, Target, Trace,
    link::{self, Mode, Notice, Order, Start},
};

use super::{
    RunError, Streams,
    child::{Child, Signal},
    died_early, plan_file, start_journal,
    tail::{self, Tail},
};
use crate::{environment::Environment, target, task::Waker};

/// How much of a program's output is kept.
pub const MOST_OUTPUT_BYTES: usize = 4 << 20;

pub enum Report {
    Connected {
        pid: u32,
    },
    /// This many events have completed.
    Progress(usize),
    /// The program is through a plan that has no end. This is its own trace, to be grown from here.
    TookOver(Box<Trace>),
    Grew(Vec<Record<'static>>),
    Output {
        events: usize,
        text: String,
    },
    OutputCut,
    /// It has taken every order so far, and waits for the next.
    Paused {
        orders: u64,
        hit: Option<usize>,
        next: Option<Key>,
    },
    /// A step is taking long, because this thread is in its own code.
    Busy(Key),
    /// The run is over. After a deadlock the process stays, for gdb to look at.
    Ended(Outcome),
    /// The process has gone. If it took a trace over, that still has to be concluded.
    Exited {
        death: Death,
        outcome: Option<Outcome>,
    },
    Failed(RunError),
}

/// A trace as a file for programs to follow. It is written once for all relaunches.
#[derive(Clone, Default)]
pub struct PlanCache(Arc<Mutex<Option<Arc<File>>>>);

/// Dropping it kills the program.
pub struct Live {
    orders: Sender<Order>,
    pub reports: Receiver<Report>,
}

impl Live {
    pub fn launch(
        environment: Environment,
        target: Target,
        plan: Arc<Trace>,
        cache: PlanCache,
        waker: Waker,
    ) -> Self {
        let ((orders, inbox), (outbox, reports)) = (unbounded(), bounded(64));
        std::thread::spawn(move || {
            let report = Reporter { outbox, waker };
            let started = Attendant::start(&environment, target, plan, &cache, &report);
            if let Err(error) = started.and_then(|attendant| attendant.attend(&inbox)) {
                report.send(Report::Failed(error));
            }
        });
        Self { orders, reports }
    }

    pub fn order(&self, order: Order) {
        let _ = self.orders.send(order);
    }
}

struct Reporter {
    outbox: Sender<Report>,
    waker: Waker,
}

impl Reporter {
    fn send(&self, report: Report) {
        if self.outbox.send(report).is_ok() {
            (self.waker)();
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Running,
    Paused,
    Over,
}

/// What becomes of the journal's records.
enum Reading {
    /// The plan is a whole run, and the program checks itself against it. Counting is enough.
    Counting { plan: Arc<Trace>, outcome: Option<Outcome> },
    /// The plan has no end, so the program's own trace will replace it.
    Shadowing { plan: Arc<Trace>, own: Box<Trace> },
    /// The session has taken the trace over.
    Forwarding,
}

impl Reading {
    fn take_in(&mut self, text: &str, report: &Reporter) -> Result<(), RunError> {
        match self {
            Self::Counting { outcome, .. } => {
                // The outcome is a journal's last line.
                if let Some(Record::Outcome(said)) =
                    text.lines().next_back().map(tail::parse).transpose()?
                {
                    *outcome = Some(said);
                }
            }
            Self::Shadowing { own, .. } => {
                for line in text.lines() {
                    own.append(tail::parse(line)?)
                        .map_err(|fault| RunError::Garbled(fault.to_string()))?;
                }
            }
            Self::Forwarding => {
                report.send(Report::Grew(text.lines().map(tail::parse).collect::<Result<_, _>>()?))
            }
        }
        Ok(())
    }
}

struct Attendant<'a> {
    child: Child,
    target: Target,
    report: &'a Reporter,
    start: Start,
    stage: Stage,
    journal: Tail,
    reading: Reading,
    events: usize,
    last_progress: Instant,
    orders_sent: u64,
    reported: Option<Outcome>,
    /// The program reads this pipe itself while it runs. Before and after, we do.
    output: PipeReader,
    unsent_output: Vec<u8>,
    output_bytes: usize,
}

impl<'a> Attendant<'a> {
    fn start(
        environment: &Environment,
        target: Target,
        plan: Arc<Trace>,
        cache: &PlanCache,
        report: &'a Reporter,
    ) -> Result<Self, RunError> {
        let plan_file = {
            let mut cached = cache.0.lock().unwrap_or_else(PoisonError::into_inner);
            match &*cached {
                Some(file) => file.clone(),
                None => cached.insert(Arc::new(plan_file(&plan)?)).clone(),
            }
        };
        let (journal, header) = (tempfile::tempfile()?, Header::new(Some(target.clone()), None));
        start_journal(&journal, &header)?;
        let (output, writer) = std::io::pipe()?;
        // SAFETY: the call takes integers, and the descriptor is ours.
        unsafe { libc::fcntl(output.as_raw_fd(), libc::F_SETFL, libc::O_NONBLOCK) };
        let passed = [journal.as_raw_fd(), plan_file.as_raw_fd(), output.as_raw_fd()];
        Ok(Self {
            child: Child::start(environment, &target, Streams::Captured(writer), &passed)?,
            target,
            report,
            start: Start {
                journal: passed[0],
                mode: Mode::Debug { plan: passed[1], output: passed[2] },
            },
            stage: Stage::Starting,
            journal: Tail::new(journal)?,
            reading: match plan.outcome().is_final() {
                true => Reading::Counting { plan, outcome: None },
                false => Reading::Shadowing { plan, own: Box::new(Trace::new(header)) },
            },
            events: 0,
            last_progress: Instant::now(),
            orders_sent: 0,
            reported: None,
            output,
            unsent_output: Vec::new(),
            output_bytes: 0,
        })
    }

    fn attend(mut self, orders: &Receiver<Order>) -> Result<(), RunError> {
        const TICK: Duration = Duration::from_millis(15);
        let mut held_orders = Vec::new();
        let mut tick = after(TICK);
        loop {
            let deadlocked = self.stage == Stage::Over && self.reported != Some(Outcome::Completed);
            let at_rest = never();
            select! {
                recv(orders) -> order => match order {
                    Ok(order) => held_orders.push(order),
                    Err(_) => return Ok(()),
                },
                recv(self.child.signals) -> signal => match signal {
                    Ok(Signal::Notice(notice)) => self.hear(notice)?,
                    Ok(Signal::Garbled(cause)) => return Err(RunError::Garbled(cause)),
                    Ok(Signal::Exited(death)) => return self.see_off(death),
                    Err(_) => return Ok(()),
                },
                recv(if self.stage == Stage::Paused || deadlocked { &at_rest } else { &tick }) -> _ => {
                    self.look_in()?;
                    tick = after(TICK);
                }
            }
            if matches!(self.stage, Stage::Running | Stage::Paused) {
                for order in held_orders.drain(..) {
                    self.child.send(&order);
                    self.orders_sent += 1;
                    (self.stage, self.last_progress) = (Stage::Running, Instant::now());
                }
            }
        }
    }

    fn hear(&mut self, notice: Notice) -> Result<(), RunError> {
        match notice {
            Notice::Hello { version: link::VERSION, pid } if self.stage == Stage::Starting => {
                self.read_output();
                self.child.send(&Order::Start(self.start.clone()));
                (self.stage, self.last_progress) = (Stage::Running, Instant::now());
                self.report.send(Report::Connected { pid });
            }
            Notice::Hello { version: link::VERSION, .. } => self.child.hang_up(),
            Notice::Hello { version, .. } => return Err(RunError::Version(version)),
            Notice::Paused { orders, hit, next, .. } if orders == self.orders_sent => {
                self.stage = Stage::Paused;
                self.read_journal()?;
                self.report.send(Report::Paused { orders, hit, next });
            }
            Notice::Process { pid } => self.report.send(Report::Connected { pid }),
            Notice::Paused { .. } | Notice::Searched(_) => {}
            Notice::Busy { events, thread } if events == self.events => {
                self.report.send(Report::Busy(thread))
            }
            Notice::Busy { .. } => {}
            Notice::Output { events, text } => self.pass_output(events, text),
            Notice::Finished { outcome } => {
                self.stage = Stage::Over;
                self.reported = Some(outcome.clone());
                self.read_journal()?;
                self.report.send(Report::Ended(outcome));
            }
            Notice::Failed { message } => return Err(RunError::Failed(message)),
        }
        Ok(())
    }

    fn look_in(&mut self) -> Result<(), RunError> {
        const LONG_STEP: Duration = Duration::from_millis(300);
        if self.stage != Stage::Running {
            self.read_output();
            return Ok(());
        }
        self.read_journal()?;
        if self.last_progress.elapsed() > LONG_STEP {
            self.child.send(&Order::Where);
            self.last_progress = Instant::now();
        }
        Ok(())
    }

    fn see_off(mut self, death: Death) -> Result<(), RunError> {
        let connected = std::mem::replace(&mut self.stage, Stage::Over) != Stage::Starting;
        self.read_journal()?;
        self.read_output();
        if !connected {
            return Err(RunError::NeverConnected {
                command: target::describe(&self.target),
                death,
            });
        }
        let settled = |plan: &Trace, in_journal| {
            let said = self.reported.clone().or_else(|| died_early(plan, self.events, death));
            Some(Outcome::settled(said.or(in_journal), death))
        };
        let outcome = match &self.reading {
            Reading::Counting { plan, outcome } => settled(plan, outcome.clone()),
            Reading::Shadowing { plan, .. } => settled(plan, None),
            Reading::Forwarding => None,
        };
        self.report.send(Report::Exited { death, outcome });
        Ok(())
    }

    fn read_journal(&mut self) -> Result<(), RunError> {
        /// While the program runs, it may write as fast as we read; orders must get through.
        const MOST_BATCHES: usize = 16;
        let events_before = self.events;
        for _ in 0..if self.stage == Stage::Running { MOST_BATCHES } else { usize::MAX } {
            let text = self.journal.read()?;
            if text.is_empty() {
                break;
            }
            self.events += text.lines().filter(|line| tail::is_event(line)).count();
            self.reading.take_in(text, self.report)?;
        }
        if let Reading::Shadowing { plan, own } = &self.reading {
            let is_at_rest = self.stage != Stage::Running && !own.catalog().places().is_empty();
            if (own.len() > plan.len() || own.len() == plan.len() && is_at_rest)
                && let Reading::Shadowing { own, .. } =
                    std::mem::replace(&mut self.reading, Reading::Forwarding)
            {
                self.report.send(Report::TookOver(own));
            }
        }
        if self.events != events_before {
            self.last_progress = Instant::now();
            self.report.send(Report::Progress(self.events));
        }
        Ok(())
    }

    fn read_output(&mut self) {
        let _ = (&self.output).take(1 << 20).read_to_end(&mut self.unsent_output);
        let text = link::take_text(&mut self.unsent_output);
        self.pass_output(self.events, text);
    }

    fn pass_output(&mut self, events: usize, text: String) {
        if text.is_empty() || self.output_bytes > MOST_OUTPUT_BYTES {
            return;
        }
        self.output_bytes += text.len();
        self.report.send(Report::Output { events, text });
        if self.output_bytes > MOST_OUTPUT_BYTES {
            self.report.send(Report::OutputCut);
        }
    }
}
