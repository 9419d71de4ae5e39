//! Notices and errors, with options named as Python has them.

use overlace::flat::wording::{Notice, Setting, SettingValue};
use pyo3::prelude::*;

/// An option as a keyword, or else the call of GeoPandas that does the same.
pub fn keyword(setting: &Setting) -> Option<String> {
    keyword_among(setting, |_| true)
}

fn keyword_among(Setting { name, value }: &Setting, is_taken: impl Fn(&str) -> bool) -> Option<String> {
    Some(match (*name, value) {
        ("crs", _) => "`GeoDataFrame.set_crs`".into(),
        ("encoding" | "bbox", _) => format!("`{name}` in `geopandas.read_file`"),
        ("assume_same_crs" | "geometry_column", _) => return None,
        _ if !is_taken(name) => return None,
        ("keep_lower_dimensions", _) => "`keep_geom_type=False`".into(),
        (_, SettingValue::Any) => format!("`{name}`"),
        (_, SettingValue::On) => format!("`{name}=True`"),
        (_, SettingValue::Number(number)) => format!("`{name}={number}`"),
        (_, SettingValue::Word(word)) => format!("`{name}={word:?}`"),
    })
}

/// For a function that takes these options. Advice that needs another is left out.
pub fn worded(notices: &[Notice], options: &[String]) -> Vec<String> {
    let spelling = |setting: &Setting| keyword_among(setting, |name| options.iter().any(|own| own == name));
    notices.iter().map(|notice| notice.worded(&spelling)).collect()
}

#[pyfunction]
pub fn notice_of_features(layer: &str, count: usize, fate: &str, first_row: usize) -> String {
    Notice::of_count(count, fate, first_row).in_input(layer).worded(&keyword)
}
