//! No success on a guess, and the ways to accept one.

use cifmodal::{Checks, Failure, Model, Options};

use crate::support::{Folder, assert_snapshot};

const TANK: &str = "controllable pour, drain;
plant Tank:
  disc int[0..3] level = 0;
  location: initial; marked; edge pour when level < 3 do level := level + 1; edge drain when level > 0 do level := level - 1;
end
";
const PUMP: &str = "plant Pump:
  controllable start, stop, overload;
  location off: initial; marked; edge start goto on;
  location on: edge stop goto off; edge overload goto burnt;
  location burnt;
end
";

/// Each with its code, and the states that release 0.2.0 gave for it.
fn doubts() -> Vec<(&'static str, String, usize)> {
    let misspelt = |annotation: &str| {
        format!(
            "@@nonblocking\n{TANK}@{annotation}(\"healthy\") alg bool low = Tank.level < 3;\n@{annotation}(\"helthy\") alg bool dry = Tank.level < 2;"
        )
    };
    vec![
        ("blocking", format!("@@mode(whole: not Pump.burnt)\n{PUMP}"), 3),
        ("blocking", format!("@@nonblocking(from: Pump.off, goal: Pump.on)\n{PUMP}"), 3),
        ("empty-objective", format!("@@mode(odd: Tank.level > 2 and Tank.level < 1)\n{TANK}"), 4),
        ("empty-objective", format!("@@nonblocking(from: Tank.level = 0, within: Tank.level > 0)\n{TANK}"), 4),
        (
            "empty-objective",
            format!("@@mode(full: Tank.level = 3)\n{TANK}plant invariant pour needs Tank.level < 2;"),
            3,
        ),
        ("failing-predicate", format!("@@mode(low: 6 div Tank.level > 2)\n{TANK}"), 4),
        ("failing-predicate", format!("{TANK}marked 6 div Tank.level > 0;"), 4),
        ("failing-predicate", format!("{TANK}input int[0..1] i;\ninitial 1 div i = 1;"), 8),
        ("near-miss-mode", misspelt("mode"), 4),
        ("near-miss-mode", misspelt("mode:each"), 4),
        ("near-miss-annotation", format!("@@nonblocking:each(Tank.level)\n{TANK}"), 4),
        ("pattern-starts-with-minus", format!("@@nonblocking(marking: \"-Tank\")\n{TANK}"), 4),
    ]
}

#[test]
fn a_doubt_stops_a_success_and_says_how_to_accept_it() {
    let mut messages = String::new();
    for (code, model, states) in doubts() {
        let folder = Folder::with(&model);
        let run = folder.run("synthesize model.cif --json").exits(2);
        assert_eq!((&run.json["result"], &run.json["errors"][0]["code"]), (&"error".into(), &code.into()), "{model}");
        assert!(run.json["errors"][0]["place"].is_string() && folder.names() == ["model.cif"], "{model}");
        messages += &run.errors;

        // The upgrade step, in both forms. Only the annotation goes into the file.
        assert_eq!(folder.run(&format!("synthesize model.cif --json --allow {code}")).exits(0).count("states"), states);
        let pasted = run.errors.lines().find_map(|line| line.find("@@allow").map(|at| &line[at..])).unwrap();
        folder.write("allowed.cif", format!("{pasted}\nimport \"model.cif\";"));
        assert_eq!(folder.run("synthesize allowed.cif --json --deny-warnings").exits(0).count("states"), states);
        assert_eq!(folder.run("check allowed.ctrlsys.cif --json --deny-warnings").exits(0).count("states"), states);

        // What a supervisor's file allows is not for the model to rely on.
        let run = folder.run("check model.cif --supervisor allowed.ctrlsys.cif").exits(2).says(code);
        assert!(!run.output.contains("holds"), "{}", run.output);
    }
    assert_snapshot("doubts", &messages);
}

#[test]
fn the_library_stops_at_the_same_doubts() {
    for (code, text, states) in doubts().into_iter().filter(|doubt| doubt.0 != "near-miss-annotation") {
        let (model, mut options) = (Model::parse("model.cif", &text).unwrap(), Options::default());
        for failure in [model.solve(&options).err(), model.verify(&Checks::default(), &options).err()] {
            let Some(Failure::Invalid(errors)) = failure else { panic!("{text}") };
            assert!(errors[0].is_error && errors[0].code == code, "{errors:?}");
        }
        options.allow = vec![code.into()];
        assert_eq!(model.solve(&options).unwrap().states(), states.to_string());
    }
}

#[test]
fn a_negative_answer_comes_first_and_commands_that_explain_go_on() {
    let folder = Folder::with(format!("@@mode(whole: not Pump.burnt)\n{PUMP}"));
    for command in ["explain", "graph", "requirements"] {
        folder.run(&format!("{command} model.cif")).exits(0).says("warning: the declared objectives hold");
    }
    folder.pipe("simulate model.cif", "state").exits(0).says("warning: the declared objectives hold");
    assert_eq!(folder.run("synthesize model.cif --standard --json").exits(0).count("states"), 2);
    folder.write("strict.cif", "import \"model.cif\"; requirement Pump.start needs false;");
    folder.run("check strict.cif").exits(1).says("warning: the declared objectives hold");
    folder.write("empty.cif", format!("@@mode(none: false)\n{PUMP}requirement invariant Pump.on;"));
    folder.run("synthesize empty.cif").exits(1).says("warning: mode \"none\"");
}

#[test]
fn what_only_looks_like_a_doubt_is_none() {
    let unmarked = PUMP.replace(" marked;", "");
    let counter = "requirement Twice: disc int[0..2] n; location: initial; marked; edge pour do n := n + 1; end";
    for (model, says) in [
        (format!("@@nonblocking(from: Pump.off, goal: Pump.on)\n{unmarked}"), "3 states"),
        (format!("@@mode(full: Tank.level = 3)\n{TANK}requirement invariant Tank.level < 2;"), "Never entered"),
        (format!("@@mode(full: Tank.level = 3)\n{TANK}{counter}"), "Never entered"),
        (format!("@@mode(twice: Twice.n = 2)\n{TANK}{counter} requirement pour needs Twice.n = 0;"), "Never entered"),
        (format!("@@nonblocking(within: Tank.level > 0, goal: 6 div Tank.level = 2)\n{TANK}"), "4 states"),
        (format!("@@mode(laneA: Tank.level < 3)\n@@mode(laneB: Tank.level < 2)\n{TANK}"), "4 states"),
    ] {
        let folder = Folder::with(&model);
        let run = folder.run("synthesize model.cif --deny-warnings").exits(0);
        assert!(run.output.contains(says), "{model}\n{}", run.output);
        folder.run("check model.ctrlsys.cif --deny-warnings").exits(0);
    }
}

#[test]
fn nothing_holds_in_no_state_at_all() {
    let folder = Folder::with(TANK);
    folder.write("sup.cif", "import \"model.cif\";\nsupervisor S:\n  location: initial Tank.level = 1; marked; end");
    for engine in ["symbolic", "explicit"] {
        let command = format!("check model.cif --supervisor sup.cif --engine {engine}");
        folder.run(&command).exits(2).says("sup.cif:3").says("no initial state");
        folder.run(&format!("{command} --allow no-initial-state")).exits(0);
    }
}

#[test]
fn a_group_stands_for_all_that_is_in_it() {
    let plants = "plant Mains: uncontrollable fail, back;
          location on: initial; marked; edge fail goto off; location off: edge back goto on; end
        group Gate:
          plant Leaf: controllable open, close;
            location shut: initial; marked; edge open when Mains.on goto ajar; location ajar: edge close when Mains.on goto shut; end
          plant Lamp: location: initial; marked; end
        end";
    // The last two spell out what release 0.2.0 took the first two to mean.
    for (marking, states) in [
        ("Gate", 2),
        ("*, -Mains, -Gate", 4),
        ("Gate, -Gate.Leaf", 4),
        ("*, -Mains, -Gate, Gate.Leaf", 2),
        ("Gate, -Gate.*", 4),
        ("*, -Mains, -Gate, Gate.*", 2),
    ] {
        let folder =
            Folder::with(format!("@@nonblocking(within: Mains.off, marking: \"{marking}\")\n@@nonblocking\n{plants}"));
        for options in ["", "--sup-namespace N"] {
            assert_eq!(folder.run(&format!("synthesize model.cif --json {options}")).exits(0).count("states"), states);
            folder.run("check model.ctrlsys.cif --maximal").exits(0);
        }
    }
}

#[test]
fn a_product_is_a_plant_only_of_plants_and_loses_nothing_in_silence() {
    let folder = Folder::with(PUMP);
    folder.run("product model.cif").exits(0);
    assert!(folder.read("model_product.cif").contains("\nplant automaton product"));
    folder.write("ruled.cif", "import \"model.cif\"; requirement Pump.overload needs false;");
    folder.run("product ruled.cif").exits(0);
    assert!(folder.read("ruled_product.cif").contains("\nautomaton product"));
    folder.run("synthesize ruled_product.cif").exits(2);

    for (code, model) in [
        ("failing-step", TANK.replace("when level < 3", "").replace("controllable", "uncontrollable")),
        ("failing-step", TANK.replace("when level < 3", "")),
        ("dropped-objective", format!("@@mode:each(Pump.on)\n{PUMP}")),
        ("dropped-objective", format!("@@mode(never: Pump.on and Pump.off)\n{PUMP}")),
        ("failing-predicate", format!("{TANK}marked 6 div Tank.level > 0;")),
    ] {
        let folder = Folder::with(&model);
        folder.run("product model.cif").exits(2).says(code);
        assert_eq!(folder.names(), ["model.cif"]);
        folder.run(&format!("product model.cif --allow {code}")).exits(0);
    }
}

#[test]
fn a_scenario_passes_only_if_it_does_something_and_breaks_nothing() {
    let folder = Folder::with(format!(
        "{TANK}requirement invariant Tank.level < 2;\nsupervisor S: location: initial; marked; end"
    ));
    for empty in ["", "// nothing yet\n\n", "quit\n"] {
        folder.pipe("simulate model.cif", empty).exits(2).says("no command");
    }
    for line_end in ["\n", "\r\n", "\r"] {
        let scenario = ["// fill it", "pour", "pour"].join(line_end);
        assert_eq!(folder.pipe("simulate model.cif --json", &scenario).exits(1).json["line"], 3);
        folder.pipe("simulate model.cif --unsupervised", &scenario).exits(0);
    }
    folder.write("start.cif", "import \"model.cif\"; input bool i; requirement invariant i;");
    folder.pipe("simulate start.cif", "state").exits(1);
    folder.pipe("simulate start.cif", "start i = true\npour").exits(0);
    folder.run("synthesize model.cif --must-enable -pour").exits(2).says("empty selection");
}

#[test]
fn a_simulation_starts_at_the_lowest_values() {
    for (range, lowest) in [("0..1000", 100), ("-70000..70000", -69_100), ("-2147483647..2147483647", 123_456)] {
        let folder = Folder::with(format!(
            "plant P: disc int[{range}] a in any; disc bool b in any; initial a >= {lowest}, b = (a < {lowest} + 9); location: initial; marked; end"
        ));
        folder.pipe("simulate model.cif", &format!("expect P.a = {lowest}\nexpect P.b")).exits(0);
    }
}

#[test]
fn explain_names_the_requirement_that_closes_the_way_out() {
    let plants = "@@nonblocking(each: Lamp, marking: \"Gate\")
        plant Lamp: uncontrollable fail, repair;
          location ok: initial; marked; edge fail goto dark; location dark: edge repair goto ok; end
        plant Gate: controllable open, unlock, close;
          location shut: initial; marked; edge open goto locked;
          location locked: edge unlock goto ajar;
          location ajar: edge close goto shut;
        end
        requirement red_first: Gate.close needs Lamp.ok;";
    for (more, named) in [
        ("", "red_first"),
        ("plant Gate.close needs not Lamp.dark;", "red_first"),
        ("requirement twice: Lamp.dark disables Gate.close;", "twice"),
    ] {
        let output = Folder::with(format!("{plants}{more}")).run("explain model.cif").exits(0).output;
        assert!(output.contains("red_first") && output.contains(named), "{output}");
    }
}

#[test]
fn a_requirement_with_an_event_of_no_plant_gets_a_warning() {
    let requirement = "uncontrollable ring; requirement R: location: initial; marked; edge ring; end";
    assert_eq!(
        Folder::with(format!("{TANK}{requirement}")).run("lint model.cif --json").json["warnings"][0]["code"],
        "event-without-plant"
    );
    Folder::with(requirement).run("lint model.cif --deny-warnings").exits(0);
}
