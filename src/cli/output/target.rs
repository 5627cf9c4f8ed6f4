//! What a path leads to, and whether that can be written.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use cifmodal_core::source::identity;

/// As many as Linux follows.
const MAX_LINKS: usize = 40;

pub enum Target {
    /// Where all links lead. It need not exist.
    File(PathBuf),
    Stream(Stream),
}

/// What is written to, and never replaced.
#[derive(Clone, Copy)]
pub enum Stream {
    Output,
    Errors,
    Other,
}

impl Stream {
    /// The two standard streams are not opened anew, or the messages would be written over the output.
    pub fn open(self, path: &Path) -> io::Result<Box<dyn Write>> {
        Ok(match self {
            Stream::Output => Box::new(io::stdout()),
            Stream::Errors => Box::new(io::stderr()),
            Stream::Other => Box::new(File::options().append(true).open(path)?),
        })
    }
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Target {
    pub fn of(path: &Path) -> io::Result<Self> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            if let Some(stream) = descriptor(&path).or_else(|| windows_device(&path)) {
                return Ok(Target::Stream(stream));
            }
            match fs::read_link(&path) {
                Ok(next) => path = folder_of(&path).join(next),
                Err(_) => return Self::past_links(&path),
            }
        }
        Err(io::Error::other("its links lead in a circle"))
    }

    fn past_links(path: &Path) -> io::Result<Self> {
        let refuse = |problem: &str| Err(io::Error::other(problem));
        let ends_as_folder = path.to_string_lossy().ends_with(std::path::is_separator) || path.file_name().is_none();
        match fs::metadata(path) {
            Ok(existing) if existing.is_dir() => return refuse("it is a folder"),
            Ok(existing) if !existing.is_file() => return Ok(Target::Stream(Stream::Other)),
            Ok(existing) if existing.permissions().readonly() => return refuse("it is read-only"),
            Ok(_) => _ = File::options().write(true).open(path)?,
            Err(_) if ends_as_folder => return refuse("it names a folder"),
            Err(_) if !folder_of(path).is_dir() => return refuse("its folder does not exist"),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            Err(_) => {}
        }
        match tempfile::tempfile_in(folder_of(path)) {
            Ok(_) => Ok(Target::File(identity(path))),
            Err(error) => refuse(&format!("no file can be made in its folder: {}", error.kind())),
        }
    }
}

/// `/dev/fd/1` and its like, which may stand for a file that the shell opened to append to.
fn descriptor(path: &Path) -> Option<Stream> {
    let folder = folder_of(path).canonicalize().ok()?;
    let is_table = folder.ends_with("fd") && (folder.starts_with("/proc") || folder == Path::new("/dev/fd"));
    is_table.then(|| match path.file_name().and_then(|name| name.to_str()) {
        Some("1") => Stream::Output,
        Some("2") => Stream::Errors,
        _ => Stream::Other,
    })
}

fn windows_device(path: &Path) -> Option<Stream> {
    let is_named = |name: &str| path.as_os_str().eq_ignore_ascii_case(name);
    (cfg!(windows) && (is_named("nul") || is_named("con"))).then_some(Stream::Other)
}
