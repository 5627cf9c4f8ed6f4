//! What a file declares, as its text has it.

use lsp_types::SymbolKind;

use cifmodal_core::source::{Sources, Span};
use cifmodal_core::syntax::{
    self, Annotation, ExprKind, Item, ItemKind, Kind, Name, ParameterKind, VariableKind, blank_comments,
};

/// More of a declaration than this does not fit a line of a tooltip.
const MAX_SIGNATURE: usize = 240;

pub struct Declaration {
    pub name: Box<str>,
    /// That of the name.
    pub span: Span,
    pub whole: Span,
    pub kind: SymbolKind,
    /// As in `disc int[0..3] level = 1`.
    pub signature: String,
    pub docs: Vec<String>,
    /// The name of the definition that it is an instance of.
    pub definition: Option<Span>,
    pub children: Vec<Declaration>,
}

impl Declaration {
    /// The one whose name is at an offset, or ends there.
    pub fn at(all: &[Declaration], offset: u32) -> Option<&Declaration> {
        let holds = |span: Span| span.start <= offset && offset <= span.end;
        let own = all.iter().find(|declaration| holds(declaration.span));
        own.or_else(|| all.iter().filter(|it| holds(it.whole)).find_map(|it| Self::at(&it.children, offset)))
    }
}

pub fn outline(tree: &syntax::File, sources: &Sources) -> Vec<Declaration> {
    Outliner(sources).items(&tree.items)
}

struct Outliner<'a>(&'a Sources);

fn kind_word(kind: Option<Kind>) -> &'static str {
    match kind {
        Some(Kind::Plant) => "plant",
        Some(Kind::Requirement) => "requirement",
        Some(Kind::Supervisor) => "supervisor",
        None => "",
    }
}

impl Outliner<'_> {
    fn text(&self, span: Span) -> &str {
        let text = self.0.snippet(span);
        &text[..text.floor_char_boundary(8 * MAX_SIGNATURE)]
    }

    /// The signature is the name between two texts.
    fn leaf(
        &self,
        name: &Name,
        kind: SymbolKind,
        [before, after]: [&str; 2],
        annotations: &[Annotation],
    ) -> Declaration {
        let written = blank_comments(&format!("{before} {}{after}", self.text(name.span)));
        let mut signature = written.split_whitespace().collect::<Vec<_>>().join(" ");
        if signature.len() > MAX_SIGNATURE {
            signature.replace_range(signature.floor_char_boundary(MAX_SIGNATURE).., "…");
        }
        let texts = annotations.iter().filter(|it| &*it.name == "doc").flat_map(|it| &it.arguments);
        let doc = |(_, value): &(_, syntax::Expr)| match &value.kind {
            ExprKind::String(text) => text.to_string(),
            _ => self.text(value.span).to_owned(),
        };
        let (span, docs) = (name.span, texts.map(doc).collect());
        Declaration {
            name: name.text.clone(),
            span,
            whole: span,
            kind,
            signature,
            docs,
            definition: None,
            children: Vec::new(),
        }
    }

    fn items(&self, items: &[Item]) -> Vec<Declaration> {
        items.iter().flat_map(|item| self.item(item)).collect()
    }

    fn item(&self, item: &Item) -> Vec<Declaration> {
        let leaf = |name, kind, around: [&str; 2]| self.leaf(name, kind, around, &item.annotations);
        let after = |name: &Name| self.text(Span { start: name.span.end, ..item.span }).trim_end_matches(';');
        let whole = |declaration, children| vec![Declaration { whole: item.span, children, ..declaration }];
        match &item.kind {
            ItemKind::Component(component) => vec![self.component(component, &item.annotations)],
            ItemKind::Instantiation { name, definition, .. } => {
                let instance = leaf(name, SymbolKind::OBJECT, ["", after(name)]);
                whole(Declaration { definition: Some(definition.span), ..instance }, Vec::new())
            }
            ItemKind::Events(ty, names) => {
                names.iter().map(|name| leaf(name, SymbolKind::EVENT, [&self.event_type(ty), ""])).collect()
            }
            ItemKind::Variables(kind, ty, variables) => {
                let (symbol, before) = match kind {
                    VariableKind::Constant => (SymbolKind::CONSTANT, format!("const {}", self.text(ty.span))),
                    VariableKind::Algebraic => (SymbolKind::PROPERTY, format!("alg {}", self.text(ty.span))),
                    VariableKind::Input => (SymbolKind::VARIABLE, format!("input {}", self.text(ty.span))),
                    VariableKind::Discrete => (SymbolKind::VARIABLE, format!("disc {}", self.text(ty.span))),
                    VariableKind::Continuous => (SymbolKind::VARIABLE, "cont".into()),
                };
                variables
                    .iter()
                    .map(|variable| leaf(&variable.name, symbol, [&before, &self.value(variable)]))
                    .collect()
            }
            ItemKind::Types(types) => {
                let alias = |(name, ty): &(Name, syntax::Type)| {
                    self.leaf(
                        name,
                        SymbolKind::TYPE_PARAMETER,
                        ["type", &format!(" = {}", self.text(ty.span))],
                        &item.annotations,
                    )
                };
                types.iter().map(alias).collect()
            }
            ItemKind::Enumeration(name, literals) => {
                let names: Vec<_> = literals.iter().map(|(_, literal)| self.text(literal.span)).collect();
                let literal = |(annotations, literal): &(Vec<_>, Name)| {
                    self.leaf(literal, SymbolKind::ENUM_MEMBER, [&name.text, ""], annotations)
                };
                whole(
                    leaf(name, SymbolKind::ENUM, ["enum", &format!(" = {}", names.join(", "))]),
                    literals.iter().map(literal).collect(),
                )
            }
            ItemKind::Function(function) => {
                let locals = |groups: &[syntax::Locals]| {
                    let each = groups.iter().flat_map(|group| group.variables.iter().map(move |it| (group, it)));
                    Vec::from_iter(each.map(|(group, it)| {
                        self.leaf(
                            &it.name,
                            SymbolKind::VARIABLE,
                            [self.text(group.ty.span), &self.value(it)],
                            &group.annotations,
                        )
                    }))
                };
                let mut children = locals(&function.parameters);
                let before = self.text(Span { end: function.name.span.start, ..item.span });
                let declaration = leaf(&function.name, SymbolKind::FUNCTION, [before, &parameter_list(&children)]);
                children.extend(locals(&function.variables));
                whole(declaration, children)
            }
            ItemKind::Invariants(kind, invariants) => {
                let before = format!("{} invariant", kind_word(*kind));
                let named = invariants.iter().filter_map(|invariant| Some((invariant.name.as_ref()?, invariant.span)));
                let rest = |name: &Name, span| self.text(Span { start: name.span.end, ..span });
                named.map(|(name, span)| leaf(name, SymbolKind::BOOLEAN, [&before, rest(name, span)])).collect()
            }
            _ => Vec::new(),
        }
    }

    fn value(&self, variable: &syntax::Variable) -> String {
        let Some(last) = variable.values.last() else { return if variable.any { " in any" } else { "" }.into() };
        let text = self.text(Span { start: variable.name.span.end, ..last.span });
        format!("{text}{}", if text.trim_start().starts_with("in") { "}" } else { "" })
    }

    fn event_type(&self, ty: &syntax::EventType) -> String {
        let word = ty.controllable.map_or("event", |is_so| if is_so { "controllable" } else { "uncontrollable" });
        format!("{word} {}", ty.data.as_ref().map_or("", |data| self.text(data.span)))
    }

    fn parameters(&self, parameters: &syntax::Parameters) -> Vec<Declaration> {
        let (kind, before, annotations) = match &parameters.kind {
            ParameterKind::Event(ty) => (SymbolKind::EVENT, self.event_type(ty), &[][..]),
            ParameterKind::Location => (SymbolKind::FIELD, "location".into(), &[][..]),
            ParameterKind::Algebraic(annotations, ty) => {
                (SymbolKind::PROPERTY, format!("alg {}", self.text(ty.span)), &annotations[..])
            }
            ParameterKind::Component(definition) => (SymbolKind::OBJECT, self.text(definition.span).into(), &[][..]),
        };
        parameters.names.iter().map(|(name, flags)| self.leaf(name, kind, [&before, flags], annotations)).collect()
    }

    fn component(&self, component: &syntax::Component, annotations: &[Annotation]) -> Declaration {
        let mut children: Vec<_> =
            component.parameters.iter().flatten().flat_map(|group| self.parameters(group)).collect();
        let (noun, kind) = if component.locations.is_empty() {
            ("group", SymbolKind::NAMESPACE)
        } else {
            ("automaton", SymbolKind::OBJECT)
        };
        let head = format!("{} {noun}", kind_word(component.kind));
        let declaration = match component.parameters {
            Some(_) => self.leaf(
                &component.name,
                SymbolKind::CLASS,
                [&format!("{head} def"), &parameter_list(&children)],
                annotations,
            ),
            None => self.leaf(&component.name, kind, [&head, ""], annotations),
        };
        children.extend(self.items(&component.items));
        for location in &component.locations {
            let has = |word, is_it: fn(&ItemKind) -> bool| {
                location.items.iter().any(|item| is_it(&item.kind)).then_some(word)
            };
            let marks = [
                has(" initial;", |it| matches!(it, ItemKind::Initial(_))),
                has(" marked;", |it| matches!(it, ItemKind::Marked(_))),
            ];
            let marks = String::from_iter(marks.into_iter().flatten());
            let after = if marks.is_empty() { marks } else { format!(":{marks}") };
            children.extend(
                location
                    .name
                    .iter()
                    .map(|name| self.leaf(name, SymbolKind::FIELD, ["location", &after], &location.annotations)),
            );
            children.extend(self.items(&location.items));
        }
        // A namespace may come after what it holds.
        let start = children.iter().map(|child| child.whole.start).fold(component.span.start, u32::min);
        Declaration { whole: Span { start, ..component.span }, children, ..declaration }
    }
}

fn parameter_list(parameters: &[Declaration]) -> String {
    format!("({})", parameters.iter().map(|parameter| &*parameter.signature).collect::<Vec<_>>().join("; "))
}
