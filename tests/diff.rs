//! `diff`: against the judge on random edits, and on examples.

use std::collections::BTreeSet;

use cifmodal::{DifferenceKind, Model, Options, Side};
use serde_json::Value;

use crate::judge::{Comparison, Written, compare, edited};
use crate::properties::for_models;
use crate::support::{Folder, Run, assert_snapshot};

/// With other names for the locations `l0`, `l1`, … and the variables `v0`, `v1`, ….
fn renamed(text: &str) -> String {
    let words = text.split_inclusive(|it: char| !it.is_alphanumeric() && it != '_');
    let is_numbered =
        |word: &str| word.starts_with(['l', 'v']) && word[1..].starts_with(|it: char| it.is_ascii_digit());
    words.map(|word| if is_numbered(word) { format!("new_{word}") } else { word.to_owned() }).collect()
}

fn key(difference: &Value) -> (String, usize) {
    let what = difference["event"].as_str().or(difference["kind"].as_str()).unwrap();
    (what.into(), usize::from(difference["only_in"] == "new"))
}

fn differences(run: &Run) -> &[Value] {
    run.json["differences"].as_array().unwrap_or_else(|| panic!("no differences: {}", run.errors))
}

#[track_caller]
fn assert_agrees(run: &Run, expected: &Comparison, other: &str) {
    let found = Vec::from_iter(BTreeSet::from_iter(differences(run).iter().map(key)));
    assert_eq!(found, Vec::from_iter(expected.differences.keys().cloned()), "against:\n{other}");
    assert_eq!((differences(run).len(), run.status), (found.len(), Some((!found.is_empty()).into())));
    assert_eq!(["old", "new"].map(|age| run.json[age]["states"].clone()), expected.states.map(|it| it.to_string()));
    assert_eq!(run.json["may_be_due_to_names"], expected.has_choices && !found.is_empty(), "against:\n{other}");
}

#[test]
fn an_edit_has_the_differences_that_the_definition_gives() {
    for_models(26_000, 40, |trial| {
        let (old, new, folder) = (&trial.model, &edited(&trial.model, trial.seed), &trial.folder);
        let is_renamed = trial.seed % 5 < 2;
        let text = if is_renamed { renamed(&new.to_string()) } else { new.to_string() };
        folder.write("new.cif", &text);
        let expected = compare([old, new], &|slot| !is_renamed || old.slots[slot].owner.is_none());
        let run = folder.run("diff model.cif new.cif --json --save-runs runs");
        assert_agrees(&run, &expected, &text);

        for (difference, number) in differences(&run).iter().zip(1..) {
            let (key, condition) = (key(difference), difference["condition"].as_str().unwrap());
            assert_ne!(difference["causes"], serde_json::json!([]), "{difference} against:\n{text}");
            if number == 1 {
                let scenario = folder.read("runs/run1.txt");
                folder.pipe(&format!("simulate {}", ["model.cif", "new.cif"][key.1]), &scenario).exits(0);
            }
            // The judge reads only the names of one model.
            if key.0 != "start" && !is_renamed && !condition.contains("old.") {
                let file = format!("supervisor automaton sup:\nlocation:\ninitial;\nedge c0 when {condition};\nend\n");
                let written = Written::guards(new, &file);
                let holding = expected.pairs.iter().filter(|pair| written.guard("c0").holds(&pair[1]));
                assert!(holding.eq(&expected.differences[&key]), "{difference} against:\n{text}");
            }
        }
        !expected.differences.is_empty()
    });
}

#[test]
fn a_supervisors_file_stands_for_its_model() {
    for_models(27_000, 15, |trial| {
        let (folder, new) = (&trial.folder, edited(&trial.model, trial.seed));
        if folder.run("synthesize model.cif -o snapshot.cif").status != Some(0) {
            return false;
        }
        folder.run("diff model.cif snapshot.cif").exits(0);
        folder.write("new.cif", &new);
        let expected = compare([&trial.model, &new], &|_| true);
        assert_agrees(&folder.run("diff snapshot.cif new.cif --json"), &expected, &new.to_string());
        if folder.run("synthesize model.cif -o automaton.cif --engine explicit").status == Some(0) {
            folder.run("diff automaton.cif snapshot.cif").exits(0);
        }
        true
    });
}

const LOCK: &str = "\
input bool level;
plant def Gate():
  controllable open, close;
  location shut: initial; marked; edge open goto wide;
  location wide: edge close goto shut;
end
group def Head():
  gate: Gate();
  requirement gate.open needs level;
end
Upper: Head();
Lower: Head();
requirement Apart: not (Upper.gate.wide and Lower.gate.wide);
";

fn diff_of(old: &str, new: &str, options: &str) -> Run {
    let folder = Folder::with(new);
    folder.write("old.cif", old);
    folder.run(&format!("diff old.cif model.cif {options}"))
}

#[test]
fn the_text_names_the_edit() {
    let edits = [
        ("  requirement gate.open needs level;\n", ""),
        ("requirement Apart: not (Upper.gate.wide and Lower.gate.wide);\n", ""),
        ("input bool level;\n", "@@mode(closed: Upper.gate.shut)\ninput bool level;\n"),
        (
            "input bool level;\n",
            "@@mode(high: level, low: not level)\ninput bool level;\nplant Upper.gate.close needs level;\n",
        ),
        ("location wide:", "location wide: marked;"),
        ("input bool level;\n", "input bool level;\ninitial level;\n"),
        ("Lower", "Bottom"),
    ];
    let transcripts = edits.map(|(from, to)| diff_of(LOCK, &LOCK.replace(from, to), "").transcript());
    assert_snapshot("diff", &transcripts.join("\n"));
}

#[test]
fn a_renaming_maps_events_inputs_and_components() {
    let new = LOCK.replace("Lower", "Bottom").replace("level", "levels");
    assert_eq!(
        diff_of(LOCK, &new, "--json").exits(1).json["rename_hints"],
        serde_json::json!(["Lower=Bottom", "level=levels"])
    );
    diff_of(LOCK, &new, "--rename Lower=Bottom --rename level=levels").exits(0);
    diff_of(LOCK, LOCK, "--rename Lower=Upper --rename Upper=Lower").exits(0);
    diff_of(LOCK, &new, "--rename Lowre=Bottom").exits(2).says("the old model has no `Lowre`");
    diff_of(LOCK, &new, "--rename Lower=Botom").exits(2).says("the new model has no `Botom`");
    diff_of(LOCK, LOCK, "--rename Lower=Upper").exits(2).says("twice");
    diff_of(LOCK, LOCK, "--rename Lower").exits(2).says("expected two names");
    diff_of(LOCK, LOCK, "old.cif old.cif").exits(2);
}

#[test]
fn inputs_go_by_their_values() {
    let model = |input: &str, guard: &str| {
        format!("{input} plant P: controllable go; location: initial; marked; edge go when {guard}; end")
    };
    let kinds = |old: &str, new: &str| Vec::from_iter(differences(&diff_of(old, new, "--json")).iter().map(key));
    let colours = model("enum E = red, green; input E x;", "x = red");
    assert_eq!(kinds(&colours, &model("enum E = green, red; input E x;", "x != green")), []);
    let wider = [("start".to_owned(), 1), ("x".to_owned(), 1)];
    assert_eq!(kinds(&colours, &model("enum E = blue, green, red; input E x;", "x = red")), wider);
    assert_eq!(kinds(&model("input int[1..3] x;", "x < 2"), &model("input int[0..90] x;", "x <= 1")), wider);
    assert_eq!(kinds(&model("", "true"), &model("input bool x;", "true")), wider[1..]);
    diff_of(&colours, &model("enum E = green, rood; input E x;", "x = rood"), "--rename red=rood").exits(0);
}

#[test]
fn outcomes_are_paired_by_name_only_where_there_are_several() {
    let model = |first: &str, second: &str| {
        format!(
            "plant P: uncontrollable toss, win, lose; location idle: initial; marked; edge toss goto {first}; \
             edge toss goto {second}; location {first}: edge win goto idle; location {second}: edge lose goto idle; end"
        )
    };
    let run = diff_of(&model("heads", "tails"), &model("tails", "heads"), "").exits(1);
    assert!(run.output.contains("may be due to names"), "{}", run.output);
    diff_of(&model("heads", "tails"), &model("tails", "heads"), "--rename P.heads=P.tails --rename P.tails=P.heads")
        .exits(0);
}

#[test]
fn a_supervisor_that_lets_a_variable_overflow_differs() {
    let plant = "plant P: controllable up; disc int[0..2] n; location: initial; marked; edge up do n := n + 1; end";
    let run = diff_of(plant, &format!("{plant} supervisor P.up needs P.n < 3;"), "").exits(1);
    assert!(run.output.contains("when P.n = 2") && run.output.contains("range of P.n"), "{}", run.output);
    diff_of(plant, &format!("{plant} supervisor P.up needs P.n < 2;"), "").exits(0);
}

#[test]
fn a_namespace_from_synthesis_is_looked_through() {
    let folder = Folder::with(LOCK);
    folder.run("synthesize model.cif -o snapshot.cif --sup-namespace control").exits(0);
    folder.run("diff snapshot.cif model.cif").exits(0);
    folder.run("diff model.cif snapshot.cif").exits(0);
}

#[test]
fn the_library_gives_each_cause_at_its_place() {
    let new = Model::parse("new.cif", &LOCK.replace("requirement Apart", "// ")).unwrap();
    let diff = Model::parse("old.cif", LOCK).unwrap().diff(&new, &[], &Options::default()).unwrap();
    assert_eq!([Side::Old, Side::New].map(|side| diff.states(side)), ["6", "8"]);
    let [upper, _] = diff.differences() else { panic!("{diff}") };
    assert_eq!((&upper.kind, upper.only_in), (&DifferenceKind::Event("Upper.gate.open".into()), Side::New));
    assert_eq!(upper.causes[0].1.as_ref().unwrap().to_string(), "old.cif:13:13");
    assert_eq!(upper.run.as_ref().unwrap().steps.last().unwrap().event, "Upper.gate.open");
}
