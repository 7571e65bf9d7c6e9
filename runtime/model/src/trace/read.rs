//! Reading a trace file, which may be cut short and is never trusted.

use std::{hash::BuildHasher, io::Read};

use rustc_hash::FxBuildHasher;
use serde::{Deserialize, de::IgnoredAny};

use super::{FormatVersion, Lines, OpRecord, ReadError, Record, Trace};

/// Some lines of events that have been parsed already. A long trace repeats a few lines, and
/// parsing them was most of what it cost to read.
///
/// A line replaces any other that has the same place in the table. So no file can make the table
/// large or slow.
#[derive(Default)]
struct KnownLines(Vec<Option<(String, OpRecord<'static>)>>);

impl KnownLines {
    const PLACES: usize = 1 << 11;
    const LONGEST: usize = 256;

    fn parse<R: Read>(&mut self, lines: &Lines<R>) -> Result<Record<'static>, ReadError> {
        // A short trace would spend more on the table than it saves.
        if lines.number() < Self::PLACES {
            return lines.parse();
        }
        self.0.resize(Self::PLACES, None);
        let text = lines.text();
        let place = &mut self.0[FxBuildHasher.hash_one(text) as usize % Self::PLACES];
        if let Some((_, event)) = place.as_ref().filter(|known| known.0 == text) {
            return Ok(Record::Event(event.clone()));
        }
        let record = lines.parse()?;
        if let Record::Event(event @ OpRecord { value: None, text: None, .. }) = &record
            && text.len() <= Self::LONGEST
        {
            *place = Some((text.to_owned(), event.clone()));
        }
        Ok(record)
    }
}

impl Trace {
    /// Reads a whole file. If it was cut, the trace has what it holds and is incomplete.
    pub fn read(input: impl Read) -> Result<Self, ReadError> {
        let mut lines = Lines::new(input);
        if !lines.advance()? {
            return Err(ReadError::Empty);
        }
        Self::read_section(&mut lines, |_| false)
    }

    /// Reads from the header on the current line to the end of the input, or up to a line that
    /// `ends_section`, which is then the current one.
    pub fn read_section<R: Read>(
        lines: &mut Lines<R>,
        ends_section: impl Fn(&str) -> bool,
    ) -> Result<Self, ReadError> {
        #[derive(Deserialize)]
        struct Version<T> {
            synscope: T,
        }

        let line = lines.number();
        lines.parse::<Version<IgnoredAny>>().map_err(|_| ReadError::NotATrace { line })?;
        let found = lines.parse::<Version<u64>>()?.synscope;
        if !FormatVersion::is_known(found) {
            let known = FormatVersion::NEWEST.number();
            return Err(ReadError::UnknownVersion { line, found, known });
        }
        let mut trace = Self::new(lines.parse()?);
        let mut known = KnownLines::default();
        while lines.advance()? && !ends_section(lines.text()) {
            match known.parse(lines) {
                Ok(record) => trace
                    .append(record)
                    .map_err(|fault| ReadError::Invalid { line: lines.number(), fault })?,
                Err(_) if lines.is_unterminated() => {}
                Err(error) => return Err(error),
            }
        }
        Ok(trace)
    }
}
