//! The pure part of Synscope: operations, the rules of each object, traces, causality and races.
//!
//! The `synscope` library and the debugger share this crate, and it changes with them. Programs
//! use the `synscope` crate; tools read the trace format.

mod breakpoint;
mod catalog;
mod clock;
mod compare;
mod cone;
mod deadlock;
mod distil;
mod follow;
mod ids;
pub mod link;
mod names;
pub mod notation;
mod op;
mod overtake;
mod race;
mod rules;
pub mod search;
mod sequence;
mod trace;
pub mod words;

pub use breakpoint::{Comparison, Filter, Gauge, Trigger, Watch, is_lost_signal};
pub use catalog::{Catalog, ObjectKind, Origin, Place};
pub use clock::Clocks;
pub use cone::{Future, Past};
pub use deadlock::Wait;
pub use follow::{Follower, divergence};
pub use ids::{ConditionId, EventId, Key, ObjectId, PlaceId, TextId, ThreadId};
pub use names::Names;
pub use op::{Event, Op, OpKind, Request};
pub use overtake::Overtakes;
pub use race::{Change, RaceIndex, RaceTable, Races, VariantCount};
pub use rules::{
    Discipline, Life, Misuse, MonitorState, ObjectState, Obstacle, Refusal, State, Status,
};
pub use sequence::SimpleEntry;
pub use trace::{
    Asked, CommandLine, Cursor, Death, Divergence, End, EventList, Fault, Header, Lines,
    MOST_EVENTS, OpRecord, Outcome, ReadError, Record, Target, Trace, write_line,
};
