//! Damaged files give a layer or an error that names them, and never a panic.

use overlace::ErrorKind;
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use rstest::rstest;

use crate::compressed::{gzipped, zipped};
use crate::support::*;

#[derive(Clone, Debug)]
enum Damage {
    Set(u8),
    Insert(u8),
    Remove(usize),
    Repeat(usize),
    /// The largest count that 32 bits hold.
    Saturate,
}

impl Damage {
    fn any() -> impl Strategy<Value = Self> {
        let byte = || prop_oneof![any::<u8>(), prop::sample::select(b"\0\x01[]{}(),;\"\\-e9\n".to_vec())];
        prop_oneof![
            6 => byte().prop_map(Self::Set),
            1 => byte().prop_map(Self::Insert),
            1 => (1..200_usize).prop_map(Self::Remove),
            1 => (1..50_usize).prop_map(Self::Repeat),
            1 => Just(Self::Saturate),
        ]
    }

    fn apply(&self, bytes: &mut Vec<u8>, at: Index) {
        let at = at.index(bytes.len() + 1);
        let span = |length: usize| at..bytes.len().min(at + length);
        let (span, new) = match *self {
            Self::Set(byte) => (span(1), vec![byte]),
            Self::Insert(byte) => (span(0), vec![byte]),
            Self::Remove(length) => (span(length), Vec::new()),
            Self::Repeat(length) => (span(0), bytes[span(length)].to_vec()),
            Self::Saturate => (span(4), vec![0xFF; 4]),
        };
        bytes.splice(span, new);
    }
}

fn damage_and_read(folder: &Folder, layer: &str, damaged: &str) {
    let sound = folder.bytes(damaged);
    assert!(!folder.read(layer).unwrap().is_empty());
    let config = Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(
        &prop::collection::vec((Damage::any(), any::<Index>()), 1..4),
        |damages| {
            let mut bytes = sound.clone();
            damages.iter().for_each(|(damage, at)| damage.apply(&mut bytes, *at));
            folder.put(damaged, bytes);
            match folder.read(layer) {
                Ok(layer) => prop_assert_eq!(through(&layer, "geojsonl").0.len(), layer.len()),
                Err(error) => {
                    prop_assert!(error.kind() != ErrorKind::Usage && error.to_string().contains(layer))
                }
            }
            Ok(())
        },
    );
    outcome.unwrap();
}

#[rstest]
fn of_a_whole_file(
    #[values("geojson", "geojsons", "csv", "fgb", "shp", "zip", "gpkg", "parquet")] extension: &str,
) {
    let (folder, name) = (Folder::new(), format!("a.{extension}"));
    sample().write(folder.path(&name)).unwrap();
    // The system has a case of its own, and looking it up is slow.
    let _ = std::fs::remove_file(folder.path("a.prj"));
    damage_and_read(&folder, &name, &name);
}

#[rstest]
#[case("a.shp", "a.dbf")]
#[case("a.shp", "a.shx")]
#[case("a.shp", "a.prj")]
#[case("a.csv", "a.csvt")]
fn of_a_sidecar(#[case] layer: &str, #[case] sidecar: &str) {
    let folder = Folder::new();
    sample().write(folder.path(layer)).unwrap();
    damage_and_read(&folder, layer, sidecar);
}

#[rstest]
#[case::curves("MULTISURFACE (CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0, 1 1, 2 0), (2 0, 0 0))))".into())]
#[case::wkb(format!("010700000001000000010A00000001000000010800000003000000{}", "000000000000F03F".repeat(6)))]
fn of_a_geometry(#[case] geometry: String) {
    let folder = Folder::new();
    folder.put("a.csv", format!("WKT\n\"{geometry}\""));
    damage_and_read(&folder, "a.csv", "a.csv");
}

const KML: &str = r##"<?xml version="1.0" encoding="ISO-8859-1"?><kml><Document><Schema id="s"><SimpleField name="n" type="int"/>
</Schema><Folder><name>é</name><Placemark><name><![CDATA[é]]>&amp;</name><ExtendedData><SchemaData schemaUrl="#s">
<SimpleData name="n">1</SimpleData></SchemaData></ExtendedData><Polygon><outerBoundaryIs><coordinates>0,0 9,0,1 9,9
</coordinates><coordinates>7,1 8,1 8,2</coordinates></outerBoundaryIs></Polygon></Placemark></Folder></Document></kml>"##;

const ESRI: &str = r#"{"hasM":true,"fields":[{"name":"d","type":"esriFieldTypeDate"}],"features":[{"attributes":{"d":99},
"geometry":{"curveRings":[[[0,0,1],{"c":[[9,0],[4,-1]]},{"a":[[9,8],[9,4],1,0,0,4,1]},{"b":[[0,0],[5,9],[0,9]]}],
[[7,1],[8,1],[8,2]]]}}]}"#;

#[rstest]
#[case("a.kml", KML.into())]
#[case("a.kmz", zipped(&[("doc.kml", KML)]))]
#[case("a.json", ESRI.into())]
#[case("a.json.gz", gzipped(ESRI))]
#[case("a.json.zip", zipped(&[("a.json", ESRI)]))]
fn of_a_format_that_is_only_read(#[case] name: &str, #[case] content: Vec<u8>) {
    let folder = Folder::new();
    folder.put(name, content);
    damage_and_read(&folder, name, name);
}
