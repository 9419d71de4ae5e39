//! The coordinate epoch of a CRS, which the extension for WKT 2 holds in a column of the table of CRSs.

use rusqlite::{Connection, Result};

/// The extension demands WKT 2 of this CRS alone.
const WGS_84: &str = concat!(
    r#"GEODCRS["WGS 84",DATUM["World Geodetic System 1984",ELLIPSOID["WGS 84",6378137,298.257223563]],"#,
    r#"CS[ellipsoidal,2],AXIS["latitude",north],AXIS["longitude",east],ANGLEUNIT["degree",0.0174532925199433],"#,
    r#"ID["EPSG",4326]]"#,
);

/// Gives a CRS its epoch. The file gets the columns that it lacks, and must have `gpkg_extensions`.
pub(super) fn set(database: &Connection, srs_id: i64, epoch: f64) -> Result<()> {
    let lacks = |column| database.column_exists(None, "gpkg_spatial_ref_sys", column).map(|has| !has);
    if lacks("definition_12_063")? {
        database.execute_batch(&format!(
            "ALTER TABLE gpkg_spatial_ref_sys ADD definition_12_063 TEXT NOT NULL DEFAULT '';
             UPDATE gpkg_spatial_ref_sys SET definition_12_063 = iif(srs_id = 4326, '{WGS_84}', 'undefined')"
        ))?;
    }
    if lacks("epoch")? {
        database.execute_batch(
            "ALTER TABLE gpkg_spatial_ref_sys ADD epoch DOUBLE;
             DELETE FROM gpkg_extensions WHERE extension_name GLOB 'gpkg_crs_wkt*';
             INSERT INTO gpkg_extensions (table_name, column_name, extension_name, definition, scope)
             SELECT 'gpkg_spatial_ref_sys', column1, 'gpkg_crs_wkt_1_1',
                    'http://www.geopackage.org/spec/#extension_crs_wkt', 'read-write'
             FROM (VALUES ('definition_12_063'), ('epoch'))",
        )?;
    }
    database.execute("UPDATE gpkg_spatial_ref_sys SET epoch = ? WHERE srs_id = ?", (epoch, srs_id)).map(drop)
}
