//! Point location, against brute force.

use geo::{Contains, Coord, Distance, Euclidean, Intersects, Rect};
use overlace::subdivision::{Curve, Element, Subdivision};
use proptest::prelude::*;

use crate::infinite::curves;
use crate::support::{Placement, dirty_layers, seeded};

/// Every vertex, and the points of a lattice fine enough to hit edges too.
fn probes<F, E>(map: &Subdivision<F, E>) -> Vec<Coord> {
    let lattice = (0..169)
        .map(|step| Coord { x: f64::from(step % 13) / 2.0 - 1.0, y: f64::from(step / 13) / 2.0 - 1.0 });
    map.vertices().filter_map(|vertex| vertex.position()).chain(lattice).collect()
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn it_agrees_with_brute_force([features, _] in dirty_layers(prop_oneof![Just(Placement::Exact), Just(Placement::Nudged)])) {
        let map = Subdivision::from_polygons(features.into_iter().zip(0..)).unwrap();
        let (locator, starts) = (map.locator(), map.vertices().map(|vertex| vertex.id()).collect::<Vec<_>>());
        let polygons: Vec<_> = map.faces().map(|face| (face.id(), face.to_polygon())).collect();
        for (index, point) in probes(&map).into_iter().enumerate() {
            let vertex = map.vertices().find(|vertex| vertex.position() == Some(point)).map(|vertex| Element::Vertex(vertex.id()));
            let edge = map.edges().find(|edge| matches!(edge.curve(), Curve::Segment(line) if line.intersects(&point)));
            // The unbounded face comes first.
            let face = polygons.iter().rfind(|(_, polygon)| polygon.as_ref().is_none_or(|polygon| polygon.contains(&point)));
            let expected = vertex.or(edge.map(|edge| Element::Edge(edge.id()))).unwrap_or(Element::Face(face.unwrap().0));
            prop_assert_eq!(locator.locate(point).unwrap(), expected);
            let walked = if starts.is_empty() { map.locate(point) } else { map.locate_from(starts[index * 7 % starts.len()], point) };
            prop_assert_eq!(walked.unwrap(), expected);
        }
    }

    #[test]
    fn it_agrees_with_the_clipped_faces_among_rays_and_lines(curves in curves(Just(Placement::Exact))) {
        let map = Subdivision::from_curves(curves).unwrap();
        let locator = map.locator();
        let clipped = map.clip(Rect::new((-99.0, -99.0), (99.0, 99.0))).unwrap();
        let far = (0..49).map(|step| Coord { x: f64::from(step % 7 - 3) * 30.0 + 2.0, y: f64::from(step / 7 - 3) * 30.0 });
        for point in probes(&map).into_iter().step_by(3).chain(far) {
            let is_near = |curve| matches!(curve, Curve::Segment(line) if Euclidean.distance(point, &line) < 1e-9);
            let found = map.locate(point).unwrap();
            prop_assert_eq!(locator.locate(point).unwrap(), found);
            if let Some(face) = clipped.faces().find(|face| face.to_polygon().is_some_and(|polygon| polygon.contains(&point)))
                && !clipped.edges().any(|edge| is_near(edge.curve()))
            {
                prop_assert_eq!(found, face.parents().unwrap()[0]);
            }
        }
    }
}

#[test]
fn a_point_must_be_in_range() {
    let map: Subdivision = Subdivision::default();
    assert!(map.locate((f64::NAN, 0.0)).is_err() && map.locator().locate((0.0, f64::INFINITY)).is_err());
}

#[test]
fn a_ray_holds_its_points_however_far() {
    let mut map: Subdivision = Subdivision::default();
    let ray = map.insert_ray((0.0, 0.0), (1.0, -2.0)).unwrap();
    assert_eq!(map.locate((4e99, -8e99)).unwrap(), Element::Edge(ray));
    assert!(matches!(map.locate((4e99, (-8e99f64).next_up())).unwrap(), Element::Face(_)));
}

/// Enough edges for a tree of several levels, which grows and shrinks.
#[test]
fn the_index_follows_many_edits() {
    let mut map: Subdivision = Subdivision::default();
    let start = |step: u32| Coord { x: f64::from(step * 37 % 61), y: f64::from(step * 11 % 53) };
    let (along, middle) = (Coord { x: 0.5, y: 0.25 }, Coord { x: 0.25, y: 0.125 });
    let edges: Vec<_> =
        (0..3000).map(|step| map.insert_edge(start(step), start(step) + along).unwrap()).collect();
    edges.iter().filter(|edge| edge.index() % 9 > 0).for_each(|&edge| _ = map.delete_edge(edge).unwrap());
    for (&edge, step) in edges.iter().zip(0..) {
        assert_eq!(map.locate(start(step) + middle).unwrap() == Element::Edge(edge), step % 9 == 0);
    }
    map.check().unwrap();
}

/// Enough vertices for a grid with cells that lie within one face.
#[test]
fn a_locator_agrees_among_discs_in_discs() {
    let disc = |number: u32| {
        let (centre, radius) = (
            Coord { x: f64::from(number % 3), y: f64::from(number % 2) } * 9.0,
            f64::from(2 + number / 6 * 2),
        );
        let corner = |step| f64::sin_cos(f64::from(step) * std::f64::consts::TAU / 60.0);
        (
            geo::Polygon::new(
                (0..60).map(|step| centre + Coord::from(corner(step)) * radius).collect(),
                Vec::new(),
            ),
            (),
        )
    };
    let map = Subdivision::from_polygons((0..12).map(disc)).unwrap();
    let locator = map.locator();
    let lattice = (0..2500)
        .map(|step| Coord { x: f64::from(step % 50) * 0.6 - 6.0, y: f64::from(step / 50) * 0.4 - 5.0 });
    for point in probes(&map).into_iter().chain(lattice) {
        assert_eq!(locator.locate(point).unwrap(), map.locate(point).unwrap());
    }
}
