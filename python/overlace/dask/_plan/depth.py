"""Whether a whole layer overlaps deeply. That bears on the vertices of its rows, so no tile may judge for itself."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from dask import delayed
from dask.delayed import Delayed

from overlace import _native
from overlace._arrays import POLYGON, Integers, Reals
from overlace.dask._graph import gathered
from overlace.dask._plan.survey import Destination, Layer, Partition, Survey, load

#: Edges of the whole layer, the most hits that they may have, and the first row of each partition.
_Sample = tuple[Reals, int, Integers]


def overlaps_deeply(partitions: Sequence[Any], destination: Any, layer: Delayed, surveys: Delayed) -> Delayed:
    sample = delayed(_sample)(layer, surveys)
    counts = (delayed(_counts)(partition, number, destination, sample) for number, partition in enumerate(partitions))
    return delayed(_pass_the_limit)(gathered(counts), sample)


def _sample(layer: Layer, surveys: Sequence[Survey]) -> _Sample:
    # An array that came from another worker may be misaligned, and its copy is not.
    parts = [(own.edges.copy(), int(first), own.points) for own, first in zip(surveys, layer.first_ids, strict=False)]
    return *_native.depth_sample(parts, layer.has(POLYGON)), layer.first_ids


def _counts(partition: Partition, number: int, destination: Destination | None, sample: _Sample) -> Integers:
    edges, limit, first_ids = sample
    if not len(edges):
        return np.zeros(1, np.int64)
    return np.array(load(partition, destination).shard.counts(edges.copy(), int(first_ids[number]), limit))


def _pass_the_limit(counts: list[Any], sample: _Sample) -> bool:
    return _native.depth_hits(sum(counts[1:], counts[0]).tolist()) > sample[1]
