//! A sample's parameters, and the checking of their values.

use std::collections::BTreeMap;

/// One `-p key=value` of a sample.
#[derive(Clone, Copy, Debug)]
pub struct Param {
    pub name: &'static str,
    pub values: Values,
}

/// What a parameter may be.
#[derive(Clone, Copy, Debug)]
pub enum Values {
    Count {
        default: usize,
        least: usize,
        most: usize,
    },
    /// The first word is the default.
    Choice(&'static [&'static str]),
}

impl Param {
    pub fn default_value(&self) -> String {
        match self.values {
            Values::Count { default, .. } => default.to_string(),
            Values::Choice(words) => words[0].to_owned(),
        }
    }

    /// A count, or the index of a choice.
    fn parse(&self, text: &str) -> Result<usize, SampleError> {
        let text = text.trim();
        let value = match self.values {
            Values::Count { least, most, .. } => {
                text.parse().ok().filter(|count| (least..=most).contains(count))
            }
            Values::Choice(words) => words.iter().position(|word| word.eq_ignore_ascii_case(text)),
        };
        value.ok_or_else(|| SampleError::BadValue { param: *self, value: text.to_owned() })
    }
}

impl std::fmt::Display for Values {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Count { least, most, .. } => write!(f, "a whole number from {least} to {most}"),
            Self::Choice(words) => write!(f, "one of {}", words.join(", ")),
        }
    }
}

/// Why a sample cannot be run as asked.
#[derive(Debug, thiserror::Error)]
pub enum SampleError {
    #[error("there is no sample `{name}`; the samples are {known}")]
    UnknownSample { name: String, known: String },
    #[error("`{sample}` has no parameter `{name}`; it has {known}")]
    UnknownParam { sample: &'static str, name: String, known: String },
    #[error("`{}` must be {}, not `{value}`", param.name, param.values)]
    BadValue { param: Param, value: String },
}

/// Checked values, which a sample takes in the order of its parameters.
pub(crate) struct Arguments(std::vec::IntoIter<usize>);

impl Arguments {
    pub fn check(
        sample: &'static str,
        params: &[Param],
        given: &BTreeMap<String, String>,
    ) -> Result<Self, SampleError> {
        let names: Vec<_> = params.iter().map(|param| param.name).collect();
        if let Some(name) = given.keys().find(|name| !names.contains(&name.as_str())) {
            let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            return Err(SampleError::UnknownParam { sample, name: name.clone(), known });
        }
        let value =
            |param: &Param| param.parse(given.get(param.name).unwrap_or(&param.default_value()));
        Ok(Self(params.iter().map(value).collect::<Result<Vec<_>, _>>()?.into_iter()))
    }

    pub fn count(&mut self) -> usize {
        self.0.next().expect("a sample takes no more arguments than it has parameters")
    }

    /// The meaning of a choice, given the meanings in the order of its words.
    pub fn choice<T: Copy>(&mut self, meanings: &[T]) -> T {
        meanings[self.count()]
    }
}
