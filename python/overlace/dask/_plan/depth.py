"""Whether a whole layer overlaps deeply. That bears on the vertices of its rows, so no tile may judge for itself.

The rule is that of `src/plan/depth.rs`, with the sample drawn from those of the partitions.
"""

from collections.abc import Sequence
from math import isqrt
from typing import Any

import numpy as np
from dask import delayed
from dask.delayed import Delayed

from overlace import _native
from overlace._arrays import POLYGON
from overlace.dask._graph import gathered
from overlace.dask._plan.survey import Destination, Layer, Partition, Survey, load


class _Sample:
    def __init__(self, layer: Layer, surveys: Sequence[Survey]) -> None:
        edges = np.concatenate([survey.edges for survey in surveys])
        parts = np.concatenate([own.edge_parts + [id, 0] for own, id in zip(surveys, layer.first_ids, strict=False)])
        # Each edge stands for as many as lay between it and the next.
        ends = np.cumsum(np.concatenate([np.full(len(survey.edges), survey.edge_step) for survey in surveys]))
        chosen = np.searchsorted(ends, np.arange(0, ends.max(initial=0), max(isqrt(layer.points), 1)), side="right")
        self.edges, self.parts, self.first_ids = edges[chosen], parts[chosen], layer.first_ids
        self.limit = _native.depth_limit(len(chosen), layer.points, layer.has(POLYGON))


def overlaps_deeply(partitions: Sequence[Any], destination: Any, layer: Delayed, surveys: Delayed) -> Delayed:
    sample = delayed(_Sample)(layer, surveys)
    may_be_deep = delayed(_has_edges)(sample)
    # Boxes alone settle it for most maps, and then the second pass reads nothing.
    for by_boxes in (True, False):
        hits = [
            delayed(_hits)(partition, number, destination, sample, by_boxes, may_be_deep)
            for number, partition in enumerate(partitions)
        ]
        may_be_deep = delayed(_pass_the_limit)(gathered(hits), sample)
    return may_be_deep


def _has_edges(sample: _Sample) -> bool:
    return len(sample.edges) > 0


def _hits(
    partition: Partition, number: int, destination: Destination | None, sample: _Sample, by_boxes: bool, is_open: bool
) -> int:
    if not is_open:
        return 0
    parts = sample.parts - [sample.first_ids[number], 0]
    # An array that came from another worker may be misaligned, and its copy is not.
    return load(partition, destination).shard.hits(sample.edges.flatten(), parts.ravel(), by_boxes, sample.limit)


def _pass_the_limit(hits: list[int], sample: _Sample) -> bool:
    return sum(hits) > sample.limit
