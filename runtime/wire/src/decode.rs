//! Reads one thread's lines as requests to the bridge. docs/protocol.md lists them.

use std::collections::HashMap;

use synscope_bridge::{
    Action, Atomic, AtomicOp, Diary, Footprint, FrontEndError, Note, Recurrence, Request, Stall,
    ThreadHandle, Time, Timeout, Value,
};
use synscope_model::{
    Death, Direction, Ordering, Place,
    shadow::{Access, Manner},
};

use crate::{
    line::Fields,
    monitors,
    names::{self, CELL, SharedNames},
    synchronizers,
};

/// What one thread has stated so far.
pub struct Decoder<'a> {
    names: &'a SharedNames,
    places: HashMap<u32, &'static Place>,
    /// The place and the clock of the latest `at`.
    pub place: &'static Place,
    pub clock: Time,
    pub diary: Diary,
}

impl<'a> Decoder<'a> {
    pub fn new(names: &'a SharedNames, place: &'static Place) -> Self {
        let (places, clock, diary) = Default::default();
        Self { names, places, place, clock, diary }
    }

    /// Takes in one line. `None` if the line is a statement, which needs no answer. `connect` makes
    /// the connection to a new thread, given that thread's number and first place.
    pub fn read<C>(
        &mut self,
        fields: &mut Fields<'_>,
        connect: impl FnOnce(u64, &'static Place) -> Result<C, FrontEndError>,
    ) -> Result<Option<Request<C>>, FrontEndError> {
        match fields.word()? {
            "place" => {
                let (number, line) = (fields.number()?, fields.number()?);
                let place = Place { file: fields.text()?.into(), line };
                self.places.insert(number, self.names.lock().place(place));
            }
            "object" => self.names.lock().add_object(fields)?,
            "contents" => self.names.lock().set_contents(fields)?,
            "variable" => self.names.lock().add_block(fields)?,
            "at" => (self.place, self.clock) = (self.read_place(fields)?, Time(fields.number()?)),
            "written" => self.diary.written = Some(value(fields)?),
            "repeats" => self.diary.recurrence = Recurrence::Exact,
            "did" => {
                let access = self.read_access(fields)?;
                let length = CELL * u64::from(fields.number::<u32>()?);
                let place = self.read_place(fields)?;
                self.diary.footprints.push(Footprint::Access(Access { length, place, ..access }));
            }
            "end" => return Ok(Some(Request::End)),
            verb => {
                return Ok(Some(match verb.strip_prefix("interruptible-") {
                    Some(verb) => {
                        Request::Interruptible(Box::new(self.request(verb, fields, connect)?))
                    }
                    None => self.request(verb, fields, connect)?,
                }));
            }
        }
        Ok(None)
    }

    fn request<C>(
        &self,
        verb: &str,
        fields: &mut Fields<'_>,
        connect: impl FnOnce(u64, &'static Place) -> Result<C, FrontEndError>,
    ) -> Result<Request<C>, FrontEndError> {
        Ok(match verb {
            "start" => Request::Start { thread: thread(fields)?, process_id: fields.number()? },
            "spawn" => {
                let (thread, name) = (thread(fields)?, fields.text()?.into());
                let connection = connect(thread.0, self.place)?;
                Request::Spawn { thread, name, is_detached: false, connection }
            }
            "join" => Request::Join(thread(fields)?, timeout(fields)?),
            "interrupt" => Request::Interrupt(thread(fields)?),
            "check" => Request::CheckInterruption,
            "is-interrupted" => Request::IsInterrupted(thread(fields)?),
            "exit" => Request::Exit { status: fields.number()? },
            "crash" => Request::Crash {
                death: Death::Exit(fields.number()?),
                message: Some(fields.text()?),
            },
            "uncovered" => Request::Uncovered(fields.text()?),
            "sleep" => Request::Sleep(Time(fields.number()?)),
            "poll" if fields.word()? == "repeating" => Request::Poll(Stall::Repeating),
            "poll" => Request::Poll(Stall::Advancing),
            "remark" => Request::Note(Note::Remark(fields.text()?)),
            "blind-spot" => Request::Note(Note::BlindSpot(fields.text()?)),
            "monitor" => monitors::request(&self.names.lock(), fields)?,
            "print" => Request::Print,
            "flush" => Request::Flush,
            "access" => {
                Request::Access { access: self.read_access(fields)?, value: Some(value(fields)?) }
            }
            "atomic" => {
                let op = match fields.word()? {
                    "load" => AtomicOp::Load,
                    "store" => AtomicOp::Store,
                    "update" => AtomicOp::Update,
                    _ => return Err(fields.malformed()),
                };
                let (address, value) = (names::address(fields)?, value(fields)?);
                let ordering = match fields.word()? {
                    "relaxed" => Ordering::Relaxed,
                    "acquire" => Ordering::Acquire,
                    "release" => Ordering::Release,
                    "seq-cst" => Ordering::SeqCst,
                    _ => return Err(fields.malformed()),
                };
                Request::Atomic(Atomic { address, size: CELL, value, op, ordering, operand: 0 })
            }
            _ => {
                let object = self.names.lock().object(fields)?;
                Request::Object(object, self.action(verb, fields)?)
            }
        })
    }

    fn action(&self, verb: &str, fields: &mut Fields<'_>) -> Result<Action, FrontEndError> {
        Ok(match verb {
            "lock" => Action::Lock(timeout(fields)?),
            "read-lock" => Action::ReadLock(timeout(fields)?),
            "unlock" => Action::Unlock,
            "wait" => {
                let mutex = self.names.lock().object(fields)?;
                let deadline = match timeout(fields)? {
                    Timeout::Never => None,
                    Timeout::Immediate => Some(self.clock),
                    Timeout::At(time) => Some(time),
                };
                Action::Wait { mutex, deadline }
            }
            "signal" => Action::Signal,
            "broadcast" => Action::Broadcast,
            "acquire" => Action::Acquire(timeout(fields)?),
            "release" => Action::Release,
            "release-then-acquire" => Action::ReleaseThenAcquire(self.names.lock().object(fields)?),
            "count-permits" => Action::CountPermits,
            "count-holders" => Action::CountHolders,
            "downgrade" => Action::Downgrade,
            "park" => Action::Park(timeout(fields)?),
            "unpark" => Action::Unpark,
            "invoke" => {
                Action::Invoke(synchronizers::method(fields)?, fields.number()?, timeout(fields)?)
            }
            "begin-once" => Action::BeginOnce,
            "finish-once" => Action::FinishOnce,
            _ => return Err(fields.malformed()),
        })
    }

    fn read_place(&self, fields: &mut Fields<'_>) -> Result<&'static Place, FrontEndError> {
        self.places.get(&fields.number()?).copied().ok_or_else(|| fields.malformed())
    }

    fn read_access(&self, fields: &mut Fields<'_>) -> Result<Access, FrontEndError> {
        let direction = if fields.word()? == "write" { Direction::Write } else { Direction::Read };
        let (start, manner, place) = (names::address(fields)?, Manner::Plain, self.place);
        Ok(Access { start, length: CELL, stride: CELL, direction, manner, place })
    }
}

fn thread(fields: &mut Fields<'_>) -> Result<ThreadHandle, FrontEndError> {
    fields.number().map(ThreadHandle)
}

pub fn value(fields: &mut Fields<'_>) -> Result<Value, FrontEndError> {
    fields.number::<i64>().map(|number| Value(number.cast_unsigned().into()))
}

fn timeout(fields: &mut Fields<'_>) -> Result<Timeout, FrontEndError> {
    match fields.number::<i64>()? {
        -1 => Ok(Timeout::Never),
        -2 => Ok(Timeout::Immediate),
        time => Ok(Timeout::At(Time(time.try_into().map_err(|_| fields.malformed())?))),
    }
}
