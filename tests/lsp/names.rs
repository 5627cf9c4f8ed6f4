//! Going to, listing, describing, completing and renaming names.

use serde_json::Value;

use super::{LOCK, PARTS, lock, without_live};

#[test]
fn a_name_leads_to_its_declaration_and_to_its_uses_in_files_that_are_not_open() {
    let mut editor = lock(without_live());
    editor.open("my parts.cif");
    let uses = editor.ask("references", "my parts.cif", "edge c_cl|ose");
    assert_eq!(editor.places(&uses), ["model.cif:1:c_close", "my parts.cif:5:c_close", "my parts.cif:7:c_close"]);
    editor.open("model.cif");
    for (file, cursor, declaration) in [
        ("model.cif", "needs |South.shut", "model.cif:3:South"),
        ("model.cif", "South.shut|", "my parts.cif:6:shut"),
        ("model.cif", "South: Ga|te", "my parts.cif:3:Gate"),
        ("model.cif", "-Wa|ter", "my parts.cif:9:Water"),
        ("model.cif", "my |parts", "my parts.cif:1:"),
        ("my parts.cif", "when fr|ee", "my parts.cif:3:free"),
        ("my parts.cif", "goto |open", "my parts.cif:7:open"),
        ("my parts.cif", "0..|TOP", "my parts.cif:1:TOP"),
    ] {
        let found = editor.ask("definition", file, cursor);
        assert_eq!(editor.places(&found), [declaration]);
    }
    editor.quit();
}

#[test]
fn hover_outline_and_colours_say_what_a_name_is() {
    let mut editor = lock(without_live());
    editor.open("model.cif");
    for (cursor, expected) in [
        ("Water.|level", "````cif\ndisc int[0..TOP] level\n````\n\nType: `int[0..2]`"),
        ("needs |North", "````cif\nNorth: Gate(true)\n````\n\nA gate\\, \\*with\\* a motor"),
        ("*.|c_close", "````cif\ncontrollable c_close\n````\n\nStarts the motor"),
    ] {
        assert_eq!(editor.ask("hover", "model.cif", cursor)["contents"]["value"], expected);
    }
    fn flat(symbols: &Value) -> String {
        let one = |it: &Value| format!("{}({})", it["name"].as_str().unwrap(), flat(&it["children"])).replace("()", "");
        Vec::from_iter(symbols.as_array().unwrap().iter().map(one)).join(" ")
    }
    let outline = editor.ask("documentSymbol", "my parts.cif", "|const");
    assert_eq!(flat(&outline), "TOP Gate(free c_open c_close shut open) Water(u_rise level)");
    editor.set("model.cif", "// 😀\nevent e; alg int k = 1;");
    let expected = [[0, 0, 5, 0], [1, 0, 5, 3], [0, 6, 1, 5], [0, 3, 3, 3], [0, 4, 3, 3], [0, 4, 1, 12], [0, 4, 1, 2]];
    let colours = editor.ask("semanticTokens/full", "model.cif", "|event");
    assert_eq!(colours["data"], Value::from_iter(expected.iter().flat_map(|token| token.iter().copied().chain([0]))));
    editor.quit();
}

#[test]
fn completion_offers_what_fits_the_unfinished_text() {
    let mut editor = lock(without_live());
    let after = |typed: &str| format!("{LOCK}{typed}");
    let before = |typed: &str| format!("{typed}\n{LOCK}");
    for (marked, offered, absent) in [
        (after("requirement North.|"), "c_open shut", "free North needs"),
        (after("requirement North.c_close needs Water.le|\nrequirement true;"), "level u_rise", "TOP"),
        (after("plant P: disc bool seen; location a: edge North.c_close when |"), "seen a North TOP not", "level edge"),
        (after("plant P: disc bool seen; location a: edge North.c_close goto |; location b; end"), "a b", "seen North"),
        (after("group def D(Gate g): requirement g.| end"), "c_open", "g"),
        (after("namespace n.m; const int k = 1; const int j = |"), "k TOP", ""),
        (after("func int f(int arg): return ar|g; end"), "arg", ""),
        (after("req|"), "requirement", ""),
        (after("// North.|"), "", "c_open North"),
        (after("@mo|"), "mode mode:each doc", "nonblocking North"),
        (before("@@|"), "nonblocking mode", "North"),
        (before("@@nonblocking(goal: max(1, 2) > 1, |"), "within marking", "goal North"),
        (before("@@nonblocking(goal: South.|)"), "open", "within"),
        (before("@@nonblocking(events: \"*, -North.c_|\")"), "North.c_open Water.u_rise controllable", "North"),
        (before("@@nonblocking(marking: \"|"), "North Water", "North.c_open"),
        (before("@@mode:each(\"Wa|\")"), "Water.level", "Water.u_rise"),
    ] {
        editor.set("model.cif", &marked.replace('|', ""));
        let items = editor.ask_at("completion", "model.cif", marked.find('|').unwrap(), "").unwrap();
        let has = |label| items.as_array().unwrap().iter().any(|item| item["label"] == label);
        assert!(offered.split_whitespace().all(has) && !absent.split_whitespace().any(has), "{marked}\n{items}");
    }
    editor.set("model.cif", &before("@@nonblocking(events: \"*, -North.c_\")"));
    let items = editor.ask("completion", "model.cif", "-North.c_|");
    assert_eq!(editor.covered("model.cif", &items[0]["textEdit"]["range"]), "1:North.c_");
    editor.quit();
}

#[test]
fn a_rename_reaches_every_file_and_pattern() {
    let mut editor = lock(without_live());
    let simulation = "import \"my parts.cif\"; G: Gate(true); cont t der if G.open: 1 else 0 end;
        svgout id \"a\" text value switch G: case open: 1 case shut: 0 end; svgin id \"a\" event G.c_close;";
    editor.folder.write("simulation.cif", simulation);
    editor.open("my parts.cif");
    let mut renamed = |cursor, name| {
        let edit = editor.ask_at("rename", "my parts.cif", editor.cursor("my parts.cif", cursor), name).unwrap();
        Vec::from_iter(editor.edited(&edit).into_values())
    };
    assert_eq!(renamed("|c_close;", "c_lock"), [LOCK, PARTS, simulation].map(|text| text.replace("c_close", "c_lock")));
    assert_eq!(renamed("goto |shut", "closed"), [LOCK, PARTS, simulation].map(|text| text.replace("shut", "closed")));
    let keyword = [LOCK.replace("-Water", "-time").replace("Water", "$time"), PARTS.replace("Water", "$time")];
    assert_eq!(renamed("|Water", "time"), keyword);
    editor.quit();
}

#[test]
fn a_rename_that_would_change_the_model_is_refused() {
    let mut editor = lock(without_live());
    for (text, cursor, name, reason) in [
        (LOCK.into(), "|North:", "South", "declared twice"),
        (LOCK.into(), "|North:", "2nd", "not a name"),
        (LOCK.replace("North.*", "N*"), "|North:", "East", "would give an error"),
        (LOCK.replace("North.*", "*th.*"), "|North:", "East", "through a pattern"),
        (format!("{LOCK}group g: const int k = 1; const int j = TOP; end"), "|k = 1", "TOP", "another declaration"),
        (
            format!("{LOCK}requirement <string>North != \"open\" or South.open;"),
            "South.|open",
            "wide",
            "a string spells",
        ),
        (format!("{LOCK}requirement North.c_close needs ;"), "|North:", "East", "syntax error"),
    ] {
        editor.set("model.cif", &text);
        let refusal = editor.ask_at("rename", "model.cif", editor.cursor("model.cif", cursor), name).unwrap_err();
        assert!(refusal.contains(reason), "{refusal}");
    }
    editor.quit();
}
