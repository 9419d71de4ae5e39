//! Rays, whole lines and the vertex at infinity.

use geo::{Area, Coord, Line, Rect};
use overlace::subdivision::{Curve, Element, Subdivision};
use proptest::collection::vec;
use proptest::prelude::*;
use rstest::rstest;

use crate::support::{Placement, corner, on_any_threads, rect, seeded};

fn line(point: (f64, f64), direction: (f64, f64)) -> Curve {
    Curve::Line { point: point.into(), direction: direction.into() }
}

fn counts<F, E>(map: &Subdivision<F, E>) -> [usize; 3] {
    map.check().unwrap();
    [map.vertices().count(), map.edges().count(), map.faces().count()]
}

/// Segments, rays and lines on the lattice.
pub fn curves(placement: impl Strategy<Value = Placement>) -> impl Strategy<Value = Vec<Curve>> {
    (placement, vec((0..3, corner(), corner()), 0..7)).prop_map(|(placement, curves)| {
        let curves = curves
            .into_iter()
            .map(|(kind, from, to)| (kind, Line::new(placement.place(from), placement.place(to))));
        let curve = |(kind, line): (_, Line)| match kind {
            0 => Curve::Segment(line),
            1 => Curve::Ray { origin: line.start, direction: line.delta() },
            _ => Curve::Line { point: line.start, direction: line.delta() },
        };
        curves.filter(|(_, line)| line.start != line.end).map(curve).collect()
    })
}

#[rstest]
#[case::one(&[line((0.0, 0.0), (0.0, 1.0))], [0, 1, 2])]
#[case::the_same_twice(&[line((0.0, 0.0), (1.0, 2.0)), line((3.0, 6.0), (-2.0, -4.0))], [0, 1, 2])]
#[case::parallel(&[line((0.0, 0.0), (1.0, 2.0)), line((1.0, 0.0), (1.0, 2.0))], [0, 2, 3])]
#[case::through_a_third(&[line((0.0, 0.0), (1.0, 1.0)), line((1.0, 0.0), (-2.0, 1.0)), line((0.0, 1.0), (1.0, -2.0))], [1, 6, 6])]
#[case::almost_parallel(&[line((0.0, 0.0), (1.0, 0.0)), line((0.0, 1.0), (1.0, 1e-300))], [1, 4, 4])]
#[case::a_ray(&[Curve::Ray { origin: Coord::zero(), direction: (1.0, 1.0).into() }], [1, 1, 1])]
fn arrangements(#[case] curves: &[Curve], #[case] expected: [usize; 3]) {
    assert_eq!(counts(&Subdivision::from_curves(curves.iter().copied()).unwrap()), expected);
}

#[rstest]
#[case(line((0.0, 1e100), (1.0, 1e-300)), "beyond the largest double")]
#[case(line((0.0, 0.0), (0.0, 0.0)), "feature 1: a direction cannot be zero")]
fn what_cannot_be_stored_is_an_error(#[case] second: Curve, #[case] cause: &str) {
    let error = Subdivision::from_curves([line((0.0, 0.0), (1.0, 0.0)), second]).unwrap_err();
    assert!(error.to_string().contains(cause), "{error}");
}

#[test]
fn a_line_cuts_a_bounded_layer() {
    let halves = Subdivision::from_curves([line((1.0, 9.0), (0.0, 1.0))]).unwrap();
    let halves =
        halves.clone().map_faces(|face| halves.locate((0.0, 0.0)).unwrap() == Element::Face(face.id()));
    let map =
        halves.overlay(&Subdivision::from_polygons([(rect(0.0, 0.0, 3.0, 1.0), 'a')]).unwrap()).unwrap();
    insta::assert_snapshot!(map.canonical_text(), @r"
    6 vertices, 9 edges, 4 faces
    face (true, [])
      outer 0.0 0.0, 0.0 1.0, 1.0 1.0, infinity(1.0 1.0 towards 0.0 1.0), infinity(1.0 0.0 towards 0.0 -1.0), 1.0 0.0
    face (true, ['a'])
      outer 0.0 0.0, 1.0 0.0, 1.0 1.0, 0.0 1.0
    face (false, ['a'])
      outer 1.0 0.0, 3.0 0.0, 3.0 1.0, 1.0 1.0
    face (false, [])
      outer 1.0 0.0, infinity(1.0 0.0 towards 0.0 -1.0), infinity(1.0 1.0 towards 0.0 1.0), 1.0 1.0, 3.0 1.0, 3.0 0.0
    ");
    assert_eq!(map.vertex_at_infinity().unwrap().outgoing().count(), 2);
}

#[test]
fn the_text_does_not_show_how_a_ray_or_line_was_given() {
    let ray = |direction: (f64, f64)| Curve::Ray { origin: (5.0, 0.0).into(), direction: direction.into() };
    let given = [
        [line((1.0, 1.0), (3.0, 1.0)), line((0.0, 7.0), (-6.0, -2.0)), ray((0.0, -3.0))],
        [line((-5.0, -1.0), (-0.75, -0.25)), line((3.0, 8.0), (9.0, 3.0)), ray((0.0, -0.1))],
    ];
    let [first, second] = given.map(|curves| Subdivision::from_curves(curves).unwrap().canonical_text());
    assert_eq!(first, second);
    assert!(
        first.contains("edge infinity(0.0 2/3 towards -1.0 -1/3), infinity(0.0 2/3 towards 1.0 1/3): [0]"),
        "{first}"
    );
    let [up, down] = [line((2.0, 9.0), (0.0, 4.0)), line((2.0, -1.0), (0.0, -0.1))]
        .map(|line| Subdivision::from_curves([line]).unwrap().canonical_text());
    assert!(up == down && up.contains("infinity(2.0 0.0 towards 0.0 1.0)"), "{up}");
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn overlays_of_unbounded_maps_keep_the_invariants(a in curves(Placement::any()), b in curves(Just(Placement::Nudged))) {
        on_any_threads(|| {
            let [a, b] = [&a, &b].map(|curves| Subdivision::from_curves(curves.iter().copied()).unwrap());
            let map = a.overlay(&b).unwrap();
            (counts(&a), counts(&map), map.canonical_text())
        });
    }

    #[test]
    fn clipped_faces_fill_the_box(curves in curves(Just(Placement::Exact))) {
        let clipped = Subdivision::from_curves(curves).unwrap().clip(Rect::new((1.0, 0.5), (3.0, 4.0))).unwrap();
        clipped.check().unwrap();
        prop_assert!(clipped.vertex_at_infinity().is_none());
        prop_assert!(clipped.faces().all(|face| face.data().is_some() == face.is_bounded()));
        let area: f64 = clipped.faces().filter_map(|face| face.to_polygon()).map(|polygon| polygon.unsigned_area()).sum();
        prop_assert!((area - 7.0).abs() < 1e-12);
    }
}
