//! The stored form of a subdivision, for `serde`. It holds no links: reading finds them again from the coordinates.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Subdivision;
use super::data::{Data, Parents};
use super::records::{Boundaries, Dcel, infinity};
use crate::dcel::{EdgeId, Element, FaceId, Form, HalfEdgeId, Id, Links, VertexId};
use crate::kernel::{Extended, Point, Site, fan_order};
use crate::{Error, Result};

const VERSION: u32 = 1;

/// Each list is indexed by id, with a gap for what has been removed.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Subdivision")]
struct Stored<F, E, V> {
    #[serde(deserialize_with = "known_version")]
    version: u32,
    vertices: Vec<Option<StoredVertex<V>>>,
    edges: Vec<Option<StoredEdge<E>>>,
    faces: Vec<Option<StoredFace<F>>>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Vertex")]
struct StoredVertex<V> {
    /// The first vertex is at infinity, and has none.
    position: Option<[f64; 2]>,
    data: V,
    parents: Option<[Element; 2]>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Edge")]
struct StoredEdge<E> {
    ends: [VertexId; 2],
    /// Left, then right.
    faces: [FaceId; 2],
    /// For a ray or a line: a point of it, and its forward direction.
    line: Option<[[f64; 2]; 2]>,
    data: E,
    parents: Option<[Element; 2]>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Face")]
struct StoredFace<F> {
    data: F,
    parents: Option<[Element; 2]>,
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        other => Err(serde::de::Error::custom(format!(
            "the subdivision is of version {other}, and only {VERSION} can be read"
        ))),
    }
}

/// Writes the ids, the drawing, the data and the parents, the same in every form. `docs/library.md` has the layout.
impl<F: Serialize, E: Serialize, V: Serialize, R: Form> Serialize for Subdivision<F, E, V, R> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (dcel, pair) = (&self.dcel, |Point { x, y }| [x, y]);
        let vertex = |id| StoredVertex {
            position: (id != infinity()).then(|| pair(dcel.points[id])),
            data: self.vertices.of(id),
            parents: self.parents.of(Element::Vertex(id)),
        };
        let edge = |id: EdgeId| {
            let [from, to] = dcel.geometry(id.forward());
            let ahead = [to, from.opposite()].into_iter().find(|end| end.finite().is_none());
            StoredEdge {
                ends: dcel.edges.ends(id),
                faces: id.halves().map(|half| dcel.edges.left(half)),
                line: ahead.map(|end| [end.base, end.direction].map(pair)),
                data: self.edges.of(id),
                parents: self.parents.of(Element::Edge(id)),
            }
        };
        let face = |id| StoredFace { data: self.faces.of(id), parents: self.parents.of(Element::Face(id)) };
        let stored = Stored {
            version: VERSION,
            vertices: dcel
                .points
                .ids()
                .map(|id| (id == infinity() || dcel.has_vertex(id)).then(|| vertex(id)))
                .collect(),
            edges: EdgeId::up_to(dcel.edges.count()).map(|id| dcel.has_edge(id).then(|| edge(id))).collect(),
            faces: dcel.faces.ids().map(|id| dcel.has_face(id).then(|| face(id))).collect(),
        };
        stored.serialize(serializer)
    }
}

/// Fails on an unknown version, and on anything that [`Subdivision::check`] finds fault with.
impl<'de, F, E, V, R: Form> Deserialize<'de> for Subdivision<F, E, V, R>
where
    F: Deserialize<'de>,
    E: Deserialize<'de>,
    V: Deserialize<'de>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Stored::deserialize(deserializer)?.into_subdivision().map_err(serde::de::Error::custom)
    }
}

fn broken(element: impl std::fmt::Debug, fault: &str) -> Error {
    Error::data(format!("broken subdivision: {element:?} {fault}"))
}

fn is_there<T>(list: &[Option<T>], id: impl Id) -> bool {
    list.get(id.get()).is_some_and(Option::is_some)
}

impl<F, E, V> Stored<F, E, V> {
    fn into_subdivision<R: Form>(mut self) -> Result<Subdivision<F, E, V, R>> {
        let mut dcel = Dcel::default();
        self.add_vertices(&mut dcel)?;
        self.add_edges(&mut dcel)?;
        link(&mut dcel);
        if let Some(alone) =
            dcel.points.ids().skip(1).find(|&id| is_there(&self.vertices, id) && !dcel.has_vertex(id))
        {
            return Err(broken(alone, "has no edge"));
        }

        let mut parents = Parents::default();
        let mut keep = |element, own| parents.set(element, own);
        let map = Subdivision {
            vertices: Data::from_fn(self.vertices.len(), |id: VertexId| {
                self.vertices[id.index()]
                    .take()
                    .inspect(|own| keep(Element::Vertex(id), own.parents))
                    .map(|own| own.data)
            }),
            edges: Data::from_fn(self.edges.len(), |id: EdgeId| {
                self.edges[id.index()]
                    .take()
                    .inspect(|own| keep(Element::Edge(id), own.parents))
                    .map(|own| own.data)
            }),
            faces: Data::from_fn(self.faces.len(), |id: FaceId| {
                self.faces[id.index()]
                    .take()
                    .inspect(|own| keep(Element::Face(id), own.parents))
                    .map(|own| own.data)
            }),
            dcel,
            parents,
        };
        map.check().map(|()| map)
    }

    fn add_vertices<R: Links>(&self, dcel: &mut Dcel<R>) -> Result<()> {
        let [Some(StoredVertex { position: None, .. }), finite @ ..] = self.vertices.as_slice() else {
            return Err(broken(infinity(), "is not at infinity"));
        };
        for vertex in finite {
            let [x, y] = vertex.as_ref().map_or([0.0; 2], |vertex| vertex.position.unwrap_or([f64::NAN; 2]));
            let id = dcel.add_vertex(Point::new(x, y));
            if !dcel.points[id].is_finite() {
                return Err(broken(id, "has no finite position"));
            }
        }
        Ok(())
    }

    fn add_edges<R: Links>(&self, dcel: &mut Dcel<R>) -> Result<()> {
        dcel.faces = self.faces.iter().map(|face| face.as_ref().map(|_| Boundaries::default())).collect();
        for edge in &self.edges {
            let [from, to] = edge.as_ref().map_or([VertexId::NONE; 2], |edge| edge.ends);
            let id = dcel.edges.add_edge(from, to);
            let Some(StoredEdge { ends, faces, line, .. }) = edge else { continue };
            if !(ends.iter().all(|&end| is_there(&self.vertices, end))
                && faces.iter().all(|&face| dcel.has_face(face)))
            {
                return Err(broken(id, "names a vertex or a face that is not there"));
            }
            let [base, direction] = line.unwrap_or_default().map(|[x, y]| Point::new(x, y));
            let ahead = Extended { base, direction };
            if !(base.is_finite() && direction.is_in_range())
                || ahead.finite().is_some() == ends.contains(&infinity())
            {
                return Err(broken(id, "has a line that does not suit its ends"));
            }
            for (side, half) in id.halves().into_iter().enumerate() {
                dcel.edges.set_left(half, faces[side]);
                dcel.far_ends
                    .extend((ends[side] == infinity()).then_some((half, [ahead.opposite(), ahead][side])));
            }
            let [from, to] = dcel.geometry(id.forward());
            if from.order(to).is_eq() {
                return Err(broken(id, "has no length"));
            }
        }
        Ok(())
    }
}

/// Links the half-edges in their order round each vertex, and lists each boundary under its face.
fn link<R: Links>(dcel: &mut Dcel<R>) {
    let mut halves: Vec<HalfEdgeId> = dcel.edge_ids().flat_map(EdgeId::halves).collect();
    let origin = |dcel: &Dcel<R>, half| dcel.edges.origin(half);
    halves.sort_by(|&a, &b| {
        origin(dcel, a).cmp(&origin(dcel, b)).then_with(|| fan_order(dcel.geometry(a), dcel.geometry(b)))
    });
    for &half in &halves {
        if let Some(right) = std::mem::replace(&mut dcel.leaving[dcel.edges.origin(half)], half).some() {
            dcel.edges.half_splice(right, half);
        }
    }
    let mut is_listed = vec![false; 2 * dcel.edges.count()];
    for first in halves {
        if !is_listed[first.index()] {
            dcel.edges.cycle(first).for_each(|half| is_listed[half.index()] = true);
            let is_outer = dcel.is_outer(first);
            let boundaries = dcel.faces[dcel.edges.left(first)].get_or_insert_default();
            if is_outer { boundaries.outer = Some(first) } else { boundaries.holes.push(first) }
        }
    }
}
