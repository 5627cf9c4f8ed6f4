//! Places as the protocol has them: URIs, and lines with columns in UTF-16.

use std::path::{Path, PathBuf};

use lsp_types::{Position, Uri};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode, utf8_percent_encode};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

/// A buffer that is no file gets a name that no file has.
pub fn path_of(uri: &Uri) -> PathBuf {
    let Some(rest) = uri.as_str().strip_prefix("file:") else {
        return utf8_percent_encode(uri.as_str(), NON_ALPHANUMERIC).to_string().into();
    };
    let path = percent_decode_str(rest).decode_utf8_lossy();
    let path = path
        .strip_prefix("//localhost")
        .or(path.strip_prefix("//").filter(|path| path.starts_with('/')))
        .unwrap_or(&path);
    let has_drive = cfg!(windows) && path.as_bytes().get(2) == Some(&b':');
    path[usize::from(has_drive)..].into()
}

/// The proper spelling of a URI that is not valid as it stands, such as one in which Helix leaves a `[`.
pub fn escaped_uri(uri: &str) -> Option<String> {
    let (scheme, rest) = uri.split_once(':').filter(|_| uri.parse::<Uri>().is_err())?;
    let bytes = Vec::from_iter(percent_decode_str(rest));
    Some(format!("{scheme}:{}", percent_encode(&bytes, ESCAPED)))
}

pub fn uri_of(path: &Path) -> Uri {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let path = path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    // A share on Windows has its host in front, and a drive has nothing.
    let start = ["///", "//", ""][path.bytes().take(2).take_while(|&byte| byte == b'/').count()];
    format!("file:{start}{}", utf8_percent_encode(&path, ESCAPED)).parse().expect("all else is escaped")
}

/// Where the lines of a text start.
pub struct Lines {
    starts: Vec<usize>,
    is_ascii: bool,
}

impl Lines {
    pub fn new(text: &str) -> Self {
        let ends = text.match_indices(['\n', '\r']).filter(|&(at, _)| !text[at..].starts_with("\r\n"));
        Self { starts: [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect(), is_ascii: text.is_ascii() }
    }

    pub fn position(&self, text: &str, offset: usize) -> Position {
        let line = self.starts.partition_point(|&start| start <= offset) - 1;
        let before = &text[self.starts[line]..text.floor_char_boundary(offset)];
        Position::new(line as u32, if self.is_ascii { before.len() } else { before.encode_utf16().count() } as u32)
    }

    /// A position past the end of its line, or of the text, means that end.
    pub fn offset(&self, text: &str, Position { line, character }: Position) -> usize {
        let Some(&start) = self.starts.get(line as usize) else { return text.len() };
        let end = self.starts.get(line as usize + 1).copied().unwrap_or(text.len());
        let mut units = 0;
        let before = text[start..end].trim_end_matches(['\n', '\r']).chars().take_while(|letter| {
            units += letter.len_utf16();
            units <= character as usize
        });
        start + before.map(char::len_utf8).sum::<usize>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_in_utf16_after_every_kind_of_line_end() {
        let text = "a\r\n😀é x\ry\n";
        let lines = Lines::new(text);
        for (offset, line, column) in [(0, 0, 0), (3, 1, 0), (7, 1, 2), (10, 1, 4), (12, 2, 0), (14, 3, 0)] {
            assert_eq!(lines.position(text, offset), Position::new(line, column));
            assert_eq!(lines.offset(text, Position::new(line, column)), offset);
        }
        let clamped = [(0, 9), (1, 1), (9, 0)].map(|(line, column)| lines.offset(text, Position::new(line, column)));
        assert_eq!(clamped, [1, 3, 14]);
    }

    #[test]
    fn a_path_survives_its_uri() {
        let path = std::path::absolute("my parts/pomp #1 é%20.cif").unwrap();
        assert!(uri_of(&path).as_str().ends_with("/my%20parts/pomp%20%231%20%C3%A9%2520.cif"));
        assert_eq!(path_of(&uri_of(&path)), path);
    }
}
