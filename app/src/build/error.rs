//! Why a source gave no program.

use std::{io, path::PathBuf, process::ExitStatus};

use super::{diagnostic::Diagnostic, language::Language};

#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    #[error("cannot read `{name}`: {cause}")]
    NoSource { name: String, cause: io::Error },
    #[error("there is no {language} compiler: {missing}. {advice}")]
    NoCompiler { language: Language, missing: String, advice: &'static str },
    #[error("cannot use `{compiler}` as the compiler: {cause}")]
    Unusable { compiler: String, cause: String },
    #[error("`{tool}` did not finish: it ended with {status}\n{}", text.trim_end())]
    Killed { tool: String, status: ExitStatus, text: String },
    /// `text` is all that the compiler printed, and `diagnostics` are those of its messages that
    /// name a line.
    #[error("`{name}` does not compile:\n{}", text.trim_end())]
    Rejected { name: String, text: String, diagnostics: Vec<Diagnostic> },
    #[error(
        "`{name}` compiles, but not with Synscope's version of `std`:\n{}\n\
         Such a program can use the types of the `synscope` crate instead", text.trim_end()
    )]
    NeedsRealStd { name: String, text: String },
    #[error("cannot compile Synscope's version of `std`:\n{}", .0.trim_end())]
    NoStandIn(String),
    /// The flags do not choose a program of a Rust source.
    #[error("{0}")]
    Choice(String),
    #[error("the variable {0} is not a list of words; is a quote left open?")]
    BadVariable(&'static str),
    #[error("`{0}` changed each time that it was being compiled")]
    KeptChanging(String),
    #[error("there is no folder for built programs; set SYNSCOPE_CACHE to one")]
    NoCache,
    #[error("cannot keep built programs in {}: {cause}. SYNSCOPE_CACHE can name another folder", folder.display())]
    Cache { folder: PathBuf, cause: io::Error },
    #[error(transparent)]
    Refused(#[from] synscope_pthread::Refusal),
    #[error(transparent)]
    BadJavaCommand(#[from] synscope_java::BadCommand),
    #[error(transparent)]
    BadClasses(#[from] synscope_java::Error),
    /// What the JVM has printed about a jar or an option.
    #[error("{}", .0.trim_end())]
    Jvm(String),
    #[error("the build was stopped")]
    Cancelled,
}
