//! The connection to one thread of the program.

use std::{
    sync::{Mutex, MutexGuard, PoisonError},
    time::Duration,
};

use synscope_bridge::{
    Answer, Connection, Diary, FrontEndError, Incoming, Pace, Request, Stall, Time, Touch,
};
use synscope_model::Place;

use crate::{
    decode::{Decoder, value},
    host::{Ending, Host},
    line::{Channel, Fields, Received},
    names::{Names, SharedNames},
    synchronizers,
};

/// What the connections of one bridge share.
#[derive(Default)]
pub struct Shared {
    host: Mutex<Option<Host>>,
    names: SharedNames,
}

impl Shared {
    pub fn host(&self) -> MutexGuard<'_, Option<Host>> {
        self.host.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn names(&self) -> MutexGuard<'_, Names> {
        self.names.lock()
    }

    pub fn with_host<T>(
        &self,
        act: impl FnOnce(&mut Host) -> Result<T, FrontEndError>,
    ) -> Result<T, FrontEndError> {
        act(self.host().as_mut().ok_or("the program's runtime has not been started")?)
    }
}

pub struct ThreadConnection {
    shared: &'static Shared,
    thread: u64,
    channel: Channel,
    pace: Pace,
    decoder: Decoder<'static>,
}

impl ThreadConnection {
    pub fn claim(
        shared: &'static Shared,
        thread: u64,
        pace: Pace,
        place: &'static Place,
    ) -> Result<Self, FrontEndError> {
        /// A thread that is silent for this long may be waiting for another by some unseen means.
        const LONGEST_SILENCE: Duration = Duration::from_secs(5);
        let channel = shared.with_host(|host| host.claim(thread))?;
        // In a recording the threads run in parallel, so a silent thread holds up no other.
        channel.set_patience((pace != Pace::Real).then_some(LONGEST_SILENCE))?;
        Ok(Self { shared, thread, channel, pace, decoder: Decoder::new(&shared.names, place) })
    }

    /// Takes in one line. `None` if the line is a statement, which needs no answer.
    fn read(&mut self, fields: &mut Fields<'_>) -> Result<Option<Request<Self>>, FrontEndError> {
        let connect = |thread, place| Self::claim(self.shared, thread, self.pace, place);
        let request = self.decoder.read(fields, connect)?;
        if matches!(request, Some(Request::End)) {
            let channel = self.channel.duplicate()?;
            if let Some(host) = self.shared.host().as_mut() {
                host.take_back(self.thread, channel);
            }
        }
        Ok(request)
    }
}

impl Connection for ThreadConnection {
    fn number(&self) -> usize {
        self.thread as usize
    }

    fn receive(&mut self) -> Result<Incoming<Self>, FrontEndError> {
        loop {
            let line = match self.channel.receive()? {
                Received::Line(line) => line,
                Received::Nothing => {
                    return Ok(Incoming::Stalled(Stall::Computing, self.decoder.place));
                }
                Received::Closed => {
                    return Ok(match self.shared.with_host(Host::ending)? {
                        Ending::Died(death) => Incoming::ProcessDied(death, self.decoder.place),
                        Ending::GaveUp(what) => Incoming::ProcessGaveUp(what),
                    });
                }
            };
            if let Some(request) = self.read(&mut Fields::of(&line))? {
                return Ok(Incoming::Request {
                    request,
                    place: self.decoder.place,
                    clock: self.decoder.clock,
                });
            }
        }
    }

    fn answer(&mut self, answer: Answer, clock: Time) -> Result<(), FrontEndError> {
        let (word, number) = match answer {
            Answer::Response(response) => {
                let (word, number) = synchronizers::spell(response);
                return Ok(self.channel.send(&format!("{word}\t{}\t{number}", clock.0))?);
            }
            Answer::Done | Answer::BarrierLeader | Answer::AlreadyInitialised => ("done", 0),
            Answer::Permits(number) | Answer::Woken(number) => ("done", number),
            Answer::Waiters(number) => ("done", number),
            Answer::Busy | Answer::NoPermit | Answer::OtherValue => ("busy", 0),
            Answer::TimedOut => ("timed-out", 0),
            Answer::Interrupted => ("interrupted", 0),
            Answer::MustInitialise => ("must-initialise", 0),
            Answer::NoEvent => ("no-event", 0),
            Answer::Refused(_) => ("refused", 0),
        };
        Ok(self.channel.send(&format!("{word}\t{}\t{number}", clock.0))?)
    }

    fn take_diary(&mut self, diary: &mut Diary) {
        diary.footprints.append(&mut self.decoder.diary.footprints);
        diary.written = self.decoder.diary.written.take();
        diary.recurrence = std::mem::take(&mut self.decoder.diary.recurrence);
    }

    fn touch(&mut self, _is_in_vain: bool) -> Result<Option<Touch>, FrontEndError> {
        self.channel.send("touch")?;
        while let Some(line) = self.channel.await_line()? {
            if let Some(values) = line.strip_prefix("touched\t") {
                let mut fields = Fields::of(values);
                let (before, after) = (value(&mut fields)?, value(&mut fields)?);
                return Ok(Some(Touch { before, after, has_failed: false }));
            }
            let mut fields = Fields::of(&line);
            if self.read(&mut fields)?.is_some() {
                return Err(fields.malformed());
            }
        }
        Ok(None)
    }

    fn close(&mut self) {}

    /// A thread writes its output before it reports its end, so there is nothing to wait for.
    fn await_program_end(&mut self) -> Result<(), FrontEndError> {
        Ok(())
    }
}
