//! The commands that the manual shows give the output that it shows.

use std::fs;
use std::path::Path;
use std::process::Command;

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// What a terminal shows for a command: warnings come before the answer. `tail -n COUNT FILE` shows the end of a file.
fn run(command: &str, folder: &Path) -> String {
    match command.split_whitespace().collect::<Vec<_>>()[..] {
        ["cifmodal", ref arguments @ ..] => {
            let output = Command::new(env!("CARGO_BIN_EXE_cifmodal")).args(arguments).current_dir(folder).output().unwrap();
            String::from_utf8([output.stderr, output.stdout].concat()).unwrap()
        }
        ["tail", "-n", count, file] => {
            let text = fs::read_to_string(folder.join(file)).unwrap();
            text.lines().skip(text.lines().count() - count.parse::<usize>().unwrap()).collect::<Vec<_>>().join("\n")
        }
        _ => panic!("cannot run `{command}`"),
    }
}

fn assert_console_blocks_are_true(page: &str) {
    let (root, scratch) = (Path::new(env!("CARGO_MANIFEST_DIR")), tempfile::tempdir().unwrap());
    copy_folder(&root.join("cif-examples"), &scratch.path().join("cif-examples"));
    let text = fs::read_to_string(root.join(page)).unwrap();
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let shown: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    assert!(!shown.is_empty(), "{page} shows no command");
    for (command, expected) in shown.iter().map(|text| text.split_once('\n').unwrap_or((text, ""))) {
        let actual = run(command, scratch.path());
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
