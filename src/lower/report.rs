//! Collects errors and warnings: each once, and not too many.

use rustc_hash::FxHashSet;

use super::Files;
use crate::source::{Code, Diagnostic, Severity, Span};

/// How many errors and refusals are shown, each.
const MAX_SHOWN: usize = 25;

/// An error has been reported, so what depends on its cause needs no error of its own.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Checked<T> = Result<T, Reported>;

#[derive(Default)]
pub struct Report {
    errors: Vec<Diagnostic>,
    /// Valid CIF outside the supported subset. Kept apart, so that it never crowds out what is invalid.
    refusals: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The instances of a definition share their faults.
    places: FxHashSet<(Option<Span>, Option<Code>)>,
    allowed: Vec<Code>,
    repeats: usize,
    refused: FxHashSet<Span>,
    /// Only errors count while unused definitions are checked.
    pub errors_only: bool,
}

impl Report {
    pub fn allowing(allowed: &[Code]) -> Self {
        Self { allowed: allowed.to_vec(), ..Self::default() }
    }

    pub fn allows(&self, code: Code) -> bool {
        self.allowed.contains(&code)
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty() || !self.refusals.is_empty()
    }

    /// Whether it is still worth working out advice for an error.
    pub fn has_room(&self) -> bool {
        self.errors.len() < MAX_SHOWN && self.repeats < MAX_SHOWN
    }

    pub fn add(&mut self, diagnostic: Diagnostic) -> Reported {
        let is_error = diagnostic.severity == Severity::Error;
        let is_wanted = is_error || !(self.errors_only || self.allows(diagnostic.code));
        if is_wanted && self.places.insert((place(&diagnostic), (!is_error).then_some(diagnostic.code))) {
            if is_error { &mut self.errors } else { &mut self.warnings }.push(diagnostic);
        } else {
            self.repeats += usize::from(is_error);
        }
        Reported
    }

    pub fn error(&mut self, span: Span, message: impl Into<String>) -> Reported {
        self.add(Diagnostic::error(message).at(span))
    }

    pub fn advise(&mut self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Reported {
        self.add(Diagnostic::error(message).at(span).help(help))
    }

    pub fn duplicate(&mut self, span: Span, first: Span, message: impl Into<String>) -> Reported {
        self.add(Diagnostic::error(message).code(Code::Duplicate).at(span).label(first, "the other one"))
    }

    pub fn refuse(&mut self, span: Span, construct: impl AsRef<str>, way_out: impl Into<String>) -> Reported {
        if !self.errors_only && self.refused.insert(span) {
            let message = format!("{} is not supported", construct.as_ref());
            self.refusals.push(Diagnostic::error(message).code(Code::Unsupported).at(span).help(way_out));
        }
        Reported
    }

    pub fn warn(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.add(Diagnostic::warning(code, message).at(span));
    }

    pub fn finish(mut self, files: &Files) -> Vec<Diagnostic> {
        let mut shown = Vec::new();
        let mut traced = FxHashSet::default();
        for (mut list, what) in [(self.errors, "errors"), (self.refusals, "unsupported constructs")] {
            list.sort_by_key(place);
            if list.len() > MAX_SHOWN {
                let message = format!("more {what} are not shown: {}", list.len() - MAX_SHOWN);
                list.truncate(MAX_SHOWN);
                list.push(Diagnostic::error(message).code(list[0].code));
            }
            shown.append(&mut list);
        }
        for error in shown.iter_mut() {
            let file = place(error).map(|span| span.file).filter(|&file| traced.insert(file));
            error
                .labels
                .extend(file.and_then(|file| files.import_of(file)).map(|span| (span, "by way of this import".into())));
        }
        self.warnings.sort_by_key(place);
        shown.append(&mut self.warnings);
        shown
    }
}

fn place(diagnostic: &Diagnostic) -> Option<Span> {
    diagnostic.labels.first().map(|label| label.0)
}

/// The candidate that a mistyped word most likely meant.
pub fn closest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST: usize = 100;
    const MAX_CANDIDATES: usize = 20_000;
    let word = word.to_lowercase();
    let allowed = (word.len() / 3).min(2);
    let near = |candidate: &&str| word.len() <= LONGEST && candidate.len().abs_diff(word.len()) <= allowed;
    let scored = |candidate: &'a str| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate);
    let best = candidates.into_iter().take(MAX_CANDIDATES).filter(near).map(scored).min()?;
    (best.0 <= allowed).then_some(best.1)
}
