//! Functions and collections over more combinations of values than a table can list.

use crate::support::Folder;

fn states(model: &str) -> usize {
    let folder = Folder::with(model);
    let states = folder.run("synthesize model.cif -o out.cif --json").exits(0).count("states");
    assert_eq!(folder.run("check out.cif --json").exits(0).count("states"), states);
    states
}

/// As `cifdatasynth -t nodes` writes it.
const BDD_EVAL: &str = "type bdd_node_type = tuple(int var; int low; int high);
func bool bdd_eval(int idx; list[40] bool values):
  bdd_node_type node; bool val;
  while idx >= 0:
    node := bdd_nodes[idx]; val := values[node[var]];
    idx := if val: node[high] else node[low] end;
  end
  return idx = -1;
end";

fn switches(count: usize) -> (String, String) {
    let names = Vec::from_iter((0..count).map(|index| format!("s{index}"))).join(", ");
    (format!("input bool {names};"), format!("[{names}]"))
}

#[test]
fn a_diagram_that_a_function_walks_is_read_as_a_diagram() {
    // Node 2n + p has seen n switches, with parity p. It ends in true for an odd number.
    let next = |level: i32, parity: i32| if level == 39 { parity - 2 } else { 2 * level + 2 + parity };
    let nodes =
        (0..80).map(|node| format!("({}, {}, {})", node / 2, next(node / 2, node % 2), next(node / 2, 1 - node % 2)));
    let ((inputs, values), nodes) = (switches(40), Vec::from_iter(nodes).join(", "));
    let odd = (1..40).fold("s0".to_owned(), |odd, index| format!("({odd} != s{index})"));
    let plant = format!("{inputs} plant P: controllable go; location: initial; marked; edge go; end");
    let folder = Folder::with(format!("{plant} requirement P.go needs {odd};"));
    for (root, status) in [(0, 0), (1, 1)] {
        let declarations = format!(
            "{BDD_EVAL} const list[80] bdd_node_type bdd_nodes = [{nodes}]; alg list[40] bool bdd_values = {values};"
        );
        let supervisor =
            format!("supervisor sup: location: initial; marked; edge P.go when bdd_eval({root}, bdd_values); end");
        folder.write("sup.cif", format!("{declarations} {plant} {supervisor}"));
        folder.run("check model.cif --supervisor sup.cif --maximal").exits(status);
    }
}

#[test]
fn a_large_diagram_is_the_same_in_any_order() {
    // Ten pairs of switches must agree, and the partners lie ten levels apart. Node `2^n - 1 + bits` has seen n switches.
    let (mut nodes, first) =
        (Vec::new(), |level: u32| if level <= 10 { (1 << level) - 1 } else { 3071 - (1 << (21 - level)) });
    for level in 0..20_u32 {
        for bits in 0..1_i32 << level.min(20 - level) {
            let next = |value: i32| match level {
                0..10 => first(level + 1) + bits + (value << level),
                _ if bits % 2 != value => -2,
                19 => -1,
                _ => first(level + 1) + bits / 2,
            };
            nodes.push(format!("({level}, {}, {})", next(0), next(1)));
        }
    }
    let ((inputs, values), (count, nodes)) = (switches(40), (nodes.len(), nodes.join(", ")));
    let plant = format!("{inputs} plant P: controllable go; location: initial; marked; edge go; end");
    let agreeing = Vec::from_iter((0..10).map(|index| format!("s{index} = s{}", index + 10))).join(" and ");
    for seed in 0..8 {
        let folder = Folder::with(format!("{plant} requirement P.go needs {agreeing};")).shrinking(seed);
        let supervisor = format!(
            "{BDD_EVAL} const list[{count}] bdd_node_type bdd_nodes = [{nodes}]; alg list[40] bool bdd_values = {values};
             {plant} supervisor sup: location: initial; marked; edge P.go when bdd_eval(0, bdd_values); end"
        );
        folder.write("sup.cif", supervisor);
        folder.run("diff model.cif sup.cif").exits(0);
    }
}

#[test]
fn a_function_of_many_predicates_keeps_its_value_and_its_failures() {
    let (inputs, values) = switches(24);
    let count = "func int count(list bool all): int at, sum; while at < size(all): if all[at]: sum := sum + 1; end at := at + 1; end return sum; end";
    let plant = "plant P: controllable go; location: initial; marked; edge go; end";
    assert_eq!(
        states(&format!("{inputs} {count} {plant} plant invariant count({values}) <= 2;")),
        1 + 24 + 24 * 23 / 2
    );
    let first = "func int first(list bool all): int at; while not all[at]: at := at + 1; end return at; end";
    let run = Folder::with(format!("{inputs} {first} {plant} requirement first({values}) >= 0;"))
        .run("check model.cif --json");
    let failure = run.verdicts().iter().find(|verdict| verdict["result"] == "violated").unwrap();
    assert_eq!(failure["property"], "evaluation of an expression");
    assert!(failure["trace"]["start"].as_object().unwrap().values().all(|value| value == "false"));
}

#[test]
fn tuples_of_variables_are_compared_part_by_part() {
    let crates =
        "plant def Crate(): controllable wait; disc int[0..5] x in any, y in any; alg tuple(int a, b) at = (x, y);
        location: initial; marked; edge wait; end A: Crate(); B: Crate(); C: Crate(); D: Crate();";
    for (condition, count) in [
        ("size({(A.x, A.y), (B.x, B.y), (C.x, C.y), (D.x, D.y)}) = 4", 36 * 35 * 34 * 33),
        ("size({A.at, B.at, C.at, D.at, (0, 0)}) = 2", 35 * 15),
        ("size({A.x, A.y, B.x, B.y, C.x, C.y, D.x, D.y}) = 1", 6),
        ("[A.at, B.at] = [C.at, D.at]", 36 * 36),
        ("not (A.at in [B.at, C.at, D.at, (1, 2)])", 35 * 35 * 35 * 35),
    ] {
        assert_eq!(states(&format!("{crates} requirement {condition};")), count, "{condition}");
    }
}
