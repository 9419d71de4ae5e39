//! The number of a CRS, which each GeoPackage gives for itself.

use crate::Result;
use crate::crs::Crs;
use crate::formats::geopackage::database::Database;
use crate::formats::geopackage::{CUSTOM_SRS, Sql, epoch};

/// The project's number for the system that has `srs_id` in `new`. The system is added if the project lacks it.
pub(super) fn number_in(project: &Database, new: &Database, srs_id: i64) -> Result<i64> {
    let sql = "SELECT srs_name, organization, organization_coordsys_id, definition FROM gpkg_spatial_ref_sys
               WHERE srs_id = ?";
    let rows = new.all(sql, [srs_id], |row| <(String, String, i64, String)>::try_from(row))?;
    let (Some((name, authority, code, definition)), crs) = (rows.first(), new.crs(srs_id)?) else {
        return Ok(srs_id);
    };
    let has_code = authority != "NONE" || srs_id < 0;

    // Other programs go by the code and we by the text, so both must agree.
    let is_alike = if has_code { "organization_coordsys_id = ?3" } else { "definition = ?2" };
    let sql = format!(
        "SELECT srs_id FROM gpkg_spatial_ref_sys WHERE organization = ?1 COLLATE NOCASE AND {is_alike}
         ORDER BY srs_id != ?3, srs_id"
    );
    for known in project.all(&sql, (authority, definition, code), |row| row.get(0))? {
        let is_same = match (project.crs(known)?, &crs) {
            (Some(theirs), Some(ours)) => {
                theirs.is_same_as(ours) && theirs.epoch() == ours.epoch() && theirs.has_heights_of(ours)
            }
            (theirs, ours) => theirs.is_none() && ours.is_none(),
        };
        if is_same {
            return Ok(known);
        }
    }

    let taken: Vec<i64> = project.all("SELECT srs_id FROM gpkg_spatial_ref_sys", [], |row| row.get(0))?;
    let mut numbers = std::iter::once(srs_id).chain(CUSTOM_SRS.into()..);
    let free = numbers.find(|number| !taken.contains(number)).unwrap_or(srs_id);
    let (wkt_2_column, wkt_2) = match project.has_column("gpkg_spatial_ref_sys", "definition_12_063")? {
        true => (", definition_12_063", ", 'undefined'"),
        false => ("", ""),
    };
    let sql = format!(
        "INSERT INTO gpkg_spatial_ref_sys
         (srs_name, srs_id, organization, organization_coordsys_id, definition{wkt_2_column}) VALUES (?, ?, ?, ?, ?{wkt_2})"
    );
    project.run(&sql, (name, free, authority, if has_code { *code } else { free }, definition))?;
    if let Some(year) = crs.as_ref().and_then(Crs::epoch) {
        epoch::set(&project.connection, free, year).map_err(Sql)?;
    }
    Ok(free)
}
