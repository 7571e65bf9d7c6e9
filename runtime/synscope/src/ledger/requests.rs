//! A request's way through the books: screened for spinning, noted, and completed.

use synscope_model::{
    Event, Misuse, ObjectKind, ObjectState, Op, OpRecord, Outcome, PlaceId, Record, Refusal,
    Request, ThreadId, Way, words::phrase,
};

use super::Ledger;
use crate::{
    ask::{Answer, Ask, Effect},
    spin::{Look, Rereads, Verdict},
};

/// The effect of a request, which lives on the stack of the thread that waits for it.
pub(super) struct Pending(*mut (dyn FnMut() -> Effect + 'static));

// SAFETY: an effect only touches atomics and moves pointers, and its thread is parked meanwhile.
unsafe impl Send for Pending {}

impl Ledger {
    /// Decides whether a request is part of a spin. With no operation, the thread is about to end.
    #[inline]
    pub fn screen(
        &mut self,
        thread: ThreadId,
        op: Option<Op>,
        ask: &Ask<'_>,
        foresee: impl FnOnce(&Self, PlaceId) -> Option<Rereads>,
    ) -> Verdict {
        if !self.threads[thread.index()].spin.is_possible() {
            return Verdict::Ask;
        }
        let look = op.map(|op| Look { op, place: self.place(ask.caller), operand: ask.operand });
        let round = look.and_then(|look| self.threads[thread.index()].spin.round_before(look));
        if let Some((round, rereads)) =
            round.and_then(|round| Some((round, foresee(self, look?.place)?)))
        {
            self.threads[thread.index()].spin.go_quiet(round, rereads, ask.caller);
        }
        let book = &mut self.threads[thread.index()];
        book.rests = 0;
        book.spin.judge(look, self.state.change_for(thread).is_some())
    }

    pub fn may_spin_soon(&self, thread: ThreadId) -> bool {
        self.threads[thread.index()].spin.is_near()
    }

    /// Notes a sleep that takes no time. Returns whether the thread seems to do nothing else.
    pub fn rest(&mut self, thread: ThreadId) -> bool {
        const MOST_RESTS: u32 = 1000;
        let rests = &mut self.threads[thread.index()].rests;
        *rests = (*rests + 1) % MOST_RESTS;
        *rests == 0
    }

    /// What a thread that polls plain memory asks for: the others' turn, or in the end a write.
    pub fn giving_way(&self, thread: ThreadId) -> Op {
        const MOST_LONE_YIELDS: u32 = 1;
        let book = &self.threads[thread.index()];
        if book.lone_yields < MOST_LONE_YIELDS || book.last_yield < self.last_progress {
            Op::Yield
        } else {
            Op::Spin(0)
        }
    }

    /// Notes a request, or says why it can never be granted.
    ///
    /// # Safety
    ///
    /// The caller must keep the effect's borrows until the request has completed, or until the
    /// ledger is frozen.
    pub unsafe fn ask(
        &mut self,
        thread: ThreadId,
        op: Op,
        ask: &mut Ask<'_>,
    ) -> Result<(), String> {
        if let Err(Refusal::Illegal(misuse)) = self.state.check(&self.catalog, thread, op) {
            return Err(self.misuse(thread, op, misuse));
        }
        let place = self.place(ask.caller);
        self.state.ask(thread, Request { op, place });
        let book = &mut self.threads[thread.index()];
        book.effect =
            ask.effect.as_deref_mut().map(|effect| {
                // SAFETY: only the lifetime changes, for which the caller vouches.
                Pending(unsafe {
                    std::mem::transmute::<
                        *mut (dyn FnMut() -> Effect + '_),
                        *mut dyn FnMut() -> Effect,
                    >(effect)
                })
            });
        (book.value, book.operand, book.answer) =
            (ask.value.take(), ask.operand, Answer::default());
        // Where time is real, a thread has had its sleep by the time that it asks.
        (book.time_is_up, book.rests, book.due) = (op == Op::Sleep, 0, ask.due);
        Ok(())
    }

    /// How the thread's last operation ended.
    pub fn answer(&self, thread: ThreadId) -> Answer {
        self.threads[thread.index()].answer
    }

    pub fn due_at(&self, thread: ThreadId) -> u64 {
        self.threads[thread.index()].due
    }

    pub fn end_patience(&mut self, thread: ThreadId) {
        self.threads[thread.index()].time_is_up = true;
    }

    /// The thread's event, if it is ready and not still waiting for its time to be up.
    #[inline]
    pub fn due(&self, thread: ThreadId) -> Option<Event> {
        self.state.ready(thread).filter(|&event| {
            !self.state.is_reluctant(event) || self.threads[thread.index()].time_is_up
        })
    }

    #[cold]
    fn misuse(&self, thread: ThreadId, op: Op, misuse: Misuse) -> String {
        let who = &self.catalog.names()[thread];
        format!("{who} cannot {}: {misuse}", phrase::action(&self.catalog, op))
    }

    /// Completes a ready request. Returns the object's text if the event changed it.
    pub fn complete(&mut self, mut event: Event) -> Option<&str> {
        let book = &mut self.threads[event.thread.index()];
        if let Some(Pending(effect)) = book.effect.take() {
            // SAFETY: the request has not completed, so whoever called `ask` still keeps it alive.
            let Effect { bits, is_change, text } = unsafe { (*effect)() };
            (book.answer.bits, book.value) = (bits, text);
            if !is_change && matches!(event.op, Op::Update(_)) {
                event.way = Way::Unchanged;
            }
        }
        self.state.complete(event);
        // Where any thread may unlock, one from outside can break a cycle of owners.
        if self.cycle_at.is_some()
            && matches!(event.op, Op::Free(_))
            && self.state.certain_cycle().is_none()
        {
            self.cycle_at = None;
            self.failure.take_if(|failure| failure.1 == Outcome::Deadlock);
        }
        match (event.op, event.op.object().map(|object| &self.state[object])) {
            (Op::Peek(_), Some(semaphore @ ObjectState::Semaphore(_))) => {
                book.answer.bits = semaphore.level()
            }
            (Op::Accept(..), Some(ObjectState::Rendezvous(server))) => {
                book.answer.bits = server.last_port().0.into()
            }
            _ => {}
        }
        if event.way != Way::Plain {
            book.answer.way = event.way;
        }
        match event.is_idle() {
            true => book.spin.note(
                Look { op: event.op, place: event.place, operand: book.operand },
                book.answer,
            ),
            false => book.spin.reset(),
        }
        match event.op {
            Op::Yield if book.last_yield > self.last_progress => book.lone_yields += 1,
            Op::Yield => book.lone_yields = 0,
            Op::Sleep => {}
            _ => self.last_progress = self.events + 1,
        }
        if event.op == Op::Yield {
            book.last_yield = self.events + 1;
        }
        book.request_in_journal = false;
        // The text that a wait brings is its mutex's, which the next event gives up.
        let value =
            book.value.take_if(|_| !matches!(event.op, Op::Cond(synscope_model::Phase::Wait, ..)));
        self.events += 1;
        for thread in event.set_running() {
            self.threads[thread.index()].last_step = self.events;
        }
        let changed = event.op.object().zip(value).and_then(|(object, value)| {
            let is_message = matches!(self.catalog[object].kind, ObjectKind::Channel { .. });
            let known = &mut self.values[object.index()];
            (is_message || known.as_ref() != Some(&value)).then(|| known.insert(value).as_str())
        });
        match (&mut self.journal, changed) {
            (Some(journal), None) => journal.append_plain(&self.catalog, event),
            (Some(journal), _) => {
                journal.append(&Record::Event(OpRecord::new(&self.catalog, event, changed)))
            }
            (None, _) => {}
        }
        changed
    }
}
