//! `plc`: the scan cycle, hardware mappings, and the file for the code generators.

use std::collections::BTreeSet;

use cifmodal::{Model, Options};
use serde_json::json;

use crate::judge::{Timed, Wired};
use crate::support::{Folder, Run, assert_snapshot};

fn with_mapping(model: &str, mapping: &str) -> Folder {
    let folder = Folder::with(model);
    folder.write("hw.cif", mapping);
    folder
}

fn holds(run: &Run, property: &str) -> Option<bool> {
    let verdict = run.verdicts().iter().find(|it| it["property"].as_str().unwrap().ends_with(property))?;
    Some(verdict["result"] == "holds")
}

fn warnings(run: &Run) -> Vec<&str> {
    run.json["warnings"].as_array().unwrap().iter().map(|warning| warning["code"].as_str().unwrap()).collect()
}

const LIGHT: &str = "plant Button: uncontrollable push, release; location off: initial; marked; edge push goto on; location on: edge release goto off; end
plant Lamp: controllable light, dim; location off: initial; marked; edge light goto on; location on: edge dim goto off; end
requirement Lamp.light needs Button.on;
requirement Lamp.dim needs Button.off;
";

const BUTTON: &str = "group Button: uncontrollable push, release; end
automaton Hardware: input bool pushed; location: initial; edge Button.push when pushed; edge Button.release when not pushed; end
";

#[test]
fn timers_agree_with_the_judge() {
    let mut seen = BTreeSet::new();
    for seed in 0..90 {
        let timed = Timed::generate(seed);
        let ([model, mapping], answer) = (timed.cif(), timed.answer());
        let (folder, engine) =
            (with_mapping(&model, &mapping).shrinking(seed), if seed % 3 == 0 { "explicit" } else { "symbolic" });
        let run = folder.run(&format!("plc model.cif --mapping hw.cif --json --engine {engine}"));
        let found = (run.count("states"), holds(&run, "confluence"), holds(&run, "in cycles"));
        assert_eq!(found, (answer.ends, Some(answer.is_confluent), answer.finishes), "seed {seed}:\n{model}{mapping}");
        assert_eq!(holds(&run, "bounded response"), Some(answer.finishes.is_some()));
        assert_eq!(folder.path("model.plc.cif").exists(), answer.is_confluent && answer.finishes == Some(true));
        seen.insert((answer.is_confluent, answer.finishes));
    }
    assert!(seen.len() >= 5, "{seen:?}");
}

#[test]
fn several_devices_agree_with_the_judge_and_their_counterexamples_suit_a_plc() {
    let (mut seen, mut longest) = (BTreeSet::new(), 0);
    for seed in 0..120 {
        let wired = Wired::generate(seed);
        let (model, (answer, broken)) = (wired.cif(), wired.answer());
        let engine = if seed % 5 == 0 { "explicit" } else { "symbolic" };
        let run = Folder::with(&model).shrinking(seed).run(&format!("plc model.cif --json --engine {engine}"));
        let found = (run.count("states"), holds(&run, "confluence"), holds(&run, "in cycles"));
        assert_eq!(found, (answer.ends, Some(answer.is_confluent), answer.finishes), "seed {seed}:\n{model}");
        for (number, is_broken) in broken.into_iter().enumerate() {
            let is_own = |it: &&serde_json::Value| it["property"].as_str().unwrap().contains(&format!("R{number}"));
            let verdict = run.verdicts().iter().find(is_own).unwrap();
            assert_eq!(verdict["result"] == "violated", is_broken, "seed {seed}:\n{model}{verdict}");
            assert!(!is_broken || wired.breaks(number, &wired.replay(verdict)), "seed {seed}");
            longest = longest.max(verdict["cycles"].as_array().map_or(0, Vec::len));
        }
        run.verdicts().iter().filter(|it| it["cycles"].is_array()).for_each(|it| _ = wired.replay(it));
        seen.insert((answer.is_confluent, answer.finishes));
    }
    assert!(seen.len() >= 5 && longest >= 3, "{seen:?}, {longest}");
}

#[test]
fn a_counterexample_is_told_cycle_by_cycle_and_replays() {
    let model = LIGHT.replace("requirement Lamp.dim needs Button.off;", "requirement not (Lamp.on and Button.off);")
        + "supervisor invariant Lamp.light needs Button.on; supervisor invariant Lamp.dim needs Button.off;";
    let folder = with_mapping(&model, &format!("{BUTTON} group Lamp: input bool on; end alg bool relay = Lamp.on;"));
    let run = folder.run("plc model.cif --mapping hw.cif --save-runs runs");
    assert_snapshot("plc_counterexample", &run.transcript());
    let replay = folder.pipe("simulate model.cif", &folder.read("runs/run1.txt")).exits(1);
    assert!(replay.output.contains("3. Button.release"), "{}", replay.output);
    let run = folder.run("plc model.cif --mapping hw.cif --json").exits(1);
    let cycles = &run.verdicts().iter().find(|it| it["result"] == "violated").unwrap()["cycles"];
    assert_eq!(
        (&cycles[0]["inputs"], &cycles[0]["outputs"]),
        (&json!({"Hardware.pushed": "true"}), &json!({"relay": "true"}))
    );
}

#[test]
fn every_independent_loop_and_conflict_is_reported() {
    let model = "plant def Flicker(): controllable up, down; location a: initial; marked; edge up goto b; location b: edge down goto a; end
        plant def Choice(): controllable left, right;
          location a: initial; edge left goto b; edge right goto c; location b: marked; location c: marked; end";
    for (definition, property) in [("Flicker", "response"), ("Choice", "confluence")] {
        let folder = Folder::with(format!("{model} A: {definition}(); B: {definition}(); C: {definition}();"));
        for command in ["plc model.cif --json", "check model.cif --controller --json"] {
            let run = folder.run(command).exits(1);
            let verdict =
                run.verdicts().iter().find(|it| it["property"].as_str().unwrap().ends_with(property)).unwrap();
            assert_eq!(verdict["further"].as_array().unwrap().len(), 2, "{command}: {verdict}");
        }
    }
}

#[test]
fn the_check_of_a_controller_prefers_what_a_plc_can_do() {
    // A push while the controller is busy starts the loop at once. A PLC gets there only by the long way.
    let model = "plant P: controllable begin, finish, spin; uncontrollable ask, push, wait;
          location idle: initial; marked; edge ask goto asked; location asked: edge begin goto busy;
          location busy: edge finish goto done; edge push goto stuck;
          location done: marked; DETOUR location late: marked; edge push goto stuck; location stuck: marked; edge spin; end";
    for (detour, steps, is_unreachable) in [("edge wait goto late;", 5, false), ("", 3, true)] {
        let run = Folder::with(model.replace("DETOUR", detour)).run("check model.cif --controller --json").exits(1);
        let verdict = run.verdicts().iter().find(|it| it["property"] == "finite response").unwrap();
        assert_eq!(verdict["trace"]["steps"].as_array().unwrap().len(), steps);
        assert_eq!(verdict["unreachable_in_cycles"] == true, is_unreachable);
    }
}

#[test]
fn the_written_file_has_the_same_cycles_without_state_invariants() {
    let model = "enum Speed = slow, fast; func bool fits(int[0..3] x; Speed s): return x < 2 or s = slow; end
        plant Tank: input bool more; uncontrollable rise, fall; disc int[0..3] x in any; initial x = 0;
          location: initial; marked; edge rise when more and x < 3 do x := x + 1; edge fall when not more and x > 0 do x := x - 1; end
        plant Pump: input bool go; controllable faster, slower; disc Speed s;
          location: initial; marked; edge faster when go and s = slow do s := fast; edge slower when not go and s = fast do s := slow; end
        plant invariant fits(Tank.x, Pump.s);";
    let folder = Folder::with(model);
    folder.write("sup.cif", "import \"model.cif\"; supervisor invariant Pump.s = fast => Tank.x < 3;");
    for options in ["", "--supervisor sup.cif"] {
        let run = folder.run(&format!("plc model.cif -o code.cif --json {options}")).exits(0);
        assert_eq!(warnings(&run), ["plcgen-unsupported"]);
        let code = folder.read("code.cif");
        assert!(
            code.lines().all(|line| !line.contains("invariant") || line.contains(" needs") || line.starts_with("//")),
            "{code}"
        );
        assert!(!code.contains("in any") && !code.contains("initial x"), "{code}");
        let again = folder.run("plc code.cif -o again.cif --json").exits(0);
        assert_eq!((again.count("states"), &again.json["bounds"]), (run.count("states"), &run.json["bounds"]));
    }
}

#[test]
fn an_event_with_several_outcomes_keeps_only_those_that_the_invariant_allows() {
    let folder = Folder::with(
        "input bool go;
        plant P: uncontrollable move; location a: initial; marked; edge move when go goto b; edge move when go goto c;
          location b: marked; location c: marked; end
        plant invariant not P.b;",
    );
    let run = folder.run("plc model.cif -o code.cif --json").exits(0);
    assert_eq!(folder.run("plc code.cif -o again.cif --json").exits(0).count("states"), run.count("states"));
}

#[test]
fn a_mapping_may_import_a_supervisor_and_have_timers_that_count_up() {
    let mapping = "import \"sup.cif\";
        input bool pushed; alg bool relay = site.Lamp.on;
        group Panel:
          automaton def Debounce(alg real delay):
            disc bool remote; cont t der if waiting: 1 else 0 end; uncontrollable arm;
            location idle: initial; edge arm when pushed or remote do t := 0 goto waiting; edge Button.release when not pushed;
            location waiting: edge Button.push when pushed and t > delay goto idle; edge Button.release when not pushed;
          end
          B: Debounce(0.05);
        end";
    let folder = with_mapping(LIGHT, mapping);
    folder.run("synthesize model.cif -o sup.cif --sup-namespace site").exits(0);
    let run = folder.run("plc model.cif --mapping hw.cif --json").exits(0);
    assert_eq!(warnings(&run), ["written-outside", "plcgen-unsupported"]);
    assert_snapshot("plc_imported_supervisor", &folder.read("model.plc.cif"));
    folder.run("lint model.plc.cif").exits(0);

    folder.write("model.cif", format!("{LIGHT} requirement Lamp.light needs Button.off;"));
    let run = folder.run("plc model.cif --mapping hw.cif --json").exits(1);
    assert_eq!(run.verdicts().iter().filter(|it| it["result"] == "violated").count(), 1);
}

#[test]
fn a_supervisor_that_disables_what_the_hardware_does_is_not_controllable() {
    for supervisor in ["supervisor invariant Button.push needs Lamp.on;", "supervisor invariant Button.off;"] {
        let folder = with_mapping(&format!("{LIGHT}{supervisor}"), BUTTON);
        assert_eq!(
            holds(&folder.run("plc model.cif --mapping hw.cif --json").exits(1), "controllability"),
            Some(false)
        );
    }
    let reading = format!("input bool on; {LIGHT} supervisor invariant not on;");
    assert_eq!(
        holds(&with_mapping(&reading, BUTTON).run("plc model.cif --mapping hw.cif --json"), "controllability"),
        Some(false)
    );
}

#[test]
fn what_can_keep_out_a_real_sensor_is_named() {
    for assumption in ["plant invariant Button.release needs Lamp.off;", "plant invariant Button.on or Lamp.off;"] {
        let model = format!("@@nonblocking(goal: true) {LIGHT}{assumption}");
        let run = with_mapping(&model, BUTTON).run("plc model.cif --mapping hw.cif --allow blocking").exits(0);
        run.says("can keep out `Button.release`").says("cycle 2: the PLC reads Hardware.pushed = false");
    }
    with_mapping(LIGHT, BUTTON).run("plc model.cif --mapping hw.cif --deny-warnings").exits(0);
}

#[test]
fn what_the_code_cannot_have_is_refused_at_its_place() {
    let timer =
        |edge: &str| BUTTON.replace("location: initial;", &format!("cont t der -1; location: initial; {edge};"));
    for (model, mapping, message, place) in [
        (
            LIGHT.replace("location on: edge dim", "location on: initial; edge dim"),
            BUTTON.into(),
            "more than one initial value of `Lamp`",
            "model.cif:2",
        ),
        (
            format!("input bool dark; plant invariant dark or Lamp.off;\n{LIGHT}"),
            BUTTON.into(),
            "reads an input",
            "model.cif:1",
        ),
        (LIGHT.into(), BUTTON.replace("when pushed", "when pushed now"), "urgency", "hw.cif:2"),
        (LIGHT.into(), timer("edge Button.push when t + 1 < 2"), "this use of a continuous variable", "hw.cif:2"),
        (LIGHT.into(), timer("edge Button.push when t = 0"), "this use of a continuous variable", "hw.cif:2"),
        (LIGHT.into(), timer("edge Button.push do t := if pushed: 1 else 2 end"), "not constant", "hw.cif:2"),
        (LIGHT.into(), timer("edge Button.push when time > 1"), "`time`", "hw.cif:2"),
        (LIGHT.into(), timer("edge when pushed"), "`tau`", "hw.cif:2"),
        (
            LIGHT.into(),
            BUTTON.replace("release", "let_go"),
            "`Button.let_go`, which the model does not have",
            "hw.cif:1",
        ),
        (LIGHT.into(), "automaton Lamp: location: initial; end".into(), "the model has this automaton too", "hw.cif:1"),
    ] {
        let folder = with_mapping(&model, &mapping);
        folder.run("plc model.cif --mapping hw.cif").exits(2).says(message).says(place);
        assert!(!folder.path("model.plc.cif").exists());
    }
}

#[test]
fn the_starter_has_a_device_for_each_plant_and_replaces_nothing() {
    let model = format!(
        "{LIGHT}group Tank:
          plant Level: uncontrollable rise, fall;
            location low: initial; marked; edge rise goto mid; location mid: edge rise goto high; edge fall goto low; location high: edge fall goto mid; end
          plant $if: uncontrollable up, down; disc int[0..2] x; location: initial; marked; edge up when x < 2 do x := x + 1; edge down when x > 0 do x := x - 1; end
        end
        plant Delay: controllable start; uncontrollable timeout; location idle: initial; marked; edge start goto running; location running: edge timeout goto idle; end
        plant Panel: uncontrollable ping; location: initial; marked; edge ping; end
        requirement Delay.start needs Button.on;"
    );
    let folder = Folder::with(model);
    let run = folder.run("plc model.cif --write-mapping hw.cif");
    assert_snapshot("plc_starter", &format!("{}{}{}", run.transcript(), folder.read("hw.cif"), folder.read("hw.csv")));
    folder.run("plc model.cif --mapping hw.cif --deny-warnings").exits(0);
    folder.write("other.csv", "mine");
    for name in ["hw.cif", "other.cif"] {
        folder.run(&format!("plc model.cif --write-mapping {name}")).exits(2).says("a file with that name exists");
    }
    assert_eq!((folder.read("other.csv"), folder.path("other.cif").exists()), ("mine".into(), false));
}

#[test]
fn the_library_and_the_report_give_the_same_verdicts() {
    let folder = with_mapping(LIGHT, BUTTON);
    let run = folder.run("plc model.cif --mapping hw.cif --json").exits(0);
    let model = Model::load(folder.path("model.cif")).unwrap();
    let plc = model.plc(&[], &[&folder.path("hw.cif")], &Options::default()).unwrap().unwrap();
    assert_eq!((plc.states, plc.bounds), (run.count("states").to_string(), Some((2, 2))));
    assert_eq!((plc.verdicts.len(), plc.cif), (run.verdicts().len(), Some(folder.read("model.plc.cif"))));

    folder.write("hw.cif", BUTTON.replace("when not pushed", "when false"));
    folder.run("synthesize model.cif --report report.html --mapping hw.cif --report-time 60").exits(0);
    assert!(folder.read("report.html").contains("on the PLC: standard nonblocking in cycles"));
}

#[test]
fn no_part_of_a_mapping_is_lost_or_gets_another_meaning() {
    let library = "group def Relay(alg bool on): alg bool coil = on; plant Wear: location: initial; marked; end end";
    let model = format!("import \"library.cif\"; input int[0..1] level; Spare: Relay(true); {LIGHT}");
    let with = |more: &str, options: &str| {
        let folder = with_mapping(&model, &format!("{more} {BUTTON}"));
        folder.write("library.cif", library);
        folder.write("sup.cif", "import \"model.cif\"; supervisor S: location s1: initial; marked; end");
        folder.write("part.cif", "alg bool horn = true; supervisor invariant true;");
        (folder.run(&format!("plc model.cif --mapping hw.cif {options}")), folder)
    };
    let (run, folder) = with("import \"library.cif\"; R: Relay(Hardware.pushed);", "");
    run.exits(0);
    assert_eq!(folder.read("model.plc.cif").matches("alg bool coil").count(), 2);
    for (more, options, message) in [
        ("group S: input bool s1; end", "--supervisor sup.cif", "its supervisor has this name too"),
        ("group Lamp: input bool light; end", "", "has this name too"),
        ("input int[0..3] level;", "", "another range"),
        ("alg real speed = if Hardware.pushed: 1.5 else 0.0 end;", "", "a variable of this type"),
        ("import \"part.cif\";", "", "`horn`: it stands in the file of a supervisor"),
        ("initial false;", "", "no initial state"),
    ] {
        with(more, options).0.exits(2).says(message);
    }
    with("input int[0..1] level; alg int share = 10 div level;", "").0.exits(1);
}

#[test]
fn no_way_to_finish_waits_for_a_timer_that_every_cycle_sets_again() {
    let model = "plant P: controllable kick; uncontrollable tick, timeout;
          location a: initial; edge kick goto b; location b: edge tick goto a; edge timeout goto done; location done: marked; end";
    for (guard, status) in [("t > 0", 1), ("t > 0 and busy", 0)] {
        let mapping = format!(
            "group P: controllable kick; uncontrollable tick, timeout; end
            automaton H: input bool busy; cont t der -1;
              location: initial; edge P.kick do t := 5; edge P.tick when {guard}; edge P.timeout when t <= 0; end"
        );
        with_mapping(model, &mapping).run("plc model.cif --mapping hw.cif").exits(status);
    }
}
