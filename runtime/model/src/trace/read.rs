//! Reading a trace file, which may be cut short and is never trusted.

use std::io::Read;

use serde::{Deserialize, de::IgnoredAny};

use super::{FormatVersion, Lines, ReadError, Record, Trace};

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
        while lines.advance()? && !ends_section(lines.text()) {
            match lines.parse::<Record>() {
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
