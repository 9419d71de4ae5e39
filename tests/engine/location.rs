//! Point location, by walking and by index.

use geo::{Contains, Coord, Intersects};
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
    fn both_agree_with_brute_force([features, _] in dirty_layers(prop_oneof![Just(Placement::Exact), Just(Placement::Nudged)])) {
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
    fn both_agree_among_rays_and_lines(curves in curves(Just(Placement::Exact))) {
        let map = Subdivision::from_curves(curves).unwrap();
        let locator = map.locator();
        for point in probes(&map).into_iter().step_by(3).chain([Coord { x: 1e100, y: -3e99 }, Coord { x: 2.0, y: -1e100 }]) {
            prop_assert_eq!(locator.locate(point).unwrap(), map.locate(point).unwrap());
        }
    }
}

#[test]
fn a_point_must_be_in_range() {
    let map: Subdivision = Subdivision::default();
    assert!(map.locate((f64::NAN, 0.0)).is_err() && map.locator().locate((0.0, f64::INFINITY)).is_err());
}
