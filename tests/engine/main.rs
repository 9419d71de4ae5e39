//! The geometry core, through its public interface. It needs no optional feature.

mod dimensions;
mod edit_sequences;
mod edits;
mod guarantees;
mod infinite;
mod location;
mod operations;
mod oracle;
mod piles;
mod progress;
mod regressions;
#[cfg(feature = "serde")]
mod serial;
mod shares;
mod subdivisions;
mod support;
#[cfg(feature = "layer")]
mod tables;
mod tolerances;
