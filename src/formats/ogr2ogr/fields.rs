//! Where GDAL's reading of GML and MapInfo would change or lose values in silence.

use arrow_array::cast::AsArray;

use crate::Result;
use crate::formats::draft::Draft;
use crate::formats::location::Location;
use crate::table::{Cells, Declared, Value, build_column};

/// With no schema, all values come as text. A field is one of numbers if no code such as `007` is among them.
pub(super) fn settle_gml(draft: &mut Draft, source: &Location) {
    if draft.crs.is_none() {
        draft
            .notices
            .push("it does not name one known coordinate system for all features; --crs names it".into());
    }
    if ["xsd", "gfs"].iter().any(|extension| source.sidecar(extension).is_some()) {
        return;
    }
    for column in &mut draft.columns {
        let Some(texts) = column.1.as_string_opt::<i32>() else { continue };
        let number = |text: &str| {
            text.parse::<serde_json::Number>()
                .ok()
                .and_then(|_| Value::parse_number(text))
                .map(Value::into_owned)
        };
        let numbers: Option<Cells> =
            texts.iter().map(|text| text.map_or(Some(Value::Null), number)).collect();
        if let Some(numbers) = numbers {
            *column = build_column(column.0.name(), &Declared::Nothing, &numbers, column.1.len());
        }
    }
}

/// GDAL does not mind a .mif that is cut short, nor one that has lost its .mid.
pub(super) fn check_mid(draft: &mut Draft, source: &Location) -> Result<()> {
    let is_mif = source.path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("mif"));
    if !is_mif || draft.columns.is_empty() {
        return Ok(());
    }
    let read = draft.blocks.iter().map(|block| block.shapes.len()).sum();
    let features = draft.excerpt.as_ref().map_or(read, |excerpt| excerpt.total);
    let lines =
        |mid: Vec<u8>| mid.split(|byte| b"\r\n".contains(byte)).filter(|line| !line.is_empty()).count();
    match source.read_sidecar("mid")?.map(lines) {
        None => draft.notices.push("it has no .mid file, so its fields are empty".into()),
        Some(lines) if lines > features => {
            draft.notices.push(format!(
                "it may be cut short: it has {features} features, and its .mid has {lines} lines"
            ));
        }
        Some(_) => {}
    }
    Ok(())
}
