//! Field names that are distinct under a format's rules.

use std::collections::{BTreeMap, HashSet};

use crate::notice::Notices;

pub(crate) struct UniqueNames {
    taken: HashSet<String>,
    ignores_case: bool,
    max_bytes: usize,
}

impl UniqueNames {
    pub fn exact() -> Self {
        Self { taken: HashSet::new(), ignores_case: false, max_bytes: usize::MAX }
    }

    pub fn ignoring_case() -> Self {
        Self { ignores_case: true, ..Self::exact() }
    }

    pub fn at_most(self, max_bytes: usize) -> Self {
        Self { max_bytes, ..self }
    }

    /// Takes the name, or the nearest that is free: shortened to fit, then numbered.
    pub fn claim(&mut self, name: &str) -> String {
        let name = name.replace('\0', "");
        let name = if name.is_empty() { "field" } else { &name };
        let mut suffix = String::new();
        let mut number = 0;
        loop {
            let candidate =
                [&name[..name.floor_char_boundary(self.max_bytes - suffix.len())], &suffix].concat();
            if self.take(&candidate) {
                return candidate;
            }
            number += 1;
            suffix = format!("_{number}");
        }
    }

    /// Gives each field a name, its own if at all possible, and notes those that changed.
    pub fn assign<'a>(&mut self, names: impl Iterator<Item = &'a str>, notices: &mut Notices) -> Vec<String> {
        let max_bytes = self.max_bytes;
        let fits = |name: &str| (1..=max_bytes).contains(&name.len()) && !name.contains('\0');
        let names: Vec<_> = names.map(|name| (name, fits(name) && self.take(name))).collect();
        let mut changes = Vec::new();
        let assigned = names.into_iter().map(|(name, is_kept)| {
            if is_kept {
                return name.to_owned();
            }
            let new = self.claim(name);
            changes.push(format!("{name:?} to {new:?}"));
            new
        });
        let assigned = assigned.collect();
        if !changes.is_empty() {
            let fault =
                if max_bytes == usize::MAX { "empty".into() } else { format!("over {max_bytes} bytes") };
            notices
                .push(format!("field names that clash or are {fault} were changed: {}", changes.join(", ")));
        }
        assigned
    }

    fn take(&mut self, name: &str) -> bool {
        self.taken.insert(if self.ignores_case { name.to_lowercase() } else { name.to_owned() })
    }
}

/// Such names are often meant as one field, and most formats and databases take them for one.
pub(super) fn case_notice(names: &[String]) -> Option<String> {
    let mut spellings: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for name in names {
        spellings.entry(name.to_lowercase()).or_default().push(format!("{name:?}"));
    }
    let alike: Vec<_> =
        spellings.values().filter(|names| names.len() > 1).map(|names| names.join(" and ")).collect();
    (!alike.is_empty())
        .then(|| format!("names that differ only in case stay separate fields: {}", alike.join("; ")))
}
