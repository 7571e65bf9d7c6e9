//! Traces of the samples that come with the debugger.

/// A recorded run that is worth stepping through.
#[derive(Debug)]
pub struct Recording {
    pub title: &'static str,
    pub summary: &'static str,
    /// The name of its file in the `traces` folder.
    pub file_name: &'static str,
    pub trace: &'static str,
}

macro_rules! recordings {
    ($($file:literal, $title:literal, $summary:literal;)*) => {
        /// Every recording. The first is the one to start with.
        pub const RECORDINGS: &[Recording] = &[$(Recording {
            title: $title,
            summary: $summary,
            file_name: $file,
            trace: include_str!(concat!("../traces/", $file)),
        }),*];
    };
}

recordings! {
    "dining-deadlock.syn", "Dining philosophers: deadlock",
        "Five philosophers each pick up one chopstick, and wait for ever.";
    "dining-completed.syn", "Dining philosophers: all eat",
        "The same program with better luck. Drag its races until it deadlocks.";
    "buffer-sc.syn", "Bounded buffer: signal and continue",
        "A signalled consumer lines up again, and races with new callers.";
    "buffer-su.syn", "Bounded buffer: signal and urgent wait",
        "A signalled consumer runs at once, while the signaller waits.";
    "lock-order.syn", "Two locks in opposite orders",
        "Each thread holds the lock that the other one needs.";
    "lost-update.syn", "A lost update",
        "Two threads read the same value, and both write it back plus 1.";
}
