//! Errors and warnings, as data.

use super::{Code, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

/// A message for the user. Its first label is its place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    pub code: Code,
    pub message: String,
    pub labels: Vec<(Span, String)>,
    pub help: Option<String>,
    /// The replacements that do what the help says.
    pub fix: Vec<(Span, String)>,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code: Code::Invalid,
            message: message.into(),
            labels: Vec::new(),
            help: None,
            fix: Vec::new(),
        }
    }

    pub fn warning(code: Code, message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, code, ..Self::error(message) }
    }

    /// The error that a warning becomes if it [stops a success](Code::stops_success).
    pub fn into_refusal(self) -> Self {
        let code = self.code;
        let way_out =
            format!("if this is intended, pass `--allow {code}`, or start the model with: @@allow(\"{code}\")");
        let help = self.help.iter().map(String::as_str).chain([&*way_out]).collect::<Vec<_>>().join("\n");
        Self { severity: Severity::Error, help: Some(help), ..self }
    }

    pub fn at(self, span: Span) -> Self {
        self.label(span, "")
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, text.into()));
        self
    }

    pub fn code(self, code: Code) -> Self {
        Self { code, ..self }
    }

    pub fn fix(mut self, span: Span, text: impl Into<String>) -> Self {
        self.fix.push((span, text.into()));
        self
    }

    pub fn without_place(self) -> Self {
        Self { labels: Vec::new(), ..self }
    }

    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}
