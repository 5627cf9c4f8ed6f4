//! Well-formed expressions over declarations of every type, which get past the parser to the type checker and evaluator.

#![no_main]

const DECLARATIONS: &str = r#"
enum E = a, b;
const int N = 3;
const list[3] int[0..9] L = [2, 0, 7];
const set int S = {1, 2};
const dict(E: real) D = {a: 1.5};
input int[-2..3] x;
input bool p;
input E e;
alg tuple(int[-2..3] u; bool v) t = (x, p);
func int f(int n): list int l; while n > 0 and n < 9: l, n := l + [n], n - 1; end return size(l); end
"#;

const LEAVES: [&str; 24] = [
    "0", "1", "2", "2147483647", "0.5", "true", "false", "\"1\"", "a", "b", "N", "L", "S", "D", "x", "p", "e", "t", "f",
    "[]", "{}", "P.l", "y", "<string>P",
];

/// Each `#` is an operand.
const FORMS: [&str; 48] = [
    "(# + #)", "(# - #)", "(# * #)", "(# / #)", "(# div #)", "(# mod #)", "(# = #)", "(# != #)", "(# < #)", "(# in #)",
    "(# sub #)", "(# and #)", "(# or #)", "(# => #)", "(# <=> #)", "(-#)", "(not #)", "[#, #]", "{#, #}", "{#: #}",
    "(#, #)", "#[#]", "#[#:#]", "#[u]", "#(#)", "<int>(#)", "<real>(#)", "<string>(#)", "<bool>(#)", "<list int>(#)",
    "if #: # else # end", "switch #: case #: # else # end", "switch #: case #: # case #: # end", "abs(#)", "min(#, #)",
    "max(#, #)", "pow(#, #)", "sign(#)", "size(#)", "empty(#)", "del(#, #)", "pop(#)", "round(#)", "sqrt(#)",
    "scale(#, #, #, 0, 1)", "fmt(\"%s\", #)", "fmt(\"%,05d\", #)", "fmt(\"%.2g\", #)",
];

fn expression(choices: &mut impl Iterator<Item = u8>) -> String {
    let choice = usize::from(choices.next().unwrap_or(0)) % (LEAVES.len() + FORMS.len());
    match choice.checked_sub(LEAVES.len()) {
        None => LEAVES[choice].to_owned(),
        Some(form) => FORMS[form].chars().map(|next| if next == '#' { expression(choices) } else { next.into() }).collect(),
    }
}

libfuzzer_sys::fuzz_target!(|choices: &[u8]| {
    let mut choices = choices.iter().copied().take(100);
    let edge = ["when", "do y :=", "do (y, z) :="][usize::from(choices.next().unwrap_or(0)) % 3];
    let value = expression(&mut choices);
    let plant = format!("plant P: controllable c; disc int[0..3] y; disc E z; location l: initial; edge c {edge} {value}; location m; end");
    cifmodal_core::fuzzing::load_print_and_reload(&format!("{DECLARATIONS}{plant}"));
});
