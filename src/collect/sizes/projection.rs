//! Sizes on the ellipsoid of shapes whose edges are straight in a projection, and how far the map's own are off.
//!
//! Such an edge is a curve on the ground. It is cut into arcs that are so short that a parabola through the ends and
//! the middle of each follows it to about 1 part in 10⁹.

use std::fmt;
use std::panic::AssertUnwindSafe;

use rayon::prelude::*;

use super::ellipsoid::Spheroid;
use crate::kernel::{Bounds, Dimension, Point, Shape, Shapes};

/// In metres. A longer arc could bend both ways, which its middle would not show.
const LONGEST_ARC: f64 = 50_000.0;
/// In metres. The bend of a shorter arc is mostly the error of the inverse.
const SHORTEST_ARC: f64 = 1.0;
/// How far the middle of an arc may be from that of its chord, as a share of its length.
const MAX_BEND: f64 = 3e-4;
/// An edge that ends at a pole bends ever more sharply there.
const MAX_HALVINGS: u32 = 40;
/// So many features stand for a layer's distortion, and so many edges for a feature's.
const SAMPLE: usize = 32;

/// The way from a map back to the globe.
pub(crate) trait Inverse: Send + Sync {
    /// The longitude from the central meridian and the latitude, in degrees. It need not notice a point off the map.
    fn place(&self, point: Point) -> Option<Point>;
    /// The first row with a point that is off the map.
    fn first_off_the_map(&self, shapes: &Shapes) -> Option<usize>;
}

/// A projected CRS, as far as measuring needs it.
pub(crate) struct Projection {
    pub inverse: AssertUnwindSafe<Box<dyn Inverse>>,
    pub spheroid: Spheroid,
    /// The metres in a unit of the coordinates.
    pub unit: f64,
    /// Whether the axes make a mirror image of the ground.
    pub is_mirrored: bool,
    /// The latitude of the centre, unless the map is cut open along a meridian.
    pub centre: Option<f64>,
}

/// By what share the measures on a map differ, at most, from those on the ground.
#[derive(Clone, Copy, Default)]
pub(crate) struct Distortion {
    pub of_sizes: f64,
    /// Of a part's share of its feature.
    pub of_shares: f64,
}

type Vector = [f64; 3];

fn difference(a: Vector, b: Vector) -> Vector {
    [0, 1, 2].map(|axis| a[axis] - b[axis])
}

fn distance(a: Vector, b: Vector) -> f64 {
    difference(a, b).iter().map(|step| step * step).sum::<f64>().sqrt()
}

impl Projection {
    /// In metres.
    pub fn length(&self, edge: [Point; 2]) -> f64 {
        let mut length = 0.0;
        for_each_arc(edge, &|point| self.on_the_ground(point), &mut |[start, middle, end]| {
            let (whole, halves) = (distance(start, end), distance(start, middle) + distance(middle, end));
            length += halves + (halves - whole) / 3.0;
        });
        length
    }

    /// On an equal-area map: the ends of an edge, and the area between it and the vertical line through its start.
    pub fn strip(&self, edge: [Point; 2]) -> ([Point; 2], f64) {
        let image = |point| {
            let Point { x, y } = self.equal_area(point);
            [x, y, 0.0]
        };
        let (mut ends, mut area) = (None, 0.0);
        for_each_arc(edge, &image, &mut |arc| {
            let [start, middle, end] = arc.map(|[x, y, _]| Point::new(x, y));
            let [first, last] = ends.get_or_insert([start; 2]);
            let under_chord = (start.x.midpoint(end.x) - first.x) * (end.y - start.y);
            area += under_chord + 4.0 / 3.0 * Point::signed_area(&[start, middle, end, start]);
            *last = end;
        });
        (ends.unwrap_or_default(), area)
    }

    /// A point on an equal-area map that has no cut where this one has none: a cylinder, or a disc around the centre.
    pub fn equal_area(&self, point: Point) -> Point {
        let place = self.place(point);
        let (longitude, (up, level)) =
            (place.x.to_radians(), self.spheroid.authalic_latitude(place.y).sin_cos());
        let (x, y) = self.centre.map_or((longitude, up), |centre| {
            let ((east, ahead), (sine, cosine)) = (longitude.sin_cos(), centre.to_radians().sin_cos());
            let scale = (2.0 / (1.0 + sine * up + cosine * level * ahead)).sqrt();
            (scale * level * east, scale * (cosine * up - sine * level * ahead))
        });
        let radius = self.spheroid.authalic_radius();
        Point::new(radius * if self.is_mirrored { -x } else { x }, radius * y)
    }

    fn place(&self, point: Point) -> Point {
        self.inverse.place(point).unwrap_or(Point::new(f64::NAN, f64::NAN))
    }

    fn on_the_ground(&self, point: Point) -> Vector {
        self.spheroid.geocentric(self.place(point))
    }

    /// Judges by the features that meet a box: the largest, the outermost, and some at even steps. Sizes count only
    /// within the box.
    pub fn distortion(&self, layer: &Shapes, within: Bounds) -> Distortion {
        let with_box = layer.par_iter().map(|shape| (shape, shape.bounds()));
        let mut near: Vec<_> =
            with_box.filter(|(_, bounds)| !bounds.is_empty() && bounds.meets(within)).collect();
        let mut sample: Vec<_> = near.iter().step_by(near.len() / SAMPLE + 1).copied().collect();
        let outwards: [fn(Bounds) -> f64; 4] = [|b| -b.min.x, |b| -b.min.y, |b| b.max.x, |b| b.max.y];
        sample.extend(
            outwards.iter().filter_map(|side| near.iter().max_by(|a, b| side(a.1).total_cmp(&side(b.1)))),
        );
        if near.len() > SAMPLE {
            near.select_nth_unstable_by(SAMPLE, |a, b| b.1.diagonal().total_cmp(&a.1.diagonal()));
        }
        sample.extend(near.iter().take(SAMPLE));

        let clamped = |point| within.nearest_to(point);
        let of_features = sample.into_par_iter().map(|(shape, bounds)| {
            let mut scales = self.scales(shape, bounds, &|point| point);
            let [least, most] = [f64::min, f64::max].map(|pick| scales.iter().copied().reduce(pick));
            if [bounds.min, bounds.max].into_iter().any(|corner| clamped(corner) != corner) {
                scales = self.scales(shape, bounds, &clamped);
            }
            let errors = scales.into_iter().map(|scale| (scale - 1.0).abs());
            Distortion {
                of_sizes: errors.fold(0.0, f64::max),
                of_shares: most.zip(least).map_or(0.0, |(most, least)| most / least - 1.0),
            }
        });
        of_features.reduce(Distortion::default, |a, b| Distortion {
            of_sizes: a.of_sizes.max(b.of_sizes),
            of_shares: a.of_shares.max(b.of_shares),
        })
    }

    /// The size on the map over that on the ground, at some places of a feature: of an area, or along a line.
    fn scales(&self, shape: Shape<'_>, bounds: Bounds, place: &dyn Fn(Point) -> Point) -> Vec<f64> {
        /// In metres: far above the error of the inverse, and far below the radius of the earth.
        const STEP: f64 = 100.0;
        let steps_from = |point: Point| {
            let (from, step) = (place(point), STEP / self.unit);
            let start = self.on_the_ground(from);
            move |[east, north]: [f64; 2]| {
                difference(self.on_the_ground(Point::new(from.x + east * step, from.y + north * step)), start)
            }
        };
        let of_area = |point: Point| {
            let [[a, b, c], [d, e, f]] = [[1.0, 0.0], [0.0, 1.0]].map(steps_from(point));
            STEP * STEP / distance([b * f, c * d, a * e], [c * e, a * f, b * d])
        };
        let of_length = |point: Point, [from, to]: [Point; 2]| {
            let way = [to.x - from.x, to.y - from.y].map(|step| step / from.distance(to));
            STEP / distance(steps_from(point)(way), [0.0; 3])
        };
        let highest = shape.parts().map(|part| part.dimension()).max();
        let parts = shape.parts().filter(|part| Some(part.dimension()) == highest);
        let edges = parts.flat_map(|part| part.edges()).step_by(shape.points().len() / SAMPLE + 1);
        let on_edges =
            edges.flat_map(|edge| [0.0, 0.5, 1.0].map(|share| (edge[0].towards(edge[1], share), edge)));
        let mut scales: Vec<f64> = match highest {
            Some(Dimension::Polygon) => on_edges
                .map(|(point, _)| point)
                .chain([bounds.min.towards(bounds.max, 0.5)])
                .map(of_area)
                .collect(),
            _ => on_edges.map(|(point, edge)| of_length(point, edge)).collect(),
        };
        // A step may leave the map.
        scales.retain(|scale| scale.is_finite());
        scales
    }
}

/// Visits the images of the start, the middle and the end of each arc, in order.
fn for_each_arc(edge: [Point; 2], image: &dyn Fn(Point) -> Vector, visit: &mut dyn FnMut([Vector; 3])) {
    halve(edge.map(|end| (end, image(end))), MAX_HALVINGS, image, visit);
}

fn halve(
    [start, end]: [(Point, Vector); 2],
    halvings: u32,
    image: &dyn Fn(Point) -> Vector,
    visit: &mut dyn FnMut([Vector; 3]),
) {
    let half_way = start.0.towards(end.0, 0.5);
    let middle = (half_way, image(half_way));
    let length = distance(start.1, middle.1) + distance(middle.1, end.1);
    let bend = distance(middle.1, [0, 1, 2].map(|axis| start.1[axis].midpoint(end.1[axis])));
    if halvings > 0 && length > SHORTEST_ARC && (length > LONGEST_ARC || bend > MAX_BEND * length) {
        halve([start, middle], halvings - 1, image, visit);
        halve([middle, end], halvings - 1, image, visit);
    } else {
        visit([start.1, middle.1, end.1]);
    }
}

impl fmt::Debug for Projection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Projection").finish_non_exhaustive()
    }
}
