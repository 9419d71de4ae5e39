//! Reads FlatGeobuf: one pass finds the features, and then all threads decode them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};

use arrow_schema::DataType;

use super::index::Index;
use super::table::{Table, text};
use super::{COLUMN_TYPES, MAGIC, column, crs, feature, geometry, header};
use crate::crs::Crs;
use crate::formats::binary::{Cursor, doubles, points};
use crate::formats::draft::{Block, Draft};
use crate::formats::geometry::curves::{Curve, Structure};
use crate::formats::location::Location;
use crate::formats::{chunks, limits};
use crate::kernel::{Axes, Dimension, Kind, Point, ShapesBuilder, Vertex, Zm};
use crate::table::Value;
use crate::table::{Cells, Declared};
use crate::{Error, Result, parallel};

pub(super) fn read(source: &Location) -> Result<Draft> {
    let mut file = File::open(&source.path)?;
    let header = read_header(&mut file)?;
    let header = Table::root(sized(&mut Cursor::at(&header, MAGIC.len())?)?)?;
    // A count of 0 means that the writer did not know it.
    let count = header.scalar(header::FEATURES_COUNT)?.map_or(0, u64::from_le_bytes);
    let count = usize::try_from(count).unwrap_or(usize::MAX);
    let (index, crs) = (Index::of(header, count)?, read_crs(header)?);
    let file_size = file.metadata()?.len() as usize;

    if let Some(boxes) = source.options.boxes(crs.as_ref()) {
        let start = file.stream_position()?;
        if let Some((excerpt, bytes)) = index.search(&mut file, &boxes)? {
            let draft = decode(header, &features(Cursor::new(&bytes))?, file_size)
                .map_err(|error| error.renumbered(|row| excerpt.rows[row]))?;
            return Ok(Draft { crs, excerpt: Some(excerpt), ..draft });
        }
        file.seek(SeekFrom::Start(start))?;
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    let features = features(Cursor::at(&bytes, index.bytes())?)?;
    if count > features.len() {
        return Err(Error::data(format!(
            "it is cut short: it has {} of its {count} features",
            features.len()
        )));
    }
    Ok(Draft { crs, ..decode(header, &features, file_size.max(bytes.len()))? })
}

/// The start of the file, up to the end of its header.
fn read_header(file: &mut File) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(MAGIC.len() as u64 + 4).read_to_end(&mut bytes)?;
    if bytes.len() < MAGIC.len() || bytes[..7] != MAGIC[..7] {
        return Err(Error::data("it is not FlatGeobuf of version 3"));
    }
    let size = Cursor::at(&bytes, MAGIC.len())?.size32()?;
    file.take(size as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn decode(header: Table, features: &[&[u8]], file_size: usize) -> Result<Draft> {
    let columns = columns(header, file_size)?;
    limits::check_table(features.len(), columns.len(), file_size)?;
    let layer_type = header.byte(header::GEOMETRY_TYPE)?;
    let axes = Axes { z: header.byte(header::HAS_Z)? != 0, m: header.byte(header::HAS_M)? != 0 };

    let runs = parallel::runs(features.iter().map(|feature| feature.len()), chunks::RUN_BYTES);
    let runs = parallel::try_map(runs, |rows| {
        let mut block = Block::for_bytes(features[rows.clone()].iter().map(|feature| feature.len()).sum());
        let mut cells: Vec<_> = columns.iter().map(|_| Cells::default()).collect();
        let mut read_feature = |row: usize| {
            let feature = Table::root(features[row])?;
            let mut reader = GeometryReader { block: &mut block, axes, bytes_left: features[row].len() };
            reader.feature(feature, layer_type)?;
            read_properties(feature, &columns, |column, value| cells[column].set(row, value))
        };
        rows.into_iter().try_for_each(|row| read_feature(row).map_err(|error| error.in_feature(row)))?;
        Ok((block, cells))
    })?;

    let mut draft = Draft::default();
    let mut columns: Vec<_> =
        columns.into_iter().map(|(name, declared)| (name, declared, Cells::default())).collect();
    for (block, cells) in runs {
        draft.blocks.push(block);
        columns.iter_mut().zip(cells).for_each(|((_, _, all), cells)| all.append(cells));
    }
    draft.set_columns(columns);
    Ok(draft)
}

fn sized<'a>(cursor: &mut Cursor<'a>) -> Result<&'a [u8]> {
    let size = cursor.size32()?;
    cursor.take(size)
}

fn features(mut file: Cursor<'_>) -> Result<Vec<&[u8]>> {
    let mut features = Vec::new();
    while !file.rest.is_empty() {
        features.push(sized(&mut file).map_err(|error| error.in_feature(features.len()))?);
    }
    Ok(features)
}

fn columns(header: Table<'_>, file_size: usize) -> Result<Vec<(&str, Declared)>> {
    let columns = header.tables(header::COLUMNS)?;
    limits::check_fields(columns.len())?;
    let mut bytes_left = file_size;
    let read = columns.map(|column| {
        let column = column?;
        let (name, code) = (column.string(column::NAME)?, column.byte(column::TYPE)?);
        spend(&mut bytes_left, name.len())?;
        let declared = COLUMN_TYPES.get(usize::from(code)).cloned();
        Ok((
            name,
            declared.ok_or_else(|| Error::data(format!("the field {name:?} has the unknown type {code}")))?,
        ))
    });
    read.collect()
}

/// Tables can share their contents, so a small file could otherwise describe a huge one.
fn spend(bytes_left: &mut usize, bytes: usize) -> Result<()> {
    *bytes_left =
        bytes_left.checked_sub(bytes).ok_or_else(|| Error::data("it describes more than it holds"))?;
    Ok(())
}

fn read_crs(header: Table) -> Result<Option<Crs>> {
    let Some(table) = header.table(header::CRS)? else { return Ok(None) };
    let authority = Some(table.string(crs::ORG)?).filter(|name| !name.is_empty()).unwrap_or("EPSG");
    let code = table.scalar(crs::CODE)?.map_or(0, i32::from_le_bytes);
    Ok(Crs::from_code_and_text(authority, code.into(), table.string(crs::WKT)?))
}

fn read_properties<'a>(
    feature: Table<'a>,
    columns: &[(&str, Declared)],
    mut set: impl FnMut(usize, Value<'a>),
) -> Result<()> {
    if columns.is_empty() && feature.tables(feature::COLUMNS)?.len() > 0 {
        return Err(Error::data("fields that each feature declares for itself are not supported"));
    }
    let mut cursor = Cursor::new(feature.vector(feature::PROPERTIES, 1)?);
    // Some writers leave a byte of padding.
    while cursor.rest.len() > 1 {
        let index = cursor.size16()?;
        let (_, declared) = columns.get(index).ok_or_else(|| Error::data("a value belongs to no field"))?;
        set(index, read_value(declared, &mut cursor)?);
    }
    Ok(())
}

fn read_value<'a>(declared: &Declared, cursor: &mut Cursor<'a>) -> Result<Value<'a>> {
    Ok(match declared {
        Declared::Type(DataType::Boolean) => Value::Boolean(cursor.byte()? != 0),
        Declared::Type(DataType::Float32) => Value::Real(f32::from_le_bytes(cursor.array()?).into()),
        Declared::Type(DataType::Float64) => Value::Real(f64::from_le_bytes(cursor.array()?)),
        Declared::Type(DataType::Binary) => Value::Binary(sized(cursor)?.into()),
        Declared::Type(integer) if let Some(width) = integer.primitive_width() => {
            let bytes = cursor.take(width)?;
            let is_negative = integer.is_signed_integer() && bytes[width - 1] >= 0x80;
            let whole =
                bytes.iter().rfold(-i128::from(is_negative), |high, &byte| high << 8 | i128::from(byte));
            whole.try_into().map_or_else(|_| Value::Decimal(whole.to_string().into()), Value::Integer)
        }
        Declared::Json => Value::parse_json(text(sized(cursor)?)?),
        _ => Value::Text(text(sized(cursor)?)?.into()),
    })
}

/// The packed coordinates of a path.
#[derive(Clone, Copy)]
struct Path<'a> {
    xy: &'a [u8],
    /// These are empty where the geometry lacks them.
    z: &'a [u8],
    m: &'a [u8],
}

impl Path<'_> {
    fn vertices(self) -> impl Iterator<Item = Vertex> {
        let [z, m] = [self.z, self.m].map(|bytes| doubles(bytes).chain(std::iter::repeat(f64::NAN)));
        points(self.xy).zip(z.zip(m)).map(|(point, (z, m))| Vertex { point, zm: Zm { z, m } })
    }

    fn push(self, shapes: &mut ShapesBuilder) {
        match self {
            Self { xy, z: [], m: [] } => shapes.extend(points(xy)),
            _ => self.vertices().for_each(|vertex| shapes.push_vertex(vertex)),
        }
    }
}

struct GeometryReader<'a> {
    block: &'a mut Block,
    axes: Axes,
    bytes_left: usize,
}

impl GeometryReader<'_> {
    fn feature(&mut self, feature: Table, layer_type: u8) -> Result<()> {
        let mut kind = Kind::Null;
        if let Some(table) = feature.table(feature::GEOMETRY)? {
            let code = if layer_type == 0 { table.byte(geometry::TYPE)? } else { layer_type };
            let structure = Structure::of_code(code.into())?;
            self.geometry(table, structure, 0)?;
            kind = structure.kind();
        }
        self.block.shapes.end_feature(kind);
        Ok(())
    }

    /// Calls `read` for each of the geometries that this one is made of.
    fn members(
        &mut self,
        table: Table,
        parent: Structure,
        mut read: impl FnMut(&mut Self, Table, Structure) -> Result<()>,
    ) -> Result<()> {
        for member in table.tables(geometry::PARTS)? {
            spend(&mut self.bytes_left, 4)?;
            let member = member?;
            let structure = match member.byte(geometry::TYPE)? {
                0 if parent.kind() == Kind::Multi(Dimension::Polygon) => Structure::Polygon,
                code => Structure::of_code(code.into())?,
            };
            read(self, member, parent.admit(structure)?)?;
        }
        Ok(())
    }

    /// The coordinates of each path that is stored in the table itself.
    fn paths<'t>(&mut self, table: Table<'t>) -> Result<Vec<Path<'t>>> {
        let (xy, ends) = (table.vector(geometry::XY, 8)?, table.vector(geometry::ENDS, 4)?);
        let values = |is_there, slot| if is_there { table.vector(slot, 8) } else { Ok(&[][..]) };
        let (z, m) = (values(self.axes.z, geometry::Z)?, values(self.axes.m, geometry::M)?);
        spend(&mut self.bytes_left, xy.len() + ends.len())?;
        let ends = ends
            .as_chunks()
            .0
            .iter()
            .map(|&end| (u32::from_le_bytes(end) as usize).saturating_mul(size_of::<Point>()));
        let mut start = 0;
        let paths = ends.chain([xy.len()]).map(|end| {
            let start = std::mem::replace(&mut start, end);
            let own = |all: &'t [u8]| if all.is_empty() { Some(all) } else { all.get(start / 2..end / 2) };
            let path = || Some(Path { xy: xy.get(start..end)?, z: own(z)?, m: own(m)? });
            (path().filter(|path| path.xy.len() % size_of::<Point>() == 0))
                .ok_or_else(|| Error::data("its parts do not fit its coordinates"))
        });
        paths.collect()
    }

    fn geometry(&mut self, table: Table, structure: Structure, depth: usize) -> Result<()> {
        limits::check_depth(depth)?;
        match structure {
            Structure::Line | Structure::Arcs | Structure::Compound => self.curve(table, structure)?,
            Structure::CurvePolygon => self.members(table, structure, |reader, ring, structure| {
                reader.curve(ring, structure).map(|()| reader.block.shapes.end_ring())
            })?,
            Structure::Point | Structure::Polygon | Structure::Group(_) => {
                for path in self.paths(table)? {
                    self.flat_path(path, structure);
                }
                if let Structure::Group(_) = structure {
                    self.members(table, structure, |reader, member, structure| {
                        reader.geometry(member, structure, depth + 1)
                    })?;
                }
            }
        }
        if let Kind::Single(dimension) = structure.kind() {
            self.block.shapes.end_part(dimension);
        }
        Ok(())
    }

    fn flat_path(&mut self, path: Path, structure: Structure) {
        let shapes = &mut self.block.shapes;
        match structure {
            Structure::Point => {
                let is_placed = |Vertex { point, .. }: &Vertex| !(point.x.is_nan() && point.y.is_nan());
                path.vertices().take(1).filter(is_placed).for_each(|vertex| shapes.push_vertex(vertex));
            }
            Structure::Polygon | Structure::Group(Some(Dimension::Polygon)) => {
                path.push(shapes);
                shapes.end_ring();
            }
            Structure::Group(Some(Dimension::Line)) => path.push(shapes),
            _ => path.vertices().for_each(|vertex| {
                shapes.push_vertex(vertex);
                shapes.end_part(Dimension::Point);
            }),
        }
        if let Structure::Group(Some(dimension)) = structure {
            shapes.end_part(dimension);
        }
    }

    fn curve(&mut self, table: Table, structure: Structure) -> Result<()> {
        if structure == Structure::Line {
            self.paths(table)?.into_iter().for_each(|path| path.push(&mut self.block.shapes));
            return Ok(());
        }
        let mut curve = Curve::default();
        let mut add = |reader: &mut Self, piece: Table, structure| {
            curve.add(
                structure,
                &reader.paths(piece)?.into_iter().flat_map(Path::vertices).collect::<Vec<_>>(),
            )
        };
        match structure {
            Structure::Compound => self.members(table, structure, add)?,
            _ => add(self, table, structure)?,
        }
        curve.finish(self.block);
        Ok(())
    }
}
