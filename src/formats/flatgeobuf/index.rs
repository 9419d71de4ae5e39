//! The packed R-tree between the header and the features. Its root comes first, and its leaves are in the order of the rows.

use std::fs::File;
use std::io::{BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use super::header;
use super::table::Table;
use crate::formats::options::Boxes;
use crate::kernel::{Bounds, Point};
use crate::operations::Excerpt;
use crate::{Error, Result};

/// Four sides and an offset.
const NODE_BYTES: usize = 40;

pub(super) struct Index {
    /// How many nodes each level has, from the root down. A file with no index has no level.
    levels: Vec<usize>,
    node_size: usize,
}

impl Index {
    pub fn of(header: Table, count: usize) -> Result<Self> {
        let node_size = header.scalar(header::INDEX_NODE_SIZE)?.map_or(16, u16::from_le_bytes);
        let mut index = Self { levels: Vec::new(), node_size: node_size.max(2).into() };
        if count > 0 && node_size > 0 {
            index.levels.push(count);
            // The root stands above even a single leaf.
            while index.levels[0] > 1 || index.levels.len() == 1 {
                index.levels.insert(0, index.levels[0].div_ceil(index.node_size));
            }
        }
        Ok(index)
    }

    pub fn bytes(&self) -> usize {
        self.levels.iter().fold(0_usize, |sum, &nodes| sum.saturating_add(nodes)).saturating_mul(NODE_BYTES)
    }

    /// The rows whose boxes meet these, and those features end to end. The file stands at the start of the index.
    /// Returns `None` where reading the whole file is quicker, or has a fault to report.
    pub fn search(&self, file: &mut File, boxes: &Boxes) -> Result<Option<(Excerpt, Vec<u8>)>> {
        let (mut start, size) = (file.stream_position()?, file.metadata()?.len());
        let Some(&total) = self.levels.last().filter(|_| start.saturating_add(self.bytes() as u64) <= size)
        else {
            return Ok(None);
        };
        let (mut hits, mut bytes) = (vec![(0, 0)], Vec::new());
        for &nodes in &self.levels {
            let runs: Vec<Range<usize>> = (hits.chunk_by(|a, b| a.0 + 1 == b.0))
                .map(|run| run[0].0 * self.node_size..nodes.min((run[0].0 + run.len()) * self.node_size))
                .collect();
            hits.clear();
            for run in runs {
                bytes.resize(run.len() * NODE_BYTES, 0);
                file.seek(SeekFrom::Start(start + (run.start * NODE_BYTES) as u64))?;
                file.read_exact(&mut bytes)?;
                for (node, &[sides @ .., offset]) in run.zip(bytes.as_chunks::<8>().0.as_chunks::<5>().0) {
                    let [west, south, east, north] = sides.map(f64::from_le_bytes);
                    let bounds = Bounds { min: Point::new(west, south), max: Point::new(east, north) };
                    // The NaN of an empty point may have spread up the tree.
                    if boxes.meet(bounds) || [west, south, east, north].iter().any(|side| side.is_nan()) {
                        hits.push((node, u64::from_le_bytes(offset)));
                    }
                }
            }
            start += (nodes * NODE_BYTES) as u64;
        }
        if 2 * hits.len() > total {
            return Ok(None);
        }
        let features = read_features(file, start..size, hits.iter().map(|&(_, offset)| offset))?;
        Ok(features
            .map(|features| (Excerpt { rows: hits.iter().map(|&(row, _)| row).collect(), total }, features)))
    }
}

/// `None` unless the offsets give whole features in turn, within the span of the file that has them.
fn read_features(
    file: &mut File,
    span: Range<u64>,
    offsets: impl Iterator<Item = u64>,
) -> Result<Option<Vec<u8>>> {
    file.seek(SeekFrom::Start(span.start))?;
    let (mut file, mut at, mut features) = (BufReader::new(file), 0, Vec::new());
    let room = span.end - span.start;
    for offset in offsets {
        if offset < at || offset.saturating_add(4) > room {
            return Ok(None);
        }
        let mut size = [0; 4];
        file.seek_relative(i64::try_from(offset - at).map_err(Error::data)?)?;
        file.read_exact(&mut size)?;
        features.extend(size);
        at = offset + 4 + u64::from(u32::from_le_bytes(size));
        if at > room {
            return Ok(None);
        }
        file.by_ref().take(at - offset - 4).read_to_end(&mut features)?;
    }
    Ok(Some(features))
}
