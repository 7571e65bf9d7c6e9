//! A [lease](synscope_bridge::Lease) in the shared memory. `preload/lease.c` has the same layout.
//!
//! Only one thread has a lease at a time, so there is one of these for the whole program.

use std::sync::atomic::{AtomicU8, AtomicU16, AtomicU32, AtomicU64, Ordering::Relaxed};

use synscope_bridge::{Lease, LeaseUse, MOST_LEASE_USES, MOST_LEASED_CALLS, Time};
use synscope_model::MOST_TABULATED_STATES;

use crate::wire::{
    ANY_OPERATION, LEASE_BYTES, LEASE_CALLS, LEASE_STATES, LEASE_USES, LINE_BYTES, NO_TRANSITION,
    SIGNATURE_WORDS,
};

#[repr(C)]
struct LeasedCall {
    signature: [AtomicU64; SIGNATURE_WORDS],
    clock: AtomicU64,
    transitions: [AtomicU8; LEASE_STATES],
    object: AtomicU8,
    operation: AtomicU8,
    line_bytes: AtomicU8,
    line: [AtomicU8; LINE_BYTES],
}

#[repr(C)]
struct Use {
    clock: AtomicU64,
    footprints: AtomicU32,
    call: AtomicU16,
    operation: AtomicU16,
}

#[repr(C)]
pub struct SharedLease {
    call_count: AtomicU32,
    most_uses: AtomicU32,
    use_count: AtomicU32,
    last_call: AtomicU32,
    position: AtomicU64,
    end: AtomicU64,
    states: [AtomicU8; LEASE_CALLS],
    calls: [LeasedCall; LEASE_CALLS],
    uses: [Use; LEASE_USES],
}

const _: () = assert!(size_of::<SharedLease>() == LEASE_BYTES);
const _: () = assert!(LEASE_CALLS == MOST_LEASED_CALLS && LEASE_USES == MOST_LEASE_USES);
const _: () = assert!(LEASE_STATES == MOST_TABULATED_STATES);

impl SharedLease {
    /// Writes down a new lease. No thread may have one meanwhile.
    pub fn fill(&self, Lease { signatures, clocks, terms, most_uses }: &Lease<'_>) {
        for (index, (shared, call)) in self.calls.iter().zip(&terms.calls).enumerate() {
            for (shared, &word) in shared.signature.iter().zip(&signatures[index]) {
                shared.store(word, Relaxed);
            }
            shared.clock.store(clocks[index].0, Relaxed);
            let fits = call.line.len() <= LINE_BYTES;
            for (shared, next) in shared.transitions.iter().zip(call.transitions) {
                shared.store(next.filter(|_| fits).unwrap_or(NO_TRANSITION), Relaxed);
            }
            shared.object.store(call.object, Relaxed);
            shared.operation.store(call.operation, Relaxed);
            shared.line_bytes.store(call.line.len() as u8, Relaxed);
            shared
                .line
                .iter()
                .zip(&call.line)
                .for_each(|(shared, &byte)| shared.store(byte, Relaxed));
            self.states[index].store(0, Relaxed);
        }
        let most_uses = terms.order.as_ref().map_or(*most_uses, Vec::len).min(LEASE_USES);
        for (index, shared) in self.uses.iter().take(most_uses).enumerate() {
            let operation = terms.order.as_ref().map_or(ANY_OPERATION, |order| order[index].into());
            shared.operation.store(operation, Relaxed);
        }
        let journal = terms.journal.clone().unwrap_or_default();
        self.position.store(journal.start, Relaxed);
        self.end.store(journal.end, Relaxed);
        self.call_count.store(terms.calls.len() as u32, Relaxed);
        self.most_uses.store(most_uses as u32, Relaxed);
        self.use_count.store(0, Relaxed);
    }

    /// A call that was made, and how many footprints the thread's diary had before it.
    pub fn used(&self, index: usize) -> Option<(LeaseUse, usize)> {
        let used =
            self.uses.get(index).filter(|_| index < self.use_count.load(Relaxed) as usize)?;
        let (call, clock) = (used.call.load(Relaxed).into(), Time(used.clock.load(Relaxed)));
        Some((LeaseUse { call, clock }, used.footprints.load(Relaxed) as usize))
    }
}
