//! Checking, cleaning and cutting flat arrays.

use super::{FlatLayer, FlatPieces, Run, flatten};
use crate::Result;
use crate::collect::rows::Pieces;
use crate::kernel::Shapes;
use crate::operations::{Cut, Findings, Input, check_shapes, clean_shapes, polygonize_shapes, split_shapes};
use crate::parallel::try_map;

/// The problems of a layer. Their sources are the features that have a part in them, and their shares are their sizes.
pub struct FlatFindings {
    pub problems: FlatPieces,
    pub kinds: Vec<&'static str>,
    pub holes: usize,
    pub empty: usize,
}

impl<'a> FlatLayer<'a> {
    fn input(&self, shapes: &'a Shapes) -> Input<'a> {
        Input { name: self.name.into(), shapes }
    }
}

impl Run {
    pub fn check(&self, layer: &FlatLayer<'_>) -> Result<FlatFindings> {
        self.0.run(|monitor| {
            let given = layer.to_shapes()?;
            let mut found = check_shapes(&layer.input(&given), &self.0, monitor)?;
            let shapes = found.take_shapes(&given, monitor)?;
            let Findings { kinds, sizes, rows, empty, holes, .. } = found;
            let counts = rows.iter().map(|rows| rows.len() as i64).collect();
            let sources = vec![(counts, rows.items.into_iter().map(i64::from).collect())];
            let problems =
                FlatPieces { sources, shares: vec![sizes], ..flatten(&Pieces::of_one_layer(shapes, []), 0) };
            Ok(FlatFindings {
                problems,
                kinds: kinds.iter().map(|kind| kind.name()).collect(),
                holes: holes.len(),
                empty,
            })
        })
    }

    /// The features that have changed and the notice of how much, unless the layer is clean as it is.
    pub fn clean(&self, layer: &FlatLayer<'_>) -> Result<Option<(FlatPieces, String)>> {
        self.0.run(|monitor| {
            Ok(clean_shapes(&layer.input(&layer.to_shapes()?), &self.0, monitor)?.map(|cleaned| {
                let shapes = cleaned.shapes.select(&cleaned.changed);
                let changed = Pieces::of_one_layer(shapes, cleaned.changed.into_iter().map(Some));
                (FlatPieces { losses: cleaned.losses, ..flatten(&changed, 1) }, cleaned.summary)
            }))
        })
    }

    pub fn split(&self, layers: &[FlatLayer<'_>; 2]) -> Result<FlatPieces> {
        self.0.run(|monitor| {
            let shapes = try_map(layers, FlatLayer::to_shapes)?;
            split_shapes(&layers[0].input(&shapes[0]), &layers[1].input(&shapes[1]), &self.0, monitor)
                .map(of_cut)
        })
    }

    pub fn polygonize(&self, lines: &FlatLayer<'_>, labels: Option<&FlatLayer<'_>>) -> Result<FlatPieces> {
        self.0.run(|monitor| {
            let points = labels.map(FlatLayer::to_shapes).transpose()?;
            let labels = labels.zip(points.as_ref()).map(|(labels, points)| labels.input(points));
            polygonize_shapes(&lines.input(&lines.to_shapes()?), labels.as_ref(), &self.0, monitor)
                .map(of_cut)
        })
    }
}

fn of_cut(Cut { pieces, shares, notices }: Cut) -> FlatPieces {
    FlatPieces { shares: vec![shares], losses: notices, ..flatten(&pieces, 1) }
}
