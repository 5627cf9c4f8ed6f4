//! Source files, places in them, and messages about those places.

mod buffers;
mod code;
mod decode;
mod diagnostic;
mod path;
mod render;
mod spelling;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use index_vec::IndexVec;

pub use buffers::Buffers;
pub use code::Code;
pub use decode::decode;
pub use diagnostic::{Diagnostic, Severity};
pub use path::{identity, is_cifx, with_slashes, without_detours};
pub use spelling::closest;

index_vec::define_index_type! {
    /// A source file of a model.
    pub struct FileId = u32;
    DEFAULT = FileId::from_raw_unchecked(0);
}

/// A range of bytes in the decoded text of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of a later one.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn covers(self, inner: Span) -> bool {
        self.file == inner.file && self.start <= inner.start && inner.end <= self.end
    }
}

/// A `FILE:LINE:COLUMN` that is the same wherever the command is run from.
fn without_folders(place: &str) -> &str {
    place.rsplit(std::path::is_separator).next().unwrap_or(place)
}

/// A user's text between quotes, as CIF would write it. Only what could steer a terminal is spelt out.
pub fn quoted(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            _ if matches!(character, '"' | '\\') || character.is_control() => quoted.extend(character.escape_debug()),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// The files that were read.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: IndexVec<FileId, File>,
}

#[derive(Clone, Debug)]
struct File {
    name: String,
    path: Option<PathBuf>,
    text: String,
    line_starts: OnceLock<Vec<u32>>,
}

/// A line of a file, without its line end.
struct Line<'a> {
    index: usize,
    before: &'a str,
    after: &'a str,
}

impl Sources {
    /// Adds a text under the name that messages give it, with its path if it came from a file.
    pub fn add(&mut self, name: String, path: Option<PathBuf>, text: String) -> FileId {
        self.files.push(File { name, path, text, line_starts: OnceLock::new() })
    }

    pub fn text(&self, file: FileId) -> &str {
        &self.files[file].text
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().filter_map(|file| file.path.as_deref())
    }

    /// The files as they were read.
    pub fn buffers(&self) -> Buffers {
        let mut buffers = Buffers::default();
        self.files.iter().for_each(|file| file.path.iter().for_each(|path| buffers.insert(path, file.text[..].into())));
        buffers
    }

    /// The files that were read from a path, each with its text.
    pub fn on_disk(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.files.iter().filter_map(|file| Some((file.path.as_deref()?, &*file.text)))
    }

    pub fn snippet(&self, span: Span) -> &str {
        &self.text(span.file)[span.start as usize..span.end as usize]
    }

    /// The start of the span, as `FILE:LINE:COLUMN`.
    pub fn place(&self, span: Span) -> String {
        let (line, column) = self.line_and_column(span);
        format!("{}:{line}:{column}", self.name(span.file))
    }

    /// The same with only the folders that tell its file from the others, so it is the same from wherever it is run.
    pub fn short_place(&self, span: Span) -> String {
        let file = &self.files[span.file];
        let real = |file: &File| file.path.as_deref().map_or_else(|| PathBuf::from(&file.name), identity);
        let base = |file: &File| Path::new(&file.name).file_name().unwrap_or_default().to_owned();
        let namesakes: Vec<_> = self.files.iter().filter(|other| base(other) == base(file)).map(real).collect();
        let mut folders = Vec::new();
        if namesakes.len() > 1 {
            let own = real(file);
            let shared = |other: &PathBuf| own.iter().rev().zip(other.iter().rev()).take_while(|(a, b)| a == b).count();
            let needed = namesakes.iter().filter(|&other| *other != own).map(shared).max().unwrap_or(0);
            folders.extend(own.iter().rev().skip(1).take(needed).map(|folder| format!("{}/", folder.display())));
        }
        folders.into_iter().rev().collect::<String>() + without_folders(&self.place(span))
    }

    /// Both count from 1.
    pub fn line_and_column(&self, span: Span) -> (usize, usize) {
        let line = self.line_at(span);
        (line.index + 1, line.before.chars().count() + 1)
    }

    pub fn name(&self, file: FileId) -> &str {
        &self.files[file].name
    }

    /// Adds the files of others, and gives the id that their first one gets.
    pub fn append(&mut self, others: &Sources) -> FileId {
        let first = self.files.next_idx();
        self.files.extend(others.files.iter().cloned());
        first
    }

    /// The line on which the span starts, split there.
    fn line_at(&self, span: Span) -> Line<'_> {
        let File { text, line_starts, .. } = &self.files[span.file];
        let starts = line_starts.get_or_init(|| {
            let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
            [0].into_iter().chain(ends.map(|(at, _)| at as u32 + 1)).collect()
        });
        let index = starts.partition_point(|&start| start <= span.start) - 1;
        let end = starts.get(index + 1).map_or(text.len(), |&next| next as usize);
        let (before, after) = text[starts[index] as usize..end].split_at((span.start - starts[index]) as usize);
        Line { index, before, after: after.trim_end_matches(['\n', '\r']) }
    }
}
