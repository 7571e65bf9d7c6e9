//! What a search found.

use std::sync::Arc;

use synscope_model::{
    Target, Trace,
    search::{BlindSpot, Cause, Conclusion, Settings, Stop, Totals},
    words::phrase,
};

use super::{
    outputs::{self, PossibleOutput},
    part::Part,
    plan::Hosting,
};

pub struct Failure {
    pub cause: Cause,
    pub count: u64,
    /// A run that shows the failure. It has been replayed on real threads.
    pub trace: Arc<Trace>,
    /// What that run printed, if the search looked at the output.
    pub printed: String,
}

pub struct Summary {
    /// The program, with the racing sites that the search has found.
    pub target: Target,
    pub conclusion: Conclusion,
    pub totals: Totals,
    pub failures: Vec<Failure>,
    /// Empty unless writes to standard output were events.
    pub outputs: Vec<PossibleOutput>,
    /// The failures that were found, and could not be made again. They have no trace.
    pub unconfirmed: Vec<Cause>,
    pub stop: Stop,
    pub settings: Settings,
    pub hosting: Hosting,
    pub is_c: bool,
    pub is_java: bool,
    /// Why each run had to have a process of its own.
    pub fallback: Option<String>,
    pub part: Part,
}

impl Summary {
    /// How many outputs there are, and whether that is all of them.
    pub fn outputs_headline(&self) -> String {
        let is_whole = self.conclusion.is_exhausted
            && self.conclusion.blind_spots.is_empty()
            && !self.totals.outputs.is_truncated;
        let outputs = phrase::count(self.outputs.len(), "different output");
        if self.outputs.is_empty() {
            "No run came to its end, so no output is known.".to_owned()
        } else if is_whole && !self.settings.prefix.is_empty() {
            format!("From there on, the program has {outputs}.")
        } else if is_whole {
            format!("The program has {outputs}.")
        } else {
            format!("The search found {outputs}, and there may be more.")
        }
    }

    /// What the list of outputs lacks, in sentences.
    pub fn output_caveats(&self) -> Vec<String> {
        outputs::caveats(&self.outputs, &self.totals.outputs)
    }

    /// The remarks that are not told as blind spots already.
    pub fn remarks(&self) -> impl Iterator<Item = &String> {
        let is_told = |remark: &String| {
            self.conclusion.blind_spots.contains(&BlindSpot::Unseen(remark.clone()))
        };
        self.totals.remarks.iter().filter(move |remark| !is_told(remark))
    }
}
