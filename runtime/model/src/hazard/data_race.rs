//! Proof of a data race: happens-before over the edges of synchronization alone.
//!
//! This is the usual detector with vector clocks. Each thread and each object has a clock. A
//! release, such as an unlock, adds the thread's clock to the object's. An acquire, such as a
//! lock, adds the object's clock to the thread's. Two accesses of a variable race if one is a
//! write and the later access's clock does not include the earlier access.
//!
//! The order in which two accesses or two P operations happened to occur synchronizes nothing. An
//! acquire takes in every earlier release of its object. That can hide a race, but it never
//! reports a race that is not there. Atomics follow the exact rules in `atomics`.

use super::atomics::{AtomicStep, Fences};
use crate::{
    Catalog, Direction, Event, EventId, ObjectId, ObjectKind, Op, ThreadId,
    clock::VectorClock,
    kind::Role,
    rules::{Sides, Synchronization},
};

#[derive(Clone, Debug, Default)]
struct Accesses {
    write: Option<(ThreadId, EventId)>,
    /// Each thread's latest read since that write.
    reads: Vec<(ThreadId, EventId)>,
    /// Each thread's latest atomic read and latest atomic write. These race only with plain accesses.
    atomics: Vec<((ThreadId, EventId), Direction)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DataRaceDetector {
    /// Until a variable is accessed, or a writer has to be remembered, no clock is kept.
    has_begun: bool,
    /// How many numbers the clocks hold.
    entries: usize,
    threads: Vec<VectorClock>,
    fences: Vec<Fences>,
    /// For each object, what its releases knew: the forward and the backward clock of [`Sides`].
    released: Vec<[VectorClock; 2]>,
    variables: Vec<Accesses>,
    /// A thread that holds a read-write lock for writing.
    writers: Vec<(ObjectId, ThreadId)>,
}

impl DataRaceDetector {
    /// A detector that keeps its clocks from the first event on.
    pub fn eager() -> Self {
        Self { has_begun: true, ..Self::default() }
    }

    /// What a thread knows after its last event so far.
    pub fn clock(&self, thread: ThreadId) -> Option<&VectorClock> {
        self.threads.get(thread.index())
    }

    pub fn clear(&mut self) {
        if self.has_begun {
            *self = Self::default();
        }
    }

    /// Whether the clocks have grown to half a gibibyte, and the check has stopped.
    fn is_too_wide(&self) -> bool {
        self.entries > 1 << 27
    }

    /// Takes in the next event. Returns an earlier access that it races with.
    #[inline(always)]
    pub fn note(&mut self, catalog: &Catalog, id: EventId, event: Event) -> Option<EventId> {
        // Most runs of a search have no plain variable, and must not pay for this check.
        let may_begin = |object: ObjectId| {
            matches!(catalog[object].kind.role(), Role::PlainVariable { .. } | Role::ReadWriteLock)
        };
        if self.has_begun || event.op.object().is_some_and(may_begin) {
            self.advance(catalog, id, event)
        } else {
            None
        }
    }

    fn advance(&mut self, catalog: &Catalog, id: EventId, event: Event) -> Option<EventId> {
        use Synchronization::{PlainRead, PlainWrite, WriteLock};
        let is_mixed = event.order.is_atomic_anyway;
        let kind =
            |object: ObjectId| if is_mixed { ObjectKind::Atomic } else { catalog[object].kind };
        let on_object =
            event.op.object().map(|object| (object, kind(object).synchronization(event)));
        self.has_begun |=
            is_mixed || matches!(on_object, Some((_, PlainRead | PlainWrite | WriteLock)));
        if !self.has_begun || self.is_too_wide() {
            return None;
        }
        self.threads.resize_with(catalog.threads().len(), VectorClock::default);
        self.fences.resize_with(catalog.threads().len(), Fences::default);
        self.released.resize_with(catalog.objects().len(), Default::default);
        self.variables.resize_with(catalog.objects().len(), Accesses::default);
        let mut clock = std::mem::take(&mut self.threads[event.thread.index()]);
        clock.note(event.thread, id, &mut self.entries);
        if let Some(child) = event.op.spawned() {
            self.threads[child.index()].join(&clock, &mut self.entries);
        }
        if let Some(joined) = event.joined() {
            clock.join(&self.threads[joined.index()], &mut self.entries);
            // The join also follows what that thread did after its last event.
            clock.note(joined, id, &mut self.entries);
        }
        if event.op == Op::Fence {
            let (fences, entries) = (&mut self.fences[event.thread.index()], &mut self.entries);
            AtomicStep { event, clock: &mut clock, fences, entries }.fence();
        }
        let raced =
            on_object.and_then(|(object, how)| self.apply(&mut clock, (event, id), object, how));
        let raced = raced.or_else(|| {
            let object = event.op.object().filter(|_| is_mixed)?;
            let writes =
                matches!(event.op, Op::Write(_) | Op::Update(_)) && !event.order.has_failed;
            let direction = if writes { Direction::Write } else { Direction::Read };
            self.variables[object.index()].atomic(&clock, (event.thread, id), direction)
        });
        self.threads[event.thread.index()] = clock;
        raced
    }

    /// Applies an event to its object. Returns an earlier access that it races with.
    fn apply(
        &mut self,
        clock: &mut VectorClock,
        (event, id): (Event, EventId),
        object: ObjectId,
        how: Synchronization,
    ) -> Option<EventId> {
        let thread = event.thread;
        let (fences, entries) = (&mut self.fences[thread.index()], &mut self.entries);
        let mut atomic = AtomicStep { event, clock, fences, entries };
        let [published, _] = &mut self.released[object.index()];
        let (acquire, release) = match how {
            Synchronization::AtomicLoad => {
                atomic.load(published);
                return None;
            }
            Synchronization::AtomicStore => {
                atomic.store(published);
                return None;
            }
            Synchronization::AtomicUpdate => {
                atomic.update(published);
                return None;
            }
            Synchronization::PlainRead => {
                return self.variables[object.index()].read(clock, thread, id);
            }
            Synchronization::PlainWrite => {
                return self.variables[object.index()].write(clock, thread, id);
            }
            Synchronization::Edges { acquire, release } => (acquire, release),
            Synchronization::AfterWait { condvar } => {
                let [notified, _] = &self.released[condvar.index()];
                clock.join(notified, &mut self.entries);
                (Sides::FORWARD, Sides::NONE)
            }
            Synchronization::WriteLock => {
                self.writers.push((object, thread));
                (Sides::BOTH, Sides::NONE)
            }
            Synchronization::ReadWriteUnlock => {
                let wrote = self.writers.extract_if(.., |own| *own == (object, thread)).count() > 0;
                (Sides::NONE, if wrote { Sides::FORWARD } else { Sides::BACKWARD })
            }
        };
        let released = &mut self.released[object.index()];
        for side in (0..2).filter(|&side| acquire.0[side]) {
            clock.join(&released[side], &mut self.entries);
        }
        for side in (0..2).filter(|&side| release.0[side]) {
            released[side].join(clock, &mut self.entries);
        }
        None
    }
}

impl Accesses {
    fn read(&mut self, clock: &VectorClock, thread: ThreadId, id: EventId) -> Option<EventId> {
        self.reads.retain(|read| read.0 != thread);
        self.reads.push((thread, id));
        let atomic_writes = self.atomics.iter().filter(|access| access.1 == Direction::Write);
        first_concurrent(clock, self.write.into_iter().chain(atomic_writes.map(|access| access.0)))
    }

    fn write(&mut self, clock: &VectorClock, thread: ThreadId, id: EventId) -> Option<EventId> {
        let plain = self.reads.drain(..).rev().chain(self.write.replace((thread, id)));
        first_concurrent(clock, plain.chain(self.atomics.drain(..).map(|access| access.0)))
    }

    fn atomic(
        &mut self,
        clock: &VectorClock,
        access: (ThreadId, EventId),
        direction: Direction,
    ) -> Option<EventId> {
        self.atomics.retain(|&((thread, _), other)| (thread, other) != (access.0, direction));
        self.atomics.push((access, direction));
        let reads = self.reads.iter().copied().filter(|_| direction == Direction::Write);
        first_concurrent(clock, reads.chain(self.write))
    }
}

fn first_concurrent(
    clock: &VectorClock,
    mut accesses: impl Iterator<Item = (ThreadId, EventId)>,
) -> Option<EventId> {
    accesses.find(|&access| is_concurrent(clock, access)).map(|access| access.1)
}

/// Whether an earlier access does not happen before the event whose clock this is.
fn is_concurrent(clock: &VectorClock, (thread, access): (ThreadId, EventId)) -> bool {
    (clock.latest(thread) as usize) < access.number()
}
