//! Estimating how many runs an exhaustive search will make.
//!
//! The runs form a tree, in which a run's children are the classes that it opens. Knuth's way to
//! size a tree is to walk down one random path, and to let each node on it stand for all its
//! siblings. Classes differ too much in size for one path, so a *pass* takes several at once, a
//! level at a time, and prefers the classes that look large. That is *stochastic enumeration*. The
//! first passes are narrow and quick. The estimate is the mean of all passes, so it keeps improving.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::{
    Gaps, Node, RunLog, Settings,
    frontier::{Candidate, Frontier},
    run::Head,
};
use crate::{phrase, scramble};

/// About how many runs a search makes in all.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate(f64);

/// What a search that is under way still has to do.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct WorkLeft {
    pub runs: f64,
    pub seconds: f64,
}

impl Estimate {
    /// What is left after `runs` runs, which took `time`. `None` if they have outrun the estimate.
    pub fn left_after(self, runs: u64, time: Duration) -> Option<WorkLeft> {
        let left = self.0 - runs as f64;
        (left >= 1.0 && runs > 0)
            .then(|| WorkLeft { runs: left, seconds: time.as_secs_f64() * left / runs as f64 })
    }
}

/// `about 1,200,000 runs, or 3 minutes`
impl std::fmt::Display for WorkLeft {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        const UNITS: [(f64, &str); 4] =
            [(31_557_600.0, "year"), (86_400.0, "day"), (3600.0, "hour"), (60.0, "minute")];
        let about = |amount: f64, noun| {
            let unit = 10_f64.powf((amount.log10().floor() - 1.0).max(0.0));
            phrase::count(((amount / unit).round() * unit).max(1.0) as usize, noun)
        };
        if self.runs >= 1e12 {
            return f.write_str("over a trillion runs");
        }
        let larger = UNITS.into_iter().find(|unit| self.seconds >= 2.0 * unit.0);
        let (seconds, noun) = larger.unwrap_or((1.0, "second"));
        write!(f, "about {}, or {}", about(self.runs, "run"), about(self.seconds / seconds, noun))
    }
}

/// A class, and how many classes of its level it stands for.
type Weighted = (Candidate, f64);

pub(super) struct Estimator {
    /// The classes whose runs are to be counted, and how many runs it took to find them.
    roots: Vec<Candidate>,
    runs_before: f64,
    frontier: Frontier,
    /// The classes of this level that are still to be run, and those found for the next level.
    level: Vec<Weighted>,
    below: Vec<Weighted>,
    /// The weight of the run that is being made.
    weight: f64,
    /// How many classes of each level this pass runs, and the sum of their weights so far.
    width: usize,
    sum: f64,
    /// Over the finished passes: their widths, and their results times their widths.
    finished: (f64, f64),
    draws: u64,
    /// The time that its runs have taken.
    pub spent: Duration,
}

impl Estimator {
    pub fn new(settings: &Settings, roots: Vec<Candidate>, runs_before: u64) -> Self {
        Self {
            roots,
            runs_before: runs_before as f64,
            frontier: Frontier::new(settings),
            level: Vec::new(),
            below: Vec::new(),
            weight: 0.0,
            width: 0,
            sum: 0.0,
            finished: (0.0, 0.0),
            draws: 0,
            spent: Duration::ZERO,
        }
    }

    /// `None` until the first pass has ended.
    pub fn estimate(&self) -> Option<Estimate> {
        let (widths, results) = self.finished;
        // JSON has no infinity.
        (widths > 0.0).then(|| Estimate((self.runs_before + results / widths).min(1e300)))
    }

    /// The next run to make. Its log goes to `note`.
    pub fn next(&mut self) -> Option<Node> {
        /// Each class of a level keeps a whole run in memory, so a level holds only this many events.
        const MOST_EVENTS: usize = 4000;
        if self.level.is_empty() {
            if self.below.is_empty() {
                self.finished.0 += self.width as f64;
                self.finished.1 += self.width as f64 * std::mem::take(&mut self.sum);
                self.width = (2 * self.width).min(MOST_EVENTS / self.most_room() as usize).max(2);
                self.below.extend(self.roots.iter().map(|root| (root.clone(), 1.0)));
            }
            self.descend();
        }
        let (class, weight) = self.level.pop()?;
        (self.weight, self.sum) = (weight, self.sum + weight);
        self.frontier.add_classes([class]);
        self.frontier.next()
    }

    pub fn note(&mut self, log: &RunLog, heads: Vec<Head>) {
        self.frontier.branch_from(log, heads, &mut Gaps::default());
        self.below.extend(self.frontier.take_classes().map(|class| (class, self.weight)));
    }

    /// Picks the classes of the next level by *priority sampling*. A class with a small score is
    /// seldom picked, and its weight grows to make up for that, so the sum stays right on average.
    fn descend(&mut self) {
        let growth = self.growth();
        let mut ranked: Vec<_> = (self.below.drain(..))
            .map(|(class, weight)| {
                self.draws += 1;
                let uniform = (scramble(self.draws) as f64 + 1.0) / u64::MAX as f64;
                // These are logarithms, as the numbers themselves can be too large.
                let score = weight.ln() + growth * f64::from(class.room());
                (score - uniform.ln(), score, class, weight)
            })
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let threshold = ranked.get(self.width).map_or(f64::NEG_INFINITY, |left_out| left_out.0);
        self.level.extend(
            ranked.into_iter().take(self.width).map(|(_, score, class, weight)| {
                (class, weight * (threshold - score).exp().max(1.0))
            }),
        );
    }

    /// By how much each further event that a class is free to reorder raises the logarithm of its size.
    fn growth(&self) -> f64 {
        const GUESSED_RUNS: f64 = 1e4;
        self.estimate().map_or(GUESSED_RUNS, |estimate| estimate.0).ln()
            / f64::from(self.most_room())
    }

    fn most_room(&self) -> u32 {
        self.roots.iter().map(Candidate::room).fold(1, u32::max)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_left_is_told_to_two_figures_in_a_unit_that_suits_it() {
        let told = |total, runs, seconds| {
            Estimate(total).left_after(runs, Duration::from_secs(seconds)).map(|it| it.to_string())
        };
        assert_eq!(told(1_334_567.0, 100_000, 1).unwrap(), "about 1,200,000 runs, or 12 seconds");
        assert_eq!(told(1e7, 1000, 2).unwrap(), "about 10,000,000 runs, or 6 hours");
        assert_eq!(told(1e300, 1000, 2).unwrap(), "over a trillion runs");
        assert_eq!(told(900.0, 1000, 2), None);
    }
}
