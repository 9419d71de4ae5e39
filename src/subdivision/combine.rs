//! The overlay of two subdivisions, and where each part of it comes from.

use std::ops::Range;

use geo::Rect;

use super::assemble::{Assembled, Sketch, Swept};
use super::data::Parents;
use super::records::{Dcel, infinity};
use super::{Form, Subdivision};
use crate::dcel::{EdgeId, Element, FaceId, HalfEdges, Id, Links, VertexId};
use crate::kernel::Site;
use crate::sweep::Source;
use crate::{Error, Result};

/// The sources that stand for the records of one input.
pub(super) struct Drawn {
    pub faces: Range<Source>,
    edges: Range<Source>,
    vertices: Range<Source>,
    /// The face that is everywhere that no other is. There is none if there are infinite edges.
    outside: Option<FaceId>,
}

impl Drawn {
    /// Adds a DCEL to a sketch. Every edge is drawn as itself, and as part of the boundary of each of its faces.
    pub fn new<R: Links>(dcel: &Dcel<R>, sketch: &mut Sketch, first: Source) -> Self {
        let after = |start: Source, count: usize| start..start + count as Source;
        let faces = after(first, dcel.faces.len());
        let edges = after(faces.end, dcel.edges.count());
        let vertices = after(edges.end, dcel.points.len());
        let outside = dcel.outside();

        let face_source = |face: FaceId| faces.start + face.index() as Source;
        for edge in dcel.edge_ids() {
            let sides = edge
                .halves()
                .map(|half| dcel.edges.left(half))
                .into_iter()
                .filter(|&face| Some(face) != outside);
            let (sources, ends) = (
                sides.map(face_source).chain([edges.start + edge.index() as Source]),
                dcel.geometry(edge.forward()),
            );
            sketch.strokes.extend(sources.map(|source| (ends, source)));
        }
        sketch.strokes.extend(dcel.frame().map(|(stretch, face)| (stretch, face_source(face))));
        sketch.pins.extend(
            dcel.vertex_ids().map(|vertex| (dcel.points[vertex], vertices.start + vertex.index() as Source)),
        );
        Self { faces, edges, vertices, outside }
    }

    /// The face of this input that covers a swept one. There is exactly one, unless the input is broken.
    pub fn face(&self, swept: &Swept, layer: usize, face: FaceId) -> Result<FaceId> {
        let set = swept.covers[layer].of[face];
        let only = set.only().map(|source| FaceId::new((source - self.faces.start) as usize));
        only.or(self.outside.filter(|_| set.is_empty()))
            .ok_or_else(|| Error::data("faces overlap or leave a gap"))
    }

    /// The edge of this input that a swept one is part of.
    pub fn edge(&self, swept: &Swept, edge: EdgeId) -> Option<EdgeId> {
        find(&self.edges, swept.graph.sources(edge).iter().copied())
    }

    pub fn vertex(&self, swept: &Swept, vertex: VertexId) -> Option<VertexId> {
        let pins = &swept.graph.pins[swept.graph.pins.partition_point(|pin| pin.0 < vertex)..];
        find(&self.vertices, pins.iter().take_while(|pin| pin.0 == vertex).map(|pin| pin.1))
    }
}

fn find<I: Id>(range: &Range<Source>, mut sources: impl Iterator<Item = Source>) -> Option<I> {
    sources.find(|source| range.contains(source)).map(|source| I::new((source - range.start) as usize))
}

/// Two DCELs swept together.
struct Pair {
    drawn: [Drawn; 2],
    swept: Swept,
}

impl Pair {
    fn new<R: Links, Q: Links>(first: &Dcel<R>, second: &Dcel<Q>) -> Result<Self> {
        let mut sketch = Sketch::default();
        let first = Drawn::new(first, &mut sketch, 0);
        let second = Drawn::new(second, &mut sketch, first.vertices.end);
        Ok(Self {
            swept: sketch.sweep(&[first.faces.clone(), second.faces.clone()])?,
            drawn: [first, second],
        })
    }

    fn faces(&self, face: FaceId) -> Result<[FaceId; 2]> {
        Ok([self.drawn[0].face(&self.swept, 0, face)?, self.drawn[1].face(&self.swept, 1, face)?])
    }

    /// The parents of the vertices and edges, as of all faces that `face_of` finds a swept face for.
    fn parents(&self, assembled: &Assembled, face_of: impl Fn(FaceId) -> FaceId) -> Result<Parents> {
        let Self { drawn, swept } = self;
        let of_edge = |edge: EdgeId| {
            let faces = self.faces(swept.faces.beside(edge)[0])?;
            Ok([0, 1].map(|layer| {
                drawn[layer].edge(swept, edge).map_or(Element::Face(faces[layer]), Element::Edge)
            }))
        };
        let of_vertex = |vertex: VertexId| {
            let Some(half) = assembled.dcel.leaving[vertex].some().filter(|_| vertex != infinity()) else {
                return Ok(drawn
                    .each_ref()
                    .map(|drawn| drawn.outside.map_or(Element::Vertex(infinity()), Element::Face)));
            };
            let fan = swept.graph.edges.fan(assembled.edges[half.edge()].halves()[half.side()]);
            let around = of_edge(assembled.edges[half.edge()])?;
            Ok([0, 1].map(|layer| {
                let on_edge =
                    || fan.clone().find_map(|half| drawn[layer].edge(swept, half.edge())).map(Element::Edge);
                drawn[layer]
                    .vertex(swept, assembled.vertices[vertex])
                    .map(Element::Vertex)
                    .or_else(on_edge)
                    .unwrap_or(around[layer])
            }))
        };
        let of_face = |&face: &FaceId| Ok(self.faces(face_of(face))?.map(Element::Face));
        Ok(Parents {
            vertices: assembled.vertices.ids().map(of_vertex).collect::<Result<_>>()?,
            edges: assembled.edges.iter().copied().map(of_edge).collect::<Result<_>>()?,
            faces: assembled.faces.iter().map(of_face).collect::<Result<_>>()?,
            ..Parents::default()
        })
    }
}

impl<F: Clone, E, V, R: Form> Subdivision<F, E, V, R> {
    /// The subdivision that this one and another cut each other into. Each face gets the data of both its parents.
    /// Vertices, edges and faces all tell their `parents`: the element of each input in which they lie.
    ///
    /// # Errors
    /// If two edges cross beyond the largest double.
    pub fn overlay<G: Clone, OtherE, OtherV>(
        &self,
        other: &Subdivision<G, OtherE, OtherV, impl Form>,
    ) -> Result<Subdivision<(F, G)>> {
        let pair = Pair::new(&self.dcel, &other.dcel)?;
        let assembled = pair.swept.assemble(|_| true);
        let data_of =
            |&face| pair.faces(face).map(|[a, b]| (self.faces.of(a).clone(), other.faces.of(b).clone()));
        let data = assembled.faces.iter().map(data_of).collect::<Result<Vec<_>>>()?;
        let parents = pair.parents(&assembled, |face| face)?;
        Ok(Subdivision { parents, ..Subdivision::with_data(assembled.dcel, data, std::iter::repeat(())) })
    }

    /// The part inside a box, with the sides of the box as edges. The face outside has no data.
    ///
    /// It is an overlay with the box, so the first of each element's `parents` is of this subdivision.
    ///
    /// # Errors
    /// If a corner is out of range.
    pub fn clip(&self, bounds: Rect) -> Result<Subdivision<Option<F>>> {
        let window: Dcel<HalfEdges> = Subdivision::from_polygons([(bounds, ())])?.dcel;
        let pair = Pair::new(&self.dcel, &window)?;
        let is_inside = |face: FaceId| !pair.swept.covers[1].of[face].is_empty();
        let assembled = pair.swept.assemble(|edge| pair.swept.faces.beside(edge).into_iter().any(is_inside));
        let data_of = |&face| {
            is_inside(face).then(|| pair.faces(face).map(|[own, _]| self.faces.of(own).clone())).transpose()
        };
        let data = assembled.faces.iter().map(data_of).collect::<Result<Vec<_>>>()?;
        // No face of ours is beyond the frame, so the outside takes its parent from just within.
        let has_frame = pair.swept.graph.sites.first().is_some_and(|site| !site.point().is_finite());
        let parents = pair.parents(&assembled, |face| face.max(FaceId::new(usize::from(has_frame))))?;
        Ok(Subdivision { parents, ..Subdivision::with_data(assembled.dcel, data, std::iter::repeat(())) })
    }
}
