//! A length of time on the command line.

use std::time::Duration;

/// Reads a number such as `10` or `0.5`.
pub fn parse(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or("it must be a number of seconds, such as 10 or 0.5")
}
