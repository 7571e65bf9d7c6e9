//! Turns each action on an object into operations of the model.

use synscope::foreign::{self, Over};
use synscope_model::{Attempt, ObjectKind, ObjectState, Op, Patience, Phase, ThreadId, Way};

use crate::{
    answer::{Answer, Refusal},
    front_end::{FrontEnd, Irregularity},
    objects::Object,
    request::{Action, ObjectRef, Time, Timeout},
    stand_in::{Reply, StandIn},
    times::{Times, Waking},
};

const MOST_PERMITS: u64 = i32::MAX as u64;

/// How the calling thread holds a lock.
#[derive(Clone, Copy, PartialEq)]
enum Hold {
    NotHeld,
    Shared,
    Exclusive,
}

/// What an operation does to the clock of its object.
#[derive(Clone, Copy)]
pub(crate) enum ClockUse<'a> {
    /// The thread only learns the object's time. This is for an operation that may change nothing:
    /// in a spin loop it is no event, and so a replay may repeat it more or fewer times.
    Read,
    /// The thread and the object both move to the later of their two times.
    Exchange,
    /// A wait passes the thread's time on to the mutex that it gives up.
    Wait(&'a Times),
}

impl<F: FrontEnd> StandIn<F> {
    pub(crate) fn act_on(&mut self, object: ObjectRef, action: Action) -> Reply {
        self.contents = match action {
            Action::Unlock => self.run.front_end.contents(object.key),
            Action::Wait { mutex, .. } => self.run.front_end.contents(mutex.key),
            _ => None,
        };
        self.act_on_found(&self.find(object), action)
    }

    pub(crate) fn act_on_found(&mut self, object: &Object, action: Action) -> Reply {
        let id = object.id;
        self.watch_critical_section(id, action);
        match action {
            Action::Destroy => self.destroy(object),
            Action::Lock(timeout) => self.lock(object, Op::Lock(id), Attempt::Lock, timeout),
            Action::ReadLock(timeout) => {
                self.lock(object, Op::ReadLock(id), Attempt::ReadLock, timeout)
            }
            Action::Unlock => match self.check_unlock(object) {
                Ok(()) => self.complete(object, unlock_op(object)),
                Err(refusal) => Ok(Answer::Refused(refusal)),
            },
            Action::Wait { mutex, deadline } => self.wait(object, mutex, deadline),
            Action::Signal => self.complete(object, Op::Notify(id)),
            Action::Broadcast => self.complete(object, Op::NotifyAll(id)),
            Action::Acquire(timeout) => {
                self.acquire(object, Op::P(id), Attempt::P, timeout, Answer::NoPermit)
            }
            Action::Release => self.release(object),
            Action::ReleaseThenAcquire(next) => {
                let next = self.find(next);
                self.complete(&next, Op::PAhead(next.id, id))
            }
            Action::Downgrade if hold_on(object) == Hold::Exclusive => {
                self.complete(object, Op::Downgrade(id))
            }
            Action::Downgrade => Ok(Answer::Refused(Refusal::NotHeld)),
            Action::Park(timeout) => {
                self.acquire(object, Op::BeginPark(id), Attempt::Park, timeout, Answer::NoPermit)
            }
            Action::Unpark => self.complete(object, Op::Unpark(id)),
            Action::Invoke(method, number, timeout) => self.invoke(object, method, number, timeout),
            Action::CountPermits | Action::CountHolders => {
                let (_, permits) =
                    self.perform(object, Op::Peek(id), Timeout::Never, ClockUse::Read)?;
                Ok(Answer::Permits(permits))
            }
            Action::Arrive => {
                let (way, _) =
                    self.perform(object, Op::Arrive(id), Timeout::Never, ClockUse::Exchange)?;
                if let Some(Waking::At(time)) = object.times.get_up(foreign::me()) {
                    self.advance_clock(time);
                }
                Ok(if way == Way::Leader { Answer::BarrierLeader } else { Answer::Done })
            }
            Action::BeginOnce => self.begin_once(object),
            Action::FinishOnce => {
                self.completed_onces.insert(id);
                self.complete(object, Op::Write(id))
            }
            Action::AbandonOnce => self.complete(object, Op::Free(id)),
        }
    }

    pub(crate) fn find(&self, object: ObjectRef) -> Object {
        self.run.objects().find(object, self.place, self.run.front_end)
    }

    /// Waits until the model has completed `op`. Returns how it ended, and the value that it read.
    fn perform(
        &mut self,
        object: &Object,
        op: Op,
        timeout: Timeout,
        clock_use: ClockUse<'_>,
    ) -> Result<(Way, u64), Over> {
        let timing = self.timing(timeout);
        let contents = self.contents.take_if(|_| matches!(op, Op::Free(_) | Op::Cond(..)));
        let (thread_clock, times) = (&mut self.clock, &*object.times);
        let sleeper = matches!(op, Op::Cond(..) | Op::Arrive(_)).then(foreign::me);
        // The clocks must meet in the order of the object's events, or a replay would show other
        // times. So this runs as part of the event, on whichever thread grants the permit.
        let synchronize_clocks = move |way: Way| {
            match clock_use {
                ClockUse::Read => {}
                ClockUse::Exchange => times.raise(*thread_clock),
                ClockUse::Wait(mutex) => mutex.raise(*thread_clock),
            }
            *thread_clock = times.latest().max(*thread_clock);
            let waking = Waking::At(*thread_clock);
            match (op, way, sleeper) {
                (_, Way::Woke(woken), _) => times.wake(Some(woken), waking),
                (Op::NotifyAll(_), ..) | (_, Way::Leader, _) => times.wake(None, waking),
                (_, Way::Plain, Some(sleeper)) => times.fall_asleep(sleeper),
                _ => {}
            }
        };
        match foreign::perform_showing(self.place, op, timing, contents, synchronize_clocks)? {
            (Way::Destroyed, _) => Err(self.fail_for_late_use()),
            ending => Ok(ending),
        }
    }

    /// Performs an operation that may block, until it completes, times out or is interrupted.
    pub(crate) fn wait_for(
        &mut self,
        object: &Object,
        op: Op,
        timeout: Timeout,
        clock_use: ClockUse<'_>,
    ) -> Reply {
        while !self.take_interruption(Some(object))? {
            let (way, _) = self.perform(object, op, timeout, clock_use)?;
            let waking = object.times.get_up(foreign::me());
            match (way, waking) {
                // An interruption that came too late for one wait can end the next. The flag decides.
                (Way::Interrupted, _) | (_, Some(Waking::Interrupted)) => continue,
                (Way::GaveUp, _) => return Ok(self.give_up(timeout, Answer::TimedOut)),
                (_, Some(Waking::At(time))) => self.advance_clock(time),
                (_, None) => {}
            }
            return Ok(Answer::Done);
        }
        Ok(Answer::Interrupted)
    }

    /// Performs an operation that never gives up and has no result.
    fn complete(&mut self, object: &Object, op: Op) -> Reply {
        self.perform(object, op, Timeout::Never, ClockUse::Exchange)?;
        Ok(Answer::Done)
    }

    /// Takes a lock or a permit. `blocking` and `attempt` are the model's two forms of the same
    /// operation: the first waits without end, and the second can give up.
    fn acquire(
        &mut self,
        object: &Object,
        blocking: Op,
        attempt: Attempt,
        timeout: Timeout,
        if_tried: Answer,
    ) -> Reply {
        match timeout {
            Timeout::Never => self.wait_for(object, blocking, timeout, ClockUse::Exchange),
            Timeout::At(_) => self.wait_for(
                object,
                Op::Try(object.id, attempt, Patience::Timed),
                timeout,
                ClockUse::Read,
            ),
            Timeout::Immediate => {
                let op = Op::Try(object.id, attempt, Patience::Try);
                let (way, _) = self.perform(object, op, timeout, ClockUse::Read)?;
                Ok(if way == Way::GaveUp { if_tried } else { Answer::Done })
            }
        }
    }

    fn lock(&mut self, lock: &Object, blocking: Op, attempt: Attempt, timeout: Timeout) -> Reply {
        let refuses_its_owner = lock.kind == ObjectKind::Mutex || lock.kind.is_rw_lock();
        // A try cannot block, so it simply finds the lock busy.
        if refuses_its_owner && timeout != Timeout::Immediate && hold_on(lock) == Hold::Exclusive {
            return Ok(Answer::Refused(Refusal::AlreadyHeld));
        }
        let answer = self.acquire(lock, blocking, attempt, timeout, Answer::Busy)?;
        if answer == Answer::Done
            && attempt == Attempt::Lock
            && lock.kind == ObjectKind::WriterPreferringRwLock
        {
            // The clocks met when the writer joined the queue, and readers have left since then.
            self.advance_clock(lock.times.latest());
        }
        Ok(answer)
    }

    fn check_unlock(&self, lock: &Object) -> Result<(), Refusal> {
        if hold_on(lock) == Hold::NotHeld {
            if lock.kind != ObjectKind::LooseMutex {
                return Err(Refusal::NotHeld);
            }
            self.remark_on(Irregularity::UnlockedByNonOwner);
        }
        Ok(())
    }

    fn destroy(&mut self, object: &Object) -> Reply {
        if object.kind.is_mutex() && hold_on(object) != Hold::NotHeld {
            return Ok(Answer::Refused(Refusal::StillHeld));
        }
        let op = Op::Destroy(object.id);
        if foreign::trace_lacks(self.place, op)? {
            return Ok(Answer::Done);
        }
        if self.perform(object, op, Timeout::Never, ClockUse::Read)?.0 == Way::GaveUp {
            return Ok(Answer::Refused(Refusal::StillHeld));
        }
        if foreign::inspect(object.id, |state, _| !state.waiters().is_empty()) {
            self.remark_on(Irregularity::DestroyedWithWaiters);
        }
        Ok(Answer::Done)
    }

    fn release(&mut self, semaphore: &Object) -> Reply {
        // Only a semaphore that starts near the limit can reach it, and the others need not look.
        if matches!(semaphore.kind, ObjectKind::Semaphore { permits } if u64::from(permits) > MOST_PERMITS / 2)
            && foreign::inspect(semaphore.id, |state, _| state.level() >= MOST_PERMITS)
        {
            return Ok(Answer::Refused(Refusal::TooManyPermits));
        }
        self.complete(semaphore, Op::V(semaphore.id))
    }

    fn wait(&mut self, condition: &Object, mutex: ObjectRef, deadline: Option<Time>) -> Reply {
        let mutex = self.find(mutex);
        if let Err(refusal) = self.check_unlock(&mutex) {
            return Ok(Answer::Refused(refusal));
        }
        let (patience, timeout) = match deadline {
            None => (Patience::Endless, Timeout::Never),
            Some(deadline) => (Patience::Timed, Timeout::At(deadline)),
        };
        let op = Op::Cond(Phase::Wait, condition.id, mutex.id, patience);
        let answer = self.wait_for(condition, op, timeout, ClockUse::Wait(&mutex.times))?;
        // Other threads have held the mutex meanwhile.
        self.advance_clock(mutex.times.latest());
        Ok(answer)
    }

    /// This is double-checked locking. A thread that must initialise keeps the lock until it
    /// finishes or abandons the initialisation.
    fn begin_once(&mut self, once: &Object) -> Reply {
        let id = once.id;
        if !self.completed_onces.contains(&id)
            && self.perform(once, Op::Read(id), Timeout::Never, ClockUse::Read)?.0
                == Way::NotInitialised
        {
            self.complete(once, Op::Lock(id))?;
            let is_done = foreign::inspect(
                id,
                |state, _| matches!(state, ObjectState::Lock(once) if once.is_done()),
            );
            if !is_done {
                return Ok(Answer::MustInitialise);
            }
            self.complete(once, Op::Free(id))?;
        }
        self.completed_onces.insert(id);
        Ok(Answer::AlreadyInitialised)
    }

    fn remark_on(&self, irregularity: Irregularity) {
        foreign::remark(&self.run.front_end.explain(irregularity, self.place));
    }
}

fn unlock_op(lock: &Object) -> Op {
    if lock.kind.is_textbook_lock() { Op::Unlock(lock.id) } else { Op::Free(lock.id) }
}

/// The one operation that a [routine](Action::is_routine) action becomes.
pub(crate) fn routine_op(object: &Object, action: Action) -> Option<Op> {
    let op = match action {
        Action::Lock(_) => Op::Lock(object.id),
        Action::ReadLock(_) => Op::ReadLock(object.id),
        Action::Unlock => unlock_op(object),
        Action::Acquire(_) => Op::P(object.id),
        Action::Release => Op::V(object.id),
        Action::Signal => Op::Notify(object.id),
        Action::Broadcast => Op::NotifyAll(object.id),
        _ => return None,
    };
    action.is_routine().then_some(op)
}

/// Whether an operation that the model allows would get neither a refusal nor a remark here.
pub(crate) fn is_unremarkable(state: &ObjectState, thread: ThreadId, op: Op) -> bool {
    match op {
        Op::Free(_) | Op::Unlock(_) => state.holders().contains(&thread),
        Op::V(_) => state.level() < MOST_PERMITS,
        _ => true,
    }
}

/// An object that is not a lock is never held.
fn hold_on(object: &Object) -> Hold {
    match foreign::dropped_lock(object.id) {
        Some(Op::ReadLock(_)) => return Hold::Shared,
        Some(_) => return Hold::Exclusive,
        None => {}
    }
    foreign::inspect(object.id, |state, thread| {
        let ObjectState::Lock(lock) = state else { return Hold::NotHeld };
        if lock.owner() == Some(thread) {
            Hold::Exclusive
        } else if state.holders().contains(&thread) {
            Hold::Shared
        } else {
            Hold::NotHeld
        }
    })
}
