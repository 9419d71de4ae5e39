//! Areas, lengths and shares.

pub(super) mod ellipsoid;
pub(super) mod measure;
#[cfg_attr(not(feature = "reproject"), allow(dead_code))]
pub(super) mod projection;
pub(super) mod shares;
