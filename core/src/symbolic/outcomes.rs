//! The outcomes of one label in a system, held against those in another system on the same nodes.

use super::encoder::Encoder;
use super::engine::Symbolic;
use crate::diagram::{Diagram, FALSE, Node, Relation, Relations, Work};
use crate::limits::Limited;
use crate::model::{Label, VariableId};
use crate::sorting::Sort;
use crate::system::ActionId;

/// The actions of a label, each with the variables that it writes.
type Ways = Vec<(Relation, Vec<VariableId>)>;

fn written<'a>(ways: impl IntoIterator<Item = &'a (Relation, Vec<VariableId>)>) -> Vec<VariableId> {
    let mut variables = Vec::from_iter(ways.into_iter().flat_map(|way| &way.1).copied());
    variables.order();
    variables.dedup();
    variables
}

impl<'k> Encoder<'_, 'k> {
    /// All ways as one relation that gives a value to each of `variables`.
    fn union(&mut self, ways: &Ways, variables: &[VariableId]) -> Work<Node<'k>> {
        let mut options = Vec::new();
        for (Relation { diagram, precondition, .. }, own) in ways {
            let mut conditions = Vec::from_iter(precondition.iter().chain([diagram]).map(|it| self.kernel.root(it)));
            for &variable in variables.iter().filter(|it| own.binary_search(it).is_err()) {
                conditions.push(self.unchanged(variable)?);
            }
            options.push(self.kernel.and_all(conditions)?);
        }
        self.kernel.or_all(options)
    }

    /// Where a relation has some values for these variables after the step, and where it has several.
    fn outcomes(&mut self, relation: Node<'k>, variables: &[VariableId]) -> Work<(Node<'k>, Node<'k>)> {
        let levels = Vec::from_iter(self.layout.levels(variables.iter().copied()).iter().map(|level| level.after()));
        self.kernel.choices(relation, &levels).map(|choices| (choices.some, choices.several))
    }

    /// The steps of a relation over `variables` that end in a set.
    fn ending_in(&mut self, relation: Node<'k>, variables: &[VariableId], set: &Diagram) -> Work<Node<'k>> {
        let mut after = self.kernel.root(set);
        for &variable in variables {
            let unchanged = self.unchanged(variable)?;
            let both = self.kernel.and(after, unchanged)?;
            after = self.kernel.choices(both, &self.layout.levels([variable]))?.some;
        }
        self.kernel.and(relation, after)
    }
}

impl Symbolic {
    fn ways(&self, label: Label) -> Ways {
        let system = &self.encoding.system;
        let way = |id: ActionId| (self.encoding.relations[id].clone(), system.actions[id].writes());
        system.actions_of(label).into_iter().map(way).collect()
    }

    /// The states that agree with one of `set` on all but some variables, and those that agree with several.
    pub fn choices(&mut self, set: &Diagram, variables: &[VariableId]) -> Limited<[Diagram; 2]> {
        let levels = self.encoding.nodes.layout.levels(variables.iter().copied());
        Ok(self.encoding.forest().work(|kernel| {
            let choices = kernel.choices(kernel.root(set), &levels)?;
            Work::Ok([kernel.keep(choices.some), kernel.keep(choices.several)])
        })?)
    }

    /// The states of `set` in which an event has several outcomes inside it.
    pub fn forks(&mut self, label: Label, set: &Diagram) -> Limited<Diagram> {
        let ways = self.ways(label);
        let variables = written(&ways);
        Ok(self.encoding.make(|encoder| {
            // Nearly all events are cleared without a look at their preconditions, or at the set.
            let bare = |way: &(Relation, Vec<_>)| (Relation { precondition: None, ..way.0.clone() }, way.1.clone());
            let relation = encoder.union(&ways.iter().map(bare).collect(), &variables)?;
            let (_, several) = encoder.outcomes(relation, &variables)?;
            let sources = encoder.kernel.and(several, encoder.kernel.root(set))?;
            if sources == FALSE {
                return Ok(FALSE);
            }
            let relation = encoder.union(&ways, &variables)?;
            let relation = encoder.kernel.and(relation, sources)?;
            let steps = encoder.ending_in(relation, &variables, set)?;
            Ok(encoder.outcomes(steps, &variables)?.1)
        })?)
    }

    /// The states of `sources` with a step into `targets`, for which `other` has no step at all that has the same label
    /// and agrees on the shared variables. `own` has the variables that only this has, and those that only `other` has.
    pub fn unmatched(
        &mut self,
        other: &Symbolic,
        labels: &[Label],
        own: [&[VariableId]; 2],
        [sources, targets]: [&Diagram; 2],
    ) -> Limited<Diagram> {
        let mut relations = Vec::new();
        for &label in labels {
            let (ours, theirs) = (self.ways(label), other.ways(label));
            let is_same = |(first, second): (&(Relation, _), &(Relation, _))| {
                (&first.0.diagram, &first.0.precondition, &first.1)
                    == (&second.0.diagram, &second.0.precondition, &second.1)
            };
            if ours.is_empty() || ours.len() == theirs.len() && ours.iter().zip(&theirs).all(is_same) {
                continue;
            }
            let all = written(ours.iter().chain(&theirs));
            let without =
                |left_out: &[VariableId]| Vec::from_iter(all.iter().copied().filter(|it| !left_out.contains(it)));
            let (variables, hidden) =
                (without(own[1]), Vec::from_iter(all.iter().copied().filter(|it| own[1].contains(it))));
            let diagram = self.encoding.make(|encoder| {
                let matched = match label {
                    // To keep its value is no step of an input.
                    Label::Input(input) => encoder.unchanged(input)?,
                    Label::Event(_) => encoder.union(&theirs, &without(own[0]))?,
                };
                let (relation, (matched, _)) = (encoder.union(&ours, &variables)?, encoder.outcomes(matched, &hidden)?);
                encoder.kernel.minus(relation, matched)
            })?;
            let written = self.encoding.nodes.layout.levels(variables);
            relations.extend((!diagram.is_empty()).then_some(Relation { diagram, written, precondition: None }));
        }
        Ok(self.encoding.forest().make(|kernel| {
            if relations.is_empty() {
                return Ok(FALSE);
            }
            let mut relations = Relations::new(kernel, &relations, true)?;
            kernel.image(&mut relations, kernel.root(targets), kernel.root(sources))
        })?)
    }

    /// The states of `sources` in which an event has an outcome in `states`, and `other` has none that makes a pair of
    /// `pairs` with it. `own` is as for [`Self::unmatched`].
    pub fn without_partner(
        &mut self,
        other: &Symbolic,
        label: Label,
        own: [&[VariableId]; 2],
        [sources, states, pairs]: [&Diagram; 3],
    ) -> Limited<Diagram> {
        let (ours, theirs) = (self.ways(label), other.ways(label));
        let all = written(ours.iter().chain(&theirs));
        let those = |keep: &dyn Fn(&VariableId) -> bool| Vec::from_iter(all.iter().copied().filter(keep));
        let (variables, hidden) = (those(&|it| !own[1].contains(it)), those(&|it| own[1].contains(it)));
        Ok(self.encoding.make(|encoder| {
            let relation = encoder.union(&ours, &variables)?;
            let relation = encoder.kernel.and(relation, encoder.kernel.root(sources))?;
            let steps = encoder.ending_in(relation, &variables, states)?;
            let joint = encoder.union(&theirs, &those(&|it| !own[0].contains(it)))?;
            let joint = encoder.kernel.and(joint, relation)?;
            let joint = encoder.ending_in(joint, &all, pairs)?;
            let (partnered, _) = encoder.outcomes(joint, &hidden)?;
            let lonely = encoder.kernel.minus(steps, partnered)?;
            Ok(encoder.outcomes(lonely, &variables)?.0)
        })?)
    }
}
