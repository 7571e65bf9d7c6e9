//! Users' text, cut to a length that keeps traces small.

use std::fmt::{self, Debug, Write};

const LONGEST_VALUE: usize = 200;
const LONGEST_TEXT: usize = 4000;

/// A name, label or message, or as much of it as is kept.
pub(crate) fn clipped(text: &str) -> &str {
    &text[..text.floor_char_boundary(LONGEST_TEXT)]
}

/// The start of a value's `Debug` text. Formatting stops there, so a large value costs little.
pub(crate) fn debug_text<T: Debug>(value: &T) -> String {
    struct Bounded(String);

    impl Write for Bounded {
        fn write_str(&mut self, piece: &str) -> fmt::Result {
            let kept = &piece[..piece.floor_char_boundary(LONGEST_VALUE - self.0.len())];
            self.0.push_str(kept);
            if kept.len() == piece.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }

    let mut text = Bounded(String::new());
    if write!(text, "{value:?}").is_err() {
        text.0.push('…');
    }
    text.0
}

/// A value's text, if anyone may read it.
pub(crate) fn text_of(value: &impl Debug) -> Option<String> {
    crate::context::keeps_values().then(|| debug_text(value))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_value_is_cut_between_characters() {
        assert_eq!(debug_text(&vec![7]), "[7]");
        let text = debug_text(&"é".repeat(500));
        assert!(text.ends_with("éé…") && text.len() <= LONGEST_VALUE + '…'.len_utf8());
    }
}
