//! Reads a CSV layer.

use rayon::prelude::*;

use super::layout::{Layout, first_value};
use super::numbers::{Basis, Locale};
use super::quoting;
use super::records::{Record, Records};
use super::types::{self, Remark, Role};
use crate::advice::{Advice, Setting};
use crate::crs::Crs;
use crate::formats::draft::{Block, Draft};
use crate::formats::geometry::cell;
use crate::formats::geometry::columns::{self, Geometry, M_NAMES, Z_NAMES};
use crate::formats::location::Location;
use crate::formats::text;
use crate::formats::{chunks, limits};
use crate::layer::counted;
use crate::notice::{Notice, Notices};
use crate::table::{DecimalMark, Declared, is_ambiguous};
use crate::{Error, Result, parallel};

pub(super) fn read(source: &Location) -> Result<Draft> {
    let bytes = source.read()?;
    let mut draft = Draft::default();
    let text = text::decode(&bytes, source.options.encoding.as_ref(), &mut draft.notices)?;
    if text.trim_start().is_empty() {
        return Err(Error::data("the file is empty"));
    }
    // DOS programs end a file with this character.
    let mut layout = Layout::detect(text.trim_end_matches('\x1a'), source.options.geometry_column.as_ref())?;
    draft.taken.geometry_column = layout.is_given;
    if layout.has_title {
        draft.notices.push("the lines above its header were skipped");
    }
    let csvt = read_csvt(source, layout.header.cells.len(), &mut draft.notices)?;
    let rows = read_rows(&layout, csvt.is_some(), &mut draft.notices)?;
    limits::check_table(rows.len(), layout.header.cells.len(), bytes.len())?;
    layout.settle(&rows, &mut draft.notices);
    let locale = Locale::of(&rows, layout.body.separator, source.options.given_decimal_mark()?);
    let coordinate_mark = coordinate_mark(&layout, &rows, locale, &mut draft.notices)?;

    let sizes = rows.iter().map(|row| row.cells.iter().map(|cell| cell.text.len()).sum());
    draft.blocks = parallel::try_map(parallel::runs(sizes, chunks::RUN_BYTES), |run| {
        let mut block = Block::default();
        for row in run {
            layout
                .read_geometry(&rows[row], coordinate_mark, &mut block)
                .map_err(|cause| layout.body.error(rows[row].start, cause).in_feature(row))?;
        }
        Ok(block)
    })?;
    read_columns(&layout, &rows, &roles(&layout, csvt, coordinate_mark), locale, &mut draft);

    let prj = source.read_sidecar("prj")?.and_then(|prj| Crs::parse(&text::decode_sidecar(&prj)));
    match layout.geometry {
        Geometry::Column(column) => {
            draft.crs = draft.embedded_crs()?.or(prj);
            draft.implied_crs = first_value(&rows, column).and_then(cell::implied_crs);
        }
        // A .prj may belong to a Shapefile of the same name, and the header knows better.
        Geometry::Point { is_geographic: true, .. } if !prj.as_ref().is_some_and(Crs::is_geographic) => {
            draft.implied_crs = Some(Crs::wgs84());
        }
        Geometry::Point { .. } => draft.crs = prj,
    }
    Ok(draft)
}

fn read_csvt(source: &Location, columns: usize, notices: &mut Notices) -> Result<Option<Vec<Declared>>> {
    let Some(bytes) = source.read_sidecar("csvt")? else { return Ok(None) };
    let text = text::decode_sidecar(&bytes);
    let names =
        Records::new(&text, 0, b',').next().and_then(Result::ok).filter(|names| names.cells.len() == columns);
    notices
        .extend(names.is_none().then(|| "its .csvt does not match its columns and was ignored".to_owned()));
    Ok(names.map(|names| names.cells.iter().map(|name| types::declared(&name.text)).collect()))
}

/// In a typed file, a row with nothing but `""` is a feature whose values are all null.
fn read_rows<'a>(layout: &Layout<'a>, is_typed: bool, notices: &mut Notices) -> Result<Vec<Record<'a>>> {
    let (width, mut rows, mut short) = (layout.header.cells.len(), Vec::new(), 0);
    for record in quoting::records(layout, notices)? {
        let filled = record.filled_len();
        if filled > width {
            let cause = format!(
                "it has {filled} cells and the header {width}; a cell that holds the separator needs quotes"
            );
            return Err(layout.body.error(record.start, cause));
        }
        if filled > 0 || is_typed {
            short += usize::from(record.cells.len() < layout.header.filled_len());
            rows.push(record);
        }
    }
    if short > 0 {
        notices.push(format!("the cells missing at the end of {} were read as null", counted(short, "row")));
    }
    Ok(rows)
}

/// The decimal mark under which the coordinates may have thousands. No longitude or latitude has any.
fn coordinate_mark(
    layout: &Layout,
    rows: &[Record],
    locale: Locale,
    notices: &mut Notices,
) -> Result<Option<DecimalMark>> {
    let Geometry::Point { x, y, is_geographic: false } = layout.geometry else { return Ok(None) };
    let cells = || rows.iter().flat_map(|row| [x, y].map(|column| (row, column)));
    let texts = || cells().map(|(row, column)| row.text(column).trim_start_matches('−'));
    let shown = texts()
        .filter(|text| text.contains(['.', ',']) && !is_ambiguous(text))
        .find_map(DecimalMark::shown_by);
    let mark = shown.unwrap_or(locale.mark);
    let has_thousands = |text: &str| is_ambiguous(text) && !text.contains(mark.symbol());
    let Some(((row, column), _)) = cells().zip(texts()).find(|(_, text)| has_thousands(text)) else {
        return Ok(Some(mark));
    };
    let cell = layout.cell_at(row, column);
    match shown {
        _ if locale.basis == Basis::Given && mark == locale.mark => {}
        Some(_) => notices.push(format!(
            "the coordinate {cell} was read as thousands, since others show that the decimal mark is a {mark}"
        )),
        None => {
            return Err(Error::data(format!("the coordinate {cell} may have decimals or thousands"))
                .advise(either_mark()));
        }
    }
    Ok(Some(mark))
}

fn roles(layout: &Layout, csvt: Option<Vec<Declared>>, coordinate_mark: Option<DecimalMark>) -> Vec<Role> {
    let names = layout.names();
    let mut roles: Vec<_> = match csvt {
        Some(types) => types.into_iter().map(Role::Typed).collect(),
        None => names.iter().map(|_| Role::Unknown).collect(),
    };
    if let Geometry::Point { x, y, .. } = layout.geometry {
        for column in [&Z_NAMES[..], &M_NAMES].into_iter().filter_map(|known| columns::find(&names, known)) {
            if matches!(roles[column], Role::Unknown) {
                roles[column] = Role::Measure;
            }
        }
        (roles[x], roles[y]) = (Role::Coordinate(coordinate_mark), Role::Coordinate(coordinate_mark));
    }
    roles
}

fn read_columns(layout: &Layout, rows: &[Record], roles: &[Role], locale: Locale, draft: &mut Draft) {
    // Spreadsheets leave columns with neither a name nor a value.
    let is_used =
        |column: usize| [&layout.header].into_iter().chain(rows).any(|row| !row.text(column).is_empty());
    let names = layout.header.cells.par_iter().map(|name| types::unescaped(&name.text)).enumerate();
    let columns = names.filter(|&(column, _)| layout.geometry != Geometry::Column(column) && is_used(column));
    let columns = columns.map(|(column, name)| {
        let texts = rows.iter().map(move |row| row.cells.get(column));
        let (declared, (cells, remarks)) = types::read_column(texts, &roles[column], locale);
        let cell_at = |row: usize| layout.cell_at(&rows[row], column);
        let notices: Vec<_> = remarks.into_iter().map(|remark| notice(remark, name, cell_at)).collect();
        ((name, declared, cells), notices)
    });
    let (columns, notices): (Vec<_>, Vec<_>) = columns.unzip();
    draft.notices.extend(notices.into_iter().flatten());
    draft.set_columns(columns);
}

fn either_mark() -> Advice {
    Advice::any_of(["point", "comma"].map(|mark| Setting::word("decimal_mark", mark))) + " settles it"
}

fn notice(remark: Remark, name: &str, cell_at: impl Fn(usize) -> String) -> Notice {
    let kept = |cause| Notice::from(format!("{name:?} was kept as text, since {cause}"));
    match remark {
        Remark::Nulls { count, first } => {
            format!("in {name:?}, {} became null (first: {})", counted(count, "cell"), cell_at(first)).into()
        }
        Remark::Assumed(row, mark) => {
            Notice::from(format!("in {name:?}, {} was read with a decimal {mark}", cell_at(row)))
                .advise("if it has thousands, give " + Setting::word("decimal_mark", mark.other()))
        }
        Remark::Ambiguous(row) => {
            kept(format!("{} may have decimals or thousands", cell_at(row))).advise(either_mark())
        }
        Remark::Stray(row) => kept(format!("{} is not a plain number", cell_at(row))),
        Remark::Merging([first, second]) => {
            kept(format!("{} and {} would become one number", cell_at(first), cell_at(second)))
        }
    }
}
