//! The program's objects, by their addresses and tags.

use std::{
    collections::HashMap,
    sync::{Arc, atomic::AtomicU64},
};

use synscope::foreign;
use synscope_model::{ObjectId, ObjectKind, Place};

use super::symbols::Symbols;
use crate::wire::Type;

#[derive(Clone)]
pub struct Object {
    pub id: ObjectId,
    pub kind: Type,
    /// The latest time of any thread that has used it.
    pub clock: Arc<AtomicU64>,
}

/// An object as a request describes it.
pub struct Sighting<'a> {
    /// Its address, less the program's own, and its tag.
    pub key: (u64, u64),
    pub kind: Type,
    /// A semaphore's first value, or a barrier's party.
    pub number: u32,
    pub place: &'static Place,
    /// For a call that initialises it: the name that the call gives, if any.
    pub initialised_as: Option<&'a str>,
}

#[derive(Default)]
pub struct Objects {
    known: HashMap<(u64, u64), Object>,
    /// How many objects each line has been the first to use.
    first_uses: HashMap<u32, u32>,
}

impl Objects {
    /// Declares the object if it is new.
    pub fn get(&mut self, symbols: &Symbols, seen: &Sighting<'_>) -> Object {
        if let Some(known) = self
            .known
            .get(&seen.key)
            .filter(|known| known.kind == seen.kind && seen.initialised_as.is_none())
        {
            return known.clone();
        }
        let kind = match seen.kind {
            Type::Nothing | Type::Mutex | Type::SpinLock => ObjectKind::LooseMutex,
            Type::RecursiveMutex => ObjectKind::RecursiveMutex,
            Type::CheckedMutex => ObjectKind::Mutex,
            Type::RwLock => ObjectKind::RwLock,
            Type::Condition => ObjectKind::Condvar,
            Type::Semaphore => ObjectKind::Semaphore { permits: seen.number },
            Type::Barrier => ObjectKind::Barrier { parties: seen.number },
            Type::Once => ObjectKind::Once,
        };
        // Which line uses an object first depends on the order, so only an initialisation names it.
        let name = match (seen.initialised_as, symbols.variable(seen.key.0)) {
            (Some(name), _) if !name.is_empty() => Some(name.to_owned()),
            (Some(_), None) => symbols.first_argument(seen.place),
            (_, variable) => variable,
        };
        let birth = match u32::try_from(seen.key.0) {
            _ if seen.initialised_as.is_some() => None,
            Ok(address) if symbols.is_static(seen.key.0) => Some(address),
            _ => {
                let count = self
                    .first_uses
                    .entry(seen.place.line)
                    .and_modify(|count| *count += 1)
                    .or_insert(0);
                Some(1 << 31 | (seen.place.line << 16).wrapping_add(*count))
            }
        };
        let id = foreign::declare(&name.unwrap_or_default(), kind, birth, seen.place);
        let object = Object { id, kind: seen.kind, clock: Arc::default() };
        self.known.insert(seen.key, object.clone());
        object
    }
}
