//! What GDAL adds to a KML file, and what it leaves out.

use std::fs::File;
use std::io::Read;

use arrow_array::cast::AsArray;
use arrow_array::types::Int32Type;

use super::OURS;
use crate::Result;
use crate::formats::draft::Draft;
use crate::formats::limits;
use crate::formats::location::Location;

/// The fields that GDAL gives every placemark, and the number that stands for "not said".
const BUILT_IN: [(&str, Option<i32>); 11] = [
    ("Name", None),
    ("description", None),
    ("timestamp", None),
    ("begin", None),
    ("end", None),
    ("altitudeMode", None),
    ("tessellate", Some(-1)),
    ("extrude", Some(0)),
    ("visibility", Some(-1)),
    ("drawOrder", None),
    ("icon", None),
];

/// Under their own names, extended data that is called `name` or `end` would overwrite them.
pub(super) fn settings() -> impl Iterator<Item = (String, String)> {
    BUILT_IN
        .into_iter()
        .map(|(name, _)| (format!("LIBKML_{}_FIELD", name.to_uppercase()), format!("{OURS}{name}")))
}

/// Gives the built-in fields their names back, and drops those of which the file says nothing.
pub(super) fn tidy(draft: &mut Draft, source: &Location) -> Result<()> {
    draft.columns.retain_mut(|(field, values)| {
        let own = field.name().strip_prefix(OURS);
        let Some(&(name, unsaid)) = BUILT_IN.iter().find(|(name, _)| Some(*name) == own) else { return true };
        *field = field.clone().with_name(name);
        match values.as_primitive_opt::<Int32Type>() {
            Some(numbers) => numbers.iter().any(|number| number.is_some() && number != unsaid),
            None => values.null_count() < values.len(),
        }
    });
    let text = text(source)?;
    let has = |text: &[u8], tag: &str| memchr::memmem::find(text, tag.as_bytes()).is_some();
    if has(&text, "<NetworkLink") && has(&text, "<href>http") {
        draft.notices.push("its network links were not followed".into());
    }
    if has(&text, "<Schema") && has(&text, "<Data ") {
        draft
            .notices
            .push("it has both a Schema and plain Data, of which GDAL may leave out the Data".into());
    }
    if memchr::memmem::find_iter(&text, b"</kml>").count() > 1 {
        draft.notices.push(
            "it holds several KML files, of which GDAL reads the main one and those that it links to".into(),
        );
    }
    for tag in ["address", "phoneNumber"].into_iter().filter(|tag| has(&text, &format!("<{tag}>"))) {
        draft.notices.push(format!("GDAL leaves out its <{tag}> elements"));
    }
    Ok(())
}

/// The file, or all the KML files in it.
fn text(source: &Location) -> Result<Vec<u8>> {
    let file = File::open(&source.path)?;
    let size = file.metadata()?.len();
    let Ok(mut zip) = zip::ZipArchive::new(file) else { return source.read() };
    let is_kml = |name: &str| name.to_lowercase().ends_with(".kml");
    let entries =
        zip.file_names().enumerate().filter(|(_, name)| name.as_ref().is_ok_and(|name| is_kml(name)));
    let mut text = Vec::new();
    for index in entries.map(|(index, _)| index).collect::<Vec<_>>() {
        let entry = zip.by_index(index).map_err(std::io::Error::from)?;
        let unpacked = entry.size();
        limits::check_unpacked(unpacked.saturating_add(text.len() as u64), size)?;
        entry.take(unpacked).read_to_end(&mut text)?;
    }
    Ok(text)
}
