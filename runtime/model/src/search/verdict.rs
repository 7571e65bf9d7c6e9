//! What a search has shown. The command, the window and `synscope::check` all take their verdict
//! and their words from [`Conclusion::of`].

use super::{
    Assumption, BlindSpot, Cause, FailureKind, LongRun, Settings, Shard, Sharing, Strategy, Totals,
};
use crate::{ExitStatus, phrase};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// A run failed, and its trace replays.
    Failed,
    /// Every order of everything that the threads share was run.
    Passed,
    /// No run is known to fail, and there is a blind spot.
    Undecided,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Failed => "failed",
            Self::Passed => "passed",
            Self::Undecided => "undecided",
        }
    }

    pub fn status(self, requires_pass: bool) -> ExitStatus {
        match self {
            Self::Failed => ExitStatus::Failed,
            Self::Undecided if requires_pass => ExitStatus::Undecided,
            Self::Passed | Self::Undecided => ExitStatus::Fine,
        }
    }
}

/// Why a search stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    NothingLeft,
    Failure,
    /// A run reached the limit on steps, so only random runs could follow.
    Endless,
    Runs,
    Time,
    Cancelled,
}

/// How much Synscope sees of what a program's threads share.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Visibility {
    /// A Rust program, whose threads are meant to share only through Synscope's types.
    OwnTypes,
    /// A binary whose calls are seen, and whose memory is not. `source` is the file that it was
    /// built from, quoted for a shell.
    CallsOnly { source: Option<String> },
    /// A program that also reports its accesses to memory.
    Everything,
}

/// All that a verdict depends on.
pub struct Evidence<'a> {
    pub settings: &'a Settings,
    pub totals: &'a Totals,
    pub stop: Stop,
    pub visibility: Visibility,
    /// The causes of the failures that were found, and could not be made again.
    pub unconfirmed: &'a [Cause],
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conclusion {
    pub verdict: Verdict,
    /// Whether every sequence of the events that Synscope sees was run.
    pub is_exhausted: bool,
    /// The verdict and the counts, in words.
    pub headline: String,
    /// Why the verdict is undecided. Empty for the other verdicts.
    pub blind_spots: Vec<BlindSpot>,
    /// Empty for a failure, which needs no assumption.
    pub assumes: Vec<Assumption>,
}

impl Conclusion {
    pub const BLIND_SPOTS_HEADING: &str = "What could hide a failure:";
    pub const ASSUMES_HEADING: &str = "The search assumes:";

    pub fn of(evidence: &Evidence<'_>) -> Self {
        let (verdict, blind_spots, assumes) = match evidence.blind_spots() {
            _ if evidence.has_failed() => (Verdict::Failed, Vec::new(), Vec::new()),
            none if none.is_empty() => (Verdict::Passed, none, evidence.assumptions()),
            spots => (Verdict::Undecided, spots, evidence.assumptions()),
        };
        let (is_exhausted, headline) = (evidence.is_exhausted(), evidence.headline(verdict));
        Self { verdict, is_exhausted, headline, blind_spots, assumes }
    }

    /// Whether nothing stands between this search and a pass, apart from its other parts.
    pub fn is_clear(&self) -> bool {
        self.verdict != Verdict::Failed
            && self.blind_spots.iter().all(|spot| matches!(spot, BlindSpot::OtherParts(_)))
    }

    /// The blind spots and the assumptions, each under its heading. An empty list is left out.
    pub fn lists(&self) -> impl Iterator<Item = (&'static str, Vec<String>)> {
        [
            (
                Self::BLIND_SPOTS_HEADING,
                self.blind_spots.iter().map(ToString::to_string).collect::<Vec<_>>(),
            ),
            (Self::ASSUMES_HEADING, self.assumes.iter().map(ToString::to_string).collect()),
        ]
        .into_iter()
        .filter(|(_, sentences)| !sentences.is_empty())
    }

    /// The headline and the blind spots, as one paragraph.
    pub fn paragraph(&self) -> String {
        self.blind_spots.iter().fold(self.headline.clone(), |text, spot| format!("{text} {spot}"))
    }
}

/// The headline and the lists, for a terminal.
impl std::fmt::Display for Conclusion {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.headline)?;
        for (heading, sentences) in self.lists() {
            write!(f, "\n{}", crate::phrase::headed_list(heading, &sentences))?;
        }
        Ok(())
    }
}

impl Evidence<'_> {
    fn has_failed(&self) -> bool {
        let mut causes = self.totals.findings.iter().map(|finding| &finding.cause);
        causes.any(|cause| {
            self.settings.counts_as_failure(cause.kind) && !self.unconfirmed.contains(cause)
        })
    }

    fn is_exhausted(&self) -> bool {
        self.stop == Stop::NothingLeft
            && self.totals.gaps == Default::default()
            && self.part().is_none()
    }

    /// The part of the search that was made, unless that is all of it.
    fn part(&self) -> Option<Shard> {
        // A program that was built with an earlier release knows no parts, and makes the whole search.
        let is_whole = self.stop == Stop::NothingLeft && self.totals.deal.is_none();
        self.settings.shard.filter(|shard| shard.count() > 1 && !is_whole)
    }

    fn blind_spots(&self) -> Vec<BlindSpot> {
        let totals = self.totals;
        let mut spots: Vec<_> =
            self.unconfirmed.iter().cloned().map(BlindSpot::Unconfirmed).collect();
        spots.extend(match self.stop {
            _ if self.settings.strategy != Strategy::Exhaustive => Some(BlindSpot::RandomSearch),
            Stop::Runs => Some(BlindSpot::OutOfRuns),
            Stop::Time => Some(BlindSpot::OutOfTime),
            Stop::Cancelled => Some(BlindSpot::Cancelled),
            // In the last two cases, what stopped the search is a blind spot of its own.
            Stop::NothingLeft | Stop::Failure | Stop::Endless => None,
        });
        spots.extend(totals.long_run.as_ref().map(|run| match *run {
            LongRun::Unfinished { events, ref going_round, .. } => {
                BlindSpot::Endless { events, going_round: going_round.clone() }
            }
            LongRun::Ended { events } => BlindSpot::LongRuns { events },
        }));
        spots.extend(totals.unseen.iter().cloned().map(BlindSpot::Unseen));
        spots.extend(totals.gaps.blind_spots());
        spots.extend(
            self.polling_loops(false).filter(|_| totals.gaps.busy_rounds).map(BlindSpot::BusyLoop),
        );
        spots.extend(match (&self.visibility, totals.usage.sharing) {
            (Visibility::CallsOnly { source }, _) => {
                Some(BlindSpot::PlainMemory { source: source.clone() })
            }
            (Visibility::OwnTypes, Sharing::NothingSeen) => Some(BlindSpot::NothingSeen),
            (Visibility::OwnTypes, Sharing::Apart) => Some(BlindSpot::NothingShared),
            (Visibility::OwnTypes, Sharing::OneThread | Sharing::Shared)
            | (Visibility::Everything, _) => None,
        });
        spots.extend(self.part().map(BlindSpot::OtherParts));
        spots
    }

    fn assumptions(&self) -> Vec<Assumption> {
        let (settings, usage) = (self.settings, &self.totals.usage);
        [
            (usage.has_weak_orderings, Assumption::SequentialConsistency),
            (
                self.visibility == Visibility::Everything
                    && self.totals.failures(FailureKind::DataRace) > 0,
                Assumption::RacesOnlyInterleave,
            ),
            (
                usage.may_wake_spuriously && !settings.spurious_wake_ups,
                Assumption::NoSpuriousWakeUp,
            ),
            (self.totals.gaps.time_outs, Assumption::TimeOutBound(settings.max_time_outs)),
            (usage.has_hang_guards, Assumption::TasksEndInTime),
            (settings.symmetry, Assumption::Symmetry),
            (
                settings.reduction.is_some() && self.visibility != Visibility::Everything,
                Assumption::Reduction,
            ),
            (
                settings.prints_are_events && self.visibility == Visibility::OwnTypes,
                Assumption::WholeLines,
            ),
        ]
        .into_iter()
        .filter_map(|(applies, assumption)| applies.then_some(assumption))
        .chain(
            self.polling_loops(true)
                .filter(|_| self.totals.gaps.idle_rounds)
                .map(Assumption::FairPolling),
        )
        .chain(usage.assumed.iter().cloned().map(Assumption::Stated))
        .collect()
    }

    /// The first line of each polling loop that is inert, or of each that is not.
    fn polling_loops(&self, is_inert: bool) -> impl Iterator<Item = crate::Place> + '_ {
        let loops =
            self.settings.polling_loops.iter().filter(move |known| known.is_inert == is_inert);
        loops.filter_map(|known| known.places.first().cloned())
    }

    /// Why the search stopped early, in a sentence that follows another.
    fn why_stopped(&self) -> &'static str {
        match self.stop {
            Stop::NothingLeft => "",
            Stop::Failure => " The search stopped at the first failure.",
            Stop::Cancelled => " The search was cancelled.",
            Stop::Endless if self.totals.sampled_runs == 0 => " A run reached the limit on steps.",
            Stop::Endless => {
                " A run reached the limit on steps, so the search went on with random runs."
            }
            Stop::Runs | Stop::Time if self.settings.strategy != Strategy::Exhaustive => {
                " A random search cannot cover them all."
            }
            Stop::Runs => " The search stopped at its limit on runs.",
            Stop::Time => " The search stopped at its limit on time.",
        }
    }

    fn headline(&self, verdict: Verdict) -> String {
        let totals = self.totals;
        let sequences = phrase::count(totals.sequences() as usize, "sequence");
        let runs = phrase::count((totals.runs + totals.sampled_runs) as usize, "run");
        let failed = phrase::number(totals.failed() as usize);
        let opening = match verdict {
            Verdict::Passed if self.settings.reduction.is_some() => format!(
                "There is no failure: every sequence that a thread can tell from the others was run, {} in all.",
                phrase::number(totals.sequences() as usize)
            ),
            Verdict::Passed => format!(
                "There is no failure: every sequence was run, {} in all.",
                phrase::number(totals.sequences() as usize)
            ),
            // The failure is a data race, and those are counted below.
            Verdict::Failed if totals.failed() == 0 => {
                "The program can fail: it has a data race.".to_owned()
            }
            Verdict::Failed if self.is_exhausted() && self.settings.reduction.is_none() => {
                format!(
                    "The program can fail. Every sequence was run: {failed} of {sequences} failed."
                )
            }
            Verdict::Failed => format!("The program can fail: {failed} failed, in {runs}."),
            Verdict::Undecided if !self.unconfirmed.is_empty() => {
                "Undecided: a run failed, but the failure is not confirmed.".to_owned()
            }
            Verdict::Undecided if matches!(totals.long_run, Some(LongRun::Unfinished { .. })) => {
                format!(
                    "Undecided: the program may never end. Nothing failed in {runs}, but another may."
                )
            }
            Verdict::Undecided if let [BlindSpot::OtherParts(part)] = self.blind_spots()[..] => {
                format!(
                    "Undecided: {part} has no failure in its {sequences}, but another part may."
                )
            }
            Verdict::Undecided if totals.sequences() <= 1 => {
                format!("Undecided: nothing failed in {runs}, but another may.")
            }
            Verdict::Undecided => {
                format!("Undecided: none of {sequences} failed, but another may.")
            }
        };
        let racy = match totals.failures(FailureKind::DataRace) {
            0 => String::new(),
            racy => format!(" {} had a data race.", phrase::count(racy as usize, "sequence")),
        };
        opening + &racy + self.why_stopped()
    }
}
