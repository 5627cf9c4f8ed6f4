//! Writes a file whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use crate::source::{Diagnostic, Sources};

/// The temporary file that is being written.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

fn unfinished() -> MutexGuard<'static, Option<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the process at once, from any thread, and leaves no partial file.
pub fn exit(status: u8) -> ! {
    let unfinished = unfinished();
    if let Some(path) = &*unfinished {
        let _ = fs::remove_file(path);
    }
    std::process::exit(status.into())
}

/// `MODEL.cif` with another ending.
pub fn beside(model: &Path, ending: &str) -> PathBuf {
    let is_cif = model.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cif"));
    let mut path = if is_cif { model.with_extension("") } else { model.to_owned() }.into_os_string();
    path.push(ending);
    path.into()
}

/// A path that is known to be none of the inputs.
pub struct Destination(PathBuf);

impl Destination {
    /// Finds the plain mistakes before the long computation does its work for nothing.
    pub fn new(path: PathBuf, sources: &Sources) -> Result<Self, Diagnostic> {
        let real = fs::canonicalize(&path).ok();
        let problem = if real.is_some() && sources.paths().any(|input| fs::canonicalize(input).ok() == real) {
            "it is one of the model's own files"
        } else if path.is_dir() {
            "it is a folder"
        } else if !folder_of(&path).is_dir() {
            "its folder does not exist"
        } else {
            return Ok(Self(path));
        };
        Err(Diagnostic::error(format!("cannot write {}: {problem}", path.display())).help("name another file"))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Diagnostic> {
        let fill = |file: &File| {
            let mut buffer = BufWriter::with_capacity(1 << 16, file);
            contents(&mut buffer).and_then(|()| buffer.flush())
        };
        let written = match fs::metadata(&self.0) {
            // A device or a pipe cannot be replaced.
            Ok(existing) if !existing.is_file() => {
                File::options().write(true).open(&self.0).and_then(|file| fill(&file))
            }
            Ok(existing) => {
                fs::canonicalize(&self.0).and_then(|real| replace(&real, Some(existing.permissions()), fill))
            }
            Err(_) => replace(&self.0, None, fill),
        };
        written.map_err(|error| {
            Diagnostic::error(format!("cannot write {}: {error}", self.0.display()))
                .help("make room or allow writing there, or name another file")
        })
    }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(
    path: &Path,
    permissions: Option<fs::Permissions>,
    fill: impl FnOnce(&File) -> io::Result<()>,
) -> io::Result<()> {
    // Until there is a file to remove, the default of dying on Ctrl-C is just right.
    static HANDLER: Once = Once::new();
    HANDLER.call_once(|| drop(ctrlc::set_handler(|| exit(130))));

    let temporary = {
        let mut unfinished = unfinished();
        let create = |path: &Path| File::options().write(true).create_new(true).open(path);
        let temporary = tempfile::Builder::new().prefix(".cifmodal").make_in(folder_of(path), create)?;
        *unfinished = Some(temporary.path().to_owned());
        temporary
    };
    fill(temporary.as_file())?;
    permissions.map_or(Ok(()), |permissions| temporary.as_file().set_permissions(permissions))?;
    temporary.persist(path)?;
    Ok(())
}
