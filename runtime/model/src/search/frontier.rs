//! The sequences that are still to be run. Each is reached exactly once, and no finished run is
//! kept for comparison.
//!
//! # The idea
//!
//! This is *reachability testing* (Lei and Carver), a form of dynamic partial-order reduction. Run
//! the program once and find its races. For each race, force a new run up to the point where the
//! race goes the other way, let that run finish freely, and treat it in the same way. The hard
//! part is never to reach one sequence twice. Our rule for that follows the *parsimonious races*
//! of Abdulla, Atig, Das, Jonsson and Sagonas.
//!
//! # Terms
//!
//! A run is a forced prefix, and then free choices. Take a freely chosen event *r*, which comes
//! after the events *C*. Every other sequence that starts with *C* gives *r*'s turn on its object
//! to exactly one other event *e*. So those sequences fall into disjoint *classes*, one for each
//! *e*. We call *r* the *loser*, and *e* the *winner*. The run that starts with "*C*, the events
//! that *e* needs, *e*" *opens* the class, and in that run *e* is a *head*.
//!
//! # The rule
//!
//! Many runs show the same race between *r* and *e*, and only one of them may open the class. It
//! is the run in which every head after *r* is an event that *e* needs. There is exactly one such
//! run: start from *r*, and leave the free choice only where that choice would take the turn of
//! an event that *e* needs. Also, a head is never a loser, since the other events that could have
//! its turn have classes of their own already.
//!
//! # An example
//!
//! Threads A, B and C each write `x` once. Heads are in brackets.
//!
//! ```text
//! run 1   A  B  C      opens runs 2 (C before B), 3 (C before A) and 5 (B before A)
//! run 2   A [C] B      opens nothing
//! run 3  [C] A  B      opens run 4 (B before A)
//! run 4  [C][B] A
//! run 5  [B] A  C      opens run 6 (C before A)
//! run 6  [B][C] A
//! ```
//!
//! In run 2, B also races with A. But the head C comes after A, and B's request does not need C.
//! So run 2 leaves that race to run 1. The six orders are each run once.
//!
//! # Special cases
//!
//! - Reads do not conflict with each other, so they share a turn. A write that goes before a read
//!   also chooses which of the later reads still go first ("pass"), and each choice is a class.
//! - Several reads can go before one write together. So the class of one read excludes the reads
//!   of threads with a lower key, unless those depend on another read that has passed.
//! - Another choice of the same request, such as waking another waiter, is a head that needs no
//!   new event. So the run with no head after that event opens its class.
//! - A receive in a network has no rival thread. Its rivals are the same receive with another
//!   sender's message. Such a head needs the send of that message, which may have come later.
//! - A thread that is woken from a spin does what its loop's first pass would have done, had that
//!   pass come later. So no class is opened whose prefix includes such a waking.

use std::{collections::VecDeque, rc::Rc};

use serde::{Deserialize, Serialize};

use super::{
    Gaps, PollingLoop, RunLog, Settings, Step, Strategy,
    log::Entry,
    rounds::Rounds,
    run::{Head, Run, join},
};
use crate::{
    EventId, Op, RaceIndex,
    op::Choice,
    rules::{TIME_OUT_PICK, sender_pick},
};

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

/// A class that has been found and not yet opened.
#[derive(Clone)]
pub(super) struct Candidate {
    run: Rc<Run>,
    loser: u32,
    winner: Winner,
    /// For a write that goes before a read: the reads that it may still let pass, and the clock of
    /// those that it does so far.
    passing: Option<Box<(Vec<u32>, Vec<u32>)>>,
}

impl Candidate {
    /// How many events follow the race. The more there are, the larger the class is likely to be.
    pub fn room(&self) -> u32 {
        self.run.events as u32 - self.loser
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Winner {
    /// An index into the run's entries.
    Request(usize),
    /// The loser itself, with this choice.
    Pick(u32),
    /// The loser itself, with the message that the event of this number sent.
    Message(u32),
}

pub(super) struct Frontier {
    max_time_outs: u32,
    spurious_wake_ups: bool,
    is_reduced: bool,
    polling_loops: Vec<PollingLoop>,
    /// Events up to this number belong to the prefix that every run shares.
    fixed: u32,
    given: Vec<Node>,
    /// Shallow classes at the front, which are the largest; deep ones at the back.
    candidates: VecDeque<Candidate>,
    has_met_data_race: bool,
    run: Run,
    found: Vec<(u32, Winner)>,
    needed: Vec<u32>,
}

impl Frontier {
    pub fn new(settings: &Settings) -> Self {
        Self {
            max_time_outs: settings.max_time_outs,
            spurious_wake_ups: settings.spurious_wake_ups,
            is_reduced: settings.reduction.is_some(),
            polling_loops: settings.polling_loops.clone(),
            fixed: settings.prefix.len() as u32,
            given: Vec::new(),
            candidates: VecDeque::new(),
            has_met_data_race: false,
            run: Run::default(),
            found: Vec::new(),
            needed: Vec::new(),
        }
    }

    pub fn add(&mut self, nodes: Vec<Node>) {
        self.given.extend(nodes);
    }

    /// The largest must come first.
    pub fn add_classes(&mut self, classes: impl IntoIterator<Item = Candidate>) {
        self.candidates.extend(classes);
    }

    pub fn classes(&self) -> impl Iterator<Item = &Candidate> {
        self.candidates.iter()
    }

    pub fn take_classes(&mut self) -> impl Iterator<Item = Candidate> {
        self.candidates.drain(..)
    }

    /// Whether the run that was last branched from has opened a class with a data race.
    pub fn has_met_data_race(&self) -> bool {
        self.has_met_data_race
    }

    pub fn has_more(&self) -> bool {
        !self.candidates.is_empty() || !self.given.is_empty()
    }

    /// The classes that have been found and not yet opened.
    pub fn pending(&self) -> usize {
        self.candidates.len()
    }

    pub fn next(&mut self) -> Option<Node> {
        match self.candidates.pop_back() {
            Some(candidate) => Some(self.open(candidate)),
            None => self.given.pop(),
        }
    }

    /// Hands over some of the largest classes to another searcher, but never more than half.
    pub fn spare(&mut self, wanted: usize) -> Vec<Node> {
        let count = wanted.min((self.candidates.len() + self.given.len()) / 2);
        let mut take = |_| {
            self.given
                .pop()
                .or_else(|| self.candidates.pop_front().map(|candidate| self.open(candidate)))
        };
        (0..count).filter_map(&mut take).collect()
    }

    /// Finds the classes that this run, and no other run, must open.
    pub fn branch_from(&mut self, log: &RunLog, heads: Vec<Head>, gaps: &mut Gaps) {
        self.run.load(log, heads);
        let events = (1..).zip(&self.run.entries[..self.run.events]).skip(self.fixed as usize);
        let wakings: Vec<u32> = events
            .filter(|(_, entry)| matches!(entry.event.op, Op::Spin(_)))
            .map(|(number, _)| number)
            .collect();
        self.find_rivals(&wakings, gaps);
        if !log.routes.is_empty() {
            self.find_messages(log, &wakings);
        }
        self.find_picks(wakings.first().map_or(self.run.events as u32, |&first| first), gaps);
        if !self.polling_loops.is_empty() {
            self.bound_polling(log, gaps);
        }
        let run = &self.run;
        // A yield that let no other thread in has fixed no order.
        let mut events = (0..).zip(&run.entries[..run.events]);
        gaps.polling |= events
            .any(|(before, entry)| matches!(entry.event.op, Op::Yield) && entry.after[0] != before);
        self.has_met_data_race = self.is_reduced
            && self.found.iter().any(|&(loser, winner)| {
                matches!(winner, Winner::Request(index) if run.is_data_race(loser, &run.entries[index]))
            });
        if self.found.is_empty() {
            return;
        }
        self.found.sort_unstable();
        let run = Rc::new(run.clone());
        self.candidates.extend(self.found.drain(..).map(|(loser, winner)| {
            let passing = run
                .event(loser)
                .is_read()
                .then(|| Box::new((run.reads_beside(loser).collect(), vec![0; run.width])));
            Candidate { run: run.clone(), loser, winner, passing }
        }));
    }

    /// Drops the classes in which a polling loop goes round in vain too often.
    fn bound_polling(&mut self, log: &RunLog, gaps: &mut Gaps) {
        let rounds =
            Rounds::new(&self.run, log, &self.polling_loops, self.max_time_outs, self.fixed);
        self.found.retain(|&(loser, winner)| {
            let Winner::Request(winner) = winner else { return true };
            let Some(overrun) = rounds.overrun(loser, winner) else { return true };
            *(if overrun.is_inert { &mut gaps.idle_rounds } else { &mut gaps.busy_rounds }) = true;
            false
        });
    }

    fn find_rivals(&mut self, wakings: &[u32], gaps: &mut Gaps) {
        let run = &self.run;
        // A request that completed before the last head cannot need it.
        let last_head = run.heads.last().map_or(0, |head| head.number).max(self.fixed);
        for (winner, request) in run.entries.iter().enumerate().skip(last_head as usize) {
            let Some(access) = request.access.filter(|_| request.event.op.can_race()) else {
                continue;
            };
            let is_redundant = |loser| {
                wakings
                    .iter()
                    .any(|&waking| waking < loser || run.precedes_request(waking, request))
            };
            // A read races only with changes, so it skips the reads, of which a loop may make many.
            let before =
                |entry: &Entry| if access.is_read { entry.last_change } else { entry.previous };
            let mut loser = before(request);
            while loser > self.fixed {
                let event = run.event(loser);
                if !run.precedes_request(loser, request) {
                    if event.event.op.can_race()
                        && event.open_list.contains(request.event)
                        && run.opens(loser, request)
                        && !is_redundant(loser)
                        && !request.event.op.guards_against_hang()
                        && !(self.is_reduced && run.would_linger(loser, request, self.fixed))
                    {
                        if request.event.op.can_time_out()
                            && run.impatience_before(winner) >= self.max_time_outs
                        {
                            gaps.time_outs = true;
                        } else {
                            self.found.push((loser, Winner::Request(winner)));
                        }
                    }
                } else if !event.is_read() {
                    break;
                }
                loser = before(event);
            }
        }
    }

    fn find_messages(&mut self, log: &RunLog, wakings: &[u32]) {
        let run = &self.run;
        for loser in self.fixed + 1..=run.events as u32 {
            let receive = EventId::at(loser as usize - 1);
            for send in log.routes.passed_over(receive, run.event(loser).event) {
                let send = send.number() as u32;
                let is_needed = |number| run.is_in(number, run.clock(send));
                if !is_needed(loser)
                    && run.heads_after(loser).all(is_needed)
                    && run.heads.iter().all(|head| head.number != loser)
                    && !wakings.iter().any(|&waking| waking < loser || is_needed(waking))
                {
                    self.found.push((loser, Winner::Message(send)));
                }
            }
        }
    }

    fn find_picks(&mut self, last: u32, gaps: &mut Gaps) {
        let run = &self.run;
        let first = run.heads.last().map_or(0, |head| head.number + u32::from(head.is_picked));
        for number in first.max(self.fixed + 1)..=last {
            let entry = run.event(number);
            let Some(choice) = entry.event.choice().filter(|_| entry.choices != 1) else {
                continue;
            };
            match choice {
                Choice::SpuriousWakeUp if !self.spurious_wake_ups => {}
                // `find_messages` has found the other messages, so only the time-out is left.
                Choice::Sender(_)
                    if !entry.event.op.can_time_out() || entry.step.pick == TIME_OUT_PICK => {}
                Choice::SpuriousWakeUp | Choice::SeenAsEnded(_) | Choice::Sender(_)
                    if run.impatience_before(number as usize - 1) >= self.max_time_outs =>
                {
                    gaps.time_outs = true
                }
                Choice::Number(bound) if bound > RaceIndex::MOST_CHOICES => gaps.draws = true,
                Choice::Sender(_) => self.found.push((number, Winner::Pick(TIME_OUT_PICK))),
                Choice::Waiter(_)
                | Choice::Fate(_)
                | Choice::SpuriousWakeUp
                | Choice::SeenAsEnded(_)
                | Choice::Number(_) => {
                    let others = (0..entry.choices).filter(|&pick| pick != entry.step.pick);
                    self.found.extend(others.map(|pick| (number, Winner::Pick(pick))));
                }
            }
        }
    }

    fn open(&mut self, candidate: Candidate) -> Node {
        let (run, number) = (&candidate.run, candidate.loser);
        let pick = match candidate.winner {
            Winner::Request(winner) => return self.open_for(winner, candidate),
            Winner::Message(send) => return run.node_taking(number, send),
            Winner::Pick(pick) => pick,
        };
        let mut steps: Vec<_> =
            run.entries[..number as usize].iter().map(|entry| entry.step).collect();
        steps[number as usize - 1].pick = pick;
        let mut heads = run.heads.clone();
        let displaced =
            heads.pop_if(|head| head.number == number).map_or(number, |head| head.displaced);
        heads.push(Head { number, displaced, is_picked: true });
        Node { steps, heads }
    }

    fn open_for(
        &mut self,
        winner: usize,
        Candidate { run, loser, passing, .. }: Candidate,
    ) -> Node {
        let request = &run.entries[winner];
        let needed = &mut self.needed;
        needed.clear();
        needed.extend(run.clock(request.after[0]));
        join(needed, run.clock(request.after[1]));
        if let Some((mut reads, passed)) = passing.map(|passing| *passing) {
            join(needed, &passed);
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
                        winner: Winner::Request(winner),
                        passing,
                    });
                }
                join(needed, run.clock(read));
            }
        }
        let mut steps = Vec::with_capacity(run.events.min(winner) + 2);
        steps.extend(run.entries[..loser as usize - 1].iter().map(|entry| entry.step));
        let later = loser + 1..=run.events.min(winner) as u32;
        steps.extend(
            later.filter(|&number| run.is_in(number, needed)).map(|number| run.event(number).step),
        );
        steps.push(Step { pick: 0, ..request.step });
        let mut heads = Vec::with_capacity(run.heads.len() + 1);
        heads.extend(run.heads.iter().take_while(|head| head.number < loser));
        heads.push(Head { number: steps.len() as u32, displaced: loser, is_picked: false });
        if request.is_read() {
            // The write comes next, so that no free choice falls on a read which is excluded.
            steps.push(run.event(loser).step);
        }
        Node { steps, heads }
    }
}

impl Run {
    /// The run in which a receive takes the message of another send.
    fn node_taking(&self, receive: u32, send: u32) -> Node {
        let needed = (receive + 1..=send).filter(|&number| self.is_in(number, self.clock(send)));
        let mut steps: Vec<_> =
            (1..receive).chain(needed).map(|number| self.event(number).step).collect();
        let pick = sender_pick(self.event(send).step.thread);
        steps.push(Step { pick, ..self.event(receive).step });
        let mut heads: Vec<_> =
            self.heads.iter().copied().take_while(|head| head.number < receive).collect();
        heads.push(Head { number: steps.len() as u32, displaced: receive, is_picked: true });
        Node { steps, heads }
    }
}
