//! `@@nonblocking` and ESCET's reachability requirements.

use super::Subject;
use crate::lower::expression::Context;
use crate::lower::value::{Fit, Ty};
use crate::lower::{Checked, Lowering};
use crate::model::Universe;
use crate::model::{Argument, ExprId, Label, Member, Notion, Objective, ROOT};
use crate::source::closest;
use crate::syntax::{self, Name};

pub const FIELDS: [&str; 9] = ["name", "from", "within", "goal", "marking", "each", "faults", "events", "steps"];

impl Lowering<'_> {
    pub(super) fn nonblocking(
        &mut self,
        context: Context,
        syntax: &syntax::Annotation,
        subject: Subject,
    ) -> Checked<Vec<Argument>> {
        if !matches!(subject, Subject::File) {
            return self.fail(syntax.span, "this annotation is written `@@nonblocking`, at the top of a file");
        }
        let mut objective = self.placed_objective(Notion::Nonblocking, syntax);
        if syntax.arguments.iter().any(|(field, _)| field.as_ref().is_some_and(|field| &*field.text == "goal")) {
            objective.marking = Some(Vec::new());
        }
        let arguments = self.all(&syntax.arguments, |lowering, (field, value)| match field {
            Some(field) => lowering.objective_field(context, field, value, &mut objective),
            None => Err(lowering.report.advise(
                value.span,
                "an argument of `@@nonblocking` needs the name of its field",
                field_list(),
            )),
        })?;
        let given = |wanted| syntax.arguments.iter().flat_map(|(field, _)| field).find(|field| &*field.text == wanted);
        if let (Some(field), None) = (given("faults"), given("each")) {
            let help = "name what can be at fault, as in `each: \"*.broken\"`";
            return Err(self.report.advise(
                field.span,
                "`faults` counts among the members of `each`, and there are none",
                help,
            ));
        }
        self.model.objectives.push(objective);
        Ok(arguments)
    }

    fn objective_field(
        &mut self,
        context: Context,
        field: &Name,
        value: &syntax::Expr,
        objective: &mut Objective,
    ) -> Checked<Argument> {
        match &*field.text {
            "name" => {
                objective.name = self.string(context, value)?;
                Ok(Argument::Text(objective.name.clone()))
            }
            "from" => self.predicate_field(context, value, &mut objective.from),
            "within" => self.predicate_field(context, value, &mut objective.within),
            "goal" => self.predicate_field(context, value, &mut objective.goal),
            "each" => self.members(context, value, &mut objective.each),
            "marking" => {
                let (text, members) = self.pattern(context, value, Universe::Components)?;
                let components = members
                    .iter()
                    .filter_map(|&member| if let Member::Component(id) = member { Some(id) } else { None });
                objective.marking = (members.len() < self.model.components.len()).then(|| components.collect());
                self.objectives.markings.extend(objective.marking.clone().map(|it| (text.clone(), it, value.span)));
                Ok(Argument::Pattern(Some(text), members))
            }
            "events" => {
                let (text, members) = self.pattern(context, value, Universe::Labels)?;
                let label = |member: &Member| match *member {
                    Member::Event(event) => Some(Label::Event(event)),
                    Member::Variable(variable) => Some(Label::Input(variable)),
                    _ => None,
                };
                objective.events = Some(members.iter().filter_map(label).collect());
                Ok(Argument::Pattern(Some(text), members))
            }
            "faults" => self.count_field(context, field, value, &mut objective.faults),
            "steps" => self.count_field(context, field, value, &mut objective.steps),
            unknown => {
                let help = closest(unknown, FIELDS).map_or_else(field_list, |field| format!("did you mean `{field}`?"));
                Err(self.report.advise(field.span, format!("`@@nonblocking` has no field `{unknown}`"), help))
            }
        }
    }

    fn count_field(
        &mut self,
        context: Context,
        name: &Name,
        value: &syntax::Expr,
        field: &mut Option<u32>,
    ) -> Checked<Argument> {
        let term = self.fitting(context, value, &Ty::Int(None), Fit::Any)?;
        let count = u32::try_from(self.static_value(&term, value.span)?.finite());
        *field = Some(count.map_err(|_| self.report.error(value.span, format!("`{}` cannot be negative", name.text)))?);
        Ok(Argument::Expr(term.expr()))
    }

    fn predicate_field(&mut self, context: Context, value: &syntax::Expr, field: &mut ExprId) -> Checked<Argument> {
        *field = self.fitting(context, value, &Ty::Bool, Fit::Any)?.expr();
        Ok(Argument::Expr(*field))
    }

    pub(super) fn reachable(
        &mut self,
        context: Context,
        syntax: &syntax::Annotation,
        subject: Subject,
    ) -> Checked<Vec<Argument>> {
        let component = match subject {
            Subject::File => ROOT,
            Subject::Component(component) => component,
            _ => {
                return self.fail(
                    syntax.span,
                    "`@requirement:reachable` goes on a component, a definition or an instantiation",
                );
            }
        };
        let [(None, value)] = &syntax.arguments[..] else {
            return self.fail(syntax.span, "`@requirement:reachable` takes one predicate, without a name");
        };
        let mut objective = Objective { marking: Some(Vec::new()), ..self.placed_objective(Notion::Reachable, syntax) };
        if component != ROOT {
            // The instances of a definition share the place.
            objective.name = format!("{} in {}", objective.name, self.model.component_name(component));
        }
        let argument = self.predicate_field(context, value, &mut objective.goal)?;
        self.model.objectives.push(objective);
        Ok(vec![argument])
    }
}

fn field_list() -> String {
    format!("the fields are `{}`", FIELDS.join("`, `"))
}
