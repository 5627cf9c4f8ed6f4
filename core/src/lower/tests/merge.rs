//! Several models, merged.

use std::path::Path;

use super::{definition, rendered, values};
use crate::lower::Loader;
use crate::model::{ExprId, Model};
use crate::source::Sources;

const SHARED: &str = "controllable go; requirement go needs true;";

/// The merged model with a predicate over it, or all messages. Each text may import `shared.cif`.
fn merged(texts: &[&str], predicate: &str) -> Result<(Model, ExprId), String> {
    let (mut loader, mut sources) = (Loader::default(), Sources::default());
    let names: Vec<_> = (0..texts.len()).map(|index| format!("part{index}.cif")).collect();
    names.iter().zip(texts).for_each(|(name, &text)| loader.buffers.insert(Path::new(name), text.into()));
    loader.buffers.insert(Path::new("shared.cif"), SHARED.into());
    let (model, diagnostics) = loader.load_with_predicate(&names, ("asked", predicate), &mut sources).unwrap();
    model.ok_or_else(|| rendered(&sources, &diagnostics))
}

#[test]
fn an_input_stands_for_what_another_model_defines_in_either_order() {
    let plant = "enum E = a, b; const int K = 1;
        plant P: controllable c; disc E e; alg bool odd = e = b; location l: initial; edge c goto m; location m; end";
    let skeleton = "enum E = a, b; const int K = 1; input bool free;
        group P: controllable c; input E e; input bool odd, m; alg bool both = odd and m and e = b; end
        requirement P.c needs free;";
    for texts in [[plant, skeleton], [skeleton, plant]] {
        let (model, asked) = merged(&texts, "P.both and not P.l").unwrap();
        let counts = [model.events.len(), model.variables.len(), model.enumerations.len(), model.components.len()];
        assert_eq!(counts, [1, 3, 1, 2]);
        assert_eq!(values(&model, definition(&model, "P.both")), [0, 0, 0, 0, 0, 0, 1, 1]);
        assert_eq!(values(&model, asked), [0, 0, 0, 0, 0, 0, 1, 1]);
    }
}

#[test]
fn a_name_means_what_it_means_in_its_own_model() {
    let first = "const int x = 1; group def D(): const int k = 3; end d: D(); group g: const int y = x + ^d.k; end";
    let second = "group def D(): const int k = 5; end e: D(); group g: const int x = 2; end";
    let (model, _) = merged(&[first, second], "true").unwrap();
    assert_eq!(["g.y", "e.k"].map(|name| values(&model, definition(&model, name))), [[4], [5]]);
    assert!(merged(&[first, "const int z = x;"], "true").unwrap_err().contains("`x` is not declared"));
}

#[test]
fn modes_are_conjoined_and_a_shared_import_counts_once() {
    let part = |name| format!("@@mode(m: {name}) import \"shared.cif\"; input bool {name};");
    let (model, _) = merged(&[&part("a"), &part("b")], "true").unwrap();
    assert_eq!([model.events.len(), model.invariants.len(), model.objectives.len()], [1, 1, 1]);
    assert_eq!(values(&model, model.objectives[0].within), [0, 0, 0, 1]);
}

#[test]
fn what_does_not_go_together_is_refused_at_both_places() {
    let automaton = "plant x: location l: initial; end";
    for (first, second, reason) in [
        (automaton, automaton, "both models have this automaton"),
        (automaton, "group x: group y: end end", "cannot hold a component"),
        ("group x: func int f(): return 1; end end", automaton, "cannot hold a function"),
        (automaton, "group x: input int[0..1] l; end", "its type is `int[0..1]` here"),
        ("controllable x;", "uncontrollable x;", "whether it is controllable"),
        ("controllable x;", "controllable bool x;", "a channel in only one"),
        ("controllable x;", "input bool x;", "an input variable here, and an event"),
        ("alg bool x = true;", "alg bool x = true;", "two models define it"),
        ("const int x = 1;", "const int x = 2;", "the same value"),
        ("input int[0..1] x;", "input int[0..2] x;", "its type is"),
        ("enum x = a, b;", "enum x = b, a;", "the same literals"),
        ("enum x = a, b;", "enum y = a, b;", "cannot merge `a`"),
        ("type x = bool;", "enum x = a, b;", "its type is"),
        ("input bool x; alg bool y = x;", "input bool y; alg bool x = y;", "in terms of itself"),
    ] {
        let messages = merged(&[first, second], "true").err().unwrap_or_else(|| panic!("{first} {second}"));
        assert!([reason, "part0.cif", "part1.cif"].iter().all(|text| messages.contains(text)), "{messages}");
    }
}
