use std::fs;
use std::io::Write;

use overlace::Value;
use overlace::geo::{Area, Geometry};
use rstest::rstest;

use crate::support::*;

/// Two points, with the text `name` in the first record's only field.
fn with_name(name: &[u8]) -> Folder {
    let folder = Folder::new();
    parse("csv", "WKT,name\nPOINT (1 1),########\nPOINT (2 2),b")
        .unwrap()
        .write(folder.path("a.shp"))
        .unwrap();
    edit(&folder, "a.dbf", |dbf| {
        dbf[FIRST_RECORD + 1..][..8].copy_from_slice(&[name, &[b' '; 8]].concat()[..8])
    });
    folder
}

const FIRST_RECORD: usize = 65;

fn edit(folder: &Folder, name: &str, change: impl FnOnce(&mut Vec<u8>)) {
    let mut bytes = folder.bytes(name);
    change(&mut bytes);
    folder.put(name, bytes);
}

#[rstest]
#[case::cpg_number("936", 0x01, b"\xb2\xe2\xca\xd4", "测试")]
#[case::cpg_ansi("ANSI 1250", 0, b"\xec", "ě")]
#[case::cpg_iso("88592", 0, b"\xb1", "ą")]
#[case::language_dos("", 0x02, b"\x9b\x82", "øé")]
#[case::language_turkish("", 0x6B, b"\x98\xa7d\x8dr", "İğdır")]
#[case::language_greek("", 0x6A, b"\x80\x9f\xe3", "Αθή")]
#[case::language_nordic("", 0x66, b"\x9b\xaf", "ø¤")]
#[case::language_kamenicky("", 0x68, b"\x80\x8d\xa9", "Čĺř")]
#[case::language_mazovia("", 0x69, b"\x9c\xa2d\xa6", "Łódź")]
#[case::language_macintosh("", 0x97, b"\xfc\x97d\x90", "Łódź")]
#[case::cpg_oem("OEM 775", 0, b"R\x8cga", "Rīga")]
#[case::cpg_ibm("922", 0, b"\xd0\xff", "Šÿ")]
#[case::cpg_nickname("MAC-CENTRALEUROPE", 0, b"\xfc", "Ł")]
#[case::language_russian("", 0xC9, b"\xc4\xe0", "Да")]
#[case::utf8_under_default_language("", 0x57, "é".as_bytes(), "é")]
#[case::undeclared_utf8("", 0, "é".as_bytes(), "é")]
#[case::undeclared_western("", 0, b"\xe9", "é")]
#[case::untrue_cpg("UTF-8", 0, b"\xe9", "é")]
fn finds_the_code_page(#[case] cpg: &str, #[case] language: u8, #[case] bytes: &[u8], #[case] name: &str) {
    let folder = with_name(bytes);
    folder.put("a.cpg", cpg);
    edit(&folder, "a.dbf", |dbf| dbf[29] = language);
    assert_eq!(folder.read("a.shp").unwrap().value(0, "name"), Some(text(name)));
}

/// A field as its descriptor has it: name, type, width and count of decimals.
type Descriptor = (&'static str, u8, u8, u8);

/// Two points with a .dbf of these fields and records.
fn with_table(fields: &[Descriptor], records: [&str; 2]) -> overlace::Result<overlace::Layer> {
    let mut dbf = vec![3, 120, 1, 1, 2, 0, 0, 0];
    dbf.extend(
        [32 * fields.len() + 33, records[0].len() + 1].map(|size| (size as u16).to_le_bytes()).concat(),
    );
    dbf.resize(32, 0);
    for &(name, code, width, decimals) in fields {
        let mut descriptor = [0; 32];
        descriptor[..name.len()].copy_from_slice(name.as_bytes());
        (descriptor[11], descriptor[16], descriptor[17]) = (code, width, decimals);
        dbf.extend(descriptor);
    }
    dbf.extend(format!("\r {} {}", records[0], records[1]).bytes());
    let folder = with_name(b"a");
    folder.put("a.dbf", dbf);
    folder.read("a.shp")
}

#[rstest]
#[case::long(300, 44, 1)]
#[case::low_byte_of_zero(512, 0, 2)]
#[case::stray_decimals(44, 44, 2)]
fn text_may_be_longer_than_255_bytes(#[case] length: usize, #[case] width: u8, #[case] decimals: u8) {
    let note = "x".repeat(length);
    let fields = [("note", b'C', width, decimals), ("owners", b'N', 4, 0)];
    let layer = with_table(&fields, [&format!("{note}  17"), &format!("{:length$}  25", "y")]).unwrap();
    assert_eq!(values(&layer, "note"), [text(&note), text("y")]);
    assert_eq!((values(&layer, "owners"), layer.notices()), ([17, 25].map(Value::Integer).into(), &[][..]));
}

#[test]
fn widths_that_do_not_add_up_are_never_passed_over() {
    let with_width = |width, records| with_table(&[("n", b'N', width, 0)], records);
    assert_fails(with_width(5, ["  17", "  25"]), "its fields take 6 bytes, but its records have 5");
    assert_fails(with_width(2, ["17  ", "2500"]), "records have 5, and feature 1 has data in the rest");
    let padded = with_width(2, ["17  ", "25\0\0"]).unwrap();
    assert_eq!(values(&padded, "n"), [17, 25].map(Value::Integer));
    assert_noted(padded.notices(), "2 bytes more than its fields");
}

#[rstest]
fn a_field_of_no_width_is_null(#[values(b'C', b'N', b'D', b'L', b'I')] code: u8) {
    let layer = with_table(&[("note", code, 0, 0), ("name", b'C', 5, 0)], ["north", "south"]).unwrap();
    assert_eq!(values(&layer, "note"), [Value::Null, Value::Null]);
    assert_eq!(values(&layer, "name"), [text("north"), text("south")]);
}

#[rstest]
fn a_printed_nan_is_null(
    #[values("-1.#IND000000", "1.#QNAN0e+000", "-1,#IND", "-1.#J", "1.$", "-nan(ind)", "NULL")] cell: &str,
    #[values((0, Value::Integer(4)), (2, Value::Real(4.0)))] (decimals, four): (u8, Value),
) {
    let layer =
        with_table(&[("v", b'N', 19, decimals)], [&format!("{:19}", 4), &format!("{cell:>19}")]).unwrap();
    assert_eq!(values(&layer, "v"), [four, Value::Null]);
    assert_noted(layer.notices(), &format!("in \"v\", 1 cell such as {cell:?} became null (first: row 1)"));
}

#[test]
fn other_text_among_numbers_is_kept() {
    let infinite = with_table(&[("v", b'F', 9, 2)], [" 1.#INF00", "-1.#INF00"]).unwrap();
    assert_eq!(values(&infinite, "v"), [f64::INFINITY, f64::NEG_INFINITY].map(Value::Real));
    let layer = with_table(&[("v", b'N', 3, 1)], ["1,5", "<10"]).unwrap();
    assert_eq!(values(&layer, "v"), [Value::Real(1.5), text("<10")]);
    assert_noted(layer.notices(), "1 cell such as \"<10\" held no number and stayed text (first: row 1)");
}

#[test]
fn a_deleted_record_takes_its_shape_with_it() {
    let folder = with_name(b"a");
    edit(&folder, "a.dbf", |dbf| dbf[FIRST_RECORD] = b'*');
    let layer = folder.read("a.shp").unwrap();
    assert_eq!((geometries(&layer), values(&layer, "name")), (vec!["POINT(2 2)".into()], vec![text("b")]));
    assert_noted(layer.notices(), "1 record marked as deleted");
}

#[test]
fn sidecars_may_be_missing_or_in_upper_case() {
    let folder = with_name(b"a");
    fs::remove_file(folder.path("a.shx")).unwrap();
    fs::rename(folder.path("a.dbf"), folder.path("A.DBF")).unwrap();
    assert_eq!(values(&folder.read("a.shp").unwrap(), "name"), [text("a"), text("b")]);
    fs::remove_file(folder.path("A.DBF")).unwrap();
    assert_noted(folder.read("a.shp").unwrap().notices(), "no .dbf");
}

#[rstest]
#[case::short_shp("a.shp", |shp: &mut Vec<u8>| shp.truncate(140), "cut short")]
#[case::huge_dbf("a.dbf", |dbf: &mut Vec<u8>| dbf[7] = 0x7F, "its .dbf: the data is cut short")]
#[case::other_dbf("a.dbf", |dbf: &mut Vec<u8>| dbf[4] = 1, "2 records but the .dbf has 1")]
fn refuses_files_that_disagree(#[case] name: &str, #[case] change: fn(&mut Vec<u8>), #[case] cause: &str) {
    let folder = with_name(b"a");
    edit(&folder, name, change);
    assert_fails(folder.read("a.shp"), cause);
}

/// Each ring is written as it stands, as a part of a line, and the record is then relabelled as a polygon.
#[rstest]
#[case::hole_first("(2 2,4 2,4 4,2 4,2 2),(0 0,0 9,9 9,9 0,0 0)", 1, 77.0)]
#[case::all_one_way_and_open("(0 0,9 0,9 9,0 9),(2 2,4 2,4 4,2 4)", 1, 77.0)]
#[case::hole_after_another_shell(
    "(0 0,0 9,9 9,9 0,0 0),(20 0,20 1,21 1,21 0,20 0),(2 2,4 2,4 4,2 4,2 2)",
    2,
    78.0
)]
#[case::island("(3 3,3 4,4 4,4 3,3 3),(0 0,0 9,9 9,9 0,0 0),(2 2,5 2,5 5,2 5,2 2)", 2, 73.0)]
#[case::hole_on_the_shell("(0 0,0 8,8 8,8 0,0 0),(0 4,4 0,8 4,4 8,0 4)", 1, 32.0)]
#[case::shell_in_a_bay("(0 0,0 9,9 9,9 8,1 8,1 0,0 0),(3 3,4 3,4 4,3 4,3 3)", 2, 18.0)]
fn nesting_tells_holes_from_shells(#[case] rings: &str, #[case] shells: usize, #[case] area: f64) {
    let folder = Folder::new();
    from_wkt(&[&format!("MULTILINESTRING ({rings})")]).write(folder.path("a.shp")).unwrap();
    edit(&folder, "a.shp", |shp| shp[108] = 5);
    let geometry = folder.read("a.shp").unwrap().geometry(0).unwrap();
    assert_eq!(if let Geometry::MultiPolygon(all) = &geometry { all.0.len() } else { 1 }, shells);
    assert_eq!(geometry.unsigned_area(), area);
}

#[test]
fn says_what_it_cannot_hold() {
    let content = format!("x,y,population_2020,population_2021\n1,2,{},5", "é".repeat(200));
    let (layer, notices) = through(&parse("csv", content).unwrap(), "shp");
    assert_eq!(values(&layer, "population"), [text(&"é".repeat(127))]);
    assert_eq!(values(&layer, "populati_1"), [Value::Integer(5)]);
    assert_noted(&notices, r#""population_2021" to "populati_1""#);
    assert_noted(&notices, "cropped 1 value");
    let mixed = from_wkt(&["POINT (1 2)", "LINESTRING (0 0, 1 1)"]);
    assert_fails(
        mixed.write(Folder::new().path("a.shp")),
        "feature 1: a Shapefile cannot hold lines among points",
    );
}

#[test]
fn replacing_a_shapefile_removes_its_stale_sidecars() {
    let folder = Folder::new();
    sample().write(folder.path("a.shp")).unwrap();
    folder.put("a.qix", "an index of the older layer");
    from_wkt(&["POINT (1 2)"]).write(folder.path("a.shp")).unwrap();
    assert_eq!(folder.names(), ["a.cpg", "a.dbf", "a.shp", "a.shx"]);
}

#[test]
fn a_zip_file_may_hold_several_layers_in_folders() {
    let folder = with_name(b"a");
    let mut zip = zip::ZipWriter::new(fs::File::create(folder.path("all.zip")).unwrap());
    let entries = [
        ("x/one.shp", "a.shp"),
        ("x/one.DBF", "a.dbf"),
        ("two.SHP", "a.shp"),
        ("__MACOSX/._two.shp", "a.cpg"),
    ];
    for (entry, source) in entries {
        zip.start_file(entry, zip::write::SimpleFileOptions::DEFAULT).unwrap();
        zip.write_all(&folder.bytes(source)).unwrap();
    }
    zip.finish().unwrap();
    assert_fails(folder.read("all.zip"), "several layers: one, two;");
    assert_eq!(folder.run("info all.zip").stdout, b"layers    2\n  one  Point\n  two  Point\n");
    assert_eq!(values(&folder.read("all.zip#one").unwrap(), "name"), [text("a"), text("b")]);
    assert_fails(sample().write(folder.path("all.zip")), "holds other layers");
}

#[test]
fn a_zip_file_that_claims_too_much_is_refused() {
    let folder = Folder::new();
    sample().write(folder.path("a.zip")).unwrap();
    edit(&folder, "a.zip", |zip| {
        let directory = zip.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
        zip[directory + 27] = 0x7F;
    });
    assert_fails(folder.read("a.zip"), "past the limit");
}
