//! Reads a file as text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::path::is_cifx;

const MAX_FILE_MEGABYTES: u64 = 256;

pub fn read_text(path: &Path) -> io::Result<String> {
    if path.is_dir() {
        return Err(io::Error::other("it is a folder"));
    }
    if is_cifx(path) {
        let problem = "`.cifx` is the XML form of CIF, which is not supported; have ESCET write a `.cif` file";
        return Err(io::Error::other(problem));
    }
    let file = File::open(path)?;
    let limit = MAX_FILE_MEGABYTES << 20;
    let size = file.metadata()?.len();
    let mut bytes = Vec::new();
    if size <= limit {
        bytes.reserve(size as usize + 1);
        // A pipe or a device has no size to go by.
        file.take(limit + 1).read_to_end(&mut bytes)?;
    }
    if size.max(bytes.len() as u64) > limit {
        return Err(io::Error::other(format!("it is larger than the limit of {MAX_FILE_MEGABYTES} MB")));
    }
    Ok(decode(&bytes))
}

/// UTF-8, or what a byte-order mark says. Other bytes become the replacement character.
pub fn decode(bytes: &[u8]) -> String {
    encoding_rs::UTF_8.decode(bytes).0.into_owned()
}
