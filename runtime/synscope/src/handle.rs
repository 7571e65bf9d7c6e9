//! How an object that the program holds finds its entry in the current run.

use std::sync::{
    Arc,
    atomic::{AtomicU32, AtomicU64, Ordering},
};

use synscope_model::{ConditionId, ObjectId, ObjectKind, Origin};

use crate::{
    caller::Caller,
    context,
    ledger::{Ledger, RunId},
    text::clipped,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Home {
    Object(RunId, ObjectId),
    Condition(RunId, ConditionId),
    /// Made before any run, as the process's n-th such thing. A run declares it at first use.
    Outside(u32),
    /// Made by a `const fn`, which cannot know of a run. This is its serial.
    Constant(u64),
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
            Home::Object(..) | Home::Condition(..) | Home::Constant(_) => {
                u32::MAX - ledger.guests.len() as u32
            }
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

    /// Its id, if the run is the one that made it.
    pub fn own_id(&self, ledger: &Ledger) -> Option<ObjectId> {
        match self.home {
            Home::Object(run, id) if run == ledger.run => Some(id),
            _ => None,
        }
    }

    pub fn is(&self, other: &Self) -> bool {
        self.home == other.home
    }

    pub fn id(&self, ledger: &mut Ledger) -> ObjectId {
        match self.home {
            Home::Object(run, id) if run == ledger.run => id,
            home => ObjectId::at(self.label.as_guest(ledger, home, |ledger, origin| {
                ledger.has_foreign_data |= self.kind.has_versions()
                    || matches!(self.kind, ObjectKind::Monitor { .. } | ObjectKind::Channel { .. });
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

static SERIALS: AtomicU64 = AtomicU64::new(1);

pub(crate) fn next_serial() -> u64 {
    SERIALS.load(Ordering::Relaxed)
}

/// The handle of an object with a `const` constructor. Each run declares it at its first use.
#[derive(Debug)]
pub(crate) struct ConstHandle {
    /// 0 until it is first used.
    serial: AtomicU64,
    name: &'static str,
    caller: Caller,
}

/// What a run needs to know of such an object.
pub(crate) struct Declaration {
    pub kind: ObjectKind,
    pub value: Option<String>,
    pub holds_data: bool,
}

impl Declaration {
    pub fn of(kind: ObjectKind) -> Self {
        Self { kind, value: None, holds_data: false }
    }
}

impl ConstHandle {
    #[track_caller]
    pub const fn new(name: &'static str) -> Self {
        Self { serial: AtomicU64::new(0), name, caller: Caller::here() }
    }

    #[inline]
    pub fn id(&self, ledger: &mut Ledger, declaration: impl FnOnce() -> Declaration) -> ObjectId {
        match ledger.guests.get(&Home::Constant(self.serial.load(Ordering::Relaxed))) {
            Some(&index) => ObjectId::at(index),
            None => self.declare(ledger, declaration()),
        }
    }

    #[cold]
    fn declare(
        &self,
        ledger: &mut Ledger,
        Declaration { kind, value, holds_data }: Declaration,
    ) -> ObjectId {
        let fresh = SERIALS.fetch_add(1, Ordering::Relaxed);
        let serial = self
            .serial
            .compare_exchange(0, fresh, Ordering::Relaxed, Ordering::Relaxed)
            .map_or_else(|own| own, |_| fresh);
        ledger.has_foreign_data |= holds_data && serial < ledger.first_serial;
        // Its maker is unknown, so its source line stands in: that too is the same in every run.
        let place = ledger.place(self.caller);
        let line = ledger.catalog[place].line;
        let count = ledger.made_on_line.entry(line).or_default();
        let birth = (line << 16).wrapping_add(std::mem::replace(count, *count + 1));
        let id = ledger.declare_object(
            Origin { name: kept_name(self.name), parent: None, birth, place, twin: None },
            kind,
            value,
        );
        ledger.guests.insert(Home::Constant(serial), id.index());
        id
    }
}
