//! `check --supervisor` against the judge, for supervisors that are older than one change of their model.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use crate::judge::{CHANGES, Judgement, Mutant, Written};
use crate::properties::{Trial, for_models};

const GUARDS: [&str; 6] = [
    "",
    "--sup-namespace N",
    "-t cnf",
    "-t dnf",
    "--bdd-simplify=-guards-state-req-invs",
    "--bdd-simplify=-guards-ctrl-beh",
];
const AUTOMATA: [&str; 3] =
    ["--engine explicit", "--engine explicit --minimize", "--engine explicit --sup-namespace N"];
const ALLOWED: &str = "--allow blocking,empty-objective,no-initial-state";

#[test]
fn an_outdated_supervisor_gets_the_verdict_of_running_it_as_it_is_written() {
    let (statuses, wrong) = (RefCell::new(BTreeMap::<_, BTreeSet<_>>::new()), RefCell::new(Vec::new()));
    for_models(2_000_000, 120, |Trial { seed, model, folder }| {
        let (mut model, mut random) = (model.clone(), fastrand::Rng::with_seed(*seed));
        let is_explicit = Trial::is_deterministic(*seed) && random.bool();
        let form = *random.choice(if is_explicit { &AUTOMATA[..] } else { &GUARDS }).unwrap();
        if !is_explicit && random.bool() {
            model.prepare_for_change();
        }
        folder.write("model.cif", &model);
        if folder.run(&format!("synthesize model.cif -o out.cif {form} {ALLOWED}")).status == Some(1) {
            return false;
        }
        let file = folder.read("out.cif");
        for (change, apply) in CHANGES {
            let Some(mutant) = Mutant::new(&model, random.u64(..), apply) else { continue };
            let written = Written::read(&mutant.model, &file, &mutant.spelling);
            let expected = match written.judge(&mutant.model) {
                _ if written.is_stale => (2, None),
                Some(Judgement { holds, states }) => (i32::from(!holds), Some(states.to_string())),
                None => continue,
            };
            folder.write("changed.cif", mutant.text());
            let engine = random.choice(["symbolic", "explicit"]).unwrap();
            let run = folder.run(&format!("check changed.cif --supervisor out.cif --json --engine {engine} {ALLOWED}"));
            let found = (run.status.unwrap(), run.json["states"].as_str().map(str::to_owned));
            if found != expected {
                if wrong.borrow().is_empty() {
                    eprintln!("{}\n{file}\n{}", mutant.text(), run.transcript());
                }
                wrong.borrow_mut().push(format!("seed {seed}, `{form}`, {change}: {found:?} for {expected:?}"));
            }
            statuses.borrow_mut().entry(change).or_default().insert(expected.0);
        }
        true
    });
    assert_eq!(wrong.into_inner().join("\n"), "");
    let harmless = Vec::from_iter(statuses.into_inner().into_iter().filter(|it| it.1 == [0].into()).map(|it| it.0));
    let never_harmful = ["nothing", "the order of declarations", "the order of literals"];
    assert!(never_harmful.iter().all(|change| harmless.contains(change)), "{harmless:?}");
    assert!(harmless.len() * 3 < CHANGES.len(), "these never made a supervisor wrong: {harmless:?}");
}
