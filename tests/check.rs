//! `check` and `modes` on small examples, and the warnings about mistakes.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::{Folder, Run, assert_snapshot};

/// A machine that may only start while the buffer has room, and that may be scrapped for good.
const LINE: &str = "plant Machine:
  controllable start, scrap;
  uncontrollable finish;
  location idle: initial; marked; edge start goto busy; edge scrap goto scrapped;
  location busy: edge finish goto idle;
  location scrapped;
end
plant Buffer:
  controllable take;
  disc int[0..2] parts in {0, 1};
  location: initial; marked;
    edge Machine.finish do parts := parts + 1;
    edge take when parts > 0 do parts := parts - 1;
end
requirement invariant calm: Buffer.take needs Machine.idle;
";

const BEST: &str = r#"import "model.cif";
supervisor sup:
  alphabet Machine.start, Machine.scrap, Buffer.take;
  location: initial; marked;
    edge Machine.start when Buffer.parts < 2;
    edge Machine.scrap when false;
    edge Buffer.take when Machine.idle;
end
"#;

fn check(supervisor: &str, options: &str) -> Run {
    let folder = Folder::with(LINE);
    folder.write("sup.cif", supervisor);
    folder.run(&format!("check model.cif --supervisor sup.cif {options}"))
}

/// The one violated property, its event and the events of its trace, on both engines.
fn violation(supervisor: &str, options: &str) -> String {
    let [symbolic, explicit] = ["symbolic", "explicit"].map(|engine| {
        let run = check(supervisor, &format!("--json --engine {engine} {options}")).exits(1);
        let violated = Vec::from_iter(run.verdicts().iter().filter(|verdict| verdict["result"] == "violated"));
        let [verdict] = violated[..] else { panic!("{}", run.output) };
        let steps = verdict["trace"]["steps"].as_array().unwrap().iter();
        let events = Vec::from_iter(steps.map(|step| step["event"].as_str().unwrap()));
        format!("{}: {events:?} {}", verdict["property"].as_str().unwrap(), verdict["event"].as_str().unwrap_or("-"))
    });
    assert_eq!(symbolic, explicit);
    symbolic.replace('"', "")
}

#[test]
fn the_best_supervisor_holds_and_is_maximal() {
    assert_eq!(check(BEST, "--maximal --json").exits(0).count("states"), 5);
}

#[test]
fn a_weakened_guard_is_rejected() {
    let greedy = check(&BEST.replace("parts < 2", "parts < 3"), "").exits(1);
    assert!(greedy.output.contains("violated  range of Buffer.parts"), "{}", greedy.output);
    let impatient = BEST.replace("when Machine.idle", "when true");
    assert_eq!(violation(&impatient, ""), "requirement invariant calm: [Machine.start] Buffer.take");
    assert_eq!(violation(&BEST.replace("when false", "when true"), ""), "standard nonblocking: [Machine.scrap] -");
}

#[test]
fn a_strengthened_guard_is_correct_but_not_maximal() {
    let timid = BEST.replace("parts < 2", "parts < 1");
    check(&timid, "").exits(0);
    assert_eq!(violation(&timid, "--maximal"), "maximal permissiveness: [] Machine.start");
}

#[test]
fn a_dropped_initial_state_is_correct_but_not_maximal() {
    check(&format!("{BEST}initial Buffer.parts = 0;"), "--maximal").exits(0);
    for dropping in [
        "supervisor inner: initial Buffer.parts = 0; location: initial; marked; end",
        "supervisor other: location: initial Buffer.parts = 0; marked; end",
    ] {
        let choosy = format!("{BEST}{dropping}");
        check(&choosy, "").exits(0);
        assert_eq!(violation(&choosy, "--maximal"), "maximal permissiveness: [] -");
        assert_eq!(
            check(&choosy, "--maximal --json").verdicts().last().unwrap()["trace"]["start"]["Buffer.parts"],
            "1"
        );
    }
}

#[test]
fn a_written_supervisor_is_judged_by_its_guards() {
    let folder = Folder::with(LINE);
    folder.run("synthesize model.cif -o out.cif").exits(0);
    let written = folder.read("out.cif");
    for (old, new, plain) in [("scrap when false", "scrap when true", 1), ("parts <= 1", "parts <= 0", 0)] {
        assert!(written.contains(old), "{written}");
        folder.write("out.cif", written.replace(old, new));
        folder.run("check out.cif").exits(plain);
        folder.run("check out.cif --maximal").exits(1);
    }
}

#[test]
fn no_supervisor_may_cut_an_uncontrollable_step() {
    for cut in [
        "supervisor picky: location: initial; marked; edge Machine.finish when Buffer.parts = 0; end",
        "supervisor invariant Machine.finish needs Buffer.parts = 0;",
        "supervisor invariant Buffer.parts < 2;",
    ] {
        let run = check(&format!("{BEST}{cut}"), "--json").exits(1);
        let verdict = &run.verdicts()[0];
        assert_eq!([&verdict["property"], &verdict["event"]], ["controllability", "Machine.finish"], "{cut}");
        assert_eq!(verdict["trace"]["start"]["Buffer.parts"], "1", "{cut}");
    }
}

#[test]
fn a_step_that_the_plant_rules_out_is_not_cut() {
    let folder = Folder::with(
        "plant P: uncontrollable u; location a: initial; marked; edge u goto b; location b; end plant invariant P.a;
         supervisor S: alphabet P.u; location: initial; marked; end",
    );
    assert_eq!(folder.run("check model.cif --json").exits(0).count("states"), 1);
}

#[test]
fn the_run_to_a_violation_is_the_shortest_over_all_events() {
    let folder = Folder::with(
        "plant P: controllable late, early; location a: initial; marked; edge early goto b; location b: marked; edge late; end
         requirement R: alphabet P.late, P.early; location: initial; marked; end",
    );
    assert_eq!(folder.run("check model.cif --json").exits(1).verdicts()[1]["event"], "P.early");
}

#[test]
fn a_name_in_both_files_must_mean_the_same() {
    let supervisor = |guard| format!("supervisor sup: location: initial; marked; edge Machine.start when {guard}; end");
    let machine = "plant Machine: controllable start; location lost: initial; end\n";
    let buffer = |variable| format!("{machine}plant Buffer: disc bool {variable}; location: initial; end\n");
    let files = [
        format!("group Machine: uncontrollable start; end\n{}", supervisor("true")),
        format!("{machine}{}", supervisor("Machine.lost")),
        buffer("parts") + &supervisor("Buffer.parts"),
        buffer("full") + &supervisor("Buffer.full"),
        "supervisor Machine: location: initial; marked; end".into(),
        machine.into(),
    ];
    let errors = files.map(|file| check(&file, "").exits(2).errors);
    let last = errors.iter().map(|text| &text[text.rfind('×').unwrap_or(0)..]);
    assert_snapshot("check_mismatches", &last.collect::<String>());
}

#[test]
fn verdicts_read_as_one_line_each_with_a_trace() {
    let folder = Folder::with(format!("@@mode:each(Buffer.parts)\n{LINE}"));
    assert_snapshot("check_text", &folder.run("check model.cif").transcript());
    assert_snapshot("check_json", &check(&BEST.replace("when false", "when true"), "--json").transcript());
}

const LAMP: &str = "plant Lamp:
  controllable toggle, crack;
  location off: initial; marked; edge toggle goto on;
  location on: edge toggle goto off; edge crack when off goto broken;
  location broken: marked;
end
";

#[test]
fn each_mistake_gets_its_warning() {
    let mistakes = [
        ("@@mode(never: Lamp.on) @@mode(never: Lamp.off)", "applies to no state"),
        ("@@mode(faulty: Lamp.broken)", "applies to no state"),
        ("@@mode(lit: Lamp.on)", "never marked in it: Lamp"),
        ("@@mode:each(Lamp)", "where Lamp.on"),
        ("@@mode(healthy: true) @@mode(helthy: true)", "one typo away"),
    ];
    let mut shown = String::new();
    for (declarations, warning) in mistakes {
        let folder = Folder::with(format!("{declarations}\n{LAMP}"));
        for command in ["synthesize", "check", "modes"] {
            // A mode without a marked state is also a violation, which comes first.
            let is_violated = command == "check" && warning.contains("Lamp");
            folder
                .run(&format!("{command} model.cif --deny-warnings"))
                .exits(if is_violated { 1 } else { 2 })
                .says(warning);
        }
        shown += &folder.run("modes model.cif").exits(0).errors;
    }
    assert_snapshot("mistake_warnings", &shown);
}

#[test]
fn blocking_outside_all_modes_is_an_error_with_two_ways_out() {
    let folder = Folder::with(format!("@@mode(working: not Machine.scrapped)\n{LINE}"));
    let lax = folder.run("synthesize model.cif --json").exits(2).says("no marked state can be reached");
    lax.says("Machine = scrapped").says("--standard");
    assert_eq!(folder.run("synthesize model.cif --json --allow blocking").exits(0).count("states"), 8);
    assert_eq!(folder.run("synthesize model.cif --json --standard --deny-warnings").exits(0).count("states"), 5);
}

#[test]
fn modes_lists_declarations_and_sizes() {
    let declarations = "@@mode(roomy: Buffer.parts < 2)\n@@mode(roomy: not Machine.scrapped)\n\
                        @@nonblocking(name: \"drain\", from: Machine.busy, goal: Buffer.parts = 0)";
    let folder = Folder::with(format!("{declarations}\n{LINE}"));
    for engine in ["symbolic", "explicit"] {
        let run = folder.run(&format!("modes model.cif --json --engine {engine}")).exits(0);
        assert_eq!([run.count("states"), run.count("outside_modes")], [8, 4]);
        let roomy = run.json["objectives"].as_array().unwrap().iter().find(|entry| entry["name"] == "roomy").unwrap();
        assert_eq!([&roomy["states"], &roomy["marked_states"]], ["4", "2"]);
    }
    assert_snapshot("modes_text", &folder.run("modes model.cif").transcript());
}

#[test]
fn a_long_run_among_many_bystanders_is_still_a_shortest_one() {
    let wheel = |n| {
        format!(
            "plant W{n}: controllable turn; disc int[0..7] at; location: initial; marked; edge turn do at := (at + 1) mod 8; end\n"
        )
    };
    let model = String::from_iter((0..200).map(wheel))
        + "plant Tank: uncontrollable drip, pour; disc int[0..200] level; location: initial; marked;
             edge drip when level < 150 do level := level + 1; edge pour when level < 150 and W7.at = 2 do level := level + 2; end
           requirement Tank.level < 140;";
    let run = Folder::with(&model).run("check model.cif --json").exits(1);
    let trace = &run.verdicts().iter().find(|verdict| verdict["result"] == "violated").unwrap()["trace"];
    let events = Vec::from_iter(trace["steps"].as_array().unwrap().iter().map(|step| step["event"].as_str().unwrap()));
    assert_eq!(events, [vec!["W7.turn"; 2], vec!["Tank.pour"; 70]].concat());
    assert_eq!(trace["shortest"], true);
}

#[test]
fn a_run_that_needs_no_detour_is_given_however_large_the_sets_on_its_way() {
    let switch = "controllable on; location off: initial; marked; edge on goto lit; location lit:";
    let model: String = (0..12).map(|n| format!("plant S{n}: {switch} marked; end\n")).collect();
    let all = Vec::from_iter((0..12).map(|n| format!("S{n}.lit"))).join(" and ");
    let lengths = (0..12).map(|seed| {
        let folder = Folder::with(format!("{model} requirement not ({all});")).shrinking(seed);
        let run = folder.run("check model.cif --json").exits(1);
        let trace = &run.verdicts().iter().find(|verdict| verdict["result"] == "violated").unwrap()["trace"];
        (trace["steps"].as_array().unwrap().len(), trace["shortest"] == true)
    });
    let lengths: std::collections::BTreeSet<_> = lengths.collect();
    assert!(lengths.iter().all(|&(steps, _)| steps == 12), "{lengths:?}");
    assert_eq!(lengths.len(), 1 + usize::from(cfg!(debug_assertions)));
}

#[test]
fn the_failing_modes_of_a_family_are_named_by_themselves_or_by_the_rest_whichever_is_shorter() {
    for failing in ["f1 and f2", "f1 or f2 or f3 or f4"] {
        let folder = Folder::with(format!(
            r#"@@nonblocking(name: "faults", each: "f*")
            input bool f1, f2, f3, f4;
            plant P: controllable go, back;
              location Home: initial; marked; edge go goto Away;
              location Away: edge back when not ({failing}) goto Home;
            end"#
        ));
        for engine in ["symbolic", "explicit"] {
            let run = folder.run(&format!("check model.cif --engine {engine}")).exits(1);
            assert!(run.output.contains(&format!("in the modes where {failing}\n")), "{}", run.output);
        }
    }
}

/// Tokens that swap places: their orders are far too many for a diagram.
fn shuffling_tokens() -> String {
    let slots = (0..28).map(|at| format!("disc int[0..27] s{at} = {at};"));
    let swaps = (1..28).map(|at| format!("edge swap do s{at} := s{0}, s{0} := s{at};", at - 1));
    let (slots, swaps) = (String::from_iter(slots), String::from_iter(swaps));
    format!("plant Tokens: uncontrollable swap; {slots} location: initial; marked; {swaps} end")
}

#[test]
fn violations_are_shown_before_all_states_are_explored() {
    let tokens = shuffling_tokens();
    let jam =
        "plant Drive: uncontrollable jam; location free: initial; marked; edge jam when Tokens.s0 = 2 goto jammed;
        location jammed;";
    // Near the start a trap is closed. Where the tokens go on, only a search through all states shows it.
    for (model, trap) in
        [(format!("{jam} end"), "open"), (format!("{jam} end plant Tokens.swap needs Drive.free;"), "closed")]
    {
        let folder = Folder::with(format!("{tokens} {model} requirement Tokens.s5 != 6;"));
        let mut child = folder.command("check model.cif --timeout 200").stderr(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        let lines = Vec::from_iter(lines.take_while(|line| !line.contains("then no marked state can be reached")));
        let is_running = child.try_wait().unwrap().is_none();
        child.kill().unwrap();
        child.wait().unwrap();
        let has = |text| lines.iter().any(|line| line.contains(text));
        assert!(is_running && has("still being explored") && !has("limit"), "{trap}: {lines:?}");
        assert!(has("violated  requirement invariant") && has("1. Tokens.swap"), "{trap}: {lines:?}");
        assert!(has("violated  standard nonblocking") && has("3. Drive.jam"), "{trap}: {lines:?}");
    }
}

#[test]
fn a_limit_keeps_the_violations_that_were_found_before_it() {
    let folder = Folder::with(format!("{} requirement Tokens.s5 != 6;", shuffling_tokens()));
    let mut runs = (0..7).map(|power| folder.run(&format!("check model.cif --json --timeout {}", 1 << power)).exits(3));
    let run = runs.find(|run| run.json["verdicts"].is_array()).unwrap();
    assert_eq!((&run.json["result"], &run.json["unanswered"][0]), (&"error".into(), &"the other verdicts".into()));
    assert_eq!(run.verdicts()[0]["property"], "requirement invariant");
    assert_eq!(run.verdicts()[0]["trace"]["steps"][0]["event"], "Tokens.swap");
}
