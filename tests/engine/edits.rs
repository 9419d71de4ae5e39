//! The four edits, on all three forms.

use std::collections::BTreeMap;

use geo::{Coord, Line};
use overlace::ErrorKind;
use overlace::subdivision::{EdgeId, Form, HalfEdgeId, HalfEdges, QuadEdges, Seam, Subdivision, WingedEdges};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rstest::rstest;

use crate::support::{rect, seeded};

type Map<R = HalfEdges> = Subdivision<(), (), (), R>;

/// Numbers pick among the elements that are there when the edit is made.
#[derive(Clone, Copy, Debug)]
enum Edit {
    Insert([Coord; 2]),
    Connect([usize; 2]),
    Ray([Coord; 2]),
    Line([Coord; 2]),
    Delete(usize),
    Split { vertex: usize, seams: [(usize, bool); 2], steps: [Coord; 2] },
    Contract(usize, Coord),
}

fn edit() -> impl Strategy<Value = Edit> {
    let coord =
        |range: std::ops::Range<i32>| [range.clone(), range].prop_map(|xy| Coord::from(xy.map(f64::from)));
    let (point, step, pick) = (|| coord(0..12), || coord(-2..3), || 0..1000usize);
    let seam = || (pick(), any::<bool>());
    prop_oneof![
        3 => (point(), step()).prop_map(|(from, step)| Edit::Insert([from, from + step])),
        10 => [pick(), pick()].prop_map(Edit::Connect),
        1 => (point(), step()).prop_map(|(from, step)| Edit::Ray([from, step])),
        1 => (coord(-9..20), step()).prop_map(|(from, step)| Edit::Line([from, step])),
        2 => pick().prop_map(Edit::Delete),
        6 => (pick(), [seam(), seam()], [step(), step()]).prop_map(|(vertex, seams, steps)| Edit::Split { vertex, seams, steps }),
        2 => (pick(), step()).prop_map(|(edge, step)| Edit::Contract(edge, step)),
    ]
}

fn pick<T>(items: impl Iterator<Item = T>, number: usize) -> Option<T> {
    let mut items: Vec<T> = items.collect();
    (!items.is_empty()).then(|| items.swap_remove(number % items.len()))
}

/// Makes an edit, and checks that its inverse undoes it. Returns its name and whether it was allowed.
fn apply<R: Form>(map: &mut Map<R>, edit: Edit) -> Option<(&'static str, bool)> {
    let before = map.canonical_text();
    let inserted = |edge: overlace::Result<EdgeId>, map: &Map<R>| {
        edge.map(|edge| {
            let mut undone = map.clone();
            undone.delete_edge(edge).unwrap();
            assert_eq!(undone.canonical_text(), before);
        })
    };
    let (name, result) = match edit {
        Edit::Insert([from, to]) => ("insert", inserted(map.insert_edge(from, to), map)),
        Edit::Connect(ends) => {
            let [from, to] = ends.map(|end| pick(map.vertices(), end).map(|vertex| vertex.id()));
            ("connect", inserted(map.insert_edge(from?, to?), map))
        }
        Edit::Ray([from, direction]) => ("ray", inserted(map.insert_ray(from, direction), map)),
        Edit::Line([point, direction]) => ("line", inserted(map.insert_line(point, direction), map)),
        Edit::Delete(edge) => ("delete", map.delete_edge(pick(map.edges(), edge)?.id()).map(drop)),
        Edit::Split { vertex, seams, steps } => {
            let vertex = pick(map.vertices(), vertex)?;
            let seam = |(half, opens)| if opens { Seam::Along } else { Seam::LeftOf }(pick(vertex.outgoing(), half).unwrap().id());
            let (at, triangles) = (vertex.position()?, seams.iter().filter(|seam| seam.1).count());
            let split =
                map.split_vertex(seams.map(seam), at + steps[0] / 4.0, at + steps[1] / 2.0).map(|edge| {
                    let mut undone = map.clone();
                    undone.contract_edge(edge, at).unwrap();
                    assert_eq!(undone.canonical_text(), before);
                });
            (["split", "split into one triangle", "split into two triangles"][triangles], split)
        }
        Edit::Contract(edge, step) => {
            let edge = pick(map.edges(), edge)?;
            let at = edge.halves()[0].origin().position().unwrap_or_default() + step / 2.0;
            ("contract", map.contract_edge(edge.id(), at).map(drop))
        }
    };
    map.check().unwrap_or_else(|fault| {
        panic!("{fault} after {edit:?} on\n{before}\nwhich gave\n{}", map.canonical_text())
    });
    assert_eq!(result.is_err(), map.canonical_text() == before);
    Some((name, result.is_ok()))
}

#[test]
fn random_edits_keep_all_forms_sound_and_alike() {
    let mut runner = TestRunner::new(seeded(40));
    let mut counts: BTreeMap<_, usize> = BTreeMap::new();
    for _ in 0..runner.config().cases {
        let (mut half, mut winged, mut quad): (Map, Map<WingedEdges>, Map<QuadEdges>) = Default::default();
        for edit in vec(edit(), 100).new_tree(&mut runner).unwrap().current() {
            let outcome = apply(&mut half, edit);
            assert_eq!([apply(&mut winged, edit), apply(&mut quad, edit)], [outcome; 2]);
            assert_eq!(
                [winged.canonical_text(), quad.canonical_text()],
                [half.canonical_text(), half.canonical_text()]
            );
            outcome.into_iter().for_each(|outcome| *counts.entry(outcome).or_default() += 1);
        }
    }
    // All nine kinds were allowed, and all but deletion were also refused.
    assert_eq!(counts.len(), 17, "{counts:?}");
}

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
