//! What is printed loads back to the same meaning.

use super::{expr_text, wrap_in_namespace, write_model};
use crate::lower::tests::objectives::{MACHINES, summary};
use crate::lower::tests::{assert_snapshot, definition, model, values};
use crate::model::Model;

const EVERY_CONSTRUCT: &str = r#"
@@doc("modèle \"x\"")
@@mode($plant: not Cell.Cell.a, x.y: level > 1)
@@mode:each(Cell.Cell, "m*.n", level)
@@nonblocking(name: "n", goal: m1.n = 0, marking: "*, -m2", events: "*, -Cell.Cell.Cell", each: (m1.n, i), steps: top + 3)
@@controller:properties(confluence: true)
const int top = 2, lowest = -2147483647 - 1;
type T = int[0..top + 1];
const list[4] int[0..9] NEXT = [2, 0, /* c */ 7, 1];
const real half = 1 / 2;
const string s = "é" + "//";
enum Colour = @doc("r") red, $end;
input Colour i;
@mode alg bool ok = i = red;
alg T level = min(m1.n + m2.n, 3);
alg tuple(T a; bool b) pair = (level, ok);
controllable int[0..9] ch;
@doc("gcd")
func T, bool f(T a; Colour top):
  // comment é
  int rest = other;
  int other = ^top;
  while rest > 0:
      rest := rest - 1;
  end
  return a, top = red;
end
plant def M(alg int[0..9] step; alg real scaled):
  controllable up;
  disc T n;
  disc bool b in any;
  alg string where;
  @mode("auto") location one: initial; marked; equation where = "1";
    @@doc("edge") edge up when n * scaled < 2.5, where = "1" now do (n, b) := f(n, i) goto two;
  location two: urgent; equation where = <string>self;
    @@doc("inv") requirement up needs size(where) > step - (1 - n);
    edge up do n := NEXT[2] goto one;
    edge ch? do if ? > 3: n := 3 elif ? in {1, 2}: n := ? else b := not(n = 1) end goto one;
end
@mode:each("f") m1: M(1, half);
m2: M(top, 2);
group Cell:
  const int top = 1;
  @requirement:reachable(a)
  plant Cell:
    controllable Cell;
    disc int[-3..3] top in {-1, .top};
    location a: initial; marked; edge Cell when top > lowest, pair[b] => (pair = (1, true) <=> true) do top := -(top - 1) goto b;
      edge ch!NEXT[level];
    location b: edge Cell when switch m1: case one: true case two: top < .Cell.top end goto a;
  end
  requirement named: Cell.top <= .top disables Cell.Cell;
end
"#;

fn printed(model: &Model, header: &str) -> String {
    let mut text = Vec::new();
    write_model(model, header, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn reloaded(original: &Model) -> Model {
    model(&printed(original, ""))
}

fn wrapped(text: &str, namespace: &[&str]) -> Option<Model> {
    let mut model = model(text);
    wrap_in_namespace(&mut model, &namespace.iter().map(|&name| name.to_owned()).collect::<Vec<_>>()).ok()?;
    Some(model)
}

#[test]
fn every_construct() {
    let original = model(EVERY_CONSTRUCT);
    let text = printed(&original, "modèle.cif\n\nsecond line");
    assert_snapshot("printed_model", &text);
    assert!(text.is_ascii());
    let tables = |model: &Model| {
        let mut tables: Vec<_> = model.exprs.tables.iter().map(|table| table.values.clone()).collect();
        tables.sort();
        tables.dedup();
        tables
    };
    assert_eq!(tables(&model(&text)), tables(&original));
}

#[test]
fn objectives_survive() {
    let original = model(MACHINES);
    assert_eq!(summary(&reloaded(&original)), summary(&original));
}

#[test]
fn a_pattern_does_not_match_what_is_added_later() {
    let text = printed(&model("@@mode:each(\"*\") input bool a;"), "") + "alg bool shared = a;";
    assert_eq!(model(&text).objectives[0].each.len(), 1);
}

#[test]
fn a_namespace_wraps_all_but_the_events() {
    let model = reloaded(&wrapped(MACHINES, &["a", "b"]).unwrap());
    assert_eq!(model.event_name(0.into()), "m1.go");
    assert_snapshot("objectives_in_a_namespace", &summary(&model));

    assert_eq!(reloaded(&wrapped(EVERY_CONSTRUCT, &["to"]).unwrap()).automaton_name(0.into()), "to.m1");
    assert!(wrapped("group g: controllable e; end", &["g"]).is_some());
    assert!(wrapped("controllable e;", &["e"]).is_none());
}

#[test]
fn long_chains_are_wrapped_and_need_no_stack() {
    let sum = vec!["x"; 20_000].join(" - ");
    let text = printed(&model(&format!("input int[0..1] x; alg int a = {sum};")), "");
    assert!(text.lines().all(|line| line.len() <= 120) && !text.contains('('));
    let model = model(&text);
    assert_eq!(values(&model, definition(&model, "a")), [0, -19_998]);
}

#[test]
fn parentheses_stay_only_where_needed() {
    let model = model(
        "input bool p, q; input int[0..1] x; alg bool a = ((p and q) or (not (p or q))) => ((x - (x - 1)) = ((x * x) + (-x)));",
    );
    assert_eq!(expr_text(&model, definition(&model, "a")), "p and q or not(p or q) => x - (x - 1) = x * x + -x");
}

/// A fully parenthesized expression over `p` and `x`, with its value in each state.
fn random_expr(random: &mut fastrand::Rng, is_bool: bool, depth: u32) -> (String, Vec<i64>) {
    type Form = (&'static str, &'static [bool], fn(&[i64]) -> i64);
    const BOOLS: [Form; 8] = [
        ("not #", &[true], |v| 1 - v[0]),
        ("# and #", &[true, true], |v| v[0] & v[1]),
        ("# or #", &[true, true], |v| v[0] | v[1]),
        ("# => #", &[true, true], |v| (1 - v[0]) | v[1]),
        ("# <=> #", &[true, true], |v| 1 ^ v[0] ^ v[1]),
        ("# != #", &[true, true], |v| v[0] ^ v[1]),
        ("# < #", &[false, false], |v| (v[0] < v[1]).into()),
        ("# in {#, 1}", &[false, false], |v| (v[0] == v[1] || v[0] == 1).into()),
    ];
    const INTS: [Form; 10] = [
        ("-#", &[false], |v| -v[0]),
        ("# + #", &[false, false], |v| v[0] + v[1]),
        ("# - #", &[false, false], |v| v[0] - v[1]),
        ("# * #", &[false, false], |v| v[0] * v[1]),
        ("# div (abs(#) + 1)", &[false, false], |v| v[0] / (v[1].abs() + 1)),
        ("# mod -3", &[false], |v| v[0] % 3),
        ("min(#, #)", &[false, false], |v| v[0].min(v[1])),
        ("sign(#)", &[false], |v| v[0].signum()),
        ("if #: # else # end", &[true, false, false], |v| if v[0] == 1 { v[1] } else { v[2] }),
        ("switch #: case 1: # else 2 end", &[false, false], |v| if v[0] == 1 { v[1] } else { 2 }),
    ];
    if depth == 0 {
        let (text, values) = match (is_bool, random.bool()) {
            (true, _) => ("p", [0, 0, 0, 0, 1, 1, 1, 1]),
            (false, true) => ("x", [-2, -1, 0, 1, -2, -1, 0, 1]),
            (false, false) => ("2", [2; 8]),
        };
        return (text.to_owned(), values.into());
    }
    let (form, kinds, compute) = *random.choice(if is_bool { &BOOLS[..] } else { &INTS }).unwrap();
    let operand = |&kind| {
        let depth = random.u32(..depth);
        random_expr(random, kind, depth)
    };
    let operands: Vec<_> = kinds.iter().map(operand).collect();
    let text =
        operands.iter().fold(form.to_owned(), |text, operand| text.replacen('#', &format!("({})", operand.0), 1));
    (text, (0..8).map(|state| compute(&operands.iter().map(|operand| operand.1[state]).collect::<Vec<_>>())).collect())
}

#[test]
fn random_expressions_keep_their_values() {
    for seed in 0..500 {
        let is_bool = seed % 2 == 0;
        let (expr, expected) = random_expr(&mut fastrand::Rng::with_seed(seed), is_bool, 5);
        let original = model(&format!(
            "input bool p; input int[-2..1] x; alg {} a = {expr};",
            if is_bool { "bool" } else { "int" }
        ));
        for model in [&original, &reloaded(&original)] {
            assert_eq!(values(model, definition(model, "a")), expected, "{expr}");
        }
    }
}
