//! The part of the globe that a system can draw. It is a box in a chart: longitude and latitude, turned so that
//! the projection's own axis stands upright.

use crate::crs::methods::Formula::*;
use crate::crs::methods::Role::{Latitude, Parallel1, Parallel2};
use crate::crs::projection::Projection;
use crate::kernel::{Bounds, Point};

/// Within these degrees of the rim, a place is on it: half a millimetre, and near a pole five.
const RIM: Point = Point::new(5e-9, 5e-8);
const GLOBE: Bounds = Bounds { min: Point::new(-180.0, -90.0), max: Point::new(180.0, 90.0) };

#[derive(Clone, Copy)]
pub(super) struct Domain {
    chart: Chart,
    limits: Bounds,
}

#[derive(Clone, Copy, PartialEq)]
enum Chart {
    /// Not turned. The map is cut open along the meridian opposite its centre: the seam.
    Upright,
    /// The central meridian is the equator.
    Transverse,
    /// This place is the north pole. The only rim is the circle around it.
    Around(Point),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Inside,
    Rim,
    Outside,
}

/// A point of the rim.
#[derive(Clone, Copy)]
pub(super) struct Post {
    /// How far round it is: the number of its side, and the share of that side.
    pub turn: f64,
    pub spot: Point,
}

impl Domain {
    pub fn of(projection: Option<&Projection>) -> Self {
        let between = |south: f64, north: f64| Self {
            chart: Chart::Upright,
            limits: Bounds {
                min: Point::new(-180.0, south.max(-90.0)),
                max: Point::new(180.0, north.min(90.0)),
            },
        };
        let Some(projection) = projection else { return between(-90.0, 90.0) };
        let latitude = projection[Latitude];
        let around = |x, y, radius: f64| Self {
            chart: Chart::Around(Point::new(x, y)),
            ..between(90.0 - radius, 90.0)
        };
        match projection.method.formula {
            Mercator | WebMercator => between(-89.9, 89.9),
            // The pole that the cone opens to lies infinitely far away.
            Lambert => match projection[Parallel1].midpoint(projection[Parallel2]) {
                parallel @ 0.0.. => between(parallel.max(5.0) - 90.0, 90.0),
                parallel => between(-90.0, parallel.min(-5.0) + 90.0),
            },
            TransverseMercator => Self {
                chart: Chart::Transverse,
                limits: Bounds { min: Point::new(-120.0, -60.0), max: Point::new(120.0, 60.0) },
            },
            AzimuthalEqualArea | AzimuthalEquidistant => around(0.0, latitude, 179.0),
            Stereographic | PolarStereographicC => around(0.0, latitude, 135.0),
            Orthographic => around(0.0, latitude, 89.0),
            // These overlap themselves a little beyond the pole.
            DoubleStereographic | Hotine | HotineFromCentre => {
                around(0.0, latitude, (90.0 - latitude.abs()).clamp(30.0, 60.0))
            }
            Polyconic => around(0.0, latitude, 45.0),
            // It folds over north of the tip of its cone, which is near Helsinki.
            Krovak | ModifiedKrovak => around(-8.0, latitude - 2.0, 11.0),
            Cassini | Laborde | ColombiaUrban | Guam => around(0.0, latitude, 15.0),
            _ => between(-90.0, 90.0),
        }
    }

    pub fn has_seam(&self) -> bool {
        self.chart == Chart::Upright
    }

    /// That of the middle of the domain, unless it has a seam.
    pub fn central_latitude(&self) -> Option<f64> {
        match self.chart {
            Chart::Upright => None,
            Chart::Transverse => Some(0.0),
            Chart::Around(centre) => Some(centre.y),
        }
    }

    /// Where a place lies in the chart.
    pub fn spot(&self, place: Point) -> Point {
        let [x, y, z] = match self.chart {
            Chart::Upright => return place,
            Chart::Transverse => {
                let [x, y, z] = direction(place);
                [x, z, y]
            }
            Chart::Around(centre) => {
                tilted(direction(Point::new(place.x - centre.x, place.y)), 90.0 - centre.y)
            }
        };
        place_of([x, y, z])
    }

    pub fn place(&self, spot: Point) -> Point {
        match self.chart {
            Chart::Upright | Chart::Transverse => self.spot(spot),
            Chart::Around(centre) => {
                let place = place_of(tilted(direction(spot), centre.y - 90.0));
                Point::new(wrapped(place.x + centre.x), place.y)
            }
        }
    }

    /// How far a spot lies beyond the limits of x and of y. Inside them it is negative.
    fn excess(&self, spot: Point) -> Point {
        let Bounds { min, max } = self.limits;
        match self.chart {
            Chart::Around(_) => Point::new(f64::NEG_INFINITY, min.y - spot.y),
            _ => Point::new(spot.x.abs() - max.x, (min.y - spot.y).max(spot.y - max.y)),
        }
    }

    pub fn side(&self, spot: Point) -> Side {
        match self.excess(spot) {
            Point { x, y } if x < -RIM.x && y < -RIM.y => Side::Inside,
            Point { x, y } if x <= RIM.x && y <= RIM.y => Side::Rim,
            _ => Side::Outside,
        }
    }

    /// The corners of the rim, the first again at the end.
    fn corners(&self) -> Vec<Point> {
        let Bounds { min, max } = self.limits;
        let all = [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y), min];
        all[..if matches!(self.chart, Chart::Around(_)) { 2 } else { 5 }].to_vec()
    }

    /// The point of the rim that is nearest to a spot.
    pub fn post(&self, spot: Point) -> Post {
        let (Bounds { min, max }, excess) = (self.limits, self.excess(spot));
        let (x, y) = (spot.x.clamp(min.x, max.x), spot.y.clamp(min.y, max.y));
        let (side, spot) = match excess.x > excess.y && excess.y < -RIM.y {
            true if x > 0.0 => (1, Point::new(max.x, y)),
            true => (3, Point::new(min.x, y)),
            false if y < min.y.midpoint(max.y) => (0, Point::new(x, min.y)),
            false => (2, Point::new(x, max.y)),
        };
        let corners = self.corners();
        Post { turn: side as f64 + spot.share_along([corners[side], corners[side + 1]]), spot }
    }

    /// The segments of the rim from one post round to another, past the first corner if `wraps`.
    pub fn segments(&self, from: Post, to: Post, wraps: bool) -> Vec<[Point; 2]> {
        let corners = self.corners();
        let side = |post: Post| (post.turn as usize).min(corners.len() - 2);
        let last = side(to) + if wraps { corners.len() - 1 } else { 0 };
        let segment = |index: usize| {
            let corner = index % (corners.len() - 1);
            let start = if index == side(from) { from.spot } else { corners[corner] };
            [start, if index == last { to.spot } else { corners[corner + 1] }]
        };
        (side(from)..=last).map(segment).filter(|[start, end]| start != end).collect()
    }

    pub fn first_post(&self) -> Post {
        Post { turn: 0.0, spot: self.limits.min }
    }

    /// Whether part of the globe lies beyond a segment of the rim, as none does beyond the seam or a pole.
    pub fn hides_land(&self, [start, end]: [Point; 2]) -> bool {
        let middle = start.towards(end, 0.5);
        middle.x.abs() < GLOBE.max.x && middle.y.abs() < GLOBE.max.y
    }

    /// A few spots inside, at shares that no border is likely to follow.
    pub fn probes(&self) -> [Point; 5] {
        let Bounds { min, max } = self.limits;
        [(0.1379, 0.4211), (0.3467, 0.6793), (0.5281, 0.3137), (0.7193, 0.5869), (0.8971, 0.7523)]
            .map(|(x, y)| Point::new(min.towards(max, x).x, min.towards(max, y).y))
    }
}

/// A longitude from -180 to 180. One that is on the seam keeps its side.
pub(super) fn wrapped(longitude: f64) -> f64 {
    if longitude.abs() <= 180.0 + RIM.x { longitude } else { longitude - 360.0 * (longitude / 360.0).round() }
}

pub(super) fn direction(place: Point) -> [f64; 3] {
    let ((east, ahead), (up, level)) = (place.x.to_radians().sin_cos(), place.y.to_radians().sin_cos());
    [level * ahead, level * east, up]
}

fn place_of([x, y, z]: [f64; 3]) -> Point {
    Point::new(y.atan2(x).to_degrees(), z.atan2((x * x + y * y).sqrt()).to_degrees())
}

/// Turns the central meridian north by these degrees.
fn tilted([x, y, z]: [f64; 3], degrees: f64) -> [f64; 3] {
    let (sine, cosine) = degrees.to_radians().sin_cos();
    [x * cosine - z * sine, y, x * sine + z * cosine]
}
