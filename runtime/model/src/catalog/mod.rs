//! The tables that events refer to: threads, objects, conditions, places and texts.

mod names;

use std::{
    collections::HashMap,
    sync::{Arc, OnceLock},
};

use serde::{Deserialize, Serialize};

pub use names::Names;

use crate::{ConditionId, Key, ObjectId, ObjectKind, PlaceId, Port, TextId, ThreadId};

/// A line of the program's source.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Place {
    pub file: Arc<str>,
    /// 0 where there is no debug information.
    pub line: u32,
}

impl Place {
    /// The parts of a file's path, last first. A trace may come from any system, so both `/` and `\`
    /// part them.
    pub fn parts_of(file: &str) -> impl Iterator<Item = &str> {
        file.rsplit(['/', '\\']).filter(|part| !matches!(*part, "" | "."))
    }

    /// How many parts two paths have in common at their ends.
    pub fn common_parts(file: &str, other: &str) -> usize {
        Self::parts_of(file).zip(Self::parts_of(other)).take_while(|(a, b)| a == b).count()
    }

    /// Whether a path ends with all the parts of another, as `src\bank\main.rs` does with `bank/main.rs`.
    pub fn path_ends_with(file: &str, ending: &str) -> bool {
        Self::common_parts(file, ending) == Self::parts_of(ending).count()
    }

    /// Whether a path is absolute on some system.
    pub fn is_absolute(file: &str) -> bool {
        matches!(file.as_bytes(), [b'/' | b'\\', ..] | [_, b':', b'/' | b'\\', ..])
    }

    /// The file's name without its folders.
    pub fn file_name(&self) -> &str {
        self.file.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    /// The file's name without its folders, and the line.
    pub fn short(&self) -> String {
        Self { file: self.file_name().into(), line: self.line }.to_string()
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.line {
            0 => f.write_str(&self.file),
            line => write!(f, "{}:{line}", self.file),
        }
    }
}

/// Who made a thread, object or condition, and what people call it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Origin {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub name: Option<Arc<str>>,
    /// `None` for the main thread, and for objects made before the run.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub parent: Option<ThreadId>,
    /// How many threads (for a thread) or objects and conditions the parent had made before.
    pub birth: u32,
    pub place: PlaceId,
    /// For a thread: the one spawned before it, if the program declares the two interchangeable.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub twin: Option<ThreadId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ThreadInfo {
    pub origin: Origin,
    pub key: Key,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ObjectInfo {
    pub origin: Origin,
    pub key: Key,
    pub kind: ObjectKind,
    pub(crate) name_digest: u32,
    /// A monitor's conditions or a server's ports, in the order of their declaration.
    pub conditions: Vec<ConditionId>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConditionInfo {
    pub origin: Origin,
    pub monitor: ObjectId,
}

/// Everything that one run has declared. Index it with any id.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    pub(crate) threads: Vec<ThreadInfo>,
    pub(crate) objects: Vec<ObjectInfo>,
    pub(crate) conditions: Vec<ConditionInfo>,
    pub(crate) places: Vec<Place>,
    texts: Vec<Arc<str>>,
    text_ids: HashMap<Arc<str>, TextId>,
    names: OnceLock<Names>,
}

impl Catalog {
    /// Forgets the threads, objects and conditions. Places and texts hold for the next run too.
    pub fn start_over(&mut self) {
        self.names.take();
        self.threads.clear();
        self.objects.clear();
        self.conditions.clear();
    }

    pub fn add_place(&mut self, place: Place) -> PlaceId {
        self.places.push(place);
        PlaceId::at(self.places.len() - 1)
    }

    pub fn add_thread(&mut self, origin: Origin) -> ThreadId {
        let key = origin.parent.map_or(Key::MAIN, |parent| self[parent].key.child(origin.birth));
        self.names.take();
        self.threads.push(ThreadInfo { origin, key });
        ThreadId::at(self.threads.len() - 1)
    }

    pub fn add_object(&mut self, origin: Origin, kind: ObjectKind) -> ObjectId {
        let key = origin.parent.map_or(Key::OUTSIDE, |parent| self[parent].key).child(origin.birth);
        self.names.take();
        let name = origin.name.as_deref().unwrap_or_default().bytes();
        let name_digest =
            name.fold(0, |digest: u32, byte| (digest ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        self.objects.push(ObjectInfo { origin, key, kind, name_digest, conditions: Vec::new() });
        ObjectId::at(self.objects.len() - 1)
    }

    /// Gives the id `free` to the thread that was added last. The thread that had it is forgotten.
    pub fn move_last_thread(&mut self, free: ThreadId) {
        self.threads.swap_remove(free.index());
    }

    /// Gives the id `free` to the object that was added last. The object that had it is forgotten.
    pub fn move_last_object(&mut self, free: ObjectId) {
        self.objects.swap_remove(free.index());
    }

    /// Makes main the parent of these threads' children, so that their ids can be used again.
    pub fn disown(&mut self, parents: &[ThreadId]) {
        let mut is_gone = vec![false; self.threads.len()];
        parents.iter().for_each(|parent| is_gone[parent.index()] = true);
        for parent in self.threads.iter_mut().filter_map(|info| info.origin.parent.as_mut()) {
            if is_gone[parent.index()] {
                *parent = ThreadId::MAIN;
            }
        }
        self.names.take();
    }

    pub fn add_condition(&mut self, origin: Origin, monitor: ObjectId) -> ConditionId {
        let id = ConditionId::at(self.conditions.len());
        self.names.take();
        self.objects[monitor.index()].conditions.push(id);
        self.conditions.push(ConditionInfo { origin, monitor });
        id
    }

    /// The id of a method name or label, which is the same for equal texts.
    pub fn intern(&mut self, text: &str) -> TextId {
        // Most programs have a handful, and comparing them is cheaper than hashing one.
        if let Some(index) = self.texts.iter().take(8).position(|known| **known == *text) {
            return TextId::at(index);
        }
        if let Some(&id) = self.text_ids.get(text) {
            return id;
        }
        let id = TextId::at(self.texts.len());
        let text: Arc<str> = text.into();
        self.texts.push(text.clone());
        self.text_ids.insert(text, id);
        id
    }

    pub fn threads(&self) -> impl ExactSizeIterator<Item = ThreadId> + Clone + use<> {
        (0..self.threads.len()).map(ThreadId::at)
    }

    pub fn objects(&self) -> impl ExactSizeIterator<Item = ObjectId> + Clone + use<> {
        (0..self.objects.len()).map(ObjectId::at)
    }

    pub fn places(&self) -> &[Place] {
        &self.places
    }

    #[inline]
    pub fn thread_with(&self, key: Key) -> Option<ThreadId> {
        self.threads().find(|&thread| self[thread].key == key)
    }

    pub fn object_with(&self, key: Key) -> Option<ObjectId> {
        self.objects().find(|&object| self[object].key == key)
    }

    /// The name of a server's port.
    pub fn port_name(&self, server: ObjectId, port: Port) -> Option<&str> {
        Some(&self.names()[*self[server].conditions.get(usize::from(port.0))?])
    }

    /// If a thread signals this semaphore as it ends, that thread's name. A program that may
    /// interrupt has one for each thread, just after the thread's flag, and its joins wait there.
    pub fn thread_ending_at(&self, semaphore: ObjectId) -> Option<&str> {
        let flag = ObjectId::at(semaphore.index().checked_sub(1)?);
        self[flag].origin.name.as_deref().filter(|name| name.starts_with("interruption of "))?;
        self.names()[semaphore].strip_prefix("end of ")
    }

    /// The distinct names under which people see the threads, objects and conditions.
    pub fn names(&self) -> &Names {
        self.names.get_or_init(|| Names::of(self))
    }
}

macro_rules! catalog_index {
    ($($id:ty => $table:ident: $entry:ty,)*) => {$(
        impl std::ops::Index<$id> for Catalog {
            type Output = $entry;

            fn index(&self, id: $id) -> &$entry {
                &self.$table[id.index()]
            }
        }
    )*};
}

catalog_index! {
    ThreadId => threads: ThreadInfo,
    ObjectId => objects: ObjectInfo,
    ConditionId => conditions: ConditionInfo,
    PlaceId => places: Place,
    TextId => texts: str,
}
