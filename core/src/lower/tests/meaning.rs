//! What valid CIF means in the flat model.

use super::{PLANT, definition, model, values};
use crate::model::{Communication, Expr, Exprs, Role, Update};

#[test]
fn static_expressions() {
    let facts = [
        "-7 div 2 = -3 and -7 mod 2 = -1 and 7 mod -2 = 1",
        "1 + 2 * 3 - 4 - 1 = 2 and (true or false and false) and (false => false = true)",
        "7 / 2 = 3.5 and 1.0 = 1 and [1, 2.5][0] = 1.0 and sqrt(16) = 4 and 1e3 = 1000",
        "round(2.5) = 3 and round(-2.5) = -2 and floor(-0.5) = -1 and ceil(0.5) = 1",
        "pow(2, 10) = 1024 and pow(2, -1) = 0.5 and sign(-3) = -1 and abs(-3) = 3 and max(1, 2.5) = 2.5",
        "scale(5, 0, 10, 100, 200) = 150",
        "[1, 2, 3][-1] = 3 and [1, 2, 3][1:] = [2, 3] and [1, 2, 3][:-1] + [] = [1, 2] and del([1, 2], 0) = [2]",
        "pop([1, 2]) = (1, [2]) and size([1, 1]) = 2 and size({1, 1}) = 1 and empty(<set int>{})",
        "({1, 2} and {2, 3}) = {2} and ({1} or {2}) = {2, 1} and {1, 2} - {1} = {2} and {1} sub {1, 2}",
        "({1: true} + {1: false})[1] = false and {1: 2, 3: 4} - [1] = {3: 4} and 3 in {3: 4}",
        r#""ab" + "c" = "abc" and "abc"[1] = "b" and "abc"[1:] = "bc" and size("a\n") = 2"#,
        r#"<int>"-12" = -12 and <bool>"true" and <string>1.5e10 = "1.5e10" and <string>2 = "2" and <real>"2" = 2"#,
        r#"fmt("%2$s %1$03d %% %3$.1f", 7, [true], 0.25) = "[true] 007 % 0.3""#,
        r#"fmt("%,d|%-3x|%.2e|%.3g", 1234567, 255, 1234.5, 0.5) = "1,234,567|ff |1.23e+03|0.500""#,
        "switch (1, true): case (1, false): false else true end",
        "if false: [1][size(\"ab\")] = 1 else true end",
    ];
    for fact in facts {
        let model = model(&format!("const bool fact = {fact};"));
        assert_eq!(values(&model, definition(&model, "fact")), [1], "{fact}");
    }
}

#[test]
fn expressions_of_the_state() {
    let functions = "
        const list int NEXT = [2, 0, 3, 1];
        func int factorial(int n): if n = 0: return 1; end return n * factorial(n - 1); end
        func int, list int odd(int n):
          int i = first, first = 0; list int found;
          while true: i := i + 1; if i > n: break; elif i mod 2 = 0: continue; end found := found + [i]; end
          return i, found;
        end
        func int swapped(int n): list[2] int l; l[0], l[1] := n, 1; l[0], l[1] := l[1], l[0]; return l[1] - l[0]; end
        alg tuple(int a; real b) pair = (P.x, P.x / 2);";
    let cases = [
        ("NEXT[P.x]", [2, 0, 3, 1]),
        ("factorial(P.x)", [1, 1, 2, 6]),
        ("size(odd(P.x)[1])", [0, 1, 1, 2]),
        ("swapped(P.x)", [-1, 0, 1, 2]),
        ("pow(P.x, 2) + sign(P.x - 1)", [-1, 1, 5, 10]),
        ("pair[a] + ceil(pair[b])", [0, 2, 3, 5]),
        ("if P.x in {1, 3}: 1 elif P.x in [P.x - 1, 2]: 2 else 3 end", [3, 1, 2, 1]),
        ("switch P.x: case 2: 7 case 0: 8 case 1: 9 case 3: 5 end", [8, 9, 7, 5]),
    ];
    for (expr, expected) in cases {
        let model = model(&format!("{PLANT}{functions} alg int result = {expr};"));
        assert_eq!(values(&model, definition(&model, "result")), expected, "{expr}");
    }
}

#[test]
fn a_table_has_gaps_where_evaluation_fails() {
    let model = model(&format!("{PLANT} alg int a = [5, 6][P.x];"));
    let Expr::Lookup(table, _) = model.exprs[definition(&model, "a")] else { panic!("not a table") };
    assert_eq!(model.exprs.tables[table].values, [Some(5), Some(6), None, None]);
}

#[test]
fn names_resolve_where_their_definition_stands() {
    let model = model(
        "const int k = 1;
         group def Inner(alg int given): const int own = 2; group g: const int own = 3; alg int all = given + 10 * k + 100 * .own + 1000 * ^k; end end
         group def Outer(Inner other): const int k = 4; inner: Inner(k); alg int seen = other.g.own; end
         first: Inner(7);
         outer: Outer(first);",
    );
    let value = |name| values(&model, definition(&model, name))[0];
    assert_eq!([value("first.g.all"), value("outer.inner.g.all"), value("outer.seen")], [1217, 1214, 3]);
}

#[test]
fn an_unused_definition_adds_nothing_and_may_be_unsupported() {
    let model =
        model(&format!("{PLANT} automaton def Timer(event e): cont t der 1; disc int n; location: edge e, tau; end"));
    assert_eq!((model.components.len(), model.events.len(), model.variables.len()), (2, 1, 2));
}

#[test]
fn equations_by_location_and_alike_enumerations() {
    let model = model(
        "group a: enum E = low, high; end group b: enum E = low, high; end
         plant P: alg a.E level; location one: initial; equation level = b.high; location two: equation level = a.low; end",
    );
    assert_eq!(values(&model, definition(&model, "P.level")), [1, 0]);
}

#[test]
fn initial_values() {
    let model = model(
        "plant P: disc int[2..5] a; disc int[-5..-2] b; disc int[-1..1] c, d in any, e in {1, -1}; location: initial; end",
    );
    let initial = |role: &Role| match role {
        Role::Discrete { initial } => {
            Some(initial.as_ref()?.iter().map(|&value| model.exprs.constant(value).unwrap()).collect::<Vec<_>>())
        }
        _ => None,
    };
    let all: Vec<_> = model.variables.iter().skip(1).map(|variable| initial(&variable.role)).collect();
    assert_eq!(all, [Some(vec![2]), Some(vec![-2]), Some(vec![0]), None, Some(vec![1, -1])]);
}

#[test]
fn alphabets_locations_and_edges() {
    let model = model(
        r#"controllable a, b; controllable bool h; svgfile "panel.svg";
           plant P: monitor; disc bool x, y; print x for a when y;
             location one: initial; edge b, a do (x, y) := (y, x) goto two;
             location two: marked x; marked y; edge h!x;
             svgout id "lamp" attr "fill" value "red";
           end"#,
    );
    let automaton = &model.automata[0];
    let names: Vec<_> = automaton.alphabet.iter().map(|&event| model.event_name(event)).collect();
    assert_eq!((names, &automaton.monitors), (vec!["b".to_owned(), "a".to_owned()], &automaton.alphabet));
    let [one, two] = &automaton.locations[..] else { panic!("not two locations") };
    assert_eq!([one.initial, one.marked, two.initial], [Exprs::TRUE, Exprs::FALSE, Exprs::FALSE]);
    assert_eq!(values(&model, two.marked), [0, 0, 0, 1, 0, 0, 0, 1]);
    assert_eq!([one.edges[0].target, two.edges[0].target], [1, 1]);
    assert!(matches!(two.edges[0].events[0].1, Communication::Send(Some(_))));
    let [Update::Assign(x, from_y), Update::Assign(y, from_x)] = one.edges[0].updates[..] else { panic!("no swap") };
    assert_eq!([model.exprs.support([from_x]), model.exprs.support([from_y])], [[x], [y]]);
}
