use overlace::{Layer, ReadOptions, Result};
use rstest::rstest;

use crate::compressed::zipped;
use crate::support::*;

const POINT: &str = "<Point><coordinates>1,2</coordinates></Point>";

fn document(body: &str) -> String {
    format!("<kml xmlns=\"http://www.opengis.net/kml/2.2\"><Document>{body}</Document></kml>")
        .replace("POINT", POINT)
}

fn placemark(content: &str) -> Result<Layer> {
    parse("kml", document(&format!("<Placemark>{content}</Placemark>")))
}

fn named(name: &str) -> String {
    format!("<Placemark><name>{name}</name>POINT</Placemark>")
}

#[rstest]
#[case(
    "names",
    "Имя: text [Text(\"Ivan\")]\nТип: text [Text(\"farm\")]\nGröße: text [Text(\"5\")]",
    "POINT(1 2)"
)]
#[case("id", "ID: integer [Integer(7)]", "POINT(1 2)")]
#[case("ring", "Name: text [Text(\"a\")]", "LINESTRING(0 0,10 0,10 10,0 10,0 0)")]
#[case(
    "holes",
    "Name: text [Text(\"field\")]",
    "POLYGON((10 0,10 10,0 10,0 0,10 0),(4 1,4 4,1 4,1 1,4 1),(8 6,8 8,6 8,6 6,8 6))"
)]
fn a_file_gives_just_what_it_holds(#[case] name: &str, #[case] fields: &str, #[case] geometry: &str) {
    let layer = fixture(&format!("kml/{name}.kml"));
    assert_eq!((table(&layer), geometries(&layer)), (fields.into(), vec![geometry.into()]));
    assert_eq!((layer.crs(), layer.notices()), (Some("EPSG:4326"), &[][..]));
}

#[rstest]
#[case("", "null")]
#[case("<MultiGeometry>POINT</MultiGeometry>", "MULTIPOINT((1 2))")]
#[case("<MultiGeometry><MultiGeometry>POINT</MultiGeometry>POINT</MultiGeometry>", "MULTIPOINT((1 2),(1 2))")]
#[case("POINT<LineString>[0,0 1,1]</LineString>", "GEOMETRYCOLLECTION(POINT(1 2),LINESTRING(0 0,1 1))")]
#[case("<LinearRing>[0,0 1,0 1,1]</LinearRing>", "LINESTRING(0 0,1 0,1 1,0 0)")]
#[case::spaces("<LineString>[\n1, 2\t3 ,4 , 5\r\n]</LineString>", "LINESTRING(1 2,3 4)")]
#[case::commas_after("<LineString>[1,2, 3,4, 5,6]</LineString>", "LINESTRING(1 2,3 4,5 6)")]
#[case::commas_alone("<LineString>[1,2,0,3,4,0]</LineString>", "LINESTRING(1 2,3 4)")]
#[case::two_shells(
    "<Polygon><outerBoundaryIs><LinearRing>[0,0 1,0 1,1]</LinearRing><LinearRing>[10,0 19,0 19,9]</LinearRing>
     </outerBoundaryIs><innerBoundaryIs><LinearRing>[17,1 18,2 18,1]</LinearRing></innerBoundaryIs></Polygon>",
    "MULTIPOLYGON(((0 0,1 0,1 1,0 0)),((10 0,19 0,19 9,10 0),(17 1,18 2,18 1,17 1)))"
)]
#[case(
    "<gx:Track><gx:coord>1 2 3</gx:coord><gx:coord/><gx:coord>4 5 6</gx:coord></gx:Track>",
    "LINESTRING(1 2,4 5)"
)]
#[case("<Model><Location><latitude>4</latitude><longitude>3</longitude></Location></Model>", "POINT(3 4)")]
#[case("<Camera><longitude>3</longitude><latitude>4</latitude></Camera>", "POINT(3 4)")]
#[case("<Camera><longitude>3</longitude><latitude>4</latitude></Camera>POINT", "POINT(1 2)")]
fn every_kind_of_geometry_is_read(#[case] content: &str, #[case] wkt: &str) {
    let content = content.replace('[', "<coordinates>").replace(']', "</coordinates>");
    assert_eq!(geometries(&placemark(&content).unwrap()), [wkt]);
}

#[test]
fn heights_are_kept_when_asked() {
    let folder = Folder::new();
    let path = folder.put("a.kml", document(&named("a").replace("POINT", &POINT.replace('2', "2,3.5"))));
    Layer::read_with(path, &ReadOptions::default().keep_zm(true))
        .unwrap()
        .write(folder.path("b.csv"))
        .unwrap();
    assert!(folder.text("b.csv").contains("POINT Z (1.0 2.0 3.5)"), "{}", folder.text("b.csv"));
}

#[test]
fn data_is_kept_inside_a_schema_and_outside() {
    let layer = parse(
        "kml",
        document(
            r##"<Placemark><name>a &amp; b&nbsp;&#233;</name><description><![CDATA[<p>&amp;]]><b>x</b></description>
            <address>Rue 1</address><TimeSpan><begin>2020-01-02T03:04:05+02:00</begin><end>2021</end></TimeSpan>
            <ExtendedData><Data name="code"><value>007</value></Data><Data name="code"><value>8</value></Data>
            <SchemaData schemaUrl="#s"><SimpleData name="more">m</SimpleData><SimpleData name="n"> 1 </SimpleData>
            <SimpleData name="real"/><SimpleData name="is">true</SimpleData><SimpleData name="odd">1 ha</SimpleData>
            </SchemaData><own:depth>3</own:depth></ExtendedData>
            <LineString><extrude>0</extrude><tessellate>1</tessellate></LineString></Placemark>
            <Schema id="other"><SimpleField name="unused" type="int"/></Schema>
            <Schema id="s"><SimpleField name="n" type="int"/><SimpleField name="real" type="double"/>
            <SimpleField name="is" type="bool"/><SimpleField name="odd" type="float"/></Schema>"##,
        ),
    )
    .unwrap();
    insta::assert_snapshot!(table(&layer), @r#"
    Name: text [Text("a & b&nbsp;é")]
    description: text [Text("<p>&amp;<b>x</b>")]
    begin: datetime [Text("2020-01-02T03:04:05+02:00")]
    end: text [Text("2021")]
    tessellate: integer [Integer(1)]
    n: integer [Integer(1)]
    real: real [Null]
    is: boolean [Boolean(true)]
    odd: text [Text("1 ha")]
    code: text [Text("007")]
    code_1: text [Text("8")]
    more: text [Text("m")]
    depth: text [Text("3")]
    address: text [Text("Rue 1")]
    "#);
    assert_noted(layer.notices(), "\"odd\" was read as text, since \"1 ha\" is not");
}

#[test]
fn an_old_schema_names_its_own_placemarks() {
    let schema = r#"<Schema name="Lot" parent="Placemark"><SimpleField name="n" type="int"/></Schema>"#;
    let layer = parse("kml", document(&format!("{schema}<Lot><n>4</n>POINT</Lot>"))).unwrap();
    assert_eq!(table(&layer), "n: integer [Integer(4)]");
}

#[rstest]
#[case("layer", "root")]
#[case("Layer1", "unnamed")]
#[case("-sql", "first")]
#[case("-SQL (#2)", "inner")]
fn each_folder_is_a_layer(#[case] layer: &str, #[case] name: &str) {
    let [root, unnamed, first, inner] = ["root", "unnamed", "first", "inner"].map(named);
    let folder = Folder::new();
    let nested =
        format!("<Folder><name> -sql </name>{first}<Folder>{inner}<name>-SQL</name></Folder></Folder>");
    folder.put("layer.kml", document(&format!("{root}<Folder>{unnamed}</Folder><Folder/>{nested}")));
    assert_eq!(values(&folder.read(&format!("layer.kml#{layer}")).unwrap(), "Name"), [text(name)]);
    assert_fails(folder.read("layer.kml"), "several layers: layer, Layer1, -sql, -SQL (#2); pick one");
}

#[test]
fn a_kmz_is_read_with_the_files_that_it_links_to() {
    let link = |target: &str| format!("<NetworkLink><Link><href>{target}</href></Link></NetworkLink>");
    let main = document(
        &[link("./Layers/a%20b.kml"), link("https://example.com/c.kml"), "<GroundOverlay/>".into()].concat(),
    );
    let (linked, stray) = (document(&(named("linked") + &link("../doc.kml"))), document(&named("stray")));
    let folder = Folder::new();
    folder.put("a.kmz", zipped(&[("stray.kml", stray), ("doc.kml", main), ("layers/a b.kml", linked)]));
    for path in ["a.kmz", "a.kmz#a b"] {
        let layer = folder.read(path).unwrap();
        assert_eq!(values(&layer, "Name"), [text("linked")]);
        for fact in ["(first: stray.kml)", "not read: 1 <GroundOverlay>", "links are not followed (1)"] {
            assert_noted(layer.notices(), fact);
        }
    }
}

#[rstest]
#[case("windows-1251", b"\xCA\xE8\xBF\xE2".to_vec())]
#[case::converted_by_an_editor("ISO-8859-1", "Київ".into())]
fn the_declared_encoding_is_followed(#[case] label: &str, #[case] name: Vec<u8>) {
    let file = format!("<?xml version='1.0' encoding='{label}'?>{}", document(&named("|")));
    let layer = parse("kml", file.split('|').map(str::as_bytes).collect::<Vec<_>>().join(&name[..])).unwrap();
    assert_eq!((values(&layer, "Name"), layer.notices()), (vec![text("Київ")], &[][..]));
}

#[rstest]
#[case("".into(), "it is empty")]
#[case("\u{feff}\u{feff}<html/>".into(), "expected <kml>, found <html>")]
#[case("<kml>\n<Placemark><name>".into(), "line 2: the file ends inside this <Placemark>")]
#[case("<kml><Folder></Placemark>".into(), "not sound XML")]
#[case("<!DOCTYPE kml [<!ENTITY a 'b'>]><kml/>".into(), "it defines entities")]
#[case(document(&"<Folder>".repeat(100_000)), "deeper than the limit")]
#[case(
    document("<NetworkLink><Url><href>a.kml</href></Url></NetworkLink>"),
    "no placemarks, and its network links"
)]
#[case(
    document("<Placemark/>\n<Placemark><Point><coordinates>1,5,2,5,0,0</coordinates></Point></Placemark>"),
    "feature 1: line 2: expected longitude, latitude and perhaps a height, found \"1,5,2,5,0,0\""
)]
fn names_the_place_and_cause_of_a_fault(#[case] file: String, #[case] cause: &str) {
    assert_fails(parse("kml", file), cause);
}
