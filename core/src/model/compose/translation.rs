//! Translates the expressions of a guest so that each has the value that it has in the guest.

use super::composition::{Composition, Outcome, mismatch};
use super::namesakes::Value;
use crate::model::{
    BinaryOp, Declaration, Definition, DefinitionId, Enumeration, EnumerationId, Expr, ExprId, ROOT, Range, Role, Type,
    Variable, VariableId,
};

impl Composition<'_> {
    pub(super) fn ty(&mut self, ty: Type) -> Type {
        if let Type::Enumeration(id) = ty { Type::Enumeration(self.enumeration(id)) } else { ty }
    }

    /// Enumerations with the same literals in the same order are one type.
    fn enumeration(&mut self, id: EnumerationId) -> EnumerationId {
        let original = &self.guest.enumerations[id];
        self.model.enumerations.position(|known| known.literals == original.literals).unwrap_or_else(|| {
            let (declaration, literals) = (self.declaration(&original.declaration), original.literals.clone());
            self.model.enumerations.push(Enumeration { declaration, literals, ..Enumeration::default() })
        })
    }

    /// The expression that reads a variable of the guest, other than a location pointer.
    pub(super) fn read(&mut self, id: VariableId) -> Outcome<ExprId> {
        if let Some(&read) = self.reads.get(&id) {
            return Ok(read);
        }
        let (original, owner) = (&self.guest.variables[id], self.guest.owner(id));
        let mut declaration = self.declaration(&original.declaration);
        match (owner, self.namesakes.value(&original.declaration)) {
            (Some(owner), _) if !self.shared.contains_key(&owner) => {
                let copy = self.automaton(owner);
                declaration.scope = self.model.automata[copy].component;
                declaration.name.clone_from(&original.declaration.name);
            }
            (_, Some(value)) => {
                let read = self.read_namesake(value, original)?;
                self.reads.insert(id, read);
                return Ok(read);
            }
            (Some(_), None) => {
                return Err(mismatch(&declaration.name, declaration.span, "is not a variable in the model"));
            }
            (None, None) => self.added.inputs.push(id),
        }
        let ty = self.ty(original.ty);
        let copy = self.model.variables.push(Variable { declaration, ty, role: original.role.clone() });
        let read = self.model.read(copy);
        self.reads.insert(id, read);
        if let Role::Discrete { initial: Some(values) } = &original.role {
            let initial = Some(self.all(values, |this, &value| this.expr(value))?);
            self.model.variables[copy].role = Role::Discrete { initial };
        }
        Ok(read)
    }

    fn read_namesake(&mut self, value: Value, original: &Variable) -> Outcome<ExprId> {
        let model = &mut self.model;
        let (read, ty) = match value {
            Value::Variable(id) => (model.read(id), model.variables[id].ty),
            Value::Definition(id) => {
                (model.exprs.add(Expr::Named(id, model.definitions[id].value)), model.definitions[id].ty)
            }
            Value::Location(id, index) => (model.exprs.add(Expr::At(model.automata[id].pointer, index)), Type::Bool),
        };
        let unfit =
            |how: &str| mismatch(&self.guest.absolute_name(&original.declaration), original.declaration.span, how);
        match (original.ty, ty) {
            (Type::Bool, Type::Bool) | (Type::Int(_), Type::Int(_)) => Ok(read),
            (Type::Enumeration(own), Type::Enumeration(given)) => {
                let literals = &self.guest.enumerations[own].literals;
                let position = |literal: &String| {
                    let unknown = || unfit(&format!("can be `{literal}` in the model, which this file does not know"));
                    literals.iter().position(|own| own == literal).ok_or_else(unknown)
                };
                let positions = self.model.enumerations[given].literals.iter().map(position);
                let positions = positions.collect::<Outcome<Vec<_>>>()?;
                let own = self.enumeration(own);
                Ok(self.renumbered(read, given, own, &positions))
            }
            _ => Err(unfit("has another type in the model")),
        }
    }

    /// A value of one enumeration as the literal of the same name in another, which has them at these positions.
    fn renumbered(&mut self, value: ExprId, from: EnumerationId, to: EnumerationId, positions: &[usize]) -> ExprId {
        if self.model.enumerations[from].literals == self.model.enumerations[to].literals {
            return value;
        }
        let exprs = &mut self.model.exprs;
        let case = |(&position, index): (&usize, u32)| {
            let literal = exprs.add(Expr::Literal(from, index));
            (exprs.add(Expr::Binary(BinaryOp::Equal, value, literal)), exprs.add(Expr::Literal(to, position as u32)))
        };
        let cases: Box<[_]> = positions.iter().zip(0..).map(case).collect();
        let last = cases[cases.len() - 1].1;
        exprs.add(Expr::If(cases, last))
    }

    pub fn expr(&mut self, id: ExprId) -> Outcome<ExprId> {
        if let Some(&known) = self.translations.get(&id) {
            return Ok(known);
        }
        let guest = self.guest;
        let translation = match guest.exprs[id] {
            Expr::Variable(variable, _) => self.read(variable)?,
            Expr::At(pointer, index) if let Type::Location(owner) = guest.variables[pointer].ty => {
                let (holder, index) = self.location(owner, index)?;
                self.model.exprs.add(Expr::At(self.model.automata[holder].pointer, index))
            }
            Expr::Named(definition, value) => {
                let value = self.expr(value)?;
                let definition = self.definition(definition, value);
                self.model.exprs.add(Expr::Named(definition, value))
            }
            Expr::Literal(enumeration, index) => {
                let enumeration = self.enumeration(enumeration);
                self.model.exprs.add(Expr::Literal(enumeration, index))
            }
            ref expr => {
                let mut operands = Vec::new();
                expr.for_each_operand(|operand| operands.push(operand));
                let translated = self.all(&operands, |this, &operand| this.expr(operand))?;
                if let Expr::Lookup(table, _) = *expr {
                    self.check_arguments(&guest.exprs.tables[table].arguments, &operands, &translated)?;
                }
                self.model.exprs.add_foreign(&guest.exprs, id, |operand| self.translations[&operand])
            }
        };
        self.translations.insert(id, translation);
        Ok(translation)
    }

    /// The names stay, since the engine knows the guards that synthesis wrote by their named parts.
    fn definition(&mut self, id: DefinitionId, value: ExprId) -> DefinitionId {
        let original = &self.guest.definitions[id];
        let mut declaration: Declaration = self.declaration(&original.declaration);
        match self.namesakes.value(&original.declaration) {
            Some(Value::Definition(known)) if self.model.definitions[known].value == value => return known,
            namesake => declaration.name.extend(namesake.map(|_| '\'')),
        }
        let ty = self.ty(original.ty);
        self.model.definitions.push(Definition { declaration, constant: original.constant, ty, value })
    }

    /// A function is listed only for the values that its arguments have in the guest.
    fn check_arguments(&self, listed: &[Range], originals: &[ExprId], translated: &[ExprId]) -> Outcome<()> {
        let (guest, exprs) = (self.guest, &self.model.exprs);
        let mut arguments = listed.iter().zip(originals).zip(translated);
        let Some(((_, &original), _)) = arguments.find(|&((range, _), &it)| !range.covers(exprs.bounds(it))) else {
            return Ok(());
        };
        let is_wider = |&id: &VariableId| {
            self.reads.get(&id).is_some_and(|&read| !guest.range(guest.variables[id].ty).covers(exprs.bounds(read)))
        };
        let wider = guest.exprs.support([original]).into_iter().find(is_wider);
        let declaration = wider.map_or(&guest.components[ROOT].declaration, |id| &guest.variables[id].declaration);
        Err(mismatch(&guest.absolute_name(declaration), declaration.span, "has a wider range in the model"))
    }
}
