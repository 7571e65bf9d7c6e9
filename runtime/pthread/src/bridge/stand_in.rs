//! One thread's stand-in: it waits for that thread's requests, and sees to its beginning and end.

use std::{
    collections::HashSet,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering::SeqCst},
    },
    time::Duration,
};

use synscope::foreign::{self, Over, Pace, Timing};
use synscope_model::{Death, End, ObjectId, Op, Outcome, Place, ThreadId, Way};

use super::{Run, Thread, lock, memory::Slot};
use crate::wire::Call;

pub(super) struct StandIn {
    pub run: Arc<Run>,
    pub slot: &'static Slot,
    /// The line of its latest call.
    pub place: &'static Place,
    /// Each once that it has seen done.
    pub known_done: HashSet<ObjectId>,
    last_clock: Arc<AtomicU64>,
}

/// What a call returns to the program: 0, an error's number, or a value.
pub(super) type Returned = Result<i64, Over>;

pub(super) fn error(number: libc::c_int) -> Returned {
    Ok(number.into())
}

impl StandIn {
    pub fn new(
        run: Arc<Run>,
        slot: &'static Slot,
        place: &'static Place,
        last_clock: Arc<AtomicU64>,
    ) -> Self {
        Self { run, slot, place, known_done: HashSet::new(), last_clock }
    }

    pub fn serve(mut self) {
        while let Ok(result) = self.next_call().and_then(|call| self.answer(call)) {
            self.slot.result.store(result, SeqCst);
            self.slot.turn.give_to_program();
        }
    }

    pub fn arg(&self, index: usize) -> u64 {
        self.slot.args[index].load(SeqCst)
    }

    /// A timed call's deadline is its first argument.
    pub fn timing(&self) -> Timing {
        Timing {
            wait: Duration::from_nanos(self.arg(0).saturating_sub(self.slot.clock.load(SeqCst))),
            due: self.arg(0),
        }
    }

    pub fn time_out(&self) -> Returned {
        self.slot.clock.fetch_max(self.arg(0), SeqCst);
        error(libc::ETIMEDOUT)
    }

    fn next_call(&mut self) -> Result<Call, Over> {
        let mut watch = Watch::default();
        while !self.slot.turn.wait(Watch::INTERVAL, || self.run.server.death().is_some()) {
            if let Some(death) = self.run.server.death() {
                return Err(self.vanish(death));
            }
            self.run.server.check_alive();
            if self.run.pace != Pace::Real && watch.is_stuck(self) {
                self.move_to([self.slot.sample[0].load(SeqCst)]);
                foreign::poll(self.place)?;
                watch = Watch::default();
            }
        }
        self.move_to(self.slot.frames.iter().map(|frame| frame.load(SeqCst)));
        let call = Call::ALL.get(self.slot.call.load(SeqCst) as usize);
        Ok(*call.unwrap_or_else(|| {
            foreign::fail("the program has overwritten Synscope's memory".to_owned())
        }))
    }

    /// Makes the first of these return addresses that is in the user's own code its place.
    fn move_to(&mut self, frames: impl IntoIterator<Item = u64>) {
        let base = self.run.server.header.base.load(SeqCst);
        let mut frames = frames.into_iter().take_while(|&frame| frame != 0);
        self.place = frames
            .find_map(|frame| self.run.symbols.place(frame.wrapping_sub(base).wrapping_sub(1)))
            .unwrap_or(self.place);
    }

    fn answer(&mut self, call: Call) -> Returned {
        match call {
            Call::Start => {
                foreign::announce(self.run.server.header.pid.load(SeqCst) as u32);
                let main = Thread {
                    id: ThreadId::MAIN,
                    is_detached: false,
                    last_clock: self.last_clock.clone(),
                };
                lock(&self.run.threads).insert(self.arg(0), main);
                Ok(0)
            }
            Call::Spawn => self.spawn(),
            Call::Join | Call::TryJoin | Call::TimedJoin => self.join(call),
            Call::Detach => match lock(&self.run.threads).get_mut(&self.arg(1)) {
                Some(thread) => error(if std::mem::replace(&mut thread.is_detached, true) {
                    libc::EINVAL
                } else {
                    0
                }),
                None => error(libc::ESRCH),
            },
            Call::Poll => foreign::poll(self.place).map(|()| 0),
            Call::Remark => {
                foreign::remark(&format!(
                    "{} It is made at {}.",
                    self.slot.text.read(),
                    self.place.short()
                ));
                Ok(0)
            }
            Call::BlindSpot => {
                foreign::blind_spot(&format!(
                    "{} at {}.",
                    self.slot.text.read(),
                    self.place.short()
                ));
                Ok(0)
            }
            Call::Sleep => foreign::sleep(self.place, self.timing()).map(|()| 0),
            Call::End => Err(self.end()?),
            Call::Exit => Err(self.exit()?),
            Call::Crash => {
                foreign::wind_up(self.place)?;
                let message = Some(self.slot.text.read()).filter(|text| !text.is_empty());
                Err(self.crash(Death::Signal(self.arg(0) as i32), message))
            }
            Call::Uncovered => {
                // The others get as far as they can first, as they would before an exit.
                foreign::perform(self.place, Op::Quit, Timing::default(), || ())?;
                Err(uncovered(format!("{} (at {})", self.slot.text.read(), self.place.short())))
            }
            _ => self.on_object(call),
        }
    }

    fn spawn(&mut self) -> Returned {
        let Some(slot) = self.run.server.slots.get(self.arg(1) as usize) else {
            return error(libc::EINVAL);
        };
        let base = self.run.server.header.base.load(SeqCst);
        let name = slot
            .frames
            .iter()
            .find_map(|word| self.run.symbols.function(word.load(SeqCst).wrapping_sub(base)));
        slot.clock.store(self.slot.clock.load(SeqCst), SeqCst);
        let child = Self::new(self.run.clone(), slot, self.place, Arc::default());
        let (handle, is_detached, last_clock) =
            (self.arg(0), self.arg(2) != 0, child.last_clock.clone());
        let register = |id| {
            drop(lock(&self.run.threads).insert(handle, Thread { id, is_detached, last_clock }))
        };
        self.run.threads_alive.fetch_add(1, SeqCst);
        let started = foreign::spawn(name.unwrap_or_default(), self.place, register, || {
            if foreign::go_on().is_ok() {
                slot.turn.give_to_program();
                child.serve();
            }
        });
        started
            .unwrap_or_else(|error| foreign::fail(format!("no thread could be started: {error}")))
            .map(|()| 0)
    }

    fn join(&mut self, call: Call) -> Returned {
        let Some(thread) = lock(&self.run.threads).get(&self.arg(1)).cloned() else {
            return error(libc::ESRCH);
        };
        if Arc::ptr_eq(&thread.last_clock, &self.last_clock) {
            return error(libc::EDEADLK);
        } else if thread.is_detached {
            return error(libc::EINVAL);
        }
        let op = if call == Call::Join { Op::Join(thread.id) } else { Op::TryJoin(thread.id) };
        match foreign::perform(self.place, op, self.timing(), || ())?.0 {
            Way::GaveUp if call == Call::TryJoin => error(libc::EBUSY),
            Way::GaveUp => self.time_out(),
            _ => {
                self.slot.clock.fetch_max(thread.last_clock.load(SeqCst), SeqCst);
                lock(&self.run.threads).remove(&self.arg(1));
                Ok(0)
            }
        }
    }

    fn end(&mut self) -> Result<Over, Over> {
        foreign::wind_up(self.place)?;
        self.last_clock.store(self.slot.clock.load(SeqCst), SeqCst);
        self.slot.is_used.store(0, SeqCst);
        if self.run.threads_alive.fetch_sub(1, SeqCst) == 1 {
            // After main's `pthread_exit`, the last thread ends the process and writes its output.
            self.run.server.await_idle();
        }
        Ok(Over)
    }

    fn exit(&mut self) -> Result<Over, Over> {
        let (status, was_called) = (self.arg(0) as i32, self.arg(1) != 0);
        if !was_called {
            self.place = self.run.symbols.end_of_main();
        }
        foreign::perform(self.place, Op::Quit, Timing::default(), || ())?;
        if !matches!(self.run.pace, Pace::Searched { .. }) {
            self.run.is_exiting.store(true, SeqCst);
            // It still has its buffers to write.
            self.slot.turn.give_to_program();
            self.run.server.await_idle();
        }
        // A `void main` leaves whatever happens to be in a register.
        Ok(match if was_called || self.run.symbols.main_returns_status() { status } else { 0 } {
            0 => foreign::end_process(End::Died(Death::Exit(0)), Outcome::Completed),
            status => self.crash(Death::Exit(status), None),
        })
    }

    fn crash(&self, death: Death, message: Option<String>) -> Over {
        foreign::end_process(
            End::Crashed { death, at: self.place.clone(), message },
            Outcome::of_death(death),
        )
    }

    /// The process has gone without a word.
    fn vanish(&self, death: Death) -> Over {
        // The thread that called `exit` is about to say so.
        while self.run.is_exiting.load(SeqCst) {
            std::thread::park();
        }
        match self.run.server.header.stray_call.read() {
            call if call.is_empty() => self.crash(death, None),
            call => uncovered(call),
        }
    }
}

fn uncovered(call: String) -> Over {
    foreign::end_process(End::Died(Death::Exit(2)), Outcome::Uncovered(call))
}

/// Tells a thread that waits for plain memory from one that is working.
#[derive(Default)]
struct Watch {
    worked: Duration,
    waited: Duration,
    /// Digests of its registers and of the top of its stack.
    states: Vec<u64>,
}

impl Watch {
    const INTERVAL: Duration = Duration::from_millis(5);
    /// A loop that counts its rounds is never in the same state twice, so only time can tell.
    const LONGEST_WORK: Duration = Duration::from_secs(3);
    const REPEATS: usize = 4;

    fn is_stuck(&mut self, stand_in: &StandIn) -> bool {
        let (server, slot) = (stand_in.run.server, stand_in.slot);
        let state = slot.sample[1].swap(0, SeqCst);
        self.states.extend((state != 0).then_some(state));
        if server.is_running(slot) {
            self.worked += Self::INTERVAL;
            server.sample(slot);
        } else {
            self.waited += Self::INTERVAL;
        }

        self.worked > Self::LONGEST_WORK
            || self.waited > Self::LONGEST_WORK && !foreign::is_attended()
            || self.states.iter().filter(|&&earlier| earlier == state).count() >= Self::REPEATS
    }
}
