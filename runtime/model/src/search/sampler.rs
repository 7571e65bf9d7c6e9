//! Random runs that help an exhaustive search.
//!
//! An exhaustive search changes the end of a run first. In a large program it may never get back
//! to the start, where a random run finds a bug at once. So random runs get a share of the time.
//! They take turns at three methods, because each is good at another kind of bug.

use std::time::{Duration, Instant};

use super::{Draw, Freedom, Script, Settings};
use crate::scramble;

pub(super) struct Sampler {
    began: Instant,
    /// The time that random runs have taken.
    pub spent: Duration,
    /// The events of the first run that came to its end.
    pub usual_length: Option<usize>,
    /// Whether so many threads race with each other that the exhaustive search will never end.
    is_crowded: bool,
}

impl Sampler {
    pub fn new() -> Self {
        Self { began: Instant::now(), spent: Duration::ZERO, usual_length: None, is_crowded: false }
    }

    /// Takes note of a run's threads, and of the classes that are pending after it. If 16 threads
    /// race for one lock, the first run leaves 120 classes, and there are 16! sequences.
    pub fn note_size(&mut self, threads: usize, pending: usize) {
        self.is_crowded |= threads >= 16 && pending >= 120;
    }

    /// Whether random runs have had less than their share of the time until `now`.
    pub fn is_due(&self, now: Instant) -> bool {
        let factor = if self.is_crowded { 6.0 } else { 1.0 };
        self.spent.as_secs_f64() < factor * allowance((now - self.began).as_secs_f64())
    }

    /// Whether the runs that size the search, which have taken `spent`, have had less than their share.
    pub fn is_estimate_due(&self, spent: Duration, now: Instant) -> bool {
        spent.as_secs_f64() < allowance((now - self.began).as_secs_f64()) / 2.0
    }

    /// The script of the random run with this number.
    pub fn script(&self, settings: &Settings, number: u64) -> Script {
        const SHORT_RUN: usize = 400;
        let (seed, prefix) = (scramble(number), settings.prefix.len());
        let length = self.usual_length.unwrap_or(prefix + SHORT_RUN / 2);
        let freedom = match number % 3 {
            // The other methods seldom hold back a whole crowd of threads.
            _ if self.is_crowded && !number.is_multiple_of(4) => {
                Freedom::Random { seed, draw: Draw::ByLine }
            }
            0 => Freedom::Random { seed, draw: Draw::ByLine },
            1 => Freedom::Random { seed, draw: Draw::PartialOrder },
            _ => Freedom::Pct { seed, depth: 2 + (number / 3 % 2) as u32, length },
        };
        // A thread that loops for ever would use up the time in a few runs, so most runs are short.
        // A few are longer, for a program that needs many events to get going: one in 8 is four
        // times as long, one in 64 is 16 times as long, and so on.
        let stretch = 1 << (number.wrapping_add(1).trailing_zeros().min(24) * 2 / 3);
        let most = (prefix + SHORT_RUN).max(2 * length).saturating_mul(stretch);
        Script {
            freedom,
            max_steps: most.min(settings.max_steps),
            ..settings.script(settings.prefix.clone())
        }
    }
}

/// How many of a search's first `seconds` may go to random runs. The share is a tenth at first. It
/// then falls, as a bug that random runs have missed for long is likely to be missed again.
fn allowance(seconds: f64) -> f64 {
    const FALLS_FROM: f64 = 4.0;
    if seconds < 1.0 { 0.0 } else { seconds.min((seconds * FALLS_FROM).sqrt()) / 10.0 }
}

#[cfg(test)]
mod tests {
    use super::allowance;

    #[test]
    fn the_share_starts_after_a_second_is_at_most_a_tenth_and_falls() {
        assert_eq!([0.9, 2.0, 100.0].map(allowance), [0.0, 0.2, 2.0]);
    }
}
