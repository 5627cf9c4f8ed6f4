//! The open documents, and the models that they are part of.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::position::{Lines, path_of, uri_of};
use super::settings::Settings;
use super::snapshot::Snapshot;
use cifmodal_core::limits::{Budget, Limited};
use cifmodal_core::lower::Loader;
use cifmodal_core::sorting::Sort;
use cifmodal_core::source::{Buffers, Code, FileId, identity, with_slashes};

/// Reading holds up every request, so a model that takes longer than this gets no answers.
const READING_TIME: Duration = Duration::from_secs(10);

pub struct Document {
    pub uri: Uri,
    pub version: i32,
    path: PathBuf,
    text: Arc<str>,
    /// How many files it had with its imports, when it was last read as a main file.
    files: usize,
}

#[derive(Default)]
pub struct Workspace {
    pub folders: Vec<PathBuf>,
    pub settings: Settings,
    /// By identity.
    pub documents: BTreeMap<PathBuf, Document>,
    /// Between them, they have every open document that could be read in time.
    pub models: Vec<Arc<Snapshot>>,
    /// The documents that could not.
    pub too_slow: Vec<Uri>,
    pub is_stale: bool,
}

impl Workspace {
    pub fn open(&mut self, TextDocumentItem { uri, version, text, .. }: TextDocumentItem) {
        let path = path_of(&uri);
        self.forget(&identity(&path));
        self.documents.insert(identity(&path), Document { uri, version, path, text: text.into(), files: usize::MAX });
    }

    pub fn change(&mut self, uri: &Uri, version: i32, changes: Vec<TextDocumentContentChangeEvent>) {
        let Some(key) = self.key(uri) else { return };
        self.forget(&key);
        let Some(document) = self.documents.get_mut(&key) else { return };
        let mut text = document.text.to_string();
        for change in changes {
            let lines = Lines::new(&text);
            let [start, end] = change
                .range
                .map_or([0, text.len()], |range| [range.start, range.end].map(|at| lines.offset(&text, at)));
            text.replace_range(start..end.max(start), &change.text);
        }
        (document.text, document.version) = (text.into(), version);
    }

    pub fn close(&mut self, uri: &Uri) {
        if let Some(key) = self.key(uri) {
            self.forget(&key);
            self.documents.remove(&key);
        }
    }

    pub fn configure(&mut self, settings: Settings) {
        if settings != self.settings {
            (self.settings, self.models, self.is_stale) = (settings, Vec::new(), true);
        }
    }

    fn key(&self, uri: &Uri) -> Option<PathBuf> {
        let known = self.documents.iter().find(|(_, document)| document.uri == *uri).map(|(key, _)| key.clone());
        known.or_else(|| Some(identity(&path_of(uri))).filter(|key| self.documents.contains_key(key)))
    }

    /// Drops what depends on a file.
    fn forget(&mut self, identity: &Path) {
        self.models.retain(|model| model.file(identity).is_none());
        self.is_stale = true;
    }

    pub fn buffers(&self) -> Buffers {
        let mut buffers = Buffers::default();
        self.documents.values().for_each(|document| buffers.insert(&document.path, document.text.clone()));
        buffers
    }

    pub fn read(&self, main: &Path, buffers: &Buffers) -> Limited<Snapshot> {
        let (allowed, budget) = (self.settings.allowed.clone(), Budget::new(Some(READING_TIME), None));
        let uri =
            |path: &Path| self.documents.get(&identity(path)).map_or_else(|| uri_of(path), |open| open.uri.clone());
        Snapshot::new(main, &Loader { buffers: buffers.clone(), allowed, budget }, uri)
    }

    /// For each main file of the settings, the files that it means: one in each folder that has it.
    pub fn main_files(&self) -> impl Iterator<Item = (&Path, Vec<PathBuf>)> {
        self.settings.main.iter().map(|main| {
            let here = self.folders.is_empty().then(PathBuf::new);
            let paths = self.folders.iter().chain(&here).map(|folder| with_slashes(&folder.join(main)));
            (&**main, paths.filter(|path| path.is_file() || self.documents.contains_key(&identity(path))).collect())
        })
    }

    /// Reads again what has changed. A document belongs to a main file that has it, or else to the largest open model.
    pub fn refresh(&mut self) {
        let lacks_file = |model: &Snapshot| model.analysis.diagnostics.iter().any(|it| it.code == Code::Unreadable);
        let mut older = std::mem::take(&mut self.models);
        older.retain(|model| !model.is_changed_on_disk() && !lacks_file(model));
        let mains: Vec<_> = self.main_files().flat_map(|(_, paths)| paths).collect();
        let mut open: Vec<_> = self.documents.values().collect();
        open.order_by_key(|document| Reverse(document.files));
        let candidates: Vec<_> = mains.iter().cloned().chain(open.iter().map(|it| it.path.clone())).collect();
        let buffers = self.buffers();
        self.too_slow.clear();
        for path in candidates {
            let key = identity(&path);
            if self.models.iter().any(|model| model.file(&key).is_some()) {
                continue;
            }
            let known = older.iter().find(|model| model.main == path).cloned();
            let Ok(model) = known.map_or_else(|| self.read(&path, &buffers).map(Arc::new), Ok) else {
                self.too_slow.extend(self.documents.get(&key).map(|document| document.uri.clone()));
                continue;
            };
            self.documents.entry(key).and_modify(|document| document.files = model.identities().len());
            self.models.retain(|other| mains.contains(&other.main) || model.file(&identity(&other.main)).is_none());
            self.models.push(model);
        }
        self.is_stale = false;
    }

    /// The models that have an open document.
    pub fn shown(&self) -> impl Iterator<Item = &Arc<Snapshot>> {
        self.models.iter().filter(|model| model.identities().any(|file| self.documents.contains_key(file)))
    }

    pub fn find(&self, uri: &Uri) -> Option<(&Arc<Snapshot>, FileId)> {
        let key = self.key(uri).unwrap_or_else(|| identity(&path_of(uri)));
        self.models.iter().find_map(|model| Some((model, model.file(&key)?)))
    }
}
