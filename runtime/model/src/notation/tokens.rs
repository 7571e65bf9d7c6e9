//! Words and brackets, whatever the spacing and the separators.

use super::Mistake;

const DEEPEST: usize = 16;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Piece {
    Word(String),
    /// A word in quotes, which is never a keyword.
    Quoted(String),
    Colon,
    Group(Vec<Element>),
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Element {
    pub line: usize,
    pub piece: Piece,
}

impl Element {
    pub fn word(&self) -> Option<&str> {
        match &self.piece {
            Piece::Word(word) | Piece::Quoted(word) => Some(word),
            Piece::Colon | Piece::Group(_) => None,
        }
    }
}

pub(super) fn is_separator(c: char) -> bool {
    c.is_whitespace() || ",;，、\u{feff}".contains(c)
}

pub(super) fn ends_word(c: char) -> bool {
    is_separator(c) || "()[]{}<>（）:\"“”".contains(c)
}

pub(super) fn without_comment(line: &str) -> &str {
    let mut in_quotes = false;
    let starts_comment = |&(at, c): &(usize, char)| {
        in_quotes ^= c == '"' && !line[..at].ends_with('\\');
        !in_quotes
            && (line[at..].starts_with("//") || line[at..].starts_with("(*") || c == '#' && at == 0)
    };
    line[..line.char_indices().find(starts_comment).map_or(line.len(), |found| found.0)].trim()
}

pub(super) fn elements(lines: &[(usize, String)]) -> Result<Vec<Element>, Mistake> {
    let mut open: Vec<(usize, Vec<Element>)> = Vec::new();
    let mut current = Vec::new();
    for &(line, ref text) in lines {
        let mistake = |cause: &str| Mistake { line, cause: cause.to_owned() };
        let mut rest = without_comment(text);
        while let Some(first) = rest.chars().next() {
            let (piece, length) = match first {
                '(' | '[' | '{' | '<' | '（' if open.len() == DEEPEST => {
                    return Err(mistake("the brackets are nested too deeply"));
                }
                '(' | '[' | '{' | '<' | '（' => {
                    open.push((line, std::mem::take(&mut current)));
                    (None, first.len_utf8())
                }
                ')' | ']' | '}' | '>' | '）' => {
                    let (opened, outer) = open
                        .pop()
                        .ok_or_else(|| mistake("a bracket is closed that was never opened"))?;
                    let inner = std::mem::replace(&mut current, outer);
                    current.push(Element { line: opened, piece: Piece::Group(inner) });
                    (None, first.len_utf8())
                }
                ':' => (Some(Piece::Colon), 1),
                '"' | '“' | '”' => quoted(rest)
                    .map(|(word, length)| (Some(Piece::Quoted(word)), length))
                    .ok_or_else(|| mistake("a quotation mark is not closed"))?,
                _ if is_separator(first) => (None, first.len_utf8()),
                _ => {
                    let length = rest.find(ends_word).unwrap_or(rest.len());
                    let word = rest[..length].trim_end_matches('.');
                    ((!word.is_empty()).then(|| Piece::Word(word.to_owned())), length)
                }
            };
            current.extend(piece.map(|piece| Element { line, piece }));
            rest = &rest[length..];
        }
    }
    match open.last() {
        Some(&(line, _)) => {
            Err(Mistake { line, cause: "a bracket is opened and never closed".to_owned() })
        }
        None => Ok(current),
    }
}

/// The text in the quotes at the start, and its length with them.
pub(super) fn quoted(text: &str) -> Option<(String, usize)> {
    if let Some(rest) = text.strip_prefix('“') {
        let end = rest.find('”')?;
        return Some((rest[..end].to_owned(), end + 2 * '“'.len_utf8()));
    }
    let mut strings = serde_json::Deserializer::from_str(text).into_iter();
    Some((strings.next()?.ok()?, strings.byte_offset()))
}
