//! Each mistake gives one error, hides no other, and comes with a fix that works.

use super::{analyzed, findings};
use crate::source::{Code, Severity};

const LOCK: &str = r#"@@mode(calm: not Wind.strong)
@@nonblocking(marking: "*, -Wind")
enum Side = low, high;
const int[0..3] FULL = 3;
func int[0..4] next(int[0..3] level):
  if level < FULL:
    return level + 1;
  end
  return level;
end
plant def Gate(alg bool free; uncontrollable stuck):
  controllable c_open, c_close;
  location shut:
    initial; marked;
    edge c_open when free goto open;
  location open:
    edge c_close, stuck goto shut;
end
group Chamber:
  uncontrollable u_jam;
  Upper: Gate(Water.side = high, u_jam);
  Lower: Gate(Water.side = low, u_jam);
  plant Water:
    controllable c_fill;
    disc Side side = low;
    disc int[0..3] level;
    location:
      initial; marked;
      edge c_fill do level := next(level), if level = FULL: side := high end;
  end
end
plant Wind:
  uncontrollable u_turn;
  @doc("Above six Beaufort")
  location strong:
    edge u_turn goto weak;
  location weak:
    initial; marked;
    edge u_turn goto strong;
end
requirement Chamber.Upper.c_open needs Chamber.Lower.shut;
requirement Chamber.Water.c_fill needs Wind.weak;
"#;

/// A text, what it becomes, and the line of the error.
const MISTAKES: [(&str, &str, usize); 39] = [
    ("Wind.strong)", "Wind.strong", 2),
    ("marking: ", "marking: : ", 2),
    ("= low, high;", "= {low, high};", 3),
    ("FULL = 3;", "FULL = 3", 5),
    ("level + 1;", "level + ;", 7),
    ("return level;", "return level", 10),
    ("free; uncontrollable", "free, uncontrollable", 11),
    ("stuck):", "stuck:", 11),
    ("controllable c_open,", "contrllable c_open,", 12),
    ("location shut:", "location shut", 14),
    ("location shut:", "location shut;", 14),
    ("when free goto", "when free && true goto", 15),
    ("location open:", "locaton open:", 16),
    ("stuck goto shut;\nend", "stuck goto shut;\n", 19),
    ("group Chamber:", "group Chamber", 20),
    ("group Chamber:", "grop Chamber:", 19),
    ("high, u_jam);", "high, u_jam;", 21),
    ("low, u_jam);", "low, u_jam)", 23),
    ("plant Water:", "plant Water", 24),
    ("plant Water:", "Water:", 24),
    ("side = low;", "side == low;", 25),
    ("int[0..3] level;", "int[0..3 level;", 26),
    ("next(level), if", "next(level) and side := low, if", 29),
    ("high end;", "high;", 29),
    ("high end;", "high; end;", 29),
    ("  end\nend\nplant Wind", "  end\n\nplant Wind", 32),
    ("  end\nend\nplant Wind", "  end\nend end\nplant Wind", 31),
    ("plant Wind:", "Plant Wind:", 32),
    ("uncontrollable u_turn;", "uncontrollable u_turn, input;", 33),
    ("Beaufort\")", "Beaufort)", 34),
    ("goto weak;", "goto end;", 36),
    ("goto weak;", "goto weak; end", 37),
    ("goto strong;\nend", "goto strong; disc bool late;\nend", 39),
    ("c_open needs", "c_open need", 41),
    ("goto shut;\nend", "goto shut;\nen", 18),
    ("plant Wind:", "plant plant Wind:", 32),
    ("plant Wind:", "; plant Wind:", 32),
    ("Gate(alg", "Gate: (alg", 11),
    ("location shut:", "shut:", 13),
];

fn errors(text: &str) -> Vec<String> {
    let is_error = |finding: &String| !Code::parse(finding.split(' ').nth(1).unwrap()).unwrap().can_be_allowed();
    findings(text).into_iter().filter(is_error).collect()
}

#[test]
fn one_mistake_gives_one_error_and_the_rest_is_checked() {
    assert_eq!(findings(LOCK), [""; 0]);
    let wrong: Vec<_> = (MISTAKES.iter())
        .map(|&(right, mistake, line)| {
            (mistake, line, findings(&LOCK.replacen(right, mistake, 1).replace("Wind.weak;", "Wind.waek;")))
        })
        .filter(|(_, line, found)| *found != [format!("{line} syntax"), "42 unknown-name".into()])
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn six_mistakes_take_one_run() {
    let mistakes = [2, 3, 9, 16, 22, 30].map(|index| MISTAKES[index]);
    let text = mistakes.iter().fold(LOCK.to_owned(), |text, (right, mistake, _)| text.replacen(right, mistake, 1));
    assert_eq!(errors(&text), mistakes.map(|(.., line)| format!("{line} syntax")));
}

#[test]
fn a_model_that_is_cut_anywhere_has_at_most_one_syntax_error() {
    for cut in 0..LOCK.len() {
        let found = errors(&LOCK[..cut]);
        assert!(found.iter().filter(|error| error.ends_with("syntax")).count() <= 1, "{found:?}\n{}", &LOCK[..cut]);
    }
}

#[test]
fn the_fix_of_each_hint_mends_the_model() {
    for (right, mistake, hint) in [
        ("FULL = 3;", "FULL = 3", "may lack its `;`"),
        ("= low, high;", "= {low, high};", "no longer has braces"),
        ("next(level), if level = FULL: side := high end", "next(level) and side := high", "by a comma"),
        ("level := next", "level = next", "`:=`"),
        ("when free", "when free&&true", "CIF writes `and`"),
        ("controllable c_open,", "contrllable c_open,", "did you mean `controllable`"),
        ("location shut:", "location shut", "may lack its `:`"),
        ("stuck goto shut;\nend", "stuck goto shut;", "add the `end`"),
        ("  end\nend\nplant Wind", "  end\nplant Wind", "add the `end`"),
        ("Lower.shut", "Lower = shut", "write `Chamber.Lower.shut`"),
        ("Wind.weak", "Wind != strong", "write `not Wind.strong`"),
        ("side = high", "side = Side.high", "write `high`"),
        ("Wind.weak", "Wind.waek", "did you mean `weak`"),
        ("calm: not Wind.strong", "calm = Wind.weak and true", "write `calm: …`"),
        ("@doc(\"", "@doc($text = \"", "without a name"),
        ("@@mode(", "@@Mode(", "write `mode`"),
    ] {
        let mut text = LOCK.replacen(right, mistake, 1);
        let (diagnostics, _) = analyzed(&text);
        let [error] = &diagnostics[..] else { panic!("{mistake}: {diagnostics:#?}") };
        assert!(
            error.severity == Severity::Error && error.help.as_ref().is_some_and(|help| help.contains(hint)),
            "{error:?}"
        );
        for (span, new) in error.fix.iter().rev() {
            text.replace_range(span.start as usize..span.end as usize, new);
        }
        assert_eq!(errors(&text), [""; 0], "{text}");
    }
}

#[test]
fn reading_ends_early_in_what_is_no_cif() {
    for junk in ["# ;".repeat(5_000), "edge;\n".repeat(5_000), "@(".repeat(5_000), "plant P: ".repeat(1_000)] {
        let tree = crate::syntax::parse(Default::default(), &junk);
        assert!(!tree.errors.is_empty() && tree.gaps.len() < 1_000, "{}", &junk[..20]);
    }
}

#[test]
fn a_missing_import_leaves_no_name_to_complain_of() {
    assert_eq!(
        findings("import \"gone.cif\";\nrequirement c needs x;\nconst int k = true;"),
        ["1 unreadable-file", "3 invalid"]
    );
}
