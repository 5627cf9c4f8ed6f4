//! Paths as ESCET reads them, on every system.

use std::path::{Component, Path, PathBuf};

/// One path for all ways to spell a file, even one that is not saved yet.
pub fn identity(path: &Path) -> PathBuf {
    let in_real_folder = || Some(Path::new(".").join(path.parent()?).canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_real_folder).unwrap_or_else(|| path.to_owned())
}

/// Takes a backslash for a separator, unless it is part of the name of something that exists.
pub fn with_slashes(path: &Path) -> PathBuf {
    let known = path.ancestors().find(|known| known.exists()).unwrap_or(Path::new(""));
    match path.strip_prefix(known).ok().and_then(Path::to_str) {
        Some(rest) if rest.contains('\\') && !cfg!(windows) => known.join(rest.replace('\\', "/")),
        _ => path.to_owned(),
    }
}

/// Resolves `.` and `..` in the text of a path.
pub fn without_detours(path: &Path) -> PathBuf {
    let mut tidy = PathBuf::new();
    for part in path.components() {
        match part {
            Component::CurDir => {}
            Component::ParentDir if tidy.file_name().is_some() => _ = tidy.pop(),
            _ => tidy.push(part),
        }
    }
    tidy
}

/// Whether ESCET takes the file to be in its XML form.
pub fn is_cifx(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cifx"))
}
