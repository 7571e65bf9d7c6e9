//! Splitting one search into disjoint parts, for machines that do not talk to each other.
//!
//! Every part begins with the same runs, which open the largest classes first. That leaves each
//! part with the same long list of classes, and they are dealt out like cards. The opening runs are
//! dealt out too: all parts make them, but only one part counts each.

use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

/// Part `number` of `count`. The first has the number 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    number: u32,
    count: u32,
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("write I/N, such as 2/8, with I from 1 to N and N at most {}", Shard::MOST)]
pub struct BadShard;

impl Shard {
    pub const MOST: u32 = 1000;

    pub fn number(self) -> u32 {
        self.number
    }

    pub fn count(self) -> u32 {
        self.count
    }

    /// Whether the card with this index is dealt to this part. The deal goes there and back, so
    /// that the first part does not get the largest card of every round.
    pub(super) fn gets(self, card: u64) -> bool {
        let (count, seat) = (u64::from(self.count.max(1)), u64::from(self.number));
        let place = card % (2 * count);
        seat == if place < count { place + 1 } else { 2 * count - place }
    }
}

impl FromStr for Shard {
    type Err = BadShard;

    fn from_str(text: &str) -> Result<Self, BadShard> {
        let (number, count) = text.split_once('/').ok_or(BadShard)?;
        let (number, count) = number.parse().ok().zip(count.parse().ok()).ok_or(BadShard)?;
        let is_valid = (1..=count).contains(&number) && count <= Self::MOST;
        is_valid.then_some(Self { number, count }).ok_or(BadShard)
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "part {} of {}", self.number, self.count)
    }
}

/// A digest of the opening runs. Parts fit together if theirs are equal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Deal(pub(super) u64);

impl fmt::Display for Deal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_part_is_a_number_from_1_to_the_count() {
        assert_eq!("2/8".parse(), Ok(Shard { number: 2, count: 8 }));
        for bad in ["0/8", "9/8", "1/0", "8", "1/2/3", "a/b", "-1/2", "1/1001", ""] {
            assert_eq!(bad.parse::<Shard>(), Err(BadShard), "{bad}");
        }
    }
}
