//! What rules, objectives, states and modes are called.

use indexmap::IndexMap;
use serde::Serialize;

use super::wording::{abridged, counted};
use crate::emit::cif::expr_text;
use crate::model::{
    Automaton, ComponentId, Expr, ExprId, Fallible, Label, Model, Notion, Objective, ROOT, Type, VariableId,
};
use crate::pipeline::Demand;
use crate::source::{Sources, Span, quoted};
use crate::space::State;
use crate::synthesis::Selection;
use crate::system::{Gate, Rule, System};

/// Values by the names of their variables. An automaton stands for its location.
pub type Valuation = IndexMap<String, String>;

/// All that the ids of an answer refer to.
#[derive(Clone, Copy)]
pub struct Names<'a> {
    pub model: &'a Model,
    pub system: &'a System,
    pub sources: &'a Sources,
}

/// An objective or a rule.
#[derive(Clone, PartialEq, Serialize)]
pub struct Part {
    pub name: String,
    pub place: Option<String>,
}

pub fn objective_title(objective: &Objective) -> String {
    let notion = match objective.notion {
        Notion::Standard => return "standard nonblocking".into(),
        Notion::Mode => "mode",
        Notion::Family => "mode family",
        Notion::Nonblocking => "objective",
        Notion::Reachable => "reachability requirement",
    };
    format!("{notion} {}", quoted(&objective.name))
}

/// What the target states of an objective are called.
pub fn target_word(objective: &Objective) -> &'static str {
    if objective.marking.as_ref().is_some_and(Vec::is_empty) { "goal" } else { "marked" }
}

/// What is wrong with a state that fails an objective.
pub fn objective_failure(objective: &Objective) -> String {
    let conditions = [
        objective.confines().then(|| " without leaving the mode".to_owned()),
        objective.events.as_ref().map(|_| " with only the `events` of the objective".to_owned()),
        objective.steps.map(|steps| format!(" within {}", counted(steps, "step"))),
    ];
    format!("no {} state can be reached{}", target_word(objective), String::from_iter(conditions.into_iter().flatten()))
}

impl<'a> Names<'a> {
    pub fn label(self, label: Label) -> String {
        self.model.label_name(label)
    }

    pub fn component(self, component: ComponentId) -> String {
        if component == ROOT { "the top level".into() } else { self.model.component_name(component) }
    }

    pub fn objective(self, task: usize) -> &'a Objective {
        &self.system.tasks[task].objective
    }

    pub fn task(self, task: usize) -> String {
        objective_title(self.objective(task))
    }

    pub fn tasks(self) -> Vec<String> {
        (0..self.system.tasks.len()).map(|task| self.task(task)).collect()
    }

    pub fn rule(self, rule: Rule) -> String {
        let model = self.model;
        match rule {
            Rule::Automaton(id) => format!("{} {}", model.automata[id].kind.keyword(), model.automaton_name(id)),
            Rule::Invariant(id) => {
                let invariant = &model.invariants[id];
                let subject = match invariant.form.event() {
                    _ if !invariant.declaration.name.is_empty() => {
                        format!(" {}", model.absolute_name(&invariant.declaration))
                    }
                    Some(event) => format!(" on {}", model.event_name(event)),
                    None => String::new(),
                };
                format!("{} invariant{subject}", invariant.kind.keyword())
            }
            Rule::Range(id) => format!("range of {}", model.variable_name(id)),
            Rule::Evaluation(_) => "evaluation of an expression".into(),
        }
    }

    pub fn title(self, demand: Demand) -> String {
        match demand {
            Demand::Requirement(rule) => self.rule(rule),
            Demand::Objective(task) => self.task(task),
        }
    }

    pub fn span(self, demand: Demand) -> Option<Span> {
        match demand {
            Demand::Requirement(rule) => Some(rule.span(self.model)),
            Demand::Objective(task) => self.objective(task).declarations.first().copied(),
        }
    }

    pub fn part(self, demand: Demand) -> Part {
        Part { name: self.title(demand), place: self.span(demand).map(|span| self.sources.place(span)) }
    }

    pub fn cite(self, demand: Demand) -> String {
        self.placed(self.title(demand), self.span(demand))
    }

    pub fn cite_rule(self, rule: Rule) -> String {
        self.cite(Demand::Requirement(rule))
    }

    /// Where a rule disables an event: for an automaton the edge that is blocked, if possible from its current location.
    pub fn blocked_at(self, rule: Rule, label: Label, state: &State) -> Span {
        let Rule::Automaton(id) = rule else { return rule.span(self.model) };
        let Automaton { locations, pointer, .. } = &self.model.automata[id];
        let edges = locations[state[*pointer] as usize].edges.iter().chain(locations.iter().flat_map(|it| &it.edges));
        let mut own = edges.filter(|edge| edge.events.iter().any(|&(event, _)| Label::Event(event) == label));
        own.next().map_or(rule.span(self.model), |edge| edge.span)
    }

    pub fn cite_blocking(self, rule: Rule, label: Label, state: &State) -> String {
        self.placed(self.rule(rule), Some(self.blocked_at(rule, label, state)))
    }

    /// A title with a place that a terminal can open, unless it is named after that place.
    pub fn placed(self, title: String, span: Option<Span>) -> String {
        match span.filter(|&span| !title.contains(&self.sources.short_place(span))) {
            Some(span) => format!("{title} ({})", self.sources.place(span)),
            None => title,
        }
    }

    /// How a rule is broken, by a state or by the step that comes `next`.
    pub fn breach(self, rule: Rule, next: Option<Label>) -> String {
        match (rule, next.map(|label| self.label(label))) {
            (Rule::Range(_), Some(event)) => format!("{event} can happen, and takes the variable out of its range"),
            (Rule::Evaluation(_), Some(event)) => format!("{event} can happen, and runs into a runtime error"),
            (Rule::Evaluation(_), None) => "it runs into a runtime error".into(),
            (_, Some(event)) => format!("{event} can happen, although the requirement forbids it"),
            (_, None) => "the invariant is false".into(),
        }
    }

    pub fn value(self, ty: Type, value: i64) -> String {
        match ty {
            Type::Bool => (value != 0).to_string(),
            Type::Int(_) => value.to_string(),
            Type::Enumeration(enumeration) => self.model.enumerations[enumeration].literals[value as usize].clone(),
            Type::Location(automaton) => {
                self.model.automata[automaton].locations[value as usize].declaration.name.clone()
            }
        }
    }

    /// The variables that have more than one value.
    pub fn varying(self) -> impl Iterator<Item = VariableId> {
        self.model.variables.indices().filter(move |&variable| self.system.ranges[variable].size() > 1)
    }

    /// The values of the `shown` variables, without those that have only one.
    pub fn valuation(self, state: &State, shown: impl Fn(VariableId) -> bool) -> Valuation {
        let value = |id| match self.model.timer(id) {
            Some(timer) => timer.interval(state[id] as usize),
            None => self.value(self.model.variables[id].ty, state[id]),
        };
        let named = |id| (self.model.variable_name(id), value(id));
        self.varying().filter(|&id| id < state.next_idx() && shown(id)).map(named).collect()
    }

    pub fn values(self, state: &State, variables: &[VariableId]) -> Valuation {
        self.valuation(state, |variable| variables.contains(&variable))
    }

    /// The values that decide whether a rule lets an event happen.
    pub fn read_by(self, gate: &Gate, state: &State) -> Valuation {
        self.values(state, &self.system.exprs.support([gate.allows]))
    }

    /// An expression of the model, or one that reads a variable.
    pub fn expr(self, expr: ExprId) -> String {
        match self.system.exprs[expr] {
            Expr::Variable(variable, _) if expr.index() >= self.model.exprs.len() => self.model.variable_name(variable),
            _ => expr_text(self.model, expr),
        }
    }

    /// A predicate that says that an expression has a value.
    pub fn equation(self, expr: ExprId, value: i64) -> String {
        self.comparison(expr, value, true)
    }

    pub fn comparison(self, expr: ExprId, value: i64, equal: bool) -> String {
        let subject = || match self.system.exprs[expr] {
            Expr::Variable(..) | Expr::At(..) | Expr::Named(..) => self.expr(expr),
            _ => format!("({})", self.expr(expr)),
        };
        let (holds, predicate) = match self.type_of(expr) {
            Type::Bool => (equal == (value != 0), subject()),
            Type::Location(id) => (equal, self.model.location_name(self.model.automata[id].pointer, value as u32)),
            ty => return format!("{} {} {}", subject(), if equal { "=" } else { "!=" }, self.value(ty, value)),
        };
        if holds { predicate } else { format!("not {predicate}") }
    }

    pub fn type_of(self, expr: ExprId) -> Type {
        self.model.type_of(&self.system.exprs, expr)
    }

    /// The faults of a task's family, each as a predicate.
    pub fn faults(self, task: usize) -> Vec<String> {
        let healthy = self.objective(task).fallible.iter().flatten().flat_map(Fallible::healthy);
        healthy.map(|healthy| self.departure(healthy)).collect()
    }

    /// The predicate that an expression does not have its healthy value.
    pub fn departure(self, (expr, value): (ExprId, i64)) -> String {
        match (self.type_of(expr), value) {
            (Type::Bool, 0) => self.expr(expr),
            _ => self.comparison(expr, value, false),
        }
    }

    /// Each member of a task's family, with its value in a state.
    pub fn members(self, task: usize, state: &State) -> impl Iterator<Item = (ExprId, i64)> {
        self.objective(task).each.iter().map(move |&member| (member, self.system.exprs.evaluate(member, state)))
    }

    /// Some modes of a family, as a predicate.
    pub fn selection(self, Selection { cubes, negated, complete }: &Selection) -> String {
        let (inner, outer) = if *negated { (" or ", " and ") } else { (" and ", " or ") };
        let cube_text = |cube: &Vec<(ExprId, i64)>| {
            let tests: Vec<_> = cube.iter().map(|&(member, value)| self.comparison(member, value, !negated)).collect();
            match tests.len() {
                0 => (!negated).to_string(),
                2.. if cubes.len() > 1 => format!("({})", tests.join(inner)),
                _ => tests.join(inner),
            }
        };
        let mut parts: Vec<_> = cubes.iter().map(cube_text).collect();
        parts.extend((!complete).then(|| "…".to_owned()));
        parts.join(outer)
    }
}

pub fn valuation_text(valuation: &Valuation, shown: usize) -> String {
    abridged(&valuation.iter().map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>(), shown)
}
