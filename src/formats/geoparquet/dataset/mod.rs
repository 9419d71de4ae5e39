//! Reads a dataset as one layer: a file, or a folder of files that agree in their fields and their CRS.

mod folder;
pub(crate) mod parts;
mod widen;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use arrow_array::{Array, ArrayRef, UInt32Array};
use arrow_schema::{ArrowError, Field};

use super::read::{self, Part};
use crate::crs::Crs;
use crate::formats::draft::Draft;
use crate::formats::location::Location;
use crate::kernel::Bounds;
use crate::notice::Notices;
use crate::operations::Excerpt;
use crate::table::{Cells, Column, Declared, Value, build_column, categories};
use crate::{Error, Result, parallel};
use folder::{Disk, Member};

pub(super) fn read(source: &Location) -> Result<Draft> {
    if !source.path.is_dir() {
        let mut parts = [read::read(&source.path, &source.options)?];
        add_ranges(&mut parts);
        let [part] = parts;
        return Ok(part.draft);
    }
    let files = folder::files(&source.path, &Disk)?;
    let parts = parallel::try_map(&files, |path| {
        read::read(path, &source.options).map_err(|error| error.in_input(path.display()))
    })?;
    let mut dataset = Dataset::new(&source.path, &files, parts);
    if source.options.crs.as_ref().is_some_and(|given| !given.is_shared) {
        dataset.parts.iter_mut().for_each(|part| (part.draft.crs, part.draft.implied_crs) = (None, None));
    }
    dataset.into_draft(source.options.keep_zm)
}

#[cfg(feature = "cli")]
pub(in crate::formats) fn size(folder: &Path) -> Option<u64> {
    folder::files(folder, &Disk).ok()?.iter().map(|path| Some(path.metadata().ok()?.len())).sum()
}

/// Makes a field of the index of pandas, unless it only numbers the rows.
fn add_ranges(parts: &mut [Part]) {
    let firsts = parallel::offsets(parts.iter().map(|part| part.total));
    if parts
        .iter()
        .zip(firsts)
        .all(|(part, first)| part.range.as_ref().is_none_or(|range| range.only_numbers_rows(first)))
    {
        return;
    }
    for part in parts {
        let column = part.range.as_ref().map(|range| range.column(part.rows()));
        part.draft.columns.extend(column);
    }
}

impl Part {
    /// The rows of the file that were read.
    fn rows(&self) -> impl ExactSizeIterator<Item = usize> {
        let rows = self.draft.excerpt.as_ref().map(|excerpt| &excerpt.rows);
        (0..rows.map_or(self.total, Vec::len)).map(move |row| rows.map_or(row, |rows| rows[row]))
    }

    fn crs(&self) -> Option<&Crs> {
        self.draft.crs.as_ref().or(self.draft.implied_crs.as_ref())
    }
}

struct Dataset<'a> {
    folder: &'a Path,
    /// There is at least one.
    members: Vec<Member>,
    parts: Vec<Part>,
    /// If not, the parts have only what their footers say.
    is_read: bool,
}

impl<'a> Dataset<'a> {
    fn new(folder: &'a Path, files: &[PathBuf], parts: Vec<Part>) -> Self {
        // A file with no rows had no values to take its types from.
        let has_rows = parts.iter().any(|part| part.total > 0);
        let counted = (files.iter().zip(parts).enumerate())
            .filter(|(number, (_, part))| if has_rows { part.total > 0 } else { *number == 0 });
        let (members, mut parts): (Vec<_>, Vec<_>) =
            counted.map(|(_, (path, part))| (Member::new(folder, path), part)).unzip();
        add_ranges(&mut parts);
        Self { folder, members, parts, is_read: true }
    }

    fn into_draft(self, keep_zm: bool) -> Result<Draft> {
        self.check_agreement()?;
        let mut draft = Draft::default();
        let mut told = HashSet::new();
        let notices = self.parts.iter().flat_map(|part| part.draft.notices.iter());
        draft.notices.extend(notices.filter(|&notice| told.insert(notice)).cloned());
        draft.notices.extend((1..self.parts.len()).find_map(|part| self.unconverted(part, keep_zm)));
        let columns = parallel::try_map(0..self.parts[0].draft.columns.len(), |place| self.column(place))?;
        for (column, notices) in columns {
            draft.columns.push(column);
            draft.notices.extend(notices);
        }
        for place in 0..self.members[0].keys.len() {
            let (field, array) = self.key_column(place)?;
            // Some writers keep the column in the files too.
            let is_same = |(own, values): &(Field, ArrayRef)| {
                let mut pairs = Column::new(own, values).values().zip(Column::new(&field, &array).values());
                own.name() == field.name() && pairs.all(|(a, b)| a == b || a.to_text() == b.to_text())
            };
            if !draft.columns.iter().any(is_same) {
                draft.columns.push((field, array));
            }
        }
        let is_spelled_null = |part: &std::ffi::OsStr| part.as_encoded_bytes().ends_with(b"=NULL");
        if self.members.iter().any(|member| member.name.iter().any(is_spelled_null)) {
            draft.notices.push("NULL in the name of a folder was read as a null");
        }
        if self.parts.iter().any(|part| part.draft.excerpt.is_some()) {
            let firsts = parallel::offsets(self.parts.iter().map(|part| part.total));
            let rows = self
                .parts
                .iter()
                .zip(&firsts)
                .flat_map(|(part, first)| part.rows().map(move |row| first + row));
            draft.excerpt = Some(Excerpt { rows: rows.collect(), total: firsts[self.parts.len()] });
        }
        draft.unread = self.parts.iter().filter_map(|part| part.draft.unread).reduce(Bounds::union);
        for Part { draft: own, .. } in self.parts {
            draft.blocks.extend(own.blocks);
            draft.crs = draft.crs.or(own.crs);
            draft.implied_crs = draft.implied_crs.or(own.implied_crs);
            draft.has_covering |= own.has_covering;
            draft.taken.geometry_column |= own.taken.geometry_column;
        }
        Ok(draft)
    }

    fn check_agreement(&self) -> Result<()> {
        let names = |part: usize| -> Vec<_> {
            self.parts[part].draft.columns.iter().map(|(field, _)| field.name().as_str()).collect()
        };
        let keys =
            |part: usize| -> Vec<_> { self.members[part].keys.iter().map(|(key, _)| key.as_str()).collect() };
        for part in 1..self.parts.len() {
            for [has, lacks] in [[0, part], [part, 0]] {
                let mut others = names(lacks);
                let is_missing = |name: &&str| {
                    others.iter().position(|other| other == name).map(|at| others.swap_remove(at)).is_none()
                };
                if let Some(name) = names(has).into_iter().find(is_missing) {
                    return Err(self.disagreement([
                        (has, format!("the field {name:?}")),
                        (lacks, "no such field".into()),
                    ]));
                }
            }
            if keys(part) != keys(0) {
                return Err(
                    self.disagreement([0, part].map(|part| (part, format!("folders for {:?}", keys(part)))))
                );
            }
            let systems = [0, part].map(|part| self.parts[part].crs());
            if !matches!(systems, [None, None])
                && !matches!(systems, [Some(first), Some(own)] if first.is_same_as(own))
            {
                let system = |part: usize| {
                    self.parts[part].crs().map_or("an unknown CRS".into(), |crs| format!("the CRS {crs}"))
                };
                return Err(self.disagreement([0, part].map(|part| (part, system(part)))));
            }
        }
        Ok(())
    }

    /// A notice if a file has another vertical CRS or coordinate epoch than the first, whose CRS the layer takes.
    fn unconverted(&self, part: usize, has_z: bool) -> Option<String> {
        Some(format!(
            "{}: {}",
            self.name(part),
            self.parts[part].crs()?.unconverted(self.parts[0].crs()?, has_z)?
        ))
    }

    fn name(&self, part: usize) -> std::path::Display<'_> {
        self.members[part].name.display()
    }

    fn disagreement(&self, sides: [(usize, String); 2]) -> Error {
        let [one, other] = sides.map(|(part, what)| format!("{} has {what}", self.name(part)));
        Error::data(format!("its files disagree: {one}, and {other}"))
    }

    /// A field of the first file, through all files, and what joining them has changed.
    fn column(&self, place: usize) -> Result<((Field, ArrayRef), Notices)> {
        let firsts = &self.parts[0].draft.columns;
        let name = firsts[place].0.name();
        let namesakes = firsts[..place].iter().filter(|(field, _)| field.name() == name).count();
        let owns = self.parts.iter().filter_map(|part| {
            part.draft.columns.iter().filter(|(field, _)| field.name() == name).nth(namesakes)
        });
        let owns: Vec<_> = owns.collect();
        // A file in which a field is always null had no values to take its type from, so it need not agree.
        let is_blank = |part: usize| self.is_read && owns[part].1.logical_null_count() == owns[part].1.len();
        let first = (0..owns.len()).find(|&part| !is_blank(part)).unwrap_or(0);
        let mut field = owns[first].0.clone();
        for (part, (own, _)) in owns.iter().enumerate() {
            match widen::common_field(&field, own) {
                Some(common) => field = common,
                None if is_blank(part) => field.set_nullable(true),
                None => {
                    let typed = |part: usize| (part, format!("{name:?} as {}", owns[part].0.data_type()));
                    let clashes = |&other: &usize| {
                        !is_blank(other) && widen::common_field(&owns[other].0, own).is_none()
                    };
                    return Err(
                        self.disagreement([(0..part).find(clashes).unwrap_or(first), part].map(typed))
                    );
                }
            }
        }
        let arrays = owns.iter().zip(&self.members).map(|((_, array), member)| {
            (widen::widened(array, field.data_type()))
                .map_err(|cause| fault(name, cause).in_input(self.folder.join(&member.name).display()))
        });
        let mut notices = Notices::default();
        let array = categories::concat(&field, &arrays.collect::<Result<Vec<_>>>()?, &mut notices)
            .map_err(|cause| fault(name, cause))?;
        Ok(((field, array), notices))
    }

    fn key_column(&self, place: usize) -> Result<(Field, ArrayRef)> {
        let (field, of_files) = key_of_files(&self.members, place);
        let files =
            self.parts.iter().zip(0..).flat_map(|(part, file)| std::iter::repeat_n(file, part.rows().len()));
        let array = arrow_select::take::take(&of_files, &UInt32Array::from_iter_values(files), None);
        Ok((field, array.map_err(Error::data)?))
    }
}

fn fault(field: &str, cause: ArrowError) -> Error {
    Error::data(format!("field {field:?}: {cause}"))
}

/// A value for each file. They are integers or dates if all the folders' names are, letter for letter, so that `01`
/// stays text.
fn key_of_files(members: &[Member], place: usize) -> (Field, ArrayRef) {
    let texts: Vec<_> = members.iter().map(|member| member.keys[place].1.as_deref()).collect();
    let integer = |text: &str| text.parse::<i64>().ok().filter(|integer| integer.to_string() == text);
    let are_integers = texts.iter().flatten().all(|text| integer(text).is_some());
    let values = texts
        .iter()
        .map(|&text| if are_integers { text.and_then(integer).into() } else { Value::from(text) });
    build_column(&members[0].keys[place].0, &Declared::Nothing, &Cells::from_iter(values), texts.len())
}
