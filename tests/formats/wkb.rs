//! Well-known binary, reached through the hexadecimal form in CSV, and curves.

use std::f64::consts::PI;

use overlace::geo::{Area, CoordsIter};
use rstest::rstest;

use crate::support::*;

const ONE: &str = "000000000000F03F";

#[rstest]
#[case::big_endian("00000000013FF00000000000003FF0000000000000".into())]
#[case::iso_zm(format!("01B90B0000{}", ONE.repeat(4)))]
#[case::postgis_z_srid(format!("01010000A0E6100000{}", ONE.repeat(3)))]
fn reads_every_flavour(#[case] hex: String) {
    assert_eq!(geometries(&from_wkt(&[&hex])), ["POINT(1 1)"]);
}

#[rstest]
#[case::huge_count("0102000000FFFFFFFF".into(), "cut short")]
#[case::unknown_type("016300000000000000".into(), "unknown geometry type 99")]
#[case::point_in_multipolygon(format!("0106000000010000000101000000{ONE}{ONE}"), "wrong type")]
#[case::deep("010700000001000000".repeat(10_000), "deeper than the limit")]
fn refuses_what_is_malformed(#[case] hex: String, #[case] cause: &str) {
    assert_fails(parse("csv", format!("WKT\n{hex}")), cause);
}

#[rstest]
#[case::circle("CURVEPOLYGON (CIRCULARSTRING (0 0, 2 0, 0 0))", PI)]
#[case::half("MULTISURFACE (CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0, 1 1, 2 0), (2 0, 0 0))))", PI / 2.0)]
#[case::straight("CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0, 1 0, 2 0), (2 0, 0 2, 0 0)))", 2.0)]
fn curves_become_segments(#[case] wkt: &str, #[case] area: f64) {
    let layer = from_wkt(&[wkt]);
    assert!((layer.geometry(0).unwrap().unsigned_area() / area - 1.0).abs() < 1e-3);
    assert_noted(layer.notices(), "curves were turned into segments");
}

#[test]
fn an_arc_gives_the_same_points_in_both_directions() {
    let layer = from_wkt(&["CIRCULARSTRING (0.1 0, 1 1.3, 2 0.7)", "CIRCULARSTRING (2 0.7, 1 1.3, 0.1 0)"]);
    let [forth, mut back] = [0, 1].map(|row| layer.geometry(row).unwrap().coords_iter().collect::<Vec<_>>());
    back.reverse();
    assert_eq!(forth, back);
}
