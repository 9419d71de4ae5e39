//! The input of a sweep: rings, lines and points, borrowed from wherever they are stored.

use rayon::prelude::*;

use super::Source;
use super::outline::{Outline, Partials};
use crate::kernel::{Lists, Point, Site};
use crate::parallel::runs;
use crate::{Error, Result};

/// Half-edges have 32-bit ids, and crossings add to them.
const MAX_POINTS: usize = 1 << 30;
/// A thread deals about so many points at a time.
const DEAL: usize = 1 << 16;

/// What a run of points stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Path {
    /// A ring, or part of one. All its segments have this source.
    Boundary(Source),
    /// A line. Its segments have consecutive sources from this one on, so none cancels another.
    Line(Source),
    /// A single point.
    Point(Source),
}

/// A path, or some consecutive points of one.
#[derive(Clone, Copy)]
pub(in crate::sweep) struct Run<'a, S> {
    pub points: &'a [S],
    pub path: Path,
}

impl<S> Run<'_, S> {
    /// From one of its points to another.
    fn between(self, first: usize, last: usize) -> Self {
        let path = match self.path {
            Path::Line(source) => Path::Line(source + first as Source),
            other => other,
        };
        Self { points: &self.points[first..=last], path }
    }
}

#[derive(Default)]
pub(crate) struct Paths<'a, S> {
    pub(in crate::sweep) runs: Vec<Run<'a, S>>,
    point_count: usize,
    pub(in crate::sweep) partials: Partials,
}

impl<'a> Paths<'a, Point> {
    pub fn add_outline(&mut self, outline: &'a Outline, source: Source) {
        let mut partials = std::mem::take(&mut self.partials);
        partials.add(outline, source, |segment, source| self.add(segment, Path::Boundary(source)));
        self.partials = partials;
    }
}

impl<'a, S: Site> Paths<'a, S> {
    #[inline]
    pub fn add(&mut self, points: &'a [S], path: Path) {
        self.runs.extend((!points.is_empty()).then_some(Run { points, path }));
        self.point_count += points.len();
    }

    pub fn point_count(&self) -> usize {
        self.point_count
    }

    pub fn check_count(&self) -> Result<()> {
        match self.point_count {
            ..=MAX_POINTS => Ok(()),
            points => Err(Error::data(format!("{points} points are more than the limit of {MAX_POINTS}"))),
        }
    }

    /// One point out of every `step`, as its x and that of the next point of its path.
    pub(in crate::sweep) fn sample(&self, step: usize) -> Vec<[f64; 2]> {
        // At even steps, it might take the same side of every ring.
        let place = |sample: usize| sample * step + (sample.wrapping_mul(0x9e37_79b9) >> 12) % step;
        let (mut samples, mut passed, mut next) = (Vec::new(), 0, place(0));
        for Run { points, .. } in &self.runs {
            while let Some([point, later @ ..]) = points.get(next - passed..) {
                samples.push([point, later.first().unwrap_or(point)].map(|site| site.point().x));
                next = place(samples.len());
            }
            passed += points.len();
        }
        samples
    }

    /// Deals each segment to all slabs that it reaches into. There are several deals, each with a list for every slab.
    ///
    /// `borders` has the x at which each slab starts, and then infinity.
    pub(in crate::sweep) fn deal(&self, borders: &[f64]) -> Vec<Lists<Run<'a, S>>> {
        let deals = runs(self.runs.iter().map(|run| run.points.len()), DEAL);
        deals.into_par_iter().map(|deal| self::deal(&self.runs[deal], borders)).collect()
    }
}

fn deal<'a, S: Site>(runs: &[Run<'a, S>], borders: &[f64]) -> Lists<Run<'a, S>> {
    let inner_borders = &borders[1..borders.len() - 1];
    let slab_of = |site: &S| inner_borders.partition_point(|&border| border <= site.point().x);
    let mut dealt = Vec::with_capacity(2 * runs.len());
    for &run in runs {
        let (mut first, mut slab) = (0, slab_of(&run.points[0]));
        loop {
            // Neighbours along a path mostly stay in one slab.
            let (left, right) = (borders[slab], borders[slab + 1]);
            let stays =
                |site: &&S| (left <= site.point().x) & ((site.point().x < right) | (right == f64::INFINITY));
            let next = first + 1 + run.points[first + 1..].iter().take_while(stays).count();
            let next_slab = run.points.get(next).map(slab_of);
            dealt.push((slab, run.between(first.saturating_sub(1), next.min(run.points.len() - 1))));
            let Some(next_slab) = next_slab else { break };
            let passed = slab.min(next_slab) + 1..slab.max(next_slab);
            dealt.extend(passed.map(|passed| (passed, run.between(next - 1, next))));
            (first, slab) = (next, next_slab);
        }
    }
    Lists::grouped(borders.len() - 1, dealt.iter().copied())
}
