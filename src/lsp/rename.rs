//! Renames a declaration everywhere, and only if every model then means what it meant.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::sync::Arc;

use lsp_types::{TextEdit, WorkspaceEdit};

use super::snapshot::Snapshot;
use super::usage::Usage;
use super::workspace::Workspace;
use cifmodal_core::lower::Mention;
use cifmodal_core::model::{Model, Objective};
use cifmodal_core::source::{Severity, Span};
use cifmodal_core::syntax::{is_keyword, is_word_letter};

/// For each file, what replaces so many bytes at each offset, in the order of the text.
type Edits<'a> = BTreeMap<&'a Path, Vec<(u32, u32, &'a str)>>;

pub fn rename(
    workspace: &Workspace,
    home: &Arc<Snapshot>,
    declaration: Span,
    name: &str,
) -> Result<WorkspaceEdit, String> {
    let bare = name.trim().trim_start_matches('$');
    if !bare.starts_with(|first: char| !first.is_ascii_digit()) || !bare.chars().all(is_word_letter) {
        return Err(format!("`{name}` is not a name in CIF: use letters, digits and `_`, and no digit first"));
    }
    let escaped = format!("{}{bare}", if is_keyword(bare) { "$" } else { "" });
    let usage = Usage::of(workspace, home, declaration);
    let (mut edits, mut changes) = (Edits::new(), HashMap::<_, Vec<_>>::new());
    for ((file, start), place) in &usage.places {
        let text = if place.is_in_pattern { bare } else { &escaped };
        edits.entry(file).or_default().push((*start, place.len, text));
        changes.entry(place.location.uri.clone()).or_default().push(TextEdit::new(place.location.range, text.into()));
    }
    let old = home.sources.snippet(declaration).trim_start_matches('$');
    usage.models.iter().try_for_each(|model| verify(workspace, model, &edits, old))?;
    Ok(WorkspaceEdit::new(changes))
}

/// Reads a model again with the edits, and compares.
fn verify(workspace: &Workspace, before: &Snapshot, edits: &Edits, old: &str) -> Result<(), String> {
    let hides_name =
        |gap: &Span| before.sources.snippet(*gap).split(|letter| !is_word_letter(letter)).any(|word| word == old);
    let gaps = before.analysis.files.trees.values().flat_map(|tree| &tree.gaps);
    if let Some(gap) = gaps.map(|gap| gap.span).filter(hides_name).min() {
        return Err(format!("a syntax error near {} hides `{old}`; fix that first", before.sources.short_place(gap)));
    }
    let mut buffers = workspace.buffers();
    for (file, edits) in edits.iter().filter_map(|(&path, edits)| Some((before.file(path)?, edits))) {
        let mut text = before.sources.text(file).to_owned();
        edits
            .iter()
            .rev()
            .for_each(|&(start, len, new)| text.replace_range(start as usize..(start + len) as usize, new));
        buffers.insert(before.identity(file), text.into());
    }
    let after = workspace.read(&before.main, &buffers).or(Err("the model takes too long to read"))?;
    let said = |model: &Snapshot| {
        let errors = model.analysis.diagnostics.iter().filter(|it| it.severity == Severity::Error);
        Vec::from_iter(errors.map(|error| (error.message.clone(), error.labels.first().map(|label| label.0))))
    };
    if after.errors() > before.errors() {
        let known = said(before);
        let (message, span) =
            said(&after).into_iter().find(|new| known.iter().all(|old| old.0 != new.0)).unwrap_or_default();
        return Err(format!(
            "that would give an error at {}: {message}",
            after.sources.short_place(span.unwrap_or_default())
        ));
    }
    let moved = |span: Span| {
        let earlier =
            edits.get(before.identity(span.file)).into_iter().flatten().take_while(|edit| edit.0 < span.start);
        (span.file, earlier.fold(span.start, |start, &(_, len, new)| start + new.len() as u32 - len))
    };
    let expected: BTreeMap<_, _> = names(before).map(|it| (moved(it.at), moved(it.declaration))).collect();
    let start = |span: Span| (span.file, span.start);
    if let Some(captured) =
        names(&after).find(|it| expected.get(&start(it.at)).is_some_and(|&to| to != start(it.declaration)))
    {
        return Err(format!(
            "the name at {} would then mean another declaration",
            after.sources.short_place(captured.at)
        ));
    }
    let (before, after) = (&before.analysis.model, &after.analysis.model);
    if let Some((changed, _)) =
        before.objectives.iter().zip(&after.objectives).find(|(one, other)| !asks_the_same(one, other))
    {
        return Err(format!(
            "that would change `{}`, through a pattern with `*` or the name of a mode; adapt that first",
            changed.name
        ));
    } else if before.objectives.len() != after.objectives.len() || !computes_the_same(before, after) {
        return Err("that would change the model, since a string spells the name out".into());
    }
    Ok(())
}

fn names(model: &Snapshot) -> impl Iterator<Item = &Mention> {
    model.analysis.index.mentions.iter().filter(|mention| !mention.is_in_pattern)
}

/// Ids follow the order of the text, and so are the same under any names.
fn asks_the_same(one: &Objective, other: &Objective) -> bool {
    let demands =
        |it: &Objective| (it.from, it.within, it.goal, it.marking.clone(), it.each.clone(), it.events.clone());
    demands(one) == demands(other)
}

fn computes_the_same(one: &Model, other: &Model) -> bool {
    let same_tables =
        one.exprs.tables.iter().map(|table| &table.values).eq(other.exprs.tables.iter().map(|table| &table.values));
    same_tables && one.exprs.len() == other.exprs.len()
}
