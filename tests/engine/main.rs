//! The geometry core, through its public interface. It needs no optional feature.

#[cfg(feature = "layer")]
mod coverages;
#[cfg(feature = "layer")]
mod cutting;
mod dimensions;
mod edit_sequences;
mod edits;
mod guarantees;
#[cfg(feature = "layer")]
mod incidence;
mod infinite;
mod location;
mod operations;
mod oracle;
mod progress;
mod regressions;
mod routes;
#[cfg(feature = "serde")]
mod serial;
#[cfg(feature = "layer")]
mod shares;
#[cfg(feature = "layer")]
mod snapping;
mod subdivisions;
mod support;
#[cfg(feature = "layer")]
mod tables;
mod tolerances;
