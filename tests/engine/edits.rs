//! Each edit on cases with a known answer.

use std::rc::Rc;

use geo::{Area, Coord, Line, Polygon, Rect};
use overlace::ErrorKind;
use overlace::subdivision::{Element, FaceId, HalfEdgeId, Seam, Subdivision};
use rstest::rstest;

use crate::support::{parse, rect};

type Map = Subdivision;

fn drawn(lines: &[[(i32, i32); 2]]) -> Map {
    let lines = lines.iter().map(|ends| Line::from(ends.map(|(x, y)| (f64::from(x), f64::from(y)))));
    Subdivision::from_curves(lines).unwrap().map_edges(|_| ())
}

fn half_edge<F>(map: &Subdivision<F>, [from, to]: [(i32, i32); 2]) -> HalfEdgeId {
    let at = |(x, y): (i32, i32)| Some(Coord { x: x.into(), y: y.into() });
    let mut halves = map.edges().flat_map(|edge| edge.halves());
    halves
        .find(|half| half.origin().position() == at(from) && half.target().position() == at(to))
        .unwrap()
        .id()
}

#[test]
fn a_split_face_shares_out_its_holes_and_copies_its_data() {
    let features =
        [(rect(0.0, 0.0, 9.0, 9.0), 'p'), (rect(1.0, 6.0, 2.0, 7.0), 'a'), (rect(6.0, 1.0, 7.0, 2.0), 'b')];
    let mut map = Subdivision::from_polygons(features).unwrap();
    let before = map.canonical_text();
    let diagonal = map.insert_edge((0.0, 0.0), (9.0, 9.0)).unwrap();
    map.check().unwrap();
    for half in map.edge(diagonal).unwrap().halves() {
        assert_eq!((half.face().data().as_slice(), half.face().holes().count()), (&['p'][..], 1));
    }
    map.delete_edge(diagonal).unwrap();
    assert_eq!(map.canonical_text(), before);
}

const TRIANGLE: [[(i32, i32); 2]; 3] = [[(0, 0), (8, 0)], [(8, 0), (4, 8)], [(4, 8), (0, 0)]];

#[rstest]
#[case::a_cycle_round_other_faces(&[[(0, 0), (4, 3)], [(8, 0), (4, 3)], [(4, 8), (4, 3)]], ErrorKind::NotContractible)]
#[case::a_triangle_with_a_hole(&[[(3, 2), (5, 2)]], ErrorKind::NotContractible)]
#[case::over_an_island(&[[(8, 0), (12, -1)], [(12, -1), (12, 5)], [(6, -2), (6, -9)]], ErrorKind::WouldCross)]
fn a_refused_contraction_changes_nothing(#[case] more: &[[(i32, i32); 2]], #[case] kind: ErrorKind) {
    let mut map = drawn(&[&TRIANGLE, more].concat());
    let before = map.canonical_text();
    let error = map.contract_edge(half_edge(&map, TRIANGLE[0]).edge(), (4.0, -5.0)).unwrap_err();
    assert_eq!((error.kind(), map.canonical_text()), (kind, before));
}

#[test]
fn a_lone_triangle_contracts_to_an_edge() {
    let mut map = drawn(&TRIANGLE);
    map.contract_edge(half_edge(&map, TRIANGLE[0]).edge(), (4.0, 0.0)).unwrap();
    assert_eq!(map.canonical_text(), drawn(&[[(4, 0), (4, 8)]]).canonical_text());
}

#[test]
fn removed_ids_are_refused() {
    let mut map = drawn(&[[(0, 0), (1, 0)]]);
    let half = half_edge(&map, [(0, 0), (1, 0)]);
    let vertex = map.half_edge(half).unwrap().origin().id();
    map.delete_edge(half.edge()).unwrap();
    map.insert_edge((0.0, 0.0), (1.0, 0.0)).unwrap();
    let errors = [
        map.delete_edge(half.edge()).err(),
        map.insert_edge(vertex, (5.0, 5.0)).err(),
        map.contract_edge(half.edge(), (0.0, 0.0)).err(),
        map.split_vertex([Seam::LeftOf(half); 2], (0.0, 0.0), (0.0, 1.0)).err(),
        map.locate_from(vertex, (0.0, 0.0)).err(),
    ];
    assert_eq!(errors.map(|error| error.map(|error| error.kind())), [Some(ErrorKind::UnknownId); 5]);
    assert!(map.vertex(vertex).is_none() && map.half_edge(half).is_none());
}

fn face_at<F, E, V>(map: &Subdivision<F, E, V>, point: (f64, f64)) -> FaceId {
    let Element::Face(face) = map.locate(point).unwrap() else { panic!("{point:?} is in no face") };
    face
}

fn areas<F, E>(map: &Subdivision<F, E>, is_wanted: impl Fn(&F) -> bool) -> Vec<f64> {
    map.check().unwrap();
    let polygons = map.faces().filter(|face| is_wanted(face.data())).filter_map(|face| face.to_polygon());
    let mut areas: Vec<f64> = polygons.map(|polygon| polygon.unsigned_area()).collect();
    areas.sort_by(f64::total_cmp);
    areas
}

#[test]
fn a_parcel_is_cut_between_points_near_its_edges_and_joined_again() {
    let corners = [(0, 0), (70, 3), (61, 50), (-4, 43)];
    let sides = [0, 1, 2, 3].map(|side| [corners[side], corners[(side + 1) % 4]]);
    let mut map = drawn(&sides).map_faces(|face| u32::from(face.is_bounded()));
    let before = map.canonical_text();
    for share in (1..100).map(|step| f64::from(step) / 100.0) {
        let [(south, from, south_rest), (north, to, north_rest)] = [sides[0], sides[2]].map(|side| {
            let [start, end] = side.map(|(x, y)| Coord { x: f64::from(x), y: f64::from(y) });
            let edge = half_edge(&map, side).edge();
            let (vertex, rest) = map.split_edge(edge, start + (end - start) * share, |_| ()).unwrap();
            (edge, vertex, rest)
        });
        let fence = map.insert_edge(from, to).unwrap();
        assert_eq!(areas(&map, |&data| data == 1).len(), 2);
        let [west, east] = map.edge(fence).unwrap().halves().map(|half| half.face().id());
        map.merge_faces(east, west, |kept, other| assert_eq!((*kept, other), (1, 1))).unwrap();
        map.merge_edges(south, south_rest, |_, _| ()).unwrap();
        map.merge_edges(north_rest, north, |_, _| ()).unwrap();
        assert_eq!(map.canonical_text(), before);
    }
}

#[rstest]
#[case::over_an_island((4.0, -3.0))]
#[case::onto_an_island((4.0, -1.0))]
#[case::inside_out((4.0, 9.0))]
#[case::at_its_end((8.0, 0.0))]
fn an_edge_bends_past_nothing(#[case] at: (f64, f64)) {
    let mut map = drawn(&[&TRIANGLE[..], &[[(3, -1), (5, -1)]]].concat());
    let before = map.canonical_text();
    let error = map.split_edge(half_edge(&map, TRIANGLE[0]).edge(), at, |_| ()).unwrap_err();
    assert_eq!((error.kind(), map.canonical_text()), (ErrorKind::WouldCross, before));
}

#[test]
fn what_cannot_merge_is_refused() {
    let mut map = drawn(&[&TRIANGLE[..], &[[(0, 0), (-1, 0)]]].concat());
    let [base, right, left] = TRIANGLE.map(|side| half_edge(&map, side).edge());
    let (inside, before) = (face_at(&map, (4.0, 1.0)), map.canonical_text());
    let errors = [
        map.merge_edges(base, right, |_, _| ()),
        map.merge_edges(base, left, |_, _| ()),
        map.merge_edges(base, base, |_, _| ()),
        map.merge_faces(inside, inside, |_, _| ()),
    ];
    let kinds = [ErrorKind::WouldCross, ErrorKind::Usage, ErrorKind::Usage, ErrorKind::Usage];
    assert_eq!((errors.map(|error| error.unwrap_err().kind()), map.canonical_text()), (kinds, before));
}

#[rstest]
#[case::with_a_hole("POLYGON ((1 1, 7 1, 7 3, 1 3), (2 1.5, 3 1.5, 3 2.5, 2 2.5))", &[5.0, 6.0])]
#[case::bow_tie("POLYGON ((1 1, 3 3, 3 1, 1 3))", &[1.0, 1.0])]
#[case::along_edges("POLYGON ((4 0, 4 4, 8 4, 8 0))", &[16.0])]
#[case::round_everything("POLYGON ((-1 -1, 9 -1, 9 5, -1 5))", &[16.0, 16.0, 28.0])]
#[case::twice_round("POLYGON ((1 1, 2 1, 2 2, 1 1, 2 1, 2 2))", &[])]
fn a_polygon_tells_what_is_inside(#[case] polygon: &str, #[case] expected: &[f64]) {
    let lots = [(rect(0.0, 0.0, 4.0, 4.0), ()), (rect(4.0, 0.0, 8.0, 4.0), ())];
    let mut map = Subdivision::from_polygons(lots).unwrap().map_faces(|_| false);
    map.insert_polygon(&Polygon::try_from(parse(polygon)).unwrap(), |_, is_inside| is_inside).unwrap();
    assert_eq!(areas(&map, |&is_inside| is_inside), expected);
}

#[test]
fn the_data_of_what_is_gone_is_dropped() {
    let token = Rc::new(());
    let lots = [(rect(0.0, 0.0, 4.0, 4.0), ()), (rect(4.0, 0.0, 8.0, 4.0), ())];
    let map = Subdivision::from_polygons(lots).unwrap().map_faces(|_| token.clone());
    let mut map = map.map_edges(|_| token.clone()).map_vertices(|_| token.clone());
    let first = map.edges().next().unwrap().id();
    map.contract_edge(first, (0.0, 2.0)).unwrap();
    loop {
        // The vertex at infinity has data too.
        assert_eq!(
            Rc::strong_count(&token),
            2 + map.vertices().count() + map.edges().count() + map.faces().count()
        );
        let Some(edge) = map.edges().next().map(|edge| edge.id()) else { break };
        map.delete_edge(edge).unwrap();
    }
}

#[test]
fn parents_last_as_long_as_they_are_true() {
    let [a, b] = [0.0, 2.0]
        .map(|left| Subdivision::from_polygons([(Rect::new((left, 0.0), (left + 4.0, 4.0)), ())]).unwrap());
    let mut map = a.overlay(&b).unwrap();
    let parents = |map: &Subdivision<_>, point| map.face(face_at(map, point)).unwrap().parents();
    let [west, middle, east] = [(1.0, 1.0), (3.0, 1.0), (5.0, 1.0)].map(|point| parents(&map, point));
    assert!(west.is_some() && west != middle);

    let road = map.insert_polyline([(-1.0, 2.0), (7.0, 2.0)], |part| part.data().clone()).unwrap();
    assert_eq!([(1.0, 1.0), (1.0, 3.0), (3.0, 3.0)].map(|point| parents(&map, point)), [west, west, middle]);
    map.delete_edge(road[1].edge()).unwrap();
    assert_eq!(parents(&map, (1.0, 1.0)), west);
    map.merge_faces(face_at(&map, (1.0, 1.0)), face_at(&map, (3.0, 1.0)), |_, _| ()).unwrap();
    assert_eq!(parents(&map, (1.0, 1.0)), None);

    let (_, rest) = map.split_edge(half_edge(&map, [(4, 0), (6, 0)]).edge(), (5.0, 0.0), |_| ()).unwrap();
    assert!(parents(&map, (5.0, 1.0)) == east && map.edge(rest).unwrap().parents().is_some());
    map.split_edge(rest, (5.5, -1.0), |_| ()).unwrap();
    assert_eq!(
        [parents(&map, (5.0, 1.0)), map.edge(rest).unwrap().parents(), parents(&map, (5.0, 3.0))],
        [None, None, east]
    );
}

#[test]
fn a_row_of_islands_goes_with_its_side() {
    let islands = (1..9).flat_map(|step| [10, 90].map(|y| [(4 * step + 20, y), (4 * step + 21, y)]));
    let rim = [[(0, 0), (99, 0)], [(99, 0), (99, 99)], [(99, 99), (0, 99)], [(0, 99), (0, 0)]];
    let mut map = drawn(&islands.chain(rim).collect::<Vec<_>>());
    let diagonal = map.insert_edge((0.0, 0.0), (99.0, 99.0)).unwrap();
    assert_eq!(map.edge(diagonal).unwrap().halves().map(|half| half.face().holes().count()), [8, 8]);
}

#[test]
fn an_island_may_be_longer_than_the_shore_around_it() {
    let mut map = drawn(&[&TRIANGLE[..], &[[(3, 1), (4, 1)], [(4, 1), (4, 2)], [(4, 2), (4, 3)]]].concat());
    let before = map.canonical_text();
    let bridge = map.insert_edge((0.0, 0.0), (3.0, 1.0)).unwrap();
    map.check().unwrap();
    map.delete_edge(bridge).unwrap();
    assert_eq!(map.canonical_text(), before);
}

/// Near the origin there are many doubles between a long edge and where a cut bends it to.
#[test]
fn a_cut_bends_an_edge_over_nothing() {
    let long = Line::new((-3000.0, -1000.0), (3000.0, 1000.0));
    let specks = [-3e-15, -1e-15, 1e-15, 3e-15].map(|y| Line::new((0.0, y), (1e-20, y)));
    for x in (1..20).map(|step| 2000.0 + f64::from(step) / 7.0) {
        let (old, cut) = (specks.into_iter().chain([long]), Line::new((x, 0.0), (x, 999.0)));
        let mut map = Subdivision::from_curves(old.clone()).unwrap().map_edges(|_| ());
        map.insert_polyline([cut.start, cut.end], |_| ()).unwrap();
        let afresh = Subdivision::from_curves(old.chain([cut])).unwrap().map_edges(|_| ());
        assert_eq!(map.canonical_text(), afresh.canonical_text());
    }
}
