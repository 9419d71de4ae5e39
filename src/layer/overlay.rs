//! The overlay of layers with attributes.

use std::borrow::Borrow;

use rayon::prelude::*;

use super::dimensions::dimension_notice;
use super::join::{self, Joined};
use super::measuring::Measured;
use super::window::chosen_pieces;
use super::{Changes, Coverage, Layer, align, counted};
use crate::advice::Setting;
use crate::monitor::Monitor;
use crate::notice::{Notice, Notices, rounded};
use crate::operations::{Input, Merged, Outcome, OverlayOptions, overlay_shapes};
use crate::{Operation, Options, Result, Rows};

impl Layer {
    /// Overlays this layer with another.
    ///
    /// Each row has the attributes of its features, and nulls for a layer in which it has none. Fields whose names
    /// clash get `_1` and `_2`. The result is in this layer's CRS, and its [`Layer::notices`] say what
    /// was reprojected, left out or merged.
    ///
    /// ```
    /// use overlace::{Layer, Operation, Options};
    ///
    /// # #[cfg(feature = "geojson")] {
    /// let (counties, zones) = (Layer::read("data/counties.geojson")?, Layer::read("data/zones.geojson")?);
    /// let pieces = counties.overlay(&zones, Operation::Intersection, &Options::default())?;
    /// assert_eq!(pieces.fields().len(), counties.fields().len() + zones.fields().len());
    /// # }
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the options do not suit the layers, or there is no way from one CRS to the other.
    pub fn overlay(&self, other: &Self, operation: Operation, options: &Options) -> Result<Self> {
        Self::overlay_all(&[self, other], operation, options)
    }

    /// Overlays up to 64 layers in one sweep, as [`Layer::overlay`] does two.
    ///
    /// # Errors
    /// As for [`Layer::overlay`], and if the number of layers does not suit the operation.
    pub fn overlay_all(
        layers: &[impl Borrow<Self>],
        operation: Operation,
        options: &Options,
    ) -> Result<Self> {
        let layers: Vec<&Self> = layers.iter().map(Borrow::borrow).collect();
        operation.check_layer_count(layers.len())?;
        options.run(|monitor| overlay(&layers, operation, options, monitor))
    }

    /// The notice for features that have nothing to overlay, with their `fate`.
    pub(super) fn empty_features_notice(&self, fate: &str) -> Option<Notice> {
        let empty = self.shapes.iter().enumerate().filter(|(_, shape)| shape.is_empty());
        self.name.notice(empty.map(|(row, _)| row), format_args!("with null or empty geometry {fate}"))
    }
}

fn overlay(layers: &[&Layer], operation: Operation, options: &Options, monitor: &Monitor) -> Result<Layer> {
    let plan = join::Plan::new(layers, operation, &options.apportion)?;
    let mut notices: Notices =
        layers.iter().filter_map(|layer| layer.empty_features_notice("gave no rows")).collect();
    let shapes = align::aligned(layers, operation, options, plan.apportioned_layers(), &mut notices)?;
    let reference = align::reference(layers);
    let measuring = if options.measures() { reference.measuring(options)? } else { options.clone() };

    let inputs: Vec<Input<'_>> = layers
        .iter()
        .zip(&shapes)
        .map(|(layer, shapes)| Input { name: layer.name.clone(), shapes })
        .collect();
    let settled = OverlayOptions { apportioned: plan.apportioned_layers(), ..measuring.for_overlay()? };
    let outcome = overlay_shapes(&inputs, operation, &settled, monitor)?;
    notices.extend(outcome.losses(&inputs, &settled));
    let Outcome { pieces, shares, merged, only_touches, .. } = outcome;
    let of_layer = |layer| dimension_notice(&inputs, layer, operation, &settled, monitor).transpose();
    let doubted = (0..layers.len()).filter(|_| !options.expects_lost_dimensions);
    let dimension_notices = doubted.filter_map(of_layer).collect::<Result<Vec<_>>>()?;
    if only_touches && !options.expects_lost_dimensions && dimension_notices.is_empty() {
        notices.push(
            Notice::from("the result is empty, since the features only cross or touch")
                .advise(Setting::on("keep_lower_dimensions") + " gives the points and lines where they do"),
        );
    }
    notices.extend(dimension_notices);
    let merged = merged.map(|Merged { faces, area, .. }| {
        let (area, unit) = (rounded(area), settled.metric.area_unit());
        Notice::from(format!(
            "{} changed owner, with an area of {area}{unit} in all",
            counted(faces, "small face")
        ))
    });
    notices.extend(merged.clone());
    let measured = inputs.iter().enumerate().map(|(layer, &Input { shapes, .. })| Measured {
        shapes,
        sizes: options.min_area.is_some(),
        shares: settled.apportions(layer),
    });
    notices
        .extend(reference.distortion_notice(options, &Vec::from_iter(measured), || pieces.shapes.bounds()));

    let columns: Joined = monitor.stage("attributes", || match options.rows {
        Rows::Pairs => plan.join(&pieces, &shares, &mut notices),
        Rows::Faces => Ok(join::covering_features(&pieces, layers)),
    })?;
    let covers = (0..layers.len())
        .into_par_iter()
        .map(|layer| pieces.first_sources(layer).map(|row| row.is_some()).collect())
        .collect();
    let table = crate::table::table_of(columns, pieces.shapes.len(), &mut notices)?;
    let is_chosen = chosen_pieces(&pieces, layers);
    let result = Layer {
        apportioned: plan.apportioned(options),
        changes: Changes { notice: merged, rows: None },
        crs: reference.crs.clone(),
        has_covering: layers.iter().any(|layer| layer.has_covering),
        notices,
        coverage: Some(Coverage {
            layers: inputs.into_iter().map(|input| input.name.to_string()).collect(),
            covers,
            checked: None,
        }),
        ..Layer::new(&operation.to_string(), pieces.shapes, table)
    };
    result.chosen_by(layers, |piece| is_chosen[piece])
}
