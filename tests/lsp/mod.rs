//! `cifmodal lsp`, through its standard input and output.

mod client;
mod every_token;
mod live;
mod names;
mod protocol;

use client::Editor;
use serde_json::{Value, json};

use crate::support::Folder;

const PARTS: &str = r#"const int TOP = 2;
@doc("A gate, *with* a motor")
plant def Gate(alg bool free):
  @doc("Starts the motor")
  controllable c_open, c_close;
  location shut: initial; marked; edge c_open when free goto open;
  location open: edge c_close goto shut;
end
plant Water:
  uncontrollable u_rise;
  disc int[0..TOP] level;
  location: initial; marked; edge u_rise when level < TOP do level := level + 1;
end
"#;

const LOCK: &str = r#"@@nonblocking(marking: "*, -Water", events: "North.*, *.c_close, South.c_open")
import "my parts.cif";
/* 😀é */ North: Gate(true); South: Gate(Water.level > 0);
requirement North.c_open needs South.shut;
requirement South.c_open needs North.shut;
"#;

fn lock(settings: Value) -> Editor {
    let folder = Folder::with(LOCK);
    folder.write("my parts.cif", PARTS);
    Editor::start(folder, settings)
}

fn without_live() -> Value {
    json!({ "liveSeconds": 0 })
}

#[test]
fn diagnostics_follow_unsaved_buffers_through_imports() {
    let mut editor = lock(without_live());
    editor.set("model.cif", &LOCK.replace("Gate(true)", "Gat(true)"));
    editor.settle("model.cif");
    assert_eq!(editor.marks("model.cif"), ["unknown-name 3:Gat"]);

    editor.set("model.cif", LOCK);
    editor.set("my parts.cif", &PARTS.replace("level", "depth").replace("goto shut;", "goto shut"));
    editor.settle("model.cif");
    assert_eq!(editor.marks("model.cif"), ["unknown-name 3:Water.level", "syntax 2:\"my parts.cif\""]);
    assert_eq!(editor.marks("my parts.cif"), ["syntax 8:end"]);

    editor.close("my parts.cif");
    editor.settle("model.cif");
    assert_eq!([editor.marks("model.cif"), editor.marks("my parts.cif")], [[""; 0]; 2]);

    editor.folder.write("my parts.cif", format!("{PARTS}const bool wrong = 1;"));
    editor.settle("model.cif");
    assert_eq!(editor.marks("my parts.cif"), ["invalid 14:1"]);
    editor.quit();
}

#[test]
fn a_setting_names_the_main_file() {
    let mut editor = lock(Value::Null);
    editor.folder.write("rule.cif", "requirement North.c_close needs Water.level > 0;");
    editor.folder.write("model.cif", format!("{LOCK}import \"rule.cif\";"));
    editor.open("rule.cif");
    editor.settle("rule.cif");
    assert_eq!(editor.marks("rule.cif"), ["unknown-name 1:North.c_close", "unknown-name 1:Water.level"]);
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": { "cifmodal": { "main": "model.cif" } } }));
    assert_eq!(editor.settle("rule.cif"), "The controlled system has 7 states.");
    assert_eq!(editor.marks("rule.cif"), ["live 1:requirement"]);

    for (settings, complaint) in
        [(json!({ "main": ["gone.cif"] }), "gone.cif is in no folder"), (json!({ "allow": ["syntax"] }), "`syntax`")]
    {
        editor.notify("workspace/didChangeConfiguration", json!({ "settings": settings }));
        editor.settle("rule.cif");
        assert!(editor.messages.pop().unwrap().contains(complaint));
    }
    editor.quit();
}

#[test]
fn hints_are_quick_fixes() {
    let mut editor = lock(without_live());
    let unmarked = format!("{LOCK}requirement R: location idle: initial; edge North.c_close; end");
    for (text, cursor, fixed) in [
        (LOCK.replace("South.shut", "South = shut"), "South |= shut", LOCK.into()),
        (LOCK.replace("Water.level", "Water.levle"), "|levle", LOCK.into()),
        (unmarked.clone(), "|R:", unmarked.replace("idle:", "idle: marked;")),
    ] {
        editor.set("model.cif", &text);
        let actions = editor.ask("codeAction", "model.cif", cursor);
        assert_eq!(editor.edited(&actions[0]["edit"])["model.cif"], fixed);
    }
    editor.quit();
}

#[test]
fn requests_that_make_no_sense_get_an_answer() {
    let mut editor = lock(without_live());
    assert!(editor.request("textDocument/formatting", json!({})).unwrap_err().contains("not supported"));
    assert!(editor.request("textDocument/hover", json!({})).unwrap_err().contains("missing field"));
    assert_eq!(editor.ask("hover", "model.cif", "|North: "), Value::Null);
    let document = json!({ "uri": "untitled:Untitled-1", "languageId": "cif", "version": 1, "text": "input bool b;" });
    editor.notify("textDocument/didOpen", json!({ "textDocument": document }));
    let outline = editor.request("textDocument/documentSymbol", json!({ "textDocument": document })).unwrap();
    assert_eq!(outline[0]["detail"], "input bool b");
    editor.quit();
}
