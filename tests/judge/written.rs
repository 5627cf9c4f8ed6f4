//! Reads the supervisor automaton of a written file, so that the judge can evaluate its guards.

use std::collections::BTreeMap;

use super::expr::{COLOURS, Expr, Op};
use super::model::Model;

pub struct Written {
    pub initial: Expr,
    pub guards: BTreeMap<String, Expr>,
}

/// From the loosest binding to the tightest.
const INFIXES: [&[&str]; 6] =
    [&["=>", "<=>"], &["or"], &["and"], &["=", "!=", "<", "<=", ">", ">="], &["+", "-"], &["*", "div", "mod"]];

struct Reader<'a> {
    model: &'a Model,
    /// The last comes first.
    tokens: Vec<String>,
    shared: BTreeMap<String, Expr>,
}

impl Written {
    pub fn read(model: &Model, file: &str) -> Self {
        let mut text = file[file.find("supervisor automaton sup:").expect("a supervisor")..].to_owned();
        for sign in ["(", ")", ",", ";", ":", "-"] {
            text = text.replace(sign, &format!(" {sign} "));
        }
        let tokens = text.split_whitespace().rev().map(str::to_owned).collect();
        let mut reader = Reader { model, tokens, shared: BTreeMap::new() };
        let mut written = Written { initial: Expr::truth(true), guards: BTreeMap::new() };
        loop {
            match reader.next().as_str() {
                "alg" => {
                    let [_, name, _] = [(); 3].map(|()| reader.next());
                    let value = reader.infix(0);
                    reader.shared.insert(name, value);
                }
                "initial" if !reader.takes(";") => written.initial = reader.infix(0),
                "edge" => {
                    let event = reader.next();
                    written
                        .guards
                        .insert(event, if reader.takes("when") { reader.infix(0) } else { Expr::truth(true) });
                }
                "end" => return written,
                _ => {}
            }
        }
    }
}

impl Reader<'_> {
    fn next(&mut self) -> String {
        self.tokens.pop().expect("more text")
    }

    fn takes(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| next == token).is_some()
    }

    /// An expression, and the token that ends it.
    fn until(&mut self, end: &str) -> Expr {
        let expr = self.infix(0);
        assert_eq!(self.next(), end);
        expr
    }

    fn infix(&mut self, binding: usize) -> Expr {
        let Some(signs) = INFIXES.get(binding) else { return self.operand() };
        let mut left = self.infix(binding + 1);
        while let Some(&sign) = signs.iter().find(|sign| self.takes(sign)) {
            let right = self.infix(binding + 1);
            left = match sign {
                "=>" => left.with(Op::Implies, right),
                "or" => left.with(Op::Or, right),
                "and" => left.with(Op::And, right),
                "=" | "<=>" => left.with(Op::Equal, right),
                "!=" => left.with(Op::Unequal, right),
                "<" => left.with(Op::Less, right),
                ">" => right.with(Op::Less, left),
                ">=" => left.with(Op::AtLeast, right),
                "<=" => right.with(Op::AtLeast, left),
                "+" => left.with(Op::Plus, right),
                "-" => left.with(Op::Minus, right),
                "*" => left.with(Op::Times, right),
                "div" => left.with(Op::Div, right),
                _ => left.with(Op::Mod, right),
            };
        }
        left
    }

    /// What follows `if` or `elif`.
    fn branches(&mut self) -> Expr {
        let (test, then) = (self.until(":"), self.infix(0));
        let otherwise = if self.next() == "elif" { self.branches() } else { self.until("end") };
        Expr::If(Box::new([test, then, otherwise]))
    }

    fn operand(&mut self) -> Expr {
        match self.next().as_str() {
            "(" => self.until(")"),
            "not" => self.operand().negated(),
            "-" => Expr::number(0).with(Op::Minus, self.operand()),
            "if" => self.branches(),
            "abs" => Expr::Abs(Box::new(self.operand())),
            name @ ("min" | "max") => {
                assert!(self.takes("("));
                self.until(",").with(if name == "min" { Op::Min } else { Op::Max }, self.until(")"))
            }
            name @ ("true" | "false") => Expr::truth(name == "true"),
            name => self.named(name).unwrap_or_else(|| panic!("the guard reads `{name}`")),
        }
    }

    fn named(&self, name: &str) -> Option<Expr> {
        let slot = self.model.slots.iter().position(|slot| slot.name == name).map(|slot| Expr::Slot(slot, name.into()));
        let colour = COLOURS.iter().position(|&colour| colour == name).map(|colour| Expr::number(colour as i64));
        let location = || {
            let (automaton, location) = name.strip_prefix('A')?.split_once(".l")?;
            Some(Expr::At(automaton.parse().ok()?, location.parse().ok()?))
        };
        let known = self.shared.get(name).cloned().or(slot).or(colour);
        known.or_else(|| name.parse().ok().map(Expr::number)).or_else(location)
    }
}
