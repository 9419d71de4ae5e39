//! Cuts by lines, with attributes.

use super::join::Plan;
use super::measuring::Measured;
use super::window::chosen_pieces;
use super::{Layer, align};
use crate::notice::Notices;
use crate::operations::{Cut, Input, polygonize_shapes, split_shapes};
use crate::table::table_of;
use crate::{Operation, Options, Result};

impl Layer {
    /// Cuts the polygons or lines of this layer by lines, or by the rings of polygons. There is one row for each connected
    /// piece, with the fields of its feature. It takes [`Options::apportion`] and [`Options::snap`].
    ///
    /// ```
    /// # #[cfg(feature = "csv")] {
    /// use overlace::{Layer, Options};
    ///
    /// let (fields, roads) = (Layer::read("data/toy/fields.csv")?, Layer::read("data/toy/roads.csv")?);
    /// assert!(fields.split(&roads, &Options::default())?.len() > fields.len());
    /// # }
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a feature is a point, an option is set that does not apply, or there is no way from one CRS to
    /// the other.
    pub fn split(&self, lines: &Self, options: &Options) -> Result<Self> {
        options.run(|monitor| {
            let plan = Plan::new(&[self], Operation::Clip, &options.apportion)?;
            let mut notices = Notices::from_iter(self.empty_features_notice("gave no rows"));
            let (layers, operation) = ([self, lines], Operation::Identity);
            let aligned =
                align::aligned(&layers, operation, options, plan.apportioned_layers(), &mut notices)?;
            let (reference, lines) =
                (align::reference(&layers), Input { shapes: &aligned[1], ..lines.input() });
            let settled = if options.measures() { reference.measuring(options)? } else { options.clone() };
            let cut = split_shapes(&self.input(), &lines, settled.for_split()?, monitor)?;
            let measured = Measured { shares: options.measures(), ..Measured::shares(&self.shapes) };
            notices.extend(reference.distortion_notice(options, &[measured], || self.shapes.bounds()));
            let is_chosen = chosen_pieces(&cut.pieces, &[self]);
            let result = Self {
                apportioned: plan.apportioned(options),
                ..reference.with_cut("split", cut, &plan, notices)?
            };
            result.chosen_by(&[self], |piece| is_chosen[piece])
        })
    }

    /// The faces that the lines of this layer enclose. The lines may cross, and the rings of polygons count too. Each face
    /// takes the fields of the first of the `labels` that lies in it. It takes [`Options::snap`].
    ///
    /// The [`Layer::notices`] count dangling ends, faces with no label or several, and labels in no face.
    ///
    /// # Errors
    /// If this layer has a point or a label is none, an option is set that does not apply, or there is no way from one
    /// CRS to the other.
    pub fn polygonize(&self, labels: Option<&Self>, options: &Options) -> Result<Self> {
        options.run(|monitor| {
            let (layers, mut notices) =
                (Vec::from_iter([self].into_iter().chain(labels)), Notices::default());
            let plan = Plan::new(&layers[1..], Operation::Union, &[])?;
            let aligned = align::aligned(&layers, Operation::Identity, options, 0, &mut notices)?;
            let labels = labels.map(|labels| Input { shapes: &aligned[1], ..labels.input() });
            let cut = polygonize_shapes(&self.input(), labels.as_ref(), options.for_polygonize()?, monitor)?;
            let boxes: Vec<_> = cut.pieces.shapes.iter().map(|face| face.bounds()).collect();
            let result = align::reference(&layers).with_cut("polygonize", cut, &plan, notices)?;
            result.chosen_by(&[self], |face| self.chooses(boxes[face]))
        })
    }

    /// The pieces as a layer in the CRS of this one.
    fn with_cut(&self, name: &str, cut: Cut, plan: &Plan<'_>, mut notices: Notices) -> Result<Self> {
        notices.extend(cut.notices);
        let columns = plan.join(&cut.pieces, &[cut.shares], &mut notices)?;
        let (table, crs) = (table_of(columns, cut.pieces.shapes.len(), &mut notices)?, self.crs.clone());
        Ok(Self {
            crs,
            notices,
            has_covering: self.has_covering,
            ..Self::new(name, cut.pieces.shapes, table)
        })
    }
}
