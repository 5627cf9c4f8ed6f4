//! A drawing as SVG, in rows by the distance from an initial state.

use super::{Bundle, Drawing, Node, colour, escaped};

/// The room of one character in the page's monospaced font.
const LETTER: (f64, f64) = (6.8, 14.0);
/// The room between two boxes, besides that for the names of events.
const GAP: (f64, f64) = (50.0, 90.0);

type Point = (f64, f64);

/// Boxes of one size.
struct Layout {
    centres: Vec<Point>,
    half: Point,
    size: Point,
}

pub fn svg(drawing: &Drawing) -> String {
    let layout = Layout::new(drawing);
    let (width, height) = layout.size;
    let (arrows, labels): (String, String) =
        drawing.bundles().iter().map(|(bundle, events)| layout.arrow(bundle, events)).unzip();
    let nodes: String = drawing.nodes.iter().zip(&layout.centres).map(|(node, &at)| layout.node(node, at)).collect();
    format!(
        r#"<svg role="img" aria-label="The states and steps" width="{width:.0}" height="{height:.0}">
<marker id="head" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="8" markerHeight="8" orient="auto">
<path d="M0,1L8,4L0,7z" fill="context-stroke"/></marker>
{arrows}{nodes}{labels}</svg>"#
    )
}

fn lines(node: &Node) -> impl Iterator<Item = &str> {
    node.caption.iter().chain(&node.removed).map(String::as_str)
}

fn widest<'a>(lines: impl Iterator<Item = &'a str>) -> f64 {
    lines.map(|line| line.chars().count()).max().unwrap_or(0) as f64 * LETTER.0
}

/// Lines that are centred on a point.
fn text(lines: &[&str], (x, y): Point, ink: &str, class: &str) -> String {
    let line = |(row, line): (usize, &&str)| {
        let y = y + (row as f64 - lines.len() as f64 / 2.0 + 0.8) * LETTER.1;
        format!("<text class=\"{class}\" x=\"{x:.0}\" y=\"{y:.0}\" fill=\"{ink}\">{}</text>\n", escaped(line))
    };
    lines.iter().enumerate().map(line).collect()
}

impl Layout {
    fn new(drawing: &Drawing) -> Self {
        let tallest = drawing.nodes.iter().map(|node| lines(node).count()).max().unwrap_or(0) as f64 * LETTER.1;
        let half = (widest(drawing.nodes.iter().flat_map(lines)) / 2.0 + 18.0, tallest / 2.0 + 10.0);
        let events = widest(drawing.edges.iter().map(|edge| edge.event.as_str()));
        let cell = (2.0 * half.0 + GAP.0 + events, 2.0 * half.1 + GAP.1);
        let rows: Vec<_> = drawing.nodes.chunk_by(|a, b| a.depth == b.depth).map(<[Node]>::len).collect();
        // Loops and long arrows swing out to the sides.
        let depth = |node: usize| drawing.nodes[node].depth;
        let swings = drawing.edges.iter().any(|it| it.source == it.target || depth(it.source) > depth(it.target) + 1);
        let columns = rows.iter().copied().max().unwrap_or(0) + usize::from(swings);
        let size = (columns as f64 * cell.0, rows.len() as f64 * cell.1);
        let centres = rows.iter().enumerate().flat_map(|(row, &count)| {
            let x = move |column| size.0 / 2.0 + (column as f64 - (count - 1) as f64 / 2.0) * cell.0;
            (0..count).map(move |column| (x(column), (row as f64 + 0.5) * cell.1))
        });
        Self { centres: centres.collect(), half, size }
    }

    fn node(&self, node: &Node, (x, y): Point) -> String {
        let (ink, fills, (left, top)) = (node.ink(), node.fills(), (x - self.half.0, y - self.half.1));
        let (width, height) = (2.0 * self.half.0, 2.0 * self.half.1);
        let rectangle = |(x, y): Point, (width, height): Point, fill: &str, ink: &str| {
            format!(
                r#"<rect x="{x:.0}" y="{y:.0}" width="{width:.0}" height="{height:.0}" fill="{fill}" stroke="{ink}"/>"#
            )
        };
        // A removed state is grey, so a band shows its modes.
        let band = node.modes.iter().filter(|_| node.removed.is_some()).map(|&mode| colour(mode)).collect();
        let mut parts = Vec::new();
        for (colours, height) in [(fills, height), (band, 7.0)] {
            let stripe = width / colours.len() as f64;
            for (index, fill) in colours.iter().enumerate() {
                parts.push(rectangle((left + index as f64 * stripe, top), (stripe, height), fill, "none"));
            }
        }
        parts.push(rectangle((left, top), (width, height), "none", ink));
        parts.extend(node.marked.then(|| rectangle((left + 3.0, top + 3.0), (width - 6.0, height - 6.0), "none", ink)));
        parts.extend((node.depth == 0).then(|| path(&format!("M{x:.0},{:.0}v26", top - 26.0), ink, true)));
        parts.concat() + &text(&lines(node).collect::<Vec<_>>(), (x, y), ink, "state")
    }

    /// The curve and its label. It bends to one side, which keeps it from the arrow back and from boxes on its way.
    fn arrow(&self, bundle: &Bundle, events: &[&str]) -> (String, String) {
        let (from, to) = (self.centres[bundle.source], self.centres[bundle.target]);
        let (curve, label) = if bundle.source == bundle.target {
            let side = if bundle.controllable { 1.0 } else { -1.0 };
            let (x, out) = (from.0 + side * self.half.0, side * 36.0);
            let label = (x + out + side * widest(events.iter().copied()) / 2.0, from.1);
            (format!("M{x:.0},{:.0}c{out},-16 {out},32 0,16", from.1 - 8.0), label)
        } else {
            let (dx, dy) = (to.0 - from.0, to.1 - from.1);
            let rows = (dy.abs() / (2.0 * self.half.1 + GAP.1)).round();
            let clearing = if rows > 1.0 { 2.0 * self.half.0 + 12.0 * rows } else { 0.0 };
            let bend = (clearing + if bundle.controllable { 34.0 } else { 60.0 }) / dx.hypot(dy);
            let control = (from.0 + dx / 2.0 - dy * bend, from.1 + dy / 2.0 + dx * bend);
            let (start, end) = (self.border(from, control), self.border(to, control));
            // Nearer the start than the end, so that crossing arrows keep their labels apart.
            let along = |a: f64, b: f64, c: f64| 0.42 * a + 0.46 * b + 0.12 * c;
            let [a, b, c] = [start, control, end].map(|(x, y)| format!("{x:.0},{y:.0}"));
            (format!("M{a}Q{b} {c}"), (along(start.0, control.0, end.0), along(start.1, control.1, end.1)))
        };
        (path(&curve, bundle.ink, bundle.controllable), text(events, label, bundle.ink, "event"))
    }

    /// Where the line from the centre of a box to a point leaves the box.
    fn border(&self, centre: Point, towards: Point) -> Point {
        let (dx, dy) = (towards.0 - centre.0, towards.1 - centre.1);
        let scale = (self.half.0 / dx.abs()).min(self.half.1 / dy.abs());
        (centre.0 + dx * scale, centre.1 + dy * scale)
    }
}

fn path(curve: &str, ink: &str, solid: bool) -> String {
    let dashes = if solid { "none" } else { "5 4" };
    format!(
        "<path d=\"{curve}\" fill=\"none\" stroke=\"{ink}\" stroke-dasharray=\"{dashes}\" marker-end=\"url(#head)\"/>\n"
    )
}
