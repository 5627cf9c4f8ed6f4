//! Patterns: absolute names with `*` for any text, read from left to right, where a leading `-` removes.

use std::collections::BTreeSet;

use indexmap::IndexMap;

use crate::lower::expression::Context;
use crate::lower::scope::Declared;
use crate::lower::{Checked, Lowering};
use crate::model::{Member, Model, Role};
use crate::source::{Code, Diagnostic, closest};
use crate::syntax;

/// What a pattern chooses from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Universe {
    Components,
    Labels,
    State,
}

/// By absolute name. That of the top level is empty.
pub type Candidates = IndexMap<String, Member>;

impl Universe {
    fn noun(self) -> &'static str {
        match self {
            Universe::Components => "automaton or group",
            Universe::Labels => "event or input variable",
            Universe::State => "automaton or variable",
        }
    }

    fn candidates(self, model: &Model) -> Candidates {
        let variables = |wanted: fn(&Role) -> bool| {
            model
                .variables
                .iter_enumerated()
                .filter(move |(_, variable)| wanted(&variable.role))
                .map(|(id, _)| Member::Variable(id))
        };
        let members: Vec<_> = match self {
            Universe::Components => model.components.indices().map(Member::Component).collect(),
            Universe::Labels => {
                model.events.indices().map(Member::Event).chain(variables(|role| matches!(role, Role::Input))).collect()
            }
            Universe::State => {
                let algebraic = model.definitions.indices().filter(|&id| !model.definitions[id].constant);
                variables(|_| true).chain(algebraic.map(Member::Definition)).collect()
            }
        };
        members.into_iter().map(|member| (model.absolute_name(model.member_declaration(member)), member)).collect()
    }
}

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
                "a pattern starts from nothing, so its first `-` removes nothing",
            );
            self.report.add(warning.at(expr.span).help(format!("for all but that, write `\"*, {}\"`", text.trim())));
        }
        let candidates = self.objectives.candidates.entry(universe).or_insert_with(|| universe.candidates(&self.model));
        let mut chosen = BTreeSet::new();
        for part in text.split(',').map(str::trim) {
            let name = part.strip_prefix('-').unwrap_or(part).trim_start().replace('$', "");
            let matches: Vec<_> = if name.contains('*') {
                (0..candidates.len())
                    .filter(|&index| {
                        candidates.get_index(index).is_some_and(|(candidate, _)| matches(&name, candidate))
                    })
                    .collect()
            } else {
                candidates.get_index_of(&name).into_iter().filter(|_| !name.is_empty()).collect()
            };
            if matches.is_empty() {
                let near = closest(&name, candidates.keys().map(String::as_str)).filter(|near| !near.is_empty());
                let help = near.map_or("a pattern lists absolute names, with `*` for any text".into(), |near| {
                    format!("did you mean `{near}`?")
                });
                let error = Diagnostic::error(format!("`{part}` in this pattern matches no {}", universe.noun()));
                return Err(self.report.add(error.at(expr.span).help(help)));
            }
            if part.starts_with('-') {
                matches.iter().for_each(|index| _ = chosen.remove(index))
            } else {
                chosen.extend(matches)
            }
        }
        let members = chosen.into_iter().map(|index| candidates[index]).collect();
        Ok((text, members))
    }
}

fn matches(pattern: &str, name: &str) -> bool {
    let mut parts = pattern.split('*');
    let (first, last) = (parts.next().unwrap_or(""), parts.next_back().unwrap_or(""));
    let middle = name.strip_prefix(first).and_then(|rest| rest.strip_suffix(last));
    middle.and_then(|middle| parts.try_fold(middle, |rest, part| Some(rest.split_once(part)?.1))).is_some()
}
