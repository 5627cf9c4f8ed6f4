//! Finds, reads and parses a file and all that it imports, each once.

use std::collections::VecDeque;
use std::path::{Component, Path, PathBuf};

use rustc_hash::FxHashMap;

use super::{Checked, Loader, Report};
use crate::limits::Limited;
use crate::source::{Buffers, Code, Diagnostic, FileId, Sources, Span, identity, without_detours};
use crate::syntax;

#[derive(Default)]
pub struct Files {
    /// A file comes after those that it imports, as far as cycles allow.
    pub trees: Vec<syntax::File>,
    pub main: FileId,
    /// For each other file, the import in the main file that leads there by the shortest way.
    imports: FxHashMap<FileId, Span>,
}

/// A file whose imports are being read.
struct Importer {
    tree: syntax::File,
    folder: PathBuf,
    done: usize,
}

impl Files {
    pub fn read(
        main: &Path,
        on_disk: bool,
        text: String,
        loader: &Loader,
        sources: &mut Sources,
        report: &mut Report,
    ) -> Limited<Self> {
        let mut files = Self::default();
        let file = sources.add(main.display().to_string(), on_disk.then(|| main.to_owned()), text);
        files.main = file;
        let mut seen = FxHashMap::from_iter(on_disk.then(|| (identity(main), file)));
        let mut links = FxHashMap::<_, Vec<_>>::default();
        let mut open: Vec<_> = parse(file, main, sources, report).into_iter().collect();
        while let Some(importer) = open.last_mut() {
            let Some((written, span)) = importer.tree.imports.get(importer.done) else {
                files.trees.extend(open.pop().map(|importer| importer.tree));
                continue;
            };
            importer.done += 1;
            loader.budget.check()?;
            let Ok(path) = find(&loader.buffers, &importer.folder, written, *span, report) else { continue };
            let (span, identity) = (*span, identity(&path));
            if !seen.contains_key(&identity) {
                match loader.buffers.read(&path) {
                    Ok(text) => {
                        let file = sources.add(path.display().to_string(), Some(path.clone()), text);
                        seen.insert(identity.clone(), file);
                        open.extend(parse(file, &path, sources, report));
                    }
                    Err(error) => {
                        let error = Diagnostic::error(format!("cannot import {}: {error}", path.display()));
                        report.add(error.code(Code::Unreadable).at(span));
                    }
                }
            }
            links.entry(span.file).or_default().extend(seen.get(&identity).map(|&imported| (span, imported)));
        }
        files.trace_imports(links);
        Ok(files)
    }

    /// `links` has the imports of each file, with the files that they mean.
    fn trace_imports(&mut self, mut links: FxHashMap<FileId, Vec<(Span, FileId)>>) {
        let mut pending = VecDeque::from(links.remove(&self.main).unwrap_or_default());
        while let Some((import, file)) = pending.pop_front() {
            if file != self.main {
                self.imports.entry(file).or_insert(import);
                pending.extend(links.remove(&file).into_iter().flatten().map(|(_, imported)| (import, imported)));
            }
        }
    }

    pub fn import_of(&self, file: FileId) -> Option<Span> {
        self.imports.get(&file).copied()
    }
}

fn parse(file: FileId, path: &Path, sources: &Sources, report: &mut Report) -> Option<Importer> {
    let tree = syntax::parse(file, sources.text(file)).map_err(|error| report.add(*error)).ok()?;
    Some(Importer { tree, folder: path.parent().unwrap_or(path).to_owned(), done: 0 })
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
    found.sort();
    found
}
