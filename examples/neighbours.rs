//! Prints the neighbours of each sample county, by walking the dual graph in the quad-edge form.

use std::collections::BTreeSet;

use overlace::Layer;
use overlace::subdivision::{Element, QuadEdgeId, QuadEdges, Subdivision};

fn main() -> overlace::Result<()> {
    let counties = Layer::read("data/counties.geojson")?;
    let named = (0..counties.len())
        .map(|row| (counties.geometry(row), counties.value(row, "county").unwrap_or_default().to_string()));
    let map = Subdivision::from_polygons(named)?.into_form::<QuadEdges>();
    let quads = map.records();

    for face in map.faces().filter(|face| !face.data().is_empty()) {
        let Some(side) = face.outer_boundary().next() else { continue };
        // In the dual the face is a vertex, and an edge leaves it across each of its sides.
        let across = quads.ring(QuadEdgeId::from(side.id()).rot_inverse()).filter_map(|dual| {
            match quads.org(dual.sym()) {
                Some(Element::Face(neighbour)) => map.face(neighbour),
                _ => None,
            }
        });
        let names: BTreeSet<&str> =
            across.flat_map(|neighbour| neighbour.data()).map(String::as_str).collect();
        println!("{}: {}", face.data().join(" and "), Vec::from_iter(names).join(", "));
    }
    Ok(())
}
