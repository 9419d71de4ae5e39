//! Sets of polygons that share their storage.
//!
//! Neighbouring faces differ in a polygon or two, however many cover them. So a set is a tree that halves
//! the range of polygons until few are left, and a change copies one path of it.

use std::ops::Range;

use crate::sweep::Source;

const MAX_LEAF: usize = 32;

/// The empty set, a set of one source, or a node of [`Sets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Set(u32);

impl Set {
    pub const EMPTY: Self = Self(u32::MAX);
    const FIRST_NODE: u32 = 1 << 30;

    #[inline]
    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }

    /// Its member, if it has just one.
    #[inline]
    pub fn only(self) -> Option<Source> {
        (self.0 < Self::FIRST_NODE).then_some(self.0)
    }
}

enum Node {
    Leaf { start: usize, len: u32 },
    Halves { middle: Source, halves: [Set; 2] },
}

enum View<'a> {
    Leaf(&'a [Source]),
    Halves(Source, [Set; 2]),
}

#[derive(Default)]
pub(crate) struct Sets {
    nodes: Vec<Node>,
    members: Vec<Source>,
}

impl Sets {
    #[inline]
    fn view<'a>(&'a self, set: &'a Set) -> View<'a> {
        match set.0.checked_sub(Set::FIRST_NODE) {
            None => View::Leaf(std::slice::from_ref(&set.0)),
            Some(_) if set.is_empty() => View::Leaf(&[]),
            Some(node) => match self.nodes[node as usize] {
                Node::Leaf { start, len } => View::Leaf(&self.members[start..][..len as usize]),
                Node::Halves { middle, halves } => View::Halves(middle, halves),
            },
        }
    }

    fn add(&mut self, node: Node) -> Set {
        self.nodes.push(node);
        Set(Set::FIRST_NODE + self.nodes.len() as u32 - 1)
    }

    /// The set with `source` added if it was absent, or else removed. All its sources lie in `range`.
    #[inline]
    pub fn toggled(&mut self, set: Set, source: Source, range: &Range<Source>) -> Set {
        match set {
            Set::EMPTY => Set(source),
            Set(only) if only == source => Set::EMPTY,
            _ => self.toggled_among_many(set, source, range.clone()),
        }
    }

    fn toggled_among_many(&mut self, set: Set, source: Source, range: Range<Source>) -> Set {
        match self.view(&set) {
            View::Leaf(members) => {
                let mut changed = [0; MAX_LEAF + 1];
                let (place, is_new) =
                    members.binary_search(&source).map_or_else(|place| (place, true), |place| (place, false));
                let (rest, gap) = (&members[place + usize::from(!is_new)..], usize::from(is_new));
                changed[..place].copy_from_slice(&members[..place]);
                changed[place] = source;
                changed[place + gap..][..rest.len()].copy_from_slice(rest);
                let len = place + gap + rest.len();
                self.of(&changed[..len], range)
            }
            View::Halves(middle, [mut low, mut high]) => {
                if source < middle {
                    low = self.toggled(low, source, &(range.start..middle));
                } else {
                    high = self.toggled(high, source, &(middle..range.end));
                }
                // A leaf is right at any depth, so sets of no or one member always take their short form.
                match [low, high] {
                    [Set::EMPTY, rest] | [rest, Set::EMPTY] if matches!(self.view(&rest), View::Leaf(_)) => {
                        rest
                    }
                    halves => self.add(Node::Halves { middle, halves }),
                }
            }
        }
    }

    fn of(&mut self, members: &[Source], range: Range<Source>) -> Set {
        match members {
            [] => Set::EMPTY,
            [only] => Set(*only),
            _ if members.len() <= MAX_LEAF => {
                let start = self.members.len();
                self.members.extend_from_slice(members);
                self.add(Node::Leaf { start, len: members.len() as u32 })
            }
            _ => {
                let middle = range.start.midpoint(range.end);
                let (low, high) = members.split_at(members.partition_point(|&member| member < middle));
                let halves = [self.of(low, range.start..middle), self.of(high, middle..range.end)];
                self.add(Node::Halves { middle, halves })
            }
        }
    }

    /// Visits the members in ascending order.
    #[inline]
    pub fn for_each(&self, set: Set, visit: &mut impl FnMut(Source)) {
        match self.view(&set) {
            View::Leaf(members) => members.iter().copied().for_each(visit),
            View::Halves(_, halves) => halves.into_iter().for_each(|half| self.for_each(half, visit)),
        }
    }

    /// Whether any member lies in the range.
    pub fn meets(&self, set: Set, range: &Range<Source>) -> bool {
        match self.view(&set) {
            View::Leaf(members) => members
                .get(members.partition_point(|&member| member < range.start))
                .is_some_and(|&next| next < range.end),
            View::Halves(middle, [low, high]) => {
                (range.start < middle && self.meets(low, range))
                    || (range.end > middle && self.meets(high, range))
            }
        }
    }

    /// Visits, in ascending order, the members that `other` lacks. Shared branches cost nothing.
    pub fn for_each_not_in(&self, set: Set, other: Set, visit: &mut impl FnMut(Source)) {
        if set == other {
            return;
        }
        match (self.view(&set), self.view(&other)) {
            (View::Leaf(members), View::Leaf(others)) => {
                let mut others = others.iter().peekable();
                for member in members {
                    while others.next_if(|&other| other < member).is_some() {}
                    if others.next_if_eq(&member).is_none() {
                        visit(*member);
                    }
                }
            }
            (View::Halves(_, [low, high]), View::Halves(_, [other_low, other_high])) => {
                self.for_each_not_in(low, other_low, visit);
                self.for_each_not_in(high, other_high, visit);
            }
            _ => self.for_each(set, &mut |member| {
                if !self.meets(other, &(member..member + 1)) {
                    visit(member);
                }
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(20))]

        #[test]
        fn agrees_with_ordinary_sets(toggles in proptest::collection::vec(10..300u32, 0..400)) {
            let mut sets = Sets::default();
            let mut history = vec![(Set::EMPTY, BTreeSet::new())];
            for &source in toggles.iter().chain(&toggles) {
                let (set, model) = history.last().unwrap();
                let (set, model) = (sets.toggled(*set, source, &(10..300)), model ^ &BTreeSet::from([source]));
                let (older, older_model) = &history[history.len() / 2];
                let mut gained = Vec::new();
                sets.for_each_not_in(set, *older, &mut |member| gained.push(member));
                prop_assert!(gained.iter().eq(model.difference(older_model)));
                prop_assert_eq!(sets.meets(set, &(source..source + 3)), model.range(source..source + 3).count() > 0);
                prop_assert_eq!((set.is_empty(), set.only().is_some()), (model.is_empty(), model.len() == 1));
                history.push((set, model));
            }
        }
    }
}
