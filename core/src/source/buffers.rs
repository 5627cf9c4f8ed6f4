//! The texts that an editor holds, which stand in for their files.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::decode::read_text;
use super::path::identity;

/// Gives the text of a file: from a buffer if it has one, and else from the disk.
#[derive(Clone, Debug, Default)]
pub struct Buffers(FxHashMap<PathBuf, Arc<str>>);

impl Buffers {
    pub fn insert(&mut self, path: &Path, text: Arc<str>) {
        self.0.insert(identity(path), text);
    }

    fn get(&self, path: &Path) -> Option<&Arc<str>> {
        if self.0.is_empty() { None } else { self.0.get(&identity(path)) }
    }

    pub fn exists(&self, path: &Path) -> bool {
        path.exists() || self.get(path).is_some()
    }

    pub fn read(&self, path: &Path) -> io::Result<String> {
        self.get(path).map_or_else(|| read_text(path), |text| Ok(text.to_string()))
    }
}
