//! The order of imports that docs/architecture.md promises.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

fn front_ends() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src")
}

fn core() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("core/src")
}

/// Each file of a module with its code, less its unit tests and comments.
fn files(path: &Path) -> Vec<(PathBuf, String)> {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return Vec::new();
    }
    if path.is_dir() {
        return fs::read_dir(path).unwrap().flat_map(|entry| files(&entry.unwrap().path())).collect();
    }
    let path = if path.exists() { path.to_owned() } else { path.with_extension("rs") };
    let text = fs::read_to_string(&path).unwrap();
    let code = text
        .split("#[cfg(test)]\nmod tests {")
        .next()
        .unwrap()
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"));
    Vec::from_iter(
        path.extension().filter(|ending| *ending == "rs").map(|_| (path.clone(), Vec::from_iter(code).join("\n"))),
    )
}

/// The names that follow a prefix of paths, also inside braces.
fn names_after(code: &str, prefix: &str) -> BTreeSet<String> {
    let word = |text: &str| String::from_iter(text.trim().chars().take_while(|it| it.is_alphanumeric() || *it == '_'));
    let names = code.split(prefix).skip(1).flat_map(|rest| match rest.strip_prefix('{') {
        Some(list) => Vec::from_iter(list.split('}').next().unwrap().split(',').map(word)),
        None => vec![word(rest)],
    });
    names.filter(|name| !name.is_empty()).collect()
}

#[test]
fn a_module_imports_only_from_those_before_it() {
    for source in [core(), front_ends()] {
        let root = fs::read_to_string(source.join("lib.rs")).unwrap();
        let lines = root.lines().map(|line| line.trim_start_matches("pub "));
        let order = Vec::from_iter(lines.filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')));
        assert!(order.len() >= 3);
        for (index, module) in order.iter().enumerate() {
            for (path, code) in files(&source.join(module)) {
                for name in names_after(&code, "crate::") {
                    let is_other_engine = [*module, &name] == ["explicit", "symbolic"];
                    assert!(order[..=index].contains(&&*name) && !is_other_engine, "{} imports {name}", path.display());
                }
            }
        }
    }
}

#[test]
fn the_files_of_a_folder_import_each_other_in_no_circle() {
    let engine = ["synthesis", "symbolic", "symbolic/guards", "symbolic/order", "portfolio"];
    for folder in engine.into_iter().chain(["pipeline", "present", "api", "cli"]) {
        let root = if ["api", "cli"].contains(&folder) { front_ends() } else { core() }.join(folder);
        let mut imports = BTreeMap::<_, BTreeSet<_>>::new();
        for (path, code) in files(&root) {
            let inner = path.strip_prefix(&root).unwrap().with_extension("");
            let mut names = names_after(&code, &format!("crate::{}::", folder.replace('/', "::")));
            if inner.iter().count() == 1 || inner.ends_with("mod") {
                names.extend(names_after(&code, "super::"));
            }
            imports.entry(inner.iter().next().unwrap().display().to_string()).or_default().extend(names);
        }
        imports.remove("mod");
        // A name that is no file comes through mod.rs, which imports them all, and so is never peeled off.
        while let Some(leaf) =
            imports.iter().find(|(file, names)| names.iter().all(|name| name == *file)).map(|it| it.0.clone())
        {
            imports.remove(&leaf);
            imports.values_mut().for_each(|names| _ = names.remove(&leaf));
        }
        assert!(imports.is_empty(), "in {folder}: {imports:?}");
    }
}

#[test]
fn answers_become_json_in_one_layer() {
    for folder in ["model", "system", "synthesis", "pipeline"] {
        files(&core().join(folder))
            .iter()
            .for_each(|(path, code)| assert!(!code.contains("serde"), "{}", path.display()));
    }
}
