//! What a hardware mapping cannot have, since the merged model would mean something else than its text says.

use rustc_hash::FxHashSet;

use super::composition::Outcome;
use super::namesakes::{Namesakes, Value};
use crate::model::{Declaration, EventId, Expr, Kind, Model, Piece, ROOT, Range, Role, Type};
use crate::source::{Code, Diagnostic};

pub struct Misfits<'a> {
    pub namesakes: &'a Namesakes<'a>,
    /// The model under its supervisors.
    pub closed: &'a Model,
    /// Whether something is the mapping's own, and not a part of the model or of a supervisor that it imports.
    pub is_own: &'a dyn Fn(&Declaration) -> bool,
}

const RENAME: &str = "rename it; to use what the model has, declare an event or an `input` of its name in a group";

impl Misfits<'_> {
    pub fn refuse(&self) -> Outcome<()> {
        self.clashes()?;
        self.other_types()?;
        self.lost_outputs()
    }

    fn misfit(&self, it: &Declaration, reason: &str, help: &str) -> Outcome<()> {
        let error = Diagnostic::error(format!("cannot merge `{}`: {reason}", self.namesakes.guest.absolute_name(it)));
        Err(error.code(Code::Unmergeable).at(it.span).help(help))
    }

    /// Only a group, an event, a constant, or an input for something of the model may have a name that is taken.
    fn clashes(&self) -> Outcome<()> {
        let (namesakes, closed, mapping) = (self.namesakes, self.closed, self.namesakes.guest);
        let absolute = |(scope, name): (_, &str)| {
            closed.absolute_name(&Declaration { scope, name: name.into(), ..Declaration::default() })
        };
        let taken: FxHashSet<_> = closed.declared_names().filter(|it| !it.1.is_empty()).map(absolute).collect();
        let components: FxHashSet<_> = closed.components.indices().map(|id| closed.component_name(id)).collect();
        let groups = mapping.components.iter().skip(1).filter(|it| it.automaton.is_none()).map(|it| &it.declaration);
        let groups = groups.filter(|it| !components.contains(&mapping.absolute_name(it)));
        let events = mapping.events.iter_enumerated().filter(|&(id, _)| namesakes.event(id).is_none());
        let variables = mapping.variables.iter();
        let variables =
            variables.filter(|it| !matches!(it.role, Role::Input) || namesakes.value(&it.declaration).is_none());
        let definitions = mapping.definitions.iter().filter(|it| !it.constant).map(|it| &it.declaration);
        let new = groups
            .chain(events.map(|(_, it)| &it.declaration))
            .chain(variables.map(|it| &it.declaration))
            .chain(definitions);
        let Some(clash) = new.filter(|it| (self.is_own)(it)).find(|it| taken.contains(&mapping.absolute_name(it)))
        else {
            return Ok(());
        };
        let name = mapping.absolute_name(clash);
        match namesakes.value(clash) {
            Some(Value::Variable(id)) if matches!(namesakes.host.variables[id].role, Role::Input) => {
                let help = "leave it an input, or let the model have a sensor automaton that the mapping drives";
                self.misfit(clash, "a mapping that computes an input of the model is not supported", help)
            }
            _ if closed.automata.indices().any(|id| closed.automaton_name(id) == name) => {
                self.misfit(clash, "the model has this automaton too", RENAME)
            }
            _ => self.misfit(
                clash,
                "the model or its supervisor has this name too, and a mapping cannot use that",
                RENAME,
            ),
        }
    }

    fn other_types(&self) -> Outcome<()> {
        let (model, mapping) = (self.namesakes.host, self.namesakes.guest);
        for input in
            mapping.variables.iter().filter(|it| matches!(it.role, Role::Input) && (self.is_own)(&it.declaration))
        {
            let Type::Int(own) = input.ty else { continue };
            let range = match self.namesakes.value(&input.declaration) {
                Some(Value::Variable(id)) => model.range(model.variables[id].ty),
                Some(Value::Definition(id)) if own.covers(model.exprs.bounds(model.definitions[id].value)) => own,
                Some(Value::Definition(id)) => model.exprs.bounds(model.definitions[id].value),
                _ => own,
            };
            if let (true, Range { low, high }) = (range != own, range) {
                let help = format!("give it the type `int[{low}..{high}]`");
                return self.misfit(&input.declaration, "it has another range in the model", &help);
            }
        }
        Ok(())
    }

    /// The merged model has only Booleans, integers and literals of the mapping, and only supervisors of what that imports.
    fn lost_outputs(&self) -> Outcome<()> {
        let (namesakes, mapping) = (self.namesakes, self.namesakes.guest);
        let locations = mapping.automata.iter().flat_map(|it| &it.locations).map(|it| &it.declaration);
        let varying = (mapping.variables.iter().map(|it| &it.declaration).chain(locations)).chain(
            mapping
                .definitions
                .iter()
                .filter(|it| mapping.exprs.constant(it.value).is_none())
                .map(|it| &it.declaration),
        );
        let varying: FxHashSet<_> = varying.map(|it| (it.scope, it.name.as_str())).collect();
        let reads_state = |piece: &Piece| matches!(piece, Piece::Reference(scope, name) if varying.contains(&(*scope, name.as_str())));
        if let Some(it) = mapping
            .auxiliaries
            .iter()
            .find(|it| (self.is_own)(&it.declaration) && it.text.pieces.iter().any(reads_state))
        {
            let help = "use `bool`, an integer or an enumeration";
            return self.misfit(&it.declaration, "a mapping with a variable of this type is not supported", help);
        }

        let edges = mapping.automata.iter().flat_map(|automaton| automaton.edges()).flat_map(|(_, edge)| edge.reads());
        let predicates = mapping.components.iter().flat_map(|it| it.initial.iter().chain(&it.marked)).copied();
        let read = (edges.chain(predicates).chain(mapping.invariants.iter().map(|it| it.predicate)))
            .chain(mapping.definitions.iter().map(|it| it.value));
        let read: FxHashSet<_> = mapping.exprs.subexpressions(read).into_iter().map(|it| &mapping.exprs[it]).collect();
        let outputs = mapping.definitions.iter_enumerated().filter(|&(id, it)| {
            !it.constant && !read.contains(&Expr::Named(id, it.value)) && namesakes.value(&it.declaration).is_none()
        });
        let plants = mapping
            .automata
            .iter_enumerated()
            .filter(|&(id, it)| it.kind == Kind::Plant && namesakes.automaton(id).is_none());
        let plants = plants.map(|(_, it)| &mapping.components[it.component].declaration);
        plants.chain(outputs.map(|(_, it)| &it.declaration)).find(|it| !(self.is_own)(it)).map_or(Ok(()), |it| {
            let help =
                "if it belongs to the hardware, keep it in a file without supervisors; otherwise synthesize again";
            self.misfit(it, "it stands in the file of a supervisor, and the model does not have it", help)
        })
    }

    /// An event that the mapping uses and the model lacks is the mapping's own, unless it stands for one of the model.
    pub fn refuse_outdated(&self, event: EventId) -> Outcome<()> {
        let (model, mapping) = (self.namesakes.host, self.namesakes.guest);
        let declaration = &mapping.events[event].declaration;
        let scope = (declaration.scope != ROOT).then(|| mapping.component_name(declaration.scope));
        if (self.is_own)(declaration) && model.automata.indices().all(|id| Some(model.automaton_name(id)) != scope) {
            return Ok(());
        }
        let message =
            format!("the mapping uses the event `{}`, which the model does not have", mapping.event_name(event));
        let help = "if the model has changed, update the mapping; declare an event of its own in one of its automata";
        Err(Diagnostic::error(message).at(declaration.span).help(help))
    }
}
