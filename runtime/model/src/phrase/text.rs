//! Lists, numbers and safe text.

use crate::{Catalog, ThreadId};

/// `a, b and c`, or the first few and a count of the rest.
pub fn threads(catalog: &Catalog, threads: &[ThreadId]) -> String {
    const MOST: usize = 6;
    let shown = if threads.len() > MOST { MOST - 1 } else { threads.len() };
    let mut parts: Vec<_> =
        threads[..shown].iter().map(|&t| catalog.names()[t].to_owned()).collect();
    if shown < threads.len() {
        parts.push(format!("{} others", threads.len() - shown));
    }
    list(&parts)
}

/// `a, b and c`.
pub fn list(parts: &[String]) -> String {
    match parts {
        [] => String::new(),
        [only] => only.clone(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}

/// A heading, and below it each sentence as an item of a list.
pub fn headed_list(heading: &str, sentences: &[String]) -> String {
    sentences.iter().fold(heading.to_owned(), |text, sentence| text + "\n  - " + sentence)
}

/// `1 event`, `1,200 events`.
pub fn count(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

/// `1,200`.
pub fn number(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", self::number(number / 1000), number % 1000),
    }
}

/// Whether a character would steer a terminal, end a line or turn text around.
pub fn steers_display(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// Spells out the characters that would steer a terminal or turn text around. Line ends stay.
pub fn printable(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        if steers_display(c) && c != '\n' {
            safe.extend(c.escape_default());
        } else {
            safe.push(c);
        }
    }
    safe
}
