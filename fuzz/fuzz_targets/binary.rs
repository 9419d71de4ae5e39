//! Shapefile with its sidecars, FlatGeobuf, and the WKB that GeoPackage and GeoParquet hold.

#![no_main]

use libfuzzer_sys::fuzz_target;
use overlace_fuzz::read_parts;

fuzz_target!(|data: &[u8]| match data {
    [b'f', b'g', b'b', ..] => read_parts(&["fgb"], data),
    [0, 0, 0x27, ..] => read_parts(&["shp", "dbf", "shx", "cpg", "prj"], data),
    _ => {
        // A CSV cell is the thinnest wrapping that reaches the WKB reader.
        let digit = |nibble: u8| b"0123456789ABCDEF"[usize::from(nibble)];
        let hex = data.iter().flat_map(|byte| [digit(byte >> 4), digit(byte & 15)]);
        read_parts(&["csv"], &b"WKT\n".iter().copied().chain(hex).collect::<Vec<_>>());
    }
});
