//! What can be written at the cursor. The text there is unfinished, so only its tokens tell what is asked for.

use lsp_types::{CompletionItem, CompletionItemKind as Kind, CompletionTextEdit, Documentation, SymbolKind, TextEdit};

use super::snapshot::Snapshot;
use cifmodal_core::lower::NONBLOCKING_FIELDS;
use cifmodal_core::model::{Notion, Universe};
use cifmodal_core::source::{FileId, Span};
use cifmodal_core::syntax::{OPENING_KEYWORDS, Token, Tokens, blank_comments, is_keyword, is_word_letter};

#[rustfmt::skip]
const INNER_KEYWORDS: [&str; 21] = [
    "and", "bool", "case", "def", "disables", "div", "do", "elif", "else", "false", "goto", "if", "int", "mod", "needs",
    "not", "or", "return", "switch", "true", "when",
];
const OF_MODEL: [&str; 7] = ["mode", "mode:each", "nonblocking", "fault", "allow", "requirement:reachable", "doc"];
const OF_DECLARATION: [&str; 4] = ["doc", "mode", "mode:each", "requirement:reachable"];

/// The annotation whose arguments the cursor is in.
struct Arguments<'a> {
    /// With its `@` or `@@`.
    annotation: &'a str,
    field: &'a str,
    given: Vec<&'a str>,
    depth: usize,
}

struct Completion<'a> {
    model: &'a Snapshot,
    cursor: Span,
}

pub fn complete(model: &Snapshot, file: FileId, offset: u32) -> Vec<CompletionItem> {
    // A letter at the cursor shows whether that is in a comment, and makes a token of what is not yet begun.
    let text = blank_comments(&format!("{}x", &model.sources.text(file)[..offset as usize]));
    let tokens: Vec<_> = Tokens::new(&text, 0).collect();
    let Some((last, before)) =
        tokens.split_last().filter(|(last, _)| last.end() == text.len() && !last.text.starts_with("/*"))
    else {
        return Vec::new();
    };
    let completion = Completion { model, cursor: Span { file, start: offset, end: offset } };
    let (typed, previous) = (&last.text[..last.text.len() - 1], before.last().map_or("", |token| token.text));
    let so_far = &text[..text.len() - 1];
    let annotation = so_far.trim_end_matches(|letter| is_word_letter(letter) || letter == ':');
    match open_arguments(&text, before) {
        arguments if typed.starts_with('"') => arguments.map(|it| completion.in_string(&it, typed)).unwrap_or_default(),
        _ if annotation.ends_with('@') => {
            let names = if annotation.ends_with("@@") { &OF_MODEL[..] } else { &OF_DECLARATION };
            names.iter().map(|name| completion.item(name, Kind::INTERFACE, so_far.len() - annotation.len())).collect()
        }
        Some(Arguments { annotation: "@@nonblocking", given, depth: 1, .. }) if matches!(previous, "(" | ",") => {
            let fields = NONBLOCKING_FIELDS.iter().filter(|field| !given.contains(field));
            fields.map(|field| completion.replacing(field, format!("{field}: "), Kind::PROPERTY, typed.len())).collect()
        }
        _ => completion.names(typed, previous),
    }
}

fn open_arguments<'a>(text: &'a str, tokens: &[Token<'a>]) -> Option<Arguments<'a>> {
    let at =
        tokens.iter().rposition(|token| matches!(token.text, "@" | "@@" | ";")).filter(|&at| tokens[at].text != ";")?;
    let open = at + tokens[at..].iter().position(|token| token.text == "(")?;
    let annotation = text[tokens[at].start..tokens[open].start].trim_end();
    let mut arguments = Arguments { annotation, field: "", given: Vec::new(), depth: 0 };
    for (index, token) in tokens.iter().enumerate().skip(open) {
        match (token.text, arguments.depth) {
            ("(" | "[" | "{", _) => arguments.depth += 1,
            (")" | "]" | "}", 1) => return None,
            (")" | "]" | "}", _) => arguments.depth -= 1,
            (",", 1) => arguments.field = "",
            (":", 1) if arguments.field.is_empty() => {
                arguments.field = tokens[index - 1].text;
                arguments.given.push(arguments.field);
            }
            _ => {}
        }
    }
    Some(arguments)
}

impl Completion<'_> {
    /// An item whose text replaces so many bytes before the cursor.
    fn replacing(&self, label: &str, text: String, kind: Kind, typed: usize) -> CompletionItem {
        let range = self.model.range(Span { start: self.cursor.start - typed as u32, ..self.cursor });
        let text_edit = Some(CompletionTextEdit::Edit(TextEdit::new(range, text)));
        CompletionItem { label: label.into(), kind: Some(kind), text_edit, ..CompletionItem::default() }
    }

    fn item(&self, label: &str, kind: Kind, typed: usize) -> CompletionItem {
        self.replacing(label, label.into(), kind, typed)
    }

    fn in_string(&self, arguments: &Arguments, typed: &str) -> Vec<CompletionItem> {
        let model = &self.model.analysis.model;
        let universe = match (arguments.annotation, arguments.field) {
            ("@@nonblocking", "marking") => Universe::Components,
            ("@@nonblocking", "events") => Universe::Labels,
            ("@@nonblocking", "each") | ("@@mode:each", _) => Universe::State,
            ("@mode", _) => {
                let modes = model.objectives.iter().filter(|objective| objective.notion == Notion::Mode);
                let is_other = |name: &&String| **name != typed[1..];
                return modes
                    .map(|mode| &mode.name)
                    .filter(is_other)
                    .map(|name| self.item(name, Kind::VALUE, typed.len() - 1))
                    .collect();
            }
            _ => return Vec::new(),
        };
        let part = typed.rsplit(['"', ',', '-', ' ']).next().unwrap_or_default();
        let candidates = universe.candidates(model);
        let names =
            candidates.names().chain(universe.words().iter().map(|&(word, _)| word)).filter(|name| !name.is_empty());
        names.map(|name| self.item(name, Kind::REFERENCE, part.len())).collect()
    }

    fn names(&self, typed: &str, previous: &str) -> Vec<CompletionItem> {
        // A number, or the dots of a range before it.
        if typed.starts_with(|first: char| first.is_ascii_digit()) {
            return Vec::new();
        }
        let typed = typed.rsplit("..").next().unwrap_or(typed);
        let path = typed.trim_end_matches(|letter| letter != '.' && letter != '^');
        let (Span { file, start, .. }, typed) = (self.cursor, typed.len() - path.len());
        let mut items = Vec::new();
        for entry in self.model.analysis.index.names_at(file, start, path) {
            let Some(declaration) = self.model.declaration(entry.declaration) else { continue };
            let is_being_typed = entry.declaration.covers(self.cursor);
            if is_being_typed || previous == "goto" && declaration.kind != SymbolKind::FIELD {
                continue;
            }
            let text = format!("{}{}", if is_keyword(&entry.name) { "$" } else { "" }, entry.name);
            items.push(CompletionItem {
                detail: Some(declaration.signature.clone()),
                documentation: (!declaration.docs.is_empty())
                    .then(|| Documentation::String(declaration.docs.join("\n"))),
                ..self.replacing(&entry.name, text, kind_of(declaration.kind), typed)
            });
        }
        if path.is_empty() && previous != "goto" {
            let opens_member = matches!(previous, "" | ";" | ":" | "end" | ")");
            let keywords =
                INNER_KEYWORDS.iter().chain(OPENING_KEYWORDS.iter().filter(|&&word| opens_member || word == "end"));
            items.extend(keywords.map(|keyword| self.item(keyword, Kind::KEYWORD, typed)));
        }
        items
    }
}

fn kind_of(symbol: SymbolKind) -> Kind {
    match symbol {
        SymbolKind::EVENT => Kind::EVENT,
        SymbolKind::FIELD => Kind::FIELD,
        SymbolKind::CONSTANT => Kind::CONSTANT,
        SymbolKind::ENUM => Kind::ENUM,
        SymbolKind::ENUM_MEMBER => Kind::ENUM_MEMBER,
        SymbolKind::FUNCTION => Kind::FUNCTION,
        SymbolKind::CLASS => Kind::CLASS,
        SymbolKind::TYPE_PARAMETER => Kind::TYPE_PARAMETER,
        SymbolKind::OBJECT | SymbolKind::NAMESPACE => Kind::MODULE,
        _ => Kind::VARIABLE,
    }
}
