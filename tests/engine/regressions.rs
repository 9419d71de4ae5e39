//! A snapshot of every case under `data/cases`. To add a regression, add a file there.

use std::path::PathBuf;

use geo::Geometry;
use overlace::{Operation, Subdivision, overlay};
use rstest::rstest;

use crate::oracle::{assert_complete, assert_valid, ulp};
use crate::support::{on_any_threads, parse};

#[rstest]
fn case(#[files("data/cases/*.wkt")] path: PathBuf) {
    let text = std::fs::read_to_string(&path).unwrap();
    let layers: [Vec<Geometry>; 2] = ["a ", "b "]
        .map(|layer| text.lines().filter_map(|line| line.strip_prefix(layer)).map(parse).collect());

    let pieces = on_any_threads(|| overlay(&layers[0], &layers[1], Operation::Union).unwrap());
    assert_valid(&pieces);
    assert_complete(&layers, &pieces, ulp(&layers));
    let subdivision = on_any_threads(|| {
        let [a, b] =
            layers.each_ref().map(|layer| Subdivision::from_polygons(layer.iter().zip(0..)).unwrap());
        let map = a.overlay(&b).unwrap();
        map.check().unwrap();
        map.canonical_text()
    });

    let rows = pieces
        .iter()
        .map(|piece| format!("{:?} {:?}\n", [piece.source(0), piece.source(1)], piece.geometry()));
    let name = path.file_stem().unwrap().to_string_lossy();
    insta::with_settings!({ prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(&*name, format!("{subdivision}\nrows\n{}", rows.collect::<String>()));
    });
}
