//! Every place that names a declaration, in all models of the workspace, open or not.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use lsp_types::Location;

use super::snapshot::Snapshot;
use super::workspace::Workspace;
use cifmodal_core::source::{Buffers, Span, identity};

/// A folder with more than this in it is no project, and is searched only that far, nearest first.
const MAX_ENTRIES: usize = 100_000;

/// A file by its identity, and an offset in it: the same in every model that has the file.
pub type Key = (PathBuf, u32);

pub struct Usage {
    /// The models that have any of the places.
    pub models: Vec<Arc<Snapshot>>,
    pub places: BTreeMap<Key, Place>,
}

pub struct Place {
    pub location: Location,
    pub len: u32,
    pub is_declaration: bool,
    pub is_in_pattern: bool,
}

pub fn key(model: &Snapshot, span: Span) -> Key {
    (model.identity(span.file).to_owned(), span.start)
}

impl Usage {
    pub fn of(workspace: &Workspace, home: &Arc<Snapshot>, declaration: Span) -> Self {
        let (buffers, mut usage) = (workspace.buffers(), Self { models: vec![home.clone()], places: BTreeMap::new() });
        let mut unread = cif_files(workspace, &home.main, &buffers);
        usage.add(home, declaration, true, false);
        // One name can refer to two declarations, as in a file that two models import. Those go together.
        let (mut known, mut searched) = (0, BTreeSet::new());
        while std::mem::replace(&mut known, usage.places.len()) < usage.places.len() {
            let files: BTreeSet<_> = usage.places.keys().map(|key| key.0.clone()).collect();
            let importers = possible_importers(files.difference(&searched), &mut unread);
            usage.read(workspace, importers, &buffers);
            searched = files;
            for model in usage.models.clone() {
                for mention in &model.analysis.index.mentions {
                    let has = |span| usage.has(&model, span);
                    if has(mention.declaration) || has(mention.at) && !mention.is_in_pattern {
                        usage.add(&model, mention.declaration, true, false);
                        usage.add(&model, mention.at, false, mention.is_in_pattern);
                    }
                }
            }
        }
        let places = &usage.places;
        usage.models.retain(|model| places.keys().any(|(file, _)| model.file(file).is_some()));
        usage
    }

    fn has(&self, model: &Snapshot, span: Span) -> bool {
        self.places.contains_key(&key(model, span))
    }

    fn add(&mut self, model: &Snapshot, span: Span, is_declaration: bool, is_in_pattern: bool) {
        let new =
            || Place { location: model.location(span), len: span.end - span.start, is_declaration, is_in_pattern };
        self.places.entry(key(model, span)).or_insert_with(new).is_declaration |= is_declaration;
    }

    /// A file that a model imports is seen there with all that it needs, so it is no model of its own.
    fn read(&mut self, workspace: &Workspace, files: Vec<PathBuf>, buffers: &Buffers) {
        for path in files.into_iter().rev() {
            let file = identity(&path);
            if self.models.iter().all(|model| model.file(&file).is_none())
                && let Ok(model) = workspace.read(&path, buffers)
            {
                self.models.retain(|other| model.file(&identity(&other.main)).is_none());
                self.models.push(Arc::new(model));
            }
        }
    }
}

/// The CIF files of the workspace that import anything, with their text in lower case.
fn cif_files(workspace: &Workspace, home: &Path, buffers: &Buffers) -> Vec<(PathBuf, String)> {
    let mut pending = workspace.folders.clone();
    if !pending.iter().any(|folder| home.starts_with(folder)) {
        pending.extend(home.parent().map(Path::to_owned));
    }
    let mut paths: BTreeSet<_> = workspace.models.iter().map(|model| model.main.clone()).collect();
    let (mut next, mut entries) = (0, 0);
    while let Some(folder) = pending.get(next).filter(|_| entries < MAX_ENTRIES) {
        next += 1;
        for entry in folder.read_dir().into_iter().flatten().flatten() {
            entries += 1;
            let (path, is_hidden) = (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.extend((!is_hidden).then_some(path));
            } else if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cif")) && path.is_file()
            {
                paths.insert(path);
            }
        }
    }
    let importing = |path: PathBuf| {
        buffers.read(&path).ok().filter(|text| text.contains("import")).map(|text| (path, text.to_lowercase()))
    };
    paths.into_iter().filter_map(importing).collect()
}

/// Takes the files that spell out the name of one of `files`, then those that spell out theirs, and so on.
fn possible_importers<'a>(
    files: impl Iterator<Item = &'a PathBuf>,
    unread: &mut Vec<(PathBuf, String)>,
) -> Vec<PathBuf> {
    let name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let (mut names, mut found) = (Vec::from_iter(files.map(|file| name(file))), Vec::new());
    while !names.is_empty() {
        let importers = unread.extract_if(.., |(_, text)| names.iter().any(|name| text.contains(name)));
        let importers: Vec<_> = importers.map(|(path, _)| path).collect();
        names = importers.iter().map(|path| name(path)).collect();
        found.extend(importers);
    }
    found
}
