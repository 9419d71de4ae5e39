//! A program that uses every public item and flag, with its types spelled out. It must keep working as it is, so
//! only add to it.

use std::borrow::Cow;
use std::process::Command;

use overlace::geo::{Coord, Geometry, Line, Polygon, Rect};
use overlace::subdivision::{
    Curve, Edge, EdgeId, Element, Endpoint, Face, FaceId, Form, HalfEdge, HalfEdgeId, HalfEdges, Locator,
    QuadEdgeId, QuadEdges, Seam, Vertex, VertexId, WingedEdge, WingedEdges,
};
use overlace::{
    Error, ErrorKind, FieldType, Layer, Operation, Options, Piece, Result, Rows, Subdivision, ToGeometry,
    Value,
};
use rstest::rstest;

type Map<R = HalfEdges> = Subdivision<Vec<&'static str>, (), (), R>;

fn square(left: f64) -> impl ToGeometry + Copy {
    Rect::new((left, 0.0), (left + 4.0, 4.0))
}

fn field() -> Map {
    Subdivision::from_polygons([(square(0.0), "field")]).unwrap()
}

#[test]
fn types_cross_threads() {
    fn shareable<T: Clone + std::fmt::Debug + Send + Sync + 'static>() {}
    shareable::<(Error, Options, Piece, Layer, Map, Map<WingedEdges>, Map<QuadEdges>)>();
    let error: Box<dyn std::error::Error + Send + Sync> = Error::from(std::io::Error::other("full")).into();
    assert_eq!(error.to_string(), "full");
}

#[rstest]
#[case(Operation::Union, "union", 3)]
#[case(Operation::Intersection, "intersection", 1)]
#[case(Operation::Identity, "identity", 2)]
#[case(Operation::Difference, "difference", 1)]
#[case(Operation::SymmetricDifference, "symmetric-difference", 2)]
#[case(Operation::Update, "update", 2)]
#[case(Operation::Clip, "clip", 1)]
fn operations(#[case] operation: Operation, #[case] name: &str, #[case] rows: usize) {
    let pieces: Vec<Piece> = overlace::overlay([square(0.0)], [square(2.0)], operation).unwrap();
    assert_eq!((operation.to_string().as_str(), pieces.len()), (name, rows));
}

#[test]
fn geometries() -> Result<()> {
    let options: Options = Options::default()
        .rows(Rows::Pairs)
        .rows(Rows::Faces)
        .keep_lower_dimensions(false)
        .grid_size(1.0)
        .snap(0.1)
        .min_area(0.1)
        .geodesic(false)
        .assume_same_crs(true)
        .threads(1usize);
    let piece: Piece = overlace::overlay_all([[square(0.0)]], Operation::Union, &options)?.remove(0);
    let (source, sources): (Option<usize>, Vec<usize>) = (piece.source(0), piece.sources(0).collect());
    let geometry: Geometry = piece.geometry().clone();
    assert_eq!((source, sources, geometry), (Some(0), vec![0], piece.into_geometry()));
    assert_eq!(overlace::dissolve([(1, square(0.0)), (1, square(2.0))], &Options::default())?.len(), 1);

    let error: Error = overlace::overlay([square(1e200)], [square(0.0)], Operation::Union).unwrap_err();
    assert_eq!((error.kind(), error.feature()), (ErrorKind::Data, Some(0usize)));
    let _ = [ErrorKind::Io, ErrorKind::Usage, ErrorKind::WouldCross];
    let _ = [ErrorKind::NotContractible, ErrorKind::UnknownId];
    Ok(())
}

#[test]
fn files() -> Result<()> {
    let (fields, flood) = (Layer::read("data/toy/fields.csv")?, Layer::read("data/toy/flood.csv")?);
    let options = Options::default().apportion(["tonnes"]);
    let pieces: Layer = fields.overlay(&flood, Operation::Identity, &options)?;
    assert_eq!(Layer::overlay_all(&[&fields, &flood], Operation::Identity, &options)?.len(), pieces.len());

    let whole: Layer = fields.dissolve(&["crop"], &["tonnes"], &Options::default())?;
    let columns: Vec<(&str, FieldType)> = whole.fields().collect();
    assert_eq!(columns, [("crop", FieldType::Text), ("tonnes", FieldType::Integer)]);
    assert_eq!(whole.value(0, "tonnes"), Some(Value::Integer(100i64)));
    let (geometry, crs, notices): (Option<Geometry>, Option<&str>, &[String]) =
        (whole.geometry(0), whole.crs(), whole.notices());
    assert!(geometry.is_some() && crs.is_none() && notices.len() == 1 && !whole.is_empty());
    let notices: Vec<String> = whole.write(tempfile::tempdir()?.path().join("whole.csv"))?;
    assert!(notices.is_empty());

    let _ = [FieldType::Boolean, FieldType::Real, FieldType::Decimal, FieldType::Date, FieldType::Time];
    let _ = [FieldType::DateTime, FieldType::Binary, FieldType::Json];
    let _ = [Value::Null, Value::Boolean(true), Value::Real(0.5f64), Value::Binary(Cow::Borrowed(&[0u8]))];
    let _ = [Value::Decimal, Value::Text, Value::Json].map(|value| value(Cow::Borrowed("1")));
    Ok(())
}

#[test]
fn walks() -> Result<()> {
    let map: Subdivision<(Vec<&str>, Vec<&str>)> = field().overlay(&field())?;
    let edge: Edge<'_, _> = map.edges().next().unwrap();
    let [half, twin]: [HalfEdge<'_, _>; 2] = edge.halves();
    let (vertex, face): (Vertex<'_, _>, Face<'_, _>) = (half.origin(), half.face());
    let ids: (VertexId, EdgeId, HalfEdgeId, FaceId) = (vertex.id(), half.edge().id(), half.id(), face.id());
    let _: [usize; 4] = [ids.0.index(), ids.1.index(), ids.2.index(), ids.3.index()];
    assert_eq!((ids.1.forward().twin(), ids.2.edge()), (ids.1.backward(), ids.1));
    assert_eq!((map.vertex(ids.0), map.edge(ids.1)), (Some(vertex), Some(edge)));
    assert_eq!((map.half_edge(ids.2), map.face(ids.3)), (Some(half), Some(face)));
    assert_eq!((half.twin(), half.next().prev(), half.target()), (twin, half, twin.origin()));
    assert!(edge.ends_at(ids.0) && edge.borders(ids.3) && face.is_bounded());
    assert_eq!(
        [vertex.outgoing().count(), half.boundary().count(), face.outer_boundary().count()],
        [2, 4, 4]
    );
    assert_eq!(
        [face.holes().flatten().count(), face.neighbours().count(), map.vertices().count()],
        [0, 1, 4]
    );
    let _: (&(), &(), &(Vec<&str>, Vec<&str>)) = (vertex.data(), edge.data(), face.data());
    let _: [Option<[Element; 2]>; 3] = [vertex.parents(), edge.parents(), face.parents()];
    let _: (Option<Coord>, Option<Polygon>) = (vertex.position(), face.to_polygon());
    let line: [f64; 3] = edge.curve().support_line();
    assert_eq!(line, edge.support_line());

    let locator: Locator<'_> = map.locator();
    assert_eq!(locator.locate((1.0, 0.0))?, Element::Edge(ids.1));
    assert_eq!(map.locate((0.0, 0.0))?, Element::Vertex(ids.0));
    assert_eq!(map.locate_from(ids.0, (1.0, 1.0))?, Element::Face(ids.3));

    let mut map: Subdivision<u8, u16, u32> = map.map_faces(|_| 0).map_edges(|_| 0).map_vertices(|_| 0);
    let _: Option<&mut u8> = map.face_data_mut(ids.3);
    let _: Option<&mut u16> = map.edge_data_mut(ids.1);
    let _: Option<&mut u32> = map.vertex_data_mut(ids.0);
    Ok(())
}

fn edit<R: Form>() -> Result<String> {
    let mut map: Map<R> = field().into_form();
    let spur: EdgeId = map.insert_edge(Endpoint::Point((1.0, 1.0).into()), Coord { x: 2.0, y: 1.0 })?;
    let lane: EdgeId = map.split_vertex([Seam::LeftOf(spur.forward()); 2], (1.0, 1.0), (1.0, 2.0))?;
    let vertex: VertexId = map.contract_edge(lane, (1.0, 1.0))?;
    map.insert_edge(Endpoint::Vertex(vertex), (2.0, 2.0))?;
    let _ = (Endpoint::from(vertex), Seam::Along(spur.forward()));
    let _: FaceId = map.delete_edge(spur)?;
    let _: [EdgeId; 2] = [map.insert_ray((4.0, 4.0), (1.0, 0.0))?, map.insert_line((0.0, 9.0), (1.0, 0.0))?];
    assert!(map.vertex_at_infinity().is_some());
    map.check()?;
    Ok(map.canonical_text())
}

#[test]
fn edits() -> Result<()> {
    assert_eq!([edit::<WingedEdges>()?, edit::<QuadEdges>()?], [edit::<HalfEdges>()?, edit::<HalfEdges>()?]);
    assert_eq!(Map::<HalfEdges>::default().faces().count(), 1);

    let (point, direction) = (Coord::zero(), Coord { x: 1.0, y: 0.0 });
    let segment = Line::new(point, direction);
    let curves = [Curve::Segment(segment), segment.into(), Curve::Ray { origin: point, direction }];
    let lines: Subdivision<(), Vec<usize>> =
        Subdivision::from_curves(curves.into_iter().chain([Curve::Line { point, direction }]))?;
    let clipped: Subdivision<Option<()>> = lines.clip(Rect::new((-1.0, -1.0), (2.0, 1.0)))?;
    assert_eq!(clipped.faces().count(), 3);
    Ok(())
}

#[test]
fn records() {
    let mut halves = HalfEdges::default();
    let [a, b]: [EdgeId; 2] = [halves.make_halfedges(), halves.make_halfedges()];
    halves.half_splice(a.backward(), b.forward());
    assert_eq!(halves.prev(halves.next(a.forward())), a.forward());

    let mut quads = QuadEdges::default();
    let [a, b]: [QuadEdgeId; 2] = [quads.make_edge(), quads.make_edge()];
    quads.splice(a, b);
    assert_eq!([quads.onext(a), quads.oprev(a), b.rot().rot_inverse().sym().sym()], [b; 3]);
    assert_eq!(a.half_edge().map(QuadEdgeId::from), Some(a));
    let org: Option<Element> = quads.org(a);
    assert_eq!((quads.ring(a).count(), org), (2, None));

    let wings: WingedEdge = field().into_form::<WingedEdges>().records().get(a.edge()).unwrap();
    let _: [VertexId; 2] = [wings.origin(), wings.target()];
    let _: [EdgeId; 4] = [wings.left_cw(), wings.left_ccw(), wings.right_cw(), wings.right_ccw()];
    let faces: [FaceId; 2] = [wings.left(), wings.right()];
    assert_ne!(faces[0], faces[1]);
}

#[rstest]
#[case("union fields.csv flood.csv --output - --threads 1 --quiet --stats --assume-same-crs --rows faces")]
#[case("intersection fields.csv flood.csv -o - -q --rows pairs --keep-lower-dimensions --apportion tonnes")]
#[case("identity fields.csv flood.csv -o - --grid-size 1 --snap 0.1 --min-area 1")]
#[case("difference fields.csv flood.csv -o -")]
#[case("symmetric-difference fields.csv flood.csv -o -")]
#[case("update fields.csv flood.csv buffers.csv -o -")]
#[case("clip roads.csv flood.csv -o -")]
#[case("dissolve fields.csv --by crop,name --sum tonnes --grid-size 1 --stats -o -")]
#[case("overlaps fields.csv flood.csv --keep-a name --keep-b risk --assume-same-crs --stats -o -")]
#[case("summarize flood.csv fields.csv --sum tonnes --mean tonnes --largest name --share crop -o -")]
#[case(
    "summarize flood.csv fields.csv --sum tonnes --weights buffers.csv:well --assume-same-crs --stats -o -"
)]
#[case("check fields.csv --max-gap 1 --json")]
#[case("check fields.csv -o -")]
#[case("clean lots.csv -o - --snap 0.1 --max-gap 1 --overlaps longest-border --stats")]
#[case("split fields.csv roads.csv -o - --snap 0.1 --apportion tonnes --assume-same-crs")]
#[case("polygonize fences.csv --labels herds.csv -o - --snap 0.3")]
#[case("convert fields.csv -o -")]
#[case("convert fields.csv --decimal-mark point --decimal-mark 1=comma -o -")]
#[case("info fields.csv --json")]
#[case("completions zsh")]
#[case("--version")]
fn flags(#[case] arguments: &str) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_overlace"));
    let output = command.args(arguments.split(' ')).current_dir("data/toy").output().unwrap();
    assert!(output.status.success() && !output.stdout.is_empty(), "{output:?}");
}

#[test]
fn names_sources_and_progress() -> Result<()> {
    assert_eq!("symmetric_difference".parse::<Operation>()?, "symmetric-difference".parse()?);
    assert_eq!(("clip".parse::<Operation>()?, "faces".parse::<Rows>()?), (Operation::Clip, Rows::Faces));
    assert_eq!(Rows::Pairs.to_string(), "pairs");
    let error: Error = "cells".parse::<Rows>().unwrap_err();
    assert_eq!(error.to_string(), "there is no kind of rows \"cells\"; choose from pairs, faces");

    let error = Layer::read("data/toy/missing.csv").unwrap_err();
    let source: Option<&std::io::Error> =
        std::error::Error::source(&error).and_then(|source| source.downcast_ref());
    assert_eq!(source.map(std::io::Error::kind), Some(std::io::ErrorKind::NotFound));

    let options = Options::default().on_progress(|progress: overlace::Progress| {
        let _: (&str, Option<f64>) = (progress.stage(), progress.fraction());
        std::ops::ControlFlow::Break(())
    });
    let stopped =
        std::panic::catch_unwind(|| overlace::overlay_all([[square(0.0)]], Operation::Union, &options));
    assert_eq!(stopped.unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    let _: (Options, ErrorKind) = (Options::default().memory_limit(1_u64 << 40), ErrorKind::OutOfMemory);
    Ok(())
}

#[test]
fn cuts_and_merges() -> Result<()> {
    let mut map: Map = field();
    let side: EdgeId = map.edges().next().unwrap().id();
    let (_, rest): (VertexId, EdgeId) =
        map.split_edge(side, (1.0, 0.0), |part: Edge<'_, Map>| *part.data())?;
    map.merge_edges(side, rest, |_: &mut (), _: ()| ())?;
    let road: Vec<HalfEdgeId> =
        map.insert_polyline([(2.0, 0.0), (2.0, 4.0)], |part: Face<'_, Map>| part.data().clone())?;
    let [west, east]: [FaceId; 2] = map.edge(road[0].edge()).unwrap().halves().map(|half| half.face().id());
    map.merge_faces(west, east, |kept: &mut Vec<&str>, other: Vec<&str>| kept.extend(other))?;
    let pond: Polygon = Rect::new((1.0, 1.0), (2.0, 2.0)).to_polygon();
    let shore: Vec<HalfEdgeId> =
        map.insert_polygon(&pond, |_: Face<'_, Map>, is_inside: bool| vec!["pond"; is_inside.into()])?;
    assert_eq!((shore.len(), map.faces().count()), (4, 3));

    let text = serde_json::to_string(&(map, side, side.forward(), Element::Face(west))).unwrap();
    let _: (Subdivision<Vec<String>>, EdgeId, HalfEdgeId, Element) = serde_json::from_str(&text).unwrap();
    Ok(())
}

#[test]
fn layers_in_memory() -> Result<()> {
    let layer: Layer =
        Layer::from_geometries([square(0.0)])?.with_field("crop", ["oats"])?.with_crs("EPSG:3857")?;
    let map: Subdivision<Vec<usize>> = layer.to_subdivision()?;
    assert_eq!(
        Layer::from_subdivision(&map, &layer)?.value(0, "crop"),
        Some(Value::from(String::from("oats")))
    );
    let _: [Value<'_>; 6] =
        [true.into(), 1i32.into(), 1u32.into(), 1i64.into(), 1f64.into(), Some("").into()];
    Ok(())
}

#[test]
fn tables() -> Result<()> {
    let layer: Layer = Layer::from_geometries([square(0.0)])?.with_field("n", [2])?;
    let table: Layer = layer.overlaps(&layer, &["n"], &["n"], &Options::default())?;
    assert_eq!(table.value(0, "size"), Some(Value::Real(16.0)));
    let summary: overlace::Summary<'_> = overlace::Summary::default()
        .sum(["n"])
        .mean(["n"])
        .largest(["n"])
        .share(["n"])
        .weights(&layer, Some("n"));
    let zones: Layer = layer.summarize(&layer, &summary, &Options::default())?;
    assert_eq!(zones.value(0, "n_sum"), Some(Value::Real(2.0)));
    Ok(())
}

#[test]
fn coverages_and_cuts() -> Result<()> {
    use overlace::OverlapRule::{self, First, Largest, LongestBorder, Smallest};
    let rules =
        ["longest_border", "largest", "smallest", "first"].map(|name| name.parse::<OverlapRule>().unwrap());
    assert_eq!(
        (rules, rules[0].to_string().as_str()),
        ([LongestBorder, Largest, Smallest, First], "longest-border")
    );

    let (layer, options) = (Layer::from_geometries([square(0.0)])?, Options::default());
    let check: overlace::Check =
        layer.clean(&options.clone().overlaps(First))?.check(&options.clone().max_gap(1.0))?;
    let counts =
        [check.invalid(), check.overlaps(), check.mismatches(), check.gaps(), check.holes(), check.empty()];
    assert!(check.is_clean() && check.problems().is_empty() && counts == [0_usize; 6]);
    let cut: [Layer; 2] = [layer.split(&layer, &options)?, layer.polygonize(None::<&Layer>, &options)?];
    assert_eq!(cut.map(|pieces| pieces.len()), [1, 1]);
    Ok(())
}

#[test]
fn options_for_files() -> Result<()> {
    use overlace::{ReadOptions, WriteOptions};
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("a.csv");
    let layer = Layer::from_geometries([square(0.0)])?.with_field("n", [1])?.with_crs("EPSG:4326")?;
    let writing =
        WriteOptions::default().to_crs("EPSG:3857").fields(["n"]).multi(true).explode(false).covering(false);
    let _notices: Vec<String> = layer.write_with(&path, &writing)?;
    let reading = ReadOptions::default().encoding("UTF-8").geometry_column("WKT").crs("EPSG:3857");
    let read: Layer = Layer::read_with(&path, &reading.bbox([0.0, 0.0, 9.0, 9.0]).keep_zm(true))?;
    assert_eq!(read.row_in_file(0), Some(0_usize));
    Ok(())
}

#[test]
fn decimal_marks() -> Result<()> {
    for mark in ["point", "comma"] {
        let options = overlace::ReadOptions::default().decimal_mark(mark);
        assert!(!Layer::read_with("data/toy/fields.csv", &options)?.is_empty());
    }
    Ok(())
}
