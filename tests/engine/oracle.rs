//! A slow overlay that tries all pairs in rational arithmetic. It shares no code with the engine.

use std::collections::{BTreeMap, BTreeSet};

use geo::{Coord, Geometry, Line, LineString, Validation};
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use overlace::Piece;

use crate::support::{polygons, rings};

type Exact = BigRational;
type Row = [Option<usize>; 2];

/// Turns doubles into whole numbers by one power of two, which keeps the numbers short.
pub struct Scale(Exact);

impl Scale {
    pub fn of(coords: impl Iterator<Item = Coord>) -> Self {
        let denominators = coords
            .flat_map(|coord| [coord.x, coord.y])
            .map(|value| Exact::from_float(value).unwrap().denom().clone());
        Self(denominators.max().unwrap_or(BigInt::from(1)).into())
    }

    fn up(&self, coord: Coord) -> [BigInt; 2] {
        [coord.x, coord.y].map(|value| (Exact::from_float(value).unwrap() * &self.0).to_integer())
    }

    fn segment(&self, line: Line) -> Segment {
        let (a, b) = (self.up(line.start), self.up(line.end));
        if a < b { Segment([a, b]) } else { Segment([b, a]) }
    }
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Segment([[BigInt; 2]; 2]);

impl Segment {
    fn turn(&self, [x, y]: &[BigInt; 2]) -> BigInt {
        let [[x0, y0], [x1, y1]] = &self.0;
        (x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)
    }

    fn has_inside(&self, point: &[BigInt; 2]) -> bool {
        &self.0[0] < point && point < &self.0[1] && self.turn(point).is_zero()
    }

    fn crossing(&self, other: &Self) -> Option<[Exact; 2]> {
        let ([a, b], [c, d]) =
            (self.0.each_ref().map(|end| other.turn(end)), other.0.each_ref().map(|end| self.turn(end)));
        let place = |axis: usize| Exact::new(&self.0[1][axis] * &a - &self.0[0][axis] * &b, &a - &b);
        ((&a * &b).is_negative() && (c * d).is_negative()).then(|| [place(0), place(1)])
    }

    fn height_at(&self, x: &Exact) -> Exact {
        let [[x0, y0], [x1, y1]] = &self.0;
        Exact::new(
            y0 * (x1 - x0) * x.denom() + (y1 - y0) * (x.numer() - x0 * x.denom()),
            (x1 - x0) * x.denom(),
        )
    }
}

/// The segments that do not cross an earlier one, and the pieces into which their ends cut each other.
pub fn without_crossings(lines: &[Line]) -> (Vec<Line>, Vec<[Coord; 2]>) {
    let scale = Scale::of(lines.iter().flat_map(|line| [line.start, line.end]));
    let mut kept: Vec<Line> = Vec::new();
    for &line in lines {
        if kept.iter().all(|&other| scale.segment(other).crossing(&scale.segment(line)).is_none()) {
            kept.push(line);
        }
    }
    let ends = || kept.iter().flat_map(|line| [line.start, line.end]);
    let mut pieces = BTreeMap::new();
    for line in &kept {
        let inner = ends().filter(|&end| scale.segment(*line).has_inside(&scale.up(end)));
        let stops =
            BTreeMap::from_iter(inner.chain([line.start, line.end]).map(|stop| (scale.up(stop), stop)));
        pieces.extend(
            stops.iter().zip(stops.iter().skip(1)).map(|(a, b)| ([a.0.clone(), b.0.clone()], [*a.1, *b.1])),
        );
    }
    (kept, pieces.into_values().collect())
}

fn pairs<T>(items: &[T]) -> impl Iterator<Item = (&T, &T)> {
    items.iter().enumerate().flat_map(|(index, a)| items[..index].iter().map(move |b| (a, b)))
}

pub fn sides(geometry: &Geometry) -> impl Iterator<Item = Line> {
    polygons(geometry).iter().flat_map(rings).flat_map(LineString::lines)
}

/// The doubles nearest to each point where two segments cross.
pub fn crossings(lines: &[Line]) -> Vec<Coord> {
    let scale = Scale::of(lines.iter().flat_map(|line| [line.start, line.end]));
    let segments: Vec<Segment> = lines.iter().map(|&line| scale.segment(line)).collect();
    let nearest = |point: [Exact; 2]| point.map(|value| (value / &scale.0).to_f64().unwrap()).into();
    pairs(&segments).filter_map(|(a, b)| a.crossing(b)).map(nearest).collect()
}

/// The area of every row of a union, summed over the trapezoids of each slab between two events.
fn row_areas(layers: &[Vec<Geometry>; 2], scale: &Scale) -> BTreeMap<Row, Exact> {
    let mut edges = Vec::new();
    for (layer, row, feature) in (0..2)
        .flat_map(|layer| layers[layer].iter().enumerate().map(move |(row, feature)| (layer, row, feature)))
    {
        for (part, polygon) in polygons(feature).iter().enumerate() {
            edges.extend(
                rings(polygon)
                    .flat_map(LineString::lines)
                    .map(|line| (scale.segment(line), (layer, row, part))),
            );
        }
    }
    let ends =
        edges.iter().flat_map(|(segment, _)| segment.0.each_ref().map(|[x, _]| Exact::from(x.clone())));
    let xs: BTreeSet<Exact> =
        pairs(&edges).filter_map(|(a, b)| a.0.crossing(&b.0)).map(|[x, _]| x).chain(ends).collect();

    let mut areas = BTreeMap::new();
    for (left, right) in xs.iter().zip(xs.iter().skip(1)) {
        let middle = (left + right) / BigInt::from(2);
        let spanning = edges.iter().filter(|(Segment([[x0, _], [x1, _]]), _)| {
            (x0 * middle.denom()..x1 * middle.denom()).contains(middle.numer())
        });
        let mut heights: Vec<_> =
            spanning.map(|(segment, part)| (segment.height_at(&middle), *part)).collect();
        heights.sort();
        let mut inside = BTreeSet::new();
        for [(low, part), (high, _)] in heights.array_windows() {
            inside = &inside ^ &BTreeSet::from([*part]);
            let rows = |layer| {
                let rows: BTreeSet<_> =
                    inside.iter().filter(|part| part.0 == layer).map(|part| Some(part.1)).collect();
                if rows.is_empty() { BTreeSet::from([None]) } else { rows }
            };
            for row in rows(0).into_iter().flat_map(|a| rows(1).into_iter().map(move |b| [a, b])) {
                if row != [None; 2] && low < high {
                    *areas.entry(row).or_insert_with(Exact::zero) += (high - low) * (right - left);
                }
            }
        }
    }
    areas
}

fn signed_area(ring: &LineString, scale: &Scale) -> Exact {
    let corners: Vec<_> = ring.coords().map(|&coord| scale.up(coord)).collect();
    Exact::new(corners.array_windows().map(|[[x0, y0], [x1, y1]]| x0 * y1 - x1 * y0).sum(), 2.into())
}

/// Asserts that polygons are valid, and all that [`assert_noded`] does.
pub fn assert_valid(pieces: &[Piece]) {
    assert_noded(pieces);
    for piece in pieces {
        // `geo` cannot judge coordinates whose products underflow.
        if sides(piece.geometry())
            .flat_map(|side| [side.start.x, side.start.y])
            .all(|value| value == 0.0 || value.abs() > 1e-100)
        {
            assert_eq!(piece.geometry().check_validation(), Ok(()), "{piece:?}");
        }
    }
}

/// Asserts that rings are simple and run the right way, and that no two sides of any pieces meet except at ends of both.
pub fn assert_noded(pieces: &[Piece]) {
    let all_sides = || pieces.iter().flat_map(|piece| sides(piece.geometry()));
    let scale = Scale::of(all_sides().map(|side| side.start));
    for piece in pieces {
        for (index, ring) in polygons(piece.geometry()).iter().flat_map(|polygon| rings(polygon).enumerate())
        {
            let corners: BTreeSet<_> = ring.coords().map(|&coord| scale.up(coord)).collect();
            assert!(corners.len() >= 3 && corners.len() + 1 == ring.0.len(), "{ring:?} touches itself");
            assert_eq!(signed_area(ring, &scale).is_positive(), index == 0, "{ring:?} runs the wrong way");
        }
    }
    let segments = Vec::from_iter(all_sides().map(|side| scale.segment(side)).collect::<BTreeSet<_>>());
    for (a, b) in pairs(&segments) {
        let touches = a.0.iter().any(|end| b.has_inside(end)) || b.0.iter().any(|end| a.has_inside(end));
        assert!(!touches && a.crossing(b).is_none(), "sides meet away from their ends in {pieces:?}");
    }
}

/// Asserts that a union has no row that the true one lacks, and the true areas, give or take what moving every
/// side by `slack` could change.
pub fn assert_complete(layers: &[Vec<Geometry>; 2], pieces: &[Piece], slack: f64) {
    let input_sides = || layers.iter().flatten().flat_map(sides);
    let all_sides = input_sides().chain(pieces.iter().flat_map(|piece| sides(piece.geometry())));
    let scale = Scale::of(all_sides.map(|side| side.start));
    let scaled = |value: f64| Exact::from_float(value).unwrap() * &scale.0;
    let allowed =
        scaled(slack) * scaled(input_sides().map(|side| side.dx().abs() + side.dy().abs() + slack).sum());

    let mut errors = row_areas(layers, &scale);
    for piece in pieces {
        let error = errors
            .get_mut(&[piece.source(0), piece.source(1)])
            .unwrap_or_else(|| panic!("{piece:?} is no true row"));
        *error -= polygons(piece.geometry())
            .iter()
            .flat_map(rings)
            .map(|ring| signed_area(ring, &scale))
            .sum::<Exact>();
    }
    for (row, error) in errors {
        assert!(error.abs() <= allowed, "row {row:?} has the wrong area in {pieces:?}");
    }
}

/// Of the probes on a lattice that are further than `slack` from every input side, how many lie in just the rows of a
/// union that they should, and how many do not. Those that rightly lie in none are not counted.
pub fn probe(layers: &[Vec<Geometry>; 2], pieces: &[Piece], slack: f64) -> [usize; 2] {
    const STEPS: i32 = 16;
    let input_sides = || layers.iter().flatten().flat_map(sides);
    let all_sides = input_sides().chain(pieces.iter().flat_map(|piece| sides(piece.geometry())));
    let scale = Scale(
        Scale::of(all_sides.map(|side| side.start).chain([(slack, 0.0).into()])).0 * BigInt::from(STEPS),
    );
    let [slack, _] = scale.up((slack, 0.0).into());
    let exact = |geometry| -> Vec<Vec<Segment>> {
        let sides =
            |polygon| rings(polygon).flat_map(LineString::lines).map(|side| scale.segment(side)).collect();
        polygons(geometry).iter().map(sides).collect()
    };
    let features = layers.each_ref().map(|layer| Vec::from_iter(layer.iter().map(exact)));
    let rows = Vec::from_iter(
        pieces.iter().map(|piece| ([piece.source(0), piece.source(1)], exact(piece.geometry()))),
    );
    let segments = || features.iter().flatten().flatten().flatten();
    let along = |axis: usize, step: i32| {
        let values = || segments().flat_map(|segment| &segment.0).map(|end| &end[axis]);
        (values().min().unwrap() * (STEPS - step) + values().max().unwrap() * step) / STEPS
    };

    let mut counts = [0; 2];
    for point in (1..STEPS).flat_map(|x| (1..STEPS).map(move |y| [along(0, x), along(1, y)])) {
        let is_near = |segment @ Segment([a, b]): &Segment| {
            (0..2).all(|axis| {
                (&point[axis] + &slack) >= *(&a[axis]).min(&b[axis])
                    && (&point[axis] - &slack) <= *(&a[axis]).max(&b[axis])
            }) && segment.turn(&point).abs() <= &slack * ((&b[0] - &a[0]).abs() + (&b[1] - &a[1]).abs())
        };
        let is_below = |segment: &&Segment| {
            segment.0[0][0] <= point[0] && point[0] < segment.0[1][0] && segment.turn(&point).is_positive()
        };
        let holds = |feature: &Vec<Vec<Segment>>| {
            feature.iter().any(|polygon| polygon.iter().filter(is_below).count() % 2 == 1)
        };
        let [a, b] = features.each_ref().map(|layer| {
            let rows = Vec::from_iter((0..layer.len()).filter(|&row| holds(&layer[row])).map(Some));
            if rows.is_empty() { vec![None] } else { rows }
        });
        let expected = BTreeSet::from_iter(
            a.iter().flat_map(|&a| b.iter().map(move |&b| [a, b])).filter(|row| *row != [None; 2]),
        );
        let found = BTreeSet::from_iter(rows.iter().filter(|(_, piece)| holds(piece)).map(|(row, _)| *row));
        if expected.len() + found.len() > 0 && !segments().any(is_near) {
            counts[usize::from(expected != found)] += 1;
        }
    }
    counts
}

/// An ulp of the largest coordinate.
pub fn ulp(layers: &[Vec<Geometry>; 2]) -> f64 {
    let largest = layers
        .iter()
        .flatten()
        .flat_map(sides)
        .map(|side| side.start.x.abs().max(side.start.y.abs()))
        .fold(0.0, f64::max);
    largest.next_up() - largest
}

/// Asserts that two results give each row the same area, give or take what rounding their sides could change.
pub fn assert_same_cover(layers: &[Vec<Geometry>; 2], first: &[Piece], second: &[Piece]) {
    let all_sides = || first.iter().chain(second).flat_map(|piece| sides(piece.geometry()));
    let scale = Scale::of(all_sides().map(|side| side.start));
    let (scaled, slack) = (|value: f64| Exact::from_float(value).unwrap() * &scale.0, ulp(layers));
    let mut rows: BTreeMap<Row, (Exact, f64)> = BTreeMap::new();
    for (piece, sign) in first.iter().map(|piece| (piece, 1)).chain(second.iter().map(|piece| (piece, -1))) {
        let (excess, perimeter) = rows.entry([piece.source(0), piece.source(1)]).or_default();
        let area: Exact =
            polygons(piece.geometry()).iter().flat_map(rings).map(|ring| signed_area(ring, &scale)).sum();
        *excess += area * BigInt::from(sign);
        *perimeter +=
            sides(piece.geometry()).map(|side| side.dx().abs() + side.dy().abs() + slack).sum::<f64>();
    }
    for (row, (excess, perimeter)) in rows {
        assert!(
            excess.abs() <= scaled(slack) * scaled(perimeter),
            "row {row:?} differs in {first:?} and {second:?}"
        );
    }
}
