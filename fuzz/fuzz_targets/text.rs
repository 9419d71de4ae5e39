//! GeoJSON and Esri JSON, KML, and CSV with its WKT and its .csvt. Every input goes to every reader.

#![no_main]

use libfuzzer_sys::fuzz_target;
use overlace_fuzz::read_parts;

fuzz_target!(|data: &[u8]| {
    read_parts(&["geojson"], data);
    read_parts(&["kml"], data);
    read_parts(&["csv", "csvt"], data);
});
