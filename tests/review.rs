//! `check --controller`, `faults`, `requirements` and `simulate` against the brute-force judge, on random models.

use std::collections::BTreeSet;

use serde_json::Value;

use crate::judge::{
    Declaration, Expr, Fields, Form, Graph, Invariant, Loop, Model, Op, State, generate, generate_predicate,
    is_controllable,
};
use crate::support::Folder;

/// Tries a property on `count` small models, and counts those of each kind that it says it has met.
pub fn for_models<const KINDS: usize>(
    first_seed: u64,
    count: usize,
    property: impl Fn(u64, Model) -> Option<[bool; KINDS]>,
) {
    let count = std::env::var("CIFMODAL_SEEDS").map_or(count, |count| count.parse().unwrap());
    let models = (first_seed..).map(|seed| (seed, generate(seed, seed.is_multiple_of(3))));
    let small =
        models.filter(|(_, model)| model.slots.iter().map(|it| it.ty.values().count()).product::<usize>() < 600);
    let met = Vec::from_iter(small.filter_map(|(seed, model)| property(seed, model)).take(count));
    for kind in 0..KINDS {
        assert!(met.iter().filter(|kinds| kinds[kind]).count() * 20 >= count, "too few models are of kind {kind}");
    }
}

pub fn supervised<'a>(graph: &'a Graph<'a>) -> Loop<'a> {
    Loop { graph, states: graph.supervised() }
}

pub fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

fn with_values(model: &Model, mut state: State, values: &Value) -> State {
    for (index, slot) in model.slots.iter().enumerate() {
        if let Some(text) = values[&slot.name].as_str() {
            state[index] = slot.ty.values().find(|&value| slot.ty.text(value) == text).unwrap();
        }
    }
    state
}

fn start_of(model: &Model, run: &Value) -> State {
    with_values(model, model.slots.iter().map(|slot| *slot.ty.values().start()).collect(), &run["start"])
}

/// Where some steps lead, if they are steps of a closed loop.
fn after(closed: &Loop, start: State, steps: &Value) -> Option<State> {
    list(steps).iter().try_fold(start, |state, step| {
        let next = with_values(closed.graph.model, state.clone(), &step["changes"]);
        closed.steps(&state).any(|it| step["event"] == it.label && it.target == next).then_some(next)
    })
}

pub fn end_of(closed: &Loop, run: &Value) -> Option<State> {
    let start = Some(start_of(closed.graph.model, run))
        .filter(|it| closed.states.contains(it) && closed.graph.distance[it] == 0);
    after(closed, start?, &run["steps"])
}

#[test]
fn the_verdicts_on_a_controller_and_their_runs_agree_with_the_definitions() {
    for_models(300_000, 80, |seed, mut model| {
        // With all their commands, nearly all models have a cycle of them.
        let mut random = fastrand::Rng::with_seed(seed);
        for automaton in model.automata.iter_mut().filter(|automaton| !automaton.requirement) {
            automaton
                .edges
                .retain(|edge| !is_controllable(edge.event) || edge.target > edge.source || random.u8(..8) == 0);
        }
        let graph = Graph::for_synthesis(&model);
        let (closed, folder) =
            (Some(supervised(&graph)).filter(|it| it.states.len() > 3)?, Folder::with(&model).shrinking(seed));
        // Few random models are not confluent.
        (seed.is_multiple_of(4) || !closed.is_confluent()).then_some(())?;
        (folder.run("synthesize model.cif -o out.cif").status == Some(0)).then_some(())?;
        let failing = Vec::from_iter(model.objectives().iter().map(|it| closed.failing_under_control(it)));
        for engine in ["symbolic", "explicit"] {
            let run =
                folder.run(&format!("check model.cif --supervisor out.cif --controller --json --engine {engine}"));
            let verdicts = &run.verdicts()[run.verdicts().len() - failing.len() - 2..];
            let holds = Vec::from_iter(verdicts.iter().map(|verdict| verdict["result"] == "holds"));
            assert_eq!(holds[..2], [closed.has_finite_response(), closed.is_confluent()], "{model}");
            let violated = holds[2..].iter().filter(|&&holds| !holds).count();
            assert_eq!(violated, failing.iter().filter(|states| !states.is_empty()).count(), "{model}");
            for (index, verdict) in verdicts.iter().enumerate().filter(|&(index, _)| !holds[index]) {
                let end = end_of(&closed, &verdict["trace"]).expect("a run of the closed loop");
                let sequels = list(&verdict["sequels"]);
                let ends = Vec::from_iter(sequels.iter().map(|steps| after(&closed, end.clone(), steps).unwrap()));
                let are_commands =
                    sequels.iter().flat_map(list).all(|it| is_controllable(it["event"].as_str().unwrap()));
                let is_right = match index {
                    0 => are_commands && ends == [end] && !list(&sequels[0]).is_empty(),
                    1 => are_commands && ends[0] != ends[1] && ends.iter().all(|end| closed.is_at_rest(end)),
                    _ => failing.iter().any(|states| states.contains(&end)),
                };
                assert!(is_right, "{verdict}\n{model}");
            }
        }
        let (finite, holds) = (closed.has_finite_response(), failing.iter().all(BTreeSet::is_empty));
        Some([finite, !finite, !closed.is_confluent(), holds, finite && !holds])
    });
}

/// The predicate that at most so many members differ from their nominal values.
fn at_most(members: &[(Expr, Expr)], faults: usize) -> Expr {
    let Some(((member, nominal), others)) = members.split_first() else { return Expr::truth(true) };
    let sound = member.clone().with(Op::Equal, nominal.clone()).with(Op::And, at_most(others, faults));
    if faults == 0 { sound } else { sound.with(Op::Or, at_most(others, faults - 1)) }
}

#[test]
fn what_faults_cost_agrees_with_one_synthesis_for_each() {
    for_models(400_000, 60, |seed, model| {
        let each = Vec::from_iter((0..1 + seed % 3).map(|index| generate_predicate(seed + index, &model)));
        let starts = model.initial_states();
        let nominal = |member: &Expr| Expr::truth(starts.iter().all(|start| member.holds(start)));
        let members = Vec::from_iter(each.iter().map(|member| (member.clone(), nominal(member))));
        let family = |within| {
            model.declaring(vec![Declaration::Nonblocking(
                "f".into(),
                Box::new(Fields { each: each.clone(), within, ..Fields::default() }),
            )])
        };
        let outcome = |within| {
            let model = family(Some(within));
            let graph = Graph::for_synthesis(&model);
            let steps = supervised(&graph).transitions();
            let events = steps
                .iter()
                .map(|step| step.1.to_owned())
                .filter(|event| model.slots.iter().all(|it| it.name != *event));
            (graph.supervised().len(), BTreeSet::from_iter(events))
        };
        let (baseline, folder) = (outcome(at_most(&members, 0)), Folder::with(family(None)).shrinking(seed));
        (baseline.0 > 3).then_some(())?;
        let answer =
            folder.run(&format!("faults model.cif --json --engine {}", ["symbolic", "explicit"][seed as usize % 2]));
        (!answer.errors.contains("@@fault(")).then_some(())?;
        let listed = BTreeSet::from_iter(list(&answer.json["families"][0]["members"]).iter().map(Value::as_str));
        (answer.status != Some(0) || listed.len() == each.len()).then_some(())?;
        assert_eq!(answer.count("states"), baseline.0, "{}", family(None));

        let single = |index: usize| outcome(at_most(&[&members[..index], &members[index + 1..]].concat(), 0)).0;
        let mut costs = Vec::from_iter((0..members.len()).map(single).filter(|&states| states != baseline.0));
        let not_free = list(&answer.json["cells"]).iter().filter(|cell| cell["verdict"] != "free");
        let mut found = Vec::from_iter(not_free.map(|cell| cell["states"].as_str().unwrap().parse::<usize>().unwrap()));
        costs.sort_unstable();
        found.sort_unstable();
        assert_eq!(found, costs, "{}", family(None));

        let outcomes = Vec::from_iter((0..=members.len()).map(|faults| outcome(at_most(&members, faults))));
        let tolerates = outcomes.iter().rposition(|(states, events)| *states > 0 && *events == baseline.1).unwrap();
        assert_eq!(answer.json["families"][0]["tolerates"], tolerates, "{}", family(None));
        // The annotation that it gives declares just that.
        let annotation = answer.json["families"][0]["annotation"].as_str().unwrap();
        folder.write("model.cif", format!("{annotation}\n{}", model.declaring(Vec::new())));
        assert_eq!(folder.run("synthesize model.cif --json").count("states"), outcomes[tolerates].0, "{annotation}");
        Some([costs.contains(&0), costs.iter().any(|&states| states > 0), tolerates > 0, tolerates < members.len()])
    });
}

/// The model without the requirements that are `dropped`, counted as `check` lists them.
pub fn without(model: &Model, dropped: impl Fn(usize) -> bool) -> Model {
    let (mut model, mut index) = (model.clone(), 0..);
    for automaton in model.automata.iter_mut().filter(|automaton| automaton.requirement) {
        if dropped(index.next().unwrap()) {
            automaton.monitors.clone_from(&automaton.alphabet);
            automaton.marked.fill(Expr::truth(true));
            automaton.marker = None;
        }
    }
    model.invariants.retain(|invariant| !(invariant.requirement && dropped(index.next().unwrap())));
    model
}

/// The invariants with each requirement twice, after some that always hold. Redundant ones in a row are left out together,
/// which is harmless for the first, and not for the twins.
fn in_a_redundant_row(invariants: &[Invariant]) -> Vec<Invariant> {
    let (form, predicate) = (Form::State, Expr::truth(true));
    let idle = (0..4).map(|it| Invariant {
        name: format!("idle{it}"),
        requirement: true,
        form,
        predicate: predicate.clone(),
        inside: None,
    });
    let with_twin = |own: &Invariant| {
        let twin = own.requirement.then(|| Invariant { name: format!("{}_twin", own.name), ..own.clone() });
        twin.into_iter().chain([own.clone()])
    };
    idle.chain(invariants.iter().flat_map(with_twin)).collect()
}

#[test]
fn a_requirement_is_needed_if_leaving_it_out_allows_its_run() {
    for_models(500_000, 60, |seed, mut model| {
        // Invariants in locations are listed with their automata.
        model.invariants.retain(|invariant| invariant.inside.is_none());
        if seed.is_multiple_of(2) {
            model.invariants = in_a_redundant_row(&model.invariants);
        }
        let graph = Graph::for_synthesis(&model);
        let closed = Some(supervised(&graph)).filter(|it| it.states.len() > 3)?;
        let answer = Folder::with(&model).shrinking(seed).run("requirements model.cif --json").exits(0);
        let verdicts = list(&answer.json["requirements"]);
        for (index, verdict) in verdicts.iter().enumerate() {
            let relaxed = without(&model, |other| other == index);
            let graph = Graph::for_synthesis(&relaxed);
            let freer = supervised(&graph);
            let differs = freer.states != closed.states || freer.transitions() != closed.transitions();
            assert_eq!(verdict["verdict"] == "needed", differs, "{verdict}\n{model}");
            if differs {
                assert!(
                    end_of(&freer, &verdict["run"]).is_some() && end_of(&closed, &verdict["run"]).is_none(),
                    "{verdict}\n{model}"
                );
                continue;
            }
            let position = |other: &Value| verdicts.iter().position(|it| it["place"] == other["place"]).unwrap();
            // The judge never leaves out a range.
            let is_requirement = |other: &&Value| other["name"].as_str().unwrap().starts_with("requirement");
            let others = Vec::from_iter(list(&verdict["implied_by"]).iter().filter(is_requirement).map(position));
            let nothing = Fields { from: Some(Expr::truth(false)), ..Fields::default() };
            let safety = model.declaring(vec![Declaration::Nonblocking("none".into(), nothing.into())]);
            let imply = |kept: &[usize]| {
                let [with, alone] =
                    [true, false].map(|own| without(&safety, |it| !(kept.contains(&it) || own && it == index)));
                let [with, alone] = [&with, &alone].map(Graph::for_synthesis);
                (with.supervised(), supervised(&with).transitions())
                    == (alone.supervised(), supervised(&alone).transitions())
            };
            if verdict["cause"] == "objectives" {
                assert!(!imply(&Vec::from_iter((0..verdicts.len()).filter(|&it| it != index))), "{verdict}\n{model}");
            } else {
                let is_minimal = (0..others.len()).all(|at| !imply(&[&others[..at], &others[at + 1..]].concat()));
                assert!(imply(&others) && is_minimal, "{verdict}\n{model}");
            }
        }
        let has = |field: &str, value: &str| verdicts.iter().any(|verdict| verdict[field] == value);
        (!verdicts.is_empty()).then(|| [has("verdict", "needed"), has("cause", "never_forbids")])
    });
}

#[test]
fn every_saved_run_replays_to_where_it_ends() {
    for_models(600_000, 30, |seed, model| {
        let folder = Folder::with(&model).shrinking(seed);
        let answer = folder.run("check model.cif --json --save-runs runs");
        let runs =
            Vec::from_iter(answer.verdicts().iter().map(|verdict| &verdict["trace"]).filter(|run| !run.is_null()));
        for (run, number) in runs.iter().zip(1..) {
            let replay = folder
                .pipe("simulate model.cif --unsupervised --json", &folder.read(&format!("runs/run{number}.txt")))
                .exits(0);
            assert_eq!(
                [&replay.json["trace"]["start"], &replay.json["trace"]["steps"]],
                [&run["start"], &run["steps"]],
                "{model}"
            );
        }
        folder.run("explain model.cif --save-runs why");
        let explained = folder.path("why/run1.txt").exists();
        if explained {
            folder.pipe("simulate model.cif --unsupervised", &folder.read("why/run1.txt")).exits(0);
        }
        Some([runs.iter().any(|run| list(&run["steps"]).len() > 1), explained])
    });
}

#[test]
fn a_requirement_that_a_range_implies_says_so() {
    let plant = "plant P: controllable go, add; uncontrollable tick; disc int[0..1] n, m;
          location idle: initial; marked; edge go goto run; edge add do m := m + 1;
          location run: edge tick do n := n + 1; end";
    for (requirement, range) in [("not P.run", Some("P.n")), ("P.add needs P.m < 1", Some("P.m")), ("P.m <= 1", None)] {
        let run =
            Folder::with(format!("{plant} requirement {requirement};")).run("requirements model.cif --json").exits(0);
        let verdict = &run.json["requirements"][0];
        assert_eq!(verdict["cause"], if range.is_some() { "implied" } else { "never_forbids" }, "{requirement}");
        assert_eq!(verdict["implied_by"][0]["name"].as_str(), range.map(|name| format!("range of {name}")).as_deref());
    }
}
