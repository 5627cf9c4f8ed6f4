//! Edges: their events, guards and updates.

use rustc_hash::FxHashMap;

use super::annotation::Subject;
use super::automaton::{EventUses, SYNCHRONIZE};
use super::declaration::Meaning;
use super::expression::Context;
use super::parameter::{EventUse, USES};
use super::scope::{Declared, ScopeId, Symbol, SymbolId};
use super::value::{Fit, Operation, Term, Ty};
use super::{Checked, Lowering, Reported};
use crate::model::{Communication, Edge, Kind, Update, VariableId};
use crate::source::{Code, Diagnostic, Span};
use crate::syntax::{self, Addressable, Name, VariableKind};

/// The variables that an edge assigns so far.
#[derive(Default)]
struct Assigned {
    places: FxHashMap<SymbolId, Span>,
    order: Vec<SymbolId>,
}

/// A variable of an assignment, with its place in the tuples around it.
type Leaf = (VariableId, Vec<usize>);

impl Lowering<'_> {
    pub(super) fn edge(
        &mut self,
        scope: ScopeId,
        source: u32,
        item: &syntax::Item,
        syntax: &syntax::Edge,
        uses: &mut EventUses,
    ) -> Edge {
        if let Some(span) = syntax.tau.or(syntax.events.is_empty().then_some(item.span)) {
            let construct =
                if syntax.tau.is_some() { "the event `tau`" } else { "an edge without an event, which means `tau`," };
            self.report.refuse(span, construct, "declare a controllable or an uncontrollable event for this edge");
        }
        let (mut received, mut listed) = (None, FxHashMap::default());
        let events = self.all(&syntax.events, |lowering, (name, communication)| {
            let event = lowering.resolve_event(scope, name)?;
            let communication = lowering.communication(scope, name, &event, communication, uses)?;
            // Sending twice can offer two values.
            if syntax.events.len() > 1
                && !matches!(communication, Communication::Send(_))
                && let Some(first) = listed.insert(event.id, name.span)
                && lowering.is_surely_same(first, name.span)
            {
                let warning =
                    Diagnostic::warning(Code::DuplicateEvent, format!("this edge lists `{}` twice", name.text));
                lowering.report.add(warning.at(name.span).label(first, "the other one"));
            }
            if let (Communication::Receive, Some(ty)) = (communication, &event.data)
                && !received.get_or_insert_with(|| ty.clone()).accepts(ty, Fit::Exact)
            {
                return lowering.fail(name.span, "the channels that one edge receives from must have the same type");
            }
            Ok((event.id, communication))
        });
        let receives = |event: &(Name, _)| matches!(event.1, syntax::Communication::Receive);
        if syntax.events.iter().any(receives) {
            received.get_or_insert(Ty::Unknown);
            if let Some(span) =
                syntax.events.iter().find(|event| !receives(event)).map(|event| event.0.span).or(syntax.tau)
            {
                self.report.error(span, "an edge that receives on one event must receive on all");
            }
        }
        let guard = self.predicate(Context::of(scope), &syntax.guards);
        let updates =
            self.updates(Context { scope, received: received.as_ref() }, &syntax.updates, &mut Assigned::default());
        let target = syntax.target.as_ref().and_then(|name| self.edge_target(scope, name).ok()).unwrap_or(source);
        let annotations = self.annotations(scope, &item.annotations, Subject::Other);
        Edge {
            events: events.unwrap_or_default(),
            guard,
            updates,
            target,
            span: item.span,
            urgent: syntax.urgent,
            annotations,
        }
    }

    fn edge_target(&mut self, scope: ScopeId, name: &Name) -> Checked<u32> {
        let symbol = self.look_up(scope, name, true)?;
        match self.symbols[symbol].declared {
            Declared::Location(location) => Ok(location),
            _ if self.report.may_have_lost(&name.text) => Err(Reported),
            _ => self.fail(name.span, format!("`{}` is not a location of this automaton", name.text)),
        }
    }

    pub(super) fn check_allowed(&mut self, name: &Name, event: &EventUse, usage: usize) {
        if !event.allows[usage] {
            let (flag, verb) = USES[usage];
            self.report.advise(
                name.span,
                format!("the flags of parameter `{}` do not allow it to {verb}", name.text),
                format!("add the flag `{flag}`"),
            );
        }
    }

    pub(super) fn conflicting_use(&mut self, scope: ScopeId, span: Span, usage: usize, (other, first): (usize, Span)) {
        if usage != other && self.is_surely_same(span, first) {
            let message = format!("one automaton cannot both {} and {} on one event", USES[other].1, USES[usage].1);
            let error = Diagnostic::error(message).at(span).label(first, "the other one");
            let component = self.scopes[scope].automaton.map(|automaton| self.model.automata[automaton].component);
            let header = component.map(|component| self.model.components[component].declaration.span);
            self.report.add(header.into_iter().fold(error, |error, header| error.label(header, "in this automaton")));
        }
    }

    fn communication(
        &mut self,
        scope: ScopeId,
        name: &Name,
        event: &EventUse,
        syntax: &syntax::Communication,
        uses: &mut EventUses,
    ) -> Checked<Communication> {
        let usage = match syntax {
            syntax::Communication::Send(_) => 0,
            syntax::Communication::Receive => 1,
            syntax::Communication::Synchronize => SYNCHRONIZE,
        };
        self.check_allowed(name, event, usage);
        self.conflicting_use(scope, name.span, usage, *uses.entry(event.id).or_insert((usage, name.span)));
        let kind = self.scopes[scope].automaton.map(|automaton| self.model.automata[automaton].kind);
        if usage != SYNCHRONIZE && kind == Some(Kind::Requirement) {
            self.report.refuse(
                name.span,
                format!("a requirement that {}s on a channel", USES[usage].1),
                "let a plant do so, and let the requirement synchronize on the channel",
            );
        }
        match (syntax, &event.data) {
            (syntax::Communication::Synchronize, _) => Ok(Communication::Synchronize),
            (_, None) => self.fail(name.span, format!("`{}` has no data type, so it is not a channel", name.text)),
            (syntax::Communication::Receive, _) => Ok(Communication::Receive),
            (syntax::Communication::Send(None), Some(Ty::Void)) => Ok(Communication::Send(None)),
            (syntax::Communication::Send(None), _) => {
                self.fail(name.span, format!("channel `{}` needs a value to send", name.text))
            }
            (syntax::Communication::Send(Some(value)), Some(Ty::Void)) => {
                self.fail(value.span, "a channel of type `void` carries no value")
            }
            (syntax::Communication::Send(Some(value)), Some(ty)) => {
                let value = self.fitting(Context::of(scope), value, ty, Fit::Within)?;
                Ok(Communication::Send(Some(self.in_model(&value))))
            }
        }
    }

    fn updates(&mut self, context: Context, syntax: &[syntax::Update], assigned: &mut Assigned) -> Vec<Update> {
        let mut updates = Vec::with_capacity(syntax.len());
        for update in syntax {
            match update {
                syntax::Update::Assign(target, value) => {
                    updates.extend(self.assignment(context, target, value, assigned).unwrap_or_default())
                }
                syntax::Update::If(branches) => updates.push(self.if_update(context, branches, assigned)),
            }
        }
        updates
    }

    /// The branches exclude each other, so each may assign what another does.
    fn if_update(
        &mut self,
        context: Context,
        syntax: &syntax::Branches<Vec<syntax::Update>>,
        assigned: &mut Assigned,
    ) -> Update {
        let (before, mut in_any_branch) = (assigned.order.len(), Vec::new());
        let mut branch = |lowering: &mut Self, updates| {
            let updates = lowering.updates(context, updates, assigned);
            in_any_branch
                .extend(assigned.order.drain(before..).filter_map(|variable| assigned.places.remove_entry(&variable)));
            updates
        };
        let branches = syntax
            .guarded
            .iter()
            .map(|(guards, updates)| (self.predicate(context, guards), branch(self, updates)))
            .collect();
        let otherwise = branch(self, &syntax.otherwise);
        assigned.order.extend(
            in_any_branch
                .into_iter()
                .filter(|&(variable, span)| assigned.places.insert(variable, span).is_none())
                .map(|entry| entry.0),
        );
        Update::If { branches, otherwise }
    }

    fn assignment(
        &mut self,
        context: Context,
        target: &Addressable,
        value: &syntax::Expr,
        assigned: &mut Assigned,
    ) -> Checked<Vec<Update>> {
        let mut leaves = Vec::new();
        let ty = self.assigned_type(context, target, &[], &mut leaves, assigned);
        if let (Some(_), Ok(_), Addressable::Variable(name, _)) = (&self.mapping, &ty, target)
            && let Some(update) = self.timer_assignment(context, name, value)?
        {
            return Ok(vec![update]);
        }
        let whole = self.fitting(context, value, ty.as_ref().unwrap_or(&Ty::Unknown), Fit::Overlap)?;
        ty?;
        self.all(leaves, |lowering, (variable, path)| {
            let part = lowering.field(context, whole.clone(), &path, value.span)?;
            Ok(Update::Assign(variable, lowering.in_model(&part)))
        })
    }

    /// A field of a tuple that is assigned to several variables.
    fn field(&mut self, context: Context, mut term: Term, path: &[usize], span: Span) -> Checked<Term> {
        let tables = self.model.exprs.tables.len();
        for &index in path {
            let ty = term.ty.parts().get(index).ok_or(Reported)?.clone();
            let index = self.integer(index as i64);
            term = self.apply(context, Operation::Project, vec![term, index], ty, span)?;
        }
        // The text of the table is that of the whole tuple.
        if let Some(table) = self.model.exprs.tables.raw.get_mut(tables) {
            let indices: String = path.iter().map(|index| format!("[{index}]")).collect();
            table.source = std::mem::take(&mut table.source).parenthesized().text(indices);
        }
        Ok(term)
    }

    fn assigned_type(
        &mut self,
        context: Context,
        target: &Addressable,
        path: &[usize],
        leaves: &mut Vec<Leaf>,
        assigned: &mut Assigned,
    ) -> Checked<Ty> {
        let (name, indices) = match target {
            Addressable::Variable(name, indices) => (name, indices),
            Addressable::Tuple(parts, _) => {
                let part = |lowering: &mut Self, (index, part)| {
                    lowering.assigned_type(context, part, &[path, &[index]].concat(), leaves, assigned)
                };
                return self.all(parts.iter().enumerate(), part).map(Ty::tuple);
            }
        };
        let symbol = self.resolve(context.scope, name)?;
        let Symbol {
            declared: Declared::Variable(kind @ (VariableKind::Discrete | VariableKind::Continuous), ..),
            scope,
            index,
            ..
        } = self.symbols[symbol]
        else {
            return self.misused(name, symbol, "a discrete variable, so it cannot be assigned");
        };
        if scope != context.scope {
            return self.fail(name.span, format!("only the automaton that declares `{}` can assign it", name.text));
        }
        if self.is_timer(symbol) && !path.is_empty() {
            self.refuse_use_of_timer(name.span);
        }
        let Meaning::Value(variable) = self.meaning(symbol)? else { return Err(Reported) };
        if indices.is_empty() {
            if let Some(&first) = assigned.places.get(&symbol) {
                return Err(self.report.duplicate(
                    name.span,
                    first,
                    format!("this edge can assign `{}` twice", name.text),
                ));
            }
            assigned.places.insert(symbol, name.span);
            assigned.order.push(symbol);
            leaves.extend((kind == VariableKind::Discrete).then(|| (VariableId::new(index), path.to_vec())));
        }
        Ok(self.assigned_part(context, &variable.ty, indices)?.1)
    }
}
