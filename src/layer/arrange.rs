//! Puts a layer into the form in which it is to be written: its CRS, its fields and its parts.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Float64Array, RecordBatch, UInt64Array};
use rayon::prelude::*;

use super::{Apportioned, Layer, counted};
use crate::advice::Setting;
use crate::collect::sizes::shares::shares_of_parts;
use crate::crs::{self, Crs, Need};
use crate::kernel::{Dimension, Kind, Shape, Shapes};
use crate::monitor::Monitor;
use crate::notice::{Notice, Notices};
use crate::operations::validated;
use crate::table::marks::is_bounding_box;
use crate::{Error, Options, Result};

impl Layer {
    /// Keeps these fields alone, in this order.
    pub(crate) fn keep_fields(&mut self, names: &[String]) -> Result<()> {
        let mut places = Vec::new();
        for name in names {
            let place = self.field(name)?.index();
            places.extend((!places.contains(&place)).then_some(place));
        }
        self.keep_columns(&places)
    }

    fn keep_columns(&mut self, places: &[usize]) -> Result<()> {
        self.table = self.table.project(places).map_err(Error::data)?;
        self.theme = places.iter().position(|&place| Some(place) == self.theme);
        Ok(())
    }

    /// Leaves out the fields that hold the box of each feature, since those have changed.
    pub(super) fn drop_boxes(&mut self, notices: &mut Notices) -> Result<()> {
        let (boxes, others): (Vec<_>, Vec<_>) =
            self.located_fields().partition(|field| is_bounding_box(field.field()));
        notices.extend(
            boxes.iter().map(|field| format!("{:?} was left out, since boxes have changed", field.name())),
        );
        self.keep_columns(&others.iter().map(|field| field.index()).collect::<Vec<_>>())
    }

    /// Moves it to another CRS. Valid polygons stay valid.
    pub(crate) fn reproject(&mut self, to: &Crs, notices: &mut Notices) -> Result<()> {
        let from = self.crs.replace(to.clone()).ok_or_else(|| {
            Error::data(format!("the layer's CRS is unknown, so it cannot be reprojected to {to}"))
                .advise(Setting::named("crs") + " names it")
        })?;
        notices.extend(from.unconverted(to, self.shapes.axes().z));
        if from.is_same_as(to) {
            return Ok(());
        }
        let moved = |shapes: &Shapes| crs::reproject(shapes, &from, to, Need::All(&Shapes::default()));
        let (shapes, notice) = moved(&self.shapes).map_err(|error| self.name.blame(error))?;
        let (shapes, redrawn) = validated(&self.shapes, shapes, &Monitor::default())?;
        if let Some(checked) = self.coverage.as_mut().and_then(|coverage| coverage.checked.as_mut()) {
            *checked = moved(checked)?.0;
        }
        notices.push(notice);
        let (lost, redrawn): (Vec<u32>, _) =
            redrawn.iter().partition(|&&row| shapes.get(row as usize).is_empty());
        for (rows, fate) in
            [(redrawn, "cut or folded by that, and made valid again"), (lost, "left with no area by that")]
        {
            notices.extend(Notice::of_features(rows.into_iter().map(|row| row as usize), fate));
        }
        self.shapes = shapes;
        self.drop_boxes(notices)
    }

    /// Makes each geometry a multi-geometry, so that the layer has one type if it has one dimension.
    pub(crate) fn promote_to_multi(&mut self) {
        let common = self.only_dimension();
        self.shapes = self.shapes.rewritten(|_, shape, block| {
            shape.parts().for_each(|part| block.push_part(part));
            block.end_feature(match (shape.kind(), Kind::fitting(block.open_parts())) {
                (_, Kind::Single(dimension) | Kind::Multi(dimension)) => Kind::Multi(dimension),
                _ if shape.is_empty() => empty_kind(shape, common, Kind::Multi),
                _ => Kind::Collection,
            });
        });
    }

    /// Gives each part a row of its own, and its share of the apportioned fields. A feature with none keeps its row.
    pub(crate) fn explode(&mut self, notices: &mut Notices) -> Result<()> {
        let common = self.only_dimension();
        let copies = |(shape, row): (Shape<'_>, u64)| std::iter::repeat_n(row, shape.parts().len().max(1));
        let rows = UInt64Array::from_iter_values(self.shapes.iter().zip(0..).flat_map(copies));
        let split = self.shapes.iter().filter(|shape| shape.parts().len() > 1).count();
        if split > 0 {
            self.drop_boxes(notices)?;
            self.take_attributes(&rows)?;
            let shared = self.share_out_among_parts()?;
            if self.table.num_columns() > shared {
                let (count, other) = (counted(split, "feature"), if shared > 0 { "other " } else { "" });
                notices.push(format!(
                    "the {other}fields of {count} are repeated on each part, so sums count them again"
                ));
            }
        }
        self.shapes = self.shapes.rewritten(|_, shape, block| {
            for part in shape.parts() {
                block.push_part(part);
                block.end_feature(Kind::Single(part.dimension()));
            }
            if shape.is_empty() {
                block.end_feature(empty_kind(shape, common, Kind::Single));
            }
        });
        Ok(())
    }

    pub(crate) fn is_apportioned(&self) -> bool {
        !self.apportioned.fields.is_empty()
    }

    /// Scales the apportioned fields of a table that has a row for each part. Returns how many there are.
    fn share_out_among_parts(&mut self) -> Result<usize> {
        let Apportioned { fields, geodesic } = &self.apportioned;
        let places: Vec<usize> =
            fields.iter().filter_map(|name| Some(self.field(name).ok()?.index())).collect();
        if places.is_empty() {
            return Ok(0);
        }
        let options = self.measuring(&Options { geodesic: *geodesic, ..Options::default() })?;
        let shares: Vec<f64> =
            self.shapes.par_iter().flat_map_iter(|shape| shares_of_parts(shape, options.metric())).collect();
        let mut columns = self.table.columns().to_vec();
        for &place in &places {
            let values = columns[place].as_primitive::<Float64Type>().iter().zip(&shares);
            columns[place] =
                Arc::new(Float64Array::from_iter(values.map(|(value, share)| Some(value? * share))));
        }
        self.table = RecordBatch::try_new(self.table.schema(), columns).map_err(Error::data)?;
        Ok(places.len())
    }

    /// The notice that neither of those gives it one type.
    pub(crate) fn mixed_kinds_notice(&self) -> Option<&'static str> {
        self.is_mixed().then_some("it mixes points, lines or polygons, so it has no one geometry type")
    }

    pub(super) fn is_mixed(&self) -> bool {
        self.dimensions().count() > 1
    }

    fn only_dimension(&self) -> Option<Dimension> {
        self.dimensions().next().filter(|_| !self.is_mixed())
    }

    fn dimensions(&self) -> impl Iterator<Item = Dimension> {
        Dimension::ALL.into_iter().filter(|&dimension| self.shapes.has(dimension))
    }
}

/// An empty geometry takes the type of the layer, which it would otherwise spoil.
fn empty_kind(shape: Shape<'_>, common: Option<Dimension>, kind: fn(Dimension) -> Kind) -> Kind {
    match shape.kind() {
        Kind::Null => Kind::Null,
        Kind::Single(own) | Kind::Multi(own) => kind(common.unwrap_or(own)),
        Kind::Collection => common.map_or(Kind::Collection, kind),
    }
}
