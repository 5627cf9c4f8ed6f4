//! Boxes and arrows as SVG. A page's style sheet gives it its ink and its font.

use maud::{Markup, html};

use super::layout::{LEAD, Layout, Size, Slot};
use cifmodal_core::sorting::Sort;

/// The room of one character. Each line is made to take just that, whatever the font.
const LETTER: Size = (6.6, 14.0);
const PADDING: Size = (9.0, 6.0);
/// The height of the band that shows the modes.
const BAND: f64 = 6.0;
/// More slots take the layout seconds, and make no picture that anyone can follow.
const MAX_SLOTS: usize = 700;
/// More arrows side by side make a band in which no single one can be followed.
const MAX_ABREAST: usize = 16;
/// How far a drawing may shrink on a screen. Its letters are then 9 pixels.
const LEAST_SCALE: f64 = 0.82;

#[derive(Default)]
pub struct Figure {
    pub boxes: Vec<Place>,
    pub arrows: Vec<Line>,
}

#[derive(Default)]
pub struct Place {
    pub lines: Vec<String>,
    /// The steps from a start.
    pub depth: usize,
    pub is_initial: bool,
    pub is_marked: bool,
    pub is_removed: bool,
    pub is_highlighted: bool,
    pub colours: Vec<String>,
}

pub struct Line {
    pub source: usize,
    pub target: usize,
    pub lines: Vec<String>,
    pub is_controllable: bool,
    pub is_removed: bool,
}

pub struct Svg {
    pub size: Size,
    pub markup: Markup,
}

fn width(line: &str) -> f64 {
    line.chars().count() as f64 * LETTER.0
}

fn extent(lines: &[String]) -> Size {
    (lines.iter().map(|line| width(line)).fold(0.0, f64::max), lines.len() as f64 * LETTER.1)
}

fn text(lines: &[String], x: f64, y: f64) -> Markup {
    html! {
        @for (row, line) in lines.iter().enumerate() {
            @let baseline = y + (row as f64 - lines.len() as f64 / 2.0 + 0.75) * LETTER.1;
            text x=(x.round()) y=(baseline.round()) textLength=(width(line).round()) lengthAdjust="spacingAndGlyphs" { (line) }
        }
    }
}

/// The head of an arrow that ends at a point, going down (1) or up (-1).
fn head(x: f64, y: f64, direction: f64) -> Markup {
    html! { path.head d=(format!("M{x:.0},{y:.0}l-3.5,{:.0}h7z", -8.0 * direction)) {} }
}

impl Figure {
    /// `None` if it is too large to lay out, or to follow.
    pub fn svg(&self, description: &str) -> Option<Svg> {
        let boxed = |place: &Place| {
            let (width, height) = extent(&place.lines);
            (
                place.depth,
                (
                    width.max(24.0) + 2.0 * PADDING.0,
                    height + 2.0 * PADDING.1 + if place.colours.is_empty() { 0.0 } else { BAND },
                ),
            )
        };
        let labelled = |arrow: &Line| {
            (arrow.source, arrow.target, (extent(&arrow.lines).0.max(16.0), extent(&arrow.lines).1 + 4.0))
        };
        let layout = Layout::new(
            &Vec::from_iter(self.boxes.iter().map(boxed)),
            &Vec::from_iter(self.arrows.iter().map(labelled)),
            MAX_SLOTS,
        )?;
        let abreast = |row| layout.slots[self.boxes.len()..].iter().filter(|slot| slot.row == row).count();
        if layout.slots.iter().any(|slot| abreast(slot.row) > MAX_ABREAST) {
            return None;
        }
        let (width, height) = (layout.size.0.ceil(), layout.size.1.ceil());
        let markup = html! {
            svg.drawing role="img" aria-label=(description) viewBox=(format!("0 0 {width} {height}")) width=(width) height=(height) style=(format!("--least: {:.0}px", width * LEAST_SCALE)) {
                @for index in 0..self.arrows.len() { (self.arrow(&layout, index)) }
                @for (place, slot) in self.boxes.iter().zip(&layout.slots) { (place.drawn(slot)) }
            }
        };
        Some(Svg { size: (width, height), markup })
    }

    /// Where an arrow meets a slot, at its step `at`: the arrows on one side are spread out in the order of where they go.
    fn port(layout: &Layout, (arrow, at): (usize, usize), towards: usize) -> f64 {
        let (id, slots) = (layout.routes[arrow].slots[at], &layout.slots);
        let side = slots[layout.routes[arrow].slots[towards]].row;
        let mut ends = Vec::new();
        for (index, route) in layout.routes.iter().enumerate() {
            for (step, pair) in route.slots.windows(2).enumerate() {
                let here = [(0, 1), (1, 0)]
                    .into_iter()
                    .filter(|&(own, other)| pair[own] == id && slots[pair[other]].row == side);
                ends.extend(here.map(|(own, other)| (slots[pair[other]].x, index, step, own)));
            }
        }
        ends.order_by(|one, other| one.0.total_cmp(&other.0).then((one.1, one.2).cmp(&(other.1, other.2))));
        let rank = ends.iter().position(|end| (end.1, end.2) == (arrow, at.min(towards))).unwrap_or(0);
        slots[id].x + slots[id].size.0 * ((rank + 1) as f64 / (ends.len() + 1) as f64 - 0.5)
    }

    fn arrow(&self, layout: &Layout, index: usize) -> Markup {
        let (arrow, route) = (&self.arrows[index], &layout.routes[index]);
        let (mut path, mut end) = (String::new(), (0.0, 0.0, 0.0));
        for (step, pair) in route.slots.windows(2).enumerate() {
            let (from, to) = (layout.slots[pair[0]], layout.slots[pair[1]]);
            let (x0, x1) = (Self::port(layout, (index, step), step + 1), Self::port(layout, (index, step + 1), step));
            let (direction, leaves, enters) =
                if from.row < to.row { (1.0, from.band.1, to.band.0) } else { (-1.0, from.band.0, to.band.1) };
            // The last bend leaves room for the head.
            let enters = if step + 2 == route.slots.len() { enters - 6.0 * direction } else { enters };
            let (y0, y1, middle) =
                (from.y + direction * from.size.1 / 2.0, to.y - direction * to.size.1 / 2.0, leaves.midpoint(enters));
            path += &format!(
                "M{x0:.0},{y0:.0}V{leaves:.0}C{x0:.0},{middle:.0} {x1:.0},{middle:.0} {x1:.0},{enters:.0}V{y1:.0}"
            );
            end = (x1, y1, direction);
        }
        let label = layout.slots[route.label];
        html! {
            g.arrow.uncontrollable[!arrow.is_controllable].removed[arrow.is_removed] {
                path.line d=(path) {}
                (head(end.0, end.1, end.2))
                (text(&arrow.lines, label.x, label.y))
            }
        }
    }
}

impl Place {
    fn drawn(&self, &Slot { x, y, size: (width, height), .. }: &Slot) -> Markup {
        let (left, top) = ((x - width / 2.0).round(), (y - height / 2.0).round());
        let (stripe, band) =
            ((width - 8.0) / self.colours.len() as f64, if self.colours.is_empty() { 0.0 } else { BAND });
        html! {
            g.state.removed[self.is_removed].highlighted[self.is_highlighted] {
                rect.box x=(left) y=(top) width=(width.round()) height=(height) rx="4" {}
                @if self.is_marked { rect.inner x=(left + 2.5) y=(top + 2.5) width=(width.round() - 5.0) height=(height - 5.0) rx="2" {} }
                @for (index, colour) in self.colours.iter().enumerate() {
                    rect x=(format!("{:.1}", left + 4.0 + index as f64 * stripe)) y=(top + 4.0) width=(format!("{stripe:.1}")) height=(BAND) fill=(colour) {}
                }
                @if self.is_initial {
                    path.line d=(format!("M{x:.0},{:.0}V{top}", top - LEAD)) {}
                    (head(x, top, 1.0))
                }
                (text(&self.lines, x, y + band / 2.0))
            }
        }
    }
}
