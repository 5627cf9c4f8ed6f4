//! Reads a file in the encodings that editors save.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::path::is_cifx;

const MAX_FILE_MEGABYTES: u64 = 256;

/// The text of a file in UTF-8, UTF-16 or Windows-1252, without its byte-order mark.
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
    Ok(decode(bytes))
}

pub fn decode(bytes: Vec<u8>) -> String {
    let unmarked = || match bytes[..] {
        [1..=127, 0, 1..=127, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, 0, 1..=127, ..] => Some((UTF_16BE, 0)),
        _ => None,
    };
    let decode_as = |encoding: &'static Encoding, bytes: &[u8]| encoding.decode_without_bom_handling(bytes).0.into();
    match Encoding::for_bom(&bytes).or_else(unmarked) {
        Some((encoding, mark)) => decode_as(encoding, &bytes[mark..]),
        None => String::from_utf8(bytes).unwrap_or_else(|invalid| decode_as(WINDOWS_1252, invalid.as_bytes())),
    }
}
