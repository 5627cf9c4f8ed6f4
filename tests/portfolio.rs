//! What a user sees of the race between strategies: its debug lines, and the hint in a supervisor's file.

use crate::judge::{Graph, generate_board};
use crate::support::Folder;

const HINT: &str = "// Strategy: ";

fn hint(file: &str) -> &str {
    file.lines().find_map(|line| line.strip_prefix(HINT)).unwrap_or_else(|| panic!("no hint in\n{file}"))
}

#[test]
fn the_file_names_the_winner_and_is_the_same_on_every_run() {
    let has_race = |&seed: &u64| {
        let folder = Folder::with(generate_board(seed)).shrinking(seed);
        let run = folder.run("synthesize model.cif -o first.cif -m debug");
        if run.status != Some(0) {
            return false;
        }
        let file = folder.read("first.cif");
        let run = run.says(&format!(": {}: finished", hint(&file))).says(&format!("winner: {},", hint(&file)));
        assert!(!folder.run("synthesize model.cif -o second.cif").exits(0).errors.contains("attempt"));
        assert_eq!(file, folder.read("second.cif"), "seed {seed}");
        run.errors.contains("used up its allowance")
    };
    assert!((0..30).filter(has_race).count() >= 5);
}

#[test]
fn no_hint_changes_an_answer() {
    let hints = [
        "careful, seed 2, effort 56250",
        "backward, seed 7, effort 0",
        "alternating, seed 18446744073709551615, effort 18446744073709551615",
        "clairvoyant, seed 1, effort 0",
        "quick, seed -1",
        "",
    ];
    let has_supervisor = |&seed: &u64| {
        let board = generate_board(seed);
        let (folder, states) = (Folder::with(&board).shrinking(seed), Graph::for_synthesis(&board).supervised().len());
        if folder.run("synthesize model.cif -o out.cif").status != Some(0) {
            return false;
        }
        let file = folder.read("out.cif");
        let line = format!("{HINT}{}\n", hint(&file));
        let edited = hints.iter().map(|hint| format!("{HINT}{hint}\n"));
        for other in [line.clone(), String::new()].into_iter().chain(edited) {
            folder.write("out.cif", file.replace(&line, &other));
            for files in ["out.cif", "model.cif --supervisor out.cif"] {
                let run = folder.run(&format!("check {files} --json")).exits(0);
                assert_eq!(run.count("states"), states, "seed {seed}, {other}");
            }
        }
        true
    };
    assert!((0..8).filter(has_supervisor).count() >= 4);
}
