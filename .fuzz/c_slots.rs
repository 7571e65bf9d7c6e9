//! The memory that a C program shares with the bridge, all of which the program may overwrite.

#![no_main]
#![allow(dead_code, unused_imports, reason = "only the readers of these modules are used")]

#[path = "c_front_end.rs"]
mod front_end;
#[path = "../runtime/pthread/src/libraries.rs"]
mod libraries;
mod scratch;
#[path = "../runtime/pthread/src/wire.rs"]
mod wire;

use std::{fs::File, os::unix::fs::FileExt, sync::LazyLock};

use front_end::{
    decode::Decoder,
    diary,
    dwarf::leak,
    fork_server::ForkServer,
    memory::ProgramMemory,
    shared_memory::{self, SharedMemory},
    storage::Storage,
    symbols::Symbols,
};
use synscope_bridge::{Footprint, Memory, Request, Value};
use wire::{DIARY_BYTES, SLOT_BYTES};

struct Bridge {
    slots: File,
    diaries: File,
    server: ForkServer,
    memory: ProgramMemory,
}

static BRIDGE: LazyLock<Bridge> = LazyLock::new(|| {
    let slots = File::options().read(true).write(true).open(scratch::file("slots", &[])).unwrap();
    let SharedMemory { header, slots: mapped_slots, .. } = shared_memory::map(&slots).unwrap();
    let (diaries, mapped_diaries) = diary::create(&[]).unwrap();
    // `scripts/fuzz` has built this program.
    let storage = leak(Storage::new(leak(Symbols::of(&scratch::folder().join("seed")))));
    let memory = ProgramMemory::new(storage, Vec::new());
    // The header's process id stays 0, so the memory of no process is read.
    storage.connect(header);
    memory.connect(mapped_slots, mapped_diaries);
    Bridge { slots, diaries, server: ForkServer { header, slots: mapped_slots }, memory }
});

/// Makes the first slot and its diary all zero, but for the words that `edits` name. An edit is two
/// bytes for the place, and eight for the value.
fn overwrite(edits: &[[u8; 10]]) {
    let mut memory = vec![0; SLOT_BYTES + DIARY_BYTES];
    // Most of a diary is its two long lists, so the edits go to the fields between them.
    let middle = SLOT_BYTES + std::mem::offset_of!(diary::Diary, depth);
    for [part, word, value @ ..] in edits {
        let word = usize::from(*word);
        let at = if part % 2 == 0 { word % 40 * 8 } else { middle - 96 + word % 48 * 8 };
        memory[at..at + 8].copy_from_slice(value);
    }
    let (slot, diary) = memory.split_at(SLOT_BYTES);
    BRIDGE.slots.write_all_at(slot, SLOT_BYTES as u64).unwrap();
    BRIDGE.diaries.write_all_at(diary, 0).unwrap();
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Bridge { server, memory, .. } = &*BRIDGE;
    let (symbols, slot, diary) = (memory.storage.symbols, &server.slots[0], memory.diary(0));
    let describe = |address, size| {
        (memory.label(address), (memory.variable(address, size).show)(Value(address.into())))
    };
    memory.storage.start_run();
    for edits in bytes.as_chunks().0.chunks(16) {
        overwrite(edits);
        let footprints = diary.unwrap().footprints(0..usize::MAX);
        memory.note_blocks(footprints);
        memory.note_request(0);
        let place = symbols.main();
        let mut decoder = Decoder { server, symbols, memory: Some(memory), slot, diary, place };
        match decoder.request(|_| ()) {
            Ok(Request::Access { access, .. }) => drop(describe(access.start, access.stride)),
            Ok(Request::Atomic(atomic)) => drop(describe(atomic.address, atomic.size)),
            _ => {}
        }
        let mut taken = synscope_bridge::Diary::default();
        memory.read_state(diary.unwrap(), &mut taken);
        memory.read(footprints, place, &mut taken);
        for footprint in taken.footprints.iter().take(4) {
            if let Footprint::Access(access) = footprint {
                describe(access.start, access.stride);
            }
        }
        memory.note_success(slot);
    }
});
