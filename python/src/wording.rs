//! Notices and errors, with options named as Python has them.

use overlace::flat::wording::{Notices, Setting, SettingValue};

/// An option as a keyword, or else the call of GeoPandas that does the same.
pub fn keyword(Setting { name, value }: &Setting) -> Option<String> {
    Some(match (*name, value) {
        ("keep_lower_dimensions", _) => "`keep_geom_type=False`".into(),
        ("crs", _) => "`GeoDataFrame.set_crs`".into(),
        ("assume_same_crs", _) => "`GeoSeries.set_crs`".into(),
        ("geometry_column", _) => "`GeoDataFrame.set_geometry`".into(),
        ("encoding" | "bbox", _) => format!("`{name}` in `geopandas.read_file`"),
        (_, SettingValue::Any) => format!("`{name}`"),
        (_, SettingValue::On) => format!("`{name}=True`"),
        (_, SettingValue::Number(number)) => format!("`{name}={number}`"),
        (_, SettingValue::Word(word)) => format!("`{name}={word:?}`"),
    })
}

pub fn worded(notices: &Notices) -> Vec<String> {
    notices.iter().map(|notice| notice.worded(&keyword)).collect()
}

/// For a function that has no `keep_zm`.
pub fn worded_without_zm(notices: &Notices) -> Vec<String> {
    let keyword = |setting: &Setting| keyword(setting).filter(|_| setting.name != "keep_zm");
    notices.iter().map(|notice| notice.worded(&keyword)).collect()
}
