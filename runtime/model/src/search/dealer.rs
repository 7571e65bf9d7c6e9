//! The opening runs of a [part](Shard) of a search, and the deal that follows them.

use std::collections::BTreeMap;

use super::{
    Deal, RunLog, Shard,
    frontier::{Candidate, Frontier},
};
use crate::scramble;

pub(super) struct Dealer {
    shard: Shard,
    runs: u64,
    /// The events of those runs, which are all kept until the deal.
    events: usize,
    /// By size, and then in the order in which they were found.
    classes: BTreeMap<(u32, u64), Candidate>,
    found: u64,
    deal: Deal,
}

impl Dealer {
    pub fn new(shard: Shard) -> Self {
        Self { shard, runs: 0, events: 0, classes: BTreeMap::new(), found: 0, deal: Deal(0) }
    }

    /// Whether this part is the one to count the next run.
    pub fn owns_next_run(&self) -> bool {
        self.shard.gets(self.runs)
    }

    /// Takes in an opening run, and leaves the frontier with the next one to make. After the last,
    /// it leaves the frontier with this part's classes, and returns the deal.
    pub fn advance(&mut self, log: &RunLog, frontier: &mut Frontier) -> Option<Deal> {
        const RUNS_FOR_EACH_PART: u64 = 100;
        const MOST_EVENTS: usize = 1_000_000;
        (self.runs, self.events) = (self.runs + 1, self.events + log.len());
        self.deal = Deal(scramble(self.deal.0 ^ log.digest()));
        for class in frontier.take_classes() {
            self.classes.insert((class.room(), u64::MAX - self.found), class);
            self.found += 1;
        }
        if self.runs < RUNS_FOR_EACH_PART * u64::from(self.shard.count())
            && self.events < MOST_EVENTS
            && let Some((_, largest)) = self.classes.pop_last()
        {
            frontier.add_classes([largest]);
            return None;
        }
        let cards = (self.runs..).zip(std::mem::take(&mut self.classes).into_values().rev());
        frontier.add_classes(cards.filter(|card| self.shard.gets(card.0)).map(|card| card.1));
        Some(self.deal)
    }
}
