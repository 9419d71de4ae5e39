//! A walk through insertion, deletion, vertex split and contraction, on a field with a pond.

use geo::Rect;
use overlace::subdivision::{Element, Seam, Subdivision};

fn main() -> overlace::Result<()> {
    let features =
        [(Rect::new((0.0, 0.0), (8.0, 8.0)), "field"), (Rect::new((1.0, 5.0), (2.0, 6.0)), "pond")];
    let mut map = Subdivision::from_polygons(features)?;
    let original = map.canonical_text();
    println!("At the start: {original}");

    let fence = map.insert_edge((0.0, 0.0), (8.0, 8.0))?;
    println!("A fence splits the field, and the pond goes with its side: {}", map.canonical_text());

    if let Err(refusal) = map.insert_edge((8.0, 0.0), (0.0, 8.0)) {
        println!("A second fence is refused: {refusal}\n");
    }

    // The corner comes apart along the fence on one side, and through the outside on the other.
    let Element::Vertex(corner) = map.locate((0.0, 0.0))? else { unreachable!("the fence starts here") };
    let mut leaving = map.vertex(corner).into_iter().flat_map(|corner| corner.outgoing());
    let outside = leaving.find(|half| half.face().data().is_empty()).expect("the corner is on the rim").id();
    drop(leaving);
    let gate =
        map.split_vertex([Seam::Along(fence.forward()), Seam::LeftOf(outside)], (1.0, 0.0), (0.0, 1.0))?;
    println!("The fence opens into a lane: {}", map.canonical_text());

    map.contract_edge(gate, (0.0, 0.0))?;
    map.delete_edge(fence)?;
    map.check()?;
    assert_eq!(map.canonical_text(), original);
    println!("A contraction and a deletion give back the original.");
    Ok(())
}
