//! Finds, reads and parses a file and all that it imports, each once.

use std::collections::VecDeque;
use std::path::{Component, Path, PathBuf};

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding;
use super::report::{Checked, Report};
use crate::limits::{Budget, Limited};
use crate::sorting::Sort;
use crate::source::{Buffers, Code, Diagnostic, FileId, Sources, Span, identity, with_slashes, without_detours};
use crate::syntax;

/// The main file of a model.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    File(&'a Path),
    /// As if it were the file `name`.
    Text {
        name: &'a str,
        text: &'a str,
    },
}

#[derive(Default)]
pub struct Files {
    pub trees: FxHashMap<FileId, syntax::File>,
    /// The main file of each model.
    pub given: Vec<FileId>,
    /// The imports of each file, with the files that they mean.
    pub links: FxHashMap<FileId, Vec<(Span, FileId)>>,
    /// For each other file, the import in a main file that leads there by the shortest way.
    imports: FxHashMap<FileId, Span>,
}

struct Reader<'a> {
    buffers: &'a Buffers,
    sources: &'a mut Sources,
    report: &'a mut Report,
    files: Files,
    seen: FxHashMap<PathBuf, FileId>,
    /// The files whose imports are being read, each with its folder and the number that is done.
    open: Vec<(FileId, PathBuf, usize)>,
}

impl Files {
    pub fn read(
        inputs: &[Input],
        buffers: &Buffers,
        budget: &Budget,
        sources: &mut Sources,
        report: &mut Report,
    ) -> Limited<Self> {
        let mut reader =
            Reader { buffers, sources, report, files: Self::default(), seen: FxHashMap::default(), open: Vec::new() };
        for &input in inputs {
            let file = match input {
                Input::File(path) => reader.file(&with_slashes(path), None),
                Input::Text { name, text } => Ok(reader.add(Path::new(name), false, text.to_owned())),
            };
            let is_new = |file: &FileId| !reader.files.given.contains(file);
            reader.files.given.extend(file.ok().filter(is_new));
            while !reader.open.is_empty() {
                budget.check()?;
                reader.next_import();
            }
        }
        reader.files.trace_imports();
        Ok(reader.files)
    }

    fn links_of(&self, file: FileId) -> &[(Span, FileId)] {
        self.links.get(&file).map_or(&[], Vec::as_slice)
    }

    fn trace_imports(&mut self) {
        let mut pending: VecDeque<_> = self.given.iter().flat_map(|&main| self.links_of(main)).copied().collect();
        while let Some((import, file)) = pending.pop_front() {
            if !self.given.contains(&file) && !self.imports.contains_key(&file) {
                self.imports.insert(file, import);
                pending.extend(self.links_of(file).iter().map(|&(_, imported)| (import, imported)));
            }
        }
    }

    pub fn import_of(&self, file: FileId) -> Option<Span> {
        self.imports.get(&file).copied()
    }

    /// The files of one model. Each comes after those that it imports, as far as cycles allow.
    pub fn in_order(&self, main: FileId) -> Vec<&syntax::File> {
        let (mut trees, mut seen) = (Vec::new(), FxHashSet::from_iter([main]));
        let mut open = vec![(main, self.links_of(main).iter())];
        while let Some((file, imports)) = open.last_mut() {
            match imports.find(|&&(_, imported)| seen.insert(imported)) {
                Some(&(_, imported)) => open.push((imported, self.links_of(imported).iter())),
                None => {
                    trees.push(&self.trees[&*file]);
                    open.pop();
                }
            }
        }
        trees
    }
}

impl Reader<'_> {
    fn add(&mut self, path: &Path, on_disk: bool, text: String) -> FileId {
        let file = self.sources.add(path.display().to_string(), on_disk.then(|| path.to_owned()), text);
        let text = self.sources.text(file);
        let tree = match encoding::nul(file, text) {
            Some(error) => syntax::File { id: file, errors: vec![error], is_cut_short: true, ..Default::default() },
            None => {
                encoding::undecoded(file, text).into_iter().for_each(|diagnostic| _ = self.report.add(diagnostic));
                syntax::parse(file, text)
            }
        };
        self.report.add_syntax(&tree, text);
        self.files.trees.insert(file, tree);
        self.open.push((file, path.parent().unwrap_or(path).to_owned(), 0));
        file
    }

    /// Reads a file, unless it has been read.
    fn file(&mut self, path: &Path, import: Option<Span>) -> Checked<FileId> {
        let identity = identity(path);
        if let Some(&file) = self.seen.get(&identity) {
            return Ok(file);
        }
        let text = self.buffers.read(path).map_err(|problem| {
            let verb = if import.is_some() { "import" } else { "read" };
            let error =
                Diagnostic::error(format!("cannot {verb} {}: {problem}", path.display())).code(Code::Unreadable);
            self.report.add(import.into_iter().fold(error, Diagnostic::at))
        })?;
        let file = self.add(path, true, text);
        self.seen.insert(identity, file);
        Ok(file)
    }

    fn next_import(&mut self) {
        let Some((importer, folder, done)) = self.open.last_mut() else { return };
        let Some((written, span)) = self.files.trees[&*importer].imports.get(*done) else {
            self.open.pop();
            return;
        };
        *done += 1;
        let (importer, span) = (*importer, *span);
        let Ok(file) =
            find(self.buffers, folder, written, span, self.report).and_then(|path| self.file(&path, Some(span)))
        else {
            self.report.may_lack_any_name = true;
            return;
        };
        let links = self.files.links.entry(importer).or_default();
        if file == importer {
            self.report.warn(Code::NeedlessImport, span, "this file imports itself, which has no effect");
        } else if let Some(&(first, _)) = links.iter().find(|link| link.1 == file) {
            let warning = Diagnostic::warning(Code::NeedlessImport, "this duplicate import has no effect");
            self.report.add(warning.at(span).label(first, "the other one"));
        }
        links.push((span, file));
    }
}

/// The file that an import means. Models from Windows have backslashes, and may get the letter case wrong.
fn find(buffers: &Buffers, folder: &Path, written: &str, span: Span, report: &mut Report) -> Checked<PathBuf> {
    let plain = folder.join(written.replace('\\', "/"));
    let tidy = without_detours(&plain);
    if let Some(found) = [&tidy, &plain].into_iter().find(|path| buffers.exists(path)) {
        return Ok(found.clone());
    }
    match &ignoring_case(&tidy)[..] {
        [] => {
            let message = format!("cannot find the imported file {}", tidy.display());
            let error = Diagnostic::error(message).code(Code::Unreadable).at(span);
            Err(report.add(error.help("a path counts from the folder of the file that imports it")))
        }
        [found] => {
            let warning = Diagnostic::warning(
                Code::ImportCase,
                format!("this import differs from {} in letter case", found.display()),
            );
            report.add(warning.at(span).help("spell it as the file does, or ESCET finds it only on some systems"));
            Ok(found.clone())
        }
        [first, second, ..] => {
            let message = format!("this import could mean {} or {}", first.display(), second.display());
            Err(report.advise(span, message, "spell it with the letter case of the file that it means"))
        }
    }
}

fn ignoring_case(path: &Path) -> Vec<PathBuf> {
    let mut found = vec![PathBuf::new()];
    for part in path.components() {
        let within = |folder: PathBuf| -> Vec<PathBuf> {
            let Component::Normal(name) = part else { return vec![folder.join(part)] };
            let name = name.to_string_lossy().to_lowercase();
            let Ok(entries) = Path::new(".").join(&folder).read_dir() else { return vec![folder.join(part)] };
            let names = entries.flatten().map(|entry| entry.file_name());
            names
                .filter(|entry| entry.to_string_lossy().to_lowercase() == name)
                .map(|entry| folder.join(entry))
                .collect()
        };
        found = found.into_iter().flat_map(within).filter(|path| path.exists()).collect();
    }
    found.order();
    found
}
