//! Z and M, as far as several formats treat them alike.

use arrow_array::ArrayRef;
use arrow_schema::Field;
use rayon::prelude::*;

use super::columns::{self, M_NAMES, Z_NAMES};
use crate::kernel::{Axes, Shape, Shapes, Zm};
use crate::layer::counted;
use crate::notice::{Notice, Notices};
use crate::table::{Column, FieldType};

/// As it follows the name of a type.
pub(crate) fn suffix(Axes { z, m }: Axes) -> &'static str {
    ["", " Z", " M", " ZM"][usize::from(z) + 2 * usize::from(m)]
}

/// Points with the values of the columns that are named for Z and M.
pub(crate) fn from_columns(points: Shapes, all: &[(Field, ArrayRef)], notices: &mut Notices) -> Shapes {
    let names: Vec<_> = all.iter().map(|(field, _)| field.name().as_str()).collect();
    let [z, m] = [("Z", &Z_NAMES[..]), ("M", &M_NAMES)].map(|(axis, known)| {
        let (field, array) = &all[columns::find(&names, known)?];
        let (column, name) = (Column::new(field, array), field.name());
        let has_numbers =
            matches!(column.field_type(), FieldType::Integer | FieldType::Real | FieldType::Decimal);
        notices.push(match has_numbers {
            true => format!("{axis} was read from the column {name:?}"),
            false => format!("{axis} was not read from the column {name:?}, which is not one of numbers"),
        });
        has_numbers.then_some(column)
    });
    if z.or(m).is_none() {
        return points;
    }
    points.rewritten(|row, point, block| {
        let value = |column: Option<Column<'_>>| {
            column.and_then(|column| column.value(row).number()).unwrap_or(f64::NAN)
        };
        point.parts().for_each(|part| block.push_part(part));
        block.attach(point.points().iter().map(|_| Zm { z: value(z), m: value(m) }));
        block.end_feature(point.kind());
    })
}

/// The notice for the features that have a vertex whose values pass a test, if there are any.
pub(crate) fn notice_of_features(
    shapes: &Shapes,
    what: &str,
    is_meant: impl Fn(Shape<'_>, Zm) -> bool + Sync,
) -> Option<Notice> {
    let has_one = |&row: &usize| {
        let shape = shapes.get(row);
        shape.vertices().iter().any(|vertex| is_meant(shape, vertex.zm))
    };
    let rows: Vec<_> = (0..shapes.len()).into_par_iter().filter(has_one).collect();
    Some(Notice::from_row(format!("{what} in {}", counted(rows.len(), "feature")), *rows.first()?))
}
