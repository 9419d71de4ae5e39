//! The values of a donor away from its border. Those of a polygon that lies in a plane lie in that plane everywhere.

use super::donor::{Donor, Offer, Rank};
use crate::kernel::{Bounds, Point, Zm};

/// Each turns an offset so that one of the four directions becomes that of x.
const TURNS: [fn(Point) -> Point; 4] = [
    |Point { x, y }| Point::new(x, y),
    |Point { x, y }| Point::new(-x, y),
    |Point { x, y }| Point::new(y, x),
    |Point { x, y }| Point::new(-y, x),
];

impl Donor {
    pub fn off_border(&self, point: Point) -> Option<Offer> {
        if let Some(zm) = self.has_area.then(|| self.inside(point)).flatten() {
            return Some(Offer { rank: Rank::Inside, zm });
        }
        let gap = |Bounds { min, max }| {
            point.distance(Point::new(point.x.clamp(min.x, max.x), point.y.clamp(min.y, max.y)))
        };
        let (edge, _) = self.index.cheapest(gap, |edge| self.index.foot(edge, point).distance)?;
        let (foot, mut zm) = (self.index.foot(edge, point).point, Zm::along(self.edge(edge), point));
        if self.has_area {
            let [by_x, by_y] = *self.slope.get_or_init(|| self.fitted_slope());
            let rise = by_x.zip(by_y, |by_x, by_y| by_x * (point.x - foot.x) + by_y * (point.y - foot.y));
            zm = zm.zip(rise, |value, rise| value + rise);
        }
        Some(Offer { rank: Rank::Beyond, zm })
    }

    /// The mean of the border due east, west, north and south, by inverse distance. Opposite points then weigh as in
    /// a linear interpolation, and close to an edge little else counts.
    fn inside(&self, point: Point) -> Option<Zm> {
        let [east, west, north, south] = TURNS.map(|turn| self.sight(point, turn));
        let mut seen = [east?, west?, north?, south?];
        seen.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (least, nearest) = seen[0];
        // Differences from the nearest, so that a level polygon keeps its very bits.
        let (mut sum, mut total) = (Zm { z: 0.0, m: 0.0 }, 1.0);
        for &(distance, zm) in seen[1..].iter().filter(|_| least > 0.0) {
            let weight = least / distance;
            sum = sum.zip(zm.zip(nearest, |own, nearest| weight * (own - nearest)), |sum, own| sum + own);
            total += weight;
        }
        Some(nearest.zip(sum, |nearest, sum| nearest + sum / total))
    }

    /// How far the border is in one direction, and its values there.
    fn sight(&self, point: Point, turn: fn(Point) -> Point) -> Option<(f64, Zm)> {
        let seen = |other: Point| turn(Point::new(other.x - point.x, other.y - point.y));
        let floor = |Bounds { min, max }| match Bounds::of(&[seen(min), seen(max)]) {
            Bounds { min, max } if min.y <= 0.0 && 0.0 <= max.y && 0.0 <= max.x => min.x,
            _ => f64::INFINITY,
        };
        let hit = |edge: usize| {
            let [from, to] = [edge, edge + 1].map(|end| seen(self.point(end)));
            let share = from.y / (from.y - to.y);
            let distance = from.towards(to, share).x;
            ((0.0..=1.0).contains(&share) && distance >= 0.0).then_some((distance, share))
        };
        let (edge, _) =
            self.index.cheapest(floor, |edge| hit(edge).map_or(f64::INFINITY, |(distance, _)| distance))?;
        hit(edge).map(|(distance, share)| (distance, self.zm[edge].towards(self.zm[edge + 1], share)))
    }

    /// That of the plane that fits its vertices best, by least squares. It is level where no one plane does.
    fn fitted_slope(&self) -> [Zm; 2] {
        let points = &self.index.paths.items;
        let Bounds { min, max } = Bounds::of(points);
        // In units of its size, so that no product leaves the range of doubles.
        let size = Point::new(max.x - min.x, max.y - min.y).magnitude();
        let fit = |value: fn(&Zm) -> f64| {
            let given = points.iter().zip(self.zm.iter().map(value)).filter(|(_, value)| value.is_finite());
            let base = given.clone().next().map_or(0.0, |(_, value)| value);
            let samples = given
                .map(|(point, value)| [(point.x - min.x) / size, (point.y - min.y) / size, value - base]);
            let count = samples.clone().count() as f64;
            let mean = [0, 1, 2].map(|axis| samples.clone().map(|sample| sample[axis]).sum::<f64>() / count);
            // Along the longer side first, and then across what that leaves, which keeps the digits of a thin polygon.
            let (long, short) = if max.x - min.x == size { (0, 1) } else { (1, 0) };
            let centred = samples.map(|own| [long, short, 2].map(|axis| own[axis] - mean[axis]));
            let ratio = |of: &dyn Fn([f64; 3]) -> f64, by: &dyn Fn([f64; 3]) -> f64| {
                let sums = centred
                    .clone()
                    .fold([0.0; 2], |[a, b], own| [a + of(own) * by(own), b + by(own) * by(own)]);
                sums[0] / sums[1]
            };
            let [lean, along] = [1, 2].map(|axis| ratio(&|own| own[axis], &|own| own[0]));
            let across = ratio(&|own| own[2] - along * own[0], &|own| own[1] - lean * own[0]);
            let mut slope = [across / size; 2];
            slope[long] = (along - lean * across) / size;
            if slope.iter().all(|part| part.is_finite()) { slope } else { [0.0; 2] }
        };
        let (z, m) = (fit(|zm| zm.z), fit(|zm| zm.m));
        [0, 1].map(|axis| Zm { z: z[axis], m: m[axis] })
    }
}
