//! What a run has grown to, for the error that stops it.

use std::collections::BTreeMap;

use crate::advice::{Advice, Setting};
use crate::{Error, ErrorKind};

/// Why a run can have no more memory.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Shortage {
    Limit(u64),
    /// The machine has so many bytes for it.
    Machine(u64),
    /// By the system, perhaps for this limit on the address space.
    Refused(Option<u64>),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Growth {
    /// The name of each layer, and its points once it has been read.
    pub layers: Vec<(String, Option<usize>)>,
    /// The layers that overlap deeply, one bit each.
    pub deep: u64,
    /// The first source of each run of those that belong to one layer, and that layer.
    pub sources: Vec<(u32, usize)>,
    /// By the pair of layers, as samples tell.
    crossings: BTreeMap<[usize; 2], usize>,
}

fn size(bytes: u64) -> String {
    match bytes as f64 {
        _ if bytes < 1_000_000 => format!("{bytes} bytes"),
        bytes @ ..1e9 => format!("{:.0} MB", bytes / 1e6),
        bytes => format!("{:.1} GB", bytes / 1e9),
    }
}

impl Growth {
    /// Notes so many crossings, of which one was between these sources.
    pub fn add_crossings(&mut self, count: usize, sources: [u32; 2]) {
        let layer_of =
            |source| self.sources.iter().rfind(|(first, _)| *first <= source).map_or(0, |run| run.1);
        let [a, b] = sources.map(layer_of);
        *self.crossings.entry([a.min(b), a.max(b)]).or_default() += count;
    }

    fn name(&self, layer: usize) -> String {
        self.layers.get(layer).map_or_else(|| format!("layer {layer}"), |(name, _)| name.clone())
    }

    pub fn error(&self, shortage: Shortage, stage: &str) -> Error {
        let (bound, remedy) = match shortage {
            Shortage::Limit(limit) => {
                (format!("its limit of {}", size(limit)), "a higher " + Setting::named("memory_limit"))
            }
            Shortage::Machine(room) => {
                (format!("the {} that this machine has for it", size(room)), "a larger machine".into())
            }
            Shortage::Refused(Some(limit)) => (
                format!("the {} of address space that it may have", size(limit)),
                "a higher ulimit -v, fewer " + Setting::named("threads"),
            ),
            Shortage::Refused(None) => ("the system gives it".into(), "a larger machine".into()),
        };
        let layers = self.layers.iter().map(|(name, points)| match points {
            Some(points) => format!("{points} points of {name}"),
            None => format!("the features of {name}"),
        });
        let mut facts: Vec<_> = layers.collect();
        let mut tangled = (0..self.layers.len()).find(|layer| self.deep >> layer & 1 == 1);
        facts.extend(
            tangled
                .map(|layer| format!("the rows where the features of {} overlap deeply", self.name(layer))),
        );
        if let Some((&[a, b], &most)) = self.crossings.iter().max_by_key(|(_, count)| **count) {
            facts.push(match a == b {
                true => format!("about {most} crossings among the features of {}", self.name(a)),
                false => format!("about {most} crossings of {} with {}", self.name(a), self.name(b)),
            });
            tangled = tangled.or((a == b).then_some(a));
        }
        let stage = if stage.is_empty() { String::new() } else { format!(" at the stage {stage:?}") };
        let facts = if facts.is_empty() { String::new() } else { format!(", with {}", facts.join(", ")) };
        let untangling =
            tangled.map_or(String::new(), |layer| format!("dissolving {} first, ", self.name(layer)));
        let cause = format!("out of memory: the run needs more than {bound}{stage}{facts}");
        let in_parts = ", a part at a time with " + Setting::named("bbox") + ", or overlace.dask";
        Error::new(ErrorKind::OutOfMemory, cause)
            .advise(Advice::from(format!("try {untangling}")) + remedy + in_parts)
    }
}
