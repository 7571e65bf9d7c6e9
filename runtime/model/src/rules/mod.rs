//! The one set of rules: may an operation complete now, and what does completing it change?

mod choice;
mod digest;
pub(crate) mod kinds;
mod object;
mod open_list;
mod order;
mod refusal;
mod state;

pub(crate) use choice::{TIME_OUT_PICK, sender_pick};
pub(crate) use digest::{Digest, mix};
pub use kinds::{
    channel::ChannelState,
    lock::LockState,
    monitor::MonitorState,
    network::{NetworkState, Route},
    rendezvous::RendezvousState,
    senders::Senders,
    synchronizer::SynchronizerState,
};
pub use object::ObjectState;
pub(crate) use open_list::OpenList;
pub(crate) use order::{Conflict, Sides, Synchronization};
pub(crate) use refusal::WaitsFor;
pub use refusal::{Awaited, Misuse, Obstacle, Refusal};
pub use state::{Life, MOST_TABULATED_STATES, State, Status, Transitions};
