//! How `ogr2ogr` is run, with a script in its place. `tests/peers/long_tail.py` runs the real one.

#![cfg(unix)]

use rstest::rstest;

use crate::support::*;

/// A drawing, and an `ogr2ogr` that notes how it was called, copies the sample to its target and then runs `more`.
fn with_script(more: &str) -> Folder {
    let folder = Folder::new();
    sample().write(folder.path("sample.gpkg")).unwrap();
    folder.put("-sql,x=$(y).dxf", "");
    let script = format!(
        r#"#!/bin/sh
        [ "$1" = --formats ] && printf '  %s -vector- (rw): x\n' VRT DXF GML GPKG 'ESRI Shapefile' && exit
        for argument; do target=$source; source=$argument; done
        echo "$GDAL_SKIP; ${{source##*/}}" > "$HERE/call"
        cp "$HERE/sample.gpkg" "$target"
        {more}"#
    );
    folder.put("script", script);
    folder.shell("mkdir bin scratch; cp script bin/ogr2ogr; chmod +x bin/ogr2ogr");
    folder
}

fn convert(folder: &Folder) -> (Option<i32>, String) {
    convert_file(folder, "./*.dxf")
}

fn convert_file(folder: &Folder, name: &str) -> (Option<i32>, String) {
    let output = folder.shell(&format!(
        "HERE=$PWD TMPDIR=scratch PATH=$PWD/bin:$PATH exec \"$OVERLACE\" convert {name} -o out.fgb"
    ));
    assert_eq!(std::fs::read_dir(folder.path("scratch")).unwrap().count(), 0);
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn it_gets_one_driver_and_a_plain_name() {
    let folder = with_script("echo 'Warning 1: odd' >&2");
    let (code, message) = convert(&folder);
    assert!(
        code == Some(0) && message.contains("through ogr2ogr") && message.contains("warns: odd"),
        "{message}"
    );
    assert_eq!(folder.text("call"), "VRT,GML,ESRI Shapefile; _sql_x___y_.dxf\n");
    assert_eq!(geometries(&folder.read("out.fgb").unwrap()), geometries(&sample()));
}

#[rstest]
#[case("echo 'ERROR 1: cut short' >&2", Some(1), "GDAL cannot read it: cut short")]
#[case("exit 3", Some(1), "ogr2ogr failed")]
#[case("kill $PPID; exec sleep 1000", None, "")]
fn a_failure_leaves_nothing(#[case] script: &str, #[case] code: Option<i32>, #[case] cause: &str) {
    let folder = with_script(script);
    let (exit, message) = convert(&folder);
    assert!(exit == code && message.contains(cause) && !folder.path("out.fgb").exists(), "{message}");
}

#[rstest]
#[case("info a.gdb.zip#roads", 1, "apt install gdal-bin")]
#[case("info b.gml", 1, "No such file")]
#[case("convert a.gdb.zip -o b.gml", 2, "GML can be read but not written")]
fn without_it_the_error_says_what_to_do(#[case] arguments: &str, #[case] code: i32, #[case] cause: &str) {
    let folder = Folder::new();
    folder.put("a.gdb.zip", "");
    let output = folder.shell(&format!("PATH= exec \"$OVERLACE\" {arguments}"));
    assert!(
        output.status.code() == Some(code) && String::from_utf8_lossy(&output.stderr).contains(cause),
        "{output:?}"
    );
}

#[test]
fn the_entities_that_gdal_skips_are_counted() {
    let folder = with_script("");
    let codes = "0 SECTION 2 BLOCKS 0 BLOCK 2 used 0 REGION 0 INSERT 2 used 0 ENDBLK 0 BLOCK 2 idle 0 RAY 0 ENDBLK 0 ENDSEC \
        0 SECTION 2 ENTITIES 0 POINT 8 0 0 MPOLYGON 0 REGION 0 INSERT 2 used 0 POLYLINE 70 17 0 VERTEX 0 SEQEND 0 ENDSEC \
        0 SECTION 2 OBJECTS 0 DICTIONARY 0 ENDSEC 0 EOF";
    folder.put("site.dxf", codes.replace(' ', "\r\n"));
    let (_, message) = convert_file(&folder, "site.dxf");
    assert!(
        message.contains("4 entities that GDAL does not read (1 MPOLYGON, 1 POLYLINE mesh, 2 REGION)"),
        "{message}"
    );
}

/// A plot with two geometries, in a file that is recoded for GDAL. The script notes whether GDAL would take a `.gfs`.
fn with_plot() -> Folder {
    let folder = with_script(
        r#"gfs=${source%gml}gfs; [ -f "$gfs" ] && ! [ "$source" -nt "$gfs" ] && touch "$HERE/taken"; true"#,
    );
    folder.put(
        "bin/script",
        "#!/bin/sh\nprintf '\\n\\nLayer name: p\\nGeometry: Polygon\\nFeature Count: 1\\n'",
    );
    folder.shell("cp bin/script bin/ogrinfo; chmod +x bin/ogrinfo");
    let plot = "<a:p><a:pop>5</a:pop><a:use>x</a:use><a:outline><posList/></a:outline><a:label><pos/></a:label></a:p>";
    folder.put(
        "plots.gml",
        format!("<?xml version='1.0' encoding='ISO-8859-1'?><c><member>{plot}</member></c>"),
    );
    folder
}

#[rstest]
#[case(
    "<a>p pop <GeometryElementPath>outline</GeometryElementPath></a>",
    true,
    "its .gfs does not list: use, label\n"
)]
#[case("<FeatureCount>9</FeatureCount>", false, "one of several geometries (label, outline) in 1 feature")]
fn an_older_gfs_is_used_unless_gdal_made_it(#[case] gfs: &str, #[case] is_taken: bool, #[case] notice: &str) {
    let folder = with_plot();
    folder.put("plots.gfs", gfs);
    folder.shell("touch -t 200001010000 plots.gfs");
    let (_, message) = convert_file(&folder, "plots.gml");
    assert!(folder.path("taken").exists() == is_taken && message.contains(notice), "{message}");
}
