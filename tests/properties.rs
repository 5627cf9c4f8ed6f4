//! cifmodal against the brute-force judge, on random models. `CIFMODAL_SEEDS=5000` makes the search longer.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;

use crate::judge::{
    Declaration, Expr, Fields, Form, Graph, Invariant, Model, Objective, Op, State, generate, generate_predicate,
    is_controllable,
};
use crate::support::Folder;

const ENGINES: [&str; 2] = ["symbolic", "explicit"];

/// Shows the model on which a property fails.
pub struct Trial {
    pub seed: u64,
    pub model: Model,
    pub folder: Folder,
}

impl Drop for Trial {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("seed {}:\n{}", self.seed, self.folder.read("model.cif"));
        }
    }
}

impl Trial {
    pub fn is_deterministic(seed: u64) -> bool {
        seed.is_multiple_of(3)
    }

    /// The states of the supervisor for other declarations. It is written to `out.cif`.
    fn states_with(&self, declarations: Vec<Declaration>, options: &str) -> usize {
        self.folder.write("model.cif", self.model.declaring(declarations));
        self.folder.run(&format!("synthesize model.cif -o out.cif --json {options}")).count("states")
    }
}

/// Tries a property on `count` models. It says whether the model put it to the test, as a fifth at least must. For three
/// in four, the program's thresholds are shrunk.
pub fn for_models(first_seed: u64, count: usize, property: impl Fn(&Trial) -> bool) {
    let count = std::env::var("CIFMODAL_SEEDS").map_or(count, |count| count.parse().unwrap());
    // Most random models need no supervisor, or have none. One in 20 of those is enough.
    let is_worth_trying = |(seed, model): &(u64, Model)| {
        let is_restricted = |graph: Graph| (2..graph.steps.len()).contains(&graph.supervised().len());
        let size: usize = model.slots.iter().map(|slot| slot.ty.values().count()).product();
        size < 2000 && (seed.is_multiple_of(20) || is_restricted(Graph::for_synthesis(model)))
    };
    let models = (first_seed..).map(|seed| (seed, generate(seed, Trial::is_deterministic(seed))));
    let trials = models.filter(is_worth_trying).take(count);
    let trials = trials.map(|(seed, model)| {
        let folder = Folder::with(&model);
        Trial { seed, folder: if seed % 4 == 0 { folder.lenient() } else { folder.shrinking(seed) }, model }
    });
    let telling = trials.filter(property).count();
    assert!(telling * 5 >= count, "only {telling} of {count} models put the property to the test");
}

#[test]
fn synthesis_keeps_the_states_that_the_definitions_keep() {
    for_models(0, 200, |trial| {
        let graph = Graph::for_synthesis(&trial.model);
        let kept = graph.supervised();
        for engine in &ENGINES[..if Trial::is_deterministic(trial.seed) { 2 } else { 1 }] {
            let run = trial.folder.run(&format!("synthesize model.cif --json --engine {engine}"));
            assert_eq!(run.exits(kept.is_empty().into()).count("states"), kept.len(), "{engine}");
        }
        (1..graph.steps.len()).contains(&kept.len())
    });
}

#[test]
fn many_modes_at_once_keep_the_states_that_the_definitions_keep() {
    for_models(900_000, 100, |trial| {
        let predicates =
            (0..2 + trial.seed % 9).map(|mode| (mode, generate_predicate(trial.seed + mode, &trial.model)));
        let modes = Vec::from_iter(predicates.map(|(mode, holds)| Declaration::Mode(format!("m{mode}"), holds)));
        let kept =
            |modes: &[Declaration]| Graph::for_synthesis(&trial.model.declaring(modes.to_vec())).supervised().len();
        assert_eq!(trial.states_with(modes.clone(), ""), kept(&modes));
        kept(&modes) != kept(&modes[..1])
    });
}

#[test]
fn a_written_supervisor_is_correct_and_maximal() {
    for_models(100_000, 60, |Trial { seed, model, folder }| {
        let graph = Graph::for_synthesis(model);
        let kept = graph.supervised().len();
        if kept == 0 {
            return false;
        }
        let explicit = Trial::is_deterministic(*seed).then_some("--engine explicit");
        for options in ["", ["-t cnf", "-t dnf"][*seed as usize % 2]].into_iter().chain(explicit) {
            folder.run(&format!("synthesize model.cif -o out.cif {options}")).exits(0);
            let alone = (Some(options) != explicit).then_some("out.cif");
            for closed_loop in alone.into_iter().chain(["model.cif --supervisor out.cif"]) {
                let run = folder.run(&format!("check {closed_loop} --maximal --json"));
                let context = format!("`{options}`, `{closed_loop}`\n{}{}", run.transcript(), folder.read("out.cif"));
                assert_eq!(run.status, Some(0), "{context}");
                assert_eq!(run.count("states"), kept, "{context}");
            }
        }
        kept < graph.steps.len()
    });
}

#[test]
fn verdicts_and_traces_agree_with_the_definitions() {
    for_models(200_000, 120, |Trial { model, folder, .. }| {
        let (graph, objectives, text) = (Graph::for_verification(model), model.objectives(), model.to_string());
        // Whether a requirement also objects to an overflow is left open if a plant invariant might remove the step.
        let has_barrier = model.invariants.iter().any(|own| !own.requirement && matches!(own.form, Form::State));
        if has_barrier && graph.steps.values().flatten().any(|step| !step.in_range && step.breaks.len() > 1) {
            return false;
        }
        let states = graph.states();
        let mut wrong = BTreeMap::<String, BTreeSet<&State>>::new();
        for (state, steps) in &graph.steps {
            let by_step = steps.iter().flat_map(|step| step.breaks.clone());
            for rule in by_step.chain(model.objections(true, None, state)) {
                wrong.entry(rule).or_default().insert(state);
            }
        }
        wrong.extend(objectives.iter().map(|objective| (objective.key.clone(), graph.failing(objective, &states))));
        wrong.retain(|_, states| !states.is_empty());

        for engine in ENGINES {
            let run =
                folder.run(&format!("check model.cif --json --engine {engine}")).exits((!wrong.is_empty()).into());
            assert_eq!(run.count("states"), states.len(), "{engine}");
            let violated = run.verdicts().iter().filter(|verdict| verdict["result"] == "violated");
            let violated: BTreeMap<_, _> =
                violated.map(|verdict| (subject(verdict, &objectives, &text), verdict)).collect();
            assert_eq!(Vec::from_iter(violated.keys()), Vec::from_iter(wrong.keys()), "{engine}: {}", run.output);
            for (key, verdict) in violated {
                let (end, length) = replay(&graph, &verdict["trace"]);
                assert!(wrong[&key].contains(&end), "{engine}: nothing is wrong at the end of {verdict}");
                if let Some(event) = verdict["event"].as_str() {
                    let breaks = graph.steps[&end].iter().any(|step| step.label == event && step.breaks.contains(&key));
                    assert!(breaks, "{engine}: the event breaks nothing in {verdict}");
                }
                if verdict["trace"]["shortest"] == true {
                    let nearest = wrong[&key].iter().map(|&state| graph.distance[state]).min();
                    assert_eq!(Some(length), nearest, "{engine}: {verdict}");
                }
                if let Some(family) = objectives.iter().find(|objective| objective.key == key) {
                    assert_failing_modes(&graph, family, &wrong[&key], verdict);
                }
            }
        }
        !wrong.is_empty()
    });
}

#[test]
fn requirements_as_supervisors_are_controllable_unless_they_cut_an_uncontrollable_step() {
    for_models(600_000, 50, |Trial { seed, model, folder }| {
        let (mut model, predicate) = (model.clone(), generate_predicate(*seed, model));
        let form = [Form::State, Form::Needs("u0"), Form::Disables("u1")][*seed as usize % 3];
        model.invariants.push(Invariant { name: "extra".into(), requirement: true, form, predicate, inside: None });
        let graph = Graph::for_synthesis(&model);
        let steps = graph.steps.iter().flat_map(|(state, steps)| steps.iter().map(move |step| (state, step)));
        let cut = Vec::from_iter(steps.filter(|(_, step)| !is_controllable(&step.label) && !graph.takes(step)));
        // An overflow is no supervisor's doing.
        if cut.iter().any(|(_, step)| !step.in_range) {
            return false;
        }
        folder.write("model.cif", model.to_string().replace("requirement ", "supervisor "));
        for engine in ENGINES {
            let run = folder.run(&format!("check model.cif --json --engine {engine}"));
            assert_eq!(run.count("states"), graph.steps.len(), "{engine}");
            let verdict = &run.verdicts()[0];
            assert_eq!(verdict["result"] == "holds", cut.is_empty(), "{engine}: {verdict}");
            if let Some(nearest) = cut.iter().map(|&(state, _)| graph.distance[state]).min() {
                let (end, length) = replay(&graph, &verdict["trace"]);
                assert!(cut.iter().any(|&(state, step)| *state == end && verdict["event"] == step.label), "{verdict}");
                assert_eq!(length, nearest, "{engine}: {verdict}");
            }
        }
        !cut.is_empty()
    });
}

#[test]
fn a_further_restriction_is_found_exactly_if_it_takes_a_step_away() {
    for_models(700_000, 40, |Trial { seed, model, folder }| {
        let (graph, condition) = (Graph::for_synthesis(model), generate_predicate(*seed, model));
        let kept = graph.supervised();
        if kept.is_empty() {
            return false;
        }
        let steps = kept.iter().filter(|state| !condition.holds(state)).flat_map(|&state| &graph.steps[state]);
        let loses = steps
            .filter(|step| is_controllable(&step.label))
            .any(|step| graph.takes(step) && kept.contains(&step.target));
        folder.run("synthesize model.cif -o out.cif").exits(0);
        let restriction = format!("supervisor invariant {{c0, c1, c2, c_pass}} needs {condition};");
        folder.write("out.cif", folder.read("out.cif") + &restriction);
        folder.run("check model.cif --supervisor out.cif --maximal").exits(loses.into());
        loses
    });
}

/// The judge's name for the rule or objective of a verdict.
fn subject(verdict: &Value, objectives: &[Objective], text: &str) -> String {
    let Some(place) = verdict["place"].as_str() else { return String::new() };
    let line = text.lines().nth(place.split(':').nth(1).unwrap().parse::<usize>().unwrap() - 1).unwrap();
    let property = verdict["property"].as_str().unwrap();
    let mut keys = objectives.iter().map(|objective| objective.key.as_str()).filter(|key| !key.is_empty());
    let objective = keys.find(|&key| key == line || property.contains(key));
    let name = property.rsplit(' ').next().unwrap();
    objective.unwrap_or(&name[name.find("rule").unwrap_or(0)..]).into()
}

/// The state in which a trace ends, and its number of steps.
fn replay(graph: &Graph, trace: &Value) -> (State, usize) {
    let assign = |state: &mut State, valuation: &Value| {
        for (name, text) in valuation.as_object().unwrap() {
            let slot = graph.model.slots.iter().position(|slot| slot.name == *name).unwrap();
            let ty = graph.model.slots[slot].ty;
            state[slot] = ty.values().find(|&value| *text == ty.text(value)).unwrap();
        }
    };
    let mut state = vec![0; graph.model.slots.len()];
    assign(&mut state, &trace["start"]);
    assert_eq!(graph.distance.get(&state), Some(&0), "no initial state starts {trace}");
    let steps = trace["steps"].as_array().unwrap();
    for step in steps {
        let mut possible = graph.steps[&state].iter().filter(|own| graph.takes(own) && step["event"] == own.label);
        assign(&mut state, &step["changes"]);
        assert!(possible.any(|own| own.target == state), "{step} cannot happen in {trace}");
    }
    (state, steps.len())
}

/// In each state that a family asks something of, its predicate must say whether the state's mode fails.
fn assert_failing_modes(graph: &Graph, family: &Objective, failing: &BTreeSet<&State>, verdict: &Value) {
    let Fields { each, from, within, .. } = &family.fields;
    let has_several = BTreeSet::from_iter(graph.steps.keys().map(|state| family.mode(state))).len() > 1;
    assert!(verdict["modes"].is_string() || !has_several, "{verdict}");
    let Some(predicate) = verdict["modes"].as_str().filter(|predicate| !predicate.contains('…')) else { return };
    if each.iter().all(|member| matches!(member, Expr::Slot(..))) {
        let modes: BTreeSet<_> = failing.iter().map(|state| family.mode(state)).collect();
        for state in graph.steps.keys().filter(|state| from.iter().chain(within).all(|asked| asked.holds(state))) {
            assert_eq!(
                holds(predicate, graph.model, state),
                modes.contains(&family.mode(state)),
                "{state:?} {verdict}"
            );
        }
    }
}

/// Evaluates a predicate in normal form over plain variables and locations.
fn holds(predicate: &str, model: &Model, state: &State) -> bool {
    for connective in [" or ", " and "] {
        let outside = |&at: &usize| predicate[..at].matches('(').count() == predicate[..at].matches(')').count();
        if let Some(at) = predicate.match_indices(connective).map(|(at, _)| at).find(outside) {
            let [left, right] = [&predicate[..at], &predicate[at + connective.len()..]].map(|p| holds(p, model, state));
            return if connective == " or " { left || right } else { left && right };
        }
    }
    if let Some(inner) = predicate.strip_prefix('(') {
        return holds(inner.strip_suffix(')').unwrap(), model, state);
    }
    if predicate.starts_with("not ") || predicate.contains("!=") {
        return !holds(&predicate.replace("not ", "").replace("!=", "="), model, state);
    }
    let facts = model.slots.iter().zip(state).map(|(slot, &value)| (&slot.name, slot.ty.text(value)));
    let spellings = facts.flat_map(|(name, value)| [format!("{name} = {value}"), format!("{name}.{value}")]);
    spellings.chain(["true = true".into()]).any(|fact| fact == predicate || fact == format!("{predicate} = true"))
}

fn mode(name: &str, predicate: Expr) -> Declaration {
    Declaration::Mode(name.into(), predicate)
}

#[test]
fn one_mode_of_all_states_gives_the_standard_result() {
    for_models(300_000, 20, |trial| {
        let standard = trial.states_with(Vec::new(), "");
        assert_eq!(trial.states_with(vec![mode("all", Expr::truth(true))], ""), standard);
        let narrow = vec![mode("part", generate_predicate(trial.seed, &trial.model))];
        assert_eq!(trial.states_with(narrow, "--ignore-modes"), standard);
        assert_eq!(trial.states_with(vec![mode("none", Expr::truth(false))], "--standard"), standard);
        standard > 1
    });
}

#[test]
fn a_family_equals_its_modes_written_out() {
    for_models(400_000, 30, |trial @ Trial { model, .. }| {
        let members = [0, model.slots.len() - 1];
        let [first, last] =
            members.map(|slot| Vec::from_iter(model.slots[slot].ty.values().map(|v| model.has(slot, v))));
        let pairs = first.iter().flat_map(|one| last.iter().map(|other| one.clone().with(Op::And, other.clone())));
        let modes = pairs.enumerate().map(|(index, predicate)| mode(&format!("m{index}"), predicate)).collect();
        let family = trial.states_with(vec![Declaration::Family(members.map(|slot| model.slot(slot)).into())], "");
        assert_eq!(family, trial.states_with(modes, ""));
        family > 1
    });
}

#[test]
fn modal_implies_generalized_and_covering_modes_imply_standard() {
    for_models(500_000, 25, |trial @ Trial { seed, model, folder }| {
        let part = generate_predicate(*seed, model);
        let generalized = Box::new(Fields { from: Some(part.clone()), ..Fields::default() });
        let implications = [
            (vec![mode("part", part.clone())], vec![Declaration::Nonblocking("from".into(), generalized)]),
            (vec![mode("part", part.clone()), mode("rest", part.negated())], Vec::new()),
        ];
        let mut tested = false;
        for (premise, conclusion) in implications {
            if trial.states_with(premise, "") > 1 {
                folder.write("model.cif", model.declaring(conclusion));
                folder.run("check model.cif --supervisor out.cif").exits(0);
                tested = true;
            }
        }
        tested
    });
}
