//! The finished arrangement, and which features cover its faces.

use super::inputs::{Inputs, Owner};
use super::operation::LayerSet;
use crate::dcel::{EdgeId, FaceId, HalfEdgeId};
use crate::kernel::Point;
use crate::subdivision::{Cover, Faces};
use crate::sweep::{Arrangement, Source};

pub(super) struct Map<'a> {
    pub inputs: Inputs<'a>,
    pub graph: Arrangement<Point>,
    pub faces: Faces,
    /// One for each layer.
    pub covers: Vec<Cover>,
    /// Until then, the sources of an edge are just what the covers on its two sides differ in.
    has_moved_faces: bool,
}

/// Adds a row to an ascending list, once: a feature may cover a face with several polygons.
#[inline]
fn push_once(rows: &mut Vec<u32>, row: u32) {
    if rows.last() != Some(&row) {
        rows.push(row);
    }
}

impl<'a> Map<'a> {
    pub fn new(inputs: Inputs<'a>, graph: Arrangement<Point>) -> Self {
        let faces = Faces::of(&graph);
        let covers = Cover::spread(&graph, &faces, &inputs.layers);
        Self { inputs, graph, faces, covers, has_moved_faces: false }
    }

    pub fn layer_count(&self) -> usize {
        self.covers.len()
    }

    /// The layers that cover a face.
    #[inline]
    pub fn present(&self, face: FaceId) -> LayerSet {
        self.covers
            .iter()
            .rev()
            .fold(0, |present, cover| present << 1 | LayerSet::from(!cover.of[face].is_empty()))
    }

    /// Lists the features of a layer that cover a face.
    #[inline]
    pub fn list(&self, layer: usize, face: FaceId, rows: &mut Vec<u32>) {
        rows.clear();
        let cover = &self.covers[layer];
        cover.sets.for_each(cover.of[face], &mut |polygon| {
            push_once(rows, self.inputs.polygons[polygon as usize].row)
        });
    }

    /// Lists the features of a layer that cover the face to the left of a half-edge, and not that to its right.
    #[inline]
    pub fn list_ending(&self, layer: usize, half: HalfEdgeId, rows: &mut Vec<u32>) {
        rows.clear();
        let Cover { sets, of } = &self.covers[layer];
        let [own, other] = [of[self.faces.left_of[half]], of[self.faces.left_of[half.twin()]]];
        let mut add = |polygon: Source| {
            let siblings = &self.inputs.polygons[polygon as usize].siblings;
            if siblings.len() == 1 || !sets.meets(other, siblings) {
                push_once(rows, self.inputs.polygons[polygon as usize].row);
            }
        };
        if self.has_moved_faces {
            return sets.for_each_not_in(own, other, &mut add);
        }
        for &polygon in self.graph.sources(half.edge()) {
            if self.inputs.layers[layer].contains(&polygon) && sets.meets(own, &(polygon..polygon + 1)) {
                add(polygon);
            }
        }
    }

    /// Gives each face the features of the one that `model` names for it.
    pub fn move_faces(&mut self, model: impl Fn(FaceId) -> FaceId) {
        for cover in &mut self.covers {
            cover.of = cover.of.ids().map(|face| cover.of[model(face)]).collect();
        }
        self.has_moved_faces = true;
    }

    /// The features whose lines run along an edge, once for each time that they do.
    pub fn lines_on(&self, edge: EdgeId) -> impl Iterator<Item = Owner> {
        self.inputs
            .by_dimension(self.graph.sources(edge))
            .1
            .iter()
            .map(|&segment| self.inputs.line_of(segment).owner)
    }

    pub fn is_covered_by(&self, face: FaceId, owner: Owner) -> bool {
        let cover = &self.covers[owner.layer];
        cover.sets.meets(cover.of[face], &self.inputs.polygons_of(owner))
    }

    /// The features of all layers that cover a face.
    pub fn owners(&self, face: FaceId) -> Vec<Owner> {
        let (mut owners, mut rows) = (Vec::new(), Vec::new());
        for layer in 0..self.layer_count() {
            self.list(layer, face, &mut rows);
            owners.extend(rows.iter().map(|&row| Owner { layer, row }));
        }
        owners
    }
}
