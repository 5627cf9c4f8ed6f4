//! Errors and warnings.

use std::fmt;

use cifmodal_core::limits::{Budget, Limit};
use cifmodal_core::pipeline;
use cifmodal_core::source::{self, Code, Severity, Sources, Span};

/// Why there is no answer, as text. It displays as the command line would report it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The model cannot be read, is not valid CIF, or uses something that is not supported.
    Invalid(String),
    /// A limit on time, memory or size was reached, or the work was cancelled.
    Limit(String),
    /// A fault in cifmodal itself.
    Internal(String),
}

/// Why there is no answer, as data. It converts to an [`Error`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// The model or the request is wrong. At least one of these is an error.
    Invalid(Vec<Diagnostic>),
    /// A limit on time, memory or size was reached.
    Limit(String),
    /// [`Options::cancellation`](crate::Options::cancellation) was cancelled.
    Cancelled,
    /// A fault in cifmodal itself, which leaves no answer to trust.
    Internal(String),
}

/// An error or a warning. It displays as the command line would report it, with its source line.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it is an error, and not a warning.
    pub is_error: bool,
    /// The stable name of its kind, such as `unknown-name`.
    pub code: &'static str,
    /// What is the matter.
    pub message: String,
    /// Where that is.
    pub place: Option<Place>,
    /// A way out.
    pub help: Option<String>,
    rendered: String,
}

/// A place in a source file. It displays as `FILE:LINE:COLUMN`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Place {
    /// The file, as it was named.
    pub file: String,
    /// Counted from 1.
    pub line: usize,
    /// In characters, counted from 1.
    pub column: usize,
}

impl Place {
    pub(super) fn new(span: Span, sources: &Sources) -> Self {
        let (line, column) = sources.line_and_column(span);
        Self { file: sources.name(span.file).into(), line, column }
    }
}

impl Diagnostic {
    pub(super) fn all(diagnostics: &[source::Diagnostic], sources: &Sources) -> Vec<Self> {
        let public = |diagnostic: &source::Diagnostic| Self {
            is_error: diagnostic.severity == Severity::Error,
            code: diagnostic.code.name(),
            message: diagnostic.message.clone(),
            place: diagnostic.labels.first().map(|&(span, _)| Place::new(span, sources)),
            help: diagnostic.help.clone(),
            rendered: sources.render(diagnostic, false),
        };
        diagnostics.iter().map(public).collect()
    }
}

/// Warnings, as data and as text.
#[derive(Clone, Debug, Default)]
pub(super) struct Warnings {
    pub diagnostics: Vec<Diagnostic>,
    pub texts: Vec<String>,
    /// Those that would stop a success.
    pub doubts: Vec<source::Diagnostic>,
}

impl Warnings {
    pub fn new(mut warnings: Vec<source::Diagnostic>, allowed: &[Code], sources: &Sources) -> Self {
        warnings.retain(|warning| !allowed.contains(&warning.code));
        let diagnostics = Diagnostic::all(&warnings, sources);
        warnings.retain(|warning| warning.code.stops_success());
        Self { texts: diagnostics.iter().map(Diagnostic::to_string).collect(), diagnostics, doubts: warnings }
    }
}

impl Failure {
    pub(super) fn new(failure: pipeline::Failure, sources: &Sources, budget: &Budget) -> Self {
        match failure {
            pipeline::Failure::Invalid(diagnostics) => Failure::Invalid(Diagnostic::all(&diagnostics, sources)),
            pipeline::Failure::Limit(Limit::Cancelled) => Failure::Cancelled,
            pipeline::Failure::Limit(fault @ Limit::Internal(_)) => Failure::Internal(fault.message(budget)),
            pipeline::Failure::Limit(limit) => Failure::Limit(limit.message(budget)),
        }
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Invalid(_) => Error::Invalid(failure.to_string()),
            Failure::Limit(_) | Failure::Cancelled => Error::Limit(failure.to_string()),
            Failure::Internal(message) => Error::Internal(message),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let (Error::Invalid(message) | Error::Limit(message) | Error::Internal(message)) = self;
        formatter.write_str(message)
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Failure::Invalid(diagnostics) => diagnostics.iter().try_for_each(|diagnostic| diagnostic.fmt(formatter)),
            Failure::Limit(message) | Failure::Internal(message) => formatter.write_str(message),
            Failure::Cancelled => formatter.write_str(&Limit::Cancelled.message(&Budget::default())),
        }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.rendered)
    }
}

impl fmt::Display for Place {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl std::error::Error for Error {}

impl std::error::Error for Failure {}
