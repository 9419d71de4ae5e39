//! Layers that are made in memory, and the way to a subdivision and back.

use overlace::geo::{Area, Point, Rect};
use overlace::{ErrorKind, FieldType, Layer, Operation, Options, Value};
use rstest::rstest;

/// Two lots that overlap, and a feature with no geometry.
fn lots() -> Layer {
    let lot = |left: f64| Some(Rect::new((left, 0.0), (left + 4.0, 4.0)));
    Layer::from_geometries([lot(0.0), None, lot(3.0)])
        .unwrap()
        .with_field("owner", ["Ada", "Bo", "Cy"])
        .unwrap()
}

#[rstest]
#[case([true.into(), Value::Null, false.into()], FieldType::Boolean)]
#[case([1.into(), i64::MIN.into(), None::<i32>.into()], FieldType::Integer)]
#[case([0.1.into(), 1e300.into(), Value::Null], FieldType::Real)]
#[case(["007".into(), String::from("é").into(), Value::Null], FieldType::Text)]
#[case(["2024-02-29".into(), Value::Null, Value::Null], FieldType::Date)]
#[case([Value::Json("[1]".into()), "text".into(), Value::Null], FieldType::Json)]
fn values_come_back_from_a_file(#[case] values: [Value<'static>; 3], #[case] kind: FieldType) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("lots.parquet");
    lots().with_field("field", values.clone()).unwrap().with_crs("EPSG:3857").unwrap().write(&path).unwrap();
    let layer = Layer::read(&path).unwrap();
    assert_eq!((layer.fields().last(), layer.crs()), (Some(("field", kind)), Some("EPSG:3857")));
    assert_eq!([0, 1, 2].map(|row| layer.value(row, "field").unwrap()), values);
}

#[rstest]
#[case("owner", vec![Value::Null; 3], "another name")]
#[case("few", vec![Value::Null; 2], "each of 3 features")]
#[case("many", vec![Value::Null; 4], "each of 3 features")]
#[case("mixed", vec![1.into(), "one".into(), Value::Null], "no one type")]
#[case("json", vec![Value::Null, Value::Json("[".into()), Value::Null], "feature 1: the field \"json\" cannot hold")]
fn a_bad_field_is_refused(#[case] name: &str, #[case] values: Vec<Value<'static>>, #[case] cause: &str) {
    let error = lots().with_field(name, values).unwrap_err();
    assert!(error.kind() == ErrorKind::Usage && error.to_string().contains(cause), "{error}");
}

#[test]
fn it_overlays_like_any_other() {
    let wells = Layer::from_geometries([Point::new(3.5, 1.0)]).unwrap();
    let owners = wells.overlay(&lots(), Operation::Intersection, &Options::default()).unwrap();
    assert_eq!([0, 1].map(|row| owners.value(row, "owner").unwrap()), ["Ada".into(), "Cy".into()]);
    assert_eq!(wells.to_subdivision().unwrap_err().feature(), Some(0));
}

#[test]
fn each_face_comes_back_once_for_each_of_its_features() {
    let source = lots().with_crs("EPSG:3857").unwrap();
    let mut map = source.to_subdivision().unwrap();
    let back = Layer::from_subdivision(&map, &source).unwrap();
    let row = |row| {
        format!("{} {}", back.value(row, "owner").unwrap(), back.geometry(row).unwrap().unsigned_area())
    };
    assert_eq!((0..back.len()).map(row).collect::<Vec<_>>(), ["Ada 12", "Ada 4", "Cy 4", "Cy 12"]);
    assert_eq!(
        (back.crs(), back.notices()),
        (source.crs(), &["layer: 1 feature with no face gave no rows".to_owned()][..])
    );

    let outside = map.faces().find(|face| !face.is_bounded()).unwrap().id();
    for (row, cause) in [(0, "is unbounded"), (3, "not there")] {
        *map.face_data_mut(outside).unwrap() = vec![row];
        assert!(Layer::from_subdivision(&map, &source).unwrap_err().to_string().contains(cause));
    }
}
