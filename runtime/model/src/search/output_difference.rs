//! Comparing what a run printed with what it should have printed.

/// The first line in which an output is not the expected one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutputDifference<'a> {
    /// Counted from 1.
    pub line: usize,
    /// `None` if that text has ended.
    pub expected: Option<&'a str>,
    pub printed: Option<&'a str>,
}

impl<'a> OutputDifference<'a> {
    /// `\r\n` and `\r` are the same as `\n`. A byte-order mark does not count, nor do line ends at
    /// the very end. Spaces do.
    pub fn between(expected: &'a str, printed: &'a str) -> Option<Self> {
        let [mut expected, mut printed] = [expected, printed].map(|text| {
            let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']);
            text.lines().flat_map(|line| line.split('\r'))
        });
        (1..)
            .map(|line| Self { line, expected: expected.next(), printed: printed.next() })
            .take_while(|both| both.expected.is_some() || both.printed.is_some())
            .find(|both| both.expected != both.printed)
    }
}

impl std::fmt::Display for OutputDifference<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let quoted =
            |line: Option<&str>| line.map_or("no more".to_owned(), |line| format!("“{line}”"));
        writeln!(f, "The output is not the expected one, from line {} on.", self.line)?;
        writeln!(f, "  expected: {}", quoted(self.expected))?;
        write!(f, "  printed:  {}", quoted(self.printed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_line_ends_are_forgiven() {
        let line = |expected, printed| OutputDifference::between(expected, printed).map(|d| d.line);
        assert_eq!(line("a\r\nb\r\n", "a\nb"), None);
        assert_eq!(line("a\nb", "\u{feff}a\rb"), None);
        assert_eq!(line("a", "a\n\n"), None);
        assert_eq!(line("a\nb\n", "a\nb \n"), Some(2));
        assert_eq!(line("a\n\nb\n", "a\nb\n"), Some(2));
        assert_eq!(line("a\n", "a\nb\n"), Some(2));
        assert_eq!(line("a\n", ""), Some(1));
    }
}
