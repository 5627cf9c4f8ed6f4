//! The commands that the manual shows give the output that it shows.

use std::fs;
use std::path::Path;

use crate::support::{Folder, with_slashes};

/// What a terminal shows for a command: warnings come before the answer. `tail -n COUNT FILE` shows the end of a file.
fn run(command: &str, folder: &Folder) -> String {
    if let Some(arguments) = command.replace('"', "").strip_prefix("cifmodal ") {
        let run = match arguments.split_once(" < ") {
            Some((arguments, file)) => folder.pipe(arguments, &folder.read(file)),
            None => folder.run(arguments),
        };
        return run.errors + &run.output;
    }
    let (count, file) = command.strip_prefix("tail -n ").and_then(|rest| rest.split_once(' ')).expect(command);
    let text = folder.read(file);
    text.lines().skip(text.lines().count() - count.parse::<usize>().unwrap()).collect::<Vec<_>>().join("\n")
}

fn assert_console_blocks_are_true(page: &str) {
    let (root, folder) = (Path::new(env!("CARGO_MANIFEST_DIR")), Folder::with(""));
    folder.copy(&root.join("cif-examples"), "cif-examples");
    let text = fs::read_to_string(root.join(page)).unwrap();
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let shown: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(!shown.is_empty(), "{page} shows no command");
    for (command, expected) in shown.iter().map(|text| text.split_once('\n').unwrap_or((text, ""))) {
        let actual = with_slashes(&run(command, &folder));
        assert!(actual.trim_end() == expected.trim_end(), "{page}: `{command}` prints\n{actual}\nand not\n{expected}");
    }
}

#[test]
fn the_readme_is_true() {
    assert_console_blocks_are_true("README.md");
}

#[test]
fn the_tutorial_is_true() {
    assert_console_blocks_are_true("docs/tutorial.md");
}

#[test]
fn the_pages_on_explaining_and_checking_are_true() {
    assert_console_blocks_are_true("docs/explain.md");
    assert_console_blocks_are_true("docs/check.md");
}

#[test]
fn the_page_on_assumptions_is_true() {
    assert_console_blocks_are_true("docs/assumptions.md");
}

#[test]
fn the_page_on_changes_is_true() {
    assert_console_blocks_are_true("docs/diff.md");
}

#[test]
fn the_recipes_are_true() {
    assert_console_blocks_are_true("docs/recipes.md");
}

#[test]
fn the_pages_on_the_controller_and_on_stepping_through_are_true() {
    assert_console_blocks_are_true("docs/controller.md");
    assert_console_blocks_are_true("docs/plc.md");
    assert_console_blocks_are_true("docs/simulate.md");
}
