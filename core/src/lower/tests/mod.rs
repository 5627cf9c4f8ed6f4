//! Tests of the whole front end, from text to model.

mod errors;
mod files;
mod limits;
mod meaning;
mod merge;
pub mod objectives;
mod recovery;
mod warnings;

use super::{Input, Loader};
use crate::model::{ExprId, Model};
use crate::source::{Diagnostic, Sources};

/// A plant for the models whose point lies elsewhere.
const PLANT: &str = "plant P: controllable c; disc int[0..3] x; location: initial; marked; edge c; end\n";

fn rendered(sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    diagnostics.iter().map(|diagnostic| sources.render(diagnostic, false)).collect()
}

fn analyzed(text: &str) -> (Vec<Diagnostic>, Sources) {
    let mut sources = Sources::default();
    (Loader::default().analyze(Input::Text { name: "model.cif", text }, &mut sources).unwrap().diagnostics, sources)
}

/// Each message as its line and its code.
fn findings(text: &str) -> Vec<String> {
    let (diagnostics, sources) = analyzed(text);
    let line = |diagnostic: &Diagnostic| sources.line_and_column(diagnostic.labels[0].0).0;
    diagnostics.iter().map(|diagnostic| format!("{} {}", line(diagnostic), diagnostic.code)).collect()
}

/// The model, if any, and all messages as the user sees them.
fn outcome(text: &str) -> (Option<Model>, String) {
    let mut sources = Sources::default();
    let (model, diagnostics) = super::load_text("model.cif", text, &mut sources);
    (model, rendered(&sources, &diagnostics))
}

pub fn model(text: &str) -> Model {
    let (model, messages) = outcome(text);
    model.unwrap_or_else(|| panic!("{messages}\n{text}"))
}

fn errors(text: &str) -> String {
    let (model, messages) = outcome(text);
    assert!(model.is_none(), "no error in:\n{text}");
    messages
}

/// The value of an expression in each state, with the last variable varying fastest.
pub fn values(model: &Model, expr: ExprId) -> Vec<i64> {
    let states = model.variables.iter().fold(vec![Vec::new()], |states: Vec<Vec<i64>>, variable| {
        let range = model.range(variable.ty);
        states
            .iter()
            .flat_map(|state| (range.low..=range.high).map(move |value| [&state[..], &[value]].concat()))
            .collect()
    });
    states.into_iter().map(|state| model.exprs.evaluate(expr, &index_vec::IndexVec::from_vec(state))).collect()
}

/// The value of the constant or algebraic variable with this absolute name.
pub fn definition(model: &Model, name: &str) -> ExprId {
    model.definitions.iter().find(|definition| model.absolute_name(&definition.declaration) == name).expect(name).value
}

pub fn assert_snapshot(name: &str, text: &str) {
    insta::with_settings!({
        snapshot_path => concat!(env!("CARGO_MANIFEST_DIR"), "/../snapshots"),
        prepend_module_to_snapshot => false,
        omit_expression => true,
    }, { insta::assert_snapshot!(name, text) });
}

/// The limits on nesting assume the stack that the command line gives.
pub fn with_large_stack(test: fn()) {
    std::thread::Builder::new().stack_size(256 << 20).spawn(test).unwrap().join().unwrap();
}
