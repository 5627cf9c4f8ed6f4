//! `simulate`: from a file, for another program, and against the brute-force judge.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use cifmodal::{Engine, Options, Simulation};
use serde_json::{Value, json};

use crate::judge::{Graph, State};
use crate::properties::{Trial, for_models};
use crate::support::{Folder, assert_snapshot};

const PRESS: &str = "@@mode(powered: power)
input bool power; input int[0..3] load;
initial load = 0;
plant invariant load != 3;
plant Press: controllable lower, lift, jam; uncontrollable hit;
  location up: initial; marked; edge lower when power goto down; edge jam goto stuck;
  location down: edge hit goto flat; edge hit goto bent;
  location flat: edge lift goto up;
  location bent: edge lift goto up;
  location stuck: edge lift when not power goto up;
end
requirement Press.lower needs load > 0;
";

#[test]
fn a_session_shows_each_answer() {
    let script = "start power = true\nstate\nenabled\nwhy Press.lower\nwhy Press.jam\nset load 1 // a part\nsettle\nwhy Press.hit\n\
                  Press.hit\nback\nPress.hit 2\nexpect Press.bent and load < 2\nstate press\nsave done.txt\nset load 3\nstate\n";
    let folder = Folder::with(PRESS);
    let transcript = folder.pipe("simulate model.cif", script).transcript();
    assert_snapshot("simulate_session", &(transcript + &folder.read("done.txt")));
    folder.pipe("simulate model.cif --engine explicit", &folder.read("done.txt").replace('\n', "\r\n")).exits(0);
}

#[test]
fn a_refused_step_ends_with_1_and_a_line_that_is_not_understood_with_2() {
    let folder = Folder::with(PRESS);
    for refused in [
        "Press.lift",
        "back",
        "expect power",
        "expect 1 div load = 0",
        "expect enabled Press.lower",
        "Press.jam 2",
        "start load = 1",
    ] {
        assert!(
            folder.pipe("simulate model.cif", &format!("\n{refused}\nnonsense")).exits(1).output.contains("line 2"),
            "{refused}"
        );
    }
    let unclear = [
        "Press.lfit",
        "power",
        "set load 4",
        "set Press up",
        "expect load",
        "expect nobody",
        "why",
        "settle now",
        "Press.jam 0",
    ];
    for line in unclear {
        folder.pipe("simulate model.cif", &format!("state\n{line}")).exits(2).says("<stdin>:2:1");
    }
}

#[test]
fn a_cycle_of_commands_does_not_settle() {
    let folder = Folder::with(
        "plant P: controllable go, on, off; location a: initial; marked; edge go goto b;
        location b: marked; edge on goto c; location c: edge off goto b; end",
    );
    let run = folder.pipe("simulate model.cif", "settle").exits(1);
    assert!(
        run.output.contains("P.on") && run.output.contains("P.off") && !run.output.contains("P.go"),
        "{}",
        run.output
    );
}

#[test]
fn given_supervisors_restrict_and_requirements_watch() {
    let folder = Folder::with(PRESS);
    folder.write("sup.cif", "import \"model.cif\"; supervisor invariant not Press.stuck;");
    let run =
        folder.pipe("simulate model.cif --supervisor sup.cif", "why Press.jam\nset power true\nPress.lower").exits(1);
    assert!(
        run.output.contains("it would violate supervisor invariant")
            && run.output.contains("this violates requirement"),
        "{}",
        run.output
    );
}

#[test]
fn a_step_that_leaves_a_range_is_not_disabled() {
    let folder = Folder::with(
        "plant P: controllable go; disc int[0..1] x; location: initial; marked; edge go do x := x + 1; end
         supervisor S: location: initial; marked; edge P.go; end",
    );
    for engine in ["symbolic", "explicit"] {
        let run = |script| folder.pipe(&format!("simulate model.cif --engine {engine}"), script);
        for script in ["settle", "P.go\nP.go", "P.go\nexpect disabled P.go"] {
            let output = run(script).exits(1).output;
            assert!(output.contains("P.go is enabled, but violates range of P.x"), "{output}");
        }
        run("P.go\nexpect enabled P.go").exits(0);
    }
}

#[test]
fn each_line_gets_a_line_of_json_before_the_next_is_sent() {
    let folder = Folder::with(PRESS);
    let mut command = folder.command("simulate model.cif --json-lines");
    let mut program = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut lines) =
        (program.stdin.take().unwrap(), BufReader::new(program.stdout.take().unwrap()).lines());
    let mut ask = |line: &str| {
        input.write_all(line.as_bytes()).unwrap();
        serde_json::from_str::<Value>(&lines.next().unwrap().unwrap()).unwrap()
    };
    let start = ask("");
    assert_eq!(start["state"], json!({ "power": "false", "load": "0", "Press": "up" }));
    assert_eq!((&start["enabled"], &start["marked"]), (&json!([]), &json!(true)));
    assert_eq!(ask("\n")["result"], "done");
    let refused = ask("Press.lower\r\n");
    assert!(refused["result"] == "refused" && refused["text"].as_str().unwrap().contains("requirement"), "{refused}");
    let unknown = ask("Press.lwoer\n");
    assert_eq!((&unknown["result"], &unknown["errors"][0]["code"]), (&json!("invalid"), &json!("unknown-name")));
    ask("set load 1\n");
    assert_eq!(ask("set power true\n")["enabled"], json!(["Press.lower"]));
    let lowered = ask("Press.lower\n");
    assert_eq!((&lowered["state"]["Press"], &lowered["marked"]), (&json!("down"), &json!(false)));
    assert_eq!(ask("quit\n")["result"], "done");
    assert!(program.wait().unwrap().success());
}

#[test]
fn a_violation_an_empty_supervisor_and_an_error_take_one_line_of_json_each() {
    let folder = Folder::with(PRESS);
    folder.write("empty.cif", "plant P: uncontrollable u; location a: initial; marked; edge u goto b; location b; end");
    let results = |arguments, status| {
        let run = folder.pipe(&format!("simulate --json-lines {arguments}"), "set power true\nPress.lower\nback");
        let result = |line| serde_json::from_str::<Value>(line).unwrap()["result"].as_str().unwrap().to_owned();
        Vec::from_iter(run.exits(status).output.lines().map(result))
    };
    assert_eq!(results("model.cif --unsupervised", 0), ["done", "done", "violated", "done"]);
    assert_eq!(results("empty.cif", 1), ["empty"]);
    assert_eq!(results("missing.cif", 2), ["error"]);
}

#[test]
fn an_event_with_too_many_combinations_to_list_still_has_its_few_outcomes() {
    let coin = |index| {
        format!("plant C{index}: location a: initial; marked; edge toss; edge toss goto b; location b: marked; end\n")
    };
    let same = |index| format!("plant invariant C{index}.b = C0.b;");
    let folder =
        Folder::with(format!("uncontrollable toss; {}", String::from_iter((0..12).map(|it| coin(it) + &same(it)))));
    folder.pipe("simulate model.cif", "toss 1\nexpect C11.a\ntoss 2\nexpect C11.b").exits(0);
    folder.pipe("simulate model.cif", "toss 3").exits(1);
}

/// Compares the steps of each state that it reaches with those of the definitions, depth first.
fn walk(simulation: &mut Simulation, graph: &Graph, kept: &BTreeSet<&State>, seen: &mut BTreeSet<State>) {
    let slots = &graph.model.slots;
    let state_of = |simulation: &Simulation| {
        let mut state = Vec::from_iter(slots.iter().map(|slot| *slot.ty.values().start()));
        for (name, text) in simulation.state() {
            let slot = slots.iter().position(|slot| slot.name == name).unwrap();
            state[slot] = slots[slot].ty.values().find(|&value| slots[slot].ty.text(value) == text).unwrap();
        }
        state
    };
    let here = state_of(simulation);
    if !seen.insert(here.clone()) {
        return;
    }
    let steps = graph.steps[&here].iter().filter(|step| graph.takes(step) && kept.contains(&step.target));
    let (mut expected, mut found) = (BTreeSet::new(), BTreeSet::new());
    for step in steps {
        let Some(input) = slots.iter().position(|slot| slot.name == step.label) else {
            expected.insert((step.label.clone(), step.target.clone()));
            continue;
        };
        assert!(simulation.set(&step.label, &slots[input].ty.text(step.target[input])).unwrap());
        walk(simulation, graph, kept, seen);
        simulation.back();
    }
    for event in simulation.enabled().unwrap() {
        let mut outcome = 0;
        while simulation.take(&event, outcome).unwrap() {
            assert!(found.insert((event.clone(), state_of(simulation))), "{event} repeats an outcome in {here:?}");
            walk(simulation, graph, kept, seen);
            simulation.back();
            outcome += 1;
        }
        assert!(outcome > 0, "{event} has no outcome in {here:?}");
    }
    assert_eq!(found, expected, "in {here:?}");
}

#[test]
fn a_simulation_has_the_steps_that_the_definitions_keep() {
    for_models(2_000_000, 150, |Trial { model, .. }| {
        let (graph, mut seen) = (Graph::for_synthesis(model), BTreeSet::new());
        let (kept, parsed) = (graph.supervised(), cifmodal::Model::parse("model.cif", &model.to_string()).unwrap());
        for engine in [Engine::Symbolic, Engine::Explicit] {
            let mut options = Options::default();
            options.engine = engine;
            seen.clear();
            match parsed.simulate(None, &options).unwrap() {
                Some(mut simulation) => walk(&mut simulation, &graph, &kept, &mut seen),
                None => assert!(kept.is_empty()),
            }
        }
        seen.len() > 2
    });
}
