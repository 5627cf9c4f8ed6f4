//! Diagnostics as the editor shows them, and their quick fixes.

use std::collections::{BTreeMap, HashMap};

use lsp_types::{
    CodeAction, CodeActionKind, DiagnosticRelatedInformation, DiagnosticSeverity, DiagnosticTag, NumberOrString, Range,
    TextEdit, Uri, WorkspaceEdit,
};

use super::snapshot::Snapshot;
use cifmodal_core::source::{Code, Diagnostic, FileId, Severity, Span};

pub type Shown = BTreeMap<Uri, Vec<lsp_types::Diagnostic>>;

pub fn plain(range: Range, severity: DiagnosticSeverity, code: &str, message: String) -> lsp_types::Diagnostic {
    let code = Some(NumberOrString::String(code.into()));
    lsp_types::Diagnostic {
        range,
        severity: Some(severity),
        code,
        source: Some("cifmodal".into()),
        message,
        ..Default::default()
    }
}

/// What has no place of its own shows at the start of the main file.
fn place(diagnostic: &Diagnostic) -> Span {
    diagnostic.labels.first().map(|label| label.0).unwrap_or_default()
}

fn converted(model: &Snapshot, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let severity =
        if diagnostic.severity == Severity::Error { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING };
    let message = diagnostic.help.iter().fold(diagnostic.message.clone(), |message, help| format!("{message}\n{help}"));
    let related = diagnostic
        .labels
        .iter()
        .skip(1)
        .map(|(span, text)| DiagnosticRelatedInformation { location: model.location(*span), message: text.clone() });
    lsp_types::Diagnostic {
        related_information: Some(Vec::from_iter(related)).filter(|related| !related.is_empty()),
        tags: matches!(diagnostic.code, Code::Unused | Code::Superfluous).then(|| vec![DiagnosticTag::UNNECESSARY]),
        ..plain(model.range(place(diagnostic)), severity, diagnostic.code.name(), message)
    }
}

/// Adds the diagnostics of a model, with one at each import that leads to an error.
pub fn add<'a>(shown: &mut Shown, model: &Snapshot, diagnostics: impl Iterator<Item = &'a Diagnostic>) {
    // A main file that cannot be read has no text to show anything in.
    if model.identities().len() == 0 {
        return;
    }
    let (mut own, mut imports) = (Shown::new(), BTreeMap::new());
    for diagnostic in diagnostics {
        let span = place(diagnostic);
        own.entry(model.uri(span.file).clone()).or_default().push(converted(model, diagnostic));
        if let Some(import) =
            model.analysis.files.import_of(span.file).filter(|_| diagnostic.severity == Severity::Error)
        {
            imports.entry(import).or_insert_with(|| {
                let message =
                    format!("there is an error in {}: {}", model.sources.short_place(span), diagnostic.message);
                Diagnostic::error(message).code(diagnostic.code).at(import).label(span, "the error")
            });
        }
    }
    for (import, error) in imports {
        own.entry(model.uri(import.file).clone()).or_default().push(converted(model, &error));
    }
    for (uri, mut new) in own {
        // Another model may have the same file.
        let all = shown.entry(uri).or_default();
        new.retain(|new| !all.iter().any(|old| old.range == new.range && old.message == new.message));
        all.append(&mut new);
    }
}

/// The fixes for the diagnostics on the lines of a range.
pub fn fixes(model: &Snapshot, file: FileId, asked: Range) -> Vec<CodeAction> {
    let is_asked = |span: Span| {
        span.file == file
            && model.range(span).start.line <= asked.end.line
            && asked.start.line <= model.range(span).end.line
    };
    let fixable = model
        .analysis
        .diagnostics
        .iter()
        .filter(|it| !it.fix.is_empty() && it.labels.iter().any(|label| is_asked(label.0)));
    let action = |diagnostic: &Diagnostic| {
        let mut changes = HashMap::<_, Vec<_>>::new();
        for (span, text) in &diagnostic.fix {
            changes
                .entry(model.uri(span.file).clone())
                .or_default()
                .push(TextEdit::new(model.range(*span), text.clone()));
        }
        CodeAction {
            title: diagnostic.help.clone().unwrap_or_else(|| diagnostic.message.clone()),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![converted(model, diagnostic)]),
            edit: Some(WorkspaceEdit::new(changes)),
            is_preferred: Some(true),
            ..CodeAction::default()
        }
    };
    fixable.map(action).collect()
}
