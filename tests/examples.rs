//! The models in cif-examples/.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, assert_snapshot};

fn models_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { models_in(&path) } else { vec![path] });
    // Trying an example leaves its supervisor beside it, and a hardware mapping is no model.
    let is_output =
        |name: &str| name.ends_with(".ctrlsys.cif") || name.ends_with("_sup.cif") || name.ends_with(".plc.cif");
    let is_output = |name: &str| is_output(name) || name.ends_with("_mapping.cif");
    paths.filter(|path| path.to_str().is_some_and(|name| name.ends_with(".cif") && !is_output(name))).collect()
}

fn accepted_supervisor(name: &str) -> Option<String> {
    let snapshot = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("snapshots/{name}.snap")));
    Some(snapshot.ok()?.split_once("[exit 0]\n\n")?.1.to_owned())
}

#[test]
fn each_example_gives_its_summary_and_a_supervisor_that_checks() {
    let models = models_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join("cif-examples"));
    assert!(models.len() > 10);
    for path in models {
        let folder = Folder::with(fs::read_to_string(&path).unwrap());
        folder.copy(path.parent().unwrap(), ".");
        let name = format!("example_{}", path.file_stem().unwrap().display());
        // Other guards only need a review of the snapshot. To accept another behaviour, delete the snapshot first.
        if let Some(supervisor) = accepted_supervisor(&name) {
            folder.write("accepted.cif", supervisor);
            folder.run("diff accepted.cif model.cif").exits(0);
        }
        let run = folder.run("synthesize model.cif");
        let shown = if run.status == Some(1) {
            "empty".into()
        } else {
            folder.run("check model.ctrlsys.cif --maximal").exits(0);
            format!("{}\n{}", run.exits(0).transcript(), folder.read("model.ctrlsys.cif"))
        };
        assert_snapshot(&name, &shown);
    }
}
