//! The state of a whole run: every thread and every object at one moment.

mod check;
mod holders;
mod outside_acts;
mod transitions;

use outside_acts::OutsideActs;
pub use transitions::{MOST_TABULATED_STATES, Transitions};

use super::{ObjectState, Obstacle, Refusal};
use crate::{Catalog, Event, EventId, MemoryOrder, ObjectId, Op, Request, ThreadId};

/// How far a thread has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    Unborn,
    Alive,
    Returned,
    Panicked,
}

/// What a thread is doing at one moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Unborn,
    /// In its own code, between two operations.
    Running,
    Ready(Request),
    Blocked(Request, Obstacle),
    Returned,
    Panicked,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct ThreadState {
    key: crate::Key,
    life: Life,
    request: Option<Request>,
    /// The second half of a wait, an SU signal or the like: the only request that may come next.
    owed: Option<Op>,
    completed: u32,
    /// The event that woke the thread from its latest wait.
    waker: Option<EventId>,
    /// The thread's latest V on a semaphore that serves for signalling.
    last_signal: Option<EventId>,
    /// The idle operations that the thread has done since its last other operation, each with its
    /// latest event. If the thread spins, these are what its loop reads.
    looks: Vec<(Op, EventId)>,
}

/// Every thread and object of a run at one moment. Index it with an object's id.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    threads: Vec<ThreadState>,
    objects: Vec<ObjectState>,
    /// For each object, its last event that was not idle.
    changes: Vec<Option<EventId>>,
    events: usize,
    just_woken: Vec<ThreadId>,
    has_quit: bool,
    last_order: MemoryOrder,
    outside_acts: OutsideActs,
}

impl State {
    /// Forgets everything, and keeps the memory.
    pub fn start_over(&mut self) {
        self.threads.clear();
        self.objects.clear();
        self.changes.clear();
        self.just_woken.clear();
        self.outside_acts = OutsideActs::default();
        (self.events, self.has_quit) = (0, false);
    }

    /// Takes in whatever the catalog has declared since the last call.
    pub fn grow(&mut self, catalog: &Catalog) {
        for info in &catalog.threads[self.threads.len()..] {
            let life = if info.origin.parent.is_none() { Life::Alive } else { Life::Unborn };
            self.threads.push(ThreadState {
                key: info.key,
                life,
                request: None,
                owed: None,
                completed: 0,
                waker: None,
                last_signal: None,
                looks: Vec::new(),
            });
        }
        let new_objects = &catalog.objects[self.objects.len()..];
        self.objects.extend(new_objects.iter().map(|info| ObjectState::new(info.kind)));
        self.changes.resize(self.objects.len(), None);
    }

    /// Follows [`Catalog::move_last_thread`]. Call `grow` before either.
    pub fn move_last_thread(&mut self, free: ThreadId) {
        self.threads.swap_remove(free.index());
    }

    /// Follows [`Catalog::move_last_object`]. Call `grow` before either.
    pub fn move_last_object(&mut self, free: ObjectId) {
        self.objects.swap_remove(free.index());
        self.changes.swap_remove(free.index());
    }

    /// The event that woke `thread`, if `op` is the end of a wait.
    #[inline]
    pub fn waker(&self, thread: ThreadId, op: Op) -> Option<EventId> {
        self.threads[thread.index()].waker.filter(|_| op.needs_waking())
    }

    /// The memory order of the last event. A compare-and-swap has its own only once it is done.
    pub(crate) fn last_order(&self) -> MemoryOrder {
        self.last_order
    }

    /// The threads that the last event woke.
    pub fn just_woken(&self) -> &[ThreadId] {
        &self.just_woken
    }

    /// The objects that a thread has been looking at, since it last did anything else.
    pub fn watched_by(&self, thread: ThreadId) -> impl Iterator<Item = ObjectId> + '_ {
        self.threads[thread.index()].looks.iter().filter_map(|look| look.0.object())
    }

    /// The last event that did more than look at the object.
    fn last_change(&self, object: ObjectId) -> Option<EventId> {
        self.changes[object.index()]
    }

    /// A change that a thread has not seen yet, to something that it has been looking at.
    pub fn change_for(&self, thread: ThreadId) -> Option<EventId> {
        let looks = &self.threads[thread.index()].looks;
        looks
            .iter()
            .find_map(|&(op, seen)| self.last_change(op.object()?).filter(|&change| change > seen))
    }

    /// Whether the process has been ended, so that nothing more can happen.
    pub fn has_quit(&self) -> bool {
        self.has_quit
    }

    /// Notes a request that `check` did not find illegal.
    pub fn ask(&mut self, thread: ThreadId, request: Request) {
        self.threads[thread.index()].request = Some(request);
    }

    /// Completes an operation that passed `check`. If the operation has a second half, that
    /// becomes the thread's request at once.
    pub fn complete(&mut self, event: Event) {
        let id = EventId::at(self.events);
        self.events += 1;
        self.has_quit |= matches!(event.op, Op::Quit);
        self.just_woken.clear();
        let owed = (event.op.object()).and_then(|object| {
            if event.op.is_outside_act() || event.way.is_prevented() {
                self.complete_imposed(id, event, object);
                return None;
            }
            self.objects[object.index()].complete(id, event, &mut self.just_woken)
        });
        for woken in &self.just_woken {
            self.threads[woken.index()].waker = Some(id);
        }
        if let Op::Futex(object, _) = event.op
            && let ObjectState::Variable(variable) = &mut self.objects[object.index()]
        {
            variable.sort_sleepers(|sleeper| self.threads[sleeper.index()].key);
        }
        self.last_order = event.order;
        self.note_signal(id, event);
        self.note_look(id, event);
        if let Some(child) = event.op.spawned() {
            self.threads[child.index()].life = Life::Alive;
        }
        let own = &mut self.threads[event.thread.index()];
        own.waker = own.waker.filter(|_| !event.op.needs_waking());
        own.owed = owed;
        own.request = owed.map(|op| Request::new(op, event.place));
        own.completed = own.completed.wrapping_add(1);
    }

    #[inline(always)]
    fn note_look(&mut self, id: EventId, event: Event) {
        let looks = &mut self.threads[event.thread.index()].looks;
        match event.op.object() {
            None if event.is_idle() => {}
            Some(_) if event.is_idle() => add_look(looks, event.op, id),
            object => {
                looks.clear();
                if let Some(object) = object.filter(|_| event.ends_spins()) {
                    self.changes[object.index()] = Some(id);
                }
            }
        }
    }

    /// Notes that a thread has returned or panicked.
    pub fn end(&mut self, thread: ThreadId, life: Life) {
        self.threads[thread.index()].life = life;
    }

    pub(super) fn key(&self, thread: ThreadId) -> crate::Key {
        self.threads[thread.index()].key
    }

    pub fn life(&self, thread: ThreadId) -> Life {
        self.threads[thread.index()].life
    }

    pub fn request(&self, thread: ThreadId) -> Option<Request> {
        self.threads[thread.index()].request
    }

    /// How many of the thread's operations have completed.
    pub fn completed(&self, thread: ThreadId) -> u32 {
        self.threads[thread.index()].completed
    }

    #[inline]
    pub fn status(&self, thread: ThreadId) -> Status {
        match (self.life(thread), self.request(thread)) {
            (Life::Unborn, _) => Status::Unborn,
            (Life::Returned, _) => Status::Returned,
            (Life::Panicked, _) => Status::Panicked,
            (Life::Alive, None) => Status::Running,
            (Life::Alive, Some(request)) => match self.check_now(thread, request.op) {
                Err(Refusal::Blocked(obstacle)) => Status::Blocked(request, obstacle),
                // Whether a request is legal depends on its own thread alone, and was checked.
                Ok(()) | Err(Refusal::Illegal(_)) => Status::Ready(request),
            },
        }
    }

    /// The event that granting the thread a permit would complete, if it is ready.
    #[inline]
    pub fn ready(&self, thread: ThreadId) -> Option<Event> {
        let own = &self.threads[thread.index()];
        let (Life::Alive, Some(request)) = (own.life, &own.request) else { return None };
        match self.check_now(thread, request.op) {
            Err(Refusal::Blocked(_)) => None,
            Ok(()) | Err(Refusal::Illegal(_)) => Some(self.resolve(thread, *request)),
        }
    }

    pub fn threads(&self) -> impl ExactSizeIterator<Item = ThreadId> + Clone + use<> {
        (0..self.threads.len()).map(ThreadId::at)
    }

    /// The threads that line up for an object: a monitor's entry queue, or the callers of any
    /// other object. A V that can complete is not among them, as it takes nothing.
    pub fn contenders(&self, object: ObjectId) -> impl Iterator<Item = ThreadId> + '_ {
        self.threads().filter(move |&thread| {
            let op = self.request(thread).map(|request| request.op);
            op.is_some_and(|op| op.object() == Some(object) && op.lines_up())
                && match self.status(thread) {
                    Status::Blocked(_, obstacle) => !obstacle.is_a_wait(),
                    Status::Unborn
                    | Status::Running
                    | Status::Ready(_)
                    | Status::Returned
                    | Status::Panicked => !matches!(op, Some(Op::V(_) | Op::Vp(..))),
                }
        })
    }

    /// About how much memory it takes, in units of one object.
    pub(crate) fn size(&self) -> usize {
        self.threads.len() + self.objects.iter().map(|object| 1 + object.size() / 16).sum::<usize>()
    }
}

#[inline(never)]
fn add_look(looks: &mut Vec<(Op, EventId)>, op: Op, id: EventId) {
    /// A loop that counts as a spin has fewer idle operations than this.
    const MOST_LOOKS: usize = 16;
    looks.retain(|look| look.0 != op);
    looks.drain(..looks.len().saturating_sub(MOST_LOOKS - 1));
    looks.push((op, id));
}

impl std::ops::Index<ObjectId> for State {
    type Output = ObjectState;

    fn index(&self, object: ObjectId) -> &ObjectState {
        &self.objects[object.index()]
    }
}
