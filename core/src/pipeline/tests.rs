//! The forms of guards, on models that the public API cannot ask for them.

use std::sync::Arc;

use crate::lower::load_text;
use crate::model::Model;
use crate::pipeline::{ClosedLoop, GuardForm, GuardStyle, Intent, Settings, Solved, Style, Summary, Supervision};
use crate::source::Sources;

fn load(files: &mut Sources, text: &str) -> Arc<Model> {
    load_text("m.cif", text, files).0.unwrap().into()
}

/// The summary, and the file that was written, read again.
fn synthesize(files: &mut Sources, model: &Arc<Model>, style: &Style) -> (Summary, Arc<Model>) {
    let supervisor = Solved::new(model, &Settings::default(), Intent::Write).unwrap().supervisor(style).unwrap();
    let mut text = Vec::new();
    supervisor.form.unwrap().write("", &mut text).unwrap();
    (supervisor.summary, load(files, std::str::from_utf8(&text).unwrap()))
}

/// The closed loop, if it is correct and maximally permissive.
fn best(model: &Arc<Model>, supervision: &Supervision) -> Option<ClosedLoop> {
    let mut closed = ClosedLoop::new(model, supervision, &Settings::default()).unwrap();
    (closed.is_correct() && closed.maximality().unwrap().holds()).then_some(closed)
}

/// Two counters and a ring of locations, each spread over several digits in some cases, under a random invariant.
fn counters(top: u32, random: &mut fastrand::Rng) -> String {
    let ring = random.choice([3, 70]).unwrap();
    let locations = (0..ring)
        .map(|at| format!("location l{at}: initial {}; marked; edge turn goto l{};", at == 0, (at + 1) % ring));
    let (modulus, rest, at) = (random.u32(2..5), random.u32(0..2), random.u32(1..ring));
    format!(
        "plant X: controllable up, leap; disc int[-2..{top}] x in {{0, 1, 2}}; location: initial; marked;
           edge up do x := x + 1; edge leap do x := x + 2; end
         plant Y: controllable up; disc int[0..{top}] y; location: initial; marked; edge up do y := (y + 1) mod 4; end
         plant R: controllable turn; {} end
         requirement (X.x + Y.y) mod {modulus} != {rest} or (R.l{at} and Y.y < 3);",
        locations.collect::<String>()
    )
}

#[test]
fn an_event_that_fails_in_every_state_is_disabled() {
    for update in ["x := floor(sqrt(-1.0))", "x := 1 + 4 * (y mod 2)"] {
        let text = format!(
            "plant P: controllable e; disc int[2..4] x; disc int[0..3] y; location: initial; marked; edge e do {update}; end"
        );
        let mut files = Sources::default();
        let model = load(&mut files, &text);
        let (summary, written) = synthesize(&mut files, &model, &Style::default());
        assert_eq!(summary.never_happening, [0], "{update}");
        assert!(best(&written, &Supervision::default()).is_some(), "{update}");
    }
}

#[test]
fn every_form_of_guard_gives_the_same_closed_loop() {
    let all = [GuardForm::Shortest, GuardForm::Conjunctive, GuardForm::Disjunctive];
    // The widest counters alternate their digits. Their normal forms would be very long.
    let cases = [(5, &all[..]), (70, &all[..]), (2100, &all[..1])];
    for (seed, (top, forms)) in (0..9).zip(cases.into_iter().cycle()) {
        let mut files = Sources::default();
        let model = load(&mut files, &counters(top, &mut fastrand::Rng::with_seed(seed)));
        for &guard_form in forms {
            let (summary, mut written) = synthesize(
                &mut files,
                &model,
                &Style {
                    guards: GuardStyle { form: guard_form, strict: seed % 2 == 1 && top < 70 },
                    ..Style::default()
                },
            );
            // Without the invariant, the guards alone have to enforce it.
            Arc::make_mut(&mut written).invariants.clear();
            let supervision = Supervision::new(&model, &[written], false, &files);
            let states = best(&model, &supervision).map(|mut closed| closed.states().unwrap());
            assert_eq!(states, Some(summary.states), "seed {seed}, {guard_form:?}");
        }
    }
}
