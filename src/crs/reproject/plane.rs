//! Between the coordinates of one system and places: longitude from its centre, and latitude, in degrees.

use super::formula::Mapping;
use crate::crs::definition::Definition;
use crate::crs::methods::Role::*;
use crate::crs::methods::{Formula, SOUTH_ORIENTATED};
use crate::crs::projection::{Axes, Projection};
use crate::kernel::{Bounds, Point};

/// The metres in a degree of a great circle.
pub(super) const DEGREE: f64 = 111_320.0;
/// How far in metres a projection and its inverse may disagree about a point that is on the map.
const ROUND_TRIP: f64 = 1.0;
/// By how many degrees rounding may have put data past the seam.
const OVERHANG: f64 = 0.001;
const DISPUTED: &str = "programs disagree on how this projection takes such a false origin";

pub(super) struct Plane {
    /// The central meridian, east of Greenwich.
    pub centre: f64,
    /// The metres in a unit of the coordinates, where the scale is true.
    pub unit: f64,
    kind: Kind,
}

enum Kind {
    Geographic { degrees: f64, centre: f64 },
    Projected { projection: Projection, mapping: Mapping, origin: Point },
}

impl Plane {
    /// Longitudes run from -180 to 180, unless the map repeats itself and the data that are in the system go
    /// beyond, as from 0 to 360.
    pub fn new(definition: &Definition, data: Bounds) -> Result<Self, String> {
        let mut plane = Self::as_defined(definition)?;
        let Some([west, east]) = plane.longitudes(data) else { return Ok(plane) };
        let middle = west.midpoint(east);
        let fits = |&centre: &f64| are_within_a_turn([west - centre, east - centre]);
        let turn = [0.0, 180.0, middle.round()].into_iter().find(fits).unwrap_or(middle);
        let width = plane.period().unwrap_or(0.0) * plane.unit;
        plane.centre += turn;
        match &mut plane.kind {
            Kind::Geographic { centre, .. } => *centre = turn,
            Kind::Projected { origin, .. } => origin.x += width * turn / 360.0,
        }
        Ok(plane)
    }

    fn as_defined(definition: &Definition) -> Result<Self, String> {
        let Definition { datum, angle_unit: degrees, .. } = definition;
        let Some(projection) = definition.projection.clone() else {
            let kind = Kind::Geographic { degrees: *degrees, centre: 0.0 };
            return Ok(Self { centre: datum.meridian, unit: DEGREE * degrees, kind });
        };
        let (easting, northing) = (projection[Easting], projection[Northing]);
        let origin = match projection.method.formula {
            // These add their false origin to the westing and southing.
            Formula::Krovak | Formula::ModifiedKrovak if easting == northing => {
                Point::new(-easting, -northing)
            }
            Formula::Krovak | Formula::ModifiedKrovak => return Err(DISPUTED.into()),
            _ if projection.method.code == SOUTH_ORIENTATED && (easting, northing) != (0.0, 0.0) => {
                return Err(DISPUTED.into());
            }
            _ => Point::new(easting, northing),
        };
        let mapping = Mapping::new(&projection, datum.ellipsoid)?;
        let (centre, unit) = (datum.meridian + projection[Longitude], projection.unit);
        Ok(Self { centre, unit, kind: Kind::Projected { projection, mapping, origin } })
    }

    pub fn position(&self, place: Point) -> Option<Point> {
        match &self.kind {
            Kind::Geographic { degrees, centre } => {
                Some(Point::new((place.x + centre) / degrees, place.y / degrees))
            }
            Kind::Projected { projection, mapping, origin } => {
                let metres = mapping.forward(place)?;
                let (east, north) = ((metres.x + origin.x) / self.unit, (metres.y + origin.y) / self.unit);
                Some(match projection.axes {
                    Axes::EastNorth => Point::new(east, north),
                    Axes::WestSouth => Point::new(-east, -north),
                    Axes::SouthWest => Point::new(-north, -east),
                })
            }
        }
    }

    /// Off the map this may return any place; `checked_place` does not.
    pub fn place(&self, Point { x, y }: Point) -> Option<Point> {
        let place = match &self.kind {
            Kind::Geographic { degrees, centre } => Point::new(x * degrees - centre, y * degrees),
            Kind::Projected { projection, mapping, origin } => {
                let (east, north) = match projection.axes {
                    Axes::EastNorth => (x, y),
                    Axes::WestSouth => (-x, -y),
                    Axes::SouthWest => (-y, -x),
                };
                let metres = Point::new(east * self.unit - origin.x, north * self.unit - origin.y);
                if projection.is_pseudocylinder() {
                    along_parallel(mapping, metres)?
                } else {
                    mapping.inverse(metres)?
                }
            }
        };
        let slack = ROUND_TRIP / DEGREE;
        let reach = if self.is_periodic() { 540.0 } else { 181.0 };
        (place.x.abs() <= reach && place.y.abs() <= 90.0 + slack)
            .then(|| Point::new(place.x, place.y.clamp(-90.0, 90.0)))
    }

    pub fn checked_place(&self, point: Point) -> Option<Point> {
        let comes_back = |place: &Point| {
            self.has_straight_parallels()
                || self.position(*place).is_some_and(|back| self.distance(back, point) < ROUND_TRIP)
        };
        self.place(point).filter(comes_back)
    }

    /// Whether a box lies on the map, as far as a lattice of its points shows.
    pub fn holds(&self, Bounds { min, max }: Bounds) -> bool {
        let at = |index: u8| min.towards(max, f64::from(index) / 4.0);
        (0..25).all(|index| self.checked_place(Point::new(at(index % 5).x, at(index / 5).y)).is_some())
    }

    /// Whether a box reaches past the seam, into a repetition of the map.
    pub fn is_overrun_by(&self, bounds: Bounds) -> bool {
        self.longitudes(bounds).is_some_and(|longitudes| !are_within_a_turn(longitudes))
    }

    /// Those of the sides of a box, not wrapped, on a map that repeats itself.
    fn longitudes(&self, bounds: Bounds) -> Option<[f64; 2]> {
        self.period().filter(|&period| period > 0.0 && !bounds.is_empty())?;
        let (centre, east) = (self.position(Point::new(0.0, 0.0))?, self.position(Point::new(90.0, 0.0))?);
        Some([bounds.min.x, bounds.max.x].map(|x| (x - centre.x) * (90.0 / (east.x - centre.x))))
    }

    /// In metres, where the scale is true.
    pub fn distance(&self, one: Point, other: Point) -> f64 {
        ((one.x - other.x).powi(2) + (one.y - other.y).powi(2)).sqrt() * self.unit
    }

    /// Where it has, `place` finds by itself what is off the map.
    fn has_straight_parallels(&self) -> bool {
        self.is_periodic() || self.is_pseudocylinder()
    }

    pub fn is_pseudocylinder(&self) -> bool {
        matches!(&self.kind, Kind::Projected { projection, .. } if projection.is_pseudocylinder())
    }

    fn is_periodic(&self) -> bool {
        match &self.kind {
            Kind::Geographic { .. } => true,
            Kind::Projected { projection, .. } => projection.is_cylinder(),
        }
    }

    /// The step in x after which the map repeats itself, if it does.
    pub fn period(&self) -> Option<f64> {
        let x = |longitude| Some(self.position(Point::new(longitude, 0.0))?.x);
        Some((x(180.0)? - x(-180.0)?).abs()).filter(|_| self.is_periodic())
    }
}

fn are_within_a_turn(longitudes: [f64; 2]) -> bool {
    longitudes.iter().all(|longitude| longitude.abs() < 180.0 + OVERHANG)
}

/// The inverse of a projection whose parallels are straight and evenly divided. Unlike the crate's own, it takes
/// the outline of the map, where world layers have many vertices, and what rounding has put just beyond it.
fn along_parallel(mapping: &Mapping, Point { x, y }: Point) -> Option<Point> {
    /// The outline is too flat at a pole to judge x there, so it is taken these degrees nearer the equator.
    const LEEWAY: f64 = 0.001;
    let half_width = |latitude| Some(mapping.forward(Point::new(180.0, latitude))?.x);
    let latitude = match y.abs() - mapping.forward(Point::new(0.0, 90.0))?.y {
        ROUND_TRIP.. => return None,
        0.0.. => 90_f64.copysign(y),
        _ => mapping.inverse(Point::new(0.0, y))?.y.clamp(-90.0, 90.0),
    };
    let width = half_width(latitude)?;
    if x.abs() < width {
        return Some(Point::new(180.0 * x / width, latitude));
    }
    let widest = half_width((latitude.abs() - LEEWAY).max(0.0))?;
    (x.abs() < widest + ROUND_TRIP).then(|| Point::new(180_f64.copysign(x), latitude))
}
