//! The finished arrangement, and which features cover its faces.

use super::inputs::{Inputs, Owner};
use super::operation::LayerSet;
use crate::dcel::{EdgeId, FaceId};
use crate::kernel::Point;
use crate::subdivision::{Cover, Faces};
use crate::sweep::Arrangement;

pub(super) struct Map<'a> {
    pub inputs: Inputs<'a>,
    pub graph: Arrangement<Point>,
    pub faces: Faces,
    /// One for each layer.
    pub covers: Vec<Cover>,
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
        Self { inputs, graph, faces, covers }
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

    /// Lists the features of a layer that cover a face and not the other.
    #[inline]
    pub fn list_ending(&self, layer: usize, [face, other]: [FaceId; 2], rows: &mut Vec<u32>) {
        rows.clear();
        let Cover { sets, of } = &self.covers[layer];
        sets.for_each_not_in(of[face], of[other], &mut |polygon| {
            let siblings = &self.inputs.polygons[polygon as usize].siblings;
            if siblings.len() == 1 || !sets.meets(of[other], siblings) {
                push_once(rows, self.inputs.polygons[polygon as usize].row);
            }
        });
    }

    /// Whether the feature of the only polygon that a layer has on a face covers the other face too.
    #[inline]
    pub fn goes_on(&self, layer: usize, [face, other]: [FaceId; 2]) -> bool {
        let Cover { sets, of } = &self.covers[layer];
        of[face] == of[other]
            || of[face].only().is_some_and(|polygon| {
                let siblings = &self.inputs.polygons[polygon as usize].siblings;
                of[other]
                    .only()
                    .map_or_else(|| sets.meets(of[other], siblings), |beyond| siblings.contains(&beyond))
            })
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
