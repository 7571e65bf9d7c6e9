//! The readers of the C front end, without the parts that start a process.

#![allow(dead_code, unused_imports, reason = "each target uses its own part")]

#[path = "../runtime/pthread/src/front_end/decode.rs"]
pub mod decode;
#[path = "../runtime/pthread/src/front_end/decode_memory.rs"]
pub mod decode_memory;
#[path = "../runtime/pthread/src/front_end/diary.rs"]
pub mod diary;
#[path = "../runtime/pthread/src/front_end/dwarf.rs"]
pub mod dwarf;
#[path = "../runtime/pthread/src/front_end/heap.rs"]
pub mod heap;
#[path = "../runtime/pthread/src/front_end/lease.rs"]
pub mod lease;
#[path = "../runtime/pthread/src/front_end/loaded.rs"]
pub mod loaded;
#[path = "../runtime/pthread/src/front_end/memory.rs"]
pub mod memory;
#[path = "../runtime/pthread/src/front_end/process_memory.rs"]
pub mod process_memory;
#[path = "../runtime/pthread/src/front_end/shared_memory.rs"]
pub mod shared_memory;
#[path = "../runtime/pthread/src/front_end/stacks.rs"]
pub mod stacks;
#[path = "../runtime/pthread/src/front_end/storage.rs"]
pub mod storage;
#[path = "../runtime/pthread/src/front_end/symbols.rs"]
pub mod symbols;
#[path = "../runtime/pthread/src/front_end/tail_calls.rs"]
pub mod tail_calls;
#[path = "../runtime/pthread/src/front_end/variables/mod.rs"]
pub mod variables;

/// All that a decoder needs of the real one.
pub mod fork_server {
    use super::shared_memory::{Header, Slot};

    pub struct ForkServer {
        pub header: &'static Header,
        pub slots: &'static [Slot],
    }
}
