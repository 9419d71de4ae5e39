//! What is written means what was read.

use rstest::rstest;

use super::*;

#[rstest]
fn a_layer_meets_its_own_copy(
    #[values("false-origin/county.shp", "false-origin/albers.parquet", "written-system/sad69.shp")]
    name: &str,
    #[values("parquet", "shp", "gpkg", "fgb", "geojson")] extension: &str,
) {
    let source = fixture(name);
    let result = overlay(&source, Operation::Intersection, &through(&source, extension).0).unwrap();
    assert_eq!((result.len(), result.notices()), (1, &[][..]));
}

#[rstest]
fn a_stated_shift_and_turned_axes_survive(
    #[values(
        "+proj=tmerc +lon_0=9 +x_0=123 +ellps=intl +pm=paris +units=us-ft +towgs84=100,-50,20,1,2,3,4",
        "+proj=krovak +ellps=bessel +axis=swu +k=0.9998",
        "+proj=merc +k=0.99 +datum=WGS84"
    )]
    text: &str,
    #[values("parquet", "shp", "gpkg")] extension: &str,
) {
    let source = layer(text, &[&rectangle([0.0, 0.0, 1.0, 1.0])]);
    assert_eq!(union(&source, &through(&source, extension).0).unwrap().notices(), [""; 0]);
}

#[test]
fn projjson_names_the_datum_as_the_epsg_does() {
    let folder = Folder::new();
    fixture("written-system/sad69.shp").write(folder.path("s.parquet")).unwrap();
    let bytes = folder.bytes("s.parquet");
    assert!(String::from_utf8_lossy(&bytes).contains(r#""name":"South American Datum 1969""#));
}

#[test]
fn a_prj_has_esris_names() {
    let folder = Folder::new();
    fixture("written-system/lv95.gpkg").write(folder.path("l.shp")).unwrap();
    let prj = folder.text("l.prj");
    for name in
        ["D_CH1903+", "Hotine_Oblique_Mercator_Azimuth_Center", "Longitude_Of_Center", "False_Easting"]
    {
        assert!(prj.contains(&format!("[\"{name}\"")), "{prj} lacks {name}");
    }
}
