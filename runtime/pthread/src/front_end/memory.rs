//! The memory of a program that Synscope has built: its diaries, its heap and its variables.

use std::sync::{Arc, OnceLock, atomic::Ordering::Relaxed};

use synscope_bridge::{Footprint, Memory, Recurrence, Value, Variable};
use synscope_model::{
    Direction, Place, RacingSite,
    shadow::{Access, Manner},
};

use super::{
    diary::{self, Diary},
    shared_memory::Slot,
    storage::Storage,
    symbols::Symbols,
    variables::{Shape, Type, values},
};
use crate::wire::{Call, Code, State, Trace};

pub struct ProgramMemory {
    symbols: &'static Symbols,
    pub storage: &'static Storage,
    racing_sites: Vec<RacingSite>,
    /// Known once the program has been started.
    shared: OnceLock<(&'static [Slot], &'static [Diary])>,
}

impl ProgramMemory {
    pub fn new(storage: &'static Storage, racing_sites: Vec<RacingSite>) -> Self {
        Self { symbols: storage.symbols, storage, racing_sites, shared: OnceLock::new() }
    }

    /// A [`Code`] for each byte of the program's code. A hook looks up its return address there.
    pub fn code_map(&self) -> Vec<u8> {
        let mut map = vec![Code::Library as u8];
        for (range, place) in self.symbols.user_code() {
            let is_watched = self.racing_sites.iter().any(|site| site.is_at(&place));
            // A return address is one past the last byte of its call.
            let returns = range.start as usize + 1..range.end as usize + 1;
            map.resize(map.len().max(returns.end), Code::Library as u8);
            map[returns].fill(if is_watched { Code::Watched } else { Code::User } as u8);
        }
        map.resize(map.len().max(self.symbols.end_of_code() as usize + 1), Code::Library as u8);
        map
    }

    pub fn connect(&self, slots: &'static [Slot], diaries: &'static [Diary]) {
        self.shared.get_or_init(|| (slots, diaries));
    }

    /// The diary of the thread in a slot.
    pub fn diary(&self, slot_index: usize) -> Option<&'static Diary> {
        self.shared.get()?.1.get(slot_index)
    }

    /// Brings the heap up to date. A request may be on an object that the thread has only just
    /// allocated, so this comes before the request is decoded.
    pub fn note_blocks(&self, footprints: &[diary::Footprint]) {
        for footprint in footprints {
            let range = footprint.start.load(Relaxed)..footprint.end.load(Relaxed);
            match Trace::ALL.get(usize::from(footprint.kind.load(Relaxed))) {
                _ if range.is_empty() => {}
                Some(Trace::Allocate) => {
                    self.storage.heap().add(range, footprint.site.load(Relaxed))
                }
                Some(Trace::Forget) => self.storage.heap().forget(range),
                _ => {}
            }
        }
    }

    /// Brings the stacks up to date with a thread's request.
    pub fn note_request(&self, slot_index: usize) {
        let Some((slots, diaries)) = self.shared.get() else { return };
        let Some((slot, diary)) = slots.get(slot_index).zip(diaries.get(slot_index)) else {
            return;
        };
        let call = Call::ALL.get(slot.call.load(Relaxed) as usize);
        match call {
            Some(Call::End) => self.storage.stacks().remove_thread(slot_index),
            Some(Call::Start) => {}
            _ => self.storage.stacks().add_thread(slot_index, diary),
        }
        if call == Some(&Call::Spawn)
            && let Some(child) = slots.get(slot.args[1].load(Relaxed) as usize)
        {
            // A `std::thread` has its arguments in `frames`. See `pthread_create` in `threads.c`.
            let words = child.frames[1..].iter().chain([&child.args[1]]);
            let words = words.map(|word| word.load(Relaxed)).filter(|&word| word != 0);
            let thread = slot.args[0].load(Relaxed);
            self.storage.with_stacks(|stacks, surroundings| {
                words.for_each(|word| stacks.lend(thread, word, surroundings));
            });
        }
    }

    /// A thread's request has been granted.
    pub fn note_success(&self, slot: &Slot) {
        let call = Call::ALL.get(slot.call.load(Relaxed) as usize);
        if matches!(call, Some(Call::Join | Call::TryJoin | Call::TimedJoin)) {
            self.storage.stacks().take_back(slot.args[1].load(Relaxed));
        }
    }

    /// Copies what a diary says of the thread's latest request into the bridge's diary.
    pub fn read_state(&self, diary: &Diary, into: &mut synscope_bridge::Diary) {
        into.written = (diary.has_written.swap(0, Relaxed) != 0).then(|| diary.written.read(16));
        into.recurrence = match State::ALL.get(diary.recurrence.load(Relaxed) as usize) {
            Some(State::Exact) => Recurrence::Exact,
            Some(State::Differs) | None => Recurrence::Differs,
        };
    }

    /// Copies footprints into the bridge's diary. `fallback` is for one with no line of its own.
    pub fn read(
        &self,
        footprints: &[diary::Footprint],
        fallback: &'static Place,
        into: &mut synscope_bridge::Diary,
    ) {
        for footprint in footprints {
            let (start, end) = (footprint.start.load(Relaxed), footprint.end.load(Relaxed));
            let (site, stride) = (footprint.site.load(Relaxed), footprint.stride.load(Relaxed));
            let kind = Trace::ALL.get(usize::from(footprint.kind.load(Relaxed)));
            let Some(&kind) = kind.filter(|_| start < end) else { continue };
            if matches!(kind, Trace::Allocate | Trace::Forget) {
                into.footprints.push(Footprint::Forget(start..end));
            } else {
                let place = self.place_of(site).unwrap_or(fallback);
                let access = access(kind, start, end - start, stride.into(), place);
                into.footprints.extend(access.map(Footprint::Access));
            }
        }
    }

    fn place_of(&self, site: u32) -> Option<&'static Place> {
        self.symbols.place(u64::from(site).checked_sub(1)?)
    }
}

/// The access that a footprint or a request describes. A `stride` of 0 means one long access.
pub fn access(
    kind: Trace,
    start: u64,
    length: u64,
    stride: u64,
    place: &'static Place,
) -> Option<Access> {
    let (direction, manner) = match kind {
        Trace::Read => (Direction::Read, Manner::Plain),
        Trace::Write => (Direction::Write, Manner::Plain),
        Trace::Free => (Direction::Write, Manner::Free),
        Trace::Allocate | Trace::Forget => return None,
    };
    let stride = if stride == 0 { length } else { stride };
    Some(Access { start, length, stride, direction, manner, place })
}

impl Memory for ProgramMemory {
    fn racing_sites(&self) -> &[RacingSite] {
        &self.racing_sites
    }

    fn is_internal(&self, address: u64) -> bool {
        self.symbols.guarded_static(self.storage.file_address(address)).is_some()
    }

    fn label(&self, address: u64) -> String {
        if let Some((_, allocated_at)) = self.storage.block_at(address) {
            return format!("the block from {}", allocated_at.short());
        }
        match self.symbols.global(self.storage.file_address(address)) {
            Some(global) => without_indices(&global.innermost().path),
            None => "a local variable".to_owned(),
        }
    }

    /// Accesses of different sizes may start at one address, and either may come first. So the size
    /// decides how a value is shown, but has no part in the name.
    fn variable(&self, address: u64, size: u64) -> Variable {
        let storage = self.storage;
        let whole = storage.around(address);
        let name = match (whole.clone(), storage.block_at(address)) {
            (Some(whole), _) => whole.innermost().path,
            (None, Some((block, at))) if address == block.start => format!("block@{}", at.short()),
            (None, Some((block, at))) => format!("block@{}+{}", at.short(), address - block.start),
            (None, None) => "local".to_owned(),
        };
        let kind = (whole.and_then(|whole| whole.of_size(size)))
            .map_or(Type::new("", size, Shape::Signed), |part| part.kind);
        let pointer = |address, target: Option<&Type>| storage.pointer_text(address, target);
        Variable {
            name,
            static_number: self.symbols.static_number(storage.file_address(address)),
            show: Arc::new(move |Value(bits)| values::text(&kind, bits, &pointer)),
        }
    }
}

/// Turns `grid[2][3].owner` into `grid[][].owner`.
fn without_indices(path: &str) -> String {
    let parts = path.split('[').map(|part| part.trim_start_matches(|c: char| c.is_ascii_digit()));
    parts.collect::<Vec<_>>().join("[")
}
