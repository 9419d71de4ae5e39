//! Whether a polygon holds a point, and on its border which sides of the point.

use super::{Point, Side, angular_order};

/// Which sides of a point are inside some rings, by the even-odd rule.
#[derive(Default)]
pub(crate) struct Containment {
    /// Whether the side just past straight down, counter-clockwise, is inside.
    is_below: bool,
    /// The far ends of the borders that leave the point, counter-clockwise from there.
    pub borders: Vec<Point>,
}

impl Containment {
    pub fn of(edges: impl Iterator<Item = [Point; 2]>, point: Point) -> Self {
        let mut containment = Self::default();
        edges.for_each(|edge| containment.add_edge(edge, point));
        containment.finish(point)
    }

    /// Edges that do not span the x of the point may be left out.
    #[inline]
    pub fn add_edge(&mut self, [a, b]: [Point; 2], point: Point) {
        let [left, right] = if a < b { [a, b] } else { [b, a] };
        if left <= point && point <= right {
            match Side::of(left, right, point) {
                Side::On => self.borders.extend([left, right].into_iter().filter(|&end| end != point)),
                side => self.is_below ^= side == Side::Left,
            }
        }
    }

    /// Adds the edges of another ring.
    pub fn add_ring(mut self, other: Self) -> Self {
        self.is_below ^= other.is_below;
        self.borders.extend(other.borders);
        self
    }

    /// Edges that run along each other cancel, and what they leave at the point is a border.
    #[inline]
    pub fn finish(mut self, point: Point) -> Self {
        if !self.borders.is_empty() {
            let order = |a: &Point, b: &Point| angular_order(point, *a, *b);
            self.borders.sort_unstable_by(order);
            let odd =
                self.borders.chunk_by(|a, b| order(a, b).is_eq()).filter(|together| together.len() % 2 == 1);
            self.borders = odd.map(|together| together[0]).collect();
        }
        self
    }

    /// Whether the point is inside, or on the border of what is.
    #[inline]
    pub fn holds_point(&self) -> bool {
        self.is_below || !self.borders.is_empty()
    }

    /// Whether the side just past the direction to `towards` is inside. `None` is straight down.
    #[inline]
    pub fn holds_side(&self, point: Point, towards: Option<Point>) -> bool {
        let is_passed =
            |&&end: &&Point| towards.is_some_and(|towards| angular_order(point, end, towards).is_le());
        self.is_below ^ (self.borders.iter().filter(is_passed).count() % 2 == 1)
    }
}
