//! Writing and reading subdivisions with `serde`.

use overlace::subdivision::{EdgeId, FaceId, QuadEdges, Subdivision};
use proptest::prelude::*;
use rstest::rstest;
use serde_json::{Value, json};

use crate::infinite::curves;
use crate::support::{Placement, seeded};

/// Version 1, which must always be read: a triangle with a ray, a line, and an edge that was deleted.
fn stored() -> Value {
    let vertex = |position: Value| json!({"position": position, "data": null, "parents": null});
    let edge = |ends: [u32; 2], faces: [u32; 2], line: Value| json!({"ends": ends, "faces": faces, "line": line, "data": null, "parents": null});
    json!({
        "version": 1,
        "vertices": [vertex(json!(null)), vertex(json!([0.0, 0.0])), vertex(json!([4.0, 0.0])), vertex(json!([0.0, 3.0])), null],
        "edges": [
            edge([1, 2], [1, 0], json!(null)), edge([2, 3], [1, 0], json!(null)), edge([3, 1], [1, 0], json!(null)), null,
            edge([2, 0], [0, 0], json!([[4.0, 0.0], [1.0, 0.0]])), edge([0, 0], [2, 0], json!([[0.0, 9.0], [1.0, 0.0]])),
        ],
        "faces": [
            {"data": "field", "parents": null},
            {"data": "lot", "parents": [{"Face": 3}, {"Face": 0}]},
            {"data": "sea", "parents": null},
        ],
    })
}

fn read(stored: Value) -> serde_json::Result<Subdivision<String>> {
    serde_json::from_value(stored)
}

#[test]
fn the_first_version_is_read_and_written() {
    let map = read(stored()).unwrap();
    insta::assert_snapshot!(map.canonical_text(), @r#"
    3 vertices, 5 edges, 3 faces
    face "field"
      outer 0.0 0.0, 0.0 3.0, 4.0 0.0, infinity(4.0 0.0 towards 1.0 0.0), infinity(0.0 9.0 towards 1.0 0.0), infinity(0.0 9.0 towards -1.0 0.0), infinity(4.0 0.0 towards 1.0 0.0), 4.0 0.0
    face "lot"
      outer 0.0 0.0, 4.0 0.0, 0.0 3.0
    face "sea"
      outer infinity(0.0 9.0 towards -1.0 0.0), infinity(0.0 9.0 towards 1.0 0.0)
    "#);
    assert_eq!(serde_json::to_value(map).unwrap(), stored());
}

#[rstest]
#[case("/version", json!(2), "of version 2")]
#[case("/vertices/0", json!(null), "not at infinity")]
#[case("/vertices/1/position", json!(null), "no finite position")]
#[case("/vertices/1/position", json!([4.0, 0.0]), "no length")]
#[case("/vertices/3/position", json!([0.0, 10.0]), "broken subdivision")]
#[case("/vertices/4", json!({"position": [1.0, 1.0], "data": null}), "no edge")]
#[case("/edges/0/ends/0", json!(4), "not there")]
#[case("/edges/0/faces", json!([0, 1]), "broken subdivision")]
#[case("/edges/4/line", json!(null), "does not suit")]
#[case("/faces/2", json!(null), "not there")]
fn damage_is_refused(#[case] place: &str, #[case] value: Value, #[case] fault: &str) {
    let mut stored = stored();
    *stored.pointer_mut(place).unwrap() = value;
    let message = read(stored).unwrap_err().to_string();
    assert!(message.contains(fault), "{message}");
}

fn numbers(value: &mut Value) -> Vec<&mut Value> {
    match value {
        Value::Array(items) => items.iter_mut().flat_map(numbers).collect(),
        Value::Object(members) => members.values_mut().flat_map(numbers).collect(),
        Value::Number(_) => vec![value],
        _ => Vec::new(),
    }
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn a_map_comes_back_whole_in_any_form(a in curves(Placement::any()), b in curves(Just(Placement::Exact))) {
        let [a, b] = [a, b].map(|curves| Subdivision::from_curves(curves).unwrap());
        let mut map = a.overlay(&b).unwrap().map_faces(|face| face.id()).map_edges(|edge| Some(edge.id())).map_vertices(|vertex| vertex.id().index());
        for edge in map.edges().map(|edge| edge.id()).step_by(5).collect::<Vec<_>>() {
            map.delete_edge(edge).unwrap();
        }
        let text = serde_json::to_string(&map).unwrap();
        let back: Subdivision<FaceId, Option<EdgeId>, usize, QuadEdges> = serde_json::from_str(&text).unwrap();
        prop_assert_eq!(back.canonical_text(), map.canonical_text());
        prop_assert!(back.faces().map(|face| (face.id(), face.parents())).eq(map.faces().map(|face| (face.id(), face.parents()))));
        prop_assert_eq!(serde_json::to_string(&back).unwrap(), text);
    }
}

/// `stored` with some of its numbers changed, if that is another map and is not refused.
fn still_readable(changes: Vec<(usize, usize)>) -> Option<Value> {
    let mut changed = stored();
    for (place, choice) in changes {
        let mut numbers = numbers(&mut changed);
        let number = numbers.swap_remove(place % numbers.len());
        let reals = [0.0, 3.0, 4.0, 9.0, -1.0, 5e-324, 1e300, f64::MIN];
        *number = if number.is_f64() { json!(reals[choice]) } else { json!(choice / 2) };
    }
    Some(changed).filter(|changed| *changed != stored() && read(changed.clone()).is_ok())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn what_is_read_is_as_stored_and_can_be_edited(
        changed in proptest::collection::vec((0..99usize, 0..8usize), 1..4).prop_filter_map("refused", still_readable)
    ) {
        let mut map = read(changed.clone()).unwrap();
        let back = serde_json::to_value(&map).unwrap();
        prop_assert_eq!([&back["vertices"], &back["faces"]], [&changed["vertices"], &changed["faces"]]);
        map.insert_polyline([(-1.0, -2.0), (5.0, 11.0)], |part| part.data().clone()).unwrap();
        prop_assert!(["-1.0 -2.0", "5.0 11.0"].iter().all(|end| map.canonical_text().contains(end)));
        map.check().unwrap();
    }
}
