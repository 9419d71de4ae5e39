//! The overlay operations, and which layers each shows in a row.

use std::fmt;
use std::str::FromStr;

use crate::faces::sources::LayerSet;
use crate::{Error, Result};

/// Which pieces an overlay keeps. "The first" and "the others" are the input layers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Operation {
    /// Everything that any layer covers. This is the only operation that also takes a single layer.
    Union,
    /// What all layers cover.
    Intersection,
    /// All of the first layer, cut by the others.
    Identity,
    /// What the first layer covers and no other does.
    Difference,
    /// What exactly one layer covers.
    SymmetricDifference,
    /// Everything that any layer covers, with later layers replacing earlier ones.
    Update,
    /// What the first layer covers and any other does too, in one piece for each feature of the first.
    Clip,
}

/// The layers of an overlay of two.
pub(crate) const BOTH: LayerSet = 0b11;

pub(crate) const MAX_LAYERS: usize = LayerSet::BITS as usize;

#[inline]
pub(super) fn all_layers(count: usize) -> LayerSet {
    LayerSet::MAX >> (MAX_LAYERS - count)
}

impl Operation {
    /// The layers whose features make up the rows of a place that `present` of `count` layers cover.
    #[inline]
    pub(crate) fn shown(self, present: LayerSet, count: usize) -> LayerSet {
        let only_if = |is_kept: bool| if is_kept { present } else { 0 };
        match self {
            Self::Union => present,
            Self::Intersection => only_if(present == all_layers(count)),
            Self::Identity => only_if(present & 1 == 1),
            Self::Difference => only_if(present == 1),
            Self::SymmetricDifference => only_if(present.is_power_of_two()),
            Self::Update => present.checked_ilog2().map_or(0, |last| 1 << last),
            Self::Clip => only_if(present > 1) & 1,
        }
    }

    /// Whether a feature of this layer can matter where it meets no feature of another.
    pub(crate) fn keeps_lone(self, layer: usize, count: usize) -> bool {
        self.shown(1 << layer, count) != 0
    }

    /// Whether a row can have features of several layers.
    pub(crate) fn combines_layers(self) -> bool {
        self.shown(BOTH, 2) == BOTH
    }
}

/// The name of the operation on the command line.
impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Union => "union",
            Self::Intersection => "intersection",
            Self::Identity => "identity",
            Self::Difference => "difference",
            Self::SymmetricDifference => "symmetric-difference",
            Self::Update => "update",
            Self::Clip => "clip",
        })
    }
}

/// Reads the name on the command line, or that in Python: `symmetric-difference` or `symmetric_difference`.
impl FromStr for Operation {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        use Operation::*;
        by_name(
            "operation",
            name,
            &[Union, Intersection, Identity, Difference, SymmetricDifference, Update, Clip],
        )
    }
}

/// The choice that prints as `name`, in which `_` may stand for `-`.
pub(crate) fn by_name<T: Copy + fmt::Display>(kind: &str, name: &str, choices: &[T]) -> Result<T> {
    let names: Vec<String> = choices.iter().map(T::to_string).collect();
    let place = names.iter().position(|known| *known == name.replace('_', "-"));
    let unknown = || Error::usage(format!("there is no {kind} {name:?}; choose from {}", names.join(", ")));
    place.map(|place| choices[place]).ok_or_else(unknown)
}

impl Operation {
    pub(crate) fn check_layer_count(self, count: usize) -> Result<()> {
        let least = if self == Self::Union { 1 } else { 2 };
        if (least..=MAX_LAYERS).contains(&count) {
            return Ok(());
        }
        Err(Error::usage(format!("{self} takes {least} to {MAX_LAYERS} layers, not {count}")))
    }
}
