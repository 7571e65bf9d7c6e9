//! The connection to one C thread, through its slot in the shared memory.

use std::{
    ops::Range,
    sync::atomic::Ordering::{Relaxed, SeqCst},
    time::Duration,
};

use synscope_bridge::{
    Answer, Connection, Failure, FrontEndError, Incoming, Lease, LeaseUse, Pace, Recurrence,
    Signature, StallWatch, Time, Touch,
};
use synscope_model::{Death, Place};

use super::{
    decode::Decoder, diary::Diary, errno, fork_server::ForkServer, memory::ProgramMemory,
    shared_memory::Slot, stall::StallDetector, symbols::Symbols,
};
use crate::wire::{Call, LESSEE_BUSY, RESULT_TOUCH, RESULT_TOUCH_IN_VAIN};

pub struct SlotConnection {
    server: &'static ForkServer,
    symbols: &'static Symbols,
    memory: Option<&'static ProgramMemory>,
    slot: &'static Slot,
    pace: Pace,
    /// The thread's last known line. A call from a library without debug information keeps it.
    place: &'static Place,
    /// Made when the thread has been silent for a while.
    detector: Option<StallDetector>,
    latest: Latest,
    /// How many posted requests have been read. Only the main thread has any.
    posts_read: usize,
    /// The footprints of the diary that belong to the latest request, or call under a lease.
    footprints: Range<usize>,
}

/// The call that the bridge is working on.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Latest {
    /// The thread waits for the answer.
    Request,
    /// The thread has gone on. See `post_request` in `preload/request.c`.
    Posted,
    /// The thread has gone on, under a lease. The bridge has been given this many of its calls.
    Leased(usize),
}

impl SlotConnection {
    pub fn to_main(
        server: &'static ForkServer,
        symbols: &'static Symbols,
        memory: Option<&'static ProgramMemory>,
        pace: Pace,
    ) -> Self {
        Self {
            server,
            symbols,
            memory,
            slot: &server.slots[0],
            pace,
            place: symbols.main(),
            detector: None,
            latest: Latest::Request,
            posts_read: 0,
            footprints: 0..0,
        }
    }

    /// Takes as the thread's place the first of these return addresses that is in the user's code.
    fn update_place(&mut self, return_addresses: impl IntoIterator<Item = u64>) {
        let header = self.server.header;
        self.place = return_addresses
            .into_iter()
            .take_while(|&address| address != 0)
            // A return address is just after its call, and may belong to the next line.
            .find_map(|address| self.symbols.place(header.file_address(address).wrapping_sub(1)))
            .unwrap_or(self.place);
    }

    /// The slot's return addresses, after the one that a tail call has left off the stack.
    fn frames_of(&self, slot: &'static Slot) -> impl Iterator<Item = u64> + use<> {
        let header = self.server.header;
        let frames = slot.frames.iter().map(|frame| frame.load(SeqCst));
        let tail_call = Call::ALL.get(slot.call.load(SeqCst) as usize).and_then(|&call| {
            let mut frames = frames.clone().take_while(|&frame| frame != 0);
            let frame = frames.find(|&frame| self.symbols.is_static(header.file_address(frame)))?;
            let address = header.file_address(frame);
            Some(frame.wrapping_add(self.symbols.tail_call(address, call)?.wrapping_sub(address)))
        });
        tail_call.into_iter().chain(frames)
    }

    fn diary(&self) -> Option<&'static Diary> {
        self.memory?.diary(self.server.slots.element_offset(self.slot)?)
    }

    /// Moves on to the footprints that follow the last ones, up to this index.
    fn turn_to_footprints(&mut self, end: usize) {
        self.footprints = self.footprints.end..end;
        if let Some((memory, diary)) = self.memory.zip(self.diary()) {
            memory.note_blocks(diary.footprints(self.footprints.clone()));
        }
    }

    fn unread_post(&self) -> Option<&'static Slot> {
        let count = self.server.header.posted.load(SeqCst);
        let is_unread = self.number() == 0 && self.posts_read < count as usize;
        self.server.posted.get(self.posts_read).filter(|_| is_unread)
    }

    /// Reads the thread's next posted request, or else the one in its slot.
    fn read_request(&mut self) -> Result<Incoming<Self>, FrontEndError> {
        let Self { server, symbols, memory, pace, .. } = *self;
        let post = self.unread_post();
        let slot = post.unwrap_or(self.slot);
        self.update_place(self.frames_of(slot));
        let place = self.place;
        if post.is_some() {
            (self.latest, self.posts_read) = (Latest::Posted, self.posts_read + 1);
        } else {
            self.latest = Latest::Request;
            self.turn_to_footprints(usize::MAX);
            memory.inspect(|memory| memory.note_request(self.number()));
        }
        let mut decoder = Decoder { server, symbols, memory, slot, diary: self.diary(), place };
        let request = decoder.request(|slot| Self {
            server,
            memory,
            symbols,
            slot,
            pace,
            place,
            detector: None,
            latest: Latest::Request,
            posts_read: 0,
            footprints: 0..0,
        })?;
        Ok(Incoming::Request {
            request,
            place: decoder.place,
            clock: Time(slot.clock.load(SeqCst)),
        })
    }

    fn report_death(&self, death: Death) -> Incoming<Self> {
        let call = self.server.header.uncovered_call.read();
        if call.is_empty() {
            Incoming::ProcessDied(death, self.place)
        } else {
            Incoming::ProcessGaveUp(call)
        }
    }
}

impl Connection for SlotConnection {
    fn number(&self) -> usize {
        self.server.slots.element_offset(self.slot).unwrap_or(0)
    }

    fn receive(&mut self) -> Result<Incoming<Self>, FrontEndError> {
        let (server, slot) = (self.server, self.slot);
        // In a recording the threads run in parallel, so a stalled thread holds up no other.
        let is_watched = self.pace != Pace::Real;
        let interval = if is_watched { StallWatch::INTERVAL } else { Duration::from_millis(50) };
        while self.unread_post().is_none() && !slot.turn.wait(interval, || server.death().is_some())
        {
            if let Some(death) = server.death() {
                if self.unread_post().is_some() {
                    break;
                }
                return Ok(self.report_death(death));
            }
            server.check_run()?;
            server.press_cancellation(slot);
            if is_watched
                && let Some(stall) = self.detector.get_or_insert_default().look(server, slot)
            {
                self.update_place([slot.sampled_address.swap(0, SeqCst)]);
                return Ok(Incoming::Stalled(stall, self.place));
            }
        }
        self.detector = None;
        self.read_request()
    }

    fn answer(&mut self, answer: Answer, clock: Time) -> Result<(), FrontEndError> {
        if self.latest == Latest::Posted {
            return Ok(());
        }
        if let (Some(memory), Answer::Done) = (self.memory, &answer) {
            memory.note_success(self.slot);
        }
        // The thread reads these two only after it has seen its turn, which is stored last.
        self.slot.clock.store(clock.0, Relaxed);
        self.slot.result.store(errno::result_for(answer), Relaxed);
        self.slot.turn.give_to_program();
        Ok(())
    }

    fn take_diary(&mut self, into: &mut synscope_bridge::Diary) {
        let Some((memory, diary)) = self.memory.zip(self.diary()) else { return };
        memory.read(diary.footprints(self.footprints.clone()), self.place, into);
        if self.latest == Latest::Request {
            memory.read_state(diary, into);
            diary.clear();
            self.footprints = 0..0;
        } else {
            // The thread may still be writing its diary.
            (into.written, into.recurrence) = (None, Recurrence::Differs);
        }
    }

    fn signature(&self) -> Option<Signature> {
        let slot = self.slot;
        let call =
            u64::from(slot.object_type.load(Relaxed)) << 32 | u64::from(slot.call.load(Relaxed));
        let object = slot.object.iter().map(|word| word.load(Relaxed));
        let frames =
            slot.frames.iter().map(|word| word.load(Relaxed)).take_while(|&word| word != 0);
        Some([call].into_iter().chain(object).chain(frames).chain([0]).collect())
    }

    fn lend(&mut self, lease: &Lease<'_>, clock: Time) -> Result<(), FrontEndError> {
        let (server, own) = (self.server, self.number() as u32 + 1);
        server.lease.fill(lease);
        server.header.lessee.store(own, SeqCst);
        self.answer(Answer::Done, clock)?;
        self.slot.turn.wait(Lease::LONGEST, || server.death().is_some());
        let end = |lessee| (lessee != own | LESSEE_BUSY).then_some(0);
        let has_ended = || {
            server.header.lessee.fetch_update(SeqCst, SeqCst, end).is_ok()
                || server.death().is_some()
        };
        while !synscope_bridge::wait_briefly(has_ended) {
            // The thread has lost its processor in the middle of a call.
            server.check_run()?;
            std::thread::sleep(Lease::LONGEST);
        }
        self.latest = Latest::Leased(0);
        Ok(())
    }

    fn next_lease_use(&mut self) -> Option<LeaseUse> {
        let Latest::Leased(index) = self.latest else { return None };
        let (used, footprints) = self.server.lease.used(index)?;
        self.latest = Latest::Leased(index + 1);
        self.turn_to_footprints(footprints);
        Some(used)
    }

    fn touch(&mut self, is_in_vain: bool) -> Result<Option<Touch>, FrontEndError> {
        let (server, slot) = (self.server, self.slot);
        slot.result.store(if is_in_vain { RESULT_TOUCH_IN_VAIN } else { RESULT_TOUCH }, Relaxed);
        slot.turn.give_to_program();
        while !slot.turn.wait(Duration::from_millis(50), || server.death().is_some()) {
            if server.death().is_some() {
                return Ok(None);
            }
            server.check_run()?;
        }
        let size = slot.args[0].load(Relaxed);
        Ok(self.diary().map(|diary| Touch {
            before: diary.before.read(size),
            after: diary.after.read(size),
            has_failed: diary.has_failed.load(Relaxed) != 0,
        }))
    }

    fn close(&mut self) {
        self.slot.is_used.store(0, SeqCst);
    }

    fn await_program_end(&mut self) -> Result<(), FrontEndError> {
        Ok(self.server.await_idle()?)
    }

    fn late_failure(&mut self) -> Option<Failure> {
        let death = self.server.death().filter(|&death| death != Death::Exit(0))?;
        let (main, mut message) = (&self.server.slots[0], None);
        // A crash in an exit handler leaves its signal here. See `crash` in `preload/process.c`.
        if main.args[0].load(SeqCst) != 0 {
            self.update_place(self.frames_of(main));
            message = Some(main.text.read()).filter(|text| !text.is_empty());
        }
        Some(Failure { death, place: self.place, message })
    }
}
