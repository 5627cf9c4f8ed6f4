//! Verdicts that must not be false, and warnings that must not be hidden.

use crate::support::{Folder, assert_snapshot};

const TANK: &str = "const int LIMIT = 5;
plant T: controllable fill, drain; disc int[0..9] x; alg bool low = x < 2;
  location: initial; marked; edge fill when x < 9 do x := x + 1; edge drain when x > 0 do x := x - 1;
end
requirement T.fill needs T.x < LIMIT;
requirement Calm: location: initial; marked; edge T.drain when not T.low; end
";

/// The violated properties of a changed model, under the supervisor of the model as it was.
fn after_change(old: &str, new: &str) -> Vec<String> {
    let folder = Folder::with(TANK);
    folder.run("synthesize model.cif -o old.cif").exits(0);
    assert!(TANK.contains(old));
    folder.write("model.cif", TANK.replace(old, new));
    let run = folder.run("check model.cif --supervisor old.cif --json");
    let violated = run.verdicts().iter().filter(|verdict| verdict["result"] == "violated");
    violated.map(|verdict| verdict["property"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn an_outdated_supervisor_is_verified_as_it_is_written() {
    assert_eq!(after_change("LIMIT = 5", "LIMIT = 3"), ["requirement invariant on T.fill"]);
    assert_eq!(after_change("x < 2", "x < 4"), ["requirement Calm"]);
    assert_eq!(after_change("not T.low", "T.x > 3"), ["requirement Calm"]);
    assert_eq!(after_change("LIMIT = 5", "LIMIT = 6"), [""; 0]);
}

#[test]
fn a_requirement_that_reads_a_changed_one_does_not_share_its_state() {
    let model = |guard: &str| {
        format!(
            "plant P: controllable a, b; location: initial; marked; edge a; edge b; end
             requirement Seen: monitor; location no: initial; marked; edge {guard} goto yes; location yes: marked; end
             requirement Then: location: initial; marked; edge P.b when Seen.yes; end"
        )
    };
    let folder = Folder::with(model("P.a"));
    folder.run("synthesize model.cif -o old.cif").exits(0);
    folder.run("check model.cif --supervisor old.cif --deny-warnings").exits(0);
    folder.write("model.cif", model("P.a when false"));
    assert!(folder.run("check model.cif --supervisor old.cif").exits(1).output.contains("violated  requirement Then"));
}

#[test]
fn a_plant_that_the_file_repeats_differently_gets_a_warning() {
    let folder = Folder::with(TANK);
    folder.run("synthesize model.cif -o old.cif").exits(0);
    folder.run("check model.cif --supervisor old.cif --maximal --deny-warnings").exits(0);
    folder.write("model.cif", TANK.replace("x < 9 do", "x < 8 do"));
    folder.run("check model.cif --supervisor old.cif").exits(0).says("the plant `T` of the supervisor's file differs");
}

#[test]
fn a_function_of_the_file_is_not_asked_about_values_that_it_never_had() {
    let model = |top| {
        format!(
            "plant T: controllable up; disc int[0..{top}] x; location: initial; marked; edge up when x < {top} do x := x + 1; end\n"
        )
    };
    let folder = Folder::with(model(5));
    let guard = "supervisor S: location: initial; marked; edge T.up when f(T.x); end";
    folder.write("old.cif", format!("{}func bool f(int x): return x != 4; end {guard}", model(3)));
    folder.run("check model.cif --supervisor old.cif").exits(2).says("`T.x` has a wider range in the model");
}

#[test]
fn maximality_takes_supervisors_as_given_only_beside_guards() {
    let plant = "plant P: controllable a, b; location: initial; marked; edge a; edge b; end supervisor invariant P.b needs false;\n";
    for idle in ["", "edge P.a;"] {
        let run = Folder::with(format!("{plant}supervisor Last: location: initial; marked; {idle} end"))
            .run("check model.cif --maximal");
        assert!(run.exits(1).output.contains("tested: supervisor Last (model.cif:2:12), supervisor invariant on P.b"));
    }
    let guards = Folder::with(format!("{plant}supervisor Last: location: initial; marked; edge P.a, P.b; end"));
    assert!(
        guards.run("check model.cif --maximal").exits(0).output.contains("taken as requirements: supervisor invariant")
    );
}

#[test]
fn requirements_that_were_left_in_a_supervisor_get_one_hint() {
    let rules = String::from_iter((3..9).map(|limit| format!("requirement T.fill needs T.x != {limit};\n")));
    let model = TANK.split("requirement").next().unwrap().to_owned() + &rules;
    let folder = Folder::with(&model);
    folder.write("old.cif", model + "supervisor sup: location: initial; marked; edge T.fill, T.drain; end");
    for closed_loop in ["model.cif --supervisor old.cif", "old.cif"] {
        let run = folder.run(&format!("check {closed_loop}")).exits(1).says("itself holds 6 violated requirements");
        assert_eq!(
            (
                run.errors.matches("--enforce-requirements").count(),
                run.output.matches("initial state with T.x = 0").count()
            ),
            (1, 3)
        );
        assert_eq!(
            folder.run(&format!("check {closed_loop} --all-runs")).output.matches("initial state with T.x = 0").count(),
            6
        );
        let enforced = format!("check {closed_loop} --enforce-requirements --maximal --deny-warnings --json");
        assert_eq!(folder.run(&enforced).exits(0).count("states"), 4);
    }
}

#[test]
fn a_supervisor_in_a_namespace_gets_that_hint_too_and_no_other() {
    let folder = Folder::with(TANK);
    folder.run("synthesize model.cif -o new.cif -n ns").exits(0);
    folder.run("check model.cif --supervisor new.cif --maximal --deny-warnings").exits(0);
    folder.write("old.cif", folder.read("new.cif").replace("supervisor invariant", "requirement invariant"));
    let run = folder.run("check model.cif --supervisor old.cif --json").exits(1);
    assert_eq!(run.json["warnings"][0]["code"], "unenforced-requirements");
    folder.run("check model.cif --supervisor old.cif --enforce-requirements --deny-warnings").exits(0);
}

const RISKY: &str = "@@mode(always: true)
plant Deck: controllable raise, lower, wave; uncontrollable creak;
  location down: initial; marked; edge raise goto up; edge wave;
  location up: edge lower goto down; edge creak;
end
requirement Deck.creak needs false;
requirement Deck.wave needs Deck.up;
";

#[test]
fn an_event_that_a_requirement_costs_is_named_and_explained() {
    let folder = Folder::with(RISKY);
    let shown = ["synthesize model.cif", "explain model.cif", "synthesize model.cif -o out.cif --must-enable *.raise"];
    assert_snapshot(
        "requirement_costs_event",
        &String::from_iter(shown.map(|command| folder.run(command).transcript())),
    );
    assert!(!folder.path("out.cif").exists());
    let strict = folder.run("synthesize model.cif --json --must-enable uncontrollable").exits(1);
    assert_eq!(strict.json["missing_events"], serde_json::json!(["Deck.creak"]));
    folder.run("synthesize model.cif --must-enable Dekc.raise").exits(2).says("did you mean `Deck.raise`?");
    Folder::with(TANK).run("synthesize model.cif --must-enable *").exits(0);
}

#[test]
fn after_an_input_it_has_changed() {
    let folder = Folder::with(
        "input int[0..2] i; initial i = 0; plant P: controllable go; location: initial; marked; edge go when i > 0; end",
    );
    let run = folder.run("explain model.cif --event P.go --after i --json").exits(0);
    assert_eq!([run.count("states"), run.count("enabled")], [2, 2]);
}

#[test]
fn a_predicate_that_fails_to_evaluate_is_not_false_in_silence() {
    let counter = "plant P: controllable dec, inc; disc int[0..3] y in {0, 2};
        location: initial; marked; edge dec when y > 0 do y := y - 1; edge inc when y < 3 do y := y + 1; end";
    for (head, tail) in
        [("", "marked 6 div P.y > 0;"), ("", "initial 6 div P.y > 0;"), ("@@mode(m: 6 div P.y > 0)", "")]
    {
        let folder = Folder::with(format!("{head}\n{counter}\n{tail}"));
        for command in ["synthesize", "check", "check --engine explicit", "modes"] {
            assert_eq!(
                folder.run(&format!("{command} model.cif --json")).json
                    [if command == "modes" { "warnings" } else { "errors" }][0]["code"],
                "failing-predicate"
            );
        }
    }
    Folder::with(format!("{counter}\nmarked P.y != 0 and 6 div P.y > 0;"))
        .run("synthesize model.cif --deny-warnings")
        .exits(0);
}

#[test]
fn harmless_warnings_hide_none_about_an_objective_on_either_engine() {
    let modes = String::from_iter((0..30).map(|mode| format!("@@mode({}: Stop.held)\n", "m".repeat(1 + 2 * mode))));
    let valve = "plant def Valve(): controllable cancel; location shut: initial; marked; edge cancel when false; end\n";
    let valves = String::from_iter((0..60).map(|index| format!("V{index}: Valve();\n")));
    let stop = "plant Stop: controllable push, free; location up: initial; marked; edge push goto held; location held: edge free goto up; end";
    let folder = Folder::with(format!("@@mode(none: Stop.held and Stop.up)\n{modes}{valve}{valves}{stop}"));
    let [symbolic, explicit] =
        ["symbolic", "explicit"].map(|engine| folder.run(&format!("synthesize model.cif --json --engine {engine}")));
    assert_eq!(symbolic.errors, explicit.errors);
    let symbolic = symbolic.says("and 59 more like it on this line").says("applies to no state");
    assert_eq!(
        (symbolic.errors.matches("never enables").count(), symbolic.errors.matches("no reachable marked").count()),
        (1, 30)
    );
    let idle = |run: &crate::support::Run| {
        run.json["warnings"].as_array().unwrap().iter().filter(|it| it["code"] == "idle-event").count()
    };
    assert_eq!((idle(&symbolic), idle(&folder.run("synthesize model.cif --json --allow idle-event"))), (60, 0));
    folder.run("synthesize model.cif --allow idle-evnt").exits(2).says("such as `idle-event`");
}

#[test]
fn a_limit_and_a_denied_warning_are_errors_in_json() {
    let folder = Folder::with(RISKY.replace("true", "Deck.up"));
    for (options, status, code) in
        [("--engine explicit --max-states 1", 3, "limit"), ("--deny-warnings", 2, "denied-warnings")]
    {
        let run = folder.run(&format!("synthesize model.cif --json {options}")).exits(status);
        assert_eq!([&run.json["result"], &run.json["errors"][0]["code"]], ["error", code]);
    }
}

#[test]
fn a_family_that_fails_has_its_cut_sets() {
    let model = "@@mode:each(\"*.broken\")
        plant def Pump(): uncontrollable fail; disc bool broken; location: initial; marked; edge fail do broken := true; end
        A: Pump(); B: Pump(); C: Pump();
        plant Tank: controllable fill, drain; location dry: initial; marked; edge fill goto wet;
          location wet: edge drain when not C.broken and not (A.broken and B.broken) goto dry; end";
    for engine in ["symbolic", "explicit"] {
        let run = Folder::with(model).run(&format!("check model.cif --engine {engine}")).exits(1);
        assert!(run.output.contains("minimal cut sets: C.broken; A.broken and B.broken\n"), "{}", run.output);
    }
    Folder::with(model.replace("mode:each(\"*.broken\")", "nonblocking(faults: 1)"))
        .run("check model.cif")
        .exits(2)
        .says("`each`");
}
