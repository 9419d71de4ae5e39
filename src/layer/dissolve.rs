//! Joins the features that agree in some fields.

use std::collections::BTreeMap;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, UInt32Array};
use arrow_schema::Field;

use super::Layer;
use super::fields::{Located, Numeric};
use super::join::Joined;
use super::key::Key;
use crate::kernel::Lists;
use crate::notice::Notices;
use crate::operations::{dissolve_losses, dissolve_shapes};
use crate::table::{FieldType, Value};
use crate::{Options, Result};

impl Layer {
    /// Joins the features that agree in the fields `by`, or all of them if there are none, and adds up the fields
    /// `sum`. The result has just these fields, and its rows are sorted by the first ones. Null is a value like any other
    /// in `by`, and is skipped in `sum`. Text in `sum` is read as numbers, with a notice.
    ///
    /// # Errors
    /// If a field is unknown, one to sum is not a number, a sum overflows, or an option other than the grid size and
    /// the threads is set.
    pub fn dissolve(&self, by: &[&str], sum: &[&str], options: &Options) -> Result<Self> {
        let find = |names: &[&str]| names.iter().map(|name| self.field(name)).collect::<Result<Vec<_>>>();
        let (keys, summed) = (find(by)?, find(sum)?);
        let (mut readings, mut notices) = (Notices::default(), Notices::default());
        let numbers =
            summed.iter().map(|field| field.numbers("sum", &mut readings)).collect::<Result<Vec<_>>>()?;

        let groups = self.groups(by)?;
        let is_chosen: Vec<bool> =
            groups.iter().map(|rows| rows.iter().any(|&row| self.is_chosen(row as usize))).collect();
        let firsts: UInt32Array = groups.iter().map(|rows| rows.first().copied()).collect();
        let keys = keys.iter().map(|key| Ok((key.field().clone(), key.take(&firsts)?)));
        let totals = summed.iter().zip(&numbers).map(|(&field, numbers)| sums(field, numbers, &groups));
        let columns = keys.chain(totals).collect::<Result<_>>()?;

        let decimals = summed.iter().filter(|field| field.field_type() == FieldType::Decimal);
        notices.extend(decimals.map(|field| {
            format!("{}: the decimals of {:?} were summed as doubles", self.name, field.name())
        }));
        let dropped: Vec<_> = self
            .located_fields()
            .map(Located::name)
            .filter(|name| !by.contains(name) && !sum.contains(name))
            .collect();
        if !dropped.is_empty() {
            notices.push(format!(
                "{}: fields that are neither grouped by nor summed were left out: {}",
                self.name,
                dropped.join(", ")
            ));
        }
        let mut result = self.dissolve_groups(groups, columns, options)?;
        result.notices = [readings, result.notices, notices].into_iter().flatten().collect();
        result.chosen_by(&[self], |group| is_chosen[group])
    }

    /// One feature for each group of rows, with these columns.
    pub(crate) fn dissolve_groups(
        &self,
        groups: Lists<u32>,
        columns: Joined,
        options: &Options,
    ) -> Result<Self> {
        let input = self.input();
        let (losses, shapes) = options.run(|monitor| {
            let options = options.for_dissolve()?;
            let pieces = dissolve_shapes(&input, groups, options, monitor)?;
            Ok((dissolve_losses(&input, &pieces, options), pieces.shapes))
        })?;
        let empty = self.empty_features_notice("added to the sums only");
        let mut notices: Notices = empty.into_iter().chain(losses).collect();
        let table = crate::table::table_of(columns, shapes.len(), &mut notices)?;
        let (crs, has_covering) = (self.crs.clone(), self.has_covering);
        Ok(Self { crs, notices, has_covering, ..Self::new("dissolve", shapes, table) })
    }

    /// The rows that agree in some fields, in the order of their values.
    pub(crate) fn groups(&self, by: &[&str]) -> Result<Lists<u32>> {
        let columns = by.iter().map(|name| Ok(self.field(name)?.column())).collect::<Result<Vec<_>>>()?;
        let mut groups: BTreeMap<Vec<Key<'_>>, Vec<u32>> = BTreeMap::new();
        for row in 0..self.len() {
            groups
                .entry(columns.iter().map(|&column| Key::of(column, row)).collect())
                .or_default()
                .push(row as u32);
        }
        Ok(groups.into_values().collect())
    }
}

/// The sum of each group, which is null if all its values are. Integers stay integers.
fn sums(field: Located<'_>, numbers: &Numeric, groups: &Lists<u32>) -> Result<(Field, ArrayRef)> {
    let array: ArrayRef = if numbers.column().field_type() == FieldType::Integer {
        let whole = |&row: &u32| match numbers.value(row as usize) {
            Value::Integer(integer) => Some(i128::from(integer)),
            Value::Decimal(digits) => digits.parse().ok(),
            _ => None,
        };
        let sum =
            |rows: &[u32]| rows.iter().filter_map(whole).reduce(|a, b| a + b).map(i64::try_from).transpose();
        Arc::new(
            groups
                .iter()
                .map(sum)
                .collect::<Result<Int64Array, _>>()
                .map_err(|_| field.fault("a sum is too large for 64 bits"))?,
        )
    } else {
        let sum = |rows: &[u32]| {
            rows.iter()
                .filter_map(|&row| numbers.number(row as usize))
                .filter(|number| !number.is_nan())
                .reduce(|a, b| a + b)
        };
        Arc::new(groups.iter().map(sum).collect::<Float64Array>())
    };
    Ok((Field::new(field.name(), array.data_type().clone(), true), array))
}
