//! The sequences that are still to be run. Each is reached exactly once, and none is remembered.
//!
//! A run is a forced prefix, and then free choices. Take a freely chosen event *r*, after the events
//! *C*. Every other sequence that starts with *C* gives *r*'s turn to exactly one other event *e*.
//! So those sequences fall into disjoint classes, one for each *e*, and the run "*C*, what *e*
//! needs, *e*" opens each class. We call *e* a *head*.
//!
//! Many runs below *r* show the request for *e*, and only one may open its class: the one in which
//! every head after *r* is something that *e* needs. There is exactly one. Start from *r*, and
//! depart from the free choice only where it takes a turn that belongs to an event which *e* needs.
//! The condition follows the parsimonious races of Abdulla, Atig, Das, Jonsson and Sagonas.
//!
//! Reads share a turn, which makes two more cases. A write that goes before a read also chooses
//! which of the later reads it lets pass, and each choice is a class. And several reads can go
//! before one write together, so the class of one excludes the reads of threads with a lower key,
//! unless they depend on another read that has passed.

use std::{collections::VecDeque, rc::Rc};

use serde::{Deserialize, Serialize};

use super::{RunLog, Settings, Step, Strategy, log::Entry};

/// A run to make, and with it all the sequences that the search reaches from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Node {
    pub(super) steps: Vec<Step>,
    pub(super) heads: Vec<Head>,
}

impl Node {
    /// What a search starts with. A random one needs no nodes.
    pub fn roots(settings: &Settings) -> Vec<Self> {
        Vec::from_iter((settings.strategy == Strategy::Exhaustive).then(|| Self::root(settings)))
    }

    pub(super) fn root(settings: &Settings) -> Self {
        Self { steps: settings.prefix.clone(), heads: Vec::new() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Head {
    number: u32,
    /// The number that the event which it displaced had.
    displaced: u32,
}

/// A run that has been made, with a vector clock for each event.
#[derive(Clone, Default)]
struct Run {
    entries: Vec<Entry>,
    events: usize,
    heads: Vec<Head>,
    width: usize,
    /// A row for each number, from 0. A row holds the number of each thread's last known event.
    clocks: Vec<u32>,
}

/// A class that has been found and not yet opened.
struct Candidate {
    run: Rc<Run>,
    loser: u32,
    /// An index into the run's entries.
    winner: usize,
    /// For a write that goes before a read: the reads that it may still let pass, and the clock of
    /// those that it does so far.
    passing: Option<Box<(Vec<u32>, Vec<u32>)>>,
}

pub(super) struct Frontier {
    /// Events up to this number belong to the prefix that every run shares.
    fixed: u32,
    given: Vec<Node>,
    /// Shallow classes at the front, which are the largest; deep ones at the back.
    candidates: VecDeque<Candidate>,
    run: Run,
    found: Vec<(u32, usize)>,
    needed: Vec<u32>,
}

impl Frontier {
    pub fn new(fixed: usize) -> Self {
        Self {
            fixed: fixed as u32,
            given: Vec::new(),
            candidates: VecDeque::new(),
            run: Run::default(),
            found: Vec::new(),
            needed: Vec::new(),
        }
    }

    pub fn add(&mut self, nodes: Vec<Node>) {
        self.given.extend(nodes);
    }

    pub fn has_more(&self) -> bool {
        !self.candidates.is_empty() || !self.given.is_empty()
    }

    pub fn next(&mut self) -> Option<Node> {
        match self.candidates.pop_back() {
            Some(candidate) => Some(self.open(candidate)),
            None => self.given.pop(),
        }
    }

    /// Gives up some of the largest classes, and never more than half.
    pub fn spare(&mut self, wanted: usize) -> Vec<Node> {
        let count = wanted.min((self.candidates.len() + self.given.len()) / 2);
        let mut take = |_| {
            self.given
                .pop()
                .or_else(|| self.candidates.pop_front().map(|candidate| self.open(candidate)))
        };
        (0..count).filter_map(&mut take).collect()
    }

    /// Finds the classes that a run is the one to open.
    pub fn branch_from(&mut self, log: &RunLog, heads: Vec<Head>) {
        let run = &mut self.run;
        run.load(log, heads);
        // A request that completed before the last head cannot need it.
        let last_head = run.heads.last().map_or(0, |head| head.number).max(self.fixed);
        for (winner, request) in run
            .entries
            .iter()
            .enumerate()
            .skip(last_head as usize)
            .filter(|(_, entry)| entry.op.can_race())
        {
            let mut loser = request.previous;
            while loser > self.fixed {
                let event = run.event(loser);
                if !run.precedes_request(loser, request) {
                    if event.admits.lets_in(event.op, request.op) && run.opens(loser, request) {
                        self.found.push((loser, winner));
                    }
                } else if !event.op.only_reads() {
                    break;
                }
                loser = event.previous;
            }
        }
        if self.found.is_empty() {
            return;
        }
        self.found.sort_unstable();
        let run = Rc::new(run.clone());
        self.candidates.extend(self.found.drain(..).map(|(loser, winner)| {
            let passing = run
                .event(loser)
                .op
                .only_reads()
                .then(|| Box::new((run.reads_beside(loser).collect(), vec![0; run.width])));
            Candidate { run: run.clone(), loser, winner, passing }
        }));
    }

    fn open(&mut self, Candidate { run, loser, winner, passing }: Candidate) -> Node {
        let request = &run.entries[winner];
        let needed = &mut self.needed;
        needed.clear();
        needed.extend(run.clock(request.after[0]));
        learn(needed, run.clock(request.after[1]));
        if let Some((mut reads, passed)) = passing.map(|passing| *passing) {
            learn(needed, &passed);
            // From the last read back, so that letting one pass decides those that it needs.
            while let Some(read) = reads.pop() {
                if run.is_in(read, needed) {
                    continue;
                }
                let can_do_without = run.heads_after(loser).all(|head| {
                    run.is_in(head, needed)
                        || reads.iter().any(|&other| run.is_in(head, run.clock(other)))
                });
                if can_do_without {
                    let passing = Some(Box::new((reads.clone(), needed.clone())));
                    self.candidates.push_back(Candidate {
                        run: run.clone(),
                        loser,
                        winner,
                        passing,
                    });
                }
                learn(needed, run.clock(read));
            }
        }
        let mut steps = Vec::with_capacity(run.events.min(winner) + 2);
        steps.extend(run.entries[..loser as usize - 1].iter().map(|entry| entry.step));
        let later = loser + 1..=run.events.min(winner) as u32;
        steps.extend(
            later.filter(|&number| run.is_in(number, needed)).map(|number| run.event(number).step),
        );
        steps.push(request.step);
        let mut heads = Vec::with_capacity(run.heads.len() + 1);
        heads.extend(run.heads.iter().take_while(|head| head.number < loser));
        heads.push(Head { number: steps.len() as u32, displaced: loser });
        if request.op.only_reads() {
            // The write comes next, so that no free choice falls on a read which is excluded.
            steps.push(run.event(loser).step);
        }
        Node { steps, heads }
    }
}

fn learn(clock: &mut [u32], other: &[u32]) {
    for (own, &theirs) in clock.iter_mut().zip(other) {
        *own = theirs.max(*own);
    }
}

impl Run {
    fn load(&mut self, log: &RunLog, heads: Vec<Head>) {
        self.entries.clone_from(&log.entries);
        (self.events, self.width, self.heads) = (log.len(), log.width(), heads);
        let width = self.width;
        self.clocks.clear();
        self.clocks.resize((self.events + 1) * width, 0);
        for (number, entry) in (1..).zip(&self.entries[..self.events]) {
            let (earlier, own) = self.clocks.split_at_mut(number as usize * width);
            let mut know = |event: u32| {
                if event != 0 {
                    learn(&mut own[..width], &earlier[event as usize * width..][..width]);
                }
            };
            entry.after.into_iter().for_each(&mut know);
            let mut previous =
                if entry.op.only_reads() { entry.last_change } else { entry.previous };
            know(previous);
            while entry.op.object().is_some() && previous > entry.last_change {
                previous = self.entries[previous as usize - 1].previous;
                know(previous);
            }
            own[entry.thread.index()] = number;
        }
    }

    fn event(&self, number: u32) -> &Entry {
        &self.entries[number as usize - 1]
    }

    fn clock(&self, number: u32) -> &[u32] {
        &self.clocks[number as usize * self.width..][..self.width]
    }

    fn is_in(&self, number: u32, clock: &[u32]) -> bool {
        clock[self.event(number).thread.index()] >= number
    }

    fn precedes_request(&self, number: u32, request: &Entry) -> bool {
        request.after.iter().any(|&after| after >= number && self.is_in(number, self.clock(after)))
    }

    fn heads_after(&self, number: u32) -> impl Iterator<Item = u32> + '_ {
        self.heads.iter().rev().map(|head| head.number).take_while(move |&head| head > number)
    }

    /// The later reads of the same version that do not depend on this one.
    fn reads_beside(&self, read: u32) -> impl Iterator<Item = u32> + '_ {
        let object = self.event(read).op.object();
        (read + 1..=self.events as u32)
            .filter(move |&later| self.event(later).op.object() == object)
            .take_while(|&later| self.event(later).op.only_reads())
            .filter(move |&later| !self.is_in(read, self.clock(later)))
    }

    /// Whether this run is the one to give the loser's turn to the request.
    fn opens(&self, loser: u32, request: &Entry) -> bool {
        let passing_reads = || {
            self.event(loser)
                .op
                .only_reads()
                .then(|| self.reads_beside(loser))
                .into_iter()
                .flatten()
        };
        let is_needed = |head| {
            self.precedes_request(head, request)
                || passing_reads().any(|read| self.is_in(head, self.clock(read)))
        };
        self.heads_after(loser).all(is_needed)
            && self.heads.iter().all(|head| head.number != loser)
            && !(request.op.only_reads() && self.excludes(loser, request))
    }

    /// Whether a read that would go before this write belongs to the class of another read.
    fn excludes(&self, write: u32, read: &Entry) -> bool {
        let write = self.event(write);
        let earlier = |&number: &u32| {
            Some(self.event(number).previous).filter(|&previous| previous > write.last_change)
        };
        let passed = std::iter::successors(
            Some(write.previous).filter(|&last| last > write.last_change),
            earlier,
        );
        self.heads.iter().any(|head| {
            passed.clone().any(|number| number == head.number)
                && read.step.thread < self.event(head.number).step.thread
                && !passed
                    .clone()
                    .any(|number| number >= head.displaced && self.precedes_request(number, read))
        })
    }
}
