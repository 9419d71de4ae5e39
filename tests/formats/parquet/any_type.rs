//! A column of any type survives from Parquet to Parquet, as the `parquet` crate reads the two files.

use std::fs::File;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::{Int8Type, Int64Type, UInt16Type};
use arrow_array::*;
use arrow_buffer::{Buffer, NullBuffer, OffsetBuffer, i256};
use arrow_schema::DataType::{self, *};
use arrow_schema::{Field, IntervalUnit, TimeUnit};
use overlace::{Layer, Operation, Options};
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::arrow::{ArrowSchemaConverter, ArrowWriter};
use parquet::basic::{ConvertedType, LogicalType, Type as PhysicalType};
use parquet::file::properties::WriterProperties;
use parquet::schema::types::{SchemaDescriptor, Type, TypePtr};
use proptest::prelude::*;
use proptest::test_runner::{RngSeed, TestRng};

use super::{batch, column, load, open, squares};
use crate::support::*;

const ROWS: usize = 12;

/// A leaf's name says which Parquet logical type it is stored as.
fn leaves() -> Vec<Field> {
    use TimeUnit::*;
    let dictionary = |key: DataType, values: DataType| Dictionary(key.into(), values.into());
    let plain = [
        Null,
        Boolean,
        Int8,
        Int16,
        Int32,
        Int64,
        UInt8,
        UInt16,
        UInt32,
        UInt64,
        Float16,
        Float32,
        Float64,
        Date32,
        Time32(Second),
        Time32(Millisecond),
        Time64(Microsecond),
        Time64(Nanosecond),
        Interval(IntervalUnit::YearMonth),
        Interval(IntervalUnit::DayTime),
        Decimal32(5, 2),
        Decimal64(12, 0),
        Decimal128(5, 5),
        Decimal128(38, 9),
        Decimal256(70, 3),
        Utf8,
        LargeUtf8,
        Utf8View,
        Binary,
        LargeBinary,
        BinaryView,
        FixedSizeBinary(3),
        dictionary(Int8, Utf8),
        dictionary(UInt16, Binary),
        dictionary(Int8, Int64),
    ];
    let timed = [Second, Millisecond, Microsecond, Nanosecond].into_iter().flat_map(|unit| {
        [Duration(unit), Timestamp(unit, None), Timestamp(unit, Some("Europe/Paris".into()))]
    });
    let named = [
        ("date", Date64),
        ("uuid", FixedSizeBinary(16)),
        ("json", Utf8),
        ("enum", Binary),
        ("bson", Binary),
        ("shape", Binary),
        ("interval", FixedSizeBinary(12)),
        ("utc", Time64(Microsecond)),
    ];
    let all = plain.into_iter().chain(timed).map(|data_type| ("plain", data_type)).chain(named);
    let fields = all.map(|(name, data_type)| Field::new(name, data_type, true));
    let extension = |field: Field, name| {
        field.with_metadata([("ARROW:extension:name", name), ("ARROW:extension:metadata", "")])
    };
    let fields = fields.map(|field| match field.name().as_str() {
        "uuid" => extension(field, "arrow.uuid"),
        "json" => extension(field, "arrow.json"),
        _ => field,
    });
    let ordered = Field::new("plain", dictionary(Int8, Utf8), true).with_dict_is_ordered(true);
    fields.chain([ordered, extension(Field::new("plain", Int64, true), "example.period")]).collect()
}

fn any_field() -> impl Strategy<Value = Field> {
    let nested = prop::sample::select(leaves()).prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), inner, 0..7).prop_map(|(a, b, nesting)| {
            let (item, other) = (Arc::new(a), b.clone().with_name(format!("{} 2", b.name())));
            let entries = Field::new_struct("entries", vec![Field::new("key", Utf8, false), b], false);
            let data_type = match nesting {
                0 => List(item),
                1 => LargeList(item),
                2 => ListView(item),
                3 => FixedSizeList(item, 2),
                4 => Map(entries.into(), false),
                _ => Struct(vec![item, other.into()].into()),
            };
            Field::new("nested", data_type, true)
        })
    });
    (nested, "[a-z]{0,3}").prop_map(|(mut field, comment)| {
        field.metadata_mut().insert("comment", comment);
        field
    })
}

fn random_array(field: &Field, rows: usize, random: &mut TestRng) -> ArrayRef {
    let nulls: Option<NullBuffer> =
        field.is_nullable().then(|| (0..rows).map(|_| !random.next_u32().is_multiple_of(4)).collect());
    let is_valid = |row| nulls.as_ref().is_none_or(|nulls| nulls.is_valid(row));
    let lengths: Vec<_> =
        (0..rows).map(|row| if is_valid(row) { random.next_u32() as usize % 4 } else { 0 }).collect();
    let words: Vec<_> =
        (0..rows).map(|row| is_valid(row).then(|| (random.next_u32() % 7).to_string())).collect();
    let (words, items) = (words.iter().map(Option::as_deref), lengths.iter().sum());
    let mut list = |item: &Arc<Field>| {
        ListArray::new(
            item.clone(),
            OffsetBuffer::from_lengths(lengths.clone()),
            random_array(item, items, random),
            nulls.clone(),
        )
    };
    match field.data_type() {
        Null => new_null_array(&Null, rows),
        Boolean => Arc::new(words.map(|word| word.map(|word| word < "4")).collect::<BooleanArray>()),
        Utf8 => Arc::new(words.collect::<StringArray>()),
        LargeUtf8 => Arc::new(words.collect::<LargeStringArray>()),
        Utf8View => Arc::new(words.collect::<StringViewArray>()),
        Binary => Arc::new(words.collect::<BinaryArray>()),
        LargeBinary => Arc::new(words.collect::<LargeBinaryArray>()),
        BinaryView => Arc::new(words.collect::<BinaryViewArray>()),
        List(item) => Arc::new(list(item)),
        ListView(item) => Arc::new(ListViewArray::from(list(item))),
        LargeList(item) => {
            let (offsets, values) = (OffsetBuffer::from_lengths(lengths), random_array(item, items, random));
            Arc::new(LargeListArray::new(item.clone(), offsets, values, nulls))
        }
        Map(entry, _) => {
            let (entry, offsets, entries, nulls) = list(entry).into_parts();
            Arc::new(MapArray::new(entry, offsets, entries.as_struct().clone(), nulls, false))
        }
        FixedSizeList(item, _) => {
            Arc::new(FixedSizeListArray::new(item.clone(), 2, random_array(item, 2 * rows, random), nulls))
        }
        Struct(members) => {
            let arrays = members.iter().map(|member| random_array(member, rows, random)).collect();
            Arc::new(StructArray::new(members.clone(), arrays, nulls))
        }
        Dictionary(key, values) => {
            let values = random_array(&Field::new("", *values.clone(), false), 7, random);
            let keys = words.map(|word| word.map(|word| word.parse::<u8>().unwrap()));
            match **key {
                Int8 => Arc::new(DictionaryArray::<Int8Type>::new(
                    keys.map(|key| Some(key? as i8)).collect(),
                    values,
                )),
                _ => Arc::new(DictionaryArray::<UInt16Type>::new(
                    keys.map(|key| Some(key?.into())).collect(),
                    values,
                )),
            }
        }
        fixed => {
            let width = if let FixedSizeBinary(width) = fixed {
                *width as usize
            } else {
                fixed.primitive_width().unwrap()
            };
            let value = |_| match fixed {
                Date64 => i64::from(random.next_u32() as i32) * 86_400_000,
                Decimal32(..) | Decimal64(..) | Decimal128(..) | Decimal256(..) => {
                    random.next_u64() as i64 % 100_000
                }
                _ => random.next_u64() as i64,
            };
            let bytes = (0..rows)
                .map(value)
                .flat_map(|value| i256::from(value).to_le_bytes().into_iter().take(width));
            let empty = new_empty_array(fixed).to_data().into_builder();
            make_array(empty.len(rows).buffers(vec![Buffer::from_iter(bytes)]).nulls(nulls).build().unwrap())
        }
    }
}

/// Gives each leaf the logical type that its name calls for.
fn annotated(node: &TypePtr) -> TypePtr {
    let (physical, length) = match node.as_ref() {
        Type::GroupType { basic_info, fields } => {
            return Type::GroupType {
                basic_info: basic_info.clone(),
                fields: fields.iter().map(annotated).collect(),
            }
            .into();
        }
        Type::PrimitiveType { physical_type, type_length, .. } => (*physical_type, *type_length),
    };
    let leaf = |physical| Type::primitive_type_builder(node.name(), physical).with_length(length);
    let logical = |logical| leaf(physical).with_logical_type(Some(logical));
    let leaf = match node.name().split(' ').next().unwrap() {
        "date" => leaf(PhysicalType::INT32).with_logical_type(Some(LogicalType::Date)),
        "uuid" => logical(LogicalType::Uuid),
        "json" => logical(LogicalType::Json),
        "enum" => logical(LogicalType::Enum),
        "bson" => logical(LogicalType::Bson),
        "shape" => logical(LogicalType::geometry(Some("srid:2154".into()))),
        "utc" => logical(LogicalType::time(true, parquet::basic::TimeUnit::MICROS)),
        "interval" => leaf(physical).with_converted_type(ConvertedType::INTERVAL),
        _ => return node.clone(),
    };
    leaf.build().unwrap().into()
}

fn put_source(folder: &Folder, field: &Field, group_rows: usize, random: &mut TestRng) {
    let numbers = column("row", Int64Array::from_iter_values(0..ROWS as i64));
    let table = batch(vec![(field.clone(), random_array(field, ROWS, random)), numbers, squares(ROWS)]);
    let schema = ArrowSchemaConverter::new().convert(&table.schema()).unwrap().root_schema_ptr();
    let geo = r#"{"primary_column":"geometry","columns":{"geometry":{"encoding":"WKB","crs":null}}}"#;
    let properties =
        (WriterProperties::builder().set_max_row_group_row_count(Some(group_rows))).set_key_value_metadata(
            Some(vec![parquet::file::metadata::KeyValue::new("geo".into(), geo.to_owned())]),
        );
    let options = (ArrowWriterOptions::new().with_properties(properties.build()))
        .with_parquet_schema(SchemaDescriptor::new(annotated(&schema)));
    let file = File::create(folder.path("in.parquet")).unwrap();
    let mut writer = ArrowWriter::try_new_with_options(file, table.schema(), options).unwrap();
    writer.write(&table).unwrap();
    writer.close().unwrap();
}

fn check_survives(field: &Field, group_rows: usize, mut random: TestRng) {
    let folder = Folder::new();
    put_source(&folder, field, group_rows, &mut random);
    let layer = folder.read("in.parquet").unwrap();
    // It cuts three squares in two, and adds a piece with no row of the source.
    let band = from_wkt(&["POLYGON ((0.5 0.5, 5 0.5, 5 2, 0.5 2))"]);
    let union = Layer::overlay(&layer, &band, Operation::Union, &Options::default()).unwrap();
    let source = load(&folder.path("in.parquet"));
    let stored = |name| open(&folder.path(name)).parquet_schema().root_schema().get_fields()[0].clone();
    for (result, rows) in [(&layer, ROWS), (&union, ROWS + 4)] {
        assert_eq!(result.write(folder.path("out.parquet")).unwrap(), [""; 0]);
        let found = load(&folder.path("out.parquet"));
        assert_eq!(found.num_rows(), rows);
        assert_eq!(stored("out.parquet"), stored("in.parquet"));
        // Equality of fields overlooks whether a dictionary is ordered.
        assert_eq!(format!("{:?}", found.schema().field(0)), format!("{:?}", source.schema().field(0)));
        let sources = found.column(1).as_primitive::<Int64Type>();
        let wanted = arrow_select::take::take(source.column(0), sources, None).unwrap();
        assert_eq!(found.column(0), &wanted);
        // That crate reads no months, which we do.
        assert_eq!(table(&folder.read("out.parquet").unwrap()), table(result));
    }
}

#[test]
fn every_plain_type_survives_convert_and_union() {
    for field in leaves() {
        check_survives(&field, 5, TestRng::deterministic_rng(Default::default()));
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_type_survives_convert_and_union(
        field in any_field(),
        group_rows in 1..=ROWS,
        random in Just(()).prop_perturb(|(), random| random),
    ) {
        check_survives(&field, group_rows, random);
    }
}
