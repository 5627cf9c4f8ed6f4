//! Drawings of small state spaces and of automata.

mod dot;

use indexmap::IndexMap;
use serde::Serialize;

pub use dot::dot;

/// Okabe and Ito's colours, lightened. People with any common colour blindness can tell them apart.
const PALETTE: [&str; 7] = ["#9ad2f2", "#f5c766", "#7fd4b6", "#e3b3ce", "#f6ee8d", "#eba273", "#80a9d9"];
const REMOVED_FILL: &str = "#eeeeee";
const REMOVED_INK: &str = "#707070";

/// States and steps. These are the fields of `--json`.
#[derive(Serialize)]
pub struct Drawing {
    pub modes: Vec<String>,
    /// Breadth first from the initial states.
    pub nodes: Vec<Node>,
    pub edges: Vec<Arrow>,
}

#[derive(Serialize)]
pub struct Node {
    pub state: IndexMap<String, String>,
    #[serde(skip)]
    pub caption: Vec<String>,
    /// The steps from the nearest initial state.
    pub depth: usize,
    pub marked: bool,
    /// Indices of the drawing's modes.
    pub modes: Vec<usize>,
    /// Why the supervisor does not reach it.
    pub removed: Option<String>,
}

#[derive(Serialize)]
pub struct Arrow {
    pub source: usize,
    pub target: usize,
    pub event: String,
    pub controllable: bool,
}

/// The steps that are drawn as one arrow.
#[derive(PartialEq, Eq, Hash)]
struct Bundle {
    source: usize,
    target: usize,
    controllable: bool,
    ink: &'static str,
}

impl Drawing {
    fn bundles(&self) -> IndexMap<Bundle, Vec<&str>> {
        let mut bundles = IndexMap::<_, Vec<_>>::new();
        for &Arrow { source, target, ref event, controllable } in &self.edges {
            let ink = self.nodes[if self.nodes[source].removed.is_some() { source } else { target }].ink();
            bundles.entry(Bundle { source, target, controllable, ink }).or_default().push(event.as_str());
        }
        bundles
    }
}

impl Node {
    fn ink(&self) -> &'static str {
        if self.removed.is_some() { REMOVED_INK } else { "#000000" }
    }

    /// The colours that it is filled with, side by side.
    fn fills(&self) -> Vec<String> {
        match (&self.removed, self.modes.is_empty()) {
            (Some(_), _) => vec![REMOVED_FILL.into()],
            (None, true) => vec!["#ffffff".into()],
            (None, false) => self.modes.iter().map(|&mode| colour(mode)).collect(),
        }
    }
}

/// Beyond the palette, light colours that are spread over the colour cube.
pub fn colour(mode: usize) -> String {
    let channel = |stride: usize| 128 + mode * stride % 113;
    let spread = || format!("#{:02x}{:02x}{:02x}", channel(37), channel(59), channel(83));
    PALETTE.get(mode).map_or_else(spread, |&colour| colour.into())
}

/// Text that stays text in Graphviz's HTML labels, also in an attribute.
fn escaped(text: &str) -> String {
    let mut safe = String::new();
    for character in text.chars() {
        match character {
            '&' => safe += "&amp;",
            '<' => safe += "&lt;",
            '>' => safe += "&gt;",
            '"' => safe += "&quot;",
            _ if character.is_control() && character != '\n' => safe.push(char::REPLACEMENT_CHARACTER),
            _ => safe.push(character),
        }
    }
    safe
}
