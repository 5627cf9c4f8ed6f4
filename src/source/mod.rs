//! Source files, places in them, and messages about those places.

mod diagnostic;

pub use diagnostic::{Diagnostic, Severity};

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
