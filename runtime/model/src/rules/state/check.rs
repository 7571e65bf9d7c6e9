//! The rules that involve threads, or more than one object. Each kind has its own in `kinds`.

use super::{Life, State};
use crate::{
    Catalog, Event, EventId, Method, ObjectId, Op, Phase, Request, ThreadId, Way,
    op::{Subject, ThreadOp},
    rules::refusal::{Feasibility, Misuse, Obstacle, Refusal, blocked, illegal},
    scramble,
};

impl State {
    /// May `thread` complete `op` now?
    pub fn check(&self, catalog: &Catalog, thread: ThreadId, op: Op) -> Result<(), Refusal> {
        let own = &self.threads[thread.index()];
        if own.life != Life::Alive {
            return illegal(Misuse::NotAlive);
        }
        match own.owed {
            Some(owed) if owed != op => illegal(Misuse::Unfinished),
            Some(_) => self.check_now(thread, op),
            None => {
                self.check_operands(catalog, thread, op).and_then(|()| self.check_now(thread, op))
            }
        }
    }

    /// Checks what a new request names apart from its own object.
    #[inline]
    fn check_operands(&self, catalog: &Catalog, thread: ThreadId, op: Op) -> Feasibility {
        use Op::*;
        let require = |holds: bool, misuse| if holds { Ok(()) } else { illegal(misuse) };
        let is_port = |channel: ObjectId, port: crate::Port| {
            usize::from(port.0) < catalog[channel].conditions.len().max(1)
        };
        match op {
            Spawn(child) => require(catalog[child].origin.parent == Some(thread), Misuse::BadSpawn),
            Draw(bound) => require(bound > 0, Misuse::NothingToDraw),
            // On a first-come-first-served semaphore, this is the second part of a VP.
            Vp(first, _) if catalog[first].kind.is_fifo_semaphore() => illegal(Misuse::NotBegun),
            PAhead(first, second) => require(
                [first, second].iter().all(|&one| catalog[one].kind.is_fifo_semaphore()),
                Misuse::WrongKind,
            ),
            Vp(_, next) => require(
                !matches!(self[next].check(thread, P(next)), Err(Refusal::Illegal(_))),
                Misuse::WrongKind,
            ),
            Update(object) => require(catalog[object].kind.has_versions(), Misuse::WrongKind),
            Wait(monitor, on)
            | Signal(monitor, on)
            | SignalAll(monitor, on)
            | SignalAndExit(monitor, on) => {
                require(catalog[on].monitor == monitor, Misuse::ForeignCondition)
            }
            Cond(Phase::Wait, _, mutex, _) => {
                require(catalog[mutex].kind.is_mutex(), Misuse::WrongKind)?;
                self[mutex].check(thread, Free(mutex))
            }
            // These are second halves, which are legal only where the thread owes them.
            Cond(..) | Acquire(_) | Depart(_) | Accept(..) | Return(_) => illegal(Misuse::NotBegun),
            Invoke(_, method, ..) => require(
                !matches!(method, Method::Proceed | Method::Relock | Method::Wake),
                Misuse::NotBegun,
            ),
            Futex(_, futex) => require(!matches!(futex, crate::Futex::Return(_)), Misuse::NotBegun),
            // A loop of receives that do not wait could go round for ever beside a slow message.
            Try(channel, attempt, patience) if catalog[channel].kind.is_network() => require(
                (attempt, patience) == (crate::Attempt::Receive, crate::Patience::Timed),
                Misuse::WrongKind,
            ),
            Send(channel, crate::Port::RELIABLE) if catalog[channel].kind.is_network() => Ok(()),
            Send(channel, port) | Call(channel, port) => {
                require(is_port(channel, port), Misuse::NoSuchPort)
            }
            Select(channel, ports, _) => {
                require(ports.iter().all(|port| is_port(channel, port)), Misuse::NoSuchPort)
            }
            Destroy(object) if matches!(self[object], crate::ObjectState::Synchronizer(_)) => {
                illegal(Misuse::WrongKind)
            }
            Destroy(object) | Interrupt(object, _) => {
                require(self[object].takes_outside_acts(), Misuse::WrongKind)
            }
            Fence | Progress | Downgrade(_) | BeginPark(_) => Ok(()),
            Join(_) | TryJoin(_) | Quit | Yield | Sleep | Spin(_) | LeaveLoop(_) | P(_) | V(_)
            | Lock(_) | Unlock(_) | ReadLock(_) | Free(_) | Try(..) | Peek(_) | Enter(..)
            | Reenter(_) | Resume(_) | Exit(_) | Comm(..) | Notify(_) | NotifyAll(_) | Read(_)
            | Write(_) | Arrive(_) | Park(_) | Unpark(_) | Receive(_) | AddSender(_)
            | DropSender(_) | DropReceiver(_) | Reply(..) => Ok(()),
        }
    }

    /// The part of `check` whose answer other threads can change.
    #[inline(always)]
    pub(super) fn check_now(&self, thread: ThreadId, op: Op) -> Feasibility {
        use ThreadOp::*;
        if let Op::Cond(Phase::Relock, condvar, ..) = op
            && self[condvar].waiters().contains(&thread)
        {
            return blocked(Obstacle::NotNotified(condvar));
        }
        match op.subject() {
            Subject::Object(object) => match self[object].check(thread, op) {
                Err(Refusal::Blocked(_)) if self.imposed_way(thread, op, object).is_some() => {
                    Ok(())
                }
                Err(Refusal::Illegal(_)) if op.is_outside_act() => Ok(()),
                own => own,
            },
            Subject::Thread(op) => match op {
                Spawn(child) if self.life(child) != Life::Unborn => illegal(Misuse::BadSpawn),
                Join(other) | TryJoin(other) if self.life(other) == Life::Unborn => {
                    illegal(Misuse::BadJoin)
                }
                Join(other) if self.life(other) == Life::Alive => {
                    blocked(Obstacle::StillAlive(other))
                }
                Spin(_) if self.change_for(thread).is_none() => blocked(Obstacle::NoChange),
                Spawn(_) | Join(_) | TryJoin(_) | Fence | Progress | Quit | Yield | Sleep
                | Draw(_) | Spin(_) | LeaveLoop(_) => Ok(()),
            },
        }
    }

    /// The event that a request which can complete becomes. Where there is a choice, it is the
    /// first; a draw's is a number that depends on nothing but its thread's history.
    #[inline(always)]
    pub fn resolve(&self, thread: ThreadId, request: Request) -> Event {
        use ThreadOp::*;
        let way = match request.op.subject() {
            Subject::Object(object) => (self.imposed_way(thread, request.op, object))
                .unwrap_or_else(|| self[object].way(thread, request.op)),
            Subject::Thread(op) => match op {
                TryJoin(other) if self.life(other) == Life::Alive => Way::GaveUp,
                Draw(bound) => {
                    let own = &self.threads[thread.index()];
                    let random = scramble(own.key.bits() ^ u64::from(own.completed));
                    Way::Drew((random % u64::from(bound.max(1))) as u32)
                }
                Spawn(_) | Join(_) | TryJoin(_) | Fence | Progress | Quit | Yield | Sleep
                | Spin(_) | LeaveLoop(_) => Way::Plain,
            },
        };
        Event { way, ..request.by(thread) }
    }

    /// The event of another thread that a ready event needs, although the two may not conflict: a
    /// signal, the send of a message, or the write that ends a spin. A join has no enabler.
    #[inline(always)]
    pub fn enabler(&self, event: Event) -> Option<EventId> {
        use ThreadOp::*;
        match event.op.subject() {
            Subject::Object(_) if event.op.needs_waking() => self.waker(event.thread, event.op),
            Subject::Object(object) => self[object].enabler(event),
            Subject::Thread(op) => match op {
                Spin(_) => self.change_for(event.thread),
                Spawn(_) | Join(_) | TryJoin(_) | Fence | Progress | Quit | Yield | Sleep
                | Draw(_) | LeaveLoop(_) => None,
            },
        }
    }
}
