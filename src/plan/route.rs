//! Choices that are taken from the plan: by a test, or by a job that is one tile of a larger one.

use crate::faces::sources::LayerSet;

/// By default the plan chooses everything.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Route {
    /// The layers that count as overlapping deeply. All tiles of a layer must agree on that.
    pub deep: Option<LayerSet>,
    pub shortcuts: Shortcuts,
}

/// When points are looked up, and what is far from the other layer is left out or simplified.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Shortcuts {
    #[default]
    ByCounts,
    Never,
    Always,
}

impl Route {
    /// One of the routes that a test takes in turn.
    pub fn forced(deep: LayerSet, has_shortcuts: bool) -> Self {
        Self { deep: Some(deep), shortcuts: if has_shortcuts { Shortcuts::Always } else { Shortcuts::Never } }
    }

    /// The same for a job on one of the layers.
    pub fn of_layer(self, layer: usize) -> Self {
        Self { deep: self.deep.map(|deep| deep >> layer & 1), ..self }
    }
}
