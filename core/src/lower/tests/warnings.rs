//! The warnings of ESCET's type checker, each beside a case that must not get it.

use super::{PLANT, errors, findings, outcome};

#[test]
fn each_warning_and_its_harmless_neighbour() {
    let plant = |body: &str| format!("plant A: controllable e; {body} end");
    let on_edge = |edge: &str| plant(&format!("location: initial; marked; edge {edge};"));
    let instances = |second| {
        format!(
            "group def R(controllable e): requirement e needs P.x = 1; end a: R(P.c); b: R({second}); {}",
            on_edge("e")
        )
    };
    let function = |body: &str| format!("func int f(int a): {body} end");
    let switch = |cases: &str| format!("alg int k = switch P.x = 1: {cases} end;");
    let s = str::to_owned;
    for (code, bad, good) in [
        (
            "duplicate-invariant",
            s("requirement P.x = 1 disables {P.c, P.c};"),
            s("requirement P.x = 1 disables P.c; requirement P.c needs P.x = 1;"),
        ),
        ("duplicate-invariant", s("requirement P.x < 2; plant (P.x < 2);"), s("requirement P.x < 2; plant P.x < 3;")),
        ("duplicate-invariant", instances("P.c"), instances("A.e")),
        (
            "duplicate-invariant",
            plant("location a: initial; marked; plant P.x = 1; plant P.x = 1; edge e;"),
            plant("location a: initial; marked; plant P.x = 1; edge e goto b; location b: plant P.x = 1;"),
        ),
        (
            "duplicate-invariant",
            s("cont t der 1; invariant t < 1; invariant t < 1;"),
            s("cont t der 1; invariant t < 1; invariant t < 2;"),
        ),
        (
            "duplicate-event",
            s("plant def D(): controllable e; location: initial; edge e, e; end"),
            s(
                "plant def D(): controllable e; location: initial; edge e; end plant def E(D a, b): location: initial; edge a.e, b.e; end",
            ),
        ),
        ("duplicate-event", on_edge("e, P.c, e"), format!("controllable bool h; {}", on_edge("e, h!true, h!false"))),
        ("unused", s("controllable spare;"), s("controllable spare; print 1 for spare;")),
        (
            "unused",
            plant("disc bool v; location: initial; marked; edge e;"),
            plant("disc bool v; location: initial; marked; edge e; svgout id \"a\" text value v;"),
        ),
        ("unused", s("group def D(alg bool a): end"), s("group def D(alg bool a): cont t der if a: 1 else 0 end; end")),
        ("unused", function("return 1;"), s("func int f(int a): \"java:A.f\";")),
        ("unused", s("const string k = fmt(\"%2$d%%\", 1, 2);"), s("const string k = fmt(\"%2$d%% %d\", 1, 2);")),
        (
            "event-prefix",
            format!("controllable u_go; {}", on_edge("e, u_go")),
            format!("controllable c_go; {}", on_edge("e, c_go")),
        ),
        (
            "flag-order",
            s("plant def D(event bool h~!): location: initial; edge h; end"),
            s("plant def D(event bool h!~): location: initial; edge h; end"),
        ),
        ("event-prefix", s("input bool u_high;"), s("input bool up_high;")),
        (
            "idle-monitor",
            s("plant A: monitor; location: initial; marked; end"),
            plant("monitor; location: initial; marked; edge e;"),
        ),
        ("duplicate-invariant", s("plant P.x / 2 < 1; plant P.x / 2 < 1;"), s("plant 1 / 2 < 1; plant 1 / 3 < 1;")),
        ("single-value", s("input int[2..2] i;"), s("const int[2..2] i = 2; alg int j = 2;")),
        ("convoluted-name", on_edge("A.e"), format!("controllable e; {}", on_edge("e, ^e"))),
        ("superfluous", switch("case true: 1 case false: 2 else 3"), switch("case true: 1 else 3")),
        ("superfluous", switch("else 3"), switch("case true: 1 case false: 2")),
        ("superfluous", function("return a; return 2;"), function("if a = 1: return a; end return 2;")),
        ("superfluous", on_edge("e now; urgent"), on_edge("e now")),
        ("superfluous", on_edge("e; urgent; urgent"), on_edge("e; urgent")),
        ("unknown-annotation", s("@modal input bool i;"), s("@doc(\"i\") input bool i;")),
        ("carriage-return", s("// off:\r input bool i;\n"), s("// off:\r\r\n input bool i;\r input bool j;")),
        ("no-marked-location", plant("location: initial; edge e;"), on_edge("e")),
        (
            "unreachable-location",
            s("plant def D(): location a: initial; location b; end"),
            s("plant def D(): location a: initial; end"),
        ),
    ] {
        let prefix = format!("{} alg bool reads = P.x = 0;\n", PLANT.trim_end());
        assert_eq!(findings(&format!("{prefix}{bad}")), [format!("2 {code}")], "{bad}");
        assert_eq!(findings(&format!("{prefix}{good}")), [""; 0], "{good}");
    }
}

#[test]
fn svg_input_is_dropped_with_one_warning() {
    let text = format!("{PLANT}print P.x;\nsvgin id \"a\" event P.c;\nsvgin id \"b\" event P.c;");
    let (model, messages) = outcome(&text);
    assert!(
        model.is_some() && messages.matches("warning").count() == 1 && messages.contains("model.cif:3:1"),
        "{messages}"
    );
    assert_eq!(findings(&text), [""; 0]);
}

#[test]
fn time_is_refused_only_where_the_model_keeps_it() {
    let clocks = format!("{PLANT}alg real clock = time;\n@doc(\"late\") alg bool late = clock > 5; print late, P.x;")
        .replace(", P.x", "; print P.x");
    let (model, messages) = outcome(&clocks);
    assert!(model.is_some_and(|model| model.definitions.is_empty() && model.auxiliaries.is_empty()), "{messages}");
    for reader in [
        "requirement P.c needs late;",
        "@mode alg bool slow = late;",
        "plant def D(alg bool b): disc bool v = b; location: initial; end d: D(late);",
    ] {
        let messages = errors(&format!("{clocks}{reader}"));
        assert!(messages.contains("`time` is not supported") && messages.contains("model.cif:2:18"), "{messages}");
    }
}

#[test]
fn what_only_synthesis_refuses_is_no_error_for_lint() {
    let simulation = "event tick; automaton Tank: cont v = 0 der 1; disc real seen;
        location: initial; edge tick when v > time do seen := v; edge when v > 9 do v := 0; end";
    assert_eq!(findings(simulation), [""; 0]);
    assert_eq!(findings(&simulation.replace("der 1", "der true")), ["1 invalid"]);
    assert_eq!(findings(&simulation.replace(" der 1", "")), ["1 invalid"]);
    assert_eq!(findings(&simulation.replace("initial;", "initial; equation v' = 1;")), ["1 invalid"]);
    assert_eq!(findings(&simulation.replace("initial;", "initial; equation v' = 1;").replace(" der 1", "")), [""; 0]);
    assert_eq!(findings(&format!("{simulation}\nprint Tank.w;")), ["3 unknown-name"]);
}
