//! Text that is not UTF-8.

use overlace::{Layer, ReadOptions};
use rstest::rstest;

use crate::support::{Folder, assert_fails, assert_noted, text, values};

fn encoded(label: &str, text: &str) -> Vec<u8> {
    let (bytes, _, has_failed) = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(text);
    assert!(!has_failed);
    bytes.into()
}

/// One point, with a name in these bytes and nothing to say what they are.
fn undeclared(folder: &Folder, extension: &str, name: &[u8]) -> std::path::PathBuf {
    let (path, mark) = (folder.path(&format!("a.{extension}")), "x".repeat(name.len()));
    let layer =
        Layer::from_geometries([geo::Point::new(1.0, 2.0)]).unwrap().with_field("name", [mark.as_str()]);
    layer.unwrap().write(&path).unwrap();
    let texts = if extension == "shp" { "a.dbf".into() } else { format!("a.{extension}") };
    let mut bytes = folder.bytes(&texts);
    let at = bytes.windows(mark.len()).position(|own| own == mark.as_bytes()).unwrap();
    bytes[at..at + name.len()].copy_from_slice(name);
    if extension == "shp" {
        bytes[29] = 0x57;
        std::fs::remove_file(folder.path("a.cpg")).unwrap();
    }
    folder.put(&texts, bytes);
    path
}

#[rstest]
#[case("Windows-1251", "Нижний Новгород и Екатеринбург")]
#[case("KOI8-U", "Нижний Новгород и Екатеринбург")]
#[case("GBK", "北京市朝阳区人民政府和海淀区")]
#[case("Big5", "臺北市中正區重慶南路與信義區")]
#[case("Shift_JIS", "東京都千代田区さいたま市")]
#[case("EUC-KR", "서울특별시 종로구 부산광역시")]
#[case("Windows-1250", "Wrocław i Białystok w Dolnośląskiem")]
fn an_undeclared_encoding_is_guessed_and_told(
    #[case] label: &str,
    #[case] name: &str,
    #[values("csv", "geojson", "shp")] extension: &str,
) {
    let layer = Layer::read(undeclared(&Folder::new(), extension, &encoded(label, name))).unwrap();
    assert_eq!(values(&layer, "name"), [text(name)]);
    assert_noted(layer.notices(), &format!("taken for {label}; if letters look wrong, `encoding`"));
}

#[rstest]
fn western_names_stay_western(#[values("Liège", "Ariège", "Þingeyjarsveit", "£5")] name: &str) {
    let layer = Layer::read(undeclared(&Folder::new(), "csv", &encoded("latin1", name))).unwrap();
    assert_eq!(values(&layer, "name"), [text(name)]);
}

#[rstest]
#[case("latin2", "iso-8859-2", "Plzeň")]
#[case("cp936", "gbk", "上海")]
#[case("euc_kr", "euc-kr", "대구")]
#[case("1253", "windows-1253", "Άργος")]
fn a_given_encoding_decides(
    #[case] given: &str,
    #[case] label: &str,
    #[case] name: &str,
    #[values("csv", "geojson", "shp")] extension: &str,
) {
    let folder = Folder::new();
    let path = undeclared(&folder, extension, &encoded(label, name));
    folder.put("a.cpg", "1251");
    let layer = Layer::read_with(path, &ReadOptions::default().encoding(given)).unwrap();
    assert_eq!((values(&layer, "name"), layer.notices()), (vec![text(name)], &[][..]));
}

#[rstest]
fn a_dos_code_page_may_be_given(
    #[values("857", "cp857", "IBM857")] given: &str,
    #[values("csv", "shp")] extension: &str,
) {
    let folder = Folder::new();
    let path = undeclared(&folder, extension, b"\x98\xa7d\x8dr");
    let layer = Layer::read_with(path, &ReadOptions::default().encoding(given)).unwrap();
    assert_eq!(values(&layer, "name"), [text("İğdır")]);
}

#[test]
fn text_that_is_not_in_the_given_encoding_is_refused() {
    let folder = Folder::new();
    let path = undeclared(&folder, "csv", b"Z\xfcrich");
    assert_fails(
        Layer::read_with(path, &ReadOptions::default().encoding("utf8")),
        "line 2: the text is not valid as UTF-8",
    );
}
