//! The coordinate epoch: the date, as a decimal year, at which coordinates on a moving plate were true.

use serde_json::Value as Json;

use super::tree::Node;

/// Parts the text of a CRS from the epoch that WKT 2 or PROJJSON wraps around it, or that follows a code after `@`.
pub(in crate::crs) fn split(text: &str) -> Option<(String, Option<f64>)> {
    if text.starts_with('{') {
        let json: Json = serde_json::from_str(text).ok()?;
        let is_wrapped = json["type"] == "CoordinateMetadata";
        return is_wrapped.then(|| (json["crs"].to_string(), json["coordinateEpoch"].as_f64()));
    }
    match text.split_once(['[', '(']) {
        Some((keyword, inside)) if keyword.trim().eq_ignore_ascii_case("COORDINATEMETADATA") => {
            let mut rest = inside;
            Node::take(&mut rest)?;
            let epoch =
                Node::parse(text)?.child(&["EPOCH", "COORDEPOCH"]).and_then(|epoch| epoch.number(0).ok());
            Some((inside[..inside.len() - rest.len()].trim().into(), epoch))
        }
        _ => {
            let (code, epoch) = text.split_once('@')?;
            Some((code.trim().into(), Some(epoch.trim().parse().ok()?)))
        }
    }
}
