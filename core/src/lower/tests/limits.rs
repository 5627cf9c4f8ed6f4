//! Below a limit a model loads, and past it comes an error, never an overflowing stack.

use super::{definition, errors, model, values, with_large_stack};
use crate::lower::MAX_DEPTH;
use crate::syntax::MAX_NESTING;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn nesting() {
    with_large_stack(|| {
        let forms = [
            ("alg bool a = ", "(", "true", ")", ";"),
            ("alg bool a = ", "not ", "true", "", ";"),
            ("alg bool a = ", "<bool>", "true", "", ";"),
            ("alg string a = \"s\"", "", "", "[0]", ";"),
            ("alg bool a = ", "if true: ", "true", " else false end", ";"),
            ("", "group g: ", "", "end ", ""),
            ("func int f(int a): ", "while false: ", "a := 1;", " end", " return a; end"),
            (
                "plant P: controllable c; disc bool b; location: initial; edge c do ",
                "if b: ",
                "b := true",
                " end",
                "; end",
            ),
        ];
        for (before, open, middle, close, after) in forms {
            let text = |depth| [before, &open.repeat(depth), middle, &close.repeat(depth), after].concat();
            model(&text(MAX_NESTING - 5));
            assert!(errors(&text(50 * MAX_NESTING)).contains("nests deeper"), "{open}");
        }
    });
}

#[test]
fn chains_of_declarations() {
    with_large_stack(|| {
        let forms = [("alg bool a{0} = a{1};", 2), ("alg bool a{0} = switch p: case true: a{1} else p end;", 3)];
        for (form, levels) in forms {
            let link = |index: usize| form.replace("{0}", &index.to_string()).replace("{1}", &(index + 1).to_string());
            let chain = |links| format!("input bool p; {} alg bool a{links} = p;", lines(links, link));
            let loaded = model(&chain(MAX_DEPTH / levels - 5));
            assert_eq!(values(&loaded, definition(&loaded, "a0")), [0, 1]);
            assert!(errors(&chain(MAX_DEPTH)).contains("levels deep"));
        }
    });
}

#[test]
fn doubling() {
    let instances = lines(40, |index| format!("group def D{}(): a: D{index}(); b: D{index}(); end ", index + 1));
    assert!(errors(&format!("group def D0(): end {instances} top: D40();")).contains("200000 instances"));

    let lists = lines(40, |index| format!("const list int l{} = l{index} + l{index};", index + 1));
    assert!(errors(&format!("const list int l0 = [1]; {lists}")).contains("10000000 elements"));

    let types = lines(40, |index| format!("type t{} = tuple(t{index} a, b);", index + 1));
    assert!(errors(&format!("type t0 = bool; {types}")).contains("100000 parts"));

    let tests = format!("input bool p, q; alg bool a = {}p{};", "(".repeat(30), " in {p, q})".repeat(30));
    assert!(errors(&tests).contains("grows too large"));

    let variables = lines(60, |index| format!("alg bool a{} = a{index} and a{index};", index + 1));
    assert!(model(&format!("input bool a0; {variables}")).exprs.len() < 200);
}

#[test]
fn endless_functions() {
    with_large_stack(|| {
        assert!(errors("func int f(int n): return f(n) + 1; end alg int a = f(1);").contains("20000 levels"));
        let endless = "func bool f(): list[9999] bool l; while true: l := l; end return true; end alg bool a = f();";
        assert!(errors(endless).contains("50000000 steps"));
    });
}
