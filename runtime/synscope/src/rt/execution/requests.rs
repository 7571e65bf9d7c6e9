//! A request's way through an execution: screened for spinning, noted, and completed.

use synscope_model::{
    Event, EventId, Futex, Misuse, ObjectState, Op, Phase, PlaceId, Refusal, Request, ThreadId,
    Way, search::Mover, words::phrase,
};

use super::{Execution, thread::BorrowedEffect};
use crate::rt::{
    Answer, Ask, Effect,
    spin::{Probe, Rereads, Screening},
};

impl Execution {
    /// Decides whether a request is part of a spin. With no operation, the thread is about to end.
    #[inline]
    pub fn screen(
        &mut self,
        thread: ThreadId,
        op: Option<Op>,
        ask: &Ask<'_>,
        foresee: impl FnOnce(&Self, PlaceId) -> Option<Rereads>,
    ) -> Screening {
        if !self.threads[thread.index()].spin.is_possible() {
            return Screening::Ask;
        }
        self.screen_closely(thread, op, ask, foresee)
    }

    #[inline(never)]
    fn screen_closely(
        &mut self,
        thread: ThreadId,
        op: Option<Op>,
        ask: &Ask<'_>,
        foresee: impl FnOnce(&Self, PlaceId) -> Option<Rereads>,
    ) -> Screening {
        let probe = op.map(|op| Probe { op, place: self.place(ask.caller), operand: ask.operand });
        let round = probe.and_then(|probe| self.threads[thread.index()].spin.round_before(probe));
        let recurrence = self.threads[thread.index()].spin.recurrence;
        if let Some((round, rereads)) =
            round.and_then(|round| Some((round, recurrence.adjust(foresee(self, probe?.place)?)?)))
        {
            self.threads[thread.index()].spin.go_silent(round, rereads, ask.caller);
        }
        let own = &mut self.threads[thread.index()];
        own.stalls.sleeps = 0;
        own.spin.judge(probe, self.state.change_for(thread).is_some())
    }

    #[cfg(feature = "foreign")]
    pub fn note_recurrence(&mut self, thread: ThreadId, recurrence: crate::rt::spin::Recurrence) {
        self.threads[thread.index()].spin.recurrence = recurrence;
    }

    #[cfg(feature = "foreign")]
    pub fn note_only_reads(&mut self, thread: ThreadId, has_only_read: bool) {
        self.threads[thread.index()].has_only_read = has_only_read;
    }

    pub fn may_spin_soon(&self, thread: ThreadId) -> bool {
        self.threads[thread.index()].spin.is_near()
    }

    /// Notes a request, or says why it can never be granted.
    ///
    /// # Safety
    ///
    /// The caller must keep the effect's borrows until the request has completed, or until the
    /// execution is frozen.
    pub unsafe fn ask(
        &mut self,
        thread: ThreadId,
        op: Op,
        ask: &mut Ask<'_>,
    ) -> Result<(), String> {
        let refusal = self.state.check(&self.catalog, thread, op).err();
        if let Some(Refusal::Illegal(misuse)) = refusal {
            return Err(self.misuse(thread, op, misuse));
        }
        let place = if ask.keeps_place { self.last_place(thread) } else { self.place(ask.caller) };
        self.state.ask(thread, Request { op, place, order: ask.order });
        let own = &mut self.threads[thread.index()];
        own.stalls.sleeps = 0;
        own.last_place = Some(place);
        let request = &mut own.request;
        request.was_blocked = refusal.is_some();
        request.effect = ask.effect.as_deref_mut().map(|effect| {
            // SAFETY: the two types differ only in their lifetime. The pointer is used no later than
            // the request's completion, and the caller must keep the effect alive until then.
            BorrowedEffect(unsafe {
                std::mem::transmute::<
                    *mut (dyn FnMut(Way) -> Effect + '_),
                    *mut dyn FnMut(Way) -> Effect,
                >(effect)
            })
        });
        (request.value, request.operand) = (ask.value.take(), ask.operand);
        let is_rust = ask.caller.is_rust();
        request.timed = (is_rust && !ask.wait.is_zero()).then_some((op, ask.wait));
        (request.is_read_only, request.has_late_value) = (ask.is_read_only, ask.has_late_value);
        (request.answer, request.due) = (Answer::default(), ask.due);
        // Where time is real, a thread has had its sleep by the time that it asks.
        request.time_is_up = matches!(op, Op::Sleep);
        if self.tracker.is_some() {
            self.track_request(thread, Request::new(op, place));
        }
        Ok(())
    }

    /// Whether the thread has a request that was blocked when it was made. No other closes a cycle.
    #[inline]
    pub fn was_blocked_at_once(&self, thread: ThreadId) -> bool {
        self.threads[thread.index()].request.was_blocked && self.state.request(thread).is_some()
    }

    /// How the thread's last operation ended.
    pub fn answer(&self, thread: ThreadId) -> Answer {
        self.threads[thread.index()].request.answer
    }

    pub fn due_at(&self, thread: ThreadId) -> u64 {
        self.threads[thread.index()].request.due
    }

    pub fn end_patience(&mut self, thread: ThreadId) {
        self.threads[thread.index()].request.time_is_up = true;
    }

    /// The thread's event, if it is ready and not still waiting for its time to be up.
    #[inline]
    pub fn due(&self, thread: ThreadId) -> Option<Event> {
        self.state.ready(thread).filter(|&event| {
            !self.state.is_reluctant(event) || self.threads[thread.index()].request.time_is_up
        })
    }

    #[cold]
    fn misuse(&self, thread: ThreadId, op: Op, misuse: Misuse) -> String {
        let who = &self.catalog.names()[thread];
        format!("{who} cannot {}: {misuse}", phrase::action(&self.catalog, op))
    }

    /// The event, marked as unchanged if it ends a critical section that only read.
    pub fn marking_read_only(&self, event: Event) -> Event {
        let own = &self.threads[event.thread.index()];
        let is_read_only =
            matches!(event.op, Op::Free(_)) && (own.request.is_read_only || own.has_only_read);
        Event { way: if is_read_only { Way::Unchanged } else { event.way }, ..event }
    }

    /// Completes a ready request. Returns the object's text if the event changed it.
    pub fn complete(&mut self, event: Event) -> Option<&str> {
        let event = self.run_effect(event);
        if let Some(unchanged) = &mut self.unchanged {
            unchanged.note(&self.catalog, &self.state, event);
        }
        let enabler = self.tracker.as_ref().and_then(|_| self.state.enabler(event));
        self.state.complete(event);
        if self.failures.has_cycle()
            && matches!(event.op, Op::Free(_))
            && self.state.certain_cycle().is_none()
        {
            self.failures.forget_cycle();
        }
        self.note_answer(event);
        if self.tracker.is_some() {
            self.track_event(event, enabler);
        }
        self.note_order(event);
        self.events += 1;
        self.note_progress(event);
        self.note_join(event);
        for thread in event.set_running() {
            self.threads[thread.index()].last_step = self.events;
        }
        let request = &mut self.threads[event.thread.index()].request;
        request.is_in_journal = false;
        if request.value.is_none() && !self.recorder.is_recording() {
            return None;
        }
        if request.has_late_value {
            self.recorder.hold(&self.catalog, event);
            return None;
        }
        // The text that a wait brings is its mutex's, so it is kept for the event that unlocks that.
        let value = request.value.take_if(|_| !matches!(event.op, Op::Cond(Phase::Wait, ..)));
        self.recorder.event(&self.catalog, event, value)
    }

    #[inline]
    fn note_order(&mut self, event: Event) {
        let Some(order) = &mut self.sync_order else { return };
        let (catalog, id) = (&self.catalog, EventId::at(self.events));
        // The run stands for others in which its Ps and Vs are elsewhere, so these protect no memory.
        // What only they keep apart becomes events, and the search then finds out if it races.
        match self.reduction.as_ref().map(|reduction| reduction.mover(catalog, event)) {
            Some(Mover::Earlier | Mover::Later) => order.note_unordered(catalog, id, event),
            Some(Mover::Neither | Mover::Exposed) | None => order.note(catalog, id, event),
        }
    }

    /// Gives the last event its text, if that event is a write which still lacks one.
    #[cfg(feature = "foreign")]
    pub fn settle_value(&mut self, thread: ThreadId, text: String) {
        self.expect_value(thread, || Some(text));
        self.recorder.release();
    }

    /// Sets the text that such a write gets if its thread does not go on before the next event.
    pub fn expect_value(&mut self, thread: ThreadId, text: impl FnOnce() -> Option<String>) {
        self.recorder.expect(thread, text);
    }

    /// Returns the event as it turned out: only its effect can tell whether an update changed anything.
    #[inline]
    fn run_effect(&mut self, mut event: Event) -> Event {
        let request = &mut self.threads[event.thread.index()].request;
        if let Some(BorrowedEffect(effect)) = request.effect.take() {
            // SAFETY: `ask` stored this pointer, and requires its caller to keep the effect alive
            // until the request completes, which it is doing now.
            let Effect { bits, is_change, text, failed } = unsafe { (*effect)(event.way) };
            if let Some(ordering) = failed {
                (event.order.ordering, event.order.has_failed) = (ordering, true);
            }
            (request.answer.bits, request.value) = (bits, text);
            if !is_change && event.way == Way::Plain && event.depends_on_value() {
                event.way = Way::Unchanged;
            }
        }
        event
    }

    #[inline]
    fn note_answer(&mut self, event: Event) {
        let own = &mut self.threads[event.thread.index()];
        let answer = &mut own.request.answer;
        if let Op::Peek(object) = event.op
            && let counted @ (ObjectState::Semaphore(_) | ObjectState::Lock(_)) =
                &self.state[object]
        {
            answer.bits = counted.level();
        } else if let Op::Invoke(object, ..) | Op::Depart(object) = event.op
            && let ObjectState::Synchronizer(synchronizer) = &self.state[object]
        {
            answer.bits = synchronizer.response().to_bits();
        } else if let Op::Accept(object, _) = event.op
            && let ObjectState::Rendezvous(server) = &self.state[object]
        {
            answer.bits = server.last_port().0.into();
        } else if let Op::Futex(_, Futex::Wake | Futex::WakeAll) = event.op {
            answer.bits = self.state.just_woken().len() as u64;
        }
        // A thread that has queued gets what it asked for in the end.
        if !matches!(event.way, Way::Plain | Way::Queued) {
            answer.way = event.way;
        }
        // In a reachability graph a spin is a cycle like any other, and each of its reads is an edge.
        if event.is_idle() && self.tracker.is_none() {
            own.spin.note(
                Probe { op: event.op, place: event.place, operand: own.request.operand },
                *answer,
            );
        } else {
            own.spin.reset();
        }
    }
}
