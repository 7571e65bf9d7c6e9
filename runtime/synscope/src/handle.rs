//! How an object that the program holds finds its entry in the current run.

use std::sync::{
    Arc,
    atomic::{AtomicU32, Ordering},
};

use synscope_model::{ConditionId, ObjectId, ObjectKind, Origin};

use crate::{
    context,
    ledger::{Caller, Ledger, RunId},
    text::clipped,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Home {
    Object(RunId, ObjectId),
    Condition(RunId, ConditionId),
    /// Made before any run, as the process's n-th such thing. A run declares it at first use.
    Outside(u32),
}

impl Home {
    fn outside() -> Self {
        static MADE: AtomicU32 = AtomicU32::new(0);
        Self::Outside(MADE.fetch_add(1, Ordering::Relaxed))
    }
}

/// A name as the catalog keeps it. The empty name is no name.
pub(crate) fn kept_name(name: &str) -> Option<Arc<str>> {
    (!name.is_empty()).then(|| clipped(name).into())
}

#[derive(Clone, Debug)]
struct Label {
    name: Option<Arc<str>>,
    caller: Caller,
}

impl Label {
    fn origin(
        &self,
        ledger: &mut Ledger,
        maker: Option<synscope_model::ThreadId>,
        birth: u32,
    ) -> Origin {
        Origin {
            name: self.name.clone(),
            parent: maker,
            birth,
            place: ledger.place(self.caller),
            twin: None,
        }
    }

    /// Declares something in the current run, if there is one.
    fn settle(&self, declare: impl FnOnce(&mut Ledger, Origin) -> Home) -> Home {
        let in_run = context::try_with_ledger(|ledger, maker| {
            let birth = ledger.next_birth(maker);
            let origin = self.origin(ledger, Some(maker), birth);
            declare(ledger, origin)
        });
        in_run.unwrap_or_else(Home::outside)
    }

    /// The index, in this run, of something that was made outside it.
    fn as_guest(
        &self,
        ledger: &mut Ledger,
        home: Home,
        declare: impl FnOnce(&mut Ledger, Origin) -> usize,
    ) -> usize {
        if let Some(&index) = ledger.guests.get(&home) {
            return index;
        }
        let birth = match home {
            Home::Outside(birth) => birth,
            Home::Object(..) | Home::Condition(..) => u32::MAX - ledger.guests.len() as u32,
        };
        let origin = self.origin(ledger, None, birth);
        let index = declare(ledger, origin);
        ledger.guests.insert(home, index);
        index
    }
}

#[derive(Clone, Debug)]
pub(crate) struct ObjectHandle {
    home: Home,
    label: Label,
    kind: ObjectKind,
    initial_value: Option<String>,
}

impl ObjectHandle {
    pub fn new(
        name: &str,
        kind: ObjectKind,
        initial_value: Option<String>,
        caller: Caller,
    ) -> Self {
        let label = Label { name: kept_name(name), caller };
        let home = label.settle(|ledger, origin| {
            Home::Object(ledger.run, ledger.declare_object(origin, kind, initial_value.clone()))
        });
        Self { home, label, kind, initial_value }
    }

    pub fn is(&self, other: &Self) -> bool {
        self.home == other.home
    }

    pub fn id(&self, ledger: &mut Ledger) -> ObjectId {
        match self.home {
            Home::Object(run, id) if run == ledger.run => id,
            home => ObjectId::at(self.label.as_guest(ledger, home, |ledger, origin| {
                ledger.has_foreign_data |=
                    matches!(self.kind, ObjectKind::Variable | ObjectKind::Monitor { .. });
                ledger.declare_object(origin, self.kind, self.initial_value.clone()).index()
            })),
        }
    }
}

#[derive(Debug)]
pub(crate) struct ConditionHandle {
    home: Home,
    label: Label,
    pub monitor: ObjectHandle,
}

impl ConditionHandle {
    pub fn new(name: &str, monitor: &ObjectHandle, caller: Caller) -> Self {
        let label = Label { name: kept_name(name), caller };
        let home = label.settle(|ledger, origin| {
            let monitor = monitor.id(ledger);
            Home::Condition(ledger.run, ledger.declare_condition(origin, monitor))
        });
        Self { home, label, monitor: monitor.clone() }
    }

    pub fn id(&self, ledger: &mut Ledger) -> ConditionId {
        match self.home {
            Home::Condition(run, id) if run == ledger.run => id,
            home => ConditionId::at(self.label.as_guest(ledger, home, |ledger, origin| {
                let monitor = self.monitor.id(ledger);
                ledger.declare_condition(origin, monitor).index()
            })),
        }
    }
}
