//! Checks and cleans a layer of polygons that should neither overlap nor leave gaps.

use std::sync::Arc;

use arrow_array::types::Int64Type;
use arrow_array::{ArrayRef, Float64Array, ListArray, StringArray};
use arrow_schema::Field;

use super::measuring::Measured;
use super::{Changes, Coverage, Layer};
use crate::notice::Notices;
use crate::operations::{Findings, Problem, check_shapes, clean_shapes};
use crate::table::table_of;
use crate::{Options, Result};

/// What [`Layer::check`] has found.
#[derive(Clone, Debug)]
pub struct Check {
    pub(crate) problems: Layer,
    /// For each of [`Problem::ALL`].
    counts: [usize; 4],
    empty: usize,
    holes: usize,
}

impl Check {
    /// Whether there is no problem, so that the layer is a valid coverage.
    pub fn is_clean(&self) -> bool {
        self.problems.is_empty()
    }

    /// One feature for each problem. Its fields are `kind`, which is `invalid`, `overlap`, `mismatch` or `gap`; `size`,
    /// which is an area or, for a mismatch, a number of vertices; and `rows`, the features that have a part in it.
    pub fn problems(&self) -> &Layer {
        &self.problems
    }

    /// The number of features that are not valid by the rules of the OGC.
    pub fn invalid(&self) -> usize {
        self.counts[Problem::Invalid as usize]
    }

    /// The number of connected areas that the same two or more features cover.
    pub fn overlaps(&self) -> usize {
        self.counts[Problem::Overlap as usize]
    }

    /// The number of borders on which one feature has vertices that another lacks.
    pub fn mismatches(&self) -> usize {
        self.counts[Problem::Mismatch as usize]
    }

    /// The number of enclosed areas that no feature covers, and that are no wider than [`Options::max_gap`].
    pub fn gaps(&self) -> usize {
        self.counts[Problem::Gap as usize]
    }

    /// The number of other enclosed areas that no feature covers. They are no problem.
    pub fn holes(&self) -> usize {
        self.holes
    }

    /// The number of features with null or empty geometry. They are no problem.
    pub fn empty(&self) -> usize {
        self.empty
    }
}

impl Layer {
    /// Finds what keeps this layer from being a coverage: valid polygons that do not overlap, and share their vertices
    /// where they meet. It takes [`Options::max_gap`].
    ///
    /// ```
    /// # #[cfg(feature = "csv")] {
    /// use overlace::{Layer, Options};
    ///
    /// let (lots, options) = (Layer::read("data/toy/lots.csv")?, Options::default().max_gap(0.5));
    /// assert!(lots.check(&options)?.overlaps() > 0);
    /// assert!(lots.clean(&options)?.check(&options)?.is_clean());
    /// # }
    /// # Ok::<(), overlace::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a feature is a line or a point, or an option is set that does not apply.
    pub fn check(&self, options: &Options) -> Result<Check> {
        let (shapes, Findings { kinds, sizes, rows, empty, holes, .. }) = options.run(|monitor| {
            let mut found = check_shapes(&self.input(), self.measuring(options)?.for_check()?, monitor)?;
            Ok((found.take_shapes(&self.shapes, monitor)?, found))
        })?;
        let rows = rows.iter().map(|rows| Some(rows.iter().map(|&row| Some(self.numbered(row)))));
        let columns: [(_, ArrayRef); 3] = [
            ("kind", Arc::new(StringArray::from_iter_values(kinds.iter().map(|kind| kind.name())))),
            ("size", Arc::new(Float64Array::from(sizes))),
            ("rows", Arc::new(ListArray::from_iter_primitive::<Int64Type, _, _>(rows))),
        ];
        let columns = columns.map(|(name, array)| (Field::new(name, array.data_type().clone(), true), array));
        let coverage = Coverage {
            layers: Problem::ALL.map(|kind| kind.name().into()).into(),
            covers: Problem::ALL.map(|kind| kinds.iter().map(|&own| own == kind).collect()).into(),
            checked: Some(self.shapes_for_result()),
        };
        let table = table_of(columns.into(), kinds.len(), &mut Notices::default())?;
        let is_chosen: Vec<bool> = shapes.iter().map(|problem| self.chooses(problem.bounds())).collect();
        let notices =
            Notices::from_iter(
                self.distortion_notice(options, &[Measured::sizes(&shapes)], || shapes.bounds()),
            );
        let problems = Self {
            crs: self.crs.clone(),
            coverage: Some(coverage),
            notices,
            ..Self::new("check", shapes, table)
        };
        let count = |kind| {
            kinds.iter().zip(&is_chosen).filter(|&(&own, &is_chosen)| own == kind && is_chosen).count()
        };
        Ok(Check {
            problems: problems.chosen_by(&[self], |problem| is_chosen[problem])?,
            counts: Problem::ALL.map(count),
            empty: if self.window.is_none() { empty } else { 0 },
            holes: holes.into_iter().filter(|&hole| self.chooses(hole)).count(),
        })
    }

    /// Makes a coverage of this layer. Every feature comes out once, in order and with its fields, and one that needs no
    /// change has none. It takes [`Options::overlaps`], [`Options::max_gap`] and [`Options::snap`].
    ///
    /// The [`Layer::notices`] give the area that changed owner, and name the features that were left with nothing.
    ///
    /// # Errors
    /// As for [`Layer::check`].
    pub fn clean(&self, options: &Options) -> Result<Self> {
        let cleaned = options
            .run(|monitor| clean_shapes(&self.input(), self.measuring(options)?.for_clean()?, monitor))?;
        let changes = Changes {
            notice: cleaned.as_ref().map(|cleaned| cleaned.summary.clone()),
            rows: Some(cleaned.as_ref().map_or(Vec::new(), |cleaned| cleaned.changed.clone())),
        };
        let (shapes, mut notices) = match cleaned {
            Some(cleaned) => (cleaned.shapes, [cleaned.summary].into_iter().chain(cleaned.losses).collect()),
            None => (self.shapes_for_result(), Notices::default()),
        };
        let (crs, has_covering) = (self.crs.clone(), self.has_covering);
        let (mut layer, mut dropped) = (Self::new("clean", shapes, self.table.clone()), Notices::default());
        if !notices.is_empty() {
            layer.drop_boxes(&mut dropped)?;
            notices.extend(
                self.distortion_notice(options, &[Measured::sizes(&self.shapes)], || self.shapes.bounds()),
            );
        }
        notices.extend(dropped.in_input(&self.name));
        Self { crs, notices, has_covering, changes, ..layer }.chosen_by(&[self], |row| self.is_chosen(row))
    }

    /// The same with the first vertex of each feature for its geometry, if its features differ in dimension.
    #[cfg(feature = "cli")]
    pub(crate) fn as_points_if_mixed(&self) -> Option<Self> {
        self.is_mixed().then(|| Self { shapes: self.shapes.first_points(), ..self.clone() })
    }
}
