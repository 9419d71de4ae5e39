//! Random sequences of all edits, on all three forms, against the map built afresh from its edges.

use std::collections::BTreeMap;

use geo::{Contains, Coord, Distance, Euclidean, Line, LineString, Polygon};
use overlace::Result;
use overlace::subdivision::{
    Curve, Edge, Element, Form, HalfEdges, QuadEdges, Seam, Subdivision, WingedEdges,
};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rstest::rstest;

use crate::support::{Corner, Placement, corner, seeded};

/// Each face has a colour.
type Map<R = HalfEdges> = Subdivision<usize, (), (), R>;

/// Numbers pick among the elements that are there when the edit is made.
#[derive(Clone, Debug)]
enum Edit {
    Insert([Corner; 2]),
    Connect([usize; 2]),
    Ray([Corner; 2]),
    Line([Corner; 2]),
    Delete(usize),
    SplitVertex { vertex: usize, seams: [(usize, bool); 2], towards: [Corner; 2] },
    Contract(usize, Corner),
    SplitEdge(usize, Option<Corner>),
    MergeEdges(usize),
    MergeFaces(usize),
    Polyline(Vec<Corner>),
    Polygon(Vec<Corner>),
}

fn edit() -> impl Strategy<Value = Edit> {
    let (pick, two) = (|| 0..1000usize, || [corner(), corner()]);
    let seam = || (pick(), any::<bool>());
    prop_oneof![
        4 => two().prop_map(Edit::Insert),
        4 => [pick(), pick()].prop_map(Edit::Connect),
        2 => two().prop_map(Edit::Ray),
        1 => two().prop_map(Edit::Line),
        8 => pick().prop_map(Edit::Delete),
        6 => (pick(), [seam(), seam()], two()).prop_map(|(vertex, seams, towards)| Edit::SplitVertex { vertex, seams, towards }),
        3 => (pick(), corner()).prop_map(|(edge, towards)| Edit::Contract(edge, towards)),
        3 => (pick(), proptest::option::of(corner())).prop_map(|(edge, at)| Edit::SplitEdge(edge, at)),
        4 => pick().prop_map(Edit::MergeEdges),
        3 => pick().prop_map(Edit::MergeFaces),
        3 => vec(corner(), 2..4).prop_map(Edit::Polyline),
        1 => vec(corner(), 3..5).prop_map(Edit::Polygon),
    ]
}

fn pick<T>(items: impl Iterator<Item = T>, number: usize) -> Option<T> {
    let mut items: Vec<T> = items.collect();
    (!items.is_empty()).then(|| items.swap_remove(number % items.len()))
}

fn drawing<F, E, R: Form>(map: Subdivision<F, E, (), R>) -> String {
    map.map_faces(|_| ()).map_edges(|_| ()).canonical_text()
}

fn colour_at<R: Form>(map: &Map<R>, point: Coord) -> Option<usize> {
    let Element::Face(face) = map.locate(point).unwrap() else { return None };
    map.face(face).map(|face| *face.data())
}

/// Points between those of the lattice.
fn probes(placement: Placement) -> impl Iterator<Item = Coord> {
    let place = move |x, y| placement.place(([x, y], [0, 0]));
    (0..16)
        .map(move |cell| {
            (place(cell % 4, cell / 4), place(cell % 4 + 1, cell / 4), place(cell % 4, cell / 4 + 1))
        })
        .map(|(corner, right, up)| corner + (right - corner) * 0.371 + (up - corner) * 0.583)
}

/// An edit that has an inverse must be undone by it.
fn undo<R: Form, T, U>(
    map: &Map<R>,
    before: &Map<R>,
    made: Result<T>,
    inverse: impl Fn(&mut Map<R>, T) -> Result<U>,
) -> Result<()> {
    let mut undone = map.clone();
    inverse(&mut undone, made?).unwrap();
    assert_eq!(undone.canonical_text(), before.canonical_text());
    Ok(())
}

/// Makes an edit. Returns its name and its result, unless there was nothing to make it on.
fn apply<R: Form>(map: &mut Map<R>, edit: &Edit, placement: Placement) -> Option<(&'static str, Result<()>)> {
    let (before, place) = (map.clone(), |corner: &Corner| placement.place(*corner));
    let inserted = |edge, map: &Map<R>| undo(map, &before, edge, |map, edge| map.delete_edge(edge));
    Some(match edit {
        Edit::Insert([from, to]) => ("insert", inserted(map.insert_edge(place(from), place(to)), map)),
        Edit::Connect(ends) => {
            let [from, to] = ends.map(|end| pick(map.vertices(), end).map(|vertex| vertex.id()));
            ("connect", inserted(map.insert_edge(from?, to?), map))
        }
        Edit::Ray([from, to]) => ("ray", inserted(map.insert_ray(place(from), place(to) - place(from)), map)),
        Edit::Line([from, to]) => {
            ("line", inserted(map.insert_line(place(from), place(to) - place(from)), map))
        }
        Edit::Delete(edge) => ("delete", map.delete_edge(pick(map.edges(), *edge)?.id()).map(drop)),
        Edit::SplitVertex { vertex, seams, towards } => {
            let vertex = pick(before.vertices(), *vertex)?;
            let seam = |(half, opens)| if opens { Seam::Along } else { Seam::LeftOf }(pick(vertex.outgoing(), half).unwrap().id());
            let (at, triangles) = (vertex.position()?, seams.iter().filter(|seam| seam.1).count());
            let [old_at, new_at] =
                [(0, 16.0), (1, 4.0)].map(|(end, part)| at + (place(&towards[end]) - at) / part);
            let split = map.split_vertex(seams.map(seam), old_at, new_at);
            let name = ["split", "split into one triangle", "split into two triangles"][triangles];
            (name, undo(map, &before, split, |map, edge| map.contract_edge(edge, at)))
        }
        Edit::Contract(edge, towards) => {
            let edge = pick(before.edges(), *edge)?;
            let from = edge.halves()[0].origin().position().unwrap_or_default();
            ("contract", map.contract_edge(edge.id(), from + (place(towards) - from) / 4.0).map(drop))
        }
        Edit::SplitEdge(edge, at) => {
            let edge = pick(before.edges(), *edge)?;
            let (on_it, is_line) = match edge.curve() {
                Curve::Segment(line) => (line.start + line.delta() / 3.0, false),
                Curve::Ray { origin, direction } => (origin + direction / 3.0, false),
                Curve::Line { point, direction } => (point + direction / 3.0, true),
                other => panic!("{other:?} is new"),
            };
            let split = map.split_edge(edge.id(), at.as_ref().map_or(on_it, place), |_| ());
            let merge = |map: &mut Map<R>, (_, rest)| map.merge_edges(edge.id(), rest, |_, _| ());
            // A line that has been moved stays there.
            ("split edge", if is_line { split.map(drop) } else { undo(map, &before, split, merge) })
        }
        Edit::MergeEdges(half) => {
            let half = pick(before.edges().flat_map(|edge| edge.halves()), *half)?;
            ("merge edges", map.merge_edges(half.edge().id(), half.next().edge().id(), |_, _| ()))
        }
        Edit::MergeFaces(half) => {
            let half = pick(before.edges().flat_map(|edge| edge.halves()), *half)?;
            let (kept, other) = (half.face(), half.twin().face());
            let merged = map.merge_faces(kept.id(), other.id(), |own, theirs| {
                assert_eq!((&*own, &theirs), (kept.data(), other.data()))
            });
            let border = before
                .edges()
                .filter(|edge| merged.is_ok() && edge.borders(kept.id()) && edge.borders(other.id()));
            assert_eq!(map.edges().count() + border.count(), before.edges().count());
            ("merge faces", merged)
        }
        Edit::Polyline(corners) => {
            let line: LineString = corners.iter().map(place).collect();
            let halves = map.insert_polyline(line.clone(), |part| *part.data()).unwrap();
            let end = halves.iter().map(|&half| map.half_edge(half).unwrap()).fold(line[0], |at, half| {
                assert_eq!(half.origin().position(), Some(at));
                half.target().position().unwrap()
            });
            assert_eq!(Some(&end), line.0.last());
            assert_cut(map, &before, &line, placement, |_, colour| colour);
            ("polyline", Ok(()))
        }
        Edit::Polygon(corners) => {
            let polygon = Polygon::new(corners.iter().map(place).collect(), Vec::new());
            map.insert_polygon(&polygon, |part, is_inside| part.data() + 1000 * usize::from(is_inside))
                .unwrap();
            let expected = |point, colour| colour + 1000 * usize::from(polygon.contains(&point));
            assert_cut(map, &before, polygon.exterior(), placement, expected);
            ("polygon", Ok(()))
        }
    })
}

/// The map must be what one sweep of everything gives, with the old vertices, and the old colours in their places.
fn assert_cut<R: Form>(
    map: &Map<R>,
    before: &Map<R>,
    line: &LineString,
    placement: Placement,
    colour: impl Fn(Coord, usize) -> usize,
) {
    let curves = before.edges().map(|edge| edge.curve()).chain(line.lines().map(Curve::from));
    assert_eq!(drawing(map.clone()), drawing(Subdivision::from_curves(curves).unwrap()));
    assert!(before.vertices().all(|vertex| map.vertex(vertex.id()).unwrap().position() == vertex.position()));

    let is_clear = |point: &Coord| {
        let is_near = |segment: Line| Euclidean.distance(*point, &segment) < 1e-9;
        !matches!(placement, Placement::Dust | Placement::Subnormal) && !line.lines().any(is_near)
    };
    for point in probes(placement).filter(is_clear) {
        assert_eq!(
            colour_at(map, point),
            colour_at(before, point).map(|old| colour(point, old)),
            "at {point:?}"
        );
    }
    // An overlay finds the colours of even the thinnest faces in its own way. It rounds the line's own crossings
    // first, so its drawing may differ.
    let overlay = before.overlay(&Subdivision::from_curves(line.lines()).unwrap()).unwrap();
    if drawing(overlay.clone()) == drawing(map.clone()) {
        let old_colours = map.clone().map_faces(|face| face.data() % 1000);
        assert_eq!(old_colours.canonical_text(), overlay.map_faces(|face| face.data().0).canonical_text());
    }
}

/// Makes an edit and checks the map. Returns the name of the edit, and whether it was allowed.
fn step<R: Form>(map: &mut Map<R>, edit: &Edit, placement: Placement) -> Option<(&'static str, bool)> {
    *map = map.clone().map_faces(|face| face.id().index());
    let before = map.canonical_text();
    let (name, result) = apply(map, edit, placement)?;
    let context = || format!("after {edit:?} on\n{before}\nwhich gave\n{}", map.canonical_text());
    map.check().unwrap_or_else(|fault| panic!("{fault} {}", context()));
    assert!(result.is_ok() || map.canonical_text() == before, "{}", context());

    let rebuilt = Subdivision::from_curves(map.edges().map(|edge| edge.curve())).unwrap();
    let own = |edge: Edge<'_, Subdivision<(), Vec<usize>>>| map.edges().nth(edge.data()[0]).unwrap();
    for point in probes(placement).chain([Coord { x: 2.0, y: -1e9 }]) {
        match (map.locate(point).unwrap(), rebuilt.locate(point).unwrap()) {
            (Element::Face(face), Element::Face(fresh)) => {
                assert!(
                    rebuilt.edges().all(|edge| edge.borders(fresh) == own(edge).borders(face)),
                    "{}",
                    context()
                );
            }
            (Element::Edge(edge), Element::Edge(fresh)) => {
                assert_eq!(edge, own(rebuilt.edge(fresh).unwrap()).id())
            }
            (Element::Vertex(vertex), Element::Vertex(_)) => {
                assert_eq!(map.vertex(vertex).unwrap().position(), Some(point))
            }
            other => panic!("{other:?} at {point:?} {}", context()),
        }
    }
    assert_eq!(drawing(map.clone()), drawing(rebuilt), "{}", context());
    Some((name, result.is_ok()))
}

#[rstest]
fn random_edits_agree_with_rebuilding(
    #[values(
        Placement::Exact,
        Placement::Nudged,
        Placement::Turned(0.7),
        Placement::Dust,
        Placement::Subnormal
    )]
    placement: Placement,
) {
    let mut runner = TestRunner::new(seeded(8));
    let mut counts: BTreeMap<_, usize> = BTreeMap::new();
    for case in 0..runner.config().cases {
        let (mut half, mut winged, mut quad): (Map, Map<WingedEdges>, Map<QuadEdges>) = Default::default();
        let mut edits = vec(edit(), 50).new_tree(&mut runner).unwrap().current();
        edits.retain(|edit| case % 2 == 0 || !matches!(edit, Edit::Ray(_) | Edit::Line(_)));
        for edit in &edits {
            let outcome = step(&mut half, edit, placement);
            let others = [again(&mut winged, edit, placement), again(&mut quad, edit, placement)];
            assert_eq!(others, [half.canonical_text(), half.canonical_text()]);
            outcome.into_iter().for_each(|outcome| *counts.entry(outcome).or_default() += 1);
        }
        winged.check().and(quad.check()).unwrap();
    }
    assert!(counts.len() >= 20, "too few edits were both allowed and refused: {counts:?}");
}

/// The same edit on another form.
fn again<R: Form>(map: &mut Map<R>, edit: &Edit, placement: Placement) -> String {
    *map = map.clone().map_faces(|face| face.id().index());
    apply(map, edit, placement);
    map.canonical_text()
}
