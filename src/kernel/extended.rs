//! Points of the plane, and the far ends of rays and lines.
//!
//! Far ends lie on a frame that is out of reach of every crossing: two lines given by doubles meet within
//! `2^3200` of the origin, if at all. So the frame changes no answer, and is as good as infinitely far away. It is
//! so much taller than wide that only vertical rays meet its top and bottom, and nothing meets its corners.

use std::cmp::Ordering;

use super::{Crossing, Exact, ExactLine, ExactPoint, Point, Side, Site};

const HALF_WIDTH: Exact = Exact::power_of_two(3200);
const HALF_HEIGHT: Exact = Exact::power_of_two(4700);

/// The point `base` if `direction` is zero, or else where the ray from there meets the frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Extended {
    pub base: Point,
    pub direction: Point,
}

impl From<Point> for Extended {
    fn from(base: Point) -> Self {
        Self { base, direction: Point::default() }
    }
}

impl Extended {
    /// The corners of the frame, each at the start of the side with its index, counter-clockwise from the bottom.
    pub const CORNERS: [Self; 4] = {
        const fn corner(x: f64, y: f64) -> Extended {
            Extended { base: Point::new(0.0, 0.0), direction: Point::new(x, y * f64::INFINITY) }
        }
        [corner(-1.0, -1.0), corner(1.0, -1.0), corner(1.0, 1.0), corner(-1.0, 1.0)]
    };

    #[inline]
    pub fn finite(self) -> Option<Point> {
        (self.direction == Point::default()).then_some(self.base)
    }

    /// The other end of the line.
    pub fn opposite(self) -> Self {
        Self { direction: Point::new(0.0 - self.direction.x, 0.0 - self.direction.y), ..self }
    }

    fn is_corner(self) -> bool {
        self.direction.y.is_infinite()
    }

    /// The side of the frame that a ray meets.
    fn frame_side(self) -> usize {
        match self.direction {
            Point { x: 0.0, y } => 2 * usize::from(y > 0.0),
            Point { x, .. } => 1 + 2 * usize::from(x < 0.0),
        }
    }

    /// The order of two far ends counter-clockwise along the frame.
    pub fn frame_order(self, other: Self) -> Ordering {
        let along = || if self.frame_side() < 2 { self.order(other) } else { other.order(self) };
        self.frame_side().cmp(&other.frame_side()).then_with(along)
    }

    /// The corners passed on the way counter-clockwise to `other`. To itself, that is all the way round.
    pub fn corners_until(self, other: Self) -> impl Iterator<Item = Self> + Clone {
        let laps = usize::from(self.frame_order(other).is_ge());
        (self.frame_side() + 1..=other.frame_side() + 4 * laps).map(|corner| Self::CORNERS[corner % 4])
    }

    /// The line of the ray, in small numbers.
    fn ray(self) -> ExactLine {
        let Self { base, direction } = self;
        let ahead = |base: f64, step: f64| Exact::from(base) + step.into();
        let second =
            ExactPoint { x: ahead(base.x, direction.x), y: ahead(base.y, direction.y), w: Exact::ONE };
        ExactLine::through(&base.into(), &second)
    }
}

impl Site for Extended {
    #[inline]
    fn point(self) -> Point {
        let limit = |base: f64, step: f64| if step == 0.0 { base } else { f64::INFINITY.copysign(step) };
        Point::new(limit(self.base.x, self.direction.x), limit(self.base.y, self.direction.y))
    }

    #[inline]
    fn order(self, other: Self) -> Ordering {
        let (own, theirs) = (self.point(), other.point());
        match own.order(theirs) {
            Ordering::Equal if !own.is_finite() && self != other => self.exact().order(&other.exact()),
            order => order,
        }
    }

    fn exact(self) -> ExactPoint {
        let Self { base, direction } = self;
        let towards = |step: f64, size: Exact| if step > 0.0 { size } else { -size };
        if let Some(point) = self.finite() {
            point.into()
        } else if direction.x == 0.0 {
            ExactPoint { y: towards(direction.y, HALF_HEIGHT), ..base.into() }
        } else if self.is_corner() {
            ExactPoint {
                x: towards(direction.x, HALF_WIDTH),
                y: towards(direction.y, HALF_HEIGHT),
                w: Exact::ONE,
            }
        } else {
            let border = ExactPoint { x: towards(direction.x, HALF_WIDTH), y: Exact::ZERO, w: Exact::ONE };
            self.ray().meet(&ExactLine::vertical_through(&border))
        }
    }

    fn line([from, to]: [Self; 2]) -> ExactLine {
        let is_ray = |start: Self, end: Self| {
            end.finite().is_none()
                && !end.is_corner()
                && (start == end.base.into() || start == end.opposite())
        };
        if is_ray(from, to) {
            to.ray()
        } else if is_ray(to, from) {
            from.opposite().ray()
        } else {
            ExactLine::through(&from.exact(), &to.exact())
        }
    }

    #[inline]
    fn side_of(self, segment @ [from, to]: [Self; 2]) -> Side {
        match (from.finite(), to.finite(), self.finite()) {
            (Some(from), Some(to), Some(point)) => Side::of(from, to, point),
            _ => Self::line(segment).sign_at(&self.exact()).into(),
        }
    }

    fn crossing(first: [Self; 2], second: [Self; 2]) -> Crossing {
        match (first.map(Self::finite), second.map(Self::finite)) {
            ([Some(a), Some(b)], [Some(c), Some(d)]) => Crossing::of([a, b], [c, d]),
            _ => Self::line(first).meet(&Self::line(second)).rounded(),
        }
    }

    fn facing(self, other: Self) -> Self {
        match (self.finite(), other.finite()) {
            (None, Some(base)) => Self { base, ..self },
            _ => self,
        }
    }
}
