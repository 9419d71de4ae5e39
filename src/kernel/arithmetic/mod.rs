//! Numbers with more bits than a double, and counts of how often they are needed.

pub(super) mod exact;
pub(super) mod tiers;
pub(super) mod wide;
