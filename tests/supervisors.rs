//! Supervisors in files of their own, and the options of `check` on them.

use serde_json::{Value, json};

use crate::support::{Folder, Run};

/// Checks a model against the supervisor that synthesis wrote, with some options, for an earlier version.
fn outdated(before: &str, options: &str, after: &str) -> Run {
    let folder = Folder::with(before);
    folder.run(&format!("synthesize model.cif -o old.cif {options}")).exits(0);
    folder.write("model.cif", after);
    folder.run("check model.cif --supervisor old.cif --json")
}

fn against(model: &str, file: &str, options: &str) -> Run {
    let folder = Folder::with(model);
    folder.write("sup.cif", file);
    folder.run(&format!("check model.cif --supervisor sup.cif --json {options}"))
}

fn violated(run: &Run) -> Vec<&str> {
    let violated = run.verdicts().iter().filter(|verdict| verdict["result"] == "violated");
    violated.map(|verdict| verdict["property"].as_str().unwrap()).collect()
}

fn warnings(run: &Run) -> Vec<&str> {
    run.json["warnings"].as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

fn crossing(literals: &str, wanted: &str) -> String {
    format!(
        "enum Light = {literals}; input Light light;
         plant Car: controllable go; location: initial; marked; edge go; end
         requirement R: location: initial; marked; edge Car.go when light = {wanted}; end"
    )
}

#[test]
fn literals_go_by_name() {
    let before = crossing("red, amber, green", "red");
    assert_eq!(violated(&outdated(&before, "", &crossing("green, amber, red", "green"))), ["requirement R"]);
    assert_eq!(outdated(&before, "", &crossing("amber, green, red", "red")).exits(0).count("states"), 3);
    assert_eq!(outdated(&before, "", &crossing("green, red", "red")).exits(0).count("states"), 2);
    outdated(&before, "", &crossing("red, amber, green, off", "red")).exits(2).says("can be `off` in the model");

    let file = "enum Light = red, green; input Light light; group Car: controllable go; end
        func bool is_green(Light it): return it = green; end
        supervisor S: location: initial; marked; edge Car.go when is_green(light); end";
    against(&crossing("green, red", "green"), file, "--maximal").exits(0);
    against(&crossing("green, red", "red"), file, "").exits(1);
}

const SWITCH: &str = "input bool on;
plant P: controllable go; location a: initial; edge go goto b; location b: marked; end
requirement P.go needs not on;";

#[test]
fn a_namespace_that_synthesis_added_is_looked_through() {
    for own in ["", "namespace site;", "namespace N;"] {
        let (model, changed) =
            (format!("{own}{SWITCH}"), format!("{own}{}", SWITCH.replace("edge go", "edge go when on")));
        for option in ["--sup-namespace N", "--sup-namespace x.y"] {
            let same = outdated(&model, option, &model).exits(0);
            assert_eq!((same.count("states"), warnings(&same)), (4, vec![]), "{own} {option}");
            let other = outdated(&model, option, &changed);
            assert_eq!((violated(&other), warnings(&other)), (vec!["standard nonblocking"], vec!["other-plant"]));
        }
    }
}

#[test]
fn a_group_is_not_taken_for_a_namespace() {
    let reading = "group P: controllable go; end group Spare: input bool on; end
        supervisor S: location: initial; marked; edge P.go when not Spare.on; end";
    against(SWITCH, reading, "").exits(2).says("the input `Spare.on`");

    let both = format!("{SWITCH} group Spare: input bool on; end");
    assert_eq!(violated(&against(&both, reading, "").exits(1)), ["requirement invariant on P.go"]);
    let inside = format!("{} end", reading.replace("bool on; end", "bool on;").replace("Spare.on", "on"));
    against(&both, &inside, "").exits(2).says("`Spare.on` in this file can be `Spare.on` or `on`");
    outdated(&both, "--sup-namespace Spare", &both).exits(0);
}

#[test]
fn nothing_that_the_model_lacks_is_invented() {
    outdated(SWITCH, "", &SWITCH.replace(" on;", " lit;"))
        .exits(2)
        .says("the input `on`, which the model does not have");
    outdated(SWITCH, "", &SWITCH.replace("go ", "run ").replace("go;", "run;")).exits(2).says("the event `P.go`");
    let supervisor = |body| format!("group P: controllable go; end supervisor S: {body} end");
    let reading = supervisor("location: initial; edge P.go when Old.idle;") + " plant Old: location idle: initial; end";
    against(SWITCH, &reading, "").exits(2).says("the plant `Old`");
    let own = "controllable arm; location a: initial; edge arm goto b; location b: edge P.go;";
    assert_eq!(against(SWITCH, &supervisor(own), "").exits(1).count("states"), 6);
    against(SWITCH, &supervisor(&format!("un{own}")), "").exits(2).says("the event `S.arm`");
}

const LASER: &str = "plant Door: uncontrollable shut; location open: initial; edge shut goto closed; location closed: initial; marked; end
plant Laser: controllable on, off; location dark: initial; marked; edge on goto lit; location lit: edge off goto dark; end
requirement Door.shut needs Laser.dark;
";

#[test]
fn only_supervisors_drop_initial_states_and_that_is_said() {
    for old in ["initial Door.closed;", "group G: initial Door.closed; end"] {
        let run = outdated(&format!("{LASER}{old}"), "", LASER).exits(1);
        assert_eq!(run.json["dropped_initial_state"], Value::Null);
    }
    let watcher = r#"import "model.cif"; requirement W: initial Door.closed; location w: initial; marked; end
        supervisor invariant Laser.on needs W.w;"#;
    against(LASER, watcher, "").exits(1);
    for dropping in
        ["S: initial Door.closed; location: initial; end", "S: location: initial Door.closed; end", "Door.closed;"]
    {
        for engine in ["symbolic", "explicit"] {
            let run =
                against(LASER, &format!("import \"model.cif\"; supervisor {dropping}"), &format!("--engine {engine}"));
            assert_eq!(run.exits(0).json["dropped_initial_state"], json!({ "Door": "open", "Laser": "dark" }));
        }
    }
}

#[test]
fn the_run_for_a_dropped_initial_state_replays() {
    let folder = Folder::with(LASER);
    folder.write("sup.cif", "import \"model.cif\"; supervisor Door.closed;");
    let run = folder.run("check model.cif --supervisor sup.cif --maximal --save-runs runs").exits(1);
    assert!(
        run.output.contains("The supervisors drop initial states of the plant, such as: Door = open"),
        "{}",
        run.output
    );
    let scenario = folder.read("runs/run1.txt");
    assert!(scenario.contains("// cifmodal simulate model.cif --supervisor sup.cif --unsupervised <"), "{scenario}");
    folder.pipe("simulate model.cif --supervisor sup.cif", &scenario).exits(0);
    folder.pipe("simulate model.cif", &scenario).exits(1);
}

const LINE: &str = "controllable load, paint, drill;
plant Part: location none: initial; marked; edge load goto raw; location raw: edge paint goto painted; edge drill goto drilled;
  location painted: edge drill goto none; location drilled: edge paint goto none; end";

fn order(first: &str, second: &str) -> String {
    format!(
        "controllable paint, drill; supervisor S: location a: initial; marked; edge {first} goto b; location b: edge {second} goto a; end"
    )
}

#[test]
fn several_files_run_together_each_with_its_own_names() {
    let folder = Folder::with(LINE);
    folder.write("one.cif", order("paint", "drill"));
    folder.write("two.cif", order("drill", "paint"));
    folder.run("check model.cif --supervisor two.cif").exits(0);
    let both = "model.cif --supervisor one.cif --supervisor two.cif";
    let run = folder.run(&format!("check {both} --json")).exits(1);
    assert_eq!(
        (run.count("states"), &run.verdicts()[1]["trace"]["start"]),
        (2, &json!({ "Part": "none", "S": "a", "S'": "a" }))
    );
    folder.pipe(&format!("simulate {both}"), "load\nexpect disabled paint\nexpect disabled drill").exits(0);

    let load = |name| cifmodal::Model::load(folder.path(name)).unwrap();
    let (one, two, mut checks) = (load("one.cif"), load("two.cif"), cifmodal::Checks::default());
    let further = [&two];
    (checks.supervisor, checks.supervisors, checks.must_enable) = (Some(&one), &further, &["paint"]);
    let verification = load("model.cif").verify(&checks, &Default::default()).unwrap();
    assert_eq!(Vec::from_iter(verification.violated()), ["standard nonblocking", "required events"]);
}

#[test]
fn no_option_drops_a_file() {
    let folder = Folder::with(LINE);
    for repeated in ["synthesize -o", "synthesize --report", "product -o", "graph -o", "check --save-runs"] {
        let (command, option) = repeated.split_once(' ').unwrap();
        let run = folder.run(&format!("{command} model.cif --timeout 90 --timeout 99 {option} one {option} two"));
        run.exits(2).says("cannot be used multiple times");
    }
    assert_eq!(folder.names(), ["model.cif"]);
    let last_counts = folder.run("check model.cif --engine explicit --json --json --max-states 1 --max-states 9");
    assert_eq!(last_counts.exits(0).count("states"), 4);
}

#[test]
fn a_model_of_only_supervisors_is_tested_for_conflict() {
    let second = " supervisor T: location a: initial; marked; edge paint goto b; location b: marked; edge paint goto a; edge drill when false; end";
    let run = Folder::with(order("paint", "drill") + second).run("check model.cif --json");
    assert_eq!(violated(&run), ["standard nonblocking"]);
    let alone = Folder::with(order("paint", "drill"));
    alone.run("check model.cif").exits(0);
    assert_eq!(violated(&alone.run("check model.cif --maximal --json")), ["maximal permissiveness"]);
}

const TANK: &str = "controllable pour, drain;
plant Tank: disc int[0..3] level; location: initial; marked;
  edge pour when level < 3 do level := level + 1; edge drain when level > 0 do level := level - 1; end
requirement Tank.level <= 2;";

#[test]
fn only_the_requirements_in_a_supervisors_own_file_are_enforced_or_advised() {
    let idle = "import \"model.cif\"; supervisor S: location: initial; marked; edge pour, drain; end";
    let folder = Folder::with(TANK);
    folder.write("sup.cif", idle);
    for closed_loop in ["model.cif --supervisor sup.cif", "sup.cif"] {
        for option in ["", "--enforce-requirements"] {
            let run = folder.run(&format!("check {closed_loop} --json {option}"));
            assert_eq!((violated(&run), warnings(&run)), (vec!["requirement invariant"], vec![]));
        }
    }
    against(TANK, &format!("{idle} requirement pour needs Tank.level < 2;"), "--enforce-requirements").exits(0);

    let folder = Folder::with(LINE);
    folder.run("synthesize model.cif -o out.cif").exits(0);
    for start in ["import \"out.cif\";".to_owned(), folder.read("out.cif")] {
        folder.write("property.cif", start + "requirement drill needs Part.painted;");
        assert_eq!(warnings(&folder.run("check property.cif --json").exits(1)), [""; 0]);
    }
}

#[test]
fn a_changed_plant_invariant_gets_a_warning() {
    let [one, other] = ["not on", "on"].map(|condition| format!("{SWITCH} plant invariant P.b => {condition} or P.b;"));
    for (before, after, count) in [(SWITCH, &*one, 1), (&one, SWITCH, 1), (&one, &other, 2), (&one, &one, 0)] {
        assert_eq!(warnings(&outdated(before, "", after).exits(0)), vec!["other-plant"; count]);
    }
    assert_eq!(
        warnings(&against(&one, "import \"model.cif\"; supervisor P.go needs on = false;", "").exits(0)),
        [""; 0]
    );
}

#[test]
fn a_requirement_can_be_violated_beside_a_supervisor_that_is_the_same() {
    let model =
        "plant P: controllable go; uncontrollable slip; location: initial; marked; edge go; edge slip when false; end
        requirement R: location a: initial; marked; edge P.go goto b; edge P.slip; location b: marked; end";
    let same = outdated(model, "", model).exits(0);
    assert_eq!((same.count("states"), same.verdicts().len()), (2, 2));
    let slipping = outdated(model, "", &model.replace("when false", ""));
    assert_eq!(violated(&slipping), ["controllability", "requirement R"]);
    assert!(slipping.verdicts()[0]["place"].as_str().unwrap().starts_with("old.cif"));
}

#[test]
fn what_synthesis_writes_is_maximal_also_where_the_plant_can_fail() {
    let plant = |drop: &str| {
        format!(
            "plant P: controllable go, free; uncontrollable drop; disc int[0..1] y = 1;
               location a: initial; marked; edge free when y = 1 do y := 0; edge go goto b; location b: marked; edge {drop}; end\n"
        )
    };
    for model in [
        plant("drop do y := 0") + "plant invariant 6 div P.y > 0;",
        plant("drop") + "plant invariant P.drop needs 6 div P.y > 0;",
        plant("drop") + "plant invariant 6 div P.y < 0 disables P.drop;",
        plant("drop") + "plant Q: location: initial; marked; edge P.drop when 6 div P.y > 0; end",
        plant("drop") + "plant Q: monitor; location: initial; marked; edge P.go when 6 div P.y > 0; end",
        plant("drop") + "requirement Q: monitor; location: initial; marked; edge P.drop when 6 div P.y > 0; end",
    ] {
        let folder = Folder::with(&model);
        let states = folder.run("synthesize model.cif -o out.cif --json").exits(0).count("states");
        for closed_loop in ["out.cif", "model.cif --supervisor out.cif"] {
            let run = folder.run(&format!("check {closed_loop} --maximal --json")).exits(0);
            assert_eq!((run.count("states"), warnings(&run).contains(&"other-plant")), (states, false), "{model}");
        }
    }
}

#[test]
fn an_event_that_must_be_enabled_has_to_happen() {
    let timid = "import \"model.cif\"; supervisor pour needs false;";
    for engine in ["symbolic", "explicit"] {
        let run = against(TANK, timid, &format!("--must-enable * --engine {engine}")).exits(1);
        assert_eq!((violated(&run), &run.json["missing_events"]), (vec!["required events"], &json!(["pour", "drain"])));
    }
    against(TANK, &timid.replace("false", "Tank.level < 1"), "--must-enable pour --must-enable drain").exits(0);
    against(TANK, timid, "--must-enable puor").exits(2).says("did you mean `pour`?");
    let cut = against(LASER, "import \"model.cif\"; supervisor Door.shut needs false;", "--must-enable uncontrollable");
    assert_eq!(cut.json["missing_events"], json!(["Door.shut"]));
}

#[test]
fn thousands_of_violations_fit_in_little_memory() {
    let lamp = "plant def Lamp(): controllable on; location off: initial; marked; edge on goto lit; location lit: marked; end\n";
    let lamps = String::from_iter((0..2000).map(|index| format!("L{index}: Lamp(); requirement L{index}.off;\n")));
    let run = Folder::with(format!("{lamp}{lamps}")).run("check model.cif --max-memory 100M --json").exits(1);
    let traces = run.verdicts().iter().filter(|verdict| verdict["trace"].is_object());
    assert_eq!((violated(&run).len(), traces.count()), (2000, 50));
}

#[test]
fn a_file_without_the_plant_gets_no_warning_for_that() {
    let file = "input bool on; group P: controllable go; end supervisor invariant P.go needs not on;";
    against(SWITCH, file, "--deny-warnings").exits(0);
}

#[test]
fn imported_requirements_are_not_enforced_beside_an_imported_supervisor() {
    let folder = Folder::with(format!("{SWITCH} supervisor Old: location: initial; marked; edge P.go; end"));
    folder.write("sup.cif", "import \"model.cif\"; supervisor New: location: initial; marked; edge P.go; end");
    folder.run("check sup.cif --enforce-requirements").exits(1);
}
