//! `cifmodal lint`, and several files at once.

use cifmodal::Options;

use crate::support::{Folder, Run};

const GATE: &str = "plant def Gate(): controllable c_open; location: initial; marked; edge c_open; end";

fn listed(run: &Run, field: &str) -> Vec<String> {
    let line = |message: &serde_json::Value| {
        format!("{} {}", message["place"].as_str().unwrap_or("-"), message["code"].as_str().unwrap())
    };
    run.json[field].as_array().unwrap().iter().map(line).collect()
}

#[test]
fn definitions_and_simulation_models_are_valid() {
    let folder = Folder::with(GATE);
    folder.write("tank.cif", "automaton Tank: cont v der 1; location: initial; edge when v > time do v := 0; end");
    folder.write("events.cif", "controllable rise; requirement rise needs true;");
    let run = folder.run("lint model.cif tank.cif events.cif --deny-warnings").exits(0);
    assert_eq!((&*run.output, &*run.errors), ("No errors, 0 warnings.\n", ""));
    folder.run("synthesize tank.cif").exits(2).says("not supported");
}

#[test]
fn each_message_comes_once_with_its_code() {
    let folder = Folder::with("import \"gate.cif\";\nN: Gate()\nS: Gate();\nrequirement S.c_opn needs true;");
    folder.write("gate.cif", format!("{GATE}\nconst int k = true;"));
    folder.write("other.cif", "import \"gate.cif\";");
    let run = folder.run("lint gate.cif model.cif other.cif gone.cif --json").exits(2);
    let expected =
        ["model.cif:3:1 syntax", "model.cif:4:13 unknown-name", "gate.cif:2:15 invalid", "- unreadable-file"];
    assert_eq!((listed(&run, "errors"), &run.json["result"]), (expected.map(String::from).into(), &"error".into()));
}

#[test]
fn warnings_can_be_denied_and_allowed() {
    let folder = Folder::with(format!("{GATE} N: Gate();\nrequirement false disables {{N.c_open, N.c_open}};"));
    let run = folder.run("lint model.cif --json").exits(0);
    assert_eq!(
        (listed(&run, "warnings"), &run.json["result"]),
        (vec!["model.cif:2:39 duplicate-invariant".into()], &"valid".into())
    );
    folder.run("lint model.cif --deny-warnings").exits(2).says("duplicate invariant for event `N.c_open`");
    folder.run("lint model.cif --deny-warnings --allow duplicate-invariant").exits(0);
    let found = cifmodal::lint(&[folder.path("model.cif")], &Options::default()).unwrap();
    assert_eq!(Vec::from_iter(found.iter().map(|it| (it.code, it.is_error))), [("duplicate-invariant", false)]);
}

#[test]
fn merged_files_give_a_supervisor_that_stands_alone() {
    let folder = Folder::with(
        "controllable rise, sink; uncontrollable call;
         plant Car: location low: initial; marked; edge rise goto high; edge call; location high: edge sink goto low; edge call; end",
    );
    folder.write(
        "rule.cif",
        "controllable rise; uncontrollable call; group Car: input bool low; end
         requirement Lamp: location dark: initial; marked; edge call goto lit; location lit: edge call; edge rise when Car.low goto dark; end",
    );
    for files in ["model.cif rule.cif", "rule.cif model.cif"] {
        assert_eq!(
            folder.run(&format!("synthesize {files} -o out.cif --json --deny-warnings")).exits(0).count("states"),
            4
        );
        assert_eq!(folder.run("check out.cif --json --deny-warnings").exits(0).count("states"), 4);
    }
}

#[test]
fn a_hint_names_what_was_meant() {
    let valve = "plant def Valve(): location: initial; marked; end";
    for (text, hint) in [
        (format!("group Library: {valve} end valve1: Valve();"), "did you mean `Library.Valve`?"),
        (format!("group A: group B: {valve} end end group C: valve: Valve(); end"), "did you mean `A.B.Valve`?"),
        (format!("{valve} valv: Valv();"), "did you mean `Valve`?"),
        ("group G: input bool free; end requirement free;".into(), "did you mean `G.free`?"),
        ("func twice(int n): return 2 * n; end".into(), "needs its result type"),
        ("input bool b; requirement inv Safe: b;".into(), "did you mean `invariant` for `inv`?"),
        ("input bool b; plant invarient b;".into(), "did you mean `invariant` for `invarient`?"),
        ("input bool b; req Safe: b;".into(), "did you mean `requirement` for `req`?"),
        ("plant aut P: location: initial; end".into(), "did you mean `automaton` for `aut`?"),
    ] {
        Folder::with(text).run("lint model.cif").exits(2).says(hint);
    }
}
