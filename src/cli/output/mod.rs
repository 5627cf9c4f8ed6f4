//! Writes the files of a run whole and together, or not at all, and never over an input.
//!
//! A [`Destination`] is checked before the work starts, staged when its contents are known, and then committed.

mod interrupt;
mod target;

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

pub use interrupt::exit_unless_committed;

use super::console::Console;
use cifmodal_core::emit::{FOR_CODE, PRODUCT, SYNTHESIZED};
use cifmodal_core::source::{Code, Diagnostic, Sources, decode, identity, is_cifx, with_slashes, without_detours};
use target::{Stream, Target, folder_of};

/// `MODEL.cif` with another ending.
pub fn beside(model: &Path, ending: &str) -> PathBuf {
    let mut path = if is_cif(model) { model.with_extension("") } else { model.to_owned() }.into_os_string();
    path.push(ending);
    path.into()
}

fn is_cif(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("cif"))
}

/// Where a supervisor or a product goes. Unless it `is_replaceable` anyway, a file there must be one that a tool wrote.
pub fn for_model(path: PathBuf, is_replaceable: bool, console: &Console) -> Result<Destination, Diagnostic> {
    console.replaces(None);
    let destination = Destination::new(path, &console.sources)?;
    if !is_replaceable && destination.path.is_file() && !is_generated(&destination.path) {
        let error =
            unwritable(&destination.path, "a file with that name exists, and neither cifmodal nor ESCET wrote it");
        return Err(
            error.help(format!("name another file with `-o`, or replace it with `-o {}`", destination.path.display()))
        );
    }
    console.replaces(Some(&destination.path));
    Ok(destination)
}

/// Ours start with a comment that says so, and ESCET gives each location of its automata a `@state`.
fn is_generated(path: &Path) -> bool {
    let mut start = Vec::new();
    let is_read = File::open(path).and_then(|file| file.take(1 << 20).read_to_end(&mut start)).is_ok();
    let start = decode(&start);
    let is_ours = [SYNTHESIZED, PRODUCT, FOR_CODE].iter().any(|heading| start.starts_with(&format!("// {heading}")));
    is_read && (is_ours || start.lines().any(|line| line.starts_with("  @state(")) && !start.contains("//"))
}

/// A path that can be written, and is none of the inputs.
pub struct Destination {
    path: PathBuf,
    target: Target,
}

type Contents<'a> = Box<dyn FnOnce(&mut dyn Write) -> io::Result<()> + 'a>;

/// An output that is ready. Dropping it leaves its destination as it was.
pub struct Staged<'a> {
    destination: &'a Destination,
    state: State<'a>,
}

enum State<'a> {
    Beside(&'a Path, TempPath),
    /// What goes to a device or a pipe cannot be taken back, so it waits.
    Unsent(Stream, Contents<'a>),
}

fn unwritable(path: &Path, problem: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {problem}", path.display())).code(Code::Unwritable)
}

/// Windows does not let a file be replaced while another program has it open.
fn refused(path: &Path, error: io::Error, help: &str) -> Diagnostic {
    const ACCESS_DENIED: i32 = 5;
    const SHARING_VIOLATION: i32 = 32;
    let may_be_open =
        cfg!(windows) && matches!(error.raw_os_error(), Some(ACCESS_DENIED | SHARING_VIOLATION)) && path.is_file();
    let closing = if may_be_open { "close any program that has it open, or " } else { "" };
    unwritable(path, error).help(format!("{closing}{help}"))
}

impl Destination {
    /// Finds the mistakes before the long computation does its work for nothing.
    pub fn new(path: PathBuf, sources: &Sources) -> Result<Self, Diagnostic> {
        let path = with_slashes(&path);
        // ESCET takes `missing/../out.cif` too.
        let path = [path.clone(), without_detours(&path)].into_iter().find(|it| folder_of(it).is_dir()).unwrap_or(path);
        if is_cifx(&path) {
            let error = unwritable(&path, "`.cifx` is the XML form of CIF, which is not supported");
            return Err(error.help("write a `.cif` file: ESCET's tools read that too"));
        }
        let target = Target::of(&path).map_err(|error| refused(&path, error, "name another file"))?;
        let real = identity(&path);
        if real.is_file() && sources.paths().any(|input| identity(input) == real) {
            return Err(unwritable(&path, "it is one of the model's own files").help("name another file"));
        }
        Ok(Self { path, target })
    }

    /// For a report, a drawing or a scenario. A name that ends in `.cif` is a model's, and the option has lost its own.
    pub fn for_text(path: PathBuf, sources: &Sources) -> Result<Self, Diagnostic> {
        if is_cif(&path) || is_cif(&identity(&path)) {
            let error = unwritable(&path, "a name that ends in `.cif` is for a model, and this output is none");
            return Err(error.help("give the output a name of its own, such as report.html, states.dot or run.txt"));
        }
        Self::new(path, sources)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the two would be written over each other.
    pub fn is_same_file(&self, other: &Destination) -> bool {
        matches!((&self.target, &other.target), (Target::File(one), Target::File(other)) if one == other)
    }

    pub fn stage<'a>(
        &'a self,
        contents: impl FnOnce(&mut dyn Write) -> io::Result<()> + 'a,
    ) -> Result<Staged<'a>, Diagnostic> {
        let state = match &self.target {
            Target::Stream(stream) => State::Unsent(*stream, Box::new(contents)),
            Target::File(real) => {
                State::Beside(real, write_beside(real, contents).map_err(|error| self.failed(error))?)
            }
        };
        Ok(Staged { destination: self, state })
    }

    /// For the only output of a run.
    pub fn write(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Diagnostic> {
        commit([self.stage(contents)?])
    }

    /// For a file that a run writes on the way, after which a limit or a signal may still end it.
    pub fn write_and_go_on(&self, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Diagnostic> {
        self.write(contents).map(|()| interrupt::hold().is_committed = false)
    }

    fn failed(&self, error: io::Error) -> Diagnostic {
        refused(&self.path, error, "make room or allow writing there, or name another file")
    }
}

/// Puts all outputs in place. If one fails, every file is as it was.
pub fn commit<'a>(outputs: impl IntoIterator<Item = Staged<'a>>) -> Result<(), Diagnostic> {
    let mut files = Vec::new();
    for Staged { destination, state } in outputs {
        match state {
            State::Beside(real, temporary) => files.push((destination, real, temporary)),
            State::Unsent(stream, contents) => {
                let sent = stream.open(&destination.path).and_then(|stream| fill(stream, contents));
                sent.map_err(|error| destination.failed(error))?;
            }
        }
    }
    let mut run = interrupt::hold();
    let (count, mut replaced) = (files.len(), Vec::new());
    for (index, (destination, real, temporary)) in files.into_iter().enumerate() {
        // Nothing can fail after the last one.
        let older = (index + 1 < count && real.exists()).then(|| keep_aside(real)).transpose();
        match older.and_then(|older| temporary.persist(real).map(|()| older).map_err(|failure| failure.error)) {
            Ok(older) => replaced.push((real, older)),
            Err(error) => {
                replaced.into_iter().for_each(|(real, older)| restore(real, older));
                return Err(destination.failed(error));
            }
        }
    }
    run.is_committed = true;
    Ok(())
}

fn fill(out: impl Write, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut buffer = BufWriter::with_capacity(1 << 16, out);
    contents(&mut buffer).and_then(|()| buffer.flush())
}

fn make_beside<T>(real: &Path, make: impl FnMut(&Path) -> io::Result<T>) -> io::Result<(T, TempPath)> {
    Ok(tempfile::Builder::new().prefix(".cifmodal").make_in(folder_of(real), make)?.into_parts())
}

fn write_beside(real: &Path, contents: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<TempPath> {
    let (file, temporary) = {
        let mut run = interrupt::hold();
        let made = make_beside(real, |path| File::options().write(true).create_new(true).open(path))?;
        run.unfinished.push(made.1.to_path_buf());
        made
    };
    fill(&file, contents)?;
    if let Ok(older) = fs::metadata(real) {
        file.set_permissions(older.permissions())?;
    }
    // Otherwise a power cut could leave an empty file in place of the older one.
    file.sync_all()?;
    Ok(temporary)
}

fn keep_aside(real: &Path) -> io::Result<TempPath> {
    // Not every file system has links. On Windows, a link to a file that is open could not be removed again.
    let link =
        |path: &Path| if cfg!(windows) { Err(io::ErrorKind::Unsupported.into()) } else { fs::hard_link(real, path) };
    let link_or_copy = |path: &Path| match link(path) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => fs::copy(real, path).map(drop),
        linked => linked,
    };
    Ok(make_beside(real, link_or_copy)?.1)
}

fn restore(real: &Path, older: Option<TempPath>) {
    match older.map(|older| older.persist(real)) {
        None => _ = fs::remove_file(real),
        Some(Ok(())) => {}
        // Better under a strange name than lost.
        Some(Err(failure)) => _ = failure.path.keep(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_output_that_fails_at_the_last_moment_takes_the_others_back() {
        let folder = tempfile::tempdir().unwrap();
        let [old, new, last] = ["old", "new", "last"].map(|name| folder.path().join(name));
        fs::write(&old, "older").unwrap();
        let destinations = [&old, &new, &last].map(|path| Destination::new(path.clone(), &Sources::default()).unwrap());
        let staged =
            destinations.each_ref().map(|destination| destination.stage(|out| out.write_all(b"newer")).unwrap());
        fs::create_dir(&last).unwrap();
        assert_eq!(commit(staged).unwrap_err().code, Code::Unwritable);
        assert_eq!(fs::read_to_string(&old).unwrap(), "older");
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 2);
    }
}
