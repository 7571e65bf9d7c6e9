//! The thread host: the *controller* hands out permits to system threads.
//!
//! The textbook calls this a control module. Before each synchronization operation a thread asks
//! for a *permit*, and it parks until it has one. Whoever gives out the permits therefore decides
//! the SYN-sequence.
//!
//! There is no controller thread. A thread that makes a request takes the controller's lock and runs
//! the [`Scheduler`] itself, so a permit that it can have at once costs no context switch.
//!
//! - [`Parallel`] grants each request as soon as the rules allow, and the threads run side by side.
//!   It serves plain runs and recordings.
//! - [`Serial`] lets one thread run at a time, in the order of a trace or of a script. It serves
//!   replays and the debugger.
//!
//! Say that a trace has B lock `m` first, and in the replay A asks first:
//!
//! ```text
//! A asks to lock m     The scheduler's next event is B's, so it wakes B. A parks.
//! B asks to lock m     This is the trace's next event. B grants it to itself, and runs on.
//! B asks to unlock m   The same again.
//! B ends               The next event is A's lock. B completes it, and wakes A.
//! ```

mod backtrace;
mod controller;
mod death;
mod ending;
mod inspection;
mod last_drops;
mod leases;
mod parallel;
mod parker;
mod scheduler;
mod serial;
mod stepping;
mod thread;
mod visitors;
mod watchdog;

pub(crate) use controller::Controller;
pub(crate) use death::{
    is_watching_for_death, note_panic, record_death, watch_for_death, watched_run,
};
#[cfg(feature = "foreign")]
pub use inspection::Inspector;
pub(crate) use parallel::Parallel;
#[cfg(feature = "foreign")]
pub use parker::wait_briefly;
#[cfg(feature = "foreign")]
pub(crate) use scheduler::LeaseOrder;
pub(crate) use scheduler::Scheduler;
pub(crate) use serial::{Serial, Tail};
pub(crate) use stepping::Stepping;
pub(crate) use thread::{ControlledThread, current, current_id, has_been_in_a_run};
pub(crate) use visitors::{admit_visitors, visit};
