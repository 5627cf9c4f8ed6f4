//! `assumptions` and `explain --reach`: against the brute-force judge on random models, and as a user reads them.

use std::collections::BTreeSet;

use cifmodal::{Options, Severity};
use serde_json::{Value, json};

use crate::judge::{Declaration, Graph, Loop, Model, Objective, generate_predicate, is_controllable};
use crate::review::{end_of, for_models, list, supervised, without};
use crate::support::{Folder, assert_snapshot};

const ENGINES: [&str; 2] = ["symbolic", "explicit"];

fn names(value: &Value) -> BTreeSet<&str> {
    list(value).iter().map(|name| name.as_str().unwrap()).collect()
}

fn labels<'a>(closed: &Loop<'a>) -> BTreeSet<&'a str> {
    closed.transitions().into_iter().map(|step| step.1).collect()
}

/// The judge's objective that an answer is about.
fn objective_of(model: &Model, answer: &Value) -> Objective {
    let (text, place) = (model.to_string(), answer["place"].as_str());
    let line =
        place.map_or("", |it| text.lines().nth(it.split(':').nth(1).unwrap().parse::<usize>().unwrap() - 1).unwrap());
    model.objectives().into_iter().find(|it| answer["name"] == it.key || it.key == line).unwrap()
}

/// Holds one objective of an answer against the definitions.
fn assert_sets(closed: &Loop, answer: &Value) {
    let (model, objective) = (closed.graph.model, objective_of(closed.graph.model, answer));
    let all = BTreeSet::from_iter(labels(closed).into_iter().filter(|label| !is_controllable(label)));
    let failing = |help: &BTreeSet<&str>| closed.graph.failing(&objective.without(&(&all - help)), &closed.states);
    let less = |help: &BTreeSet<&'_ str>, label| failing(&help.iter().copied().filter(|&it| it != label).collect());
    let (sufficient, needs) = (names(&answer["sufficient"]), list(&answer["needs"]));
    let essential = BTreeSet::from_iter(all.iter().copied().filter(|&label| !less(&all, label).is_empty()));
    assert_eq!(names(&answer["essential"]), essential, "{answer}\n{model}");
    assert!(failing(&sufficient).is_empty() && needs.len() == sufficient.len(), "{answer}\n{model}");
    for need in needs {
        let label = need["event"].as_str().unwrap();
        let end = end_of(closed, &need["run"]).expect("a run of the controlled system");
        assert!(sufficient.contains(label) && less(&sufficient, label).contains(&end), "{need}\n{model}");
        let replaces = |&other: &&str| other != label && less(&(&sufficient | &[other].into()), label).is_empty();
        let alternatives = BTreeSet::from_iter(all.iter().copied().filter(replaces));
        assert_eq!(names(&need["alternatives"]), alternatives, "{need}\n{model}");
        let one_of = names(&need["one_of"]);
        assert!(need["one_of"][0] == label && failing(&(&all - &one_of)).contains(&end), "{need}\n{model}");
        for &spared in &one_of {
            assert!(failing(&(&(&all - &one_of) | &[spared].into())).is_empty(), "{need}\n{model}");
        }
    }
}

/// Without some of their controllable edges, far more random models have to wait for the plant.
fn needy(seed: u64, mut model: Model) -> Model {
    let mut random = fastrand::Rng::with_seed(seed);
    for automaton in model.automata.iter_mut().filter(|automaton| !automaton.requirement) {
        for edge in automaton.edges.iter_mut().filter(|edge| edge.event == "u0" || edge.event == "u1") {
            edge.guard = if random.bool() { crate::judge::Expr::truth(true) } else { edge.guard.clone() };
        }
        automaton.edges.retain(|edge| !is_controllable(edge.event) || random.u8(..4) > 0);
    }
    if seed.is_multiple_of(2) { model.declaring(Vec::new()) } else { model }
}

#[test]
fn the_sets_with_their_runs_and_alternatives_agree_with_the_definitions() {
    for_models(900_000, 80, |seed, model| {
        let model = needy(seed, model);
        let graph = Graph::for_synthesis(&model);
        let closed = Some(supervised(&graph)).filter(|it| it.states.len() > 3)?;
        let fails_without = |banned: BTreeSet<&str>| {
            model.objectives().iter().any(|it| !graph.failing(&it.without(&banned), &closed.states).is_empty())
        };
        let outside = BTreeSet::from_iter(labels(&closed).into_iter().filter(|label| !is_controllable(label)));
        let has_essential = outside.iter().any(|&label| fails_without([label].into()));
        // Few random models have a choice of help.
        (fails_without(outside) && (!has_essential || seed % 5 < 2) || seed.is_multiple_of(97)).then_some(())?;
        let (folder, mut kinds) = (Folder::with(&model).shrinking(seed), [false; 4]);
        let has_file = folder.run("synthesize model.cif -o out.cif").status == Some(0);
        for (index, engine) in ENGINES.into_iter().enumerate() {
            let is_given = has_file && seed as usize / 2 % 2 == index;
            let supervisor = if is_given { "--supervisor out.cif" } else { "" };
            let answer = folder.run(&format!("assumptions model.cif --json --engine {engine} {supervisor}")).exits(0);
            assert_eq!(list(&answer.json["objectives"]).len(), model.objectives().len());
            for objective in list(&answer.json["objectives"]) {
                assert_sets(&closed, objective);
                let needs = list(&objective["needs"]);
                kinds[0] |= !list(&objective["essential"]).is_empty();
                kinds[1] |= needs.iter().any(|need| !list(&need["alternatives"]).is_empty());
                kinds[2] |= needs.len() > 1;
                kinds[3] |= is_given && !needs.is_empty();
            }
        }
        Some(kinds)
    });
}

#[test]
fn what_is_pasted_parses_and_has_the_stated_cost() {
    for_models(910_000, 60, |seed, model| {
        let model = needy(seed, model);
        let graph = Graph::for_synthesis(&model);
        let closed = Some(supervised(&graph)).filter(|it| it.states.len() > 3)?;
        let outside = BTreeSet::from_iter(labels(&closed).into_iter().filter(|label| !is_controllable(label)));
        model.objectives().iter().find(|it| !graph.failing(&it.without(&outside), &closed.states).is_empty())?;
        let (folder, mut kinds) = (Folder::with(&model).shrinking(seed), [false; 3]);
        let ask = |file| folder.run(&format!("assumptions {file} --json --engine {}", ENGINES[seed as usize / 2 % 2]));
        let pasted = |lines: &Value| {
            folder.write("pasted.cif", format!("{}\n{model}", lines.as_str().unwrap()));
            ask("pasted.cif")
        };
        for answer in list(&ask("model.cif").exits(0).json["objectives"]) {
            let assumed = pasted(&answer["annotation"]).exits(0);
            let own = list(&assumed.json["objectives"]).iter().find(|it| it["place"] == "pasted.cif:1:1").unwrap();
            assert_eq!(
                (assumed.count("states"), names(&own["essential"])),
                (closed.states.len(), names(&answer["sufficient"]))
            );
            for need in list(&answer["needs"]).iter().filter(|need| need["ordinary"] == false) {
                let (ban, banned) = (&need["ban"], names(&need["one_of"]));
                let after = pasted(&ban["annotation"]).exits((ban["verdict"] == "fatal").into());
                assert_eq!(after.json["states"], ban["states"], "{need}\n{model}");
                // A mode is offered only where it comes to the same as the field.
                let declarations =
                    model.objectives().into_iter().chain([objective_of(&model, answer).without(&banned)]);
                let declarations = declarations.map(|it| Declaration::Nonblocking(it.key, it.fields.into()));
                let stricter = model.declaring(declarations.collect());
                let graph = Graph::for_synthesis(&stricter);
                let fewer = supervised(&graph);
                let mut lost = &labels(&closed) - &labels(&fewer);
                lost.retain(|label| model.slots.iter().all(|slot| slot.name != *label));
                assert_eq!(
                    (after.count("states"), names(&ban["lost_events"])),
                    (fewer.states.len(), lost),
                    "{need}\n{model}"
                );
                assert!(fewer.states != closed.states, "{need}\n{model}");
                kinds[usize::from(ban["verdict"] == "fatal")] = true;
                kinds[2] |= ban["verdict"] == "costly" && !list(&ban["lost_events"]).is_empty();
            }
        }
        (kinds[0] || kinds[1]).then_some(kinds)
    });
}

#[test]
fn a_state_is_reached_by_its_run_or_kept_out_by_what_is_named() {
    for_models(920_000, 80, |seed, mut model| {
        // Invariants in locations are listed with their automata.
        model.invariants.retain(|invariant| invariant.inside.is_none());
        let (predicate, graph) = (generate_predicate(seed, &model), Graph::for_synthesis(&model));
        let closed = Some(supervised(&graph)).filter(|it| it.states.len() > 1)?;
        let count = closed.states.iter().filter(|state| predicate.holds(state)).count();
        let alone = without(&model, |_| true);
        let is_possible = Graph::for_verification(&alone).states().iter().any(|state| predicate.holds(state));
        (count == 0 && is_possible || seed.is_multiple_of(13)).then_some(())?;
        let folder = Folder::with(&model).shrinking(seed);
        let mut command = folder.command(&format!("explain model.cif --json --engine {}", ENGINES[seed as usize % 2]));
        let answer = crate::support::Run::from(command.arg(format!("--reach={predicate}")).output().unwrap());
        let answer = answer.exits((count == 0).into());
        assert_eq!(answer.count("states"), count, "{predicate}\n{model}");
        if count > 0 {
            assert!(predicate.holds(&end_of(&closed, &answer.json["trace"]).unwrap()), "{predicate}\n{model}");
            return Some([true, false, false, false]);
        }
        assert_eq!(answer.json["cause"] == "plant", !is_possible, "{predicate}\n{model}");
        let named = list(&answer.json["kept_out_by"]);
        let rules = folder.run("check model.cif --json");
        let is_requirement = |it: &&Value| it["property"].as_str().unwrap().starts_with("requirement ");
        let rules = Vec::from_iter(rules.verdicts().iter().filter(is_requirement).map(|it| &it["place"]));
        let keep_out = |kept: &[&Value]| {
            let relaxed = without(&model, |index| kept.iter().all(|it| it["place"] != *rules[index]));
            let objectives = kept.iter().filter(|it| !rules.contains(&&it["place"])).map(|it| {
                let name = it["name"].as_str().unwrap().split('"').nth(1);
                objective_of(&model, &json!({ "name": name, "place": it["place"] })).fields
            });
            let nothing = crate::judge::Fields { from: Some(crate::judge::Expr::truth(false)), ..Default::default() };
            let declare = |fields| Declaration::Nonblocking("kept".into(), Box::new(fields));
            let relaxed = relaxed.declaring(objectives.chain([nothing]).map(declare).collect());
            !Graph::for_synthesis(&relaxed).supervised().iter().any(|state| predicate.holds(state))
        };
        assert!(keep_out(&Vec::from_iter(named)), "{predicate}\n{model}");
        for left_out in named {
            assert!(!keep_out(&Vec::from_iter(named.iter().filter(|&it| it != left_out))), "{predicate}\n{model}");
        }
        let by_rule = named.iter().any(|it| rules.contains(&&it["place"]));
        Some([false, !is_possible, by_rule, !by_rule && !named.is_empty()])
    });
}

/// The gate stops only at its end or for the button, and the pump only for the button or a trip.
const STATION: &str = "
plant def Motor(): controllable on, off; location idle: initial; marked; edge on goto running; location running: edge off goto idle; end
plant def Switch(): uncontrollable push, release; location free: initial; marked; edge push goto held; location held: edge release goto free; end
group def Gate():
  Up: Motor(); Down: Motor();
  plant End: uncontrollable reached, left; location low: initial; marked; edge reached when Up.running goto high; location high: edge left when Down.running goto low; end
  requirement Up.off needs End.high or Stop.held;
end
North: Gate(); South: Gate(); Pump: Motor(); Stop: Switch();
plant Fuse: uncontrollable trip, reset; location whole: initial; marked; edge trip when Pump.running goto blown; location blown: marked; edge reset goto whole; end
plant Belt: uncontrollable jam, clear; controllable load, unload; disc bool stuck, full;
  location: initial; marked not full;
    edge jam do stuck := true; edge clear do stuck := false; edge load do full := true; edge unload when not stuck do full := false;
end
requirement Pump.off needs Stop.held or Fuse.blown;
";

const DOOR: &str = include_str!("../cif-examples/door.cif");

#[test]
fn faults_repairs_and_buttons_come_before_the_sensors() {
    let folder = Folder::with(STATION);
    let answer = folder.run("assumptions model.cif").exits(0);
    assert_snapshot("assumptions", &answer.transcript());
    let pasted = answer.output.lines().filter(|line| line.trim_start().starts_with("@@"));
    folder.write("pasted.cif", format!("{}{STATION}", String::from_iter(pasted)));
    let after = folder.run("assumptions pasted.cif --json").exits(0);
    assert!(list(&after.json["objectives"]).iter().flat_map(|it| list(&it["needs"])).all(|it| it["ordinary"] == true));
}

#[test]
fn a_trip_is_named_beside_the_button_although_it_helps_only_with_a_sensor() {
    let model = "plant Pump: controllable on, off; location idle: initial; marked; edge on goto running; location running: edge off goto idle; end
        plant Stop: uncontrollable push; location free: initial; marked; edge push goto held; location held: marked; end
        plant Fuse: uncontrollable trip, reset; location whole: initial; marked; edge trip goto blown; location blown: edge reset goto whole; end
        plant Flow: uncontrollable rise, fall;
          location low: initial; marked; edge rise when Pump.running goto high; location high: marked; edge fall when Pump.running goto low;
        end
        requirement Pump.off needs Stop.held or Fuse.blown and Flow.low;";
    let folder = Folder::with(model);
    let need = &folder.run("assumptions model.cif --json").exits(0).json["objectives"][0]["needs"][0];
    assert_eq!((&need["one_of"], &need["alternatives"]), (&json!(["Stop.push", "Fuse.trip"]), &json!([])));
    assert!(folder.run("assumptions model.cif").output.contains("only with Stop.push or Fuse.trip, "));
}

#[test]
fn the_commands_of_one_panel_share_a_line() {
    let model = "plant Panel: uncontrollable shut, dim, done;
          location idle: initial; marked; edge shut goto shutting; edge dim goto dimming;
          location shutting: edge done goto idle; location dimming: edge done goto idle; end
        plant def Unit(alg bool may_stop): controllable on, off;
          location idle: initial; marked; edge on goto busy; location busy: edge off when may_stop goto idle; end
        Gate: Unit(Panel.shutting); Lamp: Unit(Panel.dimming);";
    let output = Folder::with(model).run("assumptions model.cif").exits(0).output;
    let expected = "  only with all of Panel.{shut, dim}, each of which takes Panel out of a marked state";
    assert_eq!(output.lines().nth(1), Some(expected));
}

#[test]
fn the_report_has_them_beside_the_verdict() {
    let folder = Folder::with(STATION);
    folder.run("synthesize model.cif --report report.html --report-time 60").exits(0);
    let page = folder.read("report.html");
    let (header, rest) = page.split_once("</header>").unwrap();
    assert!(header.contains("href=\"#assumptions\"") && header.contains("Fuse.trip or Stop.push"), "{header}");
    assert!(rest.contains("@@mode(no_Belt_clear: Belt.stuck)"));
}

#[test]
fn a_breakdown_is_no_response_although_it_needs_a_busy_machine() {
    let model = "plant Mill: controllable start, oil; uncontrollable finish, fail, mend; disc bool dry = true;
        location idle: initial; marked not dry; edge start goto busy;
        location busy: edge finish goto idle; edge fail goto down;
        location down: edge oil do dry := false; edge mend goto rinsing;
        location rinsing: edge finish goto idle; end";
    let answer = Folder::with(model).run("assumptions model.cif --json").exits(0);
    let kinds = list(&answer.json["objectives"][0]["needs"]).iter().map(|it| json!([it["event"], it["kind"]]));
    let expected = json!([["Mill.fail", "setback"], ["Mill.finish", "response"], ["Mill.mend", "response"]]);
    assert_eq!(Value::from_iter(kinds), expected);
}

#[test]
fn a_given_supervisor_stays_as_it_is_and_the_runs_replay() {
    let folder = Folder::with(DOOR);
    folder.run("synthesize model.cif --ignore-modes -o lax.cif").exits(0);
    let answer = folder.run("assumptions model.cif --supervisor lax.cif --standard --save-runs runs").exits(1);
    let saved = ["run1.txt", "run2.txt", "run3.txt"].map(|name| folder.read(&format!("runs/{name}")));
    assert_snapshot("assumptions_given", &format!("{}{}", answer.transcript(), saved.concat()));
    folder.pipe("simulate model.cif --supervisor lax.cif", &format!("{}expect Door.latched", saved[0])).exits(0);
    let json = folder.run("assumptions model.cif --supervisor lax.cif --json").exits(1).json;
    assert_eq!((&json["result"], &json["objectives"][0]["sufficient"]), (&json!("violated"), &Value::Null));

    folder.write("model.cif", format!("@@mode(never: Door.free and Door.shut)\n{DOOR}"));
    folder.run("assumptions model.cif --supervisor lax.cif").exits(1).says("guarantees nothing");

    folder.write("model.cif", format!("{DOOR}requirement false;"));
    assert_eq!(folder.run("assumptions model.cif --json").exits(1).json["result"], "empty");
    folder.write("model.cif", format!("{DOOR}supervisor invariant false;"));
    folder.run("assumptions model.cif").exits(2).says("no initial state");
}

#[test]
fn reach_says_how_or_why_not() {
    let folder = Folder::with(format!("{DOOR}requirement Door.close needs Alarm.quiet;"));
    folder.run("synthesize model.cif -o out.cif").exits(0);
    folder.write("ranges.cif", "plant P: controllable go; uncontrollable tick; disc int[0..1] n; location a: initial; marked; edge go goto b; location b: marked; edge tick do n := n + 1; end");
    let questions = [
        "model.cif --reach Door.shut",
        "model.cif --reach Door.free",
        "model.cif --reach Door.latched",
        "model.cif --reach false",
        "out.cif --reach Door.latched",
        "model.cif --supervisor out.cif --reach Alarm.ringing",
        "ranges.cif --reach P.b",
        "model.cif --reach Door.ajar",
    ];
    let answer =
        |question| format!("$ explain {question}\n{}", folder.run(&format!("explain {question}")).transcript());
    assert_snapshot("explain_reach", &questions.map(answer).join("\n"));
    folder.run("explain model.cif --supervisor out.cif").exits(2).says("--reach");
    folder.run("explain model.cif --reach Door.shut --save-runs runs").exits(0);
    folder.pipe("simulate model.cif", &format!("{}expect Door.shut", folder.read("runs/run1.txt"))).exits(0);
}

/// Only a fire releases the door, and without the shortcut the counter takes a billion steps.
const SLOW: &str =
    "@@nonblocking(name: \"door\", goal: Door.free) @@nonblocking(name: \"count\", goal: C.n = 0, steps: 2000000000)
    plant C: uncontrollable down, skip; disc int[0..1000000000] n in any; location: initial; marked;
      edge down when n > 0 do n := n - 1; edge skip do n := 0; end";

#[test]
fn a_limit_keeps_what_was_found() {
    let folder = Folder::with(format!("{SLOW}{}", DOOR.replace("@@mode", "// ")));
    let runs = (0..7)
        .map(|power| folder.run(&format!("assumptions model.cif --json --timeout {}", 0.25 * f64::from(1 << power))));
    let json = runs.map(|run| run.exits(3).json).find(|json| json["objectives"][0]["result"] == "holds").unwrap();
    assert_eq!(json["objectives"][0]["essential"], json!(["Alarm.fire"]));
    assert_eq!((&json["result"], &json["objectives"][1]["result"]), (&json!("error"), &json!("unanswered")));
    assert!(names(&json["unanswered"]).contains("what else objective \"count\" relies on"));
}

#[test]
fn the_library_has_the_same_answers() {
    let (model, mut options) = (cifmodal::Model::parse("door.cif", DOOR).unwrap(), Options::default());
    let (latched, shut) =
        (model.explain_reach("Door.latched", &options).unwrap(), model.explain_reach("Door.shut", &options).unwrap());
    assert_eq!((latched.is_reachable, &*latched.causes[0].0), (Some(false), "mode \"no_alarm\""));
    assert_eq!((shut.is_reachable, &*shut.runs[0].steps[0].event), (Some(true), "Door.close"));
    assert!(matches!(model.explain_reach("Door.ajar", &options), Err(cifmodal::Failure::Invalid(_))));

    options.ignore_modes = true;
    let [standard] = &model.assumptions(None, &options).unwrap().unwrap()[..] else { panic!("one objective") };
    let ([fire, reset], true) = (&standard.needs[..], standard.holds == Some(true)) else { panic!("{standard:?}") };
    assert_eq!(
        (&*fire.event, fire.is_ordinary, &*reset.event, reset.is_ordinary),
        ("Alarm.fire", false, "Alarm.reset", true)
    );
    let ban = fire.ban.as_ref().unwrap();
    assert_eq!((ban.severity, &*ban.states), (Severity::Costly, "4"));
    let lax = model.synthesize(&options).unwrap().to_cif().unwrap().unwrap();
    let given = model.assumptions(Some(&cifmodal::Model::parse("lax.cif", &lax).unwrap()), &Options::default());
    let mode = &given.unwrap().unwrap()[0];
    assert_eq!((mode.holds, mode.counterexample.as_ref().map(|run| run.steps.len())), (Some(false), Some(2)));
}
