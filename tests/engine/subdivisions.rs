//! Building, walking, converting and overlaying subdivisions.

use geo::{Area, Line, Validation};
use overlace::subdivision::{Element, HalfEdges, QuadEdgeId, QuadEdges, Subdivision, WingedEdges};
use proptest::prelude::*;

use crate::support::{Placement, dirty_layers, layer, rect, seeded};

fn framed_island() -> Subdivision<Vec<&'static str>> {
    Subdivision::from_polygons([(rect(0.0, 0.0, 4.0, 4.0), "lake"), (rect(1.0, 1.0, 2.0, 2.0), "isle")])
        .unwrap()
}

#[test]
fn a_face_knows_its_boundaries_and_neighbours() {
    let map = framed_island();
    let lake = map.faces().find(|face| face.data() == &["lake"]).unwrap();
    assert_eq!(lake.outer_boundary().count(), 4);
    assert!(lake.holes().map(Iterator::count).eq([4]));
    assert_eq!(lake.neighbours().map(|face| face.data().len()).collect::<Vec<_>>(), [0, 2]);
    assert_eq!(lake.to_polygon().unwrap().unsigned_area(), 15.0);
    for half in lake.outer_boundary() {
        assert_eq!((half.next().prev(), half.twin().twin(), half.face()), (half, half, lake));
        assert!(half.edge().ends_at(half.target().id()) && half.edge().borders(lake.id()));
        assert!(half.origin().outgoing().any(|other| other == half));
    }
}

#[test]
fn segments_may_cross_overlap_and_dangle() {
    let lines =
        [[(0.0, 0.0), (4.0, 0.0)], [(3.0, 0.0), (1.0, 0.0)], [(2.0, -1.0), (2.0, 1.0)]].map(Line::from);
    let map = Subdivision::from_curves(lines).unwrap();
    map.check().unwrap();
    insta::assert_snapshot!(map.canonical_text(), @r"
    7 vertices, 6 edges, 1 faces
    face ()
      hole 0.0 0.0, 1.0 0.0, 2.0 0.0, 2.0 1.0, 2.0 0.0, 3.0 0.0, 4.0 0.0, 3.0 0.0, 2.0 0.0, 2.0 -1.0, 2.0 0.0, 1.0 0.0
    edge 0.0 0.0, 1.0 0.0: [0]
    edge 1.0 0.0, 2.0 0.0: [0, 1]
    edge 2.0 -1.0, 2.0 0.0: [2]
    edge 2.0 0.0, 2.0 1.0: [2]
    edge 2.0 0.0, 3.0 0.0: [0, 1]
    edge 3.0 0.0, 4.0 0.0: [0]
    ");
    assert_eq!(map.edges().next().unwrap().support_line(), [0.0, 1.0, 0.0]);
}

#[test]
fn the_canonical_text_is_as_released() {
    let lots = [(rect(0.0, 0.0, 4.0, 5.0), "west"), (rect(4.0, 0.0, 8.0, 5.0), "east")];
    let ponds =
        layer(&["POLYGON ((1 1, 2 1.1, 1.5 2))", "POLYGON ((2 3, 10 0.1, 7 7))"]).into_iter().zip(0..);
    let map = Subdivision::from_polygons(lots).unwrap().overlay(&Subdivision::from_polygons(ponds).unwrap());
    assert_eq!(map.unwrap().canonical_text(), include_str!("../fixtures/released/91ede95/subdivision.txt"));
}

#[test]
fn a_polygon_leaves_out_what_dangles() {
    let mut map = framed_island();
    map.insert_edge((0.0, 0.0), (1.0, 1.0)).unwrap();
    map.insert_edge((3.0, 1.0), (3.0, 3.0)).unwrap();
    let lake = map.faces().find(|face| face.data() == &["lake"]).unwrap().to_polygon().unwrap();
    assert!(lake.is_valid());
    assert_eq!((lake.unsigned_area(), lake.interiors().len()), (15.0, 1));
}

#[test]
fn only_polygons_make_faces() {
    assert_eq!(
        Subdivision::from_polygons([(&layer(&["POINT (1 1)"])[0], ())]).unwrap_err().feature(),
        Some(0)
    );
}

#[test]
fn data_goes_on_every_kind_of_element() {
    let mut map = framed_island()
        .map_faces(|face| face.data().len())
        .map_edges(|_| 'e')
        .map_vertices(|vertex| vertex.outgoing().count());
    let (vertex, edge) = (map.vertices().next().unwrap().id(), map.edges().next().unwrap().id());
    *map.vertex_data_mut(vertex).unwrap() += 5;
    *map.edge_data_mut(edge).unwrap() = 'x';
    assert_eq!((*map.vertex(vertex).unwrap().data(), *map.edge(edge).unwrap().data()), (7, 'x'));
    let merged = map.delete_edge(edge).unwrap();
    assert_eq!((map.face_data_mut(merged).copied(), map.edge_data_mut(edge).copied()), (Some(0), None));
}

#[test]
fn quad_edges_obey_their_algebra() {
    let mut quads = QuadEdges::default();
    let (a, b) = (quads.make_edge(), quads.make_edge());
    assert_eq!((quads.onext(a), quads.onext(a.rot()), a.rot().rot()), (a, a.rot_inverse(), a.sym()));
    let apart = quads.clone();
    quads.splice(a, b);
    assert_eq!((quads.onext(a), quads.oprev(a), quads.ring(a.rot()).count()), (b, b, 4));
    quads.splice(a, b);
    assert_eq!(quads, apart);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn overlays_keep_the_invariants_and_give_valid_faces(layers in dirty_layers(Placement::any())) {
        let [a, b] = layers.map(|layer| Subdivision::from_polygons(layer.into_iter().zip(0..)).unwrap());
        let map = a.overlay(&b).unwrap();
        for checked in [a.check(), b.check(), map.check(), map.overlay(&a).unwrap().check()] {
            checked.unwrap();
        }
        prop_assert_eq!(map.faces().filter(|face| face.to_polygon().is_none()).count(), 1);
    }

    #[test]
    fn every_element_lies_in_its_parents(corners in proptest::collection::vec([0..4, 0..4, 1..4, 1..4], 2..7)) {
        let mut boxes = corners.iter().map(|corner| corner.map(f64::from)).map(|[x, y, width, height]| (rect(x, y, x + width, y + height), ()));
        let inputs = [corners.len() / 2, 9].map(|count| Subdivision::from_polygons(boxes.by_ref().take(count)).unwrap());
        let map = inputs[0].overlay(&inputs[1]).unwrap();
        for point in (0..225).map(|step| (f64::from(step % 15) / 2.0, f64::from(step / 15) / 2.0)) {
            let parents = match map.locate(point).unwrap() {
                Element::Vertex(id) => map.vertex(id).unwrap().parents(),
                Element::Edge(id) => map.edge(id).unwrap().parents(),
                Element::Face(id) => map.face(id).unwrap().parents(),
            };
            prop_assert_eq!(parents, Some(inputs.each_ref().map(|input| input.locate(point).unwrap())));
        }
    }

    #[test]
    fn forms_convert_with_nothing_lost([features, _] in dirty_layers(Just(Placement::Exact))) {
        let map = Subdivision::from_polygons(features.into_iter().zip(0..)).unwrap();
        let (winged, quad) = (map.clone().into_form::<WingedEdges>(), map.clone().into_form::<QuadEdges>());
        for edge in map.edges() {
            let ([forward, backward], record) = (edge.halves(), winged.records().get(edge.id()).unwrap());
            let wings = [forward.prev(), forward.next(), backward.prev(), backward.next()].map(|half| half.edge().id());
            prop_assert_eq!([record.left_cw(), record.left_ccw(), record.right_cw(), record.right_ccw()], wings);
            prop_assert_eq!((record.origin(), record.target()), (forward.origin().id(), forward.target().id()));

            let (quads, primal) = (quad.records(), QuadEdgeId::from(forward.id()));
            prop_assert_eq!(quads.org(primal.rot()), Some(Element::Face(record.right())));
            prop_assert_eq!(quads.ring(primal).count(), forward.origin().outgoing().count());
            prop_assert!(quads.ring(primal.rot_inverse()).map(QuadEdgeId::edge).eq(forward.boundary().map(|half| half.edge().id())));
        }
        for back in [winged.into_form::<HalfEdges>(), quad.into_form()] {
            prop_assert_eq!((back.records(), back.canonical_text()), (map.records(), map.canonical_text()));
        }
    }
}
