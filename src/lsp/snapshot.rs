//! A main file with all that it imports, as they were at one moment.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::SystemTime;

use lsp_types::{Location, Position, Range, Uri};
use rustc_hash::FxHashMap;

use super::outline::{Declaration, outline};
use super::position::Lines;
use cifmodal_core::limits::Limited;
use cifmodal_core::lower::{Analysis, Input, Loader, Mention};
use cifmodal_core::source::{FileId, Severity, Sources, Span, identity};

pub struct Snapshot {
    /// The path of the main file, as the editor spells it.
    pub main: PathBuf,
    pub sources: Sources,
    pub analysis: Analysis,
    files: FxHashMap<FileId, File>,
}

struct File {
    identity: PathBuf,
    uri: Uri,
    modified: Option<SystemTime>,
    lines: OnceLock<Lines>,
    outline: OnceLock<Vec<Declaration>>,
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|file| file.modified()).ok()
}

impl Snapshot {
    pub fn new(main: &Path, loader: &Loader, uri: impl Fn(&Path) -> Uri) -> Limited<Self> {
        let mut sources = Sources::default();
        let analysis = loader.analyze(Input::File(main), &mut sources)?;
        let file = |(index, path)| {
            let (lines, outline) = Default::default();
            (
                FileId::new(index),
                File { identity: identity(path), uri: uri(path), modified: modified(path), lines, outline },
            )
        };
        let files = sources.paths().enumerate().map(file).collect();
        Ok(Self { main: main.to_owned(), sources, analysis, files })
    }

    /// The file with this identity, if the model has it.
    pub fn file(&self, identity: &Path) -> Option<FileId> {
        self.files.iter().find(|(_, file)| file.identity == identity).map(|(&id, _)| id)
    }

    pub fn identities(&self) -> impl ExactSizeIterator<Item = &Path> {
        self.files.values().map(|file| &*file.identity)
    }

    pub fn identity(&self, file: FileId) -> &Path {
        &self.files[&file].identity
    }

    pub fn uri(&self, file: FileId) -> &Uri {
        &self.files[&file].uri
    }

    pub fn is_changed_on_disk(&self) -> bool {
        self.files.values().any(|file| modified(&file.identity) != file.modified)
    }

    pub fn errors(&self) -> usize {
        self.analysis.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count()
    }

    fn lines(&self, file: FileId) -> &Lines {
        self.files[&file].lines.get_or_init(|| Lines::new(self.sources.text(file)))
    }

    pub fn offset(&self, file: FileId, position: Position) -> u32 {
        self.lines(file).offset(self.sources.text(file), position) as u32
    }

    pub fn range(&self, Span { file, start, end }: Span) -> Range {
        let [start, end] =
            [start, end].map(|offset| self.lines(file).position(self.sources.text(file), offset as usize));
        Range { start, end }
    }

    pub fn location(&self, span: Span) -> Location {
        Location { uri: self.uri(span.file).clone(), range: self.range(span) }
    }

    pub fn outline(&self, file: FileId) -> &[Declaration] {
        self.files[&file].outline.get_or_init(|| outline(&self.analysis.files.trees[&file], &self.sources))
    }

    pub fn declaration(&self, name: Span) -> Option<&Declaration> {
        Declaration::at(self.outline(name.file), name.start)
    }

    /// The mentions at an offset, or else the declaration there as a mention of itself. A pattern can have several.
    pub fn mentions_at(&self, file: FileId, offset: u32) -> Vec<Mention> {
        let mentions = &self.analysis.index.mentions;
        let later = mentions.partition_point(|mention| (mention.at.file, mention.at.end) < (file, offset));
        let found =
            mentions[later..].iter().take_while(|mention| mention.at.file == file && mention.at.start <= offset);
        let mut found: Vec<_> = found.copied().collect();
        if found.is_empty() {
            let own = Declaration::at(self.outline(file), offset).map(|declaration| declaration.span);
            found.extend(own.map(|at| Mention { at, declaration: at, is_in_pattern: false }));
        }
        found
    }
}
