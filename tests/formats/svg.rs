use overlace::{Layer, Operation, Options};

use crate::support::*;

fn drawn(layer: &Layer) -> (String, Vec<String>) {
    let folder = Folder::new();
    let notices = layer.write(folder.path("map.svg")).unwrap();
    (folder.text("map.svg"), notices)
}

#[test]
fn pieces_are_coloured_by_their_layers_and_text_stays_text() {
    let folder = Folder::new();
    folder.put("a&b.csv", "WKT;<name>\nPOLYGON ((0 0, 2 0, 2 2, 0 2));</title><script>\u{1}");
    folder.put("c.csv", "WKT;n\nPOLYGON ((1 1, 3 1, 3 3, 1 3));7");
    let [first, second] = ["a&b.csv", "c.csv"].map(|name| folder.read(name).unwrap());
    insta::assert_snapshot!(drawn(&first.overlay(&second, Operation::Union, &Options::default()).unwrap()).0);
}

#[test]
fn small_pieces_of_a_large_layer_share_their_elements() {
    let rows: String = (0..21_000).map(|row| format!("{},{}\n", row % 200, row / 200)).collect();
    let (svg, notices) = drawn(&parse("csv", format!("x,y\n{rows}")).unwrap());
    assert_eq!((svg.matches("<path").count(), svg.matches("l0 0").count()), (20_001, 21_000));
    assert_noted(&notices, "only the 20000 largest");
}

/// Only browsers know `vector-effect`, so the widths must undo the scale of the map.
#[test]
fn borders_and_dots_have_their_width_in_any_renderer() {
    let folder = Folder::new();
    folder.put("a.csv", "WKT;n\nPOLYGON ((0 0, 2 0, 2 2, 0 2));1\nPOLYGON ((1 1, 3 1, 3 3, 1 3));2");
    folder.run("check a.csv -o map.svg");
    let svg = folder.text("map.svg");
    let number_after = |text: &str, label| {
        text.split_once(label).unwrap().1.split([' ', ')']).next().unwrap().parse::<f64>().unwrap()
    };
    let pixels = [".checked", ".polygons", ".lines", ".points"].map(|class| {
        number_after(&svg[svg.find(class).unwrap()..], "stroke-width: ") * number_after(&svg, "scale(")
    });
    assert_eq!((pixels, svg.contains("vector-effect")), ([1.5, 6.0, 6.0, 17.31875], false));
}
