//! How an object that the program holds finds its entry in the current run.

use std::{
    panic::Location,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
};

use synscope_model::{ConditionId, ObjectId, ObjectKind, Origin};

use super::context;
use crate::rt::{Caller, Execution, Home, next_serial, source_names, text::kept_name};

#[derive(Clone, Debug)]
struct Label {
    name: Option<Arc<str>>,
    caller: Caller,
}

impl Label {
    fn origin(
        &self,
        execution: &mut Execution,
        maker: Option<synscope_model::ThreadId>,
        birth: u32,
    ) -> Origin {
        Origin {
            name: self.name.clone(),
            parent: maker,
            birth,
            place: execution.place(self.caller),
            twin: None,
        }
    }

    /// Declares something in the current run, if there is one.
    fn settle(&self, declare: impl FnOnce(&mut Execution, Origin) -> Home) -> Home {
        let in_run = context::try_with_execution(|execution, maker| {
            let birth = execution.next_birth(maker);
            let origin = self.origin(execution, Some(maker), birth);
            declare(execution, origin)
        });
        in_run.unwrap_or_else(Home::outside)
    }

    /// The index, in this run, of something that was made outside it.
    fn adopted(
        &self,
        execution: &mut Execution,
        home: Home,
        declare: impl FnOnce(&mut Execution, Origin) -> usize,
    ) -> usize {
        if let Some(&index) = execution.outside.ids.get(&home) {
            return index;
        }
        let birth = match home {
            Home::Outside(birth) => birth,
            Home::Object(..) | Home::Condition(..) | Home::Constant(_) => {
                u32::MAX - execution.outside.ids.len() as u32
            }
        };
        let origin = self.origin(execution, None, birth);
        let index = declare(execution, origin);
        execution.outside.ids.insert(home, index);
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
        let label =
            Label { name: kept_name(name).or_else(|| source_names::of_object(caller)), caller };
        let home = label.settle(|execution, origin| {
            Home::Object(
                execution.run,
                execution.declare_object(origin, kind, initial_value.clone()),
            )
        });
        Self { home, label, kind, initial_value }
    }

    /// Its id, if the run is the one that made it.
    #[inline]
    pub fn own_id(&self, execution: &Execution) -> Option<ObjectId> {
        match self.home {
            Home::Object(run, id) if run == execution.run => Some(id),
            _ => None,
        }
    }

    pub fn is(&self, other: &Self) -> bool {
        self.home == other.home
    }

    #[inline]
    pub fn id(&self, execution: &mut Execution) -> ObjectId {
        self.own_id(execution).unwrap_or_else(|| self.adopted_id(execution))
    }

    #[cold]
    fn adopted_id(&self, execution: &mut Execution) -> ObjectId {
        ObjectId::at(self.label.adopted(execution, self.home, |execution, origin| {
            execution.outside.carries_data |= self.kind.has_versions()
                || self.kind.is_channel()
                || matches!(self.kind, ObjectKind::Monitor { .. });
            execution.declare_object(origin, self.kind, self.initial_value.clone()).index()
        }))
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
        let home = label.settle(|execution, origin| {
            let monitor = monitor.id(execution);
            Home::Condition(execution.run, execution.declare_condition(origin, monitor))
        });
        Self { home, label, monitor: monitor.clone() }
    }

    pub fn id(&self, execution: &mut Execution) -> ConditionId {
        match self.home {
            Home::Condition(run, id) if run == execution.run => id,
            home => ConditionId::at(self.label.adopted(execution, home, |execution, origin| {
                let monitor = self.monitor.id(execution);
                execution.declare_condition(origin, monitor).index()
            })),
        }
    }
}

/// The handle of an object with a `const` constructor. Each run declares it at its first use.
///
/// Zero bytes are a valid handle, because crates such as crossbeam make atomics from zeroed memory.
#[derive(Debug)]
pub(crate) struct ConstHandle {
    /// Its identity within the process. It is 0 until the object is first used.
    serial: AtomicU64,
    name: Option<&'static str>,
    location: Option<&'static Location<'static>>,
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
        Self { serial: AtomicU64::new(0), name: Some(name), location: Some(Location::caller()) }
    }

    #[inline]
    pub fn id(
        &self,
        execution: &mut Execution,
        declaration: impl FnOnce() -> Declaration,
    ) -> ObjectId {
        match execution.outside.ids.get(&Home::Constant(self.serial.load(Ordering::Relaxed))) {
            Some(&index) => ObjectId::at(index),
            None => self.declare(execution, declaration()),
        }
    }

    #[cold]
    fn declare(
        &self,
        execution: &mut Execution,
        Declaration { kind, value, holds_data }: Declaration,
    ) -> ObjectId {
        let fresh = next_serial();
        let serial = self
            .serial
            .compare_exchange(0, fresh, Ordering::Relaxed, Ordering::Relaxed)
            .map_or_else(|own| own, |_| fresh);
        execution.outside.carries_data |= holds_data && serial < execution.outside.first_serial;
        let caller = self.location.map_or(Caller::here(), Caller::Rust);
        let name = match self.name {
            Some(name) => kept_name(name).or_else(|| source_names::of_object(caller)),
            None => kept_name("zeroed"),
        };
        let id = execution.declare_without_maker(name, caller, kind, value);
        execution.outside.ids.insert(Home::Constant(serial), id.index());
        if serial < execution.outside.first_serial
            || synscope_sys::program::is_static(std::ptr::from_ref(self).addr())
        {
            execution.outside.older.push(id);
        }
        id
    }
}
