//! Each kind of fault gets its message at its place.

use super::{PLANT, assert_snapshot, errors, outcome};

fn snapshot_of_each(name: &str, texts: &[&str]) {
    assert_snapshot(name, &texts.iter().map(|text| errors(text)).collect::<Vec<_>>().join("\n"));
}

#[test]
fn syntax_errors() {
    snapshot_of_each(
        "front_end_syntax_errors",
        &[
            "controllable a\ncontrollable b;",
            "controllable to;",
            "plant P: location: edge c when x = ;",
            "plant P: location a: end",
            "plant P: controllable c; end",
            "group g:\n  controllable c;\n",
            "requirement low: x + ;",
            "alg bool a = p => q => r;",
            "alg int a = if p: 1 end;",
            "alg int a = switch p: 1 end;",
            "controllable c;\n@@mode(m: true)",
            "import \"parts\\pump.cif\";",
            "const string s = \"open;",
            "controllable c; /* open",
            "controllable é;",
            "data_salt\n_cell_length_a 5.64",
        ],
    );
}

#[test]
fn several_errors_in_one_run_with_the_invalid_before_the_unsupported() {
    let text = "\
event e;
const int a = b, b = a;
plant Pump:
  controllable start;
  disc int[0..3] level;
  alg int[0..3] next = level + 1;
  location idle: initial;
    edge strat when not level = 1 do level := 7 goto busy;
end
";
    assert_snapshot("front_end_semantic_errors", &errors(text));
}

#[test]
fn unsupported_constructs() {
    snapshot_of_each(
        "front_end_refusals",
        &[
            "automaton A: location: initial; end",
            "invariant true;",
            "plant P: location: initial; edge tau; edge when true; end",
            "cont t der 1.0; initial time > 1;",
            "input int count; input real speed; controllable string say;",
            "controllable void c; requirement R: location: initial; edge c!; end",
            "func int f(): \"java:A.f\"; alg int a = f();",
            "input int[0..9999] a, b; alg bool near = a / 2 < b;",
        ],
    );
}

#[test]
fn warnings() {
    let text = "\
controllable a, b, c, idle;
plant P:
  alphabet a, b, c, a;
  monitor c;
  location here: initial; edge a when R.x;
  location lost;
end
requirement R: disc bool x; location: marked; end
requirement idle needs true;
";
    let (model, messages) = outcome(text);
    assert!(model.is_some());
    assert_snapshot("front_end_warnings", &messages);
}

#[test]
fn each_kind_of_fault() {
    let in_plant = |body: &str| format!("plant A: controllable int[0..1] h; controllable e; disc bool v; {body} end");
    let on_edge = |edge: &str| in_plant(&format!("location l: initial; edge {edge};"));
    let cases = [
        ("controllable P;".to_owned(), "declared twice"),
        ("enum E = a; const int a = 1;".into(), "declared twice"),
        ("namespace a; namespace b;".into(), "only one namespace"),
        ("group g: import \"a.cif\"; end".into(), "top level of a file"),
        ("type t = list t;".into(), "in terms of itself"),
        ("type t = int[2..1];".into(), "is empty"),
        ("type t = tuple(bool a);".into(), "two fields"),
        ("const int k = P.x;".into(), "must be a constant"),
        ("const int k = 2147483647 + 1;".into(), "can overflow"),
        ("const int k = 2147483648;".into(), "larger than"),
        ("const int k = 1 div 0;".into(), "divides by zero"),
        ("const real k = sqrt(-1);".into(), "cannot be evaluated"),
        ("const int k = [1, 2][2];".into(), "out of bounds"),
        ("const string k = fmt(\"%d\", true);".into(), "does not suit"),
        ("const bool k = <bool>1;".into(), "cannot be cast"),
        ("alg bool k = P.c;".into(), "an event, not a value"),
        ("alg bool k = ?;".into(), "edge that receives"),
        ("alg int k = switch P.x: case 0: 1 case 1: 2 end;".into(), "lacks a case"),
        ("alg int k = switch P.x: case 0: 1 case 0: 2 else 3 end;".into(), "two cases"),
        ("alg bool k = pop([])[0];".into(), "cannot be determined"),
        ("alg int k;".into(), "has no value"),
        ("alg int k = 1; equation k = 2;".into(), "more than one value"),
        ("func int f(): return P.x; end".into(), "pass it as an argument"),
        ("func int f(): if true: return 1; end end".into(), "without `return`"),
        ("func int f(): break; return 1; end".into(), "inside a `while`"),
        ("func int f(): int a = b, b = a; return a; end".into(), "cycle of initial values"),
        ("func int f(int a): a, a := 1, 2; return a; end".into(), "twice"),
        ("func int f(): return 1; end const int k = f();".into(), "must be a constant"),
        ("group def D(): d: D(); end top: D();".into(), "inside itself"),
        ("group def D(alg int a): end d: D();".into(), "takes 1 argument"),
        ("group def D(alg int a): end d: D(1); alg int k = d.a;".into(), "only inside its definition"),
        ("group def D(): const int a = 1; end const int k = D.a;".into(), "is a definition"),
        ("group def D(uncontrollable e): end d: D(P.c);".into(), "takes an uncontrollable event"),
        ("group def D(location l): end d: D(P.x);".into(), "not a location"),
        ("group def C(): end group def D(C c): end d: D(P);".into(), "not an instance"),
        ("group def Unused(alg int a): alg bool b = a; end".into(), "type `bool`"),
        ("plant def D(controllable bool h?): location: edge h!true; end".into(), "do not allow it to send"),
        ("@doc(1) controllable e;".into(), "type `string`"),
        ("@other(a: 1, a: 2) controllable e;".into(), "two arguments named"),
        (in_plant("disc bool a = b, b = a; location: initial;"), "depends on itself"),
        (in_plant("location a: initial b; location b: initial a;"), "depends on itself"),
        (in_plant("alg bool k; location a: equation k = true; location b;"), "some locations only"),
        (in_plant("location; location b;"), "nameless"),
        (in_plant("alphabet; location: edge e;"), "not in the alphabet"),
        (in_plant("monitor e; location;"), "not in the alphabet"),
        (on_edge("e do P.x := 1"), "only the automaton"),
        (on_edge("e do v := true, if v: v := false end"), "twice"),
        (on_edge("e goto v"), "not a location"),
        (on_edge("e!1"), "not a channel"),
        (on_edge("h!"), "needs a value"),
        (on_edge("h!2"), "type `int[0..1]`"),
        (on_edge("h?, e"), "receive on all"),
        (on_edge("h?; edge h!1"), "both receive and send"),
        (in_plant("controllable void k; alphabet k; location: edge k!;"), "both send and synchronize"),
    ];
    for (text, expected) in cases {
        let messages = errors(&format!("{PLANT}{text}"));
        assert!(messages.contains(expected) && messages.contains("model.cif:2:"), "{text}\n{messages}");
    }
}

#[test]
fn instances_share_an_error() {
    let messages = errors("group def D(): alg bool a = 1; end d: D(); e: D();");
    assert_eq!(messages.matches("error:").count(), 1, "{messages}");
}

#[test]
fn reports_stay_short_and_harmless() {
    let many: String = (0..1000).map(|index| format!("alg bool a{index} = missing;\n")).collect();
    assert!(errors(&many).ends_with("more errors are not shown: 975\n"));

    let messages = errors(&format!("/* \u{1b}[2J{} */ missing: Gone(); /* \u{1b}[2J */", "é".repeat(100_000)));
    assert!(
        messages.contains("model.cif:1:100021") && messages.len() < 2000 && !messages.contains('\u{1b}'),
        "{messages}"
    );
}
