//! The public API, as a program uses it.

use cifmodal::{Checks, Failure, Model, Options, Severity};

const PUMP: &str = "@@mode:each(Pump.broken)
plant Pump: uncontrollable fail; disc bool broken; location: initial; marked; edge fail do broken := true; end
plant Tank: controllable fill, drain, rinse;
  location dry: initial; marked; edge fill goto wet;
  location wet: edge drain when not Pump.broken goto dry; edge rinse;
end
requirement Tank.drain needs Tank.wet;
";

fn parse(text: &str) -> Model {
    Model::parse("model.cif", text).unwrap()
}

#[test]
fn what_it_gives_can_cross_threads_and_be_printed() {
    fn is_plain<T: Send + Sync + std::fmt::Debug>() {}
    is_plain::<(Model, Options, cifmodal::Synthesis, cifmodal::Verification, Failure, cifmodal::Faults)>();
    assert!(format!("{:?}", parse(PUMP)).contains("automata: 2"));
}

#[test]
fn a_diagnostic_has_its_code_and_place() {
    let Err(Failure::Invalid(errors)) =
        Model::from_text("bad.cif", "plant P:\n location: initial; edge e; end", &Options::default())
    else {
        panic!("it names no event");
    };
    assert_eq!(
        (errors[0].code, errors[0].place.as_ref().unwrap().to_string()),
        ("unknown-name", "bad.cif:2:26".into())
    );
}

#[test]
fn a_separate_supervisor_gets_verdicts_with_runs() {
    let (model, mut options, mut checks) = (parse(PUMP), Options::default(), Checks::default());
    let guards = model.solve(&options).unwrap().guards().unwrap();
    assert_eq!((&*guards[0].name, &*guards[0].condition), ("Tank.fill", "false"));
    options.ignore_modes = true;
    let picky = format!("{}supervisor invariant not Pump.broken;", PUMP.replace("requirement", "supervisor"));
    let supervisor = Model::parse("sup.cif", &picky).unwrap();
    (checks.supervisor, checks.controller) = (Some(&supervisor), true);
    let verification = model.verify(&checks, &options).unwrap();
    let [first, .., response, _, _] = verification.verdicts() else { panic!("{verification:?}") };
    assert_eq!(first.place.as_ref().map(|place| (&*place.file, place.line)), Some(("sup.cif", 8)));
    assert_eq!(first.violation.as_ref().unwrap().event.as_deref(), Some("Pump.fail"));
    let cycle = response.violation.as_ref().unwrap();
    assert_eq!(cycle.sequels[0].steps[0].event, "Tank.fill");
}

#[test]
fn nothing_holds_without_an_initial_state() {
    let error = parse(&format!("{PUMP}initial false;")).check(&Options::default()).unwrap_err();
    assert!(error.to_string().contains("no initial state"), "{error}");
}

#[test]
fn cancelled_work_gives_no_answer() {
    let options = Options::default();
    options.cancellation.clone().cancel();
    assert_eq!(parse(PUMP).solve(&options).err(), Some(Failure::Cancelled));
}

#[test]
fn the_review_has_its_calls() {
    let (model, mut options) = (parse(PUMP), Options::default());
    let family = &model.faults(&options).unwrap().unwrap().families[0];
    assert_eq!((family.faults[0].severity, family.tolerates, family.lost_events.len()), (Severity::Costly, 0, 3));
    assert!(!model.requirements(&options).unwrap().unwrap()[0].is_needed);

    let mut simulation = model.simulate(None, &options).unwrap().unwrap();
    assert!(
        !simulation.take("Tank.fill", 0).unwrap()
            && simulation.why("Tank.fill").unwrap().unwrap().contains("Pump.fail")
    );
    assert!(simulation.take("Pump.fail", 0).unwrap() && simulation.settle().unwrap());
    assert_eq!(simulation.run().steps[0].changes, [("Pump.broken".into(), "true".into())]);
    assert!(simulation.back() && simulation.back() && !simulation.back());
    assert_eq!(simulation.enabled().unwrap(), ["Pump.fail"]);
    options.standard = true;
    assert!(parse(&PUMP.replace("marked;", "")).faults(&options).unwrap().is_none());
}

#[test]
fn an_analysis_answers_each_question_alike_whatever_was_asked_before() {
    let model = parse(include_str!("../cif-examples/door.cif"));
    let analysis = model.analysis(&Options::default());
    let explanation = analysis.explain_event("Door.latch", Some(&["Door.close"])).unwrap();
    assert_eq!(explanation.causes[0].0, "mode \"no_alarm\"");
    assert_eq!(Vec::from_iter(explanation.runs[0].steps.iter().map(|step| &*step.event)), ["Door.close", "Door.latch"]);
    assert!(analysis.explain().unwrap().text.contains("2 events can no longer happen"));

    let (mut one, mut other) = (analysis.simulate().unwrap().unwrap(), analysis.simulate().unwrap().unwrap());
    assert!(one.take("Door.close", 0).unwrap() && !one.take("Door.close", 0).unwrap());
    assert!(analysis.requirements().unwrap().unwrap().whole().unwrap().is_empty());
    assert!(other.take("Door.close", 0).unwrap());
    assert_eq!(analysis.synthesis().unwrap().to_cif(), model.solve(&Options::default()).unwrap().to_cif());
}

#[test]
fn the_review_keeps_the_warnings_of_solving() {
    let model = parse(&format!("@@mode(never: false)\n{PUMP}"));
    let codes = |diagnostics: &[cifmodal::Diagnostic]| Vec::from_iter(diagnostics.iter().map(|it| it.code));
    assert!(codes(&model.faults(&Options::default()).unwrap().unwrap().diagnostics).contains(&"empty-objective"));
    assert!(codes(&model.analysis(&Options::default()).diagnostics().unwrap()).contains(&"empty-objective"));
}
