//! Every example, at every token.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::client::Editor;
use super::without_live;
use crate::support::Folder;

const REQUESTS: [&str; 10] = [
    "completion",
    "hover",
    "definition",
    "references",
    "documentHighlight",
    "documentSymbol",
    "semanticTokens/full",
    "codeAction",
    "prepareRename",
    "rename",
];

/// Each with a folder that holds the files beside it.
fn examples() -> impl Iterator<Item = (Folder, String)> {
    let entries =
        |folder: &Path| Vec::from_iter(folder.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()));
    let top = entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("cif-examples"));
    let all: Vec<PathBuf> = top.iter().flat_map(|folder| entries(folder)).chain(top.clone()).collect();
    assert!(all.len() > 10);
    all.into_iter().filter(|path| path.extension().is_some_and(|it| it == "cif")).map(|path| {
        let folder = Folder::with("");
        folder.copy(path.parent().unwrap(), ".");
        (folder, path.file_name().unwrap().display().to_string())
    })
}

/// Where a word or a sign ends.
fn token_ends(text: &str) -> impl Iterator<Item = usize> {
    let is_letter = |letter: char| letter.is_alphanumeric() || letter == '_';
    let ends = text.char_indices().map(|(at, letter)| (at + letter.len_utf8(), letter));
    ends.filter(move |&(end, last)| !(last.is_whitespace() || is_letter(last) && text[end..].starts_with(is_letter)))
        .map(|it| it.0)
}

#[test]
fn every_request_is_answered_wherever_the_text_is_cut() {
    for (folder, file) in examples() {
        let text = folder.read(&file);
        let mut editor = Editor::start(folder, Value::Null);
        for cut in token_ends(&text) {
            editor.set(&file, &text[..cut]);
            for method in REQUESTS {
                if let Err(error) = editor.ask_at(method, &file, cut, "renamed") {
                    assert!(error.starts_with("Cannot rename"), "{method} at the end of:\n{}\n{error}", &text[..cut]);
                }
            }
        }
        editor.quit();
    }
}

#[test]
fn after_any_rename_the_supervisor_has_as_many_states() {
    fn names(symbols: &Value) -> Vec<Value> {
        let with_children =
            |symbol: &Value| [vec![symbol["selectionRange"].clone()], names(&symbol["children"])].concat();
        symbols.as_array().unwrap().iter().flat_map(with_children).collect()
    }
    let (mut renamed, mut refusals) = (0, Vec::new());
    for (folder, file) in examples().filter(|(_, file)| !file.ends_with("_mapping.cif")) {
        let command = format!("synthesize {file} -o out.txt --json");
        let before = folder.run(&command).json["states"].clone();
        let mut editor = Editor::start(folder, without_live());
        editor.open(&file);
        for index in 0..names(&editor.ask_at("documentSymbol", &file, 0, "").unwrap()).len() {
            let name = &names(&editor.ask_at("documentSymbol", &file, 0, "").unwrap())[index];
            let text = editor.text(&file);
            let end = token_ends(&text).find(|&end| super::client::position(&text, end) == name["end"]).unwrap();
            match editor.ask_at("rename", &file, end, &format!("name{index}")) {
                Ok(edit) => {
                    editor.edited(&edit).iter().for_each(|(file, text)| editor.folder.write(file, text));
                    editor.open(&file);
                    renamed += 1;
                }
                Err(refusal) => refusals.push(refusal),
            }
        }
        assert!(before.is_string() && editor.folder.run(&command).json["states"] == before, "{}", editor.text(&file));
        editor.quit();
    }
    assert!(renamed > 150 && refusals.len() < renamed / 20, "{renamed} renamed; {refusals:#?}");
}
