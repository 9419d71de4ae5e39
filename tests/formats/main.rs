//! Reading and writing files.

#![cfg(feature = "default")]

mod compressed;
mod crs;
mod csv;
mod dataset;
mod encodings;
mod esri_json;
mod geojson;
mod geopackage;
mod kml;
mod memory;
mod mutation;
mod numbers;
mod ogr2ogr;
mod output;
mod parquet;
mod project;
mod recovery;
mod released;
mod round_trip;
mod shapefile;
mod stopping;
mod support;
mod svg;
mod window;
mod wkb;
mod zm;
