//! Editors that depart from the protocol, or that support only a part of it.

use serde_json::json;

use super::client::Editor;
use super::{LOCK, PARTS, lock, without_live};
use crate::support::Folder;

#[test]
fn a_uri_may_have_brackets_and_is_answered_in_its_own_spelling() {
    let folder = Folder::with("");
    std::fs::create_dir(folder.path("site [2]")).unwrap();
    folder.write("site [2]/my parts.cif", PARTS);
    let mut editor = Editor::with(folder, "site [2]", without_live(), json!({}));
    let file = "site [2]/lock[old]|1.cif";
    editor.set(file, LOCK);
    assert_eq!(editor.ask("definition", file, "needs |South")[0]["uri"], editor.uri(file));
    assert_eq!(editor.ask("definition", file, "North: |Gate").as_array().unwrap().len(), 1);
    let edit = editor.ask_at("rename", file, editor.cursor(file, "|South: "), "West").unwrap();
    assert!(edit["changes"].get(editor.uri(file)).is_some(), "{edit}");
    editor.quit();
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let mut editor = lock(without_live());
    for (body, complaint) in
        [("{\"id\": 1,", "not JSON"), ("", "not JSON"), ("[]", "neither"), ("{\"id\": 7, \"method\": 3}", "neither")]
    {
        editor.send(body);
        assert!(editor.answer().unwrap_err().contains(complaint), "{body}");
    }
    let document = json!({ "uri": editor.uri("half.cif"), "languageId": "cif", "version": 1, "text": "/* HALF \\ud800 */ input bool b;" });
    let opening = json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } });
    editor.send(&opening.to_string().replace("HALF", r"\ud83d\ud83d\ude00\ude00"));
    let outline = editor.request("textDocument/documentSymbol", json!({ "textDocument": document })).unwrap();
    assert_eq!(outline[0]["selectionRange"]["start"]["character"], 29);
    editor.quit();
}

#[test]
fn only_an_editor_that_asks_for_markdown_gets_it() {
    let folder = Folder::with(PARTS);
    let mut editor = Editor::with(folder, "", without_live(), json!({}));
    editor.open("model.cif");
    let contents = editor.ask("hover", "model.cif", "def |Gate")["contents"].clone();
    assert_eq!(
        contents,
        json!({ "kind": "plaintext", "value": "plant automaton def Gate(alg bool free)\n\nA gate, *with* a motor" })
    );
    editor.quit();
}

#[test]
fn the_editor_is_asked_to_watch_imports_and_a_change_shows() {
    let folder = Folder::with("input bool free;");
    std::fs::create_dir(folder.path("site")).unwrap();
    let watching = json!({ "workspace": { "didChangeWatchedFiles": { "dynamicRegistration": true, "relativePatternSupport": true } } });
    let mut editor = Editor::with(folder, "site", without_live(), watching);
    let (file, text) = ("site/rule.cif", "import \"../model.cif\"; requirement free;");
    editor.set(file, text);
    editor.ask_at("documentSymbol", file, 0, "").unwrap();
    assert_eq!(
        (editor.watched.len(), &editor.watched[0], &editor.watched[1]["pattern"]),
        (2, &json!("**/*.cif"), &json!("*.cif"))
    );

    std::fs::remove_file(editor.folder.path("model.cif")).unwrap();
    // The client looks for the text of a diagnostic by the name of its file alone.
    editor.folder.write("rule.cif", text);
    editor.notify(
        "workspace/didChangeWatchedFiles",
        json!({ "changes": [{ "uri": editor.uri("model.cif"), "type": 3 }] }),
    );
    assert!(editor.await_marks("rule.cif")[0].starts_with("unreadable-file"));
    editor.quit();
}
