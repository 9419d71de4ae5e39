//! Areas, lengths and shares.

pub(super) mod ellipsoid;
pub(super) mod measure;
pub(super) mod shares;
