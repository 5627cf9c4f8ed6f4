//! Synthesis while the text is typed.

use serde_json::{Value, json};

use super::{LOCK, PARTS, lock};

#[test]
fn each_edit_shows_its_effect_on_the_supervisor() {
    let mut editor = lock(Value::Null);
    editor.open("model.cif");
    // Both gates shut or the north one open, at three levels, and the south one open at two.
    assert_eq!(editor.settle("model.cif"), "The controlled system has 8 states.");
    assert_eq!(editor.shown("model.cif"), [("live 1:@@".into(), "The controlled system has 8 states.".into())]);
    let hover = editor.ask("hover", "model.cif", "South.|c_open needs")["contents"]["value"].to_string();
    for part in ["requirement South.c_open needs North.shut  // model.cif:5:13", "enabled in 2 states"] {
        assert!(hover.contains(part) && !hover.contains("North.c_open"), "{hover}");
    }

    editor.set("model.cif", &format!("{LOCK}requirement South.c_close needs false;"));
    assert_eq!(editor.settle("model.cif"), "The controlled system has 6 states.");
    let never =
        |event| (format!("never-happens 5:{event}"), format!("`South.{event}` can never happen under the supervisor"));
    assert_eq!(editor.shown("my parts.cif"), [never("c_open"), never("c_close")]);

    editor.set("model.cif", &format!("{LOCK}requirement Water.level < 2;"));
    assert_eq!(editor.settle("model.cif"), "The supervisor is empty.");
    assert_eq!(editor.marks("model.cif"), ["conflict 6:Water.level < 2", "live 1:@@"]);
    assert_eq!(editor.marks("my parts.cif"), [""; 0]);
    editor.quit();
}

#[test]
fn a_hover_on_an_objective_says_what_it_relies_on() {
    let mut editor = lock(Value::Null);
    editor.set("model.cif", &format!("@@nonblocking(name: \"high\", goal: Water.level = 2)\n{LOCK}"));
    editor.settle("model.cif");
    let mut hover = |place| editor.ask("hover", "model.cif", place)["contents"]["value"].to_string();
    let (first, second) = (hover("@@non|blocking(name"), hover("(mar|king"));
    assert!(first.contains("only with Water.u_rise") && first.contains("costs the supervisor"), "{first}");
    assert!(second.contains("relies on no uncontrollable event") && !second.contains("u_rise"), "{second}");
    assert!(hover("Water.le|vel = 2").contains("disc int"));
    editor.quit();
}

#[test]
fn what_synthesis_refuses_is_no_error() {
    let mut editor = lock(Value::Null);
    editor.set("model.cif", "automaton Tank: cont v der 1; location: initial; edge when v > 2 do v := 0; end");
    assert!(editor.settle("model.cif").contains("is not supported"));
    assert_eq!(editor.marks("model.cif"), [""; 0]);
    editor.set("model.cif", PARTS.split("plant Water").next().unwrap());
    assert!(editor.settle("model.cif").contains("no plant"));
    assert_eq!(editor.marks("model.cif"), [""; 0]);
    editor.quit();
}

/// Two counters that are multiplied make diagrams that no machine holds.
const HOPELESS: &str = "plant P: controllable a, b; disc int[0..40000] x in any, y in any, z in any, w in any;
    location: initial; marked x * y = z * w; edge a do x := (x * y) mod 39989; edge b do z := (z * w) mod 39983; end";

#[test]
fn hopeless_work_ends_at_the_budget_or_at_the_next_key() {
    let mut editor = lock(json!({ "liveSeconds": 0.2 }));
    editor.set("model.cif", HOPELESS);
    assert!(editor.settle("model.cif").contains("liveSeconds"));

    let generous = json!({ "liveSeconds": 100_000, "liveMegabytes": 100_000 });
    editor.notify("workspace/didChangeConfiguration", json!({ "settings": generous }));
    std::thread::sleep(std::time::Duration::from_millis(300));
    assert!(editor.ask("hover", "model.cif", "edge |a")["contents"]["value"].to_string().contains("controllable a"));
    editor.set("model.cif", LOCK);
    assert_eq!(editor.settle("model.cif"), "The controlled system has 8 states.");
    editor.quit();
}

#[test]
fn a_doubt_is_an_error_unless_the_model_allows_it() {
    let mut editor = lock(Value::Null);
    let model = "@@mode(never: false) plant P: location: initial; marked; end";
    editor.set("model.cif", model);
    assert!(editor.settle("model.cif").contains("No supervisor would be written, because of `empty-objective`"));
    assert!(editor.shown("model.cif").iter().any(|(_, message)| message.contains("@@allow(\"empty-objective\")")));
    editor.set("model.cif", &format!("@@allow(\"empty-objective\") {model}"));
    assert_eq!(editor.settle("model.cif"), "The controlled system has 1 state.");
    editor.quit();
}
