//! `explain`, `graph` and `--report`, as a user runs them.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;

use crate::judge::{Expr, Model, generate_small};
use crate::support::{Folder, Run, assert_snapshot};

const ENGINES: [&str; 2] = ["symbolic", "explicit"];
const DOOR: &str = include_str!("../cif-examples/door.cif");

fn run(arguments: &[&str], model: &str) -> Run {
    Folder::with(model).command("").args(arguments).arg("model.cif").output().unwrap().into()
}

/// The exit status and all that was printed.
fn transcript(arguments: &[&str], model: &str) -> String {
    let Run { status, output, errors, .. } = run(arguments, model);
    format!("$ {}\n{output}{errors}[{}]\n\n", arguments.join(" "), status.unwrap())
}

fn json(arguments: &[&str], model: &str) -> Value {
    run(&[arguments, &["--json"]].concat(), model).json
}

fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

#[test]
fn the_papers_examples_are_explained_and_drawn_alike_by_both_engines() {
    for name in ["crossing", "dead_end", "disturbance", "recovery", "way_out"] {
        let model =
            fs::read_to_string(format!("{}/cif-examples/paper/{name}.cif", env!("CARGO_MANIFEST_DIR"))).unwrap();
        for command in ["explain", "graph"] {
            assert_eq!(run(&[command], &model), run(&[command, "--engine", "explicit"], &model), "{name}");
        }
        assert_snapshot(
            &format!("explain_{name}"),
            &(transcript(&["explain"], &model) + &transcript(&["graph"], &model)),
        );
    }
}

#[test]
fn questions_about_the_door() {
    let questions: [&[&str]; 12] = [
        &[],
        &["--ignore-modes"],
        &["--event", "Door.latch"],
        &["--event", "Door.release"],
        &["--event", "Door.latch", "--after", ""],
        &["--event", "Door.open", "--after", "Door.close,Alarm.fire"],
        &["--event", "Door.latch", "--state", "Door.shut and Alarm.ringing"],
        &["--event", "latch"],
        &["--event", "Door.open", "--after", "Door.close,Door.latch"],
        &["--event", "Door.open", "--state", "Door.latched"],
        &["--event", "Door.open", "--state", "Door.shutt"],
        &["--event", "Door.open", "--state", "true; marked false"],
    ];
    let answers = questions.map(|question| transcript(&[&["explain"], question].concat(), DOOR));
    assert_snapshot("explain_door", &(answers.concat() + &transcript(&["graph", "--max-nodes", "5"], DOOR)));
}

#[test]
fn a_chain_passes_the_states_of_earlier_rounds() {
    let model = "plant P:\n controllable go, on; uncontrollable slip, fall;\n location a: initial; edge go goto b;\n \
        location b: edge on goto c; edge slip goto d;\n location c: marked;\n location d: edge fall goto a;\nend\n\
        requirement invariant P.fall needs false;\nrequirement invariant P.on needs P.b;\n";
    assert_snapshot("explain_rounds", &(transcript(&["explain"], model) + &transcript(&["synthesize"], model)));
    assert_eq!(json(&["synthesize"], model)["result"], "empty");
}

/// A random model with only the objectives and requirements on these lines, and the automata that it drops.
fn reduced(model: &Model, kept: &[usize], standard: bool) -> (String, Vec<String>) {
    let (text, mut reduced, mut dropped) = (model.to_string(), model.clone(), Vec::new());
    let is_kept =
        |start: String| text.lines().zip(1..).any(|(line, at)| line.starts_with(&start) && kept.contains(&at));
    reduced.declarations.retain(|declaration| is_kept(declaration.header().unwrap()));
    reduced.invariants.retain(|it| !it.requirement || is_kept(format!("requirement invariant {}:", it.name)));
    for (index, automaton) in reduced.automata.iter_mut().enumerate() {
        if automaton.requirement && !is_kept(format!("requirement A{index}:")) {
            (automaton.monitors, automaton.marker) = (automaton.alphabet.clone(), None);
            automaton.marked.fill(Expr::truth(true));
            dropped.push(format!("A{index}"));
        }
    }
    // An objective that asks for nothing keeps the standard one off.
    (format!("@@nonblocking(from: {standard})\n{reduced}"), dropped)
}

/// The states of a drawing that a run can be in.
struct Replay<'a> {
    drawing: &'a Value,
    /// Automata whose locations do not count.
    ignored: &'a [String],
    state: Value,
    nodes: BTreeSet<usize>,
}

impl<'a> Replay<'a> {
    fn start(drawing: &'a Value, ignored: &'a [String], state: &Value) -> Self {
        let nodes = (0..list(&drawing["nodes"]).len()).filter(|&node| drawing["nodes"][node]["depth"] == 0).collect();
        let mut replay = Self { drawing, ignored, state: state.clone(), nodes };
        replay.narrow();
        replay
    }

    fn narrow(&mut self) {
        let values = self.state.as_object().unwrap().iter().filter(|(name, _)| !self.ignored.contains(name));
        self.nodes
            .retain(|&node| values.clone().all(|(name, value)| self.drawing["nodes"][node]["state"][name] == *value));
        assert!(!self.nodes.is_empty(), "no such step to {}", self.state);
    }

    fn step(&mut self, event: &Value, changes: &Value, uncontrollable: bool) {
        let end = |edge: &Value, end: &str| edge[end].as_u64().unwrap() as usize;
        let edges = list(&self.drawing["edges"]).iter().filter(|edge| {
            edge["event"] == *event
                && self.nodes.contains(&end(edge, "source"))
                && !(uncontrollable && edge["controllable"] == true)
        });
        self.nodes = edges.map(|edge| end(edge, "target")).collect();
        self.state.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
        self.narrow();
    }

    /// Why they were removed, as far as they were. They differ only in the automata that are ignored.
    fn notes(&self) -> Vec<&str> {
        self.nodes.iter().filter_map(|&node| self.drawing["nodes"][node]["removed"].as_str()).collect()
    }

    /// A chain keeps to removed states, and ends in one that was removed in its own right.
    fn follow(&mut self, reason: &Value) {
        for link in list(&reason["links"]) {
            for step in list(&link["steps"]) {
                assert!(!self.notes().is_empty());
                self.step(&step["event"], &step["changes"], link["objective"].is_null());
            }
        }
        let notes = self.notes();
        assert!(notes.iter().any(|note| note.contains("violates") || note.contains("blocking")), "{notes:?} {reason}");
        assert!(!reason["culprit"].is_null());
    }
}

fn drawing(model: &str) -> Option<Value> {
    Some(json(&["graph", "--engine", "explicit"], model)).filter(|drawing| drawing["result"] != "error")
}

/// Gives the size of the conflict.
fn check_emptiness(model: &Model, answer: &Value) -> usize {
    let line = |part: &Value| part["place"].as_str().map(|place| place.split(':').nth(1).unwrap().parse().unwrap());
    let parts: Vec<Option<usize>> = list(&answer["conflict"]).iter().map(line).collect();
    let only =
        |parts: &[_]| reduced(model, &parts.iter().copied().flatten().collect::<Vec<_>>(), parts.contains(&None));
    let result = |parts: &[_]| json(&["graph", "--engine", "explicit", "--max-nodes", "20000"], &only(parts).0);
    let is_empty =
        |parts: &[_]| result(parts)["nodes"].as_array().unwrap().iter().all(|node| !node["removed"].is_null());
    assert!(is_empty(&parts), "{model}");
    for index in 0..parts.len() {
        assert!(!is_empty(&[&parts[..index], &parts[index + 1..]].concat()), "{index} of {parts:?} in\n{model}");
    }
    let (core, dropped) = only(&parts);
    if let Some(drawing) = drawing(&core).filter(|_| answer["initial_states"] != "0") {
        Replay::start(&drawing, &dropped, &answer["reason"]["start"]).follow(&answer["reason"]);
    }
    parts.len()
}

/// Gives the number of examples.
fn check_changes(model: &str, answer: &Value) -> usize {
    let Some(drawing) = drawing(model) else { return 0 };
    let kept = |node: &Value| drawing["nodes"][node.as_u64().unwrap() as usize]["removed"].is_null();
    for edge in list(&drawing["edges"]).iter().filter(|edge| kept(&edge["source"]) && kept(&edge["target"])) {
        assert!(!list(&answer["impossible"]).contains(&edge["event"]), "{model}");
    }
    if answer["dropped_initial_states"] != "0" {
        Replay::start(&drawing, &[], &answer["dropped_reason"]["start"]).follow(&answer["dropped_reason"]);
    }
    for example in list(&answer["restricted"]) {
        let mut replay = Replay::start(&drawing, &[], &example["trace"]["start"]);
        for step in list(&example["trace"]["steps"]) {
            replay.step(&step["event"], &step["changes"], false);
            assert_eq!(replay.notes(), [""; 0]);
        }
        replay.step(&example["event"], &example["reason"]["start"], false);
        replay.follow(&example["reason"]);
    }
    list(&answer["restricted"]).len()
}

/// One automaton with two modes, which a supervisor often has to restrict.
fn random_maze(seed: u64) -> String {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut lines = vec!["controllable c0, c1;\nuncontrollable u;\nplant P:".to_owned()];
    for location in 0..8 {
        let (mode, is_first) = (rng.u8(..2), location == 0);
        lines.push(format!(
            "@mode(\"m{mode}\") location l{location}: initial {is_first}; marked {};",
            is_first || rng.bool()
        ));
        for (event, percent) in [("c0", 90), ("c1", 70), ("u", 25)] {
            lines.extend((rng.u8(..100) < percent).then(|| format!("edge {event} goto l{};", rng.u8(..8))));
        }
    }
    lines.join("\n") + "\nend\n"
}

#[test]
fn examples_of_disabled_steps_can_be_replayed() {
    let mut examples = 0;
    for model in (0..40).map(random_maze) {
        for answer in ENGINES.map(|engine| json(&["explain", "--engine", engine], &model)) {
            examples += if answer["question"] == "empty" { 0 } else { check_changes(&model, &answer) };
        }
    }
    assert!(examples > 30, "{examples}");
}

#[test]
fn conflicts_are_irreducible_and_traces_can_be_replayed() {
    let (mut conflicts, mut joint_conflicts) = (0, 0);
    for seed in 0..150 {
        let mut judged = generate_small(seed, seed % 4 < 2);
        // A conflict names each of these by one line.
        judged.declarations.retain(|declaration| declaration.header().is_some());
        let model = judged.to_string();
        for engine in ENGINES {
            println!("seed {seed}, {engine}:\n{model}");
            let answer = json(&["explain", "--engine", engine], &model);
            if answer["question"] == "empty" {
                conflicts += 1;
                joint_conflicts += usize::from(check_emptiness(&judged, &answer) > 1);
            } else {
                assert_eq!(answer["question"], "changes", "{model}");
                check_changes(&model, &answer);
            }
        }
    }
    assert!(conflicts > 50 && joint_conflicts > 5, "{conflicts}, {joint_conflicts}");
}

#[test]
fn a_name_stays_text_in_the_report_and_the_drawing() {
    let model = r#"plant P: controllable c; @mode("<b>&\"\\N") location a: initial; marked; edge c; end"#;
    let folder = Folder::with(model);
    folder.run("synthesize model.cif --report page.html").exits(0);
    let page = folder.read("page.html");
    for text in [&page, &transcript(&["graph"], model)] {
        assert!(text.contains("&lt;b&gt;&amp;") && !text.contains("<b>"), "{text}");
    }
    assert!(page.contains("<svg") && page.contains("<code>P.c</code>") && !page.contains("://"), "{page}");
}

#[test]
fn the_report_replaces_neither_the_model_nor_the_supervisor() {
    for name in ["model.cif", "./model.ctrlsys.cif"] {
        let folder = Folder::with(DOOR);
        folder.run(&format!("synthesize model.cif --report {name}")).exits(2);
        assert_eq!(folder.names(), ["model.cif"]);
        assert_eq!(folder.read("model.cif"), DOOR);
    }
}
