//! Places boxes and the labels of arrows in rows, so that nothing can overlap.
//!
//! A label is laid out like a box, in a row between those of boxes, and a long arrow has a slot in each row that it
//! passes. So lines bend only between rows, where there is no text. The layout library orders and aligns the slots.

use cifmodal_core::sorting::Sort;
use rust_sugiyama::configure::Config;

pub type Size = (f64, f64);

/// The room between two slots of a row, and between two rows.
const GAP: Size = (12.0, 36.0);
const MARGIN: f64 = 4.0;
/// The room above the first row, for the arrows that mark a start.
pub const LEAD: f64 = 18.0;

#[derive(Clone, Copy, Default)]
pub struct Slot {
    pub row: usize,
    pub size: Size,
    /// Of its centre.
    pub x: f64,
    pub y: f64,
    /// Where its row starts and ends.
    pub band: (f64, f64),
}

pub struct Route {
    /// From the source to the target. One that stays in a row goes down to its label, and up again.
    pub slots: Vec<usize>,
    pub label: usize,
}

pub struct Layout {
    /// The boxes come first.
    pub slots: Vec<Slot>,
    pub routes: Vec<Route>,
    pub size: Size,
}

impl Layout {
    /// Each box has its depth, and each arrow its source, its target and the size of its label.
    /// `None` if that takes more than `most` slots.
    pub fn new(boxes: &[(usize, Size)], arrows: &[(usize, usize, Size)], most: usize) -> Option<Self> {
        let slots = boxes.iter().map(|&(depth, size)| Slot { row: 2 * depth, size, ..Slot::default() }).collect();
        let mut layout = Self { slots, routes: Vec::new(), size: (0.0, 0.0) };
        for &(source, target, label) in arrows {
            layout.route(source, target, label);
            if layout.slots.len() > most {
                return None;
            }
        }
        layout.align();
        layout.stack();
        Some(layout)
    }

    fn route(&mut self, source: usize, target: usize, label: Size) {
        let (from, to) = (self.slots[source].row, self.slots[target].row);
        let rows = match from.cmp(&to) {
            std::cmp::Ordering::Less => Vec::from_iter(from + 1..to),
            std::cmp::Ordering::Equal => vec![from + 1],
            std::cmp::Ordering::Greater => Vec::from_iter((to + 1..from).rev()),
        };
        let first = self.slots.len();
        self.slots.extend(rows.into_iter().map(|row| Slot { row, ..Slot::default() }));
        self.slots[first].size = label;
        let slots = [source].into_iter().chain(first..self.slots.len()).chain([target]).collect();
        self.routes.push(Route { slots, label: first });
    }

    /// Each link spans one row, so the library's ranks are these rows.
    fn align(&mut self) {
        let vertices: Vec<_> = self.slots.iter().zip(0..).map(|(slot, id)| (id, slot.size)).collect();
        let downwards = |pair: &[usize]| {
            if self.slots[pair[0]].row < self.slots[pair[1]].row {
                (pair[0] as u32, pair[1] as u32)
            } else {
                (pair[1] as u32, pair[0] as u32)
            }
        };
        let mut links: Vec<_> = self.routes.iter().flat_map(|route| route.slots.windows(2)).map(downwards).collect();
        links.dedup();
        let config = Config { vertex_spacing: GAP.0, ..Config::default() };
        let mut parts: Vec<_> =
            rust_sugiyama::from_vertices_and_edges(&vertices, &links, &config).into_iter().map(|it| it.0).collect();
        parts
            .iter_mut()
            .for_each(|part| part.order_by(|one, other| one.1.0.total_cmp(&other.1.0).then(one.0.cmp(&other.0))));
        parts.order_by_key(|part| part.iter().map(|it| it.0).min());
        self.size.0 = MARGIN;
        for part in parts {
            let left = part.iter().map(|&(id, (x, _))| x - self.slots[id].size.0 / 2.0).fold(f64::INFINITY, f64::min);
            // The library's alignment can bring slots too close, so each keeps clear of the one before it.
            let (start, mut free) = (self.size.0, std::collections::BTreeMap::new());
            for (id, (x, _)) in part {
                let slot = &mut self.slots[id];
                let edge = free.entry(slot.row).or_insert(start);
                slot.x = (start + x - left).max(*edge + slot.size.0 / 2.0);
                *edge = slot.x + slot.size.0 / 2.0 + GAP.0;
                self.size.0 = self.size.0.max(*edge);
            }
        }
    }

    fn stack(&mut self) {
        let mut top = LEAD + MARGIN;
        for row in 0..=self.slots.iter().map(|slot| slot.row).max().unwrap_or(0) {
            let height = self.slots.iter().filter(|slot| slot.row == row).map(|slot| slot.size.1).fold(0.0, f64::max);
            for slot in self.slots.iter_mut().filter(|slot| slot.row == row) {
                (slot.y, slot.band) = (top + height / 2.0, (top, top + height));
            }
            top += height + GAP.1;
        }
        self.size.1 = top - GAP.1 + MARGIN;
    }
}
