//! Rings, lines and points on their way to becoming segments.

use super::bulk::batches;
use super::ranking::Runs;
use super::{Ranking, Segments, Source, Stroke};
use crate::Result;
use crate::kernel::Site;

/// What a run of points stands for.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Path {
    /// A closed ring. All its segments have this source.
    Ring(Source),
    /// A line. Its segments have consecutive sources from this one on, so none cancels another.
    Line(Source),
    /// A single point.
    Pin(Source),
}

/// Paths borrowed from wherever they are stored.
#[derive(Default)]
pub(crate) struct Drawing<'a, S> {
    runs: Vec<&'a [S]>,
    paths: Vec<Path>,
}

impl<'a, S: Site> Drawing<'a, S> {
    pub fn add(&mut self, points: &'a [S], path: Path) {
        self.runs.push(points);
        self.paths.push(path);
    }

    pub fn to_segments(&self) -> Result<Segments<S>> {
        let runs = Runs::new(&self.runs);
        let draw = |places: std::ops::Range<usize>| {
            let mut strokes = Vec::with_capacity(places.len());
            for (run, part) in runs.within(places) {
                let whole = runs.span(run);
                let (first, step) = match self.paths[run] {
                    Path::Ring(source) | Path::Pin(source) => (source, 0),
                    Path::Line(first) => (first, 1),
                };
                strokes.extend((part.start..part.end.min(whole.end - 1)).map(|place| Stroke {
                    ends: [place as u32, place as u32 + 1],
                    source: first + step * (place - whole.start) as u32,
                }));
            }
            strokes
        };
        let pins = self.paths.iter().enumerate().filter_map(|(run, path)| match path {
            Path::Pin(source) => Some((runs.span(run).start, *source)),
            Path::Ring(_) | Path::Line(_) => None,
        });
        Ok(Segments::new(Ranking::new(&self.runs)?, batches(runs.len()), draw, pins))
    }
}
