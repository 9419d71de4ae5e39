//! Cuts a parcel in two between points on its edges, and joins it again.

use geo::{Area, Coord, polygon};
use overlace::Subdivision;
use overlace::subdivision::{Curve, EdgeId};

type Map = Subdivision<String>;

/// A point a share of the way along an edge. As doubles, it is seldom exactly on it.
fn along(map: &Map, edge: EdgeId, share: f64) -> Coord {
    let Some(Curve::Segment(line)) = map.edge(edge).map(|edge| edge.curve()) else {
        unreachable!("parcels are bounded")
    };
    line.start + line.delta() * share
}

fn show(title: &str, map: &Map) {
    println!("{title}");
    for face in map.faces() {
        if let Some(polygon) = face.to_polygon() {
            println!("  {}: {:.1} square metres", face.data(), polygon.unsigned_area());
        }
    }
}

fn main() -> overlace::Result<()> {
    let meadow = polygon![(x: 0.0, y: 0.0), (x: 70.0, y: 3.0), (x: 61.0, y: 50.0), (x: -4.0, y: 43.0)];
    let wood = polygon![(x: -4.0, y: 43.0), (x: 61.0, y: 50.0), (x: 30.0, y: 90.0)];
    let mut map: Map = Subdivision::from_polygons([(meadow, "meadow"), (wood, "wood")])?
        .map_faces(|face| face.data().concat());
    let original = map.canonical_text();
    show("At the start", &map);

    // The meadow's south side is on the road, and its north side is shared with the wood.
    let meadow = map.faces().find(|face| face.data() == "meadow").expect("it was put in");
    let north = meadow
        .outer_boundary()
        .find(|half| half.twin().face().data() == "wood")
        .expect("they are neighbours");
    let [north, south] = [north, north.next().next()].map(|half| half.edge().id());

    let (from, south_rest) = map.split_edge(south, along(&map, south, 0.3), |_| ())?;
    let (to, north_rest) = map.split_edge(north, along(&map, north, 0.4), |_| ())?;
    let fence = map.insert_edge(from, to)?;
    let [west, east] = map.edge(fence).expect("it is new").halves().map(|half| half.face().id());
    *map.face_data_mut(east).expect("it is beside the fence") = "paddock".into();
    show("With a fence", &map);

    map.merge_faces(west, east, |kept, other| println!("The {other} goes back to the {kept}"))?;
    map.merge_edges(south, south_rest, |_, _| ())?;
    map.merge_edges(north, north_rest, |_, _| ())?;
    map.check()?;
    assert_eq!(map.canonical_text(), original);
    println!("The map is as it was, to the last bit.");
    Ok(())
}
