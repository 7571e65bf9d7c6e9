use std::{
    fmt::Debug,
    panic::Location,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use synscope_model::{ObjectKind, Op};

use crate::{context, handle::ObjectHandle, text::debug_text};

/// A variable whose reads and writes are events. They are sequentially consistent.
///
/// ```
/// use synscope::Shared;
///
/// fn main() -> std::process::ExitCode {
///     synscope::run(|| {
///         let x = Shared::new("x", 0);
///         x.write(x.read() + 1);
///         assert_eq!(x.read(), 1);
///     })
/// }
/// ```
#[derive(Debug)]
pub struct Shared<T> {
    handle: ObjectHandle,
    /// An `Arc`, so that the user's `clone` and `drop` run outside the controller.
    value: Mutex<Arc<T>>,
}

impl<T: Debug> Shared<T> {
    /// A variable at version 0.
    #[track_caller]
    pub fn new(name: impl AsRef<str>, value: T) -> Self {
        let handle = ObjectHandle::new(
            name.as_ref(),
            ObjectKind::Variable,
            text_of(&value),
            Location::caller(),
        );
        Self { handle, value: Mutex::new(Arc::new(value)) }
    }

    /// Replaces the value.
    #[track_caller]
    pub fn write(&self, value: T) {
        let (text, value) = (text_of(&value), Arc::new(value));
        let op = |ledger: &mut _| Op::Write(self.handle.id(ledger));
        context::perform_with(Location::caller(), text, op, || {
            std::mem::replace(&mut *self.slot(), value)
        });
    }
}

impl<T> Shared<T> {
    /// A copy of the value.
    #[track_caller]
    pub fn read(&self) -> T
    where
        T: Clone,
    {
        let op = |ledger: &mut _| Op::Read(self.handle.id(ledger));
        T::clone(&context::perform_with(Location::caller(), None, op, || self.slot().clone()))
    }

    fn slot(&self) -> MutexGuard<'_, Arc<T>> {
        self.value.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn text_of(value: &impl Debug) -> Option<String> {
    context::keeps_values().then(|| debug_text(value))
}
