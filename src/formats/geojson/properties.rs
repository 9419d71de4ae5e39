//! Gathers the attributes of GeoJSON features into columns.

use std::borrow::Cow;
use std::collections::HashMap;

use crate::Result;
use crate::formats::json::Scanner;
use crate::formats::limits;
use crate::notice::Notices;
use crate::table::Cells;

/// Columns in the order in which their names first appear.
#[derive(Default)]
pub(super) struct Properties<'a> {
    pub columns: Vec<(Cow<'a, str>, Cells<'a>)>,
    places: HashMap<Cow<'a, str>, usize>,
    /// Features tend to list their properties in the same order, which saves the look-up.
    likely_next: usize,
}

impl<'a> Properties<'a> {
    pub fn read(&mut self, json: &mut Scanner<'a>, row: usize) -> Result<()> {
        // PHP writes an empty object as an empty array.
        if json.eat_word("null") || json.eat_word("[]") {
            return Ok(());
        }
        self.likely_next = 0;
        json.object(|json, name| {
            self.column(name)?.set(row, json.value()?);
            Ok(())
        })
    }

    /// Databases export a row as an object that has its attributes beside its geometry.
    pub fn read_table_row(&mut self, mut json: Scanner<'a>, row: usize) -> Result<()> {
        json.object(|json, name| {
            if ["geometry", "properties", "id"].iter().any(|known| name.eq_ignore_ascii_case(known)) {
                return json.skip(0);
            }
            self.column(name)?.set(row, json.value()?);
            Ok(())
        })
    }

    pub fn column(&mut self, name: Cow<'a, str>) -> Result<&mut Cells<'a>> {
        let place = match self.columns.get(self.likely_next) {
            Some((likely, _)) if *likely == name => self.likely_next,
            _ => *self.places.entry(name).or_insert_with_key(|name| {
                self.columns.push((name.clone(), Cells::default()));
                self.columns.len() - 1
            }),
        };
        limits::check_fields(self.columns.len())?;
        self.likely_next = place + 1;
        Ok(&mut self.columns[place].1)
    }

    /// Adds the columns of later rows.
    pub fn append(&mut self, later: Self) -> Result<()> {
        later.columns.into_iter().try_for_each(|(name, cells)| self.column(name).map(|all| all.append(cells)))
    }

    /// A type that all features share names the layer, and is no field.
    pub fn add_members(&mut self, members: Self) {
        let is_constant =
            |cells: &Cells| cells.iter().zip(cells.iter().skip(1)).all(|((_, a), (_, b))| a == b);
        let columns = members.columns.into_iter();
        self.columns.extend(columns.filter(|(name, cells)| name != "featureType" || !is_constant(cells)));
    }

    /// The features' own ids become the first field, unless they only number the rows.
    pub fn add_ids(&mut self, ids: Cells<'a>, notices: &mut Notices) {
        if ids.only_number_rows() {
            return;
        }
        match self.places.get("id") {
            None => self.columns.insert(0, ("id".into(), ids)),
            Some(&place) if self.columns[place].1.iter().eq(ids.iter()) => {}
            Some(_) => {
                notices.push("a property is named \"id\", so the features' own ids are in \"feature_id\"");
                self.columns.insert(0, ("feature_id".into(), ids));
            }
        }
    }
}
