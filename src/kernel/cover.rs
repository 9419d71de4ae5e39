//! Whether a polygon covers a point, for many points in turn.

use super::{Bounds, Lists, Part, Point, Side, angular_order};

const EDGES_PER_STRIP: usize = 4;

/// The edges of a polygon by the vertical strips that they touch.
pub(crate) struct Strips<'a> {
    points: &'a [Point],
    left: f64,
    /// Strips for each unit of x.
    scale: f64,
    /// Each edge as the place of its first point.
    edges: Lists<u32>,
}

impl<'a> Strips<'a> {
    pub fn new(polygon: Part<'a>) -> Self {
        let (points, mut end) = (polygon.points(), 0);
        let firsts: Vec<u32> = (polygon.paths())
            .flat_map(|ring| {
                end += ring.len() as u32;
                end - ring.len() as u32..end - 1
            })
            .collect();
        // With more strips than this, an edge would be in many on average.
        let travel: f64 = polygon.edges().map(|[a, b]| (a.x - b.x).abs()).sum();
        let Bounds { min, max } = Bounds::of(points);
        let count = (firsts.len() / EDGES_PER_STRIP)
            .min((firsts.len() as f64 * (max.x - min.x) / travel) as usize)
            + 1;
        let scale = count as f64 / (max.x - min.x);
        let entries = firsts.iter().flat_map(|&first| {
            let [a, b] = [first, first + 1].map(|end| strip((points[end as usize].x - min.x) * scale, count));
            (a.min(b)..=a.max(b)).map(move |strip| (strip, first))
        });
        Self { points, left: min.x, scale, edges: Lists::grouped(count, entries) }
    }

    #[inline]
    pub fn cover(&self, point: Point) -> Cover {
        let firsts = &self.edges[strip((point.x - self.left) * self.scale, self.edges.len())];
        Cover::of(
            firsts.iter().map(|&first| [self.points[first as usize], self.points[first as usize + 1]]),
            point,
        )
    }
}

/// This is monotone, so an edge is in the strip of every x that it spans.
#[inline]
fn strip(steps: f64, count: usize) -> usize {
    (steps as u32 as usize).min(count - 1)
}

/// Which sides of a point are inside some rings, by the even-odd rule.
pub(crate) struct Cover {
    /// Just past straight down, counter-clockwise.
    is_below: bool,
    /// The far ends of the borders that leave the point, counter-clockwise from there.
    pub borders: Vec<Point>,
}

impl Cover {
    /// Edges that do not span the x of the point may be left out.
    #[inline]
    pub fn of(edges: impl Iterator<Item = [Point; 2]>, point: Point) -> Self {
        let (mut is_below, mut ends) = (false, Vec::new());
        for [a, b] in edges {
            let [left, right] = if a < b { [a, b] } else { [b, a] };
            if left <= point && point <= right {
                match Side::of(left, right, point) {
                    Side::On => ends.extend([left, right].into_iter().filter(|&end| end != point)),
                    side => is_below ^= side == Side::Left,
                }
            }
        }
        // Edges that run along each other cancel, and what they leave at the point is a border.
        let order = |a: &Point, b: &Point| angular_order(point, *a, *b);
        ends.sort_unstable_by(order);
        let odd = ends.chunk_by(|a, b| order(a, b).is_eq()).filter(|together| together.len() % 2 == 1);
        Self { is_below, borders: odd.map(|together| together[0]).collect() }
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
