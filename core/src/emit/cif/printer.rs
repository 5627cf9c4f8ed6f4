//! The text of one statement: names as its scope sees them, and places where its line may break.

use std::fmt::Write;
use std::io;

use rustc_hash::{FxHashMap, FxHashSet};

use super::escape::{ascii_in_string, escape_name, string_literal};
use crate::model::{Annotation, Argument, ComponentId, Declaration, Model, Piece, ROOT, Range, Type, Verbatim};
use crate::syntax::is_keyword;

const WIDTH: usize = 120;
const INDENT: usize = 2;
/// Deeper groups are not indented further, or the text would grow with the square of their depth.
const MAX_LEVEL: usize = 30;

/// In what is given to [`Printer::put`], this stands for a space at which the line may break.
const BREAK: char = '\t';

pub struct Printer<'m> {
    pub model: &'m Model,
    pub scope: ComponentId,
    text: String,
    declared: FxHashSet<(ComponentId, &'m str)>,
    keywords: FxHashMap<&'m str, bool>,
    path: Vec<&'m str>,
}

impl<'m> Printer<'m> {
    /// Nothing hides a name at the top level, so this printer needs no list of them.
    pub fn at_top_level(model: &'m Model) -> Self {
        Self {
            model,
            scope: ROOT,
            text: String::new(),
            declared: FxHashSet::default(),
            keywords: FxHashMap::default(),
            path: Vec::new(),
        }
    }

    pub fn new(model: &'m Model) -> Self {
        Self {
            declared: model.declared_names().filter(|&(scope, _)| scope != ROOT).collect(),
            ..Self::at_top_level(model)
        }
    }

    pub fn put(&mut self, text: &str) -> &mut Self {
        self.text.push_str(text);
        self
    }

    pub fn list<T>(&mut self, items: impl IntoIterator<Item = T>, mut print: impl FnMut(&mut Self, T)) -> &mut Self {
        for (index, item) in items.into_iter().enumerate() {
            print(self.put(if index == 0 { "" } else { ",\t" }), item);
        }
        self
    }

    pub fn integer(&mut self, value: i64) -> &mut Self {
        // The lowest integer has no literal.
        _ = if value == Range::INT.low {
            write!(self.text, "({} - 1)", value + 1)
        } else {
            write!(self.text, "{value}")
        };
        self
    }

    pub fn identifier(&mut self, name: &'m str) -> &mut Self {
        let could_be_keyword = name.bytes().all(|byte| byte.is_ascii_lowercase());
        let is_keyword = could_be_keyword && *self.keywords.entry(name).or_insert_with(|| is_keyword(name));
        self.put(if is_keyword { "$" } else { "" }).put(name)
    }

    pub fn name_of(&mut self, declaration: &'m Declaration) -> &mut Self {
        self.reference(declaration.scope, &declaration.name, &[])
    }

    /// The shortest name that finds a declaration from the current scope, past the locals of a function.
    pub fn reference(&mut self, mut owner: ComponentId, name: &'m str, locals: &[String]) -> &mut Self {
        let declaration = |component: ComponentId| &self.model.components[component].declaration;
        let mut path = std::mem::take(&mut self.path);
        path.push(name);
        let mut around = self.scope;
        let start = loop {
            // A parent comes before its children, so this climbs to the nearest scope around both.
            if around > owner {
                around = declaration(around).scope;
                continue;
            }
            let first = path[path.len() - 1];
            let scopes = std::iter::successors(Some(self.scope), |&scope| Some(declaration(scope).scope));
            let is_hidden = || {
                scopes.take_while(|&scope| scope != owner).any(|scope| self.declared.contains(&(scope, first)))
                    || locals.iter().any(|local| local == first)
            };
            if around == owner && !is_hidden() {
                break "";
            } else if owner == ROOT {
                break if locals.is_empty() { "." } else { "^" };
            }
            path.push(&declaration(owner).name);
            owner = declaration(owner).scope;
        };
        for (index, part) in path.drain(..).rev().enumerate() {
            self.put(if index == 0 { start } else { "." }).identifier(part);
        }
        self.path = path;
        self
    }

    /// A variable must have a range. For anything else, the full range is plain `int`.
    pub fn ty(&mut self, ty: Type, needs_range: bool) -> &mut Self {
        match ty {
            Type::Bool => self.put("bool"),
            Type::Int(Range::INT) if !needs_range => self.put("int"),
            Type::Int(_) | Type::Location(_) => {
                let Range { low, high } = self.model.range(ty);
                self.put("int[").integer(low).put("..").integer(high).put("]")
            }
            Type::Enumeration(enumeration) => self.name_of(&self.model.enumerations[enumeration].declaration),
        }
    }

    pub fn verbatim(&mut self, verbatim: &'m Verbatim) -> &mut Self {
        for piece in &verbatim.pieces {
            match piece {
                Piece::Text(text) => self.put(&ascii_in_string(text).replace('\t', "\\t")),
                Piece::Reference(scope, name) => self.reference(*scope, name, &verbatim.locals),
            };
        }
        self
    }

    pub fn annotation(&mut self, sign: &str, annotation: &'m Annotation) -> &mut Self {
        self.put(sign).put(&annotation.name);
        if annotation.arguments.is_empty() {
            return self;
        }
        self.put("(").list(&annotation.arguments, |printer, (name, value)| {
            if let Some(name) = name {
                printer.put(&escape_name(name)).put(": ");
            }
            let model = printer.model;
            match value {
                Argument::Expr(expr) => printer.expr(*expr),
                Argument::Text(text) | Argument::Pattern(Some(text), _) => printer.put(&string_literal(text)),
                Argument::Verbatim(verbatim) => printer.verbatim(verbatim),
                Argument::Pattern(None, members) => printer.put(&string_literal(&model.listing(members))),
            };
        });
        self.put(")")
    }

    pub fn unwrapped(self) -> String {
        self.text.split([BREAK, '\n']).map(str::trim_start).collect::<Vec<_>>().join(" ")
    }

    /// Writes the statement at a level of indentation, and starts the next.
    pub fn write(&mut self, level: usize, out: &mut dyn io::Write) -> io::Result<()> {
        const SPACES: [u8; (MAX_LEVEL + 2) * INDENT] = [b' '; (MAX_LEVEL + 2) * INDENT];
        let indent = level.min(MAX_LEVEL) * INDENT;
        let mut line = Vec::with_capacity(WIDTH + 1);
        for paragraph in self.text.split('\n') {
            line.extend_from_slice(&SPACES[..indent]);
            for (index, word) in paragraph.split(BREAK).enumerate() {
                if index > 0 && line.len() + 1 + word.len() > WIDTH {
                    end_line(&mut line, out)?;
                    line.extend_from_slice(&SPACES[..indent + 2 * INDENT]);
                } else if index > 0 {
                    line.push(b' ');
                }
                line.extend_from_slice(word.as_bytes());
            }
            end_line(&mut line, out)?;
        }
        self.text.clear();
        Ok(())
    }
}

fn end_line(line: &mut Vec<u8>, out: &mut dyn io::Write) -> io::Result<()> {
    line.push(b'\n');
    out.write_all(line)?;
    line.clear();
    Ok(())
}
