//! The arguments of this run. Under Python, they are not those of the process.

use std::ffi::{OsStr, OsString};
use std::sync::OnceLock;

static ARGUMENTS: OnceLock<Vec<OsString>> = OnceLock::new();

pub fn set(arguments: Vec<OsString>) {
    ARGUMENTS.get_or_init(|| arguments);
}

/// With the name of the program first.
pub fn words() -> impl Iterator<Item = &'static OsStr> {
    [OsStr::new("cifmodal")].into_iter().chain(ARGUMENTS.get().into_iter().flatten().map(OsString::as_os_str))
}

/// As it could be typed.
pub fn text() -> String {
    let is_plain =
        |word: &str| !word.is_empty() && word.chars().all(|it| it.is_alphanumeric() || "-_=.,/\\:+".contains(it));
    let words = words().map(OsStr::to_string_lossy);
    Vec::from_iter(words.map(|word| if is_plain(&word) { word.into_owned() } else { format!("'{word}'") })).join(" ")
}
