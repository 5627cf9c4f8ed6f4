//! Files, groups, automata and locations, which span several members.

use pest::iterators::Pair;

use super::error::invalid;
use super::expression::unescape;
use super::{
    Annotation, Component, File, Item, ItemKind, Location, Name, ParameterKind, Parameters, Parsed, Parser, Parts, Rule,
};
use crate::source::{Diagnostic, Span};

/// What only the top level of a file may have.
#[derive(Default)]
struct Header {
    imports: Vec<(String, Span)>,
    namespace: Option<Name>,
}

impl<'a> Parser<'a> {
    pub(super) fn file(&mut self) -> Parsed<File> {
        let mut start = self.member(Rule::file_start)?;
        let annotations = self.annotations(&mut start)?;
        let mut header = Header::default();
        let mut items = self.group_items(None, &mut header)?;
        if let Some(Name { text, span }) = header.namespace {
            self.check_depth(text.split('.').count(), span)?;
            for part in text.rsplit('.') {
                let name = Name { text: part.into(), span };
                let group = Component { name, kind: None, parameters: None, items, locations: Vec::new() };
                items = vec![Item::plain(ItemKind::Component(Box::new(group)), span)];
            }
        }
        Ok(File { annotations, imports: header.imports, items })
    }

    /// The next member, with the annotations before it.
    fn annotated(&mut self, rule: Rule) -> Parsed<(Vec<Annotation>, Pair<'a, Rule>)> {
        let mut parts = self.member(rule)?;
        let annotations = self.annotations(&mut parts)?;
        let pair = parts.required();
        let takes_none = matches!(
            pair.as_rule(),
            Rule::import
                | Rule::namespace
                | Rule::equations
                | Rule::initial
                | Rule::marked
                | Rule::io
                | Rule::alphabet
                | Rule::monitor
        );
        if takes_none && !annotations.is_empty() {
            let error = invalid("this cannot have an annotation", self.span(&pair));
            return Err(Box::new(
                error.help("an annotation of the whole model starts with `@@`, at the top of the file"),
            ));
        }
        Ok((annotations, pair))
    }

    fn group_items(&mut self, group: Option<&Name>, header: &mut Header) -> Parsed<Vec<Item>> {
        let mut items = Vec::new();
        loop {
            let (annotations, pair) = self.annotated(Rule::in_group)?;
            let span = self.span(&pair);
            match (pair.as_rule(), group) {
                (Rule::EOI, None) | (Rule::close, Some(_)) => return Ok(items),
                (Rule::EOI, Some(name)) => {
                    let mut error = invalid(format!("group `{}` has no `end`", name.text), self.token_span(self.next));
                    error.labels.extend(self.end_of_file(self.next));
                    return Err(Box::new(error.label(name.span, "it starts here")));
                }
                (Rule::close, None) => return Err(invalid("this `end` has nothing to close", span)),
                (Rule::import | Rule::namespace, Some(_)) => {
                    let message = "imports and namespaces belong at the top level of a file, not in a group";
                    return Err(Box::new(Diagnostic::error(message).at(span)));
                }
                (Rule::import, None) => {
                    header.imports.extend(Parts::of(pair).map(|path| (unescape(path.as_str()), self.span(&path))));
                }
                (Rule::namespace, None) => {
                    if let Some(first) = header.namespace.replace(self.name(Parts::of(pair).required())) {
                        let error = Diagnostic::error("a file can have only one namespace").at(span);
                        return Err(Box::new(error.label(first.span, "the first")));
                    }
                }
                (Rule::group | Rule::automaton, _) => {
                    let component = self.nested(span, |parser| parser.component(pair, header))?;
                    let span = self.span_at(span.start as usize, self.base + "end".len() - span.start as usize);
                    items.push(Item { annotations, kind: ItemKind::Component(Box::new(component)), span });
                }
                _ => items.extend(self.item(annotations, pair)?),
            }
        }
    }

    fn component(&mut self, head: Pair<'a, Rule>, header: &mut Header) -> Parsed<Component> {
        let is_group = head.as_rule() == Rule::group;
        let mut parts = Parts::of(head);
        let kind = Self::kind(&mut parts);
        let name = self.name(parts.required());
        let parameters =
            parts.next().map(|list| Parts::of(list).map(|pair| self.parameters(pair)).collect()).transpose()?;
        let (items, locations) =
            if is_group { (self.group_items(Some(&name), header)?, Vec::new()) } else { self.automaton_body()? };
        Ok(Component { name, kind, parameters, items, locations })
    }

    fn automaton_body(&mut self) -> Parsed<(Vec<Item>, Vec<Location>)> {
        let (mut items, mut locations) = (Vec::new(), Vec::<Location>::new());
        let mut place = Rule::in_automaton;
        loop {
            let (annotations, pair) = self.annotated(place)?;
            let span = self.span(&pair);
            let ends_location = matches!(pair.as_rule(), Rule::close | Rule::location | Rule::io);
            if place == Rule::in_location && ends_location && locations.last().is_some_and(|last| last.items.is_empty())
            {
                return Err(invalid("the location before this is empty, so it must end in `;` and not in `:`", span));
            }
            match (pair.as_rule(), locations.last_mut()) {
                (Rule::close, _) => return Ok((items, locations)),
                (Rule::location, _) => {
                    let mut parts = Parts::of(pair);
                    let name = parts.optional(Rule::identifier).map(|name| self.name(name));
                    place = if parts.next().is_some() { Rule::in_location } else { Rule::past_edges };
                    locations.push(Location { annotations, name, items: Vec::new(), span });
                }
                (Rule::io, Some(_)) => place = Rule::past_edges,
                (_, Some(location)) => location.items.extend(self.item(annotations, pair)?),
                (_, None) => items.extend(self.item(annotations, pair)?),
            }
        }
    }

    fn parameters(&mut self, pair: Pair<'a, Rule>) -> Parsed<Parameters> {
        let rule = pair.as_rule();
        let mut parts = Parts::of(pair);
        let kind = match rule {
            Rule::event_parameters => ParameterKind::Event(self.event_type(&mut parts)?),
            Rule::location_parameters => ParameterKind::Location,
            Rule::algebraic_parameters => {
                ParameterKind::Algebraic(self.annotations(&mut parts)?, self.ty(parts.required())?)
            }
            _ => ParameterKind::Component(self.name(parts.required())),
        };
        let flagged = |pair: Pair<'a, Rule>| {
            if pair.as_rule() == Rule::identifier {
                return (self.name(pair), String::new());
            }
            let mut parts = Parts::of(pair);
            (self.name(parts.required()), parts.map(|flag| flag.as_str()).collect())
        };
        Ok(Parameters { kind, names: parts.map(flagged).collect() })
    }
}
