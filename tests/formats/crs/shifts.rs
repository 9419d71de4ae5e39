//! The choice of a datum shift. The shifted places are pyproj's.

use overlace::geo::Area;
use rstest::rstest;

use super::*;

#[rstest]
#[case::california("EPSG:4267", [-122.4, 37.8], [-122.401_044_06, 37.799_889_05])]
#[case::new_york("EPSG:4267", [-74.0, 40.7], [-73.999_569_17, 40.700_000_40])]
#[case::alaska("EPSG:4267", [-149.9, 61.2], [-149.902_218_85, 61.199_436_05])]
#[case::britain("EPSG:4277", [-2.0, 53.0], [-2.001_448_85, 53.000_308_02])]
#[case::netherlands("EPSG:4289", [5.0, 52.0], [4.999_620_87, 51.999_030_68])]
#[case::stated("+proj=longlat +ellps=intl +towgs84=100,-50,20,1,2,3,4", [10.0, 50.0], [9.999_466_38, 49.998_188_70])]
fn a_shift_is_made_for_the_place(#[case] from: &str, #[case] place: [f64; 2], #[case] in_wgs84: [f64; 2]) {
    assert_lands(from, place, "EPSG:4326", in_wgs84, 1e-7);
    assert_lands("EPSG:4326", in_wgs84, from, place, 1e-7);
}

#[test]
fn a_layer_that_no_one_shift_covers_is_refused() {
    let (first, usa) = (fixture("foreign-shift/first.geojson"), fixture("foreign-shift/usa_nad27.shp"));
    assert_fails(union(&first, &usa), "no one datum shift covers the layer");
}

#[test]
fn an_intersection_needs_a_shift_only_where_the_layers_meet() {
    let alaska = layer("EPSG:4326", &[&rectangle([-151.0, 60.0, -149.0, 62.0])]);
    let usa = layer("EPSG:4267", &["POINT (-74 40.7)", "POINT (-149.9 61.2)"]);
    assert_noted(
        overlay(&alaska, Operation::Intersection, &usa).unwrap().notices(),
        "\"NAD27 to WGS 84 (7)\"",
    );
}

#[rstest]
#[case::a_corner_between_the_features(&[[-125.0, 25.0, -65.0, 50.0]])]
#[case::a_feature_between_the_sites(&[[-101.0, 39.0, -98.0, 42.0], [-170.0, 64.0, -169.0, 65.0]])]
fn a_far_feature_has_no_say_in_the_shift(#[case] sites: &[[f64; 4]]) {
    let sites: Vec<_> = sites.iter().copied().map(rectangle).collect();
    let first = layer("EPSG:4326", &sites.iter().map(String::as_str).collect::<Vec<_>>());
    let [kansas, alaska] = [[-100.0, 40.0, -99.0, 41.0], [-150.0, 62.0, -149.0, 63.0]].map(rectangle);
    let piece = |features: &[&str]| {
        overlay(&first, Operation::Intersection, &layer("EPSG:4267", features)).unwrap().geometry(0).unwrap()
    };
    assert_eq!(piece(&[&kansas, &alaska]), piece(&[&kansas]));
}

#[test]
fn shifts_that_agree_cover_a_layer_together() {
    let usa = layer("EPSG:4269", &["POINT (-74 40.7)", "POINT (-100 40)", "POINT (-157.8 21.3)"]);
    assert_noted(moved(&usa, "EPSG:4326").unwrap().notices(), "not made for the data near (-157.8, 21.3)");
}

#[test]
fn nad27_meets_nad83() {
    let result =
        overlay(&fixture("nad27/nad83.shp"), Operation::Intersection, &fixture("nad27/nad27.shp")).unwrap();
    assert_eq!(result.len(), 1);
    assert!((result.geometry(0).unwrap().unsigned_area() - 3_750_000.0).abs() < 10_000.0);
    assert_noted(result.notices(), "accurate to about 11 m");
}

#[test]
fn only_a_modern_datum_goes_without_a_shift() {
    let wuhan = |code| moved(&layer(code, &["POINT (114 30)"]), "EPSG:4326");
    assert_noted(wuhan("EPSG:4490").unwrap().notices(), "no datum shift");
    assert_fails(wuhan("EPSG:4610"), "no shift from the datum \"Xian 1980\"");
    assert_fails(wuhan("EPSG:4277"), "is known for the data near (114.0, 30.0)");
}
