//! Where GDAL's reading of DXF would garble text or lose entities in silence.

use std::collections::{BTreeMap, HashMap};

use crate::formats::text::CodePage;

/// The entities that GDAL reads.
const READ: [&str; 22] = [
    "3DFACE",
    "ARC",
    "ATTDEF",
    "CIRCLE",
    "DIMENSION",
    "ELLIPSE",
    "HATCH",
    "HELIX",
    "INSERT",
    "LEADER",
    "LINE",
    "LWPOLYLINE",
    "MLEADER",
    "MLINE",
    "MTEXT",
    "MULTILEADER",
    "POINT",
    "POLYLINE",
    "SOLID",
    "SPLINE",
    "TEXT",
    "TRACE",
];
/// Records that are part of another entity, or only serve the display.
const NO_FEATURES: [&str; 6] = ["ATTRIB", "ENDBLK", "SEQEND", "VERTEX", "VIEWPORT", "WIPEOUT"];
/// The flag of a `POLYLINE` that is a polygon mesh.
const MESH: u32 = 16;

/// GDAL reads a drawing in its declared code page, though AutoCAD has written UTF-8 since 2007.
/// `None` if it can have the file as it is.
pub(super) fn as_utf8(drawing: Vec<u8>, given: Option<CodePage>) -> Option<String> {
    let text = match String::from_utf8(drawing) {
        Ok(text) => Some(text).filter(|text| !text.is_ascii()),
        Err(other) => given.map(|page| page.decode(other.as_bytes()).into_owned()),
    }?;
    // It heeds our word on the encoding only as it reads a header.
    Some(if text.contains("HEADER") { text } else { format!("0\nSECTION\n2\nHEADER\n0\nENDSEC\n{text}") })
}

/// What matters here of a block, or of the drawing itself.
#[derive(Default)]
struct Content<'a> {
    /// The type of each entity that GDAL skips.
    skipped: Vec<&'a str>,
    /// The names of the blocks that it inserts.
    inserted: Vec<&'a str>,
}

/// The content of each block by its name, and that of the drawing under `None`.
fn contents(text: &str) -> HashMap<Option<&str>, Content<'_>> {
    let mut lines = text.split(if text.contains('\n') { '\n' } else { '\r' }).map(str::trim);
    let (mut contents, mut section, mut block, mut record) = (HashMap::<_, Content>::new(), "", None, "");
    while let (Some(code), Some(value)) = (lines.next(), lines.next()) {
        let is_drawn = ["ENTITIES", "BLOCKS"].contains(&section);
        match (code.parse::<u16>(), record) {
            (Ok(0), _) => {
                record = value;
                let is = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(value));
                if is(&["ENDSEC", "EOF"]) {
                    (section, block) = ("", None);
                } else if is_drawn && !is(&READ) && !is(&NO_FEATURES) && !is(&["BLOCK"]) {
                    contents.entry(block).or_default().skipped.push(value);
                }
            }
            (Ok(2), "SECTION") => section = value,
            (Ok(2), "BLOCK") => block = Some(value),
            (Ok(2), "INSERT") => contents.entry(block).or_default().inserted.push(value),
            (Ok(70), "POLYLINE") if value.parse().is_ok_and(|flags: u32| flags & MESH != 0) => {
                contents.entry(block).or_default().skipped.push("POLYLINE mesh");
            }
            _ => {}
        }
    }
    contents
}

/// Counts the entities that GDAL skips. One in a block counts once, if the drawing inserts that block.
pub(super) fn skipped_notice(drawing: &[u8]) -> Option<String> {
    let text = String::from_utf8_lossy(drawing);
    let mut contents = contents(text.trim_start_matches('\u{feff}'));
    let (mut counts, mut reached) = (BTreeMap::new(), vec![None]);
    while let Some(block) = reached.pop() {
        let Content { skipped, inserted } = contents.remove(&block).unwrap_or_default();
        skipped.into_iter().for_each(|kind| *counts.entry(kind).or_insert(0) += 1);
        reached.extend(inserted.into_iter().map(Some));
    }
    let kinds: Vec<_> = counts.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
    let entities = match counts.values().sum::<usize>() {
        0 => return None,
        1 => "1 entity".into(),
        count => format!("{count} entities"),
    };
    Some(format!(
        "left out {entities} that GDAL does not read ({}); explode them to polylines or hatches in a CAD program",
        kinds.join(", ")
    ))
}
