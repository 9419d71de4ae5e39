//! Inputs in gzip and zip files.

use std::io::{Cursor, Write};

use flate2::write::GzEncoder;
use rstest::rstest;

use crate::support::*;

pub fn zipped(files: &[(impl AsRef<str>, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        zip.start_file(name.as_ref(), zip::write::SimpleFileOptions::DEFAULT).unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

pub fn gzipped(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut gzip = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(content.as_ref()).unwrap();
    gzip.finish().unwrap()
}

#[rstest]
fn a_file_is_read_with_its_sidecars_as_if_it_were_unpacked(
    #[values("geojson", "geojsonl", "csv", "tsv", "fgb", "shp", "gpkg", "parquet")] extension: &str,
) {
    let (plain, packed, name) = (Folder::new(), Folder::new(), format!("a.{extension}"));
    sample().write(plain.path(&name)).unwrap();
    let files: Vec<_> = plain.names().iter().map(|name| (format!("in/{name}"), plain.bytes(name))).collect();
    for file in plain.names() {
        match file.ends_with("prj") {
            true => packed.put(&file, plain.bytes(&file)),
            false => packed.put(&format!("{file}.gz"), gzipped(plain.bytes(&file))),
        };
    }
    packed.put("any.zip", zipped(&files));
    packed.put(&format!("b.{extension}.ZIP"), zipped(&files));
    let facts = |layer: overlace::Layer| (table(&layer), geometries(&layer), layer.crs().map(String::from));
    for path in [format!("{name}.gz"), "any.zip".into(), format!("b.{extension}.ZIP")] {
        assert_eq!(facts(packed.read(&path).unwrap()), facts(plain.read(&name).unwrap()), "{path}");
    }
}

#[test]
fn every_member_of_a_gzip_file_is_read() {
    let layer = parse("csv.gz", [gzipped("x,y\n1,2\n"), gzipped("3,4\n")].concat()).unwrap();
    assert_eq!(geometries(&layer), ["POINT(1 2)", "POINT(3 4)"]);
}

/// A project with the layers `one` and `two` of so many rows, a table of three, and a dataset of four.
fn with_archives() -> Folder {
    let (folder, rows) = (Folder::new(), |count| from_wkt(&vec!["POINT (1 2)"; count]));
    for (path, count) in [("p.gpkg#one", 1), ("p.gpkg#two", 2), ("t.csv", 3), ("d.parquet", 2), ("s.shp", 5)]
    {
        rows(count).write(folder.path(path)).unwrap();
    }
    let [project, table, part, shp] =
        ["p.gpkg", "t.csv", "d.parquet", "s.shp"].map(|name| folder.bytes(name));
    let files = [
        ("p.gpkg", &project),
        ("t.csv", &table),
        ("d.parquet/0.parquet", &part),
        ("d.parquet/1.parquet", &part),
    ];
    folder.put("all.zip", zipped(&files));
    folder.put("all.gpkg.zip", zipped(&files));
    folder.put("s.zip", zipped(&[("t.csv", &table), ("s.shp", &shp)]));
    folder.put("p.gpkg.gz", gzipped(project));
    folder
}

#[rstest]
#[case("p.gpkg.gz#two", Ok(2))]
#[case("all.gpkg.zip#one", Ok(1))]
#[case("all.gpkg.zip#t.csv", Ok(3))]
#[case("all.zip#p#two", Ok(2))]
#[case("all.zip#T", Ok(3))]
#[case("all.zip#d", Ok(4))]
#[case("s.zip", Ok(5))]
#[case("s.zip#t.csv", Ok(3))]
#[case("all.zip", Err("several layers: p, t, d;"))]
#[case("all.zip#p", Err("all.zip#p#one"))]
#[case("p.gpkg.gz", Err("p.gpkg.gz#one"))]
fn a_name_picks_the_file_and_the_layer(#[case] path: &str, #[case] rows: Result<usize, &str>) {
    match (with_archives().read(path), rows) {
        (layer, Ok(rows)) => assert_eq!(layer.unwrap().len(), rows),
        (layer, Err(cause)) => assert_fails(layer, cause),
    }
}

#[cfg(unix)]
#[test]
fn info_lists_the_layers_and_leaves_nothing() {
    let folder = with_archives();
    let output = folder.shell("mkdir tmp; TMPDIR=tmp \"$OVERLACE\" info all.gpkg.zip && rmdir tmp");
    assert!(output.status.success() && String::from_utf8_lossy(&output.stdout).contains("two"), "{output:?}");
}

#[rstest]
#[case("csv.gz", gzipped("x,y\n1,2\n")[..20].into(), "cut short")]
#[case("csv.gz", "x,y\n1,2\n3,4\n".into(), "not a gzip file")]
#[case("zip", zipped(&[("a.txt", ""), ("a.zip", "")]), "nor any other that can be read")]
#[case("zip", zipped(&[("a.parquet/../../../a", "")]), "outside its folder")]
#[case("zip.gz", Vec::new(), "no known format")]
fn a_fault_is_named(#[case] extension: &str, #[case] content: Vec<u8>, #[case] cause: &str) {
    assert_fails(parse(extension, content), cause);
}

#[rstest]
#[case("convert a.csv -o b.png", ".geojson, .geojsonl, .parquet, .gpkg, .fgb, .shp, .zip, .csv, .svg")]
#[case("convert a.csv -o b.kml", ".geojson, .geojsonl, .parquet, .gpkg, .fgb, .shp, .zip, .csv, .svg")]
#[case("convert a.csv -o b.csv.gz", ".geojson, .geojsonl, .parquet, .gpkg, .fgb, .shp, .zip, .csv, .svg")]
#[case("convert a.csv -o b.gpkg.zip", ".geojson, .geojsonl, .parquet, .gpkg, .fgb, .shp, .zip, .csv, .svg")]
#[case("overlaps a.csv a.csv -o b.png", ".parquet, .gpkg, .csv")]
#[case(
    "info b.png",
    ".geojson, .geojsonl, .esrijson, .parquet, .gpkg, .fgb, .shp, .zip, .csv, .kml, .gdb, .gml, .tab, .dxf, .gpx"
)]
fn only_formats_that_would_serve_are_advised(#[case] arguments: &str, #[case] extensions: &str) {
    let output = Folder::new().run(arguments);
    let message = String::from_utf8(output.stderr).unwrap();
    assert!(
        output.status.code() == Some(2) && message.ends_with(&format!("; use one of {extensions}\n")),
        "{message}"
    );
}
