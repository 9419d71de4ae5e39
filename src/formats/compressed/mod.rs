//! Any format inside a gzip or zip file. It is unpacked to a scratch folder, and read from there.

mod archive;
mod datasets;
mod gzip;
mod unpacked;

use super::{Format, Layers};
pub(super) use archive::{Archive, Entry};
pub(super) use datasets::{list as list_zip, read as read_zip};

const GZIP: Format = Format {
    name: "gzip",
    extensions: &["gz"],
    read: Some(gzip::read),
    write: None,
    holds_tables: false,
    layers: Layers::read_only(gzip::list),
};

pub(super) const ZIP: Format = Format {
    name: "a zip of another format than Shapefile",
    extensions: &["zip"],
    read: Some(read_zip),
    layers: Layers::read_only(list_zip),
    ..GZIP
};

/// The format of a file that has these two extensions, of which the first names a format.
pub(super) fn format(inner: &str, last: &str) -> Option<&'static Format> {
    match (inner, last) {
        _ if is_compressed(inner) => None,
        (_, "gz") => Some(&GZIP),
        (_, "zip") if inner != "shp" => Some(&ZIP),
        _ => None,
    }
}

/// One such file inside another is not read, since each level would multiply the limit on its size.
fn is_compressed(extension: &str) -> bool {
    ["gz", "zip", "shz"].contains(&extension)
}
