//! The sweeps in which the features of some layers meet, for an answer that is a sum over the places where they do.

use super::apart::each;
use super::bundles::bundles;
use super::outline::outline_of;
use super::search::nearby::{PartIndex, Reach, RingIndex};
use super::search::neighbours::Placed;
use crate::Result;
use crate::kernel::{Dimension, Shapes};
use crate::monitor::Monitor;
use crate::overlay::labelled::{Overlay, Wanted};
use crate::overlay::sources::{Courses, Operand};
use crate::sweep::Outline;

/// Among three layers, so many features of each later one that is apart share a sweep. Their crossings cost less than a
/// sweep for each triple does.
const HANDFUL: usize = 16;

/// How the features of a layer enter the sweeps.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// All that can matter are in each.
    Together,
    /// In the first such layer one at a time, or a bundle of lines, and outside those a sweep may hold anything. In a
    /// later one, a few at a time.
    Apart,
    /// As the union of their polygons, which has the row 0.
    Merged,
}

/// Some features of a layer, in ascending order.
#[derive(Clone, Copy)]
pub(crate) struct Party<'a> {
    pub shapes: &'a Shapes,
    /// What its chords stand for, if it has any.
    pub courses: Option<&'a Courses<'a>>,
    pub rows: &'a [u32],
    pub role: Role,
}

impl<'a> Party<'a> {
    pub fn whole(self) -> Operand<'a> {
        Operand { courses: self.courses, ..Operand::of_rows(self.shapes, self.rows) }
    }

    fn outline(self, monitor: &Monitor) -> Result<Outline> {
        let parts = self.whole().parts.into_iter().map(|(_, part)| part);
        let polygons = parts.filter(|part| part.dimension() == Dimension::Polygon);
        monitor.stage("outline", || outline_of(polygons, monitor))
    }
}

fn merged(outline: &Outline) -> Operand<'_> {
    Operand { outline: Some((0, outline)), ..Operand::default() }
}

/// Reads each sweep, and gathers what was read in an order that does not depend on the threads.
pub(crate) fn meet<T: Default + Send + FromIterator<T>>(
    parties: &[Party<'_>],
    wanted: Wanted,
    monitor: &Monitor,
    read: impl Fn(&Overlay<'_>, &Monitor) -> Result<T> + Sync,
) -> Result<T> {
    let sweep = |operands: &[Operand<'_>], monitor: &Monitor| {
        read(&Overlay::new(operands, wanted, None, monitor)?, monitor)
    };
    let Some(lead) = parties.iter().position(|party| party.role == Role::Apart) else {
        let outline =
            |party: &Party<'_>| (party.role == Role::Merged).then(|| party.outline(monitor)).transpose();
        let outlines = parties.iter().map(outline).collect::<Result<Vec<_>>>()?;
        let operands = parties
            .iter()
            .zip(&outlines)
            .map(|(party, outline)| outline.as_ref().map_or_else(|| party.whole(), merged));
        return sweep(&operands.collect::<Vec<_>>(), monitor);
    };

    let others = parties[..lead].iter().chain(&parties[lead + 1..]);
    let indexes = others.map(|&party| Index::new(party, monitor)).collect::<Result<Vec<_>>>()?;
    let at_once = if parties.len() > 2 { HANDFUL } else { 1 };
    let with_near = |rows: &[u32], near: &[Near], monitor: &Monitor| {
        if !near.is_empty() && near.iter().all(Near::is_empty) {
            return Ok(T::default());
        }
        let mut choices: Vec<_> = near.iter().map(|near| near.operands(at_once)).collect();
        choices.insert(lead, vec![Party { rows, ..parties[lead] }.whole()]);
        combinations(choices).iter().map(|operands| sweep(operands, monitor)).collect()
    };
    let Party { shapes, rows, .. } = parties[lead];
    match &indexes[..] {
        [Index::Parts(Role::Together, index)] if !shapes.has(Dimension::Polygon) => {
            each(&bundles(shapes, rows, index), monitor, |Placed { bounds, item: rows }, monitor| {
                let reaches = rows.iter().flat_map(|&row| Reach::along(shapes.get(row as usize)));
                with_near(rows, &[Near::Features(Role::Together, index.near_any(*bounds, reaches))], monitor)
            })
        }
        _ => each(rows, monitor, |&row, monitor| {
            let reach = Reach::of(shapes.get(row as usize));
            with_near(&[row], &Vec::from_iter(indexes.iter().map(|index| index.near(reach))), monitor)
        }),
    }
}

/// Every way to take one item from each list.
fn combinations<T: Clone>(lists: Vec<Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |heads, list| {
        let longer = |head: &Vec<T>, item: &T| head.iter().chain([item]).cloned().collect();
        heads.iter().flat_map(|head| list.iter().map(move |item| longer(head, item))).collect()
    })
}

enum Index<'a> {
    Parts(Role, PartIndex<'a>),
    Rings(RingIndex),
}

/// What a party has within the reach of one feature.
enum Near {
    Features(Role, (Vec<u32>, Shapes)),
    Outline(Outline),
}

impl<'a> Index<'a> {
    fn new(party: Party<'a>, monitor: &Monitor) -> Result<Self> {
        Ok(match party.role {
            Role::Merged => Self::Rings(RingIndex::new(party.outline(monitor)?)),
            role => Self::Parts(role, PartIndex::new(party.whole().parts)),
        })
    }

    fn near(&self, reach: Reach<'_>) -> Near {
        match self {
            Self::Parts(role, parts) => Near::Features(*role, parts.near(reach)),
            Self::Rings(rings) => Near::Outline(rings.near(reach)),
        }
    }
}

impl Near {
    fn is_empty(&self) -> bool {
        match self {
            Self::Features(_, (rows, _)) => rows.is_empty(),
            Self::Outline(outline) => outline.len() == 0,
        }
    }

    /// One for each sweep. Features that are apart go `at_once` to a sweep.
    fn operands(&self, at_once: usize) -> Vec<Operand<'_>> {
        match self {
            Self::Features(role, (rows, shapes)) => {
                let mut features = rows.iter().copied().zip(shapes.iter());
                match role {
                    Role::Apart => rows
                        .chunks(at_once)
                        .map(|few| Operand::of(features.by_ref().take(few.len())))
                        .collect(),
                    _ => vec![Operand::of(features)],
                }
            }
            Self::Outline(outline) => vec![merged(outline)],
        }
    }
}
