//! A `marking` that lists components leaves out the marker predicates around them, which is easy to overlook.

use crate::lower::Lowering;
use crate::model::{ComponentId, Member, ROOT};
use crate::source::{Code, Diagnostic, Span};

impl Lowering<'_> {
    pub(super) fn warn_of_dropped_markers(&mut self, pattern: &str, chosen: &[ComponentId], span: Span) {
        let model = &self.model;
        let dropped = model.overlooked_markers(pattern, chosen);
        let Some(&first) = dropped.first() else { return };
        let name = |&it: &ComponentId| match it {
            ROOT => "the top level".to_owned(),
            _ => format!("`{}`", model.component_name(it)),
        };
        let owners = Vec::from_iter(dropped.iter().map(name)).join(" and of ");
        let kept = Vec::from_iter(chosen.iter().chain(&dropped).map(|&it| Member::Component(it)));
        let help = format!(
            "to have them count, write `marking: \"{}\"`\nto leave them out on purpose, write `marking: \"*, -*, {pattern}\"`",
            model.listing(&kept)
        );
        let message = format!("this `marking` leaves out the marker predicates of {owners}");
        let places = model.components[first].marked.iter().filter_map(|&it| model.predicate_spans.get(&(first, it)));
        let warning = Diagnostic::warning(Code::DroppedMarking, message).at(span).help(help);
        let warning = places.take(1).fold(warning, |warning, &place| warning.label(place, "this does not count"));
        self.report.add(warning);
    }
}
