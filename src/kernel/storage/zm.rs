//! Heights and measures. They ride along with points, and no decision about the plane looks at them.

use crate::kernel::Point;

/// The Z and M of a vertex. NaN is no value.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Zm {
    pub z: f64,
    pub m: f64,
}

impl Zm {
    pub const NONE: Self = Self { z: f64::NAN, m: f64::NAN };

    #[inline]
    pub fn axes(self) -> Axes {
        Axes { z: !self.z.is_nan(), m: !self.m.is_nan() }
    }

    #[inline]
    pub fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self { z: join(self.z, other.z), m: join(self.m, other.m) }
    }

    /// With the values of another where it has none.
    pub fn or(self, other: Self) -> Self {
        self.zip(other, |own, other| if own.is_nan() { other } else { own })
    }

    /// The values a share of the way to `other`. At either end they are those of that end, bit for bit.
    pub fn towards(self, other: Self, share: f64) -> Self {
        match share {
            1.0.. => other,
            _ if share > 0.0 => self.zip(other, |from, to| from + share * (to - from)),
            _ => self,
        }
    }

    /// The values of an edge where it is nearest to a point. Its direction changes no bit of them, so neighbours agree.
    /// An edge of no length has those of its end.
    pub fn along([from, to]: [Vertex; 2], point: Point) -> Self {
        if point == to.point || from.point == to.point {
            return to.zm;
        }
        let [from, to] = if from.point < to.point { [from, to] } else { [to, from] };
        // Scaled first, since the square of a tiny edge would underflow.
        let edge = Point::new(to.point.x - from.point.x, to.point.y - from.point.y);
        let (x, y) = (edge.x / edge.magnitude(), edge.y / edge.magnitude());
        let progress = |at: Point| (at.x - from.point.x) * x + (at.y - from.point.y) * y;
        from.zm.towards(to.zm, progress(point) / progress(to.point))
    }
}

/// Two that lack a value agree in it.
impl PartialEq for Zm {
    fn eq(&self, other: &Self) -> bool {
        let agree = |a: f64, b: f64| a == b || (a.is_nan() && b.is_nan());
        agree(self.z, other.z) && agree(self.m, other.m)
    }
}

/// Which of Z and M something has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Axes {
    pub z: bool,
    pub m: bool,
}

impl Axes {
    pub const NONE: Self = Self { z: false, m: false };

    #[inline]
    pub fn any(self) -> bool {
        self.z | self.m
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self { z: self.z | other.z, m: self.m | other.m }
    }

    pub fn includes(self, other: Self) -> bool {
        self.union(other) == self
    }
}

/// Formats store just the values of their axes, with Z first.
#[cfg(feature = "layer")]
impl Axes {
    #[inline]
    pub fn count(self) -> usize {
        usize::from(self.z) + usize::from(self.m)
    }

    #[inline]
    pub fn pack(self, Zm { z, m }: Zm) -> impl Iterator<Item = f64> {
        self.z.then_some(z).into_iter().chain(self.m.then_some(m))
    }

    #[inline]
    pub fn unpack(self, values: impl IntoIterator<Item = f64>) -> Zm {
        let mut values = values.into_iter();
        let mut next = |is_there: bool| is_there.then(|| values.next()).flatten().unwrap_or(f64::NAN);
        Zm { z: next(self.z), m: next(self.m) }
    }
}

/// A point with its values.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Vertex {
    pub point: Point,
    pub zm: Zm,
}

/// Some points in a row, with their values.
#[derive(Clone, Copy)]
pub(crate) struct Vertices<'a> {
    pub points: &'a [Point],
    /// One for each point, or none at all.
    pub zm: &'a [Zm],
}

impl Vertices<'_> {
    #[inline]
    pub fn get(self, index: usize) -> Vertex {
        Vertex { point: self.points[index], zm: self.zm.get(index).copied().unwrap_or(Zm::NONE) }
    }

    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Vertex> + ExactSizeIterator + Clone {
        (0..self.points.len()).map(move |index| self.get(index))
    }
}
