//! Keeping one part of a split search in step with the other parts.
//!
//! A search starts again when it learns something about the program, such as a racing line, and its
//! runs are then different ones. All parts learn the same from their opening runs. But what one part
//! learns after the deal, the others do not know, so its classes would no longer fit with theirs.
//! That part then makes the whole search, and no sequence is left out.

use synscope_model::search::{Deal, Shard};

#[derive(Clone, Copy, Debug)]
pub struct Part {
    /// `None` for a search that is not split.
    pub asked_for: Option<Shard>,
    pub deal: Option<Deal>,
    /// Whether it has had to make the whole search.
    pub is_widened: bool,
}

impl Part {
    pub(super) fn new(asked_for: Option<Shard>) -> Self {
        Self { asked_for, deal: None, is_widened: false }
    }

    /// What to search now.
    pub(super) fn shard(self) -> Option<Shard> {
        self.asked_for.filter(|_| !self.is_widened)
    }

    /// A search that only changes its host must come to the same deal again.
    pub(super) fn note(&mut self, deal: Option<Deal>) {
        if let Some(deal) = deal {
            self.is_widened |= *self.deal.get_or_insert(deal) != deal;
        }
    }

    /// The search has learnt something that changes its runs.
    pub(super) fn note_change(&mut self) {
        self.is_widened |= self.deal.is_some();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_widened_only_by_what_changes_after_the_deal() {
        let deal = |digest: &str| Some(serde_json::from_str(digest).unwrap());
        let mut part = Part::new("1/2".parse().ok());
        part.note(None);
        part.note_change();
        part.note(deal("7"));
        part.note(deal("7"));
        assert_eq!(part.shard(), part.asked_for);

        let (mut dealt_anew, mut taught) = (part, part);
        dealt_anew.note(deal("8"));
        taught.note_change();
        assert_eq!([dealt_anew.shard(), taught.shard()], [None, None]);
    }
}
