//! Overlays the sample counties with the Voronoi diagram of the zones' centres, rays and all, and prints for each
//! county the zone whose centre is nearest to most of it.

use std::collections::{BTreeMap, HashMap};

use delaunator::{EMPTY, next_halfedge};
use geo::{Area, Centroid, Coord, Line};
use overlace::Layer;
use overlace::subdivision::{Curve, Element, Subdivision};

fn circumcentre([a, b, c]: [Coord; 3]) -> Coord {
    let (b, c) = (b - a, c - a);
    let (b_square, c_square) = (b.x * b.x + b.y * b.y, c.x * c.x + c.y * c.y);
    a + Coord { x: c.y * b_square - b.y * c_square, y: b.x * c_square - c.x * b_square }
        / (2.0 * (b.x * c.y - b.y * c.x))
}

/// The dual of the Delaunay triangulation: a segment across each inner side, and a ray across each outer one.
fn voronoi_edges(sites: &[Coord]) -> Vec<Curve> {
    let points: Vec<_> = sites.iter().map(|&Coord { x, y }| delaunator::Point { x, y }).collect();
    let delaunay = delaunator::triangulate(&points);
    let start = |side: usize| sites[delaunay.triangles[side]];
    let centre = |side: usize| circumcentre([0, 1, 2].map(|corner| start(side / 3 * 3 + corner)));
    let across = |(side, &opposite): (usize, &usize)| {
        if opposite != EMPTY {
            return Curve::Segment(Line::new(centre(side), centre(opposite)));
        }
        // The triangles run clockwise, so the outside is to the left.
        let along = start(next_halfedge(side)) - start(side);
        Curve::Ray { origin: centre(side), direction: Coord { x: -along.y, y: along.x } }
    };
    delaunay.halfedges.iter().enumerate().filter(|&(side, &opposite)| side < opposite).map(across).collect()
}

fn main() -> overlace::Result<()> {
    let (counties, zones) = (Layer::read("data/counties.geojson")?, Layer::read("data/zones.geojson")?);
    let sites: Vec<Coord> =
        (0..zones.len()).filter_map(|row| Some(zones.geometry(row)?.centroid()?.0)).collect();

    let diagram = Subdivision::from_curves(voronoi_edges(&sites))?;
    let zone_of = sites.iter().zip(0..).map(|(&site, zone)| Ok((diagram.locate(site)?, zone)));
    let zone_of: HashMap<Element, usize> = zone_of.collect::<overlace::Result<_>>()?;
    let diagram = diagram.map_faces(|face| zone_of[&Element::Face(face.id())]);
    let unbounded = diagram.faces().filter(|face| !face.is_bounded()).count();
    println!("{} cells, {unbounded} of them unbounded", diagram.faces().count());

    let map = Subdivision::from_polygons((0..counties.len()).map(|row| (counties.geometry(row), row)))?
        .overlay(&diagram)?;
    map.check()?;
    let mut areas: BTreeMap<usize, BTreeMap<usize, f64>> = BTreeMap::new();
    for face in map.faces() {
        if let ((covering, zone), Some(polygon)) = (face.data(), face.to_polygon()) {
            covering.iter().for_each(|&county| {
                *areas.entry(county).or_default().entry(*zone).or_default() += polygon.unsigned_area()
            });
        }
    }
    for (county, by_zone) in areas {
        if let Some((zone, _)) = by_zone.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)) {
            println!(
                "{}: {}",
                counties.value(county, "county").unwrap_or_default(),
                zones.value(zone, "zone").unwrap_or_default()
            );
        }
    }
    Ok(())
}
