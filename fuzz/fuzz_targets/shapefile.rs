//! A Shapefile with its table, index, code page and coordinate system.

#![no_main]

use libfuzzer_sys::fuzz_target;
use overlace_fuzz::read_parts;

fuzz_target!(|data: &[u8]| read_parts(&["shp", "dbf", "shx", "cpg", "prj"], data));
