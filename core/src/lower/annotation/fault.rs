//! `@@fault`. Which member of a family an argument is about takes the values of the model, and is found later.

use crate::lower::expression::Context;
use crate::lower::value::Ty;
use crate::lower::{Checked, Lowering};
use crate::model::{Argument, FaultDeclaration, Universe};
use crate::syntax;

const FORM: &str = "`@@fault` takes predicates or patterns, without names, as in `@@fault(not mains_ok, \"*.broken\")`";

impl Lowering<'_> {
    pub(super) fn fault(&mut self, context: Context, syntax: &syntax::Annotation) -> Checked<Vec<Argument>> {
        if syntax.arguments.is_empty() {
            return self.fail(syntax.span, FORM);
        }
        self.all(&syntax.arguments, |lowering, (name, value)| match name {
            Some(name) => lowering.fail(name.span, FORM),
            None => lowering.fault_argument(context, value),
        })
    }

    fn fault_argument(&mut self, context: Context, value: &syntax::Expr) -> Checked<Argument> {
        let term = self.term(context, value)?;
        let (predicates, argument) = match term.ty {
            Ty::Bool => (vec![term.expr()], Argument::Expr(term.expr())),
            Ty::String => {
                let (_, members) = self.pattern(context, value, Universe::Conditions)?;
                (members.iter().map(|&member| self.member_expr(member)).collect(), Argument::Pattern(None, members))
            }
            _ => return self.fail(value.span, FORM),
        };
        self.model.faults.push(FaultDeclaration { span: value.span, predicates });
        Ok(argument)
    }
}
