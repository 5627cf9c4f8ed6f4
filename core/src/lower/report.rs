//! Collects errors and warnings: each once, none that follows from another, and not too many errors.

use rustc_hash::FxHashSet;

use super::files::Files;
use crate::sorting::Sort;
use crate::source::{Code, Diagnostic, Severity, Span};
use crate::syntax::{self, is_word_letter};

/// How many errors and refusals are shown, each, when a model is loaded to be solved.
const MAX_SHOWN: usize = 25;
/// An editor or a list of problems has room for more.
const MAX_LISTED: usize = 500;

/// An error has been reported, so what depends on its cause needs no error of its own.
#[derive(Clone, Copy, Debug)]
pub struct Reported;

pub type Checked<T> = Result<T, Reported>;

/// What is being lowered.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Model,
    /// Definitions that have no instance, with parameters that stand for anything.
    Specimens,
    /// SVG and print declarations.
    Io,
}

#[derive(Clone, Default)]
pub struct Report {
    errors: Vec<Diagnostic>,
    /// Valid CIF outside the supported subset. Kept apart, so that it never crowds out what is invalid.
    refusals: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
    /// The instances of a definition share their faults.
    places: FxHashSet<(Span, Option<Code>)>,
    allowed: Vec<Code>,
    repeats: usize,
    refused: FxHashSet<Span>,
    pub stage: Stage,
    /// The text is checked for its own sake, so what is no part of the model counts too, and refusals do not.
    pub is_lint: bool,
    /// What syntax errors kept from being understood, and the names that it may declare.
    gaps: Vec<Span>,
    lost_names: FxHashSet<String>,
    /// A file, or much of one, is missing.
    pub may_lack_any_name: bool,
}

impl Report {
    pub fn allowing(allowed: &[Code]) -> Self {
        Self { allowed: allowed.to_vec(), ..Self::default() }
    }

    pub fn allow(&mut self, code: Code) {
        self.allowed.push(code);
    }

    pub fn take_errors(&mut self) -> Vec<Diagnostic> {
        self.errors.drain(..).chain(self.refusals.drain(..)).collect()
    }

    /// Takes out the warnings that are allowed.
    pub fn take_allowed(&mut self) -> Vec<Diagnostic> {
        self.warnings.extract_if(.., |warning| self.allowed.contains(&warning.code)).collect()
    }

    pub fn allows(&self, code: Code) -> bool {
        self.allowed.contains(&code)
    }

    pub fn is_invalid(&self) -> bool {
        !self.errors.is_empty()
    }

    pub fn has_errors(&self) -> bool {
        self.is_invalid() || !self.refusals.is_empty()
    }

    pub fn first_refusal(&self) -> Option<&Diagnostic> {
        self.refusals.iter().min_by_key(|refusal| place(refusal))
    }

    /// Whether it is still worth working out advice for an error.
    pub fn has_room(&self) -> bool {
        self.errors.len() < MAX_SHOWN && self.repeats < MAX_SHOWN
    }

    /// Takes over what the parser found in a file.
    pub fn add_syntax(&mut self, tree: &syntax::File, text: &str) {
        tree.errors.iter().chain(&tree.warnings).for_each(|diagnostic| _ = self.add(diagnostic.clone()));
        self.may_lack_any_name |= tree.is_cut_short;
        self.gaps.extend(tree.gaps.iter().map(|gap| gap.span));
        for gap in tree.gaps.iter().filter(|gap| gap.may_declare && !tree.is_cut_short) {
            let words = text[gap.span.start as usize..gap.span.end as usize].split(|letter| !is_word_letter(letter));
            self.lost_names.extend(words.map(str::to_owned));
        }
    }

    /// Whether some of the text was not understood, so that nothing can be said to be missing.
    pub fn has_gaps(&self) -> bool {
        !self.gaps.is_empty() || self.may_lack_any_name
    }

    pub fn has_gap_in(&self, span: Span) -> bool {
        self.gaps.iter().any(|gap| span.covers(*gap))
    }

    /// Whether text that was not understood may declare a name.
    pub fn may_have_lost(&self, name: &str) -> bool {
        self.may_lack_any_name || self.lost_names.contains(name)
    }

    fn is_wanted(&self, diagnostic: &Diagnostic) -> bool {
        let is_in_gap = || place(diagnostic).is_some_and(|place| self.gaps.iter().any(|gap| gap.covers(place)));
        match (diagnostic.severity, self.stage) {
            (_, Stage::Io) => self.is_lint && diagnostic.code == Code::UnknownName && !is_in_gap(),
            (Severity::Error, _) => diagnostic.code == Code::Syntax || !is_in_gap(),
            (Severity::Warning, Stage::Specimens) if !self.is_lint => false,
            (Severity::Warning, _) => !is_in_gap(),
        }
    }

    pub fn add(&mut self, diagnostic: Diagnostic) -> Reported {
        let is_error = diagnostic.severity == Severity::Error;
        let key = place(&diagnostic).map(|place| (place, (!is_error).then_some(diagnostic.code)));
        if self.is_wanted(&diagnostic) && key.is_none_or(|key| self.places.insert(key)) {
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
        if self.gaps.iter().any(|gap| gap.covers(first)) {
            return Reported;
        }
        self.add(Diagnostic::error(message).code(Code::Duplicate).at(span).label(first, "the other one"))
    }

    pub fn refuse(&mut self, span: Span, construct: impl AsRef<str>, way_out: impl Into<String>) -> Reported {
        if self.stage == Stage::Model && !self.gaps.iter().any(|gap| gap.covers(span)) && self.refused.insert(span) {
            let message = format!("{} is not supported", construct.as_ref());
            self.refusals.push(Diagnostic::error(message).code(Code::Unsupported).at(span).help(way_out));
        }
        Reported
    }

    pub fn warn(&mut self, code: Code, span: Span, message: impl Into<String>) {
        self.add(Diagnostic::warning(code, message).at(span));
    }

    pub fn finish(mut self, files: &Files) -> Vec<Diagnostic> {
        let (mut shown, mut traced) = (Vec::new(), FxHashSet::default());
        let most = if self.is_lint { MAX_LISTED } else { MAX_SHOWN };
        self.refusals.retain(|_| !self.is_lint);
        for (mut list, what) in [(self.errors, "errors"), (self.refusals, "unsupported constructs")] {
            list.order_by_key(|error| (!matches!(error.code, Code::Syntax | Code::Unreadable), place(error)));
            if list.len() > most {
                let message = format!("more {what} are not shown: {}", list.len() - most);
                list.truncate(most);
                list.push(Diagnostic::error(message).code(list[most - 1].code));
            }
            shown.append(&mut list);
        }
        for error in &mut shown {
            let file = place(error).map(|span| span.file).filter(|&file| traced.insert(file));
            error
                .labels
                .extend(file.and_then(|file| files.import_of(file)).map(|span| (span, "by way of this import".into())));
        }
        self.warnings.retain(|warning| !self.allowed.contains(&warning.code));
        self.warnings.order_by_key(place);
        shown.append(&mut self.warnings);
        shown
    }
}

fn place(diagnostic: &Diagnostic) -> Option<Span> {
    diagnostic.labels.first().map(|label| label.0)
}
