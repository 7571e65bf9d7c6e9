//! Which lanes there are, in what order, and where each one stands.

use std::{
    collections::{HashMap, HashSet},
    ops::Range,
};

use egui::Rangef;
use synscope_model::{Catalog, EventId, EventList, Key, Life, ObjectId, ThreadId, Trace};

use super::interruption;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lane {
    Thread(ThreadId),
    Object(ObjectId),
}

/// A lane's identity in every run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum LaneKey {
    Thread(Key),
    Object(Key),
}

impl Lane {
    pub fn key(self, catalog: &Catalog) -> LaneKey {
        match self {
            Self::Thread(thread) => LaneKey::Thread(catalog[thread].key),
            Self::Object(object) => LaneKey::Object(catalog[object].key),
        }
    }

    pub fn name(self, catalog: &Catalog) -> &str {
        match self {
            Self::Thread(thread) => &catalog.names()[thread],
            Self::Object(object) => &catalog.names()[object],
        }
    }

    pub fn events(self, trace: &Trace) -> &[EventId] {
        match self {
            Self::Thread(thread) => &trace.thread(thread).events,
            Self::Object(object) => &trace.object(object).events,
        }
    }

    /// The lanes at the two ends of a request's arrow.
    pub fn ends_of(trace: &Trace, event: synscope_model::Event) -> (Self, Option<Self>) {
        let object = event.op.object().and_then(|object| {
            match interruption::owner(trace.catalog(), object) {
                Some(owner) => trace.names().thread_named(owner).map(Self::Thread),
                None => Some(Self::Object(trace.home_of(object))),
            }
        });
        let target = object.or(event.op.other_thread().map(Self::Thread));
        (Self::Thread(event.thread), target)
    }

    /// Every lane of a trace: the threads that have started or are about to, and the objects. A
    /// condition variable shares its mutex's.
    pub fn all(trace: &Trace) -> impl Iterator<Item = Self> + '_ {
        let names = trace.names();
        let starts = |&thread: &ThreadId| {
            let spawns_it = |parent| {
                trace.pending(parent).is_some_and(|request| request.op.spawned() == Some(thread))
            };
            trace.last_state().life(thread) != Life::Unborn
                || trace.catalog()[thread].origin.parent.is_some_and(spawns_it)
        };
        let threads = names.threads().iter().copied().filter(starts).map(Self::Thread);
        threads.chain(
            names
                .objects()
                .iter()
                .copied()
                .filter(|&object| trace.home_of(object) == object)
                .filter(|&object| interruption::owner(trace.catalog(), object).is_none())
                .map(Self::Object),
        )
    }
}

/// A lane with its place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    pub lane: Lane,
    pub x: f32,
    pub width: f32,
    pub pinned: bool,
    /// If false, the lane is scrolled out of view, and `x` is the edge of the view nearest to it.
    pub in_view: bool,
}

/// What the user has done to the lanes.
#[derive(Clone, Debug, Default)]
pub struct LaneOptions {
    pub hidden: HashSet<LaneKey>,
    /// These stay at the left while the others scroll.
    pub pinned: HashSet<LaneKey>,
    ranks: HashMap<LaneKey, usize>,
}

impl LaneOptions {
    /// The lanes that are not hidden, in order.
    pub fn arrange(&self, trace: &Trace) -> Vec<Lane> {
        let key = |lane: &Lane| lane.key(trace.catalog());
        let mut lanes: Vec<_> =
            Lane::all(trace).filter(|lane| !self.hidden.contains(&key(lane))).collect();
        if !self.ranks.is_empty() || !self.pinned.is_empty() {
            lanes.sort_by_key(|lane| {
                (
                    !self.pinned.contains(&key(lane)),
                    self.ranks.get(&key(lane)).map_or(usize::MAX, |&rank| rank),
                )
            });
        }
        lanes
    }

    /// Puts `moved` where `place` is.
    pub fn move_to(&mut self, trace: &Trace, moved: Lane, place: Lane) {
        let mut lanes = self.arrange(trace);
        let index_of = |lane| lanes.iter().position(|&other| other == lane);
        if let Some((from, to)) = index_of(moved).zip(index_of(place)) {
            lanes.remove(from);
            lanes.insert(to, moved);
            self.ranks = lanes.iter().map(|lane| lane.key(trace.catalog())).zip(0..).collect();
        }
    }

    /// Drops the unpinned lanes on which nothing happens in these rows.
    pub fn keep_active(
        &self,
        trace: &Trace,
        rows: &super::Rows,
        visible: Range<usize>,
        lanes: &mut Vec<Lane>,
    ) {
        const MOST_ROWS_READ: usize = 400;
        let requests =
            visible.clone().rev().take(MOST_ROWS_READ).filter_map(|row| trace.asked(rows.at(row)?));
        let ends: HashSet<_> = requests
            .map(|request| Lane::ends_of(trace, request))
            .flat_map(|(from, to)| to.into_iter().chain([from]))
            .collect();
        lanes.retain(|&lane| {
            ends.contains(&lane)
                || self.pinned.contains(&lane.key(trace.catalog()))
                || visible.len() > MOST_ROWS_READ
                    && lane
                        .events(trace)
                        .first_from(visible.start)
                        .is_some_and(|event| event.index() < visible.end)
        });
    }

    /// Spreads lanes over a span, scrolled by `scroll`. Returns them, and how far they can scroll.
    pub fn place(
        &self,
        catalog: &Catalog,
        lanes: &[Lane],
        span: Rangef,
        widths: Rangef,
        scroll: f32,
    ) -> (Vec<Column>, f32) {
        // The outermost names stand out past their lanes by about a quarter of one.
        let width = widths.clamp(span.span() / (lanes.len() as f32 + 0.6));
        let most_scroll = ((lanes.len() as f32 + 0.6) * width - span.span()).max(0.0);
        let mut scroll_edge = span.min;
        let column = |(index, &lane): (usize, &Lane)| {
            let pinned = !self.pinned.is_empty() && self.pinned.contains(&lane.key(catalog));
            let x = span.min + (index as f32 + 0.8) * width
                - if pinned { 0.0 } else { scroll.min(most_scroll) };
            let in_view = Rangef::new(scroll_edge + width * 0.3, span.max).contains(x);
            let x = x.clamp(scroll_edge.min(span.max), span.max).round();
            if pinned {
                scroll_edge = x + width / 2.0;
            }
            Column { lane, x, width, pinned, in_view }
        };
        (
            lanes.iter().enumerate().map(column).collect(),
            if most_scroll < 1.0 { 0.0 } else { most_scroll },
        )
    }
}
