use super::{Misuse, ObjectState, Obstacle, Refusal, Verdict, blocked, illegal};
use crate::{Catalog, Event, ObjectId, Op, Request, ThreadId};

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
    life: Life,
    request: Option<Request>,
    /// The second half of a wait, an SU signal or a vp: the only request that may come next.
    owed: Option<Op>,
    completed: u32,
}

/// Every thread and object of a run at one moment. Index it with an object's id.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    threads: Vec<ThreadState>,
    objects: Vec<ObjectState>,
}

impl State {
    /// Forgets everything, and keeps the memory.
    pub fn start_over(&mut self) {
        self.threads.clear();
        self.objects.clear();
    }

    /// Takes in whatever the catalog has declared since the last call.
    pub fn grow(&mut self, catalog: &Catalog) {
        for info in &catalog.threads[self.threads.len()..] {
            let life = if info.origin.parent.is_none() { Life::Alive } else { Life::Unborn };
            self.threads.push(ThreadState { life, request: None, owed: None, completed: 0 });
        }
        let new_objects = &catalog.objects[self.objects.len()..];
        self.objects.extend(new_objects.iter().map(|info| ObjectState::new(info.kind)));
    }

    /// May `thread` complete `op` now?
    pub fn check(&self, catalog: &Catalog, thread: ThreadId, op: Op) -> Result<(), Refusal> {
        let own = &self.threads[thread.index()];
        if own.life != Life::Alive {
            return illegal(Misuse::NotAlive);
        }
        if own.owed.is_some_and(|owed| owed != op) {
            return illegal(Misuse::Unfinished);
        }
        if op.condition().is_some_and(|condition| Some(catalog[condition].monitor) != op.object()) {
            return illegal(Misuse::ForeignCondition);
        }
        if op.then_p().is_some_and(|next| !catalog[next].kind.offers(op)) {
            return illegal(Misuse::WrongKind);
        }
        if op.spawned().is_some_and(|child| catalog[child].origin.parent != Some(thread)) {
            return illegal(Misuse::BadSpawn);
        }
        self.admits(thread, op)
    }

    #[inline]
    fn admits(&self, thread: ThreadId, op: Op) -> Verdict {
        match (op, op.object()) {
            (_, Some(object)) => self[object].check(thread, op),
            (Op::Join(target), _) => match self.life(target) {
                Life::Unborn => illegal(Misuse::BadJoin),
                Life::Alive => blocked(Obstacle::StillAlive(target)),
                Life::Returned | Life::Panicked => Ok(()),
            },
            (Op::Spawn(child), _) if self.life(child) == Life::Unborn => Ok(()),
            _ => illegal(Misuse::BadSpawn),
        }
    }

    /// Notes a request that `check` did not find illegal.
    pub fn ask(&mut self, thread: ThreadId, request: Request) {
        self.threads[thread.index()].request = Some(request);
    }

    /// Completes an operation that passed `check`. If the operation has a second half, that
    /// becomes the thread's request at once.
    pub fn complete(&mut self, event: Event) {
        let owed = match event.op.object() {
            Some(object) => self.objects[object.index()].complete(event.thread, event.op),
            None => None,
        };
        if let Some(child) = event.op.spawned() {
            self.threads[child.index()].life = Life::Alive;
        }
        let own = &mut self.threads[event.thread.index()];
        own.owed = owed;
        own.request = owed.map(|op| Request { op, place: event.place });
        own.completed = own.completed.wrapping_add(1);
    }

    /// Notes that a thread has returned or panicked.
    pub fn end(&mut self, thread: ThreadId, life: Life) {
        self.threads[thread.index()].life = life;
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
            (Life::Alive, Some(request)) => match self.admits(thread, request.op) {
                Err(Refusal::Blocked(obstacle)) => Status::Blocked(request, obstacle),
                // Whether a request is legal depends on its own thread alone, and was checked.
                Ok(()) | Err(Refusal::Illegal(_)) => Status::Ready(request),
            },
        }
    }

    /// The event that granting the thread a permit would complete, if it is ready.
    #[inline]
    pub fn ready(&self, thread: ThreadId) -> Option<Event> {
        match self.status(thread) {
            Status::Ready(request) => Some(request.by(thread)),
            _ => None,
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
            op.is_some_and(|op| op.object() == Some(object) && op.can_race())
                && match self.status(thread) {
                    Status::Blocked(_, obstacle) => !matches!(obstacle, Obstacle::NoSignal(_)),
                    _ => !matches!(op, Some(Op::V(_) | Op::Vp(..))),
                }
        })
    }

    pub(crate) fn size(&self) -> usize {
        self.threads.len() + self.objects.len()
    }
}

impl std::ops::Index<ObjectId> for State {
    type Output = ObjectState;

    fn index(&self, object: ObjectId) -> &ObjectState {
        &self.objects[object.index()]
    }
}
