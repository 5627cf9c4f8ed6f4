//! Reads the expressions of a written file.

use super::expr::{COLOURS, Expr, Op};
use super::written::Reader;

/// From the loosest binding to the tightest.
const INFIXES: [&[&str]; 6] =
    [&["=>", "<=>"], &["or"], &["and"], &["=", "!=", "<", "<=", ">", ">="], &["+", "-"], &["*", "div", "mod"]];

impl Reader<'_> {
    pub fn next(&mut self) -> String {
        self.tokens.pop().expect("more text")
    }

    pub fn takes(&mut self, token: &str) -> bool {
        self.tokens.pop_if(|next| next == token).is_some()
    }

    /// An expression, and the token that ends it.
    pub fn until(&mut self, end: &str) -> Expr {
        let expr = self.infix(0);
        assert_eq!(self.next(), end);
        expr
    }

    pub fn infix(&mut self, binding: usize) -> Expr {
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

    pub fn operand(&mut self) -> Expr {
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
            name => self.named(name),
        }
    }

    pub fn note_use(&mut self, name: &str) {
        self.written.is_stale |= name.split('.').any(|part| Some(part) == self.spelling.lost.as_deref());
    }

    pub fn named(&mut self, name: &str) -> Expr {
        let name = name.trim_start_matches('.').trim_start_matches("N.");
        if let Some(colour) = COLOURS.iter().position(|&colour| colour == name) {
            return Expr::number(if self.spelling.trades_colours { [1, 0, 2][colour] } else { colour as i64 });
        }
        for name in [format!("{}.{name}", self.scope), name.to_owned()] {
            if let Some(own) = self.own.get(&name) {
                return own.clone();
            }
            let slot =
                self.model.slots.iter().position(|slot| slot.name == name).map(|slot| Expr::Slot(slot, name.clone()));
            let location = || {
                let (automaton, location) = name.strip_prefix('A')?.split_once(".l")?;
                Some(Expr::At(automaton.parse().ok()?, location.parse().ok()?))
            };
            if let Some(of_model) = slot.or_else(location) {
                self.note_use(&name);
                return of_model;
            }
        }
        let number = name.parse().ok().or(self.is_first_reading.then_some(0));
        Expr::number(number.unwrap_or_else(|| panic!("a supervisor reads `{name}`")))
    }
}
