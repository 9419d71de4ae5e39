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
        [ "$1" = --formats ] && printf '  %s -vector- (rw): x\n' VRT DXF GPKG 'ESRI Shapefile' && exit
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
    let output = folder
        .shell("HERE=$PWD TMPDIR=scratch PATH=$PWD/bin:$PATH exec \"$OVERLACE\" convert ./*.dxf -o out.fgb");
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
    assert_eq!(folder.text("call"), "VRT,ESRI Shapefile; _sql_x___y_.dxf\n");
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
#[case("info b.kml", 1, "No such file")]
#[case("convert a.gdb.zip -o b.kml", 2, "KML can be read but not written")]
fn without_it_the_error_says_what_to_do(#[case] arguments: &str, #[case] code: i32, #[case] cause: &str) {
    let folder = Folder::new();
    folder.put("a.gdb.zip", "");
    let output = folder.shell(&format!("PATH= exec \"$OVERLACE\" {arguments}"));
    assert!(
        output.status.code() == Some(code) && String::from_utf8_lossy(&output.stderr).contains(cause),
        "{output:?}"
    );
}
