//! Which polygons a point or a line meets, on coordinates of one decimal, where rounding has many chances to interfere.

use std::collections::BTreeSet;

use geo::{Coord, CoordsIter, Geometry, Line, LineString, Point, Polygon};
use num_rational::BigRational as Exact;
use num_traits::{One, Signed, ToPrimitive, Zero};
use overlace::flat::Run;
use overlace::{Layer, Operation, Options, Subdivision, Value, overlay_all};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::support::{layer, seeded, texts};

type Vector = [Exact; 2];
type Pairs = BTreeSet<[usize; 2]>;

fn exact(coord: Coord) -> Vector {
    [coord.x, coord.y].map(|value| Exact::from_float(value).unwrap())
}

fn turn([ax, ay]: &Vector, [bx, by]: &Vector, [x, y]: &Vector) -> Exact {
    (bx - ax) * (y - ay) - (by - ay) * (x - ax)
}

/// The ends of what a segment has in a closed convex polygon, if anything.
fn clipped([from, to]: &[Vector; 2], corners: &[Vector]) -> Option<[Vector; 2]> {
    let sense = turn(&corners[0], &corners[1], &corners[2]).signum();
    let (mut first, mut last) = (Exact::zero(), Exact::one());
    for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
        let [start, end] = [from, to].map(|end| turn(a, b, end) * &sense);
        match (start.is_negative(), end.is_negative()) {
            (true, true) => return None,
            (true, false) => first = first.max(&start / (&start - end)),
            (false, true) => last = last.min(&start / (&start - end)),
            (false, false) => {}
        }
    }
    (first <= last).then(|| {
        [first, last].map(|share| [0, 1].map(|axis| &from[axis] + &share * (&to[axis] - &from[axis])))
    })
}

fn tenths() -> impl Strategy<Value = Coord> + Clone {
    (0..9, 0..9).prop_map(|(x, y)| Coord { x: f64::from(x) / 10.0, y: f64::from(y) / 10.0 })
}

fn triangles() -> impl Strategy<Value = Vec<[Coord; 3]>> {
    let has_area = |corners: &[Coord; 3]| {
        let [a, b, c] = corners.map(exact);
        !turn(&a, &b, &c).is_zero()
    };
    vec([tenths(), tenths(), tenths()].prop_filter("flat", has_area), 3..8)
}

fn polygon(corners: &[Coord; 3]) -> Geometry {
    Polygon::new(corners.to_vec().into(), Vec::new()).into()
}

/// The pairs of a path and a triangle in which `counts` accepts what one of its segments has.
fn true_pairs(paths: &[Vec<Coord>], triangles: &[[Coord; 3]], counts: impl Fn([Vector; 2]) -> bool) -> Pairs {
    let meets = |path: &[Coord], triangle: &[Coord; 3]| {
        let segments = (0..path.len().max(2) - 1).map(|first| [path[first], path[(first + 1) % path.len()]]);
        segments.filter_map(|segment| clipped(&segment.map(exact), &triangle.map(exact))).any(&counts)
    };
    let all = (0..paths.len()).flat_map(|path| (0..triangles.len()).map(move |triangle| [path, triangle]));
    all.filter(|&[path, triangle]| meets(&paths[path], &triangles[triangle])).collect()
}

fn pairs_in(result: &Layer, fields: [&str; 2]) -> Pairs {
    let row_in = |row, field| match result.value(row, field).unwrap() {
        Value::Integer(source) => Some(source as usize),
        _ => None,
    };
    (0..result.len()).filter_map(|row| Some([row_in(row, fields[0])?, row_in(row, fields[1])?])).collect()
}

/// `lasting` are the pairs that have more in common than a point, or than rounds to one.
fn assert_same_by_every_way(
    features: Vec<Geometry>,
    triangles: &[[Coord; 3]],
    lasting: &Pairs,
    touching: &Pairs,
) {
    let numbered = |geometries: Vec<Geometry>, field| {
        let rows = 0..geometries.len() as i64;
        Layer::from_geometries(geometries).unwrap().with_field(field, rows).unwrap()
    };
    let count = features.len();
    let a = numbered(features, "a").with_field("v", vec![1; count]).unwrap();
    let b = numbered(triangles.iter().map(polygon).collect(), "b");
    for route in 0..8 {
        let options =
            Run::new(Options::default().threads(1)).force_route(route & 3, route & 4 != 0).options().clone();
        let pairs = |first: &Layer, second, operation, options: &Options| {
            pairs_in(&first.overlay(second, operation, options).unwrap(), ["a", "b"])
        };
        assert_eq!(&pairs(&a, &b, Operation::Intersection, &options), lasting, "route {route}");
        assert_eq!(
            &pairs(&a, &b, Operation::Identity, &options.clone().apportion(["v"])),
            lasting,
            "route {route}"
        );
        assert_eq!(
            &pairs_in(&a.overlaps(&b, &[], &[], &options).unwrap(), ["row_1", "row_2"]),
            lasting,
            "route {route}"
        );
        assert_eq!(
            &pairs(&b, &a, Operation::Union, &options.keep_lower_dimensions(true)),
            touching,
            "route {route}"
        );
    }
}

/// Whether an edge has a point that rounds to this one.
fn passes(edge: [Coord; 2], point: Coord) -> bool {
    let [[left, right], [bottom, top]] = [point.x, point.y].map(|value| {
        let half_way = |next| {
            (Exact::from_float(value).unwrap() + Exact::from_float(next).unwrap())
                / Exact::from_integer(2.into())
        };
        [half_way(value.next_down()), half_way(value.next_up())]
    });
    let cell = [[left.clone(), bottom.clone()], [right.clone(), bottom], [right, top.clone()], [left, top]];
    clipped(&edge.map(exact), &cell).is_some()
}

proptest! {
    #![proptest_config(seeded(30))]

    #[test]
    fn a_point_meets_its_true_polygons_by_every_route_and_option(triangles in triangles(), points in vec(tenths(), 20)) {
        let paths = Vec::from_iter(points.iter().chain(triangles.iter().flatten()).map(|&point| vec![point]));
        let pairs = true_pairs(&paths, &triangles, |_| true);
        assert_same_by_every_way(paths.iter().map(|path| Point(path[0]).into()).collect(), &triangles, &pairs, &pairs);
    }

    #[test]
    fn a_line_meets_its_true_polygons_by_every_route_and_option(
        triangles in triangles(),
        paths in vec(vec(tenths(), 2..4).prop_filter("no length", |path| path[0] != path[1]), 4..9),
    ) {
        let rounded = |point: &Vector| point.each_ref().map(|value| value.to_f64().unwrap());
        let lasting = true_pairs(&paths, &triangles, |[from, to]| rounded(&from) != rounded(&to));
        let touching = true_pairs(&paths, &triangles, |_| true);
        let lines = paths.into_iter().map(|path| LineString(path).into()).collect();
        assert_same_by_every_way(lines, &triangles, &lasting, &touching);
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    /// A corner goes only where rounding leads two sides through one vertex that they did not share.
    #[test]
    fn a_corner_keeps_its_bits_unless_rounding_leaves_no_width_there(triangles in triangles()) {
        let pieces = overlay_all([triangles.iter().map(polygon)], Operation::Union, &Options::default()).unwrap();
        let sides = triangles.iter().flat_map(|&[a, b, c]| [Line::new(a, b), Line::new(b, c), Line::new(c, a)]);
        let map = Subdivision::from_curves(sides).unwrap();
        for (row, &[a, b, c]) in triangles.iter().enumerate() {
            let own = pieces.iter().filter(|piece| piece.source(0) == Some(row));
            let kept = Vec::from_iter(own.flat_map(|piece| piece.geometry().coords_iter()));
            for [corner, before, after] in [[a, b, c], [b, c, a], [c, a, b]] {
                let is_pinched_at = |vertex: Coord| match vertex == corner {
                    true => passes([before, after], vertex),
                    false => passes([corner, before], vertex) && passes([corner, after], vertex),
                };
                let mut vertices = map.vertices().filter_map(|vertex| vertex.position());
                prop_assert!(kept.contains(&corner) || vertices.any(is_pinched_at), "{corner:?} is lost");
            }
        }
    }
}

/// Both sides cross the other triangle at points that round to (0.6, 0.30000000000000004).
#[test]
fn a_corner_that_rounding_cuts_off_still_holds_its_point() {
    let triangles = layer(&[
        "POLYGON ((0.4 0.1, 0 0.6, 0.8 0.2, 0.4 0.1))",
        "POLYGON ((0.5 0.7, 0.7 0.7, 0.6 0.3, 0.5 0.7))",
    ]);
    let options = Options::default().keep_lower_dimensions(true);
    let pieces = overlay_all([layer(&["POINT (0.6 0.3)"]), triangles], Operation::Union, &options).unwrap();
    assert_eq!(texts(&pieces)[..2], ["0,0 POINT(0.6 0.3)", "0,1 POINT(0.6 0.3)"]);
    assert_eq!(texts(&pieces)[3], "-,1 POLYGON((0.5 0.7,0.6 0.30000000000000004,0.7 0.7,0.5 0.7))");
}

#[cfg(feature = "csv")]
#[rstest::rstest]
fn a_line_along_a_border_has_one_length(#[values(0, 1, 2, 3, 4)] route: u64) {
    let [a, b] =
        ["a", "b"].map(|name| Layer::read(format!("tests/fixtures/line-near-border/{name}.csv")).unwrap());
    let table = a
        .overlaps(&b, &[], &[], Run::new(Options::default()).force_route(route & 3, route & 4 != 0).options())
        .unwrap();
    let place = pairs_in(&table, ["row_1", "row_2"]).iter().position(|&pair| pair == [1, 10]).unwrap();
    let Some(Value::Real(length)) = table.value(place, "size") else { panic!() };
    assert!((length - 45.319).abs() < 1e-3, "{length}");
}
