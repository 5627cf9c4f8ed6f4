//! What a name is, as far as the text tells.

use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind};

use super::snapshot::Snapshot;
use cifmodal_core::lower::Mention;
use cifmodal_core::model::{EventId, Kind, Model, Type};
use cifmodal_core::present::objective_title;
use cifmodal_core::present::wording::abridged;
use cifmodal_core::sorting::Sort;
use cifmodal_core::source::Span;

/// A tooltip has no room for more.
const MAX_RULES: usize = 12;

pub enum Paragraph {
    /// Shown as it is, whatever signs it has.
    Text(String),
    /// A label, and code on the same line.
    Labelled(&'static str, String),
    /// With its language.
    Code(&'static str, String),
}

impl Paragraph {
    fn written(&self, markup: &MarkupKind) -> String {
        let escaped = |letter: char| letter.is_ascii_punctuation().then_some('\\').into_iter().chain([letter]);
        match (self, markup) {
            (Self::Text(text) | Self::Code(_, text), MarkupKind::PlainText) => text.trim_end().into(),
            (Self::Labelled(label, code), MarkupKind::PlainText) => format!("{label}: {code}"),
            (Self::Labelled(label, code), _) => format!("{label}: `{code}`"),
            (Self::Text(text), _) => text.chars().flat_map(escaped).collect::<String>().replace('\n', "  \n"),
            (Self::Code(language, text), _) => {
                format!("````{language}\n{}\n````", text.trim_end().replace("````", "'''"))
            }
        }
    }
}

pub fn tooltip(model: &Snapshot, at: Span, paragraphs: &[Paragraph], kind: MarkupKind) -> Hover {
    let value = Vec::from_iter(paragraphs.iter().map(|paragraph| paragraph.written(&kind))).join("\n\n");
    Hover { contents: HoverContents::Markup(MarkupContent { kind, value }), range: Some(model.range(at)) }
}

/// The signature, the type behind its names, and the `@doc` of it and of its definition.
pub fn describe(model: &Snapshot, name: Span) -> Vec<Paragraph> {
    let Some(declaration) = model.declaration(name) else { return Vec::new() };
    let mut paragraphs = vec![Paragraph::Code("cif", declaration.signature.clone())];
    let ty = resolved_type(&model.analysis.model, name).filter(|ty| !declaration.signature.contains(ty));
    paragraphs.extend(ty.map(|ty| Paragraph::Labelled("Type", ty)));
    let definition = declaration.definition.and_then(|it| model.mentions_at(it.file, it.end).first().copied());
    let inherited = definition.and_then(|it| model.declaration(it.declaration)).into_iter().flat_map(|it| &it.docs);
    paragraphs.extend(declaration.docs.iter().chain(inherited).map(|doc| Paragraph::Text(doc.to_string())));
    paragraphs
}

/// The annotation around a place, and what it declares, if that is an objective.
pub fn objectives(model: &Snapshot, place: Span) -> Option<(Span, Vec<Paragraph>)> {
    let all = &model.analysis.model.objectives;
    let at = *all.iter().flat_map(|objective| &objective.declarations).find(|span| span.covers(place))?;
    let titles = Vec::from_iter(all.iter().filter(|it| it.declarations.contains(&at)).map(objective_title));
    Some((at, vec![Paragraph::Text(abridged(&titles, MAX_RULES))]))
}

fn resolved_type(model: &Model, name: Span) -> Option<String> {
    let variables = model.variables.iter().map(|variable| (variable.declaration.span, variable.ty));
    let definitions = model.definitions.iter().map(|definition| (definition.declaration.span, definition.ty));
    match variables.chain(definitions).find(|&(span, _)| span == name)?.1 {
        Type::Int(range) if range != cifmodal_core::model::Range::INT => {
            Some(format!("int[{}..{}]", range.low, range.high))
        }
        Type::Enumeration(id) => Some(format!("enum {}", model.enumerations[id].literals.join(", "))),
        _ => None,
    }
}

/// The events that a mention stands for: of a definition's instances, those that the dotted name before it fits.
pub fn events(model: &Snapshot, mention: Mention) -> Vec<EventId> {
    let (flat, before) = (&model.analysis.model, model.sources.snippet(Span { start: 0, ..mention.at }));
    let is_in_name = |letter| cifmodal_core::syntax::is_word_letter(letter) || letter == '.' || letter == '$';
    let written =
        format!(".{}", before[before.trim_end_matches(is_in_name).len()..].trim_start_matches('.').replace('$', ""));
    let all: Vec<_> =
        flat.events.indices().filter(|&event| flat.events[event].declaration.span == mention.declaration).collect();
    let fitting: Vec<_> =
        all.iter().copied().filter(|&event| format!(".{}", flat.event_name(event)).ends_with(&written)).collect();
    if fitting.is_empty() { all } else { fitting }
}

/// The invariants and requirement automata that have a say in some events.
pub fn restrictions(model: &Snapshot, events: &[EventId]) -> Option<[Paragraph; 2]> {
    let flat = &model.analysis.model;
    let invariants = flat.invariants.iter().filter(|it| it.form.event().is_some_and(|event| events.contains(&event)));
    let invariants = invariants.map(|it| (it.declaration.span, it.kind));
    let automata = flat.automata.iter().filter(|it| {
        it.kind != Kind::Plant && events.iter().any(|event| it.alphabet.contains(event) && !it.monitors.contains(event))
    });
    let mut rules: Vec<_> =
        invariants.chain(automata.map(|it| (flat.components[it.component].declaration.span, it.kind))).collect();
    rules.order_by_key(|rule| rule.0);
    rules.dedup();
    let line = |&(span, kind): &(Span, Kind)| {
        let text = cifmodal_core::syntax::blank_comments(model.sources.snippet(span));
        let text: String = text.split_whitespace().collect::<Vec<_>>().join(" ").chars().take(160).collect();
        format!("{} {text}  // {}", kind.keyword(), model.sources.short_place(span))
    };
    let mut lines: Vec<_> = rules.iter().take(MAX_RULES).map(line).collect();
    lines.extend((rules.len() > MAX_RULES).then(|| format!("// and {} more", rules.len() - MAX_RULES)));
    (!lines.is_empty()).then(|| [Paragraph::Text("Restricted by:".into()), Paragraph::Code("cif", lines.join("\n"))])
}
