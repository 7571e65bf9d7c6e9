//! The pure part of Synscope: operations, the rules of each object, traces, causality and races.
//!
//! The `synscope` library and the debugger share this crate, and it changes with them. Programs
//! use the `synscope` crate; tools read the trace format.
//!
//! Each layer uses only the layers before it:
//!
//! 1. The vocabulary: `ids`, `op`, `event`, `kind`, and the `catalog` with its `names`.
//! 2. The `rules`, and what follows from one state: `conflict`, `deadlock` and [`phrase`].
//! 3. A `trace`, which is one run with every event checked against the rules.
//! 4. Causality: `clock`, `happens_before` and `timestamps`.
//! 5. Analyses of one trace: `race`, `hazard`, `follow`, `minimise`, `breakpoint` and others.
//! 6. [`words`] and [`notation`], then the [`search`], [`liveness`], and the [`link`] that carries them.

// A new operation or kind must not compile until each rule has decided what it means.
#![deny(clippy::wildcard_enum_match_arm)]

pub mod approval;
mod breakpoint;
mod catalog;
mod clock;
mod compare;
mod conflict;
mod deadlock;
mod event;
mod exit_status;
mod follow;
mod happens_before;
mod hazard;
mod ids;
mod kind;
pub mod link;
pub mod liveness;
mod minimise;
pub mod mutation;
pub mod notation;
mod op;
mod ordering;
mod overtake;
pub mod phrase;
mod race;
mod rules;
pub mod search;
mod sequence;
pub mod snapshot;
mod spelled;
mod sr_sequence;
mod synchronizer;
pub mod text;
mod timestamps;
mod trace;
pub mod words;

pub use breakpoint::{Comparison, Filter, Gauge, Trigger, Watch, is_lost_signal};
pub use catalog::{Catalog, Names, Origin, Place};
pub use clock::Clocks;
pub use conflict::{Access, ConflictGroup};
pub use deadlock::Wait;
pub use event::{Event, Request, Way};
pub use exit_status::ExitStatus;
pub use follow::{Follower, divergence};
pub use happens_before::{Future, Past};
pub use hazard::{Hazard, HazardKind, Hazards, SyncOrder, shadow};
pub use ids::{ConditionId, EventId, Key, ObjectId, PlaceId, TextId, ThreadId, scramble};
pub use kind::{Discipline, Ends, Faults, ObjectKind};
pub use op::{Attempt, Futex, Method, Op, OpKind, Patience, Phase, Port, Ports, Response};
pub use ordering::{MemoryOrder, Ordering};
pub use overtake::Overtakes;
pub use race::{Change, RaceIndex, RaceTable, Races, VariantCount};
pub use rules::{
    Awaited, ChannelState, Life, LockState, MOST_TABULATED_STATES, Misuse, MonitorState,
    NetworkState, ObjectState, Obstacle, Refusal, RendezvousState, Route, Senders, State, Status,
    SynchronizerState, Transitions,
};
pub use sequence::SimpleEntry;
pub use sr_sequence::{SrChannel, SrEvent, SrParty, SrType};
pub use synchronizer::{Queueing, Synchronizer};
pub use timestamps::Timestamps;
pub use trace::{
    Asked, BadEnd, CargoChoice, CargoTarget, CommandLine, Cursor, Cycle, Death, Direction,
    Divergence, End, EventList, Fault, FormatVersion, Freed, Harm, Header, Input, JoinedPanics,
    LONGEST_LINE, Lines, MOST_DECLARATIONS, MOST_EVENTS, MOST_REMARKS, MOST_THREADS, OpRecord,
    Outcome, RacingSite, ReadError, Record, Remark, Target, Trace, with_plain_spaces, write_line,
};
