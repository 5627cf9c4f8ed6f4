//! The arguments of annotations that are patterns.

use crate::lower::expression::Context;
use crate::lower::scope::{Declared, Status, Symbol};
use crate::lower::{Checked, Lowering, Reported};
use crate::model::{Candidates, Member, Universe, Unmatched};
use crate::source::{Code, Diagnostic, closest};
use crate::syntax;

impl Lowering<'_> {
    /// The text of a pattern, and what it matches.
    pub(super) fn pattern(
        &mut self,
        context: Context,
        expr: &syntax::Expr,
        universe: Universe,
    ) -> Checked<(String, Vec<Member>)> {
        if let syntax::ExprKind::Name(name) = &expr.kind
            && self.is_declared(context.scope, name.text.split('.').next().unwrap_or_default())
            && let symbol = self.resolve(context.scope, name)?
            && let Declared::Event(_) | Declared::Component(_) = self.symbols[symbol].declared
        {
            let help = format!("as a pattern it is written `\"{}\"`", name.text);
            return Err(self.report.advise(name.span, "a pattern is a string", help));
        }
        let text = self.string(context, expr)?;
        // `"-*"` is a way to say nothing on purpose.
        if text.trim().starts_with('-') && text.trim() != "-*" {
            let warning = Diagnostic::warning(
                Code::PatternStart,
                "a pattern starts with an empty selection, so its first `-` removes nothing",
            );
            self.report
                .add(warning.at(expr.span).help(format!("to select everything else, write `\"*, {}\"`", text.trim())));
        }
        let candidates = self.objectives.candidates.entry(universe).or_insert_with(|| universe.candidates(&self.model));
        match candidates.matching(&text, universe, &self.model) {
            Ok(members) => {
                self.note_pattern(expr.span, |lowering, part| {
                    lowering.objectives.candidates[&universe]
                        .matching(part, universe, &lowering.model)
                        .unwrap_or_default()
                });
                Ok((text, members))
            }
            // What it names may be missing because of another error.
            Err(_) if self.report.has_gaps() || self.symbols.iter().any(has_failed) => Err(Reported),
            Err(part) => Err(self.report.add(unmatched(&part, universe, candidates).at(expr.span))),
        }
    }
}

fn has_failed(symbol: &Symbol) -> bool {
    matches!(symbol.declared, Declared::Instantiation(..)) || matches!(symbol.status, Status::Done(Err(_)))
}

/// The error for a part of a pattern that matches nothing.
pub fn unmatched(Unmatched { part, name }: &Unmatched, universe: Universe, candidates: &Candidates) -> Diagnostic {
    let noun = match universe {
        Universe::Components => "automaton or group",
        Universe::Labels => "event or input variable",
        Universe::State => "automaton or variable",
        Universe::Conditions => "Boolean variable or location",
    };
    let words = universe.words().iter().map(|&(word, _)| word).filter(|word| word != name);
    let near = closest(name, candidates.names().chain(words)).filter(|near| !near.is_empty());
    let help = near.map_or("a pattern lists absolute names, with `*` for any text".into(), |near| {
        format!("did you mean `{near}`?")
    });
    Diagnostic::error(format!("`{part}` in this pattern matches no {noun}")).help(help)
}
