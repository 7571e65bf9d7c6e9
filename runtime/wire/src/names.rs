//! What a host has said about its places, objects and variables.

use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use synscope_bridge::{FrontEndError, ObjectIdentity, ObjectKey, ObjectRef, Value, Variable};
use synscope_model::{Discipline, ObjectKind, Place};

use crate::line::Fields;

/// Each cell of a block gets this many made-up bytes, and each block has room for 2³² cells.
pub const CELL: u64 = 8;
const BLOCK: u64 = CELL << 32;
/// The bridge keeps the top bit of a birth number for itself.
const BIRTH_MASK: u32 = u32::MAX >> 1;

struct Block {
    birth: u32,
    show: fn(Value) -> String,
    is_array: bool,
    is_unknown: bool,
    label: String,
    name: String,
}

#[derive(Default)]
pub struct Names {
    places: HashSet<&'static Place>,
    objects: HashMap<u64, (ObjectKind, ObjectIdentity)>,
    contents: HashMap<u64, String>,
    blocks: HashMap<u64, Block>,
}

/// The names, which all the threads of a host add to.
#[derive(Default)]
pub struct SharedNames(Mutex<Names>);

impl SharedNames {
    pub fn lock(&self) -> MutexGuard<'_, Names> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Reads a block and an index.
pub fn address(fields: &mut Fields<'_>) -> Result<u64, FrontEndError> {
    let (block, index): (u64, u32) = (fields.number()?, fields.number()?);
    let start = block.checked_mul(BLOCK).filter(|&start| start < u64::MAX / 2);
    Ok(start.ok_or_else(|| fields.malformed())? + u64::from(index) * CELL)
}

impl Names {
    /// Places last for all runs, since the bridge compares them by their addresses.
    pub fn start_run(&mut self) {
        self.objects.clear();
        self.contents.clear();
        self.blocks.clear();
    }

    pub fn place(&mut self, place: Place) -> &'static Place {
        let place = self.places.get(&place).copied().unwrap_or_else(|| Box::leak(Box::new(place)));
        self.places.insert(place);
        place
    }

    pub fn add_object(&mut self, fields: &mut Fields<'_>) -> Result<(), FrontEndError> {
        let (key, birth): (u64, u32) = (fields.number()?, fields.number()?);
        let kind = match (fields.word()?, fields.number()?) {
            ("mutex", _) => ObjectKind::Mutex,
            ("recursive-mutex", _) => ObjectKind::RecursiveMutex,
            ("intrinsic-lock", wait_set) => ObjectKind::IntrinsicLock { wait_set },
            ("recursive-lock", _) => ObjectKind::RecursiveLock,
            ("sc-monitor", _) => ObjectKind::Monitor { discipline: Discipline::SignalAndContinue },
            ("su-monitor", _) => {
                ObjectKind::Monitor { discipline: Discipline::SignalAndUrgentWait }
            }
            ("binary-semaphore", permits @ 0..=1) => ObjectKind::BinarySemaphore { permits },
            ("fifo-semaphore", permits) => ObjectKind::FifoSemaphore { permits },
            ("fifo-binary-semaphore", permits @ 0..=1) => {
                ObjectKind::FifoBinarySemaphore { permits }
            }
            ("rw-lock", _) => ObjectKind::RwLock,
            ("condvar", _) => ObjectKind::Condvar,
            ("fifo-condvar", _) => ObjectKind::FifoCondvar,
            ("writers-first-rw-lock", _) => ObjectKind::WriterPreferringRwLock,
            ("token", _) => ObjectKind::Token,
            ("synchronizer", _) => {
                ObjectKind::Synchronizer { style: crate::synchronizers::style(fields)? }
            }
            ("once", _) => ObjectKind::Once,
            ("semaphore", permits) => ObjectKind::Semaphore { permits },
            _ => return Err(fields.malformed()),
        };
        let (name, static_number) = (Some(fields.text()?), Some(birth & BIRTH_MASK));
        self.objects.insert(key, (kind, ObjectIdentity { name, static_number }));
        Ok(())
    }

    pub fn object(&self, fields: &mut Fields<'_>) -> Result<ObjectRef, FrontEndError> {
        let location = fields.number()?;
        let &(kind, _) = self.objects.get(&location).ok_or_else(|| fields.malformed())?;
        Ok(ObjectRef { key: ObjectKey { location, generation: 0 }, kind })
    }

    pub fn identity(&self, key: ObjectKey) -> ObjectIdentity {
        self.objects.get(&key.location).map(|(_, identity)| identity.clone()).unwrap_or_default()
    }

    /// Several threads may each believe that they are the first to use an object. What such a thread
    /// says must not replace what the object's holder has said.
    pub fn set_contents(&mut self, fields: &mut Fields<'_>) -> Result<(), FrontEndError> {
        let (key, is_first, text) = (fields.number()?, fields.word()? == "first", fields.text()?);
        if !is_first || !self.contents.contains_key(&key) {
            self.contents.insert(key, text);
        }
        Ok(())
    }

    pub fn contents(&self, key: ObjectKey) -> Option<String> {
        self.contents.get(&key.location).cloned()
    }

    pub fn add_block(&mut self, fields: &mut Fields<'_>) -> Result<(), FrontEndError> {
        let (number, birth) = (fields.number()?, fields.number()?);
        let format = fields.word()?;
        let is_unknown = format == "unknown";
        let show: fn(Value) -> String = match format {
            "integer" => |value| (value.0 as i64).to_string(),
            "float" => |value| format!("{:?}", f64::from_bits(value.0 as u64)),
            "boolean" => |value| (value.0 != 0).to_string(),
            "reference" => |value| if value.0 == 0 { "null" } else { "an object" }.to_owned(),
            "opaque" | "unknown" => |_| synscope_model::Trace::OPAQUE_VALUE.to_owned(),
            _ => return Err(fields.malformed()),
        };
        let is_array = fields.word()? == "array";
        let (label, name) = (fields.text()?, fields.text()?);
        self.blocks.insert(number, Block { birth, show, is_array, is_unknown, label, name });
        Ok(())
    }

    pub fn label(&self, address: u64) -> String {
        self.blocks.get(&(address / BLOCK)).map(|block| block.label.clone()).unwrap_or_default()
    }

    pub fn is_unknown(&self, address: u64) -> bool {
        self.blocks.get(&(address / BLOCK)).is_some_and(|block| block.is_unknown)
    }

    pub fn variable(&self, address: u64) -> Variable {
        let index = address % BLOCK / CELL;
        let Some(block) = self.blocks.get(&(address / BLOCK)) else {
            let show = Arc::new(|value: Value| value.0.to_string());
            return Variable { name: String::new(), static_number: None, show };
        };
        Variable {
            name: if block.is_array {
                format!("{}[{index}]", block.name)
            } else {
                block.name.clone()
            },
            static_number: Some(block.birth.wrapping_add(index as u32) & BIRTH_MASK),
            show: Arc::new(block.show),
        }
    }
}
