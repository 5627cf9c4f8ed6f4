//! Modes, families and the other objectives, from their annotations.

use super::{assert_snapshot, errors, model, outcome};
use crate::emit::cif::expr_text;
use crate::model::{Exprs, Model};

pub const MACHINES: &str = r#"
@@mode(auto: not broken, $plant: true)
@@mode:each(m1, "m*.n, -m1.n", broken)
@@nonblocking(name: "drain", from: broken, within: m1.on, goal: m1.n = 0, each: (m1.n, m2.n), events: "*, -m2.*", steps: 2 * 3)
@@nonblocking(name: "finish", marking: "*, -m2")
input bool broken;
@mode:each("places") @requirement:reachable(on)
plant def Machine():
  controllable go;
  @mode:each disc int[0..1] n;
  @mode alg bool busy = on;
  @mode("auto") location off: initial; marked; edge go goto on;
  @mode("auto", "run") location on: edge go goto stuck;
  location stuck;
end
m1: Machine();
m2: Machine();
marked not broken;
"#;

/// Each objective on a line, without its name if that is a place.
pub fn summary(model: &Model) -> String {
    let mut text = String::new();
    for objective in &model.objectives {
        let name = if objective.name.contains(".cif:") { "" } else { &objective.name };
        text += &format!("{:?} {name:?}", objective.notion);
        let predicates = [("from", objective.from), ("within", objective.within), ("goal", objective.goal)];
        for (field, predicate) in predicates.into_iter().filter(|field| field.1 != Exprs::TRUE) {
            text += &format!("; {field} {}", expr_text(model, predicate));
        }
        let marking = objective.marking.as_ref().map(|all| all.iter().map(|&it| model.component_name(it)).collect());
        let events = objective.events.as_ref().map(|all| all.iter().map(|&it| model.label_name(it)).collect());
        let each = (!objective.each.is_empty())
            .then(|| objective.each.iter().map(|&it| expr_text(model, it)).collect::<Vec<_>>());
        for (field, names) in [("marking", marking), ("each", each), ("events", events)] {
            text.extend(names.map(|names| format!("; {field} {names:?}")));
        }
        text.extend(objective.steps.map(|steps| format!("; steps {steps}")));
        text.push('\n');
    }
    text
}

#[test]
fn every_form() {
    assert_snapshot("front_end_objectives", &summary(&model(MACHINES)));
}

#[test]
fn mistakes_are_errors() {
    let cases = [
        ("@@mdoe(m: true)", "too close to `mode`"),
        ("@@Mode(m: true)", "too close to `mode`"),
        ("@@mode:all(true)", "too close to `mode:each`"),
        ("@@non_blocking", "too close to `nonblocking`"),
        ("@@mode", "names with predicates"),
        ("@@mode(true)", "names with predicates"),
        ("@@mode(normal: true)", "written `$normal`"),
        ("@@mode(plant: true)", "written `$plant`"),
        ("@@mode(m: !a)", "CIF writes `and`"),
        ("@@mode(m: a && b)", "CIF writes `and`"),
        ("@@mode(m: a == b)", "CIF writes `and`"),
        ("@@mode(m: true);", "has no `;`"),
        ("@@nonblocking(events: fault)", "written `\"fault\"`"),
        ("@@mode(m: 1)", "type `bool`"),
        ("@@mode:each(1.5)", "not `real`"),
        ("@@mode:each(\"*, -*\") input bool on;", "leaves nothing"),
        ("@@nonblocking(true)", "name of its field"),
        ("@@nonblocking(step: 1)", "did you mean `steps`"),
        ("@@nonblocking(steps: -1)", "negative"),
        ("@@nonblocking(events: \"*, -fualt\")", "did you mean `fault`"),
        ("@@nonblocking(marking: \"\")", "matches no automaton or group"),
        ("@@requirement:reachable", "one predicate"),
        ("@nonblocking group g: end", "top of a file"),
        ("@mode(\"m\") alg int level = 1;", "`alg bool`"),
        ("@mode(\"m\") input bool on;", "`alg bool`"),
        ("@mode:each group g: end", "goes on an automaton"),
        ("plant P: @mode location; end", "needs the names"),
        ("plant P: @mode(auto) location; end", "written `\"auto\"`"),
        ("plant P: location: @@mode(m: true) edge fault; end", "on a location"),
    ];
    for (text, expected) in cases {
        let messages = errors(&format!("{text}\nuncontrollable fault;"));
        assert!(messages.contains(expected) && messages.contains("model.cif:1:"), "{text}\n{messages}");
    }
}

#[test]
fn a_pattern_that_starts_by_removing_gets_a_warning() {
    for (pattern, warns) in [("-fault", true), ("*, -fault", false), ("-*", false)] {
        let (_, messages) = outcome(&format!("@@nonblocking(events: \"{pattern}\") uncontrollable fault;"));
        assert_eq!(messages.contains("removes nothing"), warns, "{pattern}\n{messages}");
    }
}

#[test]
fn a_mode_name_one_typo_from_another_gets_a_warning() {
    let pairs = [
        ("manual", "manaul", true),
        ("manual", "manul", true),
        ("on", "On", true),
        ("pump1", "pimp1", true),
        ("pump1", "pump2", false),
        ("pump1", "pump12", false),
        ("a", "b", false),
        ("manual", "normal", false),
    ];
    for (first, second, warns) in pairs {
        let (_, messages) = outcome(&format!("@@mode({first}: true) @@mode({second}: true)"));
        assert_eq!(messages.contains("one typo"), warns, "{first} {second}\n{messages}");
    }
}
