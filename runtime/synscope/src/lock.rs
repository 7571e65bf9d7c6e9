use std::{marker::PhantomData, panic::Location};

use synscope_model::{ObjectKind, Op};

use crate::{context::perform, handle::ObjectHandle, ledger::Caller};

/// A lock with an owner. It holds no data; a [`Monitor`](crate::Monitor) does.
///
/// ```
/// use synscope::Lock;
///
/// fn main() -> std::process::ExitCode {
///     synscope::run(|| {
///         let lock = Lock::recursive("lock");
///         let _outer = lock.guard();
///         lock.lock();
///         lock.unlock();
///     })
/// }
/// ```
#[derive(Debug)]
pub struct Lock(ObjectHandle);

impl Lock {
    /// A plain lock. An owner that locks it again deadlocks.
    #[track_caller]
    pub fn new(name: impl AsRef<str>) -> Self {
        Self(ObjectHandle::new(name.as_ref(), ObjectKind::Lock, None, Location::caller()))
    }

    /// A lock that its owner may lock again, and must then unlock as many times.
    #[track_caller]
    pub fn recursive(name: impl AsRef<str>) -> Self {
        Self(ObjectHandle::new(name.as_ref(), ObjectKind::RecursiveLock, None, Location::caller()))
    }

    /// Waits until the lock is free, and becomes its owner.
    #[track_caller]
    pub fn lock(&self) {
        perform(Location::caller(), None, |ledger| Op::Lock(self.0.id(ledger)));
    }

    /// Undoes one [`lock`](Self::lock).
    ///
    /// # Panics
    ///
    /// If the calling thread is not the owner.
    #[track_caller]
    pub fn unlock(&self) {
        self.unlock_at(Location::caller());
    }

    /// Locks, and unlocks when the guard is dropped.
    #[track_caller]
    pub fn guard(&self) -> LockGuard<'_> {
        self.lock();
        LockGuard { lock: self, caller: Location::caller(), stays_on_its_thread: PhantomData }
    }

    #[track_caller]
    fn unlock_at(&self, caller: Caller) {
        perform(caller, None, |ledger| Op::Unlock(self.0.id(ledger)));
    }
}

/// Unlocks a [`Lock`] when it is dropped. The trace shows that at the line that locked.
#[derive(Debug)]
#[must_use = "the lock is unlocked as soon as the guard is dropped"]
pub struct LockGuard<'a> {
    lock: &'a Lock,
    caller: Caller,
    stays_on_its_thread: PhantomData<*const ()>,
}

impl Drop for LockGuard<'_> {
    fn drop(&mut self) {
        self.lock.unlock_at(self.caller);
    }
}
