//! Numbered lines of text, from a file as any editor may have saved it.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use encoding_rs_io::{DecodeReaderBytes, DecodeReaderBytesBuilder};
use serde::de::DeserializeOwned;
use serde_json::Value;

use super::{
    error::{LONGEST_LINE, ReadError},
    spaces::with_plain_spaces,
};

/// Reads UTF-8, UTF-16 with a byte-order mark, or Windows-1252. A line ends in LF, CR LF or CR.
/// Blank lines are skipped, and so is a Markdown fence round the text.
pub struct Lines<R> {
    input: BufReader<DecodeReaderBytes<R, Vec<u8>>>,
    line: String,
    number: usize,
    /// The byte that ended the current line, unless the input ended first.
    line_end: Option<u8>,
    fence: Fence,
}

/// Where the reader is, as to a Markdown fence.
enum Fence {
    /// A fence may open on the first line.
    AtStart,
    /// A fence may also open on the second line, after a title.
    AfterFirstLine,
    /// Inside a fence that opened with these backticks or tildes.
    Open(String),
    Past,
}

impl<R: Read> Lines<R> {
    pub fn new(input: R) -> Self {
        let decoder =
            DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(input);
        Self {
            input: BufReader::with_capacity(1 << 16, decoder),
            line: String::new(),
            number: 0,
            line_end: None,
            fence: Fence::AtStart,
        }
    }

    /// Moves to the next line that is not blank. Returns false at the end of the input.
    pub fn advance(&mut self) -> Result<bool, ReadError> {
        loop {
            let mut bytes = std::mem::take(&mut self.line).into_bytes();
            bytes.clear();
            self.number += 1;
            self.read_line(&mut bytes)?;
            if bytes.is_empty() && self.line_end.is_none() {
                return Ok(false);
            }
            self.line = crate::text::of_line(bytes);
            if !self.text().is_empty() && !self.pass_fence() {
                return Ok(true);
            }
        }
    }

    fn read_line(&mut self, bytes: &mut Vec<u8>) -> Result<(), ReadError> {
        let mut follows_cr = self.line_end.take() == Some(b'\r');
        while self.line_end.is_none() {
            let buffer = match self.input.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                buffer => buffer?,
            };
            let Some(&first) = buffer.first() else { break };
            if std::mem::take(&mut follows_cr) && first == b'\n' {
                self.input.consume(1);
                continue;
            }
            let length = memchr::memchr2(b'\n', b'\r', buffer).unwrap_or(buffer.len());
            bytes.extend_from_slice(&buffer[..length]);
            self.line_end = buffer.get(length).copied();
            self.input.consume(length + usize::from(self.line_end.is_some()));
            if bytes.len() >= LONGEST_LINE {
                return Err(ReadError::LongLine { line: self.number });
            }
        }
        Ok(())
    }

    /// Whether the current line opens or closes the fence.
    fn pass_fence(&mut self) -> bool {
        let (next, is_fence) = match &self.fence {
            Fence::Past => return false,
            Fence::Open(opening) => match fence_marks(self.text()) {
                Some(marks) if marks == self.text() && marks.starts_with(opening) => {
                    (Fence::Past, true)
                }
                _ => return false,
            },
            Fence::AtStart | Fence::AfterFirstLine => match fence_marks(self.text()) {
                Some(marks) => (Fence::Open(marks.to_owned()), true),
                None if matches!(self.fence, Fence::AtStart) => (Fence::AfterFirstLine, false),
                None => (Fence::Past, false),
            },
        };
        self.fence = next;
        is_fence
    }

    /// The current line, without the spaces around it or a killed recording's padding.
    pub fn text(&self) -> &str {
        self.line.trim_end_matches('\0').trim()
    }

    pub fn number(&self) -> usize {
        self.number
    }

    /// Whether the input ends before the current line does.
    pub(super) fn is_unterminated(&self) -> bool {
        self.line_end.is_none()
    }

    /// The current line as JSON.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T, ReadError> {
        // Only a line that fails is tidied, so a file that Synscope wrote pays nothing for this.
        let tidied = |error| match serde_json::from_str(&with_plain_spaces(self.text())) {
            Ok(value) => serde_json::from_value(with_usual_case(value)).map_err(|_| error),
            Err(_) => Err(error),
        };
        serde_json::from_str(self.text()).or_else(tidied).map_err(|error| {
            // The parser's own line number is always 1, as it sees one line at a time.
            let message = error.to_string();
            let cause = message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0);
            ReadError::Syntax { line: self.number, column: error.column(), cause: cause.into() }
        })
    }
}

/// The backticks or tildes of a fence's line. Only the name of a language may follow them, so that
/// no part of the text itself is ever skipped.
fn fence_marks(line: &str) -> Option<&str> {
    let mark = line.chars().next().filter(|c| matches!(c, '`' | '~'))?;
    let rest = line.trim_start_matches(mark);
    let (marks, language) = (&line[..line.len() - rest.len()], rest.trim_start());
    let is_name = language.chars().all(|c| c.is_ascii_alphanumeric())
        && !language.starts_with(|c: char| c.is_ascii_digit());
    (marks.len() >= 3 && is_name).then_some(marks)
}

/// Puts keys and keywords into the letter case that Synscope writes. Users' own text is left alone.
fn with_usual_case(value: Value) -> Value {
    const KEYS_OF_KEYWORDS: &str = "access ends harm how joined_panics kind method ordering outcome patience queueing style way";
    let fields = match value {
        Value::Object(fields) => fields,
        Value::Array(items) => return items.into_iter().map(with_usual_case).collect(),
        Value::Null | Value::Bool(_) | Value::Number(_) | Value::String(_) => return value,
    };
    let field = |(key, value): (String, Value)| {
        let key = key.to_ascii_lowercase();
        let value = match (&*key, value) {
            ("op", Value::String(word)) => {
                crate::op::keyword(&word).map_or(word, |op| op.name().to_owned()).into()
            }
            ("discipline", Value::String(word)) => word.to_ascii_uppercase().into(),
            (key, Value::String(word)) if KEYS_OF_KEYWORDS.split(' ').any(|known| known == key) => {
                word.to_ascii_lowercase().into()
            }
            // A sample's parameters are the user's text, even one that is called `discipline`.
            ("params", value) => value,
            (_, value) => with_usual_case(value),
        };
        (key, value)
    };
    fields.into_iter().map(field).collect()
}
