//! Shapes as they cross from one map to another.

use overlace::Value;
use overlace::geo::{Area, BoundingRect, Coord, Distance, Euclidean, Geometry, Length, Point};
use rstest::rstest;

use super::*;

const WORLD: [f64; 4] = [-180.0, -90.0, 180.0, 90.0];
/// The surface of WGS 84, in square metres.
const EARTH: f64 = 5.100_656_217_240_9e14;

fn from_fixtures(folder: &str, first: &str, operation: Operation, second: &str) -> Result<Layer> {
    let [first, second] = [first, second].map(|name| fixture(&format!("{folder}/{name}.geojson")));
    overlay(&first, operation, &second)
}

fn area(layer: &Layer) -> f64 {
    (0..layer.len()).map(|row| layer.geometry(row).unwrap().unsigned_area()).sum()
}

#[test]
fn long_edges_bend() {
    let kept = from_fixtures("curved-edges", "points_5070", Operation::Clip, "box").unwrap();
    assert_eq!(values(&kept, "name"), [text("lat 27 (inside)"), text("lat 40 (inside)")]);
}

#[test]
fn a_parallel_stays_within_the_tolerance_of_its_circle() {
    let arc = moved(&layer("EPSG:4326", &["LINESTRING (0 -71, 100 -71)"]), "EPSG:3031").unwrap();
    let Some(Geometry::LineString(arc)) = arc.geometry(0) else { panic!("it is one line") };
    let radius = |point: Coord| point.x.hypot(point.y);
    let sags: Vec<_> =
        arc.lines().map(|line| radius(arc[0]) - radius((line.start + line.end) / 2.0)).collect();
    assert!(sags.iter().all(|sag| (0.01..0.1).contains(sag)), "{sags:?}");
}

#[test]
fn neighbours_keep_their_border() {
    let halves = ["POLYGON ((0 40, 9 41, 3 50, 0 40))", "POLYGON ((9 41, 12 50, 3 50, 9 41))"];
    let whole = moved(&layer("EPSG:4326", &halves), "EPSG:3035").unwrap();
    let vertices = |row| whole.geometry(row).unwrap().coords_iter().collect::<Vec<_>>();
    let (left, right) = (vertices(0), vertices(1));
    assert!(left.iter().filter(|vertex| right.contains(vertex)).count() > 100);
    let faces = Options::default().rows(overlace::Rows::Faces);
    assert_eq!(Layer::overlay_all(&[&whole], Operation::Union, &faces).unwrap().len(), 2);
}

#[test]
fn a_tile_is_cut_at_the_antimeridian() {
    let kept = from_fixtures("antimeridian", "places", Operation::Clip, "tile_utm60s").unwrap();
    assert_eq!(values(&kept, "name"), [text("fiji west"), text("fiji east")]);
}

#[rstest]
#[case::across("LINESTRING (3000000 0, 3679169.447596414 0)", 2)]
#[case::touching("LINESTRING (3000000 0, 3339584.7237982065 0, 3000000 100000)", 1)]
#[case::along("LINESTRING (3339584.7237982065 0, 3339584.7237982065 700000)", 1)]
fn a_line_is_cut_only_where_it_crosses(#[case] line: &str, #[case] parts: usize) {
    let result = moved(&layer("EPSG:3832", &[line]), "EPSG:4326").unwrap();
    let lines = match result.geometry(0).unwrap() {
        Geometry::LineString(line) => vec![line],
        Geometry::MultiLineString(lines) => lines.0,
        other => panic!("{other:?}"),
    };
    assert_eq!(lines.len(), parts);
    assert!((6.0..6.5).contains(&lines.iter().map(|line| Euclidean.length(line)).sum::<f64>()));
}

#[rstest]
#[case::around(&rectangle([-1e6, -1e6, 1e6, 1e6]))]
#[case::with_a_corner_on_it(&rectangle([0.0, -1e6, 1e6, 0.0]))]
#[case::with_an_edge_over_it(&rectangle([-1e6, -1e6, 1e6, 0.0]))]
#[case::with_a_hole_around_it("POLYGON ((-2e6 -2e6, 2e6 -2e6, 0 2e6), (-1e5 -1e5, 1e5 -1e5, 0 1e5))")]
fn a_polygon_at_a_pole_keeps_its_area(
    #[case] polygon: &str,
    #[values("EPSG:6931", "EPSG:6932")] polar: &str,
    #[values("EPSG:6933", "ESRI:54008")] world: &str,
) {
    let source = layer(polar, &[polygon]);
    assert!((area(&moved(&source, world).unwrap()) / area(&source) - 1.0).abs() < 1e-4);
}

#[rstest]
fn the_whole_globe_fills_a_world_map(#[values("EPSG:6933", "EPSG:8859", "ESRI:54008")] code: &str) {
    let result = moved(&layer("EPSG:4326", &[&rectangle(WORLD)]), code).unwrap();
    assert!((area(&result) / EARTH - 1.0).abs() < 1e-7);
}

#[rstest]
fn the_outline_of_a_world_map_is_on_it(
    #[values("ESRI:54008", "ESRI:54009", "ESRI:54030", "EPSG:8857")] code: &str,
    #[values([170.0, 60.0, 180.0, 70.0], [-180.0, -90.0, -170.0, -80.0])] bounds: [f64; 4],
) {
    let there = moved(&layer("EPSG:4326", &[&rectangle(bounds)]), code).unwrap();
    let back = moved(&there, "EPSG:4326").unwrap();
    assert!((area(&back) - 100.0).abs() < 0.1, "{}", area(&back));
    assert!(back.geometry(0).unwrap().bounding_rect().unwrap().width() < 180.0);
}

#[test]
fn antarctica_closes_up_around_its_pole() {
    let result =
        moved(&layer("EPSG:4326", &[&rectangle([-180.0, -90.0, 180.0, -80.0])]), "EPSG:3031").unwrap();
    let Some(Geometry::Polygon(disc)) = result.geometry(0) else { panic!("it is one polygon") };
    assert!(disc.interiors().is_empty() && Euclidean.distance(&Point::new(0.0, 0.0), disc.exterior()) > 1e6);
}

#[test]
fn longitudes_follow_a_first_layer_that_runs_to_360() {
    let pacific = layer("EPSG:4326", &[&rectangle([170.0, -10.0, 200.0, 10.0])]);
    let tile = layer("EPSG:32602", &[&rectangle([4e5, 0.0, 6e5, 1e5])]);
    let piece = overlay(&pacific, Operation::Intersection, &tile).unwrap().geometry(0).unwrap();
    assert!((piece.bounding_rect().unwrap().center().x - 189.0).abs() < 0.01);
}

#[rstest]
#[case::to_360([230.0, 25.0, 300.0, 50.0], [-100.0, 40.0, -99.0, 41.0], 1.0)]
#[case::from_360(WORLD, [170.0, 52.0, 200.0, 53.0], 30.0)]
#[case::half_a_cell_west([-0.25, 25.0, 359.75, 50.0], [-1.0, 40.0, 1.0, 41.0], 2.0)]
fn longitudes_wrap_though_the_shift_is_null(
    #[case] first: [f64; 4],
    #[case] second: [f64; 4],
    #[case] size: f64,
) {
    let (first, second) =
        (layer("EPSG:4326", &[&rectangle(first)]), layer("EPSG:4269", &[&rectangle(second)]));
    assert!((area(&overlay(&first, Operation::Intersection, &second).unwrap()) - size).abs() < 1e-3);
}

#[rstest]
#[case::east("EPSG:3857", 1.0, 20_037_508.343)]
#[case::west("EPSG:3857", -1.0, 20_037_508.343)]
#[case::equal_area("EPSG:6933", 1.0, 17_367_530.445)]
fn a_cylinder_goes_on_past_the_antimeridian(#[case] code: &str, #[case] side: f64, #[case] seam: f64) {
    let pacific = layer(code, &[&rectangle([side * (seam - 1e6), 0.0, side * (seam + 1e6), 1e6])]);
    let island = layer("EPSG:4326", &[&rectangle([side * -178.0, 1.0, side * -177.0, 2.0])]);
    let piece = overlay(&pacific, Operation::Intersection, &island).unwrap().geometry(0).unwrap();
    assert!((piece.bounding_rect().unwrap().center().x - side * seam * 182.5 / 180.0).abs() < 0.01);
}

#[test]
fn a_first_layer_wider_than_the_globe_is_noted() {
    let wide = layer("EPSG:3857", &[&rectangle([-3e7, 0.0, 3e7, 1e6])]);
    let result = overlay(&wide, Operation::Intersection, &layer("EPSG:4326", &["POINT (1 1)"]));
    assert_noted(result.unwrap().notices(), "wider than the globe");
}

#[test]
fn a_tile_over_the_outline_is_refused_only_where_it_counts() {
    let tiles =
        [[-20_015_109.0, 0.0, -18_903_158.0, 1_111_950.0], [-1e7, 3.3e6, -8.9e6, 4.4e6]].map(rectangle);
    let tiles = layer("+proj=sinu +R=6371007.181", &[&tiles[0], &tiles[1]]);
    let run = |bounds, operation| overlay(&layer("EPSG:4326", &[&rectangle(bounds)]), operation, &tiles);
    let (plains, pacific) = ([-110.0, 30.0, -100.0, 45.0], [-179.0, 1.0, -178.0, 2.0]);
    assert_eq!(run(plains, Operation::Intersection).unwrap().len(), 1);
    assert_fails(run(plains, Operation::Union), "outside the valid area of its own CRS");
    assert_fails(run(pacific, Operation::Intersection), "outside the valid area of its own CRS");
}

#[test]
fn a_far_feature_stays_off_the_map() {
    let run = |operation| from_fixtures("far-features", "site_lambert93", operation, "regions");
    assert_eq!(values(&run(Operation::Intersection).unwrap(), "region"), [text("Europe")]);
    assert_fails(run(Operation::Union), "feature 1: it cannot be reprojected");
}

#[rstest]
fn a_site_lies_in_the_world_and_not_in_what_is_far(
    #[values("EPSG:32631", "EPSG:2154", "EPSG:3035", "EPSG:3857", "EPSG:3413", "EPSG:5514", "EPSG:28992")]
    code: &str,
) {
    let site = layer("EPSG:4326", &[&rectangle([6.0, 52.0, 6.01, 52.01])]);
    let place = match code {
        "EPSG:5514" => layer(code, &[&rectangle([-7e5, -1.1e6, -6.99e5, -1.099e6])]),
        _ => moved(&site, code).unwrap(),
    };
    let far = [WORLD, [80.0, -10.0, 100.0, 10.0], [-180.0, -90.0, 180.0, -40.0]].map(rectangle);
    let result =
        overlay(&place, Operation::Intersection, &layer("EPSG:4326", &[&far[0], &far[1], &far[2]])).unwrap();
    assert_eq!(values(&result, result.fields().last().unwrap().0), [Value::Integer(0)]);
    assert_eq!(area(&result), area(&place));
}

#[test]
fn a_feature_that_is_cut_short_cannot_be_apportioned() {
    let site = layer("EPSG:32631", &[&rectangle([5e5, 5e6, 6e5, 6e6])]);
    let shares = |bounds| {
        let options = Options::default().apportion(["n"]);
        site.overlay(&layer("EPSG:4326", &[&rectangle(bounds)]), Operation::Intersection, &options)
    };
    assert_fails(shares([0.0, 0.0, 100.0, 50.0]), "reaches beyond");
    assert_eq!(shares([80.0, -10.0, 100.0, 10.0]).unwrap().len(), 0);
}

#[rstest]
#[case::beyond_the_pole("EPSG:4326", "POINT (0 91)", "outside the valid area of its own CRS")]
#[case::off_the_map("ESRI:54008", "POINT (19000000 9000000)", "outside the valid area of its own CRS")]
#[case::nowhere("EPSG:32631", "POINT (1e9 1e9)", "outside the valid area of its own CRS")]
#[case::twice_round("EPSG:4326", &rectangle([-190.0, 0.0, 190.0, 1.0]), "wider than the globe")]
fn what_is_no_place_is_refused(#[case] code: &str, #[case] geometry: &str, #[case] cause: &str) {
    assert_fails(moved(&layer(code, &[geometry]), "EPSG:6933"), cause);
}
