//! Areas, lengths and shares.

pub(crate) mod ellipsoid;
pub(crate) mod measure;
#[cfg_attr(not(feature = "reproject"), allow(dead_code))]
pub(crate) mod projection;
pub(crate) mod shares;
