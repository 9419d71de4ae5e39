//! The same rules for `overlace.dask`, which lists and reads the files itself, a part at a time.

use std::path::{Path, PathBuf};

use arrow_array::{ArrayRef, UInt32Array};
use arrow_schema::{DataType, Field, Schema};

pub use super::folder::Storage;
use super::{Dataset, fault, folder, key_of_files, widen};
use crate::formats::geoparquet::metadata::PandasRange;
use crate::formats::geoparquet::read::Part;
use crate::formats::geoparquet::table::ArrowTable;
use crate::notice::Notices;
use crate::operations::Excerpt;
use crate::table::table_of;
use crate::{Error, Result};

/// The files that make up a dataset, in order. Errors give its `name`.
pub fn dataset_files(name: &str, folder: &Path, storage: &dyn Storage) -> Result<Vec<PathBuf>> {
    folder::files(folder, storage).map_err(|error| error.in_input(name))
}

/// Some rows of a file, or none.
pub struct Slice {
    /// With all columns and the metadata of the file.
    pub table: ArrowTable,
    /// How many rows the file has.
    pub total: usize,
}

/// What the footers of its files settle for a whole dataset.
pub struct Layout {
    /// The places of the files that count.
    pub files: Vec<usize>,
    /// With no rows: the fields that the files hold, in types that suit them all.
    pub stored: ArrowTable,
    /// A row for each of those files: the fields that the names of its folders give it.
    pub keys: ArrowTable,
    /// Whether any file has a column of boxes.
    pub has_covering: bool,
    /// As the command gives them.
    pub notices: Notices,
}

impl Layout {
    /// `footers` has a slice with no rows for each file. Errors and notices give the `name` of the dataset.
    pub fn new(name: &str, folder: &Path, files: &[PathBuf], footers: &[Slice]) -> Result<Self> {
        let part = |slice: &Slice| slice.to_part().map_err(|error| error.in_input(&slice.table.name));
        let parts = footers.iter().map(part).collect::<Result<_>>()?;
        let dataset = Dataset { is_read: false, ..Dataset::new(folder, files, parts) };
        let (members, stored_count) = (dataset.members.clone(), dataset.parts[0].draft.columns.len());
        let settled = || {
            let mut draft = dataset.into_draft(false)?;
            table_of(draft.columns.clone(), 0, &mut draft.notices)?;
            let stored =
                Vec::from_iter(draft.columns[..stored_count].iter().map(|(field, _)| without_view(field)));
            let keys = (0..members[0].keys.len()).map(|place| key_of_files(&members, place));
            let keys = keys.filter(|(key, _)| stored.iter().all(|field| field.name() != key.name()));
            let keys = table_of(keys.collect(), members.len(), &mut Notices::default())?;
            let mut counted = members.iter().map(|member| folder.join(&member.name)).peekable();
            Ok(Self {
                files: (0..files.len()).filter(|&file| counted.next_if_eq(&files[file]).is_some()).collect(),
                stored: ArrowTable {
                    name: name.into(),
                    schema: Schema::new(stored).into(),
                    batches: Vec::new(),
                },
                keys: ArrowTable::of_batch(name, keys),
                has_covering: draft.has_covering,
                notices: draft.notices.in_input(name),
            })
        };
        settled().map_err(|error: Error| error.in_input(name))
    }
}

/// pyarrow cannot take rows of views.
fn without_view(field: &Field) -> Field {
    field.clone().with_data_type(match field.data_type() {
        DataType::Utf8View => DataType::LargeUtf8,
        DataType::BinaryView => DataType::LargeBinary,
        other => other.clone(),
    })
}

impl Slice {
    fn range(&self) -> Option<PandasRange> {
        PandasRange::parse(self.table.schema.metadata().get(PandasRange::KEY)?, self.total)
    }

    fn to_part(&self) -> Result<Part> {
        let mut draft = self.table.to_draft(&self.table.attribute_columns()?)?;
        draft.excerpt = Some(Excerpt::default());
        draft.has_covering = self.table.geometry_column(&mut Notices::default())?.covering.is_some();
        Ok(Part { draft, total: self.total, range: self.range() })
    }

    /// Its attributes as the dataset has them. `stored` is that of the [`Layout`], and `keys` the row of this file.
    pub fn attributes(&self, first_row: usize, stored: &ArrowTable, keys: &ArrowTable) -> Result<ArrowTable> {
        let (table, places) = (&self.table, self.table.attribute_columns()?);
        let len = table.batches.iter().map(|batch| batch.num_rows()).sum();
        let conformed = || {
            let notices = &mut Notices::default();
            let mut own =
                places.iter().map(|&place| table.column(place, notices)).collect::<Result<Vec<_>>>()?;
            own.extend(self.range().map(|range| range.column(first_row..first_row + len)));
            let mut columns: Vec<(Field, ArrayRef)> = Vec::new();
            for field in stored.schema.fields() {
                let place = own.iter().position(|(own, _)| own.name() == field.name());
                let place = place.ok_or_else(|| Error::data("it has changed since its footer was read"))?;
                let array = widen::widened(&own.remove(place).1, field.data_type());
                columns.push((field.as_ref().clone(), array.map_err(|cause| fault(field.name(), cause))?));
            }
            for place in 0..keys.schema.fields().len() {
                let (field, key) = keys.column(place, notices)?;
                let array = arrow_select::take::take(&key, &UInt32Array::from(vec![0; len]), None);
                columns.push((field, array.map_err(Error::data)?));
            }
            Ok(ArrowTable::of_batch(&table.name, table_of(columns, len, notices)?))
        };
        conformed().map_err(|error: Error| error.in_input(&table.name))
    }
}
