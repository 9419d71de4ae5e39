//! Where GDAL's reading of MapInfo would lose values in silence.

use crate::Result;
use crate::formats::draft::Draft;
use crate::formats::location::Location;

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
        None => draft.notices.push("it has no .mid file, so its fields are empty"),
        Some(lines) if lines > features => {
            draft.notices.push(format!(
                "it may be cut short: it has {features} features, and its .mid has {lines} lines"
            ));
        }
        Some(_) => {}
    }
    Ok(())
}
