//! The table from a front end's keys to the model's objects.
//!
//! A replay must recognise each object of its trace, although keys such as addresses change from
//! run to run. So the model identifies an object by a *birth number*. There are three cases:
//!
//! - A thread creates the object. The model counts that thread's objects by itself.
//! - The object is a global. The front end has a number for it that never changes.
//! - Otherwise the number is made from the line that first uses the object.

use std::{collections::HashMap, mem::discriminant, sync::Arc};

use rustc_hash::FxHashMap;
use synscope::foreign;
use synscope_model::{ConditionId, ObjectId, ObjectKind, Place};

use crate::{
    front_end::FrontEnd,
    request::{ObjectKey, ObjectRef},
    times::Times,
};

#[derive(Clone)]
pub(crate) struct Object {
    pub id: ObjectId,
    pub kind: ObjectKind,
    pub times: Arc<Times>,
}

#[derive(Default)]
pub(crate) struct ObjectTable {
    by_key: FxHashMap<ObjectKey, Object>,
    conditions: HashMap<(ObjectId, ObjectKey), ConditionId>,
    /// For each line number, how many objects were first used there.
    first_uses: HashMap<u32, u32>,
}

impl ObjectTable {
    /// Declares an object that the calling thread makes. It replaces any object with the same key.
    pub fn create(&mut self, object: ObjectRef, name: Option<&str>, place: &'static Place) {
        let id = foreign::declare(name.unwrap_or_default(), object.kind, None, place);
        self.add(object, id);
    }

    /// Finds an object, or declares it if this is its first use.
    pub fn find(
        &mut self,
        object: ObjectRef,
        place: &'static Place,
        front_end: &impl FrontEnd,
    ) -> Object {
        // With another kind, the program has reused the memory for a new object.
        if let Some(known) = self.by_key.get(&object.key)
            && discriminant(&known.kind) == discriminant(&object.kind)
        {
            return known.clone();
        }
        let identity = front_end.identify(object.key);
        let birth = identity.static_number.unwrap_or_else(|| self.birth_at_first_use(place));
        let name = identity.name.as_deref().unwrap_or_default();
        let id = match front_end.contents(object.key) {
            None => foreign::declare(name, object.kind, Some(birth), place),
            contents => foreign::declare_variable(name, object.kind, birth, place, contents),
        };
        self.add(object, id)
    }

    /// Finds a monitor's condition, or declares it if this is its first use.
    pub fn find_condition(
        &mut self,
        monitor: ObjectId,
        key: ObjectKey,
        place: &'static Place,
        front_end: &impl FrontEnd,
    ) -> ConditionId {
        if let Some(&known) = self.conditions.get(&(monitor, key)) {
            return known;
        }
        let identity = front_end.identify(key);
        let birth = identity.static_number.unwrap_or_else(|| self.birth_at_first_use(place));
        let name = identity.name.as_deref().unwrap_or_default();
        let id = foreign::declare_condition(name, monitor, birth, place);
        self.conditions.insert((monitor, key), id);
        id
    }

    /// The top bit keeps these numbers apart from those of globals.
    pub fn birth_at_first_use(&mut self, place: &Place) -> u32 {
        let uses = self.first_uses.entry(place.line).or_default();
        let birth = 1 << 31 | (place.line << 16).wrapping_add(*uses);
        *uses += 1;
        birth
    }

    fn add(&mut self, ObjectRef { key, kind }: ObjectRef, id: ObjectId) -> Object {
        tracing::trace!(?key, ?id, "declared a foreign object");
        let object = Object { id, kind, times: Arc::default() };
        self.by_key.insert(key, object.clone());
        object
    }
}
