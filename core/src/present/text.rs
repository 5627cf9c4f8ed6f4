//! Lines that fit a screen.

use std::fmt;

use super::wording::{abridged, counted, factored};

const WIDTH: usize = 120;
/// The most that is shown of a list of values or names.
pub const MAX_ITEMS: usize = 8;
/// The most groups of names that are shown of a list that is the point of a message.
const MAX_GROUPS: usize = 40;

/// Lines that are wrapped as they are added.
#[derive(Default)]
pub struct Text(Vec<String>);

impl Text {
    pub fn line(&mut self, indent: usize, text: impl AsRef<str>) {
        let mut line = " ".repeat(indent);
        for word in text.as_ref().split_inclusive(' ') {
            if line.chars().count() + word.trim_end().chars().count() > WIDTH && !line.trim().is_empty() {
                self.0.push(std::mem::replace(&mut line, " ".repeat(indent + 4)).trim_end().to_owned());
            }
            line += word;
        }
        self.0.push(line.trim_end().to_owned());
    }

    /// A line that is laid out already, such as a row of a table or something to paste.
    pub fn verbatim(&mut self, line: impl AsRef<str>) {
        self.0.push(line.as_ref().trim_end().to_owned());
    }

    pub fn paragraph(&mut self, text: impl AsRef<str>) {
        self.line(0, "");
        self.line(0, text);
    }

    /// Shows the items at both ends of a list, and counts the others.
    pub fn ends<T>(&mut self, items: &[T], shown: usize, noun: &str, mut show: impl FnMut(&mut Self, &T)) {
        let hidden = Some(items.len().saturating_sub(2 * shown)).filter(|&hidden| hidden > 1).unwrap_or(0);
        for (index, item) in items.iter().enumerate() {
            if !(shown..shown + hidden).contains(&index) {
                show(self, item);
            } else if index == shown {
                self.line(4, format!("… {} …", counted(hidden, noun)));
            }
        }
    }

    /// Dotted names, with their common parts written once.
    pub fn names(&mut self, indent: usize, names: &[String]) {
        let groups = factored(&names.iter().map(String::as_str).collect::<Vec<_>>());
        match groups.len() {
            0..=MAX_ITEMS if groups.concat().len() > WIDTH => groups.iter().for_each(|name| self.line(indent, name)),
            _ => self.line(indent, abridged(&groups, MAX_GROUPS)),
        }
    }
}

impl fmt::Display for Text {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0.join("\n"))
    }
}
